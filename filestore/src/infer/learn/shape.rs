//! What was seen at one place in a set of documents or tables: how often each kind of value.

use rustc_hash::FxHashMap;

use crate::formats::data::tree::{Kind, Node, Number};
use crate::formats::table::number::{is_int, is_usual_marker, numeral};

/// What nests deeper becomes `_`.
const MAX_DEPTH: usize = 24;
/// An object with more keys is taken for a map at once, so that its shape stays small.
const MAX_FIELDS: usize = 250;
/// How many different strings are remembered, and how long each may be.
const MAX_WORDS: usize = 8;
const MAX_WORD_BYTES: usize = 32;

#[derive(Clone, Default)]
pub struct Shape {
    pub nulls: usize,
    pub bools: usize,
    pub ints: usize,
    pub floats: usize,
    pub strings: Words,
    /// The items of all the lists.
    pub items: Option<Box<Shape>>,
    pub object: Option<Box<Object>>,
    /// Something that only `_` fits.
    pub is_wild: bool,
    /// Its scalars are cells or XML text, which `string` fits whatever they look like.
    pub is_text: bool,
    /// Among such text: how many are empty, and those like `n/a`.
    pub blanks: usize,
    pub markers: Words,
}

#[derive(Clone, Default)]
pub struct Words {
    pub count: usize,
    /// How often each was seen, in the order of their first sight. It may lack some.
    pub seen: Vec<(String, usize)>,
}

#[derive(Clone, Default)]
pub struct Object {
    pub count: usize,
    pub fields: Vec<Field>,
    places: FxHashMap<String, usize>,
    /// The values of all the keys, once there are too many.
    pub overflow: Option<Shape>,
    is_table: bool,
}

#[derive(Clone, Default)]
pub struct Field {
    pub key: String,
    /// In how many of the objects it is.
    pub count: usize,
    pub shape: Shape,
    /// An XML element has several of it.
    pub is_repeated: bool,
    /// A column in which no table has a value twice.
    pub is_distinct: bool,
}

impl Shape {
    pub fn add(&mut self, node: &Node, depth: usize) {
        let node = node.resolved();
        match &node.kind {
            _ if depth > MAX_DEPTH => self.is_wild = true,
            Kind::Null => self.nulls += 1,
            Kind::Bool(_) => self.bools += 1,
            Kind::Number(Number::Int(_), _) => self.ints += 1,
            Kind::Number(Number::Long(_) | Number::Float(_), _) => self.floats += 1,
            Kind::String(text) => self.strings.add(text, 1),
            Kind::Text { text, .. } => self.add_text(text, false),
            Kind::Array(items, _) => {
                let shape = self.items.get_or_insert_default();
                items.iter().for_each(|item| shape.add(item, depth + 1));
            }
            Kind::Object(..) => self.add_object(node, depth),
            _ => self.is_wild = true,
        }
    }

    fn add_object(&mut self, node: &Node, depth: usize) {
        let (members, entries) = (node.members(), node.entries());
        if node.is_element() && entries.iter().flatten().all(|&at| at + 1 == members.len()) {
            return members.last().into_iter().for_each(|text| self.add(&text.value, depth));
        }
        let mut entries = entries;
        entries.sort_unstable_by_key(|named| named[0]);
        let object = self.object.get_or_insert_default();
        object.count += 1;
        for named in entries {
            let shape = object.meet(&members[named[0]].key, 1, named.len() > 1);
            named.into_iter().for_each(|at| shape.add(&members[at].value, depth + 1));
        }
    }

    pub fn add_text(&mut self, text: &str, has_decimal_commas: bool) {
        self.is_text = true;
        let bare = text.trim();
        // Leading zeros are those of a code, and so are more digits than an int has.
        let is_code = |bare: &str| {
            matches!(bare.as_bytes(), [b'0', b'0'..=b'9', ..])
                || bare.bytes().all(|it| it.is_ascii_digit()) && !is_int(bare)
        };
        match numeral(bare) {
            _ if bare.is_empty() => self.blanks += 1,
            Some(_) if is_code(bare) => self.strings.add(text, 1),
            Some(_) if is_int(bare) => self.ints += 1,
            Some(it) if (it.mark != Some(b',') || has_decimal_commas) && it.is_float(bare) => {
                self.floats += 1;
            }
            _ if is_usual_marker(bare) => self.markers.add(bare, 1),
            _ if ["true", "false"].iter().any(|it| it.eq_ignore_ascii_case(bare)) => {
                self.bools += 1
            }
            _ => self.strings.add(text, 1),
        }
    }

