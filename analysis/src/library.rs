//! The names that OCaml 4.14's everyday modules and the two compilers' libraries define.
//!
//! `library.txt` has a paragraph for each module. A field is written with a leading dot, and a type
//! with a leading apostrophe.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// Libraries that are not listed, but that define no specs or PADS types.
const WELL_KNOWN: &str = "Arg Async Base Batteries Bytes Containers Core Core_kernel Float Format \
    Hashtbl Int Lazy Lexing ListLabels Lwt Map Queue Random Re Result Scanf Seq Set Stack \
    StdLabels Stdio Unix";

/// The names in the module at `path`, in order, if it is listed.
pub fn names(path: &str) -> Option<&'static [&'static str]> {
    static ALL: LazyLock<FxHashMap<&str, Vec<&str>>> = LazyLock::new(|| {
        let module = |paragraph: &'static str| {
            let mut words = paragraph.split_whitespace();
            Some((words.next()?, words.collect()))
        };
        include_str!("library.txt").split("\n\n").filter_map(module).collect()
    });
    let module = match path {
        "Pervasives" => "Stdlib",
        "Forest.PathMap" => "PathMap",
        "CursorMonad.Let_syntax" => "Let_syntax",
        _ => path.strip_prefix("Stdlib.").unwrap_or(path),
    };
    ALL.get(module).map(Vec::as_slice)
}

/// Whether the module at `path` defines `name`. `None` if it is not listed.
pub fn has(path: &str, name: &str) -> Option<bool> {
    Some(names(path)?.binary_search(&name).is_ok())
}

pub fn is_well_known(path: &str) -> bool {
    let root = path.split('.').next().unwrap_or_default();
    names(root).is_some() || WELL_KNOWN.split(' ').any(|module| module == root)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_name_is_found() {
        for paragraph in include_str!("library.txt").split("\n\n") {
            let words: Vec<&str> = paragraph.split_whitespace().collect();
            assert!(
                words[1..].iter().all(|name| has(words[0], name) == Some(true)),
                "{}",
                words[0]
            );
        }
        assert_eq!(has("Stdlib.String", "lenght"), Some(false));
        assert_eq!(has("Core.String", "length"), None);
    }
}
