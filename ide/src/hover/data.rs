//! Hover for data types: the values that they give, and what each part fits.

use analysis::hir::{BinderId, BinderKind, Data, DataId, Part};
use analysis::types::{data_declaration, data_part};
use analysis::{Db, Item};

use super::{MAX_NODES, Sections};

pub(super) fn definition(db: &Db, item: Item, out: &mut Sections) -> Option<()> {
    out.code("ocaml", data_declaration(db, item, MAX_NODES)?);
    out.documentation(db, item.site(Part::Name));
    Some(())
}

/// A field, a variant, or the `x` of `[x : … | …]`.
pub(super) fn binder(db: &Db, item: Item, id: BinderId, out: &mut Sections) -> Option<()> {
    let binder = &item.body(db).binders[id];
    let (data, link) = match binder.kind {
        BinderKind::DataField(data) | BinderKind::DataValue(data) => (data, ":"),
        BinderKind::DataVariant(data) => (data, "of"),
        _ => return None,
    };
    out.code("ocaml", data_part(db, item, data, &format!("{} {link} ", binder.name), MAX_NODES));
    out.documentation(db, item.site(Part::Binder(id)));
    Some(())
}

pub(super) fn part(db: &Db, item: Item, id: DataId, out: &mut Sections) -> Option<()> {
    let meaning = match item.body(db).data[id] {
        Data::Missing | Data::Name(_) | Data::Variants(_) => return None,
        Data::Any => "Fits anything. `store` leaves it alone.",
        Data::String => "Fits a string, or any cell; an empty one is `\"\"`.",
        Data::Int => "Fits a whole number of up to 64 bits.",
        Data::Float => "Fits any number, a whole one too.",
        Data::Bool => "Fits `true` and `false`.",
        Data::OneOf(_) => "Fits one of these strings.",
        Data::Record { is_closed: true, .. } => {
            "Fits an object, row or element with these keys, and no others."
        }
        Data::Record { .. } => {
            "Fits an object, row or element with these keys. Others are ignored, and kept."
        }
        Data::List(_) => "Fits an array, or repeated XML children.",
        Data::Option(_) => "Also fits a missing key or column, `null` and an empty cell.",
        Data::Map(_) => "Fits an object with any keys.",
        Data::Unique { ref among, .. } if !among.is_empty() => {
            "Of the items of the enclosing list that agree on the arguments, no two may have the same value here."
        }
        Data::Unique { .. } => {
            "No earlier item of the enclosing list may have the same value here."
        }
        Data::Checked { check, .. } if check.is_warning => {
            "A value, with a warning if the predicate fails."
        }
        Data::Checked { .. } => "A value, with an error if the predicate fails.",
    };
    out.code("ocaml", data_part(db, item, id, "rep : ", MAX_NODES));
    out.text(meaning);
    Some(())
}
