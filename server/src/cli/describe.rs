//! `iforest completions` and `iforest man`: the command line, described for other programs.

use std::io::Write;
use std::path::Path;

use clap::Command;
use clap_complete::Shell;
use filestore::internal::source::describe;

use super::{Exit, Failure, Outcome};

pub(super) fn completions(all: &Command, shell: Shell, out: &mut dyn Write) -> Outcome {
    // The generators would offer hidden commands too.
    let mut shown = Command::new("iforest")
        .version(env!("CARGO_PKG_VERSION"))
        .subcommands(all.get_subcommands().filter(|it| !it.is_hide_set()).cloned());
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut shown, "iforest", &mut script);
    out.write_all(&script)?;
    Ok(Exit::Fine)
}

pub(super) fn man_pages(all: Command, folder: &Path) -> Outcome {
    let written =
        std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(all, folder));
    written.map(|()| Exit::Fine).map_err(|error| {
        Failure::Unusable(format!("cannot write in {}: {}", folder.display(), describe(&error)))
    })
}
