//! Patterns.

use analysis::hir::{Body, Facet, Literal, Name, Pat, PatId};
use syntax::with_stack;

use super::{Env, Val};
use crate::fault::{Fault, Outcome};

/// A constructor's name without its module.
pub fn bare(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// `env` with the pattern's variables, or `None` if the value does not match.
pub fn bind(body: &Body, pattern: PatId, value: &Val, env: &Env) -> Outcome<Option<Env>> {
    if let Pat::Bind(binder) = body.pats[pattern] {
        return Ok(Some(env.with(binder, Facet::Value, value.clone())));
    }
    let mut matcher = Matcher { body, env: env.clone() };
    Ok(matcher.matches(pattern, value)?.then_some(matcher.env))
}

struct Matcher<'b> {
    body: &'b Body,
    env: Env,
}

impl Matcher<'_> {
    fn matches(&mut self, pattern: PatId, value: &Val) -> Outcome<bool> {
        with_stack(|| self.step(pattern, value))
    }

    fn step(&mut self, pattern: PatId, value: &Val) -> Outcome<bool> {
        Ok(match (&self.body.pats[pattern], value) {
            (Pat::Missing, _) => return Err(Fault::Unknown),
            (Pat::Wildcard, _) => true,
            (Pat::Bind(binder), _) => {
                self.env = self.env.with(*binder, Facet::Value, value.clone());
                true
            }
            (Pat::Alias(inner, binder), _) => {
                self.env = self.env.with(*binder, Facet::Value, value.clone());
                self.matches(*inner, value)?
            }
            (Pat::Annotated(inner, _), _) => self.matches(*inner, value)?,
            (Pat::Literal(literal), _) => is_literal(literal, value)?,
            (Pat::Range(low, high), _) => {
                (*low.min(high)..=*low.max(high)).contains(&value.as_char()?)
            }
            (Pat::Constructor(name, inner), Val::Variant(own, argument)) => {
                bare(name) == own
                    && self.all(inner.as_slice(), argument.iter().flat_map(|it| it.iter()))?
            }
            (Pat::Tuple(parts), Val::Tuple(values)) if parts.len() == values.len() => {
                self.all(parts, values.iter())?
            }
            (Pat::List(parts), Val::List(list)) => {
                list.iter().take(parts.len() + 1).count() == parts.len()
                    && self.all(parts, list.iter())?
            }
            (Pat::Cons(head, tail), Val::List(list)) => match list.split_first() {
                Some((first, rest)) => {
                    self.all(&[*head, *tail], [first, &Val::List(rest)].into_iter())?
                }
                None => false,
            },
            (Pat::Or(choices), _) => {
                let mut outcomes = choices.iter().map(|&choice| self.matches(choice, value));
                outcomes.find(|outcome| *outcome != Ok(false)).unwrap_or(Ok(false))?
            }
            (Pat::Record(fields), _) => {
                let field =
                    |(name, inner): &(Name, PatId)| self.matches(*inner, &value.field(name)?);
                fields.iter().map(field).find(|outcome| *outcome != Ok(true)).unwrap_or(Ok(true))?
            }
            _ => return value.mismatch("a value of the pattern's type"),
        })
    }

    fn all<'v>(
        &mut self,
        patterns: &[PatId],
        values: impl Iterator<Item = &'v Val>,
    ) -> Outcome<bool> {
        for (&pattern, value) in patterns.iter().zip(values) {
            if !self.matches(pattern, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn is_literal(literal: &Literal, value: &Val) -> Outcome<bool> {
    Ok(match literal {
        Literal::Unit => true,
        Literal::Bool(own) => *own == value.as_bool()?,
        Literal::Int(own) => !matches!(value, Val::Large(_)) && *own == value.as_int()?,
        Literal::Float(bits) => f64::from_bits(*bits) == value.as_float()?,
        Literal::Char(own) => *own == value.as_char()?,
        Literal::String(own) => **own == **value.as_str()?,
    })
}
