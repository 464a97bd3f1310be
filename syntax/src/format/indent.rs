//! Where lines start, with their breaks left as they are. In formatted text this gives what is
//! there, and in a definition that is still being typed it falls back on the brackets.

use super::pieces::{Gap, Piece, Pieces};
use super::style::STEP;
use super::writer::MAX_INDENT;
use crate::lines::{has_line_end, line_start};
use crate::outline::{Block, ItemSpan, outline};
use crate::{FileKind, Parse, Region, SyntaxKind as K, TextRange, TextSize, parse_item};

/// A line's indentation, in terms of an earlier line's. So it stays true while lines are moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Indent {
    /// The line's first character that is no white space.
    pub start: TextSize,
    /// A place on the line whose indentation this adds to. `None` for the left edge.
    pub from: Option<TextSize>,
    pub columns: usize,
}

/// Of the lines whose text starts in `range`, in order. Blank lines, host code and the inside of
/// strings and comments have none.
pub fn of_lines(text: &str, kind: FileKind, range: TextRange) -> Vec<Indent> {
    let mut found = Vec::new();
    let outline = outline(text, kind);
    for item in outline.items.iter().filter(|item| item.range.intersect(range).is_some()) {
        if item.region != Region::Host {
            let parse = parse_item(&text[item.range], item.kind, item.region);
            let base = Level::of_items(text, &outline.blocks, item);
            Walk::new(text, item, base, &mut found).item(&parse);
        }
    }
    for block in outline.blocks.iter().filter(|block| block.closed) {
        let start = block.content.end();
        if starts_line(text, start) {
            found.push(Indent { start, from: margin(text, block), columns: 0 });
        }
    }
    found.retain(|indent| range.contains_inclusive(indent.start));
    found.sort_by_key(|indent| indent.start);
    found
}

/// Of what is about to be typed at `end`, the end of a blank line.
pub fn of_blank_line(text: &str, kind: FileKind, end: TextSize) -> Option<Indent> {
    // A name may stand almost anywhere. At the left edge, it would end a broken definition.
    let (before, after) = text.split_at(end.into());
    let (filled, name) = ([before, " x", after].concat(), end + TextSize::of(' '));
    let indent = of_lines(&filled, kind, TextRange::empty(name)).pop()?;
    let outline = outline(&filled, kind);
    let item = outline.items.iter().find(|item| item.range.contains(name))?;
    let rest = &filled[usize::from(name) + 1..item.range.end().into()];
    let so_far = &filled[TextRange::new(item.range.start(), name)];
    if rest.trim().is_empty() && parse_item(so_far, item.kind, item.region).errors.is_empty() {
        let Level { from, columns, .. } = Level::of_items(&filled, &outline.blocks, item);
        return Some(Indent { start: end, from, columns });
    }
    Some(Indent { start: end, ..indent })
}

fn starts_line(text: &str, at: TextSize) -> bool {
    let before = text[..at.into()].trim_end_matches([' ', '\t']);
    before.is_empty() || before.ends_with(['\n', '\r'])
}

fn margin(text: &str, block: &Block) -> Option<TextSize> {
    Some(block.range.start()).filter(|&start| starts_line(text, start))
}

impl Indent {
    /// The white space that the line should start with.
    pub fn white_space(&self, text: &str) -> String {
        let line = self.from.map_or("", |from| &text[line_start(text, from)..]);
        let margin = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
        format!("{margin}{}", " ".repeat(self.columns))
    }
}

#[derive(Clone, Copy)]
struct Level {
    from: Option<TextSize>,
    columns: usize,
    /// What the formatter would indent by, not counting a block's margin.
    depth: usize,
}

impl Level {
    fn of_items(text: &str, blocks: &[Block], item: &ItemSpan) -> Level {
        let after = blocks.partition_point(|block| block.range.start() <= item.range.start());
        match blocks[..after].last() {
            Some(block) => Level { from: margin(text, block), columns: STEP, depth: STEP },
            None => Level { from: None, columns: 0, depth: 0 },
        }
    }

    fn deeper(self, steps: usize) -> Level {
        let depth = (self.depth + STEP * steps).min(MAX_INDENT);
        Level { from: self.from, columns: self.columns + depth - self.depth, depth }
    }
}

/// Goes through one item as [`super::print`] does.
struct Walk<'a> {
    text: &'a str,
    item: TextRange,
    base: Level,
    /// Of the current line.
    line: Level,
    /// The lines of the brackets that are open.
    brackets: Vec<Level>,
    found: &'a mut Vec<Indent>,
}

