//! Values as expressions see them: immutable, cheap to clone, and safe to drop at any depth.

use std::sync::Arc;

use analysis::hir::{BinderId, ExprId, Facet, Name};
use bytes::Bytes;
use regex_automata::meta::Regex;
use syntax::with_stack;

use super::Map;
use super::prelude::Builtin;
use crate::disk::Info;
use crate::fault::{Fault, Outcome};

static SOME: &str = "Some";

#[derive(Clone, Default)]
pub enum Val {
    #[default]
    Unit,
    /// It comes from host code, or from a source with errors. Looking at it ends the evaluation.
    Unknown,
    Bool(bool),
    Int(i64),
    /// A `U64` above the largest `int`. It can be compared, but not computed with.
    Large(u64),
    Float(f64),
    Char(u8),
    Str(Bytes),
    Tuple(Block),
    List(List),
    Record(Arc<[Name]>, Block),
    /// A constructor, `Some` and `None` included, and its one argument.
    Variant(Name, Option<Block>),
    /// A `Map`, a `PathMap` or a `Set`.
    Map(Map),
    Info(Arc<Info>),
    Regex(Arc<Regex>),
    Function(Arc<Function>),
    /// Stands for a field that a cursor will load first if it needs it. No expression sees one.
    Pending,
}

#[derive(Clone)]
pub struct Block(Arc<[Val]>);

#[derive(Clone)]
pub enum List {
    Empty,
    /// The values from this index on, which is in range.
    Slice(Block, usize),
    /// A head and a tail.
    Cons(Block),
}

pub enum Function {
    Closure(Closure),
    /// With the arguments that it has been given so far.
    Builtin(Builtin, Block),
}

#[derive(Clone)]
pub struct Closure {
    pub unit: usize,
    /// A `fun` or a `function`.
    pub expr: ExprId,
    pub env: Env,
    /// How many of its parameters `env` binds already.
    pub given: usize,
    /// The local `let rec` that defines it, whose names are bound anew at each call.
    pub group: Option<ExprId>,
}

/// Local names, innermost first.
#[derive(Clone, Default)]
pub struct Env(Option<Arc<Binding>>);

pub struct Binding {
    pub binder: BinderId,
    facet: Facet,
    pub value: Val,
    outer: Env,
}

impl Val {
    pub fn string(bytes: impl Into<Bytes>) -> Val {
        Val::Str(bytes.into())
    }

    pub fn count(count: usize) -> Val {
        Val::Int(count as i64)
    }

    pub fn pair(first: Val, second: Val) -> Val {
        Val::Tuple(Block::of([first, second]))
    }

    pub fn list(items: impl IntoIterator<Item = Val>) -> Val {
        Val::List(List::Slice(items.into_iter().collect(), 0).or_empty())
    }

    pub fn cons(head: Val, tail: List) -> Val {
        Val::List(List::Cons(Block::of([head, Val::List(tail)])))
    }

    pub fn option(value: Option<Val>) -> Val {
        let name = Name::new_static(if value.is_some() { SOME } else { "None" });
        Val::Variant(name, value.map(|value| Block::of([value])))
    }

    /// Whether [`Val::option`] made it a `Some`. A user's type may have a constructor of that name.
    pub fn is_option(&self) -> bool {
        matches!(self, Val::Variant(name, _) if std::ptr::eq(name.as_str(), SOME))
    }

    /// Why this cannot stand where `expected` must.
    pub fn mismatch<T>(&self, expected: &'static str) -> Outcome<T> {
        Err(if matches!(self, Val::Unknown) { Fault::Unknown } else { Fault::Type(expected) })
    }

    pub fn as_bool(&self) -> Outcome<bool> {
        if let Val::Bool(value) = self { Ok(*value) } else { self.mismatch("a bool") }
    }

    pub fn as_int(&self) -> Outcome<i64> {
        match self {
            Val::Int(value) => Ok(*value),
            Val::Large(value) => Err(Fault::Failed(format!("{value} is too large for an int"))),
            _ => self.mismatch("an int"),
        }
    }

    pub fn as_float(&self) -> Outcome<f64> {
        if let Val::Float(value) = self { Ok(*value) } else { self.mismatch("a float") }
    }

    pub fn as_char(&self) -> Outcome<u8> {
        if let Val::Char(value) = self { Ok(*value) } else { self.mismatch("a char") }
    }

