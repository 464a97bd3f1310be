//! The expression evaluator. It is dynamically typed, keeps its own stack, and stops at a budget.

mod check;
mod code;
mod compare;
mod direct;
mod info;
mod machine;
mod map;
mod matching;
pub mod prelude;
mod task;
#[cfg(test)]
mod tests;
mod val;

use std::sync::Mutex;

use analysis::hir::Site;
use rustc_hash::FxHashMap;

use crate::fault::{Fault, Outcome};
use crate::lock::lock;
pub use check::{Arguments, Check, Failure, Verdict};
pub use code::{Code, Expressions, Helper, Meaning, Unit, Variable};
pub use map::Map;
pub use val::{Block, Env, Function, List, Val};

/// How many steps one expression may take.
pub const MAX_STEPS: u64 = if cfg!(test) { 2_000_000 } else { 20_000_000 };
/// How many bytes one expression may allocate in all.
pub const MAX_MEMORY: usize = 512 << 20;
/// An expression that has run out this often gets [`SHORT_STEPS`] from then on, or one that never
/// ends would take its whole budget again for each of a thousand files.
const PATIENCE: u32 = 4;
const SHORT_STEPS: u64 = 20_000;
/// How many steps pass between two looks at the cancellation flag.
const STEPS_PER_POLL: u64 = 1 << 14;

/// Evaluates the expressions of one run, on any thread.
pub struct Evaluator<'p> {
    pub expressions: &'p Expressions,
    pub is_stopped: &'p (dyn Fn() -> bool + Sync),
    exhaustions: Mutex<FxHashMap<Site, u32>>,
}

impl<'p> Evaluator<'p> {
    pub fn new(expressions: &'p Expressions, is_stopped: &'p (dyn Fn() -> bool + Sync)) -> Self {
        Evaluator { expressions, is_stopped, exhaustions: Mutex::default() }
    }

    fn meter(&self, site: Site) -> Meter<'_> {
        Meter { evaluator: self, site, steps: 0, polled: 0, memory: 0 }
    }

    /// Evaluates `code`, and takes its value apart with `view`.
    pub fn run<T>(
        &self,
        code: Code,
        env: &Env,
        view: impl FnOnce(Val) -> Outcome<T>,
    ) -> Outcome<T> {
        let meter = self.meter(code.site);
        let is_hosted = self.expressions.dialect.has_host();
        machine::run(meter, code, env).and_then(view).map_err(|fault| match fault {
            // The host may give a prelude name another type, or another meaning.
            Fault::Type(_) if is_hosted => Fault::Unknown,
            Fault::Failed(_) if self.expressions.may_shadow_prelude => Fault::Unknown,
            Fault::Exhausted(_) => {
                *lock(&self.exhaustions).entry(code.site).or_default() += 1;
                fault
            }
            _ => fault,
        })
    }
}

/// What one evaluation has used. Work is charged before it is done.
pub struct Meter<'e> {
    evaluator: &'e Evaluator<'e>,
    site: Site,
    steps: u64,
    polled: u64,
    memory: usize,
}

impl Meter<'_> {
    fn step(&mut self, steps: usize) -> Outcome<()> {
        self.steps = self.steps.saturating_add(steps as u64);
        if self.steps - self.polled < STEPS_PER_POLL { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&mut self) -> Outcome<()> {
        self.polled = self.steps;
        let exhaustions = lock(&self.evaluator.exhaustions).get(&self.site).copied();
        let limit = if exhaustions >= Some(PATIENCE) { SHORT_STEPS } else { MAX_STEPS };
        match (self.evaluator.is_stopped)() {
            true => Err(Fault::Unknown),
            false if self.steps > limit => Err(Fault::Exhausted("steps")),
            false => Ok(()),
        }
    }

    /// For reading this many bytes.
    fn scan(&mut self, bytes: usize) -> Outcome<()> {
        self.step(bytes / 64)
    }

    fn allocate(&mut self, bytes: usize) -> Outcome<()> {
        self.memory = self.memory.saturating_add(bytes);
        if self.memory > MAX_MEMORY { Err(Fault::Exhausted("memory")) } else { self.scan(bytes) }
    }

    fn allocate_values(&mut self, count: usize) -> Outcome<()> {
        self.allocate(count.saturating_mul(size_of::<Val>()))
    }

    /// Gathers `items`, paying for each.
    fn collect(&mut self, items: impl Iterator<Item = Val>) -> Outcome<Vec<Val>> {
        items.map(|item| self.step(1).and(self.allocate_values(1)).map(|()| item)).collect()
    }

    /// The elements of a list.
    fn items(&mut self, list: &Val) -> Outcome<Vec<Val>> {
        self.collect(list.as_list()?.iter().cloned())
    }

    /// The elements of a list, for a function that makes no list of them.
    fn view<'v>(&mut self, list: &'v Val) -> Outcome<Vec<&'v Val>> {
        let items: Vec<&Val> = list.as_list()?.iter().collect();
        self.step(items.len() / 8).map(|()| items)
    }

    /// The bytes of a string, for a function that reads them all.
    fn text<'v>(&mut self, string: &'v Val) -> Outcome<&'v bytes::Bytes> {
        let text = string.as_str()?;
        self.scan(text.len()).map(|()| text)
    }

    /// A new string of these parts.
    fn join(&mut self, parts: &[&[u8]]) -> Outcome<Val> {
        self.allocate(parts.iter().map(|part| part.len()).sum())?;
        Ok(Val::string(parts.concat()))
    }
}
