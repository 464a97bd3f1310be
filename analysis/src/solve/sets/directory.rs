//! Directories, whose fields a type may pick by name or by position.

use std::rc::Rc;

use syntax::with_stack;

use super::lower::{Atom, Kind};
use super::{Literal, Sets};
use crate::hir::Name;

/// What one field must be. One with no name gets a name that no type mentions.
#[derive(Clone, Default)]
struct Slot {
    name: Option<Name>,
    goal: Vec<Literal>,
}

impl Sets<'_> {
    /// Whether some directory is in all of `inside` and none of `outside`.
    pub(super) fn has_directory(&mut self, inside: &[Rc<Atom>], outside: &[&Atom]) -> Option<bool> {
        self.spend(inside.len() + outside.len())?;
        let named = named_slots(inside, outside);
        let rows: Vec<&Atom> =
            inside.iter().map(|it| &**it).filter(|it| matches!(it.kind, Kind::Dir(_))).collect();
        let Some(first) = rows.first() else {
            // Nothing fixes the number of fields, so it can be one that no type mentions.
            return self.are_inhabited(&named);
        };
        let mut slots = vec![Slot::default(); first.slots.len()];
        for row in rows {
            if row.slots.len() != slots.len() {
                return Some(false);
            }
            slots.iter_mut().zip(&row.slots).for_each(|(slot, &set)| slot.goal.push((set, true)));
        }
        Some(
            named.len() <= slots.len()
                && self.are_inhabited(&slots)?
                && self.place(&named, &fixed_names(inside), &mut slots, outside)?,
        )
    }

    fn are_inhabited(&mut self, slots: &[Slot]) -> Option<bool> {
        for slot in slots {
            if !self.is_inhabited(slot.goal.clone())? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Gives each named slot a position of its own.
    fn place(
        &mut self,
        named: &[Slot],
        fixed: &[&[Name]],
        slots: &mut [Slot],
        outside: &[&Atom],
    ) -> Option<bool> {
        let Some((next, others)) = named.split_first() else { return self.avoid(outside, slots) };
        self.spend(slots.len())?;
        for position in 0..slots.len() {
            let is_allowed = fixed.iter().all(|names| Some(&names[position]) == next.name.as_ref());
            if slots[position].name.is_some() || !is_allowed {
                continue;
            }
            let goal = [&slots[position].goal[..], &next.goal].concat();
            let before =
                std::mem::replace(&mut slots[position], Slot { name: next.name.clone(), goal });
            if self.is_inhabited(slots[position].goal.clone())?
                && with_stack(|| self.place(others, fixed, slots, outside))?
            {
                return Some(true);
            }
            slots[position] = before;
        }
        Some(false)
    }

    /// Keeps the directory out of each positional type, by keeping one field out of its slot.
    fn avoid(&mut self, outside: &[&Atom], slots: &mut [Slot]) -> Option<bool> {
        let can_match = |row: &&Atom| match &row.kind {
            Kind::Dir(_) if row.slots.len() != slots.len() => false,
            Kind::Dir(Some(names)) => {
                names.iter().zip(&*slots).all(|(a, b)| Some(a) == b.name.as_ref())
            }
            Kind::Dir(None) => true,
            _ => false,
        };
        let Some(index) = outside.iter().position(can_match) else { return Some(true) };
        for (position, &set) in outside[index].slots.iter().enumerate() {
            slots[position].goal.push((set, false));
            if self.is_inhabited(slots[position].goal.clone())?
                && with_stack(|| self.avoid(&outside[index + 1..], slots))?
            {
                return Some(true);
            }
            slots[position].goal.pop();
        }
        Some(false)
    }
}

/// The names in order, from each type that gives them all.
fn fixed_names(inside: &[Rc<Atom>]) -> Vec<&[Name]> {
    let names = inside.iter().filter_map(|atom| match &atom.kind {
        Kind::Dir(names) => names.as_deref(),
        _ => None,
    });
    names.collect()
}

/// The fields that the directory must have. Any other name that a type mentions, it can lack.
fn named_slots(inside: &[Rc<Atom>], outside: &[&Atom]) -> Vec<Slot> {
    let mut slots: Vec<Slot> = Vec::new();
    let mut positions = rustc_hash::FxHashMap::default();
    for atom in inside {
        let names = match &atom.kind {
            Kind::Field(name) => std::slice::from_ref(name),
            Kind::Dir(Some(names)) => names,
            _ => &[],
        };
        for (name, &set) in names.iter().zip(&atom.slots) {
            let position = *positions.entry(name).or_insert_with(|| {
                slots.push(Slot { name: Some(name.clone()), goal: Vec::new() });
                slots.len() - 1
            });
            slots[position].goal.push((set, true));
        }
    }
    for atom in outside {
        if let Kind::Field(name) = &atom.kind
            && let Some(&position) = positions.get(name)
        {
            slots[position].goal.push((atom.slots[0], false));
        }
    }
    slots
}
