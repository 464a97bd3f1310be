//! Names in a `.ml` file. As in OCaml, the nearest definition or `open` above wins, and a module
//! keeps its names to itself.

use rustc_hash::FxHashSet;
use syntax::outline::{ItemKind, Module, Role};
use syntax::{Region, with_stack};

use crate::db::Index;
use crate::hir::{Def, Name, Namespace};
use crate::{Db, File, Item, generated, library};

/// What gives a name its meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Provider {
    Item(Item),
    /// The path of an opened library.
    Library(Name),
    /// The code that the first forest block generates before its specs.
    Preamble,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Found {
    pub provider: Option<Provider>,
    /// Nothing nearer could define the name unseen.
    pub is_certain: bool,
}

impl Found {
    pub fn item(&self) -> Option<Item> {
        if let Some(Provider::Item(item)) = self.provider { Some(item) } else { None }
    }

    pub fn is_unbound(&self) -> bool {
        self.is_certain && self.provider.is_none()
    }
}

/// A place in a `.ml` file, before the item at `position`.
#[derive(Clone, Copy)]
pub struct Spot {
    pub file: File,
    pub position: usize,
    /// The item at `position` sees itself.
    is_recursive: bool,
}

impl Spot {
    /// Inside `item`.
    pub fn of(db: &Db, item: Item) -> Spot {
        let file = item.file(db);
        let is_recursive = item.header(db).region != Region::Host
            || matches!(item.body(db).def, Def::Helpers { recursive: true, .. });
        Spot { file, position: file.index(db).position(item).unwrap_or(usize::MAX), is_recursive }
    }

    /// Inside the last item of `item`'s block, where all the block's types are known.
    pub fn of_block(db: &Db, item: Item) -> Spot {
        let spot = Spot::of(db, item);
        let block = spot.file.index(db).structure.block_of(spot.position);
        Spot { position: block.map_or(spot.position, |block| block.end - 1), ..spot }
    }

    pub fn end_of(file: File) -> Spot {
        Spot { file, position: usize::MAX, is_recursive: false }
    }

    /// In host code that is no item, between the items before `position` and the others.
    pub fn before(file: File, position: usize) -> Spot {
        Spot { file, position, is_recursive: false }
    }

    /// At the end of the module that `path` means here. `sibling` finds a module's own file.
    pub fn in_module(
        self,
        db: &Db,
        path: &[&str],
        sibling: impl Fn(&str) -> Option<File>,
    ) -> Option<Spot> {
        let Some((root, inner)) = path.split_first() else { return Some(self) };
        let own = self.value(db, root).item();
        let file = own.map_or(self.file, |it| it.file(db));
        let outside = Module::Outside(Name::new(root));
        let (file, outer) = match own.and_then(|it| file.index(db).place(it)).map(|it| &it.role) {
            Some(Role::Module(Module::Own(own))) => (file, *own),
            role => {
                let module = if let Some(Role::Module(module)) = role { module } else { &outside };
                let Module::Outside(path) = module else { return None };
                let mut path = path.split('.');
                let file = sibling(path.next()?)?;
                (file, submodule(db, file, 0, path)?)
            }
        };
        match submodule(db, file, outer, inner.iter().copied())? {
            0 => Some(Spot::end_of(file)),
            module => {
                let position = file.index(db).structure.modules[module].clone().last()?;
                Some(Spot { file, position, is_recursive: true })
            }
        }
    }

    /// The nearest meaning of `spelling`, which is written as in [`library`]. `own` gives the items
    /// of a file that define it.
    pub fn nearest(self, db: &Db, spelling: &str, own: &dyn Fn(File) -> Vec<Item>) -> Found {
        let mut search = Search { db, spelling, own, seen: FxHashSet::default(), is_certain: true };
        let provider = search.among(self.file, &|position| self.sees(db, position), Some(self));
        let in_stdlib = || library::has("Stdlib", spelling) == Some(true);
        let provider = provider.or_else(|| in_stdlib().then(|| Provider::Library("Stdlib".into())));
        Found { provider, is_certain: search.is_certain }
    }

    /// Whether the item at `position` is above this place, and not in a module that has ended.
    pub fn sees(self, db: &Db, position: usize) -> bool {
        (position < self.position || position == self.position && self.is_recursive)
            && self.file.index(db).structure.shares_module(position, self.position)
    }

    /// The nearest spec or PADS type of this name.
    pub fn definition(self, db: &Db, namespace: Namespace, name: &Name) -> Found {
        self.nearest(db, "", &|file| file.index(db).definitions(namespace, name).to_vec())
    }

    /// A value, module, constructor or (with a leading dot) field of the host, or a generated value.
    pub fn value(self, db: &Db, name: &str) -> Found {
        self.nearest(db, name, &|file| {
            let index = file.index(db);
            let values = |kind| generated::values(kind).iter().map(|it| it.suffix);
            let mut items = index.definitions(Namespace::Helper, &Name::new(name)).to_vec();
            items.extend(generators(index, name, values));
            items
        })
    }

    /// A type of the host, or a generated one.
    pub fn type_name(self, db: &Db, name: &str) -> Found {
        self.nearest(db, &format!("'{name}"), &|file| type_definitions(file.index(db), name))
    }

