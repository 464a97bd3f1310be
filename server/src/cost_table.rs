//! Specs side by side, against one filestore.

mod column;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;

use analysis::hir::Name;
use analysis::text::count;
use anstyle::{AnsiColor, Style};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::units::UNCHECKED;
pub use column::{Amount, Column, Model};

const WIDTH: usize = 80;
const MAX_BAR: usize = 32;
const MAX_ROWS: usize = 60;
const GAP: usize = 2;
const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const COLOURS: [AnsiColor; 4] =
    [AnsiColor::Blue, AnsiColor::Green, AnsiColor::Yellow, AnsiColor::Magenta];

#[derive(Default)]
struct Cell {
    text: String,
    style: Style,
    is_right: bool,
    /// It follows the cell before it after one space.
    is_attached: bool,
}

impl Cell {
    fn left(text: impl Into<String>, style: Style) -> Cell {
        Cell { text: text.into(), style, ..Cell::default() }
    }

    fn right(text: impl Into<String>, style: Style) -> Cell {
        Cell { is_right: true, ..Cell::left(text, style) }
    }

    fn nothing() -> Cell {
        Cell::right("·", DIM)
    }

    /// A bar in the colour of the spec with this index. Anything above zero shows.
    fn bar(amount: f64, most: f64, width: usize, spec: usize) -> Cell {
        let eighths = if amount > 0.0 {
            (amount / most * 8.0 * width as f64).round().max(1.0) as usize
        } else {
            0
        };
        let text = "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
        Cell::left(text, COLOURS[spec % COLOURS.len()].on_default())
    }

    fn width(&self) -> usize {
        self.text.chars().count()
    }
}

/// `shown` spells a path.
pub fn print(
    specs: &[&Column],
    model: Model,
    root: &Path,
    shown: &dyn Fn(&Path) -> String,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "What each spec loads from {BOLD}{}{BOLD:#}\n", shown(root))?;
    write_grid(&totals(specs, model), out)?;
    let (details, left_out) =
        if model == Model::Names { (names(specs, shown), 0) } else { fields(specs, model) };
    if details.len() > 1 {
        writeln!(out)?;
        write_grid(&details, out)?;
    }
    if left_out > 0 {
        writeln!(
            out,
            "{DIM}{}; --format json has them all{DIM:#}",
            count(left_out as u64, "more field", "more fields")
        )?;
    }
    if specs.iter().any(|spec| !spec.total.is_exact) {
        writeln!(out, "\n≥ marks a lower bound. Something was left out: {UNCHECKED}.")?;
    }
    Ok(())
}

fn totals(specs: &[&Column], model: Model) -> Vec<Vec<Cell>> {
    let columns =
        &[Model::Files, Model::Bytes, Model::Time][..if model == Model::Time { 3 } else { 2 }];
    let most = specs.iter().map(|spec| spec.total.number(model)).fold(0.0, f64::max);
    let is_comparable = specs.len() > 1 && most > 0.0;
    let heading = std::iter::once(Cell::left("spec", DIM))
        .chain(columns.iter().map(|it| Cell::right(it.noun(), DIM)));
    let row = |(index, spec): (usize, &&Column)| {
        let mut row = vec![Cell::left(&spec.name, BOLD)];
        row.extend(
            columns.iter().map(|&column| Cell::right(spec.total.text(column), Style::new())),
        );
        if is_comparable {
            let amount = spec.total.number(model);
            row.extend([
                Cell::right(percentage(amount / most), Style::new()),
                Cell::bar(amount, most, MAX_BAR, index),
            ]);
        }
        row
    };
    let share = is_comparable
        .then(|| [Cell::right("share", DIM), Cell::left(format!("by {}", model.noun()), DIM)]);
    std::iter::once(heading.chain(share.into_iter().flatten()).collect())
        .chain(specs.iter().enumerate().map(row))
        .collect()
}

fn percentage(share: f64) -> String {
    match share * 100.0 {
        0.0 => "0%".into(),
        ..0.05 => "<0.1%".into(),
        percent @ ..9.95 => format!("{percent:.1}%"),
        percent => format!("{percent:.0}%"),
    }
}

