//! Conditions with their `else`, and the arguments of a definition.

use analysis::hir::{BinderId, Facet, Site};

use super::compare::equal;
use super::{Code, Env, Evaluator, Val};
use crate::ErrorKind;
use crate::fault::Fault;
use crate::text::printable;

/// How much of a message is shown, since an expression may put a whole file into it.
const MAX_MESSAGE_BYTES: usize = 1_000;

/// `$condition$ else warn "message"`
#[derive(Clone, Copy)]
pub struct Check {
    pub condition: Code,
    pub message: Option<Code>,
    pub is_warning: bool,
}

/// Each parameter of a definition, with the expression that one use gives for it.
#[derive(Clone, Default)]
pub struct Arguments(pub Vec<(BinderId, Code)>);

pub enum Verdict {
    Holds,
    /// It needs host code or a value that is unknown, or the run was stopped.
    Unknown,
    Fails(Failure),
}

pub struct Failure {
    /// `Predicate`, unless an expression has no value.
    pub kind: ErrorKind,
    pub is_warning: bool,
    pub site: Site,
    /// One printable line. `None` for a false condition with no `else`.
    pub message: Option<String>,
}

impl Failure {
    /// `None` if the fault is no error.
    pub fn of(fault: &Fault, site: Site) -> Option<Failure> {
        let (kind, message) = fault.describe()?;
        Some(Failure { kind, is_warning: false, site, message: Some(message) })
    }
}

impl Evaluator<'_> {
    /// The message is evaluated only if the condition is false.
    pub fn check(&self, check: &Check, env: &Env) -> Verdict {
        let Check { condition, message, is_warning } = *check;
        match self.run(condition, env, |value| value.as_bool()) {
            Ok(true) => Verdict::Holds,
            Ok(false) => {
                let message = message.and_then(|message| self.message(message, env));
                let (kind, site) = (ErrorKind::Predicate, condition.site);
                Verdict::Fails(Failure { kind, is_warning, site, message })
            }
            Err(fault) => match Failure::of(&fault, condition.site) {
                Some(failure) => Verdict::Fails(Failure {
                    is_warning: is_warning && failure.kind != ErrorKind::Limit,
                    ..failure
                }),
                None => Verdict::Unknown,
            },
        }
    }

    /// The environment of a definition's body, which sees only its parameters.
    pub fn enter(&self, arguments: &Arguments, env: &Env) -> Result<Env, Failure> {
        arguments.0.iter().try_fold(Env::default(), |inner, &(binder, code)| {
            let value = self
                .run(code, env, Ok)
                .or_else(|fault| Failure::of(&fault, code.site).map_or(Ok(Val::Unknown), Err))?;
            Ok(inner.with(binder, Facet::Value, value))
        })
    }

    /// Whether two entries into one definition are certain to have the same arguments.
    pub fn are_same(&self, site: Site, [left, right]: [&Env; 2]) -> bool {
        let (mut meter, mut pairs) = (self.meter(site), left.iter().zip(right.iter()));
        pairs.all(|(left, right)| equal(&mut meter, &left.value, &right.value) == Ok(true))
    }

    fn message(&self, message: Code, env: &Env) -> Option<String> {
        match self.run(message, env, |value| value.as_str().cloned()) {
            Ok(text) if text.trim_ascii().is_empty() => None,
            Ok(text) => Some(one_line(&text)),
            Err(fault) => {
                let why = fault.describe()?.1;
                Some(format!("the condition does not hold, and has no message: {why}"))
            }
        }
    }
}

/// A string may span lines, to fit the source.
fn one_line(text: &[u8]) -> String {
    let is_start = |&at: &usize| text.get(at).is_none_or(|byte| byte & 0xC0 != 0x80);
    let end = (MAX_MESSAGE_BYTES..MAX_MESSAGE_BYTES + 4).find(is_start);
    let end = end.unwrap_or(MAX_MESSAGE_BYTES).min(text.len());
    let lines = text[..end].trim_ascii().split(|&byte| byte == b'\n');
    let lines: Vec<_> = lines.map(|line| printable(line.trim_ascii())).collect();
    lines.join(" ") + if end < text.len() { "…" } else { "" }
}
