//! From a spec's tree to its constraints.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use super::constant::{self, Environment};
use super::fence::Fence;
use super::{
    Cause, Constraints, Fact, Literal, Place, REQUIRED, ROOT, Scope, ScopeId, ScopeKind, VariableId,
};
use crate::hir::{Clause, Expr, Literal as Value, Source, Spec, Wrapper};
use crate::names::resolve;
use crate::recursion::{group, is_sound};
use crate::tree::{Origin, Shape, Tree};
use crate::{Db, Item};

/// How many nodes and path components a check looks at.
const MAX_STEPS: usize = 20_000;
/// How many directories deep it looks into names. Each user of a long chain would walk all of it.
const MAX_LEVELS: usize = 16;

/// A recursive use that no option or comprehension separates from its definition.
pub struct Endless {
    /// The definitions on the way, from the one that recurs.
    pub cycle: Vec<Item>,
    pub cause: Cause,
}

/// The constraints of a definition that can take part in a clash that is its own. A directory in
/// another definition is entered only if something else reaches into the same place.
pub fn for_checking(db: &Db, definition: &Tree) -> Constraints {
    let mut translator = Translator::new(db, definition, Purpose::Check, MAX_STEPS);
    for _ in 0..MAX_LEVELS {
        if !translator.enter_contested() {
            break;
        }
    }
    translator.close_directories();
    translator.constraints
}

/// All the constraints that hold, for a filestore that is to be written. `None` past `steps`.
pub fn for_building(
    db: &Db,
    definition: &Tree,
    parents: Parents,
    steps: usize,
) -> Option<Constraints> {
    let mut translator = Translator::new(db, definition, Purpose::Build(parents), steps);
    while translator.enter_present() {}
    translator.close_directories();
    (translator.steps > 0).then_some(translator.constraints)
}

/// Whether `a/../b` needs `a` to be a directory.
#[derive(Clone, Copy, PartialEq)]
pub enum Parents {
    Needed,
    Ignored,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// Says only what is so by every reading: the loader drops the `a/..` of `a/../b` and takes a
    /// dangling link for present, but OCaml Forest does neither.
    Check,
    Build(Parents),
}

/// Where the walk stands, in the spec and in the filestore.
#[derive(Clone)]
struct Position {
    variable: VariableId,
    /// The variables that `..` has left since the last literal or option.
    crossed: Vec<VariableId>,
    cause: Cause,
    /// Whether `cause` is at a `::` that leads straight here.
    is_in_path: bool,
    environment: Environment,
    /// The recursive definitions entered in this scope.
    open: Vec<Item>,
}

struct Translator<'db> {
    db: &'db Db,
    item: Item,
    purpose: Purpose,
    constraints: Constraints,
    steps: usize,

    /// Directories whose fields have not been looked at.
    waiting: Vec<(Tree, Position)>,
    /// Those with `only`.
    closed: Vec<(Tree, Position)>,
    /// The directories of other definitions that were met, each with where.
    entered: FxHashSet<(u128, VariableId, ScopeId)>,
    /// How many directories of the spec stand at each variable.
    directories: FxHashMap<VariableId, usize>,
    /// The variable of `/`, for each variable that a path starts from.
    absolute: FxHashMap<VariableId, VariableId>,
}

