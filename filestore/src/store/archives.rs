//! Nothing inside an archive is changed. Loading back shows whether the value would change it.

use std::path::{Path, PathBuf};

use analysis::Item;
use analysis::hir::Name;
use rustc_hash::FxHashSet;
use syntax::with_stack;

use super::planner::Planner;
use super::{Refusal, RefusalKind};
use crate::Value;
use crate::cursor::Place;
use crate::program::{Kind, NodeId};
use crate::text::printable_path;
use crate::value::compare::parts;

/// The refusal for a value at `path` that is not what loading gives, if that lies in an archive.
pub fn refusal(archives: &FxHashSet<PathBuf>, path: &Path) -> Option<Refusal> {
    let archive = path.ancestors().find(|it| archives.contains(*it))?;
    let name = printable_path(archive.file_name()?.as_ref());
    let why = format!(
        "this is not what the archive `{name}` holds, and `store` changes nothing inside an archive: unpack it first"
    );
    Some(Refusal::new(RefusalKind::Blocked, path, why))
}

impl Planner<'_> {
    pub(super) fn archive(&mut self, inner: NodeId, place: &Place, value: &Value) {
        self.archives.insert(place.path.to_path_buf());
        self.note_forced(inner, place, &mut Vec::new(), value);
    }

    /// Notes the delayed nodes that a value goes into. `bodies` has the definitions on the way.
    fn note_forced(
        &mut self,
        id: NodeId,
        place: &Place,
        bodies: &mut Vec<(Item, NodeId)>,
        value: &Value,
    ) {
        let (node, depth) = (&self.program.nodes[id], bodies.len());
        if matches!(value, Value::Unknown) {
            return;
        }
        if node.is_delayed {
            self.forced.get_or_insert_default().reach(&self.fields);
        }
        if let Kind::Named { def, body, .. } = node.kind {
            bodies.push((def, body));
        }
        with_stack(|| match (&node.kind, value) {
            (Kind::Dir { fields, .. }, Value::Record(values)) => {
                for (field, (name, value)) in fields.iter().zip(values.iter()) {
                    self.fields.push(Name::new(name));
                    self.note_forced(field.node, place, bodies, value);
                    self.fields.pop();
                }
            }
            (&Kind::Option(item) | &Kind::List { item, .. }, _) => {
                parts(value).into_iter().for_each(|it| self.note_forced(item, place, bodies, it.1));
            }
            (&Kind::Rec(def, _), _) => {
                let body = bodies.iter().rfind(|it| it.0 == def).map(|it| it.1);
                let body = body.or_else(|| place.body_of(def));
                body.into_iter().for_each(|body| self.note_forced(body, place, bodies, value));
            }
            (kind, _) => {
                kind.wrapped()
                    .into_iter()
                    .for_each(|it| self.note_forced(it, place, bodies, value));
            }
        });
        bodies.truncate(depth);
    }
}
