//! Values for a spec's own parameters, from text.

use analysis::hir::Facet;
use analysis::text::list;

use super::Spec;
use crate::OpenError;
use crate::eval::{Map, Val};
use crate::text::quoted;

impl Spec {
    /// The names of the spec's parameters, each of which needs [`Self::with_argument`].
    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.program.parameters.iter().map(|parameter| parameter.name.as_str())
    }

    /// Gives a parameter its value, which is read by the parameter's type: a string as it is, a
    /// number or a `bool` as it is written, a list or a set with commas between its items, and an
    /// option as nothing or as its value.
    pub fn with_argument(mut self, name: &str, value: &str) -> Result<Spec, OpenError> {
        let (spec, shown) = (&self.program.name, quoted(name.as_bytes()));
        let Some(parameter) = self.program.parameters.iter().find(|it| it.name == name) else {
            return Err(OpenError::Argument(match self.parameters().next() {
                Some(_) => {
                    format!(
                        "`{spec}` has no parameter {shown}, only {}",
                        list(self.parameters(), "and")
                    )
                }
                None => format!("`{spec}` has no parameters"),
            }));
        };
        let value = read(&parameter.ty, value).map_err(|why| {
            OpenError::Argument(format!("the parameter {shown} of `{spec}`: {why}"))
        })?;
        self.arguments = self.arguments.with(parameter.binder, Facet::Value, value);
        Ok(self)
    }

    /// Gives the parameter with this index a value of its type; for a set, a list.
    pub(crate) fn give(&mut self, index: usize, value: Val) {
        let Some(parameter) = self.program.parameters.get(index) else { return };
        let value = match value {
            Val::List(items) if parameter.ty.ends_with(" Set.t") => {
                set(items.iter().cloned().collect())
            }
            other => other,
        };
        self.arguments = self.arguments.with(parameter.binder, Facet::Value, value);
    }
}

fn read(ty: &str, text: &str) -> Result<Val, String> {
    let items = |ty| {
        let parts = text.split(',').map(str::trim).filter(|_| !text.is_empty());
        parts.map(|part| scalar(ty, part)).collect::<Option<Result<Vec<Val>, _>>>()
    };
    let read = match ty.rsplit_once(' ') {
        Some((ty, "list")) => items(ty).map(|all| all.map(Val::list)),
        Some((ty, "Set.t")) => items(ty).map(|all| all.map(set)),
        Some((_, "option")) if text.is_empty() => Some(Ok(Val::option(None))),
        Some((ty, "option")) => scalar(ty, text).map(|it| it.map(Some).map(Val::option)),
        _ => scalar(ty, text),
    };
    read.unwrap_or_else(|| {
        Err(format!(
            "a value of type `{ty}` cannot be given as text: define a spec that passes one"
        ))
    })
}

/// `None` for a type that is no scalar.
fn scalar(ty: &str, text: &str) -> Option<Result<Val, String>> {
    let (value, expected) = match ty {
        "int" | "int or pads_re" => (text.trim().parse().ok().map(Val::Int), "an integer"),
        "float" => (text.trim().parse().ok().map(Val::Float), "a number"),
        "bool" => (text.trim().parse().ok().map(Val::Bool), "`true` or `false`"),
        "char" => (
            <[u8; 1]>::try_from(text.as_bytes()).ok().map(|[it]| Val::Char(it)),
            "one ASCII character",
        ),
        _ if matches!(ty, "string" | "filepath") || ty.starts_with('\'') && !ty.contains(' ') => {
            return Some(Ok(Val::string(text.to_owned())));
        }
        _ => return None,
    };
    Some(value.ok_or_else(|| format!("expected {expected}, found {}", quoted(text.as_bytes()))))
}

fn set(mut scalars: Vec<Val>) -> Val {
    let order = |a: &Val, b: &Val| match (a, b) {
        (Val::Int(a), Val::Int(b)) => a.cmp(b),
        (Val::Float(a), Val::Float(b)) => a.total_cmp(b),
        (Val::Bool(a), Val::Bool(b)) => a.cmp(b),
        (Val::Char(a), Val::Char(b)) => a.cmp(b),
        _ => a.as_str().ok().cmp(&b.as_str().ok()),
    };
    scalars.sort_by(order);
    scalars.dedup_by(|a, b| order(a, b).is_eq());
    Val::Map(Map::of_sorted(scalars.into_iter().map(|it| (it, Val::Unit)).collect()))
}
