//! All that loading a spec depends on, so that a result from disk can be kept while it holds.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::Item;
use crate::diagnostics::check;
use crate::hir::{Body, body};
use crate::names::{Resolution, resolve};
use crate::problem::Severity;
use crate::skinned::definition;
use crate::tree::Tree;

/// Equal ingredients load alike. Comments and spacing are not among them.
#[derive(Debug, PartialEq, Eq)]
pub struct Ingredients {
    tree: Tree,
    definitions: Vec<(Item, Arc<Body>, Resolution)>,
}

/// `None` if `item` is no spec, or if it or anything that it uses has an error.
#[salsa::tracked(returns(as_ref))]
pub fn ingredients(db: &dyn salsa::Database, item: Item) -> Option<Arc<Ingredients>> {
    let tree = definition(db, item).map(|it| it.tree.clone()).filter(|tree| !tree.has_error)?;
    let mut definitions = Vec::new();
    let (mut pending, mut seen) = (vec![item], FxHashSet::from_iter([item]));
    while let Some(next) = pending.pop() {
        let body = body(db, next);
        if body.broken || check(db, next).iter().any(|it| it.severity == Severity::Error) {
            return None;
        }
        let used = body.refs.iter().filter_map(|(id, _)| next.target(db, id));
        pending.extend(used.filter(|&used| seen.insert(used)));
        definitions.push((next, body.clone(), resolve(db, next).clone()));
    }
    Some(Arc::new(Ingredients { tree, definitions }))
}
