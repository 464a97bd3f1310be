//! Random histories of two writers and an editor, against a model that knows which item is which.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use proptest::prelude::*;

use super::*;
use crate::disk::is_staging;
use crate::store::commit;
use crate::tests::seeded;
use crate::{Children, Metadata};

const SOURCE: &str = r##"ptype row = { key : Pstring("="); n : Pint(3) }
ptype sheet = { $REd ("(# [^\n]*\n)?", "")$; rows : row Plist($REd ("( #[^\n]*)?\n", "\n")$, EOF) }
main = dir { index is "index" :: file; data is [f :: pads sheet | f <- $lines index$] }"##;

/// A file as the test itself reads it. The title and the comments are not in the value.
#[derive(Clone, Debug, PartialEq)]
struct Sheet {
    title: Option<String>,
    rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
struct Row {
    key: String,
    n: usize,
    comment: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
struct Item {
    name: String,
    /// The name that it was loaded from.
    origin: Option<String>,
    sheet: Sheet,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Edit {
    Number,
    AddRow,
    DropRow,
    MoveRow,
    Rename,
    /// Each file takes the next one's name, and the last a new one or the first's.
    Chain,
    Ring,
    Reorder,
    AddFile,
    DropFile,
}

#[derive(Clone, Copy, Debug)]
enum Act {
    Load,
    Edit(Edit),
    Store,
    /// A store that is killed at some step, and then repeated.
    Interrupt,
    /// Somebody changes a file by hand.
    Renumber,
    Retitle,
}

/// What one writer has loaded, and made of it.
struct Writer {
    loaded: Loaded,
    disk: Snapshot,
    items: Vec<Item>,
    edits: Vec<Edit>,
    /// It has been stored, so it is only stored again.
    is_spent: bool,
}

struct World {
    store: Store,
    cursor: Cursor,
    line_end: &'static str,
    names: usize,
    accepted: usize,
}

fn text(disk: &Snapshot, name: &str) -> Option<String> {
    let State::File(bytes) = disk.get(Path::new(name))? else { return None };
    Some(String::from_utf8(bytes.clone()).unwrap())
}

impl Sheet {
    fn parse(text: &str) -> Sheet {
        let title = text.lines().next().and_then(|it| it.strip_prefix("# ")).map(String::from);
        let row = |line: &str| {
            let (key, rest) = line.split_once('=').unwrap();
            let comment = rest[3..].strip_prefix(" #").map(String::from);
            Row { key: key.into(), n: rest[..3].trim().parse().unwrap(), comment }
        };
        Sheet { rows: text.lines().skip(title.iter().len()).map(row).collect(), title }
    }

    fn print(&self, line_end: &str) -> String {
        let row = |Row { key, n, comment }: &Row| match comment {
            Some(comment) => format!("{key}={n:3} #{comment}{line_end}"),
            None => format!("{key}={n:3}{line_end}"),
        };
        let title = self.title.iter().map(|it| format!("# {it}{line_end}"));
        title.chain(self.rows.iter().map(row)).collect()
    }

