//! The parts of file names, and which names a spec may use.

use rustc_hash::{FxHashMap, FxHashSet};

/// Words that could not be used in a skin or an expression, or that would hide what guards use.
const AVOIDED: &str = "and as asr assert begin binary class constraint dir do done downto else end \
    exception external f false for fun function functor get_kind if import in include inherit \
    initializer land lazy let lor lsl lsr lxor map match method mod module mutable new nonrec not \
    object of open or p pdatatype private ptype rec sig skin struct then this to true try type val \
    virtual when while with";

pub fn is_hidden(name: &[u8]) -> bool {
    name.starts_with(b".")
}

/// Only one that a glob can hold as it is, and that is more than a number.
pub fn extension(name: &[u8]) -> Option<&str> {
    let dot = name.iter().rposition(|&byte| byte == b'.').filter(|&dot| dot > 0)?;
    let tail = &name[dot + 1..];
    let is_plain =
        tail.iter().all(u8::is_ascii_alphanumeric) && tail.iter().any(u8::is_ascii_alphabetic);
    str::from_utf8(tail).ok().filter(|_| is_plain)
}

/// What stands before, between and after the numbers in a name.
pub fn skeleton(name: &[u8]) -> Vec<&[u8]> {
    let pieces: Vec<&[u8]> = name.split(u8::is_ascii_digit).collect();
    let is_kept = |&(index, piece): &(usize, &[u8])| {
        !piece.is_empty() || index == 0 || index + 1 == pieces.len()
    };
    pieces.iter().copied().enumerate().filter(is_kept).map(|(_, piece)| piece).collect()
}

pub fn is_usable(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && !syntax::is_reserved(name)
        && !AVOIDED.split_whitespace().any(|word| word == name)
        // It could be taken for another field's metadata.
        && !name.ends_with("_md")
        && !name.ends_with("_att")
}

/// It could end the comment, or start something inside it.
pub fn is_unsafe_in_comment(c: char) -> bool {
    c.is_control() || "*\"'{|".contains(c)
}

/// Hands out names, each once.
#[derive(Default)]
pub struct Names {
    taken: FxHashSet<String>,
    /// The last number tried after each name.
    numbers: FxHashMap<String, usize>,
}

impl Names {
    pub fn taking(name: &str) -> Names {
        Names { taken: [name.to_owned()].into_iter().collect(), ..Names::default() }
    }

    pub fn has(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        name
    }
}
