//! Binary layouts: their bidirectional type system, their sizes and their fields' offsets.

use std::sync::Arc;

use crate::hir::{BinderId, Body, Bytes, Def, Length, Name, Part, Term, TermId};
use crate::problem::{Code, Problem};
use crate::tree::Described;
use crate::{Db, Item, recursion};

/// How many lengths may follow one type, through aliases too.
pub const MAX_DIMENSIONS: usize = 32;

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
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Layout {
    Sort(Sort),
    Primitive(Primitive),
    Struct(Item),
    /// These exact bytes.
    Magic(Bytes),
    Array(Arc<Array>),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Array {
    pub item: Layout,
    pub length: Length,
    /// The definition that holds a computed length.
    pub owner: Item,
}

/// Why a layout has no size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unsized {
    /// This primitive, at this path of fields.
    Primitive(Vec<Name>, Primitive),
    Sort(Sort),
    TooLarge,
    /// No error: the size depends on the file.
    Varies,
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
    /// The struct ends in `..`.
    pub has_rest: bool,
    pub size: Result<u64, Unsized>,
    /// How many bytes are read, where that is the same in every file.
    read: Option<u64>,
    runs_to_end: bool,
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

    pub fn size(&self, db: &Db) -> Result<u64, Unsized> {
        match *self {
            Layout::Sort(sort) => Err(Unsized::Sort(sort)),
            Layout::Primitive(it) => {
                it.size.map(u64::from).ok_or(Unsized::Primitive(Vec::new(), it))
            }
            Layout::Struct(item) => check(db, item).size.clone(),
            Layout::Magic(ref bytes) => Ok(bytes.len() as u64),
            Layout::Array(ref array) => match (array.item.size(db)?, array.length) {
                (size, Length::Fixed(length)) => size.checked_mul(length).ok_or(Unsized::TooLarge),
                _ => Err(Unsized::Varies),
            },
        }
    }

    /// Its size, or that of the fields before its `..`.
    pub fn bytes_read(&self, db: &Db) -> Option<u64> {
        match *self {
            Layout::Struct(item) => check(db, item).read,
            _ => self.size(db).ok(),
        }
    }

    /// Whether it takes all the rest of the file, so that nothing can follow it.
    pub fn runs_to_end(&self, db: &Db) -> bool {
        match self {
            Layout::Struct(item) => check(db, *item).runs_to_end,
            Layout::Array(array) => array.length == Length::ToEnd,
            _ => false,
        }
    }

    fn dimensions(&self) -> usize {
        if let Layout::Array(array) = self { 1 + array.item.dimensions() } else { 0 }
    }
}

/// What the `X` of `binary X` stands for.
pub fn resolve(db: &Db, described: &Described) -> Option<Layout> {
    described
        .item
        .map_or_else(|| Layout::builtin(&described.name), |item| check(db, item).layout.clone())
}

