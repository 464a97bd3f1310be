//! From an old and a new value to the change in the document that holds the old one.

use syntax::with_stack;

use super::change::{Change, Entry, Fresh};
use super::fresh::{Core, Speller};
use super::layout::slots;
use super::pairing::{check_drops, pairs};
use crate::formats::data::Notation;
use crate::formats::data::tree::{Kind, Node, TEXT_KEY};
use crate::program::data::{Data, DataId};
use crate::value::{Misfit, Step, Value};

pub struct Differ<'d> {
    pub speller: Speller<'d>,
    /// Until it does, a change behind a YAML alias waits: that of its anchor may bring it about.
    pub expands_aliases: bool,
}

/// A value and its type. The old and the new one differ in type where a variant has changed.
pub type Typed<'v> = (DataId, &'v Value);

type Diffed<T = Change> = Result<T, Misfit>;

/// What an object holds under one key, before and after.
struct Slot<'v> {
    key: &'v str,
    step: Step<'v>,
    members: Vec<usize>,
    old: Option<Typed<'v>>,
    new: Option<Typed<'v>>,
    /// In a record, `None` needs no key.
    is_field: bool,
}

impl Differ<'_> {
    pub fn node(&self, node: &Node, old: Typed, new: Typed) -> Diffed {
        if old == new {
            return Ok(Change::Keep);
        }
        if let Kind::Alias(target) | Kind::Inherited(target) = &node.kind {
            return Ok(match self.expands_aliases {
                true => Change::Replace(Fresh::of(target, &self.node(target, old, new)?)),
                false => Change::Keep,
            });
        }
        let Some(after) = self.speller.core(new) else {
            return self.speller.none().map(Change::Replace);
        };
        let before = self.speller.core(old);
        with_stack(|| self.core(node, before, after)).map_err(|it| after.blame(it))
    }

    fn core(&self, node: &Node, before: Option<Core>, after: Core) -> Diffed {
        let is_object = matches!(node.kind, Kind::Object(..));
        let has_items = matches!(node.kind, Kind::Array(..)) || node.is_element();
        match (before.map(|it| (it.data, it.value)), after.data, after.value) {
            (Some(_), Data::Any, _) => Ok(Change::Keep),
            (Some((Data::Record(_), _)), Data::Record(_), _)
            | (Some((Data::Map(_), _)), Data::Map(_), _)
                if is_object =>
            {
                self.object(node, keyed(node, before.unwrap_or(after), after))
            }
            (Some((Data::List(a), Value::List(old))), Data::List(b), Value::List(new))
                if has_items =>
            {
                self.array(node, (*a, old), (*b, new))
            }
            (Some((_, old)), _, new) if old == new && !matches!(new, Value::List(_)) => {
                Ok(Change::Keep)
            }
            (old, ..) if has_parts(node) && !old.is_some_and(|it| takes_parts(it.0, node)) => {
                Err(Misfit::new(
                    "the file has something else here than the type says, which this would overwrite; mend the file first",
                ))
            }
            (old, ..) => {
                let is_alike = old.is_some_and(|it| {
                    std::mem::discriminant(it.0) == std::mem::discriminant(after.data)
                });
                self.speller.of_core(after, Some(node).filter(|_| is_alike)).map(Change::Replace)
            }
        }
    }

    fn array(&self, node: &Node, old: (DataId, &[Value]), new: (DataId, &[Value])) -> Diffed {
        if !node.is_element() {
            let items: Vec<_> = node.items().iter().enumerate().collect();
            return Ok(Change::of(self.items(&items, "", old, new)?, items.len()));
        }
        let members = node.members().iter().map(|it| &it.value).enumerate();
        let children: Vec<_> = members.filter(|it| it.1.is_element()).collect();
        let name = children.first().map_or("item", |it| &node.members()[it.0].key);
        let mut places = Places::of(node);
        let indices: Vec<_> = children.iter().map(|it| it.0).collect();
        places.fill(&indices, self.items(&children, name, old, new)?, None);
        Ok(places.change())
    }

    /// `nodes` holds the old items, each with its index among the entries of its parent.
    fn items(
        &self,
        nodes: &[(usize, &Node)],
        key: &str,
        (old_type, old): (DataId, &[Value]),
        (new_type, new): (DataId, &[Value]),
    ) -> Diffed<Vec<Entry>> {
        let entry = |(index, (value, origin)): (usize, (&Value, Option<usize>))| {
            let entry = match origin.and_then(|from| Some((nodes.get(from)?, &old[from]))) {
                Some(((at, node), before)) => self
                    .node(node, (old_type, before), (new_type, value))
                    .map(|it| Entry::Old(*at, it)),
                None => self.speller.of((new_type, value)).map(|it| Entry::New(key.into(), it)),
            };
            entry.map_err(|it| it.under(Step::Index(index)))
        };
        let (origins, held) = (pairs(old, new), |at: usize| {
            let node = nodes.get(at)?.1.resolved();
            node.form().map(|_| Fresh::of(node, &Change::Keep))
        });
        check_drops(old, &origins, |a, b| held(a) == held(b))?;
        new.iter().zip(origins).enumerate().map(entry).collect()
    }

    fn object(&self, node: &Node, slots: Vec<Slot>) -> Diffed {
        let (mut places, mut previous) = (Places::of(node), None);
        for slot in slots {
            if slot.old != slot.new {
                let entries = self.slot(node, &slot).map_err(|it| it.under(slot.step))?;
                // A schema may fix the order of XML's children, and the type is likely to follow it.
                let after = previous.filter(|_| slot.is_field && node.is_element());
                places.fill(&slot.members, entries, after);
            }
            let is_child = |at: &&usize| node.members()[**at].value.is_element();
            previous = slot.members.last().filter(is_child).copied().or(previous);
        }
        Ok(places.change())
    }

    /// The members that a key has from now on.
    fn slot(&self, node: &Node, slot: &Slot) -> Diffed<Vec<Entry>> {
        let nodes: Vec<_> =
            slot.members.iter().map(|&at| (at, &node.members()[at].value)).collect();
        let key = nodes.first().map_or(slot.key, |it| &node.members()[it.0].key);
        let after = slot.new.and_then(|it| self.speller.core(it));
        if let Some(&(at, inherited @ Node { kind: Kind::Inherited(_), .. })) = nodes.last() {
            // Only a key of the mapping's own can hide what a merge brings in.
            return Ok(match (slot.old, slot.new) {
                (Some(old), Some(new)) => match self.node(inherited, old, new)? {
                    Change::Replace(fresh) => vec![Entry::New(key.into(), fresh)],
                    _ => vec![Entry::Old(at, Change::Keep)],
                },
                (None, Some(new)) => vec![Entry::New(key.into(), self.speller.of(new)?)],
                _ => {
                    return Err(Misfit::new(
                        "this key comes from a merge, `<<`, and cannot be removed here",
                    ));
                }
            });
        }
        let Some(new) = slot.new.filter(|_| after.is_some() || !slot.is_field) else {
            let is_text = self.speller.notation == Notation::Xml && key == TEXT_KEY;
            let emptied =
                |it: &(usize, _)| Entry::Old(it.0, Change::Replace(Fresh::String(String::new())));
            return Ok(nodes.iter().filter(|_| is_text).map(emptied).collect());
        };
        if let Some(after @ Core { data: Data::List(item), value: Value::List(values), .. }) = after
            && node.is_element()
        {
            let old = match slot.old.and_then(|it| self.speller.core(it)) {
                Some(Core { data: Data::List(item), value: Value::List(old), .. }) => {
                    (*item, &old[..])
                }
                _ => (*item, &[][..]),
            };
            return self.items(&nodes, key, old, (*item, values)).map_err(|it| after.blame(it));
        }
        // Of a repeated key, XML reads the first, and the other formats the last.
        let Some(&(at, member)) = (if node.is_element() { nodes.first() } else { nodes.last() })
        else {
            return Ok(vec![Entry::New(key.into(), self.speller.of(new)?)]);
        };
        let was_list = node.is_element()
            && slot
                .old
                .and_then(|it| self.speller.core(it))
                .is_some_and(|it| matches!(it.data, Data::List(_)));
        let change = match slot.old.filter(|_| !was_list) {
            Some(old) => self.node(member, old, new)?,
            None => Change::Replace(self.speller.of(new)?),
        };
        let mut change = Some(change);
        let entry = |it: &(usize, _)| {
            Entry::Old(it.0, change.take_if(|_| it.0 == at).unwrap_or(Change::Keep))
        };
        Ok(nodes.iter().filter(|it| it.0 == at || !was_list).map(entry).collect())
    }
}

