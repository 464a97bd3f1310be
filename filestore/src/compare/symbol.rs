//! Values and places that are not known, but of which it is known when two are the same.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use analysis::hir::{BinderId, Facet, Name, Wrapper};
use syntax::with_stack;
use xxhash_rust::xxh3::xxh3_128;

use crate::eval::{Env, Val};

/// Stands for how something is computed from a filestore, whichever spec computes it.
pub type Digest = u128;

/// The parts of a digest so far.
#[derive(Default)]
pub struct Trace(Vec<u8>);

impl Hasher for Trace {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.digest() as u64
    }
}

impl Trace {
    pub fn add(&mut self, part: impl Hash) {
        part.hash(self);
    }

    pub fn digest(&self) -> Digest {
        xxh3_128(&self.0)
    }
}

pub fn digest(parts: impl Hash) -> Digest {
    let mut trace = Trace::default();
    trace.add(parts);
    trace.digest()
}

/// An entry of a filestore, or a value in a file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    path: Digest,
    /// How many generators are around it, which tells their variables apart.
    generators: u32,
    /// It is in an archive or a compressed file, where reading can fail.
    pub is_wrapped: bool,
}

impl Place {
    pub const ROOT: Place = Place { path: 0, generators: 0, is_wrapped: false };

    pub fn then(self, step: impl Hash) -> Place {
        Place { path: digest((self.path, step)), ..self }
    }

    pub fn child(self, name: &[u8]) -> Place {
        self.then(("name", name))
    }

    pub fn named(self, name: &[u8], is_nocase: bool) -> Place {
        if is_nocase { self.then(("nocase", name)) } else { self.child(name) }
    }

    pub fn inside(self, wrapper: Wrapper) -> Place {
        Place { is_wrapped: true, ..self.then(("inside", wrapper)) }
    }

    /// Stands for any place, since nothing is known that mentions another.
    pub fn anywhere(self) -> Place {
        Place { is_wrapped: self.is_wrapped, ..Place::ROOT }
    }

    /// Something that is read here.
    pub fn read(self, what: impl Hash) -> Digest {
        digest((self.path, what))
    }

    /// Any one item of `source`, and the place of what is done for each.
    pub fn generate(self, source: Digest) -> (Symbol, Place) {
        let inner = Place { generators: self.generators + 1, ..self };
        (Symbol::Opaque(self.read(("item", source, inner.generators))), inner)
    }
}

#[derive(Clone)]
pub enum Symbol {
    Constant(Val, Digest),
    Opaque(Digest),
    Record(Rc<[(Name, Symbol)]>),
    /// A list, an option or a map. The digest says which items it has, and the symbol is any of them.
    Many(Digest, Rc<Symbol>),
}

impl Symbol {
    pub fn string(bytes: &[u8]) -> Symbol {
        Symbol::Constant(Val::string(bytes.to_vec()), digest(("string", bytes)))
    }

    /// `origin` stands for a value that is too large to stand for itself.
    pub fn constant(value: Val, origin: Digest) -> Symbol {
        let own = match &value {
            Val::Str(bytes) => return Symbol::string(bytes),
            Val::Int(int) => digest(("int", int)),
            Val::Bool(truth) => digest(("bool", truth)),
            Val::Float(float) => digest(("float", float.to_bits())),
            Val::Unit => digest("unit"),
            _ => origin,
        };
        Symbol::Constant(value, own)
    }

    /// A name that a pattern has matched, and that no expression looks at.
    pub fn unseen() -> Symbol {
        Symbol::Opaque(digest("unseen"))
    }

    pub fn unit() -> Symbol {
        Symbol::constant(Val::Unit, 0)
    }

    /// Forgets all about the value, except which of those in `seen` it is equal to.
    pub fn generalised(&self, seen: &mut Vec<Digest>) -> Symbol {
        let own = self.digest();
        let index = seen.iter().position(|other| *other == own).unwrap_or_else(|| {
            seen.push(own);
            seen.len() - 1
        });
        Symbol::Opaque(digest(("any value", index)))
    }

    pub fn value(&self) -> Option<&Val> {
        if let Symbol::Constant(value, _) = self { Some(value) } else { None }
    }

    pub fn digest(&self) -> Digest {
        match self {
            Symbol::Constant(_, own) | Symbol::Opaque(own) => *own,
            Symbol::Record(fields) => with_stack(|| {
                digest(Vec::from_iter(fields.iter().map(|(name, it)| (name, it.digest()))))
            }),
            Symbol::Many(items, item) => digest((items, with_stack(|| item.digest()))),
        }
    }
}

/// The names that expressions see, innermost first.
#[derive(Clone, Default)]
pub struct Scope(Option<Rc<Binding>>);

struct Binding {
    name: (BinderId, Facet),
    symbol: Symbol,
    outer: Scope,
    /// Of this one and all outer ones.
    digest: Digest,
    constants: Env,
}

impl Scope {
    pub fn with(&self, binder: BinderId, facet: Facet, symbol: Symbol) -> Scope {
        let constants = match symbol.value() {
            Some(value) => self.constants().with(binder, facet, value.clone()),
            None => self.constants().with(binder, facet, Val::Unknown),
        };
        let digest = digest((self.digest(), binder, facet, symbol.digest()));
        let binding =
            Binding { name: (binder, facet), symbol, outer: self.clone(), digest, constants };
        Scope(Some(Rc::new(binding)))
    }

    fn bindings(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.0.as_deref(), |it| it.outer.0.as_deref())
    }

    pub fn get(&self, binder: BinderId, facet: Facet) -> Option<&Symbol> {
        self.bindings().find(|it| it.name == (binder, facet)).map(|it| &it.symbol)
    }

    pub fn digest(&self) -> Digest {
        self.0.as_ref().map_or(0, |it| it.digest)
    }

    /// Whether nothing in it depends on the filestore.
    pub fn is_placeless(&self) -> bool {
        let unseen = Symbol::unseen().digest();
        self.bindings().all(|it| match it.symbol {
            Symbol::Opaque(own) => own == unseen,
            ref other => other.value().is_some(),
        })
    }

    /// For the evaluator. What is no constant is unknown there.
    pub fn constants(&self) -> Env {
        self.0.as_ref().map(|it| it.constants.clone()).unwrap_or_default()
    }

    /// As [`Symbol::generalised`].
    pub fn generalised(&self, seen: &mut Vec<Digest>) -> Scope {
        let bindings: Vec<&Binding> = self.bindings().collect();
        bindings.into_iter().rev().fold(Scope::default(), |scope, it| {
            scope.with(it.name.0, it.name.1, it.symbol.generalised(seen))
        })
    }
}

impl Drop for Binding {
    fn drop(&mut self) {
        with_stack(|| drop(std::mem::take(&mut self.outer)));
    }
}
