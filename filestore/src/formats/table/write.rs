//! Writes a table by copying the old text, and replacing only the cells and rows that differ.

use std::borrow::Cow;
use std::ops::Range;

use super::cell::{self, Model, Style, in_quotes};
use super::columns::Wanted;
use super::layout::Layout;
use super::pairing;
use super::read::Reader;
use super::rows::Rows;
use super::scan::{Extent, Row};
use crate::decode::{Decoded, LineEnd};
use crate::formats::{Context, Written};
use crate::text::quoted;
use crate::value::compare::parts;
use crate::value::{Misfit, Step, Value};

/// The text of a new table, before its rows.
pub fn header(wanted: &Wanted) -> String {
    let dialect = wanted.dialect(wanted.separator());
    let name = |key: &str| match dialect.needs_quotes(key) || key.trim() != key || key.is_empty() {
        true => in_quotes(key),
        false => key.to_owned(),
    };
    let names: Vec<String> = wanted.columns.iter().map(|column| name(column.key)).collect();
    match &names[..] {
        _ if !wanted.options.header => String::new(),
        [] => "\"\"\n".into(),
        _ => names.join(&char::from(dialect.separator).to_string()) + "\n",
    }
}

/// What a table holds now.
struct Old<'t> {
    text: &'t str,
    layout: Layout,
    /// Each row that is not blank, with its line end.
    rows: Vec<Range<usize>>,
    /// `None` where the value is that of the new row with the same index.
    values: Vec<Option<Value>>,
}

struct Writer<'w> {
    old: &'w Old<'w>,
    style: Style<'w>,
    /// For each column of the type, the index of its cell, once the missing ones are added.
    places: Vec<Option<usize>>,
    width: usize,
    line_end: LineEnd,
    out: String,
    notes: Vec<Misfit>,
}

pub fn write(
    cx: Context,
    wanted: &Wanted,
    file: &Decoded,
    new: &[Value],
) -> Result<Written, Misfit> {
    let (old, style) = survey(Reader { cx, wanted, report: &mut drop }, file, new)?;
    let (places, width) = (old.layout.places.clone(), *old.layout.widths.end());
    let line_end = match old.layout.header.as_ref().and_then(|row| row.line_end(old.text)) {
        Some(line_end) => line_end,
        None => old.rows.first().and_then(|it| old.row(it).line_end(old.text)).unwrap_or_default(),
    };
    let (out, notes) = (String::with_capacity(old.text.len()), Vec::new());
    let mut writer = Writer { old: &old, style, places, width, line_end, out, notes };
    writer.table(new)?;
    let bytes = file.encoding.encode(&writer.out).map_err(|it| Misfit::new(it.to_string()))?;
    Ok(Written { bytes, notes: writer.notes })
}

fn survey<'t>(
    mut reader: Reader<'_, 't>,
    file: &'t Decoded,
    new: &[Value],
) -> Result<(Old<'t>, Style<'t>), Misfit> {
    let (wanted, text) = (reader.wanted, &*file.text);
    let (mut rows, mut values) = (Vec::new(), Vec::new());
    // For each column, the first row that lacks a value and the last that has one.
    let mut witnesses = vec![(None, None); wanted.columns.len()];
    let mut keep = |row: &Row, value| {
        let value = Value::of(&value);
        for ((_, field), (lacking, having)) in parts(&value).into_iter().zip(&mut witnesses) {
            match cell::scalar(field) {
                Some(_) => *having = Some(rows.len()),
                None => *lacking = lacking.or(Some(rows.len())),
            }
        }
        values.push(Some(value).filter(|value| new.get(rows.len()) != Some(value)));
        rows.push(row.range.start..row.next);
    };
    let reading = reader.read(&mut Rows::of_text(text, file.encoding), Some(&mut keep));
    let reading = reading.map_err(|error| Misfit::new(error.to_string()))?;
    if reading.is_cut {
        return Err(Misfit::new("the table could not be read to its end"));
    }
    let old = Old { text, layout: reading.layout, rows, values };
    let dialect = old.layout.dialect;
    let cell = |column: usize, row: Option<usize>| {
        let cell = old.row(&old.rows[row?]).cells.get(old.layout.places[column]?)?.clone();
        Some(dialect.text(text, &cell).into_owned())
    };
    let absence = |at: usize| {
        cell(at, witnesses[at].0).filter(|it| wanted.is_missing(&wanted.columns[at], it))
    };
    let usual_mark = if wanted.has_decimal_commas(dialect) { b',' } else { b'.' };
    let columns = || 0..witnesses.len();
    let style = Style {
        wanted,
        dialect,
        encoding: file.encoding,
        decimal_mark: reading.decimal_mark.unwrap_or(usual_mark),
        absences: columns().map(|at| absence(at).map(|it| it.trim().into())).collect(),
        examples: columns().map(|at| cell(at, witnesses[at].1).unwrap_or_default()).collect(),
    };
    Ok((old, style))
}

