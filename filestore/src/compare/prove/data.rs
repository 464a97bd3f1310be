//! Data types as sets of values: a type is a union of alternatives, and each old one must lie in the
//! new ones.

use analysis::hir::{BinderId, Format, Name, Site};
use analysis::text::list;
use rustc_hash::FxHashSet;
use serde_json::Value;
use syntax::with_stack;

use super::memo::Recall;
use super::{Prover, ranges};
use crate::compare::condition::{Condition, Known};
use crate::compare::doubt::{Doubt, Key, gather};
use crate::compare::side::{Detail, Side, Source};
use crate::compare::symbol::{Place, Scope, digest};
use crate::program::data::{Data, DataField, DataId, RecordType};
use crate::text::printable;

#[derive(Clone)]
pub struct Type {
    pub id: DataId,
    pub scope: Scope,
    pub at: Source,
}

/// A type without options, variants, names and checks, and the conditions that were on the way.
#[derive(Clone)]
pub struct Alternative<'s> {
    pub ty: Type,
    /// An option stands for its `None`.
    pub data: &'s Data,
    /// Each with the name that it has for the value, if that is a bare scalar.
    pub conditions: Vec<(Condition, Option<BinderId>)>,
}

impl Type {
    fn with(&self, id: DataId) -> Type {
        Type { id, ..self.clone() }
    }

    fn item(&self, id: DataId) -> Type {
        Type { id, scope: self.scope.clone(), at: self.at.item() }
    }

    /// The fields of a record, each in the scope of those before it.
    pub fn fields<'r>(&self, side: &Side, record: &'r RecordType) -> Vec<(&'r DataField, Type)> {
        let mut scope = self.scope.clone();
        let fields = record.fields.iter().enumerate().map(|(index, field)| {
            let ty =
                Type { id: field.data, scope: scope.clone(), at: self.at.field(index, &field.key) };
            scope = side.with_data(field.variable, field.data, &scope, ty.at);
            (field, ty)
        });
        fields.collect()
    }
}

impl Alternative<'_> {
    fn is_none(&self) -> bool {
        matches!(self.data, Data::Option(_))
    }
}

/// Notes that the doubts are about a part of a value of the old type `around`.
pub fn within(doubts: Vec<Doubt>, key: &Key, around: &Type) -> Vec<Doubt> {
    let add = |mut doubt: Doubt| {
        doubt.contents().for_each(|it| it.way.push((key.clone(), around.id, around.scope.clone())));
        doubt
    };
    doubts.into_iter().map(add).collect()
}

