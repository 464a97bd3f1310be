//! Compares JSON that other tools may have spelt anew with what `load` prints, piece by piece.

use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::{Parser, is_in_word, string_end};
use crate::Value;

pub struct Echo<'t> {
    given: Parser<'t>,
    differs: bool,
}

impl<'t> Echo<'t> {
    pub fn new(given: &'t str) -> Echo<'t> {
        Echo { given: Parser::new(given, 0), differs: false }
    }

    pub fn is_same(&mut self) -> bool {
        !self.differs && self.given.peek().is_none()
    }

    pub fn hear(&mut self, piece: &[u8]) {
        if self.differs {
            return;
        }
        let ends_word = |rest: &[u8]| !rest.first().is_some_and(|it| is_in_word(*it));
        match self.given.rest().strip_prefix(piece) {
            Some(rest) if ends_word(rest) || !piece.last().is_some_and(|it| is_in_word(*it)) => {
                self.given.at += piece.len();
            }
            _ => self.differs = str::from_utf8(piece).ok().and_then(|it| self.tokens(it)).is_none(),
        }
    }

    /// `None` if they differ.
    fn tokens(&mut self, piece: &str) -> Option<()> {
        let (mut printed, given) = (Parser::new(piece, 0), &mut self.given);
        // Where the objects start, on both sides, that this piece has opened.
        let mut open = Vec::new();
        while let Some(byte) = printed.peek() {
            given.peek()?;
            match byte {
                b'{' => open.push((printed.at, given.at)),
                b'}' => _ = open.pop(),
                _ => {}
            }
            if token(&mut printed, given).is_none() {
                // Their keys may be in another order.
                (printed.at, given.at) = open.pop().filter(|_| byte != b'}')?;
                is_alike(&printed.value().ok()?, &given.value().ok()?).then_some(())?;
            }
        }
        Some(())
    }
}

#[inline]
fn token(printed: &mut Parser, given: &mut Parser) -> Option<()> {
    let (ours, theirs) = (printed.rest(), given.rest());
    let length = match ours[0] {
        b'"' => string_end(ours, 0)?,
        byte if is_in_word(byte) => printed.word_text().len(),
        byte => (theirs[0] == byte).then_some(1)?,
    };
    let goes_on = is_in_word(ours[0]) && theirs.get(length).is_some_and(|it| is_in_word(*it));
    if theirs.starts_with(&ours[..length]) && !goes_on {
        (printed.at, given.at) = (printed.at + length, given.at + length);
        return Some(());
    }
    let is_scalar = !matches!(theirs[0], b'[' | b'{');
    (is_scalar && is_alike(&printed.value().ok()?, &given.value().ok()?)).then_some(())
}

fn is_alike(printed: &Value, given: &Value) -> bool {
    with_stack(|| match (printed, given) {
        (&Value::Float(float), &Value::Int(int)) => float.to_bits() == (int as f64).to_bits(),
        (&Value::Int(int), &Value::Float(float)) => {
            float.fract() == 0.0 && float as i128 == int && int.unsigned_abs() <= 1 << 53
        }
        (Value::List(ours), Value::List(theirs)) => {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| is_alike(a, b))
        }
        (Value::Record(ours), Value::Record(theirs)) => {
            let theirs: FxHashMap<_, _> = theirs.iter().collect();
            ours.iter().len() == theirs.len()
                && ours.iter().all(|(key, a)| theirs.get(key).is_some_and(|b| is_alike(a, b)))
        }
        _ => printed == given,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelling_does_not_count_and_values_do() {
        let pieces = ["[", r#"{"a":"é x","b":4.0}"#, r#",{"a":"","b":[1,null]},12"#, "]"];
        let is_same = |given: &str| {
            let mut echo = Echo::new(given);
            pieces.iter().for_each(|it| echo.hear(it.as_bytes()));
            echo.is_same()
        };
        let printed = pieces.concat();
        assert!(is_same(&printed));
        for (old, new, stays) in [
            (",", " ,\r\n ", true),
            ("é", r"\u00e9", true),
            ("4.0", "4", true),
            ("12", "1.2e1", true),
            ("12", "12.0", true),
            (r#""a":"","b":[1,null]"#, r#""b":[1.0,null],"a":"""#, true),
            (r#""a":"","b":[1,null]"#, r#""b":[2,null],"a":"""#, false),
            ("12", "123", false),
            ("12", "1 2", false),
            ("12", "12,3", false),
            (",12", "", false),
            ("4.0", "4.01", false),
            ("4.0", "4.0,\"c\":1", false),
            ("4.0", "\"4.0\"", false),
            (" x", "  x", false),
            ("null", "nul", false),
            ("\"b\"", "\"c\"", false),
        ] {
            assert_eq!(is_same(&printed.replace(old, new)), stays, "{old} as {new}");
        }
    }
}
