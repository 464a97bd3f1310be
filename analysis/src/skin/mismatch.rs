//! Finds the innermost step of a skin that does not fit, and the node that it met.

use super::fit::is_bare_name;
use super::{Form, Matcher, Type};
use crate::hir::Name;
use crate::text::count;
use crate::tree::render::leaf_name;
use crate::tree::{Shape, Tree};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    /// The step of the skin, or the part of a `|` type, that fails.
    pub step: Type,
    pub node: Tree,
    /// From the operand's root to the node.
    pub path: Vec<Step>,
    pub reason: Reason,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The node is of another kind than all of these.
    Expected(Vec<String>),
    FieldCount {
        slots: usize,
        fields: usize,
    },
    NoField(Name),
    /// OCaml Forest lets only a lone step meet a name.
    BareName,
}

/// One level down a tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Field(Name),
    Item,
    Some,
}

impl Step {
    /// The step to `parent`'s child with this index. `None` into a wrapper.
    pub fn into(parent: &Shape, index: usize) -> Option<Step> {
        match parent {
            Shape::Dir(fields) => Some(Step::Field(fields.get(index)?.name.clone())),
            Shape::List { .. } => Some(Step::Item),
            Shape::Option(_) => Some(Step::Some),
            _ => None,
        }
    }
}

/// `swatIn.subs[]`, with `?` for the inside of an option.
pub fn describe_path(root: &str, path: &[Step]) -> String {
    let mut text = root.to_owned();
    for step in path {
        match step {
            Step::Field(name) => text += &format!(".{name}"),
            Step::Item => text += "[]",
            Step::Some => text += "?",
        }
    }
    text
}

/// What a skin sees at this node: "a directory of 2 fields".
pub fn describe_node(tree: &Tree) -> String {
    match &tree.seen().shape {
        Shape::Error => "unknown".into(),
        Shape::File => "a file".into(),
        Shape::Link => "a link".into(),
        Shape::Pads(described) => format!("a `pads {}` file", described.name),
        Shape::Binary(described) => format!("a `binary {}` file", described.name),
        leaf @ (Shape::Formatted { .. } | Shape::Text | Shape::Any | Shape::Absent) => {
            format!("the leaf `{}`", leaf_name(leaf))
        }
        Shape::Option(_) => "an option".into(),
        Shape::List { .. } => "a comprehension".into(),
        Shape::Dir(fields) => directory_of(fields.len()),
        Shape::Rec { .. } => "the leaf `rec`".into(),
        Shape::Named { name, .. } => format!("an opaque use of `{name}`"),
        Shape::Path(_) | Shape::Where(_) | Shape::Wrapped(..) => "a path".into(),
        Shape::Url(_) => "a URL".into(),
    }
}

fn directory_of(fields: usize) -> String {
    format!("a directory of {}", count(fields as u128, "field", "fields"))
}

impl Matcher<'_> {
    /// Why `tree`, which is at `path`, does not have the type.
    pub fn explain(&mut self, tree: &Tree, ty: Type, path: Vec<Step>) -> Mismatch {
        let here = |path, reason| Mismatch { step: ty, node: tree.clone(), path, reason };
        let form = ty.form(self.db);
        let shape = &tree.seen().shape;
        // The parts that must all hold, each with the index of the child that it is about.
        let parts: Vec<(Option<usize>, Type)> = match (&form, shape) {
            _ if !self.step() => Vec::new(),
            (Form::Named(_, inner), _) => vec![(None, *inner)],
            (Form::All(_) | Form::Either(_), _) if is_bare_name(tree) => {
                return here(path, Reason::BareName);
            }
            (Form::All(parts), _) => parts.iter().map(|&part| (None, part)).collect(),
            (Form::Either(branches), _) => return self.explain_choice(tree, ty, branches, path),
            (Form::List(inner), Shape::List { .. }) | (Form::Option(inner), Shape::Option(_)) => {
                vec![(Some(0), *inner)]
            }
            (Form::Dir(slots), Shape::Dir(fields)) if slots.len() != fields.len() => {
                return here(path, Reason::FieldCount { slots: slots.len(), fields: fields.len() });
            }
            (Form::Dir(slots), Shape::Dir(_)) => {
                (0..).map(Some).zip(slots.iter().copied()).collect()
            }
            (Form::Field(name, inner), Shape::Dir(fields)) => {
                match fields.iter().position(|field| field.name == *name) {
                    None => return here(path, Reason::NoField(name.clone())),
                    index => vec![(index, *inner)],
                }
            }
            _ => Vec::new(),
        };
        let children: Vec<&Tree> = shape.children().collect();
        for (index, part) in parts {
            let node = index.map_or(tree, |index| children[index]);
            if !self.has_type(node, part) {
                let mut path = path;
                path.extend(index.and_then(|index| Step::into(shape, index)));
                return syntax::with_stack(|| self.explain(node, part, path));
            }
        }
        here(path, Reason::Expected(vec![self.expectation(&form)]))
    }

    /// The branch that got furthest is the one that was meant. If none got anywhere, all are named.
    fn explain_choice(
        &mut self,
        tree: &Tree,
        ty: Type,
        branches: &[Type],
        path: Vec<Step>,
    ) -> Mismatch {
        let mut expected: Vec<String> = Vec::new();
        let mut furthest: Option<Mismatch> = None;
        for &branch in branches {
            let failure = syntax::with_stack(|| self.explain(tree, branch, path.clone()));
            match failure.reason {
                Reason::Expected(kinds) if failure.path == path => {
                    let new: Vec<_> =
                        kinds.into_iter().filter(|it| !expected.contains(it)).collect();
                    expected.extend(new);
                }
                _ if furthest.as_ref().is_some_and(|it| it.path.len() >= failure.path.len()) => {}
                _ => furthest = Some(failure),
            }
        }
        let reason = Reason::Expected(expected);
        furthest.unwrap_or(Mismatch { step: ty, node: tree.clone(), path, reason })
    }

    fn expectation(&self, form: &Form) -> String {
        match form {
            Form::File => "a file".into(),
            Form::Link => "a link".into(),
            Form::Predicate => "a node with a `where`".into(),
            Form::Rec => "the leaf `rec`".into(),
            Form::Word(word) => format!("a `{word}` leaf"),
            Form::Pads(described) => format!("a `pads {}` file", described.name),
            Form::Binary(described) => format!("a `binary {}` file", described.name),
            Form::Like(spec) => format!("the shape of `{}`", spec.name(self.db)),
            Form::List(_) => "a comprehension".into(),
            Form::Option(_) => "an option".into(),
            Form::Dir(slots) => directory_of(slots.len()),
            Form::Field(name, _) => format!("a directory with a field `{name}`"),
            _ => "another node".into(),
        }
    }
}