    pub fn merge(&mut self, other: &Shape) {
        self.nulls += other.nulls;
        self.bools += other.bools;
        self.ints += other.ints;
        self.floats += other.floats;
        self.blanks += other.blanks;
        self.is_wild |= other.is_wild;
        self.is_text |= other.is_text;
        self.strings.merge(&other.strings);
        self.markers.merge(&other.markers);
        if let Some(items) = &other.items {
            self.items.get_or_insert_default().merge(items);
        }
        match (&mut self.object, &other.object) {
            (Some(own), Some(other)) => own.merge(other),
            (own @ None, other) => own.clone_from(other),
            (Some(_), None) => {}
        }
    }

    /// How many scalars were seen.
    pub fn scalars(&self) -> usize {
        self.bools + self.ints + self.floats + self.strings.count + self.markers.count + self.blanks
    }

    /// The keys of its objects, or of those in its lists, which tell what sort of file it is.
    pub fn keys(&self) -> Vec<String> {
        let object = self.object.as_ref().or(self.items.as_ref().and_then(|it| it.object.as_ref()));
        let fields = object.iter().flat_map(|object| &object.fields);
        let mut keys: Vec<String> = fields.map(|field| field.key.to_lowercase()).collect();
        keys.sort_unstable();
        keys
    }
}

impl Words {
    fn add(&mut self, word: &str, times: usize) {
        self.count += times;
        let has_room = self.seen.len() < MAX_WORDS && word.len() <= MAX_WORD_BYTES;
        match self.seen.iter_mut().find(|(own, _)| own == word) {
            Some((_, count)) => *count += times,
            None if has_room => self.seen.push((word.into(), times)),
            None => {}
        }
    }

    fn merge(&mut self, other: &Words) {
        let count = self.count + other.count;
        other.seen.iter().for_each(|(word, times)| self.add(word, *times));
        self.count = count;
    }

    pub fn is_complete(&self) -> bool {
        self.seen.iter().map(|(_, times)| times).sum::<usize>() == self.count
    }
}

impl Field {
    pub fn new(key: &str) -> Field {
        Field { key: key.into(), ..Field::default() }
    }
}

impl Object {
    /// The rows of one table count as one object, since they all have the same columns.
    pub fn of_table(fields: Vec<Field>) -> Object {
        let places = fields.iter().enumerate().map(|(at, it)| (it.key.clone(), at)).collect();
        Object { count: 1, fields, places, overflow: None, is_table: true }
    }

    /// Counts a key, and gives the shape that its values go into.
    fn meet(&mut self, key: &str, count: usize, is_repeated: bool) -> &mut Shape {
        let is_new = !self.places.contains_key(key);
        if is_new && self.fields.len() >= MAX_FIELDS && !self.is_table {
            self.spill();
        }
        if self.overflow.is_some() {
            return self.overflow.get_or_insert_default();
        }
        if is_new {
            self.places.insert(key.into(), self.fields.len());
            self.fields.push(Field::new(key));
        }
        let field = &mut self.fields[self.places[key]];
        field.count += count;
        field.is_repeated |= is_repeated;
        &mut field.shape
    }

    fn spill(&mut self) {
        self.overflow = Some(self.values());
        (self.fields, self.places) = Default::default();
    }

    /// What it holds as a map.
    pub fn values(&self) -> Shape {
        let mut all = self.overflow.clone().unwrap_or_default();
        self.fields.iter().for_each(|field| all.merge(&field.shape));
        all
    }

    fn merge(&mut self, other: &Object) {
        self.count += other.count;
        if let Some(values) = &other.overflow {
            self.spill();
            self.overflow.get_or_insert_default().merge(values);
        }
        for field in &other.fields {
            // A table's reader takes a header in another letter case for the same.
            let is_alias = |own: &&Field| {
                own.key.to_lowercase() == field.key.to_lowercase()
                    && !other.places.contains_key(&own.key)
            };
            let may_differ = self.is_table && !self.places.contains_key(&field.key);
            let alias = may_differ.then(|| self.fields.iter().find(is_alias)).flatten();
            let key = alias.map_or(&field.key, |own| &own.key).clone();
            self.meet(&key, field.count, field.is_repeated).merge(&field.shape);
            if let Some(&at) = self.places.get(&key) {
                self.fields[at].is_distinct &= field.is_distinct;
            }
        }
    }
}
