//! The limits on what a document's own entities may grow to, checked before any is expanded.

use analysis::text::grouped;
use rustc_hash::FxHashMap;

use super::markup::name_at;
use crate::formats::data::Finding;

/// Entities may add this many bytes, and so many more for each byte of the file.
const ALLOWANCE: usize = 4_000_000;
const GROWTH: usize = 4;
/// As in `roxmltree`.
const MAX_NESTING: usize = 10;
/// The parser looks through all the declarations at each use.
const MAX_DECLARATIONS: usize = 5_000;

struct Entities<'t> {
    /// A comment may hold what looks like a declaration, so the longest of a name counts.
    values: FxHashMap<&'t str, Vec<&'t str>>,
    sizes: FxHashMap<&'t str, usize>,
}

pub fn check_size(text: &str) -> Result<(), Finding> {
    let mut entities = Entities { values: FxHashMap::default(), sizes: FxHashMap::default() };
    for (count, at) in memchr::memmem::find_iter(text.as_bytes(), "<!ENTITY").enumerate() {
        if count == MAX_DECLARATIONS {
            let most = grouped(MAX_DECLARATIONS as u64);
            return Err(Finding::limit(
                at..at,
                format!("the file declares more than {most} entities"),
            ));
        }
        let rest = text[at + "<!ENTITY".len()..].trim_start().trim_start_matches('%').trim_start();
        let name = name_at(rest, 0);
        let rest = rest[name.len()..].trim_start();
        if let Some(quote) = rest.chars().next().filter(|it| matches!(it, '"' | '\'')) {
            let value = rest[1..].split(quote).next().unwrap_or_default();
            entities.values.entry(name).or_default().push(value);
        }
    }
    if entities.values.is_empty() {
        return Ok(());
    }
    let (mut total, limit) = (0_usize, ALLOWANCE + GROWTH * text.len());
    for (at, name) in references(text) {
        total = total.saturating_add(entities.size(name, 0));
        if total > limit {
            let message =
                format!("the file's entities grow to more than {} bytes", grouped(limit as u64));
            return Err(Finding::limit(at..at + name.len() + 2, message));
        }
    }
    Ok(())
}

pub fn too_deep(at: usize) -> Finding {
    let message = format!(
        "this entity holds itself, more than {MAX_NESTING} levels of entities, or more than 255 in all"
    );
    Finding::limit(at..at, message)
}

fn references(text: &str) -> impl Iterator<Item = (usize, &str)> {
    memchr::memchr_iter(b'&', text.as_bytes()).map(|at| (at, name_at(text, at + 1)))
}

impl<'t> Entities<'t> {
    fn size(&mut self, name: &'t str, depth: usize) -> usize {
        if let Some(&known) = self.sizes.get(name) {
            return known;
        }
        // The parser refuses a circle, and nesting past its limit.
        let Some(values) = self.values.get(name).filter(|_| depth <= MAX_NESTING).cloned() else {
            return 0;
        };
        self.sizes.insert(name, 0);
        let grown = |value: &'t str| {
            let inner = references(value).map(|(_, name)| self.size(name, depth + 1));
            inner.fold(value.len(), usize::saturating_add)
        };
        let size = values.into_iter().map(grown).max().unwrap_or_default();
        self.sizes.insert(name, size);
        size
    }
}
