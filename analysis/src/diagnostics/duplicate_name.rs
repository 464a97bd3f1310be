//! A definition, field or constructor whose name is taken.

use rustc_hash::FxHashMap;

use crate::hir::{BinderId, Data, Def, Namespace, Pads, Part, Spec};
use crate::names::resolve;
use crate::problem::{Code, Problem};
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    if let Some(first) = resolve(db, item).duplicate_of {
        let noun = Namespace::of(item.kind(db)).map_or("name", Namespace::noun);
        let message = format!("the {noun} `{}` is defined twice", item.name(db));
        let problem = Problem::new(Code::DuplicateName, item.site(Part::Name), message);
        problems.push(problem.related(first.site(Part::Name), "the first definition"));
    }
    let body = item.body(db);
    let mut distinct = |noun: &str, owner: &str, binders: &mut dyn Iterator<Item = BinderId>| {
        let mut seen = FxHashMap::default();
        for binder in binders {
            let name = &body.binders[binder].name;
            let first = *seen.entry(name).or_insert(binder);
            if first != binder {
                let message = format!("this {owner} has two {noun}s named `{name}`");
                let problem =
                    Problem::new(Code::DuplicateName, item.site(Part::Binder(binder)), message);
                problems.push(problem.related(item.site(Part::Binder(first)), "the first one"));
            }
        }
    };
    for spec in body.specs.values() {
        if let Spec::Dir(directory) = spec {
            let noun = if directory.lets.is_empty() { "field" } else { "value" };
            distinct(noun, "directory", &mut directory.binders().into_iter());
        }
    }
    distinct("parameter", "definition", &mut body.parameters.iter().copied());
    for data in body.data.values() {
        match data {
            Data::Record { fields, .. } => {
                distinct("field", "record", &mut fields.iter().map(|it| it.binder))
            }
            Data::Variants(all) => distinct("constructor", "type", &mut all.iter().map(|it| it.0)),
            _ => {}
        }
    }
    for pads in body.pads.values() {
        match pads {
            Pads::Record(entries) => {
                distinct("field", "record", &mut entries.iter().filter_map(|it| it.0))
            }
            Pads::Variants(all) => {
                distinct("constructor", "datatype", &mut all.iter().map(|it| it.0))
            }
            _ => {}
        }
    }
    if let Def::Struct { fields, .. } = &body.def {
        distinct("field", "struct", &mut fields.iter().map(|field| field.0));
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn each_namespace_is_its_own() {
        check(
            "a = file\nskin a = _\nptype a = Pint\nlet a = $1$\na = link",
            expect![[r#"
            error[duplicate-name]: the spec `a` is defined twice
              a = link
              ^
              a = file
              - the first definition
        "#]],
        );
    }

    #[test]
    fn fields_and_constructors() {
        check(
            "a = dir { x is file; x is link }\nptype r = { n : Pint; n : Pint }\npdatatype v = A of Pint | A of Pfloat",
            expect![[r#"
                error[duplicate-name]: this directory has two fields named `x`
                  a = dir { x is file; x is link }
                                       ^
                  a = dir { x is file; x is link }
                            - the first one
                error[duplicate-name]: this record has two fields named `n`
                  ptype r = { n : Pint; n : Pint }
                                        ^
                  ptype r = { n : Pint; n : Pint }
                              - the first one
                error[duplicate-name]: this datatype has two constructors named `A`
                  pdatatype v = A of Pint | A of Pfloat
                                            ^
                  pdatatype v = A of Pint | A of Pfloat
                                - the first one
            "#]],
        );
        check(
            "//- main.layout\nstruct H { a : U8, a : U8 }\nH = U8;",
            expect![[r#"
            error[duplicate-name]: this struct has two fields named `a`
              struct H { a : U8, a : U8 }
                                 ^
              struct H { a : U8, a : U8 }
                         - the first one
            error[duplicate-name]: the layout `H` is defined twice
              H = U8;
              ^
              struct H { a : U8, a : U8 }
                     - the first definition
        "#]],
        );
    }
}
