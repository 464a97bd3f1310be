//! Replaces `s @ h` by the spec that it stands for, with its delays written out.

use analysis::hir::{self, BinderKind, Def, Expr, Facet, Name, Namespace, Part, RefId};
use analysis::names::{Scope, resolve};
use analysis::skinned::{definition, subtrees};
use analysis::text::Budget;
use analysis::tree::{Origin, Shape, Tree};
use analysis::{Db, File, Item, TextRange, graph};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::ast::{self, AstNode, Spec};
use syntax::{Edit, SyntaxKind as K, SyntaxNode, WalkEvent, with_stack};

use super::cursor::{Cursor, Layout};
use super::grouping::{Power, under};
use super::lines::comments_in;
use super::trial::{Trial, reachable};
use super::{Assist, AssistKind, insert, replace};
use crate::edited::Edited;

/// How many nodes may be written out.
const MAX_NODES: usize = 5_000;

pub(super) fn assist(cursor: &Cursor) -> Option<Assist> {
    let Cursor { db, item, .. } = *cursor;
    let specs = cursor.element.ancestors().filter_map(Spec::cast);
    let mut around = specs.skip_while(|it| matches!(it, Spec::Name(_)));
    let apply =
        around.next().filter(|it| matches!(it, Spec::Apply(_)) && is_understood(db, item))?;
    let tree = subtrees(db, item).remove(&cursor.spec_id(&apply)?)?;

    let mut writer = Writer {
        cursor,
        line_end: cursor.line_end(),
        roots: FxHashMap::default(),
        helpers: FxHashSet::default(),
        budget: Budget::new(MAX_NODES),
    };
    let text = writer.slot(&apply, &tree, false).filter(|_| !writer.captures_a_helper())?;
    let mut edits = Vec::from_iter(inherited_filestore(cursor, &apply));
    edits
        .extend(cursor.rewrite(vec![replace(apply.range(), format!(" {text} "))], Layout::Always)?);
    let title = "Inline the skin as explicit delays";
    Trial::new(db, item, &edits)?.keeps_trees().then_some(())?;
    Some(Assist::new(AssistKind::Inline, title, cursor.file(), edits))
        .filter(|assist| !makes_a_field_ambiguous(cursor, assist))
}

/// A directory that is written out again is a second record with its fields.
fn makes_a_field_ambiguous(cursor: &Cursor, assist: &Assist) -> bool {
    let (db, file) = (cursor.db, cursor.file());
    let reads_a_field = |item: &Item| {
        let body = item.body(db);
        body.exprs.values().any(|it| matches!(it, Expr::Field(..)))
            || body.pats.values().any(|it| matches!(it, hir::Pat::Record(..)))
    };
    let imports =
        |file: File| file.index(db).imports.iter().filter_map(|it| it.target(db)).collect();
    file.items(db).iter().any(reads_a_field)
        && Edited::new(db, graph::reachable([file], imports), &assist.edits)
            .new_fault(file)
            .is_some()
}

/// An unknown or ill-fitting skin does nothing to the tree, but inlining would throw it away.
fn is_understood(db: &Db, item: Item) -> bool {
    reachable(db, [item]).into_iter().all(|item| {
        let body = item.body(db);
        let mut names = body
            .refs
            .iter()
            .filter(|(_, it)| matches!(it.namespace, Namespace::Spec | Namespace::Skin));
        !body.broken
            && analysis::recursion::is_sound(db, item)
            && names.all(|(id, _)| item.target(db, id).is_some())
            && definition(db, item).is_none_or(|it| it.mismatches.is_empty())
    })
}

