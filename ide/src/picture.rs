//! A delay tree as an editor draws it: one row for each field, with its cost and dependencies.

use analysis::cost::{Cost, Costs};
use analysis::dependencies::{Forcing, field_dependencies};
use analysis::hir::{BinderId, Name, Part, Site};
use analysis::skin::Step;
use analysis::skinned::definition;
use analysis::tree::{Shape, Tree, render};
use analysis::{Db, Item};
use rustc_hash::FxHashMap;

const MAX_ROWS: usize = 1_000;
const MAX_DEPTH: usize = 24;
/// With no filestore to measure, bars are drawn as if each generator had this many elements.
const ASSUMED_LENGTH: f64 = 10.0;

pub struct Picture {
    /// The root first, and each row before the rows below it.
    pub rows: Vec<Row>,
    pub is_cut: bool,
}

pub struct Row {
    pub label: Name,
    pub summary: String,
    pub site: Site,
    pub path: Vec<Step>,
    /// It is not loaded: it, or something above it, is delayed.
    pub is_delayed: bool,
    /// It has a delay, but a dependency loads it anyway.
    pub is_forced: bool,
    /// For one occurrence of the field.
    pub cost: Cost,
    /// An estimate of its part in the root's cost, from 0 to 1.
    pub share: f64,
    /// Indices of rows.
    pub depends_on: Vec<usize>,
    pub children: Vec<usize>,
}

pub fn picture(db: &Db, item: Item) -> Option<Picture> {
    let tree = &definition(db, item)?.tree;
    let mut painter = Painter {
        db,
        costs: Costs::new(db),
        forcing: Forcing::new(db),
        picture: Picture { rows: Vec::new(), is_cut: false },
        dependencies: FxHashMap::default(),
        rows_of_fields: FxHashMap::default(),
    };
    // Loading a definition by name forces its root.
    painter.row(item.name(db), item.site(Part::Name), &tree.with_delay(None), Reach::default());
    let root = &mut painter.picture.rows[0];
    root.summary = render::summary(tree);
    root.share = f64::from(root.cost.files.estimate(ASSUMED_LENGTH) > 0.0);
    painter.share_out();
    Some(painter.picture)
}

/// How loading arrives at a node.
#[derive(Clone, Default)]
struct Reach {
    path: Vec<Step>,
    is_behind_delay: bool,
    in_full: bool,
}

struct Painter<'db> {
    db: &'db Db,
    costs: Costs<'db>,
    forcing: Forcing<'db>,
    picture: Picture,
    dependencies: FxHashMap<Item, FxHashMap<BinderId, Vec<BinderId>>>,
    /// The latest row of each field, which is the one that a later field means.
    rows_of_fields: FxHashMap<(Item, BinderId), usize>,
}

