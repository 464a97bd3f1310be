//! The JSON of `iforest load`, on one line. What JSON or `jq` would change is written as an object
//! with one key that starts with `$`, which no field's name can.

use std::io::Write;
use std::path::Path;

use serde_json::ser::{CompactFormatter, Formatter};
use syntax::with_stack;

use crate::Error;
use crate::disk::Info;
use crate::eval::Val;
use crate::metadata::seconds;
use crate::text::path_bytes;
use crate::value::escape::escaped;

/// Larger integers do not survive a tool that holds numbers as floats.
const MAX_PLAIN_INT: u64 = 1 << 53;
pub const UNKNOWN: &[u8] = br#"{"$unknown":true}"#;

/// The ASCII that stands in a string as it is. JSON would allow DEL, but a terminal obeys it.
static IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b' ');
    while byte < 0x7F {
        table[byte as usize] = byte != b'"' && byte != b'\\';
        byte += 1;
    }
    table
};

/// The contents of a file.
#[inline]
pub fn value(out: &mut Vec<u8>, value: &Val) {
    match value {
        Val::Int(number) => int(out, *number),
        Val::Float(number) => float(out, *number),
        Val::Str(bytes) => string(out, bytes),
        _ => with_stack(|| compound(out, value)),
    }
}

fn compound(out: &mut Vec<u8>, whole: &Val) {
    match whole {
        Val::Unit => out.extend_from_slice(b"[]"),
        Val::Bool(truth) => _ = CompactFormatter.write_bool(out, *truth),
        Val::Large(number) => match i64::try_from(*number) {
            Ok(number) => int(out, number),
            Err(_) => _ = write!(out, r#"{{"$int":"{number}"}}"#),
        },
        Val::Tuple(parts) => sequence(out, *b"[]", parts.iter(), value),
        Val::List(items) => sequence(out, *b"[]", items.iter(), value),
        Val::Record(names, fields) => {
            sequence(out, *b"{}", names.iter().zip(fields.iter()), |out, (name, field)| {
                key(out, name);
                value(out, field);
            });
        }
        Val::Map(entries) => sequence(out, *b"{}", entries.iter(), |out, (name, entry)| {
            key(out, &escaped(&String::from_utf8_lossy(name.as_str().map_or(&[], |it| it))));
            value(out, entry);
        }),
        Val::Variant(name, None) if name == "None" => out.extend_from_slice(b"null"),
        Val::Variant(name, Some(inner)) => match (whole.is_option(), is_option(&inner[0])) {
            (true, false) => value(out, &inner[0]),
            (is_some, _) => {
                out.push(b'{');
                key(out, if is_some { "$some" } else { name });
                value(out, &inner[0]);
                out.push(b'}');
            }
        },
        _ => out.extend_from_slice(UNKNOWN),
    }
}

pub fn is_option(value: &Val) -> bool {
    value.is_option() || matches!(value, Val::Variant(name, None) if name == "None")
}

#[inline]
pub fn sequence<T>(
    out: &mut Vec<u8>,
    [open, close]: [u8; 2],
    items: impl Iterator<Item = T>,
    mut write: impl FnMut(&mut Vec<u8>, T),
) {
    out.push(open);
    items.enumerate().for_each(|(index, item)| {
        if index > 0 {
            out.push(b',');
        }
        write(out, item);
    });
    out.push(close);
}

/// A list that is passed on as its items come.
pub struct List<'l> {
    out: &'l mut dyn FnMut(&[u8]),
    is_empty: bool,
    item: Vec<u8>,
}

