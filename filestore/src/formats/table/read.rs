//! Reads a table row by row, and hands each row to the checker of data types.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use analysis::text::{count, grouped};

use super::body::{Body, Keep};
use super::columns::{Column, Sort, Wanted};
use super::lane::{Lane, Product};
use super::layout::{self, Head, Layout};
use super::marks::Marks;
use super::rows::{MAX_ROW_BYTES, Rows};
use super::scan::{Quoting, Row};
use super::{bulk, header, headless, number};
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
    pub fn read(&mut self, rows: &mut Rows, keeper: Option<Keeper>) -> io::Result<Reading> {
        let size = rows.text.len() as u64;
        self.read_into(rows, &mut keeper.map_or(Keep::Nothing, Keep::Rows), size)
    }

    /// The table has about `size` bytes.
    pub fn read_into(
        &mut self,
        rows: &mut Rows,
        keep: &mut Keep,
        size: u64,
    ) -> io::Result<Reading> {
        let (cx, wanted, layout) = (self.cx, self.wanted, self.layout(rows));
        let mut checker = Checker::new(cx, Notation::Table);
        let has_commas = wanted.has_decimal_commas(layout.dialect);
        checker.numerals = Some(if has_commas { &with_commas } else { &without_commas });
        let product = match keep {
            Keep::Nothing => Some(Product::Nothing),
            Keep::Values(_) => Some(Product::Value),
            Keep::Json(_) => Some(Product::Json),
            Keep::Rows(_) => None,
        };
        let lane = layout.body.and(product).and_then(|it| Lane::new(cx, wanted, &layout, it, size));
        let has_cr = layout.header.as_ref().is_some_and(|it| self.check_line_end(&rows.text, it));
        let (marks, has_whole, has_short) = Default::default();
        let mut body = Body {
            reader: self,
            layout: &layout,
            keep,
            checker,
            marks,
            has_cr,
            has_whole,
            has_short,
        };
        let (mut row, mut is_cut) = (Row::default(), false);
        if let Some((start, line)) = layout.body {
            rows.seek(start, line);
            'rows: while !is_cut {
                lane.iter().for_each(|lane| bulk::read(lane, &mut body, rows));
                for _ in 0..ROWS_PER_POLL {
                    if !rows.next(layout.dialect, &mut row)? {
                        break 'rows;
                    }
                    if rows.undecodable.as_ref().is_some_and(|it| it.position.line <= row.line) {
                        body.reader.report_undecodable(rows);
                    }
                    body.row(&rows.text, &row, true);
                }
                is_cut = (cx.evaluator.is_stopped)();
            }
        }
        let Body { checker, marks, .. } = body;
        drop(lane);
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
            let lacks =
                |(column, place): (&Column, &Option<_>)| !column.is_optional && place.is_none();
            let spoils_value = wanted.columns.iter().zip(&layout.places).any(lacks);
            let flaws = data::locate(text, 1, findings).map(|flaw| Flaw { spoils_value, ..flaw });
            flaws.for_each(&mut *self.report);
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
    pub(super) fn check_line_end(&mut self, text: &str, row: &Row) -> bool {
        let is_wrong = self.wanted.options.strict && row.line_end(text) == Some(LineEnd::Cr);
        if is_wrong {
            let message = "`strict` asks for lines that end in LF or CRLF, found CR";
            let finding = Finding::syntax(row.range.end..row.range.end, message);
            locate(text, row, [finding]).for_each(&mut *self.report);
        }
        is_wrong
    }

    #[inline]
    pub(super) fn is_skipped(&mut self, layout: &Layout, text: &str, row: &Row) -> bool {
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

    pub(super) fn check_marks(
        &mut self,
        layout: &Layout,
        text: &str,
        row: &Row,
        marks: &mut Marks,
    ) {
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
    pub(super) fn node<'t>(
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

/// A row that `is_short` is read all the same, so it is only a warning.
pub(super) fn ragged(layout: &Layout, text: &str, row: &Row, is_short: bool) -> Finding {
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
    let ends_empty = row.cells[width..].iter().all(|cell| cell.range.is_empty());
    let hint = match (dialect.separator == b',' && has_split_number, ends_empty) {
        (true, true) => "the row ends in `,` too many, or has one in a number".into(),
        (true, false) => "a comma in a number or in a text parts its cell".into(),
        (false, true) => {
            format!("the row ends in {separator} too many, or has one in a cell without quotes")
        }
        (false, false) => format!("a cell that holds {separator} needs quotes"),
    };
    Finding::syntax(extra.range.start..row.range.end, format!("{message}; {hint}"))
}

pub(super) fn locate(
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
