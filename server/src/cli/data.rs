//! Commands that read a filestore.

use std::io::Write;

use super::Outcome;

#[derive(clap::Subcommand)]
pub(super) enum Command {}

pub(super) fn run(command: Command, _: &mut dyn Write) -> Outcome {
    match command {}
}
