//! A skin's type in its shortest form: parts that others imply are left out, and parts about one
//! child are merged.

use rustc_hash::FxHashSet;
use syntax::with_stack;

use super::Sets;
use crate::hir::Name;
use crate::recursion::group;
use crate::skin::{Form, SkinRef, Type};
use crate::text::{Budget, Rendered};
use crate::{Db, Item};

/// Like [`Type::render`]. `None` if no tree has the type.
pub fn simplified(db: &Db, ty: Type, max_nodes: usize) -> Option<Rendered> {
    let mut sets = Sets::for_reading(db, ty.0.item.dialect(db));
    match sets.is_empty(&[ty]) {
        Some(false) => {}
        Some(true) => return None,
        None => return Some(ty.render(db, max_nodes)),
    }
    let own = SkinRef::root(db, ty.0.item).filter(|root| root.ty() == ty).map(|root| root.item);
    let open = own.into_iter().collect();
    let mut printer = Printer { db, sets, budget: Budget::new(max_nodes), open, named: Vec::new() };
    let mut text = printer.intersection(vec![ty]).text;
    let mut next = 0;
    while let Some(&(item, ty)) = printer.named.get(next) {
        next += 1;
        if Some(item) != own {
            printer.open = vec![item];
            text +=
                &format!("\n  where {} = {}", item.name(db), printer.intersection(vec![ty]).text);
        }
    }
    Some(printer.budget.finish(text))
}

/// How tightly printed text holds together, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Grip {
    Either,
    All,
    Atom,
}

struct Printed {
    text: String,
    grip: Grip,
}

impl Printed {
    fn atom(text: impl Into<String>) -> Printed {
        Printed { text: text.into(), grip: Grip::Atom }
    }

    fn within(self, grip: Grip) -> String {
        if self.grip < grip { format!("({})", self.text) } else { self.text }
    }

    fn join(mut parts: Vec<Printed>, grip: Grip) -> Printed {
        if parts.len() <= 1 {
            return parts.pop().unwrap_or(Printed::atom("_"));
        }
        let parts: Vec<String> = parts.into_iter().map(|part| part.within(grip)).collect();
        Printed { text: parts.join(if grip == Grip::All { " && " } else { " || " }), grip }
    }
}

/// One operand of a printed `&&`. Each `Vec<Type>` is an intersection, but for a union's.
enum Factor {
    List(Vec<Type>),
    Option(Vec<Type>),
    Slots(Vec<Vec<Type>>),
    Fields(Vec<(Name, Vec<Type>)>),
    Union(Vec<Type>),
    Recursive(Item, Type),
    Leaf(Type),
}

impl Factor {
    /// Takes in a form about the same children, if this is one.
    fn absorb(&mut self, form: &Form) -> bool {
        match (self, form) {
            (Factor::List(own), Form::List(inner)) | (Factor::Option(own), Form::Option(inner)) => {
                own.push(*inner)
            }
            (Factor::Slots(own), Form::Dir(slots)) if own.len() == slots.len() => {
                own.iter_mut().zip(slots).for_each(|(own, &slot)| own.push(slot));
            }
            (Factor::Fields(own), Form::Field(name, inner)) => {
                match own.iter_mut().find(|(own, _)| own == name) {
                    Some((_, own)) => own.push(*inner),
                    None => own.push((name.clone(), vec![*inner])),
                }
            }
            _ => return false,
        }
        true
    }
}

struct Printer<'db> {
    db: &'db Db,
    sets: Sets<'db>,
    budget: Budget,
    /// The recursive skins being expanded.
    open: Vec<Item>,
    /// The skins that were printed by name.
    named: Vec<(Item, Type)>,
}

