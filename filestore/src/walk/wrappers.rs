//! Paths, conditions and recursion.

use std::path::Path;
use std::sync::Arc;

use analysis::Item;
use analysis::hir::{Facet, Site};
use analysis::text::grouped;

use super::repeats::MAX_REPEATS;
use super::sink::Sink;
use super::{Mode, Out, Walk, Want};
use crate::cursor::{Ground, Place};
use crate::disk::{Entry, Info, Stat, Trouble};
use crate::eval::{Check, Code, Failure, Val, Variable, Verdict};
use crate::fault::Fault;
use crate::program::{Kind, NodeId};
use crate::{Error, ErrorKind};

impl Walk<'_> {
    pub(super) fn path<S: Sink>(
        &self,
        code: Code,
        inner: NodeId,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let fault = match self.step(code, place) {
            Ok(place) => return self.child(0, inner, &place, want, sink),
            Err(fault) => fault,
        };
        let Some(error) = self.fault(&fault, code.site, &place.path, sink) else {
            return Out::new(Val::Unknown, want);
        };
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
        let mut env = out.bind(this, place.env.clone());
        let path = std::cell::LazyCell::new(|| self.resolved_destination(inner, place).0);
        if this.attributes {
            env = env.with(this.binder, Facet::Attributes, self.attributes(path.clone()));
        }
        let error = match self.evaluator.check(check, &env) {
            Verdict::Holds => None,
            Verdict::Unknown => self.fault(&Fault::Unknown, check.condition.site, &path, sink),
            Verdict::Fails(failure) => Some(self.failure(failure, &path, sink)),
        };
        match error {
            // That it is missing has been said, unless it was delayed or optional.
            Some(error) if self.is_missing_leaf(inner, &path, want.force || this.is_needed()) => {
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

    fn is_missing_leaf(&self, id: NodeId, path: &Path, is_forced: bool) -> bool {
        let chain = self.program.chain(id);
        let core =
            chain.take_while(|node| is_forced || !node.is_delayed).last().map(|node| &node.kind);
        matches!(core, Some(Kind::File | Kind::Link | Kind::Contents(_) | Kind::Dir { .. }))
            && self.disk.is_absent(path)
    }

    pub(super) fn attributes(&self, path: Arc<Path>) -> Val {
        self.budget.spend();
        let stat = self.disk.entry(&path).unwrap_or(Stat::ABSENT);
        let staged = (stat.entry == Entry::File).then(|| self.disk.staged(&path)).flatten();
        Val::Info(Info::new(path, stat, staged.as_deref()))
    }

    pub(super) fn recursion<S: Sink>(
        &self,
        site: Site,
        def: Item,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let Some(nearest) = place.levels(def).next().filter(|_| place.ground != Ground::Nowhere)
        else {
            return Out::new(Val::Unknown, want);
        };
        let identity = self.identity(place);
        let earlier = place.levels(def).find(|level| level.identity == identity);
        let Some(earlier) = earlier else {
            let repeats = identity.and_then(|it| self.repeats.note(def, it)).unwrap_or(0);
            if repeats > MAX_REPEATS {
                return self.past_repeats(site, place, repeats == MAX_REPEATS + 1, want, sink);
            }
            return self.child(
                0,
                nearest.body,
                &place.in_definition(Some((def, nearest.body, identity))),
                want,
                sink,
            );
        };
        let trouble = match identity {
            None => Trouble(
                ErrorKind::Missing,
                "the spec recurses here, under a path that does not exist".into(),
            ),
            Some(_) => {
                let path = crate::text::printable_path(&earlier.path);
                Trouble(
                    ErrorKind::Cycle,
                    format!("the spec recurses here without end: this is `{path}` again"),
                )
            }
        };
        let nowhere = place.on(Ground::Nowhere);
        let mut out = self.child(0, nearest.body, &nowhere, want, sink);
        self.report_trouble(site, place, trouble, &mut out, sink);
        out
    }

    fn past_repeats<S: Sink>(
        &self,
        site: Site,
        place: &Place,
        is_first: bool,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let mut out = self.unknown(want, sink);
        if is_first {
            let why = format!(
                "the recursion has come back to the same entries {} times, through links or `..`; further repeats are left out",
                grouped(MAX_REPEATS)
            );
            self.report(self.error(site, &place.path, ErrorKind::Limit, why), &mut out, sink);
        }
        out
    }
}
