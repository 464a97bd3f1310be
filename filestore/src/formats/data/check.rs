//! The one checker of data types, for every document format and for the rows of tables.
//!
//! After an error it goes on with a default value, so that one bad value hides no other. While it
//! only tries a variant, it gives up at the first error instead.

mod record;
mod scalar;
mod unique;
mod variants;
mod wording;

use std::borrow::Cow;
use std::ops::Range;

use analysis::hir::{Facet, Site};
use rustc_hash::FxHashMap;
use syntax::with_stack;

use super::default::Defaults;
use super::finding::Finding;
use super::tree::{Kind, Node};
use crate::error::ErrorKind;
use crate::eval::{Arguments, Check, Env, Evaluator, Val, Variable, Verdict};
use crate::formats::Context;
use crate::program::Program;
use crate::program::data::{Data, DataId};
use unique::Uniques;
pub use unique::{Digest as UniqueDigest, digest_of_cell as unique_digest};
use variants::{Choices, Score};
use wording::{Step, Way};

/// Variants can try the same values exponentially often, so steps are bounded by this allowance
/// and so many for each byte.
const ALLOWANCE: usize = 1_000_000;
const STEPS_PER_BYTE: usize = 1_000;
const STEPS_PER_POLL: usize = 1 << 12;

/// The format whose words the messages use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Json,
    Yaml,
    Toml,
    Xml,
    Table,
}

/// Turns a cell into the usual spelling of a number, or says why it is ambiguous.
pub type Numerals<'a> = &'a dyn for<'t> Fn(&'t str) -> Result<Cow<'t, str>, String>;

pub struct Checker<'a> {
    /// In the order of the text within each document or item. The caller may take them at any time.
    pub findings: Vec<Finding>,
    pub numerals: Option<Numerals<'a>>,
    /// Something could not be checked.
    pub is_unchecked: bool,
    /// How many values have been built.
    pub values: usize,
    program: &'a Program,
    evaluator: &'a Evaluator<'a>,
    notation: Notation,
    env: Env,
    /// For each use of a type with parameters, the last environments outside and inside it.
    entered: FxHashMap<DataId, (Env, Env)>,
    defaults: Defaults,
    uniques: Uniques,
    choices: Choices,
    score: Score,
    is_trying: bool,
    /// How many values were wrong, whether or not that gave a finding.
    failures: usize,
    steps: usize,
    max_steps: usize,
}

/// Why checking does not go on.
enum Halt {
    /// The variant being tried does not fit.
    Mismatch,
    /// What the file holds cannot be known.
    Abandon,
}

type Progress<T = Val> = Result<T, Halt>;

