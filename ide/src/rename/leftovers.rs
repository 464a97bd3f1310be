//! Text that is not understood well enough to be edited, and that may use the old name.

use analysis::{File, FileRange, Item, TextRange, TextSize};
use rustc_hash::FxHashSet;
use syntax::outline::ItemKind;
use syntax::{Region, SyntaxKind as K, SyntaxNode, SyntaxToken, parse_item};

use super::{ReadInterface, Rename, place, place_in, place_of};
use crate::navigation::{SymbolKind, mentions, own_items, significant_tokens};

/// What OCaml Forest adds to a spec's name, to name what it generates.
pub const SPEC_SUFFIXES: &[&str] = &["_rep", "_md", "_load", "_new", "_newRec", "_manifest"];
/// Likewise for OCaml PADS.
const PADS_SUFFIXES: &[&str] = &[
    "_rep",
    "_md",
    "_parse",
    "_parse_state",
    "_default_rep",
    "_default_md",
    "_manifest",
    "_to_string",
    "_to_buffer",
];

pub(super) fn check(rename: &Rename, read_interface: ReadInterface) -> Result<(), String> {
    let db = rename.db;
    let own = rename.symbol.item();
    let edited =
        rename.mentions.iter().map(|it| FileRange { file: it.item.file(db), range: it.range });
    let search = Search { rename, kind: rename.symbol.kind(db), edited: edited.collect() };
    if search.kind == SymbolKind::Variable {
        return search.in_item(own);
    }
    let dependents = rename.workspace.dependents(own.file(db));
    let module = module_name(rename);
    for file in rename.workspace.files() {
        let text = file.text(db);
        let may_see = dependents.contains(&file)
            || file.kind(db).is_hosted() && module.as_ref().is_some_and(|it| text.contains(it));
        if may_see {
            if file.kind(db).is_hosted() {
                search.in_host(file)?;
                if let Some(interface) = read_interface(&file.path(db).with_extension("mli")) {
                    let whole = TextRange::up_to(TextSize::of(&interface));
                    search.in_code(&format!("{}i", file.name(db)), &interface, whole)?;
                }
            }
            let mut items = own_items(db, file).filter(|it| it.text(db).contains(&*rename.old));
            items.try_for_each(|item| search.in_item(item))?;
        }
    }
    Ok(())
}

/// What other OCaml files call the one that defines the symbol.
fn module_name(rename: &Rename) -> Option<String> {
    let file = rename.symbol.item().file(rename.db);
    let stem = file.path(rename.db).file_stem()?.to_str()?;
    let first = stem.chars().next().filter(|_| file.kind(rename.db).is_hosted())?;
    Some(format!("{}{}", first.to_ascii_uppercase(), &stem[first.len_utf8()..]))
}

struct Search<'a> {
    rename: &'a Rename<'a>,
    kind: SymbolKind,
    edited: FxHashSet<FileRange>,
}

