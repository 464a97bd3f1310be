//! Where the parts of a body stand in the text.

use syntax::{TextRange, TextSize};

use super::{BinderId, DataId, ExprId, PadsId, PatId, RefId, SkinId, SpecId, TermId, TestId};
use crate::{Db, FileRange, Item};

/// A piece of a definition. Where two have one range, the earlier kind is the more precise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    /// The definition's name; for an import, its path.
    Name,
    Binder(BinderId),
    Ref(RefId),
    /// The quoted key after a record field's name.
    Key(BinderId),
    /// The name of a format's option with this index.
    Setting(SpecId, u32),
    SettingValue(SpecId, u32),
    /// The name in a skin `name(…)`.
    Selector(SkinId),
    /// The field in `r.f`, or the constructor in `C x`.
    Label(ExprId),
    /// The constructor of a pattern, or the name of a record pattern's field with this index.
    PatLabel(PatId, u32),
    /// The `@` of an application.
    At(SpecId),
    Pat(PatId),
    Expr(ExprId),
    Term(TermId),
    Pads(PadsId),
    Data(DataId),
    Test(TestId),
    Skin(SkinId),
    Spec(SpecId),
    /// All of the definition, without the comments around it.
    Whole,
}

/// A place in the sources that stays the same when text moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub item: Item,
    pub part: Part,
}

/// Ranges count from the start of the item's text, and leave out enclosing parentheses and `$`.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct SourceMap(Box<[(Part, TextRange)]>);

impl SourceMap {
    pub(super) fn new(mut entries: Vec<(Part, TextRange)>) -> SourceMap {
        entries.sort_by_key(|(part, _)| *part);
        SourceMap(entries.into())
    }

    /// `None` for what has no text of its own, such as `this` or a missing spec.
    pub fn range(&self, part: Part) -> Option<TextRange> {
        let index = self.0.binary_search_by_key(&part, |(part, _)| *part).ok()?;
        Some(self.0[index].1)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Part, TextRange)> {
        self.0.iter().copied()
    }

    /// The parts that touch `offset`, innermost first. At a word's end the word still counts.
    pub fn parts_at(&self, offset: TextSize) -> Vec<(Part, TextRange)> {
        let mut parts: Vec<_> = self.iter().filter(|(_, r)| r.contains_inclusive(offset)).collect();
        let starts_here =
            |(part, range): &(Part, TextRange)| range.start() == offset && *part != Part::Whole;
        if parts.iter().any(starts_here) {
            parts.retain(|(_, range)| range.end() != offset);
        }
        parts.sort_by_key(|&(part, range)| (range.len(), part));
        parts
    }
}

impl Item {
    pub fn site(self, part: Part) -> Site {
        Site { item: self, part }
    }
}

impl Site {
    /// Falls back on the definition's name. Not for queries: it moves with every edit.
    pub fn locate(self, db: &Db) -> FileRange {
        let map = self.item.source_map(db);
        let range =
            [self.part, Part::Name, Part::Whole].into_iter().find_map(|part| map.range(part));
        FileRange {
            file: self.item.file(db),
            range: range.unwrap_or_default() + self.item.start(db),
        }
    }
}
