//! Hover for data types: the values that they give, and what each part fits.

use analysis::hir::{BinderId, BinderKind, Data, DataId, Options, Part, Spec, SpecId};
use analysis::types::{data_declaration, data_part};
use analysis::{Db, Item};

use super::{MAX_NODES, Sections};

pub(super) fn definition(db: &Db, item: Item, out: &mut Sections) -> Option<()> {
    out.parameters(db, item);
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

pub(super) fn setting(
    db: &Db,
    item: Item,
    id: SpecId,
    index: u32,
    out: &mut Sections,
) -> Option<()> {
    let Spec::Formatted(formatted) = &item.body(db).specs[id] else { return None };
    let name = &formatted.settings.get(index as usize)?.name;
    out.text(Options::of(formatted.format).find(|it| it.name == name)?.meaning);
    Some(())
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::hover::tests::check_each;

    const SOURCE: &str = r#"
(* One halt. *)
type stop(zone) = {
  (* As on the sign. *)
  code "Stop Code" : string unique;
  fare : [n : int | $n > zone$] option }
scan(id) = $id ^ ".gz"$ :: gzip text
feed = dir {
  stops is "stops.txt" :: csv stop(1) with { header = true };
  (* All of them. *)
  let codes = $List.map (fun s -> s.code) stops$;
  scans is [scan(c) | c <- $codes$];
  gone is "old" :: absent }
skin tables = <>|csv
"#;

    #[test]
    fn types_and_their_parts() {
        check_each(
            SOURCE,
            &["stop(1", "\"Stop", "unique", "zone$", "code) stops"],
            expect![[r#"
                stops is "stops.txt" :: csv stop(1) with { header = true };
                                            ^^^^
            stop(zone : int)
            ---
            type stop = { code : string; fare : int option }
            ---
            One halt.

                code "Stop Code" : string unique;
                     ^^^^^^^^^^^
            code : string
            ---
            As on the sign.

                code "Stop Code" : string unique;
                                   ^^^^^^^^^^^^^
            rep : string
            ---
            No earlier item of the enclosing list may have the same value here.

                fare : [n : int | $n > zone$] option }
                                       ^^^^
            zone : int
            ---
            A parameter of `stop`.

                let codes = $List.map (fun s -> s.code) stops$;
                                                  ^^^^
            code : string
            ---
            As on the sign.
            ---
            A field of `stop`.
        "#]],
        );
    }

    #[test]
    fn formats_parameters_and_lets() {
        check_each(
            SOURCE,
            &["csv stop", "header", "scan(c", "gzip", "codes$", "scans", "absent", "csv\n"],
            expect![[r#"
                    stops is "stops.txt" :: csv stop(1) with { header = true };
                                            ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
                rep : stop list
                md  : unit md
                ---
                tree: csv stop
                ---
                Loads `1 file`.
                ---
                A table of comma-separated rows, each a record of this type.

                    stops is "stops.txt" :: csv stop(1) with { header = true };
                                                               ^^^^^^
                With `false`, no row names the columns, and the fields take them in order.

                    scans is [scan(c) | c <- $codes$];
                              ^^^^
                scan(id : string)
                ---
                type scan_rep = string
                type scan_md = unit md
                ---
                scan: text
                ---
                Loads `1 file`.

                  scan(id) = $id ^ ".gz"$ :: gzip text
                                             ^^^^^^^^^
                rep : string
                md  : unit md
                ---
                tree: text
                ---
                Loads `1 file`.
                ---
                A gzip file, whose decompressed bytes the spec describes.

                    scans is [scan(c) | c <- $codes$];
                                              ^^^^^
                codes : string list
                ---
                All of them.

                    scans is [scan(c) | c <- $codes$];
                    ^^^^^
                scans : scan_rep list
                scans_md : scan_md list md
                ---
                scans: [text]
                ---
                Loads `|codes| files`.
                ---
                Depends on `stops`.

                    gone is "old" :: absent }
                                     ^^^^^^
                rep : unit
                md  : unit md
                ---
                tree: absent
                ---
                Loads `0 files`.
                ---
                A path where nothing may exist.

                  skin tables = <>|csv
                                   ^^^
                Matches a `csv` leaf, whatever its data type.
            "#]],
        );
    }
}