    pub fn as_str(&self) -> Outcome<&Bytes> {
        if let Val::Str(value) = self { Ok(value) } else { self.mismatch("a string") }
    }

    pub fn as_list(&self) -> Outcome<&List> {
        if let Val::List(value) = self { Ok(value) } else { self.mismatch("a list") }
    }

    pub fn as_map(&self) -> Outcome<&Map> {
        if let Val::Map(value) = self { Ok(value) } else { self.mismatch("a map or a set") }
    }

    pub fn as_pair(&self) -> Outcome<(&Val, &Val)> {
        match self {
            Val::Tuple(parts) if parts.len() == 2 => Ok((&parts[0], &parts[1])),
            _ => self.mismatch("a pair"),
        }
    }

    pub fn as_option(&self) -> Outcome<Option<&Val>> {
        match self {
            Val::Variant(name, None) if name == "None" => Ok(None),
            Val::Variant(name, Some(value)) if name == "Some" => Ok(value.first()),
            _ => self.mismatch("an option"),
        }
    }

    pub fn field(&self, name: &str) -> Outcome<Val> {
        let found = match self {
            Val::Unknown => Some(Val::Unknown),
            Val::Record(names, values) => {
                names.iter().rposition(|own| own == name).map(|index| values[index].clone())
            }
            Val::Info(info) => super::info::field(info, name),
            _ => None,
        };
        found.ok_or(Fault::Type("a record with that field"))
    }
}

impl Block {
    pub fn of<const N: usize>(values: [Val; N]) -> Block {
        Block(Arc::new(values))
    }

    /// If nothing else holds the block, drops its values but the last, which it returns.
    fn release(&mut self) -> Option<Val> {
        let (last, others) = Arc::get_mut(&mut self.0)?.split_last_mut()?;
        others.fill_with(Val::default);
        Some(std::mem::take(last))
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        if Arc::strong_count(&self.0) == 1 {
            with_stack(|| {
                let mut last = self.release();
                while let Some(Val::List(List::Cons(mut rest))) = last {
                    last = rest.release();
                }
            });
        }
    }
}

impl FromIterator<Val> for Block {
    fn from_iter<I: IntoIterator<Item = Val>>(values: I) -> Block {
        Block(values.into_iter().collect())
    }
}

impl std::ops::Deref for Block {
    type Target = [Val];

    fn deref(&self) -> &[Val] {
        &self.0
    }
}

impl List {
    fn or_empty(self) -> List {
        match &self {
            List::Slice(values, start) if *start >= values.len() => List::Empty,
            _ => self,
        }
    }

    pub fn split_first(&self) -> Option<(&Val, List)> {
        match self {
            List::Empty => None,
            List::Slice(values, start) => {
                Some((&values[*start], List::Slice(values.clone(), start + 1).or_empty()))
            }
            List::Cons(cell) => Some((&cell[0], cell[1].as_list().ok()?.clone())),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Val> {
        let cells = std::iter::successors(Some(self), |list| match list {
            List::Cons(cell) => cell[1].as_list().ok(),
            _ => None,
        });
        cells.flat_map(|list| match list {
            List::Empty => &[],
            List::Slice(values, start) => &values[*start..],
            List::Cons(cell) => &cell[..1],
        })
    }
}

impl Env {
    pub fn with(&self, binder: BinderId, facet: Facet, value: Val) -> Env {
        Env(Some(Arc::new(Binding { binder, facet, value, outer: self.clone() })))
    }

    /// Whether both are one environment, and not only equal.
    pub fn is_same(&self, other: &Env) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }

    pub fn get(&self, binder: BinderId, facet: Facet) -> Option<&Val> {
        self.iter().find(|it| it.binder == binder && it.facet == facet).map(|it| &it.value)
    }

    /// What an expression sees under a name.
    #[inline]
    pub(super) fn value(&self, binder: BinderId, facet: Facet) -> Val {
        match self.get(binder, facet) {
            None | Some(Val::Pending) => Val::Unknown,
            Some(value) => value.clone(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.0.as_deref(), |binding| binding.outer.0.as_deref())
    }
}

impl Drop for Binding {
    fn drop(&mut self) {
        with_stack(|| (self.value, self.outer) = Default::default());
    }
}
