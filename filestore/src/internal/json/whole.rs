//! The same JSON from a loaded value, written the plain way: what the tests hold the other to.

use std::io::{self, Write};
use std::path::Path;

use serde_json::json;
use syntax::with_stack;

use crate::metadata::seconds;
use crate::print::severity;
use crate::store::document::VERSION;
use crate::text::path_bytes;
use crate::value::escape::escaped;
use crate::{Children, Error, FileInfo, Loaded, Metadata, Value};

/// Larger integers do not survive a tool that holds numbers as floats.
const MAX_PLAIN_INT: u128 = 1 << 53;
/// Deeper levels are not indented further, so that the output stays linear in size.
const MAX_INDENT: usize = 40;

/// What was loaded, and how.
pub struct Document<'a> {
    pub spec: &'a str,
    pub root: &'a Path,
    pub forced: &'a [&'a str],
    pub loaded: &'a Loaded,
}

pub fn write(document: &Document, out: &mut dyn Write, is_indented: bool) -> io::Result<()> {
    let Document { spec, root, forced, loaded } = document;
    let errors: Vec<_> = loaded.metadata.all_errors().into_iter().map(error).collect();
    let warnings: Vec<_> = loaded.metadata.all_warnings().into_iter().map(error).collect();
    let members = [
        ("version", Json::Plain(VERSION.into())),
        ("spec", Json::Plain((*spec).into())),
        ("root", Json::Plain(path(root))),
        ("forced", Json::Plain(json!(forced))),
        ("complete", Json::Plain(loaded.is_complete.into())),
        ("errors", Json::Plain(errors.into())),
        ("warnings", Json::Plain(warnings.into())),
        ("rep", Json::Value(&loaded.value)),
        ("md", Json::Metadata(&loaded.metadata)),
    ];
    Writer { out, is_indented, depth: 0 }.object(members)?;
    writeln!(out)
}

/// An error with its places.
fn error(error: &Error) -> serde_json::Value {
    let spec = error.spec.as_ref().map(|it| json!({ "file": path(&it.file), "line": it.position.line, "column": it.position.column }));
    json!({
        "kind": error.kind.name(),
        "severity": severity(error),
        "path": path(&error.path),
        "line": error.position.map(|it| it.line),
        "column": error.position.map(|it| it.column),
        "message": error.message,
        "spec": spec,
    })
}

fn path(path: &Path) -> serde_json::Value {
    string(&path_bytes(path))
}

fn string(bytes: &[u8]) -> serde_json::Value {
    str::from_utf8(bytes).map_or_else(|_| json!({ "$latin1": latin1(bytes) }), Into::into)
}

/// One character for each byte.
fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// Keys are full paths, so none starts with `$` by itself.
fn key(path: &Path) -> String {
    let bytes = &*path_bytes(path);
    str::from_utf8(bytes).map_or_else(|_| format!("$latin1:{}", latin1(bytes)), Into::into)
}

fn float(number: f64) -> serde_json::Value {
    match number {
        f64::INFINITY => json!({ "$float": "inf" }),
        f64::NEG_INFINITY => json!({ "$float": "-inf" }),
        _ if number.is_nan() => json!({ "$float": format!("nan:{:016x}", number.to_bits()) }),
        _ => number.into(),
    }
}

fn info(info: &FileInfo) -> serde_json::Value {
    json!({
        "full_path": path(&info.path),
        "owner": info.owner,
        "group": info.group,
        "size": info.size,
        "permissions": info.permissions,
        "kind": info.kind.constructor(),
        "access_time": seconds(info.accessed),
        "modify_time": seconds(info.modified),
        "change_time": seconds(info.changed),
    })
}

