//! The records that have a field, and the variants that have a constructor.

use rustc_hash::FxHashMap;
use syntax::outline::{ItemKind, Place, Role};

use super::described::{Side, Source, declared};
use super::table::Con;
use crate::hir::{Data, Def, Name, Namespace, Pads, Part, Site, Spec};
use crate::names::{Found, Provider, Scope, Spot, resolve};
use crate::{Db, File, Item, prelude};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LabelKind {
    Field,
    Constructor,
}

impl LabelKind {
    pub fn noun(self) -> &'static str {
        if self == LabelKind::Field { "field" } else { "constructor" }
    }

    /// The kind of label that a type has.
    pub fn of(con: Con) -> Option<LabelKind> {
        match con {
            Con::Record(_) | Con::Md | Con::PadsMd | Con::FileInfo => Some(LabelKind::Field),
            Con::Variant(_) | Con::Option | Con::Kind | Con::PadsRegex => {
                Some(LabelKind::Constructor)
            }
            _ => None,
        }
    }
}

/// For each label, what declares it, in the order of the text.
type Owners = FxHashMap<Name, Vec<Site>>;

#[salsa::tracked]
fn file_fields(db: &dyn salsa::Database, file: File) -> Owners {
    owners(file.runs(db).iter().flat_map(|&first| run_fields(db, first)))
}

#[salsa::tracked]
fn file_constructors(db: &dyn salsa::Database, file: File) -> Owners {
    owners(file.runs(db).iter().flat_map(|&first| run_constructors(db, first)))
}

#[salsa::tracked]
fn run_fields(db: &dyn salsa::Database, first: Item) -> Vec<(Name, Site)> {
    let records = |&item: &Item| {
        let body = item.body(db);
        let dirs = body.specs.iter().filter(|(_, spec)| matches!(spec, Spec::Dir(_)));
        let records = body.pads.iter().filter(|(_, pads)| matches!(pads, Pads::Record(_)));
        let parts = dirs.map(|it| Part::Spec(it.0)).chain(records.map(|it| Part::Pads(it.0)));
        let data = body.data.iter().filter(|(_, data)| matches!(data, Data::Record { .. }));
        let whole = matches!(body.def, Def::Struct { .. }).then_some(Part::Name);
        parts.chain(data.map(|it| Part::Data(it.0))).chain(whole).map(move |part| item.site(part))
    };
    let describes = |item: &&Item| {
        matches!(item.kind(db), ItemKind::Spec | ItemKind::Pads | ItemKind::Data | ItemKind::Layout)
    };
    labels(db, first.run(db).iter().filter(describes).flat_map(records))
}

#[salsa::tracked]
fn run_constructors(db: &dyn salsa::Database, first: Item) -> Vec<(Name, Site)> {
    let variant = |&item: &Item| match item.body(db).def {
        Def::Pads(id) if matches!(item.body(db).pads[id], Pads::Variants(_)) => {
            Some(item.site(Part::Pads(id)))
        }
        Def::Data(id) if matches!(item.body(db).data[id], Data::Variants(_)) => {
            Some(item.site(Part::Data(id)))
        }
        _ => None,
    };
    let declarations = first
        .run(db)
        .iter()
        .filter(|item| matches!(item.kind(db), ItemKind::Pads | ItemKind::Data));
    labels(db, declarations.filter_map(variant))
}

fn labels(db: &Db, sites: impl Iterator<Item = Site>) -> Vec<(Name, Site)> {
    let mut labels = Vec::new();
    for site in sites.filter(|site| resolve(db, site.item).duplicate_of.is_none()) {
        for (binder, _) in declared(db, site) {
            labels.push((site.item.body(db).binders[binder].name.clone(), site));
        }
    }
    labels
}

fn owners<'l>(labels: impl Iterator<Item = &'l (Name, Site)>) -> Owners {
    let mut owners = Owners::default();
    for (name, site) in labels {
        let all = owners.entry(name.clone()).or_default();
        all.extend((all.last() != Some(site)).then_some(*site));
    }
    owners
}

