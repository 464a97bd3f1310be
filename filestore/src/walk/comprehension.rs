//! Generators and guards.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use analysis::hir::{Expr, Facet, Site};
use bytes::Bytes;
use syntax::with_stack;

use super::md::{Md, Parts};
use super::sink::Sink;
use super::{Out, Walk, Want, allowance, parallel};
use crate::cursor::{Ground, Place};
use crate::disk::{bytes_of, path_of};
use crate::eval::{Code, Map, Val, Variable};
use crate::fault::Fault;
use crate::pattern::PathPattern;
use crate::program::{Clause, NodeId, Pattern};
use crate::{Error, ErrorKind};

struct Comprehension<'c> {
    walk: &'c Walk<'c>,
    is_keyed: bool,
    item: NodeId,
    want: Want<'c>,
    /// That of the whole. Those of its items differ only in their variables.
    place: &'c Place,
}

/// What some stretch of a comprehension gave.
#[derive(Default)]
struct Items {
    /// With its key, in a `map`. Empty unless the comprehension's value is wanted.
    loaded: Vec<(Option<Bytes>, Out)>,
    visited: usize,
    errors: Vec<Error>,
    is_partial: bool,
}

impl Items {
    fn append(&mut self, mut later: Items) {
        self.loaded.append(&mut later.loaded);
        self.visited += later.visited;
        self.errors.append(&mut later.errors);
        self.is_partial |= later.is_partial;
    }
}

impl Walk<'_> {
    pub(super) fn comprehension<S: Sink>(
        &self,
        is_keyed: bool,
        item: NodeId,
        clauses: &[Clause],
        place: &Place,
        want: Want,
        sink: &mut S,
    ) -> Out {
        let mut items = Items::default();
        if place.ground != Ground::Nowhere {
            let whole = Comprehension { walk: self, is_keyed, item, want, place };
            whole.clauses(clauses, place, None, &mut items, sink);
        }
        let Items { mut loaded, errors, is_partial, .. } = items;
        if is_keyed {
            let keyed = loaded.into_iter().enumerate().map(|(index, (key, out))| {
                (Some(key.unwrap_or_else(|| bytes_of(&place.path.join(index.to_string())))), out)
            });
            loaded = keyed.collect::<BTreeMap<_, _>>().into_iter().collect();
        }
        let (mut keys, mut values, mut mds) = (Vec::new(), Vec::new(), Vec::new());
        values.reserve(loaded.len());
        for (key, out) in loaded {
            keys.extend(key);
            values.push(out.value);
            mds.extend(out.md.map(|md| *md));
        }
        let value = match is_keyed {
            true => Val::Map(Map::of_strings(keys.into_iter().zip(values))),
            false => Val::list(values),
        };
        let md = want.md.then(|| {
            let disk = self.disk(place);
            let stat = (place.ground == Ground::Firm).then(|| disk.target(&place.path).ok());
            let info = stat.flatten().map(|stat| disk.info(place.path.clone(), stat, None));
            Box::new(Md { errors, info, parts: Parts::Items(mds), ..Md::default() })
        });
        Out { value, md, is_partial, is_stand_in: false }
    }
}

