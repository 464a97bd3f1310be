//! Static cost: what loading a spec reads, as a formula over the lengths of its generators.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use syntax::with_stack;

use crate::dependencies::Forcing;
use crate::hir::{Clause, Name, Spec};
use crate::skinned::definition;
use crate::text::{count, grouped};
use crate::tree::{Shape, Tree};
use crate::{Db, Item, layout};

/// How many terms a formula keeps, and how many factors a term.
const MAX_TERMS: usize = 64;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub files: Formula,
    /// Known when all that is read has a binary layout.
    pub bytes: Option<Formula>,
}

/// A sum of products. `|e|` is the length of the generator `e` wherever it is evaluated.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula {
    /// Each term's generators and coefficient, in the order of the text.
    terms: Vec<(Vec<Name>, u128)>,
    /// What every filestore that matches the spec costs at least.
    pub minimum: u128,
    /// An option or a guard may leave something out.
    pub is_upper_bound: bool,
    /// Recursion that no delay stops.
    pub is_unbounded: bool,
    /// Terms are left out, because there are too many or they are too large.
    pub is_cut: bool,
}

impl Formula {
    fn constant(value: u128) -> Formula {
        Formula { terms: vec![(Vec::new(), value)], minimum: value, ..Formula::default() }
    }

    fn is_zero(&self) -> bool {
        *self == Formula::default()
    }

    /// The most that any filestore can cost, where that does not depend on a generator.
    pub fn maximum(&self) -> Option<u128> {
        match &self.terms[..] {
            _ if self.is_unbounded || self.is_cut => None,
            [] => Some(0),
            [(factors, value)] if factors.is_empty() => Some(*value),
            _ => None,
        }
    }

    /// The formula's value if every generator had this length.
    pub fn estimate(&self, length: f64) -> f64 {
        let term = |(factors, value): &(Vec<Name>, u128)| {
            *value as f64 * length.powi(factors.len() as i32)
        };
        let known = self.terms.iter().map(term).fold(0.0, |sum, term| sum + term);
        if self.is_unbounded { known.max(1.0) * length * length } else { known }
    }

    fn add(&mut self, other: &Formula) {
        for (factors, value) in &other.terms {
            let has_room = self.terms.len() < MAX_TERMS;
            match self.terms.iter_mut().find(|(own, _)| own == factors) {
                Some((_, own)) => {
                    self.is_cut |= own.checked_add(*value).is_none();
                    *own = own.saturating_add(*value);
                }
                None if factors.is_empty() => self.terms.insert(0, (Vec::new(), *value)),
                None if has_room => self.terms.push((factors.clone(), *value)),
                None => self.is_cut = true,
            }
        }
        self.minimum = self.minimum.saturating_add(other.minimum);
        self.is_upper_bound |= other.is_upper_bound;
        self.is_unbounded |= other.is_unbounded;
        self.is_cut |= other.is_cut;
    }

    /// The cost of a node that loads this once for each choice from `generators`, or not at all
    /// if `is_optional`.
    fn repeat(&mut self, generators: &[Name], is_optional: bool) {
        self.is_upper_bound |= is_optional && !self.is_zero();
        self.minimum = 0;
        let terms = self.terms.len();
        self.terms.retain(|(factors, _)| factors.len() + generators.len() <= MAX_TERMS);
        self.is_cut |= self.terms.len() < terms;
        self.terms.iter_mut().for_each(|(factors, _)| *factors = [generators, factors].concat());
    }

    /// `1 + |lines index| files`. Terms that would end past `width` characters become `…`.
    pub fn render(&self, singular: &str, plural: &str, width: usize) -> String {
        if self.is_unbounded {
            return "unbounded".into();
        }
        if self.terms.iter().any(|(_, value)| *value == u128::MAX) {
            return format!("over 10^38 {plural}");
        }
        let bound = if self.is_upper_bound && !self.is_cut { "≤ " } else { "" };
        if let Some(value) = self.maximum() {
            return format!("{bound}{}", count(value, singular, plural));
        }
        let mut terms: Vec<String> = Vec::new();
        let (mut used, mut is_cut) = (0, self.is_cut);
        for (factors, value) in &self.terms {
            let coefficient = (*value != 1 || factors.is_empty()).then(|| grouped(*value));
            let lengths = factors.iter().map(|factor| format!("|{}|", shorten(factor, width)));
            let term = coefficient.into_iter().chain(lengths).collect::<Vec<_>>().join(" × ");
            used += term.chars().count() + 3;
            if used > width && !terms.is_empty() {
                is_cut = true;
                break;
            }
            terms.push(term);
        }
        terms.extend(is_cut.then(|| "…".into()));
        format!("{bound}{} {plural}", terms.join(" + "))
    }
}

