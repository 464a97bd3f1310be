//! A data type that its format cannot hold, two fields with one key, and a `unique` with no list.

use rustc_hash::FxHashMap;
use syntax::with_stack;

use crate::hir::{Data, DataField, DataId, Def, Format, Formatted, Part, Site, Spec};
use crate::problem::{Code, Problem};
use crate::recursion::is_sound;
use crate::{Db, Item};

/// A part of a data type.
#[derive(Clone, Copy)]
struct Place {
    item: Item,
    id: DataId,
}

impl Place {
    /// `None` for a definition whose error is reported there.
    fn root(db: &Db, item: Item) -> Option<Place> {
        let body = item.body(db);
        let Def::Data(id) = body.def else { return None };
        (!body.broken && is_sound(db, item)).then_some(Place { item, id })
    }

    fn get(self, db: &Db) -> &Data {
        &self.item.body(db).data[self.id]
    }

    fn site(self) -> Site {
        self.item.site(Part::Data(self.id))
    }

    /// The types directly inside it, or the one that it names.
    fn below(self, db: &Db) -> Vec<Place> {
        match self.get(db) {
            Data::Name(name) => {
                Vec::from_iter(self.item.target(db, *name).and_then(|it| Place::root(db, it)))
            }
            data => data.children().into_iter().map(|id| Place { id, ..self }).collect(),
        }
    }

    /// What stands under its names and checks, if that is known.
    fn core(mut self, db: &Db) -> Option<Place> {
        while matches!(self.get(db), Data::Name(_) | Data::Checked { .. } | Data::Unique { .. }) {
            self = self.below(db).pop()?;
        }
        Some(self)
    }
}

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let body = item.body(db);
    for data in body.data.values() {
        if let Data::Record { fields, .. } = data {
            shared_keys(db, item, fields, problems);
        }
    }
    for spec in body.specs.values() {
        let &Spec::Formatted(Formatted { format, data, .. }) = spec else { continue };
        let root = Place { item, id: data };
        match format {
            Format::Csv | Format::Tsv => table(db, format, root, problems),
            Format::Toml => problems.extend(toml_root(db, root)),
            _ => {}
        }
        if !format.is_list() {
            problems.extend(loose_unique(db, root));
        }
    }
}

/// Two fields of one name are an error already.
fn shared_keys(db: &Db, item: Item, fields: &[DataField], problems: &mut Vec<Problem>) {
    let name = |field: &DataField| &item.body(db).binders[field.binder].name;
    let site = |field: &DataField| {
        let is_quoted = *name(field) != field.key;
        item.site(if is_quoted { Part::Key(field.binder) } else { Part::Binder(field.binder) })
    };
    let mut seen = FxHashMap::default();
    for field in fields {
        let first = *seen.entry(&field.key).or_insert(field);
        if name(first) != name(field) {
            let message = format!("this record has two fields with the key {:?}", field.key);
            let problem = Problem::new(Code::DuplicateName, site(field), message);
            problems.push(problem.related(site(first), "the first one"));
        }
    }
}

fn noun(data: &Data) -> &'static str {
    match data {
        Data::Record { .. } => "a record",
        Data::List(_) => "a list",
        Data::Map(_) => "a map",
        Data::Option(_) => "an option",
        Data::Variants(_) => "a choice of variants",
        Data::Any => "`_`",
        _ => "a single value",
    }
}

fn table(db: &Db, format: Format, root: Place, problems: &mut Vec<Problem>) {
    let (word, Some(row)) = (format.word(), root.core(db)) else { return };
    let Data::Record { fields, .. } = row.get(db) else {
        let message = format!("a `{word}` row must be a record, but this is {}", noun(row.get(db)));
        let problem = Problem::new(Code::TypeMismatch, root.site(), message);
        return problems.push(problem.help(match row.get(db) {
            Data::List(_) => "the type describes one row, and the table is a list of them already",
            Data::Option(_) => "for a file that may be absent, put `option` after the whole spec",
            _ => "name the columns, as in `{ id : string }`; `{}` takes any",
        }));
    };
    for field in fields {
        let cell = Place { id: field.data, ..row };
        let Some(found) = nested(db, cell) else { continue };
        let name = &row.item.body(db).binders[field.binder].name;
        let message = format!("a `{word}` cell holds one value, but `{name}` is {found}");
        let problem = match row.item == root.item {
            true => Problem::new(Code::TypeMismatch, cell.site(), message),
            false => Problem::new(Code::TypeMismatch, root.site(), message)
                .related(cell.site(), "this does not fit in a cell"),
        };
        problems.push(problem.help("read it as a `string`, and take that apart in an expression"));
    }
}

