//! Finds a table's header among its first lines, and the type's columns in it.

use std::borrow::Cow;

use analysis::text::{closest, list};
use rustc_hash::FxHashMap;

use super::columns::Wanted;
use super::layout::{Head, Layout, Remark};
use super::number;
use super::scan::{Dialect, Extent, MAX_COLUMNS, Quoting, Row};
use crate::text::{printable, quoted};

/// How many lines are searched for a header in which every name is misspelt.
const NEAR_LINES: usize = 10;

/// A row that may be the header.
struct Candidate {
    dialect: Dialect,
    row: Row,
    /// How many of the type's columns it names.
    matched: usize,
    has_all_required: bool,
    /// How many of its cells are not empty.
    filled: usize,
}

pub fn find(wanted: &Wanted, head: Head) -> Layout {
    let own = wanted.dialect(head.separators(wanted)[0]);
    let Some(Candidate { mut dialect, row, .. }) =
        first_line(wanted, head).or_else(|| best(wanted, head)).or_else(|| nearest(wanted, head))
    else {
        return unrecognised(wanted, head, own);
    };
    dialect.is_padded = dialect.has_padding(head.text, &row);
    below(wanted, head, dialect, row)
}

fn trimmed(name: &str) -> &str {
    name.trim_matches(|char: char| char.is_whitespace() || char == '\u{FEFF}')
}

fn folded(name: &str) -> String {
    trimmed(name).to_lowercase()
}

fn names<'t>(head: Head<'t>, dialect: Dialect, row: &Row) -> Vec<Cow<'t, str>> {
    row.cells.iter().map(|cell| dialect.text(head.text, cell)).collect()
}

fn shown<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let shown = |name: S| quoted(name.as_ref().as_bytes()).trim_matches('`').to_owned();
    list(names.into_iter().filter(|name| !name.as_ref().is_empty()).map(shown), "and")
}

/// With `strict` no other line can be the header, so the search serves only to word an error.
fn first_line(wanted: &Wanted, head: Head) -> Option<Candidate> {
    let dialect = wanted.options.strict.then(|| wanted.dialect(wanted.separator()))?;
    let row = head.rows(dialect).next().filter(|row| !dialect.is_blank(head.text, row))?;
    let names = names(head, dialect, &row);
    let is_named = |key| names.iter().any(|name| name == key);
    let has_all_required = wanted.columns.iter().all(|it| it.is_optional || is_named(it.key));
    has_all_required.then_some(Candidate { dialect, row, matched: 0, has_all_required, filled: 0 })
}

/// The row that names the most columns.
fn best(wanted: &Wanted, head: Head) -> Option<Candidate> {
    let mut keys = FxHashMap::<String, Vec<usize>>::default();
    for (at, column) in wanted.columns.iter().enumerate() {
        keys.entry(folded(column.key)).or_default().push(at);
    }
    let required = wanted.columns.iter().filter(|column| !column.is_optional).count();
    let mut best: Option<Candidate> = None;
    for dialect in head.separators(wanted).into_iter().map(|it| wanted.dialect(it)) {
        let mut last_blank = 0;
        for row in head.rows(dialect) {
            if dialect.is_blank(head.text, &row) {
                last_blank = row.line;
                continue;
            }
            let names = names(head, dialect, &row);
            let found = names.iter().filter_map(|name| keys.get(&folded(name))).flatten();
            let mut found: Vec<usize> = found.copied().collect();
            found.sort_unstable();
            found.dedup();
            let optional = found.iter().filter(|&&at| wanted.columns[at].is_optional).count();
            let next = Candidate {
                dialect,
                row,
                matched: found.len(),
                has_all_required: found.len() - optional == required,
                filled: names.iter().filter(|name| !trimmed(name).is_empty()).count(),
            };
            if next.matched > 0 && best.as_ref().is_none_or(|best| next.beats(best, last_blank)) {
                if next.matched == wanted.columns.len() && next.filled > 1 {
                    return Some(next);
                }
                best = Some(next);
            }
        }
    }
    best
}

impl Candidate {
    /// A title may hold a column's name, and so may a row below the header.
    fn beats(&self, best: &Candidate, last_blank: usize) -> bool {
        let is_same_dialect = self.dialect == best.dialect;
        let may_be_title = !best.has_all_required
            || self.row.line <= best.row.line
            || best.filled == 1
            || is_same_dialect && (best.filled < self.filled || last_blank > best.row.line);
        let rank = |it: &Candidate| (it.matched, is_same_dialect && it.filled > 1);
        may_be_title && rank(self) > rank(best)
    }
}

/// A row with near misses, in a table that names none of the columns.
fn nearest(wanted: &Wanted, head: Head) -> Option<Candidate> {
    let required = || wanted.columns.iter().filter(|column| !column.is_optional);
    head.separators(wanted).into_iter().map(|it| wanted.dialect(it)).find_map(|dialect| {
        let row = head.rows(dialect).take(NEAR_LINES).find(|row| {
            let names = names(head, dialect, row);
            required().all(|it| closest(it.key, names.iter().map(|name| trimmed(name))).is_some())
        });
        let row = row.filter(|_| required().next().is_some())?;
        Some(Candidate { dialect, row, matched: 0, has_all_required: false, filled: 0 })
    })
}