fn shorten(label: &str, width: usize) -> String {
    let room = width.saturating_sub(10);
    match label.char_indices().nth(room) {
        Some((end, _)) => format!("{}…", label[..end].trim_end()),
        None => label.to_owned(),
    }
}

impl Cost {
    fn zero() -> Cost {
        Cost { files: Formula::default(), bytes: Some(Formula::default()) }
    }

    fn add(&mut self, other: &Cost) {
        self.files.add(&other.files);
        match (&mut self.bytes, &other.bytes) {
            (Some(own), Some(other)) => own.add(other),
            _ => self.bytes = None,
        }
    }

    pub fn files_text(&self, width: usize) -> String {
        self.files.render("file", "files", width)
    }

    /// `None` when bytes are unknown, or when nothing is read.
    pub fn bytes_text(&self, width: usize) -> Option<String> {
        let bytes =
            self.bytes.as_ref().filter(|_| !self.files.is_zero() && !self.files.is_unbounded)?;
        Some(bytes.render("byte", "bytes", width))
    }

    /// `2 files, 24 bytes`
    pub fn render(&self, width: usize) -> String {
        let files = self.files_text(width);
        self.bytes_text(width).map_or_else(|| files.clone(), |bytes| format!("{files}, {bytes}"))
    }
}

/// The cost of loading a definition by name, which forces its root.
pub fn definition_cost(db: &Db, item: Item) -> Option<Cost> {
    Some(Costs::new(db).when_forced(&definition(db, item)?.tree))
}

/// The costs of trees, remembered between calls.
pub struct Costs<'db> {
    db: &'db Db,
    forcing: Forcing<'db>,
    known: FxHashMap<(u128, bool), Rc<Cost>>,
}

