//! How the items of a `.ml` file nest in its modules and blocks. It counts items and not bytes, so
//! it stays the same while a definition is edited.

use std::ops::Range;

use smol_str::SmolStr;

use crate::Region;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Structure {
    /// In step with the items. Empty for a standalone file.
    pub places: Vec<Place>,
    /// The items inside each `struct … end`. The first module is the file.
    pub modules: Vec<Range<usize>>,
    /// The items of each block, in the order of the text.
    pub blocks: Vec<(Region, Range<usize>)>,
    /// The items that may bind more than their names, by an extension or `[@@deriving]`.
    pub preprocessed: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The innermost module around the item.
    pub module: usize,
    pub role: Role,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Open(Module),
    Include(Module),
    /// `module M = …`
    Module(Module),
    /// `type`, with the names of the types.
    Types(Vec<SmolStr>),
}

/// What a module expression stands for, once the file's own aliases are followed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Module {
    /// One of [`Structure::modules`].
    Own(usize),
    /// The path of a library or of another file.
    Outside(SmolStr),
    /// A functor, its parameter or its result, or a module behind a signature.
    Opaque,
}

impl Structure {
    /// The items of the block that holds the item at `position`.
    pub fn block_of(&self, position: usize) -> Option<Range<usize>> {
        let after = self.blocks.partition_point(|(_, items)| items.start <= position);
        Some(self.blocks[..after].last()?.1.clone()).filter(|items| items.contains(&position))
    }

    /// The items of the first forest block that starts at or after `position`.
    pub fn forest_block_from(&self, position: usize) -> Option<Range<usize>> {
        let before = self.blocks.partition_point(|(_, items)| items.start < position);
        let mut later = self.blocks[before..].iter().cloned();
        let found =
            later.find(|(region, items)| *region == Region::ForestBlock && !items.is_empty());
        found.map(|(_, items)| items)
    }

    /// Whether the item at `inner` stands in the module of the item at `outer`, at any depth. A
    /// position past the last item is the end of the file.
    pub fn shares_module(&self, outer: usize, inner: usize) -> bool {
        let module = self.places[outer].module;
        module == 0 || self.modules[module].contains(&inner)
    }
}