    fn json(&self) -> String {
        let row = |it: &Row| format!(r#"{{"key": "{}", "n": {}}}"#, it.key, it.n);
        format!(r#"{{"rows": [{}]}}"#, self.rows.iter().map(row).collect::<Vec<_>>().join(","))
    }
}

impl World {
    /// Keys and numbers repeat from file to file, so that values alone do not tell files apart.
    fn new(numbers: &[Vec<usize>], line_end: &'static str) -> World {
        let store = Store::new(&[]);
        for (file, numbers) in numbers.iter().enumerate() {
            let row =
                |(at, &n)| Row { key: format!("k{at}"), n, comment: Some(format!("{file}.{at}")) };
            let rows = numbers.iter().enumerate().map(row).collect();
            let sheet = Sheet { title: Some(format!("file {file}")), rows };
            store.write(format!("f{file}"), sheet.print(line_end));
        }
        store.write("index", (0..numbers.len()).map(|it| format!("f{it}\n")).collect::<String>());
        World { cursor: store.cursor(SOURCE), store, line_end, names: 0, accepted: 0 }
    }

    fn disk(&self) -> Snapshot {
        snapshot(&self.store.root)
    }

    fn new_name(&mut self) -> String {
        self.names += 1;
        format!("new{}", self.names)
    }

    fn load(&self) -> Writer {
        let (loaded, disk) = (self.cursor.load(), self.disk());
        assert_eq!(loaded.metadata.error_count, 0);
        let item = |name: &str| Item {
            name: name.into(),
            origin: Some(name.into()),
            sheet: Sheet::parse(&text(&disk, name).unwrap()),
        };
        let items = text(&disk, "index").unwrap().lines().map(item).collect();
        Writer { loaded, disk, items, edits: Vec::new(), is_spent: false }
    }

    fn edit(&mut self, writer: &mut Writer, edit: Edit, moves_metadata: bool, [a, b]: [usize; 2]) {
        // To drop one item and add another gives the very value that a rename and a change would.
        let is_replacement = [[Edit::AddRow, Edit::DropRow], [Edit::AddFile, Edit::DropFile]]
            .iter()
            .any(|pair| pair.iter().all(|it| *it == edit || writer.edits.contains(it)));
        // So do a new order and new names, unless the metadata follows the order.
        let moves = |it: &Edit| matches!(it, Edit::Reorder | Edit::AddFile | Edit::DropFile);
        let renames = |it: &Edit| matches!(it, Edit::Rename | Edit::Chain | Edit::Ring);
        let all = || writer.edits.iter().chain([&edit]);
        let is_unknowable = !moves_metadata && all().any(moves) && all().any(renames);
        if is_replacement || is_unknowable || writer.items.is_empty() && edit != Edit::AddFile {
            return;
        }
        let (items, name) = (&mut writer.items, self.new_name());
        let (file, other) = (a % items.len().max(1), b % items.len().max(1));
        let length = items.get(file).map_or(0, |it| it.sheet.rows.len());
        let row = Row { key: name.clone(), n: b % 3, comment: None };
        match edit {
            Edit::Number | Edit::DropRow | Edit::MoveRow if length == 0 => return,
            // Emptied, a new file could not be told from an old one whose name it takes.
            Edit::DropRow if items[file].origin.is_none() => return,
            Edit::Number => items[file].sheet.rows[b % length].n = 10 + self.names,
            Edit::AddRow => items[file].sheet.rows.insert(b % (length + 1), row),
            Edit::DropRow => _ = items[file].sheet.rows.remove(b % length),
            Edit::MoveRow => items[file].sheet.rows.swap(b % length, (b + 1) % length),
            Edit::Rename => items[file].name = name,
            Edit::Chain | Edit::Ring => {
                let mut next = if edit == Edit::Ring { items[file].name.clone() } else { name };
                items[file..]
                    .iter_mut()
                    .rev()
                    .for_each(|it| std::mem::swap(&mut it.name, &mut next));
            }
            Edit::Reorder => items.swap(file, other),
            Edit::AddFile => {
                let sheet = Sheet { title: None, rows: vec![row] };
                items.insert(a % (items.len() + 1), Item { name, origin: None, sheet });
            }
            Edit::DropFile => _ = items.remove(file),
        }
        let Children::Fields(fields) = &mut writer.loaded.metadata.children else { panic!() };
        let Children::List(mds) = &mut fields.get_mut("data").unwrap().children else { panic!() };
        match edit {
            Edit::Reorder if moves_metadata => mds.swap(file, other),
            Edit::AddFile if moves_metadata => mds.insert(a % items.len(), Metadata::default()),
            Edit::DropFile if moves_metadata => _ = mds.remove(file),
            _ => {}
        }
        writer.edits.push(edit);
        let index: String = items.iter().map(|it| format!("{}\n", it.name)).collect();
        let data: Vec<_> = items.iter().map(|it| it.sheet.json()).collect();
        writer.loaded.value =
            json(&format!(r#"{{"index": {index:?}, "data": [{}]}}"#, data.join(",")));
    }

    fn by_hand(&mut self, act: Act, choice: usize) {
        let (items, word) = (self.load().items, self.new_name());
        let Some(Item { name, sheet, .. }) = items.get(choice % items.len().max(1)) else { return };
        let mut sheet = sheet.clone();
        match (act, sheet.rows.first_mut()) {
            (Act::Renumber, Some(row)) => row.n = 10 + self.names,
            _ => sheet.title = Some(word),
        }
        self.store.write(name, sheet.print(self.line_end));
    }

    fn store(&mut self, writer: &mut Writer, killed_at: Option<usize>) {
        let before = self.disk();
        let manifest = through_json(&self.cursor, &writer.loaded);
        let (is_valid, refusals) = (manifest.is_valid(), manifest.refusals().to_vec());
        if let Some(step) = killed_at {
            let mut steps = 0..;
            let mut gate = || {
                if steps.next() == Some(step) { resume_unwind(Box::new(())) } else { Ok(()) }
            };
            let _ = catch_unwind(AssertUnwindSafe(|| commit::apply(&manifest.intent, &mut gate)));
        }
        let stored = through_json(&self.cursor, &writer.loaded).apply();
        assert_eq!(stored.is_ok(), is_valid, "{stored:?}");
        let after = self.disk();
        if !is_valid {
            assert_eq!(after, before, "a refused store wrote");
            let is_plain = writer.edits.len() <= 1 && before == writer.disk;
            let is_unclear = refusals.iter().all(|it| it.message.contains("unclear"));
            let may_be_unclear = writer.edits.iter().any(|it| *it != Edit::Number);
            assert!(!is_plain || is_unclear && may_be_unclear, "{refusals:?}");
            return;
        }
        assert!(!after.keys().any(|it| is_staging(it.as_os_str().as_encoded_bytes())));
        self.check(writer, &before, &after);
        self.cursor.store(&writer.loaded).unwrap();
        assert_eq!(self.disk(), after, "storing twice differs from storing once");
        self.accepted += usize::from(after != before);
        writer.is_spent |= after != before;
    }

    fn check(&self, writer: &Writer, before: &Snapshot, after: &Snapshot) {
        let names: Vec<_> = writer.items.iter().map(|it| it.name.as_str()).collect();
        assert_eq!(text(after, "index").unwrap().lines().collect::<Vec<_>>(), names);
        for (path, state) in before.iter().filter(|it| after.get(it.0) != Some(it.1)) {
            assert!(path == "index" || names.iter().any(|it| path == *it), "{path:?} is not named");
            assert_eq!(writer.disk.get(path), Some(state), "another's change is lost");
        }
        for Item { name, origin, sheet } in &writer.items {
            let now = text(after, name).unwrap();
            assert_eq!(Sheet::parse(&now).json(), sheet.json(), "the edit is lost");
            // A file that another has changed may hold the value already, with their comments.
            if text(before, name) != text(&writer.disk, name) {
                continue;
            }
            assert_eq!(Sheet::parse(&now), *sheet, "{name} has text of another item");
            let Some(origin) = origin else { continue };
            assert_eq!(text(before, origin), text(&writer.disk, origin), "a change is left behind");
            if Sheet::parse(&text(before, origin).unwrap()) == *sheet {
                assert_eq!(Some(now), text(before, origin), "an unedited value changed bytes");
            }
        }
    }
}

fn act() -> impl Strategy<Value = Act> {
    use Edit::*;
    let edits =
        vec![Number, AddRow, DropRow, MoveRow, Rename, Chain, Ring, Reorder, AddFile, DropFile];
    prop_oneof![
        2 => Just(Act::Load),
        8 => prop::sample::select(edits).prop_map(Act::Edit),
        5 => Just(Act::Store),
        1 => Just(Act::Interrupt),
        1 => prop::sample::select(vec![Act::Renumber, Act::Retitle]),
    ]
}

#[test]
fn no_history_loses_an_edit_or_misplaces_a_comment() {
    let files = prop::collection::vec(prop::collection::vec(0..2_usize, 0..3), 1..4);
    let acts = prop::collection::vec((act(), 0..2_usize, [0..12_usize, 0..12]), 1..30);
    let cases = std::env::var("IFOREST_HISTORIES").map_or(100, |it| it.parse().unwrap());
    let accepted = std::cell::Cell::new(0);
    proptest!(seeded(cases), |(files in files, has_crlf: bool, acts in acts)| {
        let mut world = World::new(&files, if has_crlf { "\r\n" } else { "\n" });
        let mut writers = [world.load(), world.load()];
        for (act, who, choices) in acts {
            let writer = &mut writers[who];
            match act {
                Act::Load => *writer = world.load(),
                Act::Edit(edit) => {
                    if writer.is_spent {
                        *writer = world.load();
                    }
                    world.edit(writer, edit, who == 0, choices);
                }
                Act::Store => world.store(writer, None),
                Act::Interrupt => world.store(writer, Some(choices[0] + choices[1])),
                Act::Renumber | Act::Retitle => world.by_hand(act, choices[0]),
            }
        }
        accepted.update(|it| it + world.accepted);
    });
    assert!(accepted.get() > cases as usize / 2, "too few stores changed anything");
}
