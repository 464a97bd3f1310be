//! What a node, a field of a type, a variable or an expression is in this filestore.

use std::path::PathBuf;
use std::sync::Arc;

use analysis::hir::{BinderId, Body, ExprId, Facet, Name, Part};
use analysis::text::grouped;
use analysis::tree::Origin;

use super::contents::{self, PREVIEW};
use super::{Inspector, explore, seek, show};
use crate::cursor::Place;
use crate::eval::{Code, Val};
use crate::program::{Clause, Kind};
use crate::walk::scout::{Scout, Spot};

/// How many places are tried for one that has the entry.
const PLACES: usize = 50;
/// How many parts of a value are searched for a field.
const MAX_PARTS: usize = 100_000;

/// Lines that show the value at one entry.
#[derive(Debug)]
pub struct Sample {
    pub path: PathBuf,
    pub text: String,
    /// The node stands for other entries too.
    pub has_others: bool,
    /// Its file has errors.
    pub is_faulty: bool,
}

/// The values of an expression or a variable, from the first times that it has one.
#[derive(Debug)]
pub struct Evaluated {
    pub text: String,
    pub is_single: bool,
}

/// An expression in a spec.
#[derive(Clone)]
pub struct Quote {
    /// The spec that holds it, and that spec's definition.
    pub origin: Origin,
    pub body: Arc<Body>,
    /// All of the `$…$`, and the part that is meant.
    pub whole: ExprId,
    pub expr: ExprId,
}

impl Inspector {
    /// From the first place that has the entry. Where the value would hide or misstate what is there,
    /// the entry is shown as it is.
    pub fn sample(&self, origin: Origin) -> Option<Sample> {
        self.at(origin, PLACES, |scout, spots| {
            let cores = || spots.iter().map(|spot| seek::core(scout, spot));
            let is_there = |it: &Spot| !scout.disk(&it.place).is_absent(&it.place.path);
            let spot = cores().find(is_there).or_else(|| cores().next())?;
            let read = contents::read(scout, &spot, PREVIEW);
            let is_faulty = matches!(&read, Some(Ok(it)) if it.has_errors);
            let is_undescribed = matches!(scout.kind(&spot), Kind::Unknown | Kind::Any);
            let text = match read {
                Some(Ok(read)) if is_faulty || is_obscure(scout.kind(&spot), &read.value) => {
                    undescribed(scout, &spot)?
                }
                Some(Ok(read)) => show::block(&read.value, read.is_cut),
                Some(Err(why)) => format!("({why})"),
                None if is_undescribed => undescribed(scout, &spot)?,
                None => explore::outline(scout, &spot)?,
            };
            let (path, has_others) = (spot.place.path.to_path_buf(), spots.len() > 1);
            Some(Sample { path, text, has_others, is_faulty })
        })
    }

    /// The first values of a field of the records that have just these `names`, in the first of
    /// these files that has any.
    pub fn member(&self, files: &[Origin], names: &[Name], name: &str) -> Option<Sample> {
        self.scout(|scout| {
            let spots = seek::spots(scout, self.root(), files, PLACES);
            spots.iter().take_while(|_| !scout.budget().is_spent()).find_map(|spot| {
                let read = contents::read(scout, spot, PREVIEW)?.ok()?;
                let mut text = several(members(&read.value, names, name).into_iter().map(Ok))?.text;
                text.extend(
                    read.has_errors.then_some("\n(what cannot be read shows as a default)"),
                );
                Some(Sample {
                    path: spot.place.path.to_path_buf(),
                    text,
                    has_others: spots.len() > 1,
                    is_faulty: read.has_errors,
                })
            })
        })
    }

    /// `None` for a function, and for what iforest cannot evaluate.
    pub fn evaluate(&self, quote: &Quote) -> Option<Evaluated> {
        self.at(quote.origin, show::ROWS + 1, |scout, spots| {
            let units = &scout.program().expressions.units;
            let unit = units.iter().position(|it| Arc::ptr_eq(&it.body, &quote.body))?;
            let site = quote.origin.item.site(Part::Expr(quote.expr));
            let code = Code { unit, expr: quote.expr, site };
            let places = spots.iter().flat_map(|spot| scopes(scout, spot, quote.whole));
            several(places.filter_map(|place| match scout.evaluate(code, &place) {
                Ok(Val::Function(_) | Val::Unknown) => None,
                Ok(value) => Some(Ok(value)),
                Err(fault) => Some(Err(fault.describe()?.1)),
            }))
        })
    }

