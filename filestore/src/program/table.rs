//! Tables and plain text.

use analysis::hir::{Format, Options};

use super::data::DataId;

/// `csv t` or `tsv t`.
#[derive(Clone)]
pub struct TableType {
    pub format: Format,
    /// A record, under its names and checks.
    pub data: DataId,
    pub options: Options,
    /// It changes with the options, and with the text of the type and of all that it uses.
    pub fingerprint: Option<u128>,
}

/// `text`
#[derive(Clone, Copy)]
pub struct TextType;
