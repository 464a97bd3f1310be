//! Files and links.

use bytes::Bytes;

use super::*;
use crate::contents::{self, Contents, Detail};
use crate::program::Format;
use crate::{ContentHash, binary, cost, pads};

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
        format: Option<Format>,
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
            let contents = self.contents(format, place, &stat, detail, out.md.as_deref_mut());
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
                read.unwrap_or_else(|| Arc::new(self.parse(format, Bytes::new(), detail)));
            out.value = contents.value.clone();
            if let (Some(md), true, Some(Format::Pads { .. })) = (&mut out.md, want.pads_md, format)
            {
                let data = contents
                    .span
                    .as_ref()
                    .map(|span| pads::metadata(&contents.value, span, &contents.flaws));
                md.parts = Parts::Pads(data.unwrap_or(Val::Unknown));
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
        for flaw in &contents.flaws {
            let error =
                self.error(flaw.site.unwrap_or(site), &place.path, flaw.kind, flaw.message.clone());
            self.report(Error { position: flaw.position, ..error }, out, sink);
        }
        if contents.is_unchecked && matches!(self.mode, Mode::Validate | Mode::Load) {
            self.note_unknown(sink);
        }
    }

    fn contents(
        &self,
        format: Option<Format>,
        place: &Place,
        stat: &Stat,
        detail: Detail,
        md: Option<&mut Md>,
    ) -> Result<Arc<Contents>, Trouble> {
        let fingerprint = match format {
            Some(Format::Pads { fingerprint, .. }) => Some(fingerprint),
            Some(Format::Binary(layout)) if detail == Detail::Errors => {
                self.disk.probe(&place.path)?;
                return Ok(Arc::new(binary::check(self.program, layout, stat.size)));
            }
            Some(Format::Binary(_)) => None,
            None if detail == Detail::Errors => {
                return self.disk.probe(&place.path).map(|()| Arc::default());
            }
            None => Some(0),
        };
        let cache = self
            .budget
            .control
            .cache
            .as_ref()
            .filter(|_| matches!(self.mode, Mode::Stat | Mode::Validate));
        let cache = cache
            .zip(fingerprint)
            .map(|(cache, fingerprint)| (cache, (place.path.clone(), fingerprint)));
        if let Some(known) = cache.as_ref().and_then(|(cache, key)| cache.get(key, stat, detail)) {
            return Ok(known);
        }
        let bytes = self.disk.read(&place.path, stat)?;
        if let Some(md) = md {
            md.info = Some(Info::new(place.path.clone(), *stat, Some(&bytes)));
            md.hash = Some(ContentHash::of(&bytes));
        }
        let contents = Arc::new(self.parse(format, bytes, detail));
        if let Some((cache, key)) = cache.filter(|_| self.budget.stop().is_none()) {
            cache.put(key, stat, detail, &contents);
        }
        Ok(contents)
    }

    fn parse(&self, format: Option<Format>, bytes: Bytes, detail: Detail) -> Contents {
        match format {
            Some(format) => contents::read(&self.evaluator, format, &bytes, detail),
            None => Contents { value: Val::Str(bytes), ..Contents::default() },
        }
    }
}
