//! Imports and helpers that nothing needs.
//!
//! Whether a helper is used depends on which other files there are, and no query can know that. So
//! these hints stand apart from the other checks, for a caller that has the whole workspace.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::ast::{self, AstNode};
use syntax::outline::ItemKind;
use syntax::{Edit, Fix, SyntaxKind, TextRange, TextSize};

use super::Diagnostic;
use crate::graph::reachable;
use crate::hir::{BinderKind, Expr, Name, Namespace, Part, Pat};
use crate::names::{Target, resolve};
use crate::problem::{Code, Problem};
use crate::{Database, Db, Dialect, File, Item};

/// Past this many, a helper's fix is offered only if no other unused helper calls it.
const MAX_CHAINED_FIXES: usize = 200;

/// The hints for a file, in the order of its text. The host's `let` and `open` are left to OCaml.
pub fn unused(db: &Database, file: File) -> Vec<Diagnostic> {
    if Dialect::from(file.kind(db)).has_host() {
        return Vec::new();
    }
    let runs = Vec::from_iter(file.runs(db).iter().map(|&first| run_needs(db, first)));
    let mut all = imports(db, file, &runs);
    all.extend(helpers(db, file, &runs));
    all.sort_by_key(|diagnostic| diagnostic.range.start());
    all
}

/// What some items of one file define and name.
#[derive(Debug, Default, PartialEq, Eq)]
struct Needs {
    /// The helpers that get a hint if nothing uses them.
    judged: Vec<Item>,
    /// The helpers of the file that the other items name.
    called: FxHashSet<Item>,
    /// The files with a definition that any item names.
    files: FxHashSet<File>,
}

#[salsa::tracked]
fn run_needs(db: &dyn salsa::Database, first: Item) -> Needs {
    let (file, mut needs) = (first.file(db), Needs::default());
    let is_helper = |item: &Item| item.kind(db) == ItemKind::Helper;
    for &item in first.run(db) {
        needs.files.extend(named_items(db, item).map(|used| used.file(db)));
        let is_judged = is_helper(&item)
            && !item.name(db).starts_with('_')
            && !item.body(db).broken
            && resolve(db, item).duplicate_of.is_none();
        match is_judged {
            true => needs.judged.push(item),
            false => needs.called.extend(called(db, item, file).into_iter().filter(is_helper)),
        }
    }
    needs
}

fn imports(db: &Db, file: File, runs: &[&Needs]) -> Vec<Diagnostic> {
    let all = file.index(db).imports.iter().filter(|it| !it.item.body(db).broken);
    let all: Vec<(Item, File)> = all.filter_map(|it| Some((it.item, it.target(db)?))).collect();
    let mut idle: FxHashSet<File> = all.iter().map(|&(_, target)| target).collect();
    idle.retain(|target| *target != file && !runs.iter().any(|it| it.files.contains(target)));
    if !idle.is_empty() {
        let words = unresolved_words(db, file);
        idle.retain(|&target| !may_supply(db, target, &words));
    }
    let mut firsts = FxHashMap::default();
    let hint = |&(item, target): &(Item, File)| {
        let (first, path) = (*firsts.entry(target).or_insert(item), item.name(db));
        let problem = |message| Problem::new(Code::UnusedImport, item.site(Part::Whole), message);
        let problem = match () {
            _ if target == file => problem("a file need not import itself".into()),
            _ if idle.contains(&target) => problem(format!("nothing from {path:?} is used")),
            _ if first != item => problem(format!("{path:?} is already imported"))
                .related(first.site(Part::Name), "first imported here"),
            _ => return None,
        };
        let fix = Fix { title: "Remove the import".into(), edits: removals(db, file, [item]) };
        Some(Diagnostic { fixes: vec![fix], ..problem.locate(db) })
    };
    all.iter().filter_map(hint).collect()
}

/// The definitions that an item's names mean, or may mean.
fn named_items(db: &Db, item: Item) -> impl Iterator<Item = Item> {
    let resolution = resolve(db, item);
    let targets = item.body(db).refs.iter().flat_map(move |(id, _)| match &resolution[id] {
        Target::Item(item) => std::slice::from_ref(item),
        Target::Ambiguous(offers) => offers,
        Target::Unknown => &[],
    });
    targets.copied()
}