/// No row names a column. If none is required, the table is as well read as any other.
fn unrecognised(wanted: &Wanted, head: Head, own: Dialect) -> Layout {
    let first = |dialect: Dialect| {
        let mut rows = head.rows(dialect).filter(|row| !dialect.is_blank(head.text, row));
        let first = rows.next()?;
        let is_title = |row: &Row| {
            let names = names(head, dialect, row);
            names.iter().filter(|name| !trimmed(name).is_empty()).count() < 2
        };
        let wide = is_title(&first).then(|| rows.take(NEAR_LINES).find(|row| !is_title(row)));
        Some((dialect, wide.flatten().filter(|_| dialect == own).unwrap_or(first)))
    };
    let allowed = head.separators(wanted).into_iter().filter(|&it| head.allows(wanted, it));
    let firsts = allowed.filter_map(|it| first(wanted.dialect(it)));
    let first = firsts.min_by_key(|(_, row)| (row.line, usize::MAX - row.width));
    let required: Vec<&str> =
        wanted.columns.iter().filter(|it| !it.is_optional).map(|it| it.key).collect();
    let mut layout = Layout::empty(wanted, own);
    let expected = match required[..] {
        [] => "expected a header".into(),
        [_] => format!("expected a header with the column {}", shown(&required)),
        _ => format!("expected a header with the columns {}", shown(&required)),
    };
    match first {
        Some((dialect, row)) if required.is_empty() => return below(wanted, head, dialect, row),
        Some((dialect, row)) => {
            let names = names(head, dialect, &row);
            let hint = match names.iter().any(|name| number::numeral(name.trim()).is_some()) {
                true => "; if the table has none, say `header = false`",
                false => "",
            };
            layout.remark(row.range.start, format!("{expected}, found {}{hint}", shown(names)));
        }
        None if head.extent == Extent::Whole => {
            layout.remark(0, format!("{expected}, but the file is empty"));
        }
        None => layout.remark(0, format!("{expected}, but the file's first lines hold no row")),
    }
    layout
}

/// The layout of the table whose header is `row`.
fn below(wanted: &Wanted, head: Head, dialect: Dialect, row: Row) -> Layout {
    let names = names(head, dialect, &row);
    let named = names.iter().rposition(|name| !trimmed(name).is_empty()).map_or(0, |at| at + 1);
    let least = if wanted.options.strict || row.width > MAX_COLUMNS { row.width } else { named };
    let mut layout = Layout {
        body: Some((row.next, row.line + row.inner_lines + 1)),
        widths: least..=row.width,
        ..Layout::empty(wanted, dialect)
    };
    for cell in &row.cells {
        if let Quoting::Broken(how) = cell.quoting {
            layout.remark(cell.range.start, how.message());
        }
    }
    let is_claimed = place_columns(wanted, &names, &row, &mut layout);
    let mut spare: Vec<usize> = (0..names.len()).filter(|&at| !is_claimed[at]).collect();
    report_missing(wanted, &names, &row, &mut spare, &mut layout);
    if wanted.is_closed {
        report_unexpected(wanted, &names, &row, &spare, &mut layout);
    }
    check_titles(wanted, head, &row, &mut layout);
    Layout { header: Some(row), ..layout }
}

/// Gives each column the header that spells it most exactly, and says which headers are taken.
fn place_columns(wanted: &Wanted, names: &[Cow<str>], row: &Row, layout: &mut Layout) -> Vec<bool> {
    let spellings: [fn(&str) -> String; 3] = [str::to_owned, |it| trimmed(it).into(), folded];
    let mut is_claimed = vec![false; names.len()];
    for (looseness, spelling) in spellings.into_iter().enumerate() {
        let mut headers = FxHashMap::<String, Vec<usize>>::default();
        for (at, name) in names.iter().enumerate().filter(|(at, _)| !is_claimed[*at]) {
            headers.entry(spelling(name)).or_default().push(at);
        }
        for (index, column) in wanted.columns.iter().enumerate() {
            let found =
                headers.get(&spelling(column.key)).filter(|_| layout.places[index].is_none());
            let Some(found @ [first, ..]) = found.map(Vec::as_slice) else { continue };
            let (key, name) = (quoted(column.key.as_bytes()), quoted(names[*first].as_bytes()));
            let problem = match *found {
                [_, second, ..] => {
                    let both = format!("columns {} and {} are both", first + 1, second + 1);
                    Some((second, format!("{both} {key}: rename or remove one")))
                }
                _ if is_claimed[*first] => {
                    Some((*first, format!("{name} may be {key}, or another column of the type")))
                }
                _ if looseness > 0 && wanted.options.strict => {
                    Some((*first, format!("`strict` asks for the header {key}, found {name}")))
                }
                _ => None,
            };
            layout.remarks.extend(problem.map(|(at, message)| Remark {
                offset: row.cells[at].range.start,
                message,
                column: Some(index),
            }));
            layout.places[index] = Some(*first);
            found.iter().for_each(|&at| is_claimed[at] = true);
        }
        if layout.places.iter().all(Option::is_some) {
            break;
        }
    }
    is_claimed
}

