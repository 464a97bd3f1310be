//! The formatter. It changes only the white space between tokens.
//!
//! `style` says what may stand between two neighbours in a node, `pieces` flattens a definition to
//! its tokens with those rules, and `print` picks the line breaks in one pass. `indent` applies the
//! same rules to the line breaks that a text has.

pub mod indent;
mod pieces;
mod print;
mod style;
mod writer;

use crate::outline::{Block, ItemKind, ItemSpan, Outline, outline};
use crate::{Edit, FileKind, Parse, Region, SyntaxKind as K, TextRange, parse_item};
use pieces::Pieces;
use print::{End, Start};
use writer::Writer;

/// The longest line, in characters, where a break can help.
pub const WIDTH: usize = 100;

pub fn format(text: &str, kind: FileKind) -> String {
    apply(text, &edits(text, kind))
}

/// The edits that format `text`: in order, apart, and each one run of white space.
pub fn edits(text: &str, kind: FileKind) -> Vec<Edit> {
    if u32::try_from(text.len()).is_err() {
        return Vec::new();
    }
    let before = outline(text, kind);
    let source = Source { text, line_end: line_end(text) };
    let edits: Vec<Edit> = match kind {
        FileKind::Ocaml => {
            let closed = before.blocks.iter().filter(|block| block.closed);
            closed.flat_map(|block| source.block(block, &before.items)).collect()
        }
        _ => source.items(&before.items, None),
    };
    // Where broken text ends is guessed from the lines around it, and the guess must not change.
    let formatted = apply(text, &edits);
    let is_safe =
        edits.is_empty() || splits_alike((text, &before), (&formatted, &outline(&formatted, kind)));
    if is_safe { edits } else { Vec::new() }
}

/// Formats the text of one definition, which is to stand on a line that starts with `margin`.
/// `None` if it is broken.
pub fn definition(
    text: &str,
    kind: ItemKind,
    region: Region,
    margin: &str,
    line_end: &'static str,
) -> Option<String> {
    let item = ItemSpan { range: crate::span(0, text.len()), kind, region, names: Vec::new() };
    let edits = Source { text, line_end }.item(&item, margin, 0, Start::OfFile, End::BeforeItem)?;
    Some(apply(text, &edits))
}

/// `text` after `edits`, which are in order and do not overlap.
pub fn apply(text: &str, edits: &[Edit]) -> String {
    let (mut result, mut done) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        result += &text[done..edit.range.start().into()];
        result += &edit.text;
        done = edit.range.end().into();
    }
    result + &text[done..]
}

/// The line end that `text` uses: its first, or else `\n`.
pub fn line_end(text: &str) -> &'static str {
    match text.as_bytes()[crate::lexer::line_end(text.as_bytes(), 0)..] {
        [b'\r', b'\n', ..] => "\r\n",
        [b'\r', ..] => "\r",
        _ => "\n",
    }
}

#[derive(Clone, Copy)]
struct Source<'t> {
    text: &'t str,
    line_end: &'static str,
}

impl Source<'_> {
    fn block(self, block: &Block, items: &[ItemSpan]) -> Vec<Edit> {
        if self.text[block.content].trim().is_empty() {
            return Vec::new();
        }
        let first = items.partition_point(|item| item.range.start() < block.content.start());
        let end = items.partition_point(|item| item.range.start() < block.content.end());
        let before = &self.text[..block.range.start().into()];
        let code = before.trim_end_matches([' ', '\t']);
        let starts_line = code.is_empty() || code.ends_with(['\n', '\r']);
        let margin = if starts_line { &before[code.len()..] } else { "" };
        self.items(&items[first..end], Some(&margin[..margin.len().min(WIDTH)]))
    }

    /// Formats a whole file's items, or those of a block that stands at `margin`.
    fn items(self, items: &[ItemSpan], margin: Option<&str>) -> Vec<Edit> {
        let mut edits = Vec::new();
        let mut start = if margin.is_some() { Start::OfBlock } else { Start::OfFile };
        let indent = if margin.is_some() { style::STEP } else { 0 };
        for (index, item) in items.iter().enumerate() {
            let end = if index + 1 == items.len() { End::OfRegion } else { End::BeforeItem };
            let own = self.item(item, margin.unwrap_or_default(), indent, start, end);
            start = if own.is_some() { Start::AfterItem } else { Start::AfterBrokenItem };
            let moved = |edit: Edit| Edit { range: edit.range + item.range.start(), ..edit };
            edits.extend(own.into_iter().flatten().map(moved));
        }
        edits
    }

    /// `None` for an item that must stay as it is.
    fn item(
        self,
        item: &ItemSpan,
        margin: &str,
        indent: usize,
        start: Start,
        end: End,
    ) -> Option<Vec<Edit>> {
        let text = &self.text[item.range];
        let parse = |text| {
            Some(parse_item(text, item.kind, item.region)).filter(|parse| parse.errors.is_empty())
        };
        let tree = parse(text)?;
        let mut writer = Writer::new(text, self.line_end, margin);
        print::item(&Pieces::new(&tree.root(), text), &mut writer, indent, start, end);
        let edits = writer.finish();
        // A prime beside a character literal, as in `x' 'a'`, reads differently when spaces change.
        let formatted = apply(text, &edits);
        (edits.is_empty() || tokens(&tree).eq(tokens(&parse(&formatted)?))).then_some(edits)
    }
}

fn tokens(parse: &Parse) -> impl Iterator<Item = rowan::GreenToken> + use<> {
    let all = parse.root().descendants_with_tokens().filter_map(|element| element.into_token());
    all.filter(|token| token.kind() != K::Whitespace).map(|token| token.green().to_owned())
}

fn splits_alike(before: (&str, &Outline), after: (&str, &Outline)) -> bool {
    let summary = |(text, outline): (&str, &Outline)| -> Vec<_> {
        let size = |range: TextRange| text[range].bytes().filter(u8::is_ascii_graphic).count();
        let items = outline.items.iter().map(|item| (Some(item.kind), size(item.range)));
        let blocks = outline.blocks.iter().map(|block| (None, size(block.range)));
        items.chain(blocks).filter(|&(_, size)| size > 0).collect()
    };
    summary(before) == summary(after)
}
