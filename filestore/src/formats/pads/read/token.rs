//! Strings and literals.

use std::borrow::Cow;

use analysis::text::count;
use memchr::{memchr, memmem};

use super::{Count, Mark, Progress, Reader};
use crate::contents::Detail;
use crate::eval::Val;
use crate::formats::pads::computed::{extent, literal_length};
use crate::program::pads::{Computed, Delimiter, Extent, PadsId, PadsRegex};

impl<'a> Reader<'a> {
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    /// As much of the rest as one string, literal or regex can take.
    #[inline]
    fn window(&mut self) -> &'a [u8] {
        match self.dialect().reads_by_lines() {
            true => &self.bytes[self.at..self.bytes.len().min(self.line_end() + 1)],
            false => self.rest(),
        }
    }

    /// Where the next LF is, or else the end of the file.
    pub(super) fn line_end(&mut self) -> usize {
        if !(self.line.start..=self.line.end).contains(&self.at) {
            self.line =
                self.at..memchr(b'\n', self.rest()).map_or(self.bytes.len(), |at| self.at + at);
        }
        self.line.end
    }

    /// Where the next LF or CRLF starts, or else the end of the file.
    pub(super) fn text_end(&mut self) -> usize {
        let end = self.line_end();
        end - usize::from(end < self.bytes.len() && self.bytes[self.at..end].ends_with(b"\r"))
    }

    /// Passes `length` bytes, which make the value that `make` gives.
    #[inline]
    pub(super) fn leaf(
        &mut self,
        id: PadsId,
        before: Count,
        length: usize,
        detail: Detail,
        make: impl FnOnce(&Self) -> Val,
    ) {
        if detail == Detail::Errors {
            self.at += length;
            return;
        }
        let (mark, value) = (Mark { count: before, ..self.mark() }, make(self));
        self.at += length;
        self.finish(id, mark, detail, |_| value);
    }

    #[inline]
    fn string(&mut self, id: PadsId, before: Count, length: usize, detail: Detail) {
        self.leaf(id, before, length, detail, |it| Val::Str(it.bytes.slice(it.at..it.at + length)));
    }

    pub(super) fn token(&mut self, id: PadsId, token: &'a Delimiter, detail: Detail) -> Progress {
        let before = self.count();
        match (token, self.length_of(token)?) {
            (Delimiter::Computed(_), Some(length)) => self.string(id, before, length, detail),
            (_, Some(length)) => {
                self.leaf(id, before, 0, detail, |_| Val::Unit);
                self.pass(length);
            }
            (_, None) => {
                self.expected_one_of(self.nodes[id].site, &[token], "")?;
                let default = match token {
                    Delimiter::Computed(it) => {
                        self.with_regex(it, |it| Val::Str(it.default.clone()))?
                    }
                    _ => Val::Unit,
                };
                self.leaf(id, before, 0, detail, |_| default);
                if self.resumes() {
                    self.skip_token(token)?;
                }
            }
        }
        Ok(())
    }

    /// A line that is too short gives what it has.
    pub(super) fn fixed_width(&mut self, id: PadsId, width: usize, detail: Detail) -> Progress {
        let has_end = self.dialect().reads_by_lines();
        let left = if has_end { self.window().len() } else { self.text_end() - self.at };
        let (before, length) = (self.count(), width.min(left));
        if length < width {
            self.expected(self.nodes[id].site, || {
                count(width as u64, "more byte", "more bytes") + " on this line"
            })?;
        }
        self.string(id, before, length, detail);
        Ok(())
    }

    pub(super) fn until(&mut self, id: PadsId, end: &'a Delimiter, detail: Detail) -> Progress {
        let (before, rest, line) = (self.count(), self.window(), self.line_end() - self.at);
        let found = match end {
            Delimiter::Eof => Some((self.rest().len(), 0)),
            Delimiter::Text(text) => self.find_literal(text, rest, line),
            Delimiter::Computed(it) => match &*self.extent(it)? {
                Extent::Size(width) => return self.fixed_width(id, *width, detail),
                Extent::Match(it) => {
                    it.pattern.find_in(rest, line, self.has_crlf).map(|at| (at, 0))
                }
            },
        };
        if found.is_none() {
            self.steps += line / 64;
            self.expected_one_of(self.nodes[id].site, &[end], "text that ends with ")?;
        }
        let (length, terminator) = found.unwrap_or_default();
        self.string(id, before, length, detail);
        self.pass(terminator);
        Ok(())
    }

    /// How far ahead `text` starts, on a line with this many bytes left, and how long it is there.
    #[inline]
    fn find_literal(&self, text: &[u8], rest: &[u8], line: usize) -> Option<(usize, usize)> {
        if let Some(before) = self.has_crlf.then(|| memchr(b'\n', text)).flatten() {
            let mut starts = [before + 1, before].into_iter().filter_map(|it| line.checked_sub(it));
            return starts.find_map(|at| Some((at, literal_length(text, &rest[at..], true)?)));
        }
        let window = &rest[..rest.len().min(line + text.len())];
        let at = if let [byte] = *text { memchr(byte, window) } else { memmem::find(window, text) };
        Some((at?, text.len()))
    }

    /// How many bytes `delimiter` takes here, if it is here.
    #[inline]
    pub(super) fn length_of(&mut self, delimiter: &'a Delimiter) -> Progress<Option<usize>> {
        let (rest, has_crlf) = (self.window(), self.has_crlf);
        Ok(match delimiter {
            Delimiter::Eof => rest.is_empty().then_some(0),
            Delimiter::Text(text) => literal_length(text, rest, has_crlf),
            Delimiter::Computed(it) => {
                self.with_regex(it, |it| it.pattern.prefix_in(rest, has_crlf))?
            }
        })
    }

    /// The count that a terminator stands for, if it is no text.
    pub(super) fn size_of(&mut self, delimiter: &'a Delimiter) -> Progress<Option<usize>> {
        let Delimiter::Computed(computed) = delimiter else { return Ok(None) };
        Ok(self.extent(computed)?.size())
    }

    #[inline]
    pub(super) fn extent(&mut self, computed: &'a Computed) -> Progress<Cow<'a, Extent>> {
        let extent = extent(self.cx, computed, &self.env)
            .map_err(|it| self.abandon(&it, computed.code.site))?;
        if let Extent::Match(regex) = &*extent {
            self.note_sight(regex);
        }
        Ok(extent)
    }

    #[inline]
    pub(super) fn with_regex<T>(
        &mut self,
        computed: &'a Computed,
        work: impl FnOnce(&PadsRegex) -> T,
    ) -> Progress<T> {
        if let Some(Extent::Match(regex)) = computed.known.as_ref().and_then(|it| it.get()) {
            self.note_sight(regex);
            return Ok(work(regex));
        }
        let extent = self.extent(computed)?;
        extent.regex().map(work).map_err(|fault| self.abandon(&fault, computed.code.site))
    }
}