/// The words whose meaning [`resolve`] does not give: fields, constructors, the types in
/// annotations, and all of a broken definition.
fn unresolved_words(db: &Db, file: File) -> FxHashSet<&str> {
    let mut found = FxHashSet::default();
    for &item in file.items(db).iter().filter(|it| it.kind(db) != ItemKind::Import) {
        let body = item.body(db);
        let mut takes_all = body.broken;
        for expr in body.exprs.values() {
            match expr {
                Expr::Field(_, name) | Expr::Constructor(name, _) => _ = found.insert(&**name),
                _ => takes_all |= matches!(expr, Expr::Annotated(..)),
            }
        }
        for pattern in body.pats.values() {
            match pattern {
                Pat::Constructor(name, _) => _ = found.insert(&**name),
                Pat::Record(fields) => found.extend(fields.iter().map(|(name, _)| &**name)),
                _ => takes_all |= matches!(pattern, Pat::Annotated(..)),
            }
        }
        found.extend(takes_all.then(|| words(db, item)).into_iter().flatten());
    }
    let stems = found.iter().filter_map(|it| it.strip_suffix("_md").or(it.strip_suffix("_rep")));
    found.extend(stems.collect::<Vec<_>>());
    found
}

fn words(db: &Db, item: Item) -> impl Iterator<Item = &str> {
    item.text(db)
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter(|it| !it.is_empty())
}

/// Whether one of `words` is a definition, field or constructor of `file`.
fn may_supply(db: &Db, file: File, words: &FxHashSet<&str>) -> bool {
    let declares = |item: &Item| {
        let members = item.body(db).binders.values().filter(|it| {
            use BinderKind::{DataValue, Generator, Let, PadsValue, Parameter, This, Variable};
            !matches!(
                it.kind,
                Variable | Parameter | Generator | Let(_) | This(_) | PadsValue(_) | DataValue(_)
            )
        });
        let names = item.header(db).names.iter().chain(members.map(|it| &it.name));
        names.into_iter().any(|name| words.contains(&**name))
    };
    !words.is_empty() && file.items(db).iter().any(declares)
}

fn helpers(db: &Database, file: File, runs: &[&Needs]) -> Vec<Diagnostic> {
    let judged: Vec<Item> = runs.iter().flat_map(|it| &it.judged).copied().collect();
    let imports_it = |other: &&File| {
        **other != file && other.index(db).imports.iter().any(|it| it.target(db) == Some(file))
    };
    let elsewhere = db.importers(file).iter().filter(imports_it).flat_map(|it| it.items(db));
    let own = runs.iter().map(|it| Vec::from_iter(it.called.iter().copied()));
    let mut roots = own.chain(elsewhere.map(|&root| called(db, root, file)));
    let mut idle: FxHashSet<Item> = judged.iter().copied().collect();
    while !idle.is_empty()
        && let Some(mut pending) = roots.next()
    {
        while let Some(helper) = pending.pop() {
            if idle.remove(&helper) {
                pending.extend(called(db, helper, file));
            }
        }
    }

    let mut callers: FxHashMap<Item, Vec<Item>> = FxHashMap::default();
    for &helper in &idle {
        for callee in called(db, helper, file).into_iter().filter(|&it| it != helper) {
            callers.entry(callee).or_default().push(helper);
        }
    }
    let hint = |helper: Item| {
        let (name, is_called) = (helper.name(db), callers.contains_key(&helper));
        let message = match is_called {
            true => format!("`{name}` is used only by helpers that are never used"),
            false => format!("`{name}` is never used"),
        };
        let problem = Problem::new(Code::UnusedHelper, helper.site(Part::Name), message)
            .help("to keep it without this hint, start its name with `_`");
        let fix = || {
            let gone = reachable([helper], |it| callers.get(&it).cloned().unwrap_or_default());
            let title = match gone.len() - 1 {
                0 => format!("Remove `{name}`"),
                1 => format!("Remove `{name}` and its caller"),
                more => format!("Remove `{name}` and its {more} callers"),
            };
            Fix { title, edits: removals(db, file, gone) }
        };
        let fixes = (!is_called || idle.len() <= MAX_CHAINED_FIXES).then(fix).into_iter().collect();
        Diagnostic { fixes, ..problem.locate(db) }
    };
    judged.into_iter().filter(|it| idle.contains(it)).map(hint).collect()
}

