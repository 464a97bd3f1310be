//! The outline after an edit, from a scan of the edited items and their two neighbours alone.

use std::ops::Range;

use super::{ItemSpan, outline};
use crate::{FileKind, TextRange, TextSize};

/// The items that stand in place of some old ones. Those after them only move.
pub struct Rescan {
    pub replaced: Range<usize>,
    pub items: Vec<ItemSpan>,
}

/// `old` must have had a [local](super::Outline::is_local) outline, with these ranges; the new one
/// then is local too. `None` if the edit may reach further, so that all must be scanned.
pub fn rescan(old: &str, ranges: &[TextRange], new: &str, kind: FileKind) -> Option<Rescan> {
    let (old_bytes, new_bytes) = (old.as_bytes(), new.as_bytes());
    let front = STRIDES.into_iter().fold(0, |known, stride| {
        known + shared_length(old_bytes[known..].chunks(stride), new_bytes[known..].chunks(stride))
    });
    let back = STRIDES.into_iter().fold(0, |known, stride| {
        let [old, new] =
            [old_bytes, new_bytes].map(|it| it[front..it.len() - known].rchunks(stride));
        known + shared_length(old, new)
    });
    let first = ranges.partition_point(|item| usize::from(item.end()) < front).saturating_sub(1);
    let end = ranges.partition_point(|item| usize::from(item.start()) <= old.len() - back) + 1;
    let replaced = first..end.min(ranges.len());

    let (head, tail) = (*ranges.get(first)?, ranges[replaced.end - 1]);
    let window_end = usize::from(tail.end()) + new.len() - old.len();
    let window = new.get(head.start().into()..window_end)?;
    let mut found = outline(window, kind);
    // The neighbours must come out as they were, or the edit has moved a boundary further away.
    let keeps = |item: Option<&ItemSpan>, old: TextRange| {
        item.is_some_and(|it| it.range.len() == old.len())
    };
    let is_contained = (first == 0 || keeps(found.items.first(), head))
        && (replaced.end == ranges.len() || keeps(found.items.last(), tail));
    found.items.iter_mut().for_each(|item| item.range += head.start());
    (found.is_local && is_contained).then_some(Rescan { replaced, items: found.items })
}

impl Rescan {
    /// Every item's range in the new text.
    pub fn ranges(&self, old: &[TextRange]) -> Vec<TextRange> {
        let mut ranges = Vec::with_capacity(old.len() + self.items.len());
        ranges.extend_from_slice(&old[..self.replaced.start]);
        ranges.extend(self.items.iter().map(|it| it.range));
        let moved = &old[self.replaced.end..];
        let from = moved.first().map_or(TextSize::new(0), |first| first.start());
        let to = ranges.last().map_or(TextSize::new(0), |last| last.end());
        ranges.extend(moved.iter().map(|it| TextRange::at(it.start() - from + to, it.len())));
        ranges
    }
}

/// Texts are compared this many bytes at a time. The last finds the edit nearly enough.
const STRIDES: [usize; 2] = [2_048, 32];

fn shared_length<'t>(
    a: impl Iterator<Item = &'t [u8]>,
    b: impl Iterator<Item = &'t [u8]>,
) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).map(|(chunk, _)| chunk.len()).sum()
}
