//! Decides what one file will hold.

use std::path::Path;
use std::sync::Arc;

use analysis::hir::Wrapper;
use bytes::Bytes;
use rustc_hash::FxHashSet;

use super::entries::{blocked, state_of};
use super::json::{Later, Text};
use super::planner::{Planned, Planner};
use super::renames::Slot;
use super::stale::check_fresh;
use super::verify::conflict;
use super::{Change, Note, RefusalKind, State, released, shape};
use crate::Value;
use crate::contents::Detail;
use crate::cursor::Place;
use crate::disk::{Disk, Entry, Mount, Overlay, Trouble, codec};
use crate::eval::Val;
use crate::formats::{self, Context, Format, Written};
use crate::program::{Kind, NodeId};
use crate::value::Misfit;

/// How one file is read and written. A `file` has no format.
#[derive(Clone, Copy)]
pub struct Codec<'c> {
    format: Option<&'c dyn Format>,
    context: Context<'c>,
    /// The innermost `gzip` or `zstd` around it.
    compression: Option<&'c Mount>,
}

impl<'c> Codec<'c> {
    pub fn as_released(self) -> Option<Codec<'c>> {
        Some(Codec { format: Some(self.format?.as_released()?), ..self })
    }

    pub fn parse(self, bytes: &Bytes) -> Value {
        self.read(bytes).0
    }

    /// The value, and whether it was read without an error.
    pub fn read(self, bytes: &Bytes) -> (Value, bool) {
        let Ok(layers) = self.layers(bytes) else { return (Value::Unknown, false) };
        let bytes = &layers[0];
        let Some(format) = self.format else { return (Value::String(bytes.to_vec()), true) };
        let contents = format.parse(self.context, bytes, Detail::Value);
        (Value::of(&contents.value), contents.flaws.iter().all(|flaw| flaw.is_warning))
    }

    /// Whether it is certain that `bytes` read as `later`. Neither value is built.
    fn prints_as(self, bytes: &Bytes, text: &Text, later: Later) -> bool {
        let (Some(format), Ok(layers)) = (self.format, self.layers(bytes)) else { return false };
        text.equals(later, |out| {
            let printed = format.print(self.context, &layers[0], &mut drop, out);
            printed.is_ok_and(|contents| !matches!(contents.value, Val::Unknown))
        })
    }

    /// Innermost first.
    fn wrappers(self) -> Vec<Wrapper> {
        self.compression.iter().flat_map(|it| it.layers()).map(|it| it.wrapper).collect()
    }

    /// What a file's bytes decompress to, then each stage of compression up to those bytes.
    fn layers(self, bytes: &Bytes) -> Result<Vec<Bytes>, Trouble> {
        let mut layers = vec![bytes.clone()];
        for wrapper in self.wrappers().into_iter().rev() {
            let inner =
                if bytes.is_empty() { Bytes::new() } else { codec::decode(wrapper, &layers[0])? };
            layers.insert(0, inner);
        }
        Ok(layers)
    }

    fn render(self, base: Option<&Bytes>, value: &mut Value) -> Result<Written, Misfit> {
        let misfit = |trouble: Trouble| Misfit::new(format!("it cannot be rewritten: {trouble}"));
        let layers = base.map_or(Ok(Vec::new()), |base| self.layers(base)).map_err(misfit)?;
        let mut written = self.render_plain(layers.first(), value)?;
        for (index, wrapper) in self.wrappers().into_iter().enumerate() {
            written.bytes = match layers.get(index + 1) {
                Some(old) if layers[index] == written.bytes && !old.is_empty() => old.to_vec(),
                old => {
                    codec::encode(wrapper, &written.bytes, old.map(|it| &it[..])).map_err(misfit)?
                }
            };
        }
        Ok(written)
    }

    fn render_plain(self, base: Option<&Bytes>, value: &mut Value) -> Result<Written, Misfit> {
        match self.format {
            Some(it) => it.write(self.context, base, value),
            None => Ok(value.as_bytes().unwrap_or_default().to_vec().into()),
        }
    }

    /// Whether a file can hold more than its value.
    pub fn has_remarks(self) -> bool {
        self.format.is_some()
    }

    /// What a file would hold beside `value` if it were written over `base`.
    pub fn remarks(self, base: Option<&Bytes>, value: &Value) -> Option<Vec<u8>> {
        let layers = base.map_or(Ok(Vec::new()), |base| self.layers(base)).ok()?;
        let bytes = self.render_plain(layers.first(), &mut value.clone()).ok()?.bytes;
        Some(self.format?.remarks(self.context, &bytes.into()))
    }
}

