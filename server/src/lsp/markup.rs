//! Hover sections as Markdown or plain text. Whatever a spec or a disk names stays text.

use ide::Section;
use lsp_types::{MarkupContent, MarkupKind};

pub fn content(sections: &[Section], markdown: bool) -> MarkupContent {
    let part = |section: &Section| match section {
        Section::Code { language, text } if markdown => {
            let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
            let fence = "`".repeat(longest_run.max(2) + 1);
            format!("{fence}{language}\n{text}\n{fence}")
        }
        Section::Text(text) if markdown => {
            text.lines().map(escape_line).collect::<Vec<_>>().join("\n")
        }
        Section::Code { text, .. } | Section::Text(text) => text.clone(),
    };
    let kind = if markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    MarkupContent { kind, value: sections.iter().map(part).collect::<Vec<_>>().join("\n\n") }
}

/// For a notification, in which some editors make a link of `[text](target)`.
pub fn without_links(text: &str) -> String {
    text.replace("](", "] (")
}

/// Keeps `` `code` `` spans, and escapes the markup outside them.
fn escape_line(line: &str) -> String {
    let pieces: Vec<&str> = line.split('`').collect();
    // Touching spans would run their backticks together, and open a span of another length.
    let has_spans = pieces.len() % 2 == 1 && !line.contains("``");
    let mut escaped = String::new();
    for (index, piece) in pieces.iter().enumerate() {
        if has_spans && index % 2 == 1 {
            escaped += &format!("`{piece}`");
            continue;
        }
        escaped += if has_spans || index == 0 { "" } else { "\\`" };
        for c in piece.chars() {
            escaped.extend("\\*_[]<>#|~&".contains(c).then_some('\\'));
            escaped.push(c);
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_become_markup() {
        let text = |text: &str| content(&[Section::Text(text.into())], true).value;
        assert_eq!(text("see `<a_b>` ![x](y) <img>"), r"see `<a_b>` !\[x\](y) \<img\>");
        assert_eq!(text("a `<b>"), r"a \`\<b\>");
        assert_eq!(text("`a``<b>`"), r"\`a\`\`\<b\>\`");
        let code = Section::Code { language: "text", text: "```".into() };
        assert_eq!(content(&[code], true).value, "````text\n```\n````");
    }
}
