//! Learns a table without a type to go by: its separator, its header and its columns.

use std::borrow::Cow;
use std::io::{self, Read};
use std::ops::Range;

use analysis::hir::Format;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use super::shape::{Field, Object, Shape};
use super::sniff::{Content, Data, Reading};
use crate::formats::table::number::{is_int, is_usual_marker, numeral};
use crate::formats::table::rows::Rows;
use crate::formats::table::scan::{self, Dialect, Extent, Quotes, Row};

/// A wider table is left as a `file`.
const MAX_COLUMNS: usize = 1_000;
/// A longer table is not searched for a key.
const MAX_KEYS: usize = 1_000_000;
const YEARS: Range<i64> = 1700..2200;

/// The likeliest way to read the first lines.
struct Guess {
    dialect: Dialect,
    /// The first row that is no title.
    first: Row,
    /// How many rows have its width, and how many after it have another.
    alike: usize,
    unlike: usize,
}

/// Without a `format`, the name does not say that this is a table, so the header must.
pub fn learn(source: Box<dyn Read + '_>, format: Option<Format>) -> io::Result<Content> {
    let mut rows = Rows::of_stream(source)?;
    let (head, extent) = rows.head();
    let Some(Guess { mut dialect, first, .. }) = guess(head, extent, format) else {
        let why = rows.undecodable.map(|it| format!("{}: {}", it.position, it.message));
        return Ok(Content::Broken(why.unwrap_or_else(|| " it has no row".into())));
    };
    let names: Vec<Cow<str>> = first.cells.iter().map(|cell| dialect.text(head, cell)).collect();
    let below = scan::rows(head, dialect, extent).filter(|row| row.line > first.line);
    let below: Vec<Vec<Cow<str>>> =
        below.map(|row| row.cells.iter().map(|cell| dialect.text(head, cell)).collect()).collect();
    let has_header = is_header(&names) || stands_out(&names, &below);
    if format.is_none() && !(has_header && first.line == 1 && is_plain_header(&names)) {
        return Ok(Content::Opaque);
    }
    if first.width > MAX_COLUMNS {
        return Ok(Content::Broken(format!(" it has more than {MAX_COLUMNS} columns")));
    }
    dialect.is_padded = has_header && dialect.has_padding(head, &first);
    let keys = keys(&names, has_header);
    let named = keys.iter().rposition(Option::is_some).map_or(0, |at| at + 1);
    // A row of one cell is more likely a remark than a short row.
    let least = named.min(2);
    let mut fields =
        Vec::from_iter(keys.iter().map(|key| Field::new(key.as_deref().unwrap_or(""))));
    let is_key =
        |key: &Option<String>| key.as_ref().is_some_and(|it| it.to_lowercase().ends_with("id"));
    let mut seen = Vec::from_iter(keys.iter().map(|key| is_key(key).then(FxHashSet::default)));
    match has_header {
        true => rows.seek(first.next, first.line + first.inner_lines + 1),
        false => rows.seek(first.range.start, first.line),
    }
    let (mut row, mut count) = (Row::default(), 0);
    while rows.next(dialect, &mut row)? {
        if dialect.is_blank(&rows.text, &row) {
            continue;
        }
        if row.is_broken || !(least..=first.width).contains(&row.width) {
            let why = if row.is_broken { "broken quotes" } else { "too few or too many cells" };
            return Ok(Content::Broken(format!("{}:1: the row has {why}", row.line)));
        }
        count += 1;
        for ((cell, field), seen) in row.cells.iter().zip(&mut fields).zip(&mut seen) {
            let text = dialect.text(&rows.text, cell);
            field.shape.add_text(&text, dialect.separator == b';');
            seen.take_if(|seen| count > MAX_KEYS || !seen.insert(xxh3_64(text.trim().as_bytes())));
        }
        for (field, seen) in fields.iter_mut().zip(&mut seen).skip(row.width) {
            field.shape.add_text("", false);
            *seen = None;
        }
    }
    if let Some(it) = rows.undecodable {
        return Ok(Content::Broken(format!("{}: {}", it.position, it.message)));
    }
    let fields = fields.into_iter().zip(seen).zip(keys).filter(|(_, key)| key.is_some());
    let fields =
        fields.map(|((field, seen), _)| Field { count: 1, is_distinct: seen.is_some(), ..field });
    let shape =
        Shape { object: Some(Box::new(Object::of_table(fields.collect()))), ..Shape::default() };
    let is_tsv = dialect.quotes == Quotes::Optional;
    let reading = Reading {
        format: if is_tsv { Format::Tsv } else { Format::Csv },
        separator: Some(dialect.separator)
            .filter(|&it| it == b'|' || it != b',' && !has_header && !is_tsv),
        has_header,
        wrapper: None,
    };
    Ok(Content::Data(Box::new(Data { reading, shape })))
}

