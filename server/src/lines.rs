//! Byte offsets to lines and columns, and back.

use analysis::TextSize;
use ropey::Rope;

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unit {
    Byte,
    #[default]
    Utf16,
    Char,
}

/// A text whose lines end at LF, CRLF or CR. Lines and columns count from 0.
#[derive(Clone, Debug, Default)]
pub struct Lines(Rope);

impl Lines {
    pub fn new(text: &str) -> Lines {
        Lines(Rope::from_str(text))
    }

    pub fn text(&self) -> String {
        String::from(&self.0)
    }

    fn units_before(&self, char: usize, unit: Unit) -> usize {
        match unit {
            Unit::Byte => self.0.char_to_byte(char),
            Unit::Utf16 => self.0.char_to_utf16_cu(char),
            Unit::Char => char,
        }
    }

    pub fn position(&self, offset: TextSize, unit: Unit) -> (usize, usize) {
        let char = self.0.byte_to_char(usize::from(offset).min(self.0.len_bytes()));
        let line = self.0.char_to_line(char);
        let start = self.0.line_to_char(line);
        (line, self.units_before(char, unit) - self.units_before(start, unit))
    }

    /// Past a line's end means its end, past the last line means the text's end, and inside a
    /// character means its start.
    pub fn offset(&self, line: usize, column: usize, unit: Unit) -> TextSize {
        let mut char = self.0.len_chars();
        if line < self.0.len_lines() {
            let start = self.0.line_to_char(line);
            let line_end = self.0.chars_at(self.0.line_to_char(line + 1)).reversed();
            let length = self.0.line(line).len_chars();
            let end =
                start + length - line_end.take(length).take_while(|c| "\r\n".contains(*c)).count();
            let wanted = self.units_before(start, unit).saturating_add(column);
            char = match unit {
                _ if wanted >= self.units_before(end, unit) => end,
                Unit::Byte => self.0.byte_to_char(wanted),
                Unit::Utf16 => self.0.utf16_cu_to_char(wanted),
                Unit::Char => wanted,
            };
        }
        TextSize::new(self.0.char_to_byte(char) as u32)
    }

    /// The ends may come in either order.
    pub fn replace(&mut self, ends: [TextSize; 2], text: &str) {
        let [start, end] = ends.map(|offset| self.0.byte_to_char(offset.into()));
        self.0.remove(start.min(end)..start.max(end));
        self.0.insert(start.min(end), text);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lf_cr_and_crlf_end_lines() {
        let text = "a\u{2028}\x0cb\r\nc\rd\n🌲é!";
        let at = |needle, unit| {
            Lines::new(text).position((text.find(needle).unwrap() as u32).into(), unit)
        };
        assert_eq!(
            [at('b', Unit::Char), at('c', Unit::Char), at('d', Unit::Char)],
            [(0, 3), (1, 0), (2, 0)]
        );
        assert_eq!(
            [at('!', Unit::Byte), at('!', Unit::Utf16), at('!', Unit::Char)],
            [(3, 6), (3, 3), (3, 2)]
        );
    }

    #[test]
    fn positions_are_clamped() {
        let at =
            |line, column, unit| u32::from(Lines::new("ab\r\n\n🌲c").offset(line, column, unit));
        assert_eq!(
            [at(0, 99, Unit::Utf16), at(1, 5, Unit::Utf16), at(9, 0, Unit::Utf16)],
            [2, 4, 10]
        );
        assert_eq!([at(2, 1, Unit::Utf16), at(2, 2, Unit::Utf16), at(2, 3, Unit::Byte)], [5, 9, 5]);
        assert_eq!(at(0, usize::MAX, Unit::Byte), 2);
    }
}
