//! Where a table's rows start, how their cells are separated, and which cell is which column.

use std::ops::RangeInclusive;

use analysis::hir::Format;

use super::columns::{Column, Wanted};
use super::scan::{self, Dialect, Extent, Row};

/// The separators that are recognised, if only to name them in an error.
const SEPARATORS: [u8; 4] = *b",;\t|";

pub struct Layout {
    pub dialect: Dialect,
    pub header: Option<Row>,
    /// The offset and the line after the header. `None` if the rows cannot be told apart.
    pub body: Option<(usize, usize)>,
    /// For each column of the type, the index of its cell.
    pub places: Vec<Option<usize>>,
    /// How many cells a row has. It may lack those under nameless columns at the end.
    pub widths: RangeInclusive<usize>,
    /// The cells that must be empty, since they have no name and the type is closed.
    pub nameless: Vec<usize>,
    pub remarks: Vec<Remark>,
}

/// An error in the head of a table.
pub struct Remark {
    pub offset: usize,
    pub message: String,
    /// The column of the type that it is about.
    pub column: Option<usize>,
}

/// The first lines of a file.
#[derive(Clone, Copy)]
pub struct Head<'t> {
    pub text: &'t str,
    pub extent: Extent,
}

impl Layout {
    /// With no row to read.
    pub fn empty(wanted: &Wanted, dialect: Dialect) -> Layout {
        Layout {
            dialect,
            header: None,
            body: None,
            places: vec![None; wanted.columns.len()],
            widths: 0..=0,
            nameless: Vec::new(),
            remarks: Vec::new(),
        }
    }

    /// Rows are read with whatever separator they have, but only some are no error.
    pub fn check_separator(&mut self, wanted: &Wanted, head: Head) {
        let separator = self.dialect.separator;
        if !head.allows(wanted, separator) {
            let (found, own) = (name(separator), name(wanted.separator()));
            let written = char::from(separator).escape_default();
            let message = format!(
                "expected {own} between the cells, found {found}; `separator = \"{written}\"` would read that"
            );
            let start = self.header.as_ref().map_or(0, |row| row.range.start);
            let within = head.text[start..].find(char::from(separator)).unwrap_or(0);
            self.remark(start + within, message);
        }
    }

    /// Whether `row` stops early, but leaves out no cell that the type needs.
    pub fn is_short(&self, wanted: &Wanted, row: &Row) -> bool {
        let is_needed = |(column, place): (&Column, &Option<usize>)| {
            !column.is_optional && place.is_some_and(|at| at >= row.width)
        };
        row.width < *self.widths.start()
            && !row.is_broken
            && !wanted.options.strict
            && !wanted.columns.iter().zip(&self.places).any(is_needed)
    }

    pub fn remark(&mut self, offset: usize, message: impl Into<String>) {
        self.remarks.push(Remark { offset, message: message.into(), column: None });
    }
}

impl<'t> Head<'t> {
    pub fn rows(self, dialect: Dialect) -> impl Iterator<Item = Row> {
        scan::rows(self.text, dialect, self.extent)
    }

    /// Those worth trying, the likeliest first.
    pub fn separators(self, wanted: &Wanted) -> Vec<u8> {
        let mut all = Vec::from_iter(self.announced().filter(|&it| self.allows(wanted, it)));
        for separator in [wanted.separator()].into_iter().chain(SEPARATORS) {
            all.extend(Some(separator).filter(|it| !all.contains(it)));
        }
        all
    }

    pub fn allows(self, wanted: &Wanted, separator: u8) -> bool {
        let options = wanted.options;
        let is_free =
            wanted.format == Format::Csv && options.separator.is_none() && !options.strict;
        separator == wanted.separator()
            || is_free && (matches!(separator, b';' | b'\t') || self.announced() == Some(separator))
    }

    /// Excel takes a first line such as `sep=;` for the separator.
    pub fn announced(self) -> Option<u8> {
        match self.text.as_bytes().strip_prefix(b"sep=")? {
            [separator, b'\n' | b'\r', ..] if !b"\"\r\n".contains(separator) => Some(*separator),
            _ => None,
        }
    }
}

/// `` `;` ``, or `a tab`.
pub fn name(separator: u8) -> String {
    match separator {
        b'\t' => "a tab".into(),
        _ => crate::text::quoted(&[separator]),
    }
}
