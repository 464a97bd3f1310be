//! Inference for one definition. This file has its state.

mod annotation;
mod expr;
mod hosted;
mod label;
mod mismatch;
mod name;
mod pattern;
mod regex;
mod roots;
mod unknown;

use hosted::Hosted;
pub use label::Resolved;
use label::Use;
use mismatch::{Role, Want};
use roots::Root;
use rustc_hash::{FxHashMap, FxHashSet};

use super::helpers::group;
use super::table::{Arguments, MAX_STEPS, Table, Ty, UNKNOWN};
use crate::hir::{BinderId, Body, Def, Name, Part, RefId, Site};
use crate::names::unseen_import;
use crate::problem::{Code, Problem};
use crate::text::grouped;
use crate::{Db, Dialect, Item};

/// The steps that each expression, pattern and binder adds to the budget.
const STEPS_PER_NODE: usize = 100;
const MAX_EXPLANATIONS: usize = 20;

pub struct Inference<'db> {
    db: &'db Db,
    /// In a group of helpers, the one being read.
    item: Item,
    body: &'db Body,
    dialect: Dialect,
    pub table: Table<'db>,
    /// What the group's top-level `let`s bind, or the tuple of each member's parameters.
    pub helpers: FxHashMap<(Item, Name), Ty>,
    variables: FxHashMap<(Item, BinderId), Ty>,
    /// The types that each use of a name wants for its arguments.
    parameters: FxHashMap<(Item, RefId), Arguments>,
    polymorphic: FxHashSet<(Item, BinderId)>,
    /// The `'a`s of the annotations so far in this expression.
    type_variables: FxHashMap<Name, Ty>,
    /// Fields and constructors whose record or variant is not known yet.
    pending: Vec<Use>,
    /// The expression being read, and where it stands.
    root: Option<Root>,
    /// It rests on a guess about the host, so a mismatch in it is not certain.
    pub is_doubtful: bool,
    hosted: Hosted,
    pub doubtful_generators: FxHashSet<BinderId>,
    /// How many type errors were met, reported or not.
    pub mistakes: usize,
    pub problems: Vec<Problem>,
    explanations: usize,
    /// Kept only for the editor.
    pub record: Option<Record>,
}

/// What was found out about the parts of the item that was asked for.
#[derive(Default)]
pub struct Record {
    pub types: FxHashMap<Part, Ty>,
    pub labels: Vec<(Part, Resolved)>,
    /// A field that is still being typed, and so says nothing of its record.
    pub unfinished: Option<Part>,
}

impl<'db> Inference<'db> {
    pub fn run(db: &'db Db, item: Item, is_recorded: bool) -> Inference<'db> {
        Inference::run_with(db, item, is_recorded.then(Record::default))
    }

    fn new(db: &'db Db, item: Item, record: Option<Record>) -> Inference<'db> {
        Inference {
            db,
            item,
            body: item.body(db),
            dialect: item.dialect(db),
            table: Table::new(db, item),
            helpers: FxHashMap::default(),
            variables: FxHashMap::default(),
            parameters: FxHashMap::default(),
            polymorphic: FxHashSet::default(),
            type_variables: FxHashMap::default(),
            pending: Vec::new(),
            root: None,
            is_doubtful: false,
            doubtful_generators: FxHashSet::default(),
            hosted: Hosted::default(),
            mistakes: 0,
            problems: Vec::new(),
            explanations: 0,
            record,
        }
    }

    pub fn run_with(db: &'db Db, item: Item, record: Option<Record>) -> Inference<'db> {
        let mut this = Inference::new(db, item, record);
        match this.body.def {
            Def::Helpers { .. } => this.helper_group(),
            _ if this.body.parameters.is_empty() => this.roots(),
            _ => this.parameter_group(),
        }
        this.enter(item);
        if this.table.steps == 0 {
            this.give_up();
        }
        this
    }

    fn enter(&mut self, item: Item) {
        (self.item, self.body) = (item, item.body(self.db));
        self.dialect = item.dialect(self.db);
    }

    fn allow_for_size(&mut self) {
        let nodes = self.body.exprs.len() + self.body.pats.len() + self.body.binders.len();
        self.table.steps += STEPS_PER_NODE * nodes;
    }

    fn give_up(&mut self) {
        let (name, steps) = (self.item.name(self.db), grouped(MAX_STEPS as u128));
        let message = format!("the types in `{name}` are too large to check in {steps} steps");
        self.mistakes += 1;
        self.problems.push(Problem::new(Code::Limit, self.site(Part::Name), message));
    }

    /// Helpers that call each other see one type of each, as after `let rec … and …`.
    fn helper_group(&mut self) {
        let mut values = Vec::new();
        for item in group(self.db, self.item) {
            self.enter(item);
            self.allow_for_size();
            let Def::Helpers { bindings, .. } = &self.body.def else { continue };
            for binding in bindings {
                let is_read = !self.body.broken || self.record.is_some();
                let ty = if is_read { self.table.fresh() } else { UNKNOWN };
                for binder in self.pattern(binding.pattern, ty) {
                    let name = self.body.binders[binder].name.clone();
                    self.helpers.insert((item, name), self.variables[&(item, binder)]);
                }
                values.extend(is_read.then_some((item, binding.value, ty)));
            }
        }
        for (item, value, ty) in values {
            self.enter(item);
            self.type_variables.clear();
            self.check(value, Want::plain(ty));
        }
        self.settle_all();
    }

    fn site(&self, part: Part) -> Site {
        self.item.site(part)
    }

    fn bind(&mut self, binder: BinderId, ty: Ty) {
        self.variables.insert((self.item, binder), ty);
    }

    fn note(&mut self, part: Part, ty: Ty) {
        if let Some(record) = self.record.as_mut().filter(|_| self.item == self.table.home) {
            record.types.insert(part, ty);
        }
    }

    fn report(&mut self, problem: Problem) {
        self.mistakes += 1;
        self.problems.push(problem);
    }

    /// Whether a name that is not found may be the host's, or come from an import that is not read.
    fn excuses_unknown_names(&self) -> bool {
        self.dialect.has_host() || unseen_import(self.db, self.item.file(self.db)).is_some()
    }

    /// Suggestions cost a pass over the scope, so a definition gets only so many.
    fn explains(&mut self) -> bool {
        self.explanations += 1;
        self.explanations <= MAX_EXPLANATIONS
    }
}
