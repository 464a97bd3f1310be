//! What the built-in specs, formats and wrappers mean, for hover and completion.

use analysis::hir::{Format, Wrapper};

pub(crate) fn format(format: Format) -> &'static str {
    match format {
        Format::Json => "A JSON file whose value has this type.",
        Format::Jsonl => "A file with a JSON value of this type on each line.",
        Format::Yaml => "A YAML file whose document has this type.",
        Format::Toml => "A TOML file whose keys have this type.",
        Format::Xml => "An XML file whose root element has this type.",
        Format::Csv => "A table of comma-separated rows, each a record of this type.",
        Format::Tsv => "A table of tab-separated rows, each a record of this type.",
    }
}

pub(crate) fn wrapper(wrapper: Wrapper) -> &'static str {
    match wrapper {
        Wrapper::Gzip => "A gzip file, whose decompressed bytes the spec describes.",
        Wrapper::Zstd => "A Zstandard file, whose decompressed bytes the spec describes.",
        Wrapper::Zip => "A zip archive, whose members the spec describes as a directory.",
        Wrapper::Tar => "A tar archive, whose members the spec describes as a directory.",
    }
}

/// One of [`analysis::names::BUILTIN_SPECS`].
pub(crate) fn builtin_spec(word: &str) -> &'static str {
    match word {
        "text" => "A text file, decoded, without a byte-order mark and with LF line ends.",
        "any" => "An entry of any kind. It is not read.",
        _ => "A path where nothing may exist.",
    }
}

pub(crate) const NOCASE: &str = "Finds the entry whatever its letter case or Unicode form.";
pub(crate) const ONLY: &str = "An entry that none of the fields names is an error.";
