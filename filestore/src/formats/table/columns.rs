//! What a spec says of a table, in the terms that reading and writing need.

use analysis::hir::{Format, Name, Options, Site};

use super::number;
use super::scan::{Dialect, Quotes};
use crate::program::Program;
use crate::program::data::{Data, DataId};
use crate::program::table::TableType;

pub struct Wanted<'w> {
    pub format: Format,
    pub options: &'w Options,
    /// The type of a row.
    pub data: DataId,
    pub columns: Vec<Column<'w>>,
    pub is_closed: bool,
    /// No condition or `unique` is involved, so a cell's sort says whether it fits.
    pub is_plain: bool,
}

pub struct Column<'w> {
    pub key: &'w str,
    pub site: Site,
    pub is_optional: bool,
    pub is_unique: bool,
    pub sort: Sort<'w>,
}

/// What a column holds, under its options, names and checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort<'w> {
    /// Whatever is in it.
    Text,
    Int,
    Float,
    Words(&'w [Name]),
    Other,
}

impl<'w> Wanted<'w> {
    /// `None` if the type has an error in its source.
    pub fn new(program: &'w Program, table: &'w TableType) -> Option<Wanted<'w>> {
        let record = program.record_of(table.data)?;
        let mut is_plain = unwrap(program, table.data).is_plain;
        let columns = record.fields.iter().map(|field| {
            let own = unwrap(program, field.data);
            is_plain &= own.is_plain;
            let sort = match own.data {
                Data::String | Data::Any => Sort::Text,
                Data::Int => Sort::Int,
                Data::Float => Sort::Float,
                Data::OneOf(words) => Sort::Words(words),
                _ => Sort::Other,
            };
            let is_optional = program.admits_absence(field.data);
            Column {
                key: &field.key,
                site: field.site,
                is_optional,
                is_unique: own.is_unique,
                sort,
            }
        });
        let columns = columns.collect();
        let (format, options) = (table.format, &table.options);
        Some(Wanted {
            format,
            options,
            data: table.data,
            columns,
            is_closed: record.is_closed,
            is_plain,
        })
    }

    /// That of a new file.
    pub fn separator(&self) -> u8 {
        self.options.separator.unwrap_or(if self.format == Format::Tsv { b'\t' } else { b',' })
    }

    pub fn dialect(&self, separator: u8) -> Dialect {
        let quotes = match self.format {
            Format::Tsv => Quotes::Optional,
            _ if self.options.strict => Quotes::Strict,
            _ => Quotes::Lenient,
        };
        Dialect { separator, quotes, is_padded: false }
    }

    pub fn has_decimal_commas(&self, dialect: Dialect) -> bool {
        dialect.separator == b';' && !self.options.strict
    }

    /// Whether an option is `None` for this cell.
    #[inline]
    pub fn is_missing(&self, column: &Column, text: &str) -> bool {
        let bare = if self.options.strict { text } else { text.trim() };
        let is_empty = if column.sort == Sort::Text { text.is_empty() } else { bare.is_empty() };
        is_empty || self.options.missing.iter().any(|marker| marker == text || marker == bare)
    }

    /// Whether the cell could be one of `column`, in some dialect.
    pub fn may_hold(&self, column: &Column, text: &str) -> bool {
        let fits = match column.sort {
            Sort::Int => number::is_int(text.trim()),
            Sort::Float => number::numeral(text.trim()).is_some(),
            Sort::Words(words) => words.iter().any(|word| word == text),
            Sort::Text | Sort::Other => true,
        };
        fits || column.is_optional && self.is_missing(column, text)
    }
}

impl Column<'_> {
    #[inline]
    pub fn is_number(&self) -> bool {
        matches!(self.sort, Sort::Int | Sort::Float)
    }
}

struct Unwrapped<'p> {
    data: &'p Data,
    is_plain: bool,
    is_unique: bool,
}

fn unwrap(program: &Program, mut id: DataId) -> Unwrapped<'_> {
    let (mut is_plain, mut is_unique) = (true, false);
    loop {
        let data = &program.data[id].kind;
        (id, is_plain) = match data {
            Data::Option(inner) => (*inner, is_plain),
            Data::Named { body, arguments, .. } => (*body, is_plain && arguments.0.is_empty()),
            Data::Checked { inner, .. } | Data::Unique { inner, .. } => (*inner, false),
            _ => return Unwrapped { data, is_plain, is_unique },
        };
        is_unique |= matches!(data, Data::Unique { among, .. } if among.is_empty());
    }
}
