//! The names in a definition's text, and what each stands for.

use analysis::hir::{Body, Expr, Name, Namespace, Part, Pat, Skin, SkinId};
use analysis::names::{Scope, Target, resolve};
use analysis::skin::SkinRef;
use analysis::{Db, File, Item, TextRange, TextSize};
use syntax::SyntaxKind as K;
use syntax::ast::{self, AstNode};
use syntax::outline::ItemKind;

use super::{Symbol, Workspace, fields_of};

/// One name in the text.
#[derive(Clone, Debug)]
pub struct Mention {
    pub item: Item,
    /// In the file. The whole word: for a field `x`, it may be `x_md`.
    pub range: TextRange,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declaration(Part),
    Use(Part),
    /// A type's name in an annotation, such as `n_rep`.
    Annotation,
}

impl Mention {
    pub fn text<'db>(&self, db: &'db Db) -> &'db str {
        &self.item.file(db).text(db)[self.range]
    }

    pub fn is_declaration(&self) -> bool {
        matches!(self.role, Role::Declaration(_))
    }
}

/// In the order of the text. In the pattern `{ x }`, the field comes before the variable.
pub fn mentions(db: &Db, item: Item) -> Vec<Mention> {
    let (body, map, start) = (item.body(db), item.source_map(db), item.start(db));
    let mut found = Vec::new();
    for (part, range) in map.iter() {
        let (range, role) = match part {
            Part::Name if matches!(item.kind(db), ItemKind::Import | ItemKind::Helper) => continue,
            Part::Name | Part::Binder(_) => (range, Role::Declaration(part)),
            Part::Ref(_) | Part::Expr(_) if is_argument_label(item.text(db), range) => continue,
            Part::Ref(_) | Part::Selector(_) | Part::Label(_) | Part::PatLabel(..) => {
                (range, Role::Use(part))
            }
            Part::Expr(id) if matches!(body.exprs[id], Expr::Local(..)) => (range, Role::Use(part)),
            // Each side of an or-pattern binds the variable again.
            Part::Pat(id) => {
                let (Pat::Bind(binder) | Pat::Alias(_, binder)) = body.pats[id] else { continue };
                let length = TextSize::of(&*body.binders[binder].name);
                let name = TextRange::at(range.end() - length, length);
                if map.range(Part::Binder(binder)) == Some(name) {
                    continue;
                }
                (name, Role::Declaration(Part::Binder(binder)))
            }
            _ => continue,
        };
        found.push(Mention { item, range: range + start, role });
    }
    let annotation = |range| Mention { item, range: range + start, role: Role::Annotation };
    found.extend(annotated_names(db, item, body).into_iter().map(annotation));
    found.sort_by_key(|mention| (mention.range.start(), mention.is_declaration()));
    found
}

/// The mention at the cursor; of a `{ x }`, the variable. At a word's end the word still counts.
pub fn mention_at(db: &Db, file: File, offset: TextSize) -> Option<Mention> {
    let mut all = mentions(db, crate::sites::item_at(db, file, offset)?);
    all.retain(|mention| mention.range.contains_inclusive(offset));
    let is_word = |it: &Mention| it.text(db).starts_with(|c: char| c.is_alphabetic() || c == '_');
    all.into_iter().max_by_key(is_word)
}

/// The `f` of `~f:`, in host code that is not understood.
fn is_argument_label(text: &str, range: TextRange) -> bool {
    let after = &text[range.end().into()..];
    text[..range.start().into()].ends_with(['~', '?'])
        && after.starts_with(':')
        && !after.starts_with("::")
}

/// Annotations have no parts of their own, so their names come from the syntax tree.
fn annotated_names(db: &Db, item: Item, body: &Body) -> Vec<TextRange> {
    let has_annotation = body.exprs.values().any(|expr| matches!(expr, Expr::Annotated(..)))
        || body.pats.values().any(|pat| matches!(pat, Pat::Annotated(..)));
    if !has_annotation {
        return Vec::new();
    }
    let names = item.parse(db).root().descendants().filter_map(ast::NameAnnotation::cast);
    let is_understood = |name: &ast::NameAnnotation| {
        name.qualifier().is_none() && name.syntax().ancestors().all(|it| it.kind() != K::OpaqueExpr)
    };
    names.filter(is_understood).filter_map(|it| Some(it.name()?.range())).collect()
}

impl Workspace<'_> {
    /// Empty for an unknown or built-in name. A selector may mean a field of several specs.
    pub fn meanings(&self, mention: &Mention) -> Vec<Symbol> {
        let (db, item) = (self.db, mention.item);
        let (Role::Declaration(part) | Role::Use(part)) = mention.role else {
            return annotated_type(db, item, mention.text(db));
        };
        let body = item.body(db);
        match part {
            Part::Name => vec![Symbol::Global(item, mention.text(db).into())],
            Part::Binder(binder) => vec![Symbol::of_binder(db, item, binder)],
            Part::Ref(id) => globals(&resolve(db, item)[id], &body.refs[id].name),
            Part::Expr(id) => match body.exprs[id] {
                Expr::Local(binder, _) => vec![Symbol::Local(item, binder)],
                _ => Vec::new(),
            },
            Part::Selector(id) => self.selected_fields(SkinRef { item, id }),
            _ => self.member(item.site(part)).into_iter().collect(),
        }
    }

    fn selected_fields(&self, skin: SkinRef) -> Vec<Symbol> {
        let Skin::Field(name, _) = skin.get(self.db) else { return Vec::new() };
        let index = |tree: &_| fields_of(tree).iter().position(|field| field.name == *name);
        let nodes = self.nodes(skin, |tree| index(tree).is_some()).into_iter();
        distinct(nodes.filter_map(|tree| Symbol::of_field(tree, index(tree)?)))
    }

    /// The fields that `entry` of the `{…}` at `skin` stands for.
    pub fn entry_fields(&self, skin: SkinRef, entry: SkinId) -> Vec<Symbol> {
        let Skin::Dir(entries) = skin.get(self.db) else { return Vec::new() };
        let index = entries.iter().position(|&other| other == entry);
        let nodes = self.directories(skin, entries.len()).into_iter();
        distinct(nodes.filter_map(|tree| Symbol::of_field(tree, index?)))
    }
}

fn distinct(symbols: impl Iterator<Item = Symbol>) -> Vec<Symbol> {
    let mut seen = rustc_hash::FxHashSet::default();
    symbols.filter(|symbol| seen.insert(symbol.clone())).collect()
}

fn globals(target: &Target, name: &Name) -> Vec<Symbol> {
    let items = match target {
        Target::Item(item) => std::slice::from_ref(item),
        Target::Ambiguous(offers) => offers,
        Target::Unknown => &[],
    };
    items.iter().map(|&item| Symbol::Global(item, name.clone())).collect()
}

/// `n_rep` and `n_md` name a spec's or a PADS type's types.
fn annotated_type(db: &Db, item: Item, word: &str) -> Vec<Symbol> {
    let stem = word.strip_suffix("_rep").or(word.strip_suffix("_md"));
    let generated = stem.into_iter().flat_map(|it| [(Namespace::Spec, it), (Namespace::Pads, it)]);
    let lookup = |(namespace, name): (Namespace, &str)| {
        globals(&Scope::of(db, item).lookup(db, namespace, &name.into()), &name.into())
    };
    let candidates =
        [(Namespace::Data, word)].into_iter().chain(generated).chain([(Namespace::Layout, word)]);
    candidates.map(lookup).find(|found| !found.is_empty()).unwrap_or_default()
}
