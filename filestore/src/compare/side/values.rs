//! The values that fields give to later expressions, as far as a filestore that is valid decides them.

use std::mem::discriminant;
use std::path::Component;
use std::rc::Rc;

use analysis::hir::{Facet, Format, Name};
use bytes::Bytes;
use syntax::with_stack;

use super::{Detail, Reading, Side, Typed};
use crate::compare::symbol::{Digest, Place, Scope, Symbol, digest};
use crate::disk::path_of;
use crate::eval::Variable;
use crate::program::data::{Data, DataId};
use crate::program::{Field, Kind, NodeId, PathCode};

/// How many parts of one value are told apart. The others count as a whole.
const MAX_PARTS: usize = 300;
/// No system has a longer name.
const MAX_NAME_BYTES: usize = 255;

/// Where a value of a data type is read from.
#[derive(Clone, Copy)]
pub struct Source {
    pub place: Place,
    /// Which cells count as empty.
    pub markers: Digest,
    /// It is text, which its type says how to read: a cell, or XML.
    is_text: bool,
    is_xml: bool,
    /// It is a row of a table without a header.
    is_positional: bool,
}

impl Source {
    pub(super) const ANY: Source = Source {
        place: Place::ROOT,
        markers: 0,
        is_text: true,
        is_xml: true,
        is_positional: false,
    };

    pub fn at(self, place: Place) -> Source {
        Source { place, ..self }
    }

    pub fn item(self) -> Source {
        Source { place: self.place.then("item"), ..self }
    }

    pub fn field(self, index: usize, key: &Name) -> Source {
        let place = match self.is_positional {
            true => self.place.then(index),
            false => self.place.child(key.as_bytes()),
        };
        Source { place, is_positional: false, ..self }
    }
}

