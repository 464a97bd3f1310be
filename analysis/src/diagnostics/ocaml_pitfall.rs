//! What OCaml Forest compiles, but into a program that does not do what the text says.

use crate::hir::{BinderKind, Clause, Expr, Facet, Part, Source, Spec};
use crate::problem::{Code, Problem};
use crate::{Db, Item, generated};

/// It says nothing of a definition whose own text does not compile.
pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let body = item.body(db);
    let is_rejected = |it: &Problem| it.code == Code::OcamlCompat && it.site.part != Part::Name;
    if !item.dialect(db).is_compiled_by_ocaml_forest() || problems.iter().any(is_rejected) {
        return;
    }
    let pitfall =
        |part, message: String| Problem::new(Code::OcamlPitfall, item.site(part), message);
    for (id, binder) in body.binders.iter() {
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
        problems.push(pitfall(Part::Binder(id), message).help("rename it"));
    }
    for spec in body.specs.values() {
        let Spec::Comprehension { clauses, .. } = spec else { continue };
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
                let problem = pitfall(Part::Expr(first.unwrap_or(guard.expr())), message);
                let problem = problem.help(format!("for the name, write `{by_name}`"));
                let is_listed = !matches!(source, Source::List(_));
                problems.push(match first {
                    Some(_) if is_only && is_listed => problem.replace(format!("({by_name})")),
                    _ => problem,
                });
            }
        }
    }
}
