//! Types that the user wrote.

use syntax::with_stack;

use super::Inference;
use crate::hir::{Annotation, Name, Namespace, Part};
use crate::layout;
use crate::names::{Scope, Target};
use crate::problem::{Code, Problem};
use crate::text::closest;
use crate::types::described::Side;
use crate::types::signature::NAMED;
use crate::types::table::{Arguments, Con, Ty, UNKNOWN};

impl Inference<'_> {
    /// An annotation has no places of its own, so its errors go on `part`, which holds it.
    pub(super) fn annotation(&mut self, part: Part, annotation: &Annotation) -> Ty {
        let all = |this: &mut Self, con, parts: &mut dyn Iterator<Item = &Annotation>| {
            let parts: Arguments = parts.map(|it| this.annotation(part, it)).collect();
            this.table.apply(con, parts)
        };
        with_stack(|| match annotation {
            Annotation::Variable(name) if name == "_" => self.table.fresh(),
            // As in OCaml, `'a` is one type throughout, which no inner `let` generalises.
            Annotation::Variable(name) => {
                *self.type_variables.entry(name.clone()).or_insert_with(|| self.table.fresh_at(0))
            }
            Annotation::Tuple(parts) => all(self, Con::Tuple, &mut parts.iter()),
            Annotation::Arrow(from, to) => all(self, Con::Arrow, &mut [&**from, to].into_iter()),
            Annotation::Name(name, argument) => {
                let argument = argument.as_ref().map(|it| self.annotation(part, it));
                self.named_type(part, name, argument)
            }
        })
    }

    fn named_type(&mut self, part: Part, name: &Name, argument: Option<Ty>) -> Ty {
        let bare = name.strip_prefix("Forest.").or(name.strip_prefix("Pads.")).unwrap_or(name);
        let data = Scope::of(self.db, self.item).lookup(self.db, Namespace::Data, name).item();
        let (ty, takes_argument) = match Con::named(bare) {
            _ if let Some(item) = data.filter(|_| argument.is_none()) => {
                (self.table.simple(Con::Alias(item, Side::Rep)), false)
            }
            Some((Con::Map | Con::Set, _)) if !self.dialect.has_extensions() => return UNKNOWN,
            // OCaml Forest has other names for these two, so here they are the host's.
            Some((Con::Kind | Con::Md, _)) if self.dialect.has_own_metadata() => return UNKNOWN,
            Some((con, takes_argument)) => (self.table.apply(con, argument), takes_argument),
            None => match self.declared_type(name) {
                Some(ty) => (ty, false),
                None => return self.unknown_type(part, name),
            },
        };
        if takes_argument == argument.is_some() {
            return ty;
        }
        if !self.dialect.has_host() {
            let message = match takes_argument {
                true => format!("the type `{name}` needs an argument, as in `string {name}`"),
                false => format!("the type `{name}` takes no argument"),
            };
            self.report(Problem::new(Code::TypeMismatch, self.site(part), message));
        }
        UNKNOWN
    }

    /// `n_rep`, `n_md`, or a layout's name.
    fn declared_type(&mut self, name: &Name) -> Option<Ty> {
        let (db, scope) = (self.db, Scope::of(self.db, self.item));
        for side in [Side::Rep, Side::Md] {
            let Some(stem) = name.strip_suffix(side.type_suffix()).map(Name::new) else { continue };
            match [Namespace::Spec, Namespace::Pads].map(|it| scope.lookup(db, it, &stem)) {
                [Target::Unknown, Target::Unknown] => {}
                [Target::Item(item), Target::Unknown] | [Target::Unknown, Target::Item(item)] => {
                    return Some(self.table.simple(Con::Alias(item, side)));
                }
                _ => return Some(UNKNOWN),
            }
        }
        match scope.lookup(db, Namespace::Layout, name) {
            Target::Item(item) => Some(self.table.layout(layout::check(db, item).layout.as_ref())),
            Target::Ambiguous(_) => Some(UNKNOWN),
            Target::Unknown => None,
        }
    }

    fn unknown_type(&mut self, part: Part, name: &Name) -> Ty {
        if self.excuses_unknown_names() {
            self.check_type_name(part, name);
            return UNKNOWN;
        }
        let message = format!("there is no type named `{name}`");
        let problem = Problem::new(Code::UnknownName, self.site(part), message);
        let rep = Name::from(format!("{name}_rep"));
        let near = match self.declared_type(&rep) {
            Some(_) => Some(&*rep),
            None => closest(name, NAMED.map(|it| it.0)),
        };
        self.report(match near {
            Some(near) => problem.help(format!("did you mean `{near}`?")),
            None => problem,
        });
        UNKNOWN
    }
}
