//! Every feature, at every offset of whole and half-typed sources.

use analysis::fixture::Fixture;
use analysis::{Database, File, FileRange, TextRange, TextSize};

use crate::navigation::{self, DocumentSymbol};
use crate::{completion, formatting, hints, hover, rename, signature, tokens};

/// Runs `draw` once for each `‸` in `text`.
pub(super) fn at_each_cursor(
    text: &str,
    draw: impl Fn(&Fixture, File, TextSize) -> String,
) -> String {
    let one = |(at, _): (usize, &str)| {
        let (before, after) = text.split_at(at);
        let fixture =
            Fixture::new(&format!("{}‸{}", before.replace('‸', ""), after.replace('‸', "")));
        let (file, offset) = fixture.cursor.unwrap();
        draw(&fixture, file, offset)
    };
    text.match_indices('‸').map(one).collect()
}

/// A drawing without its margin, which a snapshot cannot keep when every line has it.
pub(super) fn flush_left(drawn: &str) -> String {
    drawn
        .lines()
        .flat_map(|line| [line.strip_prefix("  ").unwrap_or(line).trim_end(), "\n"])
        .collect()
}

const SAMPLES: &str = r#"
//- main.forest
import "lazy.skin"
import "h.layout"
let up x = $function { n; _ } | (_ as n : row_rep) -> n.n$
ptype row = { n : Pint; "é"; [v : v | $v <> A n$] }
pdatatype v = A of Pint Plist(',', EOF)
(* filestore: ./é *)
d = dir {
  i is <"i" :: pads row>; b is binary H option;
  s is [f :: d | f <- $List.rev [i.n]$, $f_att.size > 0$] where $this = []$
} @ (h; i(~))
//- lazy.skin
import "main.forest"
h = {_, _ option, [<>]}|typeof d + s(map(h))
//- h.layout
W = U8 : Type;
struct H { n : W }
//- m.ml
open Forest
let a = "é" and b r = r.x
[%%skin {| k = x(><) |}]
[%%forest {| e = directory { x is a :: file;
  y is $g ~f:(fun y -> x) (b x)$ :: link } @ k |}]
"#;

#[track_caller]
fn assert_inside(db: &Database, at: FileRange) {
    let range = std::ops::Range::<usize>::from(at.range);
    assert!(at.file.text(db).get(range).is_some(), "{at:?} in {:?}", at.file.text(db));
}

fn assert_nested(symbols: &[DocumentSymbol], parent: TextRange) {
    for it in symbols {
        assert!(parent.contains_range(it.range) && it.range.contains_range(it.name_range));
        assert!(!it.name.is_empty());
        assert_nested(&it.children, it.range);
    }
}

fn ask_about_file(db: &Database, file: File) {
    let inside = |range| assert_inside(db, FileRange { file, range });
    let whole = TextRange::up_to(TextSize::of(&**file.text(db)));
    assert_nested(&navigation::document_symbols(db, file), whole);
    navigation::workspace_symbols(db, "n").iter().for_each(|it| assert_inside(db, it.location));
    navigation::folding_ranges(db, file).iter().for_each(|it| inside(it.range));
    navigation::links(db, file).iter().for_each(|it| inside(it.range));
    hints(db, file, whole).iter().for_each(|it| inside(TextRange::empty(it.offset)));
    formatting::format_lines(db, file, TextRange::empty(whole.end()))
        .iter()
        .for_each(|it| inside(it.range));
    let hints = analysis::diagnostics::unused(db, file);
    hints.iter().flat_map(|it| &it.fixes).flat_map(|it| &it.edits).for_each(|it| inside(it.range));
    let all = tokens::semantic_tokens(db, file, whole);
    all.iter().for_each(|it| inside(it.range));
    assert!(all.is_sorted_by(|a, b| a.range.end() <= b.range.start()));
}

