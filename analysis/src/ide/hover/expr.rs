//! Hover inside `$…$`, and for helpers.

use super::{MAX_NODES, Sections};
use crate::hir::{BinderId, BinderKind, Def, Expr, ExprId, Facet, Part, Pat, RefId, Site};
use crate::names::{Target, resolve};
use crate::text::Rendered;
use crate::types::{Type, Types};
use crate::{Db, Item, prelude};

pub(super) fn helper(db: &Db, item: Item, out: &mut Sections) -> Option<()> {
    let body = item.body(db);
    let Def::Helpers { bindings, .. } = &body.def else { return None };
    let Pat::Bind(binder) = body.pats[bindings.first()?.pattern] else { return None };
    typed(&item.name(db), Types::of(db, item).binder(binder, Facet::Value), out);
    out.documentation(db, item.site(Part::Name));
    Some(())
}

/// A use of a helper, or of a name of the prelude.
pub(super) fn global(db: &Db, item: Item, id: RefId, out: &mut Sections) -> Option<()> {
    let (body, types) = (item.body(db), Types::of(db, item));
    let name = &body.refs[id].name;
    let (expr, _) = body.exprs.iter().find(|(_, expr)| **expr == Expr::Global(id))?;
    let here = types.part(Part::Expr(expr));
    let Target::Item(helper) = resolve(db, item)[id] else { return builtin(name, here, out) };
    let general = types.helper(helper, name);
    typed(name, general, out);
    instance(general.map(Type::line).as_deref(), here, out);
    out.documentation(db, helper.site(Part::Name));
    Some(())
}

fn builtin(name: &str, here: Option<Type>, out: &mut Sections) -> Option<()> {
    // With no type here, the name is ambiguous, or the host has given it another meaning.
    let entry = prelude::lookup(name).filter(|_| here.is_some())?;
    line(format!("{} : {}", spelling(name), entry.signature), out);
    instance(Some(entry.signature), here, out);
    out.text(entry.documentation);
    Some(())
}

/// What a polymorphic name's type comes to at this use.
fn instance(general: Option<&str>, here: Option<Type>, out: &mut Sections) {
    if let Some((general, here)) = general.zip(here.map(Type::line))
        && general.contains('\'')
        && general != here
    {
        out.text(format!("Here: `{here}`."));
    }
}

pub(super) fn expr(db: &Db, item: Item, id: ExprId, out: &mut Sections) -> Option<()> {
    let types = Types::of(db, item);
    let here = types.part(Part::Expr(id));
    match &item.body(db).exprs[id] {
        Expr::Local(binder, facet) => local(db, item, *binder, *facet, here, out),
        Expr::Qualified(name) => builtin(name, here, out)?,
        Expr::And(..) => builtin("&&", here, out)?,
        Expr::Or(..) => builtin("||", here, out)?,
        _ => out.code("ocaml", here?.render("", MAX_NODES)),
    }
    Some(())
}

pub(super) fn pattern(db: &Db, site: Site, out: &mut Sections) -> Option<()> {
    let types = Types::of(db, site.item);
    let (body, ty) = (site.item.body(db), types.part(site.part));
    match site.part {
        Part::Pat(id) if let Pat::Bind(binder) = body.pats[id] => {
            typed(&body.binders[binder].name, ty, out)
        }
        _ => out.code("ocaml", ty?.render("", MAX_NODES)),
    }
    Some(())
}

pub(super) fn binder(db: &Db, item: Item, id: BinderId, out: &mut Sections) -> Option<()> {
    local(db, item, id, Facet::Value, Types::of(db, item).binder(id, Facet::Value), out);
    Some(())
}

fn local(db: &Db, item: Item, id: BinderId, facet: Facet, ty: Option<Type>, out: &mut Sections) {
    let binder = &item.body(db).binders[id];
    typed(&format!("{}{}", binder.name, facet.suffix()), ty, out);
    let subject = match binder.kind {
        BinderKind::This(_) => "what this `where` checks".into(),
        BinderKind::PadsValue(_) => "what this predicate checks".into(),
        BinderKind::Generator if facet == Facet::Attributes => {
            format!("the entry that `{}` names", binder.name)
        }
        BinderKind::Field(_) | BinderKind::PadsField(_) => {
            out.documentation(db, item.site(Part::Binder(id)));
            format!("the field `{}`", binder.name)
        }
        _ => return,
    };
    out.text(match facet {
        Facet::Value => format!("The value of {subject}."),
        Facet::Metadata => format!("The metadata of {subject}."),
        Facet::Attributes => format!("The attributes of {subject}."),
    });
}

/// A field or constructor, in an expression or a pattern.
pub(super) fn label(db: &Db, site: Site, out: &mut Sections) -> Option<()> {
    let member = Types::of(db, site.item).member(site.part)?;
    line(format!("{} : {}", member.name, member.ty), out);
    member.documentation.into_iter().for_each(|text| out.text(text));
    member.site.into_iter().for_each(|site| out.documentation(db, site));
    if !member.is_constructor {
        out.text(format!("A field of `{}`.", member.owner));
    }
    Some(())
}

fn typed(name: &str, ty: Option<Type>, out: &mut Sections) {
    let lead = format!("{} : ", spelling(name));
    match ty {
        Some(ty) => out.code("ocaml", ty.render(&lead, MAX_NODES)),
        None => {
            line(lead + "_", out);
            out.text("Its type is not known.");
        }
    }
}

fn line(text: String, out: &mut Sections) {
    out.code("ocaml", Rendered { text, is_cut: false });
}

/// An operator in parentheses, with the spaces that keep `( * )` from opening a comment.
fn spelling(name: &str) -> String {
    let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
    if is_word { name.into() } else { format!("( {name} )") }
}
