//! The definitions that one is built on.

use crate::hir::Namespace;
use crate::layout::Layout;
use crate::{Db, Item};

const MAX_DEFINITIONS: usize = 500;

/// The item and the definitions in these namespaces that it is built on, if all are known.
pub fn foundations(db: &Db, item: Item, namespaces: &[Namespace]) -> Option<Vec<Item>> {
    let (mut items, mut next) = (vec![item], 0);
    while let Some(&user) = items.get(next) {
        next += 1;
        for (id, name) in
            user.body(db).refs.iter().filter(|(_, it)| namespaces.contains(&it.namespace))
        {
            match user.target(db, id) {
                Some(used) if items.contains(&used) => {}
                Some(used) if items.len() < MAX_DEFINITIONS => items.push(used),
                None if name.namespace == Namespace::Layout
                    && Layout::builtin(&name.name).is_some() => {}
                None if user.builtin(db, id).is_some() => {}
                _ => return None,
            }
        }
    }
    Some(items)
}
