//! Delayed nodes, and the fields that they need when they are forced.

use std::sync::Arc;

use analysis::Item;
use analysis::hir::{BinderId, Facet, Name};
use analysis::text::{closest, list};
use rustc_hash::{FxHashMap, FxHashSet};

use super::md::{Md, Parts};
use super::sink::Sink;
use super::{Mode, Out, Walk, Want};
use crate::cursor::{Origin, Pending, Place};
use crate::eval::{Code, Env};
use crate::lock::lock;
use crate::program::{Field, Kind, NodeId};
use crate::{Cursor, UnknownField};

/// The cursors that a load goes through: those on the way to some fields, and all below them.
#[derive(Default)]
pub struct Plan {
    is_everything: bool,
    fields: FxHashMap<String, Plan>,
}

impl Plan {
    pub fn everything() -> Plan {
        Plan { is_everything: true, ..Plan::default() }
    }

    pub(super) fn is_everything(&self) -> bool {
        self.is_everything
    }

    pub(super) fn field(&self, name: &str) -> Option<&Plan> {
        if self.is_everything { Some(self) } else { self.fields.get(name) }
    }

    /// Adds the cursors on the way to a field, but not those below it.
    pub fn reach(&mut self, path: &[Name]) {
        path.iter().fold(self, |plan, name| plan.fields.entry(name.to_string()).or_default());
    }

    /// Adds `a.b`, a path of fields from `cursor`. Lists and options on the way need no step, but
    /// may be written `a[]` and `a?`.
    pub fn add(&mut self, cursor: &Cursor, path: &str) -> Result<(), UnknownField> {
        let (mut plan, mut id, mut bodies) = (self, cursor.node, FxHashMap::default());
        let names = path.split('.').map(|name| name.trim_end_matches(['[', ']', '?']));
        for name in names.filter(|name| !name.is_empty()) {
            let (names, fields) = directory_in(cursor, id, &mut bodies).unwrap_or_default();
            let index = names.iter().position(|own| own == name);
            id = fields[index.ok_or_else(|| unknown_field(path, name, names))?].node;
            plan = plan.fields.entry(name.into()).or_default();
        }
        plan.is_everything = true;
        Ok(())
    }
}

/// The first directory at or below a node. `bodies` has the definitions entered on the way.
fn directory_in<'c>(
    cursor: &'c Cursor,
    mut id: NodeId,
    bodies: &mut FxHashMap<Item, NodeId>,
) -> Option<(&'c [Name], &'c [Field])> {
    let mut seen = FxHashSet::default();
    while seen.insert(id) {
        id = match &cursor.program.nodes[id].kind {
            Kind::Dir { names, fields, .. } => return Some((names, fields)),
            Kind::Rec(def, _) => {
                bodies.get(def).copied().or_else(|| Some(cursor.place.levels(*def).next()?.body))?
            }
            Kind::Named { def, body, .. } => {
                bodies.insert(*def, *body);
                *body
            }
            other => other.children().next()?.0,
        };
    }
    None
}

fn unknown_field(path: &str, name: &str, names: &[Name]) -> UnknownField {
    let hint = match closest(name, names) {
        Some(near) => format!("did you mean `{near}`?"),
        None if names.is_empty() => "only directories have fields to force".into(),
        None => format!("the directory has {}", list(names, "and")),
    };
    UnknownField { path: path.into(), field: name.into(), hint }
}

impl Walk<'_> {
    pub(super) fn delayed<S: Sink>(
        &self,
        id: NodeId,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let mut out = match (want.force, want.plan) {
            (true, _) => self.node(id, place, want, sink),
            (false, Some(_)) => {
                self.node(id, &self.with_dependencies(id, place, false, sink), want, sink)
            }
            (false, None) => {
                self.claim_names(id, place);
                Out::default()
            }
        };
        if (self.mode == Mode::Load || want.stops_at_items) && want.md && want.plan.is_none() {
            let cursor = Cursor {
                program: self.program.clone(),
                node: id,
                place: place.unfenced(),
                root: self.root.clone(),
                cache: None,
            };
            out.md = Some(Box::new(Md { parts: Parts::Cursor(cursor, out.md), ..Md::default() }));
        }
        out
    }

    /// `place`, with the pending fields loaded that visiting the node needs.
    pub(super) fn with_dependencies<S: Sink>(
        &self,
        id: NodeId,
        place: &Place,
        in_full: bool,
        sink: &mut S,
    ) -> Place {
        match place.pending().next().is_some() {
            true => self.with_fields_for(&self.codes_in(id, in_full), place, sink),
            false => place.clone(),
        }
    }

    /// The expressions of this definition that visiting a node evaluates.
    pub(super) fn codes_in(&self, id: NodeId, in_full: bool) -> Vec<Code> {
        let nodes = &self.program.nodes;
        let (mut codes, mut pending) = (Vec::new(), vec![(id, in_full)]);
        while let Some((id, in_full)) = pending.pop() {
            let kind = &nodes[id].kind;
            codes.extend(kind.codes());
            codes.extend(&nodes[id].inputs);
            let children = kind.children().filter(|_| !matches!(kind, Kind::Named { .. }));
            let children = children.map(|(child, is_forced)| (child, in_full || is_forced));
            pending
                .extend(children.filter(|&(child, in_full)| in_full || !nodes[child].is_delayed));
        }
        codes
    }

    /// `place`, with the pending fields loaded that `codes` need, and those that they need.
    pub(super) fn with_fields_for<S: Sink>(
        &self,
        codes: &[Code],
        place: &Place,
        sink: &mut S,
    ) -> Place {
        let needs = |codes: &[Code]| -> Vec<BinderId> {
            let units = &self.program.expressions.units;
            codes.iter().flat_map(|code| units[code.unit].needs(code.expr)).collect()
        };
        let mut wanted = FxHashSet::from_iter(needs(codes));
        let mut missing = Vec::new();
        // Innermost first, so a field comes before the ones that it needs.
        for pending in place.pending() {
            if wanted.contains(&pending.variable.binder) {
                if let Origin::Field(node) = pending.origin {
                    wanted.extend(needs(&self.codes_in(node, true)));
                }
                missing.push(pending);
            }
        }
        let mut env = place.env.clone();
        for pending in missing.into_iter().rev() {
            let loaded = self.dependency(pending, &env, sink);
            for facet in [Facet::Value, Facet::Metadata] {
                if let Some(value) = loaded.get(pending.variable.binder, facet) {
                    env = env.with(pending.variable.binder, facet, value.clone());
                }
            }
        }
        place.with_env(env)
    }

    /// An environment of just this field. A run loads it once for all the cursors that it forces.
    fn dependency<S: Sink>(&self, pending: &Arc<Pending>, env: &Env, sink: &mut S) -> Env {
        let address = Arc::as_ptr(pending).addr();
        if let Some((_, loaded)) = lock(&self.dependencies).get(&address) {
            return loaded.clone();
        }
        let want = Want::default().for_variable(pending.variable, true);
        let place = pending.place.with_env(env.clone());
        let (out, node) = match pending.origin {
            Origin::Field(node) => (self.node(node, &place, want, sink), Some(node)),
            Origin::Let(code) => {
                (Out::new(self.let_value(code, &place, &mut Out::default(), sink), want), None)
            }
        };
        let loaded = self.bind(pending.variable, &out, node, &place, Env::default());
        lock(&self.dependencies).insert(address, (pending.clone(), loaded.clone()));
        loaded
    }
}
