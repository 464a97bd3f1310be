//! Writes the data types for what was seen.

use analysis::hir::Format;
use analysis::text::grouped;
use rustc_hash::FxHashMap;
use syntax::literal::quote;

use super::shape::{Field, Object, Shape, Words};
use super::sniff::Data;
use super::words::{self, comment};
use crate::formats::data::tree::TEXT_KEY;
use crate::infer::naming::Names;

/// The longest record that is written in place, instead of getting a name.
const MAX_INLINE: usize = 48;
/// The longest that is written on one line.
const MAX_LINE: usize = 68;
/// Strings are taken for a fixed set if there are so many, and so many of each on average.
const MIN_CHOICES: usize = 12;
const MIN_PER_CHOICE: usize = 4;
/// Fewer rows say nothing of whether a column is a key.
const MIN_UNIQUE: usize = 3;

#[derive(Default)]
pub struct Types {
    names: Names,
    /// Each after those that it uses.
    pub definitions: Vec<String>,
    /// The name of each body.
    known: FxHashMap<String, String>,
}

/// What is known of the whole file while one of its values is described.
struct File<'f> {
    format: Format,
    /// What one of its rows is called.
    noun: &'f str,
    missing: &'f [&'f str],
}

impl Types {
    /// Such as `csv station with { missing = ["n/a"] }`.
    pub fn spec(&mut self, data: &Data, noun: &str) -> String {
        let (format, missing) = (data.reading.format, missing(data));
        let file = File { format, noun, missing: &missing };
        let written = match (&data.shape.object, format.is_table()) {
            (Some(columns), true) => self.record(columns, &file),
            _ => self.data(&data.shape, noun, &file),
        };
        let is_atom = !written.contains(' ') || written == "{}";
        let atom = if is_atom { written } else { self.define(noun, written) };
        let markers: Vec<String> = missing.iter().map(|it| quote(it.as_bytes())).collect();
        let options = [
            (!markers.is_empty()).then(|| format!("missing = [{}]", markers.join("; "))),
            data.reading.separator.map(|it| format!("separator = {}", quote(&[it]))),
            (!data.reading.has_header).then(|| "header = false".into()),
        ];
        let spec = match options.into_iter().flatten().collect::<Vec<_>>().join("; ") {
            options if options.is_empty() => format!("{} {atom}", format.word()),
            options => format!("{} {atom} with {{ {options} }}", format.word()),
        };
        match data.reading.wrapper {
            Some(wrapper) => format!("{} ({spec})", wrapper.word()),
            None => spec,
        }
    }

    fn define(&mut self, noun: &str, body: String) -> String {
        let define = |body: &String| {
            let name = self.names.fresh(&words::definition(noun, "type"));
            self.definitions.push(format!("\ntype {name} = {body}\n"));
            name
        };
        self.known.entry(body).or_insert_with_key(define).clone()
    }

    /// A record is left without a name, since only its user knows whether it needs one.
    fn data(&mut self, shape: &Shape, noun: &str, file: &File) -> String {
        if shape.is_wild {
            return "_".into();
        }
        if file.format.is_table() || shape.is_text && shape.object.is_none() {
            return text(shape, noun, file);
        }
        let number = if shape.floats > 0 { "float" } else { "int" };
        let mut kinds: Vec<(&str, String)> = Vec::new();
        if !shape.is_text {
            kinds.extend((shape.bools > 0).then(|| ("Flag", "bool".into())));
            kinds.extend((shape.ints + shape.floats > 0).then(|| ("Number", number.into())));
            kinds
                .extend((shape.strings.count > 0).then(|| ("Text", strings(&shape.strings, noun))));
        }
        if let Some(items) = &shape.items {
            kinds.push(("Items", self.part(items, &words::singular(noun), file) + " list"));
        }
        if let Some(object) = &shape.object {
            kinds.push(("Fields", self.object(shape, object, noun, file)));
        }
        let written = match &kinds[..] {
            [] => return "_".into(),
            [(_, only)] => only.clone(),
            _ => {
                let variants = kinds.iter().map(|(name, data)| format!("{name} of {data}"));
                self.define(noun, variants.collect::<Vec<_>>().join(" | "))
            }
        };
        if shape.nulls > 0 { self.shortened(noun, written) + " option" } else { written }
    }

