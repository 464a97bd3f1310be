//! `iforest indent`, which only the Neovim plugin runs. Neovim cannot wait for the server while it
//! indents: other plugins' callbacks would run, and fail, while the text is locked.

use std::io::{self, Read, Write};

use analysis::{FileKind, MAX_FILE_BYTES, TextRange, TextSize};
use syntax::format::indent;

use super::{Exit, Failure, Outcome};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The file type of standard input
    #[arg(value_parser = kind)]
    language: FileKind,
    /// Also answer for this line, if it is blank
    line: Option<usize>,
}

fn kind(id: &str) -> Result<FileKind, &'static str> {
    FileKind::from_language_id(id).ok_or("expected forest, forest-skin, forest-layout or ocaml")
}

/// Prints `LINE FROM COLUMNS`: the line is indented so much further than the line `FROM`, which is
/// 0 for the left edge.
pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    let mut input = Vec::new();
    let read = io::stdin().take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut input);
    if !read.is_ok_and(|length| length <= MAX_FILE_BYTES) {
        return Err(Failure::Unusable("standard input is unreadable or too large".into()));
    }
    let text = String::from_utf8_lossy(&input);
    let ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line_of = |at: TextSize| ends.partition_point(|&end| end < at.into()) + 1;

    let mut found = indent::of_lines(&text, args.language, TextRange::up_to(TextSize::of(&*text)));
    let asked = args.line.and_then(|line| ends.get(line.checked_sub(1)?));
    if let Some(up_to_end) = asked.map(|&end| &text[..end])
        && up_to_end.rsplit('\n').next().is_some_and(|line| line.trim().is_empty())
    {
        found.extend(indent::of_blank_line(&text, args.language, TextSize::of(up_to_end)));
    }
    for it in found {
        writeln!(out, "{} {} {}", line_of(it.start), it.from.map_or(0, line_of), it.columns)?;
    }
    Ok(Exit::Fine)
}
