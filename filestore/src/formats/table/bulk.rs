//! Sends the body of a table down the [`Lane`] in stretches, and puts the results in order.

use std::cell::Cell;

use super::body::{Body, Keep};
use super::lane::{Lane, Stretch, Task};
use super::rows::{MAX_ROW_BYTES, Rows};
use super::scan::{Extent, Row};
use crate::pool;

/// Reads as many rows as it can. Those that are left start with one that needs a closer look.
pub fn read(lane: &Lane, body: &mut Body, rows: &mut Rows) {
    let (is_stopped, is_stuck) = (body.reader.cx.evaluator.is_stopped, Cell::new(false));
    // The start of a row whose quotes hold a line end, and which a stretch has ended in.
    let (mut rest, mut rest_line) = (String::new(), 0);
    let fill = |stretch: &mut Stretch| {
        if is_stuck.get() || is_stopped() {
            return false;
        }
        rows.take_lines(&mut stretch.text).map(|line| stretch.line = line).is_some()
    };
    let take = |stretch: &mut Stretch| {
        if rest.len() > MAX_ROW_BYTES / 8 {
            is_stuck.set(true);
            return rest.push_str(&stretch.text);
        }
        if !rest.is_empty() {
            stretch.text.insert_str(0, &rest);
            stretch.line = rest_line;
            lane.work(stretch);
        }
        finish(body, stretch);
        stretch.text[stretch.end.0..].clone_into(&mut rest);
        rest_line = stretch.end.1;
    };
    pool::in_order(fill, |stretch| lane.work(stretch), take);
    if !rest.is_empty() {
        rows.put_back(&rest, rest_line);
    }
}

/// Does what the lane has left to do, in the order of the rows.
fn finish(body: &mut Body, stretch: &mut Stretch) {
    let Stretch { text, json, values, notes, .. } = stretch;
    let mut row = Row::default();
    let mut check = |body: &mut Body, start, line, is_kept| {
        body.layout.dialect.scan(text, start, Extent::Partial, &mut row);
        row.line = line;
        body.row(text, &row, is_kept);
        (row.next, line + row.inner_lines + 1)
    };
    let (total, mut values, mut given) = (json.len() + values.len(), values.drain(..), 0);
    let mut give = |body: &mut Body, until: usize| {
        match &mut *body.keep {
            Keep::Json(list) => list.push_items(&json[given..until]),
            Keep::Values(all) => all.extend(values.by_ref().take(until - given)),
            Keep::Nothing | Keep::Rows(_) => {}
        }
        given = until;
    };
    // With both decimal marks about, any number may be ambiguous.
    let mut ambiguous = body.marks.is_mixed.then_some((0, stretch.line));
    for notes in notes.chunk_by(|a, b| a.start == b.start) {
        let (start, line) = (notes[0].start, notes[0].line);
        if ambiguous.is_some() {
            break;
        }
        if let Task::Check { after } = notes[0].task {
            give(body, after);
            ambiguous = Some(check(body, start, line, true)).filter(|_| body.marks.is_mixed);
            continue;
        }
        let digests = notes.iter().filter_map(|note| match note.task {
            Task::Compare(digest) => Some(digest),
            Task::Check { .. } => None,
        });
        if !body.checker.note_uniques(digests, line) {
            check(body, start, line, false);
        }
    }
    if ambiguous.is_none() {
        give(body, total);
    }
    while let Some((start, line)) = ambiguous.filter(|next| next.0 < stretch.end.0) {
        ambiguous = Some(check(body, start, line, true));
    }
    body.add_rows(stretch.rows);
}