/// What keeps a type from being a scalar.
fn nested(db: &Db, place: Place) -> Option<&'static str> {
    match place.get(db) {
        data @ (Data::Record { .. } | Data::List(_) | Data::Map(_)) => Some(noun(data)),
        Data::Name(name) => with_stack(|| nested_definition(db, place.item.target(db, *name)?)),
        _ => with_stack(|| place.below(db).into_iter().find_map(|it| nested(db, it))),
    }
}

#[salsa::tracked(returns(copy))]
fn nested_definition(db: &dyn salsa::Database, item: Item) -> Option<&'static str> {
    nested(db, Place::root(db, item)?)
}

fn toml_root(db: &Db, root: Place) -> Option<Problem> {
    let data = root.core(db)?.get(db);
    let may_be_table = matches!(
        data,
        Data::Record { .. } | Data::Map(_) | Data::Any | Data::Option(_) | Data::Variants(_)
    );
    let message =
        format!("no TOML file can match: one is always a table, and this is {}", noun(data));
    let problem = Problem::new(Code::Unsatisfiable, root.site(), message);
    (!may_be_table).then(|| problem.help("name its keys, as in `{ items : string list }`"))
}

/// A named type's `unique` may be meant for its other uses, so only one written here is reported.
fn loose_unique(db: &Db, root: Place) -> Option<Problem> {
    let mut pending = vec![root];
    while let Some(place) = pending.pop() {
        match place.get(db) {
            Data::Unique { .. } => {
                let message = "this `unique` has no effect: no list encloses it";
                let problem = Problem::new(Code::NoEffect, place.site(), message);
                return Some(problem.help("for a list without repeats, write `t unique list`"));
            }
            Data::List(_) | Data::Name(_) => {}
            _ => pending.extend(place.below(db)),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn a_table_is_a_record_of_scalars() {
        check(
            r#"
type tags = string list
type row = { id : string; tags : tags option }
type cell = N of int | S of ("a" | "b")
a = csv row
b = tsv { at : { x : int } }
c = csv (row list)
d = csv string
fine = csv [r : { a : _; b : cell option unique; c : [n : int | $n > 0$] } only | $r.c > 1$]
"#,
            expect![[r#"
                error[type-mismatch]: a `csv` cell holds one value, but `tags` is a list
                  a = csv row
                          ^^^
                  type row = { id : string; tags : tags option }
                                                   ----------- this does not fit in a cell
                  help: read it as a `string`, and take that apart in an expression
                error[type-mismatch]: a `tsv` cell holds one value, but `at` is a record
                  b = tsv { at : { x : int } }
                                 ^^^^^^^^^^^
                  help: read it as a `string`, and take that apart in an expression
                error[type-mismatch]: a `csv` row must be a record, but this is a list
                  c = csv (row list)
                           ^^^^^^^^
                  help: the type describes one row, and the table is a list of them already
                error[type-mismatch]: a `csv` row must be a record, but this is a single value
                  d = csv string
                          ^^^^^^
                  help: name the columns, as in `{ id : string }`; `{}` takes any
            "#]],
        );
    }

    #[test]
    fn keys_are_distinct() {
        check(
            r#"type t = { a : int; b "a" : int; a : int }"#,
            expect![[r#"
            error[duplicate-name]: this record has two fields with the key "a"
              type t = { a : int; b "a" : int; a : int }
                                    ^^^
              type t = { a : int; b "a" : int; a : int }
                         - the first one
            error[duplicate-name]: this record has two fields named `a`
              type t = { a : int; b "a" : int; a : int }
                                               ^
              type t = { a : int; b "a" : int; a : int }
                         - the first one
        "#]],
        );
    }

    #[test]
    fn what_can_never_apply_is_a_warning() {
        check(
            r#"
type row = { id : int unique }
a = toml (int list)
b = json { ids : int list unique }
fine = dir { a is "a" :: json row; b is "b" :: json (int unique list); c is "c" :: jsonl (int unique) }
"#,
            expect![[r#"
                warning[unsatisfiable]: no TOML file can match: one is always a table, and this is a list
                  a = toml (int list)
                            ^^^^^^^^
                  help: name its keys, as in `{ items : string list }`
                warning[no-effect]: this `unique` has no effect: no list encloses it
                  b = json { ids : int list unique }
                                   ^^^^^^^^^^^^^^^
                  help: for a list without repeats, write `t unique list`
            "#]],
        );
    }
}
