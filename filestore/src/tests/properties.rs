//! The paper's claims, on generated specs and filestores.

use analysis::cost::definition_cost;
use proptest::prelude::*;

use super::*;
use crate::cost::{Cost, Names};
use crate::internal;

/// A spec with a number on each node; the node is delayed when that is below a threshold.
#[derive(Clone, Debug)]
struct Node(u8, Shape);

#[derive(Clone, Debug)]
enum Shape {
    File,
    Rows,
    Option(Box<Node>),
    Checked(Box<Node>),
    Dir(Vec<Node>),
    /// An index file, and a comprehension over its lines.
    Indexed(u8, u8, Box<Node>),
    /// A file that names a file that names the node.
    Chained(u8, u8, Box<Node>),
    Listed(bool, Box<Node>),
}

fn node() -> impl Strategy<Value = Node> {
    let leaf = (any::<u8>(), prop_oneof![Just(Shape::File), Just(Shape::Rows)])
        .prop_map(|(n, shape)| Node(n, shape));
    leaf.prop_recursive(4, 16, 3, |inner| {
        let boxed = || inner.clone().prop_map(Box::new);
        let shape = prop_oneof![
            boxed().prop_map(Shape::Option),
            boxed().prop_map(Shape::Checked),
            prop::collection::vec(inner.clone(), 1..4).prop_map(Shape::Dir),
            (any::<u8>(), any::<u8>(), boxed()).prop_map(|(a, b, it)| Shape::Indexed(a, b, it)),
            (any::<u8>(), any::<u8>(), boxed()).prop_map(|(a, b, it)| Shape::Chained(a, b, it)),
            (any::<bool>(), boxed()).prop_map(|(is_keyed, it)| Shape::Listed(is_keyed, it)),
        ];
        (any::<u8>(), shape).prop_map(|(n, shape)| Node(n, shape))
    })
}

impl Node {
    fn source(&self, threshold: u8) -> String {
        let delay = |n: u8, spec: String| {
            if n < threshold { format!("<{spec}>") } else { format!("({spec})") }
        };
        let index = |n: &u8, path: &str| delay(*n, format!("{path} :: file"));
        let spec = match &self.1 {
            Shape::File => "file".into(),
            Shape::Rows => "pads rows".into(),
            Shape::Option(inner) => format!("{} option", inner.source(threshold)),
            Shape::Checked(inner) => {
                format!("{} where $this = this && this_md.num_errors = 0$", inner.source(threshold))
            }
            Shape::Dir(fields) => {
                let field = |(n, it): (usize, &Node)| {
                    format!("f{n} is \"f{n}\" :: {}", it.source(threshold))
                };
                format!(
                    "dir {{ {} }}",
                    fields.iter().enumerate().map(field).collect::<Vec<_>>().join("; ")
                )
            }
            Shape::Indexed(a, b, inner) => {
                let items =
                    delay(*b, format!("[f :: {} | f <- $lines i$]", inner.source(threshold)));
                format!("dir {{ i is {}; items is {items} }}", index(a, "\"i\""))
            }
            Shape::Chained(a, b, inner) => {
                format!(
                    "dir {{ p is {}; q is {}; r is q :: {} }}",
                    index(a, "\"p\""),
                    index(b, "p"),
                    inner.source(threshold)
                )
            }
            Shape::Listed(is_keyed, inner) => {
                format!(
                    "{} [f :: {} | f <- matches GL \"e*\"]",
                    if *is_keyed { "map" } else { "" },
                    inner.source(threshold)
                )
            }
        };
        delay(self.0, spec)
    }

    /// Writes a filestore that matches. `choices` gives the lengths of lists.
    fn write(&self, store: &Store, path: &Path, choices: &mut dyn Iterator<Item = usize>) {
        let mut choose = || choices.next().unwrap();
        let children: Vec<(String, &Node)> = match &self.1 {
            Shape::File => return store.write(path, "x".repeat(choose())),
            Shape::Rows => return store.write(path, "12\n".repeat(choose())),
            Shape::Option(_) if choose() == 0 => return,
            Shape::Option(inner) | Shape::Checked(inner) => {
                return inner.write(store, path, choices);
            }
            Shape::Dir(fields) => {
                fields.iter().enumerate().map(|(n, it)| (format!("f{n}"), it)).collect()
            }
            Shape::Indexed(.., inner) | Shape::Listed(_, inner) => {
                (0..choose()).map(|n| (format!("e{n}"), &**inner)).collect()
            }
            Shape::Chained(.., inner) => {
                store.write(path.join("p"), "q");
                store.write(path.join("q"), "r");
                vec![("r".into(), &**inner)]
            }
        };
        store.write(
            path.join("i"),
            children.iter().map(|it| format!("{}\n", it.0)).collect::<String>(),
        );
        children.into_iter().for_each(|(name, node)| node.write(store, &path.join(name), choices));
    }
}

