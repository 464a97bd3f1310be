//! Entering a definition, by its name or by recursion.

use analysis::Item;
use analysis::hir::{Facet, Site};
use analysis::text::grouped;

use super::recall::note_limit;
use super::repeats::MAX_REPEATS;
use super::sink::Sink;
use super::{Mode, Out, Walk, Want};
use crate::ErrorKind;
use crate::cursor::{Ground, Place};
use crate::disk::{Identity, Trouble};
use crate::eval::{Arguments, Env, Failure, Val};
use crate::program::NodeId;
use crate::text::printable_path;

/// How often a recursion may stay at one entry, with other arguments each time.
const MAX_RETURNS: usize = 100;

impl Walk<'_> {
    /// The place inside a definition. If an argument fails, all are unknown there.
    pub(super) fn enter(
        &self,
        arguments: Option<&Arguments>,
        place: &Place,
    ) -> (Place, Option<Failure>) {
        let entered = match arguments {
            _ if place.is_nowhere() => Ok(Env::default()),
            Some(arguments) => self.evaluator.enter(arguments, &place.env),
            None => return (place.in_definition(place.env.clone()), self.not_given(&place.env)),
        };
        match entered {
            Ok(env) => (place.in_definition(env), None),
            Err(failure) => (place.in_definition(Env::default()), Some(failure)),
        }
    }

    /// Without its arguments a spec still has a cost, which is a lower bound.
    fn not_given(&self, env: &Env) -> Option<Failure> {
        let mut parameters = self.program.parameters.iter().filter(|_| self.mode != Mode::Stat);
        let missing = parameters.find(|it| env.get(it.binder, Facet::Value).is_none())?;
        Some(Failure {
            kind: ErrorKind::Expression,
            is_warning: false,
            site: self.program.nodes[self.program.root].origin.site(),
            message: Some(format!("the parameter `{}` has been given no value", missing.name)),
        })
    }

    /// `recursion` is the definition, if it is recursive.
    pub(super) fn definition<S: Sink>(
        &self,
        recursion: Option<Item>,
        body: NodeId,
        arguments: Option<&Arguments>,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let (mut inside, failure) = self.enter(arguments, place);
        if let Some(def) = recursion {
            inside = inside.on_level(def, body, self.identity(place));
        }
        let mut out = self.child(0, body, &inside, want, sink);
        if let Some(failure) = failure {
            self.report(self.failure(failure, &place.path, sink), &mut out, sink);
        }
        out
    }

    pub(super) fn recursion<S: Sink>(
        &self,
        site: Site,
        def: Item,
        arguments: &Arguments,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let Some(body) = place.body_of(def).filter(|_| !place.is_nowhere()) else {
            return Out::new(Val::Unknown, want);
        };
        let ((inside, failure), identity) =
            (self.enter(Some(arguments), place), self.identity(place));
        let failed = failure.map(|it| (it.site, Trouble(it.kind, it.message.unwrap_or_default())));
        let ended = || Some((site, self.end_of_recursion(site, def, identity, &inside)?));
        if let Some((site, trouble)) = failed.or_else(ended) {
            place.give_up_names();
            let mut out = self.child(0, body, &inside.on(Ground::Nowhere), want, sink);
            self.report_trouble(site, place, trouble, &mut out, sink);
            return out;
        }
        let repeats = identity.and_then(|it| self.repeats.note(def, it)).unwrap_or(0);
        if repeats > MAX_REPEATS {
            return self.past_repeats(site, place, repeats == MAX_REPEATS + 1, want, sink);
        }
        self.child(0, body, &inside.on_level(def, body, identity), want, sink)
    }

    /// Why a definition is not entered again at `inside`, which has its arguments.
    pub(super) fn end_of_recursion(
        &self,
        site: Site,
        def: Item,
        identity: Option<Identity>,
        inside: &Place,
    ) -> Option<Trouble> {
        let mut earlier = inside.levels(def).filter(|level| level.identity == identity).enumerate();
        let (returns, level) = earlier.find(|(returns, level)| {
            identity.is_none()
                || *returns == MAX_RETURNS
                || self.evaluator.are_same(site, [&level.arguments, &inside.env])
        })?;
        let (kind, path) = (ErrorKind::Cycle, printable_path(&level.path));
        Some(match identity {
            None => Trouble(
                ErrorKind::Missing,
                "the spec recurses here, under a path that does not exist".into(),
            ),
            Some(_) if returns == MAX_RETURNS => Trouble(
                kind,
                format!("the spec has recursed {MAX_RETURNS} times without leaving `{path}`"),
            ),
            Some(_) => {
                Trouble(kind, format!("the spec recurses here without end: this is `{path}` again"))
            }
        })
    }

    fn past_repeats<S: Sink>(
        &self,
        site: Site,
        place: &Place,
        is_first: bool,
        want: Want,
        sink: &mut S,
    ) -> Out {
        place.give_up_names();
        note_limit(place);
        let mut out = self.unknown(want, sink);
        if is_first {
            let why = format!(
                "the recursion has come back to the same entries {} times, through links, `..` or arguments; further repeats are left out",
                grouped(MAX_REPEATS)
            );
            self.report(self.error(site, &place.path, ErrorKind::Limit, why), &mut out, sink);
        }
        out
    }
}
