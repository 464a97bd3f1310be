//! Completion. The syntax around the cursor says what may stand there; candidates are gathered
//! cheaply, and only the best are described.

mod context;
mod continuations;
#[cfg(test)]
mod data_tests;
mod definitions;
mod expressions;
mod keywords;
mod settings;
mod skins;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod typing_tests;

use std::cell::OnceCell;

use analysis::hir::{BinderId, Facet, Name, Namespace, Part};
use analysis::types::{Type, Types};
use analysis::{Database, File, TextRange, TextSize};
use context::{Context, Expected};
use syntax::{Edit, ast};

use crate::navigation::{Symbol, SymbolKind, closeness, detail};
use crate::sites::Parses;

/// How many completions are returned. Those that match what is typed are kept first.
pub const MAX_COMPLETIONS: usize = 120;
/// A shorter list is filled up with what does not match, for clients that forgive a typo.
const SHORT_LIST: usize = 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    /// One line: a type, or the start of a definition.
    pub detail: Option<String>,
    /// Plain text, in which only `` `code` `` is markup.
    pub documentation: Option<String>,
    /// What it replaces: on one line, and touching the cursor.
    pub range: TextRange,
    pub text: String,
    /// In place of `text`, for a client that knows LSP's snippets.
    pub snippet: Option<String>,
    /// Its place in the list, from 0.
    pub rank: usize,
    /// The import that it needs, in the same file.
    pub extra_edits: Vec<Edit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Keyword,
    /// A construct with holes to fill.
    Template,
    Symbol(SymbolKind),
    /// An OCaml module.
    Module,
    /// A type in an annotation.
    Type,
    File,
}

/// The best first. Which names of other files are offered depends on what is typed, so a client
/// should ask again as the word grows.
pub fn completions(db: &Database, file: File, offset: TextSize) -> Vec<Completion> {
    let Some(context) = Context::at(db, file, offset) else { return Vec::new() };
    let mut candidates = gather(&context);
    candidates.sort_by_cached_key(|it| {
        let closeness = closeness(context.typed, &it.label);
        (closeness.is_none(), it.group, closeness)
    });
    let matching = candidates.partition_point(|it| closeness(context.typed, &it.label).is_some());
    candidates.truncate(matching.clamp(SHORT_LIST, MAX_COMPLETIONS));
    let describer = Describer {
        context: &context,
        parses: Parses::new(db),
        types: OnceCell::new(),
        lacks_arguments: definitions::lacks_arguments(&context),
    };
    let finish = |(rank, it): (usize, Candidate)| describer.finish(it, rank);
    candidates.into_iter().enumerate().map(finish).collect()
}

fn gather(context: &Context) -> Vec<Candidate> {
    let named = |namespace| definitions::named(context, namespace);
    let parts = match &context.expected {
        Expected::Words(words) => vec![keywords::candidates(context, words)],
        Expected::Import { is_quoted } => vec![definitions::paths(context, *is_quoted)],
        Expected::Name(namespace) => vec![named(*namespace)],
        Expected::Spec => vec![
            expressions::path_variables(context),
            named(Namespace::Spec),
            keywords::candidates(context, &keywords::at_spec(context)),
        ],
        Expected::Skin { is_selector } => vec![skins::candidates(context, *is_selector)],
        Expected::Test => vec![
            keywords::candidates(context, keywords::TEST),
            named(Namespace::Pads),
            named(Namespace::Layout),
            keywords::candidates(context, &keywords::leaves(context, Namespace::Pads)),
        ],
        Expected::Data => {
            vec![named(Namespace::Data), keywords::candidates(context, keywords::DATA)]
        }
        Expected::Setting => Vec::from_iter(settings::candidates(context)),
        Expected::Argument => vec![expressions::variables(context), named(Namespace::Helper)],
        Expected::Pads => {
            vec![keywords::candidates(context, keywords::PADS), named(Namespace::Pads)]
        }
        Expected::Term => vec![named(Namespace::Layout), definitions::primitives()],
        Expected::PathName => vec![expressions::path_variables(context), named(Namespace::Helper)],
        Expected::Value => vec![
            expressions::variables(context),
            named(Namespace::Helper),
            keywords::candidates(context, keywords::EXPRESSION),
            expressions::constructors(context),
            expressions::prelude(context, ""),
        ],
        Expected::InModule(module) => vec![expressions::prelude(context, module)],
        Expected::RecordField(record) => vec![expressions::fields(context, *record)],
        Expected::Pattern => vec![expressions::patterns(context)],
        Expected::Annotation => vec![expressions::type_names(context)],
    };
    let joined = |mut all: Vec<_>, mut more| {
        all.append(&mut more);
        all
    };
    parts.into_iter().reduce(joined).unwrap_or_default()
}