impl Old<'_> {
    fn row(&self, range: &Range<usize>) -> Row {
        let mut row = Row::default();
        self.layout.dialect.scan(self.text, range.start, Extent::Whole, &mut row);
        row
    }

    fn is_whole(&self, row: &Row) -> bool {
        self.layout.widths.contains(&row.width) && row.width == row.cells.len() && !row.is_broken
    }

    fn value<'v>(&'v self, at: usize, new: &'v [Value]) -> &'v Value {
        self.values[at].as_ref().unwrap_or_else(|| &new[at])
    }

    /// For each new row, the old one that it is a copy or a change of.
    fn origins(&self, wanted: &Wanted, new: &[Value]) -> Vec<Option<usize>> {
        let (length, changed) = (self.rows.len(), self.values.iter().flatten().count());
        if changed == length.saturating_sub(new.len()) || length == new.len() && changed == 1 {
            return (0..new.len()).map(|at| (at < length).then_some(at)).collect();
        }
        let old: Vec<Value> = (0..length).map(|at| self.value(at, new).clone()).collect();
        pairing::pair(&old, new, wanted.columns.iter().position(|column| column.is_unique))
    }
}

impl<'w> Writer<'w> {
    fn table(&mut self, new: &[Value]) -> Result<(), Misfit> {
        let (old, text) = (self.old, self.old.text);
        let Some((body, _)) = old.layout.body else {
            self.out += text;
            let why = "the table's header was not found: mend that by hand first";
            return if new.is_empty() { Ok(()) } else { Err(Misfit::new(why)) };
        };
        self.head(body, new);
        // Blank rows stay where they are: before the old row that followed them.
        let gap = |at: usize| {
            let start = at.checked_sub(1).map_or(body, |before| old.rows[before].end);
            &text[start..old.rows.get(at).map_or(text.len(), |row| row.start)]
        };
        let (mut gaps_done, mut neighbour) = (0, 0);
        for (index, origin) in old.origins(self.style.wanted, new).into_iter().enumerate() {
            while origin.is_some_and(|origin| gaps_done <= origin) {
                self.put(gap(gaps_done));
                gaps_done += 1;
            }
            neighbour = origin.unwrap_or(neighbour);
            match origin {
                Some(origin) => self.kept(index, origin, old.value(origin, new), &new[index]),
                None => self.added(index, neighbour, &new[index]),
            }
            .map_err(|misfit| misfit.under(Step::Index(index)))?;
        }
        (gaps_done..=old.rows.len()).for_each(|at| self.put(gap(at)));
        if !text.is_empty() && !text.ends_with(['\n', '\r']) {
            let bare = self.out.strip_suffix('\n').unwrap_or(&self.out);
            self.out.truncate(bare.strip_suffix('\r').unwrap_or(bare).len());
        }
        Ok(())
    }

    /// Writes whole lines. The old last line may lack its end, and be last no more.
    fn put(&mut self, lines: &str) {
        if !lines.is_empty() && !self.out.is_empty() && !self.out.ends_with(['\n', '\r']) {
            self.out += self.line_end.as_str();
        }
        self.out += lines;
    }

    /// Writes what is above the rows, and adds the optional columns that now have a value.
    fn head(&mut self, body: usize, new: &[Value]) {
        let (text, header) = (self.old.text, self.old.layout.header.as_ref());
        let end = header.map_or(body, |row| row.range.end);
        self.out += &text[..end];
        for (index, column) in self.style.wanted.columns.iter().enumerate() {
            let has_value = |row| parts(row).get(index).and_then(|it| cell::scalar(it.1)).is_some();
            if self.places[index].is_some() || !column.is_optional || !new.iter().any(has_value) {
                continue;
            }
            match header.and_then(|row| row.cells.last()) {
                Some(last) => {
                    let model = self.style.model(text, last).without_text();
                    self.out.push(self.style.dialect.separator.into());
                    self.out += &self.style.dress(column.key, &model);
                    self.places[index] = Some(self.width);
                    self.width += 1;
                }
                None => {
                    (0..=index).for_each(|at| self.places[at] = Some(at));
                    self.width = index + 1;
                }
            }
        }
        self.out += &text[end..body];
    }

