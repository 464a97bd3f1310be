//! The conditions and the `unique`s of a table. Most cells repeat, so a condition that has held for
//! some cells is not evaluated for them again.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use analysis::hir::{BinderId, Expr, Facet};
use xxhash_rust::xxh3::xxh3_128;

use super::{Lane, Text};
use crate::eval::{Check, Code, Env, Val, Variable, Verdict};
use crate::formats::Context;
use crate::formats::data::{UniqueDigest, unique_digest};
use crate::program::data::{Data, DataId, RecordType};

/// How many buckets of verdicts there are at most, and for how many bytes of the table there is one.
const MAX_BUCKETS: u64 = 1 << 17;
const BYTES_PER_BUCKET: u64 = 256;

/// A column with more names, options and conditions than this is not worth the stack.
const MAX_LAYERS: usize = 32;

pub struct Rules<'r> {
    cx: Context<'r>,
    /// Inside the type of a row.
    env: Env,
    columns: Vec<ColumnRules<'r>>,
    /// The conditions on a whole row.
    of_rows: Vec<(Variable, &'r Check, Env)>,
    /// The digests of cells that have passed.
    passed: Vec<Bucket>,
}

/// One line of the processor's cache. Threads share it without a lock: halves of two digests match
/// a third no sooner than any other bits do.
#[derive(Default)]
#[repr(align(64))]
struct Bucket([[AtomicU64; 2]; 4]);

impl Bucket {
    #[inline]
    fn has(&self, digest: u128) -> bool {
        let is_it = |[low, high]: &[AtomicU64; 2]| {
            (low.load(Relaxed) == digest as u64) & (high.load(Relaxed) == (digest >> 64) as u64)
        };
        self.0.iter().fold(false, |has, slot| has | is_it(slot))
    }

    /// In a full one, it takes the place of another.
    fn add(&self, digest: u128) {
        let free = self.0.iter().find(|slot| slot[0].load(Relaxed) == 0);
        let [low, high] = free.unwrap_or(&self.0[(digest >> 126) as usize]);
        low.store(digest as u64, Relaxed);
        high.store((digest >> 64) as u64, Relaxed);
    }
}

struct ColumnRules<'r> {
    index: usize,
    key: &'r str,
    data: DataId,
    /// The earlier columns that its expressions use.
    inputs: Vec<(usize, BinderId)>,
    is_unique: bool,
}

/// One thread's.
pub struct Scratch {
    /// For each column, the last text that was given a value, and that value.
    pub above: Vec<(String, Val)>,
    /// For each column with rules, this row's digest, and whether that has passed before.
    digests: Vec<(u128, bool)>,
    bytes: Vec<u8>,
}

impl Scratch {
    pub fn new(columns: usize) -> Scratch {
        let above = vec![Default::default(); columns];
        Scratch { above, digests: vec![(0, false); columns], bytes: Vec::new() }
    }
}

