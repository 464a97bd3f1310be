//! Compiled regular expressions, and the line-bound ones of PADS.

mod crlf;
mod example;
mod glob;
mod runs;
mod sight;

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use analysis::Dialect;
use analysis::pattern::BACK_REFERENCE;
use regex_automata::meta::{Builder, Config, Regex};
use regex_automata::{Anchored, Input};
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind,
};
use rustc_hash::FxHashMap;

use crate::fault::{Fault, Outcome};
use crate::lock::lock;
use example::Example;
pub use glob::{PathPattern, Step};
use runs::Runs;
pub use sight::is_ink;

/// Compiles what [`analysis::pattern`] has translated.
pub fn compile(translated: Result<String, String>) -> Outcome<Regex> {
    build(&parse(translated)?)
}

fn parse(translated: Result<String, String>) -> Outcome<Hir> {
    let mut parser = regex_syntax::ParserBuilder::new().utf8(false).build();
    translated.and_then(|text| parser.parse(&text).map_err(|it| it.to_string())).map_err(invalid)
}

fn build(hir: &Hir) -> Outcome<Regex> {
    let built = Builder::new().configure(Config::new().utf8_empty(false)).build_from_hir(hir);
    built.map_err(|_| invalid("it is too large".into()))
}

fn invalid(why: String) -> Fault {
    match why == BACK_REFERENCE {
        true => Fault::Unknown,
        false => Fault::Failed(format!(
            "the pattern is not valid: {}",
            crate::text::printable(why.as_bytes())
        )),
    }
}

/// Patterns that expressions have built, so that one is not compiled again for each file.
pub struct Memo<T>(Mutex<FxHashMap<Box<[u8]>, Arc<T>>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Memo(Mutex::default())
    }
}

impl<T> Memo<T> {
    const CAPACITY: usize = 256;

    pub fn get_or_make(&self, source: &[u8], make: impl FnOnce() -> Outcome<T>) -> Outcome<Arc<T>> {
        if let Some(known) = lock(&self.0).get(source) {
            return Ok(known.clone());
        }
        let made = Arc::new(make()?);
        let mut known = lock(&self.0);
        if known.len() >= Self::CAPACITY {
            known.clear();
        }
        known.insert(source.into(), made.clone());
        Ok(made)
    }
}

/// A regular expression that matches a line end only where it names one.
pub struct LinePattern {
    pub source: Box<[u8]>,
    hir: Hir,
    names_line_end: bool,
    /// How many line ends a match can pass, if all that have only blanks between them count as one.
    pub line_ends: usize,
    names_cr: bool,
    /// The pattern for text with CRLF, if that is another.
    widened: OnceLock<Option<Box<LinePattern>>>,
    runs: Option<Runs>,
    /// Built when `runs` first has no answer.
    regex: OnceLock<Outcome<Regex>>,
}

impl LinePattern {
    pub fn new(source: &[u8], dialect: Dialect) -> Outcome<LinePattern> {
        let hir = parse(analysis::pattern::regex(source, dialect))?;
        if dialect.reads_by_lines() {
            // It is given no more than one line.
            return LinePattern::of(source, hir, true);
        }
        let mut names_line_end = false;
        let hir = within_line(hir, &mut names_line_end);
        LinePattern::of(source, hir, names_line_end)
    }

    fn of(source: &[u8], hir: Hir, names_line_end: bool) -> Outcome<LinePattern> {
        let runs = Runs::of(&hir);
        let pattern = LinePattern {
            source: source.into(),
            names_cr: crlf::names_cr(&hir),
            line_ends: sight::line_ends(&hir),
            widened: OnceLock::new(),
            hir,
            names_line_end,
            runs,
            regex: OnceLock::new(),
        };
        if pattern.runs.is_none() {
            pattern.regex.get_or_init(|| build(&pattern.hir)).as_ref().map_err(Fault::clone)?;
        }
        Ok(pattern)
    }

    fn search(&self, input: &Input) -> Option<Range<usize>> {
        Some(self.regex.get_or_init(|| build(&self.hir)).as_ref().ok()?.search(input)?.range())
    }

    /// A shortest text that matches, if no assertion is in the way.
    pub fn example(&self) -> Vec<u8> {
        Example { word: None, plainest: b" \n0a" }.of(&self.hir).unwrap_or_default()
    }

    /// A match that is easy to read, with `word` in it where that fits. `None` if it is too long.
    pub fn sample(&self, word: Option<&[u8]>) -> Option<Vec<u8>> {
        Example { word, plainest: b"aA0 " }.of(&self.hir)
    }

