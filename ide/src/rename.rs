//! Rename. It either keeps the meaning of every name, or refuses and says why.

mod leftovers;
mod new_name;
mod replay;
#[cfg(test)]
mod tests;

use std::path::Path;

use analysis::hir::{BinderId, BinderKind, Name, Part};
use analysis::text::list;
use analysis::{Database, Db, File, FileRange, Item, TextRange, TextSize};
pub(super) use leftovers::SPEC_SUFFIXES;
use syntax::Edit;

use crate::navigation::{Mention, Role, Symbol, SymbolKind, Workspace, mention_at};
use crate::sites::item_at;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Prepared {
    /// The name alone: of `x_md`, the `x`.
    pub range: TextRange,
    pub name: String,
    /// No other definition can use it.
    pub is_local: bool,
}

/// `Ok(None)` where there is no name, and in host OCaml.
pub fn prepare(db: &Database, file: File, offset: TextSize) -> Result<Option<Prepared>, String> {
    let Some(mention) = mention_at(db, file, offset) else { return Ok(None) };
    let symbol = renamable(&Workspace::new(db), &mention)?;
    let name = symbol.name(db);
    let is_local = symbol.kind(db) == SymbolKind::Variable;
    Ok(Some(Prepared { range: stem(&mention, name), name: name.to_string(), is_local }))
}

/// Gives the text of an `.mli` file, if there is one. Those are no sources of ours.
pub type ReadInterface<'r> = &'r dyn Fn(&Path) -> Option<String>;

/// As [`rename_beside`], where there are no interfaces.
pub fn rename(
    db: &Database,
    file: File,
    offset: TextSize,
    new_name: &str,
) -> Result<Vec<(File, Edit)>, String> {
    rename_beside(db, file, offset, new_name, &|_| None)
}

/// The edits, by path and position. There are none in host OCaml, or for the same name.
pub fn rename_beside(
    db: &Database,
    file: File,
    offset: TextSize,
    new_name: &str,
    read_interface: ReadInterface,
) -> Result<Vec<(File, Edit)>, String> {
    let Some(mention) = mention_at(db, file, offset) else {
        return match item_at(db, file, offset) {
            Some(_) => Err("there is no name here to rename".into()),
            None => Ok(Vec::new()),
        };
    };
    let workspace = Workspace::new(db);
    let symbol = renamable(&workspace, &mention)?;
    let (old, new) = (symbol.name(db).clone(), Name::new(new_name.trim()));
    if old == new {
        return Ok(Vec::new());
    }
    new_name::check(db, &symbol, &new)?;
    let files = workspace.connected(file);
    let mentions = unshared_mentions(&workspace, &symbol, &files)?;
    let rename = Rename { db, workspace, files, symbol, old, new, mentions };
    leftovers::check(&rename, read_interface)?;
    let edits: Vec<_> =
        rename.mentions.iter().map(|it| (it.item.file(db), rename.edit(it))).collect();
    replay::check(&rename, &edits)?;
    Ok(edits)
}

struct Rename<'db> {
    db: &'db Database,
    workspace: Workspace<'db>,
    /// All that the rename can bear on.
    files: Vec<File>,
    symbol: Symbol,
    old: Name,
    new: Name,
    /// Those to change.
    mentions: Vec<Mention>,
}

impl Rename<'_> {
    /// `{ x }` names both a field and a variable, so it is written out.
    fn edit(&self, mention: &Mention) -> Edit {
        let (word, new) = (mention.text(self.db), &self.new);
        let range = stem(mention, &self.old);
        let inner = mention.range - mention.item.start(self.db);
        let is_also = |is_wanted: fn(Part) -> bool| {
            mention.item.source_map(self.db).iter().any(|(part, at)| at == inner && is_wanted(part))
        };
        match mention.role {
            Role::Use(Part::PatLabel(_, _))
                if self.symbol.kind(self.db) == SymbolKind::Field
                    && is_also(|part| matches!(part, Part::Pat(_))) =>
            {
                let suffix = &word[self.old.len()..];
                Edit { range: mention.range, text: format!("{new}{suffix} = {word}") }
            }
            Role::Declaration(_) if is_also(|part| matches!(part, Part::PatLabel(..))) => {
                Edit { range, text: format!("{word} = {new}") }
            }
            // The data keeps its key, which the old name stood for.
            Role::Declaration(Part::Binder(binder))
                if is_own_key(self.db, mention.item, binder) =>
            {
                Edit { range, text: format!("{new} \"{word}\"") }
            }
            _ => Edit { range, text: new.to_string() },
        }
    }
}