fn source(node: &Node, threshold: u8) -> String {
    format!(
        "ptype rows = Pint Plist(\"\\n\", EOF)\nmain = dir {{ top is \"top\" :: {} }}",
        node.source(threshold)
    )
}

/// A filestore for `node`, or if it is `damaged`, for another spec.
fn store_for(node: &Node, damaged: &Option<Node>, choices: &[usize]) -> Store {
    let store = Store::new(&[]);
    damaged.as_ref().unwrap_or(node).write(
        &store,
        Path::new("top"),
        &mut choices.iter().copied().cycle(),
    );
    store
}

fn force_all(value: &mut Value) {
    while let Value::Cursor(cursor) = value {
        *value = cursor.load().value;
    }
    match value {
        Value::List(items) => items.iter_mut().for_each(force_all),
        Value::Map(entries) => entries.iter_mut().for_each(|entry| force_all(&mut entry.1)),
        Value::Option(Some(inner)) => force_all(inner),
        Value::Record(fields) => fields.iter_mut().for_each(|field| force_all(field.1)),
        _ => {}
    }
}

fn choices() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(0..5_usize, 1..8)
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn adding_a_delay_never_raises_a_cost(
        node in node(), damaged in prop::option::weighted(0.3, node()), choices in choices(), a: u8, b: u8,
    ) {
        let store = store_for(&node, &damaged, &choices);
        let cost = |threshold| store.cursor(&source(&node, threshold)).cost::<((Files, Bytes), Names)>();
        let [none, fewer, more] = [0, a.min(b) / 2, a.max(b) / 2].map(cost);
        prop_assert!(none.is_exact && fewer.is_exact && more.is_exact);
        prop_assert!(more.value.is_at_most(&fewer.value) && fewer.value.is_at_most(&none.value));
    }

    #[test]
    fn measured_cost_lies_within_the_static_bounds(node in node(), choices in choices(), threshold in 0..128_u8) {
        let (store, mut db) = (store_for(&node, &None, &choices), Database::default());
        let item = item(&mut db, Path::new("/a.forest"), &source(&node, threshold), "main");
        let formula = definition_cost(&db, item).unwrap().files;
        let cursor = internal::compile(&db, item).unwrap().cursor(&store.root);
        let files = u128::from(cursor.cost::<Files>().value.0);
        prop_assert!(cursor.validate().is_valid());
        prop_assert!((formula.minimum..=formula.maximum().unwrap_or(u128::MAX)).contains(&files));
    }

    #[test]
    fn the_formula_is_exact_when_every_list_has_one_length(node in node(), length in 1..4_usize, threshold in 0..128_u8) {
        let (store, mut db) = (store_for(&node, &None, &[length]), Database::default());
        let item = item(&mut db, Path::new("/a.forest"), &source(&node, threshold), "main");
        let formula = definition_cost(&db, item).unwrap().files_text(usize::MAX);
        let sum = formula.trim_start_matches("≤ ").rsplit_once(' ').unwrap().0;
        let term = |term: &str| term.split(" × ").map(|it| it.parse().unwrap_or(length as u64)).product::<u64>();
        let cursor = internal::compile(&db, item).unwrap().cursor(&store.root);
        prop_assert_eq!(cursor.cost::<Files>().value.0, sum.split(" + ").map(term).sum::<u64>());
    }

    #[test]
    fn forcing_every_cursor_equals_loading_with_no_delays(
        node in node(), damaged in prop::option::weighted(0.3, node()), choices in choices(), threshold: u8,
    ) {
        let store = store_for(&node, &damaged, &choices);
        let (eager, lazy) = (store.cursor(&source(&node, 0)), store.cursor(&source(&node, threshold)));
        let (expected, at_once, mut one_by_one) = (eager.load(), lazy.load_all(), lazy.load().value);
        force_all(&mut one_by_one);
        prop_assert_eq!(&one_by_one, &expected.value);
        prop_assert_eq!(&at_once.value, &expected.value);
        prop_assert_eq!(&lazy.force(&["top"]).unwrap().value, &expected.value);
        let errors = |it: &Loaded| it.metadata.all_errors().iter().map(ToString::to_string).collect::<Vec<_>>();
        prop_assert_eq!(errors(&at_once), errors(&expected));
        prop_assert_eq!(lazy.validate().is_valid(), expected.metadata.error_count == 0);
        printing::assert_prints_as_loaded(&lazy, &[]);
        printing::assert_prints_as_loaded(&lazy, &["top"]);
    }
}
