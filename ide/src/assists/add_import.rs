//! Imports the file that defines an unknown name.

use std::cell::LazyCell;
use std::path::Path;

use analysis::hir::{Expr, Name, Namespace, Part, Ref, Site};
use analysis::paths::route;
use analysis::{Database, Db, File, FileKind, Item, TextSize, prelude};
use rustc_hash::FxHashSet;
use syntax::outline::ItemKind;
use syntax::{Edit, Region, SyntaxKind as K, SyntaxToken, format};

use super::lines::{end_with_comments, margin};
use super::{Assist, insert};

/// How many files are offered, nearest first.
const MAX_OFFERS: usize = 10;

pub(super) fn fixes(db: &Database, site: Site) -> Vec<Assist> {
    let (file, body) = (site.item.file(db), site.item.body(db));
    let reference = match site.part {
        Part::Ref(id) => &body.refs[id],
        Part::Expr(expr) if let Expr::Global(id) = body.exprs[expr] => &body.refs[id],
        _ => return Vec::new(),
    };
    // OCaml Forest compiles skins away, so a module has none to offer.
    if !file.dialect(db).skins_cross_files() && reference.namespace == Namespace::Skin {
        return Vec::new();
    }
    let defines = |other: &File| {
        !other.index(db).definitions(reference.namespace, &reference.name).is_empty()
    };
    let offers = db.files().filter(defines).filter_map(|it| Some((statement(db, file, it)?, it)));
    let mut offers = Vec::from_iter(offers);
    offers.sort_by_cached_key(|(statement, _)| (statement.matches('/').count(), statement.clone()));
    let borrowed = LazyCell::new(|| Borrowed::of(db, file));
    let offer = |(statement, other): &(String, File)| {
        let mut fix =
            Assist::fix(format!("Add `{statement}`"), file, vec![place(db, file, statement)]);
        if let Some(name) = borrowed.redefined_by(db, *other) {
            fix.is_preferred = false;
            fix.title += &format!(" (it has another `{name}`)");
        }
        fix
    };
    offers.iter().take(MAX_OFFERS).map(offer).collect()
}

/// The names that a file takes from its imports, from the prelude and from the built-in specs.
pub struct Borrowed(FxHashSet<(Namespace, Name)>);

impl Borrowed {
    pub fn of(db: &Db, file: File) -> Borrowed {
        let mut names = FxHashSet::default();
        for &item in file.items(db) {
            for (id, Ref { namespace, name, .. }) in item.body(db).refs.iter() {
                let is_borrowed = match item.target(db, id) {
                    Some(used) => used.file(db) != file,
                    None if *namespace == Namespace::Helper => prelude::lookup(name).is_some(),
                    None => item.builtin(db, id).is_some(),
                };
                names.extend(is_borrowed.then(|| (*namespace, name.clone())));
            }
        }
        Borrowed(names)
    }

    /// One that importing `other` would capture or make ambiguous.
    pub fn redefined_by(&self, db: &Db, other: File) -> Option<&Name> {
        let index = other.index(db);
        let defined = self.0.iter().filter(|it| !index.definitions(it.0, &it.1).is_empty());
        defined.map(|it| &it.1).min()
    }
}

/// The edit that makes `file` import or open `other`. `None` if it does so already, or cannot.
pub fn import_edit(db: &Db, file: File, other: File) -> Option<Edit> {
    Some(place(db, file, &statement(db, file, other)?))
}

fn statement(db: &Db, file: File, other: File) -> Option<String> {
    let imports =
        |from: File, to| from.index(db).imports.iter().any(|it| it.target(db) == Some(to));
    if file == other || imports(file, other) {
        return None;
    }
    let path = route(file.path(db).parent()?, other.path(db))?;
    match (file.kind(db), FileKind::from_path(other.path(db))?) {
        // OCaml's modules cannot form a cycle.
        (FileKind::Ocaml, FileKind::Ocaml) if !imports(other, file) => {
            Some(format!("open {}", module_name(&path)?))
        }
        (FileKind::Ocaml | FileKind::Layout, _) | (_, FileKind::Ocaml) => None,
        _ => Some(format!("import \"{}\"", path.replace('\\', "\\\\").replace('"', "\\\""))),
    }
}

