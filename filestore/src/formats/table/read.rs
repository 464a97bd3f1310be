//! Reads a table row by row, and hands each row to the checker of data types.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use analysis::text::{count, grouped};

use super::columns::{Column, Sort, Wanted};
use super::layout::{self, Head, Layout};
use super::marks::Marks;
use super::rows::{MAX_ROW_BYTES, Rows};
use super::scan::{Quoting, Row};
use super::{header, headless, number};
use crate::contents::Flaw;
use crate::decode::{Charset, LineEnd};
use crate::error::ErrorKind;
use crate::eval::Val;
use crate::formats::Context;
use crate::formats::data::tree::{Form, Kind, Member, Node};
use crate::formats::data::{self, Checker, Finding, Notation};
use crate::formats::document::undecodable;
use crate::position::Position;
use crate::text::quoted;

/// How many rows pass between two looks at the cancellation flag.
const ROWS_PER_POLL: usize = 1 << 12;

/// Is given each row that is not blank, and its value.
pub type Keeper<'k> = &'k mut dyn FnMut(&Row, Val);

pub struct Reader<'r, 'w> {
    pub cx: Context<'r>,
    pub wanted: &'w Wanted<'w>,
    pub report: &'r mut dyn FnMut(Flaw),
}

/// What reading showed, beside the rows and their flaws.
pub struct Reading {
    pub layout: Layout,
    pub decimal_mark: Option<u8>,
    /// How many values were built.
    pub values: usize,
    pub is_unchecked: bool,
    /// There are rows that were not read.
    pub is_cut: bool,
}

impl Reader<'_, '_> {
    /// Without a `keeper` no value is built that no expression needs.
    pub fn read(&mut self, rows: &mut Rows, mut keeper: Option<Keeper>) -> io::Result<Reading> {
        let (wanted, layout) = (self.wanted, self.layout(rows));
        let has_commas = wanted.has_decimal_commas(layout.dialect);
        let numerals = if has_commas { with_commas } else { without_commas };
        let mut checker = Checker::new(self.cx, Notation::Table);
        checker.numerals = Some(&numerals);
        let (mut row, mut marks, mut seen) = (Row::default(), Marks::default(), 0);
        let mut has_cr =
            layout.header.as_ref().is_some_and(|it| self.check_line_end(&rows.text, it));
        let (mut is_cut, mut has_whole, mut has_short) = (false, false, false);
        if let Some((start, line)) = layout.body {
            rows.seek(start, line);
        }
        while layout.body.is_some() && rows.next(layout.dialect, &mut row)? {
            seen += 1;
            if seen % ROWS_PER_POLL == 0 && (self.cx.evaluator.is_stopped)() {
                is_cut = true;
                break;
            }
            if rows.undecodable.as_ref().is_some_and(|it| it.position.line <= row.line) {
                self.report_undecodable(rows);
            }
            let text = &*rows.text;
            has_cr = has_cr || self.check_line_end(text, &row);
            if self.is_skipped(&layout, text, &row) {
                continue;
            }
            let is_whole = layout.widths.contains(&row.width);
            // The only short row is one that the file ends in the middle of.
            let seems_cut = has_whole && !has_short && row.next == row.range.end;
            let is_short = !is_whole && !seems_cut && layout.is_short(wanted, &row);
            (has_whole, has_short) = (has_whole || is_whole, has_short || is_short);
            if has_commas && (is_whole || is_short) {
                self.check_marks(&layout, text, &row, &mut marks);
            }
            if keeper.is_none() && is_whole && surely_fits(wanted, &layout, text, &row) {
                continue;
            }
            let is_ragged = !is_whole && !row.is_broken;
            let mut findings =
                Vec::from_iter(is_ragged.then(|| ragged(&layout, text, &row, is_short)));
            let node = self.node(&layout, text, &row, &mut findings);
            let value = checker.item(wanted.data, &node, row.line, keeper.is_some());
            // In a ragged row, nobody knows which cell is which.
            findings.extend(checker.findings.drain(..).filter(|_| is_whole || is_short));
            findings.sort_by_key(|finding| finding.span.start);
            locate(text, &row, findings).for_each(&mut *self.report);
            if let Some(keeper) = &mut keeper {
                keeper(&row, value);
            }
        }
        self.report_ending(rows);
        is_cut |= rows.overlong.is_some();
        let (values, is_unchecked) = (checker.values, checker.is_unchecked || is_cut);
        Ok(Reading { layout, decimal_mark: marks.first, values, is_unchecked, is_cut })
    }

    fn layout(&mut self, rows: &Rows) -> Layout {
        let (wanted, (text, extent)) = (self.wanted, rows.head());
        let head = Head { text, extent };
        let mut layout = if wanted.options.header {
            header::find(wanted, head)
        } else {
            headless::find(wanted, head)
        };
        layout.check_separator(wanted, head);
        layout.remarks.sort_by_key(|remark| remark.offset);
        // That there is no text says more than that it has no header.
        if rows.undecodable.is_none() || !text.is_empty() {
            let findings = layout.remarks.iter().map(|remark| Finding {
                site: remark.column.map(|at| wanted.columns[at].site),
                ..Finding::syntax(remark.offset..remark.offset, &*remark.message)
            });
            data::locate(text, 1, findings).for_each(&mut *self.report);
        }
        layout
    }

