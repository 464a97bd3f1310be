//! What is wrong in a document or a row, before its line and column are known.

use std::ops::Range;

use analysis::hir::Site;
use analysis::text::grouped;

use super::tree::MAX_DEPTH;
use crate::contents::Flaw;
use crate::decode::Positions;
use crate::error::ErrorKind;
use crate::excerpt::Excerpt;

#[derive(Clone, Debug)]
pub struct Finding {
    pub kind: ErrorKind,
    /// In the decoded text.
    pub span: Range<usize>,
    pub message: String,
    /// `None` for the spec node that reads the file.
    pub site: Option<Site>,
    pub is_warning: bool,
}

impl Finding {
    /// The text is not in its format.
    pub fn syntax(span: Range<usize>, message: impl Into<String>) -> Finding {
        let message = message.into();
        Finding { kind: ErrorKind::Contents, span, message, site: None, is_warning: false }
    }

    pub fn limit(span: Range<usize>, message: impl Into<String>) -> Finding {
        Finding { kind: ErrorKind::Limit, ..Finding::syntax(span, message) }
    }

    pub fn too_deep(offset: usize) -> Finding {
        let message = format!("this nests more than {} levels deep", grouped(MAX_DEPTH as u64));
        Finding::limit(offset..offset, message)
    }
}

/// Gives each finding its line, its column and its excerpt. `text` starts at the start of `line`.
pub fn locate(
    text: &str,
    line: usize,
    findings: impl IntoIterator<Item = Finding>,
) -> impl Iterator<Item = Flaw> {
    let mut positions = Positions::from_line(text, line);
    findings.into_iter().map(move |Finding { kind, span, message, site, is_warning }| Flaw {
        offset: span.start,
        position: Some(positions.at(span.start)),
        excerpt: Some(Excerpt::new(text, span)),
        site,
        is_warning,
        ..Flaw::new(kind, message)
    })
}
