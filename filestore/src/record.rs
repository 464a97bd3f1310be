//! Named parts.

use std::fmt;
use std::sync::Arc;

use analysis::hir::Name;

/// Named parts, in the order of the spec.
#[derive(Clone, PartialEq, Eq)]
pub struct Record<T> {
    names: Arc<[Name]>,
    values: Vec<T>,
}

impl<T> Record<T> {
    pub(crate) fn new(names: Arc<[Name]>, values: Vec<T>) -> Record<T> {
        Record { names, values }
    }

    pub(crate) fn into_values(self) -> Vec<T> {
        self.values
    }

    /// The field with this name.
    pub fn get(&self, name: &str) -> Option<&T> {
        self.values.get(self.names.iter().position(|own| own == name)?)
    }

    /// The field with this name, to change it.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut T> {
        self.values.get_mut(self.names.iter().position(|own| own == name)?)
    }

    /// Every field, with its name.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &T)> {
        self.names.iter().map(Name::as_str).zip(&self.values)
    }

    /// Every field with its name, to change it.
    pub fn iter_mut(&mut self) -> impl ExactSizeIterator<Item = (&str, &mut T)> {
        self.names.iter().map(Name::as_str).zip(&mut self.values)
    }
}

impl<T: fmt::Debug> fmt::Debug for Record<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