    /// For a field or an item.
    fn part(&mut self, shape: &Shape, noun: &str, file: &File) -> String {
        let written = self.data(shape, noun, file);
        self.shortened(noun, written)
    }

    fn shortened(&mut self, noun: &str, written: String) -> String {
        let is_long = written.len() > MAX_INLINE && written.ends_with('}');
        if is_long { self.define(noun, written) } else { written }
    }

    fn object(&mut self, shape: &Shape, object: &Object, noun: &str, file: &File) -> String {
        if file.format == Format::Xml {
            return match object.overflow {
                Some(_) => "_".into(),
                None => self.record(&with_bare_elements(shape, object), file),
            };
        }
        match is_map(object) {
            true => self.part(&object.values(), &words::item(noun), file) + " map",
            false => self.record(object, file),
        }
    }

    fn record(&mut self, object: &Object, file: &File) -> String {
        let mut names = Names::default();
        let mut field = |field: &Field| {
            let name = names.fresh(&words::field(&field.key));
            let key = if name == field.key {
                String::new()
            } else {
                format!(" {}", quote(field.key.as_bytes()))
            };
            let noun = words::snake(field.key.as_bytes());
            let is_repeated = field.is_repeated && file.format == Format::Xml;
            let mut data = match is_repeated {
                true => self.part(&field.shape, &words::singular(&noun), file) + " list",
                false => self.part(&field.shape, &noun, file),
            };
            if field.count < object.count && !data.ends_with(" option") && !is_repeated {
                data += " option";
            }
            if is_key(field, &noun, file) && !data.ends_with(" option") {
                data += " unique";
            }
            format!("{}{name}{key} : {data}", odd_cells(&field.shape))
        };
        let fields: Vec<String> = object.fields.iter().map(&mut field).collect();
        let line = fields.join("; ");
        match () {
            _ if fields.is_empty() => "{}".into(),
            _ if line.len() <= MAX_LINE && !line.contains('\n') => format!("{{ {line} }}"),
            _ => format!("{{\n{}\n}}", fields.join(";\n")),
        }
    }
}

/// The markers that stand among numbers, and those that mean nothing else anywhere.
fn missing(data: &Data) -> Vec<&str> {
    let table = data.shape.object.iter().filter(|_| data.reading.format.is_table());
    let mut markers = Vec::new();
    for shape in table.flat_map(|it| &it.fields).map(|field| &field.shape) {
        let is_sure = |marker: &&str| {
            shape.strings.count == 0 && shape.ints + shape.floats + shape.bools > 0
                || marker.contains(['/', '\\'])
                || *marker == "NULL"
        };
        markers.extend(shape.markers.seen.iter().map(|(it, _)| it.as_str()).filter(is_sure));
    }
    markers.sort_unstable();
    markers.dedup();
    markers
}

/// The type of cells, or of XML text.
fn text(shape: &Shape, noun: &str, file: &File) -> String {
    let is_missing = |(marker, _): &&(String, usize)| file.missing.contains(&marker.as_str());
    let absent: usize = shape.markers.seen.iter().filter(is_missing).map(|it| it.1).sum();
    let has_other_text = shape.strings.count > 0 || absent < shape.markers.count;
    let numbers = shape.ints + shape.floats;
    let lacks = absent + shape.blanks > 0;
    let data = match () {
        _ if !has_other_text && numbers == 0 && shape.bools > 0 => "bool".into(),
        _ if !has_other_text && shape.bools == 0 && shape.floats > 0 => "float".into(),
        _ if !has_other_text && shape.bools == 0 && shape.ints > 0 => "int".into(),
        _ if shape.strings.count + absent + shape.blanks == shape.scalars() => {
            strings(&shape.strings, noun)
        }
        _ => "string".to_owned(),
    };
    // In XML an empty string is a string.
    if lacks && (file.format.is_table() || data != "string") { data + " option" } else { data }
}

