//! The solver against every small filestore.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::fixture::Fixture;
use crate::problem::Code;

#[derive(Clone, Debug)]
enum Spec {
    File,
    Path(&'static str, Box<Spec>),
    Option(Box<Spec>),
    Dir(Vec<Spec>),
    /// The same, in a definition of its own.
    Named(Box<Spec>),
}

#[derive(Clone)]
enum Node {
    File,
    Dir(BTreeMap<&'static str, Node>),
}

type Path = Vec<&'static str>;

/// Every tree over the names `a` and `b`, down to `depth`.
fn filestores(depth: usize) -> Vec<Node> {
    let below = if depth == 0 { Vec::new() } else { filestores(depth - 1) };
    let entries = |name| below.iter().map(move |it| Some((name, it.clone()))).chain([None]);
    let pairs = entries("a").flat_map(|a| entries("b").map(move |b| [a.clone(), b]));
    pairs.map(|pair| Node::Dir(pair.into_iter().flatten().collect())).chain([Node::File]).collect()
}

/// The system finds a `..` only in a directory; the loader drops it with the name before it.
#[derive(Clone, Copy)]
enum Reading {
    System,
    Loader,
}

fn lookup<'a>((root, reading): (&'a Node, Reading), path: &Path) -> Option<&'a Node> {
    let mut short = Vec::new();
    for &component in path.iter().filter(|&&component| component != ".") {
        match (component, reading) {
            ("..", Reading::Loader) => drop(short.pop()),
            _ => short.push(component),
        }
    }
    let mut nodes = vec![root];
    for component in short {
        let Node::Dir(entries) = nodes.last()? else { return None };
        match component {
            ".." => drop(nodes.pop()),
            name => nodes.push(entries.get(name)?),
        }
    }
    nodes.pop()
}

impl Spec {
    fn fits(&self, root: (&Node, Reading), path: &Path) -> bool {
        match self {
            Spec::File => matches!(lookup(root, path), Some(Node::File)),
            Spec::Path(more, inner) => {
                inner.fits(root, &path.iter().copied().chain(more.split('/')).collect())
            }
            Spec::Option(inner) => lookup(root, path).is_none() || inner.fits(root, path),
            Spec::Dir(fields) => {
                matches!(lookup(root, path), Some(Node::Dir(_)))
                    && fields.iter().all(|it| it.fits(root, path))
            }
            Spec::Named(inner) => inner.fits(root, path),
        }
    }

    fn models(&self, reading: Reading) -> Vec<Node> {
        filestores(2).into_iter().filter(|root| self.fits((root, reading), &Vec::new())).collect()
    }

    /// Whether its paths stay among the enumerated nodes.
    fn is_small(&self, depth: usize) -> bool {
        match self {
            Spec::File => true,
            Spec::Path(path, inner) => {
                let step = |depth: usize, component| match component {
                    "." => Some(depth),
                    ".." => depth.checked_sub(1),
                    _ => (depth < 2).then_some(depth + 1),
                };
                path.split('/').try_fold(depth, step).is_some_and(|depth| inner.is_small(depth))
            }
            Spec::Option(inner) | Spec::Named(inner) => inner.is_small(depth),
            Spec::Dir(fields) => fields.iter().all(|field| field.is_small(depth)),
        }
    }

    /// Without `names`, everything is written in place.
    fn source(&self, names: &mut Option<Vec<String>>) -> String {
        match self {
            Spec::File => "file".into(),
            Spec::Path(path, inner) => format!("({path:?} :: {})", inner.source(names)),
            Spec::Option(inner) => format!("({} option)", inner.source(names)),
            Spec::Dir(fields) => {
                let field =
                    |(index, field): (usize, &Spec)| format!("f{index} is {}", field.source(names));
                format!(
                    "dir {{ {} }}",
                    fields.iter().enumerate().map(field).collect::<Vec<_>>().join("; ")
                )
            }
            Spec::Named(inner) => match (inner.source(names), names) {
                (source, None) => source,
                (source, Some(names)) => {
                    names.push(format!("n{} = {source}\n", names.len()));
                    format!("n{}", names.len() - 1)
                }
            },
        }
    }
}

