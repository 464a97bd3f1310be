//! Outcomes as hints and hover text.

use std::path::Path;

use analysis::hir::{BinderKind, Def, Part, Site, Spec, SpecId};
use analysis::paths::nearby;
use analysis::skin::Step;
use analysis::skinned::subtrees;
use analysis::text::count;
use analysis::tree::Origin;
use analysis::{File, Item, TextRange};
use filestore::Cursor;
use filestore::cost::{Bytes, Files, Measured};
use filestore::internal::{self, Control, Ending, Stop, printable_path, root_of};
use ide::{Hint, HintKind, Section};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Finding, Job, Task, unskinned};
use crate::lsp::snapshot::Snapshot;

/// `817 files, 1.6 MB`
#[derive(Clone, Copy, Default)]
pub struct Amount {
    pub files: u64,
    pub bytes: u64,
    pub is_lower_bound: bool,
}

impl std::fmt::Display for Amount {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let bound = if self.is_lower_bound { "≥ " } else { "" };
        write!(f, "{bound}{}", count(self.files, "file", "files"))?;
        if self.bytes > 0 { write!(f, ", {}", crate::units::bytes(self.bytes)) } else { Ok(()) }
    }
}

pub struct Costs {
    /// The whole is at the empty path.
    paths: FxHashMap<Vec<Step>, Amount>,
    origins: FxHashMap<Origin, Amount>,
    stop: Option<Stop>,
}

impl Costs {
    pub(super) fn measure(cursor: &Cursor, control: &Control) -> (Costs, Ending) {
        let amount = |Measured { value: (Files(files), Bytes(bytes)), is_exact, .. }| Amount {
            files,
            bytes,
            is_lower_bound: !is_exact,
        };
        let found = internal::measure::<(Files, Bytes)>(cursor, control);
        let fields = found.fields.into_iter().map(|field| (field.path, amount(field.cost)));
        let paths = fields.chain([(Vec::new(), amount(found.total))]).collect();
        let origins =
            found.origins.into_iter().map(|(origin, cost)| (origin, amount(cost))).collect();
        (Costs { paths, origins, stop: found.ending.stop }, found.ending)
    }

    /// What loading never reached costs nothing, unless a budget stopped it first.
    fn unreached(&self) -> Amount {
        Amount { is_lower_bound: self.stop.is_some(), ..Amount::default() }
    }

    pub fn at_path(&self, path: &[Step]) -> Amount {
        self.paths.get(path).copied().unwrap_or_else(|| self.unreached())
    }

    fn at_origin(&self, origin: Origin) -> Amount {
        self.origins.get(&origin).copied().unwrap_or_else(|| self.unreached())
    }

    /// A field's part in the files that are loaded, from 0 to 1.
    pub fn share(&self, path: &[Step]) -> f64 {
        self.at_path(path).files as f64 / self.at_path(&[]).files.max(1) as f64
    }
}

/// A definition's measured costs, if it has a filestore and they are up to date.
pub fn costs(snapshot: &Snapshot, item: Item) -> Option<&Costs> {
    (!snapshot.measured.is_empty()).then_some(())?;
    costs_in(snapshot, item, &root_of(&snapshot.db, item)?.1)
}

fn costs_in<'s>(snapshot: &'s Snapshot, spec: Item, root: &Path) -> Option<&'s Costs> {
    match &(Job { task: Task::Measure, spec, root: root.to_owned() }).outcome(snapshot)?.finding {
        Finding::Costs(costs) => Some(costs),
        Finding::Checked(_) | Finding::NoFilestore => None,
    }
}

/// The cost of `n` in the filestore of the definition `n @ h`.
fn without_skin(snapshot: &Snapshot, item: Item) -> Option<Amount> {
    let root = root_of(&snapshot.db, item)?.1;
    Some(costs_in(snapshot, unskinned(snapshot, item)?, &root)?.at_path(&[]))
}

