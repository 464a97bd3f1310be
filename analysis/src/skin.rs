//! Skins: their types, whether they fit a tree, and what they do to it.

mod apply;
mod fit;
mod mismatch;
mod print;
#[cfg(test)]
mod tests;
mod ty;

pub use apply::{Application, Meeting, Outcome};
pub use fit::Matcher;
pub use mismatch::{Mismatch, Reason, Step, describe_node, describe_path};
pub use print::print;
pub use ty::{Form, Type};

use crate::hir::{Def, Part, RefId, Skin, SkinId};
use crate::{Db, Item, recursion};

/// One step of a skin, in the definition that holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SkinRef {
    pub item: Item,
    pub id: SkinId,
}

impl SkinRef {
    /// A skin definition's root. `None` if it is no skin, or cannot be expanded.
    pub fn root(db: &Db, item: Item) -> Option<SkinRef> {
        let Def::Skin(id) = item.body(db).def else { return None };
        recursion::is_sound(db, item).then_some(SkinRef { item, id })
    }

    pub fn get(self, db: &Db) -> &Skin {
        &self.item.body(db).skins[self.id]
    }

    /// Another step of the same definition.
    pub fn at(self, id: SkinId) -> SkinRef {
        SkinRef { id, ..self }
    }

    /// The root of the skin that a name in this definition means.
    pub fn follow(self, db: &Db, name: RefId) -> Option<SkinRef> {
        SkinRef::root(db, self.item.target(db, name)?)
    }

    /// The paper's typeofH.
    pub fn ty(self) -> Type {
        Type(self.item.site(Part::Skin(self.id)))
    }
}
