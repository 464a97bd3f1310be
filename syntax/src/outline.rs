//! The cheap scan that cuts a file into items, without parsing them.

mod definitions;
mod host;
mod rescan;
mod structure;

pub use rescan::{Rescan, rescan};
use smol_str::SmolStr;
pub use structure::{Module, Place, Role, Structure};

use crate::{FileKind, Region, SyntaxError, TextRange};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ItemKind {
    Import,
    Spec,
    Skin,
    /// `let`, in a `.forest` file or in host OCaml.
    Helper,
    /// `ptype` or `pdatatype`.
    Pads,
    /// A data `type`.
    Data,
    /// An alias or a struct.
    Layout,
    /// A host `open M` or `include M`. Its name is the module's path, unless the module is in this file.
    Open,
    /// A host `module M`, `type`, `exception` or `external`: it defines these names, in a way
    /// that is not understood.
    Foreign,
    /// Text that starts no definition, or only comments.
    Stray,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ItemSpan {
    /// With the comments above the item, and those after it on its last line.
    pub range: TextRange,
    pub kind: ItemKind,
    pub region: Region,
    /// What it defines; for an import, the path. Only host items have several.
    pub names: Vec<SmolStr>,
}

/// A `[%%forest {| … |}]`, `[%%skin {| … |}]` or `[%%pads {| … |}]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub region: Region,
    /// From `[%%` to `]`.
    pub range: TextRange,
    /// Between `{|` and `|}`. Its items cover it exactly.
    pub content: TextRange,
    /// Without its `|}` the content's end is a guess, and errors inside it mean little.
    pub closed: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    /// In order. They cover a standalone file exactly.
    pub items: Vec<ItemSpan>,
    pub blocks: Vec<Block>,
    /// Errors in the blocks' brackets.
    pub errors: Vec<SyntaxError>,
    /// Brackets that OCaml Forest does not take for a block's.
    pub warnings: Vec<SyntaxError>,
    pub structure: Structure,
    /// Each item was found by looking at it and its neighbours alone, so [`rescan`] may be used.
    pub is_local: bool,
}

pub fn outline(text: &str, kind: FileKind) -> Outline {
    let region = match kind {
        FileKind::Forest => Region::ForestFile,
        FileKind::Skin => Region::SkinFile,
        FileKind::Layout => Region::LayoutFile,
        FileKind::Ocaml => return host::outline(text),
    };
    let (items, is_local) = definitions::split(text, 0, region);
    Outline { items, is_local, ..Outline::default() }
}
