//! `s @ h`, where `h` does not fit `s`.

use syntax::outline::ItemKind;

use crate::hir::{Part, Ref, Site, Skin, Spec};
use crate::layout::Layout;
use crate::problem::{Code, Problem, similar_name};
use crate::recursion::recursion;
use crate::skin::{Form, Mismatch, Reason, SkinRef, describe_node, describe_path};
use crate::skinned::{Definition, definition};
use crate::text::{closest, count, list};
use crate::tree::{Described, Origin, Shape};
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    for (application, mismatch) in own_applications(db, item, |it| &it.mismatches) {
        if is_echo(db, mismatch) {
            continue;
        }
        let (skin, spec) = operand_names(db, application);
        let or = |name: Option<&Ref>, other: &str| {
            name.map_or(other.into(), |it| format!("`{}`", it.name))
        };
        let message = format!("{} does not fit {}", or(skin, "this skin"), or(spec, "this spec"));
        let problem =
            explain(db, Problem::new(Code::SkinMismatch, application.site(), message), mismatch);
        problems.push(match help(db, mismatch) {
            Some(help) => problem.help(help),
            None => problem,
        });
    }
}

/// The entries of `list` for the `@`s in this definition, once each. Under mutual recursion an `@`
/// meets one tree for each member of the cycle.
pub(super) fn own_applications(
    db: &Db,
    item: Item,
    list: fn(&Definition) -> &Vec<(Origin, Mismatch)>,
) -> Vec<(Origin, &Mismatch)> {
    if item.kind(db) != ItemKind::Spec || item.body(db).skins.is_empty() {
        return Vec::new();
    }
    let group = recursion(db, item).into_iter().flat_map(|it| it.group.iter().copied());
    let definitions = std::iter::once(item).chain(group).filter_map(|it| definition(db, it));
    let mut seen = rustc_hash::FxHashSet::default();
    let own = definitions.flat_map(list).filter(|(at, _)| at.item == item && seen.insert(*at));
    own.map(|(application, mismatch)| (*application, mismatch)).collect()
}

/// Whether another error, reported already, may be all that is wrong.
pub(super) fn is_echo(db: &Db, mismatch: &Mismatch) -> bool {
    let is_unknown = |it: &Described| it.item.is_none() && Layout::builtin(&it.name).is_none();
    let names_unknown_type = match (mismatch.step.form(db), &mismatch.node.seen().shape) {
        (Form::Pads(wanted) | Form::Binary(wanted), _) if is_unknown(&wanted) => true,
        (Form::Pads(_), Shape::Pads(found)) | (Form::Binary(_), Shape::Binary(found)) => {
            is_unknown(found)
        }
        _ => false,
    };
    let nodes = mismatch.node.chain().map(|node| node.origin.item);
    names_unknown_type || nodes.chain([mismatch.step.0.item]).any(|item| item.body(db).broken)
}

/// The names of the skin and the spec in `s @ h`, where they are names.
fn operand_names(db: &Db, application: Origin) -> (Option<&Ref>, Option<&Ref>) {
    let body = application.item.body(db);
    let skin = match body.specs[application.spec] {
        Spec::Apply { skin, .. } if let Skin::Name(name) = body.skins[skin] => {
            Some(&body.refs[name])
        }
        _ => None,
    };
    (skin, body.operand_name(application.spec).map(|name| &body.refs[name]))
}

/// Adds which step met which node, to a problem whose site is the application.
pub(super) fn explain(db: &Db, problem: Problem, mismatch: &Mismatch) -> Problem {
    let Site { item, part: Part::Spec(spec) } = problem.site else { return problem };
    let root = operand_names(db, Origin { item, spec })
        .1
        .map_or_else(|| item.name(db), |it| it.name.clone());
    let path = describe_path(&root, &mismatch.path);
    let (step, found) = (step_text(db, mismatch), describe_node(&mismatch.node));
    let mut at_step = mismatch.step.0;
    let (detail, step_label) = match &mismatch.reason {
        Reason::NoField(name) => {
            if let Part::Skin(id) = at_step.part {
                at_step.part = Part::Selector(id);
            }
            let lacks = format!("`{path}` has no field `{name}`");
            let fields = field_names(mismatch);
            let known = if fields.is_empty() { "none".into() } else { list(fields, "and") };
            (format!("{step} expects a field `{name}`, but `{path}` has {known}"), lacks)
        }
        reason => {
            let expected = match reason {
                Reason::Expected(kinds) => kinds.join(" or "),
                Reason::FieldCount { slots, .. } => {
                    format!("a directory of {}", count(*slots as u128, "field", "fields"))
                }
                _ => "a spec that is written out".into(),
            };
            (
                format!("{step} expects {expected}, but `{path}` is {found}"),
                format!("this expects {expected}"),
            )
        }
    };
    let node_label = format!("`{path}` is {found}");
    problem
        .detail(detail)
        .related(at_step, step_label)
        .related(mismatch.node.origin.site(), node_label)
}