fn ask_at(db: &Database, file: File, offset: TextSize) {
    let inside = |range| assert_inside(db, FileRange { file, range });
    let at_cursor = |range: TextRange| {
        inside(range);
        assert!(range.contains_inclusive(offset), "{range:?} at {offset:?} in {:?}", file.text(db));
    };
    hover(db, file, offset).iter().for_each(|it| at_cursor(it.range));
    for it in signature::signatures(db, file, offset) {
        assert!(it.label.get(it.parameters[it.active].range.clone()).is_some());
    }
    let types = navigation::type_definition(db, file, offset);
    for found in navigation::definition(db, file, offset).into_iter().chain(types) {
        at_cursor(found.origin);
        for target in found.targets {
            assert!(target.whole.contains_range(target.name.range));
            assert_inside(db, FileRange { range: target.whole, ..target.name });
        }
    }
    navigation::references(db, file, offset, true).iter().for_each(|&at| assert_inside(db, at));
    for it in navigation::callables_at(db, file, offset) {
        for call in navigation::incoming_calls(db, &it) {
            let caller = call.other.place.name;
            call.ranges.iter().for_each(|&range| assert_inside(db, FileRange { range, ..caller }));
        }
        let callees = navigation::outgoing_calls(db, &it);
        callees.iter().for_each(|call| assert_inside(db, call.other.place.name));
    }
    navigation::highlights(db, file, offset).iter().for_each(|it| inside(it.range));
    let selections = navigation::selection_ranges(db, file, offset);
    selections.iter().copied().for_each(at_cursor);
    assert!(selections.is_sorted_by(|a, b| a != b && b.contains_range(*a)));
    for it in completion::completions(db, file, offset) {
        at_cursor(it.range);
        assert!(!file.text(db)[it.range].contains('\n'));
        it.extra_edits.iter().for_each(|edit| inside(edit.range));
    }
    if let Ok(Some(prepared)) = rename::prepare(db, file, offset) {
        assert_eq!(file.text(db)[prepared.range], prepared.name);
    }
    for (file, edit) in rename::rename(db, file, offset, "fresh").unwrap_or_default() {
        assert_inside(db, FileRange { file, range: edit.range });
    }
}

fn offsets(text: &str) -> impl DoubleEndedIterator<Item = TextSize> {
    text.char_indices().map(|(at, _)| at).chain([text.len()]).map(|at| TextSize::new(at as u32))
}

#[test]
fn every_request_at_every_offset() {
    let Fixture { db, files, .. } = Fixture::new(SAMPLES);
    for file in files {
        ask_about_file(&db, file);
        offsets(file.text(&db)).for_each(|offset| ask_at(&db, file, offset));
    }
}

/// A cut changes little but the text next to it, so most cuts are asked about only there.
#[test]
fn every_request_in_truncated_copies() {
    let Fixture { mut db, files, .. } = Fixture::new(SAMPLES);
    for file in files {
        let (path, kind, text) = (file.path(&db).clone(), file.kind(&db), file.text(&db).clone());
        for (index, cut) in offsets(&text).enumerate() {
            let kept = &text[..cut.into()];
            db.set_file(&path, kind, kept);
            ask_about_file(&db, file);
            let asked = if index % 151 == 0 { usize::MAX } else { 1 };
            offsets(kept).rev().take(asked).for_each(|offset| ask_at(&db, file, offset));
        }
    }
}

#[test]
fn the_deepest_nesting_that_parses() {
    let depth = syntax::MAX_NESTING / 2 - 5;
    let spec = format!("d = {}file{}", "dir { x is ".repeat(depth), " }".repeat(depth));
    let text = format!("{spec}\ne = d @ {}‸x(_{}", "x(".repeat(depth - 1), ")".repeat(depth));
    let Fixture { db, cursor, .. } = Fixture::new(&text);
    let (file, offset) = cursor.unwrap();
    ask_about_file(&db, file);
    ask_at(&db, file, offset);
    assert_eq!(rename::rename(&db, file, offset, "y").unwrap().len(), 2);
}
