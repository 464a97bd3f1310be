//! Records and variants of one PADS block that OCaml cannot tell apart. The block's types are
//! declared together, and a label means the first that has it.

use rustc_hash::FxHashMap;

use super::pads::each_kept;
use super::warning;
use crate::hir::{BinderId, Def, Name, Pads, Part, Site};
use crate::problem::Problem;
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let all = super::first_of_block(db, item).and_then(|first| of_block(db, first).get(&item));
    problems.extend(all.into_iter().flatten().cloned());
}

#[salsa::tracked]
fn of_block(db: &dyn salsa::Database, first: Item) -> FxHashMap<Item, Vec<Problem>> {
    let mut problems: FxHashMap<Item, Vec<Problem>> = FxHashMap::default();
    let mut labels: FxHashMap<&Name, Site> = FxHashMap::default();
    let mut records: FxHashMap<Vec<&Name>, Site> = FxHashMap::default();
    for &item in super::block_items(db, first) {
        let body = item.body(db);
        let Def::Pads(root) = body.def else { continue };
        let (name, site) =
            (|it: &BinderId| &body.binders[*it].name, |it| item.site(Part::Binder(it)));
        each_kept(body, root, &mut |id| {
            let (binders, is_record): (Vec<BinderId>, _) = match &body.pads[id] {
                Pads::Record(entries) => (entries.iter().filter_map(|it| it.0).collect(), true),
                Pads::Variants(variants) => (variants.iter().map(|it| it.0).collect(), false),
                _ => return,
            };
            let Some(lead) = binders.first() else { return };
            let mut names: Vec<&Name> = binders.iter().map(name).collect();
            names.sort_unstable();
            let twin =
                Some(*records.entry(names).or_insert(site(*lead))).filter(|it| *it != site(*lead));
            let clash = match (is_record, twin, labels.get(name(lead))) {
                (true, Some(twin), _) => Some((twin, "a record with just the same fields".into())),
                (true, None, Some(&other)) if id != root => Some((
                    other,
                    format!("a field `{}`, which this inner record starts with", name(lead)),
                )),
                (false, _, Some(&other)) => Some((
                    other,
                    format!("a constructor `{}`, which this type starts with", name(lead)),
                )),
                _ => None,
            };
            if let Some((other, what)) = clash {
                let message = format!(
                    "`{}` has {what}, and OCaml PADS confuses the two",
                    other.item.name(db)
                );
                let help = match other.item == item {
                    true => "rename one of them".into(),
                    false => format!(
                        "rename one of them, or start a new block before `{}`",
                        item.name(db)
                    ),
                };
                let problem =
                    warning(site(*lead), message).related(other, "the other one").help(help);
                problems.entry(item).or_default().push(problem);
            }
            binders.iter().for_each(|it| _ = labels.entry(name(it)).or_insert(site(*it)));
        });
    }
    problems
}
