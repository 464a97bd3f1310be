//! Picks the line breaks. A comment that trails code goes on trailing it, and one that starts a
//! line goes on starting one, so each stays with what it describes.

use super::WIDTH;
use super::pieces::{Gap, Piece, Pieces};
use super::style::{STEP, Space};
use super::writer::{Blank, Writer};
use crate::SyntaxKind as K;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    OfFile,
    OfBlock,
    AfterItem,
    AfterBrokenItem,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    BeforeItem,
    OfRegion,
}

/// Where a group starts, and whether it fits there.
struct Placed {
    indent: usize,
    starts_line: bool,
    fits: bool,
}

pub(super) fn item(pieces: &Pieces, out: &mut Writer, indent: usize, start: Start, end: End) {
    let leading = pieces.list.first().map_or(&pieces.rest, |piece| &piece.gap);
    match start {
        Start::OfFile => out.start_file(leading.run(0)),
        Start::OfBlock => out.new_line(leading.run(0), indent, Blank::Drop),
        Start::AfterItem => out.new_line(leading.run(0), indent, Blank::Keep),
        Start::AfterBrokenItem => out.keep_space(leading.run(0), indent),
    }
    comments(out, leading, indent);
    if !pieces.list.is_empty() {
        if !leading.comments.is_empty() {
            out.line_or_space(leading.last_run(), indent);
        }
        definition(pieces, out);
        if !pieces.rest.comments.is_empty() {
            out.line_or_space(pieces.rest.run(0), indent);
            comments(out, &pieces.rest, indent);
        }
    }
    if end == End::OfRegion && !(pieces.list.is_empty() && leading.comments.is_empty()) {
        out.new_line(pieces.rest.last_run(), 0, Blank::Drop);
    }
}

/// A gap's comments, and the white space between them.
fn comments(out: &mut Writer, gap: &Gap, indent: usize) {
    for (index, &comment) in gap.comments.iter().enumerate() {
        if index > 0 {
            out.line_or_space(gap.run(index), indent);
        }
        out.keep(comment);
    }
}

fn definition(pieces: &Pieces, out: &mut Writer) {
    let mut placed: Vec<Placed> = Vec::with_capacity(pieces.groups.len());
    let (mut starts_line, mut previous) = (true, K::Eof);
    for (index, piece) in pieces.list.iter().enumerate() {
        if index > 0 {
            let group = &placed[piece.group];
            let breaks = piece.must_break || needs_break(pieces, index, group, out, previous);
            match breaks {
                true => broken_gap(out, piece, group),
                false => flat_gap(out, piece, previous),
            }
            starts_line = breaks || starts_line && previous == K::QuoteOpen;
        }
        while let Some(group) = pieces.groups.get(placed.len()).filter(|it| it.first == index) {
            let fits = out.column() + pieces.width(index, group.last) <= WIDTH;
            placed.push(Placed { indent: out.indent(), starts_line, fits });
        }
        out.keep(piece.range);
        previous = piece.kind;
    }
}

fn needs_break(pieces: &Pieces, index: usize, group: &Placed, out: &Writer, previous: K) -> bool {
    let piece = &pieces.list[index];
    let overflows = |width| out.column() + piece.gap_width(previous, out.text()) + width > WIDTH;
    match piece.rule.space {
        Space::Tight | Space::One => false,
        Space::Soft | Space::Line | Space::Entry | Space::Hard => !group.fits,
        Space::Fill => overflows(pieces.width(index, piece.child_end)),
        Space::Hug => overflows(piece.reach),
    }
}

fn flat_gap(out: &mut Writer, piece: &Piece, previous: K) {
    let (before, after) = piece.pads(previous);
    if !piece.gap.comments.is_empty() {
        out.space(piece.gap.run(0), before);
        comments(out, &piece.gap, 0);
    }
    out.space(piece.gap.last_run(), after);
}

fn broken_gap(out: &mut Writer, piece: &Piece, group: &Placed) {
    let Piece { gap, rule, .. } = piece;
    let indent = group.indent + STEP * (rule.steps + usize::from(rule.hangs && !group.starts_line));
    if gap.comments.is_empty() {
        let blank = if piece.is_apart { Blank::Add } else { Blank::Drop };
        return out.new_line(gap.range, indent, blank);
    }
    let closes = piece.kind.is_closer() && rule.space.may_break();
    let comment_indent = if closes { indent + STEP } else { indent };
    out.line_or_space(gap.run(0), comment_indent);
    comments(out, gap, comment_indent);
    let has_own_line = (0..gap.comments.len()).any(|index| out.has_line_end(gap.run(index)));
    match closes {
        true => out.new_line(gap.last_run(), indent, Blank::Drop),
        false if has_own_line => out.line_or_space(gap.last_run(), indent),
        false => out.new_line(gap.last_run(), indent, Blank::Keep),
    }
}
