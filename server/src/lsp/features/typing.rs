//! Indentation while a line is being typed.

use analysis::{File, FileKind, TextRange, TextSize};
use lsp_types::{DocumentOnTypeFormattingOptions, Position, TextEdit};
use syntax::Edit;
use syntax::format::{apply, indent};

use crate::lsp::snapshot::Snapshot;

const BLANK: [char; 2] = [' ', '\t'];
const LINE_ENDS: [char; 2] = ['\n', '\r'];

pub fn options() -> DocumentOnTypeFormattingOptions {
    DocumentOnTypeFormattingOptions {
        first_trigger_character: "\n".into(),
        more_trigger_character: Some(["|", "}", "]", ")"].map(String::from).into()),
    }
}

/// Enter indents the new line and the one that it ends, whose first word is known only now. Any
/// other character indents a line that it starts.
pub fn indent(
    snapshot: &Snapshot,
    file: File,
    (at, typed): (Position, String),
) -> Option<Vec<TextEdit>> {
    let (text, kind) = (&**file.text(&snapshot.db), file.kind(&snapshot.db));
    let line = |number| usize::from(snapshot.offset(file, Position::new(number, 0)));
    let edits = match at.line.checked_sub(1).filter(|_| typed == "\n") {
        Some(above) => after_enter(text, kind, line(above), line(at.line)),
        None => {
            let typed_so_far = text.get(line(at.line)..snapshot.offset(file, at).into())?;
            let is_first = typed_so_far.trim_start_matches(BLANK) == typed;
            is_first.then(|| of_line(text, kind, line(at.line))).flatten().into_iter().collect()
        }
    };
    Some(edits.iter().map(|edit| snapshot.text_edit(file, edit)).collect())
}

fn after_enter(text: &str, kind: FileKind, above: usize, line: usize) -> Vec<Edit> {
    let has_text = above < line && !text[above..line].trim().is_empty();
    let Some(first) = has_text.then(|| of_line(text, kind, above)).flatten() else {
        return of_line(text, kind, line).into_iter().collect();
    };
    // The new line may be placed by the one above, so that moves first.
    let moved = apply(text, std::slice::from_ref(&first));
    let second = of_line(&moved, kind, line + moved.len() - text.len());
    let second = second.map(|edit| Edit { range: white_space(text, line), ..edit });
    [first].into_iter().chain(second).collect()
}

fn of_line(text: &str, kind: FileKind, start: usize) -> Option<Edit> {
    let range = white_space(text, start);
    let rest = &text[range.end().into()..];
    let found = match rest.is_empty() || rest.starts_with(LINE_ENDS) {
        true => indent::of_blank_line(text, kind, range.end()),
        false => indent::of_lines(text, kind, TextRange::empty(range.end())).pop(),
    };
    Some(Edit { range, text: found?.white_space(text) }).filter(|edit| edit.text != text[range])
}

fn white_space(text: &str, start: usize) -> TextRange {
    let end = text.len() - text[start..].trim_start_matches(BLANK).len();
    TextRange::new(TextSize::of(&text[..start]), TextSize::of(&text[..end]))
}
