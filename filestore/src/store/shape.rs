//! Gives a value the exact type of its spec. JSON cannot tell a tuple from a list, `31` from `31.0`
//! or `Some x` from `x`, and keeps no order of keys; values built in Rust get the same leeway.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::Item;
use analysis::hir::Name;
use analysis::layout::Number;
use analysis::text::{closest, count, list};
use syntax::with_stack;

use super::baseline::Baseline;
use super::compare::describe;
use super::error::{Misfit, Step};
use super::json::path_key;
use crate::program::{
    Delimiter, Format, Kind, LayoutId, LayoutKind, NodeId, Pads, PadsId, Program,
};
use crate::text::quoted;
use crate::{Cursor, Record, Value};

type Shaped = Result<Value, Misfit>;

struct Shaper<'s> {
    cursor: &'s Cursor,
    program: &'s Program,
    baseline: &'s Baseline,
    /// The definitions around the current node.
    bodies: Vec<(Item, NodeId)>,
}

/// Cursors become [`Value::Unknown`], which stands for whatever is there.
pub fn conform(cursor: &Cursor, value: &Value, baseline: &Baseline) -> Shaped {
    Shaper { cursor, program: &cursor.program, baseline, bodies: Vec::new() }
        .node(cursor.node, value)
}

fn is_cursor(value: &Value) -> bool {
    matches!(value, Value::Cursor(_)) || matches!(value, Value::Variant(tag, _) if tag == "$cursor")
}

fn expected<T>(what: &str, found: &Value) -> Result<T, Misfit> {
    let found = if is_cursor(found) { "a cursor".into() } else { describe(found) };
    Err(Misfit::new(format!("expected {what}, found {found}")))
}

