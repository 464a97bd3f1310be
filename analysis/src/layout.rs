//! Binary layouts: their bidirectional type system, their sizes and their fields' offsets.

use crate::hir::{BinderId, Body, Def, Name, Part, Term, TermId};
use crate::problem::{Code, Problem};
use crate::tree::Described;
use crate::{Db, Item, recursion};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Primitive {
    pub name: &'static str,
    pub number: Number,
    /// `None` for the types of values in memory, which say nothing about bytes.
    pub size: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Bool,
    Unsigned,
    Signed,
    Float,
}

pub const PRIMITIVES: [&str; 22] = [
    "Bool", "Int", "F32", "F64", "U8", "U16Le", "U16Be", "U32Le", "U32Be", "U64Le", "U64Be", "S8",
    "S16Le", "S16Be", "S32Le", "S32Be", "S64Le", "S64Be", "F32Le", "F32Be", "F64Le", "F64Be",
];

impl Primitive {
    pub fn named(name: &str) -> Option<Primitive> {
        let name = PRIMITIVES.into_iter().find(|primitive| *primitive == name)?;
        let number = match name.as_bytes()[0] {
            b'B' => Number::Bool,
            b'U' => Number::Unsigned,
            b'F' => Number::Float,
            _ => Number::Signed,
        };
        let bits = name[1..].strip_suffix("Le").or(name[1..].strip_suffix("Be"));
        let bits = bits.or(name.ends_with('8').then_some("8")).and_then(|bits| bits.parse().ok());
        Some(Primitive { name, number, size: bits.map(|bits: u8| bits / 8) })
    }

    pub fn is_big_endian(self) -> bool {
        self.name.ends_with("Be")
    }

    pub fn rep(self) -> &'static str {
        match self.number {
            Number::Bool => "bool",
            Number::Unsigned | Number::Signed => "int",
            Number::Float => "float",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Type,
    Kind,
}

/// What a term stands for, with aliases followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Sort(Sort),
    Primitive(Primitive),
    Struct(Item),
}

/// Why a layout has no size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unsized {
    /// This primitive, at this path of fields.
    Primitive(Vec<Name>, Primitive),
    Sort(Sort),
    TooLarge,
    /// An error that is reported elsewhere.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StructField {
    pub name: Name,
    pub binder: BinderId,
    pub layout: Option<Layout>,
    /// Known while every field before it has a size.
    pub offset: Option<u64>,
}

/// A checked alias or struct. What an error left unknown is `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checked {
    pub layout: Option<Layout>,
    /// The item's type.
    pub sort: Option<Sort>,
    pub fields: Vec<StructField>,
    pub size: Result<u64, Unsized>,
    pub problems: Vec<Problem>,
}

impl Layout {
    pub fn builtin(name: &str) -> Option<Layout> {
        match name {
            "Type" => Some(Layout::Sort(Sort::Type)),
            "Kind" => Some(Layout::Sort(Sort::Kind)),
            _ => Primitive::named(name).map(Layout::Primitive),
        }
    }

    pub fn size(self, db: &Db) -> Result<u64, Unsized> {
        match self {
            Layout::Sort(sort) => Err(Unsized::Sort(sort)),
            Layout::Primitive(it) => {
                it.size.map(u64::from).ok_or(Unsized::Primitive(Vec::new(), it))
            }
            Layout::Struct(item) => check(db, item).size.clone(),
        }
    }
}

/// What the `X` of `binary X` stands for.
pub fn resolve(db: &Db, described: &Described) -> Option<Layout> {
    described.item.map_or_else(|| Layout::builtin(&described.name), |item| check(db, item).layout)
}