/// A header that is named as a near miss is no longer `spare`.
fn report_missing(
    wanted: &Wanted,
    names: &[Cow<str>],
    row: &Row,
    spare: &mut Vec<usize>,
    layout: &mut Layout,
) {
    for (index, column) in wanted.columns.iter().enumerate() {
        if column.is_optional || layout.places[index].is_some() {
            continue;
        }
        let near = closest(column.key, spare.iter().map(|&at| trimmed(&names[at])));
        let near = near.and_then(|near| spare.iter().position(|&at| trimmed(&names[at]) == near));
        let missing = format!("there is no column {}", quoted(column.key.as_bytes()));
        let (offset, message) = match near.map(|it| spare.remove(it)) {
            Some(at) => {
                let name = quoted(names[at].as_bytes());
                (row.cells[at].range.start, format!("{missing}; is {name} meant to be it?"))
            }
            None => (row.range.start, format!("{missing}; the header has {}", shown(names))),
        };
        layout.remarks.push(Remark { offset, message, column: Some(index) });
    }
}

fn report_unexpected(
    wanted: &Wanted,
    names: &[Cow<str>],
    row: &Row,
    spare: &[usize],
    layout: &mut Layout,
) {
    let absent = wanted.columns.iter().zip(&layout.places).filter(|(_, place)| place.is_none());
    let absent: Vec<&str> = absent.map(|(column, _)| column.key).collect();
    for &at in spare {
        let name = trimmed(&names[at]);
        if name.is_empty() {
            layout.nameless.push(at);
            continue;
        }
        let near = closest(name, &absent)
            .map(|it| format!("; did you mean `{}`?", printable(it.as_bytes())));
        let message =
            format!("unexpected column {}{}", quoted(name.as_bytes()), near.unwrap_or_default());
        layout.remark(row.cells[at].range.start, message);
    }
}

/// What stands above the header is not read, so it must not be rows, as after `sort`. The file alone
/// says what a row looks like: if the type did, a wider one could reject a title that was fine.
fn check_titles(wanted: &Wanted, head: Head, header: &Row, layout: &mut Layout) {
    let dialect = layout.dialect;
    if header.line > 1 && wanted.options.strict {
        return layout.remark(0, "`strict` allows nothing above the header");
    }
    let above: Vec<Row> = head.rows(dialect).take_while(|row| row.line < header.line).collect();
    let Some(nearest) = above.last() else { return };
    let numbers = number_columns(head, dialect, header, nearest);
    let is_like_row = |row: &&Row| {
        let cells = names(head, dialect, row);
        let filled = cells.iter().filter(|cell| !trimmed(cell).is_empty()).count();
        let may_be_number =
            |&at: &usize| cells.get(at).is_none_or(|it| is_number(it) != Some(false));
        layout.widths.contains(&row.width)
            && numbers.iter().all(may_be_number)
            && (filled > 1 || filled == 1 && !numbers.is_empty() && header.width == 1)
    };
    let rows: Vec<&Row> = above.iter().rev().take_while(is_like_row).collect();
    let has_number = |row: &&Row| {
        let cells = names(head, dialect, row);
        numbers.iter().any(|&at| cells.get(at).is_some_and(|it| is_number(it) == Some(true)))
    };
    let is_sure = rows.iter().any(has_number) || rows.len() > 1 || header.width > 2;
    if let Some(first) = rows.last().filter(|_| is_sure) {
        let message = format!(
            "this looks like a row, but the header is on line {}: move it, or put a blank line after it if it is a title",
            header.line
        );
        layout.remark(first.range.start, message);
    }
}

/// `None` for a cell that stands for no value.
fn is_number(cell: &str) -> Option<bool> {
    let cell = cell.trim();
    (!cell.is_empty() && !number::is_usual_marker(cell)).then(|| number::numeral(cell).is_some())
}

/// The columns that have numbers and nothing else in the first rows below the header, or if there
/// are none, in the row above it.
fn number_columns(head: Head, dialect: Dialect, header: &Row, above: &Row) -> Vec<usize> {
    let below = head.rows(dialect).filter(|row| row.line > header.line);
    let below = below.filter(|row| !dialect.is_blank(head.text, row)).take(NEAR_LINES);
    let mut rows: Vec<_> = below.map(|row| names(head, dialect, &row)).collect();
    rows.extend(rows.is_empty().then(|| names(head, dialect, above)));
    let has_numbers = |&at: &usize| {
        let mut cells = rows.iter().filter_map(|row| is_number(row.get(at)?));
        cells.next() == Some(true) && cells.all(|it| it)
    };
    (0..header.cells.len()).filter(has_numbers).collect()
}
