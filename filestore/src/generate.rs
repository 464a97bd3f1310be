//! Modules in Rust and Python that give a spec's types to a program, with its sources embedded.
//!
//! [`schema`] works out the types once, for every language. They describe the values that a walk
//! gives, so they follow the walk's rules for delays and recursion.

mod bundle;
mod names;
mod python;
mod rust;
mod schema;
#[cfg(test)]
mod tests;

use analysis::{Db, File, Item};

use schema::Schema;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Rust,
    Python,
}

/// The module for `items`, which `file` defines or imports. What has an error gets the unknown type.
pub fn module(db: &Db, file: File, items: &[Item], language: Language) -> Result<String, String> {
    let schema = Schema::of(db, file, items)?;
    let sources = bundle::sources(db, file);
    Ok(match language {
        Language::Rust => rust::module(&schema, &sources),
        Language::Python => python::module(&schema, &sources),
    })
}
