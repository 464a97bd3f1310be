//! Paths and conditions.

use std::path::Path;

use analysis::hir::Facet;

use super::place::Astray;
use super::sink::Sink;
use super::{Mode, Out, Walk, Want};
use crate::cursor::{Ground, Place};
use crate::disk::{Stat, Trouble};
use crate::eval::{Check, Failure, Val, Variable, Verdict};
use crate::fault::Fault;
use crate::program::{Kind, NodeId, PathCode};
use crate::{Error, ErrorKind};

impl Walk<'_> {
    pub(super) fn path<S: Sink>(
        &self,
        path: PathCode,
        inner: NodeId,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let site = path.code.site;
        let error = match self.step(path, place) {
            Ok(place) => return self.child(0, inner, &place, want, sink),
            Err(Astray::Fault(fault)) => self.fault(&fault, site, &place.path, sink),
            Err(Astray::Ambiguous(path, Trouble(kind, why))) => {
                Some(self.error(site, &path, kind, why))
            }
        };
        place.give_up_names();
        let Some(error) = error else { return Out::new(Val::Unknown, want) };
        let mut out = self.child(0, inner, &place.on(Ground::Nowhere), want, sink);
        self.report(error, &mut out, sink);
        out
    }

    pub(super) fn predicate<S: Sink>(
        &self,
        this: Variable,
        check: &Check,
        inner: NodeId,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        // A cost depends on what a condition forces, but not on whether it holds.
        if place.ground == Ground::Nowhere
            || matches!(self.mode, Mode::Stat | Mode::Time) && !want.md
        {
            return self.child(
                0,
                inner,
                place,
                Want { force: want.force || this.is_needed(), ..want },
                sink,
            );
        }
        let mut out = self.child(0, inner, place, want.for_variable(this, this.is_needed()), sink);
        let mut env = self.bind(this, &out, Some(inner), place, place.env.clone());
        let own = std::cell::LazyCell::new(|| self.resolved_destination(inner, place).0);
        if this.attributes {
            env = env.with(this.binder, Facet::Attributes, self.attributes(&own));
        }
        let error = match self.evaluator.check(check, &env) {
            Verdict::Holds => None,
            Verdict::Unknown => self.fault(&Fault::Unknown, check.condition.site, &own.path, sink),
            Verdict::Fails(failure) => Some(self.failure(failure, &own.path, sink)),
        };
        // That it is missing or unreadable has been said, unless it was delayed or optional.
        let is_echo = || {
            out.is_stand_in && this.value && !this.metadata
                || self.is_missing_leaf(inner, &own, want.force || this.is_needed())
        };
        match error {
            Some(error) if is_echo() => {
                let md = out.md.iter_mut().filter(|_| !error.is_warning);
                md.for_each(|md| md.errors.push(error.clone()));
            }
            Some(error) => self.report(error, &mut out, sink),
            None => {}
        }
        out
    }

    pub(super) fn failure<S: Sink>(&self, failure: Failure, path: &Path, sink: &mut S) -> Error {
        let Failure { kind, is_warning, site, message } = failure;
        if kind == ErrorKind::Limit {
            self.note_unknown(sink);
        }
        let message = message.unwrap_or_else(|| "the `where` condition does not hold".into());
        Error { is_warning, ..self.error(site, path, kind, message) }
    }

    fn is_missing_leaf(&self, id: NodeId, place: &Place, is_forced: bool) -> bool {
        let chain = self.program.chain(id);
        let core =
            chain.take_while(|node| is_forced || !node.is_delayed).last().map(|node| &node.kind);
        matches!(
            core,
            Some(Kind::File | Kind::Link | Kind::Any | Kind::Contents(_) | Kind::Dir { .. })
        ) && self.disk(place).is_absent(&place.path)
    }

    pub(super) fn attributes(&self, place: &Place) -> Val {
        self.budget.spend();
        let disk = self.disk(place);
        let stat = disk.entry(&place.path).unwrap_or(Stat::ABSENT);
        Val::Info(disk.info(place.path.clone(), stat, None))
    }
}