impl Side<'_> {
    /// The names in a path, if it is a constant that only leads down.
    pub fn names(&self, path: PathCode, scope: &Scope) -> Option<Vec<Bytes>> {
        names_in(&self.read(path.code, scope).symbol)
    }

    pub fn step(&self, path: PathCode, scope: &Scope, place: Place) -> Place {
        follow(place, &self.read(path.code, scope).symbol, path.is_nocase)
    }

    /// `each` is told of every `let` that is evaluated.
    pub fn with_lets(&self, field: &Field, scope: &Scope, mut each: impl FnMut(&Reading)) -> Scope {
        field.lets.iter().fold(scope.clone(), |scope, it| {
            let reading = self.read(it.code, &scope);
            each(&reading);
            scope.with(it.variable.binder, Facet::Value, reading.symbol)
        })
    }

    /// Adds a generator's variable, for a comprehension at `place`.
    pub fn with_item(
        &self,
        variable: Variable,
        item: Symbol,
        scope: &Scope,
        place: Place,
    ) -> Scope {
        let attributes =
            variable.attributes.then(|| follow(place, &item, false).read("attributes"));
        let scope = scope.with(variable.binder, Facet::Value, item);
        let add = |it| scope.with(variable.binder, Facet::Attributes, Symbol::Opaque(it));
        attributes.map_or(scope.clone(), add)
    }

    /// Adds a field, or the `this` of a `where`.
    pub fn with_node(&self, variable: Variable, id: NodeId, outer: &Scope, place: Place) -> Scope {
        let mut scope = outer.clone();
        if variable.value {
            let value = self.with_fuel(|| self.value(id, outer, place));
            scope = scope.with(variable.binder, Facet::Value, value);
        }
        if variable.metadata {
            let own = place.read(("metadata", self.fingerprint(id, outer, place, Detail::Exact)));
            scope = scope.with(variable.binder, Facet::Metadata, Symbol::Opaque(own));
        }
        if variable.attributes {
            let own = self.destination(id, outer, place).unwrap_or(place).read("attributes");
            scope = scope.with(variable.binder, Facet::Attributes, Symbol::Opaque(own));
        }
        scope
    }

    /// Adds a field of a record, or the value that a check is about.
    pub fn with_data(&self, it: Option<Variable>, id: DataId, scope: &Scope, at: Source) -> Scope {
        match it.filter(|it| it.is_needed()) {
            Some(it) => scope.with(it.binder, Facet::Value, self.value_of_data(id, scope, at)),
            None => scope.clone(),
        }
    }

    pub fn value_of_data(&self, id: DataId, scope: &Scope, at: Source) -> Symbol {
        self.with_fuel(|| self.datum(id, scope, at))
    }

    /// Values that are worked out on the way to another share its fuel.
    fn with_fuel(&self, work: impl FnOnce() -> Symbol) -> Symbol {
        if self.fuel.get() > 0 {
            return work();
        }
        self.fuel.set(MAX_PARTS);
        let value = work();
        self.fuel.set(0);
        value
    }

    fn has_fuel(&self) -> bool {
        self.fuel.update(|it| it.saturating_sub(1).max(1));
        self.fuel.get() > 1
    }

    /// Where the paths at the top of a node lead, if it has any.
    fn destination(&self, id: NodeId, scope: &Scope, place: Place) -> Option<Place> {
        with_stack(|| match self.kind(id) {
            Kind::Path(path, inner) => {
                let below = self.step(*path, scope, place);
                self.destination(*inner, scope, below).or(Some(below))
            }
            Kind::Named { body, arguments, .. } => {
                self.destination(*body, &self.enter(arguments.as_ref(), scope), place)
            }
            Kind::Wrapped(wrapper, inner) => {
                self.destination(*inner, scope, place.inside(*wrapper))
            }
            other => self.destination(other.wrapped()?, scope, place),
        })
    }

    fn value(&self, id: NodeId, scope: &Scope, place: Place) -> Symbol {
        let of = |id, scope: &Scope, place| with_stack(|| self.value(id, scope, place));
        let dialect = self.program.expressions.dialect;
        let whole = || {
            Symbol::Opaque(place.read((dialect, self.fingerprint(id, scope, place, Detail::Exact))))
        };
        match self.kind(id) {
            Kind::Where { inner, .. } => of(*inner, scope, place),
            _ if !self.has_fuel() => whole(),
            Kind::Any | Kind::Absent => Symbol::unit(),
            Kind::File => Symbol::Opaque(place.read(("bytes", dialect))),
            Kind::Link => Symbol::Opaque(place.read("target")),
            Kind::Contents(description) if let Some(typed) = Typed::of(description) => {
                let source = self.source_of(&typed, place);
                let value = self.datum(typed.data, scope, source);
                match typed.format.is_list() {
                    true => Symbol::Many(source.place.read("rows"), Rc::new(value)),
                    false => value,
                }
            }
            Kind::Option(it) => Symbol::Many(place.read("exists"), Rc::new(of(*it, scope, place))),
            Kind::Path(path, inner) => of(*inner, scope, self.step(*path, scope, place)),
            Kind::Wrapped(wrapper, inner) => of(*inner, scope, place.inside(*wrapper)),
            Kind::Named { is_recursive: false, body, arguments, .. } => {
                of(*body, &self.enter(arguments.as_ref(), scope), place)
            }
            Kind::List { is_keyed, item, clauses } => {
                let (clauses, scope, inner) = self.clauses(clauses, scope, place);
                let keys = is_keyed.then(|| self.destination(*item, &scope, inner));
                Symbol::Many(place.read((clauses, keys)), Rc::new(of(*item, &scope, inner)))
            }
            Kind::Dir { names, fields, .. } => {
                let mut scope = scope.clone();
                let fields = names.iter().zip(fields).map(|(name, field)| {
                    scope = self.with_lets(field, &scope, |_| {});
                    let value = of(field.node, &scope, place);
                    scope = self.with_node(field.variable, field.node, &scope, place);
                    (name.clone(), value)
                });
                Symbol::Record(fields.collect())
            }
            _ => whole(),
        }
    }

    /// Of the document in a file, or of any of its rows or lines.
    pub fn source_of(&self, typed: &Typed, place: Place) -> Source {
        let Typed { format, options, data } = typed;
        let is_strict = options.strict && format.is_table();
        let settings = (options.header, is_strict, typed.separator());
        // Which row is the header, and so what the rows are, depends on the columns that are sought.
        let is_sought = format.is_table() && !options.strict && !self.has_same_headers;
        let fields = self.program.record_of(*data).filter(|_| is_sought).map(|it| &it.fields);
        let column =
            |id| (self.program.admits_absence(id), (!options.header).then(|| self.sort(id)));
        let mut columns: Vec<_> =
            fields.into_iter().flatten().map(|it| digest((&it.key, column(it.data)))).collect();
        if options.header {
            columns.sort_unstable();
        }
        Source {
            place: place.then((format, settings, columns)),
            markers: digest((&options.missing, is_strict)),
            is_text: format.is_table() || *format == Format::Xml,
            is_xml: *format == Format::Xml,
            is_positional: !options.header,
        }
    }

    /// What a type is under its options, names and checks.
    pub fn core(&self, mut id: DataId) -> &Data {
        loop {
            match self.program.bare_data(id) {
                Data::Option(inner) => id = *inner,
                bare => return bare,
            }
        }
    }

    /// All that a table's reader knows of a column before it reads it.
    pub fn sort(&self, id: DataId) -> Digest {
        match self.core(id) {
            Data::OneOf(words) => digest(words),
            other => digest(discriminant(other)),
        }
    }

    fn datum(&self, id: DataId, scope: &Scope, at: Source) -> Symbol {
        let of = |id, scope: &Scope, at| with_stack(|| self.datum(id, scope, at));
        let whole =
            || Symbol::Opaque(at.place.read((self.data(id, scope, at, Detail::Exact), at.markers)));
        let kind = &self.program.data[id].kind;
        match kind {
            Data::Any => Symbol::unit(),
            // In XML the spaces around a word are dropped.
            Data::OneOf(words) if at.is_xml => Symbol::Opaque(at.place.read(words)),
            Data::String | Data::OneOf(_) => Symbol::Opaque(at.place.read("string")),
            Data::Int | Data::Float | Data::Bool => {
                Symbol::Opaque(at.place.read(discriminant(kind)))
            }
            Data::Unique { inner, .. } | Data::Checked { inner, .. } => of(*inner, scope, at),
            _ if !self.has_fuel() => whole(),
            Data::Option(inner) => {
                // Whether blank text is `None` depends on what it would be otherwise.
                let blank = at.is_text.then(|| match self.program.bare_data(*inner) {
                    Data::Int | Data::Float | Data::Bool => digest("number"),
                    Data::OneOf(words) => digest(("words", words.iter().any(|it| it.is_empty()))),
                    other => digest((discriminant(other), self.sort(*inner))),
                });
                Symbol::Many(
                    at.place.read(("option", blank, at.markers)),
                    Rc::new(of(*inner, scope, at)),
                )
            }
            Data::List(item) | Data::Map(item) => Symbol::Many(
                at.place.read(discriminant(kind)),
                Rc::new(of(*item, scope, at.item())),
            ),
            Data::Named { arguments, body, .. } => {
                of(*body, &self.enter(Some(arguments), scope), at)
            }
            Data::Record(record) => {
                let mut scope = scope.clone();
                let fields = record.names.iter().zip(&record.fields).enumerate();
                let fields = fields.map(|(index, (name, field))| {
                    let value = of(field.data, &scope, at.field(index, &field.key));
                    if let Some(variable) = field.variable {
                        scope = scope.with(variable.binder, Facet::Value, value.clone());
                    }
                    (name.clone(), value)
                });
                Symbol::Record(fields.collect())
            }
            Data::Variants { .. } | Data::Unknown => whole(),
        }
    }
}

fn names_in(path: &Symbol) -> Option<Vec<Bytes>> {
    let path = path_of(path.value()?.as_str().ok()?);
    let names = path.components().filter(|it| *it != Component::CurDir).map(|it| {
        let Component::Normal(name) = it else { return None };
        let name = name.as_encoded_bytes();
        (name.len() <= MAX_NAME_BYTES && !name.contains(&0)).then(|| Bytes::copy_from_slice(name))
    });
    names.collect()
}

/// The place that a path leads to.
pub fn follow(place: Place, path: &Symbol, is_nocase: bool) -> Place {
    match names_in(path) {
        Some(names) => names.iter().fold(place, |place, it| place.named(it, is_nocase)),
        None => place.then((path.digest(), is_nocase)),
    }
}
