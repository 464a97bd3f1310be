//! The few words that are keywords everywhere.

use crate::Region;

/// Whether `word` can never name a spec or a skin.
pub fn is_reserved(word: &str) -> bool {
    matches!(
        word,
        "file" | "link" | "pads" | "directory" | "option" | "is" | "where" | "matches" | "typeof"
    )
}

/// A skin block has no specs, so OCaml Forest takes their words for names there.
pub(crate) fn is_reserved_in(region: Region, word: &str) -> bool {
    match region {
        Region::SkinBlock => matches!(word, "file" | "link" | "option" | "typeof"),
        _ => is_reserved(word),
    }
}
