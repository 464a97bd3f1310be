//! Data types, and the specs that read a file by one.

use std::fmt::Write;

use syntax::{Format, with_stack};

use super::{BinderId, Body, Check, DataId, ExprId, Name, RefId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Data {
    Missing,
    /// `_`
    Any,
    String,
    Int,
    Float,
    Bool,
    Name(RefId),
    /// `("a" | "b")`
    OneOf(Vec<Name>),
    /// With `is_closed`, `{ … } only`.
    Record {
        fields: Vec<DataField>,
        is_closed: bool,
    },
    List(DataId),
    Option(DataId),
    Map(DataId),
    /// `t unique(a, b)`: among the items where those are equal.
    Unique {
        data: DataId,
        among: Vec<ExprId>,
    },
    /// Only as the whole of a definition.
    Variants(Vec<(BinderId, DataId)>),
    Checked {
        value: BinderId,
        data: DataId,
        check: Check,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataField {
    pub binder: BinderId,
    /// The quoted key, or else the field's name.
    pub key: Name,
    pub data: DataId,
}

/// `csv stop with { … }`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formatted {
    pub format: Format,
    pub data: DataId,
    pub settings: Vec<Setting>,
}

/// An option as it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    pub name: Name,
    pub value: SettingValue,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SettingValue {
    Missing,
    Bool(bool),
    String(Name),
    Strings(Vec<Name>),
}

/// What a format's settings come to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    /// The cells that count as empty.
    pub missing: Vec<Name>,
    pub separator: Option<u8>,
    pub header: bool,
    pub strict: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { missing: Vec::new(), separator: None, header: true, strict: false }
    }
}

/// An option that a format may have.
#[derive(Clone, Copy)]
pub struct OptionEntry {
    pub name: &'static str,
    /// A value, as it is written.
    pub example: &'static str,
    pub meaning: &'static str,
}

const OPTIONS: [OptionEntry; 4] = [
    OptionEntry {
        name: "missing",
        example: "[\"n/a\"]",
        meaning: "The cells that count as empty.",
    },
    OptionEntry {
        name: "separator",
        example: "\";\"",
        meaning: "The character between cells, which is otherwise found from the file.",
    },
    OptionEntry {
        name: "header",
        example: "false",
        meaning: "With `false`, no row names the columns, and the fields take them in order.",
    },
    OptionEntry {
        name: "strict",
        example: "true",
        meaning: "With `true`, the file must be unmarked UTF-8 with LF or CRLF line ends, and a \
                  table must have its usual separator and exact headers.",
    },
];

impl Options {
    /// The options that a format has.
    pub fn of(format: Format) -> impl Iterator<Item = OptionEntry> {
        OPTIONS.into_iter().filter(move |it| format.is_table() || it.name == "strict")
    }

    /// The byte that `text` names, if that can separate cells.
    pub fn separator(text: &str) -> Option<u8> {
        match *text.as_bytes() {
            [byte] if !matches!(byte, b'"' | b'\r' | b'\n') => Some(byte),
            _ => None,
        }
    }
}

impl Formatted {
    /// A setting that has an error is left out.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        for setting in &self.settings {
            match (&*setting.name, &setting.value) {
                ("missing", SettingValue::Strings(all)) => options.missing.clone_from(all),
                ("separator", SettingValue::String(it)) => {
                    options.separator = Options::separator(it);
                }
                ("header", &SettingValue::Bool(it)) => options.header = it,
                ("strict", &SettingValue::Bool(it)) => options.strict = it,
                _ => {}
            }
        }
        options
    }
}

impl Data {
    /// The types directly inside it.
    pub fn children(&self) -> Vec<DataId> {
        match *self {
            Data::Record { ref fields, .. } => fields.iter().map(|field| field.data).collect(),
            Data::Variants(ref variants) => variants.iter().map(|variant| variant.1).collect(),
            Data::List(data)
            | Data::Option(data)
            | Data::Map(data)
            | Data::Unique { data, .. }
            | Data::Checked { data, .. } => vec![data],
            _ => Vec::new(),
        }
    }
}

impl Body {
    /// The checks and arguments in a data type, and in the types inside it.
    pub fn data_exprs(&self, root: DataId) -> Vec<ExprId> {
        let (mut exprs, mut pending) = (Vec::new(), vec![root]);
        while let Some(next) = pending.pop() {
            match &self.data[next] {
                Data::Name(name) => exprs.extend(&self.refs[*name].arguments),
                Data::Unique { among, .. } => exprs.extend(among),
                Data::Checked { check, .. } => exprs.extend(check.exprs()),
                _ => {}
            }
            pending.extend(self.data[next].children());
        }
        exprs.sort();
        exprs
    }

    /// A data type on one line, without its checks and arguments.
    pub fn data_text(&self, id: DataId) -> String {
        let mut text = String::new();
        self.write_data(id, &mut text);
        text
    }

    fn write_data(&self, id: DataId, text: &mut String) {
        let before = |data, word, text: &mut String| {
            self.write_data(data, text);
            *text += word;
        };
        with_stack(|| match self.data[id] {
            Data::Missing | Data::Any => text.push('_'),
            Data::String => *text += "string",
            Data::Int => *text += "int",
            Data::Float => *text += "float",
            Data::Bool => *text += "bool",
            Data::Name(name) => *text += &self.refs[name].name,
            Data::OneOf(ref strings) => {
                let quoted: Vec<String> = strings.iter().map(|it| format!("{it:?}")).collect();
                let _ = write!(text, "({})", quoted.join(" | "));
            }
            Data::Record { ref fields, is_closed } => {
                self.write_record(fields, text);
                text.extend(is_closed.then_some(" only"));
            }
            Data::List(data) => before(data, " list", text),
            Data::Option(data) => before(data, " option", text),
            Data::Map(data) => before(data, " map", text),
            Data::Unique { data, .. } => before(data, " unique", text),
            Data::Checked { data, .. } => self.write_data(data, text),
            Data::Variants(ref variants) => {
                for (index, &(binder, data)) in variants.iter().enumerate() {
                    let bar = if index == 0 { "" } else { " | " };
                    let _ = write!(text, "{bar}{} of ", self.binders[binder].name);
                    self.write_data(data, text);
                }
            }
        });
    }

    fn write_record(&self, fields: &[DataField], text: &mut String) {
        text.push('{');
        for (index, field) in fields.iter().enumerate() {
            let name = &self.binders[field.binder].name;
            let _ = write!(text, "{} {name}", if index == 0 { "" } else { ";" });
            text.extend((*name != field.key).then(|| format!(" {:?}", field.key)));
            *text += " : ";
            self.write_data(field.data, text);
        }
        *text += if fields.is_empty() { "}" } else { " }" };
    }
}
