//! Types as the code of OCaml Forest has them. There a delayed value is a cursor, unless it is an
//! earlier field that the compiler sees a reason to force.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use super::described::Side;
use super::infer::Inference;
use super::table::{Con, Table, Ty, UNKNOWN};
use crate::hir::{BinderId, BinderKind, Clause, Expr, ExprId, Facet, PadsId, Part, Site, Source};
use crate::problem::{Code, Problem, Severity};
use crate::skinned::definition;
use crate::tree::{Shape, Tree};
use crate::unfolded::{Node, Unfolded};
use crate::{Db, Item};

/// How many expressions of a definition are typed again, and through how many nodes each.
const MAX_EXPRESSIONS: usize = 200;
const MAX_NODES: usize = 10_000;

/// For each spec that an expression can reach, whether its value is a cursor there.
type Cursors = FxHashMap<Site, bool>;

/// The expressions that have a type only because iforest shows them forced values.
pub fn cursor_misuses(db: &Db, tree: &Unfolded) -> Vec<Problem> {
    let (mut problems, mut left) = (Vec::new(), MAX_EXPRESSIONS);
    for node in tree.nodes.iter().filter(|_| tree.nodes[0].tree.has_delay) {
        for expr in node.exprs(db) {
            // A field's code is generated twice: as it is, and with its own delays forced.
            let passes = [false].into_iter().chain(node.field.map(|_| true));
            let mut all = passes.filter_map(|is_forced| Marks::of(db, tree, node, expr, is_forced));
            let found = all.find_map(|marks| {
                left = left.checked_sub(1)?;
                marks.misuse(node.item(), expr)
            });
            problems.extend(found);
        }
    }
    problems
}

struct Marks<'db> {
    db: &'db Db,
    cursors: Cursors,
    seen: FxHashSet<(u128, bool)>,
    /// What to do about the first variable that holds a cursor.
    help: Option<String>,
    is_forced: bool,
}

impl<'db> Marks<'db> {
    /// `None` if the expression sees no delay, or one spec both as a cursor and forced.
    fn of(
        db: &'db Db,
        tree: &Unfolded,
        node: &Node,
        expr: ExprId,
        is_forced: bool,
    ) -> Option<Marks<'db>> {
        let body = node.item().body(db);
        let mut marks = Marks {
            db,
            cursors: Cursors::default(),
            seen: FxHashSet::default(),
            help: None,
            is_forced,
        };
        for inner in body.descendants(expr) {
            let Expr::Local(binder, Facet::Value | Facet::Metadata) = body.exprs[inner] else {
                continue;
            };
            let name = &body.binders[binder].name;
            let (value, is_forced, help) = match body.binders[binder].kind {
                BinderKind::Field(_) => {
                    let dir = &tree.nodes[tree.nodes[node.field?.1].parent?];
                    let Shape::Dir(fields) = &dir.tree.shape else { return None };
                    let value = &fields.iter().find(|it| it.binder == binder)?.tree;
                    match forces(db, tree, node, name) {
                        true => (value, true, format!("OCaml Forest forces only the delays written in `{name}` itself, not those of a spec that it names")),
                        false => (value, false, format!("OCaml Forest forces `{name}` only if the comprehension's last `$…$` names it")),
                    }
                }
                BinderKind::This(_) => (tree.children(node).next()?.tree, is_forced, "OCaml Forest forces nothing for a `where`: put it inside the delay, as in `<s where $…$>`".into()),
                _ if node.generators(db).any(|it| it.0 == binder) => (tree.children(node).next()?.tree, is_forced, format!("in a guard, `{name}` is the loaded item; use `{name}_att`")),
                _ => continue,
            };
            marks.mark(value, is_forced)?;
            marks.help = marks.help.or(value.has_delay.then_some(help));
        }
        marks.help.is_some().then_some(marks)
    }

    fn mark(&mut self, tree: &Tree, is_forced: bool) -> Option<()> {
        if !self.seen.insert((tree.identity, is_forced)) {
            return Some(());
        }
        let is_cursor = tree.is_delayed() && !is_forced;
        let known = *self.cursors.entry(tree.origin.site()).or_insert(is_cursor);
        (known == is_cursor && self.seen.len() < MAX_NODES).then_some(())?;
        with_stack(|| match &tree.shape {
            Shape::Named { body, .. } => self.mark(body, false),
            Shape::Rec { def, .. } => {
                self.mark(definition(self.db, *def)?.tree.shape.wrapped()?, false)
            }
            shape => shape.children().try_for_each(|child| self.mark(child, is_forced)),
        })
    }

    fn misuse(self, item: Item, expr: ExprId) -> Option<Problem> {
        let problems = |cursors| Inference::with_cursors(self.db, item, expr, cursors);
        let problem = problems(self.cursors).into_iter().next()?;
        problems(Cursors::default()).is_empty().then_some(())?;
        let help = match problem.message.contains("cursor") && self.is_forced {
            true => {
                "OCaml Forest also compiles a field with its delays forced, and this must fit both"
                    .into()
            }
            false => self.help?,
        };
        let message = format!(
            "OCaml Forest shows this expression a delayed value as a cursor: {}",
            problem.message
        );
        let (code, severity) = (Code::OcamlCompat, Severity::Warning);
        Some(Problem { code, severity, message, replacement: None, ..problem }.help(help))
    }
}

