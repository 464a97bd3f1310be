//! The functions that every expression may use. `prelude.tsv` has a line for each: its name, its
//! type and its documentation. The type checker, the evaluator and the manual all go by it.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: &'static str,
    pub signature: &'static str,
    pub documentation: &'static str,
}

impl Entry {
    /// Whether the name means this in a source of that dialect. Elsewhere it is the host's.
    pub fn is_in(self, dialect: Dialect) -> bool {
        let is_extension = matches!(self.name, "sha256" | "sha512" | "md5" | "crc32")
            || matches!(self.name.split_once('.'), Some(("Map" | "Set", _)));
        !is_extension || dialect.has_extensions()
    }
}

pub fn entries() -> impl Iterator<Item = Entry> {
    static ALL: LazyLock<Vec<Entry>> =
        LazyLock::new(|| include_str!("prelude.tsv").lines().filter_map(entry).collect());
    ALL.iter().copied()
}

fn entry(line: &'static str) -> Option<Entry> {
    let mut columns = line.split('\t');
    Some(Entry {
        name: columns.next()?,
        signature: columns.next()?,
        documentation: columns.next()?,
    })
}

/// Finds `lines`, `List.map` or `+`. The prefixes `Stdlib.` and `Forest.` are allowed.
pub fn lookup(name: &str) -> Option<Entry> {
    static BY_NAME: LazyLock<FxHashMap<&str, Entry>> =
        LazyLock::new(|| entries().map(|entry| (entry.name, entry)).collect());
    let bare = name.strip_prefix("Stdlib.").or(name.strip_prefix("Forest."));
    BY_NAME.get(bare.unwrap_or(name)).copied()
}

/// What to write for a well-known part of OCaml's library that the subset cannot have.
pub fn instead_of(name: &str) -> Option<&'static str> {
    Some(match name {
        "raise" | "raise_notrace" => "there are no exceptions; to fail, call `failwith`",
        "ref" | "incr" | "decr" => {
            "expressions are pure; carry the value through a `List.fold_left`"
        }
        "Str.matched_string" | "Str.matched_group" | "Str.match_beginning" | "Str.match_end" => {
            r#"a match leaves no state behind; to get a group, write `Str.replace_first re "\\1" text`"#
        }
        "Option.fold" => "use `match`, or `Option.map` and `Option.value`",
        _ => return None,
    })
}

/// The fields and constructors of the built-in types, each after the name of its type. A
/// constructor's signature is that of its argument, and is empty if it takes none.
pub fn members() -> impl Iterator<Item = (&'static str, Entry)> {
    let entry = |&[owner, name, signature, documentation]: &[&'static str; 4]| {
        (owner, Entry { name, signature, documentation })
    };
    MEMBERS.iter().map(entry)
}

const MEMBERS: &[[&str; 4]] = &[
    ["md", "num_errors", "int", "How many errors there are in this node and below it."],
    ["md", "error_msg", "string list", "The messages of those errors."],
    ["md", "info", "file_info option", "The entry's attributes, or `None` if it does not exist."],
    ["md", "load_time", "float", "How long loading took, in seconds."],
    ["md", "data", "'a", "The metadata of what the node holds."],
    ["file_info", "full_path", "filepath", "The entry's whole path."],
    ["file_info", "owner", "int", "The id of the user who owns it."],
    ["file_info", "group", "int", "The id of its group."],
    ["file_info", "size", "int", "Its size in bytes."],
    ["file_info", "permissions", "int", "Its permission bits, such as `0o644`."],
    ["file_info", "kind", "kind", "Whether it is text, binary, a directory or a link."],
    ["file_info", "access_time", "float", "When it was last read, in seconds since 1970."],
    ["file_info", "modify_time", "float", "When it was last written, in seconds since 1970."],
    ["file_info", "change_time", "float", "When its attributes last changed, likewise."],
    ["pads_md", "pads_num_errors", "int", "How many errors parsing this part met."],
    ["pads_md", "pads_error_msg", "string list", "The messages of those errors."],
    ["pads_md", "pads_data", "'a", "The metadata of the parts inside it."],
    ["option", "None", "", "No value."],
    ["option", "Some", "'a", "A value."],
    ["kind", "AsciiK", "", "A text file."],
    ["kind", "BinaryK", "", "A file that is not text."],
    ["kind", "DirectoryK", "", "A directory."],
    ["kind", "SymK", "", "A symbolic link."],
    ["kind", "UnknownK", "", "Anything else, or an entry that cannot be read."],
    ["pads_re", "RE", "string", "A regular expression, for a PADS type."],
    ["pads_re", "REd", "string * string", "A regular expression, and its default text."],
];

#[cfg(test)]
mod tests {
    use expect_test::expect_file;

    use super::*;

    fn page(name: &str) -> String {
        format!("{}/../docs/{name}.md", env!("CARGO_MANIFEST_DIR"))
    }

    fn row(cells: &[&str]) -> String {
        cells.iter().map(|cell| format!("| {} ", cell.replace('|', "\\|"))).collect::<String>()
            + "|\n"
    }

    fn code(text: &str) -> String {
        if text.is_empty() { String::new() } else { format!("`{text}`") }
    }

    fn tables() -> String {
        let mut text = String::from("\n## Built-in records and variants\n\n");
        text += &(row(&["Type", "Field or constructor", "Holds", "Meaning"]) + &row(&["---"; 4]));
        for (owner, it) in members() {
            text += &row(&[&code(owner), &code(it.name), &code(it.signature), it.documentation]);
        }
        text += "\n## Prelude\n";
        let mut section = "";
        for it in entries() {
            let qualifier =
                it.name.split_once('.').filter(|_| it.name.starts_with(char::is_uppercase));
            let module = qualifier.map_or("Functions and operators", |it| it.0);
            if std::mem::replace(&mut section, module) != module {
                text += &format!("\n### {module}\n\n");
                text += &(row(&["Name", "Type", "Meaning"]) + &row(&["---"; 3]));
            }
            text += &row(&[&code(it.name), &code(it.signature), it.documentation]);
        }
        text
    }

    #[test]
    fn the_manual_lists_the_prelude() {
        let manual = std::fs::read_to_string(page("expressions")).unwrap();
        let (written, _) = manual.split_once("-->").unwrap();
        expect_file![page("expressions")].assert_eq(&format!("{written}-->\n{}", tables()));
    }
}
