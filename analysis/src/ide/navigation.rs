//! Definitions, references and the structure of a file.
