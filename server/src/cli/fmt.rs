//! `iforest fmt`

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use analysis::text::count;
use analysis::{FileKind, MAX_FILE_BYTES, Status};
use filestore::internal::source;
use syntax::encoding::{Encoding, decode, encode};

use super::search::Search;
use super::sources::Sources;
use super::{Exit, Failure, Outcome, draw, sources};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Format files and folders in place
    Fmt(Args),
}

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files, or folders to search, honouring .gitignore; `-` formats standard input to standard
    /// output [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing: list the files that are not formatted, and exit with status 1 if any are
    #[arg(long)]
    check: bool,
    /// What standard input holds
    #[arg(long, value_enum, default_value_t = Language::Forest)]
    language: Language,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    Forest,
    Skin,
    Layout,
    Ml,
}

const STDIN: &str = "<stdin>";

pub(super) fn run(Command::Fmt(args): Command, out: &mut dyn Write) -> Outcome {
    if args.paths.iter().any(|path| path == Path::new("-")) {
        return standard_input(&args, out);
    }
    let mut search = Search::of(&args.paths);
    search.leave_out_foreign(&mut Sources::read(&search.evidence()).0);
    if let Some(warning) = search.nothing_found().filter(|_| search.paths.is_empty()) {
        draw::warn(&warning);
    }
    let mut exit = search.exit;
    for path in search.paths {
        match file(&path, args.check) {
            Ok(true) if args.check => {
                writeln!(out, "{}", draw::plain(&sources::spelt(&path)))?;
                exit = exit.max(Exit::ErrorsFound);
            }
            Ok(_) => {}
            Err(message) => {
                draw::complain(&message);
                exit = Exit::Unusable;
            }
        }
    }
    Ok(exit)
}

/// Returns whether the file was not formatted yet.
fn file(path: &Path, only_check: bool) -> Result<bool, String> {
    let (kind, name) = (sources::kind_of(path)?, sources::spelt(path));
    let (text, encoding) = source::read(path).map_err(|status| match status {
        Status::Unreadable(reason) => format!("cannot read {name}: {reason}"),
        _ => too_large(&name),
    })?;
    let Some(bytes) = formatted(&name, &text, kind, encoding)? else { return Ok(false) };
    if !only_check {
        let failed = |error| format!("cannot write {name}: {}", source::describe(&error));
        replace_contents(path, &bytes).map_err(failed)?;
    }
    Ok(true)
}

fn standard_input(args: &Args, out: &mut dyn Write) -> Outcome {
    if args.paths.len() > 1 {
        return Err(Failure::Unusable("`-` cannot be given with other paths".into()));
    }
    let unreadable = |reason: String| Failure::Unusable(format!("cannot read {STDIN}: {reason}"));
    let mut input = Vec::new();
    let mut limited = io::stdin().take(MAX_FILE_BYTES as u64 + 1);
    limited.read_to_end(&mut input).map_err(|error| unreadable(source::describe(&error)))?;
    if input.len() > MAX_FILE_BYTES {
        return Err(Failure::Unusable(too_large(STDIN)));
    }
    let (text, encoding) = decode(&input).map_err(|error| unreadable(error.to_string()))?;
    let kind = match args.language {
        Language::Forest => FileKind::Forest,
        Language::Skin => FileKind::Skin,
        Language::Layout => FileKind::Layout,
        Language::Ml => FileKind::Ocaml,
    };
    let changed = formatted(STDIN, &text, kind, encoding).map_err(Failure::Unusable)?;
    if !args.check {
        out.write_all(&changed.unwrap_or(input))?;
        out.flush()?;
    } else if changed.is_some() {
        writeln!(out, "{STDIN}")?;
        return Ok(Exit::ErrorsFound);
    }
    Ok(Exit::Fine)
}

fn too_large(name: &str) -> String {
    format!("cannot format {name}: it is larger than {} MiB", MAX_FILE_BYTES >> 20)
}

/// The formatted text's bytes, if it differs.
fn formatted(
    name: &str,
    text: &str,
    kind: FileKind,
    encoding: Encoding,
) -> Result<Option<Vec<u8>>, String> {
    let result = syntax::format::format(text, kind);
    note_broken_parts(name, &result, kind);
    if result == text {
        return Ok(None);
    }
    // Latin-1 that loses its only no-break space may pass for UTF-8, and then reads differently.
    let bytes = encode(&result, encoding).filter(|it| decode(it).is_ok_and(|it| it.0 == result));
    let misread = || format!("cannot format {name}: it would be read in another encoding");
    bytes.map(Some).ok_or_else(misread)
}

fn note_broken_parts(name: &str, text: &str, kind: FileKind) {
    let outline = syntax::outline::outline(text, kind);
    let parses =
        outline.items.iter().map(|it| syntax::parse_item(&text[it.range], it.kind, it.region));
    let broken = match outline.blocks.iter().filter(|block| !block.closed).count() {
        0 => (parses.filter(|parse| !parse.errors.is_empty()).count(), "broken definition"),
        unclosed => (unclosed, "unclosed block"),
    };
    if let (number @ 1.., noun) = broken {
        let (name, parts) = (draw::plain(name), count(number as u64, noun, &format!("{noun}s")));
        draw::note(&format!("note: {name}: skipped {parts}; `iforest check` says what is wrong"));
    }
}

/// Writes beside the file and renames, so that a reader sees the old text or the new, never a
/// part. A symbolic link stays one.
fn replace_contents(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = path.canonicalize()?;
    let metadata = target.metadata()?;
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let folder = target.parent().unwrap_or(&target);
    // The library's own message would name the temporary file.
    let mut new = tempfile::NamedTempFile::with_prefix_in(".iforest", folder)
        .map_err(|error| io::Error::from(error.kind()))?;
    new.as_file_mut().write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only some users may give a file away; the others become its owner, as with any editor.
        let _ = fchown(new.as_file(), Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(new.as_file(), None, Some(metadata.gid())));
    }
    new.as_file().set_permissions(metadata.permissions())?;
    new.as_file().sync_all()?;
    new.persist(&target).map(drop).map_err(|failure| failure.error)
}
