//! Globs and regular expressions of both dialects, translated for the `regex` crate.
//!
//! Patterns work on bytes, since neither file names nor file contents need be UTF-8.

use std::fmt::Write;

use crate::Dialect;

/// A translated `matches` pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamePattern {
    /// For `regex::bytes`; a name matches if this is found in it.
    pub regex: String,
    /// A glob that starts with a wildcard does not match a name that starts with a dot.
    pub skips_hidden: bool,
}

pub fn name_regex(pattern: &[u8], dialect: Dialect) -> Result<NamePattern, String> {
    Ok(NamePattern { regex: anchored(&regex(pattern, dialect)?, dialect), skips_hidden: false })
}

pub fn name_glob(pattern: &[u8], dialect: Dialect) -> Result<NamePattern, String> {
    let translate = if dialect.has_re_globs() { re_glob } else { glob };
    let regex = checked(format!("(?s-u:{})", translate(pattern)?))?;
    let skips_hidden = !dialect.has_re_globs() && matches!(pattern, [b'*' | b'?' | b'[', ..]);
    Ok(NamePattern { regex: anchored(&regex, dialect), skips_hidden })
}

/// Whether systems leave an entry of this name everywhere, so that `only` lets it pass.
pub fn is_clutter(name: &[u8]) -> bool {
    name.starts_with(b".") || matches!(name, b"Thumbs.db" | b"desktop.ini" | b"__MACOSX")
}

/// OCaml Forest looks for a pattern anywhere in the name.
fn anchored(regex: &str, dialect: Dialect) -> String {
    if dialect.matches_anywhere() { regex.into() } else { format!(r"\A{regex}\z") }
}

/// An `RE "…"` as one unanchored group, or why it is not valid.
pub fn regex(pattern: &[u8], dialect: Dialect) -> Result<String, String> {
    if dialect.has_str_regexes() {
        return str_regex(pattern);
    }
    let mut text = String::new();
    for chunk in pattern.utf8_chunks() {
        text += chunk.valid();
        chunk.invalid().iter().for_each(|&byte| literal(&mut text, byte));
    }
    // Checked bare first, so that a stray `)` cannot pair with the group around it.
    regex_syntax::ast::parse::Parser::new()
        .parse(&text)
        .map_err(|error| error.kind().to_string())?;
    // A class with a non-ASCII letter in it needs Unicode mode.
    checked(format!("(?m-u:{text})")).or_else(|_| checked(format!("(?m:{text})")))
}

fn checked(regex: String) -> Result<String, String> {
    match regex_syntax::ParserBuilder::new().utf8(false).build().parse(&regex) {
        Ok(_) => Ok(regex),
        Err(regex_syntax::Error::Parse(error)) => Err(error.kind().to_string()),
        Err(regex_syntax::Error::Translate(error)) => Err(error.kind().to_string()),
        Err(error) => Err(error.to_string()),
    }
}

fn literal(text: &mut String, byte: u8) {
    match byte.is_ascii_alphanumeric() {
        true => text.push(byte.into()),
        false => drop(write!(text, r"\x{byte:02X}")),
    }
}

/// What [`str_regex`] gives for `\1`: valid `Str`, which this engine cannot run.
pub const BACK_REFERENCE: &str = "back-references such as `\\1` are not supported";

