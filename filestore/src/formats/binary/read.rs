//! Reads files that have a binary layout.
//!
//! After the first error nothing more is known about the file. So that is the only one, a number
//! past the end is zero, and an array whose length depends on the file takes no more items.

use std::io;

use analysis::hir::Facet;
use analysis::layout::{Number, Primitive};
use analysis::text::{count, grouped};
use syntax::with_stack;

use super::source::Source;
use crate::ErrorKind;
use crate::contents::{Contents, Detail, Flaw, Span};
use crate::disk::{Input, Trouble};
use crate::eval::{Code, Env, Val};
use crate::formats::Context;
use crate::program::layout::{Layout, LayoutId, LayoutKind, Length};
use crate::text::quoted;
use crate::value::Step;

/// Layouts can double with each line of their source.
const MAX_FIELDS: u64 = 4_000_000;
/// How many values of one file are held in memory. Unit tests reach a lower limit sooner.
const MAX_VALUES: u64 = if cfg!(test) { 100_000 } else { 16_000_000 };

/// Why reading does not go on.
enum Halt {
    Io(io::Error),
    /// What the file holds cannot be known.
    Abandon,
}

impl From<io::Error> for Halt {
    fn from(error: io::Error) -> Halt {
        Halt::Io(error)
    }
}

type Progress<T = ()> = Result<T, Halt>;

struct Reader<'a> {
    cx: Context<'a>,
    root: &'a Layout,
    source: Source<'a>,
    at: u64,
    /// The way to the value that is being read.
    way: Vec<Step<'a>>,
    /// Those of the values that nothing encloses yet.
    spans: Vec<Span>,
    flaws: Vec<Flaw>,
    values: u64,
}

/// The contents, and how many of the file's bytes the layout takes.
pub fn read(
    cx: Context,
    root: LayoutId,
    input: &dyn Input,
    detail: Detail,
) -> Result<(Contents, u64), Trouble> {
    let (way, spans, flaws, values, at) = Default::default();
    let (source, layout) = (Source::new(input)?, &cx.program.layouts[root]);
    let mut reader = Reader { cx, root: layout, source, at, way, spans, flaws, values };
    let value = match reader.file(root, detail) {
        Err(Halt::Io(error)) => return Err(error.into()),
        outcome => outcome.ok(),
    };
    let contents = Contents {
        span: reader.spans.pop().filter(|_| value.is_some()),
        is_unchecked: value.is_none(),
        value: value.filter(|_| detail > Detail::Errors).unwrap_or(Val::Unknown),
        values: reader.values as usize,
        flaws: reader.flaws,
    };
    Ok((contents, reader.at.min(reader.source.known_length().unwrap_or(u64::MAX))))
}

impl<'a> Reader<'a> {
    fn file(&mut self, root: LayoutId, detail: Detail) -> Progress<Val> {
        if self.root.weight > MAX_FIELDS {
            let why = format!("the layout has more than {}", count(MAX_FIELDS, "field", "fields"));
            return self.past_limit(why);
        }
        let value = self.value(root, &Env::default(), detail)?;
        if !self.root.has_rest && self.flaws.is_empty() && self.source.length()? > self.at {
            self.wrong_size(self.at)?;
        }
        Ok(value)
    }

