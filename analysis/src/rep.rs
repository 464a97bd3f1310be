//! The representation and metadata types that a spec generates.

use syntax::outline::ItemKind;
use syntax::with_stack;

use crate::hir::Spec;
use crate::layout::{self, Layout};
use crate::printed::Printed;
use crate::skinned::definition;
use crate::text::{Budget, Rendered};
use crate::tree::{Shape, Tree};
use crate::{Db, Item};

/// `type n_rep = …` and `type n_md = …`, for a spec or a PADS type; `type n = …` for a data type.
pub fn declarations(db: &Db, item: Item, max_nodes: usize) -> Option<Rendered> {
    if item.kind(db) == ItemKind::Pads {
        return crate::types::pads_declarations(db, item, max_nodes);
    }
    if item.kind(db) == ItemKind::Data {
        return crate::types::data_declaration(db, item, max_nodes);
    }
    let body = definition(db, item)?.tree.shape.wrapped()?;
    let name = item.name(db);
    Some(render(
        db,
        body,
        [&format!("type {name}_rep = "), &format!("type {name}_md = ")],
        max_nodes,
    ))
}

/// A node's rep and md types, each on a line that starts with its entry of `leads`.
pub fn render(db: &Db, tree: &Tree, leads: [&str; 2], max_nodes: usize) -> Rendered {
    let side = |side, lead| {
        let mut types =
            Types { db, budget: Budget::new(max_nodes), changed: Vec::new(), variables: 0 };
        let printed = types.of(tree, side);
        types.budget.finish(printed.layout(lead))
    };
    let (rep, md) = (side(Side::Rep, leads[0]), side(Side::Md, leads[1]));
    Rendered { text: format!("{}\n{}", rep.text, md.text), is_cut: rep.is_cut || md.is_cut }
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Rep,
    Md,
}

struct Types<'db> {
    db: &'db Db,
    budget: Budget,
    /// The enclosing uses of recursive names that a skin changed, which have no type name.
    changed: Vec<Unnamed>,
    variables: usize,
}

struct Unnamed {
    def: Item,
    body: Tree,
    /// For rep and for md: the type variable, while that side is being printed.
    variables: [Option<String>; 2],
}

