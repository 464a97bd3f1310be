//! Signature help: what the call or the bracket around the cursor takes, and which part comes next.

mod brackets;
mod functions;
#[cfg(test)]
mod tests;

use std::ops::Range;

use analysis::{Database, File, Item, TextSize};
use syntax::{SyntaxKind as K, SyntaxToken};

use crate::sites::item_at;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// On one line.
    pub label: String,
    /// Plain text, in which only `` `code` `` is markup.
    pub documentation: Option<String>,
    pub parameters: Vec<Parameter>,
    /// The index of the parameter at the cursor.
    pub active: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// In the signature's label.
    pub range: Range<usize>,
    pub documentation: Option<String>,
}

/// Of the innermost call that has a parameter for the cursor. A `{…}` skin has one signature for
/// each directory that it meets.
pub fn signatures(db: &Database, file: File, offset: TextSize) -> Vec<Signature> {
    let Some(cursor) = Cursor::at(db, file, offset) else { return Vec::new() };
    let functions = functions::Functions::new(&cursor);
    let of_node = |node| {
        let mut found = brackets::signatures(&cursor, &node);
        found.extend(functions.signature(&node));
        found.retain(|it| it.active < it.parameters.len());
        (!found.is_empty()).then_some(found)
    };
    cursor.last.parent_ancestors().find_map(of_node).unwrap_or_default()
}

struct Cursor<'db> {
    db: &'db Database,
    item: Item,
    /// From the start of the item, past whose end it may lie.
    offset: TextSize,
    /// The last token that starts before it.
    last: SyntaxToken,
}

impl<'db> Cursor<'db> {
    fn at(db: &'db Database, file: File, offset: TextSize) -> Option<Cursor<'db>> {
        // White space after a definition belongs to the next.
        let typed = TextSize::of(file.text(db).get(..offset.into())?.trim_end());
        let item = item_at(db, file, typed.checked_sub(1.into())?)?;
        let start = item.start(db);
        let root = item.parse(db).root();
        let typed = typed.checked_sub(start).filter(|&it| it <= root.text_range().end())?;
        let (token, offset) = (root.token_at_offset(typed).left_biased()?, offset - start);
        if token.kind() == K::Comment && token.text_range().contains(offset) {
            return None;
        }
        let mut before = std::iter::successors(Some(token), SyntaxToken::prev_token);
        Some(Cursor { db, item, offset, last: before.find(|it| !it.kind().is_trivia())? })
    }
}

impl Signature {
    /// `parameters` are each one's text and documentation.
    fn new(
        [opening, separator, closing]: [&str; 3],
        parameters: impl IntoIterator<Item = (String, Option<String>)>,
        active: usize,
    ) -> Signature {
        let mut label = opening.to_owned();
        let place = |(index, (text, documentation)): (usize, (String, _))| {
            label += if index == 0 { "" } else { separator };
            label += &text;
            Parameter { range: label.len() - text.len()..label.len(), documentation }
        };
        let parameters = parameters.into_iter().enumerate().map(place).collect();
        Signature { label: label + closing, documentation: None, parameters, active }
    }

    fn documented(self, documentation: Option<impl Into<String>>) -> Signature {
        Signature { documentation: documentation.map(Into::into), ..self }
    }
}
