//! Theorems 2 to 5 of the paper, on generated specs and filestores.

use proptest::prelude::*;

use super::*;
use crate::tests::seeded;
use crate::value::compare::parts;

const TYPES: &str = r#"pdatatype row = N of { $RE " *"$; n : Pint; ";"; xs : Pfloat Plist(",", "\n") } | S of "'" * Pstring("\n")
ptype rows = row Plist("", EOF)
import "pair.layout"
"#;

/// A spec, and whether it is delayed.
#[derive(Clone, Debug)]
struct Node(bool, Shape);

#[derive(Clone, Debug)]
enum Shape {
    File,
    Link,
    Rows,
    Binary,
    Option(Box<Node>),
    Checked(Box<Node>),
    Dir(Vec<Node>),
    Indexed(Box<Node>),
    Listed(Box<Node>),
}

fn node() -> impl Strategy<Value = Node> {
    let delayed = || prop::bool::weighted(0.25);
    let leaves = vec![Shape::File, Shape::Link, Shape::Rows, Shape::Rows, Shape::Binary];
    let leaf = (delayed(), prop::sample::select(leaves)).prop_map(|(a, b)| Node(a, b));
    leaf.prop_recursive(3, 12, 3, move |inner| {
        let boxed = || inner.clone().prop_map(Box::new);
        let shape = prop_oneof![
            boxed().prop_map(Shape::Option),
            boxed().prop_map(Shape::Checked),
            boxed().prop_map(Shape::Indexed),
            boxed().prop_map(Shape::Listed),
            prop::collection::vec(inner.clone(), 1..4).prop_map(Shape::Dir),
        ];
        (delayed(), shape).prop_map(|(a, b)| Node(a, b))
    })
}

type Choices<'c> = &'c mut dyn Iterator<Item = usize>;

fn rows(choices: Choices) -> String {
    let mut choose = || choices.next().unwrap();
    let row = |_| match choose() {
        0 => format!("'{}\n", "é ".repeat(choose())),
        n => {
            let floats: Vec<_> =
                (0..choose()).map(|_| ["1.50", "-2e3", "7", ".125"][choose()]).collect();
            format!(
                "{}{};{}\n",
                " ".repeat(n),
                ["007", "-1", "12345", "0"][choose()],
                floats.join(",")
            )
        }
    };
    let all: Vec<_> = (0..4).map(row).collect();
    all[..=choose()].concat()
}

impl Node {
    fn source(&self) -> String {
        let spec = match &self.1 {
            Shape::File => "file".into(),
            Shape::Link => "link".into(),
            Shape::Rows => "pads rows".into(),
            Shape::Binary => "binary Pair".into(),
            Shape::Option(it) => format!("{} option", it.source()),
            Shape::Checked(it) => format!("{} where $this_md.num_errors = 0$", it.source()),
            Shape::Dir(fields) => {
                let field =
                    |(n, it): (usize, &Node)| format!("f{n} is \"f{n}\" :: {}", it.source());
                format!(
                    "dir {{ {} }}",
                    fields.iter().enumerate().map(field).collect::<Vec<_>>().join("; ")
                )
            }
            Shape::Indexed(it) => {
                format!(
                    "dir {{ i is \"i\" :: file; all is [f :: {} | f <- $lines i$] }}",
                    it.source()
                )
            }
            Shape::Listed(it) => {
                format!(
                    "map [f :: dir {{ x is \"x\" :: {} }} | f <- matches GL \"e*\"]",
                    it.source()
                )
            }
        };
        if self.0 { format!("<{spec}>") } else { format!("({spec})") }
    }

