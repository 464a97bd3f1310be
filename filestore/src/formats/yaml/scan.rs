//! Steps over what lies between the nodes of valid YAML, which the parser does not report.

/// Past spaces, line ends and comments.
pub fn past_trivia(text: &str, mut at: usize) -> usize {
    let bytes = text.as_bytes();
    loop {
        match bytes.get(at) {
            Some(b' ' | b'\t' | b'\n' | b'\r') => at += 1,
            Some(b'#') => at += bytes[at..].iter().take_while(|it| !b"\n\r".contains(it)).count(),
            _ => return at.min(bytes.len()),
        }
    }
}

/// Past an indicator such as `-` or `:`, if it comes next.
pub fn past_indicator(text: &str, at: usize, indicator: u8) -> Option<usize> {
    let at = past_trivia(text, at);
    (text.as_bytes().get(at) == Some(&indicator)).then_some(at + 1)
}

/// Past an anchor or a tag, if one comes next.
pub fn past_property(text: &str, at: usize) -> Option<usize> {
    let at = past_trivia(text, at);
    let rest = &text.as_bytes()[at..];
    let length = match rest {
        [b'!', b'<', ..] => rest.iter().position(|it| *it == b'>')? + 1,
        [b'&' | b'!', ..] => rest.iter().take_while(|it| !b" \t\n\r,[]{}".contains(it)).count(),
        _ => return None,
    };
    Some(at + length)
}
