//! A definition as a flat list of tokens, measured so that "does it fit?" takes constant time.

use super::WIDTH;
use super::style::{self, Rule, Space};
use crate::{SyntaxElement, SyntaxKind as K, SyntaxNode, TextRange, TextSize};

/// The width of what cannot be on one line.
const TOO_WIDE: usize = WIDTH + 1;

pub(super) struct Pieces {
    pub list: Vec<Piece>,
    /// In the order that they start.
    pub groups: Vec<Group>,
    /// What follows the last piece.
    pub rest: Gap,
}

/// A token, or an expression that is not understood, with what comes before it.
pub(super) struct Piece {
    pub gap: Gap,
    pub range: TextRange,
    pub kind: K,
    pub rule: Rule,
    /// The group that the gap lies in.
    pub group: usize,
    /// The last piece of the first child node from here on.
    pub child_end: usize,
    /// The gap breaks whatever fits.
    pub must_break: bool,
    /// A blank line parts this entry from the one before, on either side of their separator.
    pub is_apart: bool,
    /// The columns where this starts and ends when the whole definition is one line.
    start: usize,
    end: usize,
    /// The width from here to the next place where a line can end.
    pub reach: usize,
    /// The same, from the end of this piece.
    tail: usize,
}

/// The pieces of a node, or of a chain of nodes.
pub(super) struct Group {
    pub first: usize,
    pub last: usize,
}

/// The white space and comments between two pieces.
#[derive(Default)]
pub(super) struct Gap {
    pub range: TextRange,
    pub comments: Vec<TextRange>,
}

impl Gap {
    /// The white space before the comment at `index`, or after the last. It may be empty.
    pub fn run(&self, index: usize) -> TextRange {
        let before = index.checked_sub(1).map(|index| self.comments[index].end());
        let after = self.comments.get(index).map(|comment| comment.start());
        TextRange::new(before.unwrap_or(self.range.start()), after.unwrap_or(self.range.end()))
    }

    pub fn last_run(&self) -> TextRange {
        self.run(self.comments.len())
    }
}

/// Counted as [`crate::ast::leading_comments`] counts them.
pub(super) fn line_ends(text: &str) -> usize {
    text.matches('\n').count().max(text.matches('\r').count())
}

fn width(text: &str) -> usize {
    if text.contains(['\n', '\r']) { TOO_WIDE } else { text.chars().count() }
}

impl Piece {
    fn is_separator(&self) -> bool {
        matches!(self.kind, K::Semicolon | K::Comma)
    }

    /// Whether a space stands before the gap's comments and after them, if it does not break.
    pub fn pads(&self, previous: K) -> (bool, bool) {
        let is_spaced = !self.rule.space.is_tight();
        if self.gap.comments.is_empty() {
            return (false, is_spaced);
        }
        let closes = self.kind.is_closer() || self.is_separator();
        (is_spaced || !previous.is_opener(), is_spaced || !closes)
    }

    pub fn gap_width(&self, previous: K, text: &str) -> usize {
        let (before, after) = self.pads(previous);
        let comments: usize = self.gap.comments.iter().map(|&it| width(&text[it]) + 1).sum();
        usize::from(before) + comments.saturating_sub(1) + usize::from(after)
    }

    fn is_forced(&self, text: &str) -> bool {
        let comments = &self.gap.comments;
        if comments.is_empty() {
            return self.rule.space == Space::Hard || self.is_apart;
        }
        // A separator moves up to a comment that trails its entry.
        let runs = comments.len() + usize::from(!self.is_separator());
        self.rule.space == Space::Hard || (0..runs).any(|at| line_ends(&text[self.gap.run(at)]) > 0)
    }
}

impl Pieces {
    pub fn new(root: &SyntaxNode, text: &str) -> Pieces {
        let mut pieces = Pieces { list: Vec::new(), groups: Vec::new(), rest: Gap::default() };
        pieces.group(root, (style::TIGHT, 0));
        pieces.rest.range = pieces.rest.range.cover_offset(TextSize::of(text));
        pieces.measure(text);
        pieces
    }

    /// The width of `first..=last` on one line, with what must follow on that line.
    pub fn width(&self, first: usize, last: usize) -> usize {
        self.list[last].end - self.list[first].start + self.list[last].tail
    }

    /// `before` is the rule and the group of the gap before the node.
    fn group(&mut self, node: &SyntaxNode, before: (Rule, usize)) {
        let (group, first) = (self.groups.len(), self.list.len());
        self.groups.push(Group { first, last: first });
        self.children(node, group, before);
        self.groups[group].last = self.list.len().saturating_sub(1);
    }

    fn children(&mut self, node: &SyntaxNode, group: usize, mut before: (Rule, usize)) {
        let mut left: Option<SyntaxElement> = None;
        let mut waiting = Vec::new();
        // A broken definition has empty nodes.
        for child in node.children_with_tokens().filter(|child| !child.text_range().is_empty()) {
            if child.kind().is_trivia() {
                let comment = (child.kind() == K::Comment).then(|| child.text_range());
                self.rest.comments.extend(comment);
                continue;
            }
            if let Some(left) = &left {
                before = (style::rule(node, left, &child), group);
                waiting.push(self.list.len());
            }
            match child.as_node().filter(|inner| inner.kind() != K::OpaqueExpr) {
                Some(inner) => crate::with_stack(|| match style::continues(node, inner) {
                    true => self.children(inner, group, before),
                    false => self.group(inner, before),
                }),
                None => self.push(&child, before),
            }
            if child.as_node().is_some() {
                let end = self.list.len() - 1;
                waiting.drain(..).for_each(|piece| self.list[piece].child_end = end);
            }
            left = Some(child);
        }
    }

    fn push(&mut self, element: &SyntaxElement, (rule, group): (Rule, usize)) {
        let range = element.text_range();
        let next = Gap { range: TextRange::empty(range.end()), comments: Vec::new() };
        let mut gap = std::mem::replace(&mut self.rest, next);
        gap.range = gap.range.cover_offset(range.start());
        self.list.push(Piece {
            gap,
            range,
            kind: element.kind(),
            rule,
            group,
            child_end: self.list.len(),
            must_break: false,
            is_apart: false,
            start: 0,
            end: 0,
            reach: 0,
            tail: 0,
        });
    }

    fn measure(&mut self, text: &str) {
        let (mut column, mut previous) = (0, K::Eof);
        let mut blank_before_separator = false;
        for piece in &mut self.list {
            let is_blank = piece.gap.comments.is_empty() && line_ends(&text[piece.gap.range]) > 1;
            piece.is_apart =
                piece.rule.space == Space::Entry && (is_blank || blank_before_separator);
            blank_before_separator = is_blank && piece.is_separator();
            piece.must_break = piece.is_forced(text);
            column += if piece.must_break { TOO_WIDE } else { piece.gap_width(previous, text) };
            piece.start = column;
            column += width(&text[piece.range]);
            (piece.end, previous) = (column, piece.kind);
        }
        // The reach of the piece after this one, counted from its start, if no break can part them.
        let mut next: Option<(usize, usize)> = None;
        for piece in self.list.iter_mut().rev() {
            piece.tail = next.map_or(0, |(start, reach)| start - piece.end + reach);
            piece.reach = match text[piece.range].split_once(['\n', '\r']) {
                Some((first_line, _)) => width(first_line),
                None => piece.end - piece.start + piece.tail,
            };
            let can_break = piece.must_break || piece.rule.space.may_break();
            next = (!can_break).then_some((piece.start, piece.reach));
        }
    }
}
