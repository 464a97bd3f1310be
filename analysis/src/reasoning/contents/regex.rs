//! A short text that a regular expression matches.

use regex_syntax::hir::{Class, Hir, HirKind};

use crate::Dialect;

const MAX_LENGTH: usize = 1 << 20;

/// A shortest match, or with `is_filled` one in which each repetition stands at least once.
pub fn example(pattern: &[u8], dialect: Dialect, is_filled: bool) -> Option<Vec<u8>> {
    let translated = crate::pattern::regex(pattern, dialect).ok()?;
    let hir = regex_syntax::ParserBuilder::new().utf8(false).build().parse(&translated).ok()?;
    of(&hir, is_filled)
}

fn of(hir: &Hir, is_filled: bool) -> Option<Vec<u8>> {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => Some(Vec::new()),
        HirKind::Literal(literal) => Some(literal.0.to_vec()),
        HirKind::Class(class) => member(class),
        HirKind::Capture(capture) => of(&capture.sub, is_filled),
        HirKind::Alternation(branches) => {
            branches.iter().filter_map(|it| of(it, is_filled)).min_by_key(Vec::len)
        }
        HirKind::Concat(parts) => {
            let parts: Option<Vec<_>> = parts.iter().map(|part| of(part, is_filled)).collect();
            Some(parts?.concat()).filter(|text| text.len() <= MAX_LENGTH)
        }
        HirKind::Repetition(repetition) => {
            match repetition.min.max((is_filled && repetition.max.is_none()).into()) {
                0 => Some(Vec::new()),
                times => {
                    let once = of(&repetition.sub, is_filled)?;
                    (once.len().saturating_mul(times as usize) <= MAX_LENGTH)
                        .then(|| once.repeat(times as usize))
                }
            }
        }
    }
}

/// One that is easy to read, if the class has any.
fn member(class: &Class) -> Option<Vec<u8>> {
    let ranges: Vec<(u32, u32)> = match class {
        Class::Bytes(class) => {
            class.iter().map(|it| (it.start().into(), it.end().into())).collect()
        }
        Class::Unicode(class) => {
            class.iter().map(|it| (it.start().into(), it.end().into())).collect()
        }
    };
    let holds =
        |byte: &u8| ranges.iter().any(|&(start, end)| (start..=end).contains(&(*byte).into()));
    let readable = (b'a'..=b'z')
        .chain(b'A'..=b'Z')
        .chain(b'0'..=b'9')
        .chain(b' '..=b'~')
        .chain(*b"\n")
        .find(holds);
    match (readable, class) {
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
            ("(three|one|é+)[^,]*", "é", "éa"),
            ("^[é-ü]$", "é", "é"),
        ];
        for (pattern, shortest, filled) in cases {
            for (is_filled, wanted) in [(false, shortest), (true, filled)] {
                assert_eq!(
                    example(pattern.as_bytes(), Dialect::Standalone, is_filled).unwrap(),
                    wanted.as_bytes()
                );
                assert!(::regex::Regex::new(&format!("^(?:{pattern})$")).unwrap().is_match(wanted));
            }
        }
        assert_eq!(example(br"\(ab\|c\)+", Dialect::Ocaml, false).unwrap(), b"c");
        assert_eq!(example(b"(a{1000}){1000}{1000}", Dialect::Standalone, false), None);
    }
}
