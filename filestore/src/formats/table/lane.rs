//! The quick way through a table: rows that are plainly right, on any thread.
//!
//! It reports nothing. A row that it cannot vouch for is left to the checker of data types.

mod rules;

use std::borrow::Cow;

use bytes::Bytes;

use super::columns::{Column, Sort, Wanted};
use super::layout::Layout;
use super::number;
use super::scan::{Extent, Row};
use crate::decode::LineEnd;
use crate::eval::Val;
use crate::formats::Context;
use crate::formats::data::UniqueDigest;
use crate::formats::data::tree::Number;
use crate::print;
use crate::program::data::{Data, DataId, RecordType};
use rules::{Rules, Scratch};

/// What is made of each row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Product {
    Nothing,
    Value,
    Json,
}

pub struct Lane<'l> {
    wanted: &'l Wanted<'l>,
    layout: &'l Layout,
    record: &'l RecordType,
    product: Product,
    has_commas: bool,
    slots: Vec<Slot<'l>>,
    /// `None` if there is no condition and no `unique`.
    rules: Option<Rules<'l>>,
}

/// A column, and where it is.
struct Slot<'l> {
    column: &'l Column<'l>,
    place: Option<usize>,
    scalar: &'l Data,
    /// The JSON before its value.
    lead: Vec<u8>,
}

/// Whole lines of a table, and what the lane has made of them.
#[derive(Default)]
pub struct Stretch {
    pub text: String,
    pub line: usize,
    /// The offset and the line after the last row that ends in the text.
    pub end: (usize, usize),
    /// Each row has a comma before it.
    pub json: Vec<u8>,
    pub values: Vec<Val>,
    /// In the order of the rows.
    pub notes: Vec<Note>,
    /// How many rows it vouches for.
    pub rows: usize,
    /// Where both decimal marks are allowed: whether numbers have had a `.`, a `,`, and a mark that
    /// could group thousands.
    marks: [bool; 3],
}

/// What is left to do for a row.
pub struct Note {
    pub start: usize,
    pub line: usize,
    pub task: Task,
}

#[derive(Clone, Copy)]
pub enum Task {
    /// Check it, and put its product after this much of the others'.
    Check { after: usize },
    /// See that no earlier row has this.
    Compare(UniqueDigest),
}

/// A cell's text; `None` where an option has no value.
type Text<'t> = Option<Cow<'t, str>>;

