//! `Pint(n)` and `Pfloat(n)`: a number never leaves its columns.

use analysis::text::count;

use super::{Writer, Written};
use crate::Value;
use crate::contents::Span;
use crate::formats::number::spell;
use crate::program::pads::Width;
use crate::value::Misfit;
use crate::value::compare::describe;

/// No float needs more decimals than this to be exact.
const MAX_DECIMALS: usize = 340;
/// A number that is too large for its columns is not rounded to fewer digits than this.
const MIN_DIGITS: usize = 6;

impl Writer<'_> {
    pub(super) fn patch_column(
        &mut self,
        width: &Width,
        span: &Span,
        old: &Value,
        new: &Value,
    ) -> Written {
        let is_fixed = matches!(width, Width::Fixed(_));
        let width = self.columns(width)?;
        if old == new && (is_fixed || width == span.bytes.len() || span.failures > 0) {
            return Ok(());
        }
        self.skip(span);
        let model = str::from_utf8(&self.source[span.bytes.clone()]).ok();
        let model = model.filter(|_| span.failures == 0).unwrap_or_default();
        self.column(width, new, model)
    }

    /// `model` is the old text of the columns, whose side and spelling are kept.
    pub(super) fn column(&mut self, width: usize, value: &Value, model: &str) -> Written {
        self.make_room(width)?;
        let number = model.trim_ascii();
        let text = match *value {
            Value::Float(float) => self.float(float, width, number)?,
            _ => {
                [spell(value, number)?, spell(value, "")?].into_iter().find(|it| it.len() <= width)
            }
        };
        let Some(text) = text else {
            let columns = count(width as u64, "column", "columns");
            return Err(Misfit::new(format!("{} does not fit in {columns}", describe(value))));
        };
        let padding = " ".repeat(width - text.len());
        let is_left = model.ends_with(' ') && !model.starts_with(' ');
        self.out.extend(if is_left { text + &padding } else { padding + &text }.bytes());
        Ok(())
    }

    /// The float with its point, exact if there is room. Fortran reads digits without a point as
    /// if their last few were decimals.
    fn float(&mut self, number: f64, width: usize, model: &str) -> Result<Option<String>, Misfit> {
        let styled = spell(&Value::Float(number), model)?;
        let read = |text: &str| text.parse::<f64>().unwrap_or(f64::NAN);
        let spellings = [styled, format!("{number:?}"), format!("{number}"), format!("{number:e}")];
        let spellings = spellings.map(|it| with_point(&it));
        let short = spellings.each_ref().map(|it| without_zero(it));
        let has_exponent = model.contains(['e', 'E']);
        let text = spellings.into_iter().chain(short).find(|it| it.len() <= width);
        let Some(text) = text.or_else(|| nearest(number, width, has_exponent)) else {
            return Ok(None);
        };
        if read(&text).to_bits() != number.to_bits() {
            let columns = count(width as u64, "column", "columns");
            self.rounded.insert([number.to_bits(), read(&text).to_bits()]);
            self.notes
                .push(Misfit::new(format!("{number:?} is rounded to {text}, to fit in {columns}")));
        }
        Ok(Some(with_zeros(text, width, model)))
    }
}

/// The text of at most `width` bytes that is closest to `number`, if only decimals are lost.
fn nearest(number: f64, width: usize, has_exponent: bool) -> Option<String> {
    let longest = |least: usize, spell: &dyn Fn(usize) -> String| {
        let all = (least..=width.min(MAX_DECIMALS)).rev().map(|it| with_point(&spell(it)));
        all.into_iter().find(|it| it.len() <= width && it.parse().is_ok_and(f64::is_finite))
    };
    let plain = longest(0, &|decimals| format!("{number:.decimals$}"));
    let least = if has_exponent || number.abs() < 1.0 { 0 } else { MIN_DIGITS - 1 };
    let scientific = longest(least, &|decimals| format!("{number:.decimals$e}"));
    let error = |text: &String| (text.parse().unwrap_or(f64::INFINITY) - number).abs();
    plain.into_iter().chain(scientific).min_by(|a, b| error(a).total_cmp(&error(b)))
}

fn with_point(text: &str) -> String {
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    format!("{mantissa}{}{exponent}", if mantissa.contains('.') { "" } else { "." })
}

/// `.5` for `0.5`
fn without_zero(text: &str) -> String {
    let is_fraction =
        matches!(text.trim_start_matches('-').as_bytes(), [b'0', b'.', b'0'..=b'9', ..]);
    if is_fraction { text.replacen('0', "", 1) } else { text.into() }
}

/// Padded with zeros, if `model` was.
fn with_zeros(text: String, width: usize, model: &str) -> String {
    let has_zeros =
        matches!(model.trim_start_matches(['-', '+']).as_bytes(), [b'0', b'0'..=b'9', ..]);
    let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
    let zeros = if has_zeros { model.len().min(width).saturating_sub(text.len()) } else { 0 };
    format!("{sign}{}{digits}", "0".repeat(zeros))
}