impl<'a> Walk<'a> {
    fn new(text: &'a str, item: &ItemSpan, base: Level, found: &'a mut Vec<Indent>) -> Walk<'a> {
        Walk { text, item: item.range, base, line: base, brackets: Vec::new(), found }
    }

    fn item(mut self, parse: &Parse) {
        let (root, text) = (parse.root(), &self.text[self.item]);
        let pieces = Pieces::new(&root, text);
        let errors = root.descendants().filter(|node| node.kind() == K::Error);
        let mut skipped = errors.map(|node| node.text_range()).peekable();
        // The line that each group starts on, and whether it is the first thing there.
        let mut groups: Vec<(Level, bool)> = Vec::new();
        let (mut is_first, mut previous) = (true, K::Eof);
        for (index, piece) in pieces.list.iter().enumerate() {
            while skipped.next_if(|range| range.end() <= piece.range.start()).is_some() {}
            let is_skipped = skipped.peek().is_some_and(|it| it.contains(piece.range.start()));
            let (level, comments) = match index {
                0 => (self.base, self.base),
                _ if is_skipped || piece.kind.is_closer() && !parse.errors.is_empty() => {
                    self.by_brackets(piece)
                }
                _ => self.by_rule(piece, groups[piece.group], parse),
            };
            self.comments(&piece.gap, comments);
            self.place(piece.range.start(), level);
            let mut runs = (0..=piece.gap.comments.len()).map(|index| piece.gap.run(index));
            is_first = index == 0
                || runs.any(|run| has_line_end(text, run.start(), run.end()))
                || is_first && previous == K::QuoteOpen;
            while pieces.groups.get(groups.len()).is_some_and(|group| group.first == index) {
                groups.push((self.line, is_first));
            }
            match piece.kind {
                kind if kind.is_opener() => self.brackets.push(self.line),
                kind if kind.is_closer() => drop(self.brackets.pop()),
                _ => {}
            }
            previous = piece.kind;
        }
        self.comments(&pieces.rest, self.inside_brackets());
    }

    /// The levels of a piece and of the comments before it.
    fn by_rule(&self, piece: &Piece, group: (Level, bool), parse: &Parse) -> (Level, Level) {
        let ((line, is_first), rule) = (group, piece.rule);
        let level = line.deeper(rule.steps + usize::from(rule.hangs && !is_first));
        if piece.kind.is_closer() && rule.space.may_break() {
            return (level, level.deeper(1));
        }
        if piece.kind.is_closer() && piece.gap.comments.is_empty() {
            return (line, line);
        }
        // After an error, the parser may have left a bracket early.
        let inside = self.inside_brackets();
        match !parse.errors.is_empty() && inside.depth > level.depth {
            true => (inside, inside),
            false => (level, level),
        }
    }

    fn by_brackets(&self, piece: &Piece) -> (Level, Level) {
        let inside = self.inside_brackets();
        (self.brackets.last().filter(|_| piece.kind.is_closer()).map_or(inside, |it| *it), inside)
    }

    fn inside_brackets(&self) -> Level {
        self.brackets.last().map_or(self.base, |line| line.deeper(1))
    }

    fn comments(&mut self, gap: &Gap, level: Level) {
        gap.comments.iter().for_each(|comment| self.place(comment.start(), level));
    }

    fn place(&mut self, in_item: TextSize, level: Level) {
        let start = self.item.start() + in_item;
        if starts_line(self.text, start) {
            self.found.push(Indent { start, from: level.from, columns: level.columns });
            self.line = Level { from: Some(start), columns: 0, depth: level.depth };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The indentation of the line with `‸`, where Enter was just pressed.
    fn after_enter(kind: FileKind, marked: &str) -> Option<usize> {
        let (text, at) = (marked.replace('‸', ""), TextSize::of(marked.split('‸').next().unwrap()));
        let indent = match text[at.into()..].lines().next().unwrap_or_default() {
            "" => of_blank_line(&text, kind, at),
            _ => of_lines(&text, kind, TextRange::empty(at)).pop(),
        };
        indent.map(|indent| indent.white_space(&text).len())
    }

    #[test]
    fn unfinished_specs() {
        for (marked, wanted) in [
            ("‸", 0),
            ("a = file\n‸", 0),
            ("a = csv row\n‸\nb = file\n", 0),
            ("let f x = $g x$\n‸", 0),
            ("a =\n‸", 2),
            ("a =\n  file\n‸", 0),
            ("a = dir {\n‸", 2),
            ("a = dir {\n‸\n\nb = file\n", 2),
            ("a = dir {\n‸\n}", 2),
            ("a = dir {\n  b is file\n‸\n}", 2),
            ("a = dir {\n  b is\n‸\n}", 4),
            ("a = dir {\n  b is \"b\" ::\n‸\n}", 4),
            ("a = dir {\n  b is \"b\" ::\n    file;\n‸\n}", 2),
            ("a = dir {\n  b is file\n‸where $true$\n}", 4),
            ("a = dir {\n  b is [\n‸", 4),
            ("a = dir {\n  b is [\n    f :: file\n‸\n  ]\n}", 4),
            ("a = dir {\n  b is [\n    f :: file\n‸|\n  ]\n}", 4),
            ("a = dir {\n  b is [\n    f :: file\n    | f <- $g$,\n‸\n  ]\n}", 6),
            ("a = dir {\n  b is [\n    f :: file\n    | f <- $g$,\n      $h$\n‸]", 2),
            ("a = dir {\n  (* { *)\n‸", 2),
            ("a = dir {\n  b is \"{\" :: file;\n‸(* c *)", 2),
            ("a = dir {\n  b is file\n}\n‸", 0),
            ("type t = {\n  a : int;\n‸", 2),
            ("type t =\n  | A of int\n‸|", 2),
        ] {
            assert_eq!(after_enter(FileKind::Forest, marked), Some(wanted), "{marked}");
        }
    }

    #[test]
    fn other_kinds_of_file() {
        assert_eq!(after_enter(FileKind::Skin, "h =\n  a(<>);\n‸"), Some(2));
        assert_eq!(after_enter(FileKind::Layout, "struct A {\n  a : U8,\n‸"), Some(2));
        let block = "module M = struct\n  [%%forest {|\n";
        assert_eq!(after_enter(FileKind::Ocaml, &format!("{block}‸\n  |}}]\nend")), Some(4));
        assert_eq!(after_enter(FileKind::Ocaml, &format!("{block}a = file\n‸|}}]")), Some(2));
    }

    #[test]
    fn comments_strings_and_host_code_are_left_alone() {
        assert_eq!(after_enter(FileKind::Forest, "(* a\n‸\n*)"), None);
        assert_eq!(after_enter(FileKind::Forest, "a = \"a\n‸b\" :: file"), None);
        assert_eq!(after_enter(FileKind::Ocaml, "let a =\n‸1"), None);
    }
}
