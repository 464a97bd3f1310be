//! Sources for tests, here and in `ide`. `//- path` starts a file (the default is `main.forest`), and `‸` marks the
//! cursor. The first file is the one that is checked.

use std::path::Path;

use syntax::outline::ItemKind;

use crate::diagnostics::{Diagnostic, diagnostics};
use crate::{Database, File, FileKind, FileRange, Item, Status, TextSize};

pub struct Fixture {
    pub db: Database,
    pub files: Vec<File>,
    pub cursor: Option<(File, TextSize)>,
}

impl Fixture {
    pub fn new(text: &str) -> Fixture {
        Fixture::in_database(Database::default(), text)
    }

    pub fn in_database(db: Database, text: &str) -> Fixture {
        let text = text.strip_prefix('\n').unwrap_or(text);
        let text = if text.starts_with("//- ") {
            text.to_owned()
        } else {
            format!("//- main.forest\n{text}")
        };
        let mut fixture = Fixture { db, files: Vec::new(), cursor: None };
        for source in text.split("//- ").skip(1) {
            let (path, text) = source.split_once('\n').unwrap();
            let file = fixture.set(path, &text.replace('‸', ""));
            fixture.cursor =
                fixture.cursor.or(text.find('‸').map(|at| (file, TextSize::new(at as u32))));
            fixture.files.push(file);
        }
        fixture.db.load_imports(|_| Err(Status::Unreadable("there is no such file".into())));
        fixture
    }

    pub fn set(&mut self, path: &str, text: &str) -> File {
        let path = Path::new("/").join(path);
        self.db.set_file(&path, FileKind::from_path(&path).unwrap(), text)
    }

    pub fn specs(&self) -> Vec<Item> {
        let items = self.files[0].items(&self.db).iter().copied();
        items.filter(|item| item.kind(&self.db) == ItemKind::Spec).collect()
    }

    pub fn spec(&self, name: &str) -> Item {
        self.specs().into_iter().find(|item| item.name(&self.db) == name).unwrap()
    }

    /// A `.ml` fixture need not start with the lines that every real file has.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let is_usual =
            |title: &str| title == "Add `open Pads`" || title.starts_with("Add `module CostMon");
        let mut all = diagnostics(&self.db, self.files[0]);
        all.retain(|it| !it.fixes.iter().any(|fix| is_usual(&fix.title)));
        all
    }

    /// The first line of a range, with `mark` drawn under it and `label` after that.
    pub fn draw(&self, at: FileRange, mark: char, label: &str) -> String {
        let text = at.file.text(&self.db);
        let (start, end) = (usize::from(at.range.start()), usize::from(at.range.end()));
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let file =
            if at.file == self.files[0] { String::new() } else { at.file.name(&self.db) + ": " };
        let indent = " ".repeat(file.len() + text[line_start..start].chars().count());
        let marks = mark.to_string().repeat(text[start..end.min(line_end)].chars().count().max(1));
        let under = format!("{indent}{marks} {label}");
        format!("  {file}{}\n  {}\n", &text[line_start..line_end], under.trim_end())
    }
}

#[cfg(test)]
pub fn check_diagnostics(text: &str, expect: expect_test::Expect) {
    let fixture = Fixture::new(text);
    let mut drawn = String::new();
    for it in fixture.diagnostics() {
        drawn += &format!("{}[{}]: {}\n", it.severity.name(), it.code.name(), it.summary());
        drawn += &fixture.draw(FileRange { file: fixture.files[0], range: it.range }, '^', "");
        drawn.extend(it.related.iter().map(|(at, label)| fixture.draw(*at, '-', label)));
        drawn.extend(it.help.map(|help| format!("  help: {help}\n")));
        drawn.extend(it.fixes.iter().map(|fix| format!("  fix: {}\n", fix.title)));
    }
    expect.assert_eq(&drawn);
}
