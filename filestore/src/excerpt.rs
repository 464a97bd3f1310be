//! The line of a data file that an error lies on.

use std::ops::Range;

use crate::text::printable;

/// How many characters are kept of each part, since a file may be one long line.
const SHOWN: usize = 48;

/// A line in three parts, safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt(Box<str>, usize, usize);

impl Excerpt {
    /// Marks `span`, as far as it lies on the line where it starts.
    pub fn new(text: &str, span: Range<usize>) -> Excerpt {
        let start = text.floor_char_boundary(span.start);
        let in_line = |char: &char| !matches!(char, '\n' | '\r');
        let length = |chars: &mut dyn Iterator<Item = char>| {
            let mut chars = chars.take_while(in_line);
            let length: usize = chars.by_ref().take(SHOWN).map(char::len_utf8).sum();
            (length, if chars.next().is_some() { "…" } else { "" })
        };
        let (before, opening) = length(&mut text[..start].chars().rev());
        let (marked, _) =
            length(&mut text[start..text.floor_char_boundary(span.end).max(start)].chars());
        let (after, closing) = length(&mut text[start + marked..].chars());
        let shown = |range: Range<usize>| printable(text[range].replace('\t', " ").as_bytes());
        let mut line = opening.to_owned() + &shown(start - before..start);
        let from = line.len();
        line += &shown(start..start + marked);
        let to = line.len();
        line += &shown(start + marked..start + marked + after);
        Excerpt((line + closing).into(), from, to)
    }

    /// What stands before the error, the error's own text, and what follows it.
    pub fn parts(&self) -> [&str; 3] {
        let Excerpt(line, from, to) = self;
        [&line[..*from], &line[*from..*to], &line[*to..]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_one_line() {
        assert_eq!(Excerpt::new("a\r\n\tb: [1,\n2]\n", 7..14).parts(), [" b: ", "[1,", ""]);
        assert_eq!(Excerpt::new("a\n", 2..9).parts(), ["", "", ""]);
    }

    #[test]
    fn a_long_line_is_cut_and_controls_are_escaped() {
        let text = format!("{0}\u{1b}[2J{0}", "é".repeat(500));
        let excerpt = Excerpt::new(&text, 1000..1004);
        let side = "é".repeat(SHOWN);
        assert_eq!(excerpt.parts(), [&format!("…{side}"), "\\u{1b}[2J", &format!("{side}…")]);
    }
}
