//! Gives a value from JSON or from Rust the exact form that a data type's values have.

use std::collections::BTreeMap;

use analysis::hir::Name;
use analysis::text::list;
use syntax::with_stack;

use crate::program::Program;
use crate::program::data::{Data, DataId};
use crate::text::{printable, quoted};
use crate::value::shape::{self, Shaped, expected};
use crate::value::{Misfit, Step, Value, escape};

pub fn conform(program: &Program, id: DataId, value: &Value) -> Shaped {
    with_stack(|| match (program.bare_data(id), value) {
        (_, Value::Unknown) => Ok(Value::Unknown),
        (Data::Any, _) => shape::unit(value).or_else(|_| expected("`[]`, for `_`", value)),
        (Data::String, _) => shape::string(value),
        (Data::OneOf(words), _) => one_of(words, shape::string(value)?),
        (Data::Int, _) => shape::int(value),
        (Data::Float, _) => shape::float(value),
        (Data::Bool, Value::Bool(_)) | (Data::Option(_), Value::Option(None)) => Ok(value.clone()),
        (Data::Bool, _) => expected("`true` or `false`", value),
        (Data::Option(inner), _) => {
            let value = if let Value::Option(Some(it)) = value { it } else { value };
            Ok(Value::Option(Some(Box::new(conform(program, *inner, value)?))))
        }
        (Data::List(item), _) => {
            shape::items(value, |_, it| conform(program, *item, it)).map(Value::List)
        }
        (Data::Map(item), _) => map(program, *item, value),
        (Data::Record(record), _) => shape::record(&record.names, value, |index, it| {
            conform(program, record.fields[index].data, it)
        }),
        (Data::Variants { variants, .. }, _) => variant(program, variants, value),
        _ => expected("the unknown value that was loaded", value),
    })
}

/// The empty string passes, since a wrong word that is left alone has loaded as that.
fn one_of(words: &[Name], value: Value) -> Shaped {
    match value.as_str() {
        Some(text) if text.is_empty() || words.iter().any(|word| word == text) => Ok(value),
        _ => expected(&list(words.iter().map(|it| printable(it.as_bytes())), "or"), &value),
    }
}

fn map(program: &Program, item: DataId, value: &Value) -> Shaped {
    let entries: Vec<(&str, &Value)> = match value {
        Value::Dictionary(entries) => entries.iter().map(|(key, it)| (key.as_str(), it)).collect(),
        Value::Record(entries) => {
            entries.iter().map(|(key, it)| (escape::unescaped(key), it)).collect()
        }
        _ => return expected("a map", value),
    };
    let mut sorted = BTreeMap::new();
    for (key, value) in entries {
        let value = conform(program, item, value).map_err(|it| it.under(Step::Entry(key)))?;
        if sorted.insert(key.to_owned(), value).is_some() {
            return Err(Misfit::new(format!("the map has {} twice", quoted(key.as_bytes()))));
        }
    }
    Ok(Value::Dictionary(sorted.into_iter().collect()))
}

fn variant(program: &Program, variants: &[(Name, DataId)], value: &Value) -> Shaped {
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
