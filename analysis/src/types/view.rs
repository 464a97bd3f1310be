//! Types for the editor, worked out on demand and also in broken definitions.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::described::{self, Side, Source};
use super::helpers;
use super::infer::{Inference, Record, Resolved};
use super::labels::{LabelKind, Labels};
use super::print::SHORT;
use super::table::{Con, Node, Table, Ty, UNKNOWN};
use crate::hir::{BinderId, DataId, Def, ExprId, Facet, Name, PadsId, Part, Site};
use crate::printed::Printed;
use crate::text::{Budget, Rendered};
use crate::{Db, Item};

/// A field or constructor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    /// As it is written, with `_md` if it has that.
    pub name: Name,
    /// On one line: a field's type, or a constructor's as `argument -> variant`.
    pub ty: String,
    pub is_constructor: bool,
    /// The record or variant that has it.
    pub owner: String,
    /// Its [`Part::Binder`], unless it is built in.
    pub site: Option<Site>,
    /// It is the `_md` form of that binder.
    pub is_metadata: bool,
    /// Only for what is built in.
    pub documentation: Option<&'static str>,
}

/// A use of a declared field or constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    /// A [`Part::Label`] or [`Part::PatLabel`].
    pub part: Part,
    /// The [`Part::Binder`] that it means.
    pub target: Site,
    pub is_metadata: bool,
    /// Where it stands in its record or datatype, from 0.
    pub position: usize,
}

/// The types inside one item. In printed types, `_` is one that is not known.
pub struct Types<'db> {
    inference: RefCell<Inference<'db>>,
    record: Record,
}