    fn report_undecodable(&mut self, rows: &mut Rows) {
        if let Some(it) = rows.undecodable.take() {
            (self.report)(undecodable(it));
        }
    }

    fn report_ending(&mut self, rows: &mut Rows) {
        self.report_undecodable(rows);
        if let Some(line) = rows.overlong {
            let message = format!("this row is longer than {} MiB", MAX_ROW_BYTES >> 20);
            self.report_at(Position { line, column: 1 }, ErrorKind::Limit, message);
        }
        let found = match rows.encoding.charset {
            _ if !self.wanted.options.strict => return,
            Charset::Utf8 if !rows.encoding.has_mark => return,
            Charset::Utf8 => "a byte-order mark".into(),
            charset => charset.to_string(),
        };
        let message = format!("`strict` asks for unmarked UTF-8, found {found}");
        self.report_at(Position { line: 1, column: 1 }, ErrorKind::Contents, message);
    }

    fn report_at(&mut self, position: Position, kind: ErrorKind, message: String) {
        (self.report)(Flaw { position: Some(position), ..Flaw::new(kind, message) });
    }

    /// Whether it has been reported.
    #[inline]
    fn check_line_end(&mut self, text: &str, row: &Row) -> bool {
        let is_wrong = self.wanted.options.strict && row.line_end(text) == Some(LineEnd::Cr);
        if is_wrong {
            let message = "`strict` asks for lines that end in LF or CRLF, found CR";
            let finding = Finding::syntax(row.range.end..row.range.end, message);
            locate(text, row, [finding]).for_each(&mut *self.report);
        }
        is_wrong
    }

    #[inline]
    fn is_skipped(&mut self, layout: &Layout, text: &str, row: &Row) -> bool {
        let is_blank = layout.dialect.is_blank(text, row);
        if !is_blank || !self.wanted.options.strict {
            return is_blank;
        }
        // A lone column cannot tell an empty cell from an empty line, and there it is a cell.
        let is_row = row.range.is_empty() && layout.widths == (1..=1);
        if !is_row {
            let finding = Finding::syntax(row.range.clone(), "`strict` allows no blank row");
            locate(text, row, [finding]).for_each(&mut *self.report);
        }
        !is_row
    }

    fn check_marks(&mut self, layout: &Layout, text: &str, row: &Row, marks: &mut Marks) {
        for (column, place) in self.wanted.columns.iter().zip(&layout.places) {
            let cell = place.and_then(|at| row.cells.get(at));
            let Some(cell) = cell.filter(|_| column.sort == Sort::Float) else { continue };
            let written = layout.dialect.text(text, cell);
            let numeral = number::numeral(written.trim());
            let Some(numeral) = numeral.filter(|_| !self.wanted.is_missing(column, &written))
            else {
                continue;
            };
            let flaw = || {
                let message = format!(
                    "column {}: {} is ambiguous: the table has both `.` and `,` in its numbers, so one may group thousands",
                    quoted(column.key.as_bytes()),
                    quoted(written.as_bytes()),
                );
                let site = Some(column.site);
                let finding = Finding { site, ..Finding::syntax(cell.range.clone(), message) };
                locate(text, row, [finding]).next()
            };
            marks.note(numeral, flaw).into_iter().flatten().for_each(&mut *self.report);
        }
    }

    /// The row for the checker. What is wrong with its cells as text goes to `findings`.
    fn node<'t>(
        &self,
        layout: &Layout,
        text: &'t str,
        row: &Row,
        findings: &mut Vec<Finding>,
    ) -> Node<'t> {
        let (wanted, dialect) = (self.wanted, layout.dialect);
        for cell in row.cells.iter().take_while(|_| row.is_broken) {
            if let Quoting::Broken(how) = cell.quoting {
                findings.push(Finding::syntax(cell.range.clone(), how.message()));
            }
        }
        if row.width <= *layout.widths.end() {
            let nameless = layout.nameless.iter().filter_map(|&at| Some((at, row.cells.get(at)?)));
            for (at, cell) in nameless.filter(|it| !dialect.text(text, it.1).trim().is_empty()) {
                let message = format!("unexpected value in column {}, which has no name", at + 1);
                findings.push(Finding::syntax(cell.range.clone(), message));
            }
        }
        let mut cell = |column: &Column, place: Option<usize>| {
            let nowhere = row.range.start..row.range.start;
            let cell = match place.map(|at| row.cells.get(at)) {
                None | Some(None) if column.is_optional => return Node::new(nowhere, Kind::Absent),
                Some(Some(cell)) if !matches!(cell.quoting, Quoting::Broken(_)) => cell,
                _ => return Node::new(nowhere, Kind::Broken),
            };
            let (span, text) = (dialect.bare(text, cell), dialect.text(text, cell));
            let is_missing = wanted.is_missing(column, &text);
            let objection = match () {
                _ if !column.is_number() || text.is_empty() => None,
                _ if wanted.options.strict && text.trim() != text => {
                    Some("`strict` allows no space around a number".into())
                }
                _ if is_missing && !column.is_optional && !text.trim().is_empty() => Some(format!(
                    "expected a number, found {}, which stands for no value; only an `option` may lack one",
                    quoted(text.as_bytes())
                )),
                _ => None,
            };
            let Some(objection) = objection else {
                return Node::new(span, Kind::Text { is_missing, text });
            };
            let message = format!("column {}: {objection}", quoted(column.key.as_bytes()));
            findings.push(Finding {
                site: Some(column.site),
                ..Finding::syntax(span.clone(), message)
            });
            Node::new(span, Kind::Broken)
        };
        let members = wanted.columns.iter().zip(&layout.places).map(|(column, place)| Member {
            key: Cow::Borrowed(""),
            key_span: 0..0,
            value: cell(column, *place),
        });
        Node::new(row.range.clone(), Kind::Object(members.collect(), Form::Row))
    }
}

