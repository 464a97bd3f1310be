//! Inside `$…$`: variables, fields, constructors, types and the prelude.

use analysis::hir::{BinderId, Expr, Facet, Namespace, Part, Spec};
use analysis::types::{self, Member, Types};
use analysis::{Database, Db, File, Status, TextRange, TextSize, prelude};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::ast::{self, AstNode};
use syntax::{SyntaxKind as K, SyntaxNode};

use super::context::{Context, FILLER};
use super::{About, Candidate, CompletionKind, FIELD, Group, HELPER, MAX_COMPLETIONS};
use crate::navigation::{Symbol, SymbolKind};
use crate::sites::{Parses, item_at, sites_at};

const VARIABLE: CompletionKind = CompletionKind::Symbol(SymbolKind::Variable);
const CONSTRUCTOR: CompletionKind = CompletionKind::Symbol(SymbolKind::Constructor);
const BUILT_IN_TYPES: [&str; 12] = [
    "int",
    "float",
    "string",
    "bool",
    "char",
    "unit",
    "list",
    "option",
    "filepath",
    "file_info",
    "kind",
    "md",
];

/// The variables in scope, innermost first.
pub(super) fn variables(context: &Context) -> Vec<Candidate> {
    let binders = binders_by_start(context);
    let in_guard = context.token.parent_ancestors().any(|node| node.kind() == K::Guard);
    let (mut seen, mut all) = (FxHashSet::default(), Vec::new());
    let mut offer = |name: &str, binder: Option<BinderId>, facets: &[Facet], kind| {
        for &facet in facets {
            let label = format!("{name}{}", facet.suffix());
            let about = binder.map_or(About::text(None, None), |it| About::Variable(it, facet));
            let group = if facet == Facet::Value { Group::Fitting } else { Group::Defined };
            all.extend(
                seen.insert(label.clone()).then(|| Candidate::new(label, kind, group, about)),
            );
        }
    };
    for (node, child) in context.ancestors() {
        if node.kind() == K::WhereSpec && is_value(&child) {
            offer(
                "this",
                this(context),
                &[Facet::Value, Facet::Metadata, Facet::Attributes],
                VARIABLE,
            );
        }
        let (facets, kind): (&[Facet], _) = match node.kind() {
            K::DirSpec | K::RecordPads => (&[Facet::Value, Facet::Metadata], FIELD),
            K::RecordData | K::StructDef => (&[Facet::Value], FIELD),
            K::CheckedPads => (&[Facet::Value, Facet::Metadata], VARIABLE),
            K::ComprehensionSpec if in_guard => (&[Facet::Value, Facet::Attributes], VARIABLE),
            _ => (&[Facet::Value], VARIABLE),
        };
        for name in bound_names(&node, &child).into_iter().rev() {
            let binder = binders.get(&context.in_item(name.text_range().start())).copied();
            match name.parent().is_some_and(|it| it.kind() == K::LetEntry) {
                true => offer(&name.to_string(), binder, &[Facet::Value], VARIABLE),
                false => offer(&name.to_string(), binder, facets, kind),
            }
        }
    }
    all
}

/// Those that can be the path of a `name :: spec`. Where a spec may stand too, a field seldom is.
pub(super) fn path_variables(context: &Context) -> Vec<Candidate> {
    let mut all = variables(context);
    all.retain(|it| it.group == Group::Fitting);
    all.iter_mut().filter(|it| it.kind == FIELD).for_each(|it| it.group = Group::Library);
    all
}

