//! Generators and guards.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use analysis::hir::{Expr, Facet, Site};
use bytes::Bytes;
use syntax::with_stack;

use super::md::{Md, Parts};
use super::recall::Step;
use super::runaway::Outermost;
use super::sink::Sink;
use super::values::{Group, Values};
use super::{Mode, Out, Printed, Walk, Want, allowance, parallel};
use crate::cursor::{Ground, Place};
use crate::disk::{Names, bytes_of, path_of};
use crate::eval::{Code, Map, Val, Variable};
use crate::fault::{Fault, Outcome};
use crate::memory::digest::mix;
use crate::pattern::PathPattern;
use crate::program::{Clause, NodeId, Pattern};
use crate::{Error, ErrorKind};

#[derive(Clone, Copy)]
struct Comprehension<'c> {
    walk: &'c Walk<'c>,
    is_keyed: bool,
    item: NodeId,
    want: Want<'c>,
    clauses: &'c [Clause],
    /// Each item becomes JSON at once. A `map` has to wait for all, unless they come in order.
    is_printed: &'c AtomicBool,
    /// The items are only counted.
    skips_items: bool,
}

#[derive(Clone, Copy)]
struct Generator<'c> {
    clause: &'c Clause,
    variable: Variable,
    site: Site,
    /// The clauses after it.
    rest: &'c [Clause],
}

/// What some stretch of a comprehension gave.
#[derive(Clone, Default)]
struct Items {
    /// With its key, in a `map`. Empty unless the comprehension's value is wanted.
    loaded: Vec<(Option<Bytes>, Out)>,
    /// In place of those, if the walk stops at the items.
    places: Vec<(Option<Bytes>, Place)>,
    printed: Option<Box<Printed>>,
    visited: usize,
    errors: Vec<Error>,
    is_partial: bool,
}

impl Items {
    fn append(&mut self, mut later: Items, want: Want) {
        if let Some((spool, later)) = want.spool.zip(later.printed) {
            self.printed.get_or_insert_default().append(spool, *later);
        }
        self.loaded.append(&mut later.loaded);
        self.places.append(&mut later.places);
        self.visited += later.visited;
        self.errors.append(&mut later.errors);
        self.is_partial |= later.is_partial;
    }
}

impl Walk<'_> {
    /// Where each item is visited, with its key in a `map`.
    pub(super) fn item_places(
        &self,
        is_keyed: bool,
        item: NodeId,
        clauses: &[Clause],
        place: &Place,
        trusts_absent: bool,
    ) -> Vec<(Bytes, Place)> {
        let want = Want { stops_at_items: true, trusts_absent, ..Want::default() };
        let (mut items, is_printed, skips_items) =
            (Items::default(), &AtomicBool::new(false), false);
        let whole =
            Comprehension { walk: self, is_keyed, item, want, clauses, is_printed, skips_items };
        whole.clauses(clauses, place, None, &mut items, &mut ());
        match is_keyed {
            true => by_key(items.places, place).into_iter().collect(),
            false => items.places.into_iter().map(|it| (Bytes::new(), it.1)).collect(),
        }
    }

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
            let (spent, counted) = (self.allowance.spent(), false.into());
            let needs = Want {
                force: want.force,
                value: want.value && self.mode != Mode::Load,
                ..Want::default()
            };
            let own = Outermost { item, clauses, place, want: needs, spent, counted };
            let want = Want { nest: want.nest.or(Some((&own, 1))), ..want };
            let skips_items = self.is_counting && !want.value && self.is_inert(item);
            let is_printed = &AtomicBool::new(!is_keyed);
            let whole = Comprehension {
                walk: self,
                is_keyed,
                item,
                want,
                clauses,
                is_printed,
                skips_items,
            };
            whole.clauses(clauses, place, None, &mut items, sink);
        }
        let Items { mut loaded, printed, errors, is_partial, .. } = items;
        if is_keyed {
            loaded = by_key(loaded, place).into_iter().map(|(key, out)| (Some(key), out)).collect();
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
            let printed = printed.map(|printed| Parts::PrintedItems { printed, is_keyed });
            Box::new(Md {
                errors,
                info,
                parts: printed.unwrap_or(Parts::Items(mds)),
                ..Md::default()
            })
        });
        Out { value, md, is_partial, is_stand_in: false }
    }
}

