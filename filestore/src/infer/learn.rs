//! A spec for a folder and for what its files hold.
//!
//! `survey` reads each file once, and keeps only its `shape`. Then `writer` goes down the folders,
//! taking like ones together: `groups` finds the entries that belong in one comprehension,
//! `selector` the pattern for them, and `leaves` and `types` what their files have in common.

mod entries;
mod groups;
mod leaves;
mod selector;
mod shape;
mod sniff;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod types;
mod words;
mod writer;

use std::io;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::source::links::canonical;
use crate::spec::Spec;
use leaves::Leaves;

/// The definition of `name`, and all that it uses.
pub fn write(name: &str, folder: &Path, depth: u8) -> io::Result<String> {
    let root = canonical(folder)?;
    let listing = survey::survey(&root, depth)?;
    let noun = words::snake(root.file_name().unwrap_or_default().as_encoded_bytes());
    // A shape does not tell all: a key may be there twice, or a number be ambiguous. So the spec is
    // tried, and the files that do not fit it are given up, until none is left.
    let mut misfits = FxHashMap::default();
    loop {
        let text =
            writer::write(name, words::ending(&noun), &listing, Leaves::new(&root, &misfits));
        let Ok(spec) = Spec::from_source(root.join("inferred.forest"), &text, name) else {
            return Ok(text);
        };
        let known = misfits.len();
        for error in spec.cursor(&root).validate().groups.into_iter().flat_map(|group| group.first)
        {
            let position = error.position.map_or("1:1".into(), |it| it.to_string());
            misfits.entry(error.path).or_insert(format!("{position}: {}", error.message));
        }
        if misfits.len() == known {
            return Ok(text);
        }
    }
}
