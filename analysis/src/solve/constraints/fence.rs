//! The names that a closed directory allows. Where they are not constant, it allows all.

use regex_automata::meta::{Builder, Config, Regex};
use syntax::with_stack;

use super::constant::{self, Environment};
use crate::hir::{BinderId, Bytes, Clause, Expr, Source, Spec};
use crate::tree::{Shape, Tree};
use crate::{Db, Item, pattern};

/// How many nodes one directory's names may be gathered from.
const MAX_STEPS: usize = 2_000;

#[derive(Default)]
pub(super) struct Fence {
    names: Vec<Bytes>,
    /// Those after `nocase`.
    loose_names: Vec<Bytes>,
    patterns: Vec<Regex>,
    steps: usize,
}

impl Fence {
    /// `None` if the directory's fields may name anything.
    pub fn of(db: &Db, directory: &Tree, environment: &Environment) -> Option<Fence> {
        let mut fence = Fence::default();
        fence.gather(db, directory, environment, &[])?;
        Some(fence)
    }

    pub fn allows(&self, name: &[u8]) -> bool {
        let may_equal =
            |it: &Bytes| !(it.is_ascii() && name.is_ascii()) || it.eq_ignore_ascii_case(name);
        pattern::is_clutter(name)
            || self.names.iter().any(|it| **it == *name)
            || self.loose_names.iter().any(may_equal)
            || self.patterns.iter().any(|it| it.is_match(name))
    }

    /// `matched` has the generators around `tree` that list this same directory.
    fn gather(
        &mut self,
        db: &Db,
        tree: &Tree,
        environment: &Environment,
        matched: &[&Clause],
    ) -> Option<()> {
        self.steps += 1;
        (self.steps <= MAX_STEPS).then_some(())?;
        let item = tree.origin.item;
        with_stack(|| match (&tree.shape, tree.origin.get(db)) {
            (Shape::Error | Shape::Rec { .. } | Shape::Url(_) | Shape::Wrapped(..), _) => None,
            (Shape::Named { body, .. }, _) => {
                self.gather(db, body, &constant::arguments(db, tree, environment), &[])
            }
            (Shape::Path(inner), &Spec::Path { path, nocase, .. }) => {
                if let Expr::Local(variable, _) = item.body(db).exprs[path]
                    && let Some(regex) = matcher(db, item, matched, variable).filter(|_| !nocase)
                {
                    self.patterns.push(regex);
                    return Some(());
                }
                let path = constant::string(db, item, path, environment)
                    .filter(|it| !it.starts_with(b"/"))?;
                match path.split(|&byte| byte == b'/').find(|it| !matches!(*it, b"" | b".")) {
                    None => return self.gather(db, inner, environment, matched),
                    Some(first) if nocase => self.loose_names.push(first.into()),
                    Some(first) => self.names.push(first.into()),
                }
                Some(())
            }
            (Shape::List { item: each, .. }, Spec::Comprehension { clauses, .. }) => {
                match constant::items(db, item, clauses, environment) {
                    Some(all) => all.iter().try_for_each(|it| self.gather(db, each, it, matched)),
                    None => {
                        let matched: Vec<&Clause> =
                            matched.iter().copied().chain(clauses).collect();
                        self.gather(db, each, environment, &matched)
                    }
                }
            }
            (shape, _) => {
                shape.children().try_for_each(|it| self.gather(db, it, environment, matched))
            }
        })
    }
}

/// The names that `variable` may take, if it is a generator's over one written pattern.
fn matcher(db: &Db, item: Item, clauses: &[&Clause], variable: BinderId) -> Option<Regex> {
    let source = clauses.iter().find_map(|clause| match clause {
        Clause::Generator { variable: own, source, .. } if *own == variable => Some(source),
        _ => None,
    })?;
    let (body, dialect) = (item.body(db), item.dialect(db));
    let translated = match *source {
        Source::Glob(glob) => {
            pattern::name_glob(body.string(glob).filter(|it| !it.contains(&b'/'))?, dialect)
        }
        Source::Regex(regex) => pattern::name_regex(body.string(regex)?, dialect),
        Source::List(_) => return None,
    };
    let syntax =
        regex_syntax::ParserBuilder::new().utf8(false).build().parse(&translated.ok()?.regex);
    Builder::new().configure(Config::new().utf8_empty(false)).build_from_hir(&syntax.ok()?).ok()
}
