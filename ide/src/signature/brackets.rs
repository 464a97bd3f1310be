//! Brackets whose entries go by position: a definition's arguments, PADS's built-in forms, and the
//! `{…}` of a skin.

use analysis::hir::{Name, Part, Skin};
use analysis::skin::SkinRef;
use analysis::tree::Tree;
use analysis::types;
use syntax::{SyntaxKind as K, SyntaxNode, ast};

use super::{Cursor, Signature};
use crate::navigation::{Symbol, Workspace, detail, fields_of};
use crate::sites::{Parses, documentation};

/// How many of the directories that a `{…}` meets are shown.
const MAX_DIRECTORIES: usize = 8;

const WIDTH: (&str, &str) = ("width", "How many columns it is padded to: a number, or `$…$`.");

pub(super) fn signatures(cursor: &Cursor, node: &SyntaxNode) -> Vec<Signature> {
    let Some(active) = entry_at(cursor, node) else { return Vec::new() };
    let (name, meaning, parameters): (_, _, &[(&str, &str)]) = match node.kind() {
        K::DirSkin => return directories(cursor, node, active).unwrap_or_default(),
        K::Arguments if node.parent().is_some_and(|it| it.kind() == K::UniqueData) => {
            let meaning = "The value need only differ among the items where these are equal.";
            let among = [("among, …".into(), None)];
            return vec![Signature::new(["unique(", "", ")"], among, 0).documented(Some(meaning))];
        }
        K::Arguments => return Vec::from_iter(definition(cursor, node, active)),
        K::IntPads => ("Pint(", "An integer.", &[WIDTH]),
        K::FloatPads => ("Pfloat(", "A floating-point number.", &[WIDTH]),
        K::StringPads => (
            "Pstring(",
            "Text.",
            &[(
                "end",
                "A length in bytes; a string, which is read and dropped; `$RE \"…\"$`, before whose match it stops; or `EOF`.",
            )],
        ),
        K::ListPads => (
            "Plist(",
            "A list of what stands before it.",
            &[
                ("separator", "What stands between items: a string, a character or `$RE \"…\"$`."),
                ("terminator", "What ends the list: a count, a string, `$RE \"…\"$` or `EOF`."),
            ],
        ),
        _ => return Vec::new(),
    };
    let parameters = parameters.iter().map(|&(name, meaning)| (name.into(), Some(meaning.into())));
    vec![Signature::new([name, ", ", ")"], parameters, active).documented(Some(meaning))]
}

/// How many commas stand before the cursor, if it is between the node's own brackets.
fn entry_at(cursor: &Cursor, node: &SyntaxNode) -> Option<usize> {
    let before = ast::tokens(node).take_while(|it| it.text_range().end() <= cursor.offset);
    let kinds: Vec<K> = before.map(|token| token.kind()).collect();
    let is_inside = kinds.iter().any(|it| it.is_opener()) && !kinds.iter().any(|it| it.is_closer());
    is_inside.then(|| kinds.iter().filter(|&&it| it == K::Comma).count())
}

fn definition(cursor: &Cursor, arguments: &SyntaxNode, active: usize) -> Option<Signature> {
    let &Cursor { db, item, .. } = cursor;
    let name = arguments.prev_sibling()?.text_range();
    let used = item.source_map(db).iter().find_map(|(part, range)| match part {
        Part::Ref(id) if range == name => item.target(db, id),
        _ => None,
    })?;
    let parameters = types::parameters(db, used).into_iter();
    let parameters = parameters.map(|(name, ty)| (format!("{name} : {ty}"), None));
    let signature = Signature::new([&format!("{}(", used.name(db)), ", ", ")"], parameters, active);
    Some(signature.documented(documentation(db, used.site(Part::Name))))
}

fn directories(cursor: &Cursor, node: &SyntaxNode, active: usize) -> Option<Vec<Signature>> {
    let &Cursor { db, item, .. } = cursor;
    let (skin, entries) = item.body(db).skins.iter().find_map(|(id, skin)| {
        let Skin::Dir(entries) = skin else { return None };
        let range = item.source_map(db).range(Part::Skin(id))?;
        (range.start() == node.text_range().start()).then_some((SkinRef { item, id }, entries))
    })?;
    let mut trees = Workspace::new(db).nodes(skin, |tree| fields_of(tree).len() > active);
    trees.sort_by_key(|tree| fields_of(tree).len() != entries.len());
    let names = |tree: &'_ Tree| Vec::from_iter(fields_of(tree).iter().map(|it| it.name.clone()));
    let mut seen = rustc_hash::FxHashSet::default();
    trees.retain(|tree| seen.insert(names(tree)));
    let parses = Parses::new(db);
    let signature = |tree: &Tree| {
        let describe = |index| {
            let node = parses.declaration(Symbol::of_field(tree, index)?.site())?;
            let comment = ast::documentation(&node).map(|it| format!("\n\n{it}"));
            Some(format!("`{}`{}", detail(&node), comment.unwrap_or_default()))
        };
        // Only the active one is shown, and a directory may have thousands.
        let field = |(index, name): (usize, Name)| {
            (name.into(), (index == active).then(|| describe(index)).flatten())
        };
        Signature::new(["{", ", ", "}"], names(tree).into_iter().enumerate().map(field), active)
    };
    Some(trees.into_iter().take(MAX_DIRECTORIES).map(signature).collect())
}
