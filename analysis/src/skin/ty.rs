//! Skin types: the sets of trees that skins fit.

use syntax::with_stack;

use super::SkinRef;
use crate::hir::{Name, Part, RefId, Site, Skin, SkinId, Test, TestId};
use crate::recursion::recursion;
use crate::text::{Budget, Rendered};
use crate::tree::Described;
use crate::{Db, Item};

/// The type of a skin step, or a type written after `|`. It is read off the text one level at a
/// time, so a recursive type needs no other form, and every part of it knows where it came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(pub Site);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// Broken or undefined. It fits everything, since the error is reported elsewhere.
    Unknown,
    Any,
    File,
    Link,
    Predicate,
    Rec,
    Pads(Described),
    Binary(Described),
    /// The leaves with this [word](crate::tree::Shape::word).
    Word(&'static str),
    /// `typeof` this spec.
    Like(Item),
    List(Type),
    Option(Type),
    Dir(Vec<Type>),
    /// A directory that has this field, among any others.
    Field(Name, Type),
    All(Vec<Type>),
    Either(Vec<Type>),
    /// The type of the skin with this name.
    Named(Item, Type),
}

impl Type {
    pub fn form(self, db: &Db) -> Form {
        let form = match self.0.part {
            Part::Skin(id) => self.of_skin(db, id),
            Part::Test(id) => self.of_test(db, id),
            _ => None,
        };
        form.unwrap_or(Form::Unknown)
    }

    fn of_skin(self, db: &Db, id: SkinId) -> Option<Form> {
        let skin = SkinRef { item: self.0.item, id };
        let of = |id: &SkinId| skin.at(*id).ty();
        Some(match skin.get(db) {
            Skin::Missing => return None,
            Skin::Delay | Skin::Undelay | Skin::Flip | Skin::Keep | Skin::Map(_) => Form::Any,
            Skin::Name(name) => {
                let root = skin.follow(db, *name)?;
                Form::Named(root.item, root.ty())
            }
            Skin::List(inner) => Form::List(of(inner)),
            Skin::Option(inner) => Form::Option(of(inner)),
            Skin::Dir(slots) => Form::Dir(slots.iter().map(of).collect()),
            Skin::Field(name, inner) => Form::Field(name.clone(), of(inner)),
            Skin::Sequence(steps) => Form::All(steps.iter().map(of).collect()),
            Skin::Choice(branches) => Form::Either(branches.iter().map(of).collect()),
            Skin::Tested(inner, test) => {
                Form::All(vec![Type::of_written(skin.item, *test), of(inner)])
            }
        })
    }

    pub fn of_written(item: Item, test: TestId) -> Type {
        Type(item.site(Part::Test(test)))
    }

    fn of_test(self, db: &Db, id: TestId) -> Option<Form> {
        let item = self.0.item;
        let body = item.body(db);
        let of = |id: &TestId| Type::of_written(item, *id);
        let described =
            |id: RefId| Described { name: body.refs[id].name.clone(), item: item.target(db, id) };
        Some(match &body.tests[id] {
            Test::Missing => return None,
            Test::Any => Form::Any,
            Test::File => Form::File,
            Test::Link => Form::Link,
            Test::Predicate => Form::Predicate,
            Test::Rec => Form::Rec,
            Test::Pads(name) => {
                item.builtin(db, *name).map_or_else(|| Form::Pads(described(*name)), Form::Word)
            }
            Test::Binary(name) => Form::Binary(described(*name)),
            Test::Typeof(name) => Form::Like(item.target(db, *name)?),
            Test::List(inner) => Form::List(of(inner)),
            Test::Option(inner) => Form::Option(of(inner)),
            Test::Dir(slots) => Form::Dir(slots.iter().map(of).collect()),
            Test::All(parts) => Form::All(parts.iter().map(of).collect()),
            Test::Either(parts) => Form::Either(parts.iter().map(of).collect()),
        })
    }

