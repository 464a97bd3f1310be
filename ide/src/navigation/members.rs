//! What a record's field or a constructor stands for, inside an expression.

use analysis::Item;
use analysis::hir::{Part, Site};
use analysis::types::Types;
use rustc_hash::FxHashMap;

use super::{Mention, Role, Symbol, Workspace};

impl Workspace<'_> {
    /// `None` for one that is built in, or whose type is not known.
    pub(super) fn member(&self, label: Site) -> Option<Symbol> {
        let target = labels(self.db, label.item).get(&label.part)?;
        let Part::Binder(binder) = target.part else { return None };
        Some(Symbol::Local(target.item, binder))
    }

    /// Whether this is a field or a constructor that could belong to any type.
    pub fn is_unknown_member(&self, mention: &Mention) -> bool {
        let Role::Use(part @ (Part::Label(_) | Part::PatLabel(..))) = mention.role else {
            return false;
        };
        self.member(mention.item.site(part)).is_none()
            && Types::of(self.db, mention.item).member(part).is_none()
    }
}

#[salsa::tracked]
fn labels(db: &dyn salsa::Database, item: Item) -> FxHashMap<Part, Site> {
    Types::of(db, item).labels().into_iter().map(|label| (label.part, label.target)).collect()
}
