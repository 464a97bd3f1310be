//! Numbers, strings and literals.

use std::borrow::Cow;
use std::sync::OnceLock;

use analysis::hir::Site;
use analysis::text::count;
use bytes::Bytes;
use memchr::{memchr, memmem};

use super::{Count, Halt, Mark, Progress, Reader};
use crate::contents::Detail;
use crate::eval::{Code, Env, Val};
use crate::fault::Outcome;
use crate::formats::Context;
use crate::pattern::LinePattern;
use crate::program::Program;
use crate::program::pads::{Delimiter, PadsId, PadsRegex};
use crate::text::quoted;

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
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
    fn leaf(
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

    /// OCaml PADS reads no `+`.
    fn sign_length(&self) -> usize {
        usize::from(match self.rest().first() {
            Some(b'+') => self.dialect().reads_plus_signs(),
            first => first == Some(&b'-'),
        })
    }

    pub(super) fn int(&mut self, id: PadsId, detail: Detail) -> Progress {
        let (before, rest) = (self.count(), self.rest());
        let sign = self.sign_length();
        let length = Some(digits(rest, sign)).filter(|&end| end > sign).unwrap_or(0);
        let value = parse(&rest[..length]);
        if value.is_none() {
            let what = if length == 0 { "an integer" } else { "an integer that fits in 64 bits" };
            self.expected(self.nodes[id].site, || what.into())?;
        }
        self.leaf(id, before, length, detail, |_| Val::Int(value.unwrap_or(0)));
        Ok(())
    }

    pub(super) fn float(&mut self, id: PadsId, detail: Detail) -> Progress {
        let (before, rest) = (self.count(), self.rest());
        let length = float_length(rest, self.sign_length());
        if length == 0 {
            self.expected(self.nodes[id].site, || "a number".into())?;
        }
        self.leaf(id, before, length, detail, |_| {
            Val::Float(parse(&rest[..length]).unwrap_or(0.0))
        });
        Ok(())
    }

    pub(super) fn token(&mut self, id: PadsId, token: &'a Delimiter, detail: Detail) -> Progress {
        let (before, length) = (self.count(), self.length_of(token)?);
        if length.is_none() {
            self.expected_one_of(self.nodes[id].site, &[token], "")?;
        }
        match (token, length) {
            (Delimiter::Regex { .. }, Some(length)) => self.string(id, before, length, detail),
            (Delimiter::Regex { code, known }, None) => {
                let default = self.regex(*code, known)?.default.clone();
                self.leaf(id, before, 0, detail, |_| Val::Str(default));
            }
            _ => self.leaf(id, before, length.unwrap_or(0), detail, |_| Val::Unit),
        }
        Ok(())
    }

    /// A line that is too short gives what it has.
    pub(super) fn fixed_width(&mut self, id: PadsId, width: usize, detail: Detail) -> Progress {
        let (before, length) = (self.count(), width.min(self.text_end() - self.at));
        if length < width {
            self.expected(self.nodes[id].site, || {
                count(width as u64, "more byte", "more bytes") + " on this line"
            })?;
        }
        self.string(id, before, length, detail);
        Ok(())
    }

    pub(super) fn until(&mut self, id: PadsId, end: &'a Delimiter, detail: Detail) -> Progress {
        let (before, rest, line) = (self.count(), self.rest(), self.line_end() - self.at);
        let found = match end {
            Delimiter::Eof => Some((rest.len(), 0)),
            Delimiter::Text(text) => {
                let window = &rest[..rest.len().min(line + text.len())];
                let at = if let [byte] = text[..] {
                    memchr(byte, window)
                } else {
                    memmem::find(window, text)
                };
                at.map(|at| (at, text.len()))
            }
            Delimiter::Regex { code, known } => {
                self.regex(*code, known)?.pattern.find(rest, line).map(|at| (at, 0))
            }
        };
        if found.is_none() {
            self.steps += line / 64;
            self.expected_one_of(self.nodes[id].site, &[end], "text that ends with ")?;
        }
        let (length, terminator) = found.unwrap_or_default();
        self.string(id, before, length, detail);
        self.at += terminator;
        Ok(())
    }

    /// How many bytes `delimiter` takes here, if it is here.
    #[inline]
    pub(super) fn length_of(&mut self, delimiter: &'a Delimiter) -> Progress<Option<usize>> {
        let rest = self.rest();
        Ok(match delimiter {
            Delimiter::Eof => rest.is_empty().then_some(0),
            Delimiter::Text(text) => (rest.len() >= text.len()
                && text.iter().zip(rest).all(|(a, b)| a == b))
            .then_some(text.len()),
            Delimiter::Regex { code, known } => match known.as_ref().and_then(OnceLock::get) {
                Some(regex) => regex.pattern.prefix(rest),
                None => self.regex(*code, known)?.pattern.prefix(rest),
            },
        })
    }

    pub(super) fn expected_one_of(
        &mut self,
        site: Site,
        choices: &[&'a Delimiter],
        lead: &str,
    ) -> Progress {
        if self.is_trying {
            return Err(Halt::Mismatch);
        }
        let names: Vec<String> =
            choices.iter().map(|choice| self.name_of(choice)).collect::<Progress<_>>()?;
        self.expected(site, || format!("{lead}{}", names.join(" or ")))
    }

    fn name_of(&mut self, delimiter: &'a Delimiter) -> Progress<String> {
        Ok(match delimiter {
            Delimiter::Eof => "the end of the file".into(),
            Delimiter::Text(text) => quoted(text),
            Delimiter::Regex { code, known } => {
                format!("a match of {}", quoted(&self.regex(*code, known)?.pattern.source))
            }
        })
    }

    fn regex(
        &mut self,
        code: Code,
        known: &'a Option<OnceLock<PadsRegex>>,
    ) -> Progress<Cow<'a, PadsRegex>> {
        if let Some(regex) = known.as_ref().and_then(OnceLock::get) {
            return Ok(Cow::Borrowed(regex));
        }
        let regex = self.evaluator.run(code, &self.env, |value| compile(self.program, &value));
        let regex = regex.map_err(|fault| self.abandon(&fault, code.site))?;
        Ok(match known {
            Some(known) => Cow::Borrowed(known.get_or_init(|| regex)),
            None => Cow::Owned(regex),
        })
    }
}

