//! `iforest explain`

use std::io::Write;

use analysis::problem::Code;
use ide::explain;

use super::{Exit, Failure, Outcome};

#[derive(clap::Args)]
pub(super) struct Args {
    /// What a message has in brackets, such as skin-mismatch [default: list them all]
    code: Option<String>,
}

pub(super) fn run(args: &Args, out: &mut dyn Write) -> Outcome {
    if let Some(code) = &args.code {
        let code = explain::find(code).map_err(Failure::Unusable)?;
        out.write_all(explain::plain(code).as_bytes())?;
        return Ok(Exit::Fine);
    }
    let width = Code::ALL.iter().map(|code| code.name().len()).max().unwrap_or(0);
    for &code in Code::ALL {
        let (name, severity) = (code.name(), code.severity().name());
        writeln!(out, "{name:width$}  {severity:7}  {}", explain::summary(code))?;
    }
    Ok(Exit::Fine)
}