    /// A generator's variable in the comprehension at `origin`, or a parameter that is in scope there.
    pub fn variable(&self, origin: Origin, binder: BinderId) -> Option<Evaluated> {
        self.at(origin, show::ROWS + 1, |scout, spots| {
            let places = spots.into_iter().flat_map(|spot| match scout.kind(&spot) {
                Kind::List { item, clauses, .. }
                    if spot.place.env.get(binder, Facet::Value).is_none() =>
                {
                    scout.items(*item, clauses, &spot.place).0
                }
                _ => vec![spot],
            });
            several(places.filter_map(|it| it.place.env.get(binder, Facet::Value).cloned().map(Ok)))
        })
    }
}

/// As that of `json _`, of a type with an error, or of a `file` whose text needs decoding.
fn is_obscure(kind: &Kind, value: &Val) -> bool {
    if let (Kind::File, Val::Str(bytes)) = (kind, value) {
        let marks: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
        return marks.iter().any(|it| bytes.starts_with(it)) || bytes.contains(&b'\r');
    }
    let is_blank = |it: &Val| matches!(it, Val::Unit | Val::Unknown);
    is_blank(value)
        || matches!(value, Val::List(items) if items.iter().next().is_some_and(is_blank))
}

/// A file's first lines, or a folder's first names.
fn undescribed(scout: Scout, spot: &Spot) -> Option<String> {
    if let Some(read) = contents::as_written(scout, spot) {
        return Some(show::block(&read.value, read.is_cut));
    }
    let goes_on = |_: &[u8]| (!scout.budget().is_spent()).then_some(true);
    let names = scout.disk(&spot.place).list(&spot.place.path, goes_on).ok()?;
    let first = names.iter().take(show::ROWS).map(|name| show::text(name, show::WIDTH));
    let more = (names.len() > show::ROWS).then(|| "…".into());
    Some(Vec::from_iter(first.chain(more)).join("\n"))
}

/// The places in which a node evaluates one of its own expressions.
pub(super) fn scopes(scout: Scout, spot: &Spot, expr: ExprId) -> Vec<Place> {
    let place = &spot.place;
    match scout.kind(spot) {
        Kind::Dir { fields, .. } => vec![scout.fields(fields, place).1],
        Kind::Where { this, inner, .. } => vec![scout.with_this(*this, *inner, place)],
        Kind::List { item, clauses, .. } => {
            let before = clauses.iter().take_while(|clause| !holds(clause, expr)).count();
            scout.items(*item, &clauses[..before], place).0.into_iter().map(|it| it.place).collect()
        }
        _ => vec![place.clone()],
    }
}

pub(super) fn holds(clause: &Clause, expr: ExprId) -> bool {
    match clause {
        Clause::Matches { site, .. } => site.part == Part::Expr(expr),
        _ => clause.code().is_some_and(|code| code.expr == expr),
    }
}

/// One value in full, or a line for each of the first few.
fn several(values: impl Iterator<Item = Result<Val, String>>) -> Option<Evaluated> {
    let values: Vec<_> = values.take(show::ROWS + 1).collect();
    let line = |value: &Result<Val, String>| match value {
        Ok(value) => show::line(value, show::WIDTH),
        Err(why) => format!("({})", show::cut(why, 2 * show::WIDTH)),
    };
    let text = match &values[..] {
        [] => return None,
        [Ok(only)] => show::block(only, false) + &size(only),
        _ => {
            let more = (values.len() > show::ROWS).then(|| "…".into());
            Vec::from_iter(values.iter().take(show::ROWS).map(line).chain(more)).join("\n")
        }
    };
    Some(Evaluated { text, is_single: values.len() == 1 })
}

/// A set is shown on one line, which may not tell how large it is.
fn size(value: &Val) -> String {
    match value {
        Val::Map(set)
            if set.len() > show::ROWS && set.iter().all(|it| matches!(it.1, Val::Unit)) =>
        {
            format!("\n({} in all)", grouped(set.len() as u64))
        }
        _ => String::new(),
    }
}

fn members(value: &Val, names: &[Name], name: &str) -> Vec<Val> {
    let (mut found, mut pending) = (Vec::new(), vec![value]);
    for _ in 0..MAX_PARTS {
        let Some(value) = pending.pop().filter(|_| found.len() <= show::ROWS) else { break };
        let first = pending.len();
        match value {
            Val::Record(own, parts) => {
                found.extend((**own == *names).then(|| value.field(name).ok()).flatten());
                pending.extend(parts.iter());
            }
            Val::Tuple(parts) | Val::Variant(_, Some(parts)) => pending.extend(parts.iter()),
            Val::List(items) => pending.extend(items.iter()),
            Val::Map(map) => pending.extend(map.iter().map(|it| it.1)),
            _ => {}
        }
        pending[first..].reverse();
    }
    found
}
