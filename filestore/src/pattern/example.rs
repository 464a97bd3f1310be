//! A short text that a regular expression matches.

use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

use super::holds;

const MAX_LENGTH: usize = 1 << 20;

pub struct Example<'a> {
    /// With one, each `*` stands at least once, and holds the word if it can.
    pub word: Option<&'a [u8]>,
    /// The members of a class to try first.
    pub plainest: &'a [u8],
}

impl Example<'_> {
    pub fn of(&self, hir: &Hir) -> Option<Vec<u8>> {
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => Some(Vec::new()),
            HirKind::Literal(literal) => Some(literal.0.to_vec()),
            HirKind::Class(class) => self.member(class),
            HirKind::Capture(capture) => self.of(&capture.sub),
            // An assertion such as `\z` holds in few places, so it is the last choice.
            HirKind::Alternation(branches) => {
                let choice =
                    |it: &Hir| Some((!it.properties().look_set().is_empty(), self.of(it)?));
                Some(branches.iter().filter_map(choice).min_by_key(|it| (it.0, it.1.len()))?.1)
            }
            HirKind::Concat(parts) => {
                let parts: Option<Vec<_>> = parts.iter().map(|part| self.of(part)).collect();
                Some(parts?.concat()).filter(|text| text.len() <= MAX_LENGTH)
            }
            HirKind::Repetition(repetition) => self.repeated(repetition),
        }
    }

    fn repeated(&self, Repetition { min, max, sub, .. }: &Repetition) -> Option<Vec<u8>> {
        if let (Some(word), HirKind::Class(class)) = (self.word, sub.kind())
            && (*min..=max.unwrap_or(u32::MAX)).contains(&(word.len() as u32))
            && word.iter().all(|&byte| holds(class, byte))
        {
            return Some(word.to_vec());
        }
        match (*min as usize).max((self.word.is_some() && max.is_none()).into()) {
            0 => Some(Vec::new()),
            times => {
                let once = self.of(sub)?;
                (once.len().saturating_mul(times) <= MAX_LENGTH).then(|| once.repeat(times))
            }
        }
    }

    fn member(&self, class: &Class) -> Option<Vec<u8>> {
        let mut readable = self.plainest.iter().copied().chain(b'!'..=b'~').chain(*b"\n");
        match (readable.find(|&byte| holds(class, byte)), class) {
            (Some(byte), _) => Some(vec![byte]),
            (None, Class::Bytes(class)) => Some(vec![class.iter().next()?.start()]),
            (None, Class::Unicode(class)) => Some(class.iter().next()?.start().to_string().into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use analysis::Dialect;

    use crate::pattern::LinePattern;

    fn example(pattern: &[u8], dialect: Dialect, word: Option<&[u8]>) -> Option<Vec<u8>> {
        LinePattern::new(pattern, dialect).ok()?.sample(word)
    }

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
                let compiled = LinePattern::new(pattern.as_bytes(), Dialect::Standalone).unwrap();
                assert_eq!(compiled.prefix(wanted.as_bytes()), Some(wanted.len()));
            }
        }
        assert_eq!(example(br"\(ab\|c\)+", Dialect::Ocaml, None).unwrap(), b"c");
        assert_eq!(example(b"(a{1000}){1000}{1000}", Dialect::Standalone, None), None);
    }
}
