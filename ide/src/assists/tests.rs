//! What each assist's tests share, and every assist at every offset.

use analysis::diagnostics::{Diagnostic, diagnostics};
use analysis::fixture::Fixture;
use analysis::problem::{Code, Severity};
use analysis::skinned::definition;
use analysis::tree::render;
use analysis::{File, TextRange, TextSize};
use expect_test::{Expect, expect};
use rustc_hash::FxHashSet;
use syntax::outline::ItemKind;
use syntax::{SyntaxKind, format};

use super::{Assist, AssistKind, assists};

pub(super) fn ml(specs: &str) -> String {
    format!("//- main.ml\n[%%forest {{|\n{specs}\n|}}]\n")
}

/// The assists whose title starts with `title`, at a `‸` or between two.
fn offered(title: &str, text: &str) -> (Fixture, Vec<Assist>) {
    let fixture = Fixture::new(text);
    let (file, start) = fixture.cursor.unwrap();
    let selected = if let [_, selected, _] = text.split('‸').collect::<Vec<_>>()[..] {
        selected
    } else {
        ""
    };
    let mut found = assists(&fixture.db, file, TextRange::at(start, TextSize::of(selected)));
    found.retain(|assist| assist.title.starts_with(title));
    (fixture, found)
}

/// Shows each assist, and the files that it changes.
pub(super) fn check(title: &str, text: &str, expect: Expect) {
    let (fixture, found) = offered(title, text);
    assert!(!found.is_empty(), "not offered in {text}");
    let mut shown = String::new();
    for assist in &found {
        let preferred = if assist.is_preferred { ", preferred" } else { "" };
        let resolves = assist.resolves.as_ref().map(|it| format!(", resolves {}", it.code.name()));
        shown += &format!(
            "{} ({:?}{preferred}{})\n",
            assist.title,
            assist.kind,
            resolves.unwrap_or_default()
        );
        for &file in
            fixture.files.iter().filter(|&&file| assist.edits.iter().any(|it| it.0 == file))
        {
            shown.extend(
                (file != fixture.files[0]).then(|| format!("//- {}\n", file.name(&fixture.db))),
            );
            shown += &format!("{}\n", edited(&fixture, file, assist).trim_end());
        }
        let after = verify(&fixture, assist);
        if let Some(mended) = &assist.resolves {
            assert!(after.diagnostics().iter().all(|it| it.code != mended.code), "{shown}");
        }
    }
    expect.assert_eq(&shown);
}

pub(super) fn refused(title: &str, text: &str) {
    assert_eq!(
        Vec::from_iter(offered(title, text).1.iter().map(|it| &it.title)),
        [""; 0],
        "{text}"
    );
}

fn edited(fixture: &Fixture, file: File, assist: &Assist) -> String {
    let own = assist.edits.iter().filter(|(other, _)| *other == file).map(|(_, edit)| edit.clone());
    format::apply(file.text(&fixture.db), &own.collect::<Vec<_>>())
}

/// Applies an assist to a new database, and checks what must hold for all of them.
fn verify(before: &Fixture, assist: &Assist) -> Fixture {
    let mut after = Fixture { db: Default::default(), files: Vec::new(), cursor: None };
    let mut context = assist.title.clone();
    for &file in &before.files {
        let text = edited(before, file, assist);
        let file = after.set(file.path(&before.db).to_str().unwrap(), &text);
        after.files.push(file);
        context += &format!("\n//-\n{text}");
    }
    let count = |fixture: &Fixture, wanted: &dyn Fn(&Diagnostic) -> bool| {
        let all = fixture.files.iter().flat_map(|&file| diagnostics(&fixture.db, file));
        all.filter(|it| wanted(it)).count()
    };
    // Mending one error may uncover the next, but never a syntax error in text that had none.
    // Where OCaml Forest rejects the text anyway, only its complaints about syntax are counted.
    let compiles = before.diagnostics().iter().all(|it| it.code != Code::OcamlCompat);
    let is_error = |it: &Diagnostic| match assist.kind {
        AssistKind::QuickFix => it.code == Code::Syntax,
        AssistKind::Inline => it.severity == Severity::Error,
        _ => {
            it.severity == Severity::Error
                || it.code == Code::OcamlCompat && (compiles || it.site.is_none())
        }
    };
    assert!(count(&after, &is_error) <= count(before, &is_error), "a new error: {context}");
    let kept = comments(&after);
    assert!(comments(before).iter().all(|it| kept.contains(it)), "a comment is lost: {context}");
    if assist.kind != AssistKind::QuickFix && !assist.title.ends_with("this node") {
        let kept = trees(&after);
        assert!(trees(before).iter().all(|it| kept.contains(it)), "a tree changes: {context}");
    }
    after
}

fn comments(Fixture { db, files, .. }: &Fixture) -> Vec<String> {
    let items = files.iter().flat_map(|file| file.items(db));
    let elements = items.flat_map(|item| item.parse(db).root().descendants_with_tokens());
    elements.filter(|it| it.kind() == SyntaxKind::Comment).map(|it| it.to_string()).collect()
}

fn trees(Fixture { db, files, .. }: &Fixture) -> Vec<String> {
    let items = files.iter().flat_map(|file| file.items(db));
    let specs = items.filter(|item| item.kind(db) == ItemKind::Spec);
    let line = |&item| Some(render::line(&definition(db, item)?.tree, 10_000).text);
    specs.map(|item| format!("{} = {:?}", item.name(db), line(item))).collect()
}