fn field_names(mismatch: &Mismatch) -> Vec<&str> {
    match &mismatch.node.seen().shape {
        Shape::Dir(fields) => fields.iter().map(|field| field.name.as_str()).collect(),
        _ => Vec::new(),
    }
}

fn step_text(db: &Db, mismatch: &Mismatch) -> String {
    let Site { item, part: Part::Skin(id) } = mismatch.step.0 else {
        return format!("the type `{}`", mismatch.step.render(db, 8).text);
    };
    format!("`{}`", crate::skin::print(db, SkinRef { item, id }, 6))
}

fn help(db: &Db, mismatch: &Mismatch) -> Option<String> {
    let drops_fields = mismatch.node.dialect.drops_unskinned_fields();
    Some(match (&mismatch.reason, &mismatch.node.seen().shape) {
        (Reason::NoField(name), _) => similar_name("field", closest(name, field_names(mismatch))?),
        (Reason::FieldCount { slots, fields }, _) if slots < fields => {
            let left_out = list(&field_names(mismatch)[*slots..], "and");
            let fault =
                if drops_fields { "; OCaml Forest would silently drop what has no entry" } else { "" };
            format!("add `_` for {left_out}, or select fields by name{fault}")
        }
        (Reason::FieldCount { .. }, _) => {
            format!("give one entry for each field: {}", list(field_names(mismatch), "and"))
        }
        (Reason::BareName, _) => {
            "in a `.ml` file only a lone `<>`, `><`, `~`, `_` or `map(…)` fits a name".into()
        }
        (_, Shape::Named { name, .. }) => {
            format!(
                "in a `.ml` file skins do not look inside a name; define a skinned copy of `{name}` and use that"
            )
        }
        (_, Shape::Rec { .. }) => {
            "a name met again inside its own expansion is a leaf, which follows the node that it points at".into()
        }
        (_, Shape::Path(_) | Shape::Url(_)) => {
            "in a `.ml` file skins do not look behind `::` or `URL`; apply the skin there".into()
        }
        (_, Shape::Option(_)) if matches!(mismatch.step.0.part, Part::Skin(_)) => {
            format!(
                "to reach inside the option, write `{} option`",
                step_text(db, mismatch).trim_matches('`')
            )
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn names_the_step_and_the_node_across_files() {
        check(
            r#"
//- swat.forest
import "swat.skin"
sub = dir { head is "head" :: file }
swatIn = dir { subs is [f :: sub | f <- matches GL "*"]; gws is [f :: file | f <- matches GL "*"] }
a = swatIn @ calibrate
b = swatIn @ deep
//- swat.skin
delayAll = <>; map(delayAll)
calibrate = delayAll; gw(><; [><])
deep = subs([[<>]])
"#,
            expect![[r#"
                error[skin-mismatch]: `calibrate` does not fit `swatIn`: `gw(><; [><])` expects a field `gw`, but `swatIn` has `subs` and `gws`
                  a = swatIn @ calibrate
                      ^^^^^^^^^^^^^^^^^^
                  swat.skin: calibrate = delayAll; gw(><; [><])
                                                   -- `swatIn` has no field `gw`
                  swatIn = dir { subs is [f :: sub | f <- matches GL "*"]; gws is [f :: file | f <- matches GL "*"] }
                           ------------------------------------------------------------------------------------------ `swatIn` is a directory of 2 fields
                  help: a field with a similar name exists: `gws`
                error[skin-mismatch]: `deep` does not fit `swatIn`: `[<>]` expects a comprehension, but `swatIn.subs[]` is a directory of 1 field
                  b = swatIn @ deep
                      ^^^^^^^^^^^^^
                  swat.skin: deep = subs([[<>]])
                                          ---- this expects a comprehension
                  swatIn = dir { subs is [f :: sub | f <- matches GL "*"]; gws is [f :: file | f <- matches GL "*"] }
                                          -------- `swatIn.subs[]` is a directory of 1 field
            "#]],
        );
    }

    #[test]
    fn counts_choices_and_types() {
        check(
            r#"
d = dir { x is file; y is link option }
few = d @ {<>}
many = d @ {_, _, _}
neither = d @ x([_] + _ option)
furthest = d @ ([_] + y([_]))
tested = d @ (<>|{file, file option})
"#,
            expect![[r#"
                warning[unsatisfiable]: no filestore can match `d`: the spec's own path would have to be both a file and a directory
                  d = dir { x is file; y is link option }
                                 ^^^^
                  d = dir { x is file; y is link option }
                                 ---- this needs the spec's own path to be a file
                  d = dir { x is file; y is link option }
                      ----------------------------------- this needs the spec's own path to be a directory
                  help: a field stands at its directory's own path, unless it starts with `"name" ::`
                error[skin-mismatch]: this skin does not fit `d`: `{<>}` expects a directory of 1 field, but `d` is a directory of 2 fields
                  few = d @ {<>}
                        ^^^^^^^^
                  few = d @ {<>}
                            ---- this expects a directory of 1 field
                  d = dir { x is file; y is link option }
                      ----------------------------------- `d` is a directory of 2 fields
                  help: add `_` for `y`, or select fields by name
                error[skin-mismatch]: this skin does not fit `d`: `{_, _, _}` expects a directory of 3 fields, but `d` is a directory of 2 fields
                  many = d @ {_, _, _}
                         ^^^^^^^^^^^^^
                  many = d @ {_, _, _}
                             --------- this expects a directory of 3 fields
                  d = dir { x is file; y is link option }
                      ----------------------------------- `d` is a directory of 2 fields
                  help: give one entry for each field: `x` and `y`
                error[skin-mismatch]: this skin does not fit `d`: `[_] + _ option` expects a comprehension or an option, but `d.x` is a file
                  neither = d @ x([_] + _ option)
                            ^^^^^^^^^^^^^^^^^^^^^
                  neither = d @ x([_] + _ option)
                                  -------------- this expects a comprehension or an option
                  d = dir { x is file; y is link option }
                                 ---- `d.x` is a file
                error[skin-mismatch]: this skin does not fit `d`: `[_]` expects a comprehension, but `d.y` is an option
                  furthest = d @ ([_] + y([_]))
                             ^^^^^^^^^^^^^^^^^^
                  furthest = d @ ([_] + y([_]))
                                          --- this expects a comprehension
                  d = dir { x is file; y is link option }
                                            ----------- `d.y` is an option
                  help: to reach inside the option, write `[_] option`
                error[skin-mismatch]: this skin does not fit `d`: the type `file` expects a file, but `d.y?` is a link
                  tested = d @ (<>|{file, file option})
                           ^^^^^^^^^^^^^^^^^^^^^^^^^^^^
                  tested = d @ (<>|{file, file option})
                                          ---- this expects a file
                  d = dir { x is file; y is link option }
                                            ---- `d.y?` is a link
            "#]],
        );
    }

    #[test]
    fn another_error_is_not_echoed() {
        check(
            "a = dir { x is file; y is }\nb = a @ {_, _, _}\nskin h = {_, \nc = file @ h\nd = gone @ [_]\ne = file @ (_|gone)",
            expect![[r#"
                error[syntax]: expected a spec, found `}`
                  a = dir { x is file; y is }
                                            ^
                error[syntax]: expected a skin after this
                  skin h = {_, 
                             ^
                error[unknown-name]: there is no spec named `gone`
                  d = gone @ [_]
                      ^^^^
                error[unknown-name]: there is no PADS type named `gone`
                  e = file @ (_|gone)
                                ^^^^
            "#]],
        );
    }

    #[test]
    fn ocaml_forest_sees_less() {
        check(
            r#"
//- main.ml
[%%forest {|
part = file option
d = directory { x is "x" :: file option; y is part }
behind_path = d @ (x(<> option))
bare_name = d @ (y(<>; ~))
too_few = d @ {<>}
|}]
"#,
            expect![[r#"
                warning[unsatisfiable]: no filestore can match `d`: the spec's own path would have to be both a file and a directory
                  d = directory { x is "x" :: file option; y is part }
                                                                ^^^^
                  part = file option
                         ---- this needs the spec's own path to be a file
                  d = directory { x is "x" :: file option; y is part }
                      ------------------------------------------------ this needs the spec's own path to be a directory
                  help: a field stands at its directory's own path, unless it starts with `"name" ::`
                error[skin-mismatch]: this skin does not fit `d`: `<> option` expects an option, but `d.x` is a path
                  behind_path = d @ (x(<> option))
                                ^^^^^^^^^^^^^^^^^^
                  behind_path = d @ (x(<> option))
                                       --------- this expects an option
                  d = directory { x is "x" :: file option; y is part }
                                       ------------------ `d.x` is a path
                  help: in a `.ml` file skins do not look behind `::` or `URL`; apply the skin there
                error[skin-mismatch]: this skin does not fit `d`: `<>; ~` expects a spec that is written out, but `d.y` is an opaque use of `part`
                  bare_name = d @ (y(<>; ~))
                              ^^^^^^^^^^^^^^
                  bare_name = d @ (y(<>; ~))
                                     ----- this expects a spec that is written out
                  d = directory { x is "x" :: file option; y is part }
                                                                ---- `d.y` is an opaque use of `part`
                  help: in a `.ml` file only a lone `<>`, `><`, `~`, `_` or `map(…)` fits a name
                error[skin-mismatch]: this skin does not fit `d`: `{<>}` expects a directory of 1 field, but `d` is a directory of 2 fields
                  too_few = d @ {<>}
                            ^^^^^^^^
                  too_few = d @ {<>}
                                ---- this expects a directory of 1 field
                  d = directory { x is "x" :: file option; y is part }
                      ------------------------------------------------ `d` is a directory of 2 fields
                  help: add `_` for `y`, or select fields by name; OCaml Forest would silently drop what has no entry
            "#]],
        );
    }
}