impl Comprehension<'_> {
    /// Loads an item for each way through `clauses`. `last` is what the last generator yielded.
    fn clauses<S: Sink>(
        &self,
        clauses: &[Clause],
        place: &Place,
        last: Option<&Val>,
        items: &mut Items,
        sink: &mut S,
    ) {
        let Some((clause, rest)) = clauses.split_first() else {
            return self.item(place, last, items, sink);
        };
        let evaluator = &self.walk.evaluator;
        let (variable, site, values) = match clause {
            Clause::Guard(code) => {
                let is_trusted = self.want.trusts_absent && self.looks_at_absent(*code, place);
                let holds = || evaluator.run(*code, &place.env, |value| value.as_bool());
                return match if is_trusted { Ok(true) } else { holds() } {
                    Ok(true) => with_stack(|| self.clauses(rest, place, last, items, sink)),
                    Ok(false) => {}
                    Err(fault) => {
                        self.give_up(&fault, code.site, &self.named_by(place, last), items, sink)
                    }
                };
            }
            Clause::Reload(variable) => {
                let (inner, loaded) = self.reload(*variable, place);
                return with_stack(|| self.clauses(rest, &inner, Some(&loaded), items, sink));
            }
            Clause::HiddenPath(site) => {
                self.fail(self.walk.hidden_path(*site, place), items, sink);
                return with_stack(|| self.clauses(rest, place, last, items, sink));
            }
            Clause::Generator { variable, code, is_reversed } => {
                let elements = |list: Val| {
                    let mut elements: Vec<Val> = list.as_list()?.iter().cloned().collect();
                    if *is_reversed {
                        elements.reverse();
                    }
                    Ok(elements)
                };
                (variable, code.site, evaluator.run(*code, &place.env, elements))
            }
            Clause::Matches { variable, pattern, site } => {
                let pattern = match *pattern {
                    Pattern::Known(ref known) => known.clone(),
                    Pattern::Computed { code, is_glob } => evaluator.run(code, &place.env, |it| {
                        self.walk.program.path_pattern(it.as_str()?, is_glob)
                    }),
                };
                (variable, *site, pattern.map(|it| self.matches(&it, *site, place, items, sink)))
            }
        };
        let values: Vec<Val> = match values {
            Ok(values) => values,
            Err(fault) => return self.give_up(&fault, site, &place.path, items, sink),
        };
        if !self.affords(values.len() as u64, site, place, items, sink) {
            return;
        }
        let is_listed = matches!(clause, Clause::Matches { .. });
        parallel::for_each(&values, items, sink, Items::append, |value, items, sink| {
            if self.walk.budget.is_spent() {
                return self.give_up(&Fault::Unknown, site, &place.path, items, sink);
            }
            let (before, inner) = (items.visited, self.bind(*variable, value, place));
            with_stack(|| self.clauses(rest, &inner, Some(value), items, sink));
            if is_listed
                && items.visited > before
                && value.as_str().is_ok_and(|name| str::from_utf8(name).is_err())
            {
                let (path, message) =
                    (self.named_by(place, Some(value)), "the name is not UTF-8".into());
                self.fail(self.walk.error(site, &path, ErrorKind::Name, message), items, sink);
            }
        });
    }

    /// Whether a guard mentions the attributes of an entry that does not exist.
    fn looks_at_absent(&self, guard: Code, place: &Place) -> bool {
        let body = &self.walk.program.expressions.units[guard.unit].body;
        body.descendants(guard.expr).any(|expr| {
            let Expr::Local(binder, Facet::Attributes) = body.exprs[expr] else { return false };
            self.walk
                .disk(place)
                .is_absent(&self.named_by(place, place.env.get(binder, Facet::Value)))
        })
    }

    fn bind(&self, variable: Variable, value: &Val, place: &Place) -> Place {
        let mut env = place.env.with(variable.binder, Facet::Value, value.clone());
        if variable.attributes {
            let named = || place.at_path(self.named_by(place, Some(value)), place.ground);
            let attributes = value.as_str().map(|_| self.walk.attributes(&named()));
            env = env.with(variable.binder, Facet::Attributes, attributes.unwrap_or(Val::Unknown));
        }
        place.with_env(env)
    }

    /// Binds `variable` anew, to the item that is loaded for it. That load's errors and costs are lost.
    fn reload(&self, variable: Variable, place: &Place) -> (Place, Val) {
        let (walk, want) = (self.walk, Want::default().for_variable(variable, true));
        let out = walk.node(self.item, place, want, &mut ());
        let env = walk.bind(variable, &out, Some(self.item), place, place.env.clone());
        let loaded = env.get(variable.binder, Facet::Value).cloned().unwrap_or(Val::Unknown);
        (self.bind(variable, &loaded, &place.with_env(env)), loaded)
    }

    fn item<S: Sink>(&self, place: &Place, last: Option<&Val>, items: &mut Items, sink: &mut S) {
        let site = self.walk.program.nodes[self.item].origin.site();
        if !self.affords(allowance::ITEM, site, place, items, sink) {
            return;
        }
        let out = match self.want.stops_at_items {
            true => self.walk.delayed(self.item, place, self.want, sink),
            false => self.walk.child(0, self.item, place, self.want, sink),
        };
        items.visited += 1;
        items.is_partial |= out.is_partial;
        if self.want.value {
            // The key is the item's own path, or else the one that its generator names.
            let key =
                self.is_keyed.then(|| match self.walk.resolved_destination(self.item, place) {
                    (own, true) => Some(bytes_of(&own.path)),
                    _ => last?.as_str().ok().map(|_| bytes_of(&self.named_by(place, last))),
                });
            items.loaded.push((key.flatten(), out));
        }
    }

    /// The path that a generator's value names, if it is a string.
    fn named_by(&self, place: &Place, value: Option<&Val>) -> Arc<Path> {
        match value {
            Some(Val::Str(name)) => self.walk.disk(place).join(&place.path, &path_of(name)).into(),
            _ => place.path.clone(),
        }
    }

    fn matches<S: Sink>(
        &self,
        pattern: &PathPattern,
        site: Site,
        place: &Place,
        items: &mut Items,
        sink: &mut S,
    ) -> Vec<Val> {
        let budget = self.walk.budget;
        let found = self.walk.disk(place).search(&place.path, pattern, budget);
        for (path, trouble) in found.troubles {
            place.give_up_names();
            let mut out = Out::new(Val::Unit, self.want);
            let place = place.at_path(path.into(), place.ground);
            self.walk.report_trouble(site, &place, trouble, &mut out, sink);
            items.errors.extend(out.md.into_iter().flat_map(|md| md.errors));
        }
        if budget.stop().is_some() {
            self.give_up(&Fault::Unknown, site, &place.path, items, sink);
        }
        self.walk.allowance.grant(&place.path, found.paths.len() as u64);
        found.paths.into_iter().map(Val::string).collect()
    }

    fn affords<S: Sink>(
        &self,
        cost: u64,
        site: Site,
        place: &Place,
        items: &mut Items,
        sink: &mut S,
    ) -> bool {
        let Err(is_first) = self.walk.allowance.spend(cost) else { return true };
        if is_first {
            let why =
                "the comprehensions yield far more items than the files and listings could name";
            self.fail(
                self.walk.error(site, &place.path, ErrorKind::Limit, why.into()),
                items,
                sink,
            );
        }
        self.give_up(&Fault::Unknown, site, &place.path, items, sink);
        false
    }

    fn give_up<S: Sink>(
        &self,
        fault: &Fault,
        site: Site,
        path: &Path,
        items: &mut Items,
        sink: &mut S,
    ) {
        self.place.give_up_names();
        items.is_partial |= matches!(fault, Fault::Unknown | Fault::Exhausted(_));
        if let Some(error) = self.walk.fault(fault, site, path, sink) {
            self.fail(error, items, sink);
        }
    }

    fn fail<S: Sink>(&self, error: Error, items: &mut Items, sink: &mut S) {
        items.errors.extend(self.want.md.then(|| error.clone()));
        sink.error(error);
    }
}