    /// The length of the match at the start of `text`.
    #[inline]
    pub fn prefix(&self, text: &[u8]) -> Option<usize> {
        match self.runs.as_ref().and_then(|runs| runs.prefix(text)) {
            Some(answer) => answer,
            None => Some(self.search(&Input::new(text).anchored(Anchored::Yes))?.end),
        }
    }

    /// Where the first match starts, if that is no later than `line_end`.
    pub fn find(&self, text: &[u8], line_end: usize) -> Option<usize> {
        if let Some(starts) = self.runs.as_ref().and_then(Runs::rare_starts) {
            let line = &text[..text.len().min(line_end + 1)];
            let mut candidates = memchr::memchr3_iter(starts[0], starts[1], starts[2], line);
            return candidates.find(|&at| self.prefix(&text[at..]).is_some());
        }
        let end = if self.names_line_end { text.len() } else { line_end };
        Some(self.search(&Input::new(text).range(..end))?.start).filter(|&at| at <= line_end)
    }
}

/// Takes LF out of the classes that hold it only because they are negated, such as `[^,]`.
fn within_line(hir: Hir, names_line_end: &mut bool) -> Hir {
    let mut inner = |hir: Hir| within_line(hir, names_line_end);
    match hir.into_kind() {
        HirKind::Empty => Hir::empty(),
        HirKind::Look(look) => Hir::look(look),
        HirKind::Capture(capture) => inner(*capture.sub),
        HirKind::Repetition(repetition) => {
            Hir::repetition(repetition.with(inner((*repetition.sub).clone())))
        }
        HirKind::Concat(parts) => Hir::concat(parts.into_iter().map(inner).collect()),
        HirKind::Alternation(parts) => Hir::alternation(parts.into_iter().map(inner).collect()),
        HirKind::Literal(literal) => {
            *names_line_end |= literal.0.contains(&b'\n');
            Hir::literal(literal.0)
        }
        HirKind::Class(mut class) => {
            let is_negated = is_negated(&class);
            match &mut class {
                _ if !is_negated => {}
                Class::Bytes(it) => {
                    it.difference(&ClassBytes::new([ClassBytesRange::new(b'\n', b'\n')]))
                }
                Class::Unicode(it) => {
                    it.difference(&ClassUnicode::new([ClassUnicodeRange::new('\n', '\n')]))
                }
            }
            *names_line_end |= holds(&class, b'\n');
            Hir::class(class)
        }
    }
}

/// Negation is lost by now, but shows in the control characters that nobody lists.
fn is_negated(class: &Class) -> bool {
    holds(class, 1) && !(0..=127).all(|byte| holds(class, byte))
}

fn holds(class: &Class, byte: u8) -> bool {
    match class {
        Class::Bytes(it) => it.iter().any(|range| (range.start()..=range.end()).contains(&byte)),
        Class::Unicode(it) => {
            it.iter().any(|range| (range.start()..=range.end()).contains(&byte.into()))
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn pattern(source: &str) -> LinePattern {
        LinePattern::new(source.as_bytes(), Dialect::Standalone).unwrap()
    }

    #[test]
    fn only_a_pattern_that_names_a_line_end_crosses_one() {
        let length = |source| pattern(source).prefix(b"a \n b:");
        assert_eq!([length("[^:]*"), length(".*"), length(r"\D*")], [Some(2); 3]);
        assert_eq!([length(r"a\s*"), length(r"a[ \n]*"), length(r"a \n ")], [Some(4); 3]);
        assert_eq!(length(r"(?s).*"), Some(6));
        assert_eq!(pattern("b|c").find(b"a\nb", 1), None);
    }

    proptest! {
        #![proptest_config(crate::tests::seeded(300))]

        #[test]
        fn the_fast_path_agrees_with_the_regex_engine(
            atoms in prop::collection::vec((0..5_usize, 0..6_usize), 1..5),
            text in prop::collection::vec(prop::sample::select(&b"abc\n"[..]), 0..8),
        ) {
            let atom = |&(class, repeat): &(usize, usize)| {
                [["a", "b", "[ab]", "[^a]", r"\n"][class], ["", "", "*", "+", "?", "{1,2}"][repeat]].concat()
            };
            let fast = pattern(&atoms.iter().map(atom).collect::<String>());
            let line_end = memchr::memchr(b'\n', &text).unwrap_or(text.len());
            let answers = |it: &LinePattern| (it.prefix(&text), it.find(&text, line_end));
            prop_assert!(fast.runs.is_some());
            prop_assert_eq!(answers(&fast), answers(&LinePattern { runs: None, ..fast }));
        }
    }
}
