//! What to try in one file.

use analysis::hir::{Expr, Literal, Part, Site};
use bytes::Bytes;
use rustc_hash::FxHashSet;
use serde_json::{Value as Raw, json};

use super::documents::Documents;
use super::model::{reads, samples};
use crate::compare::doubt::Contents;
use crate::compare::side::{Side, Typed};
use crate::compare::symbol::Scope;
use crate::formats::Style;
use crate::program::{Kind, NodeId};

const MAX_LITERALS: usize = 24;
/// The longest file that is made for a number in a condition.
const MAX_LENGTH: u64 = 1 << 20;
/// The last is text in no encoding.
const COMMON: [&[u8]; 8] =
    [b"", b"x", b"x\n", b"1\n", b"{}\n", b"x\nx\n", b"-1", b"\xFF\xFE\0\xD8\0"];

/// The constants in an expression, and the numbers beside them.
pub fn literals(side: &Side, site: Site) -> Vec<Raw> {
    let Part::Expr(root) = site.part else { return Vec::new() };
    let body = site.item.body(side.db);
    let near = |expr| match &body.exprs[expr] {
        Expr::Literal(Literal::String(text)) => vec![json!(String::from_utf8_lossy(text))],
        Expr::Literal(Literal::Char(byte)) => vec![json!(char::from(*byte))],
        Expr::Literal(Literal::Int(n)) => [0, 1, -1].map(|by| json!(n.saturating_add(by))).into(),
        Expr::Literal(Literal::Float(it)) => {
            [0.0, 1.0, -1.0].map(|by| json!(f64::from_bits(*it) + by)).into()
        }
        _ => Vec::new(),
    };
    body.descendants(root).flat_map(near).take(MAX_LITERALS).collect()
}

/// Contents that `readers` of the old spec have nothing against, and that the new reader may have.
pub fn candidates(
    [old, new]: [&Side; 2],
    readers: &[(NodeId, Scope)],
    existing: &Bytes,
    wanted: &Contents,
    literals: &[Raw],
) -> impl Iterator<Item = Bytes> {
    let mut all: Vec<Bytes> = wanted.files.iter().cloned().map(Bytes::from).collect();
    for reader in readers {
        if let Kind::Contents(description) = old.kind(reader.0)
            && let Some(typed) = Typed::of(description)
        {
            let new = wanted.reader.as_ref().and_then(|it| match new.kind(it.0) {
                Kind::Contents(description) => Some((new.program, Typed::of(description)?)),
                _ => None,
            });
            let (side, scope) = (old, &reader.1);
            all.extend(
                Documents { side, description, scope, typed, new, wanted, literals }.near(existing),
            );
        }
        all.extend(samples(old, reader, Style::FILLED));
    }
    for literal in literals {
        let text = literal.as_str().map_or_else(|| literal.to_string(), str::to_owned);
        all.extend([text.clone(), text + "\n"].map(Bytes::from));
        let lengths = literal.as_u64().filter(|&it| it <= MAX_LENGTH).into_iter();
        all.extend(
            lengths.flat_map(|it| ["x", "x\n"].map(|unit| Bytes::from(unit.repeat(it as usize)))),
        );
    }
    all.extend(COMMON.map(Bytes::from));
    all.extend([existing.repeat(2), [existing, &b"x"[..]].concat()].map(Bytes::from));
    all.extend(digit_changes(existing));
    let mut seen = FxHashSet::default();
    all.into_iter().filter(move |bytes| {
        seen.insert(bytes.clone())
            && wanted.reader.as_ref().is_none_or(|it| reads(new, it, bytes) != (true, true))
            && readers.iter().all(|it| reads(old, it, bytes).0)
    })
}

/// For text of a PADS type, whose first few numbers each become others.
fn digit_changes(text: &[u8]) -> Vec<Bytes> {
    let is_short = text.len() < 1 << 12 && text.is_ascii();
    let digits = (0..text.len()).filter(|&at| is_short && text[at].is_ascii_digit()).take(12);
    let change = |at: usize| {
        ["9", "-1", "1.5", "9999"].map(|it| [&text[..at], it.as_bytes(), &text[at + 1..]].concat())
    };
    digits.flat_map(change).map(Bytes::from).collect()
}
