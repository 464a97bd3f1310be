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

/// How many verdicts are kept at most, and for how many bytes of the table there is one.
const MAX_VERDICTS: u64 = 1 << 18;
const BYTES_PER_VERDICT: u64 = 32;

pub struct Rules<'r> {
    cx: Context<'r>,
    /// Inside the type of a row.
    env: Env,
    columns: Vec<ColumnRules<'r>>,
    /// The conditions on a whole row.
    of_rows: Vec<(Variable, &'r Check, Env)>,
    /// The digests of cells that have passed. A new one takes the place of an old one.
    passed: Vec<[AtomicU64; 2]>,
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
    /// For each column, the digest that has passed last.
    passed: Vec<u128>,
    bytes: Vec<u8>,
}

impl Scratch {
    pub fn new(columns: usize) -> Scratch {
        let above = vec![Default::default(); columns];
        Scratch { above, passed: vec![0; columns], bytes: Vec::new() }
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
        let columns = (0..record.fields.len()).filter_map(|it| ColumnRules::new(cx, record, it));
        let verdicts = (size / BYTES_PER_VERDICT).clamp(1, MAX_VERDICTS).next_power_of_two();
        let passed = (0..verdicts).map(|_| Default::default()).collect();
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
        for column in &self.columns {
            let digest = column.digest(cells, &mut scratch.bytes);
            let (halves, last) = ([digest as u64, (digest >> 64) as u64], column.index);
            let kept = &self.passed[digest as usize & (self.passed.len() - 1)];
            let has_passed = scratch.passed[last] == digest
                || kept.iter().zip(halves).all(|(kept, half)| kept.load(Relaxed) == half);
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
                kept.iter().zip(halves).for_each(|(kept, half)| kept.store(half, Relaxed));
            }
            scratch.passed[last] = digest;
        }
        if self.of_rows.is_empty() {
            return Some(());
        }
        let row = lane.row_value(cells, scratch);
        self.of_rows.iter().try_for_each(|(this, check, env)| self.passes(*this, check, env, &row))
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
        let mut inside = |id, env: &Env, value: &Val| {
            syntax::with_stack(|| self.holds(id, env, value, have_passed, unique))
        };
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

impl<'r> ColumnRules<'r> {
    /// `None` if the column has none.
    fn new(cx: Context, record: &'r RecordType, index: usize) -> Option<ColumnRules<'r>> {
        let field = &record.fields[index];
        let (mut id, mut codes) = (field.data, Vec::<Code>::new());
        // Inside a named type the row's fields are out of sight.
        let (mut is_inside, mut has_rules, mut is_unique) = (false, false, false);
        loop {
            let data = &cx.program.data[id].kind;
            let own: Vec<Code>;
            (id, own) = match data {
                Data::Option(inner) => (*inner, Vec::new()),
                Data::Named { arguments, body, .. } => {
                    (*body, arguments.0.iter().map(|it| it.1).collect())
                }
                Data::Checked { inner, check, .. } => (*inner, vec![check.condition]),
                Data::Unique { inner, among } => (*inner, among.clone()),
                _ => break,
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
