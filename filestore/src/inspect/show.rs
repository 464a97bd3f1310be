//! Values as short, printable text.

use analysis::text::{count, grouped};
use syntax::with_stack;

use crate::eval::Val;
use crate::text::{printable, printable_path};

/// How many characters a line has at most.
pub const WIDTH: usize = 80;
/// How many rows or lines a block has, and how many keys.
pub const ROWS: usize = 5;
const KEYS: usize = 10;
const CELL_WIDTH: usize = 24;
/// A record with no more fields shows them all.
const NARROW: usize = 5;

/// In the notation of expressions.
pub fn line(value: &Val, width: usize) -> String {
    let mut line = Line { text: String::new(), room: width + 1 };
    line.value(value);
    cut(&line.text, width)
}

pub fn cut(text: &str, width: usize) -> String {
    match text.char_indices().nth(width) {
        Some(_) => text.chars().take(width - 1).chain(['…']).collect(),
        None => text.into(),
    }
}

/// No more of `bytes` is looked at than can be shown.
pub fn text(bytes: &[u8], width: usize) -> String {
    cut(&printable(&bytes[..bytes.len().min(4 * width + 4)]), width)
}

/// Without their ends. `None` for bytes that are no text.
pub fn lines(bytes: &[u8]) -> Option<impl Iterator<Item = &[u8]>> {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
    let bare = lines.map(|it| it.strip_suffix(b"\n").unwrap_or(it));
    let is_text = !bytes[..bytes.len().min(1024)].contains(&0);
    is_text.then(|| bare.map(|it| it.strip_suffix(b"\r").unwrap_or(it)))
}

/// What an option holds.
pub fn bare(mut value: &Val) -> &Val {
    while let (Val::Variant(_, Some(inner)), true) = (value, value.is_option()) {
        value = &inner[0];
    }
    value
}

/// The first rows, keys or lines. With `is_cut`, the value is only that of the start of its file.
pub fn block(value: &Val, is_cut: bool) -> String {
    let (mut shown, total, noun) = match bare(value) {
        Val::List(items) if let Some(table) = table(items.iter().take(ROWS).collect()) => {
            (table, items.iter().count() + 1, ("row", "rows"))
        }
        Val::List(items) if is_cut || line(value, WIDTH).ends_with('…') => {
            let rows = items.iter().take(ROWS).map(|it| line(it, WIDTH));
            (rows.collect(), items.iter().count(), ("item", "items"))
        }
        Val::Record(names, values) if !names.is_empty() => {
            let keys = names.iter().map(|it| it.to_string()).zip(values.iter());
            (pairs(keys), names.len(), ("key", "keys"))
        }
        Val::Map(map) if map.iter().any(|it| !matches!(it.1, Val::Unit)) => {
            let keys = map.iter().map(|(key, value)| (line(key, CELL_WIDTH), value));
            (pairs(keys), map.len(), ("key", "keys"))
        }
        Val::Str(bytes) if bytes.contains(&b'\n') && lines(bytes).is_some() => {
            let all = || lines(bytes).into_iter().flatten();
            let first = all().take(ROWS).map(|it| text(it, WIDTH).replace("\\t", "\t"));
            (first.collect(), all().count(), ("line", "lines"))
        }
        _ => return line(value, WIDTH),
    };
    match total - shown.len() {
        _ if is_cut => shown.push("…".into()),
        0 => {}
        1 => shown.push(format!("… 1 more {}", noun.0)),
        more => shown.push(format!("… {} more {}", grouped(more as u64), noun.1)),
    }
    shown.join("\n")
}

/// One line for a value whose parts are shown apart.
pub fn summary(value: &Val, is_cut: bool) -> String {
    let counted = |number: usize, one, many| {
        format!("{}{}", if is_cut { "≥ " } else { "" }, count(number as u64, one, many))
    };
    match bare(value) {
        Val::List(items) => match items.iter().next() {
            Some(Val::Record(..)) => counted(items.iter().count(), "row", "rows"),
            _ => counted(items.iter().count(), "item", "items"),
        },
        _ => line(value, WIDTH),
    }
}

fn pairs<'v>(pairs: impl Iterator<Item = (String, &'v Val)>) -> Vec<String> {
    let pairs: Vec<_> = pairs.take(KEYS).collect();
    let width = pairs.iter().map(|it| it.0.chars().count()).max().unwrap_or(0);
    let pair = |(key, value): &(String, &Val)| {
        cut(&format!("{key:width$} = {}", line(value, WIDTH)), WIDTH)
    };
    pairs.iter().map(pair).collect()
}

fn is_none(value: &Val) -> bool {
    matches!(value.as_option(), Ok(None))
}