/// A few words that each come up again and again are all there are.
fn strings(words: &Words, noun: &str) -> String {
    let is_choice = |(word, times): &(String, usize)| {
        *times > 1
            && word.starts_with(char::is_alphabetic)
            && word.split(' ').count() <= 2
            && word.chars().all(|char| char.is_alphabetic() || "_- ".contains(char))
            && word.trim() == word
    };
    let is_name = ["id", "name", "title", "description"].iter().any(|it| noun.ends_with(it));
    let is_fixed = words.is_complete()
        && words.seen.len() > 1
        && words.count >= MIN_CHOICES.max(MIN_PER_CHOICE * words.seen.len())
        && words.seen.iter().all(is_choice);
    if !is_fixed || is_name {
        return "string".into();
    }
    let mut choices: Vec<String> = words.seen.iter().map(|(it, _)| quote(it.as_bytes())).collect();
    choices.sort_unstable();
    format!("({})", choices.join(" | "))
}

/// A column of numbers with a few slips in it can only be a `string`, and its reader should know.
fn odd_cells(shape: &Shape) -> String {
    let numbers = shape.ints + shape.floats;
    let is_word = |(it, _): &&(String, usize)| !it.bytes().all(|byte| byte.is_ascii_hexdigit());
    match shape.strings.seen.iter().find(is_word) {
        Some((example, _)) if shape.is_text && numbers >= 10 * shape.strings.count => {
            let (odd, all) = (shape.strings.count as u64, (numbers + shape.strings.count) as u64);
            comment(&format!(
                "Numbers, but for {} of {}, such as `{example}`",
                grouped(odd),
                grouped(all)
            ))
        }
        _ => String::new(),
    }
}

/// `id`, or `stop_id` in the table of stops.
fn is_key(field: &Field, name: &str, file: &File) -> bool {
    let is_named = name
        .strip_suffix("id")
        .is_some_and(|it| ["", file.noun].contains(&it.trim_end_matches('_')));
    field.is_distinct && is_named && field.shape.scalars() >= MIN_UNIQUE
}

/// Whether the keys are data themselves: many, or different in each object, or not words.
fn is_map(object: &Object) -> bool {
    let fields = &object.fields;
    let is_word = |field: &Field| {
        field.key.starts_with(|it: char| it.is_alphabetic() || "_$@".contains(it))
            && !field.key.contains('/')
    };
    let uses: usize = fields.iter().map(|field| field.count).sum();
    let are_rare = fields.len() >= 8
        && 4 * uses <= fields.len() * object.count
        && fields.iter().all(|field| 10 * field.count < 9 * object.count);
    // Their values are objects with a key in common.
    let are_alike = || {
        let keys = Vec::from_iter(fields.iter().map(|field| field.shape.keys()));
        keys[0].iter().any(|key| keys.iter().all(|others| others.contains(key)))
    };
    let never_recur = uses == fields.len() && fields.len().min(object.count) >= 3;
    object.overflow.is_some()
        || !fields.iter().any(is_word)
        || are_rare
        || (fields.len() >= 6 || never_recur) && are_alike()
}

/// An element that has only text is a record too, where its like have attributes or children.
fn with_bare_elements(shape: &Shape, object: &Object) -> Object {
    let mut all = object.clone();
    all.count += shape.scalars();
    let own = Shape { object: None, ..shape.clone() };
    let place = all.fields.iter().position(|field| field.key == TEXT_KEY);
    if place.is_none() && own.scalars() > own.blanks {
        all.fields.push(Field::new(TEXT_KEY));
    }
    if let Some(text) = all.fields.iter_mut().find(|field| field.key == TEXT_KEY) {
        text.shape.merge(&own);
        text.shape.blanks += object.count - text.count;
        text.count = all.count;
    }
    all
}
