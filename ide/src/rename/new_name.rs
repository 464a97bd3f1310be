//! Whether a name is well formed, and free.

use analysis::hir::{BinderId, Body, Data, Def, Name, Namespace, Pads, Spec};
use analysis::layout::Layout;
use analysis::{Db, Dialect, FileKind};
use syntax::outline::ItemKind;
use syntax::{Region, is_reserved, parse_item};

use super::describe;
use crate::navigation::{Symbol, SymbolKind};

const OCAML_KEYWORDS: &str = "and as assert asr begin class constraint do done downto else end \
    exception external false for fun function functor if in include inherit initializer land lazy \
    let lor lsl lsr lxor match method mod module mutable new nonrec object of open or private rec \
    sig struct then to true try type val virtual when while with";

pub(super) fn check(db: &Db, symbol: &Symbol, new: &Name) -> Result<(), String> {
    let (kind, item) = (symbol.kind(db), symbol.item());
    check_form(kind, item.file(db).kind(db), new)?;
    if is_keyword(kind, item.dialect(db), new) {
        return Err(format!("`{new}` is a keyword, so it cannot name a {}", kind.noun()));
    }
    if item.kind(db) == ItemKind::Layout
        && kind != SymbolKind::Field
        && Layout::builtin(new).is_some()
    {
        return Err(format!("`{new}` is a built-in layout"));
    }
    match namesake(db, symbol, new) {
        Some(other) => Err(format!("the name is taken by {}", describe(db, &other))),
        None => Ok(()),
    }
}

fn check_form(kind: SymbolKind, file: FileKind, new: &str) -> Result<(), String> {
    if new.is_empty() {
        return Err(format!("a {} needs a name", kind.noun()));
    }
    let (start, may_start): (_, fn(char) -> bool) = match kind {
        SymbolKind::Constructor => ("a capital", |c| c.is_ascii_uppercase()),
        _ if file == FileKind::Layout => {
            ("a letter or `_`", |c| c.is_ascii_alphabetic() || c == '_')
        }
        _ => ("a small letter or `_`", |c| c.is_ascii_lowercase() || c == '_'),
    };
    let is_word = new.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') && new != "_";
    match is_word && new.starts_with(may_start) {
        true => Ok(()),
        false => Err(format!(
            "`{new}` cannot name a {}: start with {start}, and go on with letters, digits or `_`",
            kind.noun()
        )),
    }
}

fn is_keyword(kind: SymbolKind, dialect: Dialect, new: &str) -> bool {
    let in_ocaml_forest = dialect.reserves(new);
    match kind {
        SymbolKind::Spec | SymbolKind::Skin => is_reserved(new) || in_ocaml_forest,
        SymbolKind::PadsType | SymbolKind::PadsDatatype => {
            is_reserved(new) || matches!(new, "p" | "rec") || in_ocaml_forest
        }
        SymbolKind::LayoutAlias | SymbolKind::LayoutStruct => is_reserved(new) || new == "struct",
        SymbolKind::DataType | SymbolKind::DataVariants => {
            is_reserved(new) || matches!(new, "string" | "int" | "float" | "bool")
        }
        SymbolKind::Constructor => false,
        // Standalone expressions give only some of OCaml's keywords a meaning.
        SymbolKind::Field | SymbolKind::Helper | SymbolKind::Variable => {
            // The space makes a keyword one, as it is where the name stands alone.
            let use_of_it = format!("let x = $r. {new}$");
            let is_misread =
                || !parse_item(&use_of_it, ItemKind::Helper, Region::ForestFile).errors.is_empty();
            OCAML_KEYWORDS.split(' ').any(|word| word == new)
                && (dialect.reserves_ocaml_keywords() || is_misread())
                || in_ocaml_forest && kind == SymbolKind::Field
        }
    }
}

/// What has that name already, in the same file and namespace or in the same record.
fn namesake(db: &Db, symbol: &Symbol, new: &Name) -> Option<Symbol> {
    match *symbol {
        Symbol::Global(item, _) => {
            let all = item.file(db).index(db).definitions(Namespace::of(item.kind(db))?, new);
            Some(Symbol::Global(*all.first()?, new.clone()))
        }
        Symbol::Local(item, binder) => {
            let body = item.body(db);
            let siblings = groups(body).find(|group| group.contains(&binder))?;
            let other = siblings.into_iter().find(|&other| body.binders[other].name == *new)?;
            Some(Symbol::Local(item, other))
        }
    }
}

/// The members of each directory, record, datatype and struct, and the parameters.
fn groups(body: &Body) -> impl Iterator<Item = Vec<BinderId>> {
    fn binders<T>(members: &[(BinderId, T)]) -> Vec<BinderId> {
        members.iter().map(|member| member.0).collect()
    }
    let directories = body.specs.values().filter_map(|spec| match spec {
        Spec::Dir(directory) => Some(directory.binders()),
        _ => None,
    });
    let records = body.pads.values().filter_map(|pads| match pads {
        Pads::Record(entries) => Some(entries.iter().filter_map(|entry| entry.0).collect()),
        Pads::Variants(variants) => Some(binders(variants)),
        _ => None,
    });
    let structure = match &body.def {
        Def::Struct { fields, .. } => Some(binders(fields)),
        _ => None,
    };
    let data = body.data.values().filter_map(|data| match data {
        Data::Record { fields, .. } => Some(fields.iter().map(|field| field.binder).collect()),
        Data::Variants(variants) => Some(binders(variants)),
        _ => None,
    });
    directories.chain(records).chain(structure).chain(data).chain([body.parameters.clone()])
}
