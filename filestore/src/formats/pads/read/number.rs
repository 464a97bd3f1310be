//! Numbers, free and in columns.

use analysis::text::count;

use super::{Progress, Reader};
use crate::ErrorKind;
use crate::contents::{Detail, Flaw};
use crate::eval::Val;
use crate::fault::Fault;
use crate::program::pads::{PadsId, Width};
use crate::text::{how_saved, quoted};

impl<'a> Reader<'a> {
    fn sign_length(&self, text: &[u8]) -> usize {
        usize::from(match text.first() {
            Some(b'+') => self.dialect().reads_plus_signs(),
            first => first == Some(&b'-'),
        })
    }

    /// The length of a number such as `-1`, `2.`, `.5` or `1.5e-3` at the start of `text`, or zero.
    fn float_length(&self, text: &[u8]) -> usize {
        let sign = self.sign_length(text);
        let whole = digits(text, sign);
        let has_dot = text.get(whole) == Some(&b'.');
        let end = if has_dot { digits(text, whole + 1) } else { whole };
        if end == sign + usize::from(has_dot) {
            return 0;
        }
        let exponent = match text[end..] {
            [b'E', b'+' | b'-', b'0'..=b'9', ..] => end + 2,
            _ if !self.dialect().reads_any_exponent() => return end,
            [b'e', b'+' | b'-', b'0'..=b'9', ..] => end + 2,
            [b'e' | b'E', b'0'..=b'9', ..] => end + 1,
            _ => return end,
        };
        digits(text, exponent)
    }

    pub(super) fn int(&mut self, id: PadsId, detail: Detail) -> Progress {
        let (before, rest) = (self.count(), self.rest());
        let sign = self.sign_length(rest);
        let length = Some(digits(rest, sign)).filter(|&end| end > sign).unwrap_or(0);
        let spare = u32::from(self.dialect().has_short_ints());
        let value = parse::<i64>(&rest[..length]).filter(|it| it << spare >> spare == *it);
        if value.is_none() {
            self.expected(self.nodes[id].site, || match length {
                0 => "an integer".into(),
                _ => format!("an integer that fits in {} bits", i64::BITS - spare),
            })?;
        }
        self.leaf(id, before, length, detail, |_| Val::Int(value.unwrap_or(0)));
        Ok(())
    }

    pub(super) fn float(&mut self, id: PadsId, detail: Detail) -> Progress {
        let (before, rest) = (self.count(), self.rest());
        let length = self.float_length(rest);
        if length == 0 {
            self.expected(self.nodes[id].site, || "a number".into())?;
        }
        self.leaf(id, before, length, detail, |_| {
            Val::Float(parse(&rest[..length]).unwrap_or(0.0))
        });
        Ok(())
    }

    /// A number with spaces on either side. A line that is too short may have lost digits.
    pub(super) fn column(
        &mut self,
        id: PadsId,
        is_float: bool,
        width: &'a Width,
        detail: Detail,
    ) -> Progress {
        let width = match width {
            Width::Fixed(width) => *width,
            Width::Computed(it) => match self.extent(it)?.size() {
                Some(width) => width,
                None => return Err(self.abandon(&Fault::Type("an int"), it.code.site)),
            },
        };
        let (before, length) = (self.count(), width.min(self.text_end() - self.at));
        let cell = &self.rest()[..length];
        let text = cell.trim_ascii();
        let value = match is_float {
            _ if length < width || cell.contains(&b'\t') => None,
            true if self.float_length(text) != text.len() => None,
            true => parse(text).map(Val::Float),
            false => parse(text).map(Val::Int),
        };
        if value.is_none() {
            self.bad_column(id, is_float, width, cell)?;
        }
        let zero = if is_float { Val::Float(0.0) } else { Val::Int(0) };
        self.leaf(id, before, length, detail, |_| value.unwrap_or(zero));
        Ok(())
    }

    /// The next column starts where it should, so its errors are no echo of this one.
    #[cold]
    fn bad_column(&mut self, id: PadsId, is_float: bool, width: usize, cell: &[u8]) -> Progress {
        let (site, noun) = (self.nodes[id].site, if is_float { "a number" } else { "an integer" });
        let what = || format!("{noun} in {}", count(width as u64, "column", "columns"));
        if self.is_trying || self.is_lost() || cell.len() < width {
            let end = if cell.is_empty() { "" } else { " before the line ends" };
            return self.expected(site, || what() + end);
        }
        let found = if cell.trim_ascii().is_empty() { "only spaces".into() } else { quoted(cell) };
        let cause = if cell.contains(&b'\t') { "; a tab is no padding" } else { how_saved(cell) };
        let message = format!("expected {}, found {found}{cause}", what());
        self.record(self.at, site, Flaw::new(ErrorKind::Contents, message));
        Ok(())
    }
}

fn parse<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.parse().ok()
}

/// Where the digits that start at `from` end.
fn digits(text: &[u8], from: usize) -> usize {
    from + text[from..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}
