//! The names that an item of host code binds, read off its tokens. To name too many is safe.

use smol_str::SmolStr;

use crate::SyntaxKind as K;

pub(super) type Word<'t> = (K, &'t str);

/// The names that a top-level `let … and …` binds.
pub(super) fn values(words: &[Word]) -> Vec<SmolStr> {
    let mut names = Vec::new();
    let mut open_lets = 0_usize;
    for (at, (_, word)) in words.iter().enumerate() {
        match *word {
            "let" => open_lets += 1,
            // `let … in …` at the top is an expression, and binds nothing.
            "in" if open_lets <= 1 => return Vec::new(),
            "in" => open_lets -= 1,
            _ => {}
        }
        if open_lets == 1 && matches!(*word, "let" | "and") {
            let rest = &words[at + 1..];
            names.extend(bound(rest.strip_prefix(&[(K::Ident, "rec")]).unwrap_or(rest)));
        }
    }
    names
}

/// The names of the function or pattern that `words` start with.
pub(super) fn bound(words: &[Word]) -> Vec<SmolStr> {
    match words {
        [(K::Ident, name), (next, word), ..]
            if !matches!(next, K::Comma | K::ColonColon) && *word != "as" =>
        {
            vec![(*name).into()]
        }
        [(K::LParen, _), (K::Operator | K::Equals, name), (K::RParen, _), ..] => {
            vec![(*name).into()]
        }
        _ => {
            let mut depth = 0;
            let pattern = words.iter().take_while(|(kind, _)| {
                depth += isize::from(kind.is_opener()) - isize::from(kind.is_closer());
                depth > 0 || *kind != K::Equals
            });
            pattern.filter(|(kind, _)| *kind == K::Ident).map(|(_, name)| (*name).into()).collect()
        }
    }
}

/// A type's constructors, and its record fields with a leading dot.
pub(super) fn constructors_and_fields(words: &[Word]) -> Vec<SmolStr> {
    let next_kinds = words.iter().skip(1).map(|(kind, _)| *kind).chain([K::Eof]);
    let names =
        words.iter().zip(next_kinds).filter_map(|(&(kind, word), next)| match (kind, next) {
            (K::UpperIdent, next) if next != K::Dot => Some(word.into()),
            (K::Ident, K::Colon) => Some(format!(".{word}").into()),
            _ => None,
        });
    names.collect()
}

/// The types that a `type … and …` defines. `type t += …` defines none.
pub(super) fn types(words: &[Word]) -> Vec<SmolStr> {
    let name = |declaration: &[Word]| {
        let is_name =
            |(kind, word): &Word| *kind == K::Ident && !matches!(*word, "type" | "nonrec");
        let at = declaration.iter().position(is_name)?;
        let is_extended = declaration.get(at + 1).is_some_and(|(_, next)| *next == "+=");
        (!is_extended).then(|| declaration[at].1.into())
    };
    words.split(|(_, word)| *word == "and").filter_map(name).collect()
}

/// The modules that a `module … and …` defines.
pub(super) fn modules(words: &[Word]) -> Vec<SmolStr> {
    let is_named =
        |pair: &&[Word]| matches!(pair, [(_, "module" | "rec" | "and"), (K::UpperIdent, _)]);
    words.windows(2).filter(is_named).map(|pair| pair[1].1.into()).collect()
}

/// The `X` of each functor parameter `(X : …)`.
pub(super) fn parameters(words: &[Word]) -> Vec<SmolStr> {
    let is_parameter =
        |three: &&[Word]| matches!(three, [(K::LParen, _), (K::UpperIdent, _), (K::Colon, _)]);
    words.windows(3).filter(is_parameter).map(|three| three[1].1.into()).collect()
}

/// Whether a preprocessor may make more definitions of the item.
pub(super) fn is_preprocessed(words: &[Word]) -> bool {
    let is_sign = |three: &[Word]| {
        matches!(three, [(_, "["), (_, "%%"), _] | [(_, "["), (_, "@@"), (_, "deriving")])
    };
    matches!(words, [_, (_, "%"), ..]) || words.windows(3).any(is_sign)
}
