//! Definitions without positions. Equal text up to spaces and comments gives an equal [`Body`],
//! which is what stops an edit from spreading.

mod data;
mod expr;
mod lower;
mod source_map;
mod spec;
mod words;

use std::sync::Arc;

use la_arena::{Arena, Idx};
use syntax::SyntaxError;
pub use syntax::{Format, Wrapper};

pub use crate::db::{Name, Namespace};
use crate::{Db, Item};
pub use data::{Data, DataField, Formatted, Options, Setting, SettingValue};
pub use expr::*;
pub use source_map::{Part, Site, SourceMap};
pub use spec::{Clause, Directory, Let, Source, Spec};

pub type Bytes = Arc<[u8]>;

pub type SpecId = Idx<Spec>;
pub type SkinId = Idx<Skin>;
pub type TestId = Idx<Test>;
pub type PadsId = Idx<Pads>;
pub type DataId = Idx<Data>;
pub type TermId = Idx<Term>;
pub type BinderId = Idx<Binder>;
pub type RefId = Idx<Ref>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Body {
    pub def: Def,
    /// It has a syntax error. Other errors in it, or against it, would only be echoes.
    pub broken: bool,
    pub parameters: Vec<BinderId>,
    pub specs: Arena<Spec>,
    pub skins: Arena<Skin>,
    pub tests: Arena<Test>,
    pub pads: Arena<Pads>,
    pub data: Arena<Data>,
    pub terms: Arena<Term>,
    pub exprs: Arena<Expr>,
    pub pats: Arena<Pat>,
    pub binders: Arena<Binder>,
    pub refs: Arena<Ref>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Def {
    /// An import, stray text, or host code that is not understood.
    #[default]
    None,
    Spec(SpecId),
    Skin(SkinId),
    /// With `recursive`, the bindings see each other through [`Expr::Global`].
    Helpers {
        recursive: bool,
        bindings: Vec<Binding>,
    },
    Pads(PadsId),
    Data(DataId),
    Alias(TermId),
    /// With `has_rest`, it ends in `..`.
    Struct {
        fields: Vec<(BinderId, TermId)>,
        has_rest: bool,
    },
}

/// A use of a top-level name. [`crate::names::resolve`] says what it means.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ref {
    pub namespace: Namespace,
    pub name: Name,
    /// It stands under a construct that makes recursion through it well-founded.
    pub guarded: bool,
    /// One for each of the definition's parameters.
    pub arguments: Vec<ExprId>,
}

/// `$…$ else warn "…"`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Check {
    pub condition: ExprId,
    /// A string, in the condition's scope.
    pub message: Option<ExprId>,
    pub is_warning: bool,
}

impl Check {
    pub fn exprs(self) -> impl Iterator<Item = ExprId> {
        std::iter::once(self.condition).chain(self.message)
    }
}

/// A name that a definition introduces inside itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binder {
    pub name: Name,
    pub kind: BinderKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinderKind {
    /// A directory's field, with its spec.
    Field(SpecId),
    /// A directory's `let`, with its value.
    Let(ExprId),
    Parameter,
    Generator,
    /// The `this` of a `where`, with the spec that it checks.
    This(SpecId),
    /// A named entry of a PADS record.
    PadsField(PadsId),
    /// The `x` of `[x : p | $…$]`.
    PadsValue(PadsId),
    Variant(PadsId),
    /// A field of a data type's record. The later fields see it.
    DataField(DataId),
    /// The `x` of `[x : t | $…$]`.
    DataValue(DataId),
    DataVariant(DataId),
    StructField,
    /// Bound by a pattern, a top-level `let`'s included.
    Variable,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Skin {
    Missing,
    Delay,
    Undelay,
    Flip,
    Keep,
    Name(RefId),
    List(SkinId),
    Option(SkinId),
    Dir(Vec<SkinId>),
    Field(Name, SkinId),
    Map(SkinId),
    Sequence(Vec<SkinId>),
    Choice(Vec<SkinId>),
    Tested(SkinId, TestId),
}

impl Skin {
    /// The steps directly inside this one.
    pub fn inner_steps(&self) -> &[SkinId] {
        match self {
            Skin::Missing
            | Skin::Delay
            | Skin::Undelay
            | Skin::Flip
            | Skin::Keep
            | Skin::Name(_) => &[],
            Skin::List(inner) | Skin::Option(inner) | Skin::Map(inner) => {
                std::slice::from_ref(inner)
            }
            Skin::Field(_, inner) | Skin::Tested(inner, _) => std::slice::from_ref(inner),
            Skin::Dir(steps) | Skin::Sequence(steps) | Skin::Choice(steps) => steps,
        }
    }
}

/// The type after a skin's `|`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    Missing,
    Any,
    File,
    Link,
    Predicate,
    Rec,
    Pads(RefId),
    Binary(RefId),
    Typeof(RefId),
    List(TestId),
    Option(TestId),
    Dir(Vec<TestId>),
    All(Vec<TestId>),
    Either(Vec<TestId>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pads {
    Missing,
    Int,
    Float,
    /// `Pint(width)`; `width` is a [`Pads::Fixed`].
    PaddedInt(PadsId),
    PaddedFloat(PadsId),
    /// `Pstring(end)`; `end` is a [`Pads::Fixed`].
    String(PadsId),
    Fixed(Fixed),
    Name(RefId),
    Tuple(Vec<PadsId>),
    Record(Vec<(Option<BinderId>, PadsId)>),
    Variants(Vec<(BinderId, PadsId)>),
    /// The separator and terminator are [`Pads::Fixed`].
    List {
        item: PadsId,
        separator: PadsId,
        terminator: PadsId,
    },
    Checked {
        value: BinderId,
        pads: PadsId,
        check: Check,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fixed {
    Int(i64),
    /// A string or a character.
    Text(Bytes),
    /// A regular expression; or an `int`, where a width or a count may stand.
    Computed(ExprId),
    Eof,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Missing,
    /// An item, or else a sort or primitive.
    Name(RefId),
    Annotated {
        term: TermId,
        ty: TermId,
    },
    /// These exact bytes.
    Magic(Bytes),
    Array {
        item: TermId,
        length: Length,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Fixed(u64),
    /// An `int`, over the struct's earlier fields.
    Computed(ExprId),
    ToEnd,
}

impl std::fmt::Display for Length {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Length::Fixed(length) => write!(f, "{length}"),
            Length::Computed(_) => f.write_str("…"),
            Length::ToEnd => f.write_str(".."),
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Lowered {
    pub source_map: SourceMap,
    pub errors: Vec<SyntaxError>,
}

/// Holds positions, so it changes with a comment. Queries read [`body`] instead.
#[salsa::tracked]
pub fn lowered(db: &dyn salsa::Database, item: Item) -> Lowered {
    let parse = item.parse(db);
    let (_, source_map) = lower::lower(&parse, item.dialect(db));
    Lowered { source_map, errors: parse.errors }
}

/// It parses for itself: most items never need [`lowered`], which is large.
#[salsa::tracked]
pub fn body(db: &dyn salsa::Database, item: Item) -> Arc<Body> {
    Arc::new(lower::lower(&item.parse(db), item.dialect(db)).0)
}

impl Item {
    pub fn body(self, db: &Db) -> &Body {
        body(db, self)
    }

    /// Not for queries: it changes with a comment.
    pub fn source_map(self, db: &Db) -> &SourceMap {
        &lowered(db, self).source_map
    }
}
