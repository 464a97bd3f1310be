//! Binary layouts, compiled.

use std::sync::Arc;

use analysis::hir::Name;
use analysis::layout::Primitive;
use bytes::Bytes;

use crate::eval::{Code, Variable};

/// An index into the program's `layouts`.
pub type LayoutId = usize;

/// The layout of a whole file.
#[derive(Clone, Copy)]
pub struct LayoutType {
    pub root: LayoutId,
}

pub struct Layout {
    /// Without an unread rest. `None` if it depends on the file.
    pub size: Option<u64>,
    /// How many values it holds, itself included, if each array has one item.
    pub weight: u64,
    /// Any bytes of its size fit it.
    pub is_plain: bool,
    /// It ends in `..`.
    pub has_rest: bool,
    pub kind: LayoutKind,
}

pub enum LayoutKind {
    Number(Primitive),
    Magic(Bytes),
    Struct { names: Arc<[Name]>, fields: Vec<(Variable, LayoutId)> },
    Array { item: LayoutId, length: Length },
}

#[derive(Clone, Copy)]
pub enum Length {
    Fixed(u64),
    Computed(Code),
    ToEnd,
}
