//! The types of the values that specs, PADS types, data types and layouts describe.

use std::rc::Rc;

use syntax::outline::ItemKind;
use syntax::with_stack;

use super::table::{Arguments, Con, Node, Table, Ty, UNKNOWN};
use crate::hir::{
    BinderId, Data, DataId, Def, Fixed, Formatted, Name, Pads, PadsId, Part, RefId, Site, Spec,
    SpecId,
};
use crate::layout::{self, Layout};
use crate::recursion::is_sound;
use crate::tree::Described;
use crate::{Db, Item, prelude};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Rep,
    Md,
}

impl Side {
    /// What a field or constructor has after its name.
    pub fn suffix(self) -> &'static str {
        if self == Side::Md { "_md" } else { "" }
    }

    /// What a definition's type has after its name.
    pub fn type_suffix(self) -> &'static str {
        if self == Side::Md { "_md" } else { "_rep" }
    }

    /// The name of this side of a definition. A data type has only one, under its own name.
    pub fn type_name(self, db: &Db, item: Item) -> String {
        let suffix = if item.kind(db) == ItemKind::Data { "" } else { self.type_suffix() };
        format!("{}{suffix}", item.name(db))
    }
}

/// One side of a spec, of a PADS description, of a data type or, at [`Part::Name`], of a struct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Source {
    pub site: Site,
    pub side: Side,
}

/// A field or a constructor.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: Name,
    /// `None` for a constructor without an argument.
    pub ty: Option<Ty>,
    /// The binder, unless it is built in.
    pub source: Option<Source>,
    pub documentation: Option<&'static str>,
}

