//! The loader's steps one at a time, for looking at a part of a filestore. Every field waits until
//! an expression needs it, so reaching a node reads only what decides where it is.

use std::borrow::Cow;
use std::sync::Arc;

use analysis::hir::Facet;
use analysis::tree;
use rustc_hash::FxHashSet;

use super::guide::Guide;
use super::md::Parts;
use super::sink::Sink;
use super::{Mode, Walk, Want, with_walk};
use crate::Cursor;
use crate::control::{Budget, Control};
use crate::cursor::{Origin, Place};
use crate::disk::{Disk, Overlay};
use crate::eval::{Code, Val, Variable};
use crate::fault::Outcome;
use crate::formats::Context;
use crate::program::{Clause, Field, Kind, NodeId, Program};

/// A node at a place.
#[derive(Clone)]
pub struct Spot {
    pub node: NodeId,
    pub place: Place,
    /// The path spec that named this entry, unless an `option` has come since.
    pub named_by: Option<tree::Origin>,
}

#[derive(Clone, Copy)]
pub struct Scout<'s> {
    checking: &'s Walk<'s>,
    costing: &'s Walk<'s>,
}

pub fn scouting<T>(
    cursor: &Cursor,
    control: &Control,
    overlay: &Option<Arc<Overlay>>,
    work: impl FnOnce(Scout) -> T,
) -> T {
    with_walk(cursor, Mode::Validate, control, overlay.clone(), |checking| {
        with_walk(cursor, Mode::Stat, control, overlay.clone(), |costing| {
            work(Scout { checking, costing })
        })
    })
}

impl Spot {
    pub fn new(node: NodeId, place: Place) -> Spot {
        Spot { node, place, named_by: None }
    }
}

impl<'s> Scout<'s> {
    pub fn program(self) -> &'s Program {
        self.checking.program
    }

    pub fn kind(self, spot: &Spot) -> &'s Kind {
        &self.program().nodes[spot.node].kind
    }

    pub fn budget(self) -> &'s Budget<'s> {
        self.checking.budget
    }

    pub fn disk(self, place: &Place) -> Cow<'s, Disk> {
        self.checking.disk(place)
    }

    pub fn context<'p>(self, place: &'p Place) -> Context<'p>
    where
        's: 'p,
    {
        self.checking.context(place)
    }

    /// `place`, with the fields loaded that `codes` need.
    pub fn prepared(self, codes: &[Code], place: &Place) -> Place {
        self.checking.with_fields_for(codes, place, &mut ())
    }

    pub fn evaluate(self, code: Code, place: &Place) -> Outcome<Val> {
        self.checking.evaluator.run(code, &self.prepared(&[code], place).env, Ok)
    }

    /// What a wrapper, a recursion or an option that is there leads to.
    pub fn enter(self, spot: &Spot) -> Option<Spot> {
        let (kind, place) = (self.kind(spot), &spot.place);
        let (node, place) = match *kind {
            Kind::Option(_) if self.disk(place).is_absent(&place.path) => return None,
            Kind::Option(_) if Guide(self.checking).overlooks(place) => return None,
            Kind::Option(inner) => return Some(Spot::new(inner, place.clone())),
            Kind::Where { inner, .. } => (inner, place.clone()),
            _ => {
                let missing = FxHashSet::from_iter([place.path.to_path_buf()]);
                Guide(self.checking).enter(kind, &self.prepared(&kind.codes(), place), &missing)?
            }
        };
        let own = matches!(kind, Kind::Path(..)).then(|| self.program().nodes[spot.node].origin);
        Some(Spot { node, place, named_by: own.or(spot.named_by) })
    }

    /// A directory's fields, and the place after the last.
    pub fn fields(self, fields: &[Field], place: &Place) -> (Vec<Spot>, Place) {
        let mut place = place.clone();
        let spot = |field: &Field| {
            field.lets.iter().for_each(|it| place.postpone(it.variable, Origin::Let(it.code)));
            let spot = Spot::new(field.node, place.clone());
            if field.variable.is_needed() {
                place.postpone(field.variable, Origin::Field(field.node));
            }
            spot
        };
        (fields.iter().map(spot).collect(), place)
    }

    /// An item for each way through `clauses`, and whether those are all.
    pub fn items(self, item: NodeId, clauses: &[Clause], place: &Place) -> (Vec<Spot>, bool) {
        let place = self.prepared(&Vec::from_iter(clauses.iter().filter_map(Clause::code)), place);
        let want = Want { value: true, md: true, stops_at_items: true, ..Want::default() };
        let out = self.checking.comprehension(false, item, clauses, &place, want, &mut ());
        let md = out.md.unwrap_or_default();
        let Parts::Items(items) = md.parts else { return (Vec::new(), false) };
        let spots = items.into_iter().filter_map(|item| match item.parts {
            Parts::Cursor(cursor, _) => Some(Spot::new(cursor.node, cursor.place)),
            _ => None,
        });
        (spots.collect(), !out.is_partial && md.errors.is_empty())
    }

    /// The place in which the condition of a `where` over `inner` is evaluated.
    pub fn with_this(self, this: Variable, inner: NodeId, place: &Place) -> Place {
        let (walk, mut place) = (self.checking, place.clone());
        if this.attributes {
            let attributes = walk.attributes(&walk.resolved_destination(inner, &place).0);
            place.env = place.env.with(this.binder, Facet::Attributes, attributes);
        }
        if this.is_needed() {
            let ready = walk.with_dependencies(inner, &place, true, &mut ());
            let loaded =
                walk.node(inner, &ready, Want::default().for_variable(this, true), &mut ());
            place.env = walk.bind(this, &loaded, Some(inner), &ready, place.env.clone());
        }
        place
    }

    /// Checks what loading a node would, and keeps none of it. False if something was left out.
    pub fn check(self, spot: &Spot, sink: &mut impl Sink) -> bool {
        self.visit(self.checking, spot, sink)
    }

    /// As [`Self::check`], but reads only what an expression needs.
    pub fn cost(self, spot: &Spot, sink: &mut impl Sink) -> bool {
        self.visit(self.costing, spot, sink)
    }

    fn visit(self, walk: &Walk, spot: &Spot, sink: &mut impl Sink) -> bool {
        let place = self.checking.with_dependencies(spot.node, &spot.place, false, &mut ());
        walk.node(spot.node, &place, Want::default(), sink);
        walk.budget.stop().is_none()
    }
}