impl<'l> Lane<'l> {
    /// `None` if no row could be vouched for. The table has about `size` bytes.
    pub fn new(
        cx: Context<'l>,
        wanted: &'l Wanted<'l>,
        layout: &'l Layout,
        product: Product,
        size: u64,
    ) -> Option<Lane<'l>> {
        let record = cx.program.record_of(wanted.data)?;
        let mut slots = Vec::new();
        for (index, (column, field)) in wanted.columns.iter().zip(&record.fields).enumerate() {
            let mut lead = Vec::from(if index == 0 { ",{" } else { "," });
            print::key(&mut lead, &record.names[index]);
            let (place, scalar) = (layout.places[index], scalar_of(cx, field.data)?);
            let is_unseen = product == Product::Nothing && wanted.is_plain;
            (place.is_some() || column.is_optional || is_unseen).then_some(())?;
            slots.push(Slot { column, place, scalar, lead });
        }
        let rules = if wanted.is_plain { None } else { Some(Rules::new(cx, wanted.data, size)?) };
        let has_commas = wanted.has_decimal_commas(layout.dialect);
        let lane = Lane { wanted, layout, record, product, has_commas, slots, rules };
        Some(lane).filter(|it| !it.slots.is_empty())
    }

    /// Takes the first line of the stretch for the start of a row.
    pub fn work(&self, stretch: &mut Stretch) {
        let text = std::mem::take(&mut stretch.text);
        stretch.json.clear();
        stretch.values.clear();
        stretch.notes.clear();
        (stretch.rows, stretch.marks) = Default::default();
        let (mut start, mut row) = (0, Row { line: stretch.line, ..Row::default() });
        let (mut cells, mut scratch) = (Vec::new(), Scratch::new(self.slots.len()));
        while start < text.len()
            && self.layout.dialect.scan(&text, start, Extent::Partial, &mut row)
        {
            let notes = stretch.notes.len();
            if self.vouch(&text, &row, &mut cells, &mut scratch, stretch).is_none() {
                let task = Task::Check { after: stretch.json.len() + stretch.values.len() };
                stretch.notes.truncate(notes);
                stretch.notes.push(Note { start, line: row.line, task });
            }
            (start, row.line) = (row.next, row.line + row.inner_lines + 1);
        }
        (stretch.text, stretch.end) = (text, (start, row.line));
    }

    #[inline]
    fn vouch<'t>(
        &self,
        text: &'t str,
        row: &Row,
        cells: &mut Vec<Text<'t>>,
        scratch: &mut Scratch,
        stretch: &mut Stretch,
    ) -> Option<()> {
        let (layout, dialect) = (self.layout, self.layout.dialect);
        let is_filled = |&at: &usize| row.cells.get(at).is_some_and(|it| !it.range.is_empty());
        if row.is_broken
            || !layout.widths.contains(&row.width)
            || dialect.is_blank(text, row)
            || self.wanted.options.strict && row.line_end(text) == Some(LineEnd::Cr)
            || layout.nameless.iter().any(is_filled)
        {
            return None;
        }
        let is_unseen = self.product == Product::Nothing && self.rules.is_none();
        cells.clear();
        for slot in &self.slots {
            let cell = match slot.place {
                Some(_) if is_unseen && slot.column.sort == Sort::Text => continue,
                Some(at) => self.fitting(slot, dialect.text(text, row.cells.get(at)?), stretch)?,
                None => None,
            };
            if !is_unseen {
                cells.push(cell);
            }
        }
        if let Some(rules) = &self.rules {
            let (start, line) = (row.range.start, row.line);
            let mut note = |it| stretch.notes.push(Note { start, line, task: Task::Compare(it) });
            rules.vouch(self, cells, scratch, &mut note)?;
        }
        match self.product {
            Product::Nothing => {}
            Product::Value => stretch.values.push(self.row_value(cells, scratch)),
            Product::Json => self.print(cells, &mut stretch.json),
        }
        stretch.rows += 1;
        Some(())
    }

    /// `None` unless the cell is plainly of its column's sort.
    #[inline]
    fn fitting<'t>(&self, slot: &Slot, text: Cow<'t, str>, all: &mut Stretch) -> Option<Text<'t>> {
        let (wanted, column) = (self.wanted, slot.column);
        let is_blank_ruled_out = column.is_number() || column.sort == Sort::Text;
        let is_missing = match wanted.options.missing.is_empty() && is_blank_ruled_out {
            true => text.is_empty(),
            false => wanted.is_missing(column, &text),
        };
        let fits = match column.sort {
            Sort::Text if !(is_missing && column.is_optional) => true,
            _ if is_missing => return (column.is_optional && text.trim() == text).then_some(None),
            Sort::Int => number::is_int(&text),
            Sort::Float => self.is_float(&text, all),
            Sort::Words(words) => words.iter().any(|word| *word == *text),
            Sort::Text | Sort::Other => truth(&text).is_some(),
        };
        fits.then_some(Some(text))
    }

    #[inline]
    fn is_float(&self, text: &str, stretch: &mut Stretch) -> bool {
        let Some(numeral) = number::numeral(text).filter(|it| it.is_float(text)) else {
            return false;
        };
        let Some(mark) = numeral.mark.filter(|_| self.has_commas) else {
            return numeral.mark != Some(b',');
        };
        // The first of each sort decides whether the table is ambiguous.
        let mut is_known = |sort: usize| std::mem::replace(&mut stretch.marks[sort], true);
        is_known(usize::from(mark == b',')) & (!numeral.may_be_grouped || is_known(2))
    }

    fn row_value(&self, cells: &[Text], scratch: &mut Scratch) -> Val {
        let field = |index| self.field_value(index, cells, scratch);
        Val::Record(self.record.names.clone(), (0..cells.len()).map(field).collect())
    }

    /// A cell that is like the one above it shares its value.
    fn field_value(&self, index: usize, cells: &[Text], scratch: &mut Scratch) -> Val {
        let (slot, text) = (&self.slots[index], cells[index].as_deref());
        let (above, value) = &mut scratch.above[index];
        let Some(text) = text else { return Val::option(None) };
        if above != text || matches!(value, Val::Unit) {
            let bare = bare_value(slot.scalar, text);
            *value = if slot.column.is_optional { Val::option(Some(bare)) } else { bare };
            text.clone_into(above);
        }
        value.clone()
    }

    fn print(&self, cells: &[Text], json: &mut Vec<u8>) {
        for (slot, cell) in self.slots.iter().zip(cells) {
            json.extend_from_slice(&slot.lead);
            match (slot.scalar, cell) {
                (_, None) => json.extend_from_slice(b"null"),
                (Data::String | Data::OneOf(_), Some(text)) => print::string(json, text.as_bytes()),
                (Data::Int, Some(text)) if print::numeral(json, text.as_bytes(), false) => {}
                (Data::Float, Some(text)) if print::numeral(json, text.as_bytes(), true) => {}
                (scalar, Some(text)) => print::value(json, &bare_value(scalar, text)),
            }
        }
        json.push(b'}');
    }
}

/// What a column holds, if that is a scalar under one option at most.
fn scalar_of(cx: Context<'_>, id: DataId) -> Option<&Data> {
    let scalar = match cx.program.bare_data(id) {
        Data::Option(inner) => cx.program.bare_data(*inner),
        other => other,
    };
    use Data::{Any, Bool, Float, Int, OneOf, String};
    matches!(scalar, Any | Bool | Float | Int | OneOf(_) | String).then_some(scalar)
}

fn truth(text: &str) -> Option<bool> {
    match text {
        "1" | "true" | "True" | "TRUE" => Some(true),
        "0" | "false" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}

/// For a text that is known to fit.
fn bare_value(scalar: &Data, text: &str) -> Val {
    let float = |text: &str| Number::decimal(text).and_then(Number::as_float).map(Val::Float);
    let value = match scalar {
        Data::Any => Some(Val::Unit),
        Data::Bool => truth(text).map(Val::Bool),
        Data::Int => text.parse().ok().map(Val::Int),
        Data::Float => float(text).or_else(|| float(&text.replacen(',', ".", 1))),
        _ => Some(Val::Str(Bytes::copy_from_slice(text.as_bytes()))),
    };
    value.unwrap_or(Val::Unknown)
}