impl Types<'_> {
    fn of(&mut self, tree: &Tree, side: Side) -> Printed {
        if !self.budget.spend() {
            return Printed::name("…");
        }
        with_stack(|| match (tree.is_delayed(), side) {
            (false, _) => self.undelayed(tree, side),
            (true, Side::Md) => Printed::name("unit").apply(tree.dialect.metadata_type()),
            (true, Side::Rep) => {
                let arguments =
                    vec![self.undelayed(tree, Side::Rep), self.undelayed(tree, Side::Md)];
                Printed::Apply(arguments, "cursor".into())
            }
        })
    }

    fn undelayed(&mut self, tree: &Tree, side: Side) -> Printed {
        let suffix = if side == Side::Rep { "_rep" } else { "_md" };
        let named = |name: &str| Printed::name(format!("{name}{suffix}"));
        let data = match (&tree.shape, side) {
            (Shape::Error, _) => return Printed::name("_"),
            (
                Shape::Path(inner)
                | Shape::Url(inner)
                | Shape::Where(inner)
                | Shape::Wrapped(_, inner),
                _,
            ) => {
                return self.of(inner, side);
            }
            (Shape::Rec { def, name, .. }, _) => {
                return match self.changed.iter().rposition(|it| it.def == *def) {
                    Some(index) => self.unnamed(index, side),
                    None => named(name),
                };
            }
            (Shape::Named { def, name, body, .. }, _) => {
                let is_changed = |def: &Item| self.changed.iter().any(|it| it.def == *def);
                let is_opaque = tree.seen_through().is_none();
                if is_opaque || tree.is_unchanged_name() && !tree.free.iter().any(is_changed) {
                    return named(name);
                }
                if !body.free.contains(def) {
                    return self.of(body, side);
                }
                self.changed.push(Unnamed {
                    def: *def,
                    body: body.clone(),
                    variables: [None, None],
                });
                let printed = self.unnamed(self.changed.len() - 1, side);
                self.changed.pop();
                return printed;
            }
            (Shape::File | Shape::Link | Shape::Binary(_), Side::Md) => Printed::name("unit"),
            (Shape::Text | Shape::Formatted { .. }, Side::Md) | (Shape::Any | Shape::Absent, _) => {
                Printed::name("unit")
            }
            (Shape::Formatted { .. }, _) => self.formatted(tree),
            (Shape::File | Shape::Text, _) => Printed::name("string"),
            (Shape::Link, _) => Printed::name("filepath"),
            (Shape::Binary(described), _) => {
                self.layout(layout::resolve(self.db, described).as_ref())
            }
            (Shape::Pads(described), _) => named(&described.name),
            (Shape::Option(inner), _) => self.of(inner, side).apply("option"),
            (Shape::List { keyed, item }, _) => {
                self.of(item, side).apply(if *keyed { "PathMap.t" } else { "list" })
            }
            (Shape::Dir(fields), _) => {
                let suffix = if side == Side::Rep { "" } else { "_md" };
                self.record(fields, |this, it| {
                    (format!("{}{suffix}", it.name), this.of(&it.tree, side))
                })
            }
        };
        if side == Side::Md { data.apply(tree.dialect.metadata_type()) } else { data }
    }

    fn record<F>(
        &mut self,
        fields: &[F],
        print: impl Fn(&mut Self, &F) -> (String, Printed),
    ) -> Printed {
        let printed =
            fields.iter().map_while(|field| (!self.budget.refuses()).then(|| print(self, field)));
        let printed: Vec<_> = printed.collect();
        Printed::Record { is_cut: printed.len() < fields.len(), fields: printed }
    }

    /// A recursive type without a name, in OCaml's notation: `({ … 'a … } as 'a)`.
    fn unnamed(&mut self, index: usize, side: Side) -> Printed {
        let slot = side as usize;
        if let Some(variable) = &self.changed[index].variables[slot] {
            return Printed::name(variable.clone());
        }
        let variable = crate::text::type_variable(self.variables);
        self.variables += 1;
        self.changed[index].variables[slot] = Some(variable.clone());
        let inner = self.of(&self.changed[index].body.clone(), side);
        self.changed[index].variables[slot] = None;
        if inner.mentions(&variable) { Printed::Alias(Box::new(inner), variable) } else { inner }
    }

    fn formatted(&mut self, tree: &Tree) -> Printed {
        let Spec::Formatted(formatted) = tree.origin.get(self.db) else {
            return Printed::name("_");
        };
        let data =
            crate::types::printed_data(self.db, tree.origin.item, formatted.data, &mut self.budget);
        if formatted.format.is_list() { data.apply("list") } else { data }
    }

    fn layout(&mut self, layout: Option<&Layout>) -> Printed {
        match layout {
            _ if !self.budget.spend() => Printed::name("…"),
            Some(Layout::Primitive(primitive)) => Printed::name(primitive.rep()),
            Some(Layout::Struct(item)) => {
                let fields = &layout::check(self.db, *item).fields;
                with_stack(|| {
                    self.record(fields, |this, it| {
                        (it.name.to_string(), this.layout(it.layout.as_ref()))
                    })
                })
            }
            Some(Layout::Magic(_)) => Printed::name("unit"),
            Some(Layout::Array(array)) => self.layout(Some(&array.item)).apply("list"),
            Some(Layout::Sort(_)) | None => Printed::name("_"),
        }
    }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::fixture::Fixture;

    fn check(text: &str, expect: Expect) {
        let fixture = Fixture::new(text);
        let types =
            fixture.specs().into_iter().map(|item| declarations(&fixture.db, item, 100).unwrap());
        expect.assert_eq(&types.map(|it| it.text + "\n").collect::<String>());
    }

    #[test]
    fn every_construct() {
        check(
            r#"
ptype row = Pint
a = dir { f is file where $true$; l is link option; p is pads row; b is binary U8 }
b = map [f :: <URL file> | f <- matches GL "*"]
c = dir { x is a; y is <a>; z is a @ f(<>); same is a @ (f(~); f(~)) }
"#,
            expect![[r#"
                type a_rep = { f : string; l : filepath option; p : row_rep; b : int }
                type a_md = {
                  f_md : unit md;
                  l_md : unit md option md;
                  p_md : row_md md;
                  b_md : unit md;
                } md
                type b_rep = (string, unit md) cursor PathMap.t
                type b_md = unit md PathMap.t md
                type c_rep = {
                  x : a_rep;
                  y : (a_rep, a_md) cursor;
                  z : {
                    f : (string, unit md) cursor;
                    l : filepath option;
                    p : row_rep;
                    b : int;
                  };
                  same : a_rep;
                }
                type c_md = {
                  x_md : a_md;
                  y_md : unit md;
                  z_md : {
                    f_md : unit md;
                    l_md : unit md option md;
                    p_md : row_md md;
                    b_md : unit md;
                  } md;
                  same_md : a_md;
                } md
            "#]],
        );
    }

    #[test]
    fn a_root_delay_shows_only_at_uses() {
        check(
            "a = <file>\nb = a option\nc = (a @ ><) option",
            expect![[r#"
            type a_rep = string
            type a_md = unit md
            type b_rep = (a_rep, a_md) cursor option
            type b_md = unit md option md
            type c_rep = a_rep option
            type c_md = a_md option md
        "#]],
        );
    }

    #[test]
    fn recursion_points_at_the_skinned_node() {
        check(
            r#"
u = dir { f is file; dir is [d :: u | d <- matches GL "*"] }
lazy = u @ dir([<>])
nested = "top" :: u @ f(<>)
by_root = u @ <>
"#,
            expect![[r#"
                type u_rep = { f : string; dir : u_rep list }
                type u_md = { f_md : unit md; dir_md : u_md list md } md
                type lazy_rep = { f : string; dir : (lazy_rep, lazy_md) cursor list }
                type lazy_md = { f_md : unit md; dir_md : unit md list md } md
                type nested_rep = ({ f : (string, unit md) cursor; dir : 'a list } as 'a)
                type nested_md = ({ f_md : unit md; dir_md : 'a list md } md as 'a)
                type by_root_rep = { f : string; dir : (by_root_rep, by_root_md) cursor list }
                type by_root_md = { f_md : unit md; dir_md : unit md list md } md
            "#]],
        );
    }

    #[test]
    fn rec_is_one_cursor_however_it_is_delayed() {
        check(
            r#"
u = <dir { k is [f :: u | f <- matches GL "*"] }>
twice = u @ k([<>])
woken = "x" :: u @ ><
"#,
            expect![[r#"
                type u_rep = { k : (u_rep, u_md) cursor list }
                type u_md = { k_md : unit md list md } md
                type twice_rep = { k : (twice_rep, twice_md) cursor list }
                type twice_md = { k_md : unit md list md } md
                type woken_rep = ({ k : 'a list } as 'a)
                type woken_md = ({ k_md : 'a list md } md as 'a)
            "#]],
        );
    }

    #[test]
    fn ocaml_forest_nests_and_drops_delays() {
        check(
            r#"
//- main.ml
[%%forest {|
part = <file>
merged = directory { x is <"x" :: <file>>; y is part }
nested = <directory { x is <"x" :: <file>> }>
checked = directory { x is <<file> where $true$> }
|}]
"#,
            expect![[r#"
                type part_rep = string
                type part_md = unit forest_md
                type merged_rep = { x : (string, unit forest_md) cursor; y : part_rep }
                type merged_md = { x_md : unit forest_md; y_md : part_md } forest_md
                type nested_rep = {
                  x : ((string, unit forest_md) cursor, unit forest_md) cursor;
                }
                type nested_md = { x_md : unit forest_md } forest_md
                type checked_rep = {
                  x : ((string, unit forest_md) cursor, unit forest_md) cursor;
                }
                type checked_md = { x_md : unit forest_md } forest_md
            "#]],
        );
    }
}
