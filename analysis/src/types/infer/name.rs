//! The types of variables, helpers and the prelude's names.

use super::Inference;
use crate::hir::{BinderId, BinderKind, ExprId, Facet, Name, Part, RefId};
use crate::names::{Target, resolve};
use crate::types::described::Side;
use crate::types::table::{Con, Ty, UNKNOWN};
use crate::types::{helpers, host};
use crate::{layout, prelude};

impl Inference<'_> {
    pub fn binder(&mut self, binder: BinderId, facet: Facet) -> Ty {
        let side = match facet {
            Facet::Value => Side::Rep,
            Facet::Metadata => Side::Md,
            Facet::Attributes => return self.table.simple(Con::FileInfo),
        };
        match self.body.binders[binder].kind {
            BinderKind::Field(id) | BinderKind::This(id) => {
                self.table.described(self.item, Part::Spec(id), side)
            }
            BinderKind::PadsField(id) | BinderKind::PadsValue(id) | BinderKind::Variant(id) => {
                self.table.described(self.item, Part::Pads(id), side)
            }
            BinderKind::DataField(id) | BinderKind::DataValue(id) | BinderKind::DataVariant(id) => {
                self.table.described(self.item, Part::Data(id), Side::Rep)
            }
            BinderKind::StructField => {
                let fields = &layout::check(self.db, self.item).fields;
                let own = fields.binary_search_by_key(&binder, |field| field.binder).ok();
                self.table.layout(own.and_then(|index| fields[index].layout.as_ref()))
            }
            _ => self.variables.get(&(self.item, binder)).copied().unwrap_or(UNKNOWN),
        }
    }

    pub(super) fn local(&mut self, binder: BinderId, facet: Facet) -> Ty {
        let ty = self.binder(binder, facet);
        if self.polymorphic.contains(&(self.item, binder)) {
            return self.table.instantiate(ty);
        }
        if self.body.binders[binder].kind == BinderKind::Generator && facet != Facet::Attributes {
            if self.dialect.guards_see_loaded_items()
                && let Some(loaded) = self.loaded_item(binder, facet)
            {
                return loaded;
            }
            if facet == Facet::Metadata {
                return UNKNOWN;
            }
            self.is_doubtful |= self.doubtful_generators.contains(&binder);
        }
        ty
    }

    pub(super) fn global(&mut self, id: RefId) -> Ty {
        let (db, name) = (self.db, &self.body.refs[id].name);
        match resolve(db, self.item)[id] {
            Target::Item(helper) => {
                self.is_doubtful |=
                    self.dialect.has_host() && host::may_hide(db, self.item, helper);
                if let Some(&ty) = self.helpers.get(&(helper, name.clone())) {
                    return ty;
                }
                let Some(scheme) = helpers::scheme(db, helper, name) else { return UNKNOWN };
                self.is_doubtful |= scheme.is_doubtful;
                scheme.instantiate(&mut self.table)
            }
            Target::Ambiguous(_) => UNKNOWN,
            Target::Unknown => {
                let generated = self.is_in_block().then(|| self.generated_value(id)).flatten();
                generated
                    .or_else(|| self.prelude(name))
                    .unwrap_or_else(|| self.unknown_variable(id))
            }
        }
    }

    pub(super) fn qualified(&mut self, id: ExprId, name: &Name) -> Ty {
        let module = name.split('.').next().unwrap_or_default();
        if self.dialect.has_host() && host::defines(self.db, self.item, module) {
            self.check_own_member(id, name);
            return UNKNOWN;
        }
        if self.is_in_block() {
            self.check_member(id, name);
        }
        self.prelude(name).unwrap_or_else(|| self.unknown_member(id, name))
    }

    fn prelude(&mut self, name: &str) -> Option<Ty> {
        let entry = prelude::lookup(name).filter(|it| it.is_in(self.dialect))?;
        self.is_doubtful |=
            self.dialect.has_host() && host::may_shadow_prelude(self.db, self.item, name);
        Some(self.table.signature(entry.signature, None))
    }
}
