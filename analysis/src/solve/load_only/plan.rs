//! The delay tree that loads the wanted fields and nothing that it can leave out.

use rustc_hash::FxHashMap;
use syntax::with_stack;

use crate::dependencies::Forcing;
use crate::text::{closest, list};
use crate::tree::{Origin, Shape, Tree, render};
use crate::{Db, Item};

pub struct Plan {
    pub tree: Tree,
    pub notes: Vec<String>,
}

/// The index of the child at each node that a skin sees, from the root down.
type Route = Vec<usize>;

pub fn plan(db: &Db, spec: Item, before: &Tree, needs: &[&str]) -> Result<Plan, String> {
    let (mut routes, mut notes) = (Vec::new(), Vec::new());
    let mut ends = Vec::new();
    for need in needs {
        let mut walk = Walk::new(before, spec.name(db).into());
        walk.follow(need)?;
        notes.extend(walk.opaque.map(|at| {
            format!(
                "OCaml Forest's skins cannot look into `{at}`, so it is loaded as it is written"
            )
        }));
        ends.push((walk.path, walk.route.clone()));
        routes.extend(walk.recursions.into_iter().chain([walk.route]));
    }
    let mut planner =
        Planner { cause: before.origin, forcing: Forcing::new(db), loaded: FxHashMap::default() };
    let routes: Vec<&[usize]> = routes.iter().map(Vec::as_slice).collect();
    let chosen = planner.choose(before, &routes);
    let tree = planner.force(&chosen);
    for (path, route) in ends {
        let end =
            route.iter().try_fold(&tree, |node, &index| node.seen().shape.children().nth(index));
        notes.extend(
            end.filter(|end| end.has_delay)
                .map(|_| format!("`{path}` keeps a delay that OCaml Forest's skins cannot reach")),
        );
    }
    notes.dedup();
    Ok(Plan { tree, notes })
}

/// Follows field names down a tree, through comprehensions, options and recursion.
struct Walk<'t> {
    root: &'t Tree,
    node: &'t Tree,
    path: String,
    route: Route,
    /// The path of the first node on the route that a skin cannot enter.
    opaque: Option<String>,
    /// The routes to the `rec` leaves that were passed.
    recursions: Vec<Route>,
    /// Where each enclosing name starts.
    names: Vec<(Item, &'t Tree, Route, Option<String>)>,
}

impl<'t> Walk<'t> {
    fn new(root: &'t Tree, path: String) -> Walk<'t> {
        let (route, recursions, names) = Default::default();
        Walk { root, node: root, path, route, opaque: None, recursions, names }
    }

    fn follow(&mut self, need: &str) -> Result<(), String> {
        for part in need.split('.') {
            // As messages and hovers spell paths.
            let name = part.trim().trim_end_matches(['[', ']', '?']);
            if name.is_empty() {
                return Err(format!("expected field names with `.` between them, found `{need}`"));
            }
            let start = self.node;
            let Shape::Dir(fields) = self.next_directory() else {
                let found = render::summary(start);
                return Err(format!("`{}` is `{found}`, so it has no field `{name}`", self.path));
            };
            let names = || fields.iter().map(|field| field.name.as_str());
            let Some(index) = names().position(|field| field == name) else {
                let hint = match closest(name, names()) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None if fields.is_empty() => "it has no fields".into(),
                    None => format!("it has {}", list(names(), "and")),
                };
                return Err(format!("`{}` has no field `{name}`; {hint}", self.path));
            };
            self.enter(index, &fields[index].tree);
            self.path += &format!(".{name}");
        }
        Ok(())
    }

    /// Goes down to a directory, or else to where the tree ends.
    fn next_directory(&mut self) -> &'t Shape {
        let mut passed = Vec::new();
        loop {
            for wrapper in self.node.chain() {
                if let Shape::Named { def, .. } = wrapper.shape {
                    self.names.push((def, self.node, self.route.clone(), self.opaque.clone()));
                }
            }
            match &self.node.core().shape {
                Shape::List { item: child, .. } | Shape::Option(child) => self.enter(0, child),
                Shape::Rec { def, .. } if !passed.contains(def) => {
                    passed.push(*def);
                    self.recursions.push(std::mem::take(&mut self.route));
                    (self.node, self.route, self.opaque) =
                        match self.names.iter().rfind(|it| it.0 == *def) {
                            Some((_, node, route, opaque)) => {
                                (*node, route.clone(), opaque.clone())
                            }
                            None => (self.root, Vec::new(), None),
                        };
                }
                other => return other,
            }
        }
    }

    fn enter(&mut self, index: usize, child: &'t Tree) {
        if self.opaque.is_none() && is_opaque(self.node) {
            self.opaque = Some(self.path.clone());
        }
        self.route.extend(self.opaque.is_none().then_some(index));
        self.node = child;
    }
}

fn is_opaque(tree: &Tree) -> bool {
    tree.seen().shape.wrapped().is_some()
}

/// Changes the children that a structural skin reaches.
fn map_seen(tree: &Tree, change: &mut dyn FnMut(usize, &Tree) -> Tree) -> Tree {
    with_stack(|| match tree.seen_through() {
        _ if is_opaque(tree) => tree.clone(),
        Some(_) => tree.map(|inner| map_seen(inner, change)),
        None => map_indexed(tree, change),
    })
}

fn map_indexed(tree: &Tree, change: &mut dyn FnMut(usize, &Tree) -> Tree) -> Tree {
    tree.try_map(|index, child| Some(change(index, child))).unwrap_or_else(|| tree.clone())
}

struct Planner<'db> {
    cause: Origin,
    forcing: Forcing<'db>,
    loaded: FxHashMap<u128, Tree>,
}

impl Planner<'_> {
    /// Loads the way to each route's end and all that is there, and delays every other child.
    fn choose(&mut self, tree: &Tree, routes: &[&[usize]]) -> Tree {
        if routes.iter().any(|route| route.is_empty()) {
            return self.load_below(&tree.with_delay(None));
        }
        map_seen(&tree.with_delay(None), &mut |index, child| {
            let below: Vec<&[usize]> =
                routes.iter().filter_map(|it| it.strip_prefix(&[index])).collect();
            if below.is_empty() {
                child.with_delay(Some(self.cause))
            } else {
                self.choose(child, &below)
            }
        })
    }

    fn load_below(&mut self, tree: &Tree) -> Tree {
        if !tree.has_delay {
            return tree.clone();
        }
        if let Some(known) = self.loaded.get(&tree.identity) {
            return known.clone();
        }
        let loaded = map_seen(tree, &mut |_, child| self.load_below(&child.with_delay(None)));
        self.loaded.insert(tree.identity, loaded.clone());
        loaded
    }

    /// Removes the delays that an expression would force anyway.
    fn force(&mut self, tree: &Tree) -> Tree {
        if !tree.has_delay || is_opaque(tree) {
            return tree.clone();
        }
        let needs = self.forcing.needs(tree, false);
        let is_wrapper = tree.seen_through().is_some();
        map_indexed(tree, &mut |index, child| match needs.forced[index] {
            // No skin reaches the flag of what a wrapper wraps.
            Some(_) if is_wrapper => self.load_below(child),
            Some(_) => self.load_below(&child.with_delay(None)),
            None if child.is_delayed() && !is_wrapper => child.clone(),
            None => with_stack(|| self.force(child)),
        })
    }
}
