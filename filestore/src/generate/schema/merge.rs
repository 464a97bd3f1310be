//! Makes one definition of the drafts that come from one place and are equal however far they are
//! unfolded. So two skins share the types that neither changes, and so do specs that use each other.

use std::hash::Hash;
use std::mem::discriminant;

use analysis::graph::reachable;
use rustc_hash::FxHashMap;

use super::builder::Draft;
use super::{Body, Definition, Id, Naming, Type};

/// The definitions that `roots` need, and the new id of each draft that they need.
pub fn merge(drafts: Vec<Draft>, roots: &[Id]) -> (Vec<Definition>, Vec<Id>) {
    let class = classes(&drafts);
    let mut chosen: FxHashMap<usize, Id> = FxHashMap::default();
    for (id, draft) in drafts.iter().enumerate() {
        let first = chosen.entry(class[id]).or_insert(id);
        if matches!(draft.definition.naming, Naming::Own(..)) {
            *first = id;
        }
    }
    let chosen = |id: Id| chosen[&class[id]];
    let needed = reachable(roots.iter().copied().map(chosen), |id| {
        drafts[id].definition.body.uses(|_| true).into_iter().map(chosen).collect()
    });
    let kept: Vec<Id> = (0..drafts.len()).filter(|id| needed.contains(id)).collect();
    let position = |id: Id| kept.binary_search(&chosen(id)).ok();
    let new_id: Vec<Id> = (0..drafts.len()).map(|id| position(id).unwrap_or(0)).collect();
    let renumbered = |&id: &Id| {
        let mut definition = drafts[id].definition.clone();
        // What is shared may have been met first in a spec that the module does not need.
        while let Naming::Within(outer, step) = &definition.naming
            && position(*outer).is_none()
        {
            definition.naming = match &drafts[chosen(*outer)].definition.naming {
                Naming::Own(name, kind) => Naming::Own(format!("{name}_{step}").into(), *kind),
                Naming::Within(next, _) => Naming::Within(*next, step.clone()),
            };
        }
        if let Naming::Within(outer, _) = &mut definition.naming {
            *outer = new_id[*outer];
        }
        match &mut definition.body {
            Body::Record(all) | Body::Variants(all) => {
                all.iter_mut().for_each(|it| it.ty = renumber(&it.ty, &new_id));
            }
            Body::Alias(ty) => *ty = renumber(ty, &new_id),
            Body::Words(_) => {}
        }
        definition
    };
    (kept.iter().map(renumbered).collect(), new_id)
}

/// Starts with a class for each place, and splits them until their members agree.
fn classes(drafts: &[Draft]) -> Vec<usize> {
    let place =
        |it: &Draft| (it.site, it.definition.is_metadata, discriminant(&it.definition.body));
    let (mut class, mut count) = numbered(drafts.iter().map(place));
    loop {
        let signature = |(id, draft): (Id, &Draft)| {
            let types = draft.definition.body.types().into_iter();
            (class[id], types.map(|ty| renumber(ty, &class)).collect::<Vec<_>>())
        };
        let (finer, more) = numbered(drafts.iter().enumerate().map(signature));
        if more == count {
            return class;
        }
        (class, count) = (finer, more);
    }
}

/// The same number for equal keys, and how many there are.
fn numbered<K: Eq + Hash>(keys: impl Iterator<Item = K>) -> (Vec<usize>, usize) {
    let mut numbers = FxHashMap::default();
    let number = |key| {
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    };
    (keys.map(number).collect(), numbers.len())
}

fn renumber(ty: &Type, new_id: &[Id]) -> Type {
    match ty {
        Type::Scalar(_) => ty.clone(),
        Type::Named(id) => Type::Named(new_id[*id]),
        Type::Applied(it, parts) => {
            Type::Applied(*it, parts.iter().map(|part| renumber(part, new_id)).collect())
        }
    }
}