/// A row for each field that some spec loads, and how many rows there was no room for.
fn fields(specs: &[&Column], model: Model) -> (Vec<Vec<Cell>>, usize) {
    let is_loaded = |amount: &Amount| amount.number(model) > 0.0 || !amount.is_exact;
    let amounts: Vec<FxHashMap<&[Name], Amount>> = specs
        .iter()
        .map(|spec| {
            spec.fields
                .iter()
                .filter(|it| is_loaded(&it.1))
                .map(|(path, it)| (&path[..], *it))
                .collect()
        })
        .collect();
    let mut paths = field_paths(specs);
    paths.retain(|path| amounts.iter().any(|amounts| amounts.contains_key(path)));
    let left_out = keep_shallowest(&mut paths);
    let all = || amounts.iter().flat_map(FxHashMap::values);
    let most = all().map(|amount| amount.number(model)).fold(0.0, f64::max);
    let label = |path: &[Name]| format!("{}{}", "  ".repeat(path.len() - 1), path[path.len() - 1]);

    let title = "field";
    let label_width = paths.iter().map(|path| label(path).len()).fold(title.len(), usize::max);
    let number_width = all().map(|amount| amount.text(model).chars().count()).max().unwrap_or(0);
    let numbers: usize = specs.iter().map(|spec| GAP + number_width.max(spec.name.len()) + 1).sum();
    let bar_width = (WIDTH.saturating_sub(label_width + numbers) / specs.len()).clamp(4, MAX_BAR);

    let names = specs.iter().flat_map(|spec| [Cell::right(&spec.name, BOLD), Cell::default()]);
    let mut rows = vec![std::iter::once(Cell::left(title, DIM)).chain(names).collect()];
    for path in paths {
        let cells =
            amounts.iter().enumerate().flat_map(|(index, amounts)| match amounts.get(path) {
                Some(amount) => {
                    let bar = Cell::bar(amount.number(model), most, bar_width, index);
                    [
                        Cell::right(amount.text(model), Style::new()),
                        Cell { is_attached: true, ..bar },
                    ]
                }
                None => [Cell::nothing(), Cell::default()],
            });
        rows.push(std::iter::once(Cell::left(label(path), Style::new())).chain(cells).collect());
    }
    (rows, left_out)
}

/// The fields of all specs, each under its parent.
fn field_paths<'m>(specs: &[&'m Column]) -> Vec<&'m [Name]> {
    let mut seen = FxHashSet::default();
    let all = specs.iter().flat_map(|spec| &spec.fields).map(|(path, _)| &path[..]);
    let mut paths: Vec<&[Name]> = all.filter(|path| seen.insert(*path)).collect();
    let ranks: FxHashMap<&[Name], usize> = paths.iter().copied().zip(0..).collect();
    paths.sort_by_cached_key(|path| {
        (1..=path.len()).map(|depth| ranks.get(&path[..depth])).collect::<Vec<_>>()
    });
    paths
}

/// Drops the deepest levels until the rest fits, and says how many paths went.
fn keep_shallowest(paths: &mut Vec<&[Name]>) -> usize {
    let mut depths: Vec<usize> = paths.iter().map(|path| path.len()).collect();
    depths.sort_unstable();
    if let Some(&too_deep) = depths.get(MAX_ROWS) {
        paths.retain(|path| path.len() < too_deep.max(2));
        paths.truncate(MAX_ROWS);
    }
    depths.len() - paths.len()
}

/// A row for each path, with how often each spec loads it.
fn names(specs: &[&Column], shown: &dyn Fn(&Path) -> String) -> Vec<Vec<Cell>> {
    let heading =
        specs.iter().map(|spec| Cell::right(&spec.name, BOLD)).chain([Cell::left("path", DIM)]);
    let paths: BTreeSet<_> = specs.iter().flat_map(|spec| spec.names.0.keys()).collect();
    let rows = paths.into_iter().map(|path| {
        let times = specs.iter().map(|spec| spec.names.0.get(path));
        let cells = times.map(|times| {
            times.map_or_else(Cell::nothing, |it| Cell::right(it.to_string(), Style::new()))
        });
        cells.chain([Cell::left(shown(path), Style::new())]).collect()
    });
    std::iter::once(heading.collect()).chain(rows).collect()
}

fn write_grid(rows: &[Vec<Cell>], out: &mut dyn Write) -> io::Result<()> {
    let columns = (0..rows[0].len()).map(|index| {
        let cells = || rows.iter().filter_map(|row| row.get(index));
        let gap = if index == 0 {
            0
        } else if cells().any(|cell| cell.is_attached) {
            1
        } else {
            GAP
        };
        (gap, cells().map(Cell::width).max().unwrap_or(0))
    });
    let columns: Vec<(usize, usize)> = columns.collect();
    for row in rows {
        // Spaces are written only when something follows them.
        let mut spaces = 0;
        for (cell @ Cell { text, style, .. }, (gap, width)) in row.iter().zip(&columns) {
            let padding = width - cell.width();
            spaces += gap + if cell.is_right { padding } else { 0 };
            if !text.is_empty() {
                write!(out, "{}{style}{text}{style:#}", " ".repeat(std::mem::take(&mut spaces)))?;
            }
            spaces += if cell.is_right { 0 } else { padding };
        }
        writeln!(out)?;
    }
    Ok(())
}