    /// `env` has the earlier fields of the struct around it.
    fn value(&mut self, node: LayoutId, env: &Env, detail: Detail) -> Progress<Val> {
        let (layout, start, first) = (&self.cx.program.layouts[node], self.at, self.spans.len());
        let value = match (&layout.kind, layout.size) {
            (_, Some(size)) if detail == Detail::Errors && self.is_skipped(layout) => {
                return self.skip(size).map(|()| Val::Unit);
            }
            (LayoutKind::Number(primitive), size) => {
                let bytes = &mut [0; 8][..size.unwrap_or(0) as usize];
                if !self.take(bytes)? {
                    bytes.fill(0);
                }
                number(*primitive, bytes)
            }
            (LayoutKind::Magic(wanted), _) => {
                let mut found = vec![0; wanted.len()];
                if self.take(&mut found)? && found != *wanted {
                    let (wanted, found) = (quoted(wanted), quoted(&found));
                    let at = format!("at byte {}", grouped(start));
                    self.fail(format!(
                        "expected {wanted}{} {at}, found {found}",
                        self.place("for")
                    ));
                }
                Val::Unit
            }
            (LayoutKind::Struct { names, fields }, _) => {
                let (mut env, mut values) = (Env::default(), Vec::with_capacity(fields.len()));
                for (name, &(variable, field)) in names.iter().zip(fields) {
                    let own = if variable.value { detail.max(Detail::Value) } else { detail };
                    let value = self.part(Step::Field(name), field, &env, own)?;
                    if variable.value {
                        env = env.with(variable.binder, Facet::Value, value.clone());
                    }
                    values.push(value);
                }
                Val::Record(names.clone(), values.into_iter().collect())
            }
            (&LayoutKind::Array { item, length }, _) => self.array(item, length, env, detail)?,
        };
        if detail > Detail::Errors {
            self.hold(1)?;
        }
        if detail == Detail::Spans {
            let (bytes, parts) = (start as usize..self.at as usize, self.spans.split_off(first));
            self.spans.push(Span { bytes, node, parts, ..Span::default() });
        }
        Ok(value)
    }

    /// Whether only its size matters, when no value is wanted.
    fn is_skipped(&self, layout: &Layout) -> bool {
        layout.is_plain || !self.flaws.is_empty()
    }

    fn part(&mut self, step: Step<'a>, id: LayoutId, env: &Env, detail: Detail) -> Progress<Val> {
        self.way.push(step);
        let value = with_stack(|| self.value(id, env, detail));
        self.way.pop();
        value
    }

    fn array(
        &mut self,
        item: LayoutId,
        length: Length,
        env: &Env,
        detail: Detail,
    ) -> Progress<Val> {
        let is_fixed = matches!(length, Length::Fixed(_));
        let mut wanted = match length {
            Length::Fixed(wanted) => Some(wanted),
            _ if !self.flaws.is_empty() => Some(0),
            Length::Computed(code) => Some(self.length(code, env)?),
            Length::ToEnd => None,
        };
        let (layout, mut missed_end) = (&self.cx.program.layouts[item], None);
        if let Some(size) = layout.size.filter(|_| !is_fixed)
            && (detail == Detail::Errors && layout.is_plain || self.source.known_length().is_some())
        {
            let (start, end) = (self.at, self.end_of_items(wanted, size)?);
            if detail == Detail::Errors && layout.is_plain {
                return self.skip(end - start).map(|()| Val::Unit);
            }
            if !self.source.reaches(end)? {
                wanted = Some(self.source.length()?.saturating_sub(start) / size.max(1));
                missed_end = Some(end);
            }
        }
        let (mut items, mut index) = (Vec::new(), 0);
        while match wanted {
            Some(wanted) => index < wanted,
            None => self.source.reaches(self.at.saturating_add(1))?,
        } {
            let (start, spans) = (self.at, self.spans.len());
            let value = self.part(Step::Index(index as usize), item, env, detail)?;
            if wanted.is_none() && self.at == start {
                let array = self.place("of");
                self.fail(format!("an item{array} takes no bytes, so the end never comes"));
            }
            if !self.flaws.is_empty() && (!is_fixed || detail == Detail::Errors) {
                self.spans.truncate(spans);
                break;
            }
            self.hold(u64::from(self.at == start))?;
            if index % 4_096 == 0 && (self.cx.evaluator.is_stopped)() {
                return Err(Halt::Abandon);
            }
            items.extend((detail > Detail::Errors).then_some(value));
            index += 1;
        }
        missed_end.into_iter().try_for_each(|end| self.wrong_size(end))?;
        Ok(Val::list(items))
    }

    /// Where so many items of one size would end, or else those that begin in the file.
    fn end_of_items(&mut self, wanted: Option<u64>, size: u64) -> Progress<u64> {
        let wanted = match wanted {
            Some(wanted) => wanted,
            None => self.source.length()?.saturating_sub(self.at).div_ceil(size.max(1)),
        };
        Ok(self.at.saturating_add(wanted.saturating_mul(size)))
    }