/// `n @ h` inherits the `filestore:` comment of `n`, so its written-out form needs a copy.
fn inherited_filestore(cursor: &Cursor, apply: &Spec) -> Option<Edit> {
    let Cursor { db, item, .. } = *cursor;
    (apply.syntax().parent()? == cursor.definition).then_some(())?;
    let operand = |&item: &Item| {
        let body = item.body(db);
        let Def::Spec(root) = body.def else { return None };
        let inwards = std::iter::successors(Some(root), |&id| match body.specs[id] {
            hir::Spec::Apply { spec, .. } => Some(spec),
            _ => None,
        });
        let hir::Spec::Name(name) = body.specs[inwards.last()?] else { return None };
        item.target(db, name)
    };
    let (owner, path) = std::iter::successors(Some(item), operand).find_map(|item| {
        let comments = ast::leading_comments(item.parse(db).definition()?.syntax());
        Some((item, comments.iter().find_map(|it| it.filestore())?.to_owned()))
    })?;
    let folder = |item: Item| item.file(db).path(db).parent();
    let path = super::add_import::rebased(&path, folder(owner)?, folder(item)?)
        .filter(|_| owner != item)?;
    let comment = format!("(* filestore: {path} *){}{}", cursor.line_end(), cursor.margin());
    Some(insert(item.start(db) + cursor.definition.text_range().start(), comment))
}

/// Writes a tree from the text of the specs that its nodes were made from.
struct Writer<'c> {
    cursor: &'c Cursor<'c>,
    line_end: &'static str,
    /// The syntax of each definition that text is taken from.
    roots: FxHashMap<Item, SyntaxNode>,
    /// The top-level values that the copied expressions use, and where.
    helpers: FxHashSet<(Item, Name)>,
    budget: Budget,
}