    fn write(&self, path: &Path, choices: Choices) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        let n = choices.next().unwrap();
        let children: Vec<(String, &Node)> = match &self.1 {
            Shape::File => return fs::write(path, b"x\xFF\n".repeat(n)).unwrap(),
            Shape::Link => return std::os::unix::fs::symlink(format!("t{n}"), path).unwrap(),
            Shape::Rows => return fs::write(path, rows(choices)).unwrap(),
            Shape::Binary => return fs::write(path, [n as u8, 85 * n as u8, 1]).unwrap(),
            Shape::Option(_) if n == 0 => return,
            Shape::Option(it) | Shape::Checked(it) => return it.write(path, choices),
            Shape::Dir(fields) => {
                fields.iter().enumerate().map(|(n, it)| (format!("f{n}"), it)).collect()
            }
            Shape::Indexed(it) => {
                (0..n).map(|index| (format!("e{}", index + n % 2), &**it)).collect()
            }
            Shape::Listed(it) => vec![("e0/x".into(), it), ("e1/x".into(), it)],
        };
        fs::create_dir_all(path).unwrap();
        if let Shape::Indexed(_) = self.1 {
            fs::write(
                path.join("i"),
                children.iter().map(|it| it.0.clone() + "\n").collect::<String>(),
            )
            .unwrap();
        }
        children.into_iter().for_each(|(name, node)| node.write(&path.join(name), choices));
    }

    /// Replaces all that the store holds.
    fn fill(&self, store: &Store, choices: &[usize]) {
        fs::remove_dir_all(&store.root).unwrap();
        self.write(&store.root.join("top"), &mut choices.iter().copied().cycle());
    }

    fn cursor(&self, store: &Store) -> Cursor {
        store.write("pair.layout", "struct Pair { a : U8, b : S16Be }");
        store.cursor(&format!("{TYPES}main = dir {{ top is \"top\" :: {} }}", self.source()))
    }
}

/// `root`, and every cursor that loading leads to from it.
fn cursors(root: &Cursor) -> Vec<Cursor> {
    let (mut all, mut next) = (vec![root.clone()], 0);
    while let Some(value) = all.get(next).map(|cursor| cursor.load().value) {
        let mut pending = vec![&value];
        while let Some(value) = pending.pop() {
            all.extend(value.as_cursor().cloned());
            pending.extend(parts(value).into_iter().map(|it| it.1));
        }
        next += 1;
    }
    all
}

fn choices() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(0..4_usize, 7..24)
}

proptest! {
    #![proptest_config(seeded(64))]

    /// Theorems 2 and 4, also where the filestore was made for another spec.
    #[test]
    fn load_then_store_changes_nothing(spec in node(), other in prop::option::of(node()), choices in choices()) {
        let store = Store::new(&[]);
        other.as_ref().unwrap_or(&spec).fill(&store, &choices);
        for cursor in cursors(&spec.cursor(&store)) {
            for loaded in [cursor.load(), cursor.load_all()] {
                for manifest in [cursor.manifest(&loaded), through_json(&cursor, &loaded)] {
                    prop_assert_eq!(manifest.refusals(), []);
                    prop_assert_eq!(manifest.changes(), []);
                }
            }
        }
    }

    /// Theorem 3. The value comes from another valid filestore, so it must be accepted too.
    #[test]
    fn store_then_load_gives_the_value(spec in node(), first in choices(), second in choices()) {
        let store = Store::new(&[]);
        let cursor = spec.cursor(&store);
        spec.fill(&store, &first);
        let value = cursor.load_all().value;
        spec.fill(&store, &second);
        let loaded = Loaded { value, ..cursor.load_all() };
        let manifest = through_json(&cursor, &loaded);
        prop_assert_eq!(manifest.refusals(), []);
        manifest.apply().unwrap();
        let again = cursor.load_all();
        prop_assert_eq!((again.value, again.metadata.error_count), (loaded.value, 0));
    }

    /// Theorems 3 and 5, with delays.
    #[test]
    fn store_then_load_through_a_cursor_gives_the_value(spec in node(), first in choices(), second in choices()) {
        let store = Store::new(&[]);
        spec.fill(&store, &first);
        let all = cursors(&spec.cursor(&store));
        let values: Vec<_> = all.iter().map(|cursor| cursor.load().value).collect();
        spec.fill(&store, &second);
        for (cursor, value) in all.iter().zip(values) {
            let (before, loaded) = (snapshot(&store.root), Loaded { value, ..cursor.load() });
            match cursor.store(&loaded) {
                Ok(()) => prop_assert_eq!(cursor.load().value, loaded.value),
                Err(_) => prop_assert_eq!(snapshot(&store.root), before),
            }
        }
    }
}