impl<'db> Types<'db> {
    /// Infers the item anew, so keep the result for as long as it is needed.
    pub fn of(db: &'db Db, item: Item) -> Types<'db> {
        Types::from(Inference::run(db, item, true))
    }

    /// As if the field access `access` had no name after its dot yet.
    pub fn without_field(db: &'db Db, item: Item, access: ExprId) -> Types<'db> {
        let record = Record { unfinished: Some(Part::Label(access)), ..Record::default() };
        Types::from(Inference::run_with(db, item, Some(record)))
    }

    fn from(mut inference: Inference<'db>) -> Types<'db> {
        let record = inference.record.take().unwrap_or_default();
        Types { inference: RefCell::new(inference), record }
    }

    /// The type of a [`Part::Expr`] or [`Part::Pat`].
    pub fn part(&self, part: Part) -> Option<Type<'_, 'db>> {
        self.known(*self.record.types.get(&part)?)
    }

    /// The type of a field, variable or top-level helper of this item.
    pub fn binder(&self, binder: BinderId, facet: Facet) -> Option<Type<'_, 'db>> {
        let ty = self.inference.borrow_mut().binder(binder, facet);
        self.known(ty)
    }

    /// The type that `helper`'s uses see for its `name`.
    pub fn helper(&self, helper: Item, name: &str) -> Option<Type<'_, 'db>> {
        let db = self.inference.borrow().table.db;
        let ty = helpers::scheme(db, helper, name)?.instantiate(&mut self.table());
        self.known(ty)
    }

    /// The representation of the spec or PADS type that this item defines.
    pub fn definition(&self) -> Option<Type<'_, 'db>> {
        let home = self.table().home;
        let ty = self.table().definition(home, Side::Rep);
        self.known(ty)
    }

    /// What may follow `expr.`: the fields of its record or, if it could be any, all in scope.
    pub fn fields(&self, expr: ExprId) -> Vec<Member> {
        let Some(&ty) = self.record.types.get(&Part::Expr(expr)) else { return Vec::new() };
        let table = &mut *self.table();
        match table.head(ty) {
            Node::Variable { .. } => in_scope(table, LabelKind::Field),
            Node::Apply(con, _) if LabelKind::of(con) == Some(LabelKind::Field) => {
                let members = table.members(ty);
                members.iter().map(|it| member(table, LabelKind::Field, ty, it)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What a [`Part::Label`] or [`Part::PatLabel`] means, with its type at that place.
    pub fn member(&self, label: Part) -> Option<Member> {
        let (_, it) = self.record.labels.iter().find(|(part, _)| *part == label)?;
        Some(member(&mut self.table(), it.kind, it.owner, &it.member))
    }

    /// Each field access, record-pattern field and constructor that means a declared one.
    pub fn labels(&self) -> Vec<Label> {
        let label = |(part, it): &(Part, Resolved)| {
            let source = it.member.source?;
            let is_metadata = source.side == Side::Md;
            Some(Label { part: *part, target: source.site, is_metadata, position: it.position })
        };
        self.record.labels.iter().filter_map(label).collect()
    }

    fn table(&self) -> std::cell::RefMut<'_, Table<'db>> {
        std::cell::RefMut::map(self.inference.borrow_mut(), |it| &mut it.table)
    }

    fn known(&self, ty: Ty) -> Option<Type<'_, 'db>> {
        (self.table().find(ty) != UNKNOWN).then_some(Type { types: self, ty })
    }
}

#[derive(Clone, Copy)]
pub struct Type<'t, 'db> {
    types: &'t Types<'db>,
    ty: Ty,
}

impl Type<'_, '_> {
    /// Short, and on one line.
    pub fn line(self) -> String {
        self.line_of(SHORT)
    }

    pub fn line_of(self, max_nodes: usize) -> String {
        self.types.table().printer(max_nodes).line(self.ty)
    }

    /// Empty unless it is a variant. In the order of their text.
    pub fn constructors(self) -> Vec<Member> {
        let (table, kind) = (&mut *self.types.table(), LabelKind::Constructor);
        if table.con(self.ty).and_then(LabelKind::of) != Some(kind) {
            return Vec::new();
        }
        table.members(self.ty).iter().map(|it| member(table, kind, self.ty, it)).collect()
    }

    /// What declares each named type, record and variant in it, a function's result first: a
    /// [`Part::Name`], or the part that spells out a record without a name.
    pub fn declarations(self) -> Vec<Site> {
        let table = &mut *self.types.table();
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![self.ty]);
        while let Some(ty) = pending.pop() {
            let Node::Apply(con, parts) = table.node(ty) else { continue };
            match con {
                _ if !seen.insert(table.find(ty)) => {}
                Con::Alias(item, _) => found.push(item.site(Part::Name)),
                Con::Record(Source { site, .. }) | Con::Variant(Source { site, .. }) => {
                    let whole = table.definition(site.item, Side::Rep);
                    let is_whole = matches!(table.node(whole),
                        Node::Apply(Con::Record(it) | Con::Variant(it), _) if it.site == site);
                    found.push(if is_whole { site.item.site(Part::Name) } else { site });
                }
                Con::Arrow => pending.extend(parts),
                _ => pending.extend(parts.into_iter().rev()),
            }
        }
        found
    }

    /// `lead` and the type; then, if the type is just a name, a line that says what it stands for.
    pub fn render(self, lead: &str, max_nodes: usize) -> Rendered {
        let table = &mut *self.types.table();
        let expanded = table.expand(self.ty);
        let mut printer = table.printer(max_nodes);
        let (first, name) = (printer.render(lead, self.ty, false), printer.line(self.ty));
        let meaning = printer.render("", expanded, true).text;
        if name.contains(' ') || meaning == name || expanded == UNKNOWN {
            return first;
        }
        joined(first, printer.render(&format!("type {name} = "), expanded, true))
    }
}

fn joined(first: Rendered, second: Rendered) -> Rendered {
    Rendered { text: first.text + "\n" + &second.text, is_cut: first.is_cut || second.is_cut }
}

fn member(table: &mut Table, kind: LabelKind, owner: Ty, it: &described::Member) -> Member {
    let ty = match (kind, it.ty) {
        (LabelKind::Field, Some(ty)) => ty,
        (LabelKind::Constructor, Some(ty)) => table.apply(Con::Arrow, [ty, owner]),
        (_, None) => owner,
    };
    let mut printer = table.printer(SHORT);
    Member {
        name: it.name.clone(),
        ty: printer.line(ty),
        is_constructor: kind == LabelKind::Constructor,
        owner: printer.line(owner),
        site: it.source.map(|source| source.site),
        is_metadata: it.source.is_some_and(|source| source.side == Side::Md),
        documentation: it.documentation,
    }
}

/// One for each name, in the order of the names, without the `_md` forms.
fn in_scope(table: &mut Table, kind: LabelKind) -> Vec<Member> {
    let labels = Labels::of(table.db, table.home, kind);
    let names: std::collections::BTreeSet<&str> = labels.names().collect();
    let find = |name: &str| {
        let con = labels.declared(name).pop().or(labels.builtin(name))?;
        let owner = table.any(con);
        let members = table.members(owner);
        Some(member(table, kind, owner, members.iter().find(|it| it.name == name)?))
    };
    names.into_iter().filter_map(find).collect()
}

/// The constructors that an expression in `item` can name, built-in ones included.
pub fn constructors(db: &Db, item: Item) -> Vec<Member> {
    in_scope(&mut Table::new(db, item), LabelKind::Constructor)
}

/// `type x_rep = …` and `type x_md = …`, for a `ptype` or `pdatatype`.
pub fn pads_declarations(db: &Db, item: Item, max_nodes: usize) -> Option<Rendered> {
    let Def::Pads(id) = item.body(db).def else { return None };
    let leads =
        [Side::Rep, Side::Md].map(|it| format!("type {}{} = ", item.name(db), it.type_suffix()));
    Some(pads_part(db, item, id, [&leads[0], &leads[1]], max_nodes))
}

/// A description's rep and md types, each on a line that starts with its entry of `leads`.
pub fn pads_part(db: &Db, item: Item, id: PadsId, leads: [&str; 2], max_nodes: usize) -> Rendered {
    let mut table = Table::new(db, item);
    let [rep, md] = [(Side::Rep, leads[0]), (Side::Md, leads[1])].map(|(side, lead)| {
        let ty = table.described(item, Part::Pads(id), side);
        table.printer(max_nodes).render(lead, ty, true)
    });
    joined(rep, md)
}

/// `type n = …`, for a data type.
pub fn data_declaration(db: &Db, item: Item, max_nodes: usize) -> Option<Rendered> {
    let Def::Data(id) = item.body(db).def else { return None };
    Some(data_part(db, item, id, &format!("type {} = ", item.name(db)), max_nodes))
}

/// `lead`, then the type of the values that a data type describes.
pub fn data_part(db: &Db, item: Item, id: DataId, lead: &str, max_nodes: usize) -> Rendered {
    let mut budget = Budget::new(max_nodes);
    let printed = printed_data(db, item, id, &mut budget);
    budget.finish(printed.layout(lead))
}

pub(crate) fn printed_data(db: &Db, item: Item, id: DataId, budget: &mut Budget) -> Printed {
    let mut table = Table::new(db, item);
    let ty = table.described(item, Part::Data(id), Side::Rep);
    table.printer(0).part(ty, budget)
}

/// Each of a definition's parameters, with its type on one line: `_` if that has an error.
pub fn parameters(db: &Db, item: Item) -> Vec<(Name, String)> {
    let (body, mut table) = (item.body(db), Table::new(db, item));
    let types = helpers::parameter_types(&mut table, item);
    let mut printer = table.printer(SHORT);
    let typed = body.parameters.iter().zip(types);
    typed.map(|(&binder, ty)| (body.binders[binder].name.clone(), printer.line(ty))).collect()
}