impl<'r> Rules<'r> {
    pub fn new(cx: Context<'r>, mut id: DataId, size: u64) -> Option<Rules<'r>> {
        let (mut env, mut of_rows) = (cx.env.clone(), Vec::new());
        let record = loop {
            id = match &cx.program.data[id].kind {
                Data::Named { arguments, body, .. } => {
                    env = cx.evaluator.enter(arguments, &env).ok()?;
                    *body
                }
                Data::Checked { variable, inner, check } => {
                    of_rows.push((*variable, check, env.clone()));
                    *inner
                }
                Data::Record(record) => break record,
                _ => return None,
            };
        };
        if record.fields.iter().any(|field| layers(cx, field.data).nth(MAX_LAYERS).is_some()) {
            return None;
        }
        let columns = (0..record.fields.len()).filter_map(|it| ColumnRules::new(cx, record, it));
        let buckets = (size / BYTES_PER_BUCKET).clamp(1, MAX_BUCKETS).next_power_of_two();
        let passed = (0..buckets).map(|_| Default::default()).collect();
        Some(Rules { cx, env, columns: columns.collect(), of_rows, passed })
    }

    /// `None` unless every condition is known to hold. `note` is given what must be unique.
    pub fn vouch(
        &self,
        lane: &Lane,
        cells: &[Text],
        scratch: &mut Scratch,
        note: &mut dyn FnMut(UniqueDigest),
    ) -> Option<()> {
        // In loops of their own, so that the looks into memory overlap.
        for (column, own) in self.columns.iter().zip(&mut scratch.digests) {
            own.0 = column.digest(cells, &mut scratch.bytes);
        }
        let digests = &mut scratch.digests[..self.columns.len()];
        digests.iter_mut().for_each(|own| own.1 = self.bucket(own.0).has(own.0));
        for (index, column) in self.columns.iter().enumerate() {
            let (digest, has_passed) = scratch.digests[index];
            if column.is_unique || !has_passed {
                let mut env = self.env.clone();
                for &(index, binder) in &column.inputs {
                    env = env.with(binder, Facet::Value, lane.field_value(index, cells, scratch));
                }
                let value = lane.field_value(column.index, cells, scratch);
                let mut unique = |among: &[Val], value: &Val| {
                    note(unique_digest(column.key, among, value, &mut scratch.bytes));
                };
                self.holds(column.data, &env, &value, has_passed, &mut unique)?;
            }
            if !has_passed {
                self.bucket(digest).add(digest);
            }
        }
        if self.of_rows.is_empty() {
            return Some(());
        }
        let row = lane.row_value(cells, scratch);
        self.of_rows.iter().try_for_each(|(this, check, env)| self.passes(*this, check, env, &row))
    }

    #[inline]
    fn bucket(&self, digest: u128) -> &Bucket {
        &self.passed[digest as usize & (self.passed.len() - 1)]
    }

    /// Where the conditions `have_passed`, only the `unique`s are gone through.
    fn holds(
        &self,
        id: DataId,
        env: &Env,
        value: &Val,
        have_passed: bool,
        unique: &mut dyn FnMut(&[Val], &Val),
    ) -> Option<()> {
        let evaluator = self.cx.evaluator;
        let mut inside =
            |id, env: &Env, value: &Val| self.holds(id, env, value, have_passed, unique);
        match &self.cx.program.data[id].kind {
            Data::Option(inner) => {
                value.as_option().ok()?.map_or(Some(()), |value| inside(*inner, env, value))
            }
            Data::Named { arguments, body, .. } => {
                inside(*body, &evaluator.enter(arguments, env).ok()?, value)
            }
            Data::Checked { variable, inner, check } => {
                inside(*inner, env, value)?;
                if have_passed { Some(()) } else { self.passes(*variable, check, env, value) }
            }
            Data::Unique { inner, among } => {
                inside(*inner, env, value)?;
                if !matches!(value.as_option(), Ok(None)) {
                    let known = |it: Val| Ok((!matches!(it, Val::Unknown)).then_some(it));
                    let among = among.iter().map(|code| evaluator.run(*code, env, known).ok()?);
                    unique(&among.collect::<Option<Vec<_>>>()?, value);
                }
                Some(())
            }
            _ => Some(()),
        }
    }

    fn passes(&self, this: Variable, check: &Check, env: &Env, value: &Val) -> Option<()> {
        let env = env.with(this.binder, Facet::Value, value.clone());
        matches!(self.cx.evaluator.check(check, &env), Verdict::Holds).then_some(())
    }
}

/// A column's type, and all that it wraps.
fn layers(cx: Context<'_>, id: DataId) -> impl Iterator<Item = &Data> {
    std::iter::successors(Some(&cx.program.data[id].kind), move |data| match data {
        Data::Option(inner)
        | Data::Named { body: inner, .. }
        | Data::Checked { inner, .. }
        | Data::Unique { inner, .. } => Some(&cx.program.data[*inner].kind),
        _ => None,
    })
}

impl<'r> ColumnRules<'r> {
    /// `None` if the column has none.
    fn new(cx: Context, record: &'r RecordType, index: usize) -> Option<ColumnRules<'r>> {
        let field = &record.fields[index];
        let mut codes = Vec::<Code>::new();
        // Inside a named type the row's fields are out of sight.
        let (mut is_inside, mut has_rules, mut is_unique) = (false, false, false);
        for data in layers(cx, field.data) {
            let own = match data {
                Data::Named { arguments, .. } => arguments.0.iter().map(|it| it.1).collect(),
                Data::Checked { check, .. } => vec![check.condition],
                Data::Unique { among, .. } => among.clone(),
                _ => Vec::new(),
            };
            is_unique |= matches!(data, Data::Unique { .. });
            has_rules |= is_unique || !own.is_empty();
            codes.extend(own.into_iter().filter(|_| !is_inside));
            is_inside |= matches!(data, Data::Named { .. });
        }
        let is_used = |binder: BinderId| {
            codes.iter().any(|code| {
                let body = &cx.program.expressions.units[code.unit].body;
                let is_it = |expr| matches!(body.exprs[expr], Expr::Local(it, _) if it == binder);
                body.descendants(code.expr).any(is_it)
            })
        };
        let earlier = record.fields[..index].iter().enumerate();
        let inputs = earlier.filter_map(|(index, it)| Some((index, it.variable?.binder)));
        let inputs = inputs.filter(|it| is_used(it.1)).collect();
        has_rules.then_some(ColumnRules {
            index,
            key: &field.key,
            data: field.data,
            inputs,
            is_unique,
        })
    }

    /// Of all that its conditions can see of a row.
    #[inline]
    fn digest(&self, cells: &[Text], bytes: &mut Vec<u8>) -> u128 {
        bytes.clear();
        bytes.extend_from_slice(&(self.index as u32).to_le_bytes());
        for index in self.inputs.iter().map(|it| it.0).chain([self.index]) {
            // Neither of these bytes occurs in UTF-8.
            bytes.extend_from_slice(cells[index].as_deref().map_or(&[0xFE], str::as_bytes));
            bytes.push(0xFF);
        }
        xxh3_128(bytes)
    }
}
