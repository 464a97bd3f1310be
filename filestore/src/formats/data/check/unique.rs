//! `unique`: a value that no earlier item of the enclosing list has at the same place.

use std::collections::hash_map::Entry;

use analysis::hir::Expr;
use rustc_hash::FxHashMap;
use syntax::with_stack;
use xxhash_rust::xxh3::xxh3_128;

use super::wording::{self, Step, Way};
use super::{Checker, Found, Progress};
use crate::error::ErrorKind;
use crate::eval::{Code, Failure, Val};
use crate::program::data::DataId;

/// Stands for a value at a place in an item. Only this is kept, whatever the value's size.
pub type Digest = [u64; 2];

#[derive(Default)]
pub(super) struct Uniques {
    /// For each open list, outermost first: what its items hold, and the index or line of each.
    lists: Vec<FxHashMap<Digest, usize>>,
    /// What has been noted while variants are tried, with the depth of its list.
    log: Vec<(usize, Digest)>,
    bytes: Vec<u8>,
}

impl Uniques {
    pub fn open(&mut self) {
        self.lists.push(FxHashMap::default());
    }

    pub fn open_outermost(&mut self) {
        self.lists.resize_with(1, FxHashMap::default);
    }

    pub fn close(&mut self) {
        self.lists.pop();
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// Forgets what a variant that was not chosen has noted.
    pub fn roll_back(&mut self, mark: usize) {
        for (depth, digest) in self.log.drain(mark..) {
            if let Some(list) = self.lists.get_mut(depth) {
                list.remove(&digest);
            }
        }
    }

    pub fn commit(&mut self) {
        self.log.clear();
    }

    /// Notes a value, or gives the item that has it already.
    fn note(
        &mut self,
        way: &Way,
        among: &[Val],
        value: &Val,
        may_roll_back: bool,
    ) -> Option<Step<'static>> {
        self.bytes.clear();
        let item = way.steps().find_map(|step| match step {
            Step::Key(key) => {
                write_text(key.as_bytes(), &mut self.bytes);
                None
            }
            other => Some(other),
        });
        let (Step::Index(number) | Step::Line(number) | Step::Entry(number, _)) = item? else {
            return None;
        };
        let (digest, depth) = (digest(among, value, &mut self.bytes), self.lists.len());
        match (self.lists.last_mut()?.entry(digest), item?) {
            (Entry::Occupied(first), Step::Line(_)) => Some(Step::Line(*first.get())),
            (Entry::Occupied(first), Step::Index(_)) => Some(Step::Index(*first.get())),
            (Entry::Occupied(first), _) => Some(Step::Entry(*first.get(), "")),
            (Entry::Vacant(place), _) => {
                place.insert(number);
                self.log.extend(may_roll_back.then_some((depth - 1, digest)));
                None
            }
        }
    }
}

impl Checker<'_> {
    /// Notes what a row that the checker has not seen must not share with another. False, with
    /// nothing noted, if an earlier row has any of it.
    pub fn note_uniques(
        &mut self,
        digests: impl Iterator<Item = Digest> + Clone,
        line: usize,
    ) -> bool {
        self.uniques.open_outermost();
        let rows = &mut self.uniques.lists[0];
        let is_taken = |digest| match rows.entry(digest) {
            Entry::Occupied(_) => true,
            Entry::Vacant(place) => {
                place.insert(line);
                false
            }
        };
        let Some(noted) = digests.clone().position(is_taken) else { return true };
        digests.take(noted).for_each(|digest| _ = rows.remove(&digest));
        false
    }

    pub(super) fn unique(
        &mut self,
        id: DataId,
        inner: DataId,
        among: &[Code],
        found: Found,
        way: &Way,
    ) -> Progress {
        let failures = self.failures;
        let value = self.check(inner, found, way, true)?;
        // What is wrong or not there has no value that could repeat.
        if self.failures > failures || matches!(value.as_option(), Ok(None)) {
            return Ok(value);
        }
        let mut group = Vec::with_capacity(among.len());
        for code in among {
            match self.evaluator.run(*code, &self.env, Ok).map_err(|it| Failure::of(&it, code.site))
            {
                Ok(Val::Unknown) | Err(None) => {
                    self.is_unchecked |= self.failures == 0;
                    return Ok(value);
                }
                Ok(known) => group.push(known),
                Err(Some(failure)) => {
                    let notation = self.notation;
                    let message = || wording::failed(notation, way, found, &failure);
                    self.fail(failure.kind, failure.site, wording::place(found), message)?;
                    return Ok(value);
                }
            }
        }
        if let Some(first) = self.uniques.note(way, &group, &value, self.choices.is_open()) {
            let (site, notation) = (self.program.data[id].site, self.notation);
            let units = &self.program.expressions.units;
            let name = |code: &Code| match units[code.unit].body.exprs[code.expr] {
                Expr::Local(binder, _) => Some(units[code.unit].body.binders[binder].name.as_str()),
                _ => None,
            };
            let group = Vec::from_iter(among.iter().map(name).zip(&group));
            let message = || wording::not_unique(notation, way, found, first, &group);
            self.fail(ErrorKind::Contents, site, wording::place(found), message)?;
        }
        Ok(value)
    }
}

/// For a value in the column `key`. `bytes` is only a buffer.
pub fn digest_of_cell(key: &str, among: &[Val], value: &Val, bytes: &mut Vec<u8>) -> Digest {
    bytes.clear();
    write_text(key.as_bytes(), bytes);
    digest(among, value, bytes)
}

/// `bytes` has the way to the value.
fn digest(among: &[Val], value: &Val, bytes: &mut Vec<u8>) -> Digest {
    among.iter().chain([value]).for_each(|it| write(it, bytes));
    let digest = xxh3_128(bytes);
    [digest as u64, (digest >> 64) as u64]
}

fn write_text(text: &[u8], out: &mut Vec<u8>) {
    out.push(b's');
    out.extend(text.len().to_le_bytes());
    out.extend(text);
}

/// Gives equal bytes for equal values, and only for those.
fn write(value: &Val, out: &mut Vec<u8>) {
    let mut number = |tag: u8, bits: u64| {
        out.push(tag);
        out.extend(bits.to_le_bytes());
    };
    let all = |values: &mut dyn Iterator<Item = &Val>, out: &mut Vec<u8>| {
        out.push(b'(');
        with_stack(|| values.for_each(|it| write(it, out)));
        out.push(b')');
    };
    match value {
        Val::Bool(truth) => number(b'b', (*truth).into()),
        Val::Int(int) => number(b'i', *int as u64),
        // Adding zero makes `-0.0` equal to `0.0`.
        Val::Float(float) => number(b'f', (float + 0.0).to_bits()),
        Val::Large(int) => number(b'l', *int),
        Val::Char(byte) => number(b'c', (*byte).into()),
        Val::Str(text) => write_text(text, out),
        Val::List(items) => all(&mut items.iter(), out),
        Val::Record(_, fields) | Val::Tuple(fields) => all(&mut fields.iter(), out),
        Val::Map(map) => all(&mut map.iter().flat_map(|(key, it)| [key, it]), out),
        Val::Variant(name, argument) => {
            write_text(name.as_bytes(), out);
            all(&mut argument.iter().flat_map(|it| it.iter()), out);
        }
        _ => out.push(b'_'),
    }
}
