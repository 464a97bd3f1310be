//! Spells one value as a cell, in the style of the cell that it replaces or stands below.

use std::borrow::Cow;

use super::columns::{Column, Sort, Wanted};
use super::number;
use super::scan::{Cell, Dialect};
use crate::decode::Encoding;
use crate::formats::number::spell;
use crate::text::quoted;
use crate::value::compare::describe;
use crate::value::{Misfit, Value};

/// How a table writes its cells.
pub struct Style<'s> {
    pub wanted: &'s Wanted<'s>,
    pub dialect: Dialect,
    pub encoding: Encoding,
    pub decimal_mark: u8,
    /// For each column, how it writes `None`, and the last value that it has.
    pub absences: Vec<Option<String>>,
    pub examples: Vec<String>,
}

/// A cell to take the style from.
#[derive(Clone, Default)]
pub struct Model<'t> {
    text: Cow<'t, str>,
    /// The spaces before and after it that are no part of its value.
    padding: (&'t str, &'t str),
    /// It has quotes that it does not need.
    pub likes_quotes: bool,
}

impl Style<'_> {
    pub fn model<'t>(&self, text: &'t str, cell: &Cell) -> Model<'t> {
        let (bare, value) = (self.dialect.bare(text, cell), self.dialect.text(text, cell));
        let mut padding = (&text[cell.range.start..bare.start], &text[bare.end..cell.range.end]);
        if bare.is_empty() {
            padding = (padding.0.get(..1).unwrap_or_default(), "");
        }
        let likes_quotes = cell.is_quoted() && !self.dialect.needs_quotes(&value);
        Model { text: value, padding, likes_quotes }
    }

    /// The cell for `value` in the type's column `index`, and a warning if it deserves one.
    pub fn cell(
        &self,
        index: usize,
        value: &Value,
        model: &Model,
    ) -> Result<(String, Option<Misfit>), Misfit> {
        let column = &self.wanted.columns[index];
        let Some((scalar, is_optional)) = scalar(value) else {
            return Ok((self.dress(self.absence(index), model), None));
        };
        let is_apt = !self.wanted.is_missing(column, &model.text);
        let example = if is_apt { model.text.trim() } else { self.examples[index].trim() };
        let text = self.text(scalar, example)?;
        self.encoding.encode(&text).map_err(|it| Misfit::new(it.to_string()))?;
        if is_optional && self.wanted.is_missing(column, &text) {
            let what =
                if text.is_empty() { "an empty string".into() } else { quoted(text.as_bytes()) };
            let why = "in a table it stands for no value, with or without quotes";
            return Err(Misfit::new(format!("{what} would load back as `null`: {why}")));
        }
        let warning = (matches!(scalar, Value::String(_)) && is_formula(&text)).then(|| {
            Misfit::new(format!("a spreadsheet would run {} as a formula", quoted(text.as_bytes())))
        });
        Ok((self.dress(&text, &model.around(column)), warning))
    }

    /// As its column does, or else the table, or else as the spec suggests.
    fn absence(&self, index: usize) -> &str {
        let seen = self.absences[index].iter().chain(self.absences.iter().flatten());
        let markers = self.wanted.options.missing.iter().map(|marker| marker.as_str());
        seen.map(String::as_str).chain(markers).next().unwrap_or_default()
    }

    fn text<'v>(&self, scalar: &'v Value, example: &str) -> Result<Cow<'v, str>, Misfit> {
        let numeral = number::numeral(example);
        let model = if numeral.is_some() { example.replacen(',', ".", 1) } else { String::new() };
        Ok(match scalar {
            Value::Unit => "".into(),
            Value::String(bytes) => str::from_utf8(bytes)
                .map_err(|_| {
                    Misfit::new(format!("{} is not text: it is not UTF-8", quoted(bytes)))
                })?
                .into(),
            Value::Bool(truth) => truth_like(example)[usize::from(*truth)].into(),
            Value::Int(number) if i64::try_from(*number).is_err() => {
                return Err(Misfit::new(format!("{number} does not fit in 64 bits")));
            }
            Value::Int(_) => {
                spell(scalar, if number::is_int(&model) { &model } else { "" })?.into()
            }
            Value::Float(number) if !number.is_finite() => number.to_string().into(),
            Value::Float(_) => {
                let has_commas = self.wanted.has_decimal_commas(self.dialect);
                let own = numeral.and_then(|it| it.mark).filter(|_| has_commas);
                match own.unwrap_or(self.decimal_mark) {
                    b',' => spell(scalar, &model)?.replacen('.', ",", 1).into(),
                    _ => spell(scalar, &model)?.into(),
                }
            }
            _ => return Err(Misfit::new(format!("a cell cannot hold {}", describe(scalar)))),
        })
    }

    /// With the quotes that `text` needs or `model` likes, and its padding.
    pub fn dress(&self, text: &str, model: &Model) -> String {
        let (left, right) = model.padding;
        if model.likes_quotes || self.dialect.needs_quotes(text) {
            format!("{left}{}{right}", in_quotes(text))
        } else if self.dialect.is_padded
            || model.text.starts_with(left) && model.text.ends_with(right)
        {
            format!("{left}{text}{right}")
        } else {
            // Spaces that stood outside quotes would now be part of the value.
            text.into()
        }
    }
}

impl Model<'_> {
    /// For the cell of a new column or of a first row, which has only the layout of the header's.
    pub fn without_text(self) -> Self {
        Model { text: "".into(), ..self }
    }

    /// Spaces around a number are padding in any dialect.
    fn around(&self, column: &Column) -> Model<'_> {
        let text = &*self.text;
        let is_spaced = matches!(column.sort, Sort::Int | Sort::Float)
            && !self.likes_quotes
            && self.padding == ("", "")
            && number::numeral(text.trim_matches(' ')).is_some();
        let spaces = (
            &text[..text.len() - text.trim_start_matches(' ').len()],
            &text[text.trim_end_matches(' ').len()..],
        );
        let padding = if is_spaced { spaces } else { self.padding };
        Model { text: text.into(), padding, likes_quotes: self.likes_quotes }
    }
}

pub fn in_quotes(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// What is under the options and constructors, and whether an option is among them.
pub fn scalar(mut value: &Value) -> Option<(&Value, bool)> {
    let mut is_optional = false;
    loop {
        value = match value {
            Value::Option(inner) => {
                is_optional = true;
                inner.as_deref()?
            }
            Value::Variant(_, argument) => argument,
            _ => return Some((value, is_optional)),
        };
    }
}

fn truth_like(example: &str) -> [&'static str; 2] {
    let spellings = [["FALSE", "TRUE"], ["False", "True"], ["0", "1"]];
    spellings.into_iter().find(|pair| pair.contains(&example)).unwrap_or(["false", "true"])
}

/// Quotes do not keep a spreadsheet from running these. A lone sign and a number are harmless.
fn is_formula(text: &str) -> bool {
    let text = text.trim_start();
    text.len() > 1 && text.starts_with(['=', '+', '-', '@']) && number::numeral(text).is_none()
}
