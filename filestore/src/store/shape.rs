//! Gives a value the exact type of its spec.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use analysis::Item;
use syntax::with_stack;

use super::Request;
use super::baseline::Baseline;
use super::json::{Later, Text, path_key};
use crate::program::{Kind, NodeId, Program};
use crate::value::shape::{Shaped, expected, is_cursor, items, record, string, unit};
use crate::value::{Misfit, Step};
use crate::{Cursor, Value, formats};

struct Shaper<'s> {
    cursor: &'s Cursor,
    program: &'s Program,
    baseline: &'s Baseline,
    text: &'s Text,
    /// The definitions around the current node.
    bodies: Vec<(Item, NodeId)>,
    /// The planner does not visit the files of an archive.
    is_archived: bool,
}

/// Cursors become [`Value::Unknown`], which stands for whatever is there. A long value of a file
/// stays [`Later`].
pub fn conform(Request { cursor, value, text, baseline }: &Request) -> Shaped {
    let (program, bodies) = (&*cursor.program, Vec::new());
    Shaper { cursor, program, baseline, text, bodies, is_archived: false }.node(cursor.node, value)
}

/// Reads the value of a file that [`conform`] has left for later.
pub fn read(program: &Program, text: &Text, later: Later) -> Shaped {
    let value = text.read(later).map_err(Misfit::new)?;
    match later.file.map(|id| &program.nodes[id].kind) {
        Some(Kind::Contents(it)) => formats::of(it).conform(program, &value),
        _ => Ok(value),
    }
}

impl Shaper<'_> {
    fn child(&mut self, id: NodeId, value: &Value) -> Shaped {
        match self.program.nodes[id].is_delayed && is_cursor(value) {
            true => Ok(Value::Unknown),
            false => with_stack(|| self.node(id, value)),
        }
    }

    fn node(&mut self, id: NodeId, value: &Value) -> Shaped {
        let kind = &self.program.nodes[id].kind;
        let passes_on = matches!(kind, Kind::Option(_) | Kind::Rec(..))
            || kind.wrapped().is_some() && !matches!(kind, Kind::Url(_));
        if let Some(later) = self.text.later(value).filter(|_| !passes_on) {
            return match kind {
                Kind::Contents(_) if self.is_archived => {
                    read(self.program, self.text, later.of_file(id))
                }
                Kind::Contents(_) => Ok(later.of_file(id).into()),
                _ => self.node(id, &self.text.read_outside(later).map_err(Misfit::new)?),
            };
        }
        match (kind, value) {
            (_, Value::Unknown) => Ok(Value::Unknown),
            (Kind::Unknown | Kind::Url(_), _) => {
                expected("the unknown value that was loaded", value)
            }
            (Kind::File | Kind::Link, _) => string(value),
            (Kind::Any | Kind::Absent, _) => unit(value),
            (Kind::Contents(it), _) => formats::of(it).conform(self.program, value),
            (Kind::Option(_), Value::Option(None)) => Ok(Value::Option(None)),
            (Kind::Option(inner), _) => {
                let value = if let Value::Option(Some(it)) = value { it } else { value };
                Ok(Value::Option(Some(Box::new(self.child(*inner, value)?))))
            }
            (Kind::List { is_keyed: true, item, .. }, _) => self.map(*item, value),
            (Kind::List { item, .. }, _) => {
                items(value, |_, it| self.child(*item, it)).map(Value::List)
            }
            (Kind::Dir { names, fields, .. }, _) => {
                record(names, value, |index, it| self.child(fields[index].node, it))
            }
            (Kind::Wrapped(wrapper, inner), _) if wrapper.is_archive() => {
                let outer = std::mem::replace(&mut self.is_archived, true);
                let shaped = self.child(*inner, value);
                self.is_archived = outer;
                shaped
            }
            (Kind::Path(_, inner) | Kind::Wrapped(_, inner) | Kind::Where { inner, .. }, _) => {
                self.child(*inner, value)
            }
            (Kind::Named { def, body, .. }, _) => {
                self.bodies.push((*def, *body));
                let shaped = self.child(*body, value);
                self.bodies.pop();
                shaped
            }
            (Kind::Rec(def, _), _) => {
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
}
