//! What the OCaml around a block may have done to the meaning of a name.

use syntax::outline::{Module, Role};

use crate::db::Import;
use crate::hir::{Name, Namespace};
use crate::names::{Scope, Spot, Target};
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
    let (index, spot) = (item.file(db).index(db), Spot::of(db, item));
    let is_include =
        |role: &Role| matches!(role, Role::Include(Module::Outside(_) | Module::Opaque));
    index.imports.iter().filter(move |open| {
        let Some(position) = index.position(open.item).filter(|&it| spot.sees(db, it)) else {
            return false;
        };
        let places = match (&index.structure.places[position].role, open.target(db)) {
            (Role::Open(Module::Own(own)) | Role::Include(Module::Own(own)), _) => {
                &index.structure.places[index.structure.modules[*own].clone()]
            }
            (_, Some(file)) => &file.index(db).structure.places,
            (_, None) => return true,
        };
        places.iter().any(|place| is_include(&place.role))
    })
}
