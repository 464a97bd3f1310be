//! What OCaml Forest compiles, but into a program that does not do what the text says.

use crate::hir::{BinderKind, Clause, Expr, Facet, Fixed, Pads, Part, Source, Spec};
use crate::problem::{Code, Problem};
use crate::{Db, Item, generated};

/// It says nothing of a definition whose own text does not compile.
pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let is_rejected = |it: &Problem| it.code == Code::OcamlCompat && it.site.part != Part::Name;
    if !item.dialect(db).is_compiled_by_ocaml_forest() || problems.iter().any(is_rejected) {
        return;
    }
    path_variables(db, item, problems);
    literals(db, item, problems);
    for spec in item.body(db).specs.values() {
        let Spec::Comprehension { keyed, clauses, .. } = spec else { continue };
        let known = problems.len();
        loading_guards(db, item, clauses, problems);
        braces(db, item, clauses, problems);
        if !keyed && problems.len() == known {
            reversing_guards(db, item, clauses, problems);
        }
    }
}

fn pitfall(item: Item, part: Part, message: impl Into<String>) -> Problem {
    Problem::new(Code::OcamlPitfall, item.site(part), message)
}

fn path_variables(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    for (id, binder) in item.body(db).binders.iter() {
        let (name, is_field) = (&*binder.name, matches!(binder.kind, BinderKind::Field(_)));
        let does = match generated::PATH_VARIABLES.iter().position(|it| *it == name) {
            Some(0) if is_field || binder.kind == BinderKind::Generator => {
                "loads what follows from"
            }
            Some(1..) if is_field => "stores by way of",
            _ => continue,
        };
        let message = format!(
            "the generated code keeps a path in `{name}`, so the compiled program {does} this value instead"
        );
        problems.push(pitfall(item, Part::Binder(id), message).help("rename it"));
    }
}

fn literals(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    for (id, pads) in item.body(db).pads.iter() {
        if let Pads::Fixed(Fixed::Text(text)) = pads
            && text.split_last().is_some_and(|(_, before)| before.contains(&b'\n'))
        {
            let message = "OCaml PADS reads one line at a time, so this never matches";
            let help = r#"end the literal at its first `\n`, and write the rest as another"#;
            problems.push(pitfall(item, Part::Pads(id), message).help(help));
        }
    }
}

fn loading_guards(db: &Db, item: Item, clauses: &[Clause], problems: &mut Vec<Problem>) {
    let body = item.body(db);
    for (index, guard) in clauses.iter().enumerate().filter(|it| it.1.variable().is_none()) {
        for clause in &clauses[..index] {
            let Clause::Generator { variable, source, .. } = clause else { continue };
            let name = &body.binders[*variable].name;
            if !body.asks_for(guard.expr(), name) {
                continue;
            }
            let mut uses = body
                .descendants(guard.expr())
                .filter(|it| body.exprs[*it] == Expr::Local(*variable, Facet::Value));
            let (first, is_only) = (uses.next(), uses.next().is_none());
            let message = format!(
                "a guard that has the word `{name}` or `{name}_md` makes `{name}` the loaded item, not its name, and it stays so afterwards"
            );
            let by_name = format!("Filename.basename {name}_att.full_path");
            let problem = pitfall(item, Part::Expr(first.unwrap_or(guard.expr())), message);
            let problem = problem.help(format!("for the name, write `{by_name}`"));
            let is_listed = !matches!(source, Source::List(_));
            problems.push(match first {
                Some(_) if is_only && is_listed => problem.replace(format!("({by_name})")),
                _ => problem,
            });
        }
    }
}

/// The names from `matches` have no order that a guard could spoil.
fn reversing_guards(db: &Db, item: Item, clauses: &[Clause], problems: &mut Vec<Problem>) {
    let body = item.body(db);
    for (index, clause) in clauses.iter().enumerate() {
        if let Clause::Generator { variable, source: Source::List(_), .. } = *clause
            && let Some(guard) = body.reversing_guard(variable, &clauses[index..])
        {
            let name = &body.binders[variable].name;
            let message = format!("this guard also reverses the list that `{name}` comes from");
            let help = "to keep the order, filter that list with `List.filter` instead";
            problems.push(pitfall(item, Part::Expr(guard), message).help(help));
        }
    }
}

fn braces(db: &Db, item: Item, clauses: &[Clause], problems: &mut Vec<Problem>) {
    for clause in clauses {
        if let Clause::Generator { source: Source::Glob(glob), .. } = *clause
            && let Some(text) = item.body(db).string(glob)
            && text.iter().filter(|it| b"{,}".contains(it)).take(2).eq(b"{,")
        {
            let message = "in OCaml Forest, a glob's braces match only braces";
            let help = r#"for a choice, use `RE "a\\|b"`"#;
            problems.push(pitfall(item, Part::Expr(glob), message).help(help));
        }
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics;

    #[test]
    fn what_compiles_but_does_something_else() {
        check_diagnostics(
            r#"
//- main.ml
[%%pads {| ptype x = Pint * "\r\n" * Pstring("\n\n") |}]
[%%forest {|
a = [f :: file | f <- $["a"; "b"]$, $f_att.size > 0$]
twice = [f :: file | f <- $["a"; "b"]$, $f_att.size > 0$, $f_att.size < 9$]
b = [f :: file | f <- matches GL "*.{c,h}", $f_att.size > 0$]
c = [path :: file | path <- matches GL "*"]
|}]
"#,
            expect![[r#"
                warning[ocaml-pitfall]: OCaml PADS reads one line at a time, so this never matches
                  [%%pads {| ptype x = Pint * "\r\n" * Pstring("\n\n") |}]
                                                               ^^^^^^
                  help: end the literal at its first `\n`, and write the rest as another
                warning[ocaml-pitfall]: this guard also reverses the list that `f` comes from
                  a = [f :: file | f <- $["a"; "b"]$, $f_att.size > 0$]
                                                       ^^^^^^^^^^^^^^
                  help: to keep the order, filter that list with `List.filter` instead
                warning[ocaml-pitfall]: in OCaml Forest, a glob's braces match only braces
                  b = [f :: file | f <- matches GL "*.{c,h}", $f_att.size > 0$]
                                                   ^^^^^^^^^
                  help: for a choice, use `RE "a\\|b"`
                warning[ocaml-pitfall]: the generated code keeps a path in `path`, so the compiled program loads what follows from this value instead
                  c = [path :: file | path <- matches GL "*"]
                                      ^^^^
                  help: rename it
            "#]],
        );
    }
}
