//! Pairs the items of a value with those that its comprehension names.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::text::count;
use bytes::Bytes;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::planner::{Planned, Planner};
use super::{Refusal, RefusalKind};
use crate::Value;
use crate::cursor::Place;
use crate::disk::path_of;
use crate::pool::POOL;
use crate::program::{Clause, Kind, NodeId};
use crate::text::printable_path;
use crate::value::Step;

/// How many files are compared with their values at once, and how few are not worth the threads.
const BATCH: usize = 4_096;
const FEW: usize = 4;

type Item<'i> = (Step<'i>, Place, &'i mut Value);

impl Planner<'_> {
    pub(super) fn items(
        &mut self,
        item: NodeId,
        clauses: &[Clause],
        place: &Place,
        value: &mut Value,
    ) -> Planned {
        let is_listed = clauses.iter().any(|it| matches!(it, Clause::Matches { .. }));
        let (length, keys): (_, Option<Vec<_>>) = match value {
            Value::Map(all) => (all.len(), Some(all.iter().map(|it| it.0.clone()).collect())),
            _ => (value.as_list().map_or(0, <[_]>::len), None),
        };
        match (is_listed, length) {
            (true, 0) => self.directory(&place.path)?,
            (true, _) => self.make_directory(&place.path)?,
            (false, _) => {}
        }
        // Listings show the keys, whether they exist or not. A loaded file that is gone is stale.
        let is_loaded_file = |key: &PathBuf| self.baseline.files.contains_key(&**key);
        let (is_keyed, mut is_unproven) =
            (keys.is_some(), !keys.iter().flatten().all(is_loaded_file));
        let named = self.overlay.listing_too(keys.unwrap_or_default(), || {
            let named =
                |trusts_absent| self.guide.items(is_keyed, item, clauses, place, trusts_absent);
            let plain = named(false);
            if plain.len() == length {
                return plain;
            }
            // A new entry has no attributes yet. Loading back shows whether its guards hold.
            is_unproven = true;
            Some(named(true)).filter(|it| it.len() == length).unwrap_or(plain)
        });
        self.is_unproven |= is_unproven;
        if let Some(what) = mismatch(value, &named) {
            let hint = match is_listed {
                true => {
                    "`matches` follows the directory: load again if that has changed, add items through a `map`, and delete files yourself"
                }
                false => "change the items and their index together",
            };
            return Err(Refusal::new(
                RefusalKind::RoundTrip,
                &place.path,
                format!("{what}; {hint}"),
            ));
        }
        let places = named.into_iter().map(|it| it.1);
        match value {
            Value::List(values) => {
                let all = values.iter_mut().zip(places).enumerate();
                self.each(item, all.map(|(at, (value, place))| (Step::Index(at), place, value)));
            }
            Value::Map(values) => {
                let all = values.iter_mut().zip(places);
                self.each(item, all.map(|((key, value), place)| (Step::Key(key), place, value)));
            }
            _ => {}
        }
        Ok(())
    }

    /// Where the items are files, all cores first look for those that have not changed.
    fn each<'i>(&mut self, id: NodeId, mut items: impl ExactSizeIterator<Item = Item<'i>>) {
        let is_file = self.program.chain(id).all(|node| {
            let is_plain = matches!(
                node.kind,
                Kind::Path(..) | Kind::Named { .. } | Kind::File | Kind::Contents(_)
            );
            is_plain && !node.is_delayed
        });
        let Some(pool) = (is_file && items.len() >= FEW).then(|| POOL.as_ref()).flatten() else {
            return items.for_each(|(step, place, value)| self.part(step, id, &place, value));
        };
        while items.len() > 0 {
            let mut batch: Vec<_> = items.by_ref().take(BATCH).collect();
            let settled: Vec<_> = pool
                .install(|| batch.par_iter_mut().map(|item| self.settled_file(id, item)).collect());
            for ((step, place, value), settled) in batch.into_iter().zip(settled) {
                match settled {
                    Some(path) => _ = self.renames.settled.insert(path),
                    None => self.part(step, id, &place, value),
                }
            }
        }
    }

    fn settled_file(&self, mut id: NodeId, (step, place, value): &mut Item) -> Option<Arc<Path>> {
        let (mut place, nodes) = (place.clone(), &self.program.nodes);
        while nodes[id].kind.wrapped().is_some() {
            (id, place) = self.guide.enter(&nodes[id].kind, &place, &self.baseline.faulty)?;
        }
        self.settled(id, &place, &format!("{}{step}", self.trail), value)
    }
}

/// How the items of `value` differ from those that are `named`, in number or in their keys.
fn mismatch(value: &Value, named: &[(Bytes, Place)]) -> Option<String> {
    let Value::Map(entries) = value else {
        let length = value.as_list().map(<[_]>::len).filter(|it| *it != named.len())?;
        let given = count(length as u64, "item", "items");
        return Some(format!("the list has {given}, but the spec names {}", named.len()));
    };
    let (given, named) =
        (entries.iter().map(|it| Cow::from(&it.0)), named.iter().map(|it| path_of(&it.0)));
    if given.clone().eq(named.clone()) {
        return None;
    }
    let [all_given, all_named]: [FxHashSet<_>; 2] =
        [given.clone().collect(), named.clone().collect()];
    if let Some(key) = given.into_iter().find(|it| !all_named.contains(it)) {
        return Some(format!(
            "the map has `{}`, which the spec does not name",
            printable_path(&key)
        ));
    }
    let key = named.into_iter().find(|it| !all_given.contains(it))?;
    Some(format!("the map lacks `{}`, which the spec names", printable_path(&key)))
}
