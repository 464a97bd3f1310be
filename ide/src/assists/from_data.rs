//! Edits that bring a spec in line with its filestore. Whoever can read the disk says what is there.

use std::path::Path;

use analysis::graph::reachable;
use analysis::hir::{self, Def, Name, Namespace, Part, SpecId};
use analysis::names::{Scope, Target};
use analysis::skinned::subtrees;
use analysis::tree::Origin;
use analysis::{Database, File, FileKind, Item, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::ast::{self, AstNode, Spec};
use syntax::outline::ItemKind;
use syntax::{Edit, SyntaxKind as K, format};

use super::cursor::{Cursor, Layout};
use super::grouping::{enclose, inner, under};
use super::lines::{end_with_comments, has_line_end, margin};
use super::{in_order, insert, replace};
use crate::edited::Edited;

/// An edit is not tried on more text than this: editors ask at every move of the cursor.
const MAX_TRIED_BYTES: usize = 200_000;

/// What the actions at a place would work on.
#[derive(Clone)]
pub struct Targets {
    /// The spec at the cursor.
    pub entry: Origin,
    /// The `file` that it comes to, and what its field or definition is called.
    pub file: Option<(Origin, Name)>,
    /// The directory that it comes to, or else the one around it.
    pub directory: Option<Origin>,
}

pub fn targets(db: &Database, file: File, range: TextRange) -> Option<Targets> {
    let cursor = Cursor::new(db, file, range)?;
    let (item, body) = (cursor.item, cursor.item.body(db));
    let Def::Spec(root) = body.def else { return None };
    let spec = cursor.spec().or_else(|| ast::child(&cursor.definition))?;
    let origin = |spec: &Spec| Some(Origin { item, spec: cursor.spec_id(spec)? });
    let id = cursor.spec_id(&under(&spec, |it| matches!(it, Spec::Paren(_)))).unwrap_or(root);
    let core = under(&spec, |it| !matches!(it, Spec::Dir(_)));
    let field = core.syntax().ancestors().find_map(ast::Field::cast).and_then(|it| it.name());
    let noun = field.map_or(item.name(db), |it| it.syntax().to_string().into());
    let is_described = matches!(core, Spec::File(_)) && cursor.dialect().has_extensions();
    let mut around = core.syntax().ancestors().filter_map(Spec::cast);
    Some(Targets {
        entry: subtrees(db, item).get(&id)?.origin,
        file: origin(&core).filter(|_| is_described).map(|it| (it, noun)),
        directory: around.find(|it| matches!(it, Spec::Dir(_))).and_then(|it| origin(&it)),
    })
}

/// Whether these edits give `file`, or one that imports it, a new error: an expression may read the
/// value that they change, and a skin may count the fields.
pub fn breaks_code(db: &Database, file: File, edits: &[Edit]) -> bool {
    let users = reachable([file], |it| db.importers(it).to_vec());
    let imports = |it: File| it.index(db).imports.iter().filter_map(|it| it.target(db)).collect();
    let files = reachable(users.iter().copied(), imports);
    if files.iter().map(|it| it.text(db).len()).sum::<usize>() > MAX_TRIED_BYTES {
        return false;
    }
    let edits = Vec::from_iter(in_order(edits.to_vec()).into_iter().map(|it| (file, it)));
    let edited = Edited::new(db, files, &edits);
    users.into_iter().any(|it| edited.new_fault(it).is_some())
}

/// Makes what the path spec at `path` names an option. Its conditions hold only if it is there.
pub fn make_optional(db: &Database, path: Origin) -> Option<Vec<Edit>> {
    let cursor = Cursor::at_site(db, path.site())?;
    let named = inner(&cursor.spec().filter(|it| matches!(it, Spec::Path(_)))?)?;
    let around = named.syntax().ancestors().skip(1).map_while(Spec::cast);
    let around = around.take_while(|it| matches!(it, Spec::Path(_) | Spec::Where(_)));
    let checked = around.filter(|it| matches!(it, Spec::Where(_))).last();
    let edits = match named {
        _ if let Some(checked) = checked => {
            vec![insert(named.range().start(), "("), insert(checked.range().end(), ") option")]
        }
        // A skin would take the word for its own.
        Spec::Apply(_) | Spec::Path(_) => enclose(named.syntax(), "(", ") option"),
        _ => vec![insert(named.range().end(), " option")],
    };
    cursor.rewrite(edits, Layout::IfFormatted)
}

/// Puts the first spec of `inferred` in the place of a `file`. The error says why that is no gain.
pub fn describe_file(db: &Database, file: Origin, inferred: &str) -> Result<Vec<Edit>, String> {
    let nothing = || "there is nothing to say of this file but that it is one".to_owned();
    let cursor = Cursor::at_site(db, file.site()).ok_or_else(nothing)?;
    let graft = Graft::new(&cursor, inferred, FxHashSet::default()).ok_or_else(nothing)?;
    let is_hidden =
        Scope::of(db, file.item).lookup(db, Namespace::Spec, &"text".into()) != Target::Unknown;
    if graft.spec == "file" || graft.spec == "text" && is_hidden {
        let remark = inferred.strip_prefix("(*").and_then(|it| it.split("*)").next());
        return Err(
            remark.map_or_else(nothing, |it| Vec::from_iter(it.split_whitespace()).join(" "))
        );
    }
    let edit = cursor.spec().map(|old| replace(old.range(), &graft.spec));
    graft.edits(&cursor, Vec::from_iter(edit)).ok_or_else(nothing)
}

/// Adds the fields of the directory that is the first spec of `inferred` to the one at `directory`.
pub fn add_fields(db: &Database, directory: Origin, inferred: &str) -> Option<Vec<Edit>> {
    let cursor = Cursor::at_site(db, directory.site())?;
    let (old, body) = (cursor.spec()?, directory.item.body(db));
    let taken = body.binders.values().filter(|it| it.kind != hir::BinderKind::Variable);
    let graft = Graft::new(&cursor, inferred, taken.map(|it| it.name.clone()).collect())?;
    let fields = graft.spec[graft.spec.find('{')? + 1..graft.spec.rfind('}')?].trim();
    fields.contains(" is ").then_some(())?;

    let close = ast::token(old.syntax(), K::RBrace)?;
    let mut before = std::iter::successors(close.prev_token(), |it| it.prev_token());
    let last = before.find(|it| !it.kind().is_trivia())?;
    let needs_separator = !matches!(last.kind(), K::Semicolon | K::LBrace);
    let (text, start) = (cursor.file().text(db), cursor.item.start(db));
    let outer = format!("{}{}", cursor.line_end(), margin(text, start + old.range().start()));
    let lines =
        fields.lines().map(|line| format!("{outer}  {}", line.strip_prefix("  ").unwrap_or(line)));
    let end = end_with_comments(&last);
    let is_closed_below =
        has_line_end(&text[TextRange::new(end, close.text_range().start()) + start]);
    let mut edits = Vec::from_iter(needs_separator.then(|| insert(last.text_range().end(), ";")));
    edits.push(match is_closed_below {
        true => insert(end, String::from_iter(lines)),
        false => replace(
            TextRange::new(end, close.text_range().start()),
            String::from_iter(lines) + &outer,
        ),
    });
    graft.edits(&cursor, edits)
}

/// An inferred source, with no name that its new home has already.
struct Graft {
    /// The right side of its first definition.
    spec: String,
    others: Vec<(String, ItemKind)>,
}

impl Graft {
    /// The fields of its first directory keep clear of `fields`.
    fn new(cursor: &Cursor, inferred: &str, mut fields: FxHashSet<Name>) -> Option<Graft> {
        let mut copy = Database::default();
        let file = copy.set_file(Path::new("inferred.forest"), FileKind::Forest, inferred);
        let items: Vec<Item> = file.items(&copy).to_vec();
        let (first, others) = items.split_first()?;
        let Def::Spec(root) = first.body(&copy).def else { return None };

        let mut own: FxHashSet<Name> = items.iter().map(|it| it.name(&copy)).collect();
        let mut names = FxHashMap::default();
        for &item in others {
            let is_taken = |name: &Name| is_visible(cursor, item.kind(&copy), name);
            if is_taken(&item.name(&copy)) {
                let name =
                    numbered(&item.name(&copy), |it| !is_taken(it) && own.insert(it.clone()));
                names.insert(item, name);
            }
        }
        let mut renamed = |item: Item, part: Part| {
            let (body, range) = (item.body(&copy), item.source_map(&copy).range(part)?);
            let mut edits = Vec::new();
            for (part, at) in item.source_map(&copy).iter().filter(|it| range.contains_range(it.1))
            {
                let name = match part {
                    Part::Name => names.get(&item).cloned(),
                    Part::Ref(id) => item.target(&copy, id).and_then(|it| names.get(&it)).cloned(),
                    Part::Binder(id) if item == *first && is_field_of(body, root, id) => {
                        let old = &body.binders[id].name;
                        let is_new = |it: &Name| body.binders.values().all(|own| own.name != *it);
                        fields
                            .contains(old)
                            .then(|| numbered(old, |it| is_new(it) && fields.insert(it.clone())))
                    }
                    _ => None,
                };
                edits.extend(name.map(|name| replace(at - range.start(), name)));
            }
            Some(format::apply(&item.text(&copy)[range], &in_order(edits)))
        };
        let spec = renamed(*first, Part::Spec(root))?;
        let others = others.iter().map(|&it| Some((renamed(it, Part::Whole)?, it.kind(&copy))));
        Some(Graft { spec, others: others.collect::<Option<_>>()? })
    }

    /// The file's edits for these edits of the definition, and for the new definitions above it.
    fn edits(&self, cursor: &Cursor, edits: Vec<Edit>) -> Option<Vec<Edit>> {
        let added = self.others.iter().map(|(text, kind)| cursor.add_definition(text, *kind));
        let mut all: Vec<Edit> = added.collect::<Option<_>>()?;
        all.extend(cursor.rewrite(edits, Layout::IfFormatted)?);
        Some(in_order(all))
    }
}

fn is_field_of(body: &hir::Body, spec: SpecId, binder: hir::BinderId) -> bool {
    matches!(&body.specs[spec], hir::Spec::Dir(it) if it.fields.iter().any(|field| field.0 == binder))
}

/// Whether the cursor's file, or one that imports it, sees a definition of this kind and name.
fn is_visible(cursor: &Cursor, kind: ItemKind, name: &Name) -> bool {
    let (db, namespace) = (cursor.db, Namespace::of(kind).unwrap_or(Namespace::Spec));
    let files = reachable([cursor.file()], |file| db.importers(file).to_vec());
    files
        .into_iter()
        .any(|file| Scope::of_file(file).lookup(db, namespace, name) != Target::Unknown)
}

fn numbered(name: &str, mut is_free: impl FnMut(&Name) -> bool) -> Name {
    (2_usize..)
        .map(|it| Name::from(format!("{name}_{it}")))
        .find(|it| is_free(it))
        .unwrap_or_default()
}
