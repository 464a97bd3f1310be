//! The types of what files hold: PADS types, data types and layouts.

use analysis::hir::{BinderId, Data, DataId, Def, Fixed, Pads, PadsId, Part};
use analysis::layout::{self, Layout, Number, Primitive};
use analysis::{Item, recursion};
use syntax::with_stack;

use super::builder::{Builder, Hint};
use super::{Body, Constructor, Id, Scalar, Type};

const UNKNOWN: Type = Type::Scalar(Scalar::Unknown);

impl Builder<'_> {
    /// `None` if `item` is no PADS type, data type or struct.
    pub fn described(&mut self, item: Item) -> Option<Id> {
        if let Some(&known) = self.described.get(&item) {
            return Some(known);
        }
        let def = &item.body(self.db).def;
        matches!(def, Def::Pads(_) | Def::Data(_) | Def::Struct { .. }).then_some(())?;
        let id = self.reserve(item.site(Part::Name), self.own_name(item), false);
        self.described.insert(item, id);
        if recursion::is_sound(self.db, item) && !self.is_full() {
            let body = with_stack(|| match *def {
                Def::Pads(root) => self.pads_body(id, item, root),
                Def::Data(root) => self.data_body(id, item, root),
                _ => self.structure(id, item),
            });
            self.fill(id, body);
        }
        Some(id)
    }

    fn target(&mut self, item: Option<Item>) -> Type {
        item.and_then(|it| self.described(it)).map_or(UNKNOWN, Type::Named)
    }

    fn pads_body(&mut self, own: Id, item: Item, id: PadsId) -> Body {
        let source = item.body(self.db);
        let mut member = |(binder, inner): (BinderId, PadsId)| {
            self.member(own, item, binder, |this, hint| this.pads(item, inner, hint))
        };
        match &source.pads[id] {
            Pads::Record(entries) if has_names(entries) => {
                Body::Record(entries.iter().filter_map(|it| Some(member((it.0?, it.1)))).collect())
            }
            Pads::Variants(variants) => {
                Body::Variants(variants.iter().copied().map(member).collect())
            }
            Pads::Checked { pads, .. } => with_stack(|| self.pads_body(own, item, *pads)),
            _ => Body::Alias(self.pads(item, id, &Hint::item(own))),
        }
    }

    fn pads(&mut self, item: Item, id: PadsId, hint: &Hint) -> Type {
        let site = item.site(Part::Pads(id));
        let ty = with_stack(|| match &item.body(self.db).pads[id] {
            Pads::Missing => UNKNOWN,
            Pads::Int | Pads::PaddedInt(_) => Type::Scalar(Scalar::Signed(64)),
            Pads::Float | Pads::PaddedFloat(_) => Type::Scalar(Scalar::Float(64)),
            Pads::String(_) | Pads::Fixed(Fixed::Computed(_)) => Type::Scalar(Scalar::Bytes),
            Pads::Fixed(_) => Type::Scalar(Scalar::Unit),
            Pads::Record(entries) if !has_names(entries) => Type::Scalar(Scalar::Unit),
            Pads::Name(name) => self.target(item.target(self.db, *name)),
            Pads::List { item: inner, .. } => {
                self.pads(item, *inner, hint).inside(Constructor::List)
            }
            Pads::Checked { pads, .. } => self.pads(item, *pads, hint),
            Pads::Tuple(parts) => self.tuple(item, parts, hint),
            Pads::Record(_) | Pads::Variants(_) => {
                let own = self.reserve(site, hint.naming(), false);
                let body = self.pads_body(own, item, id);
                self.fill(own, body);
                Type::Named(own)
            }
        });
        self.small(ty, site, hint, false)
    }

    fn tuple(&mut self, item: Item, parts: &[PadsId], hint: &Hint) -> Type {
        let kept: Vec<_> = parts.iter().filter(|&&it| !self.is_literal(item, it)).collect();
        let mut kept: Vec<_> = kept.into_iter().map(|&it| self.pads(item, it, hint)).collect();
        match kept.len() {
            0 => Type::Scalar(Scalar::Unit),
            1 => kept.remove(0),
            _ => Type::Applied(Constructor::Tuple, kept),
        }
    }

    /// Whether it is only literals, under whatever names, and so vanishes from a tuple.
    fn is_literal(&self, item: Item, id: PadsId) -> bool {
        let (mut pending, mut seen) = (vec![(item, id)], rustc_hash::FxHashSet::default());
        while let Some((item, id)) = pending.pop() {
            match &item.body(self.db).pads[id] {
                Pads::Fixed(Fixed::Computed(_)) => return false,
                Pads::Fixed(_) => {}
                Pads::Tuple(parts) => pending.extend(parts.iter().map(|&part| (item, part))),
                Pads::Name(name) => {
                    let Some(target) = item.target(self.db, *name) else { return false };
                    let Def::Pads(root) = target.body(self.db).def else { return false };
                    pending.extend(seen.insert(target).then_some((target, root)));
                }
                _ => return false,
            }
        }
        true
    }

    fn data_body(&mut self, own: Id, item: Item, id: DataId) -> Body {
        let source = item.body(self.db);
        let mut member = |(binder, inner): (BinderId, DataId)| {
            self.member(own, item, binder, |this, hint| this.data(item, inner, hint))
        };
        match &source.data[id] {
            Data::Record { fields, .. } => {
                Body::Record(fields.iter().map(|it| member((it.binder, it.data))).collect())
            }
            Data::Variants(variants) => {
                Body::Variants(variants.iter().copied().map(member).collect())
            }
            Data::OneOf(words) => {
                let mut seen = rustc_hash::FxHashSet::default();
                Body::Words(words.iter().filter(|it| seen.insert(*it)).cloned().collect())
            }
            Data::Checked { data, .. } | Data::Unique { data, .. } => {
                with_stack(|| self.data_body(own, item, *data))
            }
            _ => Body::Alias(self.data(item, id, &Hint::item(own))),
        }
    }

    pub fn data(&mut self, item: Item, id: DataId, hint: &Hint) -> Type {
        let site = item.site(Part::Data(id));
        let ty = with_stack(|| match item.body(self.db).data[id] {
            Data::Missing => UNKNOWN,
            Data::Any => Type::Scalar(Scalar::Unit),
            Data::String => Type::Scalar(Scalar::Text),
            Data::Int => Type::Scalar(Scalar::Signed(64)),
            Data::Float => Type::Scalar(Scalar::Float(64)),
            Data::Bool => Type::Scalar(Scalar::Bool),
            Data::Name(name) => self.target(item.target(self.db, name)),
            Data::List(inner) => self.data(item, inner, hint).inside(Constructor::List),
            Data::Option(inner) => self.data(item, inner, hint).inside(Constructor::Option),
            Data::Map(inner) => self.data(item, inner, hint).inside(Constructor::Map),
            Data::Checked { data, .. } | Data::Unique { data, .. } => self.data(item, data, hint),
            Data::Record { .. } | Data::Variants(_) | Data::OneOf(_) => {
                let own = self.reserve(site, hint.naming(), false);
                let body = self.data_body(own, item, id);
                self.fill(own, body);
                Type::Named(own)
            }
        });
        self.small(ty, site, hint, false)
    }

    fn structure(&mut self, own: Id, item: Item) -> Body {
        let fields = layout::check(self.db, item).fields.iter();
        let member = |it: &layout::StructField| {
            self.member(own, item, it.binder, |this, _| this.layout(it.layout.as_ref()))
        };
        Body::Record(fields.map(member).collect())
    }

    pub fn layout(&mut self, layout: Option<&Layout>) -> Type {
        match layout {
            None | Some(Layout::Sort(_)) => UNKNOWN,
            Some(Layout::Magic(_)) => Type::Scalar(Scalar::Unit),
            Some(Layout::Primitive(it)) => Type::Scalar(number(it)),
            Some(Layout::Struct(item)) => self.target(Some(*item)),
            Some(Layout::Array(it)) => self.layout(Some(&it.item)).inside(Constructor::List),
        }
    }
}

fn has_names(entries: &[(Option<BinderId>, PadsId)]) -> bool {
    entries.iter().any(|entry| entry.0.is_some())
}

fn number(primitive: &Primitive) -> Scalar {
    let bits = primitive.size.map_or(64, |bytes| 8 * bytes);
    match primitive.number {
        Number::Bool => Scalar::Bool,
        Number::Unsigned => Scalar::Unsigned(bits),
        Number::Signed => Scalar::Signed(bits),
        Number::Float => Scalar::Float(bits),
    }
}