/// Whether the compiled code has forced the field `name` by the time that it runs `node`. It goes
/// by all the expressions down to the next delay; but of a comprehension's, only by the last.
fn forces(db: &Db, tree: &Unfolded, node: &Node, name: &str) -> bool {
    let below = tree.within(node)[1..].iter().take_while(|it| !it.tree.is_delayed());
    let above = tree.above(node).take_while(|it| it.field.is_some());
    let asks = |node: &Node| {
        let is_computed = |it: &&Clause| {
            !matches!(it, Clause::Generator { source: Source::Glob(_) | Source::Regex(_), .. })
        };
        let last = match node.clauses(db) {
            [] => node.exprs(db).pop(),
            clauses => clauses.iter().rfind(is_computed).map(Clause::expr),
        };
        last.is_some_and(|expr| node.item().body(db).asks_for(expr, name))
    };
    asks(node) || above.into_iter().any(asks) || below.into_iter().any(asks)
}

/// Whether the compiled value of `tree` is a `string`, if that is known.
pub fn is_string(db: &Db, tree: &Tree) -> Option<bool> {
    match &tree.core().shape {
        _ if tree.chain().any(|node| node.is_delayed()) => Some(false),
        Shape::Error | Shape::Rec { .. } => None,
        Shape::File | Shape::Link => Some(true),
        Shape::Pads(described) => {
            let mut table = Table::new(db, described.item?);
            let rep = table.definition(described.item?, Side::Rep);
            Some(table.con(rep)? == Con::String)
        }
        _ => Some(false),
    }
}

/// Whether a generator yields strings, if that is known.
pub fn is_string_variable(db: &Db, item: Item, variable: BinderId) -> Option<bool> {
    string_generators(db, item).get(&variable).copied()
}

#[salsa::tracked]
fn string_generators(db: &dyn salsa::Database, item: Item) -> FxHashMap<BinderId, bool> {
    let mut inference = Inference::run(db, item, false);
    let binders = item.body(db).binders.iter().filter(|(_, it)| it.kind == BinderKind::Generator);
    let is_string = |(binder, _)| {
        let ty = inference.binder(binder, Facet::Value);
        let con =
            inference.table.con(ty).filter(|_| !inference.doubtful_generators.contains(&binder))?;
        Some((binder, con == Con::String))
    };
    binders.filter_map(is_string).collect()
}

/// Whether two PADS types have one type of metadata, or may have.
pub fn have_same_metadata(db: &Db, left: Item, right: Item) -> bool {
    let mut table = Table::new(db, left);
    let [left, right] = [left, right].map(|item| table.definition(item, Side::Md));
    table.unify(left, right).is_ok()
}

/// Whether a description's metadata is `unit pads_md`, or may be.
pub fn has_plain_metadata(db: &Db, item: Item, pads: PadsId) -> bool {
    let mut table = Table::new(db, item);
    let (own, plain) =
        (table.described(item, Part::Pads(pads), Side::Md), table.signature("unit pads_md", None));
    table.unify(own, plain).is_ok()
}

impl Table<'_> {
    /// One side of a spec that [`Self::cursors`] says is a cursor, whose forced rep is `forced`.
    pub(super) fn cursor(&mut self, side: Side, forced: Ty) -> Ty {
        match side {
            Side::Rep => self.apply(Con::Cursor, [forced, UNKNOWN]),
            Side::Md => self.signature("unit md", None),
        }
    }
}
