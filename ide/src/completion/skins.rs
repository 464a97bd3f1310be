//! Inside a skin: the fields and the shape of the node at the cursor, and the skins that fit it.

use analysis::Dialect;
use analysis::hir::{Def, Name, Namespace, Part, Spec};
use analysis::skin::{Matcher, SkinRef};
use analysis::skinned::subtrees;
use analysis::tree::{Shape, Tree};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::ast::{self, AstNode};
use syntax::{SyntaxKind as K, SyntaxNode};

use super::context::Context;
use super::{About, Candidate, CompletionKind, FIELD, Group, definitions, keywords};
use crate::navigation::{Symbol, Workspace, fields_of};

/// How many of the nodes at the cursor are looked at.
const MAX_NODES: usize = 64;
/// How many steps may go into finding which skins fit.
const FIT_STEPS: usize = 100_000;

pub(super) fn candidates(context: &Context, is_selector: bool) -> Vec<Candidate> {
    let nodes = nodes_at_cursor(context, is_selector);
    let mut all = selectors(&nodes);
    if is_selector {
        return all;
    }
    for field in &mut all {
        field.text = Some(format!("{}(_)", field.label));
        field.snippet = Some(format!("{}(${{1:_}})", field.label));
    }
    all.extend(shapes(&nodes));
    all.extend(keywords::candidates(context, keywords::SKIN));
    let holder = context.token.parent_ancestors().nth(2);
    let follows_at = holder.is_some_and(|it| it.kind() == K::ApplySpec);
    if follows_at && Dialect::from(context.region).parenthesizes_calls() {
        all.iter_mut().for_each(parenthesize_call);
    }
    let mut named = definitions::named(context, Namespace::Skin);
    rank_by_fit(context, &nodes, &mut named);
    let parts = if follows_at { [named, all] } else { [all, named] };
    parts.into_iter().flatten().collect()
}

/// OCaml Forest wants `s @ (x(…))`.
fn parenthesize_call(candidate: &mut Candidate) {
    for text in [&mut candidate.text, &mut candidate.snippet].into_iter().flatten() {
        if text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            *text = format!("({text})");
        }
    }
}

/// Starts from the nodes that the whole skin meets, and follows the text down to the cursor.
fn nodes_at_cursor(context: &Context, is_selector: bool) -> Vec<Tree> {
    let around: Vec<_> = context.ancestors().skip(usize::from(is_selector)).collect();
    let root = around.iter().position(|(node, _)| matches!(node.kind(), K::SkinDef | K::ApplySpec));
    let Some(root) = root else { return Vec::new() };
    let mut nodes = roots(context, &around[root].0).unwrap_or_default();
    for (skin, child) in around[..root].iter().rev() {
        let mut seen = FxHashSet::default();
        let inner = nodes.iter().flat_map(|tree| enter(skin, child, tree));
        nodes = inner.filter(|tree| seen.insert(tree.identity)).cloned().collect();
    }
    nodes.retain(|tree| !matches!(tree.seen().shape, Shape::Error));
    nodes.truncate(MAX_NODES);
    nodes
}

fn roots(context: &Context, holder: &SyntaxNode) -> Option<Vec<Tree>> {
    let (db, item) = (context.db, context.item?);
    if let Def::Skin(id) = item.body(db).def {
        let nodes = Workspace::new(db).nodes(SkinRef { item, id }, |_| true);
        return Some(nodes.into_iter().cloned().collect());
    }
    let at = ast::token(holder, K::At)?.text_range();
    let operand = item.body(db).specs.iter().find_map(|(id, spec)| match spec {
        Spec::Apply { spec, .. } if item.source_map(db).range(Part::At(id)) == Some(at) => {
            Some(spec)
        }
        _ => None,
    });
    Some(vec![subtrees(db, item).remove(operand?)?])
}