impl<'db> Translator<'db> {
    fn new(db: &'db Db, definition: &Tree, purpose: Purpose, steps: usize) -> Translator<'db> {
        let origin = definition.origin;
        let cause = Cause { origin, own: origin, name_use: None, scope: REQUIRED };
        let mut translator = Translator {
            db,
            item: origin.item,
            purpose,
            constraints: Constraints::default(),
            steps,
            entered: FxHashSet::default(),
            waiting: Vec::new(),
            closed: Vec::new(),
            directories: FxHashMap::default(),
            absolute: FxHashMap::default(),
        };
        translator.constraints.fresh(Place::Root, None);
        translator.constraints.scopes.push(Scope::new(ScopeKind::Required, cause));
        let (crossed, environment, open) = (Vec::new(), Vec::new(), vec![origin.item]);
        let mut at =
            Position { variable: ROOT, crossed, cause, is_in_path: false, environment, open };
        if purpose != Purpose::Check {
            translator.require(&mut at, Fact::Exists);
        }
        if let Some(body) = definition.shape.wrapped() {
            translator.walk(body, at);
        }
        translator
    }

    fn spend(&mut self, steps: usize) -> bool {
        self.steps = self.steps.saturating_sub(steps);
        self.steps > 0
    }

    fn walk(&mut self, tree: &Tree, mut at: Position) {
        if !self.spend(1 + at.crossed.len()) || tree.origin.item.body(self.db).broken {
            return;
        }
        self.attribute(tree, &mut at);
        with_stack(|| match &tree.shape {
            Shape::Error | Shape::Url(_) => {}
            Shape::Absent => self.require(&mut at, Fact::Absent),
            Shape::Wrapped(wrapper, inner) if self.purpose == Purpose::Check => {
                self.unwrap(*wrapper, inner, at);
            }
            Shape::Any => self.require(&mut at, Fact::Exists),
            Shape::File
            | Shape::Text
            | Shape::Pads(_)
            | Shape::Binary(_)
            | Shape::Formatted { .. }
            | Shape::Wrapped(..) => {
                self.require(&mut at, Fact::Regular);
                self.constraints.files.push((at.variable, at.cause.scope, tree.origin));
            }
            Shape::Link => {
                self.require(&mut at, Fact::Link);
                if self.purpose != Purpose::Check {
                    self.require(&mut at, Fact::Exists);
                }
            }
            Shape::Where(inner) => self.walk(inner, at),
            Shape::Named { def, body, .. } => {
                at.environment = constant::arguments(self.db, tree, &at.environment);
                at.open.extend((!body.free.is_empty()).then_some(*def));
                self.walk(body, Position { is_in_path: false, ..at });
            }
            Shape::Rec { def, .. } => {
                let cycle = at
                    .open
                    .iter()
                    .rposition(|open| open == def)
                    .map(|from| at.open.split_off(from));
                self.constraints
                    .endless
                    .extend(cycle.map(|cycle| Endless { cycle, cause: at.cause }));
            }
            Shape::Path(inner) => {
                self.follow(tree.origin, &mut at);
                self.walk(inner, Position { is_in_path: true, ..at });
            }
            Shape::Option(inner) => {
                self.option(&mut at);
                self.walk(inner, at);
            }
            Shape::List { item, .. } => self.comprehension(tree.origin, item, at),
            Shape::Dir(_) => {
                self.require(&mut at, Fact::Directory);
                self.directory(tree, at);
            }
        })
    }

    /// What a file holds is a tree of its own, which nothing outside can reach into.
    fn unwrap(&mut self, wrapper: Wrapper, inner: &Tree, mut at: Position) {
        self.require(&mut at, Fact::Regular);
        at.variable = self.constraints.fresh(Place::Inside(at.variable), None);
        self.require(&mut at, if wrapper.is_archive() { Fact::Directory } else { Fact::Regular });
        self.walk(inner, Position { is_in_path: false, ..at });
    }

    /// Says of each feature of a closed directory that none of its fields names that it is absent.
    fn close_directories(&mut self) {
        for (tree, at) in std::mem::take(&mut self.closed) {
            let features = &self.constraints.variables[at.variable].features;
            // With `..` an entry is reached by a path that does not start with its name.
            if features.is_empty() || climbs(self.db, tree.origin.item) {
                continue;
            }
            let Some(fence) = Fence::of(self.db, &tree, &at.environment) else { continue };
            let strangers = features.iter().filter(|(name, _)| !fence.allows(name));
            let fenced = |(_, &variable)| Literal { variable, fact: Fact::Fenced, cause: at.cause };
            self.constraints.scopes[at.cause.scope].literals.extend(strangers.map(fenced));
        }
    }

    /// Moves the blame to `tree`, unless a `::` above it holds it.
    fn attribute(&mut self, tree: &Tree, at: &mut Position) {
        let is_own = at.cause.name_use.is_none() && tree.origin.item == self.item;
        if !at.is_in_path {
            at.cause.origin = tree.origin;
            at.cause.own = if is_own { tree.origin } else { at.cause.own };
        }
        if at.cause.name_use.is_none() && (!is_own || matches!(tree.shape, Shape::Named { .. })) {
            at.cause.name_use = Some(self.constraints.name_uses.len());
            self.constraints.name_uses.push(match tree.shape {
                Shape::Named { def, .. } => def,
                _ => tree.origin.item,
            });
        }
    }

    /// `resolve`: every node on the way exists.
    fn require(&mut self, at: &mut Position, fact: Fact) {
        let is_needed = self.purpose == Purpose::Build(Parents::Needed);
        let crossed = at.crossed.drain(..).filter(|_| is_needed).map(|it| (it, Fact::Directory));
        let literals = crossed.chain([(at.variable, fact)]);
        let literals = literals.map(|(variable, fact)| Literal { variable, fact, cause: at.cause });
        self.constraints.scopes[at.cause.scope].literals.extend(literals);
    }

    /// `maybe_resolve`: the path gets its variables, and nothing is said to exist.
    fn follow(&mut self, origin: Origin, at: &mut Position) {
        let path = match origin.get(self.db) {
            // With `nocase` it may lead to an entry of another name, though not in a new filestore.
            Spec::Path { path, nocase, .. } if !nocase || self.purpose != Purpose::Check => {
                constant::string(self.db, origin.item, *path, &at.environment)
            }
            _ => None,
        };
        let Some(path) = path.filter(|path| self.spend(path.len() / 16)) else {
            at.crossed.clear();
            at.variable = self.constraints.fresh(Place::Computed, None);
            return;
        };
        if path.starts_with(b"/") {
            at.crossed.clear();
            let fresh = || self.constraints.fresh(Place::Absolute, None);
            at.variable = *self.absolute.entry(at.variable).or_insert_with(fresh);
        }
        for component in path.split(|&byte| byte == b'/') {
            match component {
                b"" | b"." => {}
                b".." => {
                    at.crossed.push(at.variable);
                    at.variable = self.constraints.parent(at.variable);
                }
                name => at.variable = self.constraints.feature(at.variable, name),
            }
        }
    }

    fn option(&mut self, at: &mut Position) {
        self.open_scope(ScopeKind::Option, at);
        let crossed = at.crossed.drain(..).filter(|_| self.purpose == Purpose::Check);
        let crossed = crossed.map(|variable| (variable, Fact::Directory));
        for (variable, fact) in crossed.chain([(at.variable, Fact::Exists)]) {
            self.constraints.variables[variable].watchers.push(at.cause.scope);
            self.constraints.scopes[at.cause.scope].conditions.push((variable, fact));
        }
        self.require(at, Fact::Exists);
    }

    fn open_scope(&mut self, kind: ScopeKind, at: &mut Position) {
        let scopes = &mut self.constraints.scopes;
        let id = scopes.len();
        scopes[at.cause.scope].inner.push(id);
        scopes.push(Scope::new(kind, at.cause));
        at.cause.scope = id;
        at.open.clear();
    }

    fn comprehension(&mut self, origin: Origin, item: &Tree, mut at: Position) {
        let Spec::Comprehension { clauses, .. } = origin.get(self.db) else { return };
        if let Some(Clause::Generator { source: Source::Glob(_) | Source::Regex(_), .. }) =
            clauses.first()
        {
            self.require(&mut at, Fact::Directory);
        }
        at.is_in_path = false;
        match constant::items(self.db, origin.item, clauses, &at.environment) {
            Some(environments) => {
                for environment in environments {
                    self.walk(item, Position { environment, ..at.clone() });
                }
            }
            None if at.cause.name_use.is_none() && self.purpose == Purpose::Check => {
                self.open_scope(ScopeKind::Item, &mut at);
                self.walk(item, at);
            }
            None => {}
        }
    }

    fn directory(&mut self, tree: &Tree, at: Position) {
        let is_own = at.cause.name_use.is_none();
        let key = (tree.identity, at.variable, at.cause.scope);
        if !is_own && at.environment.is_empty() && !self.entered.insert(key) {
            return;
        }
        *self.directories.entry(at.variable).or_default() += 1;
        if matches!(tree.origin.get(self.db), Spec::Dir(it) if it.is_closed) {
            self.closed.push((tree.clone(), at.clone()));
        }
        let is_entered = match self.purpose {
            Purpose::Check => is_own,
            Purpose::Build(_) => at.cause.scope == REQUIRED,
        };
        match is_entered {
            true => self.fields(tree, at),
            false => self.waiting.push((tree.clone(), at)),
        }
    }

    fn fields(&mut self, directory: &Tree, at: Position) {
        for field in directory.shape.children() {
            self.walk(field, Position { is_in_path: false, ..at.clone() });
        }
    }

    /// Enters the waiting directories that can meet something else, if there are any.
    fn enter_contested(&mut self) -> bool {
        let mut is_entered = false;
        for (tree, at) in std::mem::take(&mut self.waiting) {
            let is_contested = self.directories[&at.variable] > 1
                || !self.constraints.variables[at.variable].features.is_empty()
                || tree.free.contains(&self.item)
                || climbs(self.db, tree.origin.item);
            match is_contested {
                true => self.fields(&tree, at),
                false => self.waiting.push((tree, at)),
            }
            is_entered |= is_contested;
        }
        is_entered && self.spend(self.waiting.len())
    }

    /// Enters the waiting directories whose options turn out to be present, if there are any.
    fn enter_present(&mut self) -> bool {
        let holds = self.constraints.solve().holds;
        let present: Vec<_> =
            self.waiting.extract_if(.., |(_, at)| holds[at.cause.scope]).collect();
        let is_entered = !present.is_empty();
        present.into_iter().for_each(|(tree, at)| self.fields(&tree, at));
        is_entered && self.spend(self.constraints.size() / 16)
    }
}

/// Whether a path in this spec, or in one that it uses, may leave the spec's own folder.
#[salsa::tracked(returns(copy))]
fn climbs(db: &dyn salsa::Database, item: Item) -> bool {
    let cycle = group(db, item);
    let is_upward = |expr: &Expr| matches!(expr, Expr::Literal(Value::String(text)) if text.windows(2).any(|two| two == b".."));
    let member_climbs = |&member: &Item| {
        let mut used = resolve(db, member).uses.iter().filter(|(used, _)| !cycle.contains(used));
        member.body(db).exprs.values().any(is_upward)
            || used.any(|&(used, _)| with_stack(|| climbs(db, used)))
    };
    is_sound(db, item) && std::iter::once(&item).chain(cycle).any(member_climbs)
}