impl<'p> Prover<'p> {
    pub(super) fn alternatives(&self, side: &'p Side<'p>, ty: &Type) -> Vec<Alternative<'p>> {
        let mut all = Vec::new();
        self.unfold(side, ty.clone(), Vec::new(), &mut all);
        all
    }

    fn unfold(
        &self,
        side: &'p Side<'p>,
        ty: Type,
        mut conditions: Vec<(Condition, Option<BinderId>)>,
        all: &mut Vec<Alternative<'p>>,
    ) {
        let (node, Type { scope, at, .. }) = (&side.program.data[ty.id], &ty);
        let inner = match &node.kind {
            _ if !self.steps.spend(1) => Vec::new(),
            Data::Named { arguments, body, .. } => {
                let given = arguments.0.iter().map(|it| Condition::Evaluates(it.1, scope.clone()));
                conditions.extend(given.map(|it| (it, None)));
                vec![Type { id: *body, scope: side.enter(Some(arguments), scope), at: *at }]
            }
            Data::Checked { variable, inner, check } => {
                let around = side.with_data(Some(*variable), *inner, scope, *at);
                let is_bare = !matches!(
                    side.program.bare_data(*inner),
                    Data::Option(_) | Data::Variants { .. }
                );
                conditions.push((Condition::of(check, around), is_bare.then_some(variable.binder)));
                vec![ty.with(*inner)]
            }
            Data::Unique { inner, among } => {
                let among: Vec<_> = among.iter().map(|it| side.digest(*it, scope)).collect();
                let value = side.value_of_data(*inner, scope, *at).digest();
                // A second `unique` on one value finds what the first has noted.
                let earlier =
                    conditions.iter().filter(|it| matches!(it.0, Condition::Fact(..))).count();
                let fact = at.place.read(("unique", among, value, earlier));
                conditions.push((Condition::Fact(fact, node.site, " must now be unique"), None));
                vec![ty.with(*inner)]
            }
            Data::Variants { variants, .. } => variants.iter().map(|it| ty.with(it.1)).collect(),
            data => {
                all.push(Alternative { ty: ty.clone(), data, conditions: conditions.clone() });
                Vec::from_iter(if let Data::Option(inner) = data {
                    Some(ty.with(*inner))
                } else {
                    None
                })
            }
        };
        inner
            .into_iter()
            .for_each(|it| with_stack(|| self.unfold(side, it, conditions.clone(), all)));
    }

    /// With `may_lack`, the value stands under a key, which an option lets be missing.
    pub(super) fn subtype(
        &mut self,
        format: Format,
        old: &Type,
        new: &Type,
        may_lack: bool,
    ) -> Vec<Doubt> {
        let is_same_place = old.at.place == new.at.place;
        let likeness =
            |side: &Side, it: &Type| side.data(it.id, &it.scope, it.at, Detail::Acceptance);
        let is_read_alike = is_same_place && old.at.markers == new.at.markers;
        if is_read_alike && likeness(self.old, old) == likeness(self.new, new)
            || !self.steps.spend(1)
        {
            return Vec::new();
        }
        let shape = digest(("types", format, old.id, new.id, may_lack, is_same_place));
        let (mut old, mut new) = (old.clone(), new.clone());
        if old.scope.digest() == 0 && new.scope.digest() == 0 || self.memo.has_come_round(shape) {
            let mut seen = Vec::new();
            (old.scope, new.scope) =
                (old.scope.generalised(&mut seen), new.scope.generalised(&mut seen));
            old.at = old.at.at(Place::ROOT.then(true));
            new.at = new.at.at(Place::ROOT.then(is_same_place));
        }
        let key =
            digest((shape, [&old, &new].map(|it| (it.scope.digest(), it.at.place, it.at.markers))));
        match self.memo.begin(key, shape) {
            Recall::Done(doubts) => doubts,
            Recall::Open => Vec::new(),
            Recall::New => {
                let mut doubts = with_stack(|| self.union(format, &old, &new, may_lack));
                for doubt in &mut doubts {
                    doubt.old = doubt.old.or(Some(self.old.program.data[old.id].site));
                    let own = doubt.contents().filter(|it| it.way.is_empty());
                    own.for_each(|it| it.own = Some((old.id, old.scope.clone())));
                }
                self.memo.end(key, doubts)
            }
        }
    }

    fn union(&mut self, format: Format, old: &Type, new: &Type, may_lack: bool) -> Vec<Doubt> {
        let (olds, news) = (self.alternatives(self.old, old), self.alternatives(self.new, new));
        let (site, mut doubts) = (self.new.program.data[new.id].site, Vec::new());
        let has_choice = |all: &[Alternative]| all.iter().filter(|it| !it.is_none()).count() > 1;
        if (has_choice(&olds) || has_choice(&news)) && has_own_unique(self.new, new.id) {
            doubts
                .push(Doubt::new(site, " has changed variants, and must be unique in one of them"));
        }
        let is_list = |it: &Alternative| matches!(it.data, Data::List(_));
        let is_unchecked = |it: &&Alternative| self.unmet(&[], it).is_empty();
        let lets_lack = news.iter().filter(is_unchecked).any(|it| it.is_none() || is_list(it));
        for was in &olds {
            let mut found = self.alternative(format, was, &news, may_lack);
            // In XML a list may lack its key, and an option takes blank text for a number.
            let is_lost = format == Format::Xml
                && match was.data {
                    Data::List(_) => may_lack && !lets_lack && !news.iter().any(is_list),
                    Data::Option(inner) => !self.keeps_blanks(*inner, &news),
                    _ => false,
                };
            let change = match was.data {
                _ if found.is_some() && !is_lost => None,
                Data::Option(_) if found.is_some() => Some(" may no longer be blank".into()),
                Data::List(_) if found.is_some() => Some(" is now required".into()),
                Data::Option(_) if may_lack => Some(" is now required".into()),
                Data::Option(_) => Some(" may no longer be null".into()),
                _ => {
                    let (was, now) =
                        (nouns(std::slice::from_ref(was), format), nouns(&news, format));
                    let verb = if has_choice(&olds) { "could be" } else { "was" };
                    Some(format!(" {verb} {was} and is now {now}"))
                }
            };
            found.get_or_insert_default().extend(change.map(|it: String| Doubt::new(site, it)));
            gather(&mut doubts, found.into_iter().flatten());
        }
        doubts
    }

    /// Whether what is `None` in XML for being blank still fits.
    fn keeps_blanks(&self, inner: DataId, news: &[Alternative]) -> bool {
        let drops_blanks = |side: &Side, id| match side.program.bare_data(id) {
            Data::Int | Data::Float | Data::Bool => true,
            Data::OneOf(words) => !words.iter().any(|it| it.is_empty()),
            _ => false,
        };
        !drops_blanks(self.old, inner)
            || news.iter().any(|it| match it.data {
                Data::Option(inner) => drops_blanks(self.new, *inner),
                Data::String | Data::Any => self.unmet(&[], it).is_empty(),
                _ => false,
            })
    }

    /// `None` if no new alternative is of the same sort.
    fn alternative(
        &mut self,
        format: Format,
        was: &Alternative<'p>,
        news: &[Alternative<'p>],
        may_lack: bool,
    ) -> Option<Vec<Doubt>> {
        if let Data::OneOf(words) = was.data {
            return self.words(format, was, words, news);
        }
        let each = news.iter().filter_map(|now| {
            let mut doubts = self.same_sort(format, was, now, may_lack)?;
            doubts.extend(self.conditions(was, now, None));
            Some(doubts)
        });
        each.min_by_key(Vec::len)
    }

    fn words(
        &mut self,
        format: Format,
        was: &Alternative,
        words: &[Name],
        news: &[Alternative],
    ) -> Option<Vec<Doubt>> {
        let is_textual =
            |it: &&Alternative| matches!(it.data, Data::OneOf(_) | Data::String | Data::Any);
        let first = news.iter().find(is_textual)?;
        let (mut doubts, mut lost) = (Vec::new(), Vec::new());
        for word in words {
            let takers = news.iter().filter(is_textual).filter(|it| match it.data {
                Data::OneOf(words) => words.contains(word),
                _ => true,
            });
            // In XML, a string keeps the spaces around a word.
            let known = Some(word).filter(|_| format != Format::Xml);
            match takers.map(|now| self.conditions(was, now, known)).min_by_key(Vec::len) {
                Some(found) => gather(&mut doubts, found),
                None => lost.push(word),
            }
        }
        if !lost.is_empty() {
            let shown = list(lost.iter().map(|it| printable(it.as_bytes())), "or");
            let site = self.new.program.data[first.ty.id].site;
            let mut doubt = Doubt::new(site, format!(" may no longer be {shown}"));
            doubt
                .contents()
                .for_each(|it| it.values.extend(lost.iter().map(|it| Value::from(&***it))));
            doubts.push(doubt);
        }
        Some(doubts)
    }

    /// The conditions of `now` that do not follow from `held` as they are written.
    pub(super) fn unmet<'a>(
        &self,
        held: &[(Condition, Option<BinderId>)],
        now: &'a Alternative,
    ) -> Vec<&'a (Condition, Option<BinderId>)> {
        let mut known = Known::default();
        held.iter().for_each(|it| known.assume(self.old, &it.0));
        now.conditions.iter().filter(|it| !known.implies(self.new, &it.0)).collect()
    }

    /// `word` is the value, if that is known.
    pub(super) fn conditions(
        &self,
        was: &Alternative,
        now: &Alternative,
        word: Option<&Name>,
    ) -> Vec<Doubt> {
        let doubt = |it: &(Condition, _)| {
            let examples = ranges::counter_examples([self.old, self.new], was, now, it, word);
            if examples.as_ref().is_some_and(Vec::is_empty) {
                return None;
            }
            let mut doubt = match examples.iter().flatten().next() {
                Some(value) => {
                    let shown = printable(value.to_string().as_bytes());
                    Doubt::new(
                        it.0.site(),
                        format!(" must now meet a condition that rules out {shown}"),
                    )
                }
                None => Doubt::new(it.0.site(), it.0.change()),
            };
            let is_check = |it: &&(Condition, _)| matches!(it.0, Condition::Holds(..));
            doubt.old = was.conditions.iter().rfind(is_check).map(|it| it.0.site());
            doubt.contents().for_each(|it| it.values = examples.clone().unwrap_or_default());
            Some(doubt)
        };
        self.unmet(&was.conditions, now).into_iter().filter_map(doubt).collect()
    }

    fn same_sort(
        &mut self,
        format: Format,
        was: &Alternative<'p>,
        now: &Alternative<'p>,
        may_lack: bool,
    ) -> Option<Vec<Doubt>> {
        let is_text = format == Format::Xml || format.is_table();
        let (old, new) = (&was.ty, &now.ty);
        Some(match (was.data, now.data) {
            (Data::Option(_), Data::Option(_)) => Vec::new(),
            (Data::Option(_), Data::Any) if !may_lack => Vec::new(),
            (Data::Option(_), _) => return None,
            (_, Data::Any) => Vec::new(),
            (Data::String, Data::String) | (Data::Bool, Data::Bool) => Vec::new(),
            (Data::Int, Data::Int | Data::Float) | (Data::Float, Data::Float) => Vec::new(),
            (Data::Int | Data::Float | Data::Bool, Data::String) if is_text => Vec::new(),
            (Data::Any, Data::String) if format.is_table() => Vec::new(),
            (Data::List(a), Data::List(b)) => {
                within(self.subtype(format, &old.item(*a), &new.item(*b), false), &Key::Item, old)
            }
            (Data::Map(a), Data::Map(b)) => {
                within(self.subtype(format, &old.item(*a), &new.item(*b), false), &Key::Entry, old)
            }
            (Data::Record(a), Data::Record(b)) => self.records(format, (old, a), (new, b)),
            (Data::Record(a), Data::Map(b)) if format != Format::Xml => {
                let mut doubts = Vec::new();
                for (field, ty) in old.fields(self.old, a) {
                    let found = self.subtype(format, &ty, &new.item(*b), false);
                    gather(&mut doubts, within(found, &Key::Field(field.key.clone()), old));
                }
                let takes_others = format == Format::Toml && self.takes_any(&new.item(*b));
                let change = " could have other keys with any value, and now has one type for all";
                let doubt = Doubt::new(self.new.program.data[new.id].site, change);
                let others = Vec::from_iter((!a.is_closed && !takes_others).then_some(doubt));
                [doubts, within(others, &Key::Entry, old)].concat()
            }
            (Data::Map(a), Data::Record(b)) if format != Format::Xml => {
                let mut doubts = Vec::new();
                for (field, ty) in new.fields(self.new, b) {
                    let mut found = self.subtype(format, &old.item(*a), &ty, false);
                    found.extend(self.if_lacking(format, field.site, &ty));
                    gather(&mut doubts, within(found, &Key::Field(field.key.clone()), old));
                }
                doubts.extend(b.is_closed.then(|| self.fence(format, new)));
                doubts
            }
            _ => return None,
        })
    }

    fn takes_any(&self, new: &Type) -> bool {
        let all = self.alternatives(self.new, new);
        all.iter().any(|it| matches!(it.data, Data::Any) && self.unmet(&[], it).is_empty())
    }

    /// For a key that the old type lets be missing.
    pub(super) fn if_lacking(&self, format: Format, site: Site, new: &Type) -> Vec<Doubt> {
        let admits = |it: &Alternative| {
            it.is_none() || format == Format::Xml && matches!(it.data, Data::List(_))
        };
        let all = self.alternatives(self.new, new);
        let unmet = all.iter().filter(|it| admits(it)).map(|it| self.unmet(&[], it));
        match unmet.min_by_key(Vec::len) {
            Some(unmet) => unmet.iter().map(|it| Doubt::new(it.0.site(), it.0.change())).collect(),
            None => vec![Doubt::new(site, " is now required")],
        }
    }

    pub(super) fn fence(&self, format: Format, new: &Type) -> Doubt {
        let noun = if format.is_table() { "columns" } else { "keys" };
        let mut doubt = Doubt::new(self.new.program.data[new.id].site, "");
        doubt.words.0 = format!("other {noun} are no longer allowed in ");
        doubt
    }

    fn records(
        &mut self,
        format: Format,
        old: (&Type, &RecordType),
        new: (&Type, &RecordType),
    ) -> Vec<Doubt> {
        let (olds, mut doubts) = (old.0.fields(self.old, old.1), Vec::new());
        for (field, ty) in new.0.fields(self.new, new.1) {
            let same = olds.iter().filter(|it| it.0.key == field.key);
            let each = same.map(|it| self.subtype(format, &it.1, &ty, true));
            let found = each.min_by_key(Vec::len).unwrap_or_else(|| {
                let mut found = self.if_lacking(format, field.site, &ty);
                // `only` passes over YAML's merge key, and over what XML has for validators.
                let is_barred = old.1.is_closed && format != Format::Xml && field.key != "<<";
                let change = match self.takes_any(&ty) {
                    false => format!(
                        " could be anything, and must now be {}",
                        nouns(&self.alternatives(self.new, &ty), format)
                    ),
                    true if matches!(format, Format::Toml | Format::Xml) => return found,
                    true => " was ignored, and may now stand only once".into(),
                };
                found.extend(
                    (!is_barred && found.is_empty()).then(|| Doubt::new(field.site, change)),
                );
                found
            });
            gather(&mut doubts, within(found, &Key::Field(field.key.clone()), old.0));
        }
        gather(&mut doubts, self.lost_keys(format, old, new));
        doubts
    }

    /// What the new record's `only` rules out.
    pub(super) fn lost_keys(
        &self,
        format: Format,
        old: (&Type, &RecordType),
        new: (&Type, &RecordType),
    ) -> Vec<Doubt> {
        let mut doubts = Vec::from_iter(
            (new.1.is_closed && !old.1.is_closed).then(|| self.fence(format, new.0)),
        );
        let is_lost =
            |it: &&DataField| new.1.is_closed && !new.1.fields.iter().any(|new| new.key == it.key);
        for field in old.1.fields.iter().filter(is_lost) {
            let site = self.new.program.data[new.0.id].site;
            let mut doubt = Doubt::new(site, " is no longer allowed").at(field.site);
            doubt.contents().for_each(|it| it.own = Some((field.data, old.0.scope.clone())));
            doubts.extend(within(vec![doubt], &Key::Field(field.key.clone()), old.0));
        }
        doubts
    }
}

