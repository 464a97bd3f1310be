//! The representation of a filestore.

pub mod compare;
mod edit;
pub mod escape;
mod misfit;
pub mod shape;

use std::path::PathBuf;

use syntax::with_stack;

use crate::eval::Val;
use crate::{Cursor, Record};
pub use edit::PathError;
pub use misfit::{Misfit, Step};

/// What was loaded. Floats are equal when their bits are, so every value equals itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// A PADS literal, or what `_` passes over.
    Unit,
    /// A `bool` of a document or a table.
    Bool(bool),
    /// An `int`, a `Pint`, or an integer of a layout.
    Int(i128),
    /// A `float`, a `Pfloat`, or a float of a layout.
    Float(f64),
    /// A file's contents, a link's target or a PADS string: bytes in any encoding.
    String(Vec<u8>),
    /// A PADS tuple, without its literals.
    Tuple(Vec<Value>),
    /// A comprehension or a `Plist`.
    List(Vec<Value>),
    /// A `map [ … ]`, by full path, in byte order.
    Map(Vec<(PathBuf, Value)>),
    /// A data type's `map`, by key, in byte order.
    Dictionary(Vec<(String, Value)>),
    /// An `option`.
    Option(Option<Box<Value>>),
    /// A directory, a PADS record or a struct.
    Record(Record<Value>),
    /// A constructor of a `pdatatype` or a `type`, and its argument.
    Variant(String, Box<Value>),
    /// A delayed node.
    Cursor(Cursor),
    /// A `URL`, what depends on OCaml code that cannot be evaluated, or what a limit cut off.
    Unknown,
}

impl Value {
    /// A field, if this is a record that has it.
    pub fn field(&self, name: &str) -> Option<&Value> {
        if let Value::Record(record) = self { record.get(name) } else { None }
    }

    /// A field to change, if this is a record that has it.
    pub fn field_mut(&mut self, name: &str) -> Option<&mut Value> {
        if let Value::Record(record) = self { record.get_mut(name) } else { None }
    }

    /// The items, if this is a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Value::List(items) = self { Some(items) } else { None }
    }

    /// The items to change, if this is a list.
    pub fn as_list_mut(&mut self) -> Option<&mut Vec<Value>> {
        if let Value::List(items) = self { Some(items) } else { None }
    }

    /// The bytes, if this is a string.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        if let Value::String(bytes) = self { Some(bytes) } else { None }
    }

    /// The text, if this is a string in UTF-8.
    pub fn as_str(&self) -> Option<&str> {
        str::from_utf8(self.as_bytes()?).ok()
    }

    /// The number, if this is an integer.
    pub fn as_int(&self) -> Option<i128> {
        if let Value::Int(number) = self { Some(*number) } else { None }
    }

    /// The number, if this is a float.
    pub fn as_float(&self) -> Option<f64> {
        if let Value::Float(number) = self { Some(*number) } else { None }
    }

    /// The truth value, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = self { Some(*truth) } else { None }
    }

    /// The cursor, if this is a delayed node.
    pub fn as_cursor(&self) -> Option<&Cursor> {
        if let Value::Cursor(cursor) = self { Some(cursor) } else { None }
    }

    /// The contents of a file.
    pub(crate) fn of(value: &Val) -> Value {
        let all =
            |values: &mut dyn Iterator<Item = &Val>| with_stack(|| values.map(Value::of).collect());
        match value {
            Val::Unit => Value::Unit,
            Val::Bool(truth) => Value::Bool(*truth),
            Val::Int(number) => Value::Int((*number).into()),
            Val::Large(number) => Value::Int((*number).into()),
            Val::Float(number) => Value::Float(*number),
            Val::Str(bytes) => Value::String(bytes.to_vec()),
            Val::Tuple(parts) => Value::Tuple(all(&mut parts.iter())),
            Val::List(items) => Value::List(all(&mut items.iter())),
            Val::Record(names, fields) => {
                Value::Record(Record::new(names.clone(), all(&mut fields.iter())))
            }
            Val::Map(entries) => {
                let key =
                    |it: &Val| String::from_utf8_lossy(it.as_str().map_or(&[], |it| it)).into();
                let entry = |(name, it)| (key(name), Value::of(it));
                Value::Dictionary(with_stack(|| entries.iter().map(entry).collect()))
            }
            Val::Variant(name, None) if name == "None" => Value::Option(None),
            Val::Variant(_, Some(inner)) if value.is_option() => {
                Value::Option(Some(Box::new(with_stack(|| Value::of(&inner[0])))))
            }
            Val::Variant(name, Some(argument)) => Value::Variant(
                name.as_str().into(),
                Box::new(with_stack(|| Value::of(&argument[0]))),
            ),
            _ => Value::Unknown,
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        with_stack(|| match (self, other) {
            (Value::Unit, Value::Unit) | (Value::Unknown, Value::Unknown) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Dictionary(a), Value::Dictionary(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Float(a), Value::Float(b)) => a.to_bits() == b.to_bits(),
            (Value::String(a), Value::String(b)) => a == b,
            (Value::Tuple(a), Value::Tuple(b)) | (Value::List(a), Value::List(b)) => a == b,
            (Value::Map(a), Value::Map(b)) => a == b,
            (Value::Option(a), Value::Option(b)) => a == b,
            (Value::Record(a), Value::Record(b)) => a == b,
            (Value::Variant(a, x), Value::Variant(b, y)) => a == b && x == y,
            (Value::Cursor(a), Value::Cursor(b)) => a == b,
            _ => false,
        })
    }
}

impl Eq for Value {}
