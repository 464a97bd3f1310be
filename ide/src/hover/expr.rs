//! Hover inside `$…$`, and for helpers.

use analysis::hir::{BinderId, BinderKind, Def, Expr, ExprId, Facet, Part, Pat, RefId, Site};
use analysis::names::{Target, resolve};
use analysis::text::Rendered;
use analysis::types::{Type, Types};
use analysis::{Db, Item, prelude};

use super::{MAX_NODES, Sections};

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
        BinderKind::PadsValue(_) | BinderKind::DataValue(_) => "what this predicate checks".into(),
        BinderKind::Generator if facet == Facet::Attributes => {
            format!("the entry that `{}` names", binder.name)
        }
        BinderKind::Let(_) => return out.documentation(db, item.site(Part::Binder(id))),
        BinderKind::Parameter => return out.text(format!("A parameter of `{}`.", item.name(db))),
        BinderKind::Field(_)
        | BinderKind::PadsField(_)
        | BinderKind::DataField(_)
        | BinderKind::StructField => {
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

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::hover::tests::{check, check_each};

    const SOURCE: &str = r#"
(* The names in some rows. *)
let names all = $List.map (fun r -> r.name) all$
let twice x = $[x; x]$
ptype row = {
  (* Who it is. *)
  name : Pstring(",") }
ptype rows = row Plist("\n", EOF)
d = dir {
  (* The table. *)
  index is pads rows where $this_att.size * 2 > 0 && true$;
  all is [f :: file | f <- $names index @ twice "a"$, $get_kind f_att = AsciiK$];
  one is $match index with { name = n } :: _ -> n | _ -> List.hd all_md.error_msg$ :: file
}
"#;

    #[test]
    fn helpers_and_the_prelude() {
        check_each(
            SOURCE,
            &["names all", "names index", "twice \"", "List.map", "* 2", "&&"],
            expect![[r#"
                  let names all = $List.map (fun r -> r.name) all$
                      ^^^^^
                names : row_rep list -> string list
                ---
                The names in some rows.

                    all is [f :: file | f <- $names index @ twice "a"$, $get_kind f_att = AsciiK$];
                                              ^^^^^
                names : row_rep list -> string list
                ---
                The names in some rows.

                    all is [f :: file | f <- $names index @ twice "a"$, $get_kind f_att = AsciiK$];
                                                            ^^^^^
                twice : 'a -> 'a list
                ---
                Here: `string -> string list`.

                  let names all = $List.map (fun r -> r.name) all$
                                   ^^^^^^^^
                List.map : ('a -> 'b) -> 'a list -> 'b list
                ---
                Here: `(row_rep -> string) -> row_rep list -> string list`.
                ---
                A list with each element changed.

                    index is pads rows where $this_att.size * 2 > 0 && true$;
                                                            ^
                ( * ) : int -> int -> int
                ---
                The product of two integers.

                    index is pads rows where $this_att.size * 2 > 0 && true$;
                                              ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
                ( && ) : bool -> bool -> bool
                ---
                Whether both hold.
            "#]],
        );
    }

    #[test]
    fn variables() {
        let places = ["all =", "r ->", "index @", "this_att", "f <-", "f_att", "all_md", "n }"];
        check_each(
            SOURCE,
            &places,
            expect![[r#"
              let names all = $List.map (fun r -> r.name) all$
                        ^^^
            all : row_rep list

              let names all = $List.map (fun r -> r.name) all$
                                             ^
            r : row_rep
            type row_rep = { name : string }

                all is [f :: file | f <- $names index @ twice "a"$, $get_kind f_att = AsciiK$];
                                                ^^^^^
            index : rows_rep
            type rows_rep = row_rep list
            ---
            The table.
            ---
            The value of the field `index`.

                index is pads rows where $this_att.size * 2 > 0 && true$;
                                          ^^^^^^^^
            this_att : file_info
            ---
            The attributes of what this `where` checks.

                all is [f :: file | f <- $names index @ twice "a"$, $get_kind f_att = AsciiK$];
                                    ^
            f : string

                all is [f :: file | f <- $names index @ twice "a"$, $get_kind f_att = AsciiK$];
                                                                              ^^^^^
            f_att : file_info
            ---
            The attributes of the entry that `f` names.

                one is $match index with { name = n } :: _ -> n | _ -> List.hd all_md.error_msg$ :: file
                                                                               ^^^^^^
            all_md : unit md list md
            ---
            The metadata of the field `all`.

                one is $match index with { name = n } :: _ -> n | _ -> List.hd all_md.error_msg$ :: file
                                                  ^
            n : string
        "#]],
        );
    }

    #[test]
    fn fields_and_constructors() {
        check_each(
            SOURCE,
            &["name) all", "name = n", "size", "AsciiK", "match"],
            expect![[r#"
              let names all = $List.map (fun r -> r.name) all$
                                                    ^^^^
            name : string
            ---
            Who it is.
            ---
            A field of `row_rep`.

                one is $match index with { name = n } :: _ -> n | _ -> List.hd all_md.error_msg$ :: file
                                           ^^^^
            name : string
            ---
            Who it is.
            ---
            A field of `row_rep`.

                index is pads rows where $this_att.size * 2 > 0 && true$;
                                                   ^^^^
            size : int
            ---
            Its size in bytes.
            ---
            A field of `file_info`.

                all is [f :: file | f <- $names index @ twice "a"$, $get_kind f_att = AsciiK$];
                                                                                      ^^^^^^
            AsciiK : kind
            ---
            A text file.

                one is $match index with { name = n } :: _ -> n | _ -> List.hd all_md.error_msg$ :: file
                        ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
            string
        "#]],
        );
    }

    #[test]
    fn a_host_let_has_its_type_inside_a_block() {
        let source = "//- a.ml\nlet split = String.split_on_char ','\nlet odd = ref 1\n[%%forest {| d = [f :: file | f <- $split odd.contents$] |}]";
        check_each(
            source,
            &["split odd", "odd."],
            expect![[r#"
              [%%forest {| d = [f :: file | f <- $split odd.contents$] |}]
                                                  ^^^^^
            split : string -> string list

              [%%forest {| d = [f :: file | f <- $split odd.contents$] |}]
                                                        ^^^
            odd : _
            ---
            Its type is not known.
        "#]],
        );
        check(
            "//- a.ml\nmodule List = M\n[%%forest {| d = $‸List.hd x$ :: file |}]",
            expect!["nothing"],
        );
    }
}
