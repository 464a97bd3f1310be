//! Gives a value the exact type of its PADS type.

use analysis::hir::Name;
use analysis::text::{count, list};
use syntax::with_stack;

use crate::Value;
use crate::program::Program;
use crate::program::pads::{Delimiter, Pads, PadsId};
use crate::value::Step;
use crate::value::shape::{Shaped, expected, float, int, items, record, string, unit};

pub fn conform(program: &Program, id: PadsId, value: &Value) -> Shaped {
    with_stack(|| match &program.pads[id].kind {
        Pads::Unknown => expected("the unknown value that was loaded", value),
        Pads::Int | Pads::Column { is_float: false, .. } => int(value),
        Pads::Float | Pads::Column { is_float: true, .. } => float(value),
        Pads::Token(Delimiter::Computed(_)) | Pads::Width(_) | Pads::Until(_) => string(value),
        Pads::Token(_) => unit(value),
        Pads::Name(inner) | Pads::Call { target: inner, .. } | Pads::Checked { inner, .. } => {
            conform(program, *inner, value)
        }
        Pads::List { item, .. } => {
            items(value, |_, it| conform(program, *item, it)).map(Value::List)
        }
        Pads::Variants { variants, .. } => variant(program, variants, value),
        Pads::Sequence { names, parts } => {
            let kept: Vec<_> = parts.iter().filter(|it| it.is_kept).map(|it| it.pads).collect();
            let part = |index: usize, it: &Value| conform(program, kept[index], it);
            match (names, &kept[..], value) {
                (_, [], _) => unit(value),
                (Some(names), ..) => record(names, value, part),
                (None, [only], _) => conform(program, *only, value),
                (None, _, Value::List(all) | Value::Tuple(all)) if all.len() == kept.len() => {
                    items(value, part).map(Value::Tuple)
                }
                _ => expected(
                    &format!("a tuple of {}", count(kept.len() as u64, "value", "values")),
                    value,
                ),
            }
        }
    })
}

fn variant(program: &Program, variants: &[(Name, PadsId)], value: &Value) -> Shaped {
    let given = match value {
        Value::Variant(name, argument) => Some((name.as_str(), &**argument)),
        Value::Record(fields) if fields.iter().len() == 1 => fields.iter().next(),
        _ => None,
    };
    let known = given.and_then(|(name, _)| variants.iter().find(|it| it.0 == name));
    let Some(((name, argument), (_, id))) = given.zip(known) else {
        let names = list(variants.iter().map(|it| &it.0), "or");
        return expected(&format!("the constructor {names} with its argument"), value);
    };
    let argument = conform(program, *id, argument).map_err(|it| it.under(Step::Field(name)))?;
    Ok(Value::Variant(name.into(), Box::new(argument)))
}