/// OCaml's `Str` syntax: `\(`, `\)` and `\|` are special, and `(`, `)`, `|` and `{` are not.
pub fn str_regex(pattern: &[u8]) -> Result<String, String> {
    let mut text = String::new();
    let (mut at, mut depth) = (0, 0_usize);
    // Where the last atom starts in `text`, and whether it is repeated already.
    let mut atom: Option<(usize, bool)> = None;
    let mut groups = Vec::new();
    while let Some(&byte) = pattern.get(at) {
        at += 1;
        let mut start = Some(text.len());
        match (byte, pattern.get(at)) {
            (b'*' | b'+' | b'?', _) if let Some((from, is_repeated)) = atom => {
                if is_repeated {
                    text.insert_str(from, "(?:");
                    text.push(')');
                }
                text.push(byte.into());
                atom = Some((from, true));
                continue;
            }
            (b'.' | b'^' | b'$', _) => text.push(byte.into()),
            (b'[', _) => at = class(pattern, at, b"^", &mut text)?,
            (b'\\', Some(&next)) => {
                at += 1;
                match next {
                    b'(' => {
                        groups.extend(start.take());
                        depth += 1;
                        text.push('(');
                    }
                    b')' => {
                        depth = depth.checked_sub(1).ok_or("`\\)` closes no group")?;
                        start = groups.pop();
                        text.push(')');
                    }
                    b'|' => {
                        start = None;
                        text.push('|');
                    }
                    b'b' => text += r"\b",
                    b'1'..=b'9' => return Err(BACK_REFERENCE.into()),
                    _ => literal(&mut text, next),
                }
            }
            _ => literal(&mut text, byte),
        }
        atom = start.map(|start| (start, false));
    }
    if depth > 0 {
        return Err("`\\(` is never closed: expected `\\)`".into());
    }
    checked(format!("(?m-u:{text})"))
}

/// Translates the class whose `[` is just before `at`, and returns where it ends. A `]` that comes
/// first is a member, and a backslash is never special.
fn class(
    pattern: &[u8],
    mut at: usize,
    negations: &[u8],
    text: &mut String,
) -> Result<usize, String> {
    let is_negated = pattern.get(at).is_some_and(|byte| negations.contains(byte));
    at += usize::from(is_negated);
    let first = at;
    let mut members = String::new();
    loop {
        match pattern[at..] {
            [] => return Err("`[` is never closed: expected `]`".into()),
            [b']', ..] if at > first => break,
            [low, b'-', high, ..] if high != b']' => {
                // A backward range is empty, not an error.
                if low <= high {
                    let _ = write!(members, r"\x{low:02X}-\x{high:02X}");
                }
                at += 3;
            }
            [byte, ..] => {
                literal(&mut members, byte);
                at += 1;
            }
        }
    }
    let _ = match (members.is_empty(), is_negated) {
        (true, _) => write!(text, r"[{}\x00-\xFF]", if is_negated { "" } else { "^" }),
        (false, _) => write!(text, "[{}{members}]", if is_negated { "^" } else { "" }),
    };
    Ok(at + 1)
}

/// `*`, `?`, `[…]`, `[!…]`, `{a,b}` and `\` to escape.
fn glob(pattern: &[u8]) -> Result<String, String> {
    let mut text = String::new();
    let (mut at, mut depth) = (0, 0_usize);
    while let Some(&byte) = pattern.get(at) {
        at += 1;
        match byte {
            b'*' => text += ".*",
            // One UTF-8 character, or one byte of another encoding.
            b'?' => text += r"(?:(?u:.)|[\x80-\xFF])",
            b'[' => at = class(pattern, at, b"!^", &mut text)?,
            b'{' if pattern[at..].contains(&b'}') => {
                depth += 1;
                text += "(?:";
            }
            b',' if depth > 0 => text.push('|'),
            b'}' if depth > 0 => {
                depth -= 1;
                text.push(')');
            }
            b'\\' => {
                literal(&mut text, *pattern.get(at).ok_or("it ends in a lone `\\`")?);
                at += 1;
            }
            _ => literal(&mut text, byte),
        }
    }
    if depth > 0 { Err("`{` is never closed: expected `}`".into()) } else { Ok(text) }
}

/// A glob of OCaml's `Re`, for a search anywhere in a name. A wildcard at the start does not take
/// a dot first, but the search may begin after one.
fn re_glob(pattern: &[u8]) -> Result<String, String> {
    let (mut text, mut rest) = (String::new(), pattern);
    let is_after_star = matches!(pattern, [b'*', next, ..] if *next != b'*');
    while !rest.is_empty() {
        let at = pattern.len() - rest.len();
        let is_leading = at == usize::from(is_after_star);
        let mut piece = String::new();
        match rest {
            [b'*', after @ ..] => (piece, rest) = (if at == 0 { "" } else { ".*" }.into(), after),
            [b'?', after @ ..] if is_leading && is_after_star => {
                (piece, rest) = ("[^.].*".into(), after)
            }
            [b'?', after @ ..] => {
                (piece, rest) = (if is_leading { "[^.]" } else { "." }.into(), after)
            }
            [b'[', after @ ..] => {
                rest = after;
                let class = re_class(&mut rest).ok_or("`[` is never closed: expected `]`")?;
                piece = match (is_leading, is_after_star) {
                    (false, _) => class,
                    (true, false) => format!("[{class}&&[^.]]"),
                    (true, true) => format!("(?:[{class}&&[^.]]|[^.].*{class})"),
                };
            }
            _ => {
                let byte = unescaped(&mut rest).ok_or("it ends in a lone `\\`")?;
                piece.extend((is_leading && is_after_star && byte == b'.').then_some("[^.].*"));
                literal(&mut piece, byte);
            }
        }
        text += &piece;
    }
    Ok(text)
}