#[salsa::tracked]
pub fn check(db: &dyn salsa::Database, item: Item) -> Checked {
    let body = item.body(db);
    let mut checker = Checker { db, item, body, problems: Vec::new() };
    let mut checked = Checked {
        layout: None,
        sort: None,
        fields: Vec::new(),
        size: Err(Unsized::Unknown),
        problems: Vec::new(),
    };
    match &body.def {
        _ if !recursion::is_sound(db, item) => {}
        Def::Alias(term) => {
            (checked.layout, checked.sort) = checker.synthesize(*term).unzip();
            checked.size = checked.layout.map_or(Err(Unsized::Unknown), |layout| layout.size(db));
        }
        Def::Struct(fields) => {
            (checked.layout, checked.sort) = (Some(Layout::Struct(item)), Some(Sort::Type));
            (checked.fields, checked.size) = checker.fields(fields);
        }
        _ => {}
    }
    Checked { problems: checker.problems, ..checked }
}

struct Checker<'db> {
    db: &'db Db,
    item: Item,
    body: &'db Body,
    problems: Vec<Problem>,
}

impl Checker<'_> {
    fn fields(
        &mut self,
        fields: &[(BinderId, TermId)],
    ) -> (Vec<StructField>, Result<u64, Unsized>) {
        let mut size = Ok(0_u64);
        let mut checked = Vec::new();
        for &(binder, term) in fields {
            let name = self.body.binders[binder].name.clone();
            let layout = self.synthesize(term).and_then(|(layout, sort)| {
                if sort != Sort::Type {
                    let message =
                        format!("a field needs a type, but `{}` is a kind", self.name(term));
                    return self.fail(
                        term,
                        message,
                        "use a primitive such as `U32Le`, or a struct",
                    );
                }
                Some(layout)
            });
            checked.push(StructField {
                name: name.clone(),
                binder,
                layout,
                offset: size.clone().ok(),
            });
            size = size.and_then(|offset| match layout.ok_or(Unsized::Unknown)?.size(self.db) {
                Ok(size) => offset.checked_add(size).ok_or(Unsized::TooLarge),
                Err(Unsized::Primitive(path, it)) => {
                    Err(Unsized::Primitive([vec![name], path].concat(), it))
                }
                Err(other) => Err(other),
            });
        }
        (checked, size)
    }

    /// A term's meaning and its type. Every type that can be synthesised is a sort.
    fn synthesize(&mut self, term: TermId) -> Option<(Layout, Sort)> {
        syntax::with_stack(|| match self.body.terms[term] {
            Term::Missing => None,
            Term::Name(name) => match self.item.target(self.db, name) {
                Some(item) => check(self.db, item).layout.zip(check(self.db, item).sort),
                None => match Layout::builtin(&self.body.refs[name].name)? {
                    Layout::Sort(Sort::Kind) => {
                        let help = "`Kind` is the type of `Type`, and cannot be written as a term";
                        self.fail(term, "`Kind` has no type".into(), help)
                    }
                    sort @ Layout::Sort(Sort::Type) => Some((sort, Sort::Kind)),
                    primitive => Some((primitive, Sort::Type)),
                },
            },
            Term::Annotated { term: inner, ty } => self.annotated(inner, ty),
        })
    }

    fn annotated(&mut self, term: TermId, ty: TermId) -> Option<(Layout, Sort)> {
        let (wanted, _) = self.synthesize(ty)?;
        let (layout, found) = self.synthesize(term)?;
        let (name, written) = (self.name(term), self.name(ty));
        let message =
            format!("`{name}` has the type `{found:?}`, but its annotation is `{written}`");
        match wanted {
            Layout::Sort(sort) if sort == found && written == "Type" => Some((layout, found)),
            Layout::Sort(sort) if sort == found => {
                self.fail(ty, message, "annotations are compared by name, so write `Type` itself")
            }
            _ => self.fail(term, message, "remove the annotation"),
        }
    }

    /// The name that a term evaluates to.
    fn name(&self, mut term: TermId) -> Name {
        loop {
            match self.body.terms[term] {
                Term::Missing => return Name::default(),
                Term::Name(name) => return self.body.refs[name].name.clone(),
                Term::Annotated { term: inner, .. } => term = inner,
            }
        }
    }

    fn fail<T>(&mut self, term: TermId, message: String, help: &str) -> Option<T> {
        let site = self.item.site(Part::Term(term));
        self.problems.push(Problem::new(Code::TypeMismatch, site, message).help(help));
        None
    }
}