impl Printer<'_> {
    fn intersection(&mut self, types: Vec<Type>) -> Printed {
        if !self.budget.spend() {
            return Printed::atom("…");
        }
        let depth = self.open.len();
        let parts = self.parts(types);
        let factors = self.factors(&parts).into_iter();
        let printed = factors.map(|factor| with_stack(|| self.factor(factor))).collect();
        self.open.truncate(depth);
        Printed::join(printed, Grip::All)
    }

    /// The operands of an intersection, none of which follows from the others.
    fn parts(&mut self, types: Vec<Type>) -> Vec<Type> {
        let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
        self.flatten(types, &mut seen, &mut parts);
        let mut index = 0;
        while index < parts.len() {
            let is_union = matches!(parts[index].form(self.db), Form::Either(_));
            match is_union.then(|| self.branches(&parts, index)) {
                Some(only) if only.len() == 1 => {
                    parts.remove(index);
                    self.flatten(only, &mut seen, &mut parts);
                }
                _ => index += 1,
            }
        }
        for index in (0..parts.len()).rev() {
            let part = parts.remove(index);
            if self.sets.is_subset(&parts, &[part]) != Some(true) {
                parts.insert(index, part);
            }
        }
        parts
    }

    fn flatten(
        &mut self,
        mut pending: Vec<Type>,
        seen: &mut FxHashSet<Type>,
        parts: &mut Vec<Type>,
    ) {
        pending.reverse();
        while let Some(ty) = pending.pop() {
            match ty.form(self.db) {
                _ if !seen.insert(ty) => {}
                Form::Unknown | Form::Any => {}
                Form::All(inner) => pending.extend(inner.into_iter().rev()),
                Form::Named(item, inner) if !self.open.contains(&item) => {
                    self.open.extend((!group(self.db, item).is_empty()).then_some(item));
                    pending.push(inner);
                }
                _ => parts.push(ty),
            }
        }
    }

    /// The branches of the union `parts[index]` that add some tree to the intersection.
    fn branches(&mut self, parts: &[Type], index: usize) -> Vec<Type> {
        let (mut pending, mut branches, mut seen) =
            (vec![parts[index]], Vec::new(), FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match ty.form(self.db) {
                _ if !seen.insert(ty) => {}
                Form::Either(inner) => pending.extend(inner.into_iter().rev()),
                Form::Named(item, inner) if group(self.db, item).is_empty() => pending.push(inner),
                _ => branches.push(ty),
            }
        }
        let mut context = parts.to_vec();
        for position in (0..branches.len()).rev() {
            context[index] = branches.remove(position);
            if self.sets.is_subset(&context, &branches) != Some(true) {
                branches.insert(position, context[index]);
            }
        }
        branches
    }

    fn factors(&mut self, parts: &[Type]) -> Vec<Factor> {
        let mut factors: Vec<Factor> = Vec::new();
        for (index, &part) in parts.iter().enumerate() {
            let form = part.form(self.db);
            if factors.iter_mut().any(|factor| factor.absorb(&form)) {
                continue;
            }
            factors.push(match form {
                Form::List(inner) => Factor::List(vec![inner]),
                Form::Option(inner) => Factor::Option(vec![inner]),
                Form::Dir(slots) => Factor::Slots(slots.into_iter().map(|it| vec![it]).collect()),
                Form::Field(name, inner) => Factor::Fields(vec![(name, vec![inner])]),
                Form::Either(_) => Factor::Union(self.branches(parts, index)),
                Form::Named(item, inner) => Factor::Recursive(item, inner),
                _ => Factor::Leaf(part),
            });
        }
        factors
    }

    fn factor(&mut self, factor: Factor) -> Printed {
        Printed::atom(match factor {
            Factor::List(inner) => format!("[{}]", self.intersection(inner).text),
            Factor::Option(inner) => {
                format!("{} option", self.intersection(inner).within(Grip::Atom))
            }
            Factor::Slots(slots) => {
                let slots = self.several(slots, |this, slot| this.intersection(slot));
                format!("{{{}}}", listed(slots))
            }
            Factor::Fields(fields) => {
                let fields = self.several(fields, |this, (name, inner)| {
                    Printed::atom(format!("{name}: {}", this.intersection(inner).text))
                });
                format!("{{{}, ..}}", listed(fields))
            }
            Factor::Union(branches) => {
                let branches =
                    self.several(branches, |this, branch| this.intersection(vec![branch]));
                return Printed::join(branches, Grip::Either);
            }
            Factor::Recursive(item, inner) => {
                self.named.extend((!self.named.contains(&(item, inner))).then_some((item, inner)));
                item.name(self.db).into()
            }
            Factor::Leaf(ty) => ty.render(self.db, 1).text,
        })
    }

    /// Prints each, or as many as there is room for.
    fn several<T>(&mut self, all: Vec<T>, print: impl Fn(&mut Self, T) -> Printed) -> Vec<Printed> {
        let mut printed = Vec::new();
        for one in all {
            if self.budget.refuses() {
                printed.push(Printed::atom("…"));
                break;
            }
            printed.push(print(self, one));
        }
        printed
    }
}

fn listed(parts: Vec<Printed>) -> String {
    parts.into_iter().map(|part| part.text).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::fixture::Fixture;

    fn check(skins: &str, expect: Expect) {
        let Fixture { db, files, .. } = Fixture::new(&format!("//- main.skin{skins}"));
        let lines = files[0].items(&db).iter().filter_map(|&item| {
            let ty = simplified(&db, SkinRef::root(&db, item)?.ty(), 20);
            Some(format!("{} : {}\n", item.name(&db), ty.map_or("nothing".into(), |it| it.text)))
        });
        expect.assert_eq(&lines.collect::<String>());
    }

    #[test]
    fn parts_are_merged_and_implied_ones_dropped() {
        check(
            "
fields = a(_); b([_]); a(_ option); b([<>|file])
slots = {_, [_]}; {<>|p, _}
both = {_, _}; a(_)
wider = [<> option] + [_]
narrowed = ([_] + _ option); [<>|link]
implied = (a(_) + b(_) + c(_)); (a(_) + b(_))
everything = [_] + map(<>)
nothing = {_, _}; [<>]
unknown = [nope]; [_]
",
            expect![[r#"
                fields : {a: _ option, b: [file], ..}
                slots : {p, [_]}
                both : {_, _} && {a: _, ..}
                wider : [_]
                narrowed : [link]
                implied : {a: _, ..} || {b: _, ..}
                everything : _
                nothing : nothing
                unknown : [_]
            "#]],
        );
    }

    #[test]
    fn recursion_keeps_its_name() {
        check(
            "
delayAll = <>; map(delayAll)
nested = <>|file + [nested] + [<>|file]
user = a(nested); a([_])
grounded = [grounded] + _
",
            expect![[r#"
                delayAll : _
                nested : file || [nested]
                user : {a: [nested], ..}
                  where nested = file || [nested]
                grounded : _
            "#]],
        );
    }

    #[test]
    fn a_huge_type_is_cut() {
        let levels = (1..=40).map(|n| format!("h{n} = {{h{0}, h{0}}}; {{h{0}, _}}\n", n - 1));
        let text = format!("//- main.skin\nh0 = [_]\n{}", levels.collect::<String>());
        let Fixture { db, files, .. } = Fixture::new(&text);
        let last = SkinRef::root(&db, *files[0].items(&db).last().unwrap()).unwrap();
        let rendered = simplified(&db, last.ty(), 50).unwrap();
        assert!(rendered.is_cut && rendered.text.len() < 1_000);
    }
}
