//! What a plain scalar means, by the core schema of YAML 1.2, and how a string is spelt.

use std::fmt::Write;

use crate::decode::Encoding;
use crate::formats::data::tree::{Kind, Number};

/// `None` for a string.
pub fn resolve<'t>(word: &str, spelling: &'t str) -> Option<Kind<'t>> {
    let radix = |digits: &str, radix| {
        let is_number = !digits.is_empty() && digits.chars().all(|it| it.is_digit(radix));
        is_number.then(|| match u128::from_str_radix(digits, radix) {
            Ok(int) => i64::try_from(int).map_or(Number::Long(int as f64), Number::Int),
            Err(_) => Number::OutOfRange,
        })
    };
    let number = match word {
        "" | "~" | "null" | "Null" | "NULL" => return Some(Kind::Null),
        "true" | "True" | "TRUE" => return Some(Kind::Bool(true)),
        "false" | "False" | "FALSE" => return Some(Kind::Bool(false)),
        ".nan" | ".NaN" | ".NAN" => Number::Float(f64::NAN),
        "-.inf" | "-.Inf" | "-.INF" => Number::Float(f64::NEG_INFINITY),
        ".inf" | ".Inf" | ".INF" | "+.inf" | "+.Inf" | "+.INF" => Number::Float(f64::INFINITY),
        _ if word.starts_with("0x") => radix(&word[2..], 16)?,
        _ if word.starts_with("0o") => radix(&word[2..], 8)?,
        _ => Number::decimal(word)?,
    };
    Some(Kind::Number(number, spelling))
}

/// Whether `text` must be escaped to be written at all.
fn is_unprintable(char: char, encoding: Encoding) -> bool {
    char.is_control()
        || matches!(char, '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
        || !encoding.holds(char)
}

/// What YAML 1.1, which many programs still read, takes some strings of YAML 1.2 for.
#[derive(PartialEq, Eq)]
pub enum OldMeaning {
    Truth,
    Number,
    Date,
}

pub fn old_meaning(text: &str) -> Option<OldMeaning> {
    let is_word = |it: &&str| it.eq_ignore_ascii_case(text);
    let unsigned = text.trim_start_matches(['+', '-']);
    let is_number = unsigned.starts_with(|it: char| it.is_ascii_digit())
        && unsigned.matches('.').count() <= 1
        && (unsigned.starts_with("0b")
            || unsigned.starts_with("0x")
            || unsigned.bytes().all(|it| it.is_ascii_digit() || b"_:.".contains(&it)));
    let is_date = matches!(text.as_bytes(), [a, b, c, d, b'-', e, ..] if [a, b, c, d, e].iter().all(|it| it.is_ascii_digit()));
    let is_truth = ["y", "n", "yes", "no", "on", "off"].iter().any(is_word);
    (is_truth.then_some(OldMeaning::Truth))
        .or(is_number.then_some(OldMeaning::Number))
        .or(is_date.then_some(OldMeaning::Date))
}

/// Whether YAML 1.2 reads `text` as that string without quotes.
pub fn may_be_plain(text: &str, is_in_flow: bool, encoding: Encoding) -> bool {
    let starts_safely = match text.as_bytes() {
        [b'-', second, ..] => {
            !b" -".contains(second)
                || text.len() > 2 && text.starts_with("--") && !text.starts_with("---")
        }
        [first, ..] => !b"-?:,[]{}#&*!|>'\"%@` ".contains(first) && !text.starts_with("..."),
        [] => false,
    };
    starts_safely
        && !matches!(text, "<<" | "=")
        && !text.ends_with([' ', ':'])
        && !text.contains(": ")
        && !text.contains(" #")
        && !(is_in_flow && (text.contains([',', '[', ']', '{', '}', '?']) || text.ends_with(" -")))
        && !text.chars().any(|it| is_unprintable(it, encoding))
        && resolve(text, "").is_none()
}

pub fn single_quoted(text: &str, encoding: Encoding) -> Option<String> {
    let is_possible = !text.chars().any(|it| is_unprintable(it, encoding));
    is_possible.then(|| format!("'{}'", text.replace('\'', "''")))
}

pub fn double_quoted(text: &str, encoding: Encoding) -> String {
    let mut out = String::from('"');
    for char in text.chars() {
        let _ = match char {
            '"' | '\\' => write!(out, "\\{char}"),
            '\n' => out.write_str("\\n"),
            '\r' => out.write_str("\\r"),
            '\t' => out.write_str("\\t"),
            _ if !is_unprintable(char, encoding) => out.write_char(char),
            ..='\u{FFFF}' => write!(out, "\\u{:04X}", u32::from(char)),
            _ => write!(out, "\\U{:08X}", u32::from(char)),
        };
    }
    out + "\""
}

/// The header and the lines of a block scalar, for a string that needs no rarer header. With
/// `may_fold`, one line keeps the `>` that it had.
pub fn block(text: &str, may_fold: bool, encoding: Encoding) -> Option<(String, Vec<&str>)> {
    let body = text.strip_suffix('\n').unwrap_or(text);
    let is_possible = body.starts_with(|it: char| !it.is_whitespace())
        && body.rsplit('\n').next().is_some_and(|last| !last.trim().is_empty())
        && !body.chars().any(|it| !matches!(it, '\n' | '\t') && is_unprintable(it, encoding));
    let indicator = if may_fold && !body.contains('\n') { '>' } else { '|' };
    let chomping = if body.len() == text.len() { "-" } else { "" };
    is_possible.then(|| (format!("{indicator}{chomping}"), body.split('\n').collect()))
}
