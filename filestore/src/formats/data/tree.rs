//! What a parser makes of a document or a row, before any type is applied.

use std::borrow::Cow;
use std::ops::Range;

use syntax::with_stack;

/// How deeply a document may nest.
pub const MAX_DEPTH: usize = 512;

/// The key of an XML element's own text.
pub const TEXT_KEY: &str = "#text";

#[derive(Debug)]
pub struct Node<'t> {
    /// Its bytes in the decoded text.
    pub span: Range<usize>,
    pub kind: Kind<'t>,
}

#[derive(Clone, Debug)]
pub enum Kind<'t> {
    /// The reader has reported an error here. It gives the type's default, and no further error.
    Broken,
    /// A column that the table does not have.
    Absent,
    Null,
    Bool(bool),
    /// With its spelling.
    Number(Number, &'t str),
    String(Cow<'t, str>),
    /// A cell, or XML text: the type says how to read it. If it `is_missing`, an option is `None`.
    Text {
        text: Cow<'t, str>,
        is_missing: bool,
    },
    Array(Vec<Node<'t>>, Form),
    /// The members are in the order of the text, and a key may repeat.
    Object(Vec<Member<'t>>, Form),
    /// A YAML alias, with a copy of what it stands for.
    Alias(Box<Node<'t>>),
    /// The value of YAML's merge key, `<<`.
    Merge,
    /// A copy of a value that a merge key brings in. Such members follow the mapping's own.
    Inherited(Box<Node<'t>>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    /// An integer that is too large for an `int`, as the nearest float.
    Long(f64),
    Float(f64),
    /// Too large for a float, or so small that it would become zero.
    OutOfRange,
}

/// How an array or an object is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Between `[ ]` or `{ }`.
    Brackets,
    /// By lines: a YAML block, a TOML table with a header, or an array of those.
    Block,
    /// Only as part of something else: a TOML table that is named on the way to another.
    Implied,
    /// A TOML table that dotted keys make.
    Dotted,
    /// An XML element. Its members are its attributes, its children, and last its own text.
    Element,
    /// A row of a table. It has one member for each field of its type, in the type's order.
    Row,
}

#[derive(Clone, Debug)]
pub struct Member<'t> {
    pub key: Cow<'t, str>,
    pub key_span: Range<usize>,
    pub value: Node<'t>,
}

impl<'t> Node<'t> {
    pub fn new(span: Range<usize>, kind: Kind<'t>) -> Node<'t> {
        Node { span, kind }
    }

    /// What it stands for, if it is an alias.
    pub fn resolved(&self) -> &Node<'t> {
        match &self.kind {
            Kind::Alias(target) | Kind::Inherited(target) => target.resolved(),
            _ => self,
        }
    }

    pub fn members(&self) -> &[Member<'t>] {
        if let Kind::Object(members, _) = &self.kind { members } else { &[] }
    }

    /// The members that are written in the object itself.
    pub fn own_members(&self) -> &[Member<'t>] {
        let members = self.members();
        &members[..members.partition_point(|it| !matches!(it.value.kind, Kind::Inherited(_)))]
    }

    pub fn items(&self) -> &[Node<'t>] {
        if let Kind::Array(items, _) = &self.kind { items } else { &[] }
    }

    pub fn form(&self) -> Option<Form> {
        if let Kind::Array(_, form) | Kind::Object(_, form) = self.kind { Some(form) } else { None }
    }

    pub fn is_element(&self) -> bool {
        self.form() == Some(Form::Element)
    }

    /// The text of an XML element that has no child elements.
    pub fn lone_text(&self) -> Option<&Node<'t>> {
        let (text, others) = self.members().split_last().filter(|_| self.is_element())?;
        others.iter().all(|it| !it.value.is_element()).then_some(&text.value)
    }

    /// Whether it is text with nothing but spaces in it.
    pub fn is_blank(&self) -> bool {
        matches!(&self.kind, Kind::Text { text, .. } if text.trim().is_empty())
    }

    /// The indices of the members that `key` names. In XML, a key without a prefix also names the
    /// members that have one, if no member is spelt exactly so.
    pub fn named(&self, key: &str) -> impl Iterator<Item = usize> {
        let members = self.members();
        let by_local_name = self.is_element() && !members.iter().any(|it| it.key == key);
        (0..members.len()).filter(move |&at| match by_local_name {
            true => members[at].key.split_once(':').is_some_and(|(_, local)| local == key),
            false => members[at].key == key,
        })
    }

    /// The indices of the members of a map, by key, in the order of the keys.
    pub fn entries(&self) -> Vec<Vec<usize>> {
        let members = self.members();
        let mut order: Vec<usize> = (0..members.len()).filter(|&at| self.is_datum(at)).collect();
        order.sort_by_key(|&at| &members[at].key);
        order.chunk_by(|&a, &b| members[a].key == members[b].key).map(<[usize]>::to_vec).collect()
    }

    /// Whether a member holds data: a merge key, XML's indentation and its hints for validators do not.
    pub fn is_datum(&self, index: usize) -> bool {
        let Member { key, value, .. } = &self.members()[index];
        match self.is_element() {
            true => !(key.starts_with("xsi:") || key == TEXT_KEY && value.is_blank()),
            false => !matches!(value.kind, Kind::Merge),
        }
    }
}

impl Clone for Node<'_> {
    fn clone(&self) -> Self {
        with_stack(|| Node { span: self.span.clone(), kind: self.kind.clone() })
    }
}

impl Number {
    /// Reads decimal digits with a sign, a point and an exponent, each if it is there.
    pub fn decimal(text: &str) -> Option<Number> {
        if let Ok(int) = text.parse() {
            return Some(Number::Int(int));
        }
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        if !unsigned.starts_with(|it: char| it.is_ascii_digit() || it == '.') {
            return None;
        }
        let float: f64 = text.parse().ok()?;
        let is_lost = || {
            let mut mantissa = unsigned.bytes().take_while(|it| !matches!(it, b'e' | b'E'));
            mantissa.any(|it| matches!(it, b'1'..=b'9'))
        };
        Some(if float.is_infinite() || float == 0.0 && is_lost() {
            Number::OutOfRange
        } else if unsigned.bytes().all(|it| it.is_ascii_digit()) {
            Number::Long(float)
        } else {
            Number::Float(float)
        })
    }

    pub fn as_float(self) -> Option<f64> {
        match self {
            Number::Int(int) => Some(int as f64),
            Number::Long(float) | Number::Float(float) => Some(float),
            Number::OutOfRange => None,
        }
    }
}