#[salsa::tracked]
pub fn check(db: &dyn salsa::Database, item: Item) -> Checked {
    let body = item.body(db);
    let mut checker = Checker { db, item, body, problems: Vec::new() };
    let mut checked = Checked {
        layout: None,
        sort: None,
        fields: Vec::new(),
        has_rest: false,
        size: Err(Unsized::Unknown),
        read: None,
        runs_to_end: false,
        problems: Vec::new(),
    };
    match &body.def {
        _ if !recursion::is_sound(db, item) => {}
        Def::Alias(term) => {
            (checked.layout, checked.sort) = checker.synthesize(*term).unzip();
            checked.size =
                checked.layout.as_ref().map_or(Err(Unsized::Unknown), |layout| layout.size(db));
        }
        &Def::Struct { ref fields, has_rest } => {
            (checked.layout, checked.sort) = (Some(Layout::Struct(item)), Some(Sort::Type));
            (checked.fields, checked.size) = checker.fields(fields, has_rest);
            let layouts = || checked.fields.iter().map(|field| field.layout.as_ref());
            checked.read =
                layouts().try_fold(0_u64, |sum, it| sum.checked_add(it?.bytes_read(db)?));
            checked.runs_to_end = has_rest || layouts().flatten().any(|it| it.runs_to_end(db));
            checked.has_rest = has_rest;
            if has_rest && checked.size.is_ok() {
                checked.size = Err(Unsized::Varies);
            }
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
        has_rest: bool,
    ) -> (Vec<StructField>, Result<u64, Unsized>) {
        let mut size = Ok(0_u64);
        let mut checked = Vec::new();
        for (index, &(binder, term)) in fields.iter().enumerate() {
            let name = self.body.binders[binder].name.clone();
            let mut layout = self.typed(term, "a field");
            let is_last = index + 1 == fields.len() && !has_rest;
            if !is_last && layout.as_ref().is_some_and(|it| it.runs_to_end(self.db)) {
                let message = format!("`{name}` runs to the end of the file, but is not last");
                layout = self.fail(term, message, "give it a length, or remove what follows it");
            }
            let own = layout.as_ref().map_or(Err(Unsized::Unknown), |it| it.size(self.db));
            let offset = size.clone().ok();
            size = match (size, own) {
                (Ok(offset), Ok(size)) => offset.checked_add(size).ok_or(Unsized::TooLarge),
                (Ok(_) | Err(Unsized::Varies), Err(Unsized::Primitive(path, it))) => {
                    Err(Unsized::Primitive([vec![name.clone()], path].concat(), it))
                }
                (Ok(_) | Err(Unsized::Varies), Err(reason)) | (Err(reason), _) => Err(reason),
            };
            checked.push(StructField { name, binder, layout, offset });
        }
        (checked, size)
    }

    /// A term that must be a type, since it describes `what`.
    fn typed(&mut self, term: TermId, what: &str) -> Option<Layout> {
        let (layout, sort) = self.synthesize(term)?;
        if sort != Sort::Type {
            let message = format!("{what} needs a type, but `{}` is a kind", self.name(term));
            return self.fail(term, message, "use a primitive such as `U32Le`, or a struct");
        }
        Some(layout)
    }

    fn array(&mut self, term: TermId, length: Length) -> Option<Layout> {
        let item = self.typed(term, "an array")?;
        let name = self.name(term);
        if item.runs_to_end(self.db) {
            let message = format!("`{name}` runs to the end of the file, so it cannot repeat");
            return self.fail(term, message, "give it a length");
        }
        if item.size(self.db) == Ok(0) {
            let message = format!("`{name}` has no bytes, so it cannot repeat");
            return self.fail(term, message, "an array's item must take at least one byte");
        }
        if item.dimensions() == MAX_DIMENSIONS {
            let message = format!("this array has more than {MAX_DIMENSIONS} dimensions");
            self.problems.push(Problem::new(
                Code::Limit,
                self.item.site(Part::Term(term)),
                message,
            ));
            return None;
        }
        Some(Layout::Array(Arc::new(Array { item, length, owner: self.item })))
    }

    /// A term's meaning and its type. Every type that can be synthesised is a sort.
    fn synthesize(&mut self, term: TermId) -> Option<(Layout, Sort)> {
        syntax::with_stack(|| match self.body.terms[term] {
            Term::Missing => None,
            Term::Name(name) => match self.item.target(self.db, name) {
                Some(item) => check(self.db, item).layout.clone().zip(check(self.db, item).sort),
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
            Term::Magic(ref bytes) => Some((Layout::Magic(bytes.clone()), Sort::Type)),
            Term::Array { item, length } => Some((self.array(item, length)?, Sort::Type)),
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
    fn name(&self, term: TermId) -> String {
        syntax::with_stack(|| match self.body.terms[term] {
            Term::Missing => String::new(),
            Term::Name(name) => self.body.refs[name].name.to_string(),
            Term::Annotated { term, .. } => self.name(term),
            Term::Magic(ref bytes) => format!("\"{}\"", bytes.escape_ascii()),
            Term::Array { item, length } => format!("{}[{length}]", self.name(item)),
        })
    }

    fn fail<T>(&mut self, term: TermId, message: String, help: &str) -> Option<T> {
        let site = self.item.site(Part::Term(term));
        self.problems.push(Problem::new(Code::TypeMismatch, site, message).help(help));
        None
    }
}