impl Table<'_> {
    /// What `n_rep` or `n_md` stands for.
    pub fn definition(&mut self, item: Item, side: Side) -> Ty {
        let body = item.body(self.db);
        match body.def {
            _ if body.broken && item != self.home || !is_sound(self.db, item) => UNKNOWN,
            Def::Spec(id) => self.described(item, Part::Spec(id), side),
            Def::Pads(id) => self.described(item, Part::Pads(id), side),
            Def::Data(id) => self.described(item, Part::Data(id), Side::Rep),
            _ => UNKNOWN,
        }
    }

    /// The type of a [`Part::Spec`], [`Part::Pads`] or [`Part::Data`].
    pub fn described(&mut self, item: Item, part: Part, side: Side) -> Ty {
        let source = Source { site: item.site(part), side };
        if let Some(&known) = self.described.get(&source) {
            return known;
        }
        let ty = with_stack(|| match part {
            Part::Spec(id) if self.cursors.get(&source.site) == Some(&true) => {
                let forced = self.spec(source, id);
                self.cursor(side, forced)
            }
            Part::Spec(id) => self.spec(source, id),
            Part::Pads(id) => self.pads(source, id),
            Part::Data(id) => self.data(source, id),
            _ => UNKNOWN,
        });
        self.described.insert(source, ty);
        ty
    }

    fn alias(&mut self, item: Item, name: RefId, side: Side) -> Ty {
        item.target(self.db, name).map_or(UNKNOWN, |target| self.simple(Con::Alias(target, side)))
    }

    fn spec(&mut self, source: Source, id: SpecId) -> Ty {
        let Source { site: Site { item, .. }, side } = source;
        let body = item.body(self.db);
        let around = |this: &mut Self, con, spec| {
            let inner = this.described(item, Part::Spec(spec), side);
            this.apply(con, [inner])
        };
        let data = match body.specs[id] {
            Spec::Missing => return UNKNOWN,
            Spec::Name(name) => match item.builtin(self.db, name) {
                Some("text") if side == Side::Rep => self.simple(Con::String),
                Some(_) => self.simple(Con::Unit),
                None => return self.alias(item, name, side),
            },
            Spec::Url(spec)
            | Spec::Delay(spec)
            | Spec::Path { spec, .. }
            | Spec::Where { spec, .. }
            | Spec::Wrapped { spec, .. }
            | Spec::Apply { spec, .. } => return self.described(item, Part::Spec(spec), side),
            Spec::File | Spec::Link | Spec::Binary(_) | Spec::Formatted(_) if side == Side::Md => {
                self.simple(Con::Unit)
            }
            Spec::File => self.simple(Con::String),
            Spec::Link => self.simple(Con::Filepath),
            Spec::Binary(id) => {
                let (name, item) = (body.refs[id].name.clone(), item.target(self.db, id));
                self.layout(layout::resolve(self.db, &Described { name, item }).as_ref())
            }
            Spec::Formatted(Formatted { format, data, .. }) => {
                let data = self.described(item, Part::Data(data), side);
                if format.is_list() { self.apply(Con::List, [data]) } else { data }
            }
            Spec::Pads(name) => self.alias(item, name, side),
            Spec::Option(spec) => around(self, Con::Option, spec),
            Spec::Comprehension { keyed: true, spec, .. } => around(self, Con::PathMap, spec),
            Spec::Comprehension { spec, .. } => around(self, Con::List, spec),
            Spec::Dir(_) => self.simple(Con::Record(source)),
        };
        if side == Side::Md { self.apply(Con::Md, [data]) } else { data }
    }

    fn pads(&mut self, source: Source, id: PadsId) -> Ty {
        let Source { site: Site { item, .. }, side } = source;
        let db = self.db;
        let inner = |this: &mut Self, id| this.described(item, Part::Pads(id), side);
        let leaf =
            |this: &mut Self, con| this.simple(if side == Side::Md { Con::Unit } else { con });
        let data = match &item.body(db).pads[id] {
            Pads::Missing => return UNKNOWN,
            Pads::Name(name) => return self.alias(item, *name, side),
            Pads::Checked { pads, .. } => return inner(self, *pads),
            Pads::Int | Pads::PaddedInt(_) => leaf(self, Con::Int),
            Pads::Float | Pads::PaddedFloat(_) => leaf(self, Con::Float),
            Pads::String(_) | Pads::Fixed(Fixed::Computed(_)) => leaf(self, Con::String),
            Pads::Record(entries) if entries.iter().any(|entry| entry.0.is_some()) => {
                self.simple(Con::Record(source))
            }
            Pads::Fixed(_) | Pads::Record(_) => self.simple(Con::Unit),
            Pads::Variants(_) => self.simple(Con::Variant(source)),
            Pads::List { item, .. } => {
                let item = inner(self, *item);
                self.apply(Con::List, [item])
            }
            Pads::Tuple(parts) => {
                let kept = parts.iter().filter(|&&part| !is_literal(db, item, part));
                let kept: Arguments = kept.map(|&part| inner(self, part)).collect();
                match kept[..] {
                    [] => self.simple(Con::Unit),
                    [only] => return only,
                    // A part that is not understood may have been a literal.
                    _ if kept.iter().any(|&part| self.is_unknown_name(part)) => return UNKNOWN,
                    _ => self.apply(Con::Tuple, kept),
                }
            }
        };
        if side == Side::Md { self.apply(Con::PadsMd, [data]) } else { data }
    }

    fn data(&mut self, source: Source, id: DataId) -> Ty {
        let item = source.site.item;
        let inner = |this: &mut Self, id| this.described(item, Part::Data(id), Side::Rep);
        let (con, argument) = match item.body(self.db).data[id] {
            Data::Missing => return UNKNOWN,
            Data::Name(name) => return self.alias(item, name, Side::Rep),
            Data::Unique { data, .. } | Data::Checked { data, .. } => return inner(self, data),
            Data::Any => (Con::Unit, None),
            Data::String | Data::OneOf(_) => (Con::String, None),
            Data::Int => (Con::Int, None),
            Data::Float => (Con::Float, None),
            Data::Bool => (Con::Bool, None),
            Data::Record { .. } => (Con::Record(source), None),
            Data::Variants(_) => (Con::Variant(source), None),
            Data::List(data) => (Con::List, Some(data)),
            Data::Option(data) => (Con::Option, Some(data)),
            Data::Map(data) => (Con::Map, Some(data)),
        };
        let argument = argument.map(|data| inner(self, data));
        self.apply(con, argument)
    }

    fn is_unknown_name(&mut self, ty: Ty) -> bool {
        match self.node(ty) {
            Node::Apply(Con::Alias(item, _), _) => item.body(self.db).broken,
            node => node == Node::Unknown,
        }
    }

    pub fn layout(&mut self, layout: Option<&Layout>) -> Ty {
        match layout {
            Some(Layout::Primitive(primitive)) => self.signature(primitive.rep(), None),
            Some(Layout::Magic(_)) => self.simple(Con::Unit),
            Some(Layout::Array(array)) => {
                let item = self.layout(Some(&array.item));
                self.apply(Con::List, [item])
            }
            Some(Layout::Struct(item)) if !item.body(self.db).broken => {
                self.simple(Con::Record(Source { site: item.site(Part::Name), side: Side::Rep }))
            }
            _ => UNKNOWN,
        }
    }

    /// The fields of a record or the constructors of a variant, in the order of their text.
    pub fn members(&mut self, ty: Ty) -> Rc<[Member]> {
        let Node::Apply(con, arguments) = self.head(ty) else { return Rc::default() };
        if let Some(known) = self.members.get(&con) {
            return known.clone();
        }
        let members = match con {
            Con::Record(source) | Con::Variant(source) => self.declared_members(source),
            _ => self.builtin_members(con, arguments.first().copied()),
        };
        if arguments.is_empty() {
            self.members.insert(con, members.clone());
        }
        members
    }

    fn builtin_members(&mut self, con: Con, argument: Option<Ty>) -> Rc<[Member]> {
        let own = prelude::members().filter(|(owner, _)| Some(*owner) == con.name());
        let member = |(_, entry): (_, prelude::Entry)| Member {
            name: Name::new_static(entry.name),
            ty: (!entry.signature.is_empty()).then(|| self.signature(entry.signature, argument)),
            source: None,
            documentation: Some(entry.documentation),
        };
        own.map(member).collect()
    }

    fn declared_members(&mut self, Source { site, side }: Source) -> Rc<[Member]> {
        let (db, item) = (self.db, site.item);
        let member = |(index, (binder, part)): (usize, (BinderId, Part))| {
            let ty = match part {
                Part::Term(_) => self.layout(
                    layout::check(db, item).fields.get(index).and_then(|it| it.layout.as_ref()),
                ),
                _ => self.described(item, part, side),
            };
            let name = &item.body(db).binders[binder].name;
            Member {
                name: smol_str::format_smolstr!("{name}{}", side.suffix()),
                ty: Some(ty),
                source: Some(Source { site: item.site(Part::Binder(binder)), side }),
                documentation: None,
            }
        };
        declared(db, site).into_iter().enumerate().map(member).collect()
    }
}

