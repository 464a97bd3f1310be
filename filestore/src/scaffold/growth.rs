//! Entries beyond the smallest tree, for conditions such as "at least one" and "this or that".

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::survey::{Survey, Visit};
use crate::eval::Evaluator;
use crate::program::{Clause, Kind, NodeId, Pattern, Program};
use crate::{Error, ErrorKind};

/// How many options and comprehensions are tried for one condition.
const MAX_OPENINGS: usize = 8;
/// What is tried for the `*` of a comprehension's new names.
const WORDS: [&[&str]; 4] = [&["01"], &["a"], &["01", "02"], &["01", "02", "03"]];

/// An option that is to be present, or a `matches` that is to find something.
#[derive(Clone, PartialEq)]
pub struct Extra {
    node: NodeId,
    path: Arc<Path>,
    words: &'static [&'static str],
}

impl Extra {
    pub fn is_at(&self, visit: &Visit) -> bool {
        self.node == visit.node && self.path == visit.place.path
    }

    /// The paths that the comprehension's pattern is to match.
    pub fn names(&self, program: &Program, clauses: &[Clause], visit: &Visit) -> Vec<Vec<u8>> {
        let pattern = match clauses.first() {
            Some(Clause::Matches { pattern: Pattern::Known(known), .. }) => known.clone(),
            Some(&Clause::Matches { pattern: Pattern::Computed { code, is_glob }, .. }) => {
                let evaluator = Evaluator::new(&program.expressions, &|| false);
                evaluator
                    .run(code, &visit.place.env, |it| program.path_pattern(it.as_str()?, is_glob))
            }
            _ => return Vec::new(),
        };
        self.words.iter().filter_map(|it| pattern.as_ref().ok()?.example(it.as_bytes())).collect()
    }
}

/// What might mend a condition or an expression: first what it is about, then what is beside that.
pub fn proposals(program: &Program, survey: &Survey, error: &Error) -> Vec<Extra> {
    let is_of_spec = error.position.is_none();
    if !is_of_spec || !matches!(error.kind, ErrorKind::Predicate | ErrorKind::Expression) {
        return Vec::new();
    }
    let (subjects, folder) = (below(program, error), error.path.parent().unwrap_or(&error.path));
    let mut near =
        Vec::from_iter(survey.openings.iter().filter(|it| it.place.path.starts_with(folder)));
    near.sort_by_key(|it| !(subjects.contains(&it.node) && it.place.path.starts_with(&error.path)));
    near.truncate(MAX_OPENINGS);
    let with_words = |(index, words)| {
        let has_names = |it: &Visit| matches!(program.nodes[it.node].kind, Kind::List { .. });
        let apt = near.iter().filter(move |it| index == 0 || has_names(it));
        apt.map(move |it| Extra { node: it.node, path: it.place.path.clone(), words })
    };
    WORDS.into_iter().enumerate().flat_map(with_words).collect()
}

/// The nodes under the `where` that an error is against.
fn below(program: &Program, error: &Error) -> FxHashSet<NodeId> {
    let inner = program.nodes.iter().filter_map(|node| match node.kind {
        Kind::Where { check, inner, .. } if check.condition.site == error.site => Some(inner),
        _ => None,
    });
    let (mut pending, mut found) = (Vec::from_iter(inner), FxHashSet::default());
    while let Some(id) = pending.pop() {
        if found.insert(id) {
            pending.extend(program.nodes[id].kind.children().map(|it| it.0));
        }
    }
    found
}