/// The separator under which the most rows have one width. The format's own wins a tie.
fn guess(head: &str, extent: Extent, format: Option<Format>) -> Option<Guess> {
    let separators = if format == Some(Format::Tsv) { *b"\t,;|" } else { *b",;\t|" };
    let guesses = separators.into_iter().filter_map(|separator| {
        let is_tsv = separator == b'\t' && format != Some(Format::Csv);
        let quotes = if is_tsv { Quotes::Optional } else { Quotes::Lenient };
        let dialect = Dialect { separator, quotes, is_padded: false };
        let rows = scan::rows(head, dialect, extent).filter(|row| !dialect.is_blank(head, row));
        let rows: Vec<Row> = rows.collect();
        let alike = |width: usize| rows.iter().filter(|row| row.width == width).count();
        let width = rows.iter().rev().map(|row| row.width).max_by_key(|&it| (alike(it), it))?;
        let top = &rows[0];
        let names = Vec::from_iter(top.cells.iter().map(|cell| dialect.text(head, cell)));
        // Most rows may leave out their last cells.
        let is_above_short_rows = is_plain_header(&names)
            && rows.iter().all(|row| (2..=top.width).contains(&row.width))
            && (format.is_some() || alike(top.width) > 1);
        let width = if is_above_short_rows { top.width } else { width };
        let filled = |row: &Row| row.cells.iter().filter(|it| !it.range.is_empty()).count();
        let is_full = |row: &Row| row.width == width && filled(row) >= width.min(2);
        let start = rows.iter().position(is_full).unwrap_or(0);
        let unlike = rows[start..].iter().filter(|row| row.width != width).count();
        Some(Guess { dialect, first: rows[start].clone(), alike: alike(width), unlike })
    });
    let is_apt = |it: &Guess| it.first.width > 1 || it.dialect.separator == separators[0];
    // Decimal commas part the rows of a table with `;` as well, but not its header.
    let rank = |it: &Guess| {
        let has_semicolons = it.dialect.separator == b';' && it.first.width > 1 && {
            let mut cells = it.first.cells.iter().map(|cell| it.dialect.text(head, cell));
            cells.any(|cell| numeral(&cell).is_some())
        };
        (it.first.width == 1, it.unlike, usize::MAX - it.alike, !has_semicolons)
    };
    guesses.filter(is_apt).min_by_key(rank)
}

/// A header has no numbers, unless they count up, as years do.
fn is_header(names: &[Cow<str>]) -> bool {
    let is_date =
        |name: &&str| name.starts_with(char::is_numeric) && name.contains(['-', ':', '/']);
    let names = names.iter().map(|name| name.trim());
    let numbers: Vec<&str> = names.clone().filter(|name| numeral(name).is_some()).collect();
    let years: Vec<i64> = numbers.iter().filter_map(|it| it.parse().ok()).collect();
    let is_run = years.len() == numbers.len()
        && years.len() > 1
        && years.iter().all(|year| YEARS.contains(year))
        && years.is_sorted_by(|a, b| a < b);
    let starts_with_date = names.clone().next().as_ref().is_some_and(is_date);
    !starts_with_date && (numbers.is_empty() || is_run)
}

/// Whether a first row with numbers differs from the others as a header does: it has a word above
/// numbers, or a year above what are none.
fn stands_out(names: &[Cow<str>], below: &[Vec<Cow<str>>]) -> bool {
    let is_year = |cell: &str| cell.parse().is_ok_and(|year| YEARS.contains(&year));
    names.iter().map(|name| name.trim()).enumerate().any(|(at, name)| {
        let cells = below.iter().filter_map(|row| row.get(at)).map(|cell| cell.trim());
        let cells = Vec::from_iter(cells.filter(|it| !it.is_empty() && !is_usual_marker(it)));
        let is_word = name.starts_with(char::is_alphabetic) && !is_usual_marker(name);
        let is_amount = |cell: &&str| !is_year(cell) && !is_int(cell);
        cells.len() >= 3
            && (is_word && cells.iter().all(|cell| numeral(cell).is_some())
                || is_year(name) && cells.iter().all(is_amount))
    })
}

/// Prose has commas too, but spaces after them.
fn is_plain_header(names: &[Cow<str>]) -> bool {
    let is_plain = |name: &Cow<str>| {
        name.starts_with(char::is_alphabetic)
            && name.chars().all(|char| char.is_alphanumeric() || "_-.".contains(char))
    };
    names.len() > 1 && names.iter().all(is_plain)
}

/// `None` for a column that no type could name.
fn keys(names: &[Cow<str>], has_header: bool) -> Vec<Option<String>> {
    let key = |(at, name): (usize, &Cow<str>)| match name.trim() {
        _ if !has_header => Some(format!("column_{}", at + 1)),
        "" => None,
        name => (names.iter().filter(|it| it.trim() == name).count() == 1).then(|| name.to_owned()),
    };
    names.iter().enumerate().map(key).collect()
}
