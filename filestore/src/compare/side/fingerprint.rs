//! Similarity: two parts of specs with one fingerprint accept the same, and need no further look.

use std::mem::discriminant;

use analysis::hir::{Def, Facet, Name, Part, Site};
use syntax::with_stack;

use super::definitions::Definition;
use super::{Side, Source, Typed};
use crate::compare::symbol::{Digest, Place, Scope, Symbol, Trace, digest};
use crate::eval::{Arguments, Check, Variable};
use crate::pattern::Step;
use crate::program::data::{Data, DataId};
use crate::program::layout::{LayoutId, LayoutKind, Length};
use crate::program::pads::{Delimiter, ListEnd, Pads, PadsId, Width};
use crate::program::{Clause, Description, Kind, NodeId, PathCode, Pattern};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Detail {
    /// What is accepted.
    Acceptance,
    /// Also the names and messages that an expression could see.
    Exact,
}

impl Detail {
    fn name(self, name: &Name) -> Option<&Name> {
        Some(name).filter(|_| self == Detail::Exact)
    }
}

impl Side<'_> {
    /// The fingerprint of what a node accepts.
    pub fn likeness(&self, id: NodeId, scope: &Scope, place: Place) -> Digest {
        let key = (id, scope.digest(), place);
        let known = self.likenesses.borrow().get(&key).copied();
        let found = known.unwrap_or_else(|| self.fingerprint(id, scope, place, Detail::Acceptance));
        self.likenesses.borrow_mut().insert(key, found);
        found
    }

    pub fn fingerprint(&self, id: NodeId, scope: &Scope, place: Place, detail: Detail) -> Digest {
        if self.is_stopped() {
            return 0;
        }
        let (kind, mut trace) = (self.kind(id), Trace::default());
        let of =
            |id, scope: &Scope, place| with_stack(|| self.fingerprint(id, scope, place, detail));
        if let Some((body, arguments)) = self.callee(id) {
            let Some(arguments) = arguments else { return of(body, scope, place) };
            let generic = || of(body, &Scope::default(), Place::ROOT);
            let body = self.definition(Definition::Spec(body, detail), generic);
            return digest((body, self.arguments(arguments, scope)));
        }
        trace.add(discriminant(kind));
        match kind {
            Kind::Contents(it) => trace.add(self.description(it, scope, place, detail)),
            Kind::Option(inner) => trace.add(of(*inner, scope, place)),
            Kind::Wrapped(it, inner) => trace.add((it, of(*inner, scope, place.inside(*it)))),
            Kind::Path(path, inner) => {
                let below = self.step(*path, scope, place);
                trace.add((self.path(*path, scope), of(*inner, scope, below)));
            }
            Kind::Where { this, check, inner } => {
                let around = self.with_node(*this, *inner, scope, place);
                trace.add((of(*inner, scope, place), self.check(check, &around, detail)));
            }
            Kind::List { is_keyed, item, clauses } => {
                let (clauses, scope, place) = self.clauses(clauses, scope, place);
                trace.add((
                    *is_keyed && detail == Detail::Exact,
                    clauses,
                    of(*item, &scope, place),
                ));
            }
            Kind::Dir { names, fields, is_closed } => {
                trace.add(is_closed);
                let mut scope = scope.clone();
                for (name, field) in names.iter().zip(fields) {
                    scope = self.with_lets(field, &scope, |it| trace.add(it.symbol.digest()));
                    trace.add((detail.name(name), field.hides_path.is_some()));
                    trace.add(of(field.node, &scope, place));
                    scope = self.with_node(field.variable, field.node, &scope, place);
                }
            }
            _ => {}
        }
        trace.digest()
    }

    /// Of the names that a node claims in a closed directory at `place`.
    pub fn claims(&self, id: NodeId, scope: &Scope, place: Place) -> Digest {
        let of = |id, scope: &Scope, place| with_stack(|| self.claims(id, scope, place));
        if let Some((body, arguments)) = self.callee(id) {
            let Some(arguments) = arguments else { return of(body, scope, place) };
            let generic = || of(body, &Scope::default(), Place::ROOT);
            let body = self.definition(Definition::Claims(body), generic);
            return if body == 0 { 0 } else { digest((body, self.arguments(arguments, scope))) };
        }
        match self.kind(id) {
            Kind::Option(inner) | Kind::Where { inner, .. } => of(*inner, scope, place),
            Kind::Path(path, inner) => {
                // A path that may be `.` leaves it to what follows.
                let may_stay = self.names(*path, scope).is_none_or(|it| it.is_empty());
                let below = may_stay.then(|| of(*inner, scope, self.step(*path, scope, place)));
                digest((self.path(*path, scope), below))
            }
            Kind::List { item, clauses, .. } => {
                let (clauses, scope, place) = self.clauses(clauses, scope, place);
                digest((clauses, of(*item, &scope, place)))
            }
            Kind::Dir { fields, .. } => {
                let (mut scope, mut trace) = (scope.clone(), Trace::default());
                for field in fields {
                    scope = self.with_lets(field, &scope, |_| {});
                    trace.add(of(field.node, &scope, place));
                    scope = self.with_node(field.variable, field.node, &scope, place);
                }
                trace.digest()
            }
            _ => 0,
        }
    }

    pub fn path(&self, path: PathCode, scope: &Scope) -> Digest {
        digest((self.digest(path.code, scope), path.is_nocase))
    }

    /// What a generator draws from.
    pub fn source(&self, clause: &Clause, scope: &Scope) -> Digest {
        match clause {
            Clause::Guard(code) => digest(("guard", self.digest(*code, scope))),
            Clause::Generator { code, is_reversed, .. } => {
                digest(("list", self.digest(*code, scope), is_reversed))
            }
            Clause::Reload(_) | Clause::HiddenPath(_) => digest((discriminant(clause), self.host)),
            Clause::Matches { pattern: Pattern::Computed { code, is_glob }, .. } => {
                digest((self.digest(*code, scope), is_glob, self.program.expressions.dialect))
            }
            Clause::Matches { pattern: Pattern::Known(known), .. } => match known {
                Ok(pattern) => digest(Vec::from_iter(pattern.steps.iter().map(step))),
                Err(_) => self.host,
            },
        }
    }

    /// Their digest, and the scope and the place of an item.
    pub fn clauses(&self, all: &[Clause], scope: &Scope, place: Place) -> (Digest, Scope, Place) {
        let (mut trace, mut scope, mut place) = (Trace::default(), scope.clone(), place);
        for clause in all {
            let source = self.source(clause, &scope);
            trace.add(source);
            if let Clause::Generator { variable, .. }
            | Clause::Matches { variable, .. }
            | Clause::Reload(variable) = clause
            {
                let (item, inner) = place.generate(source);
                trace.add(item.digest());
                (scope, place) = (self.with_item(*variable, item, &scope, place), inner);
            }
        }
        (trace.digest(), scope, place)
    }

    fn arguments(&self, arguments: &Arguments, scope: &Scope) -> Vec<Digest> {
        arguments.0.iter().map(|it| self.digest(it.1, scope)).collect()
    }

    fn check(&self, check: &Check, scope: &Scope, detail: Detail) -> Digest {
        let message = check.message.filter(|_| detail == Detail::Exact);
        let message = message.map(|it| self.digest(it, scope));
        digest((self.digest(check.condition, scope), check.is_warning, message))
    }

    pub fn description(
        &self,
        description: &Description,
        scope: &Scope,
        place: Place,
        detail: Detail,
    ) -> Digest {
        let own = match description {
            Description::Pads(it) => {
                let arguments = self.arguments(&it.arguments, scope);
                let dialect = self.program.expressions.dialect;
                digest((self.pads(it.root, detail), arguments, dialect, it.is_forgiving))
            }
            Description::Binary(it) => self.layout(it.root, detail),
            _ => Typed::of(description).map_or(0, |typed| {
                let source = self.source_of(&typed, place);
                let data = self.data(typed.data, scope, source, detail);
                digest((source.place, source.markers, typed.options.strict, data))
            }),
        };
        digest((discriminant(description), own))
    }

    pub fn data(&self, id: DataId, scope: &Scope, at: Source, detail: Detail) -> Digest {
        if self.is_stopped() {
            return 0;
        }
        let (kind, mut trace) = (&self.program.data[id].kind, Trace::default());
        let of = |id, scope: &Scope, at| with_stack(|| self.data(id, scope, at, detail));
        trace.add(discriminant(kind));
        match kind {
            Data::Named { arguments, body, .. } => {
                // No value is read more finely than in XML, so this holds in every format.
                let generic = || of(*body, &Scope::default(), Source::ANY);
                trace.add(self.definition(Definition::Data(*body, detail), generic));
                trace.add(self.arguments(arguments, scope));
            }
            Data::OneOf(words) => trace.add(words),
            Data::Option(inner) => trace.add(of(*inner, scope, at)),
            Data::List(item) | Data::Map(item) => trace.add(of(*item, scope, at.item())),
            Data::Unique { inner, among } => {
                trace.add(of(*inner, scope, at));
                among.iter().for_each(|it| trace.add(self.digest(*it, scope)));
            }
            Data::Variants { variants, .. } => {
                variants.iter().for_each(|it| trace.add((detail.name(&it.0), of(it.1, scope, at))));
            }
            Data::Checked { variable, inner, check } => {
                let around = self.with_data(Some(*variable), *inner, scope, at);
                trace.add((of(*inner, scope, at), self.check(check, &around, detail)));
            }
            Data::Record(record) => {
                trace.add(record.is_closed);
                let mut scope = scope.clone();
                for (index, (name, field)) in record.names.iter().zip(&record.fields).enumerate() {
                    let at = at.field(index, &field.key);
                    trace.add((detail.name(name), &field.key, of(field.data, &scope, at)));
                    scope = self.with_data(field.variable, field.data, &scope, at);
                }
            }
            _ => {}
        }
        trace.digest()
    }

    fn pads(&self, id: PadsId, detail: Detail) -> Digest {
        let work = || self.pads_in(id, &Scope::default(), 0, detail);
        self.definition(Definition::Pads(id, detail), work)
    }

    /// `depth` is the number of names in scope.
    fn pads_in(&self, id: PadsId, scope: &Scope, depth: usize, detail: Detail) -> Digest {
        let (node, mut trace) = (&self.program.pads[id], Trace::default());
        let of = |inner: PadsId, scope: &Scope, depth, detail| match self.is_pads_root(inner) {
            true => self.pads(inner, detail),
            false => with_stack(|| self.pads_in(inner, scope, depth, detail)),
        };
        let bind = |variable: Variable, inner, scope: &Scope, depth: usize| {
            // Only a record's or a variant's names can differ where the acceptance does not.
            let value = digest((depth, self.pads(inner, Detail::Exact)));
            let facets = [Facet::Value, Facet::Metadata].into_iter();
            facets.fold(scope.clone(), |scope, facet| {
                scope.with(variable.binder, facet, Symbol::Opaque(digest((value, facet))))
            })
        };
        let delimiter = |it: &Delimiter| match it {
            Delimiter::Text(text) => digest(("text", &text[..])),
            Delimiter::Computed(it) => digest(("computed", self.digest(it.code, scope))),
            Delimiter::Eof => digest("end"),
        };
        trace.add(discriminant(&node.kind));
        match &node.kind {
            Pads::Unknown | Pads::Int | Pads::Float => {}
            Pads::Column { is_float, width: Width::Fixed(width) } => trace.add((is_float, width)),
            Pads::Column { is_float, width: Width::Computed(it) } => {
                trace.add((is_float, self.digest(it.code, scope)));
            }
            Pads::Token(it) | Pads::Until(it) => trace.add(delimiter(it)),
            Pads::Width(width) => trace.add(width),
            Pads::Name(target) => return self.pads(*target, detail),
            Pads::Call { target, arguments } => {
                trace.add((self.pads(*target, detail), self.arguments(arguments, scope)));
            }
            Pads::Sequence { names, parts } => {
                trace.add(names.as_ref().filter(|_| detail == Detail::Exact));
                trace.add(names.is_some());
                let (mut scope, mut depth) = (scope.clone(), depth);
                for part in parts {
                    trace.add((part.is_kept, of(part.pads, &scope, depth, detail)));
                    if let Some(variable) = part.variable {
                        trace.add("named");
                        (scope, depth) = (bind(variable, part.pads, &scope, depth), depth + 1);
                    }
                }
            }
            Pads::Variants { variants, .. } => {
                let all =
                    variants.iter().map(|it| (detail.name(&it.0), of(it.1, scope, depth, detail)));
                trace.add(Vec::from_iter(all));
            }
            Pads::List { item, separator, end } => {
                trace.add((of(*item, scope, depth, detail), delimiter(separator)));
                trace.add(match end {
                    ListEnd::Count(count) => digest(count),
                    ListEnd::At(it) => delimiter(it),
                });
            }
            Pads::Checked { variable, inner, check } => {
                let around = bind(*variable, *inner, scope, depth);
                trace.add((of(*inner, scope, depth, detail), self.check(check, &around, detail)));
            }
        }
        trace.digest()
    }

    /// Whether it is the whole of a definition, and so sees no name around it.
    fn is_pads_root(&self, id: PadsId) -> bool {
        let Site { item, part } = self.program.pads[id].site;
        !matches!(part, Part::Pads(_))
            || matches!(item.body(self.db).def, Def::Pads(root) if part == Part::Pads(root))
    }

    pub fn layout(&self, id: LayoutId, detail: Detail) -> Digest {
        let work = || self.layout_in(id, &Scope::default(), detail);
        self.definition(Definition::Layout(id, detail), work)
    }

    /// `scope` has the earlier fields of the struct around it.
    pub fn layout_in(&self, id: LayoutId, scope: &Scope, detail: Detail) -> Digest {
        let (layout, mut trace) = (&self.program.layouts[id], Trace::default());
        let of = |id: LayoutId, scope: &Scope| match self.program.layouts[id].kind {
            LayoutKind::Struct { .. } => self.layout(id, detail),
            _ => with_stack(|| self.layout_in(id, scope, detail)),
        };
        trace.add((discriminant(&layout.kind), layout.has_rest));
        match &layout.kind {
            LayoutKind::Number(primitive) => trace.add(primitive.name),
            LayoutKind::Magic(bytes) => trace.add(&bytes[..]),
            LayoutKind::Array { item, length } => {
                trace.add((of(*item, scope), discriminant(length)));
                match *length {
                    Length::Fixed(count) => trace.add(count),
                    Length::Computed(code) => trace.add(self.digest(code, scope)),
                    Length::ToEnd => {}
                }
            }
            LayoutKind::Struct { names, fields } => {
                let mut scope = Scope::default();
                for (index, (name, &(variable, field))) in names.iter().zip(fields).enumerate() {
                    trace.add((detail.name(name), of(field, &scope)));
                    if variable.value {
                        let value = digest((index, self.layout(field, Detail::Exact)));
                        scope = scope.with(variable.binder, Facet::Value, Symbol::Opaque(value));
                    }
                }
            }
        }
        trace.digest()
    }
}

fn step(step: &Step) -> Digest {
    match step {
        Step::Name(test) => digest((&test.source, test.skips_hidden)),
        Step::Folders => digest("folders"),
        Step::Fixed(name) => digest(("fixed", name)),
        Step::End { is_folder } => digest(is_folder),
    }
}