    /// The type as text. Skins' names are expanded; one that recurs is named, and explained in a
    /// `where` line.
    pub fn render(self, db: &Db, max_nodes: usize) -> Rendered {
        let mut printer =
            Printer { db, budget: Budget::new(max_nodes), open: Vec::new(), named: Vec::new() };
        let own =
            SkinRef::root(db, self.0.item).filter(|root| root.ty() == self).map(|root| root.item);
        printer.open.extend(own);
        let mut text = printer.print(self).text;
        let mut next = 0;
        while let Some(&(item, ty)) = printer.named.get(next) {
            next += 1;
            if Some(item) != own {
                printer.open = vec![item];
                text += &format!("\n  where {} = {}", item.name(db), printer.print(ty).text);
            }
        }
        printer.budget.finish(text)
    }
}

/// How tightly printed text holds together, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Grip {
    Either,
    All,
    Atom,
}

#[derive(PartialEq)]
struct Printed {
    text: String,
    grip: Grip,
}

impl Printed {
    fn within(self, grip: Grip) -> String {
        if self.grip < grip { format!("({})", self.text) } else { self.text }
    }
}

struct Printer<'db> {
    db: &'db Db,
    budget: Budget,
    /// The recursive skins being expanded.
    open: Vec<Item>,
    /// The skins that were printed by name.
    named: Vec<(Item, Type)>,
}

impl Printer<'_> {
    fn print(&mut self, ty: Type) -> Printed {
        let atom = |text: String| Printed { text, grip: Grip::Atom };
        if !self.budget.spend() {
            return atom("…".into());
        }
        with_stack(|| {
            atom(match ty.form(self.db) {
                Form::Unknown | Form::Any => "_".into(),
                Form::File => "file".into(),
                Form::Link => "link".into(),
                Form::Predicate => "p".into(),
                Form::Rec => "rec".into(),
                Form::Word(word) => word.into(),
                Form::Pads(described) | Form::Binary(described) => described.name.into(),
                Form::Like(spec) => format!("typeof {}", spec.name(self.db)),
                Form::List(inner) => format!("[{}]", self.print(inner).text),
                Form::Option(inner) => format!("{} option", self.print(inner).within(Grip::Atom)),
                Form::Dir(slots) => {
                    let slots: Vec<String> =
                        slots.iter().map(|&slot| self.print(slot).text).collect();
                    format!("{{{}}}", slots.join(", "))
                }
                Form::Field(name, inner) => format!("{{{name}: {}, ..}}", self.print(inner).text),
                Form::All(parts) => return self.join(&parts, Grip::All),
                Form::Either(parts) => return self.join(&parts, Grip::Either),
                Form::Named(item, inner) => return self.name(item, inner),
            })
        })
    }

    fn name(&mut self, item: Item, inner: Type) -> Printed {
        if self.open.contains(&item) {
            self.named.extend((!self.named.contains(&(item, inner))).then_some((item, inner)));
            return Printed { text: item.name(self.db).into(), grip: Grip::Atom };
        }
        let depth = self.open.len();
        self.open.extend(recursion(self.db, item).map(|_| item));
        let printed = self.print(inner);
        self.open.truncate(depth);
        printed
    }

    /// `_` drops out of an intersection, and takes over a union.
    fn join(&mut self, parts: &[Type], grip: Grip) -> Printed {
        let any = Printed { text: "_".into(), grip: Grip::Atom };
        let named = self.named.len();
        let mut printed = Vec::new();
        for &part in parts {
            let part = self.print(part);
            if part == any && grip == Grip::Either {
                self.named.truncate(named);
                return any;
            }
            if part != any && !printed.contains(&part) {
                printed.push(part);
            }
        }
        if printed.len() <= 1 {
            return printed.pop().unwrap_or(any);
        }
        let parts: Vec<String> = printed.into_iter().map(|part| part.within(grip)).collect();
        Printed { text: parts.join(if grip == Grip::All { " && " } else { " || " }), grip }
    }
}
