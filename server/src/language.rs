//! The languages that a spec's types are shown in.

use filestore::internal::generate;

#[derive(Clone, Copy, Default, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    /// The rep and md declarations
    #[default]
    Ocaml,
    /// A module with the spec embedded, for the crate iforest-filestore
    Rust,
    /// A module with the spec embedded, which runs iforest
    Python,
}

impl Language {
    /// `None` where only declarations are printed.
    pub fn of_modules(self) -> Option<generate::Language> {
        match self {
            Language::Ocaml => None,
            Language::Rust => Some(generate::Language::Rust),
            Language::Python => Some(generate::Language::Python),
        }
    }
}
