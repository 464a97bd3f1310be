//! A name with more or fewer arguments than its definition has parameters.

use crate::hir::{Data, Pads, Part, RefId, Spec};
use crate::problem::{Code, Problem};
use crate::text::count;
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let body = item.body(db);
    // A skin's type names a definition too, but types do not depend on arguments.
    let specs = body.specs.values().filter_map(|it| match *it {
        Spec::Name(name) | Spec::Pads(name) => Some(name),
        _ => None,
    });
    let pads = body
        .pads
        .values()
        .filter_map(|it| if let Pads::Name(name) = *it { Some(name) } else { None });
    let data = body
        .data
        .values()
        .filter_map(|it| if let Data::Name(name) = *it { Some(name) } else { None });
    problems.extend(specs.chain(pads).chain(data).filter_map(|name| miscounted(db, item, name)));
}

fn miscounted(db: &Db, item: Item, id: RefId) -> Option<Problem> {
    let reference = &item.body(db).refs[id];
    let (name, given) = (&reference.name, reference.arguments.len());
    let target = item.target(db, id);
    let parameters: Vec<&str> = match target.map(|it| it.body(db)) {
        Some(body) if body.broken => return None,
        Some(body) => body.parameters.iter().map(|&it| &*body.binders[it].name).collect(),
        None => item.builtin(db, id).map(|_| Vec::new())?,
    };
    if parameters.len() == given {
        return None;
    }
    let takes = match parameters.len() {
        0 => "no arguments".into(),
        takes => count(takes as u64, "argument", "arguments"),
    };
    let given = if given == 0 { "none".into() } else { given.to_string() };
    let message = format!("`{name}` takes {takes}, but is given {given}");
    let mut problem = Problem::new(Code::TypeMismatch, item.site(Part::Ref(id)), message);
    problem.related.extend(target.map(|it| (it.site(Part::Name), "defined here".into())));
    Some(match parameters.is_empty() {
        true => problem.help(format!("write `{name}` alone")),
        false => problem.help(format!("write `{name}({})`", parameters.join(", "))),
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn each_kind_of_definition_counts_its_arguments() {
        check(
            r#"
scan(id, run) = $id ^ run$ :: file
ptype cell(n) = Pint($n$)
type row = { a : int }
a = dir { a is scan("a"); b is "b" :: pads cell; c is "c" :: csv row(1); d is "d" :: text("x") }
skin h = <>|typeof scan + <>|cell
"#,
            expect![[r#"
                error[type-mismatch]: `scan` takes 2 arguments, but is given 1
                  a = dir { a is scan("a"); b is "b" :: pads cell; c is "c" :: csv row(1); d is "d" :: text("x") }
                                 ^^^^
                  scan(id, run) = $id ^ run$ :: file
                  ---- defined here
                  help: write `scan(id, run)`
                error[type-mismatch]: `cell` takes 1 argument, but is given none
                  a = dir { a is scan("a"); b is "b" :: pads cell; c is "c" :: csv row(1); d is "d" :: text("x") }
                                                             ^^^^
                  ptype cell(n) = Pint($n$)
                        ---- defined here
                  help: write `cell(n)`
                error[type-mismatch]: `row` takes no arguments, but is given 1
                  a = dir { a is scan("a"); b is "b" :: pads cell; c is "c" :: csv row(1); d is "d" :: text("x") }
                                                                                   ^^^
                  type row = { a : int }
                       --- defined here
                  help: write `row` alone
                error[type-mismatch]: `text` takes no arguments, but is given 1
                  a = dir { a is scan("a"); b is "b" :: pads cell; c is "c" :: csv row(1); d is "d" :: text("x") }
                                                                                                       ^^^^
                  help: write `text` alone
            "#]],
        );
    }
}
