//! Folding, growing the selection, and links.

use std::path::{Path, PathBuf};

use analysis::hir::Part;
use analysis::{Db, File, Item, TextRange, TextSize, normalize};
use syntax::ast::{self, AstNode};
use syntax::outline::ItemKind;
use syntax::{SyntaxElement, SyntaxKind as K, SyntaxToken};

use super::outline::own_items;
use crate::sites::item_at;

/// How many ranges a selection grows through, since clients limit how deep JSON may nest.
const MAX_SELECTIONS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    /// It spans several lines. No two folds start on one line.
    pub range: TextRange,
    pub kind: FoldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Code,
    Comment,
    Imports,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    /// The path's text, without quotes.
    pub range: TextRange,
    pub path: PathBuf,
    pub kind: LinkKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    Import,
    /// Usually a directory. Nobody has looked whether it exists.
    Filestore,
}

/// In the order of their starts.
pub fn folding_ranges(db: &Db, file: File) -> Vec<Fold> {
    let text = file.text(db);
    let blocks = file.placement(db).blocks.iter();
    let mut folds: Vec<Fold> =
        blocks.map(|block| Fold { range: block.range, kind: FoldKind::Code }).collect();
    let (mut comments, mut imports) = (Vec::new(), Vec::new());
    for item in own_items(db, file) {
        let start = item.start(db);
        for element in item.parse(db).root().descendants_with_tokens() {
            let range = element.text_range() + start;
            match element.kind() {
                K::Comment => comments.push(range),
                K::Import => imports.push(range),
                _ if folds_up(&element) => folds.push(Fold { range, kind: FoldKind::Code }),
                _ => {}
            }
        }
    }
    folds.extend(runs(text, comments).map(|range| Fold { range, kind: FoldKind::Comment }));
    folds.extend(runs(text, imports).map(|range| Fold { range, kind: FoldKind::Imports }));
    folds.retain(|fold| text[fold.range].contains(['\n', '\r']));
    folds.sort_by_key(|fold| (fold.range.start(), std::cmp::Reverse(fold.range.end())));
    folds.dedup_by(|next, kept| {
        !text[TextRange::new(kept.range.start(), next.range.start())].contains(['\n', '\r'])
    });
    folds
}

fn folds_up(element: &SyntaxElement) -> bool {
    let Some(node) = element.as_node() else { return false };
    ast::Definition::cast(node.clone()).is_some()
        || matches!(
            node.kind(),
            K::Field | K::DataField | K::Variant | K::MatchExpr | K::FunctionExpr | K::Arm
        )
        || ast::tokens(node).any(|token| token.kind().is_opener() || token.kind() == K::QuoteOpen)
}

/// Joins the ranges that start their lines and follow each other with no blank line between.
fn runs(text: &str, mut ranges: Vec<TextRange>) -> impl Iterator<Item = TextRange> {
    ranges.dedup_by(|next, run| {
        let gap = &text[TextRange::new(run.end(), next.start())];
        let before = text[..run.start().into()].trim_end_matches([' ', '\t']);
        let joins = matches!(gap.trim_matches([' ', '\t']), "\n" | "\r\n" | "\r")
            && (before.is_empty() || before.ends_with(['\n', '\r']));
        if joins {
            *run = run.cover(*next);
        }
        joins
    });
    ranges.into_iter()
}

/// Innermost first; each holds `offset`, and is strictly inside the next.
pub fn selection_ranges(db: &Db, file: File, offset: TextSize) -> Vec<TextRange> {
    let Some(item) = item_at(db, file, offset) else { return Vec::new() };
    let start = item.start(db);
    let touching = item.parse(db).root().token_at_offset(offset - start);
    let is_word = |token: &SyntaxToken| token.text().starts_with(|c: char| c.is_alphanumeric());
    let token = touching.max_by_key(|token| (is_word(token), !token.kind().is_trivia()));
    let mut ranges: Vec<TextRange> =
        token.iter().flat_map(around_token).map(|range| range + start).collect();
    let blocks = &file.placement(db).blocks;
    match blocks.iter().find(|block| block.content.contains_inclusive(offset)) {
        Some(block) => ranges.extend([block.content, block.range]),
        None => ranges.push(TextRange::up_to(TextSize::of(&**file.text(db)))),
    }
    ranges.retain(|range| range.contains_inclusive(offset));
    ranges.dedup_by(|outer, inner| outer == inner || !outer.contains_range(*inner));
    if ranges.len() > MAX_SELECTIONS {
        ranges.drain(MAX_SELECTIONS / 2..ranges.len() - MAX_SELECTIONS / 2);
    }
    ranges
}

fn around_token(token: &SyntaxToken) -> Vec<TextRange> {
    let mut ranges = Vec::new();
    ranges.extend(string_content(token.text(), token.text_range()));
    ranges.extend((token.kind() != K::Whitespace).then(|| token.text_range()));
    for node in token.parent_ancestors().filter(|node| node.kind() != K::Item) {
        ranges.push(node.text_range());
        let comment = ast::leading_comments(&node).into_iter().next();
        let is_documented = ast::child::<ast::Name>(&node).is_some() || node.kind() == K::LetDef;
        ranges
            .extend(comment.filter(|_| is_documented).map(|it| it.range.cover(node.text_range())));
    }
    ranges
}

/// What stands between the quotes of `text`, which is at `range`.
fn string_content(text: &str, range: TextRange) -> Option<TextRange> {
    let inner = text.strip_prefix('"')?.strip_suffix('"')?;
    Some(TextRange::at(range.start() + TextSize::new(1), TextSize::of(inner)))
}

/// In the order of the text. An import that cannot be read has none.
pub fn links(db: &Db, file: File) -> Vec<Link> {
    let mut links = Vec::new();
    for item in own_items(db, file) {
        match item.kind(db) {
            ItemKind::Import => links.extend(import_link(db, item)),
            ItemKind::Spec if item.text(db).contains("filestore:") => {
                links.extend(filestore_links(db, item));
            }
            _ => {}
        }
    }
    links
}

pub fn imported_file(db: &Db, item: Item) -> Option<File> {
    item.file(db).index(db).imports.iter().find(|import| import.item == item)?.target(db)
}

fn import_link(db: &Db, item: Item) -> Option<Link> {
    let quoted = item.source_map(db).range(Part::Name)?;
    let range = string_content(&item.text(db)[quoted], quoted)? + item.start(db);
    Some(Link { range, path: imported_file(db, item)?.path(db).clone(), kind: LinkKind::Import })
}

fn filestore_links(db: &Db, item: Item) -> Vec<Link> {
    let folder = item.file(db).path(db).parent().unwrap_or(Path::new(""));
    let link = |comment: &ast::LeadingComment| {
        let path = comment.filestore().filter(|path| !path.is_empty())?;
        let text = &item.text(db)[comment.range];
        let before = &text[..text.strip_suffix("*)")?.rfind(path)?];
        let start = item.start(db) + comment.range.start() + TextSize::of(before);
        let range = TextRange::at(start, TextSize::of(path));
        Some(Link { range, path: normalize(&folder.join(path)), kind: LinkKind::Filestore })
    };
    let comments = item.parse(db).definition().map(|it| ast::leading_comments(it.syntax()));
    comments.iter().flatten().filter_map(link).collect()
}
