//! Directories: their fields, their `let`s and their fences.

use std::sync::Arc;

use analysis::hir::{Facet, Name, Site};
use analysis::pattern::is_clutter;
use analysis::text::closest;
use syntax::with_stack;

use super::md::Parts;
use super::recall::Step;
use super::sink::Sink;
use super::{Mode, Out, Walk, Want};
use crate::ErrorKind;
use crate::cost::EntryKind;
use crate::cursor::{Claims, Fence, Ground, Origin, Place};
use crate::disk::{Entry, Trouble, path_of};
use crate::eval::{Code, Val};
use crate::memory::digest::mix;
use crate::program::{Field, Kind, NodeId};
use crate::text::printable;

/// How many pairs of names one directory compares, to find near misses.
const MAX_COMPARISONS: usize = 1_000_000;

pub struct Directory<'d> {
    pub site: Site,
    pub names: &'d Arc<[Name]>,
    pub fields: &'d [Field],
    pub is_closed: bool,
}

impl Walk<'_> {
    pub(super) fn directory<S: Sink>(
        &self,
        Directory { site, names, fields, is_closed }: Directory,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let mut out = Out::new(Val::Unit, want);
        let (mut inside, mut fence) = (place.clone(), None);
        match self.look(site, place, Entry::Directory, &mut out, sink) {
            Some(stat) => {
                self.count(EntryKind::Directory, place, &stat, None, sink);
                if is_closed && (self.mode == Mode::Validate || want.md) {
                    fence = Some(Fence::new(place.path.clone(), place.fence.clone()));
                    inside.fence.clone_from(&fence);
                }
            }
            None if place.ground == Ground::Firm => inside.ground = Ground::Lost,
            None => {}
        }
        let (mut values, mut mds) = (Vec::new(), Vec::new());
        for (index, (name, field)) in names.iter().zip(fields).enumerate() {
            self.lets(field, &mut inside, &mut out, sink);
            let want = Want { plan: want.plan.and_then(|plan| plan.field(name)), ..want };
            let loaded = self.field(index, field, &mut inside, want, sink);
            if let Some(site) = field.hides_path.filter(|_| !place.is_nowhere()) {
                self.report(self.hidden_path(site, place), &mut out, sink);
            }
            out.is_partial |= loaded.is_partial;
            values.extend(want.value.then_some(loaded.value));
            mds.extend(loaded.md.filter(|_| want.md).map(|md| *md));
        }
        if let Some(claimed) = fence.and_then(|it| it.take_claims())
            && self.budget.stop().is_none()
        {
            let key = self.key((Step::Strays, names), Vec::new, place, want);
            let claimed = if key.is_some() { claimed.sealed() } else { claimed.into() };
            let key = key.map(|key| mix(key, claimed.digest));
            out.add_errors(self.recalled(key, place, sink, |place, sink| {
                let mut own = Out::new(Val::Unit, want);
                self.report_strays(site, &claimed, place, &mut own, sink);
                own.md
            }));
        }
        if want.value {
            out.value = Val::Record(names.clone(), values.into_iter().collect());
        }
        if let Some(md) = &mut out.md {
            md.parts = Parts::Fields(mds);
        }
        out
    }

    /// Visits a field, and adds it to `place` for the later ones.
    pub(super) fn field<S: Sink>(
        &self,
        index: usize,
        field: &Field,
        place: &mut Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let (variable, is_needed) = (field.variable, field.variable.is_needed());
        // A cursor keeps what is loaded in full anyway, as the paper's environments do.
        let is_free = self.mode == Mode::Load && !self.program.nodes[field.node].has_cursor;
        let is_forced = field.is_forced || is_needed && (want.force || is_free);
        let want = want.for_variable(variable, is_forced);
        let key = self.key((Step::Field, field), || self.codes_in(field.node, true), place, want);
        let visit = |place: &Place, sink: &mut S| self.child(index, field.node, place, want, sink);
        let out = self.recalled(key, place, sink, visit);
        if is_forced {
            place.env = match self.would_echo(variable, field.node, &out) {
                true => place.env.with(variable.binder, Facet::Value, Val::Unknown),
                false => self.bind(variable, &out, Some(field.node), place, place.env.clone()),
            };
        } else if is_needed && self.mode == Mode::Load {
            place.postpone(variable, Origin::Field(field.node));
        }
        out
    }

    /// Adds the `let`s before a field to `place`. One whose fields are not loaded waits for them.
    pub(super) fn lets<S: Sink>(
        &self,
        field: &Field,
        place: &mut Place,
        out: &mut Out,
        sink: &mut S,
    ) {
        for it in &field.lets {
            let is_loaded =
                |&binder| !matches!(place.env.get(binder, Facet::Value), None | Some(Val::Pending));
            if it.needs.iter().all(is_loaded) {
                let want = Want { md: out.md.is_some(), ..Want::default() };
                let key = self.key((Step::Let, it), || vec![it.code], place, want);
                let (value, md) = self.recalled(key, place, sink, |place, sink| {
                    let mut own = Out::new(Val::Unit, want);
                    (self.let_value(it.code, place, &mut own, sink), own.md)
                });
                out.add_errors(md);
                place.env = place.env.with(it.variable.binder, Facet::Value, value);
            } else if self.mode == Mode::Load {
                place.postpone(it.variable, Origin::Let(it.code));
            }
        }
    }

    pub(super) fn let_value<S: Sink>(
        &self,
        code: Code,
        place: &Place,
        out: &mut Out,
        sink: &mut S,
    ) -> Val {
        self.evaluator.run(code, &place.env, Ok).unwrap_or_else(|fault| {
            if let Some((kind, why)) = fault.describe().filter(|_| !place.is_nowhere()) {
                self.report_trouble(code.site, place, Trouble(kind, why), out, sink);
            }
            Val::Unknown
        })
    }

    /// Claims the names of a node that is not visited, if that takes no look at the disk's contents.
    pub(super) fn claim_names(&self, id: NodeId, place: &Place) {
        if place.fence.is_none() {
            return;
        }
        with_stack(|| match &self.program.nodes[id].kind {
            Kind::Path(path, inner) => match self.step(*path, place) {
                Ok(place) => self.claim_names(*inner, &place),
                Err(_) => place.give_up_names(),
            },
            Kind::Named { body, arguments, .. } => {
                self.claim_names(*body, &self.enter(arguments.as_ref(), place).0);
            }
            Kind::Option(inner) | Kind::Where { inner, .. } => self.claim_names(*inner, place),
            Kind::Dir { fields, .. } if self.program.nodes[id].weight[1] <= super::MAX_WEIGHT => {
                fields.iter().for_each(|field| self.claim_names(field.node, place));
            }
            Kind::Dir { .. } | Kind::List { .. } | Kind::Rec(..) | Kind::Unknown => {
                place.give_up_names();
            }
            _ => {}
        });
    }

    fn report_strays<S: Sink>(
        &self,
        site: Site,
        claimed: &Claims,
        place: &Place,
        out: &mut Out,
        sink: &mut S,
    ) {
        let (disk, mut claimed) = (self.disk(place), claimed.names());
        self.budget.spend();
        // A listing may give a name twice, so one that was found stays claimed.
        let is_stray = |name: &[u8]| Some(claimed.get_mut(name).map(|it| *it = true).is_none());
        let mut strays = match disk.list(&place.path, is_stray) {
            Ok(names) => names,
            Err(trouble) => return self.report_trouble(site, place, trouble, out, sink),
        };
        strays.retain(|name| !is_clutter(name));
        let mut absent: Vec<String> =
            claimed.iter().filter(|it| !it.1).map(|it| printable(it.0)).collect();
        absent.sort_unstable();
        for (index, name) in strays.iter().enumerate() {
            let path = place.path.join(path_of(name));
            let noun = disk.entry(&path).map_or("an entry", |stat| stat.entry.noun());
            let near = (index * absent.len() < MAX_COMPARISONS).then(|| near_miss(name, &absent));
            let hint =
                near.flatten().map(|it| format!("; did you mean `{it}`?")).unwrap_or_default();
            let why = format!("found {noun} that does not belong in this directory{hint}");
            self.report(self.error(site, &path, ErrorKind::Unexpected, why), out, sink);
        }
    }
}

/// A slip of the pen, or else an extension too many, as when Windows hides `.txt`.
fn near_miss<'n>(stray: &[u8], absent: &'n [String]) -> Option<&'n String> {
    let stray = printable(stray);
    let stem = stray.rsplit_once('.').map(|it| it.0);
    closest(&stray, absent).or_else(|| absent.iter().find(|name| Some(name.as_str()) == stem))
}
