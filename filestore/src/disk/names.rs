//! Many short names, without an allocation for each.

use std::ops::Range;

#[derive(Clone, Default)]
pub struct Names {
    bytes: Vec<u8>,
    ranges: Vec<Range<usize>>,
}

impl Names {
    pub fn push(&mut self, name: &[u8]) {
        self.ranges.push(self.bytes.len()..self.bytes.len() + name.len());
        self.bytes.extend_from_slice(name);
    }

    /// In byte order, and each once.
    pub fn sort(&mut self) {
        let name = |range: &Range<usize>| &self.bytes[range.clone()];
        self.ranges.sort_unstable_by(|a, b| name(a).cmp(name(b)));
        self.ranges.dedup_by(|a, b| name(a) == name(b));
    }

    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    pub fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.ranges[index].clone()]
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        self.ranges.iter().map(|range| &self.bytes[range.clone()])
    }
}
