//! Files that are near to one that the old spec accepts, and differ where a doubt is.

use analysis::hir::Format;
use bytes::Bytes;
use serde_json::{Map, Value as Raw, json};
use syntax::with_stack;

use super::spell::{REPEATED, spell, spell_table};
use crate::Value;
use crate::compare::doubt::{Contents, Key};
use crate::compare::side::{Side, Typed};
use crate::compare::symbol::Scope;
use crate::contents::Detail;
use crate::formats::{self, Choices, Style, Wish, data};
use crate::program::data::{Data, DataId};
use crate::program::{Description, Program};

/// How many of a table's or a list's first items are changed, one at a time.
const ROWS: usize = 2;
/// From here on, floats are further apart than whole numbers.
const LAST_EXACT_FLOAT: i64 = 1 << 53;

pub struct Documents<'d> {
    pub side: &'d Side<'d>,
    pub description: &'d Description,
    pub scope: &'d Scope,
    pub typed: Typed,
    /// What the new spec has for the file, if that is of the same format.
    pub new: Option<(&'d Program, Typed)>,
    pub wanted: &'d Contents,
    /// Those of the conditions in doubt.
    pub literals: &'d [Raw],
}

impl Documents<'_> {
    pub fn near(&self, existing: &Bytes) -> Vec<Bytes> {
        let (Typed { format, data, .. }, program) = (&self.typed, self.side.program);
        let env = self.scope.constants();
        let read =
            formats::of(self.description).parse(self.side.context(&env), existing, Detail::Value);
        let fresh = self.sample(*data, self.scope);
        let bases = match (Value::of(&read.value), format.is_list()) {
            (Value::List(rows), true) => {
                [rows.iter().map(|it| raw(program, *data, it)).collect(), json!([fresh])]
            }
            (_, true) => [json!([]), json!([fresh])],
            (value, false) => [raw(program, *data, &value), fresh],
        };
        let mut way: Vec<_> = self.wanted.way.iter().rev().cloned().collect();
        way.splice(..0, format.is_list().then(|| (Key::Item, *data, self.scope.clone())));
        let mut files = Vec::new();
        for base in bases.iter().filter(|it| !format.is_list() || **it != json!([])) {
            let changed = (0..ROWS).flat_map(|row| self.changed(Some(base), &way, row));
            files.extend(changed.flatten().filter_map(|it| spell(&self.typed, program, &it)));
            files.extend(self.saved_otherwise(base));
        }
        files.extend(format.is_list().then(|| spell(&self.typed, program, &json!([]))).flatten());
        files.into_iter().map(Bytes::from).collect()
    }

    fn sample(&self, id: DataId, scope: &Scope) -> Raw {
        let (env, choices) = (scope.constants(), Choices::default());
        let value =
            data::sample(self.side.context(&env), id, &Wish::new(Style::FILLED, 1, &choices));
        value.map_or(Raw::Null, |it| raw(self.side.program, id, &it))
    }

    /// What to try in the place of `own`. `None` leaves it out.
    fn values(&self, own: Option<&Raw>) -> Vec<Option<Raw>> {
        let mut values = self.wanted.values.clone();
        values.extend(own.cloned());
        if let Some((id, scope)) = &self.wanted.own {
            values.push(self.sample(*id, scope));
            match self.side.core(*id) {
                Data::Variants { variants, .. } => {
                    values.extend(variants.iter().map(|it| self.sample(it.1, scope)));
                }
                Data::OneOf(words) => values.extend(words.iter().map(|it| Raw::from(&**it))),
                _ => {}
            }
        }
        let grown = values.iter().filter_map(|value| {
            let mut more = value.clone();
            match &mut more {
                Raw::Object(members) => {
                    members.insert("other".into(), json!("x"));
                    members.insert("more".into(), json!({ "x": "x" }));
                }
                Raw::Array(items) => items.push(items.first()?.clone()),
                _ => return None,
            }
            Some(more)
        });
        values.extend(Vec::from_iter(grown));
        let new = self.new.iter().map(|it| &it.1);
        let markers = new.chain([&self.typed]).flat_map(|it| &it.options.missing);
        values.extend(markers.flat_map(|it| [Raw::from(&**it), Raw::from(format!(" {it}"))]));
        values.extend(self.literals.iter().cloned());
        let common = json!([0.5, "x", 1, 0, -1, -0.5, null, "", " ", true, [], {}, ["x"], [1], {"x": 1}, 1_000_000]);
        let common = common.as_array().into_iter().flatten().cloned();
        std::iter::once(None).chain(values.into_iter().chain(common).map(Some)).collect()
    }

    /// Copies of `own` with other values at the end of `way`.
    fn changed(
        &self,
        own: Option<&Raw>,
        way: &[(Key, DataId, Scope)],
        row: usize,
    ) -> Vec<Option<Raw>> {
        let Some(((key, id, scope), rest)) = way.split_first() else { return self.values(own) };
        let is_apt = |it: &&Raw| if *key == Key::Item { it.is_array() } else { it.is_object() };
        let own = own.filter(is_apt).cloned().unwrap_or_else(|| self.sample(*id, scope));
        let below = |own| with_stack(|| self.changed(own, rest, 0)).into_iter();
        let mut all = Vec::new();
        match (key, &own) {
            (Key::Item, Raw::Array(items)) if row == 0 || row < items.len() => {
                let changed: Vec<Raw> = below(items.get(row)).flatten().collect();
                for item in &changed {
                    let mut items = items.clone();
                    items.splice(row..items.len().min(row + 1), [item.clone()]);
                    all.push(Raw::Array(items));
                }
                all.extend(repeats(items, &changed, rest.last().map(|it| &it.0)));
            }
            (Key::Field(_) | Key::Entry, Raw::Object(members)) if row == 0 => {
                let key = if let Key::Field(key) = key { key.as_str() } else { "other" };
                for value in below(members.get(key)) {
                    let mut members = members.clone();
                    match value {
                        Some(value) => _ = members.insert(key.into(), value),
                        None => _ = members.shift_remove(key),
                    }
                    all.push(Raw::Object(members));
                }
                let mut twice = members.clone();
                let value = twice.entry(key).or_insert(json!("x")).clone();
                twice.insert(format!("{key}{REPEATED}"), value);
                all.push(Raw::Object(twice));
            }
            _ => {}
        }
        all.into_iter().map(Some).collect()
    }

    /// The same values with a mark, in another dialect, or below a title.
    fn saved_otherwise(&self, base: &Raw) -> Vec<Vec<u8>> {
        let program = self.side.program;
        let Some(plain) = spell(&self.typed, program, base) else { return Vec::new() };
        let mut files = vec![["\u{FEFF}".as_bytes(), &plain].concat()];
        if self.typed.format == Format::Yaml {
            files.push([&plain[..], b"---\n", &plain].concat());
        }
        if !self.typed.format.is_table() {
            return files;
        }
        let own = self.typed.separator().0;
        let table = |rows: &Raw, separator| spell_table(&self.typed, program, rows, separator);
        files.extend([b';', b'\t', b','].into_iter().filter_map(|it| table(base, it)));
        let widened = |key: &str, value: &str| {
            let mut rows = base.clone();
            let all = rows.as_array_mut().into_iter().flatten().filter_map(Raw::as_object_mut);
            all.for_each(|row| _ = row.insert(key.into(), value.into()));
            rows
        };
        let keys = |program: &Program, typed: &Typed, has_options: bool| -> Vec<String> {
            let fields = program.record_of(typed.data).into_iter().flat_map(|it| &it.fields);
            let fields = fields.filter(|it| has_options || !program.admits_absence(it.data));
            fields.map(|it| it.key.to_string()).collect()
        };
        let Some((new_program, new)) = &self.new else { return files };
        let width = keys(program, &self.typed, true).len();
        for names in [true, false].map(|it| keys(new_program, new, it)) {
            files.extend(names.iter().take(1).filter_map(|name| table(&widened("", name), own)));
            for table in [base, &widened("other", "x")].into_iter().filter_map(|it| table(it, own))
            {
                for (other, extra) in [(own, 1), (own, width + 1), (b';', 0), (b';', 1)] {
                    let cells = [names.clone(), vec!["x".into(); extra]].concat();
                    let title = cells.join(&char::from(other).to_string()) + "\n";
                    files.push([title.as_bytes(), &table].concat());
                    files.push([&table, title.as_bytes()].concat());
                    files.push([b"sep=;\n", title.as_bytes(), &table].concat());
                }
            }
        }
        files
    }
}

