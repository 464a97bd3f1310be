//! The `(* filestore: PATH *)` comment.

use std::path::PathBuf;

use analysis::hir::{Def, Part, Site};
use analysis::{Database, Item};
use rustc_hash::FxHashSet;
use syntax::ast::{self, AstNode};

/// The folder that a spec is measured against, and the name of the definition whose comment gives
/// it. `n @ h` has the folder of `n`, as do `n` and `<n>`.
pub fn root_of(db: &Database, mut item: Item) -> Option<(Site, PathBuf)> {
    let mut seen = FxHashSet::default();
    while seen.insert(item) {
        let body = item.body(db);
        let Def::Spec(spec) = body.def else { break };
        if let Some(root) = own_root(db, item) {
            return Some((item.site(Part::Name), root));
        }
        item = item.target(db, body.operand_name(spec)?)?;
    }
    None
}

fn own_root(db: &Database, item: Item) -> Option<PathBuf> {
    // Most definitions need no parse.
    item.text(db).contains("filestore").then_some(())?;
    let comments = ast::leading_comments(item.parse(db).definition()?.syntax());
    let path = comments
        .iter()
        .rev()
        .find_map(|comment| comment.filestore())
        .filter(|it| !it.is_empty())?;
    Some(db.path_beside(item.file(db), path))
}
