//! How far past its own line a pattern can look, which tells whether a part of a file is enough.

use regex_syntax::hir::{Hir, HirKind};

use super::holds;

/// How many line ends a match can pass, if all that have only blanks between them count as one.
pub fn line_ends(hir: &Hir) -> usize {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => 0,
        HirKind::Literal(literal) => memchr::memchr_iter(b'\n', &literal.0).count(),
        HirKind::Class(class) => usize::from(holds(class, b'\n')),
        HirKind::Capture(capture) => line_ends(&capture.sub),
        HirKind::Concat(parts) => parts.iter().map(line_ends).fold(0, usize::saturating_add),
        HirKind::Alternation(parts) => parts.iter().map(line_ends).max().unwrap_or(0),
        HirKind::Repetition(it) if is_blank(&it.sub) => line_ends(&it.sub).min(1),
        HirKind::Repetition(it) => {
            line_ends(&it.sub).saturating_mul(it.max.map_or(usize::MAX, |max| max as usize))
        }
    }
}

/// Whether it matches nothing that [`is_ink`].
fn is_blank(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => !literal.0.iter().copied().any(is_ink),
        HirKind::Class(class) => !(0..=u8::MAX).any(|byte| is_ink(byte) && holds(class, byte)),
        other => other.subs().iter().all(is_blank),
    }
}

pub fn is_ink(byte: u8) -> bool {
    byte.is_ascii_graphic()
}
