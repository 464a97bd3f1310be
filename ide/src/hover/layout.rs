//! Hover for binary layouts: sizes and offsets.

use analysis::hir::{BinderId, Expr, Length, Part};
use analysis::layout::{self, Layout, Number, Sort, StructField, Unsized};
use analysis::text::{Rendered, count};
use analysis::{Db, Item};

use super::{MAX_NODES, Sections};

pub(super) fn definition(db: &Db, item: Item, out: &mut Sections) -> Option<()> {
    let layout = layout::check(db, item).layout.as_ref()?;
    let name = item.name(db);
    let fields = match *layout {
        Layout::Struct(own) => &layout::check(db, own).fields[..],
        _ => &[],
    };
    let mut text = match *layout == Layout::Struct(item) {
        true => format!("struct {name}"),
        false => format!("{name} = {}", describe(db, Some(layout))),
    };
    let rows: Vec<String> =
        fields.iter().take(MAX_NODES).map(|it| declaration(db, it) + ",").collect();
    let width = rows.iter().map(String::len).max().unwrap_or(0).min(60);
    if let Layout::Struct(own) = *layout {
        text += " {";
        for (row, field) in rows.iter().zip(fields) {
            text += format!(
                "\n  {row:width$}  {}",
                place(db, field).map_or(String::new(), |it| format!("(* {it} *)"))
            )
            .trim_end();
        }
        text += if layout::check(db, own).has_rest { "\n  .." } else { "" };
        text += if rows.len() < fields.len() { "\n  …\n}" } else { "\n}" };
    }
    out.code("forest-layout", Rendered { text, is_cut: rows.len() < fields.len() });
    out.documentation(db, item.site(Part::Name));
    out.text(match layout.size(db) {
        Ok(size) => format!("Size: {}.", bytes(size)),
        Err(Unsized::Varies) => match layout.bytes_read(db) {
            Some(read) => format!("Reads {}, and leaves the rest of the file unread.", bytes(read)),
            None => "Its size depends on the file.".into(),
        },
        Err(_) => "It has no size in bytes, so `binary` cannot use it.".into(),
    });
    Some(())
}

pub(super) fn field(db: &Db, item: Item, binder: BinderId, out: &mut Sections) -> Option<()> {
    let field = layout::check(db, item).fields.iter().find(|field| field.binder == binder)?;
    out.code("forest-layout", Rendered { text: declaration(db, field), is_cut: false });
    out.documentation(db, item.site(Part::Binder(binder)));
    place(db, field).into_iter().for_each(|place| out.text(format!("At {place}.")));
    Some(())
}

pub(super) fn builtin(name: &str, out: &mut Sections) -> Option<()> {
    let (ty, meaning) = match Layout::builtin(name)? {
        Layout::Primitive(primitive) => {
            let number = match primitive.number {
                Number::Bool => "A truth value",
                Number::Unsigned => "An unsigned integer",
                Number::Signed => "A signed integer",
                Number::Float => "A floating-point number",
            };
            let order = if primitive.is_big_endian() { "big" } else { "little" };
            let size = match primitive.size {
                None => " in memory, with no size in bytes".into(),
                Some(1) => " of 1 byte".into(),
                Some(size) => format!(" of {size} bytes, {order}-endian"),
            };
            (" : Type", format!("{number}{size}. It loads as `{}`.", primitive.rep()))
        }
        Layout::Sort(Sort::Type) => (" : Kind", "The type of primitives and structs.".into()),
        _ => ("", "The type of `Type`.".into()),
    };
    out.code("forest-layout", Rendered { text: format!("{name}{ty}"), is_cut: false });
    out.text(meaning);
    Some(())
}

fn bytes(size: u64) -> String {
    count(size, "byte", "bytes")
}

fn declaration(db: &Db, field: &StructField) -> String {
    format!("{} : {}", field.name, describe(db, field.layout.as_ref()))
}

fn place(db: &Db, field: &StructField) -> Option<String> {
    let size = field.layout.as_ref()?.size(db).ok().map(|size| format!(", {}", bytes(size)));
    Some(format!("offset {}{}", field.offset?, size.unwrap_or_default()))
}

fn describe(db: &Db, layout: Option<&Layout>) -> String {
    match layout {
        Some(Layout::Sort(sort)) => format!("{sort:?}"),
        Some(Layout::Primitive(primitive)) => primitive.name.into(),
        Some(Layout::Struct(item)) => item.name(db).into(),
        Some(Layout::Magic(magic)) => format!("\"{}\"", magic.escape_ascii()),
        Some(Layout::Array(array)) => {
            let body = array.owner.body(db);
            let length = match array.length {
                Length::Computed(id) if let Expr::Local(field, _) = body.exprs[id] => {
                    body.binders[field].name.to_string()
                }
                length => length.to_string(),
            };
            format!("{}[{length}]", describe(db, Some(&array.item)))
        }
        None => "_".into(),
    }
}
