//! The quick way through items that are a plain run of numbers, strings and literals, as the rows
//! of a table are. It reports nothing: an item that it cannot vouch for is left to the reader.

use std::sync::Arc;

use crate::eval::Env;
use crate::formats::Context;
use crate::formats::pads::computed::{extent, literal_length};
use crate::pattern::LinePattern;
use crate::print;
use crate::program::pads::{Delimiter, Pads, PadsId, Width};

use super::window::SIGHT;

/// A longer item, or a recursive one, is not plain.
const MAX_NODES: usize = 500;
/// No integer of this many digits is out of range.
const SAFE_DIGITS: usize = 18;

pub struct Flat<'a> {
    steps: Vec<Step<'a>>,
    /// The JSON after the last step.
    closing: Vec<u8>,
}

struct Step<'a> {
    take: Take<'a>,
    /// The JSON before its value. `None` if that is not printed.
    lead: Option<Vec<u8>>,
}

enum Take<'a> {
    Byte(u8),
    Literal(&'a [u8]),
    Until(u8),
    Width(usize),
    Match(Arc<LinePattern>),
    Number { is_float: bool },
    Column { is_float: bool, width: usize },
}

impl<'a> Flat<'a> {
    /// An item and the separator after it. `None` if they are not plain.
    pub fn of(
        cx: Context<'a>,
        item: PadsId,
        separator: &'a Delimiter,
        prints: bool,
    ) -> Option<Flat<'a>> {
        let (mut flat, Delimiter::Text(separator)) =
            (Flat { steps: Vec::new(), closing: Vec::new() }, separator)
        else {
            return None;
        };
        flat.put(b",", prints);
        flat.add(cx, item, prints, &mut { MAX_NODES })?;
        flat.literal(separator);
        Some(flat)
    }

    fn put(&mut self, json: &[u8], prints: bool) {
        self.closing.extend(json.iter().filter(|_| prints));
    }

    fn literal(&mut self, text: &'a [u8]) {
        let take = match *text {
            [] => return,
            [byte] if byte != b'\n' => Take::Byte(byte),
            _ => Take::Literal(text),
        };
        self.steps.push(Step { take, lead: None });
    }

    fn add(&mut self, cx: Context<'a>, id: PadsId, prints: bool, left: &mut usize) -> Option<()> {
        *left = left.checked_sub(1)?;
        let take = match &cx.program.pads[id].kind {
            Pads::Name(target) => return self.add(cx, *target, prints, left),
            Pads::Sequence { names, parts } => {
                let count = parts.iter().filter(|part| part.is_kept).count();
                let brackets = if names.is_some() && count > 0 { b"{}" } else { b"[]" };
                let (has_brackets, mut index) = (prints && (names.is_some() || count != 1), 0);
                self.put(&brackets[..1], has_brackets);
                for part in parts {
                    let prints = part.variable.is_none().then_some(prints && part.is_kept)?;
                    self.put(b",", prints && index > 0);
                    if let Some(names) = names.as_ref().filter(|_| prints) {
                        print::key(&mut self.closing, names.get(index)?);
                    }
                    self.add(cx, part.pads, prints, left)?;
                    index += usize::from(part.is_kept);
                }
                self.put(&brackets[1..], has_brackets);
                return Some(());
            }
            Pads::Token(Delimiter::Text(text)) => {
                self.put(b"[]", prints);
                self.literal(text);
                return Some(());
            }
            Pads::Token(Delimiter::Computed(it)) if it.known.is_some() => {
                let pattern = extent(cx, it, &Env::default()).ok()?.regex().ok()?.pattern.clone();
                (pattern.line_ends <= SIGHT).then_some(Take::Match(pattern))?
            }
            Pads::Until(Delimiter::Text(text)) if text.len() == 1 => Take::Until(text[0]),
            Pads::Width(width) => Take::Width(*width),
            Pads::Int => Take::Number { is_float: false },
            Pads::Float => Take::Number { is_float: true },
            &Pads::Column { is_float, width: Width::Fixed(width) } => {
                Take::Column { is_float, width }
            }
            _ => return None,
        };
        self.steps.push(Step { take, lead: prints.then(|| std::mem::take(&mut self.closing)) });
        Some(())
    }

    /// How many bytes the item at the start of `text` takes. After `None`, `json` may have a part.
    #[inline]
    pub fn read(&self, text: &[u8], has_crlf: bool, json: &mut Vec<u8>) -> Option<usize> {
        let mut rest = text;
        for Step { take, lead } in &self.steps {
            let (value, length) = match *take {
                Take::Byte(byte) => (rest, (*rest.first()? == byte).then_some(1)?),
                Take::Literal(literal) => (rest, literal_length(literal, rest, has_crlf)?),
                Take::Until(end) => {
                    let at = rest.iter().position(|&byte| byte == end || byte == b'\n')?;
                    let before = (rest[at] == end).then(|| &rest[..at])?;
                    let without_cr =
                        before.strip_suffix(b"\r").filter(|_| has_crlf && end == b'\n');
                    (without_cr.unwrap_or(before), at + 1)
                }
                Take::Width(width) => (on_line(rest, width)?, width),
                Take::Match(ref pattern) => {
                    pattern.prefix_in(rest, has_crlf).map(|it| (&rest[..it], it))?
                }
                Take::Number { is_float } => {
                    number_length(rest, is_float).map(|it| (&rest[..it], it))?
                }
                Take::Column { is_float, width } => {
                    let cell = on_line(rest, width)?;
                    let numeral = &cell[cell.iter().position(|&byte| byte != b' ')?..];
                    let (numeral, padding) = numeral.split_at(number_length(numeral, is_float)?);
                    padding.iter().all(|&byte| byte == b' ').then_some((numeral, width))?
                }
            };
            rest = &rest[length..];
            let Some(lead) = lead else { continue };
            json.extend_from_slice(lead);
            match *take {
                Take::Number { is_float } | Take::Column { is_float, .. } => {
                    number(json, value, is_float)?
                }
                _ => print::string(json, value),
            }
        }
        json.extend_from_slice(&self.closing);
        Some(text.len() - rest.len()).filter(|&length| length > 0)
    }
}

#[inline]
fn on_line(text: &[u8], width: usize) -> Option<&[u8]> {
    text.get(..width).filter(|cell| !cell.iter().any(|byte| matches!(byte, b'\n' | b'\r')))
}

/// Of a number such as `-12` or `1.5` at the start of `text`, unless an exponent may follow it.
#[inline]
fn number_length(text: &[u8], is_float: bool) -> Option<usize> {
    let digits = |mut at: usize| {
        while text.get(at).is_some_and(u8::is_ascii_digit) {
            at += 1;
        }
        at
    };
    let sign = usize::from(text.first() == Some(&b'-'));
    let whole = Some(digits(sign)).filter(|end| (1..=SAFE_DIGITS).contains(&(end - sign)))?;
    let end = if is_float && text.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
    (!is_float || !matches!(text.get(end), Some(b'e' | b'E'))).then_some(end)
}

#[inline]
fn number(json: &mut Vec<u8>, numeral: &[u8], is_float: bool) -> Option<()> {
    if !print::numeral(json, numeral, is_float) {
        let numeral = str::from_utf8(numeral).ok()?;
        match is_float {
            true => print::float(json, numeral.parse().ok()?),
            false => print::int(json, numeral.parse().ok()?),
        }
    }
    Some(())
}
