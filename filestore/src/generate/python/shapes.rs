//! The table that tells the module which of JSON's arrays are tuples.

use analysis::graph::reachable;
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::with_stack;

use super::text::{display, literal};
use crate::generate::schema::{Body, Constructor, Id, Schema, Type};

pub struct Shapes<'s> {
    schema: &'s Schema,
    /// The definitions with a tuple somewhere inside.
    with_tuples: FxHashSet<Id>,
    /// Each key with the row of its value. The first row is for all that holds no tuple.
    rows: Vec<Vec<(String, usize)>>,
    known: FxHashMap<Id, usize>,
}

impl<'s> Shapes<'s> {
    pub fn new(schema: &'s Schema) -> Shapes<'s> {
        let (mut users, mut own) = (vec![Vec::new(); schema.definitions.len()], Vec::new());
        for (id, definition) in schema.definitions.iter().enumerate() {
            definition.body.uses(|_| true).into_iter().for_each(|used| users[used].push(id));
            let mut types = definition.body.types().into_iter();
            own.extend(types.any(|it| has_tuple(it, &FxHashSet::default())).then_some(id));
        }
        let with_tuples = reachable(own, |id| users[id].clone());
        Shapes { schema, with_tuples, rows: vec![Vec::new()], known: FxHashMap::default() }
    }

    pub fn table(&self) -> String {
        let row = |row: &Vec<(String, usize)>| {
            display(
                "{}",
                row.iter().map(|(key, it)| format!("{}: {it}", literal(key))).collect(),
                "    ",
            )
        };
        display("[]", self.rows.iter().map(row).collect(), "")
    }

    pub fn named(&mut self, id: Id) -> usize {
        if !self.with_tuples.contains(&id) {
            return 0;
        }
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let row = self.reserve();
        self.known.insert(id, row);
        self.rows[row] = with_stack(|| self.entries(&Type::Named(id)));
        row
    }

    fn reserve(&mut self) -> usize {
        self.rows.push(Vec::new());
        self.rows.len() - 1
    }

    fn of(&mut self, ty: &Type) -> usize {
        match ty {
            Type::Named(id) => self.named(*id),
            _ if !has_tuple(ty, &self.with_tuples) => 0,
            _ => {
                let row = self.reserve();
                self.rows[row] = self.entries(ty);
                row
            }
        }
    }

    /// Options and cursors take no step, so they have the entries of what they hold. A circle of
    /// only those holds no tuple, and is never entered.
    fn entries(&mut self, ty: &Type) -> Vec<(String, usize)> {
        let parts: Vec<(String, &Type)> = match ty {
            Type::Named(id) => match &self.schema.definitions[*id].body {
                Body::Record(all) | Body::Variants(all) => {
                    all.iter().map(|it| (it.name.to_string(), &it.ty)).collect()
                }
                Body::Alias(inner) => return with_stack(|| self.entries(inner)),
                Body::Words(_) => Vec::new(),
            },
            Type::Applied(Constructor::Option | Constructor::Cursor, parts) => {
                return self.entries(&parts[0]);
            }
            Type::Applied(Constructor::Tuple, parts) => {
                parts.iter().enumerate().map(|(at, it)| (at.to_string(), it)).collect()
            }
            _ => ty.parts().iter().map(|it| ("*".into(), it)).collect(),
        };
        let rows = parts.into_iter().map(|(key, it)| (key, self.of(it))).filter(|it| it.1 > 0);
        let is_tuple = matches!(ty, Type::Applied(Constructor::Tuple, _));
        rows.chain(is_tuple.then(|| ("()".into(), 0))).collect()
    }
}

fn has_tuple(ty: &Type, with_tuples: &FxHashSet<Id>) -> bool {
    match ty {
        Type::Named(id) => with_tuples.contains(id),
        Type::Applied(Constructor::Tuple, _) => true,
        _ => ty.parts().iter().any(|it| has_tuple(it, with_tuples)),
    }
}