/// What `child`, a part of `skin`, meets when `skin` meets `tree`.
fn enter<'t>(skin: &SyntaxNode, child: &SyntaxNode, tree: &'t Tree) -> Vec<&'t Tree> {
    let shape = &tree.seen().shape;
    match (skin.kind(), shape) {
        (K::ListSkin, Shape::List { .. })
        | (K::OptionSkin, Shape::Option(_))
        | (K::MapSkin, Shape::List { .. } | Shape::Option(_) | Shape::Dir(_)) => {
            shape.children().collect()
        }
        (K::ListSkin | K::OptionSkin | K::MapSkin, _) => Vec::new(),
        (K::FieldSkin, _) => {
            let name = ast::child::<ast::NameRef>(skin).map(|it| it.syntax().to_string());
            let fields = fields_of(tree).iter().filter(|it| Some(&*it.name) == name.as_deref());
            fields.map(|field| &field.tree).collect()
        }
        (K::DirSkin, _) => {
            let before =
                ast::tokens(skin).filter(|it| it.text_range().end() <= child.text_range().start());
            let index = before.filter(|token| token.kind() == K::Comma).count();
            fields_of(tree).get(index).map(|field| &field.tree).into_iter().collect()
        }
        _ => vec![tree],
    }
}

/// The fields that every directory here has come first.
fn selectors(nodes: &[Tree]) -> Vec<Candidate> {
    let mut counts: FxHashMap<&Name, usize> = FxHashMap::default();
    let mut firsts = Vec::new();
    for tree in nodes {
        // `map(…)` is never a selector.
        for (index, field) in fields_of(tree).iter().enumerate().filter(|it| it.1.name != "map") {
            let count = counts.entry(&field.name).or_default();
            *count += 1;
            firsts.extend(
                Symbol::of_field(tree, index).filter(|_| *count == 1).map(|it| (&field.name, it)),
            );
        }
    }
    firsts.sort_by_key(|(name, _)| std::cmp::Reverse(counts[name]));
    let candidate = |(name, symbol): (&Name, _)| {
        Candidate::new(name.clone(), FIELD, Group::Fitting, About::Symbol(symbol))
    };
    firsts.into_iter().map(candidate).collect()
}

/// `{_, _}`, `[_]` or `_ option`, as the nodes call for.
fn shapes(nodes: &[Tree]) -> Vec<Candidate> {
    let mut seen = FxHashSet::default();
    let shape = |tree: &Tree| {
        let (open, holes, close, meaning) = match &tree.seen().shape {
            Shape::Dir(fields) => ("{", fields.len(), "}", "Goes into each field, in order."),
            Shape::List { .. } => ("[", 1, "]", "Goes into the items."),
            Shape::Option(_) => ("(", 1, " option)", "Goes into the option."),
            _ => return None,
        };
        let fill = |hole: fn(usize) -> String| {
            format!("{open}{}{close}", (1..=holes).map(hole).collect::<Vec<_>>().join(", "))
        };
        let text = Some(fill(|_| "_".into())).filter(|text| seen.insert(text.clone()))?;
        let label = if holes > 4 { format!("{{_, … {holes} entries}}") } else { text.clone() };
        let about = About::text(None, Some(meaning));
        let plain = Candidate::new(label, CompletionKind::Template, Group::Fitting, about);
        Some(Candidate {
            text: Some(text),
            snippet: Some(fill(|n| format!("${{{n}:_}}"))),
            ..plain
        })
    };
    nodes.iter().filter_map(shape).collect()
}

/// A skin that fits every node comes first, and one that fits none goes last. Once the steps are
/// spent, the rest keep their places.
fn rank_by_fit(context: &Context, nodes: &[Tree], skins: &mut [Candidate]) {
    let mut matcher = Matcher::new(context.db, FIT_STEPS);
    for skin in skins.iter_mut().filter(|it| it.group == Group::Defined && !nodes.is_empty()) {
        let About::Symbol(symbol) = &skin.about else { continue };
        let Some(root) = SkinRef::root(context.db, symbol.item()) else { continue };
        let fitting = nodes.iter().filter(|tree| matcher.has_type(tree, root.ty())).count();
        match fitting {
            _ if matcher.steps == 0 => return,
            0 => skin.group = Group::Unfit,
            _ if fitting == nodes.len() => skin.group = Group::Fitting,
            _ => {}
        }
    }
}