/// The regular expression of a delimiter, if it is the same for every file.
pub fn constant_regex<'d>(cx: Context, delimiter: &'d Delimiter) -> Option<&'d PadsRegex> {
    let Delimiter::Regex { code, known: Some(known) } = delimiter else { return None };
    known.get().or_else(|| {
        let regex = cx.evaluator.run(*code, &Env::default(), |it| compile(cx.program, &it)).ok()?;
        Some(known.get_or_init(|| regex))
    })
}

fn compile(program: &Program, value: &Val) -> Outcome<PadsRegex> {
    let (source, default) = match value {
        Val::Variant(name, Some(argument)) if name == "RE" => (argument[0].as_str()?, Bytes::new()),
        Val::Variant(name, Some(argument)) if name == "REd" => {
            let (source, default) = argument[0].as_pair()?;
            (source.as_str()?, default.as_str()?.clone())
        }
        _ => return value.mismatch("a regular expression made with `RE` or `REd`"),
    };
    let pattern = program
        .line_patterns
        .get_or_make(source, || LinePattern::new(source, program.expressions.dialect))?;
    Ok(PadsRegex { pattern, default })
}

fn parse<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.parse().ok()
}

/// Where the digits that start at `from` end.
fn digits(text: &[u8], from: usize) -> usize {
    from + text[from..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// The length of a number such as `-1`, `2.`, `.5` or `1.5e-3` at the start of `text`, or zero.
fn float_length(text: &[u8], sign: usize) -> usize {
    let whole = digits(text, sign);
    let has_dot = text.get(whole) == Some(&b'.');
    let end = if has_dot { digits(text, whole + 1) } else { whole };
    if end == sign + usize::from(has_dot) {
        return 0;
    }
    let exponent = match text[end..] {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end + 2,
        [b'e' | b'E', b'0'..=b'9', ..] => end + 1,
        _ => return end,
    };
    digits(text, exponent)
}
