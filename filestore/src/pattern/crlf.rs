//! Patterns that were written for LF, on text that has CRLF.

use regex_syntax::hir::{Hir, HirKind, Look, Repetition};

use super::{LinePattern, holds, is_negated};

impl LinePattern {
    /// As [`Self::prefix`]. With `has_crlf`, a CRLF is one line end, unless the pattern names CR.
    #[inline]
    pub fn prefix_in(&self, text: &[u8], has_crlf: bool) -> Option<usize> {
        if !has_crlf || self.names_cr {
            return self.prefix(text);
        }
        let pattern = self.for_crlf();
        match pattern.prefix(text)? {
            end @ 1.. if text[end - 1..].starts_with(b"\r\n") => pattern.prefix(&text[..end - 1]),
            end => Some(end),
        }
    }

    /// As [`Self::find`], and likewise.
    pub fn find_in(&self, text: &[u8], line_end: usize, has_crlf: bool) -> Option<usize> {
        if has_crlf && !self.names_cr { self.for_crlf() } else { self }.find(text, line_end)
    }

    fn for_crlf(&self) -> &LinePattern {
        let make = || {
            let hir = Some(widened(&self.hir)).filter(|it| *it != self.hir)?;
            LinePattern::of(&self.source, hir, self.names_line_end).ok().map(Box::new)
        };
        self.widened.get_or_init(make).as_deref().unwrap_or(self)
    }
}

/// Whether a pattern asks for a CR, rather than taking it as any other byte.
pub fn names_cr(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&b'\r'),
        HirKind::Class(class) => holds(class, b'\r') && !is_negated(class),
        kind => kind.subs().iter().any(names_cr),
    }
}

/// With `\r?\n` for each `\n`.
fn widened(hir: &Hir) -> Hir {
    let optional_cr = || {
        let sub = Box::new(Hir::literal(*b"\r"));
        Hir::repetition(Repetition { min: 0, max: Some(1), greedy: true, sub })
    };
    match hir.kind() {
        HirKind::Literal(literal) => {
            let byte = |&byte: &u8| {
                (byte == b'\n').then(optional_cr).into_iter().chain([Hir::literal([byte])])
            };
            Hir::concat(literal.0.iter().flat_map(byte).collect())
        }
        HirKind::Class(class) if holds(class, b'\n') => {
            Hir::alternation(vec![Hir::literal(*b"\r\n"), hir.clone()])
        }
        HirKind::Look(Look::EndLF) => Hir::look(Look::EndCRLF),
        HirKind::Repetition(it) => Hir::repetition(it.with(widened(&it.sub))),
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(widened).collect()),
        HirKind::Alternation(parts) => Hir::alternation(parts.iter().map(widened).collect()),
        _ => hir.clone(),
    }
}
