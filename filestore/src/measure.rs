//! A cost, broken down by field and by spec node.

use analysis::skin::Step;
use analysis::tree::Origin;
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use crate::control::Control;
use crate::cost::{Cost, Entry, Measured};
use crate::program::{Kind, NodeId, Program};
use crate::report::Reporter;
use crate::walk::sink::Sink;
use crate::walk::{self, Ending, Mode};
use crate::{Cursor, Error, Report};

/// Parts are summed in no fixed order, so the cost should commute.
#[derive(Debug)]
pub struct Measurement<C> {
    pub total: Measured<C>,
    /// Each field, item and option's inside that was reached, parents first, summed over the items
    /// of comprehensions. A `rec` has all that lies below it.
    pub fields: Vec<FieldCost<C>>,
    /// Each node that was reached, summed over its uses.
    pub origins: FxHashMap<Origin, Measured<C>>,
    /// The errors that were met. Contents that no expression needs are not checked.
    pub report: Report,
    pub ending: Ending,
}

#[derive(Debug)]
pub struct FieldCost<C> {
    pub path: Vec<Step>,
    pub cost: Measured<C>,
}

/// What loading `cursor` costs. A delayed node that was reached costs zero, unless it is forced.
pub fn measure<C: Cost + Clone>(cursor: &Cursor, control: &Control) -> Measurement<C> {
    let mut breakdown = Breakdown::<C>::new(cursor.node);
    let (_, ending) = walk::run(cursor, Mode::for_cost::<C>(), None, control, &mut breakdown);
    breakdown.add_up();
    let mut summary = Summary {
        program: &cursor.program,
        cells: &breakdown.cells,
        fields: Vec::new(),
        origins: FxHashMap::default(),
        open: FxHashSet::default(),
    };
    summary.visit(0, Some(&[]));
    let total =
        Measured { value: breakdown.cells[0].cost.value.clone(), is_exact: ending.is_exact };
    let report = breakdown.reporter.finish(false);
    Measurement { total, fields: summary.fields, origins: summary.origins, report, ending }
}

/// A tree with a cell for each way from the root to a node. A cell comes after its parent.
struct Breakdown<C> {
    cells: Vec<Cell<C>>,
    current: usize,
    reporter: Reporter<'static>,
}

struct Cell<C> {
    node: NodeId,
    parent: usize,
    /// Which child of its parent it is.
    index: usize,
    children: Vec<Option<usize>>,
    cost: Measured<C>,
}

impl<C: Cost> Cell<C> {
    fn new(node: NodeId, parent: usize, index: usize) -> Cell<C> {
        Cell {
            node,
            parent,
            index,
            children: Vec::new(),
            cost: Measured { value: C::zero(), is_exact: true },
        }
    }
}

fn add<C: Cost>(sum: &mut Measured<C>, more: Measured<C>) {
    sum.value.combine(more.value);
    sum.is_exact &= more.is_exact;
}

impl<C: Cost + Clone> Breakdown<C> {
    fn new(root: NodeId) -> Breakdown<C> {
        Breakdown {
            cells: vec![Cell::new(root, 0, 0)],
            current: 0,
            reporter: Reporter::new(1, None),
        }
    }

    fn child(&mut self, parent: usize, index: usize, node: NodeId) -> usize {
        let (next, children) = (self.cells.len(), &mut self.cells[parent].children);
        children.resize(children.len().max(index + 1), None);
        let child = *children[index].get_or_insert(next);
        self.cells.extend((child == next).then(|| Cell::new(node, parent, index)));
        child
    }

    /// Makes each cell's cost include those below it.
    fn add_up(&mut self) {
        for id in (1..self.cells.len()).rev() {
            let (parent, cost) = (self.cells[id].parent, self.cells[id].cost.clone());
            add(&mut self.cells[parent].cost, cost);
        }
    }
}

impl<C: Cost + Clone> Sink for Breakdown<C> {
    fn fork(&self) -> Self {
        Breakdown::new(self.cells[self.current].node)
    }

    fn join(&mut self, fork: Self) {
        self.reporter.join(fork.reporter);
        let mut own = Vec::with_capacity(fork.cells.len());
        for cell in fork.cells {
            let id = own
                .get(cell.parent)
                .map_or(self.current, |&parent| self.child(parent, cell.index, cell.node));
            add(&mut self.cells[id].cost, cell.cost);
            own.push(id);
        }
    }

    fn entry(&mut self, entry: &Entry) {
        self.cells[self.current].cost.value.combine(C::of(entry));
        self.reporter.entry(entry);
    }

    fn error(&mut self, error: Error) {
        self.reporter.error(error);
    }

    fn unknown(&mut self) {
        self.cells[self.current].cost.is_exact = false;
    }

    fn enter(&mut self, index: usize, node: NodeId) {
        self.current = self.child(self.current, index, node);
    }

    fn leave(&mut self) {
        self.current = self.cells[self.current].parent;
    }
}

struct Summary<'a, C> {
    program: &'a Program,
    cells: &'a [Cell<C>],
    fields: Vec<FieldCost<C>>,
    origins: FxHashMap<Origin, Measured<C>>,
    /// The origins above the current cell, whose costs include it already.
    open: FxHashSet<Origin>,
}

impl<C: Cost + Clone> Summary<'_, C> {
    /// `path` is `None` below a `rec`.
    fn visit(&mut self, id: usize, path: Option<&[Step]>) {
        let (cell, cells) = (&self.cells[id], self.cells);
        let node = &self.program.nodes[cell.node];
        let is_outermost = self.open.insert(node.origin);
        if is_outermost {
            let zero = || Measured { value: C::zero(), is_exact: true };
            add(self.origins.entry(node.origin).or_insert_with(zero), cell.cost.clone());
        }
        for &child in cell.children.iter().flatten() {
            let step = match &node.kind {
                Kind::Dir { names, .. } => names.get(cells[child].index).cloned().map(Step::Field),
                Kind::List { .. } => Some(Step::Item),
                Kind::Option(_) => Some(Step::Some),
                _ => None,
            };
            let path = path.filter(|_| !matches!(node.kind, Kind::Rec(..)));
            let longer = path.zip(step).map(|(path, step)| [path, &[step]].concat());
            self.fields.extend(
                longer.clone().map(|path| FieldCost { path, cost: cells[child].cost.clone() }),
            );
            with_stack(|| self.visit(child, longer.as_deref().or(path)));
        }
        if is_outermost {
            self.open.remove(&node.origin);
        }
    }
}