/// The definitions of `file` that `item` names; if it is broken, the helpers that it may name.
fn called(db: &Db, item: Item, file: File) -> Vec<Item> {
    if !item.body(db).broken {
        return named_items(db, item).filter(|it| it.file(db) == file).collect();
    }
    let helpers = |word| file.index(db).definitions(Namespace::Helper, &Name::new(word));
    words(db, item).flat_map(helpers).copied().collect()
}

/// Edits that take definitions out, with their own lines and comments.
fn removals(db: &Db, file: File, items: impl IntoIterator<Item = Item>) -> Vec<Edit> {
    let mut ranges: Vec<TextRange> = items.into_iter().filter_map(|it| extent(db, it)).collect();
    ranges.sort_by_key(|range| range.start());
    let text = file.text(db);
    ranges.dedup_by(|next, range| {
        let joins = text[TextRange::new(range.end(), next.start())].trim().is_empty();
        *range = if joins { range.cover(*next) } else { *range };
        joins
    });
    ranges.into_iter().map(|it| Edit { range: with_space(text, it), text: String::new() }).collect()
}

/// A definition and the comments after it; a helper also takes its documentation. What stands above
/// an import is as likely the file's heading.
fn extent(db: &Db, item: Item) -> Option<TextRange> {
    let parse = item.parse(db);
    let definition = parse.definition()?;
    let comments = ast::leading_comments(definition.syntax());
    let above = comments.first().filter(|_| item.kind(db) == ItemKind::Helper);
    let mut range = above.map_or(definition.range(), |it| it.range.cover(definition.range()));
    let after = std::iter::successors(definition.syntax().last_token(), |it| it.next_token());
    let on_line = after
        .skip(1)
        .take_while(|it| it.kind() != SyntaxKind::Whitespace || !it.text().contains(['\n', '\r']));
    if let Some(comment) = on_line.filter(|it| it.kind() == SyntaxKind::Comment).last() {
        range = range.cover(comment.text_range());
    }
    Some(range + item.start(db))
}

