//! Data types: what a document, or a row of a table, must hold.

use std::sync::Arc;

use analysis::hir::{Name, Site};

use super::Program;
use crate::eval::{Arguments, Check, Code, Variable};

/// An index into [`Program::data`].
pub type DataId = usize;

pub struct DataNode {
    pub kind: Data,
    pub site: Site,
}

pub enum Data {
    /// Its source has an error.
    Unknown,
    /// `_`
    Any,
    String,
    Int,
    Float,
    Bool,
    OneOf(Vec<Name>),
    Record(RecordType),
    List(DataId),
    Option(DataId),
    Map(DataId),
    /// Among the items where the arguments are equal.
    Unique {
        inner: DataId,
        among: Vec<Code>,
    },
    Variants {
        name: Name,
        variants: Vec<(Name, DataId)>,
    },
    Checked {
        variable: Variable,
        inner: DataId,
        check: Check,
    },
    /// A use of a named type, whose body sees its arguments and nothing else.
    Named {
        name: Name,
        arguments: Arguments,
        body: DataId,
    },
}

pub struct RecordType {
    /// Of the representation's fields.
    pub names: Arc<[Name]>,
    pub fields: Vec<DataField>,
    /// `only`
    pub is_closed: bool,
}

pub struct DataField {
    /// What the file calls it.
    pub key: Name,
    pub data: DataId,
    /// Only if a later field's expression uses it.
    pub variable: Option<Variable>,
    pub site: Site,
}

impl Program {
    /// What a type is under its names, checks and `unique`, none of which changes its values' shape.
    pub fn bare_data(&self, mut id: DataId) -> &Data {
        loop {
            match &self.data[id].kind {
                Data::Named { body: inner, .. }
                | Data::Checked { inner, .. }
                | Data::Unique { inner, .. } => id = *inner,
                bare => return bare,
            }
        }
    }

    /// The record that a type is, if it is one.
    pub fn record_of(&self, id: DataId) -> Option<&RecordType> {
        if let Data::Record(record) = self.bare_data(id) { Some(record) } else { None }
    }

    /// Whether a missing key or column fits the type.
    pub fn admits_absence(&self, id: DataId) -> bool {
        self.has_alternative(id, |data| matches!(data, Data::Option(_)))
    }

    /// Whether the type, or one of its variants at any depth, is as asked.
    pub fn has_alternative(&self, id: DataId, is_wanted: fn(&Data) -> bool) -> bool {
        let Data::Variants { variants, .. } = self.bare_data(id) else {
            return is_wanted(self.bare_data(id));
        };
        let mut pending: Vec<DataId> = variants.iter().map(|it| it.1).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(id) = pending.pop() {
            match self.bare_data(id) {
                Data::Variants { variants, .. } => {
                    pending.extend(variants.iter().map(|it| it.1).filter(|it| seen.insert(*it)));
                }
                bare if is_wanted(bare) => return true,
                _ => {}
            }
        }
        false
    }
}
