//! Finds the parts of XML that is known to be well formed.

use std::ops::Range;

/// The name that starts at `start`, with its prefix.
pub fn name_at(text: &str, start: usize) -> &str {
    let rest = text.get(start..).unwrap_or_default();
    &rest[..rest.find(|it| !is_in_name(it)).unwrap_or(rest.len())]
}

fn is_in_name(char: char) -> bool {
    !char.is_ascii() || char.is_ascii_alphanumeric() || matches!(char, '_' | '-' | '.' | ':')
}

/// Whether `key` can be written where a name belongs. The parser judges its rarer characters.
pub fn is_name(key: &str) -> bool {
    key.starts_with(|it: char| !it.is_ascii_digit() && !matches!(it, '-' | '.' | ':'))
        && key.chars().all(is_in_name)
}

/// The end of the tag that `text` starts with. An attribute's value may hold a `>`.
fn tag_end(text: &str) -> usize {
    let mut quote = None;
    let closes = |byte: u8| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    };
    text.bytes().position(closes).map_or(text.len(), |at| at + 1)
}

/// The layout of one element.
pub struct Tags {
    /// Where another attribute would go.
    pub attributes_end: usize,
    /// Between the tags. For `<a/>` it is empty, and lies before the `/`.
    pub content: Range<usize>,
    pub is_self_closing: bool,
}

impl Tags {
    pub fn of(text: &str, element: Range<usize>) -> Tags {
        let (start, written) = (element.start, &text[element]);
        let open = &written[..tag_end(written)];
        let attributes_end = start + open.trim_end_matches(['/', '>']).trim_end().len();
        let is_self_closing = open.ends_with("/>");
        let content = match is_self_closing {
            true => open.len() - 2..open.len() - 2,
            false => open.len()..written.rfind('<').unwrap_or(0).max(open.len()),
        };
        Tags {
            attributes_end,
            content: start + content.start..start + content.end,
            is_self_closing,
        }
    }
}

/// The stretches of an element's content that are its own text, CDATA included.
pub fn text_runs(content: &str) -> Vec<Range<usize>> {
    let (mut runs, mut at, mut depth) = (Vec::<Range<usize>>::new(), 0, 0_usize);
    while at < content.len() {
        let rest = &content[at..];
        let past = |end: &str| rest.find(end).map_or(rest.len(), |it| it + end.len());
        let (length, is_text) = match rest.as_bytes() {
            _ if rest.starts_with("<![CDATA[") => (past("]]>"), true),
            _ if rest.starts_with("<!--") => {
                (4 + rest[4..].find("-->").map_or(rest.len() - 4, |it| it + 3), false)
            }
            [b'<', b'?', ..] => (past("?>"), false),
            [b'<', b'/', ..] => {
                depth = depth.saturating_sub(1);
                (past(">"), false)
            }
            [b'<', ..] => {
                let length = tag_end(rest);
                depth += usize::from(!rest[..length].ends_with("/>"));
                (length, false)
            }
            _ => (rest.find('<').unwrap_or(rest.len()), true),
        };
        match runs.last_mut() {
            _ if !is_text || depth > 0 => {}
            Some(run) if run.end == at => run.end += length,
            _ => runs.push(at..at + length),
        }
        at += length;
    }
    runs
}

/// The encoding that a file's declaration names.
pub fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.strip_prefix(b"<?xml")?;
    let end = declaration.iter().take(200).position(|it| *it == b'>')?;
    let (_, rest) = str::from_utf8(&declaration[..end]).ok()?.split_once("encoding")?;
    rest.split(['"', '\'']).nth(1)
}
