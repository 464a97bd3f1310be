//! What one file holds: its format's sample, changed a value at a time until its conditions hold.

use analysis::hir::{BinderId, Expr, Facet, Site};
use bytes::Bytes;

use super::changes::changes;
use crate::Value;
use crate::contents::{Contents, Detail};
use crate::eval::{Code, Env, Evaluator, Val};
use crate::formats::data::Hints;
use crate::formats::{self, Context, Format, Wish};
use crate::program::data::Data;
use crate::program::pads::Pads;
use crate::program::{Kind, NodeId, Program};

/// How many bytes the search may write and read back, for one file and for all. A trial counts as
/// at least [`TRIAL_BYTES`].
const MAX_FILE_WORK: usize = 2 << 20;
pub const MAX_WORK: usize = 32 << 20;
const TRIAL_BYTES: usize = 256;
/// A larger sample is left as it is.
const MAX_SEARCHED_BYTES: usize = 16 << 10;

/// A node that reads a file, as the walk comes to it.
#[derive(Clone)]
pub struct Reader {
    pub node: NodeId,
    pub env: Env,
    pub demands: Vec<Demand>,
}

/// A `where` on a file's value.
#[derive(Clone)]
pub struct Demand {
    pub this: BinderId,
    pub code: Code,
    pub env: Env,
    /// How many options stand between it and the file.
    pub options: usize,
}

struct Search<'s> {
    cx: Context<'s>,
    /// `None` for a `file`.
    format: Option<&'s dyn Format>,
    /// Each side of each `&&` counts for itself, so that they can be met one by one.
    parts: Vec<(&'s Demand, Code)>,
}

struct Trial {
    bytes: Bytes,
    contents: Contents,
    /// How many errors it has, and parts of conditions that it does not meet.
    faults: usize,
}

impl Reader {
    pub fn format<'p>(&self, program: &'p Program) -> Option<&'p dyn Format> {
        let Kind::Contents(description) = &program.nodes[self.node].kind else { return None };
        Some(formats::of(description))
    }

    /// The sample as it is, unless the search finds one without a fault. It spends `work`.
    pub fn contents(
        &self,
        program: &Program,
        wish: &Wish,
        work: &mut usize,
    ) -> Result<Bytes, String> {
        let evaluator = &Evaluator::new(&program.expressions, &|| false);
        let (cx, format) = (Context { program, evaluator, env: &self.env }, self.format(program));
        let sample = Bytes::from(match format {
            Some(format) => format.sample(cx, wish).map_err(|misfit| misfit.message)?,
            None => wish.word().unwrap_or_default(),
        });
        if sample.len() > MAX_SEARCHED_BYTES || format.is_none() && self.demands.is_empty() {
            return Ok(sample);
        }
        let parts = self.demands.iter().flat_map(|demand| {
            conjuncts(program, demand.code).into_iter().map(move |code| (demand, code))
        });
        let search = Search { cx, format, parts: parts.collect() };
        let first = search.judge(sample.clone());
        if first.faults == 0 {
            return Ok(sample);
        }
        let mut hints = Hints::default();
        let failed = first.contents.flaws.iter().filter_map(|it| condition_at(program, it.site?));
        for code in failed.chain(program.nodes[self.node].inputs.iter().copied()) {
            hints.add(evaluator, code, &self.env);
        }
        self.demands.iter().for_each(|it| hints.add(evaluator, it.code, &it.env));
        let granted = MAX_FILE_WORK.min(*work);
        let mut left = granted;
        let found = search.climb(first, &hints, &mut left);
        *work -= granted - left;
        Ok(found.unwrap_or(sample))
    }
}

impl Search<'_> {
    fn climb(&self, mut best: Trial, hints: &Hints, work: &mut usize) -> Option<Bytes> {
        while best.faults > 0 {
            let mut better = None;
            changes(&Value::of(&best.contents.value), hints, &mut |value| {
                *work = work.saturating_sub(best.bytes.len().max(TRIAL_BYTES));
                let trial = self.write(&best.bytes, value).map(|bytes| self.judge(bytes));
                better = trial.filter(|it| it.faults < best.faults);
                better.is_some() || *work == 0
            });
            best = better?;
        }
        Some(best.bytes)
    }

    fn write(&self, old: &Bytes, mut value: Value) -> Option<Bytes> {
        Some(Bytes::from(match self.format {
            Some(format) => format.write(self.cx, Some(old), &mut value).ok()?.bytes,
            None => value.as_bytes()?.to_vec(),
        }))
    }

    fn judge(&self, bytes: Bytes) -> Trial {
        let contents = match self.format {
            Some(format) => format.parse(self.cx, &bytes, Detail::Value),
            None => Contents { value: Val::Str(bytes.clone()), ..Contents::default() },
        };
        let fails = |&&(demand, code): &&(&Demand, Code)| {
            let this =
                (0..demand.options).fold(contents.value.clone(), |it, _| Val::option(Some(it)));
            let env = demand.env.with(demand.this, Facet::Value, this);
            let holds = self.cx.evaluator.run(code, &env, |it| it.as_bool());
            holds.map_or_else(|fault| fault.describe().is_some(), |holds| !holds)
        };
        let errors = contents.flaws.iter().filter(|flaw| !flaw.is_warning).count();
        Trial { faults: errors + self.parts.iter().filter(fails).count(), bytes, contents }
    }
}

fn conjuncts(program: &Program, code: Code) -> Vec<Code> {
    let body = &program.expressions.units[code.unit].body;
    let (mut found, mut pending) = (Vec::new(), vec![code.expr]);
    while let Some(expr) = pending.pop() {
        match body.exprs[expr] {
            Expr::And(left, right) => pending.extend([right, left]),
            _ => found.push(Code { expr, ..code }),
        }
    }
    found
}

/// The check of a data type or of a PADS type that an error is against.
fn condition_at(program: &Program, site: Site) -> Option<Code> {
    let of_data = program.data.iter().filter_map(|node| match node.kind {
        Data::Checked { check, .. } => Some(check.condition),
        _ => None,
    });
    let of_pads = program.pads.iter().filter_map(|node| match node.kind {
        Pads::Checked { check, .. } => Some(check.condition),
        _ => None,
    });
    of_data.chain(of_pads).find(|code| code.site == site)
}
