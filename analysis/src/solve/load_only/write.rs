//! A short skin that turns one delay tree into another of the same shape.

use rustc_hash::FxHashMap;
use syntax::with_stack;

use crate::tree::{Field, Shape, Tree};

/// How long the steps that remove every delay in a subtree may be before a recursive skin does it.
const MAX_SPELT_OUT: usize = 40;

/// The skin, and whether it uses `helper` as the name of `><; map(helper)`.
pub fn skin(before: &Tree, after: &Tree, helper: &str) -> (String, bool) {
    let steps = Writer { helper, known: FxHashMap::default() }.steps(before, after);
    (steps.text(), steps.uses_helper)
}

#[derive(Clone, Default)]
struct Steps {
    sequence: Vec<String>,
    uses_helper: bool,
}

impl Steps {
    fn one(step: &str) -> Steps {
        Steps { sequence: vec![step.into()], uses_helper: false }
    }

    fn text(&self) -> String {
        if self.sequence.is_empty() { "_".into() } else { self.sequence.join("; ") }
    }

    fn append(&mut self, more: Steps) {
        self.sequence.extend(more.sequence);
        self.uses_helper |= more.uses_helper;
    }

    /// One step with these inside it, unless there are none.
    fn wrap(self, around: impl FnOnce(String) -> String) -> Steps {
        let sequence = (!self.sequence.is_empty()).then(|| around(self.text()));
        Steps { sequence: sequence.into_iter().collect(), ..self }
    }
}

struct Writer<'a> {
    helper: &'a str,
    known: FxHashMap<(u128, u128), Steps>,
}

impl Writer<'_> {
    fn steps(&mut self, before: &Tree, after: &Tree) -> Steps {
        let key = (before.pattern, after.pattern);
        if before.pattern == after.pattern {
            return Steps::default();
        }
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let mut steps = match (before.delay, after.delay) {
            (None, Some(_)) => Steps::one("<>"),
            (Some(_), None) => Steps::one("><"),
            _ => Steps::default(),
        };
        steps.append(with_stack(|| self.below(before, after)));
        // OCaml Forest's `map` may abort on a name, and its skins reach only one definition's text.
        if !before.dialect.map_may_abort() && !after.has_delay && steps.text().len() > MAX_SPELT_OUT
        {
            steps = Steps { uses_helper: true, ..Steps::one(self.helper) };
        }
        self.known.insert(key, steps.clone());
        steps
    }

    fn below(&mut self, before: &Tree, after: &Tree) -> Steps {
        match (&before.seen().shape, &after.seen().shape) {
            (Shape::List { item: old, .. }, Shape::List { item: new, .. }) => {
                self.steps(old, new).wrap(|inner| format!("[{inner}]"))
            }
            (Shape::Option(old), Shape::Option(new)) => {
                self.steps(old, new).wrap(|inner| match &*inner {
                    "<>" | "><" => format!("{inner} option"),
                    _ => format!("({inner}) option"),
                })
            }
            (Shape::Dir(old), Shape::Dir(new)) => {
                let is_mappable =
                    !before.dialect.map_stops_at_where() || before.seen_through().is_none();
                let mapped = is_mappable.then(|| self.by_name(old, new, true));
                let named = [self.by_name(old, new, false), mapped.flatten()];
                let shortest = named.into_iter().flatten().min_by_key(|steps| steps.text().len());
                shortest.unwrap_or_else(|| self.by_position(old, new))
            }
            _ => Steps::default(),
        }
    }

    /// Selects each field that differs, after delaying them all if `delays_all`. `None` if a
    /// field's name cannot be a selector.
    fn by_name(&mut self, old: &[Field], new: &[Field], delays_all: bool) -> Option<Steps> {
        let mut steps = if delays_all { Steps::one("map(<>)") } else { Steps::default() };
        for (old, new) in old.iter().zip(new) {
            let start =
                old.tree.with_delay(old.tree.delay.or(delays_all.then_some(old.tree.origin)));
            let inner = self.steps(&start, &new.tree);
            let is_keyword = old.name == "map" || start.dialect.reserves(&old.name);
            if is_keyword && !inner.sequence.is_empty() {
                return None;
            }
            steps.append(inner.wrap(|inner| format!("{}({inner})", old.name)));
        }
        Some(steps)
    }

    fn by_position(&mut self, old: &[Field], new: &[Field]) -> Steps {
        let slots: Vec<Steps> =
            old.iter().zip(new).map(|(old, new)| self.steps(&old.tree, &new.tree)).collect();
        let texts: Vec<String> = slots.iter().map(Steps::text).collect();
        let uses_helper = slots.iter().any(|slot| slot.uses_helper);
        Steps { sequence: vec![format!("{{{}}}", texts.join(", "))], uses_helper }
    }
}
