//! Guesses at the values that a condition wants, from those that it mentions.

use analysis::Dialect;
use analysis::hir::Expr;
use rustc_hash::FxHashSet;

use crate::eval::{Code, Env, Evaluator, Meaning, Val};
use crate::pattern::LinePattern;

/// How many parts of one condition and of its helpers are looked at.
const MAX_PARTS: usize = 200;
/// How many items of a list or a set that it mentions are taken.
const MAX_ITEMS: usize = 3;
/// The longest text or list that is tried for the sake of its length.
const MAX_LENGTH: usize = 256;
/// Texts that many conditions on a string's form accept.
const COMMON_TEXTS: [&str; 8] =
    ["a", "1", "A", "2024-01-31", "08:00:00", "1.0.0", "https://example.org", "a@example.org"];

/// The likeliest first.
#[derive(Clone, Default)]
pub struct Hints(Vec<Val>);

impl Hints {
    /// Puts first the values of those parts of `code`, and of its helpers, that have one in `env`.
    pub fn add(&mut self, evaluator: &Evaluator, code: Code, env: &Env) {
        let (expressions, nowhere) = (evaluator.expressions, Env::default());
        let (mut pending, mut seen) = (vec![(code, env)], FxHashSet::default());
        let (mut found, mut room) = (Vec::new(), MAX_PARTS);
        while let Some((code, env)) = pending.pop() {
            let unit = &expressions.units[code.unit];
            for expr in unit.body.descendants(code.expr).take(room) {
                room -= 1;
                if let Meaning::Helper(index) = *unit.meaning(expr)
                    && seen.insert(index)
                {
                    let helper = &expressions.helpers[index];
                    let code = Code { unit: helper.unit, expr: helper.binding.value, ..code };
                    pending.push((code, &nowhere));
                }
                let may_tell = matches!(
                    unit.body.exprs[expr],
                    Expr::Literal(_) | Expr::Local(..) | Expr::Field(..) | Expr::Call(..)
                );
                if may_tell && let Ok(value) = evaluator.run(Code { expr, ..code }, env, Ok) {
                    gather(&value, &mut found);
                }
            }
        }
        self.0.splice(..0, found);
    }

    pub fn add_text(&mut self, text: &[u8]) {
        self.0.insert(0, Val::string(text.to_vec()));
    }

    /// Each that is mentioned, and its neighbours.
    pub fn ints(&self) -> Vec<i64> {
        let mentioned = self.0.iter().filter_map(|it| it.as_int().ok());
        distinct(mentioned.flat_map(|it| [it, it.saturating_add(1), it.saturating_sub(1)]))
    }

    /// Likewise, and what lies between two of them.
    pub fn floats(&self) -> Vec<f64> {
        let mentioned = Vec::from_iter(self.0.iter().filter_map(|it| it.as_float().ok()));
        let near = mentioned.iter().flat_map(|&it| [it, it + 1.0, it - 1.0]);
        distinct(near.chain(mentioned.windows(2).map(|two| two[0].midpoint(two[1]))))
    }

    /// Those that a text or a list may be meant to have.
    pub fn lengths(&self) -> Vec<usize> {
        let lengths = self.ints().into_iter().filter_map(|it| usize::try_from(it).ok());
        lengths.filter(|it| (1..=MAX_LENGTH).contains(it)).collect()
    }

    /// As they are mentioned.
    pub fn words(&self) -> Vec<Vec<u8>> {
        distinct(self.0.iter().filter_map(|it| Some(it.as_str().ok()?.to_vec())))
    }

    /// Each word, a match if it is a pattern, texts that hold it, and texts of each length.
    pub fn texts(&self) -> Vec<Vec<u8>> {
        let words = self.words();
        let plain = words.iter().flat_map(|word| matches(word).chain([word.clone()]));
        let longer =
            words.iter().flat_map(|it| [[it, &b"a"[..]].concat(), [&b"a"[..], it].concat()]);
        let joined = words.windows(2).flat_map(|two| [two.concat(), [&*two[1], &*two[0]].concat()]);
        let sized = self.lengths().into_iter().map(|length| vec![b'a'; length]);
        distinct(plain.chain(longer).chain(joined).chain(sized).chain(COMMON_TEXTS.map(Vec::from)))
    }
}

fn gather(value: &Val, found: &mut Vec<Val>) {
    match value {
        Val::Int(_) | Val::Float(_) | Val::Str(_) => found.push(value.clone()),
        Val::Char(byte) => found.push(Val::string(vec![*byte])),
        Val::List(items) => found.extend(items.iter().take(MAX_ITEMS).cloned()),
        Val::Map(map) => found.extend(map.iter().take(MAX_ITEMS).map(|it| it.0.clone())),
        Val::Variant(_, Some(inner)) => found.push(inner[0].clone()),
        _ => {}
    }
}

/// Nothing says which syntax a string is in, or that it is a pattern at all.
fn matches(word: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let may_be_pattern = word.len() <= MAX_LENGTH && word.iter().any(|it| b"[\\^$".contains(it));
    let dialects =
        [Dialect::Ocaml, Dialect::Standalone].into_iter().filter(move |_| may_be_pattern);
    dialects.filter_map(|dialect| LinePattern::new(word, dialect).ok()?.sample(None))
}

fn distinct<T: PartialEq>(all: impl Iterator<Item = T>) -> Vec<T> {
    all.fold(Vec::new(), |mut kept, next| {
        if !kept.contains(&next) {
            kept.push(next);
        }
        kept
    })
}