/// Takes the class after a `[` from `rest`. A backslash escapes, and a range may run either way.
fn re_class(rest: &mut &[u8]) -> Option<String> {
    let take =
        |rest: &mut &[u8], sign: &[u8]| rest.strip_prefix(sign).map(|it| *rest = it).is_some();
    let negation = if take(rest, b"^") || take(rest, b"!") { "^" } else { "" };
    let mut members = String::new();
    while members.is_empty() || !take(rest, b"]") {
        let one = unescaped(rest)?;
        let other =
            if !rest.starts_with(b"-]") && take(rest, b"-") { unescaped(rest)? } else { one };
        let _ = write!(members, r"\x{:02X}-\x{:02X}", one.min(other), one.max(other));
    }
    Some(format!("[{negation}{members}]"))
}

fn unescaped(rest: &mut &[u8]) -> Option<u8> {
    let (&byte, after) = rest.strip_prefix(b"\\").unwrap_or(rest).split_first()?;
    *rest = after;
    Some(byte)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Dialect::{Ocaml, Standalone};

    fn matches(pattern: Result<NamePattern, String>, name: &str) -> bool {
        let pattern = pattern.unwrap();
        let regex = regex::bytes::Regex::new(&pattern.regex).unwrap();
        regex.is_match(name.as_bytes()) && !(pattern.skips_hidden && name.starts_with('.'))
    }

    #[test]
    fn globs_match_whole_names_except_in_ocaml() {
        let glob =
            |pattern: &str, dialect, name| matches(name_glob(pattern.as_bytes(), dialect), name);
        assert!(glob("*.txt", Standalone, "a.txt") && !glob("*.txt", Standalone, "a.txt.bak"));
        assert!(glob("*.txt", Ocaml, "a.txt.bak"));
        assert!(!glob("*", Standalone, ".git") && glob("*", Ocaml, ".git"));
        assert!(glob("*.txt", Ocaml, ".a.txt") && !glob("*.txt", Ocaml, ".txt"));
        assert!(!glob("{a,b}", Ocaml, "a") && glob("{a,b}", Ocaml, "{a,b}"));
        assert!(glob(r"x[c-a\]]", Ocaml, "xb") && glob(r"x[c-a\]]", Ocaml, "x]"));
        assert!(glob(".*", Standalone, ".git"));
        assert!(glob("?[!a-c].{gw,hru}", Standalone, "éd.hru"));
    }

    #[test]
    fn each_dialect_has_its_regex_syntax() {
        let re =
            |pattern: &str, dialect, name| matches(name_regex(pattern.as_bytes(), dialect), name);
        assert!(re("(a|b)+", Standalone, "ab") && !re("a|b", Standalone, "ab"));
        assert!(re("[é]+", Standalone, "éé"));
        assert!(re(r"\(a\|b\)+c", Ocaml, "xxbac") && re("(a|b)", Ocaml, "(a|b)"));
        assert!(re(r"^[a\-]*$", Ocaml, r"a\-") && re("*a", Ocaml, "*a") && re("^a+?b", Ocaml, "b"));
    }

    #[test]
    fn bad_patterns_say_why() {
        assert_eq!(regex(b"a)(", Standalone).unwrap_err(), "unopened group");
        assert_eq!(regex(br"\(a", Ocaml).unwrap_err(), r"`\(` is never closed: expected `\)`");
        assert_eq!(name_glob(b"[a", Standalone).unwrap_err(), "`[` is never closed: expected `]`");
    }
}