impl Writer<'_> {
    /// The text to stand where `slot` does, with the comments of the brackets and skins that go.
    fn slot(&mut self, slot: &Spec, tree: &Tree, is_delayed: bool) -> Option<String> {
        let (text, power) = with_stack(|| self.node(tree, is_delayed))?;
        let is_grouped = power < Power::needed_at(slot, self.cursor.dialect());
        let (open, close) = if is_grouped { ("(", ")") } else { ("", "") };
        let core = under(slot, |it| matches!(it, Spec::Paren(_) | Spec::Delay(_) | Spec::Apply(_)));
        let comments = |start, end| {
            self.with_line_ends(&comments_in(slot.syntax(), TextRange::new(start, end)))
        };
        let before = comments(slot.range().start(), core.range().start());
        let after = comments(core.range().end(), slot.range().end());
        Some(format!("{before} {open}{text}{close}{after}"))
    }

    /// `is_delayed` passes a flag inwards, since `"a" :: <file>` is the usual way to write it.
    fn node(&mut self, tree: &Tree, is_delayed: bool) -> Option<(String, Power)> {
        self.budget.spend().then_some(())?;
        let db = self.cursor.db;
        let mut is_delayed = is_delayed || tree.delay.is_some();
        let (text, power) = match &tree.shape {
            Shape::Error => return None,
            Shape::Rec { name, .. } => (self.with_arguments(tree, name)?, Power::Atom),
            Shape::Named { def, name, body, .. } => {
                let brings_delay = definition(db, *def)?.tree.delay.is_some();
                if !tree.is_unchanged_name() || brings_delay && !is_delayed {
                    // Written out, the body would lose its parameters.
                    return def
                        .body(db)
                        .parameters
                        .is_empty()
                        .then(|| self.node(body, is_delayed))?;
                }
                is_delayed &= !brings_delay;
                self.check_names(tree.origin)?;
                (self.with_arguments(tree, name)?, Power::Atom)
            }
            Shape::Path(_) if tree.dialect.sees_through_wrappers() => {
                return self.copy(tree, is_delayed);
            }
            _ => self.copy(tree, false)?,
        };
        Some(if is_delayed { (format!("<{text}>"), Power::Atom) } else { (text, power) })
    }

    /// `None` for a `rec` that a skin has pointed at a definition with parameters.
    fn with_arguments(&mut self, tree: &Tree, name: &Name) -> Option<String> {
        let db = self.cursor.db;
        let (Shape::Named { def, .. } | Shape::Rec { def, .. }) = tree.shape else { return None };
        if def.body(db).parameters.is_empty() {
            return Some(name.to_string());
        }
        tree.arguments(db).first()?;
        self.check_names(tree.origin)?;
        let use_of_name = self.syntax_of(tree.origin)?;
        Some(use_of_name.syntax().to_string())
    }

    /// The node's own text, around the new text of its children.
    fn copy(&mut self, tree: &Tree, delays_child: bool) -> Option<(String, Power)> {
        self.check_names(tree.origin)?;
        let spec = self.syntax_of(tree.origin)?;
        let mut children = tree.shape.children();
        let (mut text, mut walk) = (String::new(), spec.syntax().preorder_with_tokens());
        while let Some(event) = walk.next() {
            let WalkEvent::Enter(element) = event else { continue };
            if let Some(token) = element.as_token() {
                let is_string = token.kind() == K::String;
                text +=
                    &if is_string { token.to_string() } else { self.with_line_ends(token.text()) };
            } else if let Some(slot) =
                element.into_node().and_then(Spec::cast).filter(|it| *it != spec)
            {
                walk.skip_subtree();
                text += &self.slot(&slot, children.next()?, delays_child)?;
                text.push(' ');
            }
        }
        Some((text, Power::of(&spec)))
    }

    fn syntax_of(&mut self, Origin { item, spec }: Origin) -> Option<Spec> {
        let db = self.cursor.db;
        let root = self.roots.entry(item).or_insert_with(|| item.parse(db).root());
        let range = item.source_map(db).range(Part::Spec(spec))?;
        root.covering_element(range).ancestors().find_map(Spec::cast)
    }

    fn with_line_ends(&self, text: &str) -> String {
        text.replace("\r\n", "\n").replace(['\r', '\n'], self.line_end)
    }

    /// `None` if a name in the node would mean something else, or nothing, at the cursor.
    fn check_names(&mut self, origin: Origin) -> Option<()> {
        let db = self.cursor.db;
        let (body, spec) = (origin.item.body(db), origin.get(db));
        let mut names: Vec<RefId> = match *spec {
            hir::Spec::Pads(id) | hir::Spec::Binary(id) | hir::Spec::Name(id) => vec![id],
            hir::Spec::Formatted(ref formatted) => data_names(body, formatted.data),
            _ => Vec::new(),
        };
        for expr in body.spec_exprs(origin.spec).into_iter().flat_map(|root| body.descendants(root))
        {
            if let Expr::Global(id) = body.exprs[expr] {
                names.push(id);
                self.helpers.insert((origin.item, body.refs[id].name.clone()));
            }
        }
        let scope = Scope::of(db, self.cursor.item);
        let is_same = |id: RefId| {
            let name = &body.refs[id];
            scope.lookup(db, name.namespace, &name.name) == resolve(db, origin.item)[id]
        };
        names.into_iter().all(is_same).then_some(())
    }

    /// Whether a field or variable of one definition may hide a helper that another uses.
    fn captures_a_helper(&self) -> bool {
        let facets = [Facet::Value, Facet::Metadata, Facet::Attributes];
        let mut users: FxHashMap<&str, Vec<Item>> = FxHashMap::default();
        for (item, name) in &self.helpers {
            for stem in facets.iter().filter_map(|facet| name.strip_suffix(facet.suffix())) {
                users.entry(stem).or_default().push(*item);
            }
        }
        self.roots.keys().chain([&self.cursor.item]).any(|&owner| {
            owner.body(self.cursor.db).binders.values().any(|binder| {
                let mut users = users.get(binder.name.as_str()).into_iter().flatten();
                matches!(binder.kind, BinderKind::Field(_) | BinderKind::Generator)
                    && users.any(|&user| user != owner)
            })
        })
    }
}