const STANDALONE: &str = r#"import "lazy.skin"
(* filestore: ./störe *)
d = dir {
  index is "é" :: file; (* one *)
  data is ["data" :: f :: <file> | f <- $lines index$]
}
u = <dir { dir is [n :: u | n <- $[]$]; x is URL (<v> option) } where $true$>
v = dir { back is u option; y is <"y" :: link> @ ~ }
e = d @ (* two *) {<>, [~]} @ all
f = dir { a is u @ x(>< option); b is d @ typo }
g = dir { a is (d @ {_}) option; b is fiel; c is far }
//- lazy.skin
all = <>; map(all)
typo = dat({_, (* three *) <>})
pair = {_, <>}|{file, _} + _
//- far.forest
import "lazy.skin"
far = dir { x is file; y is file } @ pair
"#;

const OCAML: &str = r#"//- main.ml
let names = ["a"]
[%%skin {| all = <>; map(all)
  some = map(<> option) |}]
[%%forest {|
  leaf = <"l" :: file>
  d = directory {
    i is "i" :: <file>; (* one *)
    all is [<f :: leaf> | f <- $lines i$] where $true$;
    sub is directory { o is <leaf> option; d is d option }
  }
  e = d @ {_, [~], {><, <>}}
  f = d @ all
  g = dir { p is file option; y is binary U8; } @ some
|}]
"#;

/// Runs the assists at each of `ranges` in `file`, and verifies each different result.
pub(super) fn sweep(
    fixture: &Fixture,
    file: File,
    ranges: impl Iterator<Item = (usize, usize)>,
) -> Vec<Assist> {
    let range =
        |(start, end)| TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32));
    let mut seen = FxHashSet::default();
    let mut found: Vec<Assist> =
        ranges.flat_map(|it| assists(&fixture.db, file, range(it))).collect();
    found
        .retain(|it| seen.insert(format!("{:?}", Vec::from_iter(it.edits.iter().map(|it| &it.1)))));
    found.iter().for_each(|assist| drop(verify(fixture, assist)));
    found
}

/// The first word of each title that is offered anywhere.
fn sweep_all(text: &str) -> String {
    let fixture = Fixture::new(text);
    let mut verbs = std::collections::BTreeSet::new();
    for &file in &fixture.files {
        let end = file.text(&fixture.db).len() + 2;
        let selections = (0..end).step_by(13).map(|at| (at, at + at % 23));
        let found = sweep(&fixture, file, (0..end).map(|at| (at, at)).chain(selections));
        verbs.extend(found.iter().filter_map(|it| Some(it.title.split(' ').next()?.to_owned())));
    }
    Vec::from_iter(verbs).join(" ")
}

#[test]
fn every_offset_of_standalone_files() {
    expect!["Add Change Delay Extract Inline Move Select Undelay"]
        .assert_eq(&sweep_all(STANDALONE));
}

#[test]
fn every_offset_of_a_ml_file() {
    expect!["Add Change Delay Extract Inline Move Read Remove Rename Select Undelay"]
        .assert_eq(&sweep_all(OCAML));
}

#[test]
fn truncated_files() {
    for (text, closer) in [(STANDALONE, ""), (OCAML, ""), (OCAML, "|}]")] {
        let mut fixture = Fixture::new(text);
        let (file, db) = (fixture.files[0], &fixture.db);
        let (name, whole) = (file.name(db), file.text(db).clone());
        for (end, _) in whole.char_indices().step_by(5) {
            fixture.set(&name, &[&whole[..end], closer].concat());
            sweep(&fixture, file, [(end, end), (end.saturating_sub(6), end), (0, end)].into_iter());
        }
    }
}

#[test]
fn new_lines_end_as_the_file_s_do() {
    for (text, end) in [(STANDALONE, "\r\n"), (OCAML, "\r")] {
        let mut fixture = Fixture::new(text);
        let (file, db) = (fixture.files[0], &fixture.db);
        let (name, text) = (file.name(db), file.text(db).replace('\n', end));
        fixture.set(&name, &text);
        for assist in sweep(&fixture, file, (0..text.len()).step_by(11).map(|at| (at, at))) {
            let result = edited(&fixture, file, &assist);
            assert!(!result.replace(end, "").contains(['\r', '\n']), "{result:?}");
        }
    }
}

#[test]
fn a_definition_at_the_nesting_limit() {
    let depth = syntax::MAX_NESTING / 3 - 1;
    let text = format!("d = {}file{} @ _", "dir { x is <".repeat(depth), "> }".repeat(depth));
    let fixture = Fixture::new(&text);
    let places = [0, text.len() / 2, text.find("file").unwrap(), text.len() - 3];
    let found = sweep(&fixture, fixture.files[0], places.into_iter().map(|at| (at, at)));
    assert!(found.iter().any(|assist| assist.kind == AssistKind::Inline));
}

#[test]
fn the_fixes_that_diagnostics_carry() {
    check(
        "Change",
        "d = dir { x is fi‸el }",
        expect![[r#"
        Change to `file` (QuickFix, preferred, resolves unknown-name)
        d = dir { x is file }
    "#]],
    );
    check(
        "Add",
        "d = dir { x is ‸file y is link }",
        expect![[r#"
        Add `;` (QuickFix, preferred, resolves syntax)
        d = dir { x is file; y is link }
    "#]],
    );
    check(
        "Use",
        "d = dir { x is ‸⟨file⟩ }",
        expect![[r#"
        Use the ASCII form (QuickFix, preferred, resolves syntax)
        d = dir { x is <file> }
    "#]],
    );
}

#[test]
fn host_code_gets_none() {
    refused("", "//- a.ml\nlet x = ‸1\n[%%forest {| d = dir { x is <file> } |}]");
    refused("", "//- a.ml\n[%%forest {| d = directory { x is ‸<file> }");
}
