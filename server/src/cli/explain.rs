//! `iforest explain`

use std::io::Write;

use analysis::problem::Code;
use filestore::ErrorKind;
use ide::explain;

use super::{Exit, Failure, Outcome};

/// What `validate`, `load` and `store` put in brackets. `limit` is a diagnostic's code too.
const OF_DATA: [(ErrorKind, &str); 9] = [
    (
        ErrorKind::Missing,
        "A file or folder that the spec asks for is not there, or is a dangling link.",
    ),
    (
        ErrorKind::Unexpected,
        "An entry is there that the spec does not allow, by `only` or `absent`.",
    ),
    (ErrorKind::WrongKind, "An entry is of another kind, such as a folder where a file belongs."),
    (
        ErrorKind::Unreadable,
        "The system refused to read an entry, or its compression or archive is damaged.",
    ),
    (ErrorKind::Cycle, "Links form a cycle, or a recursive spec meets the same folder again."),
    (
        ErrorKind::Name,
        "A name is not UTF-8, fits `nocase` twice, or cannot be that of an archive's member.",
    ),
    (ErrorKind::Contents, "A file does not fit its format, data type, PADS type or layout."),
    (ErrorKind::Predicate, "The data breaks a rule of the spec: the condition at `described at`."),
    (ErrorKind::Expression, "The spec's own code, at `described at`, failed on this data."),
];

#[derive(clap::Args)]
pub(super) struct Args {
    /// What a message has in brackets, such as skin-mismatch [default: list them all]
    code: Option<String>,
}

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    if let Some(code) = &args.code {
        let name = explain::bare(code);
        if let Some((kind, meaning)) = OF_DATA.iter().find(|(kind, _)| kind.name() == name) {
            writeln!(out, "error[{}], in data\n\n{meaning}", kind.name())?;
            return Ok(Exit::Fine);
        }
        let code = explain::find(code).map_err(Failure::Unusable)?;
        out.write_all(explain::plain(code).as_bytes())?;
        return Ok(Exit::Fine);
    }
    let width = Code::ALL.iter().map(|code| code.name().len()).max().unwrap_or(0);
    for &code in Code::ALL {
        let (name, severity) = (code.name(), code.severity().name());
        writeln!(out, "{name:width$}  {severity:7}  {}", explain::summary(code))?;
    }
    let kinds = OF_DATA.map(|(kind, _)| kind.name()).join(", ");
    writeln!(out, "\nErrors in data: {kinds}")?;
    Ok(Exit::Fine)
}