/// Whether this is a field of a data type with no quoted key after its name.
fn is_own_key(db: &Db, item: Item, binder: BinderId) -> bool {
    matches!(item.body(db).binders[binder].kind, BinderKind::DataField(_))
        && item.source_map(db).range(Part::Key(binder)).is_none()
}

fn stem(mention: &Mention, name: &str) -> TextRange {
    TextRange::at(mention.range.start(), TextSize::of(name).min(mention.range.len()))
}

fn renamable(workspace: &Workspace, mention: &Mention) -> Result<Symbol, String> {
    let (db, word) = (workspace.db, mention.text(workspace.db));
    match &workspace.meanings(mention)[..] {
        [] if matches!(mention.role, Role::Use(Part::Selector(_))) => {
            Err(format!("this skin is applied to no spec that has a field `{word}` here"))
        }
        [] => Err(format!("`{word}` is not defined in these sources, so it cannot be renamed")),
        [symbol] if symbol.is_in_host(db) => Err(format!(
            "`{word}` is defined in host OCaml, at {}; rename it with OCaml's tools",
            place(db, symbol.locate(db))
        )),
        [Symbol::Local(item, binder)]
            if matches!(item.body(db).binders[*binder].kind, BinderKind::This(_)) =>
        {
            Err(format!("`{word}` is built into `where`, so it cannot be renamed"))
        }
        [symbol] => Ok(symbol.clone()),
        several @ [Symbol::Global(..), ..] => Err(format!(
            "`{word}` is ambiguous: {} each define it; rename it at one of its definitions",
            list(several.iter().map(|it| it.item().file(db).name(db)), "and")
        )),
        several => Err(shared(db, mention, several)),
    }
}

/// An ambiguous use stays as it is: renaming one of its definitions is the way to settle it.
fn unshared_mentions(
    workspace: &Workspace,
    symbol: &Symbol,
    files: &[File],
) -> Result<Vec<Mention>, String> {
    let mut own = Vec::new();
    for mention in workspace.mentions_of(std::slice::from_ref(symbol), files) {
        match &workspace.meanings(&mention)[..] {
            [_] => own.push(mention),
            [Symbol::Global(..), ..] => {}
            several => return Err(shared(workspace.db, &mention, several)),
        }
    }
    Ok(own)
}

fn shared(db: &Db, mention: &Mention, fields: &[Symbol]) -> String {
    let (word, at) = (mention.text(db), place_of(db, mention));
    let mut owners: Vec<Name> = fields.iter().map(|field| field.item().name(db)).collect();
    owners.dedup();
    let owners = match &owners[..] {
        [only] => format!("several parts of `{only}`"),
        _ => list(&owners, "and"),
    };
    match mention.role {
        Role::Use(Part::Selector(_)) => format!(
            "the skin that selects `{word}` at {at} is shared by {owners}, which each have that \
             field; give each its own skin first"
        ),
        _ => format!("`{word}` at {at} stands for a field of each of {owners}"),
    }
}

/// `lazy.skin:3`
fn place(db: &Db, at: FileRange) -> String {
    place_in(&at.file.name(db), at.file.text(db), at.range.start())
}

fn place_in(name: &str, text: &str, offset: TextSize) -> String {
    let before = &text[..offset.into()];
    let ends = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    format!("{name}:{}", ends + 1)
}

fn place_of(db: &Db, mention: &Mention) -> String {
    place(db, FileRange { file: mention.item.file(db), range: mention.range })
}

/// "the field `x` at a.forest:3"
fn describe(db: &Db, symbol: &Symbol) -> String {
    let (noun, name) = (symbol.kind(db).noun(), symbol.name(db));
    format!("the {noun} `{name}` at {}", place(db, symbol.locate(db)))
}
