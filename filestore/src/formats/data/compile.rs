//! Compiles data types.

use std::hash::Hash;

use analysis::hir::{self, BinderId, Def, Part, Site};
use analysis::tree::Origin;
use analysis::{Item, recursion};
use syntax::with_stack;

use crate::program::Compiler;
use crate::program::data::{Data, DataField, DataId, DataNode, RecordType};

impl Compiler<'_> {
    /// A type that is written in `item`.
    pub fn data(&mut self, item: Item, id: hir::DataId) -> DataId {
        let (kind, site) = (self.data_kind(item, id), self.site(item, Part::Data(id)));
        self.add_data(kind, site)
    }

    /// Of the spec `FORMAT type` at `origin`. It has none if what it reads depends on values.
    pub fn data_fingerprint(&mut self, origin: Origin) -> Option<u128> {
        let Origin { item, spec, .. } = origin;
        let mut hasher = xxhash_rust::xxh3::Xxh3::new();
        (self.fingerprint(item), spec).hash(&mut hasher);
        item.body(self.db).spec_exprs(spec).is_empty().then(|| hasher.digest128())
    }

    fn data_definition(&mut self, item: Item) -> DataId {
        if let Some(&known) = self.data.get(&item) {
            return known;
        }
        // Its place is taken first, since the type may name itself.
        let id = self.add_data(Data::Unknown, item.site(Part::Name));
        self.data.insert(item, id);
        let body = item.body(self.db);
        if let Def::Data(root) = body.def
            && !body.broken
            && recursion::is_sound(self.db, item)
        {
            let (kind, site) = (self.data_kind(item, root), self.site(item, Part::Data(root)));
            self.program.data[id] = DataNode { kind, site };
        }
        id
    }

    fn add_data(&mut self, kind: Data, site: Site) -> DataId {
        self.program.data.push(DataNode { kind, site });
        self.program.data.len() - 1
    }

    fn data_kind(&mut self, item: Item, id: hir::DataId) -> Data {
        let body = item.body(self.db);
        with_stack(|| match &body.data[id] {
            hir::Data::Missing => Data::Unknown,
            hir::Data::Any => Data::Any,
            hir::Data::String => Data::String,
            hir::Data::Int => Data::Int,
            hir::Data::Float => Data::Float,
            hir::Data::Bool => Data::Bool,
            hir::Data::OneOf(words) => Data::OneOf(words.clone()),
            hir::Data::List(inner) => Data::List(self.data(item, *inner)),
            hir::Data::Option(inner) => Data::Option(self.data(item, *inner)),
            hir::Data::Map(inner) => Data::Map(self.data(item, *inner)),
            hir::Data::Unique { data, among } => Data::Unique {
                inner: self.data(item, *data),
                among: among.iter().map(|it| self.code(item, *it)).collect(),
            },
            hir::Data::Name(name) => match item.target(self.db, *name) {
                Some(target) => Data::Named {
                    name: target.name(self.db),
                    arguments: self.arguments(item, *name),
                    body: self.data_definition(target),
                },
                None => Data::Unknown,
            },
            hir::Data::Record { fields, is_closed } => Data::Record(RecordType {
                names: fields.iter().map(|it| body.binders[it.binder].name.clone()).collect(),
                fields: fields.iter().map(|it| self.data_field(item, it)).collect(),
                is_closed: *is_closed,
            }),
            hir::Data::Variants(variants) => {
                let name = item.name(self.db);
                let variant = |&(binder, inner): &(BinderId, _)| {
                    (body.binders[binder].name.clone(), self.data(item, inner))
                };
                Data::Variants { name, variants: variants.iter().map(variant).collect() }
            }
            hir::Data::Checked { value, data, check } => Data::Checked {
                variable: self.variable(item, *value),
                inner: self.data(item, *data),
                check: self.check(item, *check),
            },
        })
    }

    fn data_field(&mut self, item: Item, field: &hir::DataField) -> DataField {
        DataField {
            key: field.key.clone(),
            data: self.data(item, field.data),
            variable: Some(self.variable(item, field.binder)).filter(|it| it.is_needed()),
            site: self.site(item, Part::Binder(field.binder)),
        }
    }
}
