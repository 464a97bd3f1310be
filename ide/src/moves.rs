//! The edits that keep imports and `filestore:` comments true when files and folders move.

use std::path::{Path, PathBuf};

use analysis::hir::Part;
use analysis::paths::route;
use analysis::{Database, Db, File, FileKind, Item, normalize};
use syntax::Edit;
use syntax::outline::ItemKind;

use crate::navigation::{Link, LinkKind, Workspace, links, significant_tokens};

/// A file or a folder that is about to move.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub from: PathBuf,
    pub to: PathBuf,
}

/// For the files as they are before the moves, by path and position. An import that cannot be read
/// is left alone: the move may be what mends it.
pub fn edits_for_moves(db: &Database, moves: &[Move]) -> Vec<(File, Edit)> {
    let of_file = |file: File| {
        let mover = Mover { db, moves, file };
        let imports = file.index(db).imports.iter();
        let imports = imports.filter_map(|it| mover.import(it.item, it.target(db)?));
        let folders = links(db, file).into_iter().filter_map(|link| mover.filestore(link));
        let mut edits: Vec<Edit> = imports.chain(folders).collect();
        edits.sort_by_key(|edit| edit.range.start());
        edits.into_iter().map(move |edit| (file, edit))
    };
    Workspace::new(db).files().into_iter().flat_map(of_file).collect()
}

struct Mover<'a> {
    db: &'a Db,
    moves: &'a [Move],
    file: File,
}

impl Mover<'_> {
    /// Where `path` will be. Of a file's own move and its folder's, its own counts.
    fn moved(&self, path: &Path) -> PathBuf {
        let places =
            self.moves.iter().filter_map(|it| Some((it, path.strip_prefix(&it.from).ok()?)));
        let nearest = places.min_by_key(|(_, rest)| rest.components().count());
        nearest.map_or_else(|| path.to_owned(), |(it, rest)| normalize(&it.to.join(rest)))
    }

    /// The path to write for `written`, which leads to `target`. `None` if it stays right.
    fn rewritten(&self, written: &str, target: &Path) -> Option<String> {
        let (own, new_own) = (self.file.path(self.db), self.moved(self.file.path(self.db)));
        let (folder, new_folder) = (own.parent()?, new_own.parent()?);
        // A path that goes through a link is kept to it, unless what it leads to moves.
        let spelt = normalize(&folder.join(written));
        let new_target = match self.moved(target) {
            moved if moved == target => self.moved(&spelt),
            moved => moved,
        };
        if normalize(&new_folder.join(written)) == new_target {
            return None;
        }
        let path = match route(new_folder, &new_target) {
            Some(path) if !Path::new(written).is_absolute() => path,
            _ => new_target.to_str()?.replace(std::path::MAIN_SEPARATOR, "/"),
        };
        let keeps_dot = written.starts_with("./") && !path.starts_with(['.', '/']);
        Some(if keeps_dot { format!("./{path}") } else { path })
    }

    fn import(&self, item: Item, target: File) -> Option<Edit> {
        let (db, old) = (self.db, target.path(self.db));
        if item.kind(db) == ItemKind::Open {
            return self.open(item, old);
        }
        FileKind::from_path(&self.moved(old)).filter(|kind| !kind.is_hosted())?;
        let path = self.rewritten(&item.name(db), old)?;
        let escape = |c: char| match c {
            '\\' | '"' => format!("\\{c}"),
            _ if c.is_ascii_control() => format!("\\{:03}", u32::from(c)),
            _ => c.into(),
        };
        let quoted = item.source_map(db).range(Part::Name)? + item.start(db);
        Some(Edit {
            range: quoted,
            text: format!("\"{}\"", path.chars().map(escape).collect::<String>()),
        })
    }

    /// A module is named after its file, wherever that is.
    fn open(&self, item: Item, old: &Path) -> Option<Edit> {
        let new = self.moved(old);
        let stem = new.file_name()?.to_str()?.strip_suffix(".ml")?;
        let is_valid = stem.starts_with(|c: char| c.is_ascii_alphabetic())
            && stem.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let module = is_valid.then(|| stem[..1].to_ascii_uppercase() + &stem[1..])?;
        let name = item.name(self.db);
        let tokens = significant_tokens(&item.parse(self.db).root());
        let token = tokens.iter().find(|it| it.text() == name && name != module)?;
        Some(Edit { range: token.text_range() + item.start(self.db), text: module })
    }

    fn filestore(&self, Link { range, path, kind }: Link) -> Option<Edit> {
        (kind == LinkKind::Filestore).then_some(())?;
        let text = self.rewritten(&self.file.text(self.db)[range], &path)?;
        let fits_a_comment = text == text.trim()
            && !["(*", "*)", "|}", "\n", "\r"].iter().any(|sign| text.contains(sign));
        fits_a_comment.then_some(Edit { range, text })
    }
}

