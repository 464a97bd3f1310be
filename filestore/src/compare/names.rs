//! Cuts the endless names that an entry can have into the classes that no pattern tells apart, by
//! running all the patterns' automata side by side.

use std::collections::{BTreeSet, VecDeque};
use std::fmt::Write;

use bytes::Bytes;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::util::{start, syntax};
use regex_automata::{Anchored, MatchKind};
use rustc_hash::FxHashSet;

use super::facts::Steps;

const MAX_AUTOMATON_BYTES: usize = 32 << 20;

/// What the walk itself asks of a name: whether it is hidden, clutter, UTF-8 or ASCII.
const BUILT_IN: [&str; 4] =
    [r"\A\.", r"\A(?:Thumbs\.db|desktop\.ini|__MACOSX)\z", r"\A(?s:.)*\z", r"\A[\x00-\x7F]*\z"];

/// The ASCII characters that other characters fold to, as `ß` does to `ss`.
const FOLDED_TO: &[u8] = b"fiklst;`";

struct Automaton {
    dfa: DFA,
    cache: Cache,
}

impl Automaton {
    fn new(pattern: &str) -> Option<(Automaton, LazyStateID)> {
        let config = DFA::config()
            .match_kind(MatchKind::All)
            .cache_capacity(MAX_AUTOMATON_BYTES)
            .minimum_cache_clear_count(Some(0));
        let dfa = (DFA::builder().configure(config))
            .syntax(syntax::Config::new().utf8(false))
            .thompson(thompson::Config::new().utf8(false))
            .build(&format!("(?s-u:.)*(?:{pattern})(?s-u:.)*"))
            .ok()?;
        let mut cache = dfa.create_cache();
        let first =
            dfa.start_state(&mut cache, &start::Config::new().anchored(Anchored::Yes)).ok()?;
        Some((Automaton { dfa, cache }, first))
    }
}

/// One short name of each class, the plainest first, and none of them `taken`. `None` if the
/// automata are too large.
pub fn samples(patterns: &[String], taken: &BTreeSet<Bytes>, steps: &Steps) -> Option<Vec<Bytes>> {
    let patterns = BUILT_IN.into_iter().chain(patterns.iter().map(String::as_str));
    let built: Option<Vec<_>> = patterns.map(Automaton::new).collect();
    let (mut automata, start): (Vec<_>, Vec<_>) = built?.into_iter().unzip();
    let mut avoided = BTreeSet::from(["", ".", ".."].map(Bytes::from));
    // Few of the names that are taken are in the way, and each costs states.
    for round in 0.. {
        let found = explore(&mut automata, &start, &avoided, steps)?;
        let clashes: Vec<&Bytes> = found.iter().filter(|it| taken.contains(*it)).collect();
        match round {
            _ if clashes.is_empty() => return Some(found),
            0..3 => avoided.extend(clashes.into_iter().cloned()),
            _ => avoided.extend(taken.iter().cloned()),
        }
    }
    None
}

fn explore(
    automata: &mut [Automaton],
    start: &[LazyStateID],
    avoided: &BTreeSet<Bytes>,
    steps: &Steps,
) -> Option<Vec<Bytes>> {
    let alphabet = alphabet(automata, avoided);
    let mut pending = VecDeque::from([(Bytes::new(), start.to_vec())]);
    let (mut seen, mut classes, mut found) = (FxHashSet::default(), FxHashSet::default(), vec![]);
    while let Some((name, states)) = pending.pop_front() {
        steps.spend(alphabet.len() / 8 + 1).then_some(())?;
        let ends = automata
            .iter_mut()
            .zip(&states)
            .map(|(it, &state)| Some(it.dfa.next_eoi_state(&mut it.cache, state).ok()?.is_match()));
        if !avoided.contains(&name) && classes.insert(ends.collect::<Option<Vec<bool>>>()?) {
            found.push(name.clone());
        }
        for &byte in &alphabet {
            let next = automata.iter_mut().zip(&states).map(|(it, &state)| {
                it.dfa.next_state(&mut it.cache, state, byte).ok().filter(|it| !it.is_quit())
            });
            let next: Vec<LazyStateID> = next.collect::<Option<_>>()?;
            let longer = Bytes::from([&name[..], &[byte]].concat());
            let may_be_avoided =
                avoided.range(longer.clone()..).next().is_some_and(|it| it.starts_with(&longer));
            if may_be_avoided || seen.insert(next.clone()) {
                pending.push_back((longer, next));
            }
        }
    }
    found.sort_by_key(|it| (str::from_utf8(it).is_err(), !it.is_ascii(), it.starts_with(b".")));
    Some(found)
}

/// One byte of each sort, as readable as can be.
fn alphabet(automata: &[Automaton], avoided: &BTreeSet<Bytes>) -> Vec<u8> {
    let named: FxHashSet<u8> = avoided.iter().flatten().copied().collect();
    let readable = [b'x'..=b'z', b'a'..=b'w', b'0'..=b'9', b'A'..=b'Z', b'_'..=b'_', b'!'..=b'~'];
    let mut sorts = FxHashSet::default();
    let all = readable.into_iter().flatten().chain(0xA9..=0xFF).chain(1..=0xFF);
    all.filter(|&byte| {
        let classes = Vec::from_iter(automata.iter().map(|it| it.dfa.byte_classes().get(byte)));
        byte != b'/' && sorts.insert((classes, named.get(&byte)))
    })
    .collect()
}

/// Patterns for the names that fold to `folded`. The first has exactly those that are ASCII. Each
/// other one is in the second, which has more.
pub fn spellings(folded: &[u8]) -> [Option<String>; 2] {
    if !folded.is_ascii() {
        return [None, Some(r"(?-u:[\x80-\xFF])".into())];
    }
    let pattern = |is_loose: bool| {
        let parts = folded.iter().fold(String::new(), |mut text, byte| {
            let other = if is_loose && FOLDED_TO.contains(byte) { r"|[\x80-\xFF]*" } else { "" };
            _ = write!(text, r"(?:[\x{byte:02X}\x{:02X}]{other})", byte.to_ascii_uppercase());
            text
        });
        format!(r"\A(?-u:{parts})\z")
    };
    [Some(pattern(false)), folded.iter().any(|it| FOLDED_TO.contains(it)).then(|| pattern(true))]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::disk::fold;

    #[test]
    fn each_class_has_a_name_that_is_not_taken() {
        let patterns = [r"\A[0-9]\.log\z".to_owned(), r"\A[01]\.log\z".to_owned()];
        let logs = |taken: &[&'static str]| {
            let taken = taken.iter().copied().map(Bytes::from).collect();
            let all = samples(&patterns, &taken, &Steps::new(100_000)).unwrap();
            Vec::from_iter(all.into_iter().filter(|it| it.ends_with(b".log")))
        };
        assert_eq!(logs(&[]), ["0.log", "2.log"]);
        assert_eq!(logs(&["0.log"]), ["1.log", "2.log"]);
        assert_eq!(logs(&["0.log", "1.log"]), ["2.log"]);
    }

    #[test]
    fn no_other_letter_folds_to_ascii() {
        for letter in '\u{80}'..='\u{FFFF}' {
            let folded = fold(letter.to_string().as_bytes());
            assert!(
                !folded.is_ascii() || folded.iter().all(|it| FOLDED_TO.contains(it)),
                "{letter}"
            );
        }
    }
}
