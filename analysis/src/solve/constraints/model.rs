//! The smallest filestore that a spec's constraints allow.

use super::solve::Solution;
use super::translate::{Parents, for_building};
use super::{Fact, ROOT};
use crate::hir::Bytes;
use crate::skinned::definition;
use crate::text::grouped;
use crate::tree::Origin;
use crate::{Db, Item};

/// How many nodes and path components a model may take.
const MAX_STEPS: usize = 500_000;
/// How long its paths may be, each and in all. No system takes much longer ones.
const MAX_DEPTH: usize = 1_000;
const MAX_COMPONENTS: usize = 10_000_000;

/// What is at one path.
pub struct ModelEntry {
    /// From the root, which has none.
    pub path: Vec<Bytes>,
    pub kind: ModelKind,
    /// The path is a link, which leads to an entry of that kind.
    pub is_link: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ModelKind {
    Any,
    Directory,
    /// With the `file`, `pads` or `binary` that says most about its contents.
    File(Origin),
}

/// The entries at constant paths under the root, each after its directory; or why there are none.
pub fn smallest_model(db: &Db, item: Item) -> Result<Vec<ModelEntry>, String> {
    let name = item.name(db);
    let tree = &definition(db, item).ok_or_else(|| format!("`{name}` is not a spec"))?.tree;
    let mut refusal = String::new();
    // Other tools, the system among them, need the `a` of `a/..`. The loader does not.
    for parents in [Parents::Needed, Parents::Ignored] {
        let constraints = for_building(db, tree, parents, MAX_STEPS).ok_or_else(|| {
            format!("`{name}` is too large: it has more than {} nodes", grouped(MAX_STEPS as u64))
        })?;
        let solution = constraints.solve();
        let endless = constraints.endless.iter().find(|it| it.cause.scope == super::REQUIRED);
        refusal = match (solution.clashes.first(), endless) {
            (Some(clash), _) => {
                format!("`{}` {}", constraints.path(clash.variable), clash.kind.describe())
            }
            (_, Some(endless)) => {
                format!("every `{}` must hold another, without end", endless.cycle[0].name(db))
            }
            _ => {
                let too_deep =
                    || format!("`{name}` is too large: its paths are too many or too long");
                return solution.entries(db).ok_or_else(too_deep);
            }
        };
    }
    Err(format!("no filestore can match `{name}`: {refusal}"))
}

impl Solution<'_> {
    fn entries(&self, db: &Db) -> Option<Vec<ModelEntry>> {
        let constraints = self.constraints;
        let mut is_link = vec![false; self.known.len()];
        for (scope, _) in constraints.scopes.iter().zip(&self.holds).filter(|(_, holds)| **holds) {
            let links = scope.literals.iter().filter(|literal| literal.fact == Fact::Link);
            links.for_each(|literal| is_link[literal.variable] = true);
        }
        let mut readers: Vec<Option<Origin>> = vec![None; self.known.len()];
        for &(variable, _, origin) in constraints.files.iter().filter(|it| self.holds[it.1]) {
            let described =
                readers[variable].filter(|known| *known.get(db) != crate::hir::Spec::File);
            readers[variable] = described.or(Some(origin));
        }
        let (mut entries, mut pending) = (Vec::new(), vec![(ROOT, Vec::new())]);
        let mut components = 0;
        while let Some((variable, path)) = pending.pop() {
            components += path.len() * (1 + constraints.variables[variable].features.len());
            (path.len() <= MAX_DEPTH && components <= MAX_COMPONENTS).then_some(())?;
            let features = constraints.variables[variable].features.iter().rev();
            let present = features.filter(|(_, child)| self.known[**child].exists);
            pending.extend(
                present.map(|(name, &child)| {
                    (child, [&path[..], std::slice::from_ref(name)].concat())
                }),
            );
            let kind = match readers[variable] {
                Some(origin) => ModelKind::File(origin),
                None if self.known[variable].directory.is_some() => ModelKind::Directory,
                None => ModelKind::Any,
            };
            entries.push(ModelEntry { path, kind, is_link: is_link[variable] });
        }
        Some(entries)
    }
}
