//! A step of a skin as source text, for messages.

use super::{SkinRef, Type};
use crate::Db;
use crate::hir::{Skin, SkinId};
use crate::text::Budget;

/// The step, with `…` for what comes after its first `max_nodes` parts.
pub fn print(db: &Db, skin: SkinRef, max_nodes: usize) -> String {
    Printer { db, skin, budget: Budget::new(max_nodes) }.print(skin.id, 0)
}

struct Printer<'db> {
    db: &'db Db,
    skin: SkinRef,
    budget: Budget,
}

impl Printer<'_> {
    /// In parentheses if it binds less tightly than `floor`.
    fn print(&mut self, id: SkinId, floor: u8) -> String {
        if !self.budget.spend() {
            return "…".into();
        }
        let (text, power) = match self.skin.at(id).get(self.db) {
            Skin::Choice(branches) => (self.join(branches, " + ", 1), 0),
            Skin::Sequence(steps) => (self.join(steps, "; ", 2), 1),
            Skin::Tested(inner, test) => {
                let test = Type::of_written(self.skin.item, *test).render(self.db, 6).text;
                (format!("{}|{test}", self.print(*inner, 2)), 2)
            }
            Skin::Option(inner) => (format!("{} option", self.print(*inner, 3)), 3),
            Skin::Missing => ("…".into(), 3),
            Skin::Delay => ("<>".into(), 3),
            Skin::Undelay => ("><".into(), 3),
            Skin::Flip => ("~".into(), 3),
            Skin::Keep => ("_".into(), 3),
            Skin::Name(name) => (self.skin.item.body(self.db).refs[*name].name.to_string(), 3),
            Skin::List(inner) => (format!("[{}]", self.print(*inner, 0)), 3),
            Skin::Dir(slots) => (format!("{{{}}}", self.join(slots, ", ", 0)), 3),
            Skin::Field(name, inner) => (format!("{name}({})", self.print(*inner, 0)), 3),
            Skin::Map(inner) => (format!("map({})", self.print(*inner, 0)), 3),
        };
        if power < floor { format!("({text})") } else { text }
    }

    fn join(&mut self, parts: &[SkinId], separator: &str, floor: u8) -> String {
        let mut texts = Vec::new();
        for &part in parts {
            let is_last = self.budget.refuses();
            texts.push(self.print(part, floor));
            if is_last {
                break;
            }
        }
        texts.join(separator)
    }
}
