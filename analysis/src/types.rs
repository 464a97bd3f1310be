//! The types of expressions and PADS declarations.
//!
//! Inference is Hindley–Milner over a [`table::Table`] that lives for one definition, or for one
//! group of helpers that call each other. Only problems and helpers' schemes are remembered; the
//! editor asks for the rest through [`Types`].
//!
//! The types of specs are read from their bodies, one name at a time and past delays and `@`. So
//! an expression sees forced values, and a shared definition is looked at once.

mod compiled;
mod described;
mod helpers;
mod host;
mod infer;
mod labels;
mod print;
mod signature;
mod table;
#[cfg(test)]
mod tests;
mod view;

pub use compiled::{
    cursor_misuses, has_plain_metadata, have_same_metadata, is_string, is_string_variable,
};
pub use described::is_literal;
pub use labels::nearest_label;
use syntax::outline::ItemKind;
pub(crate) use view::printed_data;
pub use view::{
    Label, Member, Type, Types, constructors, data_declaration, data_part, pads_declarations,
    pads_part, parameters,
};

use crate::problem::Problem;
use crate::{Db, Item};

pub(crate) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    match item.kind(db) {
        ItemKind::Helper => helpers::check(db, item, problems),
        _ if !item.body(db).parameters.is_empty() => helpers::check(db, item, problems),
        ItemKind::Spec | ItemKind::Pads | ItemKind::Data | ItemKind::Layout => {
            problems.extend(infer::Inference::run(db, item, false).problems)
        }
        _ => {}
    }
}
