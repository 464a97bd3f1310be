//! Files that hold documents: `json t` and its like.

use super::data::DataId;

#[derive(Clone, Copy)]
pub struct DocumentType {
    pub data: DataId,
    pub is_strict: bool,
    /// It changes with the text of the type and of all that it uses.
    pub fingerprint: Option<u128>,
}

/// A file of one document in the syntax `S`.
pub struct Document<S>(pub S, pub DocumentType);

/// The type is that of one line.
pub struct JsonLines(pub DocumentType);

pub struct Json;
pub struct Yaml;
pub struct Toml;
pub struct Xml;