/// What stands where a type expects a value.
#[derive(Clone, Copy)]
enum Found<'n, 't> {
    One(&'n Node<'t>),
    /// This object lacks the key.
    Nothing(&'n Node<'t>),
    /// All that an XML element has under one name, which is at least one thing.
    Repeated(&'n [&'n Node<'t>]),
}

impl<'n, 't> Found<'n, 't> {
    /// Where an error about it is reported.
    fn node(self) -> &'n Node<'t> {
        match self {
            Found::One(node) | Found::Nothing(node) => node,
            Found::Repeated(nodes) => nodes[0],
        }
    }
}

impl<'a> Checker<'a> {
    pub fn new(cx: Context<'a>, notation: Notation) -> Checker<'a> {
        Checker {
            findings: Vec::new(),
            numerals: None,
            is_unchecked: false,
            values: 0,
            program: cx.program,
            evaluator: cx.evaluator,
            notation,
            env: cx.env.clone(),
            entered: FxHashMap::default(),
            defaults: Defaults::default(),
            uniques: Uniques::default(),
            choices: Choices::default(),
            score: Score::default(),
            is_trying: false,
            failures: 0,
            steps: 0,
            max_steps: 0,
        }
    }

    /// Checks a whole document, which has `size` bytes. Unless it is to `keep` the value, it builds
    /// only those that expressions need, and what it returns means nothing.
    pub fn document(&mut self, id: DataId, node: &Node, size: usize, keep: bool) -> Val {
        self.top(id, node, Step::Document, size, keep)
    }

    /// Checks one row or line. For `unique`, all that one checker is given so make one list.
    pub fn item(&mut self, id: DataId, node: &Node, line: usize, keep: bool) -> Val {
        self.uniques.open_outermost();
        self.top(id, node, Step::Line(line), node.span.len(), keep)
    }

    fn top(&mut self, id: DataId, node: &Node, step: Step, size: usize, keep: bool) -> Val {
        self.max_steps = size.saturating_mul(STEPS_PER_BYTE).saturating_add(self.steps + ALLOWANCE);
        let before = self.findings.len();
        let value = self.check(id, Found::One(node), &Way { outer: None, step }, keep);
        self.findings[before..].sort_by_key(|it| it.span.start);
        self.is_unchecked |= value.is_err();
        value.unwrap_or(Val::Unknown)
    }

    fn check(&mut self, id: DataId, found: Found, way: &Way, keep: bool) -> Progress {
        self.steps += 1;
        self.values += usize::from(keep);
        if self.steps.is_multiple_of(STEPS_PER_POLL) {
            self.poll(id, found)?;
        }
        match &self.program.data[id].kind {
            Data::String | Data::Int | Data::Float | Data::Bool | Data::OneOf(_) => {
                self.scalar(id, found, way, keep)
            }
            Data::Option(inner) => self.option(*inner, found, way, keep),
            _ => with_stack(|| self.compound(id, found, way, keep)),
        }
    }

    #[cold]
    fn poll(&mut self, id: DataId, found: Found) -> Progress<()> {
        if self.steps > self.max_steps {
            let why =
                "checking this takes too many steps: let the variants differ in their first fields";
            let site = Some(self.program.data[id].site);
            self.findings.push(Finding { site, ..Finding::limit(found.node().span.clone(), why) });
            return Err(Halt::Abandon);
        }
        if (self.evaluator.is_stopped)() { Err(Halt::Abandon) } else { Ok(()) }
    }

    fn compound(&mut self, id: DataId, found: Found, way: &Way, keep: bool) -> Progress {
        match &self.program.data[id].kind {
            Data::Any if !matches!(found, Found::Nothing(_)) => Ok(Val::Unit),
            Data::Any => self.mismatch(id, found, way, ""),
            Data::Record(record) => self.record(id, record, found, way, keep),
            Data::List(item) => self.list(id, *item, found, way, keep),
            Data::Map(item) => self.map(id, *item, found, way, keep),
            Data::Unique { inner, among } => self.unique(id, *inner, among, found, way),
            Data::Variants { name, variants } => {
                self.variants(id, name, variants, found, way, keep)
            }
            Data::Checked { variable, inner, check } => {
                self.checked(*variable, *inner, check, found, way)
            }
            Data::Named { arguments, body, .. } => {
                let inside = self.enter(id, arguments, found)?;
                let outside = std::mem::replace(&mut self.env, inside);
                let value = self.check(*body, found, way, keep);
                self.env = outside;
                value
            }
            _ => Err(Halt::Abandon),
        }
    }

    /// The arguments of a type in a list are evaluated once, not for each item.
    fn enter(&mut self, id: DataId, arguments: &Arguments, found: Found) -> Progress<Env> {
        if arguments.0.is_empty() {
            return Ok(Env::default());
        }
        if let Some((_, inside)) = self.entered.get(&id).filter(|it| it.0.is_same(&self.env)) {
            return Ok(inside.clone());
        }
        let inside = self.evaluator.enter(arguments, &self.env).or_else(|failure| {
            let message = failure.message.unwrap_or_default();
            self.fail(failure.kind, failure.site, found.node().span.clone(), || message)?;
            let unknown = |env: Env, it: &(_, _)| env.with(it.0, Facet::Value, Val::Unknown);
            Ok(arguments.0.iter().fold(Env::default(), unknown))
        })?;
        self.entered.insert(id, (self.env.clone(), inside.clone()));
        Ok(inside)
    }

    /// The one node that a scalar, a record or a map is read from. `None` stands for an error that
    /// has been dealt with.
    fn single<'n, 't>(
        &mut self,
        id: DataId,
        found: Found<'n, 't>,
        way: &Way,
    ) -> Progress<Option<&'n Node<'t>>> {
        let node = match found {
            Found::One(node) | Found::Repeated(&[node]) => node.resolved(),
            Found::Repeated(nodes) => {
                let (site, notation) = (self.program.data[id].site, self.notation);
                let message = || wording::repeated(notation, way, nodes.len());
                self.fail(ErrorKind::Contents, site, nodes[1].span.clone(), message)?;
                nodes[0]
            }
            Found::Nothing(_) => return self.mismatch(id, found, way, "").map(|_| None),
        };
        let is_broken = matches!(node.kind, Kind::Broken);
        self.failures += usize::from(is_broken);
        Ok(Some(node).filter(|_| !is_broken))
    }

    fn option(&mut self, inner: DataId, found: Found, way: &Way, keep: bool) -> Progress {
        let is_none = match found {
            Found::Nothing(_) => true,
            Found::One(node) | Found::Repeated(&[node]) => self.is_none(inner, node.resolved()),
            Found::Repeated(_) => false,
        };
        if is_none {
            self.failures += usize::from(matches!(found.node().kind, Kind::Broken));
            return Ok(Val::option(None));
        }
        let before = (self.failures, self.score);
        let value = self.check(inner, found, way, keep)?;
        // Where nothing at all could be read, `Some 0` would pass for a datum.
        let is_unread = self.failures > before.0 && self.score == before.1;
        Ok(if keep { Val::option(Some(value).filter(|_| !is_unread)) } else { Val::Unit })
    }

    fn is_none(&self, inner: DataId, node: &Node) -> bool {
        // In XML an empty string is a string, but there is no empty number.
        let is_blank_number = |text: &Node| {
            self.notation == Notation::Xml
                && text.is_blank()
                && match self.program.bare_data(inner) {
                    Data::Int | Data::Float | Data::Bool => true,
                    Data::OneOf(words) => !words.iter().any(|it| it.is_empty()),
                    _ => false,
                }
        };
        match &node.kind {
            Kind::Null | Kind::Absent | Kind::Broken | Kind::Text { is_missing: true, .. } => true,
            Kind::Text { .. } => is_blank_number(node),
            Kind::Object(..) if node.is_element() => {
                scalar::is_nil(node) || node.lone_text().is_some_and(is_blank_number)
            }
            _ => false,
        }
    }

    fn list(&mut self, id: DataId, item: DataId, found: Found, way: &Way, keep: bool) -> Progress {
        let node = found.node().resolved();
        match (found, &node.kind) {
            (Found::Repeated(nodes), _) => self.items(item, nodes.iter().copied(), way, keep),
            (Found::Nothing(_), _) if node.is_element() => Ok(Val::list([])),
            (Found::One(_), Kind::Array(items, _)) => self.items(item, items.iter(), way, keep),
            (Found::One(_), _) if node.is_element() => {
                let children = node.members().iter().map(|it| &it.value);
                self.items(item, children.filter(|it| it.is_element()), way, keep)
            }
            _ => self.mismatch(id, found, way, ""),
        }
    }

    fn items<'n, 't: 'n>(
        &mut self,
        item: DataId,
        nodes: impl Iterator<Item = &'n Node<'t>>,
        way: &Way,
        keep: bool,
    ) -> Progress {
        self.score.values += 1;
        self.uniques.open();
        let mut values = Vec::new();
        let progress = nodes.enumerate().try_for_each(|(index, node)| {
            let value = self.check(item, Found::One(node), &way.then(Step::Index(index)), keep)?;
            values.extend(keep.then_some(value));
            Ok(())
        });
        self.uniques.close();
        progress.map(|()| if keep { Val::list(values) } else { Val::Unit })
    }