    fn kept(
        &mut self,
        index: usize,
        origin: usize,
        old: &Value,
        new: &Value,
    ) -> Result<(), Misfit> {
        let (text, range) = (self.old.text, &self.old.rows[origin]);
        let is_wider = self.width > *self.old.layout.widths.end();
        if old == new && !is_wider {
            self.put(&text[range.clone()]);
            return Ok(());
        }
        let row = self.old.row(range);
        if !self.old.is_whole(&row) && !self.old.layout.is_short(self.style.wanted, &row) {
            let why = "its row has broken quotes, or too few or too many cells";
            return Err(Misfit::new(format!("{why}: mend that by hand first")));
        }
        let mut cells: Vec<Cow<str>> =
            row.cells.iter().map(|it| text[it.range.clone()].into()).collect();
        cells.resize(if is_wider { self.width } else { cells.len() }, "".into());
        for (column, ((_, before), after)) in parts(old).into_iter().zip(parts(new)).enumerate() {
            let own = self.old.layout.places[column].and_then(|at| row.cells.get(at));
            let is_added = self.old.layout.places[column] != self.places[column];
            if before == after.1 && !is_added {
                continue;
            }
            // A short row becomes whole once it needs another cell.
            if own.is_none() && self.places[column].is_some() {
                cells.resize(self.width, "".into());
            }
            let model = match own {
                Some(cell) => {
                    let mut model = self.style.model(text, cell);
                    model.likes_quotes = cell.is_quoted();
                    model
                }
                None => self.header_model(self.width),
            };
            self.set(&mut cells, (index, column), after, &model)?;
        }
        self.row(&cells, &text[row.range.end..row.next]);
        Ok(())
    }

    fn added(&mut self, index: usize, neighbour: usize, new: &Value) -> Result<(), Misfit> {
        let row = self.old.rows.get(neighbour).map(|range| self.old.row(range));
        let row = row.filter(|row| self.old.is_whole(row));
        let is_wider = self.width > *self.old.layout.widths.end();
        let width = row.as_ref().filter(|_| !is_wider).map_or(self.width, |row| row.width);
        let model = |at: usize| match row.as_ref().and_then(|row| row.cells.get(at)) {
            Some(cell) => {
                let mut model = self.style.model(self.old.text, cell);
                // Quotes that the neighbour needs say nothing, unless its other cells have them too.
                let is_all_quoted = row.iter().flat_map(|it| &it.cells).all(|it| it.is_quoted());
                model.likes_quotes |= is_all_quoted && self.header_model(at).likes_quotes;
                model
            }
            None => self.header_model(at),
        };
        let models: Vec<Model> = (0..width).map(model).collect();
        let mut cells: Vec<Cow<str>> =
            models.iter().map(|it| self.style.dress("", it).into()).collect();
        for (column, field) in parts(new).into_iter().enumerate() {
            let model = self.places[column].and_then(|at| models.get(at));
            if model.is_some() || cell::scalar(field.1).is_some() {
                self.set(&mut cells, (index, column), field, model.unwrap_or(&Model::default()))?;
            }
        }
        self.row(&cells, self.line_end.as_str());
        Ok(())
    }

    /// The layout of the header's cell at this place, or else of its last.
    fn header_model(&self, at: usize) -> Model<'w> {
        let cells = self.old.layout.header.as_ref().map_or(&[][..], |row| &row.cells);
        let cell = cells.get(at).or(cells.last());
        cell.map(|cell| self.style.model(self.old.text, cell).without_text()).unwrap_or_default()
    }

    fn set(
        &mut self,
        cells: &mut [Cow<str>],
        (row, column): (usize, usize),
        (step, value): (Option<Step>, &Value),
        model: &Model,
    ) -> Result<(), Misfit> {
        let under = |misfit| step.into_iter().fold(misfit, Misfit::under);
        let Some(cell) = self.places[column].and_then(|at| cells.get_mut(at)) else {
            let key = quoted(self.style.wanted.columns[column].key.as_bytes());
            let why = format!("the table has no column {key}: mend that by hand first");
            return Err(under(Misfit::new(why)));
        };
        let (text, warning) = self.style.cell(column, value, model).map_err(under)?;
        self.notes.extend(warning.map(|it| under(it).under(Step::Index(row))));
        *cell = text.into();
        Ok(())
    }

    fn row(&mut self, cells: &[Cow<str>], line_end: &str) {
        let (dialect, mut row) = (self.style.dialect, Row::default());
        let separator = char::from(dialect.separator).to_string();
        let mut line = cells.join(&separator);
        dialect.scan(&line, 0, Extent::Whole, &mut row);
        // Quotes around the first cell alone tell a row of empty values from a blank row.
        if dialect.is_blank(&line, &row) {
            let texts = row.cells.iter().map(|cell| dialect.text(&line, cell)).enumerate();
            let cells = texts.map(|(at, text)| match at == 0 || dialect.needs_quotes(&text) {
                true => in_quotes(&text),
                false => text.into_owned(),
            });
            line = cells.collect::<Vec<_>>().join(&separator);
        }
        self.put(&(line + line_end));
    }
}