/// With the white space on one side, so that the wider gap of the two stays.
fn with_space(text: &str, range: TextRange) -> TextRange {
    let (before, after) = (&text[..range.start().into()], &text[range.end().into()..]);
    let (above, below) = (before.trim_end(), after.trim_start());
    let line_ends = |gap: &str| gap.matches('\n').count().max(gap.matches('\r').count());
    let is_wider_below =
        line_ends(&after[..after.len() - below.len()]) > line_ends(&before[above.len()..]);
    match above.trim_start_matches('\u{FEFF}').is_empty() || !(below.is_empty() || is_wider_below) {
        true => TextRange::new(range.start(), TextSize::of(text) - TextSize::of(below)),
        false => TextRange::new(TextSize::of(above), range.end()),
    }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};
    use syntax::format::apply;

    use super::*;
    use crate::diagnostics::diagnostics;
    use crate::fixture::Fixture;
    use crate::problem::Severity;

    /// Each hint and its fix's title. No fix may add an error.
    fn check(text: &str, expect: Expect) {
        let Fixture { mut db, files, .. } = Fixture::new(text);
        let (path, kind) = (files[0].path(&db).clone(), files[0].kind(&db));
        let (source, mut drawn) = (files[0].text(&db).clone(), String::new());
        let errors = |db: &Database| {
            let all = files.iter().flat_map(|&file| diagnostics(db, file));
            all.filter(|it| it.severity == Severity::Error).count()
        };
        let before = errors(&db);
        for it in unused(&db, files[0]) {
            drawn += &format!("{}: {} [{}]\n", &source[it.range], it.message, it.fixes[0].title);
            db.set_file(&path, kind, &apply(&source, &it.fixes[0].edits));
            assert_eq!(errors(&db), before, "{}", it.message);
        }
        expect.assert_eq(&drawn);
    }

    fn fixed(text: &str) -> String {
        let Fixture { db, files, .. } = Fixture::new(&format!("{text}//- h.skin\nh = <>"));
        apply(files[0].text(&db), &unused(&db, files[0])[0].fixes[0].edits)
    }

    #[test]
    fn an_import_that_brings_nothing() {
        check(
            r#"
//- main.forest
import "used.skin"
import "idle.skin"
import "./used.skin"
import "hidden.forest"
import "main.forest"
import "gone.skin"
own = file
a = own @ h
//- used.skin
h = <>
//- idle.skin
g = <>
//- hidden.forest
own = link
"#,
            expect![[r#"
                import "idle.skin": nothing from "idle.skin" is used [Remove the import]
                import "./used.skin": "./used.skin" is already imported [Remove the import]
                import "hidden.forest": nothing from "hidden.forest" is used [Remove the import]
                import "main.forest": a file need not import itself [Remove the import]
            "#]],
        );
    }

    #[test]
    fn an_import_may_bring_only_a_field_a_constructor_or_a_type() {
        let rows = "//- rows.forest\nptype row = { name : Pstring(1) }\npdatatype v = On of Pint";
        for body in
            ["x.name", "On x", "function { name } -> name", "function On n -> n", "(x : row_rep)"]
        {
            check(&format!("import \"rows.forest\"\nlet _f x = ${body}$\n{rows}"), expect![""]);
        }
    }

    #[test]
    fn data_types_arguments_and_messages_are_uses() {
        check(
            r#"
//- main.forest
import "types.forest"
import "h.layout"
let limit = $9$
let why = $"too large"$
a = dir { x is "x" :: json small(limit); y is "y" :: binary Head where $true$ else $why$ }
//- types.forest
type small(most) = [n : int | $n <= most$]
//- h.layout
struct Head { n : U8 }
"#,
            expect![""],
        );
    }

    #[test]
    fn a_helper_that_no_spec_reaches() {
        check(
            r#"
//- main.forest
let used = $inner$
let inner = $"x"$
let exported = $"y"$
let idle = $chained$
let chained = $1$
let rec loop n = $loop n$
let _kept = $spared$
let spared = $1$
a = $used$ :: file
//- user.forest
import "main.forest"
b = $exported$ :: file
//- stranger.forest
c = $idle$ :: file
"#,
            expect![[r#"
                idle: `idle` is never used [Remove `idle`]
                chained: `chained` is used only by helpers that are never used [Remove `chained` and its caller]
                loop: `loop` is never used [Remove `loop`]
            "#]],
        );
    }

    #[test]
    fn half_typed_code_and_host_code_fade_nothing() {
        check(
            "import \"h.skin\"\nlet name = $\"x\"$\na = dir { ) x is $name$ :: file } @ h\nlet f =\n//- h.skin\nh = <>",
            expect![""],
        );
        check("//- a.ml\nopen B\nlet x = 1\n[%%forest {| a = file |}]\n//- b.ml\n", expect![""]);
    }

    #[test]
    fn a_fix_leaves_no_hole() {
        assert_eq!(fixed("import \"h.skin\"\n\na = file\n"), "a = file\n");
        assert_eq!(
            fixed("(* Heading. *)\r\nimport \"h.skin\" (* why *)\r\n\r\na = file\r\n"),
            "(* Heading. *)\r\n\r\na = file\r\n"
        );
        assert_eq!(
            fixed("a = file\n\n(* Doc. *)\nlet f =\n  $1$\n(* Of b. *)\nb = link\n"),
            "a = file\n\n(* Of b. *)\nb = link\n"
        );
        assert_eq!(fixed("a = file\n\nlet f = $1$\nlet g = $f$\n"), "a = file\n");
        assert_eq!(fixed("a = file let f = $1$ b = link\n"), "a = file b = link\n");
    }
}