/// Large parts are written as they are walked, never built.
enum Json<'a> {
    Plain(serde_json::Value),
    Value(&'a Value),
    Metadata(&'a Metadata),
    Children(&'a Children),
}

struct Writer<'w> {
    out: &'w mut dyn Write,
    is_indented: bool,
    depth: usize,
}

impl Writer<'_> {
    fn write(&mut self, json: Json) -> io::Result<()> {
        with_stack(|| match json {
            Json::Plain(serde_json::Value::Array(items)) => {
                self.array(items.into_iter().map(Json::Plain))
            }
            Json::Plain(serde_json::Value::Object(members)) => {
                self.object(members.into_iter().map(|(key, it)| (key, Json::Plain(it))))
            }
            Json::Plain(serde_json::Value::String(text)) => self.string(&text),
            Json::Plain(scalar) => Ok(serde_json::to_writer(&mut self.out, &scalar)?),
            Json::Value(value) => self.value(value),
            Json::Metadata(metadata) => self.metadata(metadata),
            Json::Children(children) => self.children(children),
        })
    }

    /// JSON allows DEL and the controls after it as they are, but a terminal would obey them.
    fn string(&mut self, text: &str) -> io::Result<()> {
        if !text.bytes().any(|byte| matches!(byte, 0x7F | 0xC2)) {
            return Ok(serde_json::to_writer(&mut self.out, text)?);
        }
        let mut escaped = String::with_capacity(text.len());
        for char in serde_json::to_string(text)?.chars() {
            match char.is_control() {
                true => escaped += &format!("\\u{:04x}", u32::from(char)),
                false => escaped.push(char),
            }
        }
        self.out.write_all(escaped.as_bytes())
    }

    fn value(&mut self, value: &Value) -> io::Result<()> {
        let plain = match value {
            Value::Unit => json!([]),
            Value::Bool(truth) => json!(truth),
            Value::Int(number) if number.unsigned_abs() <= MAX_PLAIN_INT => (*number as i64).into(),
            Value::Int(number) => json!({ "$int": number.to_string() }),
            Value::Float(number) => float(*number),
            Value::String(bytes) => string(bytes),
            Value::Option(None) => json!(null),
            Value::Cursor(cursor) => json!({ "$cursor": path(&cursor.path()) }),
            Value::Unknown => json!({ "$unknown": true }),
            Value::Option(Some(inner)) if matches!(**inner, Value::Option(_)) => {
                return self.object([("$some", Json::Value(inner))]);
            }
            Value::Option(Some(inner)) => return self.write(Json::Value(inner)),
            Value::Tuple(items) | Value::List(items) => {
                return self.array(items.iter().map(Json::Value));
            }
            Value::Map(entries) => {
                return self.object(entries.iter().map(|(path, it)| (key(path), Json::Value(it))));
            }
            Value::Dictionary(entries) => {
                return self
                    .object(entries.iter().map(|(key, it)| (escaped(key), Json::Value(it))));
            }
            Value::Record(fields) => {
                return self.object(fields.iter().map(|(name, it)| (name, Json::Value(it))));
            }
            Value::Variant(name, argument) => return self.object([(name, Json::Value(argument))]),
        };
        self.write(Json::Plain(plain))
    }

    fn metadata(&mut self, metadata: &Metadata) -> io::Result<()> {
        let messages = metadata.errors.iter().map(ToString::to_string);
        let members = [
            ("num_errors", Json::Plain(metadata.error_count.into())),
            ("error_msg", Json::Plain(messages.collect())),
            ("info", Json::Plain(metadata.info.as_ref().map(info).into())),
            ("load_time", Json::Plain(metadata.load_time.as_secs_f64().into())),
            ("data", Json::Children(&metadata.children)),
        ];
        let hash = metadata.hash.map(|hash| ("hash", Json::Plain(hash.to_string().into())));
        self.object(members.into_iter().chain(hash))
    }

    fn children(&mut self, children: &Children) -> io::Result<()> {
        match children {
            Children::None | Children::Option(None) => self.write(Json::Plain(json!(null))),
            Children::Option(Some(inner)) => self.write(Json::Metadata(inner)),
            Children::List(items) => self.array(items.iter().map(Json::Metadata)),
            Children::Map(entries) => {
                self.object(entries.iter().map(|(path, it)| (key(path), Json::Metadata(it))))
            }
            Children::Fields(fields) => self
                .object(fields.iter().map(|(name, it)| (format!("{name}_md"), Json::Metadata(it)))),
        }
    }

    fn array<'a>(&mut self, items: impl Iterator<Item = Json<'a>>) -> io::Result<()> {
        self.sequence(*b"[]", items, Self::write)
    }

    fn object<'a, K: AsRef<str>>(
        &mut self,
        members: impl IntoIterator<Item = (K, Json<'a>)>,
    ) -> io::Result<()> {
        self.sequence(*b"{}", members, |this, (key, value)| {
            this.string(key.as_ref())?;
            this.out.write_all(if this.is_indented { b": " } else { b":" })?;
            this.write(value)
        })
    }

    fn sequence<T>(
        &mut self,
        [open, close]: [u8; 2],
        items: impl IntoIterator<Item = T>,
        write: fn(&mut Self, T) -> io::Result<()>,
    ) -> io::Result<()> {
        self.out.write_all(&[open])?;
        self.depth += 1;
        let mut is_empty = true;
        for item in items {
            if !std::mem::take(&mut is_empty) {
                self.out.write_all(b",")?;
            }
            self.new_line()?;
            write(self, item)?;
        }
        self.depth -= 1;
        if !is_empty {
            self.new_line()?;
        }
        self.out.write_all(&[close])
    }

    fn new_line(&mut self) -> io::Result<()> {
        match self.is_indented {
            true => write!(self.out, "\n{:1$}", "", 2 * self.depth.min(MAX_INDENT)),
            false => Ok(()),
        }
    }
}
