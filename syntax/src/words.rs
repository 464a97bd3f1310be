//! The words that name file formats and wrappers. They are keywords only before an operand.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Format {
    Json,
    Jsonl,
    Yaml,
    Toml,
    Xml,
    Csv,
    Tsv,
}

impl Format {
    pub const ALL: [Format; 7] = [
        Format::Json,
        Format::Jsonl,
        Format::Yaml,
        Format::Toml,
        Format::Xml,
        Format::Csv,
        Format::Tsv,
    ];

    pub fn named(word: &str) -> Option<Format> {
        Format::ALL.into_iter().find(|format| format.word() == word)
    }

    pub fn word(self) -> &'static str {
        match self {
            Format::Json => "json",
            Format::Jsonl => "jsonl",
            Format::Yaml => "yaml",
            Format::Toml => "toml",
            Format::Xml => "xml",
            Format::Csv => "csv",
            Format::Tsv => "tsv",
        }
    }

    pub fn is_table(self) -> bool {
        matches!(self, Format::Csv | Format::Tsv)
    }

    /// Whether its data type describes each line or row, and not the whole file.
    pub fn is_list(self) -> bool {
        self.is_table() || self == Format::Jsonl
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Wrapper {
    Gzip,
    Zstd,
    Zip,
    Tar,
}

impl Wrapper {
    pub const ALL: [Wrapper; 4] = [Wrapper::Gzip, Wrapper::Zstd, Wrapper::Zip, Wrapper::Tar];

    pub fn named(word: &str) -> Option<Wrapper> {
        Wrapper::ALL.into_iter().find(|wrapper| wrapper.word() == word)
    }

    pub fn word(self) -> &'static str {
        match self {
            Wrapper::Gzip => "gzip",
            Wrapper::Zstd => "zstd",
            Wrapper::Zip => "zip",
            Wrapper::Tar => "tar",
        }
    }

    /// Whether it holds a directory, and not one file's bytes.
    pub fn is_archive(self) -> bool {
        matches!(self, Wrapper::Zip | Wrapper::Tar)
    }
}
