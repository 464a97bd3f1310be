//! Finds the separator and the width of a table without a header.

use analysis::text::count;

use super::columns::{Column, Wanted};
use super::layout::{Head, Layout, Remark, name};
use super::scan::Dialect;

/// How well one separator explains a table without a header.
struct Trial {
    dialect: Dialect,
    /// The most common, or of those the nearest to the type's; or a greater one within the type's,
    /// if the common rows leave out only options.
    width: usize,
    misfits: usize,
}

pub fn find(wanted: &Wanted, head: Head) -> Layout {
    let is_announced = head.announced().is_some() && !wanted.options.strict;
    let skipped = head.rows(wanted.dialect(b',')).next().filter(|_| is_announced);
    let trials = head.separators(wanted).into_iter().filter_map(|separator| {
        trial(wanted, head, wanted.dialect(separator), usize::from(is_announced))
    });
    let mut trials: Vec<Trial> = trials.collect();
    // Another separator than the spec's is only a guess, so it must explain more.
    let rank = |it: &Trial| {
        let is_allowed = head.allows(wanted, it.dialect.separator);
        (it.misfits, !is_allowed, it.width != wanted.columns.len())
    };
    let own = trials.first().map(|it| it.dialect);
    trials.retain(|it| it.width > 1 || Some(it.dialect) == own);
    trials.sort_by_key(rank);
    let dialect = trials.first().map_or(wanted.dialect(wanted.separator()), |it| it.dialect);
    let width = trials.first().map_or(wanted.columns.len().max(1), |it| it.width);
    let mut layout = Layout {
        body: Some(skipped.map_or((0, 1), |row| (row.next, 2))),
        places: (0..wanted.columns.len()).map(|at| (at < width).then_some(at)).collect(),
        widths: width..=width,
        ..Layout::empty(wanted, dialect)
    };
    if let [best, rival, ..] = &trials[..]
        && rank(best) == rank(rival)
        && best.misfits == 0
        && best.width > 1
        && !is_announced
    {
        let [one, other] = [best, rival].map(|it| name(it.dialect.separator));
        layout.remark(
            0,
            format!("{one} or {other} may separate the cells: say which with `separator`"),
        );
    }
    let cells = count(width as u64, "cell", "cells");
    for (at, column) in wanted.columns.iter().enumerate().skip(width) {
        let message =
            format!("expected `{}` in column {}, but the rows have {cells}", column.key, at + 1);
        let remark = Remark { offset: 0, message, column: Some(at) };
        layout.remarks.extend(Some(remark).filter(|_| !column.is_optional));
    }
    if wanted.is_closed && width > wanted.columns.len() {
        let columns = count(wanted.columns.len() as u64, "column", "columns");
        layout.remark(0, format!("expected only {columns}, but the rows have {cells}"));
    }
    layout
}

fn trial(wanted: &Wanted, head: Head, dialect: Dialect, skipped: usize) -> Option<Trial> {
    let rows = head.rows(dialect).skip(skipped).filter(|row| !dialect.is_blank(head.text, row));
    let mut widths: Vec<(usize, usize)> = Vec::new();
    let mut misfits = 0;
    for row in rows {
        match widths.iter_mut().find(|it| it.0 == row.width) {
            Some((_, rows)) => *rows += 1,
            None => widths.push((row.width, 1)),
        }
        let fits = |&(at, column): &(usize, &Column)| match row.cells.get(at) {
            Some(cell) => wanted.may_hold(column, &dialect.text(head.text, cell)),
            None => column.is_optional,
        };
        misfits += wanted.columns.iter().enumerate().filter(|it| !fits(it)).count();
    }
    let all: usize = widths.iter().map(|it| it.1).sum();
    let (width, rows) = widths
        .iter()
        .copied()
        .min_by_key(|&(width, rows)| (all - rows, width.abs_diff(wanted.columns.len())))?;
    let is_short = wanted.columns.iter().skip(width).all(|column| column.is_optional);
    let fuller = widths.iter().map(|it| it.0).filter(|&it| is_short && it <= wanted.columns.len());
    let width = fuller.fold(width, usize::max);
    Some(Trial { dialect, width, misfits: misfits + all - rows })
}
