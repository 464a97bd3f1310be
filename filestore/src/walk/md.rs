//! Metadata as a traversal builds it, and its two views: an expression's, which sees through
//! cursors, and the caller's, which stops at them.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use analysis::hir::Name;
use syntax::with_stack;

use super::Printed;
use crate::disk::{Info, path_of};
use crate::eval::{Block, Map, Val};
use crate::{Children, ContentHash, Cursor, Error, Metadata, Record, Value};

static FIELDS: LazyLock<Arc<[Name]>> = LazyLock::new(|| {
    ["num_errors", "error_msg", "info", "load_time", "data"].map(Name::new_static).into()
});

#[derive(Clone, Default)]
pub struct Md {
    /// Those of this node itself, and its warnings.
    pub errors: Vec<Error>,
    pub info: Option<Arc<Info>>,
    pub time: Duration,
    pub hash: Option<ContentHash>,
    pub parts: Parts,
}

/// In step with the parts of the node's value.
#[derive(Clone, Default)]
pub enum Parts {
    #[default]
    None,
    Pads(Val),
    Option(Option<Box<Md>>),
    Items(Vec<Md>),
    Fields(Vec<Md>),
    /// With what it stands for, if an expression needed that.
    Cursor(Cursor, Option<Box<Md>>),
    /// The items of a comprehension that only the output sees.
    PrintedItems {
        printed: Box<Printed>,
        is_keyed: bool,
    },
    /// Likewise a file's value and its flaws, which come `after` so many of the node's errors.
    PrintedFile {
        printed: Box<Printed>,
        after: usize,
    },
}

impl Md {
    /// Adds errors before those that it has.
    pub(super) fn prepend(&mut self, errors: Vec<Error>) {
        if let Parts::PrintedFile { after, .. } = &mut self.parts {
            *after += errors.len();
        }
        self.errors.splice(..0, errors);
    }

    pub(super) fn to_val(&self, value: &Val) -> Val {
        self.describe(value, &[], &mut Vec::new())
    }

    /// `outer` are the errors of the cursors around it. All its messages are added to `messages`.
    fn describe(&self, value: &Val, outer: &[Error], messages: &mut Vec<Val>) -> Val {
        let first = messages.len();
        if let Parts::Cursor(_, Some(inner)) = &self.parts {
            return with_stack(|| {
                inner.describe(value, &[&self.errors[..], outer].concat(), messages)
            });
        }
        let errors = self.errors.iter().chain(outer).filter(|error| !error.is_warning);
        messages.extend(errors.map(|error| Val::string(error.to_string())));
        let mut part = |md: &Md, value: &Val| with_stack(|| md.describe(value, &[], messages));
        let data = match (&self.parts, value) {
            (Parts::Pads(data), _) => data.clone(),
            (_, Val::Unknown) => return Val::Unknown,
            (Parts::Option(inner), Val::Variant(_, value)) => Val::option(
                inner.as_ref().zip(value.as_ref()).map(|(md, value)| part(md, &value[0])),
            ),
            (Parts::Items(mds), Val::List(items)) => {
                Val::list(mds.iter().zip(items.iter()).map(|(md, it)| part(md, it)))
            }
            (Parts::Items(mds), Val::Map(pairs)) => {
                let pairs = mds.iter().zip(pairs.iter());
                let pairs = pairs.map(|(md, (key, value))| (key.clone(), part(md, value)));
                Val::Map(Map::of_sorted(pairs.collect()))
            }
            (Parts::Fields(mds), Val::Record(names, values)) => Val::Record(
                names.iter().map(|name| Name::new(format!("{name}_md"))).collect(),
                mds.iter().zip(values.iter()).map(|(md, value)| part(md, value)).collect(),
            ),
            _ => Val::Unit,
        };
        let (own, info) = (&messages[first..], Val::option(self.info.clone().map(Val::Info)));
        let (messages, time) =
            (Val::list(own.iter().cloned()), Val::Float(self.time.as_secs_f64()));
        Val::Record(FIELDS.clone(), Block::of([Val::count(own.len()), messages, info, time, data]))
    }

    pub fn into_public(self, value: &Val) -> (Value, Metadata) {
        let part = |(md, value): (Md, &Val)| with_stack(|| md.into_public(value));
        let (value, children) = match (self.parts, value) {
            (Parts::Cursor(cursor, _), _) => (Value::Cursor(cursor), Children::None),
            (Parts::Option(inner), Val::Variant(_, value)) => {
                let inner = inner.zip(value.as_ref()).map(|(md, value)| part((*md, &value[0])));
                let (value, md) = inner.map(|(value, md)| (Box::new(value), Box::new(md))).unzip();
                (Value::Option(value), Children::Option(md))
            }
            (Parts::Items(mds), Val::List(items)) => {
                let (values, mds) = mds.into_iter().zip(items.iter()).map(part).unzip();
                (Value::List(values), Children::List(mds))
            }
            (Parts::Items(mds), Val::Map(pairs)) => {
                let entry = |(md, (key, value)): (Md, (&Val, &Val))| {
                    let key = key.as_str().map(|key| path_of(key).into_owned()).unwrap_or_default();
                    let (value, md) = part((md, value));
                    ((key.clone(), value), (key, md))
                };
                let (values, mds) = mds.into_iter().zip(pairs.iter()).map(entry).unzip();
                (Value::Map(values), Children::Map(mds))
            }
            (Parts::Fields(mds), Val::Record(names, values)) => {
                let (values, mds) = mds.into_iter().zip(values.iter()).map(part).unzip();
                (
                    Value::Record(Record::new(names.clone(), values)),
                    Children::Fields(Record::new(names.clone(), mds)),
                )
            }
            _ => (Value::of(value), Children::None),
        };
        let (warnings, errors): (Vec<_>, _) = self.errors.into_iter().partition(|it| it.is_warning);
        let (mut error_count, mut warning_count) = (errors.len(), warnings.len());
        for child in children.iter() {
            error_count += child.error_count;
            warning_count += child.warning_count;
        }
        let (info, load_time) = (self.info.map(|info| info.to_public()), self.time);
        (
            value,
            Metadata {
                error_count,
                errors,
                warning_count,
                warnings,
                info,
                load_time,
                hash: self.hash,
                children,
            },
        )
    }
}
