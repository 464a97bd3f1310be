//! The patterns of `matches`: for one name, or for a path of several.

use analysis::Dialect;
use analysis::pattern::{self, NamePattern};
use regex_automata::meta::Regex;

use super::example::Example;
use crate::fault::Outcome;

/// How many globs the braces that hold a `/` may stand for.
const MAX_ALTERNATIVES: usize = 256;

/// One or more runs of steps, each up to a [`Step::End`].
pub struct PathPattern {
    pub steps: Vec<Step>,
}

pub enum Step {
    Name(NameTest),
    /// `**`
    Folders,
    /// `.`, `..`, or the `/` at the start, which no listing shows.
    Fixed(&'static str),
    End {
        is_folder: bool,
    },
}

pub struct NameTest {
    /// That of the regular expression.
    pub source: String,
    regex: Regex,
    pub skips_hidden: bool,
}

impl NameTest {
    pub fn passes(&self, name: &[u8]) -> bool {
        !(self.skips_hidden && name.starts_with(b".")) && self.regex.is_match(name)
    }
}

impl PathPattern {
    pub fn regex(source: &[u8], dialect: Dialect) -> Outcome<PathPattern> {
        PathPattern::of_name(pattern::name_regex(source, dialect))
    }

    pub fn glob(source: &[u8], dialect: Dialect) -> Outcome<PathPattern> {
        if !dialect.has_extensions() || signs(source).all(|it| it.sign != b'/') {
            return PathPattern::of_name(pattern::name_glob(source, dialect));
        }
        let mut steps = Vec::new();
        for glob in alternatives(source)? {
            let mut names = split(&glob, b'/', 0).peekable();
            steps.extend(glob.starts_with(b"/").then_some(Step::Fixed("/")));
            while let Some(name) = names.next() {
                match name {
                    b"" => {}
                    b"." => steps.push(Step::Fixed(".")),
                    b".." => steps.push(Step::Fixed("..")),
                    b"**" => steps.push(Step::Folders),
                    _ => steps.push(name_step(pattern::name_glob(name, dialect))?),
                }
                let is_folder = matches!(name, b"" | b"**");
                steps.extend(names.peek().is_none().then_some(Step::End { is_folder }));
            }
        }
        Ok(PathPattern { steps })
    }

    fn of_name(translated: Result<NamePattern, String>) -> Outcome<PathPattern> {
        Ok(PathPattern { steps: vec![name_step(translated)?, Step::End { is_folder: false }] })
    }

    /// A short path that matches, with `word` for each `*` that can hold it.
    pub fn example(&self, word: &[u8]) -> Option<Vec<u8>> {
        let example = Example { word: Some(word), plainest: b"a1A" };
        let first = self.steps.iter().take_while(|step| !matches!(step, Step::End { .. }));
        let names = first.filter(|step| !matches!(step, Step::Folders)).map(|step| match step {
            Step::Name(test) => example.of(&super::parse(Ok(test.source.clone())).ok()?),
            Step::Fixed(name) => Some(name.as_bytes().to_vec()),
            _ => None,
        });
        Some(names.collect::<Option<Vec<_>>>()?.join(&b'/'))
    }

    /// The steps that a search starts at.
    pub fn starts(&self) -> Vec<usize> {
        let is_start = |&at: &usize| at == 0 || matches!(self.steps[at - 1], Step::End { .. });
        self.with_skips((0..self.steps.len()).filter(is_start))
    }

    /// These steps, and those after each `**` among them, which may stand for no folder.
    pub fn with_skips(&self, steps: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let after = |&at: &usize| matches!(self.steps[at], Step::Folders).then_some(at + 1);
        let mut all: Vec<_> =
            steps.into_iter().flat_map(|at| std::iter::successors(Some(at), after)).collect();
        all.sort_unstable();
        all.dedup();
        all
    }
}

fn name_step(translated: Result<NamePattern, String>) -> Outcome<Step> {
    let skips_hidden = translated.as_ref().is_ok_and(|it| it.skips_hidden);
    let source = translated.map(|it| it.regex);
    let regex = super::compile(source.clone())?;
    Ok(Step::Name(NameTest { source: source.unwrap_or_default(), regex, skips_hidden }))
}

/// A byte of a glob that is neither escaped nor in a class.
struct Sign {
    at: usize,
    sign: u8,
    /// How many braces are open around it. A brace counts as outside itself.
    depth: usize,
}

fn signs(glob: &[u8]) -> impl Iterator<Item = Sign> {
    let (mut next, mut open) = (0, 0_usize);
    std::iter::from_fn(move || {
        loop {
            let (at, sign) = (next, *glob.get(next)?);
            next += 1;
            match sign {
                b'\\' => next += 1,
                b'[' => {
                    next += 1 + usize::from(matches!(glob.get(next), Some(b'!' | b'^')));
                    next += memchr::memchr(b']', glob.get(next..)?)? + 1;
                }
                _ => {
                    let depth = if sign == b'}' { open.saturating_sub(1) } else { open };
                    open = depth + usize::from(sign == b'{' && glob[next..].contains(&b'}'));
                    return Some(Sign { at, sign, depth });
                }
            }
        }
    })
}

fn split(glob: &[u8], separator: u8, depth: usize) -> impl Iterator<Item = &[u8]> {
    let ends = signs(glob).filter(move |it| it.sign == separator && it.depth == depth);
    let mut start = 0;
    let ends = ends.map(|it| it.at).chain([glob.len()]);
    ends.map(move |end| &glob[std::mem::replace(&mut start, end + 1)..end])
}

/// Writes out the braces that hold a `/`.
fn alternatives(glob: &[u8]) -> Outcome<Vec<Vec<u8>>> {
    let (mut done, mut pending) = (Vec::new(), vec![glob.to_vec()]);
    while let Some(glob) = pending.pop() {
        let slash = signs(&glob).find(|it| it.sign == b'/' && it.depth > 0).map(|it| it.at);
        let outer = || signs(&glob).filter(|it| it.depth == 0).map(|it| it.at);
        let braces = slash.and_then(|slash| {
            outer().take_while(|&at| at < slash).last().zip(outer().find(|&at| at > slash))
        });
        match braces {
            Some((open, close)) => pending.extend(
                split(&glob[open + 1..close], b',', 0)
                    .map(|choice| [&glob[..open], choice, &glob[close + 1..]].concat()),
            ),
            None => done.push(glob),
        }
        if done.len() + pending.len() > MAX_ALTERNATIVES {
            let why = format!("its braces stand for more than {MAX_ALTERNATIVES} paths");
            return Err(super::invalid(why));
        }
    }
    Ok(done)
}