#[cfg(test)]
mod tests {
    use analysis::fixture::Fixture;
    use expect_test::{Expect, expect};

    use super::*;

    const SOURCES: &str = r#"
//- w/specs/main.forest
import "./lazy.skin"
import "../lib/base.forest"
import "/w/lib/head.layout"
import "gone.skin"
(* filestore: ../data *)
d = base @ lazy
//- w/specs/lazy.skin
import "main.forest"
lazy = <>
//- w/lib/base.forest
import "head.layout"
base = binary Head
//- w/lib/head.layout
Head = U8;
//- w/library/other.forest
import "../lib/base.forest"
//- w/ml/user.ml
open Parts
[%%forest {| d = part |}]
//- w/ml/parts.ml
[%%forest {| part = file |}]
"#;

    fn check(moves: &[(&str, &str)], expect: Expect) {
        let Fixture { db, .. } = Fixture::new(SOURCES);
        let place = |path| Path::new("/w").join(path);
        let moves =
            Vec::from_iter(moves.iter().map(|it| Move { from: place(it.0), to: place(it.1) }));
        let describe = |(file, edit): (File, Edit)| {
            format!("{}: {} → {}\n", file.name(&db), &file.text(&db)[edit.range], edit.text)
        };
        expect
            .assert_eq(&edits_for_moves(&db, &moves).into_iter().map(describe).collect::<String>());
    }

    #[test]
    fn a_renamed_file_is_renamed_in_its_importers() {
        check(
            &[("lib/base.forest", "lib/co\"re.forest"), ("specs/lazy.skin", "specs/é.skin")],
            expect![[r#"
                other.forest: "../lib/base.forest" → "../lib/co\"re.forest"
                main.forest: "./lazy.skin" → "./é.skin"
                main.forest: "../lib/base.forest" → "../lib/co\"re.forest"
            "#]],
        );
    }

    #[test]
    fn a_moved_file_keeps_what_it_names() {
        check(
            &[("specs/main.forest", "main.forest")],
            expect![[r#"
            lazy.skin: "main.forest" → "../main.forest"
            main.forest: "./lazy.skin" → "./specs/lazy.skin"
            main.forest: "../lib/base.forest" → "lib/base.forest"
            main.forest: ../data → data
        "#]],
        );
    }

    #[test]
    fn files_that_move_together_still_find_each_other() {
        check(
            &[("lib", "vendor/lib")],
            expect![[r#"
            other.forest: "../lib/base.forest" → "../vendor/lib/base.forest"
            main.forest: "../lib/base.forest" → "../vendor/lib/base.forest"
            main.forest: "/w/lib/head.layout" → "/w/vendor/lib/head.layout"
        "#]],
        );
        check(
            &[("specs/main.forest", "new/main.forest"), ("specs/lazy.skin", "new/lazy.skin")],
            expect![""],
        );
    }

    #[test]
    fn a_filestore_and_a_module() {
        check(
            &[("data", "data 2024"), ("ml/parts.ml", "ml/pieces.ml")],
            expect![[r#"
            user.ml: Parts → Pieces
            main.forest: ../data → ../data 2024
        "#]],
        );
    }

    #[test]
    fn not_what_could_not_be_written() {
        let moves = [
            ("lib/base.forest", "lib/base.forest.old"),
            ("data", "a*)b"),
            ("ml/parts.ml", "ml/not-a-module.ml"),
        ];
        check(&moves, expect![""]);
    }
}
