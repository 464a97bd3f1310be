//! Files and links.

use std::sync::Arc;
use std::time::Instant;

use analysis::hir::Site;
use bytes::Bytes;

use super::md::{Md, Parts};
use super::sink::Sink;
use super::{Mode, Out, Walk, Want};
use crate::contents::{Contents, Detail, Flaw};
use crate::cost::{self, EntryKind};
use crate::cursor::{Ground, Place};
use crate::disk::{Entry, Info, Input, OnDisk, Stat, Trouble};
use crate::eval::Val;
use crate::formats::{Context, Format};
use crate::{ContentHash, Error};

impl Walk<'_> {
    /// Checks that `place` holds the right sort of entry, and notes it or the error in `out`.
    pub(super) fn look<S: Sink>(
        &self,
        site: Site,
        place: &Place,
        entry: Entry,
        out: &mut Out,
        sink: &mut S,
    ) -> Option<Stat> {
        if place.ground == Ground::Nowhere {
            return None;
        }
        self.budget.spend();
        let stat = self.disk.expect(&place.path, entry);
        let stat =
            stat.map_err(|trouble| self.report_trouble(site, place, trouble, out, sink)).ok()?;
        if let Some(md) = &mut out.md {
            md.info = Some(Info::new(place.path.clone(), stat, None));
        }
        Some(stat)
    }

    pub(super) fn count<S: Sink>(
        &self,
        kind: EntryKind,
        place: &Place,
        stat: &Stat,
        started: Option<Instant>,
        sink: &mut S,
    ) {
        let time = started.map(|started| started.elapsed()).unwrap_or_default();
        let size = if kind == EntryKind::Directory { 0 } else { stat.size };
        sink.entry(&cost::Entry { kind, path: &place.path, size, time });
    }

    pub(super) fn link<S: Sink>(&self, site: Site, place: &Place, want: Want, sink: &mut S) -> Out {
        let started = (self.mode == Mode::Time).then(Instant::now);
        let mut out = Out::new(Val::Str(Bytes::new()), want);
        let Some(stat) = self.look(site, place, Entry::Link, &mut out, sink) else { return out };
        if want.value || self.mode != Mode::Stat {
            match self.disk.read_link(&place.path) {
                Ok(target) => {
                    out.md.iter_mut().for_each(|md| md.hash = Some(ContentHash::of(&target)));
                    out.value = Val::Str(target);
                }
                Err(trouble) => self.report_trouble(site, place, trouble, &mut out, sink),
            }
        }
        self.count(EntryKind::Link, place, &stat, started, sink);
        out
    }

    /// A `file` has no `format`.
    pub(super) fn file<S: Sink>(
        &self,
        site: Site,
        format: Option<&dyn Format>,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let started = (self.mode == Mode::Time).then(Instant::now);
        let detail = match self.mode {
            _ if want.pads_md => Some(Detail::Spans),
            _ if want.value => Some(Detail::Value),
            Mode::Time | Mode::Load => Some(Detail::Value),
            Mode::Validate => Some(Detail::Errors),
            Mode::Stat => None,
        };
        let mut out = Out::new(Val::Unit, want);
        let stat = self.look(site, place, Entry::File, &mut out, sink);
        let read = stat.zip(detail).and_then(|(stat, detail)| {
            let contents = match format.filter(|_| detail == Detail::Errors && self.cache.is_none())
            {
                Some(format) => {
                    let input = OnDisk { disk: &self.disk, path: &place.path, stat: &stat };
                    let mut report = |flaw| self.report_flaw(site, place, &flaw, &mut out, sink);
                    format.check(self.context(place), &input, &mut report).map(Arc::new)
                }
                None => self.contents(format, place, &stat, detail, out.md.as_deref_mut()),
            };
            contents
                .map_err(|trouble| self.report_trouble(site, place, trouble, &mut out, sink))
                .ok()
        });
        if let Some(stat) = stat.filter(|_| want.value) {
            self.allowance.grant(&place.path, stat.size);
        }
        if let Some(contents) = &read {
            self.report_flaws(site, place, contents, &mut out, sink);
        }
        if let Some(detail) = detail.filter(|_| want.value) {
            let contents =
                read.unwrap_or_else(|| Arc::new(self.parse(format, place, Bytes::new(), detail)));
            out.value = contents.value.clone();
            if let Some(md) = out.md.as_mut().filter(|_| want.pads_md)
                && let Some(data) = format.and_then(|it| it.metadata(&contents))
            {
                md.parts = Parts::Pads(data);
            }
        }
        stat.iter().for_each(|stat| self.count(EntryKind::File, place, stat, started, sink));
        out
    }

    fn report_flaws<S: Sink>(
        &self,
        site: Site,
        place: &Place,
        contents: &Contents,
        out: &mut Out,
        sink: &mut S,
    ) {
        contents.flaws.iter().for_each(|flaw| self.report_flaw(site, place, flaw, out, sink));
        if contents.is_unchecked && matches!(self.mode, Mode::Validate | Mode::Load) {
            self.note_unknown(sink);
        }
    }

    fn report_flaw<S: Sink>(
        &self,
        site: Site,
        place: &Place,
        flaw: &Flaw,
        out: &mut Out,
        sink: &mut S,
    ) {
        let Flaw { kind, position, is_warning, .. } = *flaw;
        let error = self.error(flaw.site.unwrap_or(site), &place.path, kind, flaw.message.clone());
        self.report(
            Error { position, is_warning, excerpt: flaw.excerpt.clone(), ..error },
            out,
            sink,
        );
    }

    pub(super) fn context<'c>(&'c self, place: &'c Place) -> Context<'c> {
        Context { program: self.program, evaluator: &self.evaluator, env: &place.env }
    }

    fn contents(
        &self,
        format: Option<&dyn Format>,
        place: &Place,
        stat: &Stat,
        detail: Detail,
        md: Option<&mut Md>,
    ) -> Result<Arc<Contents>, Trouble> {
        let fingerprint = match format {
            Some(format) => format.fingerprint(),
            None if detail == Detail::Errors => {
                return self.disk.probe(&place.path).map(|()| Arc::default());
            }
            None => Some(0),
        };
        let cache = self.cache.filter(|_| matches!(self.mode, Mode::Stat | Mode::Validate));
        let cache = cache
            .zip(fingerprint)
            .map(|(cache, fingerprint)| (cache, (place.path.clone(), fingerprint)));
        if let Some(known) = cache.as_ref().and_then(|(cache, key)| cache.get(key, stat, detail)) {
            return Ok(known);
        }
        let input = OnDisk { disk: &self.disk, path: &place.path, stat };
        let contents = Arc::new(match (format, md) {
            (Some(format), None) => format.read(self.context(place), &input, detail)?,
            (_, md) => {
                let bytes = input.all()?;
                if let Some(md) = md {
                    md.info = Some(Info::new(place.path.clone(), *stat, Some(&bytes)));
                    md.hash = Some(ContentHash::of(&bytes));
                }
                self.parse(format, place, bytes, detail)
            }
        });
        if let Some((cache, key)) = cache.filter(|_| self.budget.stop().is_none()) {
            cache.put(key, stat, detail, &contents);
        }
        Ok(contents)
    }

    fn parse(
        &self,
        format: Option<&dyn Format>,
        place: &Place,
        bytes: Bytes,
        detail: Detail,
    ) -> Contents {
        match format {
            Some(format) => format.parse(self.context(place), &bytes, detail),
            None => Contents { value: Val::Str(bytes), ..Contents::default() },
        }
    }
}
