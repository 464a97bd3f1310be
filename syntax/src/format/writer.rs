//! Follows the formatted text's column, and records each run of white space that must change.

use super::line_end;
use super::pieces::line_ends;
use crate::{Edit, TextRange};

/// Deeper lines are indented no further, so that the output stays in proportion to the input.
pub(super) const MAX_INDENT: usize = 60;

/// What becomes of a blank line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Blank {
    Add,
    Keep,
    Drop,
}

pub(super) struct Writer<'t> {
    text: &'t str,
    line_end: &'static str,
    /// What every line starts with, such as the indentation of a `.ml` block.
    margin: &'t str,
    column: usize,
    /// Of the current line, without the margin.
    indent: usize,
    edits: Vec<Edit>,
}

impl<'t> Writer<'t> {
    pub fn new(text: &'t str, line_end: &'static str, margin: &'t str) -> Writer<'t> {
        Writer { text, line_end, margin, column: 0, indent: 0, edits: Vec::new() }
    }

    pub fn finish(self) -> Vec<Edit> {
        self.edits
    }

    pub fn text(&self) -> &'t str {
        self.text
    }

    pub fn column(&self) -> usize {
        self.column
    }

    pub fn indent(&self) -> usize {
        self.indent
    }

    pub fn has_line_end(&self, run: TextRange) -> bool {
        line_ends(&self.text[run]) > 0
    }

    pub fn keep(&mut self, range: TextRange) {
        self.column = match self.text[range].rsplit_once(['\n', '\r']) {
            Some((_, last_line)) => last_line.chars().count(),
            None => self.column + self.text[range].chars().count(),
        };
    }

    /// Leaves `run` as it is, and goes on as if it led to `indent`.
    pub fn keep_space(&mut self, run: TextRange, indent: usize) {
        self.keep(run);
        self.indent = indent;
    }

    /// Removes the white space that starts a file, but for a byte-order mark.
    pub fn start_file(&mut self, run: TextRange) {
        let mark = if self.text[run].starts_with('\u{FEFF}') { "\u{FEFF}" } else { "" };
        self.column = self.margin.len();
        self.replace(run, mark);
    }

    pub fn space(&mut self, run: TextRange, is_wanted: bool) {
        self.column += usize::from(is_wanted);
        self.replace(run, if is_wanted { " " } else { "" });
    }

    pub fn new_line(&mut self, run: TextRange, indent: usize, blank: Blank) {
        let old = &self.text[run];
        let count = line_ends(old);
        let end = if count == 0 { self.line_end } else { line_end(old) };
        let ends = end.repeat(match blank {
            Blank::Add => 2,
            Blank::Keep => count.clamp(1, 2),
            Blank::Drop => 1,
        });
        self.indent = indent.min(MAX_INDENT);
        self.column = self.margin.len() + self.indent;
        self.replace(run, &[&ends, self.margin, &" ".repeat(self.indent)].concat());
    }

    /// Breaks the line only where it is broken already.
    pub fn line_or_space(&mut self, run: TextRange, indent: usize) {
        match self.has_line_end(run) {
            true => self.new_line(run, indent, Blank::Keep),
            false => self.space(run, true),
        }
    }

    fn replace(&mut self, range: TextRange, text: &str) {
        if self.text[range] != *text {
            self.edits.push(Edit { range, text: text.to_owned() });
        }
    }
}