impl<'db> Costs<'db> {
    pub fn new(db: &'db Db) -> Costs<'db> {
        Costs { db, forcing: Forcing::new(db), known: FxHashMap::default() }
    }

    /// Nothing, if the node is delayed.
    pub fn of(&mut self, tree: &Tree) -> Cost {
        Cost::clone(&self.child(tree, false))
    }

    /// The cost of the node itself, under its own flag.
    pub fn when_forced(&mut self, tree: &Tree) -> Cost {
        Cost::clone(&self.node(tree, false))
    }

    /// With `in_full`, a dependency forces the node and every delay in it.
    pub fn child(&mut self, tree: &Tree, in_full: bool) -> Rc<Cost> {
        if tree.is_delayed() && !in_full { Rc::new(Cost::zero()) } else { self.node(tree, in_full) }
    }

    fn node(&mut self, tree: &Tree, in_full: bool) -> Rc<Cost> {
        if let Some(known) = self.known.get(&(tree.identity, in_full)) {
            return known.clone();
        }
        let cost = Rc::new(with_stack(|| self.compute(tree, in_full)));
        self.known.insert((tree.identity, in_full), cost.clone());
        cost
    }

    fn compute(&mut self, tree: &Tree, in_full: bool) -> Cost {
        let one_file = |bytes| Cost { files: Formula::constant(1), bytes };
        match &tree.shape {
            Shape::File | Shape::Text | Shape::Pads(_) | Shape::Formatted { .. } => {
                return one_file(None);
            }
            Shape::Binary(described) => {
                let size =
                    layout::resolve(self.db, described).and_then(|it| it.bytes_read(self.db));
                return one_file(size.map(|size| Formula::constant(size.into())));
            }
            Shape::Link => return Cost::default(),
            Shape::Any | Shape::Absent => return Cost::zero(),
            Shape::Error => {
                return Cost { files: Formula { is_cut: true, ..Formula::default() }, bytes: None };
            }
            Shape::Rec { .. } => {
                return Cost {
                    files: Formula { is_unbounded: true, ..Formula::default() },
                    bytes: None,
                };
            }
            // It is never fetched.
            Shape::Url(_) => return Cost::zero(),
            _ => {}
        }
        let mut cost = Cost::zero();
        let needs = self.forcing.needs(tree, in_full);
        for (child, forced) in tree.shape.children().zip(&needs.forced) {
            cost.add(&self.child(child, in_full || forced.is_some()));
        }
        if matches!(tree.shape, Shape::Wrapped(..)) {
            // The size on the disk is not that of the contents.
            cost.bytes = None;
        }
        let (generators, is_optional) = match (&tree.shape, tree.origin.get(self.db)) {
            (Shape::Option(_), _) => (Vec::new(), true),
            (Shape::List { .. }, Spec::Comprehension { clauses, .. }) => {
                let labels = clauses.iter().filter_map(|clause| match clause {
                    Clause::Generator { label, .. } => Some(label.clone()),
                    Clause::Guard(_) => None,
                });
                (labels.collect(), clauses.iter().any(|clause| matches!(clause, Clause::Guard(_))))
            }
            _ => return cost,
        };
        for formula in std::iter::once(&mut cost.files).chain(&mut cost.bytes) {
            formula.repeat(&generators, is_optional);
        }
        cost
    }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::*;
    use crate::fixture::Fixture;

    fn check(text: &str, expect: Expect) {
        let fixture = Fixture::new(text);
        let costs = fixture.specs().into_iter().map(|item| {
            let cost = definition_cost(&fixture.db, item).unwrap();
            format!("{}: {}\n", item.name(&fixture.db), cost.render(usize::MAX))
        });
        expect.assert_eq(&costs.collect::<String>());
    }

    #[test]
    fn the_running_example() {
        check(
            r#"
d = dir { index is "index.txt" :: file; data is ["data" :: f :: file | f <- $lines (* why *) index$] }
items_delayed = d @ {_, [<>]}
all_delayed = d @ {<>, <>}
index_forced = d @ {~, _}
root_delayed = d @ <>
"#,
            expect![[r#"
                d: 1 + |lines index| files
                items_delayed: 1 file
                all_delayed: 0 files
                index_forced: 1 + |lines index| files
                root_delayed: 1 + |lines index| files
            "#]],
        );
    }

    #[test]
    fn options_guards_nesting_and_recursion() {
        check(
            r#"
maybe = dir { a is "a" :: file; b is "b" :: file option; l is "l" :: link }
guarded = [f :: file | f <- matches GL "*", $f <> "x"$]
nested = [d :: dir { a is "a" :: file; b is "b" :: file; c is guarded } | d <- matches RE ".*"]
walk = [d :: walk | d <- matches GL "*"]
lazy_walk = walk @ [<>]
lazy_by_root = walk @ <>
remote = "http://example.org" :: URL file
"#,
            expect![[r#"
                maybe: ≤ 2 files
                guarded: ≤ |GL "*"| files
                nested: ≤ 2 × |RE ".*"| + |RE ".*"| × |GL "*"| files
                walk: unbounded
                lazy_walk: 0 files
                lazy_by_root: 0 files
                remote: 0 files
            "#]],
        );
    }

    #[test]
    fn dependencies_are_forced_in_full_and_counted_once() {
        check(
            r#"
chain = dir { a is "a" :: <file>; b is <a :: file>; c is b :: file; d is b :: file }
inner = dir { a is "a" :: dir { x is "x" :: <file>; y is "y" :: <file> }; b is $a.x$ :: link }
checked = dir { a is "a" :: <file> } where $this.a <> ""$
attributes = dir { a is "a" :: <file> } where $this_att.size > 0$
shadowed = dir { a is "a" :: <file>; b is [a :: link | a <- $["x"]$] }
"#,
            expect![[r#"
                chain: 4 files
                inner: 2 files
                checked: 1 file
                attributes: 0 files
                shadowed: 0 files
            "#]],
        );
    }

    #[test]
    fn layouts_give_exact_bytes() {
        check(
            r#"
//- main.forest
import "head.layout"
one = binary Head
many = dir { head is "h" :: one; rest is [f :: binary U16Le | f <- matches GL "*.bin"] }
mixed = dir { head is "h" :: one; text is "t" :: file }
//- head.layout
struct Head { magic : U32Be, count : U64Le }
"#,
            expect![[r#"
                one: 1 file, 12 bytes
                many: 1 + |GL "*.bin"| files, 12 + 2 × |GL "*.bin"| bytes
                mixed: 2 files
            "#]],
        );
    }

    #[test]
    fn sharing_is_not_expanded() {
        let levels = (1..=40).map(|n| format!("s{n} = dir {{ l is s{0}; r is s{0} }}\n", n - 1));
        let fixture = Fixture::new(&format!("s0 = file\n{}", levels.collect::<String>()));
        let cost = definition_cost(&fixture.db, fixture.spec("s40")).unwrap();
        assert_eq!(cost.files.maximum(), Some(1 << 40));
    }
}
