//! From a typed value to one that can be written.

use syntax::with_stack;

use super::change::Fresh;
use super::diff::Typed;
use crate::formats::data::Notation;
use crate::formats::data::tree::{Kind, MAX_DEPTH, Node, Number};
use crate::formats::number;
use crate::program::Program;
use crate::program::data::{Data, DataId};
use crate::text::quoted;
use crate::value::{Misfit, Step, Value, compare};

#[derive(Clone, Copy)]
pub struct Speller<'s> {
    pub program: &'s Program,
    pub notation: Notation,
}

/// A value without the options and constructors around it, which a document does not show.
#[derive(Clone, Copy)]
pub struct Core<'v> {
    pub data: &'v Data,
    pub value: &'v Value,
    whole: &'v Value,
}

impl<'v> Core<'v> {
    /// Adds the constructors to the way to what is wrong inside.
    pub fn blame(self, misfit: Misfit) -> Misfit {
        let inner = |value: &&'v Value| match value {
            Value::Variant(_, inner) | Value::Option(Some(inner)) => Some(&**inner),
            _ => None,
        };
        let layers: Vec<_> = std::iter::successors(Some(self.whole), inner).collect();
        layers.into_iter().rfold(misfit, |misfit, layer| match layer {
            Value::Variant(name, _) => misfit.under(Step::Field(name)),
            _ => misfit,
        })
    }

    /// The fields of a record or the entries of a map, by their keys in the document.
    pub fn parts(self) -> Vec<(&'v str, Step<'v>, Typed<'v>)> {
        match (self.data, self.value) {
            (Data::Record(record), Value::Record(values)) => {
                let fields = record.fields.iter().zip(values.iter());
                fields
                    .map(|(it, (name, value))| {
                        (it.key.as_str(), Step::Field(name), (it.data, value))
                    })
                    .collect()
            }
            (Data::Map(item), Value::Dictionary(entries)) => entries
                .iter()
                .map(|(key, it)| (key.as_str(), Step::Entry(key), (*item, it)))
                .collect(),
            _ => Vec::new(),
        }
    }
}

