//! Names, docstrings and strings in Python, which stay in their place whatever they hold. A user's
//! text never goes into a `#` comment, where checkers and formatters take orders.

/// The narrowest that Ruff and Black are usually given.
pub const WIDTH: usize = 88;

pub const KEYWORDS: &str = "False None True and as assert async await break class continue def del \
    elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield";

/// Whether a class can have it as it is. One that starts with `__` would be mangled.
pub fn is_attribute(name: &str) -> bool {
    name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
        && !name.starts_with("__")
        && KEYWORDS.split(' ').all(|it| it != name)
}

/// A line of code, which formatters are told to skip if they would break it.
pub fn line(code: &str) -> String {
    if code.len() > WIDTH { format!("{code}  # fmt: skip\n") } else { format!("{code}\n") }
}

/// Items between two brackets, one on each line. The last comma keeps them so.
pub fn display(brackets: &str, items: Vec<String>, indent: &str) -> String {
    let (open, close) = brackets.split_at(1);
    let lines: String = items.iter().map(|it| format!("{indent}    {it},\n")).collect();
    if items.is_empty() { brackets.into() } else { format!("{open}\n{lines}{indent}{close}") }
}

pub fn literal(text: &str) -> String {
    let quote = if text.matches('"').count() > text.matches('\'').count() { '\'' } else { '"' };
    let char = |it: char| if it == quote { format!("\\{it}") } else { escaped(it) };
    format!("{quote}{}{quote}", text.chars().map(char).collect::<String>())
}

fn escaped(char: char) -> String {
    match (char, u32::from(char)) {
        ('\\' | '\n' | '\r' | '\t', _) => char.escape_default().to_string(),
        (' '..='~', _) => char.into(),
        _ if char.escape_debug().len() == 1 => char.into(),
        (_, code @ ..0x100) => format!("\\x{code:02x}"),
        (_, code @ ..0x10000) => format!("\\u{code:04x}"),
        (_, code) => format!("\\U{code:08x}"),
    }
}

/// Empty if there is no text.
pub fn docstring(text: Option<&str>, indent: &str) -> String {
    let lines: Vec<_> =
        text.unwrap_or_default().trim().lines().map(|it| prose(it.trim())).collect();
    let Some((first, rest)) = lines.split_first() else { return String::new() };
    let indented = |it: &String| format!("{indent}{it}").trim_end().to_owned() + "\n";
    let rest: String = rest.iter().map(indented).collect();
    let end = if rest.is_empty() { rest } else { format!("\n{rest}{indent}") };
    format!("{indent}\"\"\"{first}{end}\"\"\"\n")
}

/// mypy obeys a line that starts with `# mypy:` even in a string.
fn prose(line: &str) -> String {
    let char = |(at, it): (usize, char)| match it {
        '"' if at == 0 || at + 1 == line.len() || line[at + 1..].starts_with('"') => "\\x22".into(),
        '#' if at == 0 => "\\x23".into(),
        _ => escaped(it),
    };
    line.char_indices().map(char).collect()
}
