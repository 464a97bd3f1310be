//! Binary layouts, compiled.

use std::sync::Arc;

use analysis::hir::Name;
use analysis::layout::Primitive;

/// An index into the program's `layouts`.
pub type LayoutId = usize;

/// The layout of a whole file.
#[derive(Clone, Copy)]
pub struct LayoutType {
    pub root: LayoutId,
}

pub struct Layout {
    pub size: u64,
    /// How many values it holds, itself included.
    pub weight: u64,
    pub kind: LayoutKind,
}

pub enum LayoutKind {
    Number(Primitive),
    Struct { names: Arc<[Name]>, fields: Vec<LayoutId> },
}