impl Search<'_> {
    fn in_host(&self, file: File) -> Result<(), String> {
        let (db, mut start) = (self.rename.db, TextSize::new(0));
        let (text, blocks) = (file.text(db), &file.placement(db).blocks);
        let end = TextRange::empty(TextSize::of(&**text));
        for block in blocks.iter().map(|block| block.range).chain([end]) {
            self.in_code(&file.name(db), text, TextRange::new(start, block.start()))?;
            start = block.end();
        }
        Ok(())
    }

    /// `range` of the file `name` is plain OCaml.
    fn in_code(&self, name: &str, text: &str, range: TextRange) -> Result<(), String> {
        let Rename { old, new, .. } = self.rename;
        for word in words(&parse_item(&text[range], ItemKind::Stray, Region::Host).root()) {
            let harm = match [old, new].map(|name| self.is_generated(&word, name)) {
                [true, _] => "and would be left with the old name",
                [_, true] => "which the new name could capture",
                _ => continue,
            };
            let at = place_in(name, text, range.start() + word.token.text_range().start());
            return Err(format!("the OCaml code at {at} uses `{}`, {harm}", word.token));
        }
        Ok(())
    }

    fn in_item(&self, item: Item) -> Result<(), String> {
        let (db, old) = (self.rename.db, &self.rename.old);
        let (file, start) = (item.file(db), item.start(db));
        let locate = |token: &SyntaxToken| FileRange { file, range: token.text_range() + start };
        let mut walk = item.parse(db).root().preorder();
        while let Some(event) = walk.next() {
            let syntax::WalkEvent::Enter(node) = event else { continue };
            let is_edited = |word: &Word| self.edited.contains(&locate(&word.token));
            let is_left = |word: &&Word| match node.kind() {
                K::Error => word.is_form_of(old, &["", "_md", "_att", "_rep"]),
                K::OpaqueExpr if is_edited(word) => word.may_not_be_a_use,
                K::OpaqueExpr => self.is_generated(word, old),
                // Fields and constructors here go by their types.
                _ if matches!(self.kind, SymbolKind::Field | SymbolKind::Constructor) => false,
                _ => file.kind(db).is_hosted() && !is_edited(word) && self.is_generated(word, old),
            };
            let is_code = matches!(node.kind(), K::Error | K::OpaqueExpr | K::QuoteExpr);
            if let Some(word) = is_code.then(|| words(&node)).iter().flatten().find(is_left) {
                let (at, word) = (place(db, locate(&word.token)), word.token.text());
                return Err(match node.kind() {
                    K::Error => format!("`{word}` at {at} follows a syntax error; mend that first"),
                    _ => format!(
                        "the OCaml code at {at} uses `{word}` in a way that cannot be renamed safely"
                    ),
                });
            }
            if matches!(node.kind(), K::Error | K::OpaqueExpr) {
                walk.skip_subtree();
            }
        }
        self.unknown_labels(item)
    }

    /// An `r.x` whose record is not known may be the field that is renamed.
    fn unknown_labels(&self, item: Item) -> Result<(), String> {
        let Rename { db, workspace, old, .. } = self.rename;
        if !matches!(self.kind, SymbolKind::Field | SymbolKind::Constructor) {
            return Ok(());
        }
        let unknown = mentions(*db, item).into_iter().find(|mention| {
            let has_name = matches!(mention.text(*db).strip_prefix(&**old), Some("" | "_md"));
            has_name && workspace.is_unknown_member(mention)
        });
        unknown.map_or(Ok(()), |mention| {
            let (word, at) = (mention.text(*db), place_of(*db, &mention));
            Err(format!(
                "the type that `{word}` at {at} belongs to is not known; annotate it first"
            ))
        })
    }

    /// Whether a word of OCaml may be one that the compiler makes from `name`.
    fn is_generated(&self, word: &Word, name: &str) -> bool {
        match self.kind {
            SymbolKind::Spec => !word.is_label && word.is_form_of(name, SPEC_SUFFIXES),
            SymbolKind::PadsType | SymbolKind::PadsDatatype => {
                !word.is_label && word.is_form_of(name, PADS_SUFFIXES)
            }
            SymbolKind::Field => word.is_label && word.is_form_of(name, &["", "_md"]),
            SymbolKind::Constructor => !word.is_module && word.is_form_of(name, &["", "_md"]),
            _ => false,
        }
    }
}

/// A word of OCaml, with what its neighbours say about it.
struct Word {
    token: SyntaxToken,
    /// A record's field: `r.x`, `r.M.x`, `{ x = … }` or `{ x; _ }`.
    is_label: bool,
    is_module: bool,
    /// It is a label, the `x` of `~x`, or stands where a variable may be bound.
    may_not_be_a_use: bool,
}

impl Word {
    fn is_form_of(&self, name: &str, suffixes: &[&str]) -> bool {
        self.token.text().strip_prefix(name).is_some_and(|suffix| suffixes.contains(&suffix))
    }
}

fn words(code: &SyntaxNode) -> Vec<Word> {
    let tokens = significant_tokens(code);
    let token = |at: Option<usize>| at.and_then(|at| tokens.get(at));
    let text = |at: Option<usize>| token(at).map_or("", |token| token.text());
    let (mut words, mut brackets) = (Vec::new(), Vec::new());
    // How many brackets were open where the current pattern began.
    let mut pattern: Option<usize> = None;
    // Where the modules before the current token start.
    let mut path_start = 0_usize;
    for (at, own) in tokens.iter().enumerate() {
        let follows_module = text(at.checked_sub(1)) == "."
            && token(at.checked_sub(2)).is_some_and(|it| it.kind() == K::UpperIdent);
        if own.kind() != K::Dot && !follows_module {
            path_start = at;
        }
        match own.text() {
            "(" | "[" | "{" => brackets.push(own.kind()),
            ")" | "]" | "}" => drop(brackets.pop()),
            "fun" | "function" | "let" | "and" | "for" | "|" => {
                pattern = pattern.or(Some(brackets.len()))
            }
            "with" if brackets.last() != Some(&K::LBrace) => pattern = Some(brackets.len()),
            "->" | "=" | "when" | "in" => pattern = pattern.filter(|&depth| depth < brackets.len()),
            _ if matches!(own.kind(), K::Ident | K::UpperIdent) => {
                let (before, after) = (text(path_start.checked_sub(1)), text(Some(at + 1)));
                let is_entry = brackets.last() == Some(&K::LBrace)
                    && matches!(before, "{" | ";" | "with")
                    && matches!(after, "=" | ":" | ";" | "}");
                let is_label = before == "." || is_entry;
                let may_not_be_a_use =
                    is_label || pattern.is_some() || before.ends_with(['~', '?', '#']);
                words.push(Word {
                    token: own.clone(),
                    is_label,
                    is_module: after == ".",
                    may_not_be_a_use,
                });
            }
            _ => {}
        }
    }
    words
}
