//! What the two studies share: the spec's types, and running the model.

use std::error::Error;
use std::process::{Command, ExitCode, Stdio};

pub mod swat {
    include!(concat!(env!("OUT_DIR"), "/swat.rs"));
}

pub type Outcome<T> = Result<T, Box<dyn Error>>;

/// The numbers in `0.1,0.5`.
pub fn numbers(list: &str) -> Outcome<Vec<f64>> {
    let number = |text: &str| text.parse().map_err(|_| format!("`{text}` is not a number").into());
    list.split(',').map(number).collect()
}

/// Runs a command in the model's folder, and gives the number that it prints last. The command
/// runs SWAT, and works out what the study looks at. `None` if there is no command.
pub fn simulate(folder: &str, command: &[String]) -> Outcome<Option<f64>> {
    let Some((program, arguments)) = command.split_first() else { return Ok(None) };
    let run =
        Command::new(program).args(arguments).current_dir(folder).stderr(Stdio::inherit()).output();
    let run = run.map_err(|error| format!("cannot run {program}: {error}"))?;
    if !run.status.success() {
        return Err(format!("{program} failed: {}", run.status).into());
    }
    let output = String::from_utf8_lossy(&run.stdout);
    let last = output.split_whitespace().next_back().and_then(|word| word.parse().ok());
    Ok(Some(last.ok_or(format!("{program} did not print a number last"))?))
}

pub fn run(study: fn(&[String]) -> Outcome<()>) -> ExitCode {
    let outcome = study(&std::env::args().skip(1).collect::<Vec<_>>());
    outcome
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
