//! The call hierarchy. A definition calls those that it names: a spec the specs, skins, types and
//! helpers in it, a skin its skins and the specs of its `typeof`s.

use analysis::{Database, Db, File, Item, TextRange, TextSize};
use rustc_hash::FxHashMap;
use syntax::outline::ItemKind;

use super::mentions::{mention_at, mentions};
use super::symbol::{Symbol, SymbolKind};
use super::workspace::Workspace;
use super::{Destination, destination};
use crate::sites::Parses;

/// A top-level definition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Callable {
    pub name: String,
    pub kind: SymbolKind,
    pub place: Destination,
    symbol: Symbol,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The caller of an incoming call, and the callee of an outgoing one.
    pub other: Callable,
    /// The names in the caller's file.
    pub ranges: Vec<TextRange>,
}

/// The definitions that the name at the cursor stands for.
pub fn callables_at(db: &Database, file: File, offset: TextSize) -> Vec<Callable> {
    let Some(mention) = mention_at(db, file, offset) else { return Vec::new() };
    let parses = Parses::new(db);
    let symbols = Workspace::new(db).meanings(&mention).into_iter();
    symbols.filter(is_global).map(|symbol| callable(&parses, symbol)).collect()
}

/// Finds a definition again, in a file that may have been edited since. `noun` is its
/// [kind's](SymbolKind::noun), and `near` is where it was.
pub fn find_callable(
    db: &Db,
    file: File,
    name: &str,
    noun: Option<&str>,
    near: TextSize,
) -> Option<Callable> {
    let is_it = |item: &Item| {
        item.header(db).names.iter().any(|it| it == name)
            && SymbolKind::of_item(db, *item)
                .is_some_and(|kind| noun.is_none_or(|it| it == kind.noun()))
    };
    let symbols = file.items(db).iter().copied().filter(is_it);
    let symbols = symbols.map(|item| Symbol::Global(item, name.into()));
    let distance = |it: &Symbol| u32::from(it.locate(db).range.start()).abs_diff(near.into());
    Some(callable(&Parses::new(db), symbols.min_by_key(distance)?))
}

/// Who names it, by path and position. Uses in host OCaml are left to OCaml's own tools.
pub fn incoming_calls(db: &Database, callee: &Callable) -> Vec<Call> {
    let workspace = Workspace::new(db);
    let files = workspace.connected(callee.place.name.file);
    let mut uses = workspace.mentions_of(std::slice::from_ref(&callee.symbol), &files);
    uses.retain(|it| !it.is_declaration() && !it.item.name(db).is_empty());
    group(db, uses.into_iter().map(|it| (Symbol::Global(it.item, it.item.name(db)), it.range)))
}

/// What it names, in the order of the text.
pub fn outgoing_calls(db: &Database, caller: &Callable) -> Vec<Call> {
    if caller.symbol.is_in_host(db) {
        return Vec::new();
    }
    let workspace = Workspace::new(db);
    let uses = mentions(db, caller.symbol.item()).into_iter().filter(|it| !it.is_declaration());
    let callees = uses.flat_map(|mention| {
        workspace
            .meanings(&mention)
            .into_iter()
            .filter(is_global)
            .map(move |it| (it, mention.range))
    });
    group(db, callees.filter(|(it, _)| it.item().kind(db) != ItemKind::Foreign))
}

fn is_global(symbol: &Symbol) -> bool {
    matches!(symbol, Symbol::Global(..))
}

fn group(db: &Db, uses: impl Iterator<Item = (Symbol, TextRange)>) -> Vec<Call> {
    let parses = Parses::new(db);
    let (mut calls, mut places) = (Vec::new(), FxHashMap::default());
    for (symbol, range) in uses {
        let index = *places.entry(symbol.clone()).or_insert_with(|| {
            calls.push(Call { other: callable(&parses, symbol), ranges: Vec::new() });
            calls.len() - 1
        });
        calls[index].ranges.push(range);
    }
    calls
}

fn callable(parses: &Parses, symbol: Symbol) -> Callable {
    Callable {
        name: symbol.name(parses.db).to_string(),
        kind: symbol.kind(parses.db),
        place: destination(parses, &symbol),
        symbol,
    }
}

#[cfg(test)]
mod tests {
    use analysis::fixture::Fixture;
    use expect_test::{Expect, expect};

    use super::*;
    use crate::tests::at_each_cursor;

    fn check(text: &str, expect: Expect) {
        expect.assert_eq(&at_each_cursor(text, |Fixture { db, .. }, file, offset| {
            let Some(it) = callables_at(db, file, offset).pop() else { return "nothing\n".into() };
            let list = |calls: Vec<Call>| {
                let one = |Call { other, ranges }| format!("{} ×{}", other.name, ranges.len());
                calls.into_iter().map(one).collect::<Vec<_>>().join(", ")
            };
            let (callers, callees) = (incoming_calls(db, &it), outgoing_calls(db, &it));
            for Call { other, ranges } in &callers {
                let text = other.place.name.file.text(db);
                assert!(ranges.iter().all(|&range| text[range].starts_with(&it.name)));
            }
            format!(
                "{} {}: from [{}] to [{}]\n",
                it.kind.noun(),
                it.name,
                list(callers),
                list(callees)
            )
        }));
    }

    #[test]
    fn who_uses_a_spec_and_who_applies_a_skin() {
        check(
            r#"
//- main.forest
import "lazy.skin"
import "h.layout"
ptype ‸row = { name : Pstring(",") }
let ‸named r = $let same (it : row_rep) = it in (same r).name$
‸part = "p" :: pads row
‸top = dir { a is "a" :: part; b is $named ‸a$ :: part; c is "c" :: binary ‸Head; d is top option }
lazy = top @ (‸all; ‸a(><); all)
//- lazy.skin
import "main.forest"
all = <>; map(all)
‸parts = all|typeof part
//- h.layout
struct Head { n : U8 }
"#,
            expect![[r#"
                PADS type row: from [named ×1, part ×1] to []
                helper named: from [top ×1] to [row ×1]
                spec part: from [parts ×1, top ×2] to [row ×1]
                spec top: from [top ×1, lazy ×1] to [part ×2, named ×1, Head ×1, top ×1]
                nothing
                layout Head: from [top ×1] to []
                skin all: from [all ×1, parts ×1, lazy ×2] to [all ×1]
                nothing
                skin parts: from [] to [all ×1, part ×1]
            "#]],
        );
    }

    #[test]
    fn a_host_helper_is_called_from_blocks() {
        check(
            "//- a.ml\nlet log n = n ^ \".log\"\nlet x = log \"x\"\n[%%forest {| d = $‸log \"d\"$ :: file |}]",
            expect![[r#"
                helper log: from [d ×1] to []
            "#]],
        );
    }

    #[test]
    fn a_definition_is_found_again_after_an_edit() {
        let mut fixture = Fixture::new("skin a = <>\na = file @ a");
        let file = fixture.set("main.forest", "b = link\nskin a = <>\na = file @ a");
        let find = |name, noun| find_callable(&fixture.db, file, name, Some(noun), 12.into());
        assert_eq!(find("a", "spec").unwrap().place.name.range.start(), 21.into());
        assert_eq!(find("a", "skin").unwrap().place.name.range.start(), 14.into());
        assert_eq!(find("gone", "spec"), None);
    }
}
