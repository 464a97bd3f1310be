//! The few words that are keywords everywhere.

/// Whether `word` can never name a spec or a skin.
pub fn is_reserved(word: &str) -> bool {
    matches!(
        word,
        "file" | "link" | "pads" | "directory" | "option" | "is" | "where" | "matches" | "typeof"
    )
}
