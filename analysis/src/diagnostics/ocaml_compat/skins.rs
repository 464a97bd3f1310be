//! Applications of skins on which OCaml Forest stops.

use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::order::before_definition;
use super::warning;
use crate::diagnostics::skin_mismatch::{explain, is_echo, own_applications};
use crate::hir::{Namespace, Part, RefId, Site, Skin, SkinId, Spec, Test, TestId};
use crate::names::{Spot, copied_name, recorded};
use crate::problem::Problem;
use crate::skinned::definition;
use crate::tree::Shape;
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    for (application, mismatch) in own_applications(db, item, |it| &it.risky_maps) {
        let message = "OCaml Forest may abort on a `map` whose skin does not fit every field";
        let problem = explain(db, warning(application.site(), message), mismatch);
        let help =
            "write `map(h + _)` to change the fields that fit; as it is, the `map` does nothing";
        problems.extend((!is_echo(db, mismatch)).then(|| problem.help(help)));
    }
    let Some(definition) = definition(db, item).filter(|it| it.mismatches.is_empty()) else {
        return;
    };
    problems.extend(copied_name(item.body(db)).and_then(|name| copy(db, item, name)));
    for (id, spec) in item.body(db).specs.iter() {
        let Spec::Apply { skin, .. } = *spec else { continue };
        let site = item.site(Part::Spec(id));
        let mut walk =
            Walk { db, user: item, site, states: FxHashMap::default(), mapped: vec![(item, skin)] };
        problems.extend(walk.run().err().map(|problem| *problem));
    }
    for (application, node) in definition.aborts.iter().filter(|it| it.0.item == item) {
        let (message, help) = match &node.shape {
            _ if node.extra_delays > 0 => (
                "OCaml Forest aborts when a skin enters a delay directly in a delay".into(),
                "keep one `<…>`",
            ),
            Shape::Named { name, def, .. } if def.file(db) != item.file(db) => (
                format!(
                    "OCaml Forest aborts when this skin tests `{name}`, which is in another file"
                ),
                BEHIND_PATH,
            ),
            Shape::Named { name, .. } | Shape::Rec { name, .. } => (
                format!("OCaml Forest aborts when this skin tests `{name}`, which is recursive"),
                BEHIND_PATH,
            ),
            _ => continue,
        };
        problems.push(
            warning(application.site(), message)
                .related(node.origin.site(), "it meets this")
                .help(help),
        );
    }
}

const BEHIND_PATH: &str = r#"a skin does not look at a name behind a path, such as `"." ::`"#;

/// `n @ h` at a definition's root copies the text of `n`.
fn copy(db: &Db, item: Item, id: RefId) -> Option<Problem> {
    let (def, site) = (item.target(db, id)?, item.site(Part::Ref(id)));
    if let Some(problem) = unrecorded(db, item, site, Namespace::Spec, def) {
        return Some(problem);
    }
    let above = super::block_items(db, item).iter().take_while(|&&it| it != item);
    let is_raw = !def.body(db).skins.is_empty() && above.into_iter().any(|&it| it == def);
    let (name, own) = (def.name(db), item.name(db));
    let message = format!(
        "`{name}` has a skin of its own, so OCaml Forest cannot apply another in the same block"
    );
    let help = format!(
        "apply both to the first spec, as in `spec @ (first; second)`, or start a new block before `{own}`"
    );
    is_raw.then(|| warning(site, message).related(def.site(Part::Name), "defined here").help(help))
}

/// The compiler knows the skins and specs of this file, up to the end of the block that it compiles.
fn unrecorded(db: &Db, user: Item, site: Site, namespace: Namespace, def: Item) -> Option<Problem> {
    let name = def.name(db);
    recorded(db, Spot::of(db, user), namespace, &name).is_none().then_some(())?;
    Some(match def.file(db) == user.file(db) {
        true => before_definition(db, site, def).help(format!("move `{name}` above this block")),
        false => warning(
            site,
            format!(
                "OCaml Forest's skins know only this file's specs, and `{name}` is in {}",
                def.file(db).name(db)
            ),
        )
        .help("apply the skin in that file"),
    })
}

/// Follows the skins of one application as the compiler does when it works out their type, which
/// stops only at a `map`.
struct Walk<'db> {
    db: &'db Db,
    user: Item,
    site: Site,
    /// Whether each skin that was met is finished.
    states: FxHashMap<Item, bool>,
    mapped: Vec<(Item, SkinId)>,
}

type Outcome = Result<(), Box<Problem>>;

impl Walk<'_> {
    fn run(&mut self) -> Outcome {
        while let Some((item, skin)) = self.mapped.pop() {
            self.step(item, skin)?;
        }
        Ok(())
    }

    fn step(&mut self, item: Item, id: SkinId) -> Outcome {
        let skin = &item.body(self.db).skins[id];
        match *skin {
            Skin::Map(inner) => self.mapped.push((item, inner)),
            Skin::Name(name) => return self.follow(item, name),
            _ => with_stack(|| skin.inner_steps().iter().try_for_each(|&it| self.step(item, it)))?,
        }
        if let Skin::Tested(_, test) = *skin { self.test(item, test) } else { Ok(()) }
    }

    fn follow(&mut self, item: Item, name: RefId) -> Outcome {
        let db = self.db;
        let Some(written) = self.known(item, name, Namespace::Skin)? else { return Ok(()) };
        let def = recorded(db, Spot::of(db, self.user), Namespace::Skin, &written.name(db))
            .unwrap_or(written);
        let Some(root) = crate::skin::SkinRef::root(db, def) else { return Ok(()) };
        match self.states.get(&def) {
            Some(true) => return Ok(()),
            Some(false) => {
                let message = format!(
                    "OCaml Forest never finishes with `{}`, which recurs outside a `map`",
                    def.name(db)
                );
                let problem = warning(self.site, message)
                    .related(item.site(Part::Ref(name)), "it recurs here");
                return Err(Box::new(problem.help("let it recur only inside `map(…)`")));
            }
            None => self.states.insert(def, false),
        };
        with_stack(|| self.step(def, root.id))?;
        self.states.insert(def, true);
        Ok(())
    }

    fn test(&mut self, item: Item, id: TestId) -> Outcome {
        match &item.body(self.db).tests[id] {
            Test::Typeof(name) => self.known(item, *name, Namespace::Spec).map(drop),
            Test::List(inner) | Test::Option(inner) => with_stack(|| self.test(item, *inner)),
            Test::Dir(all) | Test::All(all) | Test::Either(all) => {
                with_stack(|| all.iter().try_for_each(|&it| self.test(item, it)))
            }
            _ => Ok(()),
        }
    }

    fn known(
        &self,
        item: Item,
        name: RefId,
        namespace: Namespace,
    ) -> Result<Option<Item>, Box<Problem>> {
        let def = item.target(self.db, name);
        let site = if item == self.user { item.site(Part::Ref(name)) } else { self.site };
        let problem = def.and_then(|def| unrecorded(self.db, self.user, site, namespace, def));
        problem.map_or(Ok(def), |problem| Err(Box::new(problem)))
    }
}
