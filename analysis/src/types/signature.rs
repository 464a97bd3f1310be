//! The names of the built-in types, and the prelude's signatures.

use super::table::{Con, Table, Ty, UNKNOWN};

/// Each with whether it takes an argument.
pub const NAMED: [(&str, Con, bool); 18] = [
    ("unit", Con::Unit, false),
    ("bool", Con::Bool, false),
    ("int", Con::Int, false),
    ("float", Con::Float, false),
    ("char", Con::Char, false),
    ("string", Con::String, false),
    ("filepath", Con::Filepath, false),
    ("kind", Con::Kind, false),
    ("file_info", Con::FileInfo, false),
    ("pads_re", Con::PadsRegex, false),
    ("Str.regexp", Con::StrRegex, false),
    ("list", Con::List, true),
    ("option", Con::Option, true),
    ("PathMap.t", Con::PathMap, true),
    ("Map.t", Con::Map, true),
    ("Set.t", Con::Set, true),
    ("md", Con::Md, true),
    ("pads_md", Con::PadsMd, true),
];

impl Con {
    /// A built-in type, and whether it takes an argument.
    pub fn named(name: &str) -> Option<(Con, bool)> {
        NAMED.iter().find(|it| it.0 == name).map(|&(_, con, has_argument)| (con, has_argument))
    }

    pub fn name(self) -> Option<&'static str> {
        NAMED.iter().find(|it| it.1 == self).map(|it| it.0)
    }
}

impl Table<'_> {
    /// A signature of the prelude, with `first` for its `'a` and fresh variables for the others.
    pub fn signature(&mut self, text: &'static str, first: Option<Ty>) -> Ty {
        let variables = first.map(|ty| ("'a", ty)).into_iter().collect();
        Reader { table: self, rest: text, variables }.arrow()
    }
}

struct Reader<'t, 'db> {
    table: &'t mut Table<'db>,
    rest: &'static str,
    variables: Vec<(&'static str, Ty)>,
}

impl Reader<'_, '_> {
    fn eat(&mut self, sign: &str) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> Option<&'static str> {
        let text = self.rest.trim_start();
        let (word, rest) = text.split_at(text.find([' ', ')', '-', '*']).unwrap_or(text.len()));
        self.rest = rest;
        Some(word).filter(|word| !word.is_empty())
    }

    fn arrow(&mut self) -> Ty {
        let mut left = self.applied();
        if self.eat("*") {
            let second = self.applied();
            left = self.table.apply(Con::Tuple, [left, second]);
        }
        if !self.eat("->") {
            return left;
        }
        let right = self.arrow();
        self.table.apply(Con::Arrow, [left, right])
    }

    fn applied(&mut self) -> Ty {
        let mut ty = self.eat("(").then(|| (self.arrow(), self.eat(")")).0);
        while let Some(word) = self.word() {
            ty = Some(match Con::named(word) {
                Some((con, _)) => self.table.apply(con, ty),
                None => self.variable(word),
            });
        }
        ty.unwrap_or(UNKNOWN)
    }

    fn variable(&mut self, name: &'static str) -> Ty {
        let known = self.variables.iter().find(|it| it.0 == name).map(|it| it.1);
        known.unwrap_or_else(|| {
            let ty = self.table.fresh();
            self.variables.push((name, ty));
            ty
        })
    }
}