/// Whether the type has a `unique` that is about a list around it.
fn has_own_unique(side: &Side, id: DataId) -> bool {
    let (mut pending, mut seen) = (vec![id], FxHashSet::default());
    while let Some(id) = pending.pop() {
        match &side.program.data[id].kind {
            _ if !seen.insert(id) => {}
            Data::Unique { .. } => return true,
            Data::Option(inner) | Data::Checked { inner, .. } => pending.push(*inner),
            Data::Named { body, .. } => pending.push(*body),
            Data::Variants { variants, .. } => pending.extend(variants.iter().map(|it| it.1)),
            Data::Record(record) => pending.extend(record.fields.iter().map(|it| it.data)),
            _ => {}
        }
    }
    false
}

pub fn nouns(all: &[Alternative], format: Format) -> String {
    let noun = |it: &Alternative| {
        Some(match it.data {
            Data::Option(_) | Data::Unknown => return None,
            Data::OneOf(words) => list(words.iter().map(|it| printable(it.as_bytes())), "or"),
            Data::Any => "anything".into(),
            Data::String => "any text".into(),
            Data::Int => "a whole number".into(),
            Data::Float => "any number".into(),
            Data::Bool => "true or false".into(),
            Data::List(_) => "a list".into(),
            Data::Map(_) => "a map".into(),
            _ if format == Format::Xml => "an element".into(),
            _ => "an object".into(),
        })
    };
    let mut nouns: Vec<String> = all.iter().filter_map(noun).collect();
    nouns.dedup();
    nouns.join(" or ")
}
