//! The parts of a skin's hover that need the whole workspace.

use analysis::foundations::foundations;
use analysis::hir::{Namespace, Part, Site};
use analysis::names::Scope;
use analysis::skin::{Matcher, SkinRef};
use analysis::skinned::definition;
use analysis::text::{grouped, list};
use analysis::tree::{MAX_STEPS, render};
use analysis::{Database, Db, File, Item};
use syntax::outline::ItemKind;

use crate::hover::Section;
use crate::navigation::{Meeting, meetings};

/// How many specs a hover tries a skin on.
const MAX_SPECS: usize = 5_000;
/// How many meetings of a step it shows, and how many nodes of each.
const MAX_MEETINGS: usize = 6;
const MAX_NODES: usize = 8;

/// What to add to the hover whose subject is `subject`.
pub fn workspace_sections(db: &Database, subject: Site) -> Vec<Section> {
    match subject.part {
        Part::Name => {
            let root = SkinRef::root(db, subject.item);
            root.and_then(|skin| fitting_specs(db, skin)).into_iter().collect()
        }
        Part::Skin(id) | Part::Selector(id) => nodes_met(db, SkinRef { item: subject.item, id }),
        _ => Vec::new(),
    }
}

fn nodes_met(db: &Database, step: SkinRef) -> Vec<Section> {
    let met = meetings(db, step);
    if met.is_empty() {
        return Vec::new();
    }
    let line = |it: &Meeting| {
        let (user, node) = (it.application.origin.item.name(db), render::line(&it.tree, MAX_NODES));
        let misfit = if it.fits { "" } else { ", and does not fit" };
        format!("{} : {}  (* in {user}{misfit} *)", it.path, node.text)
    };
    // Those that do not fit are what the reader is looking for.
    let ordered = met.iter().filter(|it| !it.fits).chain(met.iter().filter(|it| it.fits));
    let mut lines: Vec<String> = ordered.take(MAX_MEETINGS).map(line).collect();
    let more = met.len() - lines.len();
    lines.extend((more > 0).then(|| format!("(* and {} more *)", grouped(more as u64))));
    let nodes = Section::Code { language: "forest-skin", text: lines.join("\n") };
    vec![Section::Text("This step meets:".into()), nodes]
}

fn fitting_specs(db: &Database, skin: SkinRef) -> Option<Section> {
    let home = skin.item.file(db);
    let parts = foundations(db, skin.item, &[Namespace::Skin, Namespace::Spec])?;
    if parts.iter().any(|part| part.body(db).broken) {
        return None;
    }
    let mut specs = candidates(db, home);
    let mut matcher = Matcher::new(db, MAX_STEPS);
    let (mut fitting, mut tried) = (Vec::new(), 0);
    for spec in specs.by_ref().take(MAX_SPECS) {
        let tree = definition(db, spec).and_then(|it| it.tree.shape.wrapped());
        let Some(tree) = tree.filter(|tree| !tree.has_error) else { continue };
        tried += 1;
        fitting.extend(matcher.has_type(tree, skin.ty()).then_some(spec));
    }
    let is_complete = specs.next().is_none();
    let names = list(fitting.iter().map(|&spec| label(db, spec, home, &fitting)), "and");
    Some(Section::Text(match fitting.len() {
        _ if tried == 0 || matcher.steps == 0 => return None,
        0 if is_complete => "Fits no spec in the workspace.".into(),
        0 => return None,
        _ if is_complete => format!("Fits {names}."),
        _ => format!("Fits {names}, and perhaps others."),
    }))
}

/// The specs that could use a skin of this file, its own first.
fn candidates(db: &Database, home: File) -> impl Iterator<Item = Item> {
    let shares_skins = |file: File| file.dialect(db).skins_cross_files();
    let can_use = |&file: &File| file == home || shares_skins(home) && shares_skins(file);
    let mut files: Vec<File> = db.files().filter(can_use).collect();
    files.sort_by_key(|&file| (file != home, file.path(db)));
    let items = files.into_iter().flat_map(|file| file.items(db)).copied();
    items.filter(|item| item.kind(db) == ItemKind::Spec && !item.body(db).broken)
}

/// With its file, if `home` or one of the first few has another of that name.
fn label(db: &Db, spec: Item, home: File, all: &[Item]) -> String {
    let name = spec.name(db);
    let here = Scope::of_file(home).lookup(db, Namespace::Spec, &name).item();
    match all.iter().take(16).chain(&here).any(|&other| other != spec && other.name(db) == name) {
        true => format!("{name} ({})", spec.file(db).name(db)),
        false => name.into(),
    }
}

#[cfg(test)]
mod tests {
    use analysis::fixture::Fixture;
    use expect_test::{Expect, expect};

    use super::*;
    use crate::hover;

    fn check(text: &str, expect: Expect) {
        let fixture = Fixture::new(text);
        let (file, offset) = fixture.cursor.unwrap();
        let sections =
            workspace_sections(&fixture.db, hover(&fixture.db, file, offset).unwrap().subject);
        let texts =
            sections.iter().map(|(Section::Code { text, .. } | Section::Text(text))| &**text);
        expect.assert_eq(&texts.collect::<Vec<_>>().join("\n"));
    }

    #[test]
    fn a_skin_lists_the_specs_that_it_fits() {
        check(
            "
//- lazy.skin
‸items = data([<>])
//- a.forest
d = dir { data is [f :: file | f <- matches GL \"*\"] }
other = dir { data is \"data\" :: file }
again = \"again\" :: d
unknown = nope
//- b.forest
d = dir { data is [f :: link | f <- matches GL \"*\"] }
//- c.ml
[%%forest {| host = directory { data is [f :: file | f <- matches GL \"*\"] } |}]
",
            expect!["Fits `d (a.forest)`, `again` and `d (b.forest)`."],
        );
        check("skin ‸h = [<>]\na = file", expect!["Fits no spec in the workspace."]);
    }

    #[test]
    fn a_step_shows_the_nodes_that_it_meets() {
        check(
            "
skin items = data(<>; ‸[<>])
d = dir { data is [f :: file | f <- matches GL \"*\"] }
lazy = d @ items
wrong = dir { data is \"data\" :: link } @ items
",
            expect![[r#"
                This step meets:
                wrong.data : <link>  (* in wrong, and does not fit *)
                d.data : <[file]>  (* in lazy *)"#]],
        );
        let fields: Vec<String> = (0..9).map(|n| format!("x{n} is link")).collect();
        check(
            &format!("a = dir {{ {} }} @ map(‸<>)", fields.join("; ")),
            expect![[r#"
            This step meets:
            a.x0 : link  (* in a *)
            a.x1 : link  (* in a *)
            a.x2 : link  (* in a *)
            a.x3 : link  (* in a *)
            a.x4 : link  (* in a *)
            a.x5 : link  (* in a *)
            (* and 3 more *)"#]],
        );
        check("skin unused = [‸<>]", expect![""]);
    }

    #[test]
    fn a_long_list_is_cut() {
        let specs: String = (0..20).map(|n| format!("s{n} = file\n")).collect();
        check(
            &format!("skin ‸h = <>\n{specs}"),
            expect!["Fits `s0`, `s1`, `s2`, `s3`, `s4`, `s5`, `s6`, `s7` and 12 more."],
        );
    }

    #[test]
    fn what_fits_is_never_mistaken_or_guessed() {
        check(
            "//- a.forest\ne = link\nskin ‸h = <>|file\n//- b.forest\ne = file",
            expect!["Fits `e (b.forest)`."],
        );
        check("e = link\nskin ‸h = nope", expect![[""]]);
    }
}
