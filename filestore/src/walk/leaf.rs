//! Files, links, `any` and `absent`.

use std::sync::Arc;
use std::time::Instant;

use analysis::hir::Site;
use bytes::Bytes;

use super::md::{Md, Parts};
use super::sink::Sink;
use super::{Mode, Out, Printed, Walk, Want};
use crate::cache::Cache;
use crate::contents::{Contents, Detail, Flaw};
use crate::cost::{self, EntryKind};
use crate::cursor::{Ground, Place};
use crate::disk::codec::MAX_RATIO;
use crate::disk::{Entry, Input, OnDisk, Stat, Trouble};
use crate::eval::Val;
use crate::formats::{Context, Format};
use crate::program::Node;
use crate::spool::{Spool, Text};
use crate::{ContentHash, Error, ErrorKind, print};

/// A longer file is printed as it is read, where its format allows. Unit tests reach it sooner.
const LONG_FILE: u64 = if cfg!(test) { 16 } else { 64 << 10 };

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
        let disk = self.disk(place);
        let stat = disk.expect(&place.path, entry);
        let stat =
            stat.map_err(|trouble| self.report_trouble(site, place, trouble, out, sink)).ok()?;
        if let Some(md) = &mut out.md {
            md.info = Some(disk.info(place.path.clone(), stat, None));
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
            match self.disk(place).read_link(&place.path) {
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

    pub(super) fn any<S: Sink>(&self, site: Site, place: &Place, want: Want, sink: &mut S) -> Out {
        let (mut out, disk) = (Out::new(Val::Unit, want), self.disk(place));
        if !place.is_nowhere() {
            self.budget.spend();
            match disk.expect_any(&place.path) {
                Ok(stat) => {
                    let info = || disk.info(place.path.clone(), stat, None);
                    out.md.iter_mut().for_each(|md| md.info = Some(info()));
                }
                Err(trouble) => self.report_trouble(site, place, trouble, &mut out, sink),
            }
        }
        out
    }

    pub(super) fn absent<S: Sink>(
        &self,
        site: Site,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let (mut out, disk) = (Out::new(Val::Unit, want), self.disk(place));
        if place.is_nowhere() || disk.is_absent(&place.path) {
            return out;
        }
        self.budget.spend();
        let found = |stat: Stat| {
            let why = format!("found {} where there must be nothing", stat.entry.noun());
            Trouble(ErrorKind::Unexpected, why)
        };
        let trouble = disk.expect_any(&place.path).map_or_else(|trouble| trouble, found);
        self.report_trouble(site, place, trouble, &mut out, sink);
        out
    }

    /// A `file` has no `format`.
    pub(super) fn file<S: Sink>(
        &self,
        node: &Node,
        format: Option<&dyn Format>,
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let started = (self.mode == Mode::Time).then(Instant::now);
        // Only what it is checked against can have changed, and no expression sees its value.
        let is_spared = !want.force && self.disk.is_unchanged(&place.path);
        let want = Want { value: want.value && !is_spared, ..want };
        let detail = match self.mode {
            _ if is_spared => (!node.inputs.is_empty()).then_some(Detail::Errors),
            _ if want.pads_md => Some(Detail::Spans),
            _ if want.value => Some(Detail::Value),
            Mode::Time | Mode::Load => Some(Detail::Value),
            Mode::Validate => Some(Detail::Errors),
            Mode::Stat => None,
        };
        let mut out = Out::new(if is_spared { Val::Unknown } else { Val::Unit }, want);
        let (site, disk, cx) = (node.origin.site(), self.disk(place), self.context(place));
        let (stat, mut extent) = (self.look(site, place, Entry::File, &mut out, sink), None);
        let read = stat.as_ref().map(|stat| {
            let input = OnDisk { disk: &disk, path: &place.path, stat };
            extent = format.map_or(Ok(None), |format| format.extent(cx, &input))?;
            let Some(detail) = detail else { return Ok(None) };
            // What is read through a wrapper, or by way of variables, may differ another time.
            let cache = self.cache.filter(|_| node.inputs.is_empty() && place.mount.is_none());
            let contents = match (format, out.md.as_deref_mut()) {
                (Some(format), _) if detail == Detail::Errors && cache.is_none() => {
                    let mut report = |flaw| self.report_flaw(site, place, &flaw, &mut out, sink);
                    Arc::new(format.check(cx, &input, &mut report)?)
                }
                (Some(format), Some(md)) if let Some(extent) = extent => {
                    let contents = format.read(cx, &input, detail)?;
                    if !contents.is_unchecked {
                        md.hash = Some(disk.hash_start(&place.path, stat, extent)?);
                    }
                    Arc::new(contents)
                }
                (Some(format), Some(md))
                    if let Some(spool) = want.spool.filter(|_| format.is_streamed())
                        && (stat.size > LONG_FILE || disk.is_compressed()) =>
                {
                    Arc::new(self.print(site, format, place, &input, spool, md)?)
                }
                (_, md) => self.contents(format, place, &input, detail, md, cache)?,
            };
            Ok(Some(contents))
        });
        let read = read.unwrap_or(Ok(None)).unwrap_or_else(|trouble| {
            self.report_trouble(site, place, trouble, &mut out, sink);
            None
        });
        if let Some(stat) = stat.filter(|_| want.value && want.spool.is_none()) {
            let growth = if disk.is_compressed() { MAX_RATIO } else { 1 };
            self.grant(place, stat.size.saturating_mul(growth));
        }
        if let Some(contents) = &read {
            self.report_flaws(site, place, contents, &mut out, sink);
        }
        if let Some(detail) = detail.filter(|_| want.value) {
            let is_of_whole =
                |flaw: &Flaw| flaw.spoils_value || flaw.position.is_none() && !flaw.is_warning;
            out.is_stand_in = read.as_ref().is_none_or(|it| it.flaws.iter().any(is_of_whole));
            let contents =
                read.unwrap_or_else(|| Arc::new(self.parse(format, place, Bytes::new(), detail)));
            out.value = contents.value.clone();
            if let Some(md) = out.md.as_mut().filter(|_| want.pads_md)
                && let Some(data) = format.and_then(|it| it.metadata(&contents))
            {
                md.parts = Parts::Pads(data);
            }
        }
        if let Some(mut stat) = stat {
            stat.size = match extent {
                Some(extent) if disk.is_compressed() => extent,
                _ => stat.size.min(extent.unwrap_or(u64::MAX)),
            };
            self.count(EntryKind::File, place, &stat, started, sink);
        }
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
        self.report(self.error_for(site, place, flaw), out, sink);
    }

    fn error_for(&self, site: Site, place: &Place, flaw: &Flaw) -> Error {
        let Flaw { kind, position, is_warning, .. } = *flaw;
        let error = self.error(flaw.site.unwrap_or(site), &place.path, kind, flaw.message.clone());
        Error { position, is_warning, excerpt: flaw.excerpt.clone(), ..error }
    }

    /// Leaves the file's value and its flaws in `md`, as JSON.
    fn print(
        &self,
        site: Site,
        format: &dyn Format,
        place: &Place,
        input: &OnDisk,
        spool: &Spool,
        md: &mut Md,
    ) -> Result<Contents, Trouble> {
        // The hash comes first, so that `store` takes a change while reading for one after it.
        let (hash, mut printed, mut rep) =
            (input.hash()?, Box::<Printed>::default(), Text::default());
        let mut report = |flaw| {
            printed.report(spool, self.error_for(site, place, &flaw), printed.errors.count);
        };
        let mut out = |bytes: &[u8]| spool.push(&mut rep, bytes);
        let contents = format.print(self.context(place), input, &mut report, &mut out)?;
        match contents.value {
            Val::Unknown => spool.push(&mut printed.rep, print::UNKNOWN),
            _ => printed.rep = rep,
        }
        (md.hash, md.parts) = (Some(hash), Parts::PrintedFile { printed, after: md.errors.len() });
        Ok(contents)
    }

    pub(super) fn context<'c>(&'c self, place: &'c Place) -> Context<'c> {
        Context { program: self.program, evaluator: &self.evaluator, env: &place.env }
    }

    fn contents(
        &self,
        format: Option<&dyn Format>,
        place: &Place,
        input: &OnDisk,
        detail: Detail,
        md: Option<&mut Md>,
        cache: Option<&Cache>,
    ) -> Result<Arc<Contents>, Trouble> {
        let OnDisk { disk, stat, .. } = *input;
        let fingerprint = match format {
            Some(format) => format.fingerprint(),
            None if detail == Detail::Errors => {
                return disk.probe(&place.path).map(|()| Arc::default());
            }
            None => Some(0),
        };
        let cache = cache.filter(|_| matches!(self.mode, Mode::Stat | Mode::Validate));
        let cache = cache
            .zip(fingerprint)
            .map(|(cache, fingerprint)| (cache, (place.path.clone(), fingerprint)));
        if let Some(known) = cache.as_ref().and_then(|(cache, key)| cache.get(key, stat, detail)) {
            return Ok(known);
        }
        let contents = Arc::new(match (format, md) {
            (Some(format), None) => format.read(self.context(place), input, detail)?,
            (_, md) => {
                let bytes = input.all()?;
                if let Some(md) = md {
                    md.info = Some(disk.info(place.path.clone(), *stat, Some(&bytes)));
                    md.hash = Some(disk.hash(&place.path, stat, &bytes)?);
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
