//! Small tools for text that people read.

/// Text that may have been cut short, with `…` where it was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rendered {
    pub text: String,
    pub is_cut: bool,
}

/// How many more nodes a printer may print.
pub struct Budget {
    left: usize,
    is_cut: bool,
}

impl Budget {
    pub fn new(nodes: usize) -> Budget {
        Budget { left: nodes, is_cut: false }
    }

    /// Whether there is no room for another node, which the caller then leaves out.
    pub fn refuses(&mut self) -> bool {
        self.is_cut |= self.left == 0;
        self.left == 0
    }

    /// Notes that something was left out for another reason.
    pub fn cut(&mut self) {
        self.is_cut = true;
    }

    /// Takes one node's room, if there is any.
    pub fn spend(&mut self) -> bool {
        let allowed = !self.refuses();
        self.left -= usize::from(allowed);
        allowed
    }

    pub fn finish(&self, text: String) -> Rendered {
        Rendered { text, is_cut: self.is_cut }
    }
}

/// `1 file`, `4,100 files`
pub fn count(number: impl Into<u128>, singular: &str, plural: &str) -> String {
    let number = number.into();
    format!("{} {}", grouped(number), if number == 1 { singular } else { plural })
}

/// `4,100`
pub fn grouped(number: impl Into<u128>) -> String {
    let digits = number.into().to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        text.extend((index > 0 && (digits.len() - index).is_multiple_of(3)).then_some(','));
        text.push(digit);
    }
    text
}

/// `` `a`, `b` and `c` ``, with at most eight named.
pub fn list<S: AsRef<str>>(names: impl IntoIterator<Item = S>, conjunction: &str) -> String {
    const SHOWN: usize = 8;
    let mut names = names.into_iter().map(|name| format!("`{}`", name.as_ref()));
    let mut shown: Vec<String> = names.by_ref().take(SHOWN).collect();
    shown.extend(Some(names.count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
    match shown.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
        None => String::new(),
    }
}

/// `'a` to `'z`, then `'a1`.
pub fn type_variable(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { format!("'{letter}") } else { format!("'{letter}{}", index / 26) }
}

/// The candidate that `name` is most likely a slip for.
pub fn closest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let allowed = (name.len() / 3).clamp(1, 4);
    let lower = name.to_lowercase();
    // An edit adds or removes at most one sort of letter, which is far cheaper to see.
    let letters = |text: &str| {
        text.bytes().fold(0_u128, |all, it| all | 1 << (it.to_ascii_lowercase() & 127))
    };
    let own = letters(name);
    let shares_letters = |other: &str| {
        let other = letters(other);
        (own & !other).count_ones().max((other & !own).count_ones()) as usize <= allowed
    };
    let near = candidates.into_iter().filter_map(|candidate| {
        let other = candidate.as_ref();
        let is_near = other != name
            && other.len().abs_diff(name.len()) <= allowed
            && name.len() <= 100
            && shares_letters(other);
        let distance = is_near.then(|| strsim::osa_distance(&lower, &other.to_lowercase()))?;
        (distance <= allowed && distance < name.len()).then_some((distance, candidate))
    });
    near.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_lists_read_as_prose() {
        assert_eq!(count(1_u8, "file", "files"), "1 file");
        assert_eq!(count(1_234_567_u32, "file", "files"), "1,234,567 files");
        assert_eq!(list(["a", "b", "c"], "or"), "`a`, `b` or `c`");
        assert!(list((0..10).map(|n| n.to_string()), "and").ends_with("`7` and 2 more"));
    }

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(closest("gw", ["hrus", "gws"]), Some("gws"));
        assert_eq!(closest("fiel", ["link", "file"]), Some("file"));
        assert_eq!(closest("a", ["b"]), None);
        assert_eq!(closest("index", ["data"]), None);
    }
}
