//! Hover for PADS declarations: rep and md types, and what each part reads.

use analysis::hir::{BinderId, BinderKind, Fixed, Pads, PadsId, Part};
use analysis::text::count;
use analysis::types::{Types, pads_declarations, pads_part};
use analysis::{Db, Item};

use super::{MAX_NODES, Sections};

/// A literal is cut at this many characters.
const LITERAL_WIDTH: usize = 40;

pub(super) fn definition(db: &Db, item: Item, out: &mut Sections) -> Option<()> {
    out.parameters(db, item);
    out.code("ocaml", pads_declarations(db, item, MAX_NODES)?);
    out.documentation(db, item.site(Part::Name));
    Some(())
}

/// A field, a variant, or the `x` of `[x : … | …]`.
pub(super) fn binder(db: &Db, item: Item, id: BinderId, out: &mut Sections) -> Option<()> {
    let binder = &item.body(db).binders[id];
    let (pads, link) = match binder.kind {
        BinderKind::PadsField(pads) | BinderKind::PadsValue(pads) => (pads, ":"),
        BinderKind::Variant(pads) => (pads, "of"),
        _ => return None,
    };
    let leads = ["", "_md"].map(|suffix| format!("{}{suffix} {link} ", binder.name));
    out.code("ocaml", pads_part(db, item, pads, [&leads[0], &leads[1]], MAX_NODES));
    out.documentation(db, item.site(Part::Binder(id)));
    Some(())
}

pub(super) fn part(db: &Db, item: Item, id: PadsId, out: &mut Sections) -> Option<()> {
    let all = &item.body(db).pads;
    // A separator or terminator is no value, so it stands for what it belongs to.
    let holds = |pads: &Pads| match *pads {
        Pads::String(end) | Pads::PaddedInt(end) | Pads::PaddedFloat(end) => end == id,
        Pads::List { separator, terminator, .. } => separator == id || terminator == id,
        _ => false,
    };
    let id = all.iter().find(|(_, pads)| holds(pads)).map_or(id, |(holder, _)| holder);
    let fixed = |id: PadsId| if let Pads::Fixed(fixed) = &all[id] { Some(fixed) } else { None };
    let is_count = |fixed: &Fixed| match *fixed {
        Fixed::Computed(expr) => {
            Types::of(db, item).part(Part::Expr(expr)).is_some_and(|it| it.line() == "int")
        }
        _ => false,
    };
    let meaning = match &all[id] {
        Pads::Missing | Pads::Name(_) | Pads::Variants(_) => return None,
        Pads::Int => "Reads an integer.".into(),
        Pads::Float => "Reads a floating-point number.".into(),
        Pads::PaddedInt(width) => padded("an integer", fixed(*width)?),
        Pads::PaddedFloat(width) => padded("a floating-point number", fixed(*width)?),
        Pads::String(end) => match fixed(*end)? {
            end if is_count(end) => "Reads as many bytes as the expression says.".into(),
            Fixed::Int(n) => format!("Reads {}.", count(n.unsigned_abs(), "byte", "bytes")),
            end @ Fixed::Text(_) => format!("Reads up to and past {}.", describe(end)),
            end => format!("Reads up to {}.", describe(end)),
        },
        Pads::Fixed(fixed) => format!("Expects {}.", describe(fixed)),
        Pads::Tuple(_) => "Reads each part in turn. Literals are left out of the value.".into(),
        Pads::Record(_) => "Reads each entry in turn, and keeps the named ones.".into(),
        Pads::Checked { check, .. } if check.is_warning => {
            "Reads a value, with a warning if the predicate fails.".into()
        }
        Pads::Checked { .. } => "Reads a value, with an error if the predicate fails.".into(),
        Pads::List { separator, terminator, .. } => {
            let terminator = fixed(*terminator)?;
            list(fixed(*separator)?, terminator, is_count(terminator))
        }
    };
    out.code("ocaml", pads_part(db, item, id, ["rep : ", "md  : "], MAX_NODES));
    out.text(meaning);
    Some(())
}

fn padded(number: &str, width: &Fixed) -> String {
    let columns = match width {
        Fixed::Int(n) => count(n.unsigned_abs(), "column", "columns"),
        _ => "as many columns as the expression says".into(),
    };
    format!("Reads {number} padded to {columns}. `store` keeps it within them.")
}

fn list(separator: &Fixed, terminator: &Fixed, is_count: bool) -> String {
    let items = match terminator {
        _ if is_count => "as many items as the expression says".into(),
        Fixed::Int(n) => count(n.unsigned_abs(), "item", "items"),
        end => format!("items until {}", describe(end)),
    };
    match separator {
        Fixed::Text(text) if text.is_empty() => format!("Reads {items}."),
        _ => format!("Reads {items}, with {} between them.", describe(separator)),
    }
}

fn describe(fixed: &Fixed) -> String {
    match fixed {
        Fixed::Int(number) => format!("`{number}`"),
        Fixed::Text(text) => {
            let text = String::from_utf8_lossy(text);
            let shown: String = text.chars().take(LITERAL_WIDTH).collect();
            let more = if shown.len() < text.len() { "…" } else { "" };
            format!("`{}{more}`", format!("{shown:?}").replace('`', "\\096"))
        }
        Fixed::Computed(_) => "a match of the regular expression".into(),
        Fixed::Eof => "the end of the file".into(),
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::hover::tests::check_each;

    const SOURCE: &str = r#"
(* One line. *)
ptype row = {
  (* How many. *)
  count : [n : Pint | $n > 0$];
  ",";
  names : Pstring(";") Plist(" ", 3) }
pdatatype line = Row of row | Blank of "\n"
d = pads row
"#;

    #[test]
    fn declarations() {
        check_each(
            SOURCE,
            &["row\n", "line =", "count", "Row", "n : P"],
            expect![[r#"
              d = pads row
                       ^^^
            type row_rep = { count : int; names : string list }
            type row_md = { count_md : unit pads_md; names_md : unit pads_md list pads_md } pads_md
            ---
            One line.

              pdatatype line = Row of row | Blank of "\n"
                        ^^^^
            type line_rep = Row of row_rep | Blank of unit
            type line_md = (Row_md of row_md | Blank_md of unit pads_md) pads_md

                count : [n : Pint | $n > 0$];
                ^^^^^
            count : int
            count_md : unit pads_md
            ---
            How many.

              pdatatype line = Row of row | Blank of "\n"
                               ^^^
            Row of row_rep
            Row_md of row_md

                count : [n : Pint | $n > 0$];
                         ^
            n : int
            n_md : unit pads_md
        "#]],
        );
    }

    #[test]
    fn parts() {
        check_each(
            SOURCE,
            &["Pint", "\",\"", "\";\"", "Plist"],
            expect![[r#"
                count : [n : Pint | $n > 0$];
                             ^^^^
            rep : int
            md  : unit pads_md
            ---
            Reads an integer.

                ",";
                ^^^
            rep : unit
            md  : unit pads_md
            ---
            Expects `","`.

                names : Pstring(";") Plist(" ", 3) }
                                ^^^
            rep : string
            md  : unit pads_md
            ---
            Reads up to and past `";"`.

                names : Pstring(";") Plist(" ", 3) }
                        ^^^^^^^^^^^^^^^^^^^^^^^^^^
            rep : string list
            md  : unit pads_md list pads_md
            ---
            Reads 3 items, with `" "` between them.
        "#]],
        );
    }
}
