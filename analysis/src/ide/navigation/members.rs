//! What a record's field or a constructor in an expression stands for.

use super::Symbol;
use crate::Db;
use crate::hir::Site;

pub fn meanings(_: &Db, _: Site) -> Vec<Symbol> {
    Vec::new()
}
