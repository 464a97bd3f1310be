//! Text to lossless trees. **Internal to iforest: no stable API.**
//!
//! A file is first cut into items by a cheap scan ([`outline`]); each item is then parsed from its
//! own text alone ([`parse_item`]). So a broken definition cannot disturb the next, and an edit
//! reparses one definition. Parsing never fails, and a tree prints back to its exact input.
//!
//! The floors, top first. A module uses only those below it.
//!
//! 1. `format`
//! 2. `grammar`
//! 3. `parser`, `outline`, `ast`
//! 4. `lexer`
//! 5. `kind`, `literal`, `lines`, `reserved`, `encoding`, `error`

pub mod ast;
pub mod encoding;
mod error;
pub mod format;
mod grammar;
mod kind;
mod lexer;
mod lines;
pub mod literal;
pub mod outline;
mod parser;
mod reserved;
mod words;

pub use error::{Edit, ErrorKind, Fix, SyntaxError};
pub use kind::{SyntaxElement, SyntaxKind, SyntaxNode, SyntaxToken};
pub use reserved::is_reserved;
pub use rowan::{TextRange, TextSize, TokenAtOffset, WalkEvent};
pub use words::{Format, Wrapper};

/// How deep one definition's syntax tree may be.
pub const MAX_NESTING: usize = 1_000;

/// What a source file holds, by its extension or language id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileKind {
    Forest,
    Skin,
    Layout,
    Ocaml,
}

impl FileKind {
    pub fn from_path(path: &std::path::Path) -> Option<FileKind> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "forest" => Some(FileKind::Forest),
            "skin" => Some(FileKind::Skin),
            "layout" => Some(FileKind::Layout),
            "ml" => Some(FileKind::Ocaml),
            _ => None,
        }
    }

    pub fn from_language_id(id: &str) -> Option<FileKind> {
        match id {
            "forest" => Some(FileKind::Forest),
            "forest-skin" => Some(FileKind::Skin),
            "forest-layout" => Some(FileKind::Layout),
            "ocaml" => Some(FileKind::Ocaml),
            _ => None,
        }
    }

    /// Whether its definitions stand in blocks, with the host's code around them.
    pub fn is_hosted(self) -> bool {
        self == FileKind::Ocaml
    }
}

/// The kind of text that an item stands in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Region {
    ForestFile,
    SkinFile,
    LayoutFile,
    ForestBlock,
    SkinBlock,
    PadsBlock,
    /// OCaml outside the blocks of a `.ml` file.
    Host,
}

impl Region {
    /// Whether it is part of a `.ml` file, where an expression may be any OCaml.
    pub fn is_hosted(self) -> bool {
        !matches!(self, Region::ForestFile | Region::SkinFile | Region::LayoutFile)
    }
}

/// One item's tree and errors. Ranges count from the start of the item's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    green: rowan::GreenNode,
    pub errors: Vec<SyntaxError>,
}

impl Parse {
    /// The [`SyntaxKind::Item`] node: trivia, at most one definition, and any stray text.
    pub fn root(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    pub fn definition(&self) -> Option<ast::Definition> {
        ast::child(&self.root())
    }
}

/// Parses the text of one [`outline::ItemSpan`].
pub fn parse_item(text: &str, kind: outline::ItemKind, region: Region) -> Parse {
    let mut parser = parser::Parser::new(text, region);
    grammar::item(&mut parser, kind);
    parser.finish_item()
}

/// Runs one step of a recursive walk, on a fresh stack segment when the thread's runs low.
pub fn with_stack<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(1 << 20, 8 << 20, step)
}

fn span(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}
