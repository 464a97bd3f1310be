//! Commands that write skins, specs and filestores.

mod infer;
mod scaffold;
mod skin;

use std::io::Write;

use super::Outcome;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Print the cheapest skin that loads some fields and what they depend on
    Skin(skin::Args),
    /// Write the smallest filestore that a spec describes, into a new or empty folder
    Scaffold(scaffold::Args),
    /// Print a starting spec for a folder
    Infer(infer::Args),
}

pub(super) fn run(command: Command, out: &mut dyn Write) -> Outcome {
    match command {
        Command::Skin(args) => skin::run(&args, out),
        Command::Scaffold(args) => scaffold::run(&args, out),
        Command::Infer(args) => infer::run(&args, out),
    }
}

/// Checks a `--name`.
fn definition_name(name: &str) -> Result<String, String> {
    let is_word = name.starts_with(|c: char| c.is_ascii_lowercase() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    match name {
        _ if !is_word => Err("expected a small letter or `_`, then letters, digits and `_`".into()),
        _ if name == "_" || syntax::is_reserved(name) => Err("this is a keyword".into()),
        _ => Ok(name.into()),
    }
}