impl<'l> List<'l> {
    pub fn open(out: &'l mut dyn FnMut(&[u8])) -> List<'l> {
        out(b"[");
        List { out, is_empty: true, item: Vec::new() }
    }

    pub fn push(&mut self, item: &Val) {
        self.item.clear();
        self.item.extend((!std::mem::take(&mut self.is_empty)).then_some(b','));
        value(&mut self.item, item);
        (self.out)(&self.item);
    }

    /// Each has a comma before it.
    pub fn push_items(&mut self, items: &[u8]) {
        if !items.is_empty() {
            (self.out)(&items[usize::from(std::mem::take(&mut self.is_empty))..]);
        }
    }

    pub fn close(self) {
        (self.out)(b"]");
    }
}

#[inline]
pub fn int(out: &mut Vec<u8>, number: i64) {
    _ = match number.unsigned_abs() <= MAX_PLAIN_INT {
        true => CompactFormatter.write_i64(out, number),
        false => write!(out, r#"{{"$int":"{number}"}}"#),
    };
}

#[inline]
pub fn float(out: &mut Vec<u8>, number: f64) {
    _ = match number {
        _ if number.is_finite() => CompactFormatter.write_f64(out, number),
        _ if number.is_nan() => write!(out, r#"{{"$float":"nan:{:016x}"}}"#, number.to_bits()),
        _ => write!(out, r#"{{"$float":"{number}"}}"#),
    };
}

/// Writes the number in `text` without working it out, if it is so plain that its own digits are
/// the shortest ones. An int has no point.
#[inline]
pub fn numeral(out: &mut Vec<u8>, text: &[u8], is_float: bool) -> bool {
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    let whole = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let kept = match (unsigned, &unsigned[whole..]) {
        _ if whole == 0 || unsigned.len() > 15 => return false,
        // A zero in front, a zero with a sign, or so small a number that it gets an exponent.
        ([b'0', b'0'..=b'9', ..] | [b'0', b'.', b'0', b'0', b'0', b'0', ..], _) => return false,
        ([b'0', ..], _) if unsigned.len() < text.len() => return false,
        (_, []) => text,
        (_, [b'.', decimals @ ..]) if is_float && !decimals.is_empty() => {
            if !decimals.iter().all(u8::is_ascii_digit) {
                return false;
            }
            let zeros = decimals[1..].iter().rev().take_while(|&&digit| digit == b'0').count();
            &text[..text.len() - zeros]
        }
        _ => return false,
    };
    out.extend_from_slice(kept);
    if is_float && whole == unsigned.len() {
        out.extend_from_slice(b".0");
    }
    true
}

#[inline]
pub fn string(out: &mut Vec<u8>, bytes: &[u8]) {
    if bytes.iter().all(|&byte| IS_PLAIN[usize::from(byte)]) {
        out.reserve(bytes.len() + 2);
        out.push(b'"');
        out.extend_from_slice(bytes);
        out.push(b'"');
    } else if let Ok(text) = str::from_utf8(bytes) {
        escape(out, text);
    } else {
        out.extend_from_slice(br#"{"$latin1":"#);
        escape(out, &latin1(bytes));
        out.push(b'}');
    }
}

fn escape(out: &mut Vec<u8>, mut text: &str) {
    out.push(b'"');
    loop {
        let plain = text.bytes().take_while(|&byte| IS_PLAIN[usize::from(byte)]).count();
        out.extend_from_slice(&text.as_bytes()[..plain]);
        let mut chars = text[plain..].chars();
        match chars.next() {
            None => return out.push(b'"'),
            Some(char @ ('"' | '\\')) => out.extend_from_slice(&[b'\\', char as u8]),
            Some('\n') => out.extend_from_slice(br"\n"),
            Some('\r') => out.extend_from_slice(br"\r"),
            Some('\t') => out.extend_from_slice(br"\t"),
            Some('\u{8}') => out.extend_from_slice(br"\b"),
            Some('\u{C}') => out.extend_from_slice(br"\f"),
            Some(char) if char.is_control() => _ = write!(out, "\\u{:04x}", u32::from(char)),
            Some(char) => out.extend_from_slice(char.encode_utf8(&mut [0; 4]).as_bytes()),
        }
        text = chars.as_str();
    }
}

/// One character for each byte.
fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// With its colon.
#[inline]
pub fn key(out: &mut Vec<u8>, name: &str) {
    string(out, name.as_bytes());
    out.push(b':');
}

/// These keys are full paths, so none starts with `$` by itself.
pub fn path_key(out: &mut Vec<u8>, path: &[u8]) {
    match str::from_utf8(path) {
        Ok(text) => key(out, text),
        Err(_) => key(out, &format!("$latin1:{}", latin1(path))),
    }
}

pub fn path(out: &mut Vec<u8>, path: &Path) {
    string(out, &path_bytes(path));
}

/// A number that tools may round, after the text that leads up to it.
pub fn count(out: &mut Vec<u8>, lead: &str, count: u64) {
    out.extend_from_slice(lead.as_bytes());
    _ = CompactFormatter.write_u64(out, count);
}

/// `error` or `warning`.
pub fn severity(error: &Error) -> &'static str {
    if error.is_warning { "warning" } else { "error" }
}

pub fn error(out: &mut Vec<u8>, error: &Error) {
    let (kind, severity) = (error.kind.name(), severity(error));
    _ = write!(out, r#"{{"kind":"{kind}","severity":"{severity}","path":"#);
    path(out, &error.path);
    let position = |out: &mut Vec<u8>, at: crate::Position| {
        count(out, r#","line":"#, at.line as u64);
        count(out, r#","column":"#, at.column as u64);
    };
    match error.position {
        Some(at) => position(out, at),
        None => out.extend_from_slice(br#","line":null,"column":null"#),
    }
    out.extend_from_slice(br#","message":"#);
    string(out, error.message.as_bytes());
    let Some(spec) = &error.spec else { return out.extend_from_slice(br#","spec":null}"#) };
    out.extend_from_slice(br#","spec":{"file":"#);
    path(out, &spec.file);
    position(out, spec.position);
    out.extend_from_slice(b"}}");
}

pub fn info(out: &mut Vec<u8>, info: &Info) {
    let stat = &info.stat;
    out.extend_from_slice(br#"{"full_path":"#);
    path(out, &info.path);
    count(out, r#","owner":"#, stat.owner.into());
    count(out, r#","group":"#, stat.group.into());
    count(out, r#","size":"#, stat.size);
    count(out, r#","permissions":"#, stat.permissions.into());
    out.extend_from_slice(br#","kind":"#);
    string(out, info.kind().constructor().as_bytes());
    for (lead, time) in [
        (r#","access_time":"#, stat.accessed),
        (r#","modify_time":"#, stat.modified),
        (r#","change_time":"#, stat.changed),
    ] {
        out.extend_from_slice(lead.as_bytes());
        float(out, seconds(time));
    }
    out.push(b'}');
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::tests::seeded(2_000))]

        #[test]
        fn a_numeral_is_printed_as_its_number(text in "[-+]?[0019]{0,9}(\\.[0005]{0,9})?", is_float: bool) {
            let (mut quick, mut slow) = (Vec::new(), Vec::new());
            if numeral(&mut quick, text.as_bytes(), is_float) {
                match is_float {
                    true => float(&mut slow, text.parse().unwrap()),
                    false => int(&mut slow, text.parse().unwrap()),
                }
            }
            prop_assert_eq!(quick, slow);
        }
    }
}