/// Lists in which a value stands twice, if only once it is a float.
fn repeats(items: &[Raw], changed: &[Raw], key: Option<&Key>) -> Vec<Raw> {
    let with = |item: &Raw, value: Raw| match (key, item.clone()) {
        (Some(Key::Field(key)), Raw::Object(mut members)) => {
            members.insert(key.to_string(), value);
            Raw::Object(members)
        }
        _ => value,
    };
    let mut lists = Vec::new();
    for first in items.iter().take(1).chain(changed.iter().take(3)) {
        lists.push(json!([first, first]));
        lists.push(json!([0, 1].map(|more| with(first, json!(LAST_EXACT_FLOAT + more)))));
        lists.push(json!([with(first, json!("")), with(first, json!(""))]));
    }
    if let ([first, second, rest @ ..], Some(Key::Field(key))) = (items, key) {
        let second = with(second, first[key.as_str()].clone());
        lists.push([first, &second].into_iter().chain(rest).cloned().collect());
    }
    lists
}

/// A value as a file has it: with keys for names, and without constructors.
fn raw(program: &Program, id: DataId, value: &Value) -> Raw {
    let of = |id, value| with_stack(|| raw(program, id, value));
    match (program.bare_data(id), value) {
        (Data::Option(inner), Value::Option(Some(value))) => of(*inner, value),
        (Data::List(item), Value::List(items)) => items.iter().map(|it| of(*item, it)).collect(),
        (Data::Map(item), Value::Dictionary(entries)) => {
            entries.iter().map(|(key, it)| (key.clone(), of(*item, it))).collect()
        }
        (Data::Record(record), Value::Record(_)) => {
            let members = record.names.iter().zip(&record.fields).filter_map(|(name, field)| {
                let own = of(field.data, value.field(name)?);
                (!own.is_null()).then(|| (field.key.to_string(), own))
            });
            Raw::Object(Map::from_iter(members))
        }
        (Data::Variants { variants, .. }, Value::Variant(name, value)) => {
            variants.iter().find(|it| it.0 == name).map_or(Raw::Null, |it| of(it.1, value))
        }
        (Data::Any, _) => json!(0),
        (_, Value::Bool(truth)) => json!(truth),
        (_, Value::Int(int)) => json!(*int as i64),
        (_, Value::Float(float)) => json!(float),
        (_, Value::String(bytes)) => json!(String::from_utf8_lossy(bytes)),
        _ => Raw::Null,
    }
}
