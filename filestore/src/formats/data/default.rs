//! The values that stand in for what is missing or wrong.

use rustc_hash::FxHashMap;
use syntax::with_stack;

use crate::eval::{Block, Map, Val};
use crate::program::Program;
use crate::program::data::{Data, DataId};

/// Types can double with each line of their source.
const MAX_VALUES: usize = 100_000;

/// Each default with the number of values in it, or `None` for a type that has no finite one.
#[derive(Default)]
pub struct Defaults(FxHashMap<DataId, Option<(Val, usize)>>);

impl Defaults {
    pub fn of(&mut self, program: &Program, id: DataId) -> Val {
        self.weighed(program, id).map_or(Val::Unknown, |it| it.0)
    }

    fn weighed(&mut self, program: &Program, id: DataId) -> Option<(Val, usize)> {
        if let Some(known) = self.0.get(&id) {
            return known.clone();
        }
        // A type that meets itself finds this, and so a recursive variant gives way to the next.
        self.0.insert(id, None);
        let made = with_stack(|| self.make(program, id)).filter(|it| it.1 <= MAX_VALUES);
        self.0.insert(id, made.clone());
        made
    }

    fn make(&mut self, program: &Program, id: DataId) -> Option<(Val, usize)> {
        let value = match &program.data[id].kind {
            Data::Unknown => Val::Unknown,
            Data::Any => Val::Unit,
            Data::String | Data::OneOf(_) => Val::string(""),
            Data::Int => Val::Int(0),
            Data::Float => Val::Float(0.0),
            Data::Bool => Val::Bool(false),
            Data::List(_) => Val::list([]),
            Data::Option(_) => Val::option(None),
            Data::Map(_) => Val::Map(Map::of_strings([])),
            Data::Unique { inner, .. }
            | Data::Checked { inner, .. }
            | Data::Named { body: inner, .. } => {
                return self.weighed(program, *inner);
            }
            Data::Record(record) => {
                let fields = record.fields.iter().map(|it| self.weighed(program, it.data));
                let fields: Vec<_> = fields.collect::<Option<_>>()?;
                let weight = fields.iter().map(|it| it.1).sum::<usize>() + 1;
                let values = fields.into_iter().map(|it| it.0).collect();
                return Some((Val::Record(record.names.clone(), values), weight));
            }
            Data::Variants { variants, .. } => {
                return variants.iter().find_map(|(name, inner)| {
                    let (argument, weight) = self.weighed(program, *inner)?;
                    Some((Val::Variant(name.clone(), Some(Block::of([argument]))), weight + 1))
                });
            }
        };
        Some((value, 1))
    }
}
