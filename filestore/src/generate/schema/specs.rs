//! The rep and md types of delay trees.

use analysis::hir::{Name, Part, Site, Spec};
use analysis::tree::{Field, Shape, Tree};
use analysis::{Item, layout, skinned};
use syntax::with_stack;

use super::builder::{Builder, Hint};
use super::{Body, Constructor, Id, Member, Naming, Scalar, Type};

impl Builder<'_> {
    /// The rep and md of a spec under its own name. `None` if `item` is no spec.
    pub fn spec(&mut self, item: Item) -> Option<(Id, Id)> {
        let tree = &skinned::definition(self.db, item)?.tree;
        let types = self.named(item, tree, self.own_name(item))?;
        // A use may have come first.
        self.drafts[types.0].definition.naming = self.own_name(item);
        Some(types)
    }

    /// For a name as it stands here, where a skin may have changed it.
    fn named(&mut self, def: Item, tree: &Tree, naming: Naming) -> Option<(Id, Id)> {
        let body = tree.shape.wrapped()?;
        let free = tree.free.iter().filter_map(|&it| Some(self.enclosing(it)?.0)).collect();
        let key = (def, body.pattern, free);
        if let Some(&known) = self.uses.get(&key) {
            return Some(known);
        }
        let types = self.reserve_both(def.site(Part::Name), naming);
        self.uses.insert(key, types);
        self.used.push(def);
        self.open.push((def, types));
        match directory_under(body) {
            Some((tree, fields)) => self.directory(types, tree, fields),
            None => {
                let (rep, md) = self.child(body, &Hint::item(types.0));
                self.fill(types.0, Body::Alias(rep));
                self.fill(types.1, Body::Alias(md));
            }
        }
        self.open.pop();
        Some(types)
    }

    fn enclosing(&self, def: Item) -> Option<(Id, Id)> {
        self.open.iter().rfind(|it| it.0 == def).map(|it| it.1)
    }

    fn reserve_both(&mut self, site: Site, naming: Naming) -> (Id, Id) {
        let rep = self.reserve(site, naming, false);
        (rep, self.reserve(site, Naming::Within(rep, Name::new_static("md")), true))
    }

    fn directory(&mut self, (rep, md): (Id, Id), tree: &Tree, fields: &[Field]) {
        let naming = Naming::Within(md, Name::new_static("fields"));
        let below = self.reserve(self.drafts[md].site, naming, true);
        let (mut reps, mut mds) = (Vec::new(), Vec::new());
        for Field { name, binder, tree: child } in fields {
            let (ty, md) = self.child(child, &Hint(rep, name.clone()));
            let doc = self.doc(tree.origin.item.site(Part::Binder(*binder)));
            reps.push(Member { name: name.clone(), doc, ty });
            mds.push(Member { name: format!("{name}_md").into(), doc: None, ty: md });
        }
        self.fill(rep, Body::Record(reps));
        self.fill(below, Body::Record(mds));
        self.fill(md, Body::Alias(Type::Named(below).inside(Constructor::Md)));
    }

    fn child(&mut self, tree: &Tree, hint: &Hint) -> (Type, Type) {
        let known = (!self.is_full()).then(|| with_stack(|| self.undelayed(tree, hint))).flatten();
        let (rep, md) = known.unwrap_or_else(|| leaf(Type::Scalar(Scalar::Unknown)));
        let site = tree.origin.site();
        let (rep, md) = (self.small(rep, site, hint, false), self.small(md, site, hint, true));
        match tree.is_delayed() {
            true => leaf(Type::Applied(Constructor::Cursor, vec![rep, md])),
            false => (rep, md),
        }
    }

    fn undelayed(&mut self, tree: &Tree, hint: &Hint) -> Option<(Type, Type)> {
        let named = |(rep, md)| (Type::Named(rep), Type::Named(md));
        let mut around = |constructor, inner| {
            let (rep, md) = self.child(inner, hint);
            (rep.inside(constructor), md.inside(constructor).inside(Constructor::Md))
        };
        Some(match &tree.shape {
            Shape::Error | Shape::Url(_) => return None,
            Shape::File => leaf(Type::Scalar(Scalar::Bytes)),
            Shape::Text => leaf(Type::Scalar(Scalar::Text)),
            Shape::Link => leaf(Type::Scalar(Scalar::Path)),
            Shape::Any | Shape::Absent => leaf(Type::Scalar(Scalar::Unit)),
            Shape::Option(inner) => around(Constructor::Option, inner),
            Shape::List { keyed: false, item } => around(Constructor::List, item),
            Shape::List { keyed: true, item } => around(Constructor::PathMap, item),
            Shape::Pads(it) => leaf(Type::Named(self.described(it.item?)?)),
            Shape::Binary(it) => leaf(self.layout(layout::resolve(self.db, it).as_ref())),
            Shape::Formatted { format, .. } => {
                let Spec::Formatted(formatted) = tree.origin.get(self.db) else { return None };
                let data = self.data(tree.origin.item, formatted.data, hint);
                leaf(if format.is_list() { data.inside(Constructor::List) } else { data })
            }
            Shape::Dir(fields) => {
                let types = self.reserve_both(tree.origin.site(), hint.naming());
                self.directory(types, tree, fields);
                named(types)
            }
            Shape::Path(inner) | Shape::Where(inner) | Shape::Wrapped(_, inner) => {
                self.child(inner, hint)
            }
            Shape::Rec { def, .. } => named(self.enclosing(*def)?),
            Shape::Named { def, .. } => named(self.named(*def, tree, hint.naming())?),
        })
    }
}

fn leaf(rep: Type) -> (Type, Type) {
    (rep, Type::Scalar(Scalar::Nothing).inside(Constructor::Md))
}

/// The directory that a definition is, under wrappers that leave its type alone.
fn directory_under(body: &Tree) -> Option<(&Tree, &[Field])> {
    let is_plain =
        |it: &Tree| matches!(it.shape, Shape::Path(_) | Shape::Where(_) | Shape::Wrapped(..));
    let core = body.chain().find(|it| it.is_delayed() || !is_plain(it))?;
    match &core.shape {
        Shape::Dir(fields) if !core.is_delayed() => Some((core, fields)),
        _ => None,
    }
}