fn path() -> impl Strategy<Value = &'static str> {
    prop::sample::select(&["a", "a", "b", "b", "a/b", "./a", "b/../a", "../b", "a/b/..", "."][..])
}

fn field() -> impl Strategy<Value = Spec> {
    let leaf = prop_oneof![3 => Just(Spec::File), 1 => Just(Spec::Dir(Vec::new()))];
    let at_path =
        |inner| (path(), inner).prop_map(|(path, inner)| Spec::Path(path, Box::new(inner)));
    let spec = leaf.prop_recursive(3, 8, 2, move |inner| {
        prop_oneof![
            inner.clone().prop_map(|it| Spec::Option(Box::new(it))),
            inner.clone().prop_map(|it| Spec::Named(Box::new(it))),
            prop::collection::vec(at_path(inner), 1..3).prop_map(Spec::Dir),
        ]
    });
    at_path(spec.boxed()).prop_filter("too deep", |spec| spec.is_small(0))
}

/// The code and line of each diagnostic.
fn found(text: &str) -> Vec<(Code, usize)> {
    let line = |start: usize| text[..start].matches('\n').count();
    Fixture::new(text)
        .diagnostics()
        .iter()
        .map(|it| (it.code, line(it.range.start().into())))
        .collect()
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_warning_exactly_when_no_filestore_fits(fields in prop::collection::vec(field(), 1..4)) {
        let spec = Spec::Dir(fields);
        let [by_system, by_loader] = [Reading::System, Reading::Loader].map(|it| spec.models(it).is_empty());
        let in_place = format!("s = {}", spec.source(&mut None));
        let is_impossible = found(&in_place).contains(&(Code::Unsatisfiable, 0));
        prop_assert!(!is_impossible || by_system && by_loader, "{}", in_place);
        if !(in_place.contains("..") && in_place.contains("option")) {
            prop_assert_eq!(is_impossible, by_loader, "{}", in_place);
        }
        let fixture = Fixture::new(&in_place);
        prop_assert_eq!(super::smallest_model(&fixture.db, fixture.spec("s")).is_err(), by_loader, "{}", in_place);

        // With names, the clash may be reported in the definition that holds both sides.
        let mut names = Some(Vec::new());
        let split = format!("s = {}\n{}", spec.source(&mut names), names.unwrap().concat());
        let found = found(&split);
        prop_assert!(is_impossible || !found.contains(&(Code::Unsatisfiable, 0)), "{}", split);
        prop_assert!(!is_impossible || !found.is_empty(), "{}", split);
    }

    #[test]
    fn a_hint_exactly_when_no_filestore_has_the_option(other in field(), option in field()) {
        let Spec::Path(path, inner) = option else { unreachable!() };
        let option = Spec::Path(path, Box::new(Spec::Option(inner)));
        let text = format!("s = dir {{ x is {};\n y is {} }}", other.source(&mut None), option.source(&mut None));
        let spec = Spec::Dir(vec![other, option]);
        let is_never = |reading| !spec.models(reading).iter().any(|root| lookup((root, reading), &path.split('/').collect()).is_some());
        let start = text.find("y is (").unwrap() + "y is (".len();
        let is_hinted = Fixture::new(&text).diagnostics().iter().any(|it| {
            it.code == Code::NeverPresent && usize::from(it.range.start()) == start
        });
        prop_assert!(!is_hinted || is_never(Reading::System) && is_never(Reading::Loader), "{}", text);
        if !text.contains("..") {
            let is_possible = !spec.models(Reading::Loader).is_empty();
            prop_assert_eq!(is_hinted, is_possible && is_never(Reading::Loader), "{}", text);
        }
    }
}