/// `None` for a file in another folder, or one whose name OCaml rejects.
fn module_name(path: &str) -> Option<String> {
    let stem = path.strip_suffix(".ml")?;
    let is_valid = stem.starts_with(|c: char| c.is_ascii_alphabetic())
        && stem.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    is_valid.then(|| stem[..1].to_ascii_uppercase() + &stem[1..])
}

/// A path that counts from the folder `old`, written so that it counts from `new`.
pub(super) fn rebased(path: &str, old: &Path, new: &Path) -> Option<String> {
    if old == new || Path::new(path).is_absolute() {
        return Some(path.into());
    }
    route(new, &analysis::normalize(&old.join(path)))
}

/// Below the imports that lead the file, or else below the comments that do.
fn place(db: &Db, file: File, statement: &str) -> Edit {
    let (text, placement) = (file.text(db), file.placement(db));
    let end = format::line_end(text);
    let first_block = placement.blocks.first().map(|block| block.range.start());
    let is_import = |item: &&Item| {
        matches!(item.kind(db), ItemKind::Import | ItemKind::Open)
            && first_block.is_none_or(|block| item.start(db) < block)
    };
    match file.items(db).iter().take_while(is_import).last().and_then(|&it| end_of(db, it)) {
        Some(at) => insert(at, format!("{end}{}{statement}", margin(text, at))),
        None => insert(below_heading(db, file), format!("{statement}{end}{end}")),
    }
}

fn end_of(db: &Db, import: Item) -> Option<TextSize> {
    let last = import.parse(db).root().last_token();
    let mut backwards = std::iter::successors(last, SyntaxToken::prev_token);
    let end = import.start(db) + end_with_comments(&backwards.find(|it| !it.kind().is_trivia())?);
    // A host item's text stops short of its `;;` and of a comment after it.
    let rest = import.file(db).text(db)[end.into()..].split(['\n', '\r']).next()?;
    let tail = rest.trim_start_matches([' ', '\t', ';']).trim_end();
    let is_comment = tail.starts_with("(*") && tail.find("*)") == Some(tail.len() - 2);
    Some(if tail.is_empty() || is_comment { end + TextSize::of(rest) } else { end })
}

/// After the last blank line among the comments that start the file. The comments below that line
/// document the first definition.
fn below_heading(db: &Db, file: File) -> TextSize {
    let text = file.text(db);
    let first = file.placement(db).ranges.first().map_or(text.len(), |range| range.end().into());
    let region = if file.kind(db).is_hosted() { Region::Host } else { Region::ForestFile };
    let root = syntax::parse_item(&text[..first], ItemKind::Stray, region).root();
    let tokens = std::iter::successors(root.first_token(), SyntaxToken::next_token);
    let spaces =
        tokens.take_while(|it| it.kind().is_trivia()).filter(|it| it.kind() == K::Whitespace);
    let blank =
        spaces.filter(|it| it.text().matches(format::line_end(it.text())).count() > 1).last();
    let mark = if text.starts_with('\u{FEFF}') { TextSize::of('\u{FEFF}') } else { 0.into() };
    blank.map_or(mark, |it| {
        it.text_range().start() + TextSize::of(it.text().trim_end_matches([' ', '\t']))
    })
}

#[cfg(test)]
mod tests {
    use analysis::fixture::Fixture;
    use expect_test::expect;

    use super::super::tests::{check, refused};
    use super::import_edit;

