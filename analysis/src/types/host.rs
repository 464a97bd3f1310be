//! What the OCaml around a block may have done to the meaning of a name.

use crate::db::Import;
use crate::hir::{Name, Namespace};
use crate::names::{Scope, Target};
use crate::{Db, Item};

/// Modules that define no operator of the prelude and none of its modules.
const NARROW_MODULES: &str = "Arg Array Buffer Bytes Char CursorMonad Filename Forest Format Fun \
    Hashtbl Lazy Lexing List ListLabels Map Option Pads PadsInterface PadsParser PathMap \
    Pervasives Printf Queue Random Result Scanf Seq Set Stack Stdlib Str String Sys Unix";

/// The names of the prelude that some of those modules define too.
const COMMON_NAMES: [&str; 3] = ["compare", "float", "truncate"];

/// Whether the host defines a module, constructor or (with a leading dot) field of this name.
pub fn defines(db: &Db, item: Item, name: &str) -> bool {
    Scope::of(db, item).lookup(db, Namespace::Helper, &Name::new(name)) != Target::Unknown
}

/// Whether an `open` above `item` may give a name of the prelude another meaning.
pub fn may_shadow_prelude(db: &Db, item: Item, name: &str) -> bool {
    let is_narrow = |open: &Import| {
        let module = open.item.name(db);
        let is_stdlib = matches!(&*module, "Stdlib" | "Pervasives");
        NARROW_MODULES.split(' ').any(|it| it == module)
            && (is_stdlib || !COMMON_NAMES.contains(&name))
    };
    unread_opens(db, item).any(|open| !is_narrow(open))
}

/// Whether an `open` above `item` may hide a name that `definition` gives.
pub fn may_hide(db: &Db, item: Item, definition: Item) -> bool {
    let index = item.file(db).index(db);
    let is_source = |open: &&Import| open.target(db) == Some(definition.file(db));
    let source = index.imports.iter().find(is_source).map(|open| open.item);
    let since = index.position(definition).or(source.and_then(|open| index.position(open)));
    unread_opens(db, item).any(|open| index.position(open.item) >= since)
}

/// The `open`s above `item` whose names are not all known.
fn unread_opens(db: &Db, item: Item) -> impl Iterator<Item = &Import> {
    let index = item.file(db).index(db);
    let includes = |import: &Import| import.item.text(db).starts_with("include");
    index.imports.iter().filter(move |open| {
        index.position(open.item) < index.position(item)
            && open.target(db).is_none_or(|module| module.index(db).imports.iter().any(includes))
    })
}