/// Spares the checker the rows that are plainly right, which is most of the time of `validate`.
#[inline]
fn surely_fits(wanted: &Wanted, layout: &Layout, text: &str, row: &Row) -> bool {
    let fits = |(column, place): (&Column, &Option<usize>)| {
        let Some(at) = *place else { return column.sort != Sort::Other };
        if column.sort == Sort::Text {
            return true;
        }
        let Some(cell) = row.cells.get(at) else { return false };
        let cell = layout.dialect.text(text, cell);
        let is_marker = || wanted.options.missing.iter().any(|marker| *marker == *cell);
        match column.sort {
            Sort::Text | Sort::Other => false,
            _ if cell.is_empty() || is_marker() => column.is_optional,
            Sort::Int => number::is_int(&cell),
            Sort::Float => number::numeral(&cell).is_some_and(|numeral| {
                numeral.is_float(&cell)
                    && (numeral.mark != Some(b',') || wanted.has_decimal_commas(layout.dialect))
            }),
            Sort::Words(words) => words.iter().any(|word| *word == *cell),
        }
    };
    wanted.is_plain
        && !row.is_broken
        && layout.nameless.is_empty()
        && wanted.columns.iter().zip(&layout.places).all(fits)
}

/// A row that `is_short` is read all the same, so it is only a warning.
fn ragged(layout: &Layout, text: &str, row: &Row, is_short: bool) -> Finding {
    let (dialect, width) = (layout.dialect, *layout.widths.end());
    let cells = count(width as u64, "cell", "cells");
    let model = if layout.header.is_some() { "the header" } else { "the other rows" };
    let message = format!("expected {cells}, as in {model}, found {}", grouped(row.width as u64));
    let Some(extra) = row.cells.get(width) else {
        let hint = match () {
            _ if is_short => "; the last ones are read as empty",
            _ if row.next == row.range.end => {
                "; the file ends within the row, so it may be cut short"
            }
            _ => "",
        };
        let finding = Finding::syntax(row.range.end..row.range.end, message + hint);
        return Finding { is_warning: is_short, ..finding };
    };
    let is_digits = |range: &Range<usize>| number::is_int(&text[range.clone()]);
    let has_split_number =
        row.cells.windows(2).any(|it| is_digits(&it[0].range) && is_digits(&it[1].range));
    let separator = layout::name(dialect.separator);
    let hint = if dialect.separator == b',' && has_split_number {
        "a comma in a number or in a text parts its cell".into()
    } else if row.cells[width..].iter().all(|cell| cell.range.is_empty()) {
        format!("the row ends in {separator} too many, or has one in a cell without quotes")
    } else {
        format!("a cell that holds {separator} needs quotes")
    };
    Finding::syntax(extra.range.start..row.range.end, format!("{message}; {hint}"))
}

fn locate(
    text: &str,
    row: &Row,
    findings: impl IntoIterator<Item = Finding>,
) -> impl Iterator<Item = Flaw> {
    let within = |offset: usize| offset.saturating_sub(row.range.start);
    let shifted =
        move |it: Finding| Finding { span: within(it.span.start)..within(it.span.end), ..it };
    data::locate(&text[row.range.clone()], row.line, findings.into_iter().map(shifted))
}

fn with_commas(text: &str) -> Result<Cow<'_, str>, String> {
    match number::numeral(text) {
        Some(numeral) if numeral.mark == Some(b',') => Ok(text.replacen(',', ".", 1).into()),
        _ => without_commas(text),
    }
}

fn without_commas(text: &str) -> Result<Cow<'_, str>, String> {
    match number::cause(text) {
        Some(cause) => {
            Err(format!("expected a number, found {}; {cause}", quoted(text.as_bytes())))
        }
        None => Ok(text.into()),
    }
}