impl<'s> Speller<'s> {
    /// `None` for `None`.
    pub fn core<'v>(&self, (mut id, whole): (DataId, &'v Value)) -> Option<Core<'v>>
    where
        's: 'v,
    {
        let mut value = whole;
        loop {
            (id, value) = match (self.program.bare_data(id), value) {
                (Data::Option(_), Value::Option(None)) => return None,
                (Data::Option(inner), Value::Option(Some(it))) => (*inner, it),
                (Data::Variants { variants, .. }, Value::Variant(name, it)) => {
                    (variants.iter().find(|it| it.0 == name)?.1, it)
                }
                (data, _) => return Some(Core { data, value, whole }),
            };
        }
    }

    pub fn of(&self, typed: Typed) -> Result<Fresh, Misfit> {
        self.part(typed, 0)
    }

    /// A number takes the style of the one that it `replaces`.
    pub fn of_core(&self, core: Core, replaces: Option<&Node>) -> Result<Fresh, Misfit> {
        let model = replaces.map(|it| &it.lone_text().unwrap_or(it).kind);
        let model = match model {
            Some(Kind::Number(_, spelling)) => spelling,
            Some(Kind::Text { text, .. }) => text.trim(),
            _ => "",
        };
        self.spell(core, model, 0)
    }

    pub fn none(&self) -> Result<Fresh, Misfit> {
        match self.notation {
            Notation::Toml => {
                Err(Misfit::new("TOML has no `null`: only a field of a record can be `None`"))
            }
            _ => Ok(Fresh::Null),
        }
    }

    fn string(&self, bytes: &[u8]) -> Result<String, Misfit> {
        let text = str::from_utf8(bytes)
            .map_err(|_| Misfit::new(format!("{} is not text in UTF-8", quoted(bytes))))?;
        let is_barred = |it: char| {
            matches!(it, ..' ' | '\u{FFFE}' | '\u{FFFF}') && !matches!(it, '\t' | '\n' | '\r')
        };
        match text.matches(is_barred).next().filter(|_| self.notation == Notation::Xml) {
            Some(char) => Err(Misfit::new(format!(
                "XML cannot hold the character {}",
                quoted(char.as_bytes())
            ))),
            None => Ok(text.into()),
        }
    }

    fn part(&self, typed: Typed, depth: usize) -> Result<Fresh, Misfit> {
        let Some(core) = self.core(typed) else { return self.none() };
        with_stack(|| self.spell(core, "", depth)).map_err(|it| core.blame(it))
    }

    fn spell(&self, core: Core, model: &str, depth: usize) -> Result<Fresh, Misfit> {
        if depth > MAX_DEPTH {
            return Err(Misfit::new(format!("this nests more than {MAX_DEPTH} levels deep")));
        }
        Ok(match (core.data, core.value) {
            (Data::Any, _) => match self.notation {
                Notation::Toml | Notation::Xml => Fresh::Object(Vec::new()),
                _ => Fresh::Null,
            },
            (_, Value::Bool(truth)) if matches!(model, "0" | "1") => {
                Fresh::Word(u8::from(*truth).to_string())
            }
            (_, Value::Bool(truth)) => Fresh::Word(truth.to_string()),
            (_, Value::Int(int)) => Fresh::Word(self.int(*int, model)?),
            (_, Value::Float(float)) => Fresh::Word(self.float(*float, model)?),
            (_, Value::String(bytes)) => Fresh::String(self.string(bytes)?),
            (Data::List(item), Value::List(items)) => {
                let item = |(at, it)| {
                    self.part((*item, it), depth + 1).map_err(|it| it.under(Step::Index(at)))
                };
                Fresh::Array(items.iter().enumerate().map(item).collect::<Result<_, _>>()?)
            }
            (Data::Record(_), Value::Record(_)) | (Data::Map(_), Value::Dictionary(_)) => {
                let needs_key =
                    |it: Typed| matches!(core.data, Data::Map(_)) || self.core(it).is_some();
                let members =
                    core.parts().into_iter().filter(|it| needs_key(it.2)).map(|(key, step, it)| {
                        Ok((key.to_owned(), self.part(it, depth + 1).map_err(|it| it.under(step))?))
                    });
                Fresh::Object(members.collect::<Result<_, Misfit>>()?)
            }
            (_, value) => {
                return Err(Misfit::new(format!("{} cannot be written", compare::describe(value))));
            }
        })
    }

    fn int(&self, int: i128, model: &str) -> Result<String, Misfit> {
        if i64::try_from(int).is_err() {
            return Err(Misfit::new(format!("{int} does not fit in the 64 bits of an `int`")));
        }
        let (prefix, digits) = model.split_at_checked(2).unwrap_or_default();
        let width = if digits.starts_with('0') { digits.replace('_', "").len().min(64) } else { 0 };
        Ok(match prefix {
            _ if self.notation == Notation::Xml => match Number::decimal(model) {
                Some(Number::Int(_)) => number::spell(&Value::Int(int), model)?,
                _ => int.to_string(),
            },
            _ if int < 0 => int.to_string(),
            "0x" if digits.contains(char::is_uppercase) => format!("0x{int:0width$X}"),
            "0x" => format!("0x{int:0width$x}"),
            "0o" => format!("0o{int:0width$o}"),
            "0b" => format!("0b{int:0width$b}"),
            _ => int.to_string(),
        })
    }

    fn float(&self, float: f64, model: &str) -> Result<String, Misfit> {
        if !float.is_finite() {
            let (infinity, nan) = match self.notation {
                Notation::Yaml => (".inf", ".nan"),
                Notation::Toml => ("inf", "nan"),
                Notation::Xml => ("INF", "NaN"),
                _ => return Err(Misfit::new(format!("JSON has no number for {float}"))),
            };
            let sign = if float < 0.0 { "-" } else { "" };
            return Ok(if float.is_nan() { nan.into() } else { format!("{sign}{infinity}") });
        }
        let is_exact = |text: &String| match Number::decimal(text) {
            Some(it @ (Number::Int(_) | Number::Float(_))) => {
                it.as_float().map(f64::to_bits) == Some(float.to_bits())
            }
            _ => false,
        };
        let styled =
            Number::decimal(model).and_then(|_| number::spell(&Value::Float(float), model).ok());
        let text = styled.filter(is_exact).unwrap_or_else(|| format!("{float:?}"));
        // YAML 1.1 takes an exponent without a point and a sign for a string.
        Ok(
            match text
                .split_once('e')
                .filter(|_| self.notation == Notation::Yaml && !model.contains('e'))
            {
                Some((digits, power)) => {
                    let point = if digits.contains('.') { "" } else { ".0" };
                    let sign = if power.starts_with(['+', '-']) { "" } else { "+" };
                    format!("{digits}{point}e{sign}{power}")
                }
                None => text,
            },
        )
    }
}
