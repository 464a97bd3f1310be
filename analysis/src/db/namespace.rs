//! Top-level names, and the namespaces that keep them apart.

use syntax::outline::ItemKind;

pub type Name = smol_str::SmolStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Namespace {
    Spec,
    Skin,
    Pads,
    Data,
    Layout,
    /// Also the host's modules, constructors and (with a leading dot) record fields.
    Helper,
}

impl Namespace {
    pub fn of(kind: ItemKind) -> Option<Namespace> {
        match kind {
            ItemKind::Spec => Some(Namespace::Spec),
            ItemKind::Skin => Some(Namespace::Skin),
            ItemKind::Pads => Some(Namespace::Pads),
            ItemKind::Data => Some(Namespace::Data),
            ItemKind::Layout => Some(Namespace::Layout),
            ItemKind::Helper | ItemKind::Foreign => Some(Namespace::Helper),
            ItemKind::Import | ItemKind::Open | ItemKind::Stray => None,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Namespace::Spec => "spec",
            Namespace::Skin => "skin",
            Namespace::Pads => "PADS type",
            Namespace::Data => "data type",
            Namespace::Layout => "layout",
            Namespace::Helper => "helper",
        }
    }
}