    #[test]
    fn below_the_heading_and_above_the_documentation() {
        check(
            "Add",
            "(* Heading. *)\n\n(* Doc. *)\nd = file @ ‸lazy\n//- skins/lazy.skin\nlazy = <>",
            expect![[r#"
                Add `import "skins/lazy.skin"` (QuickFix, preferred, resolves unknown-name)
                (* Heading. *)

                import "skins/lazy.skin"

                (* Doc. *)
                d = file @ lazy
            "#]],
        );
    }

    #[test]
    fn below_other_imports_and_nearest_first() {
        check(
            "Add",
            "//- a/main.forest\nimport \"x.skin\" (* why *)\nd = binary ‸Head\n//- a/x.skin\n\n\
             //- b/far.layout\nHead = U8;\n//- a/near.layout\nHead = U8;",
            expect![[r#"
                Add `import "near.layout"` (QuickFix, resolves unknown-name)
                import "x.skin" (* why *)
                import "near.layout"
                d = binary Head
                Add `import "../b/far.layout"` (QuickFix, resolves unknown-name)
                import "x.skin" (* why *)
                import "../b/far.layout"
                d = binary Head
            "#]],
        );
    }

    #[test]
    fn opens_a_module() {
        let other = "//- swat.ml\n[%%forest {| sub = file |}]";
        let block = "[%%forest {| d = ‸sub |}]";
        check(
            "Add",
            &format!("//- a.ml\nopen Core;; (* c *)\n{block}\n{other}"),
            expect![[r#"
            Add `open Swat` (QuickFix, preferred, resolves unknown-name)
            open Core;; (* c *)
            open Swat
            [%%forest {| d = sub |}]
        "#]],
        );
        check(
            "Add",
            &format!("//- a.ml\n(* c *)\n\n{block}\n{other}"),
            expect![[r#"
            Add `open Swat` (QuickFix, preferred, resolves unknown-name)
            (* c *)

            open Swat

            [%%forest {| d = sub |}]
        "#]],
        );
    }

    #[test]
    fn not_what_cannot_be_imported() {
        refused("Add", "d = ‸sub\n//- b.ml\n[%%forest {| sub = file |}]");
        refused("Add", "d = ‸sub\n//- b.skin\nsub = <>");
        refused("Add", "//- a.layout\nA = ‸Head;\n//- b.layout\nHead = U8;");
        let main = "//- a.ml\n[%%forest {| d = ‸sub |}]";
        for other in ["lib/b.ml\n", "not-a-module.ml\n", "b.ml\nopen A\n"] {
            refused("Add", &format!("{main}\n//- {other}[%%forest {{| sub = file |}}]"));
        }
        refused("Add", "//- a.ml\n[%%forest {| d = file @ ‸h |}]\n//- b.ml\n[%%skin {| h = _ |}]");
    }

    #[test]
    fn never_twice_and_never_itself() {
        let Fixture { db, files, .. } = Fixture::new("import \"./a.skin\"\n//- a.skin\n");
        assert_eq!(import_edit(&db, files[0], files[1]), None);
        assert_eq!(import_edit(&db, files[0], files[0]), None);
        let edit = import_edit(&db, files[1], files[0]).unwrap();
        assert_eq!(edit.text, "import \"main.forest\"\n\n");
    }

    #[test]
    fn an_import_that_changes_another_name_says_so() {
        let files = "//- b.forest\nk = file\n//- c.forest\nother = file\nlet lines s = $[s]$\n//- d.forest\nother = file\nk = link";
        let text = format!(
            "//- a.forest\nimport \"b.forest\"\na = [‸other | f <- $lines \"\"$]\nb = k\n{files}"
        );
        check(
            "Add `import",
            &text,
            expect![[r#"
            Add `import "c.forest"` (it has another `lines`) (QuickFix, resolves unknown-name)
            import "b.forest"
            import "c.forest"
            a = [other | f <- $lines ""$]
            b = k
            Add `import "d.forest"` (it has another `k`) (QuickFix, resolves unknown-name)
            import "b.forest"
            import "d.forest"
            a = [other | f <- $lines ""$]
            b = k
        "#]],
        );
    }
}