    /// Whether the host has itself written the function that loads a spec or parses a PADS type.
    pub fn is_handwritten(self, db: &Db, namespace: Namespace, name: &str) -> bool {
        let suffixes: &[&str] = match namespace {
            Namespace::Spec => &["_load"],
            Namespace::Pads => &["_parse", "_parse_state"],
            _ => &[],
        };
        let mut found =
            suffixes.iter().filter_map(|it| self.value(db, &format!("{name}{it}")).item());
        found.any(|item| item.header(db).region == Region::Host)
    }
}

/// The items of a file that define the type `name`.
pub fn type_definitions(index: &Index, name: &str) -> Vec<Item> {
    let mut items = index.host_types(name).to_vec();
    items.extend(generators(index, name, |kind| generated::type_suffixes(kind).iter().copied()));
    items
}

/// The specs and PADS types whose name and one of whose `suffixes` make `name`.
fn generators<I: Iterator<Item = &'static str>>(
    index: &Index,
    name: &str,
    suffixes: impl Fn(ItemKind) -> I,
) -> Vec<Item> {
    let mut items = Vec::new();
    for (kind, namespace) in [(ItemKind::Spec, Namespace::Spec), (ItemKind::Pads, Namespace::Pads)]
    {
        for stem in suffixes(kind).filter_map(|suffix| name.strip_suffix(suffix)) {
            items.extend(index.definitions(namespace, &Name::new(stem)));
        }
    }
    items
}

struct Search<'a> {
    db: &'a Db,
    /// Empty for a spec or PADS type.
    spelling: &'a str,
    own: &'a dyn Fn(File) -> Vec<Item>,
    seen: FxHashSet<(File, usize)>,
    is_certain: bool,
}

impl Search<'_> {
    /// Looks through the items of `file` that `counts`. With no `spot` this is for a user of their
    /// module, to whom an `open` gives nothing.
    fn among(
        &mut self,
        file: File,
        counts: &dyn Fn(usize) -> bool,
        spot: Option<Spot>,
    ) -> Option<Provider> {
        let index = file.index(self.db);
        let placed = |item| Some((index.position(item).filter(|&at| counts(at))?, item));
        let own = (self.own)(file).into_iter().filter_map(placed).max_by_key(|it| it.0);
        let since = own.map(|(position, _)| position);
        let preamble = index.structure.forest_block_from(0).map(|items| items.start);
        let mut preamble = preamble.filter(|&at| counts(at) && Some(at) > since);
        let opens = index.imports.iter().rev().filter_map(|it| Some((placed(it.item)?.0, it)));
        for (position, import) in opens.take_while(|&(at, _)| Some(at) > since) {
            if preamble.take_if(|at| *at > position).is_some()
                && let Some(provider) = self.in_preamble(spot.is_some())
            {
                return Some(provider);
            }
            let module = match &index.structure.places[position].role {
                Role::Include(module) => module,
                Role::Open(module) if spot.is_some() => module,
                _ => continue,
            };
            let sibling = import.target(self.db).filter(|&sibling| sibling != file);
            if let Some(provider) = with_stack(|| self.in_module(file, module, sibling)) {
                return Some(provider);
            }
        }
        let found = preamble.and_then(|_| self.in_preamble(spot.is_some()));
        let found = found.or(own.map(|(_, item)| Provider::Item(item)));
        if found.is_none() && !self.spelling.is_empty() {
            self.is_certain &= !index.structure.preprocessed.iter().any(|&at| counts(at));
        }
        found
    }

    fn in_preamble(&self, with_opens: bool) -> Option<Provider> {
        if generated::PREAMBLE.contains(&self.spelling) {
            return Some(Provider::Preamble);
        }
        let has_it =
            |module: &&str| with_opens && library::has(module, self.spelling) == Some(true);
        generated::OPENED.into_iter().find(has_it).map(|module| Provider::Library(module.into()))
    }

    fn in_module(
        &mut self,
        file: File,
        module: &Module,
        sibling: Option<File>,
    ) -> Option<Provider> {
        match (module, sibling) {
            (Module::Own(own), _) => return self.exports(file, *own),
            (Module::Outside(path), Some(sibling)) => {
                let inner = path.split('.').skip(1);
                if let Some(own) = submodule(self.db, sibling, 0, inner) {
                    return self.exports(sibling, own);
                }
            }
            (Module::Outside(path), None) => match library::has(path, self.spelling) {
                Some(has) => return has.then(|| Provider::Library(path.clone())),
                None if self.spelling.is_empty() && library::is_well_known(path) => return None,
                None => {}
            },
            (Module::Opaque, _) => {}
        }
        self.is_certain = false;
        None
    }

    fn exports(&mut self, file: File, module: usize) -> Option<Provider> {
        self.seen.insert((file, module)).then_some(())?;
        let places = &file.index(self.db).structure.places;
        self.among(file, &|position| places[position].module == module, None)
    }
}

/// The `struct` of `file` at the end of `path`, from the module `start`.
fn submodule<'p>(
    db: &Db,
    file: File,
    start: usize,
    mut path: impl Iterator<Item = &'p str>,
) -> Option<usize> {
    let index = file.index(db);
    path.try_fold(start, |outer, name| {
        let items = index.definitions(Namespace::Helper, &Name::new(name)).iter();
        let mut places = items.filter_map(|&item| index.place(item));
        match places.rfind(|place| place.module == outer)?.role {
            Role::Module(Module::Own(inner)) => Some(inner),
            _ => None,
        }
    })
}
