//! Definitions, references, calls, symbols, folding, selection and links.

mod calls;
mod generated;
mod meetings;
mod members;
mod mentions;
mod outline;
mod ranges;
mod symbol;
#[cfg(test)]
mod tests;
mod type_definition;
mod workspace;

use analysis::hir::{Part, Skin};
use analysis::skin::SkinRef;
use analysis::{Database, File, FileRange, TextRange, TextSize};
pub use calls::{Call, Callable, callables_at, find_callable, incoming_calls, outgoing_calls};
pub(super) use meetings::fields_of;
pub use meetings::{Meeting, meetings};
pub(super) use mentions::{Mention, Role, mention_at, mentions};
pub use outline::{
    DocumentSymbol, MAX_WORKSPACE_SYMBOLS, WorkspaceSymbol, document_symbols, workspace_symbols,
};
pub(super) use outline::{closeness, detail, own_items};
pub use ranges::{Fold, FoldKind, Link, LinkKind, folding_ranges, links, selection_ranges};
pub(super) use symbol::Symbol;
pub use symbol::SymbolKind;
use syntax::outline::ItemKind;
use syntax::{SyntaxNode, SyntaxToken};
pub use type_definition::type_definition;
pub(super) use workspace::Workspace;

use crate::sites::{Parses, sites_at};

/// Where the thing at the cursor is defined.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definitions {
    /// What was asked about, in the cursor's file.
    pub origin: TextRange,
    /// Never empty.
    pub targets: Vec<Destination>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Destination {
    /// The name. For an imported file, its start.
    pub name: FileRange,
    /// All of the definition or field, which holds `name`.
    pub whole: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Highlight {
    pub range: TextRange,
    pub is_declaration: bool,
}

pub fn definition(db: &Database, file: File, offset: TextSize) -> Option<Definitions> {
    let generated = || {
        let (origin, item) = generated::generator_at(db, file, offset)?;
        Some((origin, vec![Symbol::Global(item, item.name(db))]))
    };
    let found = Workspace::new(db).symbols_at(file, offset).or_else(generated);
    let Some((origin, symbols)) = found else {
        return imported_file(db, file, offset);
    };
    let parses = Parses::new(db);
    let targets = symbols.iter().map(|symbol| destination(&parses, symbol)).collect();
    Some(Definitions { origin, targets })
}

fn imported_file(db: &Database, file: File, offset: TextSize) -> Option<Definitions> {
    let (site, origin) = sites_at(db, file, offset).into_iter().next()?;
    let is_path = site.item.kind(db) == ItemKind::Import && site.part == Part::Name;
    let file = ranges::imported_file(db, site.item).filter(|_| is_path)?;
    let whole = TextRange::default();
    let targets = vec![Destination { name: FileRange { file, range: whole }, whole }];
    Some(Definitions { origin, targets })
}

fn destination(parses: &Parses, symbol: &Symbol) -> Destination {
    let db = parses.db;
    let (name, item) = (symbol.locate(db), symbol.item());
    let whole = parses.declaration(symbol.site()).map(|node| node.text_range());
    let whole = whole.map_or(name.range, |whole| name.range.cover(whole + item.start(db)));
    Destination { name, whole }
}

/// By path and position. Uses in host OCaml are left to OCaml's own tools.
pub fn references(
    db: &Database,
    file: File,
    offset: TextSize,
    with_declaration: bool,
) -> Vec<FileRange> {
    let workspace = Workspace::new(db);
    let Some((_, symbols)) = workspace.symbols_at(file, offset) else { return Vec::new() };
    let mentions = workspace.mentions_of(&symbols, &workspace.connected(file)).into_iter();
    let wanted = mentions.filter(|mention| with_declaration || !mention.is_declaration());
    let mut found: Vec<FileRange> =
        wanted.map(|it| FileRange { file: it.item.file(db), range: it.range }).collect();
    let in_host = symbols.iter().filter(|symbol| with_declaration && symbol.is_in_host(db));
    found.extend(in_host.map(|symbol| symbol.locate(db)));
    found.sort_by_cached_key(|at| (at.file.path(db), at.range.start()));
    found
}

/// The mentions in this file of the name at the cursor.
pub fn highlights(db: &Database, file: File, offset: TextSize) -> Vec<Highlight> {
    let workspace = Workspace::new(db);
    let Some((_, symbols)) = workspace.symbols_at(file, offset) else { return Vec::new() };
    let mentions = workspace.mentions_of(&symbols, &[file]).into_iter();
    mentions.map(|it| Highlight { range: it.range, is_declaration: it.is_declaration() }).collect()
}

impl Workspace<'_> {
    /// What the name at the cursor stands for; off a name, the field of the nearest `{…}` entry.
    fn symbols_at(&self, file: File, offset: TextSize) -> Option<(TextRange, Vec<Symbol>)> {
        let found = match mention_at(self.db, file, offset) {
            Some(mention) => Some((mention.range, self.meanings(&mention))),
            None => self.entry_at(file, offset),
        };
        found.filter(|(_, symbols)| !symbols.is_empty())
    }

    fn entry_at(&self, file: File, offset: TextSize) -> Option<(TextRange, Vec<Symbol>)> {
        sites_at(self.db, file, offset).into_iter().find_map(|(site, range)| {
            let Part::Skin(entry) = site.part else { return None };
            let holds = |skin: &Skin| matches!(skin, Skin::Dir(all) if all.contains(&entry));
            let (id, _) = site.item.body(self.db).skins.iter().find(|(_, skin)| holds(skin))?;
            Some((range, self.entry_fields(SkinRef { item: site.item, id }, entry)))
        })
    }

    /// The mentions in `files`, outside host OCaml, of any of `symbols`.
    pub(super) fn mentions_of(&self, symbols: &[Symbol], files: &[File]) -> Vec<Mention> {
        let db = self.db;
        let wanted: rustc_hash::FxHashSet<&Symbol> = symbols.iter().collect();
        let names: rustc_hash::FxHashSet<&str> = symbols.iter().map(|it| &**it.name(db)).collect();
        let has_name = |text: &str| names.iter().any(|name| text.contains(name));
        let is_name = |word: &str| {
            let stems = ["", "_md", "_att", "_rep"].map(|suffix| word.strip_suffix(suffix));
            stems.into_iter().flatten().any(|stem| names.contains(stem))
        };
        let only_item = match symbols {
            [symbol] if symbol.kind(db) == SymbolKind::Variable => Some(symbol.item()),
            _ => None,
        };
        let files = files.iter().filter(|file| has_name(file.text(db)));
        let items = files.flat_map(|&file| own_items(db, file));
        items
            .filter(|&item| only_item.is_none_or(|only| only == item) && has_name(item.text(db)))
            .flat_map(|item| mentions(db, item))
            .filter(|mention| is_name(mention.text(db)))
            .filter(|mention| self.meanings(mention).iter().any(|it| wanted.contains(it)))
            .collect()
    }
}

pub(super) fn significant_tokens(node: &SyntaxNode) -> Vec<SyntaxToken> {
    let tokens = node.descendants_with_tokens().filter_map(|element| element.into_token());
    tokens.filter(|token| !token.kind().is_trivia()).collect()
}
