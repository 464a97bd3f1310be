//! The rows below a table's header, one at a time, and where their values go.

use super::layout::Layout;
use super::marks::Marks;
use super::read::{Keeper, Reader, locate, ragged};
use super::scan::Row;
use crate::eval::Val;
use crate::formats::data::Checker;
use crate::print;

pub enum Keep<'k> {
    /// No value is built that no expression needs.
    Nothing,
    Rows(Keeper<'k>),
    Values(&'k mut Vec<Val>),
    Json(print::List<'k>),
}

pub struct Body<'b, 'r, 'w, 'k> {
    pub reader: &'b mut Reader<'r, 'w>,
    pub layout: &'b Layout,
    pub keep: &'b mut Keep<'k>,
    pub checker: Checker<'r>,
    pub marks: Marks,
    /// What the rows so far have had.
    pub has_cr: bool,
    pub has_whole: bool,
    pub has_short: bool,
}

impl Body<'_, '_, '_, '_> {
    /// Reports all that is wrong with a row. Unless it `is_kept`, its value has been passed on.
    pub fn row(&mut self, text: &str, row: &Row, is_kept: bool) {
        let (reader, layout) = (&mut *self.reader, self.layout);
        let wanted = reader.wanted;
        self.has_cr = self.has_cr || reader.check_line_end(text, row);
        if reader.is_skipped(layout, text, row) {
            return;
        }
        let is_whole = layout.widths.contains(&row.width);
        // The only short row is one that the file ends in the middle of.
        let seems_cut = self.has_whole && !self.has_short && row.next == row.range.end;
        let is_short = !is_whole && !seems_cut && layout.is_short(wanted, row);
        self.has_whole |= is_whole;
        self.has_short |= is_short;
        if wanted.has_decimal_commas(layout.dialect) && (is_whole || is_short) {
            reader.check_marks(layout, text, row, &mut self.marks);
        }
        let is_ragged = !is_whole && !row.is_broken;
        let mut findings = Vec::from_iter(is_ragged.then(|| ragged(layout, text, row, is_short)));
        let node = reader.node(layout, text, row, &mut findings);
        let is_kept = is_kept && !matches!(self.keep, Keep::Nothing);
        let value = self.checker.item(wanted.data, &node, row.line, is_kept);
        // In a ragged row, nobody knows which cell is which.
        findings.extend(self.checker.findings.drain(..).filter(|_| is_whole || is_short));
        findings.sort_by_key(|finding| finding.span.start);
        locate(text, row, findings).for_each(&mut *reader.report);
        match &mut *self.keep {
            Keep::Rows(keeper) if is_kept => keeper(row, value),
            Keep::Values(values) if is_kept => values.push(value),
            Keep::Json(list) if is_kept => list.push(&value),
            _ => {}
        }
    }

    /// Counts whole rows that the checker has not seen.
    pub fn add_rows(&mut self, count: usize) {
        self.has_whole |= count > 0;
        if matches!(self.keep, Keep::Values(_)) {
            self.checker.values += count * (1 + self.reader.wanted.columns.len());
        }
    }
}
