//! What expressions see of a loaded node.

use analysis::hir::{Facet, Site};
use syntax::with_stack;

use super::{Mode, Out, Walk};
use crate::cursor::Place;
use crate::eval::{Env, Map, Val, Variable};
use crate::program::{Description, Kind, NodeId};
use crate::{Error, ErrorKind};

impl Walk<'_> {
    /// `env` with `out` under the names of `variable`. `node` gave it at `place`, unless a `let` did.
    pub(super) fn bind(
        &self,
        variable: Variable,
        out: &Out,
        node: Option<NodeId>,
        place: &Place,
        mut env: Env,
    ) -> Env {
        let known = |value: &dyn Fn() -> Option<Val>| {
            (!out.is_partial).then(value).flatten().unwrap_or(Val::Unknown)
        };
        if variable.metadata {
            let metadata = known(&|| Some(out.md.as_ref()?.to_val(&out.value)));
            env = env.with(variable.binder, Facet::Metadata, metadata);
        }
        let value = || match node.filter(|_| self.program.expressions.dialect.hides_last_newline())
        {
            Some(node) => self.without_last_newlines(node, &out.value, place, &mut Vec::new()),
            None => out.value.clone(),
        };
        env.with(variable.binder, Facet::Value, known(&|| Some(value())))
    }

    /// Whether `out` is the default of a table or a document that could not be read. Checked against
    /// that, each row of another table would repeat the one error.
    pub(super) fn would_echo(&self, variable: Variable, mut id: NodeId, out: &Out) -> bool {
        if self.mode != Mode::Validate || !out.is_stand_in || variable.metadata {
            return false;
        }
        loop {
            id = match &self.program.nodes[id].kind {
                Kind::Option(inner) => *inner,
                Kind::Contents(it) => {
                    return !matches!(it, Description::Pads(_) | Description::Binary(_));
                }
                other if let Some(inner) = other.wrapped() => inner,
                _ => return false,
            };
        }
    }

    /// `value`, with each `file` in it as OCaml Forest reads one. `around` are the nodes above.
    fn without_last_newlines(
        &self,
        id: NodeId,
        value: &Val,
        place: &Place,
        around: &mut Vec<NodeId>,
    ) -> Val {
        let kind = &self.program.nodes[id].kind;
        let body_of = |wanted| {
            let entered = around.iter().rev().find_map(|&it| match self.program.nodes[it].kind {
                Kind::Named { def, body, .. } if def == wanted => Some(body),
                _ => None,
            });
            entered.or_else(|| place.body_of(wanted))
        };
        let same_value = if let Kind::Rec(def, _) = *kind { body_of(def) } else { kind.wrapped() };
        around.push(id);
        let mut inner =
            |id, value: &Val| with_stack(|| self.without_last_newlines(id, value, place, around));
        let seen = match (kind, value) {
            _ if let Some(wrapped) = same_value => inner(wrapped, value),
            (Kind::File, Val::Str(text)) => {
                Val::Str(text.slice(..text.len() - usize::from(text.ends_with(b"\n"))))
            }
            (Kind::Option(node), Val::Variant(_, Some(some))) => {
                Val::option(Some(inner(*node, &some[0])))
            }
            (Kind::List { item, .. }, Val::List(items)) => {
                Val::list(items.iter().map(|it| inner(*item, it)))
            }
            (Kind::List { item, .. }, Val::Map(items)) => {
                let pairs = items.iter().map(|(key, it)| (key.clone(), inner(*item, it)));
                Val::Map(Map::of_sorted(pairs.collect()))
            }
            (Kind::Dir { fields, .. }, Val::Record(names, values)) => {
                let values =
                    fields.iter().zip(values.iter()).map(|(field, it)| inner(field.node, it));
                Val::Record(names.clone(), values.collect())
            }
            _ => value.clone(),
        };
        around.pop();
        seen
    }

    /// For a variable that hides the generated code's `path` from what is loaded after it.
    pub(super) fn hidden_path(&self, site: Site, place: &Place) -> Error {
        let why =
            "the compiled program would load what follows from the value of `path`: rename it";
        self.error(site, &place.path, ErrorKind::Expression, why.into())
    }
}