    fn checked(
        &mut self,
        variable: Variable,
        inner: DataId,
        check: &Check,
        found: Found,
        way: &Way,
    ) -> Progress {
        let failures = self.failures;
        let value = self.check(inner, found, way, true)?;
        if self.failures > failures {
            return Ok(value);
        }
        let env = self.env.with(variable.binder, Facet::Value, value.clone());
        match self.evaluator.check(check, &env) {
            Verdict::Holds => {}
            // A field that is wrong is unknown to later conditions, and its error says enough.
            Verdict::Unknown => self.is_unchecked |= self.failures == 0,
            Verdict::Fails(failure) => {
                let (span, notation) = (wording::place(found), self.notation);
                let message = || wording::failed(notation, way, found, &failure);
                if failure.is_warning {
                    let (kind, site) = (failure.kind, Some(failure.site));
                    let message = message();
                    self.findings.push(Finding { kind, span, message, site, is_warning: true });
                } else {
                    self.fail(failure.kind, failure.site, span, message)?;
                }
            }
        }
        Ok(value)
    }

    /// Fails because what was found is not of the type at all. `hint` ends the message.
    fn mismatch(&mut self, id: DataId, found: Found, way: &Way, hint: &str) -> Progress {
        if matches!(found, Found::One(Node { kind: Kind::Broken, .. })) {
            self.failures += 1;
        } else if self.is_trying {
            return Err(Halt::Mismatch);
        } else {
            let (program, notation) = (self.program, self.notation);
            let expected = self.choices.expected(id, found);
            let message = || wording::mismatch(program, notation, &expected, way, found, hint);
            self.fail(ErrorKind::Contents, program.data[id].site, wording::place(found), message)?;
        }
        Ok(self.default(id))
    }

    fn fail(
        &mut self,
        kind: ErrorKind,
        site: Site,
        span: Range<usize>,
        message: impl FnOnce() -> String,
    ) -> Progress<()> {
        if self.is_trying {
            return Err(Halt::Mismatch);
        }
        self.failures += 1;
        let (message, site) = (message(), Some(site));
        self.findings.push(Finding { kind, span, message, site, is_warning: false });
        Ok(())
    }

    pub fn default(&mut self, id: DataId) -> Val {
        self.defaults.of(self.program, id)
    }
}