/// The indices of the fields that are worth their room, and a mark if those are not all. In a wide
/// record, the options that are not there would crowd out the rest.
fn telling(fields: usize, is_none: impl Fn(usize) -> bool) -> (Vec<usize>, Option<&'static str>) {
    let kept =
        Vec::from_iter((0..fields).filter(|&at| fields <= NARROW || !is_none(at)).take(WIDTH));
    let rest = (kept.len() < fields).then_some("…");
    (kept, rest)
}

/// A heading and aligned rows, if these are records.
fn table(rows: Vec<&Val>) -> Option<Vec<String>> {
    let Val::Record(names, _) = rows.first()? else { return None };
    let rows = rows.iter().map(|row| match row {
        Val::Record(_, values) => Some(&values[..]),
        _ => None,
    });
    let rows: Vec<&[Val]> = rows.collect::<Option<_>>()?;
    let is_none = |at: usize| rows.iter().all(|row| row.get(at).is_none_or(is_none));
    let (columns, rest) = telling(names.len(), is_none);
    let heading = columns.iter().map(|&at| names[at].to_string()).chain(rest.map(String::from));
    let mut cells = vec![Vec::from_iter(heading)];
    for row in &rows {
        let values = columns.iter().filter_map(|&at| row.get(at));
        cells.push(values.map(|it| line(bare(it), CELL_WIDTH)).collect());
    }
    let width =
        |at| cells.iter().filter_map(|row| row.get(at)).map(|it: &String| it.chars().count()).max();
    let widths: Vec<usize> = (0..cells[0].len()).filter_map(width).collect();
    let aligned = |row: &Vec<String>| {
        let padded = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}"));
        cut(Vec::from_iter(padded).join("  ").trim_end(), WIDTH)
    };
    Some(cells.iter().map(aligned).collect())
}

/// Takes no more text once it is full, so a huge value costs no more than a small one.
struct Line {
    text: String,
    room: usize,
}

impl Line {
    fn push(&mut self, text: &str) {
        for char in text.chars().take(self.room) {
            self.text.push(char);
            self.room -= 1;
        }
    }

    fn each<T>(
        &mut self,
        [open, between, close]: [&str; 3],
        parts: impl Iterator<Item = T>,
        show: impl Fn(&mut Line, T),
    ) {
        self.push(open);
        for (index, part) in parts.enumerate() {
            if self.room == 0 {
                return;
            }
            self.push(if index == 0 { "" } else { between });
            with_stack(|| show(self, part));
        }
        self.push(close);
    }

    fn value(&mut self, value: &Val) {
        match value {
            Val::Unit => self.push("()"),
            Val::Unknown | Val::Pending => self.push("?"),
            Val::Bool(truth) => self.push(&truth.to_string()),
            Val::Int(number) => self.push(&number.to_string()),
            Val::Large(number) => self.push(&number.to_string()),
            Val::Float(number) => self.push(&format!("{number:?}")),
            Val::Char(byte) => self.push(&format!("'{}'", printable(&[*byte]))),
            Val::Str(bytes) if lines(bytes).is_none() => {
                self.each(["<", " ", ">"], bytes.iter(), |it, byte| it.push(&format!("{byte:02x}")))
            }
            Val::Str(bytes) => self.push(&format!("\"{}\"", text(bytes, self.room + 1))),
            Val::Tuple(parts) => self.each(["(", ", ", ")"], parts.iter(), Line::value),
            Val::List(items) => self.each(["[", "; ", "]"], items.iter(), Line::value),
            Val::Record(names, values) => {
                let (fields, rest) = telling(names.len(), |at| is_none(&values[at]));
                let close = if rest.is_some() { "; … }" } else { " }" };
                self.each(["{ ", "; ", close], fields.into_iter(), |it, at| {
                    it.push(&format!("{} = ", names[at]));
                    it.value(&values[at]);
                })
            }
            Val::Variant(name, None) => self.push(name),
            Val::Variant(name, Some(inner)) => {
                let is_nested = matches!(inner[0], Val::Variant(_, Some(_)));
                self.push(name);
                self.each(
                    if is_nested { [" (", "", ")"] } else { [" ", "", ""] },
                    inner.iter(),
                    Line::value,
                );
            }
            Val::Map(map) => self.each(["{", "; ", "}"], map.iter(), |it, (key, value)| {
                it.value(key);
                if !matches!(value, Val::Unit) {
                    it.push(" → ");
                    it.value(value);
                }
            }),
            Val::Info(info) => self.push(&format!("<info of {}>", printable_path(&info.path))),
            Val::Regex(_) => self.push("<regex>"),
            Val::Function(_) => self.push("<fun>"),
        }
    }
}