/// Earlier groups come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    /// Made for this place: a variable, a field, a skin that fits.
    Fitting,
    Defined,
    Keyword,
    Library,
    /// A skin that does not fit here.
    Unfit,
    Unimported,
}

struct Candidate {
    label: Name,
    kind: CompletionKind,
    group: Group,
    /// `None` for the label.
    text: Option<String>,
    snippet: Option<String>,
    about: About,
    import: Option<(File, Edit)>,
}

/// Where a candidate's detail and documentation come from.
enum About {
    Text {
        detail: Option<String>,
        documentation: Option<String>,
    },
    Symbol(Symbol),
    /// In the cursor's own definition.
    Variable(BinderId, Facet),
}

impl About {
    fn text(detail: Option<&str>, documentation: Option<&str>) -> About {
        About::Text { detail: detail.map(Into::into), documentation: documentation.map(Into::into) }
    }
}

impl Candidate {
    fn new(label: impl Into<Name>, kind: CompletionKind, group: Group, about: About) -> Candidate {
        Candidate {
            label: label.into(),
            kind,
            group,
            text: None,
            snippet: None,
            about,
            import: None,
        }
    }
}

const HELPER: CompletionKind = CompletionKind::Symbol(SymbolKind::Helper);
const FIELD: CompletionKind = CompletionKind::Symbol(SymbolKind::Field);

/// A definition's detail and documentation, kept so that each completion need not parse them all.
#[salsa::tracked]
fn summary(db: &dyn salsa::Database, item: analysis::Item) -> (Option<String>, Option<String>) {
    let Some(definition) = item.parse(db).definition() else { return (None, None) };
    let node = ast::AstNode::syntax(&definition);
    (Some(detail(node)).filter(|it| !it.is_empty()), ast::documentation(node))
}

/// Works out what is shown beside the candidates that are kept.
struct Describer<'a> {
    context: &'a Context<'a>,
    parses: Parses<'a>,
    types: OnceCell<Types<'a>>,
    lacks_arguments: bool,
}

impl<'a> Describer<'a> {
    fn finish(&self, candidate: Candidate, rank: usize) -> Completion {
        let Candidate { label, kind, text, snippet, about, import, .. } = candidate;
        let snippet = snippet.or_else(|| match &about {
            About::Symbol(Symbol::Global(item, name)) if self.lacks_arguments => {
                definitions::call(self.context, name, *item)
            }
            _ => None,
        });
        let (mut detail, documentation) = match about {
            About::Text { detail, documentation } => (detail, documentation),
            About::Symbol(symbol) => self.symbol(&symbol, kind),
            About::Variable(binder, facet) => self.variable(binder, facet, kind),
        };
        if let Some((file, _)) = import {
            let rest = detail.map(|detail| format!(" {detail}")).unwrap_or_default();
            detail = Some(format!("(imports {}){rest}", file.name(self.context.db)));
        }
        Completion {
            text: text.unwrap_or_else(|| label.to_string()),
            label: label.into(),
            kind,
            detail,
            documentation,
            range: self.context.range,
            snippet,
            rank,
            extra_edits: import.into_iter().map(|(_, edit)| edit).collect(),
        }
    }

    fn types(&self) -> Option<&Types<'a>> {
        let item = self.context.item?;
        Some(self.types.get_or_init(|| Types::of(self.context.db, item)))
    }

    fn symbol(&self, symbol: &Symbol, kind: CompletionKind) -> (Option<String>, Option<String>) {
        if let Symbol::Global(item, _) = symbol
            && kind != HELPER
        {
            return summary(self.context.db, *item).clone();
        }
        let node = self.parses.declaration(symbol.site());
        let detail = match symbol {
            Symbol::Global(item, name) if kind == HELPER => {
                self.types().and_then(|types| types.helper(*item, name)).map(Type::line)
            }
            _ => node.as_ref().map(detail).filter(|it| !it.is_empty()),
        };
        (detail, node.as_ref().and_then(ast::documentation))
    }

    fn variable(
        &self,
        binder: BinderId,
        facet: Facet,
        kind: CompletionKind,
    ) -> (Option<String>, Option<String>) {
        let ty = self.types().and_then(|types| types.binder(binder, facet));
        let field = self.context.item.filter(|_| kind == FIELD);
        let node = field.and_then(|item| self.parses.declaration(item.site(Part::Binder(binder))));
        (ty.map(Type::line), node.as_ref().and_then(ast::documentation))
    }
}