fn data_names(body: &hir::Body, root: hir::DataId) -> Vec<RefId> {
    let (mut names, mut pending) = (Vec::new(), vec![root]);
    while let Some(next) = pending.pop() {
        match &body.data[next] {
            hir::Data::Name(name) => names.push(*name),
            data => pending.extend(data.children()),
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::tests::{check, ml, refused};

    #[test]
    fn the_running_example() {
        check(
            "Inline",
            r#"import "lib/d.forest"
(* Doc. *)
e = d ‸@ (* why *) {_, [<>]}
//- lib/d.forest
(* filestore: ./store *)
d = dir { (* The index. *)
    index is "index.txt" :: file; data is ["data" :: f :: file | f <- $lines index$] }"#,
            expect![[r#"
                Inline the skin as explicit delays (Inline)
                import "lib/d.forest"
                (* Doc. *)
                (* filestore: lib/store *)
                e = dir { (* The index. *)
                  index is "index.txt" :: file;
                  data is ["data" :: f :: <file> | f <- $lines index$]
                } (* why *)
            "#]],
        );
    }

    #[test]
    fn only_the_names_that_change_are_expanded() {
        check(
            "Inline",
            "a = dir { x is file }\nb = <\"b\" :: link>\n\
             d = dir { one is a; two is a; three is a; four is b; five is b option }\n\
             e = ‸d @ {x(<>), <>, _, _, >< option}",
            expect![[r#"
                Inline the skin as explicit delays (Inline)
                a = dir { x is file }
                b = <"b" :: link>
                d = dir { one is a; two is a; three is a; four is b; five is b option }
                e = dir {
                  one is dir { x is <file> };
                  two is <a>;
                  three is a;
                  four is b;
                  five is ("b" :: link) option
                }
            "#]],
        );
    }

    #[test]
    fn in_place_with_the_parentheses_that_it_needs() {
        check(
            "Inline",
            "d = dir { x is (<file> where $true$) @ ‸~ option }",
            expect![[r#"
            Inline the skin as explicit delays (Inline)
            d = dir { x is (file where $true$) option }
        "#]],
        );
    }

    #[test]
    fn recursion_goes_through_the_new_definition() {
        let spec = "u = directory { dir is [d :: u | d <- matches GL \"*\"] }";
        check(
            "Inline",
            &format!("{spec}\nlazy = u @ ‸dir([<>])"),
            expect![[r#"
            Inline the skin as explicit delays (Inline)
            u = directory { dir is [d :: u | d <- matches GL "*"] }
            lazy = directory { dir is [d :: <lazy> | d <- matches GL "*"] }
        "#]],
        );
        check(
            "Inline",
            &ml(&format!("{spec}\nlazy = u @ ‸(dir([<>]))")),
            expect![[r#"
                Inline the skin as explicit delays (Inline)
                [%%forest {|
                u = directory { dir is [d :: u | d <- matches GL "*"] }
                lazy = directory { dir is [<d :: lazy> | d <- matches GL "*"] }
                |}]
            "#]],
        );
        refused("Inline", &format!("{spec}\ne = dir {{ x is u @ ‸dir([<>]) }}"));
    }

    #[test]
    fn not_a_skin_that_is_unknown_or_does_not_fit() {
        refused("Inline", "d = file ‸@ unknown");
        refused("Inline", "d = file ‸@ [<>]");
        refused("Inline", "d = file ‸@ h\nskin h = <>; h");
    }

    #[test]
    fn not_where_a_name_would_change_its_meaning() {
        let lib = "//- a.forest\nlet name = $\"a\"$\nd = dir { x is $name$ :: file }";
        refused(
            "Inline",
            &format!("import \"a.forest\"\nlet name = $\"b\"$\ne = d ‸@ x(<>)\n{lib}"),
        );
        refused(
            "Inline",
            &format!("import \"a.forest\"\ne = dir {{ name is file; y is d ‸@ x(<>) }}\n{lib}"),
        );
        let far =
            "//- a.forest\nimport \"b.forest\"\nd = dir { x is far }\n//- b.forest\nfar = file";
        refused("Inline", &format!("import \"a.forest\"\ne = d ‸@ x(<>)\n{far}"));
    }

    #[test]
    fn not_a_tree_too_large_to_write() {
        let levels = (1..40).map(|n| format!("d{n} = dir {{ a is d{0}; b is d{0} }}\n", n - 1));
        let text = format!(
            "d0 = file\n{}skin all = <>; map(all)\ne = d39 ‸@ all",
            String::from_iter(levels)
        );
        refused("Inline", &text);
    }

    #[test]
    fn not_where_the_copy_would_make_a_field_ambiguous() {
        let specs = "d = dir { a is file; b is file }\ne = d ‸@ b(<>)\n";
        refused("Inline", &format!("{specs}let g r = $r.a$"));
        check(
            "Inline",
            &format!("{specs}let g r = $(r : d_rep).a$"),
            expect![[r#"
            Inline the skin as explicit delays (Inline)
            d = dir { a is file; b is file }
            e = dir {
              a is file;
              b is <file>
            }
            let g r = $(r : d_rep).a$
        "#]],
        );
    }
}
