//! Types as OCaml writes them.

use syntax::with_stack;

use super::described::{Side, Source};
use super::table::{Con, Node, Table, Ty};
use crate::hir::Part;
use crate::printed::Printed;
use crate::text::{Budget, Rendered, type_variable};

/// How many nodes of a type a message or a list shows.
pub const SHORT: usize = 16;

/// The types that one printer prints agree on the names of their variables.
pub struct Printer<'t, 'db> {
    table: &'t mut Table<'db>,
    max_nodes: usize,
    budget: Budget,
    variables: Vec<Ty>,
}

impl<'db> Table<'db> {
    pub fn printer(&mut self, max_nodes: usize) -> Printer<'_, 'db> {
        Printer { table: self, max_nodes, budget: Budget::new(max_nodes), variables: Vec::new() }
    }
}

impl Printer<'_, '_> {
    /// `lead`, then the type. With `unfold`, a record or variant shows its members, not its name.
    pub fn render(&mut self, lead: &str, ty: Ty, unfold: bool) -> Rendered {
        self.budget = Budget::new(self.max_nodes);
        let printed = self.print(ty, unfold);
        self.budget.finish(printed.layout(lead))
    }

    /// The type with its members shown, for a printer of something larger, which pays for it.
    pub fn part(&mut self, ty: Ty, budget: &mut Budget) -> Printed {
        std::mem::swap(&mut self.budget, budget);
        let printed = self.print(ty, true);
        std::mem::swap(&mut self.budget, budget);
        printed
    }

    pub fn line(&mut self, ty: Ty) -> String {
        let text = self.render("", ty, false).text;
        text.split_whitespace().collect::<Vec<_>>().join(" ").replace("; }", " }")
    }

    /// For a message: `` `int` ``, or `` `num_rep` (that is, `int`) ``.
    pub fn quoted(&mut self, ty: Ty) -> String {
        let expanded = self.table.expand(ty);
        let (name, meaning) = (self.line(ty), self.line(expanded));
        if name == meaning {
            format!("`{name}`")
        } else {
            format!("`{name}` (that is, `{meaning}`)")
        }
    }

    fn print(&mut self, ty: Ty, unfold: bool) -> Printed {
        if !self.budget.spend() {
            return Printed::name("…");
        }
        let (con, arguments) = match self.table.node(ty) {
            Node::Apply(con, arguments) => (con, arguments),
            Node::Variable { .. } => return self.variable(ty),
            _ => return Printed::name("_"),
        };
        with_stack(|| match con {
            Con::Arrow => {
                let parameter = Box::new(self.print(arguments[0], false));
                Printed::Arrow(parameter, Box::new(self.print(arguments[1], false)))
            }
            Con::Tuple => {
                let mut parts = self.each(&arguments, |this, &part| this.print(part, false));
                parts.extend((parts.len() < arguments.len()).then(|| Printed::name("…")));
                Printed::Tuple(parts)
            }
            Con::Alias(item, side) => Printed::name(side.type_name(self.table.db, item)),
            Con::Extent => Printed::name("int or pads_re"),
            Con::Record(source) | Con::Variant(source) => match self.name(con, source) {
                Some(name) if !unfold => Printed::name(name),
                _ => self.members(con, ty),
            },
            Con::Cursor => Printed::Apply(
                self.each(&arguments, |this, &it| this.print(it, false)),
                "cursor".into(),
            ),
            _ => {
                let name = match con {
                    Con::Md => self.table.home.dialect(self.table.db).metadata_type(),
                    Con::Span => "Time.Span.t",
                    _ => con.name().unwrap_or_default(),
                };
                match arguments.first() {
                    Some(&argument) => self.print(argument, false).apply(name),
                    None => Printed::name(name),
                }
            }
        })
    }

    fn variable(&mut self, ty: Ty) -> Printed {
        let ty = self.table.find(ty);
        let index = self.variables.iter().position(|&it| it == ty).unwrap_or_else(|| {
            self.variables.push(ty);
            self.variables.len() - 1
        });
        Printed::name(type_variable(index))
    }

    /// The name of a record or variant that is the whole of its definition.
    fn name(&mut self, con: Con, Source { site, side }: Source) -> Option<String> {
        let name = site.item.name(self.table.db);
        if site.part == Part::Name {
            return Some(name.into());
        }
        let whole = self.table.definition(site.item, Side::Rep);
        let is_whole = matches!(self.table.node(whole), Node::Apply(it, _) if it == con);
        is_whole.then(|| side.type_name(self.table.db, site.item))
    }

    fn members(&mut self, con: Con, ty: Ty) -> Printed {
        let members = self.table.members(ty);
        let printed = self.each(&members, |this, member| {
            let ty = member.ty.map_or(Printed::name("_"), |ty| this.print(ty, false));
            (member.name.to_string(), ty)
        });
        let is_cut = printed.len() < members.len();
        match con {
            Con::Record(_) => Printed::Record { fields: printed, is_cut },
            _ => Printed::Variants { cases: printed, is_cut },
        }
    }

    /// As many as there is room for.
    fn each<T, P>(&mut self, all: &[T], print: impl Fn(&mut Self, &T) -> P) -> Vec<P> {
        all.iter().map_while(|it| (!self.budget.refuses()).then(|| print(self, it))).collect()
    }
}