fn has_parts(node: &Node) -> bool {
    node.lone_text().is_none() && !(node.items().is_empty() && node.members().is_empty())
}

/// Whether a type has read the parts of an array or an object, or was meant to pass over them.
fn takes_parts(data: &Data, node: &Node) -> bool {
    match data {
        Data::Record(_) | Data::Map(_) => matches!(node.kind, Kind::Object(..)),
        Data::List(_) => matches!(node.kind, Kind::Array(..)) || node.is_element(),
        other => matches!(other, Data::Any),
    }
}

/// The keys of two records, or of two maps: first those that the new one has, in its order.
fn keyed<'v>(node: &Node, before: Core<'v>, after: Core<'v>) -> Vec<Slot<'v>> {
    let is_field = matches!(after.data, Data::Record(_));
    let index: rustc_hash::FxHashMap<&str, Vec<usize>> = match is_field {
        true => Default::default(),
        false => node.entries().into_iter().map(|it| (&*node.members()[it[0]].key, it)).collect(),
    };
    let slot = |(key, step, _): (&'v str, Step<'v>, Typed), old, new| {
        let members = if is_field {
            node.named(key).collect()
        } else {
            index.get(key).cloned().unwrap_or_default()
        };
        Slot { key, step, members, old, new, is_field }
    };
    let olds = before.parts();
    let mut left: rustc_hash::FxHashMap<_, _> = olds.iter().map(|it| (it.0, it.2)).collect();
    let mut slots: Vec<_> =
        after.parts().into_iter().map(|it| slot(it, left.remove(it.0), Some(it.2))).collect();
    slots.extend(
        olds.into_iter().filter(|it| left.contains_key(it.0)).map(|it| slot(it, Some(it.2), None)),
    );
    slots
}

/// What takes the place of each member of an object, and what follows them all.
struct Places {
    members: Vec<Vec<Entry>>,
    own: usize,
    added: Vec<Entry>,
}

impl Places {
    fn of(node: &Node) -> Places {
        let members = (0..node.members().len()).map(|at| vec![Entry::Old(at, Change::Keep)]);
        Places { members: members.collect(), own: node.own_members().len(), added: Vec::new() }
    }

    /// Puts `entries` where the members with these `indices` are. If there are none, it puts them
    /// `after` a member, or last.
    fn fill(&mut self, indices: &[usize], entries: Vec<Entry>, after: Option<usize>) {
        if indices.is_empty() {
            return after.map_or(&mut self.added, |at| &mut self.members[at]).extend(entries);
        }
        let origin = |it: &Entry| indices.binary_search(&it.origin()?).ok();
        let placed = slots(indices.len(), entries.into_iter().map(|it| (origin(&it), it)));
        for (&at, entries) in indices.iter().zip(placed) {
            self.members[at] = entries;
        }
    }

    fn change(self) -> Change {
        let Places { members, own, added } = self;
        let all = members.into_iter().flatten().filter(|it| it.origin().is_none_or(|at| at < own));
        Change::of(all.chain(added).collect(), own)
    }
}
