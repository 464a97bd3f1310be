//! A short text that a regular expression matches.

use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

use crate::Dialect;

const MAX_LENGTH: usize = 1 << 20;

/// A shortest match. With a `word`, each `*` stands at least once, and holds the word if it can.
pub fn example(pattern: &[u8], dialect: Dialect, word: Option<&[u8]>) -> Option<Vec<u8>> {
    let translated = crate::pattern::regex(pattern, dialect).ok()?;
    let hir = regex_syntax::ParserBuilder::new().utf8(false).build().parse(&translated).ok()?;
    of(&hir, word)
}

fn of(hir: &Hir, word: Option<&[u8]>) -> Option<Vec<u8>> {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => Some(Vec::new()),
        HirKind::Literal(literal) => Some(literal.0.to_vec()),
        HirKind::Class(class) => member(class),
        HirKind::Capture(capture) => of(&capture.sub, word),
        HirKind::Alternation(branches) => {
            branches.iter().filter_map(|it| of(it, word)).min_by_key(Vec::len)
        }
        HirKind::Concat(parts) => {
            let parts: Option<Vec<_>> = parts.iter().map(|part| of(part, word)).collect();
            Some(parts?.concat()).filter(|text| text.len() <= MAX_LENGTH)
        }
        HirKind::Repetition(repetition) => repeated(repetition, word),
    }
}

fn repeated(repetition: &Repetition, word: Option<&[u8]>) -> Option<Vec<u8>> {
    let Repetition { min, max, sub, .. } = repetition;
    if let (Some(word), HirKind::Class(class)) = (word, sub.kind())
        && (*min..=max.unwrap_or(u32::MAX)).contains(&(word.len() as u32))
        && word.iter().all(|&byte| holds(class, byte))
    {
        return Some(word.to_vec());
    }
    match (*min as usize).max((word.is_some() && max.is_none()).into()) {
        0 => Some(Vec::new()),
        times => {
            let once = of(sub, word)?;
            (once.len().saturating_mul(times) <= MAX_LENGTH).then(|| once.repeat(times))
        }
    }
}

fn holds(class: &Class, byte: u8) -> bool {
    match class {
        Class::Bytes(class) => class.iter().any(|it| (it.start()..=it.end()).contains(&byte)),
        Class::Unicode(class) => {
            class.iter().any(|it| (it.start()..=it.end()).contains(&byte.into()))
        }
    }
}

/// One that is easy to read, if the class has any.
fn member(class: &Class) -> Option<Vec<u8>> {
    let mut readable =
        (b'a'..=b'z').chain(b'A'..=b'Z').chain(b'0'..=b'9').chain(b' '..=b'~').chain(*b"\n");
    match (readable.find(|&byte| holds(class, byte)), class) {
        (Some(byte), _) => Some(vec![byte]),
        (None, Class::Bytes(class)) => Some(vec![class.iter().next()?.start()]),
        (None, Class::Unicode(class)) => Some(class.iter().next()?.start().to_string().into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn examples_match_and_are_short() {
        let cases = [
            (r"\r?\n", "\n", "\n"),
            ("[ \t]*", "", " "),
            (r"[A-Z]{2}-\d+(\.\d*)?", "AA-0", "AA-0"),
            ("(three|one|é+)[^,]*", "é", "éword"),
            ("^[é-ü]$", "é", "é"),
        ];
        for (pattern, shortest, filled) in cases {
            for (word, wanted) in [(None, shortest), (Some(&b"word"[..]), filled)] {
                assert_eq!(
                    example(pattern.as_bytes(), Dialect::Standalone, word).unwrap(),
                    wanted.as_bytes()
                );
                assert!(::regex::Regex::new(&format!("^(?:{pattern})$")).unwrap().is_match(wanted));
            }
        }
        assert_eq!(example(br"\(ab\|c\)+", Dialect::Ocaml, None).unwrap(), b"c");
        assert_eq!(example(b"(a{1000}){1000}{1000}", Dialect::Standalone, None), None);
    }
}
