//! A fast path for patterns such as `[ \t]*` and `\r?\n`, of which a PADS line has several. On
//! matches this short, starting a regex engine costs more than running it.

use regex_syntax::hir::{Class, Hir, HirKind};

const MAX_RUNS: usize = 32;

/// A sequence of greedy repetitions of single bytes.
pub struct Runs {
    runs: Vec<Run>,
    rare_starts: Option<[u8; 3]>,
}

struct Run {
    members: [bool; 256],
    min: usize,
    max: usize,
    /// What follows could match a byte that this run took.
    overlaps: bool,
    /// The bytes that end the run, if they are few, as in `[^\r\n]*`.
    rare_ends: Option<[u8; 3]>,
}

impl Runs {
    pub fn of(hir: &Hir) -> Option<Runs> {
        let mut runs = Vec::new();
        add(hir, &mut runs)?;
        for index in 0..runs.len() {
            let next = first_bytes(&runs[index + 1..]);
            runs[index].overlaps = next.iter().any(|&byte| runs[index].members[usize::from(byte)]);
        }
        let starts = first_bytes(&runs);
        let is_short = runs.iter().all(|run| run.max <= 16) && runs.iter().any(|run| run.min > 0);
        let rare_starts = at_most_three(&starts).filter(|_| is_short);
        Some(Runs { runs, rare_starts })
    }

    /// The bytes that a match can start with, if they are few and every match is short.
    pub fn rare_starts(&self) -> Option<[u8; 3]> {
        self.rare_starts
    }

    /// The length of the match at the start of `text`. The outer `None` means that only
    /// backtracking can tell.
    #[inline]
    pub fn prefix(&self, text: &[u8]) -> Option<Option<usize>> {
        let (mut at, mut could_backtrack) = (0_usize, false);
        for run in &self.runs {
            let window = &text[at..text.len().min(at.saturating_add(run.max))];
            let other = match run.rare_ends {
                Some([a, b, c]) => memchr::memchr3(a, b, c, window),
                None => window.iter().position(|&byte| !run.members[usize::from(byte)]),
            };
            let taken = other.unwrap_or(window.len());
            if taken < run.min {
                return (!could_backtrack).then_some(None);
            }
            could_backtrack |= run.overlaps && taken > run.min;
            at += taken;
        }
        Some(Some(at))
    }
}

/// The bytes for `memchr3`, repeated if there are fewer.
fn at_most_three(bytes: &[u8]) -> Option<[u8; 3]> {
    (1..=3).contains(&bytes.len()).then(|| std::array::from_fn(|index| bytes[index % bytes.len()]))
}

fn first_bytes(runs: &[Run]) -> Vec<u8> {
    let end = runs.iter().position(|run| run.min > 0).map_or(runs.len(), |index| index + 1);
    (0..=255).filter(|&byte| runs[..end].iter().any(|run| run.members[usize::from(byte)])).collect()
}

fn add(hir: &Hir, runs: &mut Vec<Run>) -> Option<()> {
    match hir.kind() {
        HirKind::Empty => {}
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| add(part, runs))?,
        HirKind::Literal(literal) if literal.0.len() <= MAX_RUNS => {
            runs.extend(literal.0.iter().map(|&byte| once(byte..=byte)));
        }
        HirKind::Repetition(it) if it.greedy || it.max == Some(it.min) => {
            let max = it.max.map_or(usize::MAX, |max| max as usize);
            runs.push(Run { min: it.min as usize, max, ..single(&it.sub)? });
        }
        _ => runs.push(single(hir)?),
    }
    (runs.len() <= MAX_RUNS).then_some(())
}

fn single(hir: &Hir) -> Option<Run> {
    let class = match hir.kind() {
        HirKind::Literal(literal) if literal.0.len() == 1 => {
            return Some(once(literal.0.iter().copied()));
        }
        HirKind::Class(Class::Bytes(class)) => class.clone(),
        HirKind::Class(Class::Unicode(class)) => class.to_byte_class()?,
        _ => return None,
    };
    Some(once(class.iter().flat_map(|range| range.start()..=range.end())))
}

fn once(bytes: impl Iterator<Item = u8>) -> Run {
    let mut members = [false; 256];
    bytes.for_each(|byte| members[usize::from(byte)] = true);
    let ends: Vec<u8> = (0..=255).filter(|&byte| !members[usize::from(byte)]).collect();
    let rare_ends = at_most_three(&ends);
    Run { members, min: 1, max: 1, overlaps: false, rare_ends }
}
