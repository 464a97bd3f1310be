//! Names that a language accepts, and that differ from each other.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::outline::ItemKind;

use super::schema::{Naming, Schema};

/// A part of a type with a longer name is called after its own field alone.
const MAX_INHERITED: usize = 48;

/// The names in one scope.
#[derive(Default)]
pub struct Scope {
    taken: FxHashSet<String>,
    /// The last number that was tried after a name.
    numbers: FxHashMap<String, usize>,
}

impl Scope {
    /// `reserved` has spaces between its names.
    pub fn without(reserved: &str) -> Scope {
        Scope { taken: reserved.split_whitespace().map(Into::into).collect(), ..Scope::default() }
    }

    /// `name`, or else `name`, `joint` and a number.
    pub fn claim(&mut self, name: &str, joint: &str) -> String {
        let mut candidate = name.to_owned();
        while !self.taken.insert(candidate.clone()) {
            let number = self.numbers.entry(name.into()).or_insert(1);
            *number += 1;
            candidate = format!("{name}{}{number}", if name.ends_with('_') { "" } else { joint });
        }
        candidate
    }

    /// Spells each name. Those that the spelling leaves as they are have the first choice.
    pub fn claim_all(
        &mut self,
        names: &[&str],
        spell: fn(&str) -> String,
        joint: &str,
    ) -> Vec<String> {
        let mut spelt: Vec<String> = names.iter().map(|name| spell(name)).collect();
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_by_key(|&index| spelt[index] != names[index]);
        order.into_iter().for_each(|index| spelt[index] = self.claim(&spelt[index], joint));
        spelt
    }

    /// The name of each definition. The spec's own names have the first choice.
    pub fn claim_types(&mut self, schema: &Schema) -> Vec<String> {
        let mut names = vec![String::new(); schema.definitions.len()];
        let own = schema.definitions.iter().enumerate().filter_map(|(id, it)| match &it.naming {
            Naming::Own(name, kind) => Some((sort(*kind), id, camel(name))),
            Naming::Within(..) => None,
        });
        let mut own: Vec<_> = own.collect();
        own.sort();
        own.retain(|(_, id, name)| {
            let is_free = self.taken.insert(name.clone());
            names[*id].clone_from(name);
            !is_free
        });
        for ((_, noun), id, name) in own {
            names[id] = self.claim(&format!("{name}{noun}"), "");
        }
        for (id, definition) in schema.definitions.iter().enumerate() {
            if let Naming::Within(outer, step) = &definition.naming {
                let is_kept = definition.is_metadata || names[*outer].len() <= MAX_INHERITED;
                let outer = if is_kept { &names[*outer] } else { "" };
                names[id] = self.claim(&camel(&format!("{outer}_{step}")), "");
            }
        }
        names
    }
}

/// Which namespace wins a name, and what the others add to it.
fn sort(kind: ItemKind) -> (usize, &'static str) {
    match kind {
        ItemKind::Spec => (0, "Spec"),
        ItemKind::Data => (1, "Data"),
        ItemKind::Pads => (2, "Pads"),
        _ => (3, "Layout"),
    }
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|it: char| !it.is_ascii_alphanumeric()).filter(|word| !word.is_empty())
}

/// `SwatIn` for `swatIn` and for `swat_in`.
pub fn camel(name: &str) -> String {
    let name: String = words(name).map(|it| it[..1].to_ascii_uppercase() + &it[1..]).collect();
    if name.starts_with(char::is_alphabetic) { name } else { format!("N{name}") }
}

/// `swat_in` for `swatIn`, and `swat_icb` for `swatICB`.
pub fn snake(name: &str) -> String {
    let mut parts = Vec::new();
    for word in words(name) {
        let is_upper = |at: usize| word.as_bytes().get(at).map(u8::is_ascii_uppercase);
        let is_lower = |at: usize| word.as_bytes().get(at).is_some_and(u8::is_ascii_lowercase);
        let mut start = 0;
        for at in 1..word.len() {
            if is_upper(at) == Some(true) && (is_upper(at - 1) == Some(false) || is_lower(at + 1)) {
                parts.push(&word[start..at]);
                start = at;
            }
        }
        parts.push(&word[start..]);
    }
    let name = parts.join("_").to_ascii_lowercase();
    if name.starts_with(char::is_alphabetic) { name } else { format!("n{name}") }
}
