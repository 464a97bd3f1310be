//! A spec, skin, type or layout that is not defined, or that two imports define.

use crate::hir::{Format, Namespace, Part, Ref, Site, Wrapper};
use crate::layout::{Layout, PRIMITIVES};
use crate::names::{BUILTIN_SPECS, Scope, Spot, Target, resolve, unseen_import};
use crate::problem::{Code, Problem, Severity};
use crate::text::{closest, list};
use crate::{Db, Item};

/// Past this many in one definition, unknown names get no suggestion: each costs a pass over the scope.
const MAX_SUGGESTIONS: usize = 20;

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    for (id, reference) in item.body(db).refs.iter() {
        let site = item.site(Part::Ref(id));
        match &resolve(db, item)[id] {
            Target::Item(_) => {}
            Target::Unknown if item.builtin(db, id).is_some() => {}
            Target::Ambiguous(offers) => problems.push(ambiguous(db, site, reference, offers)),
            Target::Unknown => {
                let with_help = problems.len() < MAX_SUGGESTIONS;
                problems.extend(unknown(db, site, reference, with_help));
            }
        }
    }
}

fn ambiguous(db: &Db, site: Site, reference: &Ref, offers: &[Item]) -> Problem {
    let files = list(offers.iter().map(|offer| offer.file(db).name(db)), "and");
    let message = format!("`{}` is ambiguous: {files} each define it", reference.name);
    let problem = Problem::new(Code::AmbiguousName, site, message);
    let problem =
        offers.iter().fold(problem, |it, offer| it.related(offer.site(Part::Name), "defined here"));
    problem.help("rename one of them, or define it in this file")
}

fn unknown(db: &Db, site: Site, reference: &Ref, with_help: bool) -> Option<Problem> {
    let Ref { namespace, name, .. } = reference;
    let dialect = site.item.dialect(db);
    match namespace {
        // The type checker knows the prelude, and what was meant.
        Namespace::Helper => return None,
        // In a `.ml` file, `ocaml-compat` has said all there is to say about `binary`.
        Namespace::Layout if !dialect.has_extensions() || Layout::builtin(name).is_some() => {
            return None;
        }
        _ if dialect.has_host() && Spot::of(db, site.item).is_handwritten(db, *namespace, name) => {
            return None;
        }
        // It is probably that skin without its keyword, and has a syntax error to say so.
        Namespace::Skin if is_broken_spec(db, site.item, reference) => return None,
        _ => {}
    }
    let message = format!("there is no {} named `{name}`", namespace.noun());
    let problem = Problem::new(Code::UnknownName, site, message);
    match unseen_import(db, site.item.file(db)) {
        Some(open) if dialect.has_host() => {
            let help = match &*open.name(db) {
                "" => "it may come from an opened module whose names are not known".into(),
                module => format!("it may come from `{module}`, which is not in this folder"),
            };
            Some(Problem { severity: Severity::Warning, ..problem.help(help) })
        }
        // `bad-import` is the one error.
        Some(_) => None,
        None if with_help => Some(help(db, problem, reference)),
        None => Some(problem),
    }
}

fn is_broken_spec(db: &Db, user: Item, reference: &Ref) -> bool {
    let spec = Scope::of(db, user).lookup(db, Namespace::Spec, &reference.name);
    spec.item().is_some_and(|spec| spec.body(db).broken)
}

fn help(db: &Db, problem: Problem, reference: &Ref) -> Problem {
    let Ref { namespace, name, .. } = reference;
    let scope = Scope::of(db, problem.site.item);
    if let Some(later) = scope.file.index(db).definitions(*namespace, name).first() {
        let problem = problem.related(later.site(Part::Name), "defined here");
        return problem.help("a layout is known only after its definition");
    }
    let is_defined_as = |other| scope.lookup(db, other, name) != Target::Unknown;
    let has_extensions = problem.site.item.dialect(db).has_extensions();
    let is_format = Format::named(name).is_some();
    let (misuse, builtins): (_, &[&str]) = match namespace {
        Namespace::Spec if !has_extensions && BUILTIN_SPECS.contains(&&**name) => {
            (Some(format!("`{name}` is built in only in a `.forest` file")), &[])
        }
        Namespace::Spec if has_extensions && is_format => {
            (Some(format!("the format needs a data type, as in `{name} {{ id : string }}`")), &[])
        }
        Namespace::Spec if has_extensions && Wrapper::named(name).is_some() => {
            (Some(format!("say what is inside, as in `{name} (…)`")), &[])
        }
        Namespace::Spec | Namespace::Pads if is_defined_as(Namespace::Data) => {
            let usage = format!("after a format, as in `json {name}` or `csv {name}`");
            (Some(format!("`{name}` is a data type: it stands {usage}")), &[])
        }
        Namespace::Data if is_defined_as(Namespace::Pads) => {
            (Some(format!("`{name}` is a PADS type: write `pads {name}`, with no format")), &[])
        }
        Namespace::Data => match usual_data_type(name) {
            Some(usual) => (Some(format!("write {usual}")), &[]),
            None => (None, &["string", "int", "float", "bool"]),
        },
        Namespace::Spec if is_defined_as(Namespace::Pads) => {
            (Some(format!("`{name}` is a PADS type: write `pads {name}`")), &[])
        }
        Namespace::Spec if is_defined_as(Namespace::Skin) => {
            (Some(format!("`{name}` is a skin: apply it with `spec @ {name}`")), &[])
        }
        Namespace::Skin | Namespace::Pads if is_defined_as(Namespace::Spec) => {
            (Some(format!("`{name}` is a spec; in a skin's type, write `typeof {name}`")), &[])
        }
        Namespace::Spec if has_extensions => (None, &["file", "link", "text", "any", "absent"]),
        Namespace::Spec => (None, &["file", "link"]),
        Namespace::Pads => (None, &["Pint", "Pfloat"]),
        Namespace::Layout => (None, &PRIMITIVES),
        _ => (None, &[]),
    };
    if let Some(misuse) = misuse {
        return problem.help(misuse);
    }
    let near = scope.similar(db, *namespace, name);
    let candidates = near.iter().map(|it| it.as_str()).chain(builtins.iter().copied());
    problem.suggest(namespace.noun(), closest(name, candidates))
}