/// What a label means to OCaml where it does not know the type: the nearest declaration of it, and
/// within one block the first.
pub fn nearest_label(db: &Db, spot: Spot, name: &str) -> Found {
    let is_field = !name.starts_with(char::is_uppercase);
    let spelling = if is_field { format!(".{name}") } else { name.into() };
    let own = |file: File| {
        let owners = if is_field { file_fields(db, file) } else { file_constructors(db, file) };
        let names = [Some(name), name.strip_suffix("_md")].into_iter().flatten();
        let declared = names.filter_map(|name| owners.get(name)).flatten().map(|site| site.item);
        let of_host = file.index(db).definitions(Namespace::Helper, &Name::new(&spelling));
        // A module's name is no constructor.
        let is_module = |it: &Item| {
            matches!(file.index(db).place(*it), Some(Place { role: Role::Module(_), .. }))
        };
        declared.chain(of_host.iter().copied().filter(|it| !is_module(it))).collect::<Vec<_>>()
    };
    let found = spot.nearest(db, &spelling, &own);
    let first = found.item().and_then(|last| {
        let (file, index) = (last.file(db), last.file(db).index(db));
        let block = index.structure.block_of(index.position(last)?)?;
        let positions = own(file).into_iter().filter_map(|it| index.position(it));
        Some(index.items[positions.filter(|it| block.contains(it)).min()?])
    });
    Found { provider: first.map(Provider::Item).or(found.provider), ..found }
}

/// The labels of one kind that an item can see.
pub struct Labels<'db> {
    db: &'db Db,
    item: Item,
    kind: LabelKind,
    /// The imported files first.
    files: Vec<&'db Owners>,
}

impl<'db> Labels<'db> {
    pub fn of(db: &'db Db, item: Item, kind: LabelKind) -> Labels<'db> {
        let mut files = Vec::new();
        for file in Scope::of(db, item).imported_files(db, Namespace::Pads).chain([item.file(db)]) {
            files.extend((!files.contains(&file)).then_some(file));
        }
        let owners = |file| match kind {
            LabelKind::Field => file_fields(db, file),
            LabelKind::Constructor => file_constructors(db, file),
        };
        Labels { db, item, kind, files: files.into_iter().map(owners).collect() }
    }

    /// The declared types that have the label `name`. The one that OCaml would pick comes last.
    pub fn declared(&self, name: &str) -> Vec<Con> {
        let mut found = Vec::new();
        for owners in &self.files {
            for (name, side) in [(name.strip_suffix("_md"), Side::Md), (Some(name), Side::Rep)] {
                let sites = name.and_then(|name| owners.get(name)).into_iter().flatten();
                let sites = sites.filter(|it| {
                    side == Side::Rep || matches!(it.part, Part::Spec(_) | Part::Pads(_))
                });
                found.extend(sites.filter_map(|&site| self.owner(Source { site, side })));
            }
        }
        found
    }

    fn owner(&self, source: Source) -> Option<Con> {
        let (db, other) = (self.db, source.site.item);
        let file = self.item.file(db);
        let is_below = self.item.dialect(db).names_follow_order()
            && file.index(db).position(other) > file.index(db).position(self.item);
        let con = if self.kind == LabelKind::Field { Con::Record } else { Con::Variant };
        (!is_below).then(|| con(source))
    }

    pub fn builtin(&self, name: &str) -> Option<Con> {
        self.builtins().find(|(_, label)| *label == name).map(|(con, _)| con)
    }

    fn builtins(&self) -> impl Iterator<Item = (Con, &'static str)> {
        let all =
            prelude::members().filter_map(|(owner, it)| Some((Con::named(owner)?.0, it.name)));
        all.filter(|(con, _)| LabelKind::of(*con) == Some(self.kind))
    }

    /// Every label, without the `_md` forms, in no order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let declared = self.files.iter().flat_map(|owners| owners.keys()).map(Name::as_str);
        self.builtins().map(|(_, name)| -> &str { name }).chain(declared)
    }
}
