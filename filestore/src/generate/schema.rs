//! The types of a module, in no language yet.

mod builder;
mod contents;
mod merge;
mod specs;

use analysis::hir::{Name, Namespace};
use analysis::names::find_definition;
use analysis::text::grouped;
use analysis::{Db, File, Item, types};
use syntax::outline::ItemKind;

use builder::{Builder, MAX_DEFINITIONS};

/// An index into [`Schema::definitions`].
pub type Id = usize;

pub struct Schema {
    pub definitions: Vec<Definition>,
    /// The specs that can be loaded by name.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub naming: Naming,
    pub doc: Option<String>,
    pub is_metadata: bool,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub enum Naming {
    Own(Name, ItemKind),
    /// After the definition that holds it, which comes earlier or has a name of its own.
    Within(Id, Name),
}

#[derive(Clone, Debug)]
pub enum Body {
    Record(Vec<Member>),
    Variants(Vec<Member>),
    /// A string that is one of these, unless it has an error.
    Words(Vec<Name>),
    Alias(Type),
}

/// A field or a constructor.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: Name,
    pub doc: Option<String>,
    pub ty: Type,
}

/// It is never deep: what would be gets a definition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Scalar(Scalar),
    Named(Id),
    Applied(Constructor, Vec<Type>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// A `URL`, or what has an error.
    Unknown,
    Unit,
    /// The metadata below a file or a cursor.
    Nothing,
    Bool,
    /// With its number of bits, as are the next two.
    Signed(u8),
    Unsigned(u8),
    Float(u8),
    /// A string in any encoding.
    Bytes,
    /// A string that was decoded.
    Text,
    Path,
    Char,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constructor {
    Tuple,
    List,
    Option,
    PathMap,
    Map,
    /// Of a rep and its metadata.
    Cursor,
    Md,
}

pub struct Entry {
    pub name: Name,
    pub rep: Id,
    pub md: Id,
    /// Each a scalar, or a list or an option of one.
    pub parameters: Vec<Member>,
}

impl Schema {
    pub fn of(db: &Db, file: File, items: &[Item]) -> Result<Schema, String> {
        let mut builder = Builder::new(db);
        let (mut roots, mut entries) = (Vec::new(), Vec::new());
        for &item in items {
            let Some((rep, md)) = builder.spec(item) else {
                roots.extend(builder.described(item));
                continue;
            };
            roots.extend([rep, md]);
            let name = item.name(db);
            // In a `.ml` file, a later definition or a module may hide it.
            if find_definition(db, file, Namespace::Spec, &name) == Ok(item) {
                match parameters(db, item) {
                    Ok(parameters) => entries.push(Entry { name, rep, md, parameters }),
                    Err(why) => {
                        let doc = &mut builder.drafts[rep].definition.doc;
                        *doc =
                            Some(doc.take().map_or(why.clone(), |own| format!("{own}\n\n{why}")));
                    }
                }
            }
        }
        let drafts = builder.finish().ok_or_else(|| {
            format!(
                "the module would have more than {} types: name one spec",
                grouped(MAX_DEFINITIONS as u64)
            )
        })?;
        let (definitions, new_id) = merge::merge(drafts, &roots);
        entries.iter_mut().for_each(|it| (it.rep, it.md) = (new_id[it.rep], new_id[it.md]));
        Ok(Schema { definitions, entries })
    }

    /// What a type is under its aliases.
    pub fn bare<'s>(&'s self, mut ty: &'s Type) -> &'s Type {
        while let Type::Named(id) = ty
            && let Body::Alias(inner) = &self.definitions[*id].body
        {
            ty = inner;
        }
        ty
    }

    /// The reps, then the metadata.
    pub fn in_order(&self) -> impl Iterator<Item = (Id, &Definition)> {
        let side = |is_metadata| {
            self.definitions.iter().enumerate().filter(move |it| it.1.is_metadata == is_metadata)
        };
        side(false).chain(side(true))
    }
}

/// The error says why the spec gets no functions.
fn parameters(db: &Db, item: Item) -> Result<Vec<Member>, String> {
    let typed = |(name, printed): (Name, String)| match argument(&printed) {
        Some(ty) => Ok(Member { name, doc: None, ty }),
        None => Err(format!(
            "A program cannot give `{name}` a value of type `{printed}`.\nTo load this, define a spec that passes one."
        )),
    };
    types::parameters(db, item).into_iter().map(typed).collect()
}

/// The type of a parameter, from the way it is printed, if a command can give it a value.
fn argument(printed: &str) -> Option<Type> {
    let scalar = |printed: &str| {
        Some(Type::Scalar(match printed {
            "int" | "int or pads_re" => Scalar::Signed(64),
            "float" => Scalar::Float(64),
            "bool" => Scalar::Bool,
            "char" => Scalar::Char,
            "string" | "filepath" => Scalar::Text,
            _ if printed.starts_with('\'') && !printed.contains(' ') => Scalar::Text,
            _ => return None,
        }))
    };
    match printed.rsplit_once(' ') {
        Some((item, "list" | "Set.t")) => Some(scalar(item)?.inside(Constructor::List)),
        Some((item, "option")) => Some(scalar(item)?.inside(Constructor::Option)),
        _ => scalar(printed),
    }
}

impl Body {
    pub fn types(&self) -> Vec<&Type> {
        match self {
            Body::Record(all) | Body::Variants(all) => all.iter().map(|it| &it.ty).collect(),
            Body::Words(_) => Vec::new(),
            Body::Alias(ty) => vec![ty],
        }
    }

    /// The definitions that it names, under only those constructors that `passes` accepts.
    pub fn uses(&self, passes: fn(Constructor) -> bool) -> Vec<Id> {
        let (mut pending, mut found) = (self.types(), Vec::new());
        while let Some(ty) = pending.pop() {
            match ty {
                Type::Named(id) => found.push(*id),
                Type::Applied(constructor, parts) if passes(*constructor) => pending.extend(parts),
                _ => {}
            }
        }
        found
    }
}

impl Type {
    pub fn inside(self, constructor: Constructor) -> Type {
        Type::Applied(constructor, vec![self])
    }

    /// How many names it takes to write.
    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Type::size).sum::<usize>()
    }

    pub fn parts(&self) -> &[Type] {
        if let Type::Applied(_, parts) = self { parts } else { &[] }
    }
}
