//! Names, comments and strings in Rust, which stay in their place whatever they hold.

use crate::generate::names::snake;
use crate::text::printable;

/// rustfmt's.
pub const WIDTH: usize = 100;
/// rustfmt breaks a longer call or chain, unless it is told otherwise.
const CALL_WIDTH: usize = 60;

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// For a field, a module or a parameter.
pub fn identifier(name: &str) -> String {
    match snake(name) {
        name if matches!(name.as_str(), "crate" | "self" | "super") => name + "_",
        name if KEYWORDS.split(' ').any(|it| it == name) => format!("r#{name}"),
        name => name,
    }
}

pub fn literal(text: &str) -> String {
    // Before a digit, `\0` would look like an octal escape.
    let parts = text.split('\0').map(|part| format!("{part:?}"));
    let parts: Vec<_> = parts.map(|quoted| quoted[1..quoted.len() - 1].to_owned()).collect();
    format!("\"{}\"", parts.join("\\x00"))
}

/// An item, which rustfmt is told to skip if it would break one of its lines.
pub fn item(comment: &str, allowed: &[&str], code: &str) -> String {
    let is_long = |line: &str| {
        let is_statement = line.starts_with("        ") && !line.ends_with(',');
        !line.trim_start().starts_with("///")
            && (line.len() >= WIDTH || is_statement && line.trim_start().len() > CALL_WIDTH)
    };
    let skip = if code.lines().any(is_long) { "#[rustfmt::skip]\n" } else { "" };
    let allowed: String = allowed.iter().map(|lint| format!("#[allow({lint})]\n")).collect();
    format!("{comment}{skip}{allowed}{code}")
}

pub fn doc(text: Option<&str>, indent: &str) -> String {
    let line = |line: &str| {
        let line = markdown(&printable(line.replace('\t', " ").trim().as_bytes()));
        format!("{indent}/// {line}").trim_end().to_owned() + "\n"
    };
    text.unwrap_or_default().trim().lines().map(line).collect()
}

/// Only `code` keeps its meaning. A fence would be run as a test, and a tag would reach the page.
fn markdown(line: &str) -> String {
    let has_spans = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
    let start = line.len() - line.trim_start_matches(|it: char| it.is_ascii_digit()).len();
    let (mut out, mut is_code) = (String::new(), false);
    for (at, char) in line.char_indices() {
        let is_marker = at == 0 && "-+*>#~=|_".contains(char)
            || at == start && start > 0 && ".)".contains(char);
        if char == '`' && has_spans {
            is_code = !is_code;
        } else if !is_code && (is_marker || "`<[]\\".contains(char)) {
            out.push('\\');
        }
        out.push(char);
    }
    out
}