impl<'p> Planner<'p> {
    pub(super) fn codec<'c>(&self, id: NodeId, place: &'c Place) -> Codec<'c>
    where
        'p: 'c,
    {
        let format = match &self.program.nodes[id].kind {
            Kind::Contents(description) => Some(formats::of(description)),
            _ => None,
        };
        Codec { format, context: self.guide.context(place), compression: place.mount.as_deref() }
    }

    pub(super) fn codec_of<'c>(&self, slot: &'c Slot) -> Codec<'c>
    where
        'p: 'c,
    {
        let codec = self.codec(slot.id, &slot.place);
        codec.as_released().filter(|_| slot.is_released).unwrap_or(codec)
    }

    /// The path of a file that is as it was loaded, at `trail`, and that certainly holds `value`.
    /// Most are, so this is quick.
    pub(super) fn settled(
        &self,
        id: NodeId,
        place: &Place,
        trail: &str,
        value: &Value,
    ) -> Option<Arc<Path>> {
        let (codec, disk, later) = (self.codec(id, place), Disk::default(), self.text.later(value));
        let path = self
            .baseline
            .origins
            .get(trail)
            .filter(|it| it.as_os_str() == place.path.as_os_str())?;
        let hash =
            *self.baseline.files.get(path).filter(|_| !self.sources.contains_key(&**path))?;
        // The body of a file may be far too large to read, and need not be if its header stays.
        let is_held = match codec.format.and_then(|it| self.guide.start_of(it, place)) {
            Some((held, start)) => {
                let read = later.and_then(|it| shape::read(self.program, self.text, it).ok());
                start == hash && held == *read.as_ref().unwrap_or(value)
            }
            None if self.has_detours => false,
            None => {
                let stat = disk.target(path).ok().filter(|it| it.entry == Entry::File)?;
                let bytes = disk.read(path, &stat).ok().filter(|it| hash.is_of(it))?;
                match later {
                    Some(later) => codec.prints_as(&bytes, self.text, later),
                    None => codec.parse(&bytes) == *value,
                }
            }
        };
        is_held.then(|| path.clone())
    }

    /// The settled files that no other part of the value touches. Loading back need not read them.
    pub(super) fn take_unchanged(&mut self) -> FxHashSet<Arc<Path>> {
        let mut unchanged = std::mem::take(&mut self.renames.settled);
        self.renames.slots.iter().for_each(|slot| _ = unchanged.remove(&slot.place.path));
        if !self.staged.is_empty() {
            unchanged.retain(|path| {
                let real = self.overlay.resolve(path, true).ok();
                let is_direct =
                    || !self.has_detours || real == Overlay::default().resolve(path, true).ok();
                real.as_ref().is_some_and(|real| !self.staged.contains_key(real)) && is_direct()
            });
        }
        unchanged
    }

    pub(super) fn file(&mut self, id: NodeId, place: &Place, value: &mut Value) -> Planned {
        if let Some(path) = self.settled(id, place, &self.trail, value) {
            self.renames.settled.insert(path);
            return Ok(());
        }
        let (codec, path, baseline) = (self.codec(id, place), &*place.path, self.baseline);
        let loaded = baseline.files.get(path);
        let is_in_place = baseline.origin(&self.trail) == Some(path);
        if let Some(later) = self.text.later(value) {
            *value = shape::read(self.program, self.text, later)
                .map_err(|misfit| misfit.refusal(RefusalKind::Shape, path, &self.trail))?;
        }
        let was_faulty = loaded.is_none() && baseline.faulty.contains(path);
        if was_faulty && *value == codec.parse(&Bytes::new()) {
            self.is_unproven = true;
            return Ok(());
        }
        let real = self.resolve(path, true)?;
        let before = state_of(&real)?;
        let now = match &before {
            State::File(bytes) => Some(Bytes::copy_from_slice(bytes)),
            State::Absent => None,
            _ => return Err(blocked(path, "expected a file, but a directory is in the way")),
        };
        let is_as_loaded = check_fresh(path, loaded, now.as_deref()).is_ok();
        let held = now.as_ref().map(|bytes| codec.parse(bytes));
        let released =
            released::codec_for(codec, now.as_ref().zip(held.as_ref()), value, baseline.is_old);
        let (current, codec, is_released) = (codec, released.unwrap_or(codec), released.is_some());
        let is_held = now.as_ref().zip(held).is_some_and(|(bytes, held)| {
            let held = if is_released { codec.parse(bytes) } else { held };
            // An earlier try may have rounded the value, or put it into Latin-1.
            if *value != held && !is_as_loaded {
                let _ = codec.render(Some(bytes), value);
            }
            *value == held
        });
        let is_done = is_held && !is_as_loaded;
        self.is_retry |= is_done && loaded.is_some();
        let trail = self.trail.clone();
        if is_held && is_in_place {
            self.renames.settled.insert(place.path.clone());
        } else {
            let (place, trail, value, list) =
                (place.clone(), trail.clone(), value.clone(), self.list);
            self.renames.slots.push(Slot { id, place, trail, value, list, is_done, is_released });
        }
        let source = self.sources.get(path).cloned();
        if is_done || is_held && source.is_none() {
            if let Some(bytes) = now.filter(|_| is_released) {
                *value = current.parse(&bytes);
            }
            return Ok(());
        }
        check_fresh(path, loaded, now.as_deref())
            .map_err(|stale| self.redirector(path, &real).map_or(stale, |by| conflict(path, by)))?;
        let (renamed_from, former) = source.map(|it| (it.real, it.bytes)).unzip();
        // Another node may have changed this file already. Loading back shows whether they agree.
        let base = self.overlay.file(&real).or(former).or(now);
        let Written { bytes, notes } = codec
            .render(base.as_ref(), value)
            .map_err(|misfit| misfit.refusal(RefusalKind::RoundTrip, path, &trail))?;
        if is_released {
            *value = current.parse(&bytes.clone().into());
        }
        self.notes.extend(notes.into_iter().map(|it| Note {
            path: path.to_owned(),
            value_path: format!("{trail}{}", it.path()),
            message: it.message,
        }));
        self.written.push((path.to_owned(), real.clone(), trail));
        self.stage(path, Change { renamed_from, ..Change::new(real, before, State::File(bytes)) })
    }
}