/// An item without a key is known by its index.
fn by_key<T>(items: Vec<(Option<Bytes>, T)>, place: &Place) -> BTreeMap<Bytes, T> {
    let numbered = |index: usize| bytes_of(&place.path.join(index.to_string()));
    let items = items.into_iter().enumerate();
    items.map(|(index, (key, it))| (key.unwrap_or_else(|| numbered(index)), it)).collect()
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
        let (variable, site) = match clause {
            Clause::Guard(code) => {
                let is_trusted = self.want.trusts_absent && self.looks_at_absent(*code, place);
                let holds = || self.walk.evaluator.run(*code, &place.env, |value| value.as_bool());
                return match if is_trusted { Ok(true) } else { holds() } {
                    Ok(true) => with_stack(|| self.clauses(rest, place, last, items, sink)),
                    Ok(false) => {}
                    Err(fault) => {
                        let mut named = place.clone();
                        named.path = self.named_by(place, last);
                        self.give_up(&fault, code.site, &named, items, sink)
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
            Clause::Generator { variable, code, .. } => (*variable, code.site),
            Clause::Matches { variable, site, .. } => (*variable, *site),
        };
        self.generate(Generator { clause, variable, site, rest }, place, items, sink);
    }

    fn generate<S: Sink>(
        &self,
        generator: Generator,
        place: &Place,
        items: &mut Items,
        sink: &mut S,
    ) {
        let (walk, want, Generator { clause, site, rest, .. }) = (self.walk, self.want, generator);
        let digests = place.trace.as_ref().map(|trace| &trace.memory.digests);
        let key = walk.key((Step::Values, clause), || Vec::from_iter(clause.code()), place, want);
        let (yielded, troubles) = walk.recalled(key, place, sink, |place, sink| {
            let mut troubles = Items::default();
            let grouped = |values: Values| {
                let groups = key.and(digests).map(|digests| values.groups(digests));
                Arc::new((values, groups.unwrap_or_default()))
            };
            (self.values(clause, place, &mut troubles, sink).map(grouped), troubles)
        });
        items.append(troubles, want);
        let (values, groups): &(Values, Vec<Group>) = match &yielded {
            Ok(yielded) => yielded,
            Err(fault) => return self.give_up(fault, site, place, items, sink),
        };
        let nest = want.nest.map(|(outermost, breadth)| {
            let items = breadth.saturating_mul(values.len() as u64);
            if breadth > 1 {
                let has_guard = rest.iter().any(|it| matches!(it, Clause::Guard(_)));
                walk.foresee(
                    outermost,
                    items.saturating_mul(if has_guard { 1 } else { allowance::ITEM }),
                );
            }
            (outermost, items)
        });
        let inner = Comprehension { want: Want { nest, ..want }, ..*self };
        if !self.affords(values.len() as u64, site, place, items, sink) {
            return;
        }
        if self.is_keyed && want.spool.is_some() && rest.len() + 1 == self.clauses.len() {
            self.is_printed.store(self.keys_ascend(generator, values, place), Relaxed);
        }
        let append = |items: &mut Items, later| items.append(later, want);
        let codes =
            || rest.iter().filter_map(Clause::code).chain(walk.codes_in(self.item, true)).collect();
        let Some((base, digests)) =
            walk.key((Step::Items, clause), codes, place, want).zip(digests)
        else {
            return parallel::for_each(
                0..values.len(),
                items,
                sink,
                append,
                |index, items, sink| {
                    inner.go_on(generator, &values.get(index), place, items, sink);
                },
            );
        };
        let kept =
            |digest, place: &Place, sink: &mut S, work: &dyn Fn(&Place, &mut Items, &mut S)| {
                walk.recalled(Some(mix(base, digest)), place, sink, |place, sink| {
                    let mut own = Items::default();
                    work(place, &mut own, sink);
                    own
                })
            };
        let one = |index, place: &Place, sink: &mut S| {
            kept(values.digest(index, digests), place, sink, &|place, own, sink| {
                inner.go_on(generator, &values.get(index), place, own, sink);
            })
        };
        parallel::for_each(0..groups.len(), items, sink, append, |index, items, sink| {
            let Group { indices, digest } = &groups[index];
            let group = kept(*digest, place, sink, &|place, own, sink| {
                parallel::for_each(indices.clone(), own, sink, append, |index, own, sink| {
                    append(own, one(index, place, sink));
                });
            });
            append(items, group);
        });
    }

    fn values<S: Sink>(
        &self,
        clause: &Clause,
        place: &Place,
        items: &mut Items,
        sink: &mut S,
    ) -> Outcome<Values> {
        let evaluator = &self.walk.evaluator;
        match clause {
            Clause::Generator { code, is_reversed, .. } => {
                evaluator.run(*code, &place.env, |list| {
                    let mut elements: Vec<Val> = list.as_list()?.iter().cloned().collect();
                    if *is_reversed {
                        elements.reverse();
                    }
                    Ok(Values::Computed(elements))
                })
            }
            Clause::Matches { pattern, site, .. } => {
                let pattern = match *pattern {
                    Pattern::Known(ref known) => known.clone(),
                    Pattern::Computed { code, is_glob } => evaluator.run(code, &place.env, |it| {
                        self.walk.program.path_pattern(it.as_str()?, is_glob)
                    }),
                };
                pattern.map(|it| Values::Listed(self.matches(&it, *site, place, items, sink)))
            }
            _ => Ok(Values::Computed(Vec::new())),
        }
    }

    /// Goes through the later clauses for one value of a generator.
    fn go_on<S: Sink>(
        &self,
        Generator { clause, variable, site, rest }: Generator,
        value: &Val,
        place: &Place,
        items: &mut Items,
        sink: &mut S,
    ) {
        if self.walk.budget.is_spent() || self.walk.allowance.is_exceeded() {
            return self.give_up(&Fault::Unknown, site, place, items, sink);
        }
        let (before, inner) = (items.visited, self.bind(variable, value, place));
        with_stack(|| self.clauses(rest, &inner, Some(value), items, sink));
        if matches!(clause, Clause::Matches { .. })
            && items.visited > before
            && value.as_str().is_ok_and(|name| str::from_utf8(name).is_err())
        {
            let (path, message) =
                (self.named_by(place, Some(value)), "the name is not UTF-8".into());
            self.fail(self.walk.error(site, &path, ErrorKind::Name, message), items, sink);
        }
    }

    /// Whether the only generator of a `map` gives its items in order, and each once.
    fn keys_ascend(&self, generator: Generator, values: &Values, place: &Place) -> bool {
        let mut last = None;
        generator.rest.iter().all(|clause| matches!(clause, Clause::Guard(_)))
            && (0..values.len()).map(|index| values.get(index)).all(|value| {
                let key = self.key(&self.bind(generator.variable, &value, place), Some(&value));
                std::mem::replace(&mut last, key) < last
            })
    }

    /// The item's own path, or else the one that its generator names.
    fn key(&self, place: &Place, last: Option<&Val>) -> Option<Bytes> {
        match self.walk.resolved_destination(self.item, place) {
            (own, true) => Some(bytes_of(&own.path)),
            _ => last?.as_str().ok().map(|_| bytes_of(&self.named_by(place, last))),
        }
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
        if !self.affords(allowance::ITEM, site, place, items, sink) || self.skips_items {
            return;
        }
        items.visited += 1;
        if self.want.stops_at_items && !self.want.md {
            let key = self.is_keyed.then(|| self.key(place, last)).flatten();
            return items.places.push((key, place.unfenced()));
        }
        let out = match self.want.stops_at_items {
            true => self.walk.delayed(self.item, place, self.want, sink),
            false => self.walk.child(0, self.item, place, self.want, sink),
        };
        items.is_partial |= out.is_partial;
        let key = (self.is_keyed && self.want.value).then(|| self.key(place, last)).flatten();
        match self.want.spool.filter(|_| self.is_printed.load(Relaxed)) {
            Some(spool) => items.printed.get_or_insert_default().add(spool, key.as_deref(), out),
            None => items.loaded.extend(self.want.value.then_some((key, out))),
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
    ) -> Names {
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
            self.give_up(&Fault::Unknown, site, place, items, sink);
        }
        self.walk.grant(place, found.paths.len() as u64);
        found.paths
    }

    fn affords<S: Sink>(
        &self,
        cost: u64,
        site: Site,
        place: &Place,
        items: &mut Items,
        sink: &mut S,
    ) -> bool {
        let Err(is_first) = self.walk.spend(place, cost) else { return true };
        if is_first {
            let why =
                "the comprehensions yield far more items than the files and listings could name";
            self.fail(
                self.walk.error(site, &place.path, ErrorKind::Limit, why.into()),
                items,
                sink,
            );
        }
        self.give_up(&Fault::Unknown, site, place, items, sink);
        false
    }

    fn give_up<S: Sink>(
        &self,
        fault: &Fault,
        site: Site,
        place: &Place,
        items: &mut Items,
        sink: &mut S,
    ) {
        place.give_up_names();
        items.is_partial |= matches!(fault, Fault::Unknown | Fault::Exhausted(_));
        if let Some(error) = self.walk.fault(fault, site, &place.path, sink) {
            self.fail(error, items, sink);
        }
    }

    fn fail<S: Sink>(&self, error: Error, items: &mut Items, sink: &mut S) {
        items.errors.extend(self.want.md.then(|| error.clone()));
        sink.error(error);
    }
}