impl Painter<'_> {
    fn row(&mut self, label: Name, site: Site, tree: &Tree, reach: Reach) -> usize {
        let has_delay = tree.chain().any(Tree::is_delayed);
        let index = self.picture.rows.len();
        self.picture.rows.push(Row {
            label,
            summary: render::summary(tree),
            site,
            path: reach.path.clone(),
            is_delayed: reach.is_behind_delay || has_delay && !reach.in_full,
            is_forced: reach.in_full && tree.has_delay && !reach.is_behind_delay,
            cost: if reach.is_behind_delay {
                Cost::default()
            } else {
                (*self.costs.child(tree, reach.in_full)).clone()
            },
            share: 0.0,
            depends_on: Vec::new(),
            children: Vec::new(),
        });
        self.picture.rows[index].children = self.fields_below(tree, reach);
        index
    }

    /// Rows for the fields of the first directory at or below `tree`.
    fn fields_below(&mut self, mut tree: &Tree, mut reach: Reach) -> Vec<usize> {
        loop {
            reach.is_behind_delay |= tree.is_delayed() && !reach.in_full;
            if matches!(tree.shape, Shape::Dir(_)) {
                return self.fields(tree, &reach);
            }
            let Some(child) = tree.shape.children().next() else { return Vec::new() };
            reach = self.descend(tree, 0, &reach);
            tree = child;
        }
    }

    fn descend(&mut self, parent: &Tree, index: usize, reach: &Reach) -> Reach {
        let is_forced = self.forcing.needs(parent, reach.in_full).forced[index].is_some();
        let path = reach.path.iter().cloned().chain(Step::into(&parent.shape, index)).collect();
        Reach { path, is_behind_delay: reach.is_behind_delay, in_full: reach.in_full || is_forced }
    }

    fn fields(&mut self, directory: &Tree, reach: &Reach) -> Vec<usize> {
        let Shape::Dir(fields) = &directory.shape else { return Vec::new() };
        let item = directory.origin.item;
        let mut rows = Vec::new();
        for (index, field) in fields.iter().enumerate() {
            if self.picture.rows.len() >= MAX_ROWS || reach.path.len() >= MAX_DEPTH {
                self.picture.is_cut = true;
                break;
            }
            let reach = self.descend(directory, index, reach);
            let row = self.row(
                field.name.clone(),
                item.site(Part::Binder(field.binder)),
                &field.tree,
                reach,
            );
            let all = self.dependencies.entry(item);
            let all =
                all.or_insert_with(|| field_dependencies(item.body(self.db)).into_iter().collect());
            let needed = all.get(&field.binder).into_iter().flatten();
            let needed =
                needed.filter_map(|&binder| self.rows_of_fields.get(&(item, binder)).copied());
            self.picture.rows[row].depends_on = needed.collect();
            self.rows_of_fields.insert((item, field.binder), row);
            rows.push(row);
        }
        rows
    }

    /// Divides each row's share among its children.
    fn share_out(&mut self) {
        let rows = &mut self.picture.rows;
        for parent in 0..rows.len() {
            let children = rows[parent].children.clone();
            let weights: Vec<f64> =
                children.iter().map(|&it| rows[it].cost.files.estimate(ASSUMED_LENGTH)).collect();
            let total: f64 = weights.iter().sum();
            for (child, weight) in children.into_iter().zip(weights) {
                rows[child].share =
                    if total > 0.0 { rows[parent].share * weight / total } else { 0.0 };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use analysis::fixture::Fixture;
    use analysis::skin::describe_path;
    use expect_test::expect;

    use super::*;

    #[test]
    fn rows_know_their_delays_costs_and_dependencies() {
        let fixture = Fixture::new(
            r#"
a = dir {
  index is "index" :: <file>;
  parts is [p :: dir { head is "head" :: file; body is <head :: dir { x is index :: file }> } | p <- $lines index$]
}
"#,
        );
        let rows = picture(&fixture.db, fixture.spec("a")).unwrap().rows;
        let lines = rows.iter().map(|row| {
            let state = [(row.is_delayed, " delayed"), (row.is_forced, " forced")];
            let state: String = state.iter().filter(|it| it.0).map(|it| it.1).collect();
            let needs: Vec<&str> =
                row.depends_on.iter().map(|&it| rows[it].label.as_str()).collect();
            let (path, cost) = (describe_path("a", &row.path), row.cost.render(80));
            format!("{path}: {}{state}, {cost}, {:.2}, needs {needs:?}\n", row.summary, row.share)
        });
        expect![[r#"
            a: {…}, 1 + |lines index| files, 1.00, needs []
            a.index: <file> forced, 1 file, 0.09, needs []
            a.parts: [{…}], |lines index| files, 0.91, needs ["index"]
            a.parts[].head: file, 1 file, 0.91, needs []
            a.parts[].body: <{…}> delayed, 0 files, 0.00, needs ["index", "head"]
            a.parts[].body.x: file delayed, 0 files, 0.00, needs ["index"]
        "#]]
        .assert_eq(&lines.collect::<String>());
    }
}
