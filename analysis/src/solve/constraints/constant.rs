//! The paths and patterns that are known without a filestore.

use crate::hir::{
    BinderId, BinderKind, Bytes, Clause, Def, Expr, ExprId, Facet, Literal, Pat, Source,
};
use crate::tree::Tree;
use crate::{Db, Item};

/// How many expressions one constant may be made of, and how many items one comprehension.
const MAX_PARTS: usize = 256;
/// No path is longer, and a chain of definitions can double an argument at each step.
const MAX_BYTES: usize = 4_096;

/// The values of generator variables and parameters, in one definition.
pub type Environment = Vec<(BinderId, Bytes)>;

/// The value of a literal, of `a ^ b`, of a helper or `let` that is one, or of a variable in `environment`.
pub fn string(db: &Db, item: Item, expr: ExprId, environment: &Environment) -> Option<Bytes> {
    evaluate(db, item, expr, environment, &mut { MAX_PARTS })
}

fn evaluate(
    db: &Db,
    item: Item,
    expr: ExprId,
    environment: &Environment,
    fuel: &mut usize,
) -> Option<Bytes> {
    *fuel = fuel.checked_sub(1)?;
    let body = item.body(db);
    match &body.exprs[expr] {
        Expr::Literal(Literal::String(bytes)) => Some(bytes.clone()),
        Expr::Local(binder, _) if let BinderKind::Let(value) = body.binders[*binder].kind => {
            evaluate(db, item, value, environment, fuel)
        }
        Expr::Local(binder, Facet::Value) => {
            environment.iter().find(|(bound, _)| bound == binder).map(|(_, value)| value.clone())
        }
        Expr::Global(_) => {
            let (helper, value) = helper(db, item, expr)?;
            evaluate(db, helper, value, &Vec::new(), fuel)
        }
        Expr::Call(function, arguments) => {
            let (&Expr::Global(name), &[left, right]) = (&body.exprs[*function], &arguments[..])
            else {
                return None;
            };
            (body.refs[name].name == "^" && item.target(db, name).is_none()).then_some(())?;
            let left = evaluate(db, item, left, environment, fuel)?;
            let both = [left, evaluate(db, item, right, environment, fuel)?].concat();
            (both.len() <= MAX_BYTES).then(|| both.into())
        }
        _ => None,
    }
}

/// The parameters that a use of a name gives constant values.
pub fn arguments(db: &Db, name: &Tree, outer: &Environment) -> Environment {
    let value =
        |(parameter, argument)| Some((parameter, string(db, name.origin.item, argument, outer)?));
    name.arguments(db).into_iter().filter_map(value).collect()
}

/// The expression that a helper's name stands for.
fn helper(db: &Db, item: Item, expr: ExprId) -> Option<(Item, ExprId)> {
    let Expr::Global(id) = item.body(db).exprs[expr] else { return None };
    let (name, helper) = (&item.body(db).refs[id].name, item.target(db, id)?);
    let body = helper.body(db);
    let Def::Helpers { bindings, .. } = &body.def else { return None };
    let is_named =
        |pattern: &Pat| matches!(pattern, Pat::Bind(it) if body.binders[*it].name == *name);
    let binding = bindings.iter().find(|binding| is_named(&body.pats[binding.pattern]))?;
    (!body.broken).then_some((helper, binding.value))
}

/// An environment for each item of a comprehension over constant lists, with no guard.
pub fn items(
    db: &Db,
    item: Item,
    clauses: &[Clause],
    outer: &Environment,
) -> Option<Vec<Environment>> {
    let mut environments = vec![outer.clone()];
    for clause in clauses {
        let Clause::Generator { variable, source: Source::List(list), .. } = *clause else {
            return None;
        };
        let (owner, list) = helper(db, item, list).unwrap_or((item, list));
        let Expr::List(elements) = &owner.body(db).exprs[list] else { return None };
        (environments.len() * elements.len() <= MAX_PARTS).then_some(())?;
        let choices =
            environments.iter().flat_map(|outer| elements.iter().map(move |&it| (outer, it)));
        let bind = |(outer, element): (&Environment, ExprId)| {
            let value = string(
                db,
                owner,
                element,
                if owner == item { outer } else { const { &Vec::new() } },
            )?;
            Some([&outer[..], &[(variable, value)]].concat())
        };
        environments = choices.map(bind).collect::<Option<_>>()?;
    }
    Some(environments)
}
