//! PADS types that OCaml PADS makes faulty code of.

use syntax::with_stack;

use super::variables::{beside_metadata, hides_definition, taken};
use super::warning;
use crate::hir::{BinderId, BinderKind, Body, Def, Expr, Fixed, Pads, PadsId, Part};
use crate::names::Spot;
use crate::problem::Problem;
use crate::types::{has_plain_metadata, nearest_label};
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let body = item.body(db);
    for (id, pads) in body.pads.iter() {
        match pads {
            Pads::Record(entries)
                if entries.iter().all(|entry| entry.0.is_none()) && !entries.is_empty() =>
            {
                let problem = warning(
                    item.site(Part::Pads(id)),
                    "OCaml PADS needs a named field in every record",
                );
                problems.push(problem.help("name one, or join the parts with `*`"));
            }
            Pads::Record(entries) => record(db, item, entries, problems),
            Pads::Variants(variants) => {
                let site = |binder| item.site(Part::Binder(binder));
                let by_name = variants.iter().map(|it| (&*body.binders[it.0].name, it.0));
                let by_name: rustc_hash::FxHashMap<&str, _> = by_name.collect();
                problems.extend(variants.iter().filter_map(|&(binder, _)| {
                    let name = &body.binders[binder].name;
                    Some(beside_metadata(
                        site(binder),
                        name,
                        site(*by_name.get(name.strip_suffix("_md")?)?),
                    ))
                }));
            }
            Pads::Checked { value, .. } if body.binders[*value].name == "state" => {
                problems.push(taken(item.site(Part::Binder(*value)), "state", "variable"));
            }
            Pads::String(end) if body.pads[*end] == Pads::Fixed(Fixed::Eof) => {
                let message = "in OCaml PADS, `Pstring(EOF)` does not read the rest of the file: it fails unless nothing is left";
                let help = r#"for the rest of the line, write `$RE ".*"$`; for more lines, a `Plist` of those"#;
                problems.push(warning(item.site(Part::Pads(id)), message).help(help));
            }
            _ => {}
        }
    }
    let separators = body.pads.values().filter_map(|it| match it {
        Pads::List { separator, .. } => Some(*separator),
        _ => None,
    });
    for id in with_defaults(body).into_iter().chain(separators) {
        let Pads::Fixed(Fixed::Computed(regex)) = body.pads[id] else { continue };
        for expr in body.descendants(regex) {
            if let Expr::Local(binder, _) = body.exprs[expr]
                && let BinderKind::PadsField(_) = body.binders[binder].kind
            {
                let name = &body.binders[binder].name;
                let message = format!(
                    "OCaml PADS also needs this regular expression for storing, where it has no `{name}`"
                );
                let help = "only a predicate and the end of a `Pstring` can use an earlier field";
                problems.push(warning(item.site(Part::Expr(expr)), message).help(help));
            }
        }
    }
}

fn record(
    db: &Db,
    item: Item,
    entries: &[(Option<BinderId>, PadsId)],
    problems: &mut Vec<Problem>,
) {
    let body = item.body(db);
    let site = |binder| item.site(Part::Binder(binder));
    let named = entries.iter().filter_map(|it| it.0);
    let by_name: rustc_hash::FxHashMap<&str, _> =
        named.map(|it| (&*body.binders[it].name, it)).collect();
    let last_unnamed = entries.iter().rposition(|entry| entry.0.is_none());
    let mut last_uses = rustc_hash::FxHashMap::default();
    for (index, &(_, pads)) in entries.iter().enumerate().filter(|(_, it)| it.0.is_some()) {
        each_kept(body, pads, &mut |id| {
            if let Pads::Name(used) = body.pads[id] {
                last_uses.insert(&*body.refs[used].name, (index, used));
            }
        });
    }
    for (index, &(binder, pads)) in entries.iter().enumerate() {
        let Some(binder) = binder else {
            each_kept(body, pads, &mut |id| problems.extend(nameless_record(db, item, id)));
            continue;
        };
        let (name, precedes_unnamed) = (&*body.binders[binder].name, Some(index) < last_unnamed);
        let is_taken = match name {
            "state" | "rest_md" => true,
            "this" | "this_md" => precedes_unnamed,
            "rest" => precedes_unnamed && !has_plain_metadata(db, item, pads),
            _ => false,
        };
        if is_taken {
            problems.push(taken(site(binder), name, "field"));
        } else if let Some(&other) = name.strip_suffix("_md").and_then(|it| by_name.get(it)) {
            problems.push(beside_metadata(site(binder), name, site(other)));
        } else if let Some(&(_, used)) = last_uses.get(name).filter(|it| it.0 > index) {
            problems.push(hides_definition(site(binder), name, item.site(Part::Ref(used))));
        }
    }
}

/// No type is declared for an entry without a name, but its code builds its records all the same.
fn nameless_record(db: &Db, item: Item, id: PadsId) -> Option<Problem> {
    let Pads::Record(entries) = &item.body(db).pads[id] else { return None };
    let mut labels = entries.iter().filter_map(|it| it.0).map(|it| &item.body(db).binders[it].name);
    let lacks_type = |label: &crate::hir::Name| {
        let found = nearest_label(db, Spot::of_block(db, item), label);
        found.is_unbound() || found.item() == Some(item)
    };
    let message = "OCaml PADS cannot compile a record in an entry that has no name";
    let problem = warning(item.site(Part::Pads(id)), message);
    labels
        .any(lacks_type)
        .then(|| problem.help("name the entry, or give the record a `ptype` of its own"))
}

pub(super) fn parts(pads: &Pads) -> Vec<PadsId> {
    match pads {
        Pads::Record(entries) => {
            entries.iter().filter(|it| it.0.is_some()).map(|it| it.1).collect()
        }
        Pads::Variants(variants) => variants.iter().map(|it| it.1).collect(),
        Pads::Tuple(parts) => parts.clone(),
        Pads::List { item: inner, .. } | Pads::Checked { pads: inner, .. } => vec![*inner],
        _ => Vec::new(),
    }
}

/// Visits the descriptions that make up the value of `id`, each after those inside it.
pub(super) fn each_kept(body: &Body, id: PadsId, visit: &mut dyn FnMut(PadsId)) {
    with_stack(|| parts(&body.pads[id]).into_iter().for_each(|part| each_kept(body, part, visit)));
    visit(id);
}

/// The descriptions for which a default value is generated, outside the parser.
pub(super) fn with_defaults(body: &Body) -> Vec<PadsId> {
    let Def::Pads(root) = body.def else { return Vec::new() };
    let mut all = vec![root];
    for pads in body.pads.values() {
        match pads {
            Pads::Record(entries) => {
                all.extend(entries.iter().filter(|it| it.0.is_none()).map(|it| it.1))
            }
            Pads::List { terminator, .. } => all.push(*terminator),
            _ => {}
        }
    }
    let mut next = 0;
    while let Some(&id) = all.get(next) {
        let pads = &body.pads[id];
        let count = match pads {
            Pads::Variants(_) => 1,
            Pads::List { terminator, .. } => {
                usize::from(matches!(body.pads[*terminator], Pads::Fixed(Fixed::Int(1..))))
            }
            _ => usize::MAX,
        };
        all.extend(parts(pads).into_iter().take(count));
        next += 1;
    }
    all
}