/// The names that `node` binds for its `child`, in the order of the text.
fn bound_names(node: &SyntaxNode, child: &SyntaxNode) -> Vec<SyntaxNode> {
    let name = |node: SyntaxNode| ast::child::<ast::Name>(&node).map(|it| it.syntax().clone());
    let earlier = || node.children().take_while(|other| other != child);
    let in_value = is_value(child);
    let patterns = |node: &SyntaxNode| -> Vec<SyntaxNode> {
        ast::children::<ast::Pat>(node).flat_map(|it| pattern_names(it.syntax())).collect()
    };
    match node.kind() {
        K::DirSpec | K::RecordPads | K::RecordData | K::StructDef => {
            earlier().filter_map(name).collect()
        }
        K::SpecDef | K::PtypeDef | K::PdatatypeDef | K::TypeDef => {
            let list = ast::child::<ast::Parameters>(node);
            list.iter().flat_map(ast::Parameters::names).map(|it| it.syntax().clone()).collect()
        }
        K::ComprehensionSpec => {
            let in_clause = ast::Clause::cast(child.clone()).is_some();
            let clauses = node.children().take_while(|other| !in_clause || other != child);
            clauses.filter(|it| it.kind() == K::Generator).filter_map(name).collect()
        }
        K::CheckedPads | K::CheckedData if in_value => name(node.clone()).into_iter().collect(),
        K::FunExpr | K::Arm if ast::Pat::cast(child.clone()).is_none() => patterns(node),
        K::Binding if in_value && name(node.clone()).is_some() => patterns(node),
        K::LetExpr if in_value || ast::has_keyword(node, "rec") => {
            let bindings = node.children().filter(|it| it.kind() == K::Binding);
            bindings
                .flat_map(|it| name(it.clone()).map_or_else(|| patterns(&it), |it| vec![it]))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// An expression, or the `else` that holds one.
fn is_value(node: &SyntaxNode) -> bool {
    node.kind() == K::Else || ast::Expr::cast(node.clone()).is_some()
}

fn pattern_names(pattern: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    let is_pun = |node: &SyntaxNode| {
        ast::RecordPatField::cast(node.clone()).is_some_and(|field| field.pattern().is_none())
    };
    pattern.descendants().filter_map(move |node| match node.kind() {
        K::Name => Some(node),
        _ => node.first_child().filter(|_| is_pun(&node)),
    })
}

fn binders_by_start(context: &Context) -> FxHashMap<TextSize, BinderId> {
    let parts = context.item.into_iter().flat_map(|item| item.source_map(context.db).iter());
    let binder = |(part, range): (Part, TextRange)| match part {
        Part::Binder(binder) => Some((range.start(), binder)),
        _ => None,
    };
    parts.filter_map(binder).collect()
}

/// The `this` of the innermost `where` at the cursor.
fn this(context: &Context) -> Option<BinderId> {
    let (db, item) = (context.db, context.item?);
    let parts = item.source_map(db).parts_at(context.offset - context.start);
    parts.into_iter().find_map(|(part, _)| match part {
        Part::Spec(id) if let Spec::Where { this, .. } = item.body(db).specs[id] => Some(this),
        _ => None,
    })
}

/// The fields of the expression at `record`.
pub(super) fn fields(context: &Context, record: TextRange) -> Vec<Candidate> {
    let db = context.db;
    let filled = || {
        let (copy, file) = filled_copy(context);
        fields_in(&copy, file, record)
    };
    fields_in(db, context.file, record).or_else(filled).unwrap_or_default()
}

fn fields_in(db: &Db, file: File, record: TextRange) -> Option<Vec<Candidate>> {
    let item = item_at(db, file, record.start())?;
    let inner = record.checked_sub(item.start(db))?;
    let expr = item.source_map(db).iter().find_map(|(part, range)| match part {
        Part::Expr(id) if range == inner => Some(id),
        _ => None,
    })?;
    // In code that is not understood the words are there, but nothing reads a field of them.
    let mut exprs = item.body(db).exprs.iter();
    let (access, _) = exprs.find(|(_, it)| matches!(it, Expr::Field(of, _) if *of == expr))?;
    Some(members(db, Types::without_field(db, item, access).fields(expr), FIELD, Group::Fitting))
}

/// The sources with the made-up name at the cursor, for where the types need one: in a `.ml` file
/// `$f (r.)$` is host code that is not understood, and a pattern that is missing has no type.
fn filled_copy(context: &Context) -> (Database, File) {
    let db = context.db;
    let mut text = context.file.text(db).to_string();
    text.replace_range(std::ops::Range::<usize>::from(context.range), FILLER);
    let mut copy = db.empty_copy();
    let file = copy.set_file(context.file.path(db), context.file.kind(db), &text);
    copy.load_imports(|path| {
        let file = db.file(path).filter(|file| *file.status(db) == Status::Present);
        file.map(|file| file.text(db).to_string()).ok_or(Status::Unreadable(String::new()))
    });
    (copy, file)
}

pub(super) fn constructors(context: &Context) -> Vec<Candidate> {
    let all = context.item.map(|item| types::constructors(context.db, item)).unwrap_or_default();
    members(context.db, all, CONSTRUCTOR, Group::Library)
}

/// The constructors of the type that is matched, and of those the ones that no arm covers first.
pub(super) fn patterns(context: &Context) -> Vec<Candidate> {
    let mut all = matched_constructors(context).unwrap_or_default();
    let covered = covered_constructors(context).unwrap_or_default();
    all.sort_by_key(|it| covered.contains(&*it.label));
    let own: FxHashSet<_> = all.iter().map(|it| it.label.clone()).collect();
    all.extend(constructors(context).into_iter().filter(|it| !own.contains(&it.label)));
    all
}

fn matched_constructors(context: &Context) -> Option<Vec<Candidate>> {
    let (db, file) = filled_copy(context);
    let mut sites = sites_at(&db, file, context.range.start()).into_iter();
    let (site, _) = sites.find(|(site, _)| matches!(site.part, Part::Pat(_)))?;
    let all = Types::of(&db, site.item).part(site.part)?.constructors();
    Some(members(&db, all, CONSTRUCTOR, Group::Fitting))
}

/// Those that another arm takes whatever they hold. `None` inside a larger pattern.
fn covered_constructors(context: &Context) -> Option<FxHashSet<String>> {
    let is_own = |it: &SyntaxNode| matches!(it.kind(), K::Name | K::NamePat | K::OrPat);
    let arm = context.token.parent_ancestors().find(|it| !is_own(it)).and_then(ast::Arm::cast)?;
    let arms = arm.syntax().parent()?.children().filter_map(ast::Arm::cast);
    let patterns = arms.filter(|it| it.guard().is_none()).filter_map(|it| it.pattern());
    let choices = patterns.flat_map(|pattern| match pattern {
        ast::Pat::Or(it) => it.choices().collect(),
        _ => vec![pattern],
    });
    let covered = |pattern: ast::Pat| {
        let ast::Pat::Constructor(it) = pattern else { return None };
        let takes_all =
            matches!(it.argument(), None | Some(ast::Pat::Wildcard(_) | ast::Pat::Name(_)));
        takes_all.then_some(it.name()?.syntax().to_string())
    };
    Some(choices.filter_map(covered).collect())
}

fn members(db: &Db, all: Vec<Member>, kind: CompletionKind, group: Group) -> Vec<Candidate> {
    let parses = Parses::new(db);
    let candidate = |(index, member): (usize, Member)| {
        let site = member.site.filter(|_| index < MAX_COMPLETIONS);
        let documentation = site.and_then(|site| ast::documentation(&parses.declaration(site)?));
        let group = if member.site.is_some() { group.min(Group::Defined) } else { group };
        let documentation = documentation.or(member.documentation.map(Into::into));
        Candidate::new(
            member.name,
            kind,
            group,
            About::Text { detail: Some(member.ty), documentation },
        )
    };
    all.into_iter().enumerate().map(candidate).collect()
}

/// What the prelude has directly under `module`, which is empty or ends in a dot.
pub(super) fn prelude(context: &Context, module: &str) -> Vec<Candidate> {
    let module =
        module.strip_prefix("Stdlib.").or(module.strip_prefix("Forest.")).unwrap_or(module);
    let mut modules = FxHashSet::default();
    let candidate = |entry: prelude::Entry| {
        let name =
            entry.name.strip_prefix(module).filter(|it| it.starts_with(char::is_alphabetic))?;
        let (label, kind, about) = match name.split_once('.') {
            Some((inner, _)) if modules.insert(inner) => {
                (inner, CompletionKind::Module, About::text(None, None))
            }
            Some(_) => return None,
            None => (name, HELPER, About::text(Some(entry.signature), Some(entry.documentation))),
        };
        Some(Candidate::new(label, kind, Group::Library, about))
    };
    let dialect = context.region.into();
    prelude::entries().filter(|entry| entry.is_in(dialect)).filter_map(candidate).collect()
}

pub(super) fn type_names(context: &Context) -> Vec<Candidate> {
    let built_in =
        |name| Candidate::new(name, CompletionKind::Type, Group::Keyword, About::text(None, None));
    let mut all = Vec::from(BUILT_IN_TYPES.map(built_in));
    let both: &[&str] = &["_rep", "_md"];
    for (namespace, suffixes) in [
        (Namespace::Spec, both),
        (Namespace::Pads, both),
        (Namespace::Data, &[""]),
        (Namespace::Layout, &[""]),
    ] {
        for (name, item) in context.scope().visible(context.db, namespace) {
            all.extend(suffixes.iter().map(|suffix| {
                let about = About::Symbol(Symbol::Global(item, name.clone()));
                Candidate::new(
                    format!("{name}{suffix}"),
                    CompletionKind::Type,
                    Group::Defined,
                    about,
                )
            }));
        }
    }
    all
}