/// Puts measured costs in place of the formulas of each measured definition, and adds its fields'.
pub fn replace_hints(snapshot: &Snapshot, file: File, range: TextRange, hints: &mut Vec<Hint>) {
    let db = &snapshot.db;
    for &item in file.items_in(db, range) {
        let Some(costs) = costs(snapshot, item) else { continue };
        let (body, trees) = (item.body(db), subtrees(db, item));
        let before =
            without_skin(snapshot, item).map_or(String::new(), |before| format!("{before} → "));
        let mut labels = vec![(
            Part::Whole,
            HintKind::DefinitionCost,
            format!("{before}{}", costs.at_path(&[])),
        )];
        let inner = body.specs.iter().flat_map(|(id, spec)| match spec {
            Spec::Dir(_) => spec.children(),
            Spec::Comprehension { .. } if body.def != Def::Spec(id) => vec![id],
            _ => Vec::new(),
        });
        labels.extend(inner.filter_map(|id| {
            Some((
                Part::Spec(id),
                HintKind::InnerCost,
                costs.at_origin(trees.get(&id)?.origin).to_string(),
            ))
        }));
        hints.retain(|hint| hint.site.item != item || hint.kind == HintKind::FieldName);
        // A field and its comprehension may end at one place.
        let mut taken = FxHashSet::default();
        for (part, kind, label) in labels {
            let (site, offset) = (item.site(part), item.site(part).locate(db).range.end());
            if range.contains_inclusive(offset) && taken.insert(offset) {
                hints.push(Hint { offset, label, kind, site });
            }
        }
    }
    hints.sort_by_key(|hint| hint.offset);
}

pub fn hover_sections(snapshot: &Snapshot, subject: Site) -> Vec<Section> {
    let (db, item) = (&snapshot.db, subject.item);
    let Some((costs, (_, root))) = costs(snapshot, item).zip(root_of(db, item)) else {
        return Vec::new();
    };
    let body = item.body(db);
    let inner = |id: SpecId| Some(costs.at_origin(subtrees(db, item).get(&id)?.origin));
    let (amount, is_whole) = match subject.part {
        Part::Spec(id) | Part::At(id) if body.def != Def::Spec(id) => (inner(id), false),
        Part::Name | Part::Spec(_) | Part::At(_) => (Some(costs.at_path(&[])), true),
        Part::Binder(id) if let BinderKind::Field(spec) = body.binders[id].kind => {
            (inner(spec), false)
        }
        _ => (None, false),
    };
    let Some(amount) = amount else { return Vec::new() };
    let folder = shown(snapshot, item.file(db), &root).replace('`', "'");
    let mut text = format!("Measured in `{folder}`: {amount}");
    text.extend(
        without_skin(snapshot, item)
            .filter(|_| is_whole)
            .map(|it| format!("; without the skin, {it}")),
    );
    text += match costs.stop {
        Some(_) => ". Measuring stopped at its budget; `iforest cost` has none.",
        None if amount.is_lower_bound => {
            ". Part of it lies past a limit, or needs code that iforest cannot run."
        }
        None => ".",
    };
    let mut sections = vec![Section::Text(text)];
    sections.extend(is_whole.then(|| largest_fields(costs)).flatten());
    sections
}

fn largest_fields(costs: &Costs) -> Option<Section> {
    const SHOWN: usize = 8;
    let mut fields: Vec<_> = (costs.paths.iter())
        .filter_map(|(path, amount)| {
            match path.iter().position(|step| matches!(step, Step::Field(_))) {
                Some(at)
                    if amount.files > 0
                        && let [Step::Field(name)] = &path[at..] =>
                {
                    Some((name, *amount))
                }
                _ => None,
            }
        })
        .collect();
    fields.sort_by_key(|(name, amount)| (std::cmp::Reverse((amount.files, amount.bytes)), *name));
    let width = fields.iter().take(SHOWN).map(|(name, _)| name.len()).max()?;
    let rows = fields.iter().take(SHOWN).map(|(name, amount)| format!("{name:width$}  {amount}"));
    let more = (fields.len() > SHOWN).then(|| format!("and {} more", fields.len() - SHOWN));
    Some(Section::Code { language: "text", text: rows.chain(more).collect::<Vec<_>>().join("\n") })
}

/// A path on disk, from the folder of a source.
pub(super) fn shown(snapshot: &Snapshot, source: File, path: &Path) -> String {
    printable_path(&nearby(source.path(&snapshot.db).parent().unwrap_or(path), path))
}
