//! What top-level names mean.

mod hosted;
mod ordered;

pub use hosted::{copied_name, recorded};
pub use ordered::{Found, Provider, Spot, type_definitions};
use rustc_hash::FxHashSet;
use syntax::outline::{ItemKind, Module, Role};

use crate::hir::{Def, Format, Name, Namespace, Ref, RefId, Test};
use crate::text::closest;
use crate::{Db, File, Item, library};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Item(Item),
    /// Several imports offer it.
    Ambiguous(Box<[Item]>),
    /// Not defined in the sources. A helper may still be the prelude's, and a layout a primitive.
    Unknown,
}

impl Target {
    pub fn item(&self) -> Option<Item> {
        match self {
            Target::Item(item) => Some(*item),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Resolution {
    /// By [`RefId`].
    targets: Box<[Target]>,
    /// The definitions of its own kind that the item uses, each with whether the use is guarded.
    pub uses: Box<[(Item, bool)]>,
    /// An earlier definition of the same name.
    pub duplicate_of: Option<Item>,
}

impl std::ops::Index<RefId> for Resolution {
    type Output = Target;

    fn index(&self, id: RefId) -> &Target {
        &self.targets[u32::from(id.into_raw()) as usize]
    }
}

/// Runs again when a name comes or goes in the file; what reads it, only if a meaning changed.
#[salsa::tracked]
pub fn resolve(db: &dyn salsa::Database, item: Item) -> Resolution {
    let header = item.header(db);
    let Some(own) = Namespace::of(header.kind) else { return Resolution::default() };
    let body = item.body(db);
    let scope = Scope::of(db, item);
    // `typeof n` reads the shape of `n` without skins, so it builds nothing on `n`.
    let tested: FxHashSet<RefId> = (body.tests.values())
        .filter_map(|test| if let Test::Typeof(id) = test { Some(*id) } else { None })
        .collect();
    let is_ordered = item.dialect(db).names_follow_order();
    let copied = copied_name(body);
    let target = |(id, it): (RefId, &Ref)| {
        let is_for_skin = is_ordered && (tested.contains(&id) || copied == Some(id));
        let known = is_for_skin.then(|| recorded(db, Spot::of(db, item), it.namespace, &it.name));
        known.flatten().map_or_else(|| scope.lookup(db, it.namespace, &it.name), Target::Item)
    };
    let targets: Box<[Target]> = body.refs.iter().map(target).collect();
    let uses = body.refs.iter().zip(&targets);
    let uses = uses.filter(|((id, it), _)| it.namespace == own && !tested.contains(id));
    let uses = uses.filter_map(|((_, it), target)| Some((target.item()?, it.guarded))).collect();
    // In OCaml only a type cannot be defined again, and only in its own module.
    let index = header.file.index(db);
    let may_repeat = is_ordered && !matches!(own, Namespace::Spec | Namespace::Pads);
    let module = |item| index.place(item).map(|place| place.module);
    let all = header.names.first().filter(|_| !may_repeat).map(|name| index.definitions(own, name));
    let first = all.and_then(|all| all.iter().copied().find(|&it| module(it) == module(item)));
    let duplicate_of = first.filter(|&first| first != item);
    Resolution { targets, uses, duplicate_of }
}

impl Item {
    /// The definition that a reference in this item means.
    pub fn target(self, db: &Db, id: RefId) -> Option<Item> {
        resolve(db, self)[id].item()
    }

    /// The built-in word that a reference means, if no definition hides it: a [`BUILTIN_SPECS`]
    /// in a spec, and one of those or a format in a skin's type.
    pub fn builtin(self, db: &Db, id: RefId) -> Option<&'static str> {
        let body = self.body(db);
        let name = &body.refs[id].name;
        let spec = BUILTIN_SPECS.into_iter().find(|word| word == name);
        let word = match body.refs[id].namespace {
            Namespace::Spec => {
                spec.filter(|_| !body.tests.values().any(|it| *it == Test::Typeof(id)))
            }
            Namespace::Pads => spec
                .or(Format::named(name).map(Format::word))
                .filter(|_| body.tests.values().any(|it| *it == Test::Pads(id))),
            _ => None,
        };
        word.filter(|_| {
            self.dialect(db).has_extensions() && resolve(db, self)[id] == Target::Unknown
        })
    }
}

/// The specs that need no definition, and that any definition hides.
pub const BUILTIN_SPECS: [&str; 3] = ["text", "any", "absent"];

/// How many names a suggestion is chosen from, so that many errors in a huge file stay cheap.
const MAX_CANDIDATES: usize = 2_000;

/// The top-level names that can be seen from a place.
#[derive(Clone, Copy)]
pub struct Scope {
    pub file: File,
    /// `None` for the end of the file.
    item: Option<Item>,
}

impl Scope {
    pub fn of(db: &Db, item: Item) -> Scope {
        Scope { file: item.file(db), item: Some(item) }
    }

    pub fn of_file(file: File) -> Scope {
        Scope { file, item: None }
    }

    pub fn lookup(self, db: &Db, namespace: Namespace, name: &Name) -> Target {
        let index = self.file.index(db);
        let mut own = index.definitions(namespace, name).iter().copied();
        if self.file.dialect(db).names_follow_order() {
            let found = hosted::lookup(db, self.file, self.item, namespace, name);
            return found.map_or(Target::Unknown, Target::Item);
        }
        if let Some(item) = own.find(|&item| self.sees(db, item)) {
            return Target::Item(item);
        }
        let mut offers = Vec::new();
        for file in self.imported_files(db, namespace) {
            let offer = file.index(db).definitions(namespace, name).first();
            offers.extend(offer.filter(|offer| !offers.contains(*offer)));
        }
        match offers[..] {
            [] => Target::Unknown,
            [only] => Target::Item(only),
            _ => Target::Ambiguous(offers.into()),
        }
    }

    /// Every name of `namespace` that [`Self::lookup`] finds, own ones first.
    pub fn visible(self, db: &Db, namespace: Namespace) -> Vec<(Name, Item)> {
        let files = std::iter::once(self.file).chain(self.imported_files(db, namespace));
        let own = self.file.items(db).len();
        let mut seen = FxHashSet::with_capacity_and_hasher(own, Default::default());
        let mut visible = Vec::with_capacity(own);
        let is_plain =
            !self.file.dialect(db).names_follow_order() && namespace != Namespace::Layout;
        for &item in files.flat_map(|file| file.items(db)) {
            let header = item.header(db);
            let names =
                header.names.iter().filter(|_| Namespace::of(header.kind) == Some(namespace));
            for name in names.filter(|name| seen.insert(*name)) {
                // The file's first definition of a name needs no search.
                let is_meant = is_plain && header.file == self.file && Some(item) != self.item;
                match if is_meant { Target::Item(item) } else { self.lookup(db, namespace, name) } {
                    Target::Item(item) => visible.push((name.clone(), item)),
                    Target::Ambiguous(_) => visible.push((name.clone(), item)),
                    Target::Unknown => {}
                }
            }
        }
        visible
    }

    /// The defined name that `name` is most likely a slip for.
    pub fn similar(self, db: &Db, namespace: Namespace, name: &str) -> Option<Name> {
        let files = std::iter::once(self.file).chain(self.imported_files(db, namespace));
        let own = self.item.map(|item| item.name(db));
        let names = files.flat_map(|file| file.index(db).names(namespace));
        closest(name, names.filter(|it| Some(*it) != own.as_ref()).take(MAX_CANDIDATES)).cloned()
    }

    /// The other files whose definitions in `namespace` are visible.
    pub fn imported_files(self, db: &Db, namespace: Namespace) -> impl Iterator<Item = File> {
        // OCaml Forest compiles skins away, so a module has none to offer.
        let is_offered = namespace != Namespace::Skin || self.file.dialect(db).skins_cross_files();
        let imports = self.file.index(db).imports.iter().filter(move |_| is_offered);
        imports.filter_map(|import| import.target(db)).filter(move |&file| file != self.file)
    }

    /// Whether a definition in the same file can be seen.
    fn sees(self, db: &Db, definition: Item) -> bool {
        let Some(item) = self.item else { return true };
        let is_layout = definition.kind(db) == ItemKind::Layout;
        if definition != item {
            let index = self.file.index(db);
            return !is_layout || index.position(definition) < index.position(item);
        }
        match item.body(db).def {
            Def::Helpers { recursive, .. } => recursive,
            _ => !is_layout,
        }
    }
}

/// The first `import` that cannot be read, or `open` of a module that is neither in the folder nor
/// a well-known library. Any unknown name may be defined there.
pub fn unseen_import(db: &Db, file: File) -> Option<Item> {
    let index = file.index(db);
    let is_known = |item: Item| match index.place(item).map(|place| &place.role) {
        Some(Role::Open(module) | Role::Include(module)) => match module {
            Module::Own(_) => true,
            Module::Outside(path) => library::is_well_known(path),
            Module::Opaque => false,
        },
        _ => false,
    };
    let unseen = index.imports.iter().find(|it| it.target(db).is_none() && !is_known(it.item));
    unseen.map(|import| import.item)
}

/// Finds a definition by the name that a user typed, or says why there is none.
pub fn find_definition(
    db: &Db,
    file: File,
    namespace: Namespace,
    name: &str,
) -> Result<Item, String> {
    let (scope, noun, file_name) = (Scope::of_file(file), namespace.noun(), file.name(db));
    match scope.lookup(db, namespace, &Name::new(name)) {
        Target::Item(item) => Ok(item),
        Target::Ambiguous(_) => {
            Err(format!("several imports of {file_name} define the {noun} `{name}`"))
        }
        Target::Unknown => {
            let known = scope.visible(db, namespace);
            let hint = match scope.similar(db, namespace, name) {
                Some(near) => format!("did you mean `{near}`?"),
                None if known.is_empty() => format!("it has no {noun}s"),
                None => {
                    format!("it has {}", crate::text::list(known.iter().map(|it| &it.0), "and"))
                }
            };
            Err(format!("{file_name} has no {noun} named `{name}`; {hint}"))
        }
    }
}