impl Shaper<'_> {
    fn child(&mut self, id: NodeId, value: &Value) -> Shaped {
        match self.program.nodes[id].is_delayed && is_cursor(value) {
            true => Ok(Value::Unknown),
            false => with_stack(|| self.node(id, value)),
        }
    }

    fn node(&mut self, id: NodeId, value: &Value) -> Shaped {
        match (&self.program.nodes[id].kind, value) {
            (_, Value::Unknown) => Ok(Value::Unknown),
            (Kind::Unknown | Kind::Url(_), _) => {
                expected("the unknown value that was loaded", value)
            }
            (Kind::File | Kind::Link, _) => string(value),
            (Kind::Contents(Format::Pads { root, .. }), _) => self.pads(*root, value),
            (Kind::Contents(Format::Binary(layout)), _) => self.layout(*layout, value),
            (Kind::Option(_), Value::Option(None)) => Ok(Value::Option(None)),
            (Kind::Option(inner), _) => {
                let value = if let Value::Option(Some(it)) = value { it } else { value };
                Ok(Value::Option(Some(Box::new(self.child(*inner, value)?))))
            }
            (Kind::List { is_keyed: true, item, .. }, _) => self.map(*item, value),
            (Kind::List { item, .. }, _) => {
                items(value, |_, it| self.child(*item, it)).map(Value::List)
            }
            (Kind::Dir { names, fields }, _) => {
                record(names, value, |index, it| self.child(fields[index].node, it))
            }
            (Kind::Path(_, inner) | Kind::Where { inner, .. }, _) => self.child(*inner, value),
            (Kind::Named { def, body, .. }, _) => {
                self.bodies.push((*def, *body));
                let shaped = self.child(*body, value);
                self.bodies.pop();
                shaped
            }
            (Kind::Rec(def), _) => {
                let inner = self.bodies.iter().rfind(|it| it.0 == *def).map(|it| it.1);
                match inner.or_else(|| self.cursor.place.body_of(*def)) {
                    Some(body) => self.child(body, value),
                    None => Ok(Value::Unknown),
                }
            }
        }
    }

    fn map(&mut self, item: NodeId, value: &Value) -> Shaped {
        let entries: Vec<(PathBuf, &Value)> = match value {
            Value::Map(entries) => entries.iter().map(|(key, it)| (key.clone(), it)).collect(),
            Value::Record(entries) => {
                entries.iter().map(|(name, it)| (path_key(name), it)).collect()
            }
            _ => return expected("a map from paths", value),
        };
        let mut sorted = BTreeMap::new();
        for (key, value) in entries {
            let under = |misfit: Misfit| misfit.under(Step::Key(&key));
            let value = self.child(item, value).map_err(under)?;
            if sorted.insert(self.baseline.moved(&key).into_os_string(), value).is_some() {
                return Err(under(Misfit::new("the map has this path twice")));
            }
        }
        Ok(Value::Map(sorted.into_iter().map(|(key, it)| (Path::new(&key).into(), it)).collect()))
    }

    fn pads(&self, id: PadsId, value: &Value) -> Shaped {
        with_stack(|| match &self.program.pads[id].kind {
            Pads::Unknown => expected("the unknown value that was loaded", value),
            Pads::Int => int(value),
            Pads::Float => float(value),
            Pads::Token(Delimiter::Regex { .. }) | Pads::Width(_) | Pads::Until(_) => string(value),
            Pads::Token(_) => unit(value),
            Pads::Name(inner) | Pads::Checked { inner, .. } => self.pads(*inner, value),
            Pads::List { item, .. } => items(value, |_, it| self.pads(*item, it)).map(Value::List),
            Pads::Variants { variants, .. } => self.variant(variants, value),
            Pads::Sequence { names, parts } => {
                let kept: Vec<_> = parts.iter().filter(|it| it.is_kept).map(|it| it.pads).collect();
                let part = |index: usize, it: &Value| self.pads(kept[index], it);
                match (names, &kept[..], value) {
                    (_, [], _) => unit(value),
                    (Some(names), ..) => record(names, value, part),
                    (None, [only], _) => self.pads(*only, value),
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

    fn variant(&self, variants: &[(Name, PadsId)], value: &Value) -> Shaped {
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
        let argument = self.pads(*id, argument).map_err(|it| it.under(Step::Field(name)))?;
        Ok(Value::Variant(name.into(), Box::new(argument)))
    }

    fn layout(&self, id: LayoutId, value: &Value) -> Shaped {
        match &self.program.layouts[id].kind {
            LayoutKind::Number(primitive) if matches!(primitive.number, Number::Float) => {
                float(value)
            }
            LayoutKind::Number(_) => int(value),
            LayoutKind::Struct { names, fields } => {
                with_stack(|| record(names, value, |index, it| self.layout(fields[index], it)))
            }
        }
    }
}

fn unit(value: &Value) -> Shaped {
    match value {
        Value::Unit => Ok(Value::Unit),
        Value::List(items) if items.is_empty() => Ok(Value::Unit),
        _ => expected("`[]`, for a literal", value),
    }
}

fn string(value: &Value) -> Shaped {
    if let Value::String(_) = value { Ok(value.clone()) } else { expected("a string", value) }
}

fn int(value: &Value) -> Shaped {
    const MAX_EXACT: f64 = (1_u64 << 53) as f64;
    match *value {
        Value::Int(number) => Ok(Value::Int(number)),
        Value::Float(it) if it.fract() == 0.0 && it.abs() <= MAX_EXACT => {
            Ok(Value::Int(it as i128))
        }
        _ => expected("an integer", value),
    }
}

fn float(value: &Value) -> Shaped {
    match *value {
        Value::Float(number) => Ok(Value::Float(number)),
        Value::Int(number) => Ok(Value::Float(number as f64)),
        _ => expected("a number", value),
    }
}

fn items(
    value: &Value,
    mut item: impl FnMut(usize, &Value) -> Shaped,
) -> Result<Vec<Value>, Misfit> {
    let (Value::List(items) | Value::Tuple(items)) = value else {
        return expected("a list", value);
    };
    let shaped = |(index, it)| item(index, it).map_err(|it| it.under(Step::Index(index)));
    items.iter().enumerate().map(shaped).collect()
}

fn record(
    names: &Arc<[Name]>,
    value: &Value,
    mut field: impl FnMut(usize, &Value) -> Shaped,
) -> Shaped {
    let Value::Record(given) = value else {
        return expected(&format!("a record with {}", list(names.iter(), "and")), value);
    };
    if let Some((extra, _)) = given.iter().find(|it| !names.iter().any(|name| name == it.0)) {
        let hint = match closest(extra, names.iter()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the fields are {}", list(names.iter(), "and")),
        };
        return Err(Misfit::new(format!("there is no field {}; {hint}", quoted(extra.as_bytes()))));
    }
    let shaped = |(index, name): (usize, &Name)| match given.get(name) {
        Some(it) => field(index, it).map_err(|it| it.under(Step::Field(name))),
        None => Err(Misfit::new(format!("the field `{name}` is missing"))),
    };
    let values = names.iter().enumerate().map(shaped).collect::<Result<_, _>>()?;
    Ok(Value::Record(Record::new(names.clone(), values)))
}