/// What to write for a type's name in another language.
fn usual_data_type(name: &str) -> Option<&'static str> {
    Some(match name {
        "str" | "text" | "char" | "date" | "time" | "datetime" | "url" => "`string`",
        "integer" | "long" => "`int`",
        "number" | "double" | "real" | "decimal" => "`float`",
        "boolean" => "`bool`",
        "any" | "unit" | "null" => "`_`, which fits anything",
        "list" | "array" => "the items' type first: `string list`",
        "option" | "optional" => "the value's type first: `string option`",
        "map" | "dict" | "object" => "a record, or the values' type first: `string map`",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn says_what_was_probably_meant() {
        check(
            "ptype row = Pint\nstore = fiel\na = stor @ {<>, <>}\nb = row\nc = file @ lazzy\nskin lazy = <>|store",
            expect![[r#"
                error[unknown-name]: there is no spec named `fiel`
                  store = fiel
                          ^^^^
                  help: a spec with a similar name exists: `file`
                  fix: Change to `file`
                error[unknown-name]: there is no spec named `stor`
                  a = stor @ {<>, <>}
                      ^^^^
                  help: a spec with a similar name exists: `store`
                  fix: Change to `store`
                error[unknown-name]: there is no spec named `row`
                  b = row
                      ^^^
                  help: `row` is a PADS type: write `pads row`
                error[unknown-name]: there is no skin named `lazzy`
                  c = file @ lazzy
                             ^^^^^
                  help: a skin with a similar name exists: `lazy`
                  fix: Change to `lazy`
                error[unknown-name]: there is no PADS type named `store`
                  skin lazy = <>|store
                                 ^^^^^
                  help: `store` is a spec; in a skin's type, write `typeof store`
            "#]],
        );
    }

    #[test]
    fn own_definitions_win_and_imports_are_not_passed_on() {
        check(
            r#"
//- main.forest
import "a.skin"
import "b.skin"
skin own = _
x = file @ (own; both; deep)
//- a.skin
import "c.skin"
own = [_]
both = _
//- b.skin
both = _
//- c.skin
deep = _
"#,
            expect![[r#"
                error[ambiguous-name]: `both` is ambiguous: `a.skin` and `b.skin` each define it
                  x = file @ (own; both; deep)
                                   ^^^^
                  a.skin: both = _
                          ---- defined here
                  b.skin: both = _
                          ---- defined here
                  help: rename one of them, or define it in this file
                error[unknown-name]: there is no skin named `deep`
                  x = file @ (own; both; deep)
                                         ^^^^
            "#]],
        );
    }

    #[test]
    fn open_brings_specs_and_pads_types_but_no_skins() {
        check(
            r#"
//- main.ml
open Forest
open Base_specs
[%%forest {| a = directory { x is part; y is pads row } @ lazy |}]
//- base_specs.ml
[%%pads {| ptype row = Pint |}]
[%%skin {| lazy = <> |}]
[%%forest {| part = file |}]
"#,
            expect![[r#"
                error[unknown-name]: there is no skin named `lazy`
                  [%%forest {| a = directory { x is part; y is pads row } @ lazy |}]
                                                                            ^^^^
            "#]],
        );
    }

    #[test]
    fn an_unseen_module_makes_it_a_warning() {
        check(
            "//- main.ml\nopen Elsewhere\n[%%forest {| a = part |}]",
            expect![[r#"
            warning[unknown-name]: there is no spec named `part`
              [%%forest {| a = part |}]
                               ^^^^
              help: it may come from `Elsewhere`, which is not in this folder
        "#]],
        );
    }

    #[test]
    fn a_layout_is_known_only_after_its_item() {
        check(
            "//- main.layout\nA = B;\nB = U8;\nstruct C { c : C, d : U16le }",
            expect![[r#"
            error[unknown-name]: there is no layout named `B`
              A = B;
                  ^
              B = U8;
              - defined here
              help: a layout is known only after its definition
            error[unknown-name]: there is no layout named `C`
              struct C { c : C, d : U16le }
                             ^
              struct C { c : C, d : U16le }
                     - defined here
              help: a layout is known only after its definition
            error[unknown-name]: there is no layout named `U16le`
              struct C { c : C, d : U16le }
                                    ^^^^^
              help: a layout with a similar name exists: `U16Le`
              fix: Change to `U16Le`
        "#]],
        );
    }
}
