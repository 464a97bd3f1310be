//! Formats some lines of a file, and leaves the others as they are.

use analysis::{Db, File, FileKind, TextRange, TextSize};
use syntax::outline::outline;
use syntax::{Edit, format, parse_item};

const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The part of the whole file's formatting that falls on the lines that `range` touches.
pub fn format_lines(db: &Db, file: File, range: TextRange) -> Vec<Edit> {
    let (text, kind) = (&**file.text(db), file.kind(db));
    let lines = whole_lines(text, range);
    let all = format::edits(text, kind);
    let edits: Vec<Edit> = all.iter().filter_map(|edit| clipped(text, edit, lines)).collect();
    // Where broken text ends is guessed from its lines, and the guess must not change.
    let is_safe = edits == all || words(text, kind) == words(&format::apply(text, &edits), kind);
    if is_safe { edits } else { Vec::new() }
}

/// Without the last line's end. A selection that stops at the start of a line leaves that line out.
fn whole_lines(text: &str, range: TextRange) -> TextRange {
    let [start, end] = [range.start(), range.end()].map(|at| text.floor_char_boundary(at.into()));
    let selected = &text[start..end];
    let selected = selected.strip_suffix('\n').unwrap_or(selected);
    let end = start + selected.strip_suffix('\r').unwrap_or(selected).len();
    let start = text[..start].rfind(LINE_ENDS).map_or(0, |at| at + 1);
    let end = text[end..].find(LINE_ENDS).map_or(text.len(), |length| end + length);
    let is_last = text[end..].trim().is_empty();
    TextRange::new(
        TextSize::of(&text[..start]),
        TextSize::of(if is_last { text } else { &text[..end] }),
    )
}

/// Of white space that reaches beyond `lines`, only the first line's indentation or the last
/// line's trailing space.
fn clipped(text: &str, edit: &Edit, lines: TextRange) -> Option<Edit> {
    let range = edit.range.intersect(lines)?;
    let new = match (edit.range.start() < lines.start(), edit.range.end() > lines.end()) {
        (false, false) => &*edit.text,
        (true, false) => edit.text.rsplit_once(LINE_ENDS)?.1,
        (_, true) => "",
    };
    (text[range] != *new).then(|| Edit { range, text: new.into() })
}

/// Each item's tokens, without white space.
fn words(text: &str, kind: FileKind) -> Vec<Vec<String>> {
    let of_item = |item: syntax::outline::ItemSpan| {
        let root = parse_item(&text[item.range], item.kind, item.region).root();
        let tokens = root.descendants_with_tokens().filter_map(|it| it.into_token());
        tokens.map(|it| it.text().trim().to_owned()).filter(|it| !it.is_empty()).collect()
    };
    outline(text, kind).items.into_iter().map(of_item).collect()
}

#[cfg(test)]
mod tests {
    use analysis::fixture::Fixture;

    use super::*;

    /// The selection is between `«` and `»`.
    fn formatted(name: &str, marked: &str) -> String {
        let at = |mark| TextSize::of(&*marked[..marked.find(mark).unwrap()].replace('«', ""));
        let text = marked.replace(['«', '»'], "");
        let Fixture { db, files, .. } = Fixture::new(&format!("//- {name}\n{text}"));
        format::apply(&text, &format_lines(&db, files[0], TextRange::new(at('«'), at('»'))))
    }

    #[test]
    fn only_the_selected_lines_change() {
        let check = |marked, wanted| assert_eq!(formatted("a.forest", marked), wanted);
        check("a=file\nb«=»link  \nc=file\n", "a=file\nb = link\nc=file\n");
        check("a=file\r\n«b=link\r\n»c=file", "a=file\r\nb = link\r\nc=file");
        check("a=file\n\n\n\n   «»b=link\n\n\n\nc=file", "a=file\n\n\n\nb = link\n\n\n\nc=file");
        check("«a=file\n\n\n\nb=link»\nc=file", "a = file\n\nb = link\nc=file");
        check("a=file\n«b=link»", "a=file\nb = link\n");
        check(
            "d=dir {\nx is \"x\"::file;\n«      y is \"y\"::file;»\nz is \"z\"::file\n}\n",
            "d=dir {\nx is \"x\"::file;\n  y is \"y\" :: file;\nz is \"z\"::file\n}\n",
        );
    }

    #[test]
    fn broken_definitions_and_host_code_stay() {
        assert_eq!(formatted("a.forest", "«a=dir {\nb=link»\nc=file"), "a=dir {\nb = link\nc=file");
        assert_eq!(
            formatted("a.ml", "«let x=1\n[%%forest {|\n  a=file»\n  b=link\n|}]\n"),
            "let x=1\n[%%forest {|\n  a = file\n  b=link\n|}]\n"
        );
    }

    #[test]
    fn all_the_lines_are_the_whole_file() {
        let text = "\n\n a=dir{x is file;\ny is link}\n\n\n\nskin h={_,<>}  \n\n";
        assert_eq!(
            formatted("a.forest", &format!("«{text}»")),
            format::format(text, FileKind::Forest)
        );
    }
}
