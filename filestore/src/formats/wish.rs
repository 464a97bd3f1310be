//! What `scaffold` wants of a sample.
//!
//! Only the reader knows whether a text fits, so a sample is a proposal. A caller that learns of an
//! error asks again, in the next [`Style`] or with other [`Choices`].

use std::cell::Cell;

use analysis::hir::Site;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Style {
    /// Strings hold a word, numbers are 1, and what a regex may repeat stands once.
    is_filled: bool,
    /// An `REd`'s default stands for it. Nothing makes a default match its regex.
    uses_defaults: bool,
}

impl Style {
    pub const EMPTY: Style = Style { is_filled: false, uses_defaults: true };
    pub const FILLED: Style = Style { is_filled: true, uses_defaults: true };

    /// How many there are.
    pub const COUNT: usize = 4;

    /// Goes round them all.
    pub fn next(self) -> Style {
        Style { is_filled: !self.is_filled, uses_defaults: self.uses_defaults != self.is_filled }
    }
}

/// The text to try for each condition's value.
pub type Choices = FxHashMap<Site, Vec<u8>>;

pub struct Wish<'a> {
    style: Style,
    seed: usize,
    choices: &'a Choices,
    words: Cell<usize>,
}

impl<'a> Wish<'a> {
    /// `seed` keeps the words of one file apart from another's, since they may be used as paths.
    pub fn new(style: Style, seed: usize, choices: &'a Choices) -> Wish<'a> {
        Wish { style, seed, choices, words: Cell::new(0) }
    }

    pub fn is_filled(&self) -> bool {
        self.style.is_filled
    }

    pub fn uses_defaults(&self) -> bool {
        self.style.uses_defaults
    }

    /// The text to try for the value that `condition` checks.
    pub fn choice(&self, condition: Site) -> Option<&'a [u8]> {
        self.choices.get(&condition).map(Vec::as_slice)
    }

    /// A new word of small letters, if the style has words.
    pub fn word(&self) -> Option<Vec<u8>> {
        self.words.update(|words| words + 1);
        let letter = |byte: u8| if byte == b'x' { byte } else { byte - b'0' + b'a' };
        let word = || format!("x{}x{}", self.seed, self.words.get()).bytes().map(letter).collect();
        self.is_filled().then(word)
    }
}
