//! The symbols of a file, and a search through those of all files.

use analysis::hir::Name;
use analysis::{Database, Db, File, FileRange, Item, TextRange, TextSize};
use syntax::ast::{self, AstNode};
use syntax::{Region, SyntaxKind as K, SyntaxNode, with_stack};

use super::{Symbol, SymbolKind, Workspace};

/// How many symbols a search returns.
pub const MAX_WORKSPACE_SYMBOLS: usize = 256;
/// Deeper fields are listed beside their parents, since clients limit how deep JSON may nest.
const MAX_DEPTH: usize = 32;
const DETAIL_WIDTH: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DocumentSymbol {
    /// Never empty.
    pub name: String,
    pub kind: SymbolKind,
    /// The start of its body, on one line.
    pub detail: String,
    pub range: TextRange,
    /// Inside `range`.
    pub name_range: TextRange,
    pub children: Vec<DocumentSymbol>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WorkspaceSymbol {
    pub name: String,
    pub kind: SymbolKind,
    /// The definition that holds a field or a constructor.
    pub container: Option<String>,
    pub location: FileRange,
}

pub fn document_symbols(db: &Db, file: File) -> Vec<DocumentSymbol> {
    let symbol = |item: Item| {
        let definition = item.parse(db).definition()?;
        describe(definition.syntax(), SymbolKind::of_item(db, item)?, item.start(db), 0)
    };
    own_items(db, file).filter_map(symbol).collect()
}

/// The items that are not host OCaml.
pub fn own_items(db: &Db, file: File) -> impl Iterator<Item = Item> {
    file.items(db).iter().copied().filter(|item| item.header(db).region != Region::Host)
}

fn describe(
    node: &SyntaxNode,
    kind: SymbolKind,
    start: TextSize,
    depth: usize,
) -> Option<DocumentSymbol> {
    let name = declared_name(node)?;
    let mut children = Vec::new();
    if depth < MAX_DEPTH {
        members(node, start, depth + 1, &mut children);
    }
    Some(DocumentSymbol {
        name: name.syntax().to_string(),
        kind,
        detail: detail(node),
        range: node.text_range() + start,
        name_range: name.range() + start,
        children,
    })
}

fn declared_name(node: &SyntaxNode) -> Option<ast::Name> {
    ast::child(node).or_else(|| ast::child::<ast::Binding>(node)?.name())
}

fn members(parent: &SyntaxNode, start: TextSize, depth: usize, out: &mut Vec<DocumentSymbol>) {
    for node in parent.children() {
        let member = match node.kind() {
            K::Field | K::PadsEntry | K::DataField | K::StructField => {
                describe(&node, SymbolKind::Field, start, depth)
            }
            K::LetEntry => describe(&node, SymbolKind::Variable, start, depth),
            K::Variant => describe(&node, SymbolKind::Constructor, start, depth),
            _ => None,
        };
        let is_entered = member.is_some() && depth < MAX_DEPTH;
        out.extend(member);
        if !is_entered {
            with_stack(|| members(&node, start, depth, out));
        }
    }
}

/// What follows the name of a definition or a field, on one line and cut short.
pub fn detail(node: &SyntaxNode) -> String {
    let name = declared_name(node).and_then(|name| name.syntax().last_token());
    let after = std::iter::successors(name, |token| token.next_token()).skip(1);
    let inside = after.take_while(|token| token.text_range().start() < node.text_range().end());
    let mut text = String::new();
    for token in inside {
        match token.text() {
            _ if token.kind().is_trivia() => {
                text.extend((!text.is_empty() && !text.ends_with(' ')).then_some(' '));
            }
            "=" | ":" | "is" | "of" if text.is_empty() => {}
            word if text.len() + word.len() > DETAIL_WIDTH => return text + "…",
            word => text.extend(word.chars().map(|c| if c.is_control() { ' ' } else { c })),
        }
    }
    text.trim_end_matches([' ', ';']).to_owned()
}

/// The best matches first. Fields and constructors count once there is a query.
pub fn workspace_symbols(db: &Database, query: &str) -> Vec<WorkspaceSymbol> {
    let query = query.trim();
    let mut found: Vec<(Closeness, Symbol)> = Vec::new();
    for item in Workspace::new(db).files().into_iter().flat_map(|file| own_items(db, file)) {
        let name = item.name(db);
        if name.is_empty() || SymbolKind::of_item(db, item).is_none() {
            continue;
        }
        found.extend(closeness(query, &name).map(|it| (it, Symbol::Global(item, name))));
        if query.is_empty() {
            continue;
        }
        for (id, binder) in item.body(db).binders.iter() {
            if SymbolKind::of_binder(binder.kind) != SymbolKind::Variable {
                found
                    .extend(closeness(query, &binder.name).map(|it| (it, Symbol::Local(item, id))));
            }
        }
    }
    found.sort_by_key(|(closeness, symbol)| (*closeness, matches!(symbol, Symbol::Local(..))));
    let describe = |(_, symbol): (_, Symbol)| WorkspaceSymbol {
        name: symbol.name(db).to_string(),
        kind: symbol.kind(db),
        container: matches!(symbol, Symbol::Local(..)).then(|| symbol.item().name(db).into()),
        location: symbol.locate(db),
    };
    found.into_iter().take(MAX_WORKSPACE_SYMBOLS).map(describe).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Closeness {
    Equal,
    Prefix,
    Inside,
    /// The query's letters stand in the name in order.
    Scattered,
}

/// How well `name` matches what was typed, ignoring case.
pub fn closeness(query: &str, name: &Name) -> Option<Closeness> {
    let (query, name) = (query.as_bytes(), name.as_bytes());
    let mut letters = name.iter();
    let is_scattered = query.iter().all(|want| letters.any(|it| it.eq_ignore_ascii_case(want)));
    is_scattered.then(|| match name[..query.len()].eq_ignore_ascii_case(query) {
        true if name.len() == query.len() => Closeness::Equal,
        true => Closeness::Prefix,
        _ if name.windows(query.len()).any(|it| it.eq_ignore_ascii_case(query)) => {
            Closeness::Inside
        }
        _ => Closeness::Scattered,
    })
}