    fn length(&mut self, code: Code, env: &Env) -> Progress<u64> {
        let length = self.cx.evaluator.run(code, env, |value| match value {
            Val::Large(length) => Ok(length.into()),
            _ => value.as_int().map(i128::from),
        });
        match length.map(|length| u64::try_from(length).map_err(|_| length)) {
            Ok(Ok(length)) => return Ok(length),
            Ok(Err(length)) => {
                self.fail(format!("the length{} is {length}, which is negative", self.place("of")));
            }
            Err(fault) => {
                let (kind, why) = fault.describe().ok_or(Halt::Abandon)?;
                self.flaws.push(Flaw { site: Some(code.site), ..Flaw::new(kind, why) });
            }
        }
        Ok(0)
    }

    /// Says whether the file has these bytes.
    fn take(&mut self, bytes: &mut [u8]) -> Progress<bool> {
        let is_there = self.source.read(self.at, bytes)?;
        self.at = self.at.saturating_add(bytes.len() as u64);
        if !is_there {
            self.wrong_size(self.at)?;
        }
        Ok(is_there)
    }

    fn skip(&mut self, size: u64) -> Progress {
        self.at = self.at.saturating_add(size);
        if self.flaws.is_empty() && !self.source.reaches(self.at)? {
            self.wrong_size(self.at)?;
        }
        Ok(())
    }

    /// The current value, or else the whole layout, ends at `end` and the file does not.
    fn wrong_size(&mut self, end: u64) -> Progress {
        if !self.flaws.is_empty() {
            return Ok(());
        }
        let bytes = |size| count(size, "byte", "bytes");
        let found = bytes(self.source.length()?);
        self.fail(match (self.root.size.map(bytes), self.root.has_rest) {
            (Some(size), false) => {
                format!("expected {size}, the size of the layout, found {found}")
            }
            (Some(size), true) => format!("expected at least {size}, found {found}"),
            _ if self.source.known_length() > Some(end) => {
                format!("expected the end of the file after {}, found {found}", bytes(end))
            }
            _ => {
                format!("expected at least {}{}, found {found}", bytes(end), self.place("to hold"))
            }
        });
        Ok(())
    }

    /// `` for `.a[2]` ``, or nothing for the whole value.
    fn place(&self, preposition: &str) -> String {
        let way: String = self.way.iter().map(Step::to_string).collect();
        if way.is_empty() { way } else { format!(" {preposition} `{way}`") }
    }

    fn fail(&mut self, message: String) {
        if self.flaws.is_empty() {
            self.flaws.push(Flaw::new(ErrorKind::Contents, message));
        }
    }

    fn hold(&mut self, values: u64) -> Progress {
        self.values += values;
        if self.values <= MAX_VALUES {
            return Ok(());
        }
        let limit = count(MAX_VALUES, "value", "values");
        let why = format!("it has more than {limit}: end the layout with `..` to leave the rest");
        self.past_limit(why)
    }

    fn past_limit<T>(&mut self, why: String) -> Progress<T> {
        self.flaws.push(Flaw::new(ErrorKind::Limit, why));
        Err(Halt::Abandon)
    }
}

fn number(primitive: Primitive, bytes: &[u8]) -> Val {
    let shift_in = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
    let bits = match primitive.is_big_endian() {
        true => bytes.iter().fold(0, shift_in),
        false => bytes.iter().rfold(0, shift_in),
    };
    let unused = 64 - 8 * bytes.len();
    match primitive.number {
        Number::Bool => Val::Bool(bits != 0),
        Number::Unsigned => i64::try_from(bits).map_or(Val::Large(bits), Val::Int),
        Number::Signed => Val::Int((bits << unused) as i64 >> unused),
        Number::Float if bytes.len() == 4 => Val::Float(f32::from_bits(bits as u32).into()),
        Number::Float => Val::Float(f64::from_bits(bits)),
    }
}
