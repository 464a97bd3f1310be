//! The values of literal tokens. Strings are bytes, as in OCaml.

use std::ops::Range;

/// A backslash sequence that is not one of OCaml's, by its place in the token.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BadEscape {
    /// Such as `\.`: both characters are kept, as OCaml keeps them.
    Unknown(Range<usize>),
    /// Such as `\300`.
    OutOfRange(Range<usize>),
}

/// The bytes of a string or character token, closed or not.
pub fn unquote(token: &str) -> Vec<u8> {
    unquote_checked(token, |_| {})
}

pub fn unquote_checked(token: &str, mut report: impl FnMut(BadEscape)) -> Vec<u8> {
    if let Some(quoted) = token.strip_prefix('{') {
        let (tag, rest) = quoted.split_once('|').unwrap_or_default();
        return rest.strip_suffix(&format!("|{tag}}}")).unwrap_or(rest).into();
    }
    let Some(open) = token.chars().next() else { return Vec::new() };
    let inner = &token[open.len_utf8()..];
    let inner = inner.strip_suffix([open, '”', '’']).unwrap_or(inner).as_bytes();
    let mut bytes = Vec::with_capacity(inner.len());
    let mut at = 0;
    while let Some(&byte) = inner.get(at) {
        at += 1;
        if byte != b'\\' {
            bytes.push(byte);
            continue;
        }
        let start = open.len_utf8() + at - 1;
        match escape(&inner[at..]) {
            Some((length, Escape::Byte(code))) => {
                match u8::try_from(code) {
                    Ok(byte) => bytes.push(byte),
                    Err(_) => report(BadEscape::OutOfRange(start..start + 1 + length)),
                }
                at += length;
            }
            Some((length, Escape::Scalar(code))) => {
                match char::from_u32(code) {
                    Some(c) => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
                    None => report(BadEscape::OutOfRange(start..start + 1 + length)),
                }
                at += length;
            }
            Some((length, Escape::LineJoin)) => at += length,
            None => {
                report(BadEscape::Unknown(start..start + 1));
                bytes.push(b'\\');
            }
        }
    }
    bytes
}

enum Escape {
    Byte(u32),
    Scalar(u32),
    LineJoin,
}

/// The escape that follows a backslash, and its length.
fn escape(rest: &[u8]) -> Option<(usize, Escape)> {
    let number = |digits: Range<usize>, radix| {
        let digits = rest.get(digits).filter(|digits| digits.first() != Some(&b'+'))?;
        u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()
    };
    Some(match *rest.first()? {
        b'n' => (1, Escape::Byte(10)),
        b't' => (1, Escape::Byte(9)),
        b'r' => (1, Escape::Byte(13)),
        b'b' => (1, Escape::Byte(8)),
        same @ (b'\\' | b'"' | b'\'' | b' ' | b'/') => (1, Escape::Byte(same.into())),
        b'0'..=b'9' => (3, Escape::Byte(number(0..3, 10)?)),
        b'x' => (3, Escape::Byte(number(1..3, 16)?)),
        b'o' => (4, Escape::Byte(number(1..4, 8)?)),
        b'u' if rest.get(1) == Some(&b'{') => {
            let close = rest.iter().take(9).position(|&byte| byte == b'}')?;
            (close + 1, Escape::Scalar(number(2..close, 16)?))
        }
        b'\r' | b'\n' => {
            let line_end = if rest.starts_with(b"\r\n") { 2 } else { 1 };
            let indent = rest[line_end..].iter().take_while(|b| matches!(b, b' ' | b'\t')).count();
            (line_end + indent, Escape::LineJoin)
        }
        _ => return None,
    })
}

/// A string token whose value is `bytes`.
pub fn quote(bytes: &[u8]) -> String {
    let mut token = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                '"' | '\\' | '\n' | '\r' | '\t' => token.extend(c.escape_default()),
                _ if c.is_ascii_control() => token += &format!("\\x{:02x}", u32::from(c)),
                _ if c.is_control() => token.extend(c.escape_unicode()),
                _ => token.push(c),
            }
        }
        token.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    token + "\""
}

pub fn int(token: &str) -> Option<i64> {
    let digits = token.replace('_', "");
    let (sign, digits) = digits.strip_prefix('-').map_or(("", &*digits), |rest| ("-", rest));
    let (radix, digits) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &digits[2..]),
        [b'0', b'o' | b'O', ..] => (8, &digits[2..]),
        [b'0', b'b' | b'B', ..] => (2, &digits[2..]),
        _ => (10, digits),
    };
    i64::from_str_radix(&format!("{sign}{digits}"), radix).ok()
}

pub fn float(token: &str) -> Option<f64> {
    token.replace('_', "").parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_ocamls() {
        assert_eq!(unquote(r#""a\n\065\x41\o101\u{e9}\"\\""#), "a\nAAAé\"\\".as_bytes());
        assert_eq!(unquote("\"a\\\r\n   b\""), b"ab");
        assert_eq!(unquote(r#""\.txt""#), br"\.txt");
        assert_eq!(unquote(r"'\n'"), b"\n");
        assert_eq!(unquote(r"{x|a\n|x}"), br"a\n");
    }

    #[test]
    fn numbers_take_prefixes_and_underscores() {
        assert_eq!([int("1_000"), int("0xff"), int("-3")], [Some(1000), Some(255), Some(-3)]);
        assert_eq!(int("99999999999999999999"), None);
        assert_eq!(float("1.e2"), Some(100.0));
    }

    proptest::proptest! {
        #[test]
        fn quoting_round_trips(bytes: Vec<u8>) {
            assert_eq!(unquote(&quote(&bytes)), bytes);
        }
    }
}
