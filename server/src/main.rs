//! The `iforest` binary: the language server and the command line. Both call the same analysis, so
//! they cannot disagree.

mod cli;
mod cost_table;
mod language;
mod lines;
mod lsp;
mod ownership;
mod units;
mod walk;

fn main() -> std::process::ExitCode {
    cli::main()
}
