//! A changed number keeps its column and, where that loses nothing, its spelling.

use std::ops::Range;

use super::{Writer, Written};
use crate::Value;
use crate::formats::number::spell;
use crate::value::Misfit;

impl Writer<'_> {
    /// Writes `value` in place of the number at `old`, up to which the source has been copied.
    pub(super) fn number(&mut self, old: Range<usize>, value: &Value) -> Written {
        let (left, right) = if self.keeps_columns { self.padding(&old) } else { (0, 0) };
        let starts_line = matches!(self.out[..self.out.len() - left].last(), None | Some(b'\n'));
        // A single space only parts two words, and one must stay between them.
        let spare_left = if starts_line { left } else { left.saturating_sub(1) };
        let spare_right = right.saturating_sub(1);
        let model = str::from_utf8(&self.source[old.clone()]).unwrap_or_default();
        let (room, mut text) = (spare_left + spare_right, spell(value, model)?);
        if room > 0 && text.len() > old.len() + room {
            text = std::cmp::min_by_key(text, spell(value, "")?, String::len);
        }
        let (growth, slack) =
            (text.len().saturating_sub(old.len()), old.len().saturating_sub(text.len()));
        let from_left = growth.min(spare_left);
        self.out.truncate(self.out.len() - from_left);
        self.rest.start += (growth - from_left).min(spare_right);
        let text = match (spare_left, spare_right) {
            (0, 0) => text,
            (0, _) => text + &" ".repeat(slack),
            _ => " ".repeat(slack) + &text,
        };
        self.out.extend_from_slice(text.as_bytes());
        if room > 0 && growth > room && self.has_later_number(old.end) {
            self.notes.push(Misfit::new(format!(
                "{text} outgrows its padding, so the numbers after it move; if the file is read by column, describe it with `Pint(n)` and `Pfloat(n)`"
            )));
        }
        Ok(())
    }

    /// Whether another number follows on the same line.
    fn has_later_number(&self, from: usize) -> bool {
        let numbers = &self.places.numbers;
        let next = numbers.get(numbers.partition_point(|&start| start < from));
        next.is_some_and(|&start| !self.source[from..start].contains(&b'\n'))
    }

    /// How many spaces that are part of no value lie on each side of a number.
    fn padding(&self, number: &Range<usize>) -> (usize, usize) {
        let next = self.places.strings.partition_point(|it| it.end <= number.start);
        let floor = self.places.strings[..next].last().map_or(0, |it| it.end);
        let ceiling =
            self.places.strings.get(next).map_or(self.rest.end, |it| it.start.min(self.rest.end));
        let is_space = |byte: &&u8| **byte == b' ';
        let left = self.out.iter().rev().take(number.start - floor).take_while(is_space).count();
        let after = self.source.get(number.end..ceiling).unwrap_or_default();
        (left, after.iter().take_while(is_space).count())
    }
}
