//! Writes the `(* filestore: PATH *)` comment that ties a spec to a folder.

use std::path::Path;

use analysis::{Db, Item, TextRange, normalize, paths};
use syntax::Edit;
use syntax::ast::{self, AstNode};

/// Adds the comment above a definition, or replaces the one that is there. `None` for a path that
/// a comment cannot hold.
pub fn attach_filestore(db: &Db, item: Item, folder: &Path) -> Option<Edit> {
    let file = item.file(db);
    let path = paths::nearby(file.path(db).parent()?, &normalize(folder));
    let path =
        path.to_str().filter(|path| *path == path.trim())?.replace(std::path::MAIN_SEPARATOR, "/");
    if ["(*", "*)", "|}", "\n", "\r"].iter().any(|sign| path.contains(sign)) {
        return None;
    }
    let comment = format!("(* filestore: {path} *)");
    let definition = item.parse(db).definition()?;
    let comments = ast::leading_comments(definition.syntax());
    if let Some(old) = comments.iter().rfind(|comment| comment.filestore().is_some()) {
        return Some(Edit { range: old.range + item.start(db), text: comment });
    }
    let (text, start) = (file.text(db), item.start(db) + definition.range().start());
    let line = text[..start.into()].rsplit(['\n', '\r']).next().unwrap_or_default();
    let line_end = syntax::format::line_end(text);
    let text = match line.trim().is_empty() {
        true => format!("{comment}{line_end}{line}"),
        // A comment after other code on its line would belong to that code.
        false => format!("{line_end}{comment}{line_end}"),
    };
    Some(Edit { range: TextRange::empty(start), text })
}

#[cfg(test)]
mod tests {
    use analysis::fixture::Fixture;

    use super::*;

    fn attach(text: &str, folder: &str) -> Option<String> {
        let fixture = Fixture::new(&format!("//- home/specs/a.forest\n{text}"));
        let edit = attach_filestore(&fixture.db, fixture.spec("a"), Path::new(folder))?;
        let mut text = text.to_owned();
        text.replace_range(std::ops::Range::<usize>::from(edit.range), &edit.text);
        Some(text)
    }

    #[test]
    fn adds_or_replaces_the_comment() {
        let added = attach("(* Doc. *)\r\n  a = file", "/home/data");
        assert_eq!(added.unwrap(), "(* Doc. *)\r\n  (* filestore: ../data *)\r\n  a = file");
        let replaced = attach("(* filestore: old *)\na = file", "/home/specs");
        assert_eq!(replaced.unwrap(), "(* filestore: . *)\na = file");
        let far = attach("b = link a = file", "/mnt/data");
        assert_eq!(far.unwrap(), "b = link \n(* filestore: /mnt/data *)\na = file");
        assert_eq!(attach("a = file", "/home/a*)b"), None);
    }
}
