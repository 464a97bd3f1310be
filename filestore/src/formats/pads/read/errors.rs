//! Reporting what does not fit, and finding the place to go on from.

use std::sync::OnceLock;

use analysis::hir::Site;
use analysis::text::count;

use super::{Halt, Progress, Reader};
use crate::ErrorKind;
use crate::contents::Flaw;
use crate::fault::Fault;
use crate::program::pads::Delimiter;
use crate::text::{how_saved, quoted};

/// How many errors of one file are listed, and how many warnings. Unit tests reach it sooner.
pub const MAX_FLAWS: usize = if cfg!(test) { 1_000 } else { 100_000 };

/// How a search along a line ended.
#[derive(PartialEq, Eq)]
pub enum Sought {
    Found,
    /// At a separator or terminator of a list around.
    Stopped,
    AtLineEnd,
}

impl<'a> Reader<'a> {
    /// Fails here, for want of `what`.
    #[inline]
    pub(super) fn expected(&mut self, site: Site, what: impl FnOnce() -> String) -> Progress {
        if self.is_trying {
            return Err(self.mismatch());
        }
        if self.is_lost() {
            self.failures += 1;
        } else {
            self.report_mismatch(site, &what());
        }
        Ok(())
    }

    pub(super) fn expected_one_of(
        &mut self,
        site: Site,
        choices: &[&'a Delimiter],
        lead: &str,
    ) -> Progress {
        if self.is_trying || self.is_lost() {
            return self.expected(site, String::new);
        }
        let names: Vec<String> =
            choices.iter().map(|choice| self.name_of(choice)).collect::<Progress<_>>()?;
        self.expected(site, || format!("{lead}{}", names.join(" or ")))
    }

    /// Gives up the variant that is being tried.
    pub(super) fn mismatch(&mut self) -> Halt {
        self.reach = self.reach.max(self.at);
        Halt::Mismatch
    }

    fn name_of(&mut self, delimiter: &'a Delimiter) -> Progress<String> {
        Ok(match delimiter {
            Delimiter::Eof => "the end of the file".into(),
            Delimiter::Text(text) => quoted(text),
            // A blank default says what the pattern stands for, in words that the data's owner knows.
            Delimiter::Computed(it) => self.with_regex(it, |it| match &it.default[..] {
                b" " => "a space".to_owned(),
                b"\n" | b"\r\n" => "a line end".to_owned(),
                _ => format!("a match of {}", quoted(&it.pattern.source)),
            })?,
        })
    }

    #[cold]
    fn report_mismatch(&mut self, site: Site, what: &str) {
        self.quiet_until = self.line_end() + 1;
        let line = &self.bytes[self.at..self.text_end()];
        let found = match line {
            [] if self.at == self.bytes.len() => "the end of the file".into(),
            [] if !self.has_crlf && self.bytes[self.at] == b'\r' && what.contains(r"`\n`") => {
                r#"CRLF; `$RE "\r?\n"$` matches both line ends"#.into()
            }
            [] if self.starts_line(self.at) => "a blank line".into(),
            [] => "the end of the line".into(),
            rest => quoted(rest),
        };
        let start = self.window.start.as_deref().unwrap_or(&self.bytes[..self.bytes.len().min(4)]);
        let cause = match (start, how_saved(start.get(..2).unwrap_or_default())) {
            ([1..=255, 0, 1..=255, 0] | [0, 1..=255, 0, 1..=255], "") => {
                "; the text looks like UTF-16: save it as UTF-8"
            }
            (_, "") => how_saved(&line[..line.len().min(1 << 12)]),
            (_, cause) => cause,
        };
        let message = format!("expected {what}, found {found}{cause}");
        self.record(self.at, site, Flaw::new(ErrorKind::Contents, message));
    }

    pub(super) fn abandon(&mut self, fault: &Fault, site: Site) -> Halt {
        if let Some((kind, message)) = fault.describe() {
            self.record(self.at, site, Flaw::new(kind, message));
        }
        Halt::Abandon
    }

    pub(super) fn record(&mut self, offset: usize, site: Site, flaw: Flaw) {
        self.failures += usize::from(!flaw.is_warning);
        let is_limit = flaw.kind == ErrorKind::Limit;
        if !self.is_muted || is_limit {
            let recorded = &mut self.recorded[usize::from(flaw.is_warning)];
            *recorded += 1;
            if *recorded <= MAX_FLAWS || is_limit {
                self.flaws.push(Flaw { offset, site: Some(site), ..flaw });
            }
        }
    }

    /// Says how many errors and warnings are not listed.
    pub(super) fn sum_up(&mut self, site: Site) {
        let nouns = [("more error", "more errors"), ("more warning", "more warnings")];
        for (index, (one, many)) in nouns.into_iter().enumerate() {
            if let more @ 1.. = self.recorded[index].saturating_sub(MAX_FLAWS) {
                let why = format!("this file has {}, not listed", count(more as u64, one, many));
                let offset = self.flaws.last().map_or(0, |flaw| flaw.offset);
                let flaw = Flaw::new(ErrorKind::Limit, why);
                self.flaws.push(Flaw { offset, site: Some(site), is_warning: index == 1, ..flaw });
            }
        }
    }

    pub(super) fn starts_line(&self, at: usize) -> bool {
        at == 0 || self.bytes[at - 1] == b'\n'
    }

    /// Whether a failure here would only echo the last error.
    pub(super) fn is_lost(&self) -> bool {
        self.at < self.quiet_until
    }

    /// Whether reading looks for a place to go on from after an error.
    #[inline]
    pub(super) fn resumes(&self) -> bool {
        self.is_forgiving && !self.is_trying
    }

    /// Passes a delimiter of this length, after which reading is on track.
    #[inline]
    pub(super) fn pass(&mut self, length: usize) {
        self.at += length;
        if self.quiet_until > 0 && length > 0 && self.resumes() {
            self.quiet_until = 0;
        }
    }

    /// Moves along the line to the first of `wanted`, but stays inside the current item of every
    /// list around.
    pub(super) fn seek(&mut self, wanted: &[&'a Delimiter]) -> Progress<Sought> {
        let end = self.text_end();
        loop {
            self.steps += 1;
            for delimiter in wanted {
                if self.length_of(delimiter)? > Some(0) {
                    return Ok(Sought::Found);
                }
            }
            for index in 0..self.stops.len() {
                // One that depends on the data may need names that are out of scope here.
                let stop = self.stops[index];
                let is_known = !matches!(stop, Delimiter::Computed(it) if it.known.as_ref().and_then(OnceLock::get).is_none());
                if is_known && self.length_of(stop)? > Some(0) {
                    return Ok(Sought::Stopped);
                }
            }
            if self.at >= end {
                return Ok(Sought::AtLineEnd);
            }
            self.at += 1;
        }
    }

    pub(super) fn skip_line(&mut self) {
        self.at = self.bytes.len().min(self.line_end() + 1);
    }

    /// Goes on after a token that is not here: past it if it comes later on the line, and past the
    /// line if it would have ended it.
    #[cold]
    pub(super) fn skip_token(&mut self, token: &'a Delimiter) -> Progress {
        let from = self.at;
        let sought = self.seek(&[token])?;
        let length = self.length_of(token)?.unwrap_or(0);
        // A regex such as `[a-z]+` may be found anywhere, so it counts only at the end of the line.
        let ends_line = length > 0 && self.starts_line(self.at + length);
        match (token, sought) {
            (Delimiter::Text(_), Sought::Found) => self.pass(length),
            (Delimiter::Computed(_), Sought::Found) if ends_line => self.pass(length),
            (Delimiter::Text(text), Sought::AtLineEnd) if text.ends_with(b"\n") => self.skip_line(),
            _ => self.at = from,
        }
        Ok(())
    }
}