/// The fields or variants that a directory, PADS description, data type or struct declares.
pub fn declared(db: &Db, site: Site) -> Vec<(BinderId, Part)> {
    let body = site.item.body(db);
    match (site.part, &body.def) {
        (Part::Spec(id), _) if let Spec::Dir(directory) = &body.specs[id] => {
            directory.fields.iter().map(|&(binder, spec)| (binder, Part::Spec(spec))).collect()
        }
        (Part::Pads(id), _) if let Pads::Record(entries) = &body.pads[id] => {
            entries.iter().filter_map(|&(binder, pads)| Some((binder?, Part::Pads(pads)))).collect()
        }
        (Part::Pads(id), _) if let Pads::Variants(variants) = &body.pads[id] => {
            variants.iter().map(|&(binder, pads)| (binder, Part::Pads(pads))).collect()
        }
        (Part::Data(id), _) if let Data::Record { fields, .. } = &body.data[id] => {
            fields.iter().map(|field| (field.binder, Part::Data(field.data))).collect()
        }
        (Part::Data(id), _) if let Data::Variants(variants) = &body.data[id] => {
            variants.iter().map(|&(binder, data)| (binder, Part::Data(data))).collect()
        }
        (Part::Name, Def::Struct { fields, .. }) => {
            fields.iter().map(|&(binder, term)| (binder, Part::Term(term))).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether a description is only literals, under whatever names, and so vanishes from a tuple.
pub fn is_literal(db: &Db, item: Item, id: PadsId) -> bool {
    with_stack(|| match &item.body(db).pads[id] {
        Pads::Fixed(fixed) => !matches!(fixed, Fixed::Computed(_)),
        Pads::Tuple(parts) => parts.iter().all(|&part| is_literal(db, item, part)),
        Pads::Name(name) => item.target(db, *name).is_some_and(|it| *defines_literal(db, it)),
        _ => false,
    })
}

#[salsa::tracked]
fn defines_literal(db: &dyn salsa::Database, item: Item) -> bool {
    matches!(item.body(db).def, Def::Pads(id) if is_sound(db, item) && is_literal(db, item, id))
}
