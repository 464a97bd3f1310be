//! Records and maps.

use analysis::hir::Facet;
use analysis::text::closest;
use bytes::Bytes;

use super::wording::{self, Step, Way};
use super::{Checker, Found, Halt, Notation, Progress};
use crate::error::ErrorKind;
use crate::eval::{Map, Val};
use crate::formats::data::tree::{Form, Kind, Member, Node, TEXT_KEY};
use crate::program::data::{Data, DataField, DataId, RecordType};

impl Checker<'_> {
    pub(super) fn record(
        &mut self,
        id: DataId,
        record: &RecordType,
        found: Found,
        way: &Way,
        keep: bool,
    ) -> Progress {
        let Some(object) = self.object(id, found, way)? else { return Ok(self.default(id)) };
        if self.is_trying && record.fields.iter().any(|it| self.is_plainly_wrong(it, object)) {
            return Err(Halt::Mismatch);
        }
        let outer = record.fields.iter().any(|it| it.variable.is_some()).then(|| self.env.clone());
        let mut values = Vec::with_capacity(if keep { record.fields.len() } else { 0 });
        // The members that are taken for misspelt keys, each of which is one error and not two.
        let mut misspelt = Vec::new();
        let progress = record.fields.iter().enumerate().try_for_each(|(index, field)| {
            let (failures, is_kept) = (self.failures, keep || field.variable.is_some());
            let value = match self.field(field, index, object, way, is_kept)? {
                Some(value) => value,
                None => self.missing(record, field, object, way, &mut misspelt)?,
            };
            if let Some(variable) = field.variable {
                let known = if self.failures == failures { value.clone() } else { Val::Unknown };
                self.env = self.env.with(variable.binder, Facet::Value, known);
            }
            values.extend(keep.then_some(value));
            Ok(())
        });
        if let Some(outer) = outer {
            self.env = outer;
        }
        progress?;
        if record.is_closed && object.form() != Some(Form::Row) {
            self.fence(id, record, object, way, &misspelt)?;
        }
        Ok(match keep {
            true => Val::Record(record.names.clone(), values.into_iter().collect()),
            false => Val::Unit,
        })
    }

    /// `None` stands for an error that has been dealt with.
    fn object<'n, 't>(
        &mut self,
        id: DataId,
        found: Found<'n, 't>,
        way: &Way,
    ) -> Progress<Option<&'n Node<'t>>> {
        let Some(node) = self.single(id, found, way)? else { return Ok(None) };
        if !matches!(node.kind, Kind::Object(..)) {
            return self.mismatch(id, Found::One(node), way, "").map(|_| None);
        }
        self.score.values += 1;
        Ok(Some(node))
    }

    fn may_lack(&self, field: &DataField, object: &Node) -> bool {
        let is_list = |data: &Data| matches!(data, Data::List(_));
        self.program.admits_absence(field.data)
            || object.is_element() && self.program.has_alternative(field.data, is_list)
    }

    /// Whether a key is missing or has the wrong word. That tells most variants apart before any of
    /// them goes deep.
    fn is_plainly_wrong(&self, field: &DataField, object: &Node) -> bool {
        let found = object.named(&field.key).next().map(|at| &object.members()[at].value.kind);
        match (found, self.program.bare_data(field.data)) {
            (None, _) => object.form() != Some(Form::Row) && !self.may_lack(field, object),
            (Some(Kind::String(word)), Data::OneOf(words)) => {
                !words.iter().any(|it| it.as_str() == word)
            }
            _ => false,
        }
    }

    /// `None` if the key is missing, and must not be.
    fn field(
        &mut self,
        field: &DataField,
        index: usize,
        object: &Node,
        way: &Way,
        keep: bool,
    ) -> Progress<Option<Val>> {
        let way = &way.then(Step::Key(&field.key));
        if object.form() == Some(Form::Row) {
            let cell = object.members().get(index).map(|it| Found::One(&it.value));
            return self
                .check(field.data, cell.unwrap_or(Found::Nothing(object)), way, keep)
                .map(Some);
        }
        let mut named = object.named(&field.key);
        let Some(first) = named.next() else {
            let may_lack = self.may_lack(field, object);
            let value = may_lack.then(|| self.check(field.data, Found::Nothing(object), way, keep));
            return value.transpose();
        };
        self.score.keys += usize::from(field.key != TEXT_KEY);
        self.member(field.data, object, first, named, way, keep).map(Some)
    }

    /// Checks what an object has under one key: the member `first`, and the `others` of that name.
    fn member(
        &mut self,
        id: DataId,
        object: &Node,
        first: usize,
        others: impl Iterator<Item = usize>,
        way: &Way,
        keep: bool,
    ) -> Progress {
        let members = object.members();
        if object.is_element() {
            let all = std::iter::once(first).chain(others).map(|at| &members[at].value);
            return self.check(id, Found::Repeated(&all.collect::<Vec<_>>()), way, keep);
        }
        let mut last = &members[first];
        for member in others.map(|at| &members[at]) {
            let (site, notation) = (self.program.data[id].site, self.notation);
            let message = || wording::duplicate(notation, way, &member.key);
            self.fail(ErrorKind::Contents, site, member.key_span.clone(), message)?;
            last = member;
        }
        self.check(id, Found::One(&last.value), way, keep)
    }

    fn missing(
        &mut self,
        record: &RecordType,
        field: &DataField,
        object: &Node,
        way: &Way,
        misspelt: &mut Vec<usize>,
    ) -> Progress {
        let (members, notation) = (object.members(), self.notation);
        let others = || strays(record, object).filter(|at| !misspelt.contains(at));
        let near = match self.is_trying {
            true => None,
            false => (closest(&field.key, others().map(|at| &members[at].key)))
                .and_then(|key| others().find(|&at| members[at].key == *key)),
        };
        misspelt.extend(near);
        let near: Option<&Member> = near.map(|at| &members[at]);
        let span = near.map_or(object.span.start..object.span.start, |it| it.key_span.clone());
        let message = || wording::missing(notation, way, &field.key, near.map(|it| &*it.key));
        self.fail(ErrorKind::Contents, field.site, span, message)?;
        Ok(self.default(field.data))
    }

    /// `only`
    fn fence(
        &mut self,
        id: DataId,
        record: &RecordType,
        object: &Node,
        way: &Way,
        misspelt: &[usize],
    ) -> Progress<()> {
        let (site, notation) = (self.program.data[id].site, self.notation);
        for at in strays(record, object).filter(|at| !misspelt.contains(at)) {
            let member = &object.members()[at];
            let message = || {
                let keys = record.fields.iter().map(|it| it.key.as_str());
                let absent = keys.clone().filter(|key| object.named(key).next().is_none());
                wording::unexpected(notation, way, &member.key, closest(&member.key, absent), keys)
            };
            self.fail(ErrorKind::Contents, site, member.key_span.clone(), message)?;
        }
        Ok(())
    }

    pub(super) fn map(
        &mut self,
        id: DataId,
        item: DataId,
        found: Found,
        way: &Way,
        keep: bool,
    ) -> Progress {
        let Some(object) = self.object(id, found, way)? else { return Ok(self.default(id)) };
        let mut entries = object.entries();
        // In the order of the text, so that of two equal values it is the later that is not unique.
        entries.sort_unstable_by_key(|named| named[0]);
        let mut values = Vec::new();
        self.uniques.open();
        let progress = entries.iter().enumerate().try_for_each(|(index, named)| {
            let key = &object.members()[named[0]].key;
            let (way, others) = (way.then(Step::Entry(index, key)), named[1..].iter().copied());
            let value = self.member(item, object, named[0], others, &way, keep)?;
            values.extend(keep.then(|| (Bytes::copy_from_slice(key.as_bytes()), value)));
            Ok(())
        });
        self.uniques.close();
        progress.map(|()| if keep { Val::Map(Map::of_strings(values)) } else { Val::Unit })
    }
}

/// The indices of the members that no field names.
fn strays(record: &RecordType, object: &Node) -> impl Iterator<Item = usize> {
    let mut is_named = vec![false; object.members().len()];
    for field in &record.fields {
        object.named(&field.key).for_each(|at| is_named[at] = true);
    }
    (0..is_named.len()).filter(move |&at| !is_named[at] && object.is_datum(at))
}

impl Notation {
    /// What the format calls a key.
    pub(super) fn key(self) -> &'static str {
        match self {
            Notation::Json | Notation::Yaml | Notation::Toml => "key",
            Notation::Xml => "attribute or element",
            Notation::Table => "column",
        }
    }
}
