//! Globs and regular expressions that are written out, and so can be checked.

use super::{Inference, Role, Root};
use crate::diagnostics::{Code, Problem};
use crate::hir::{Expr, ExprId, Part};
use crate::pattern::{self, BACK_REFERENCE};
use crate::types::table::{Con, Ty};

impl Inference<'_> {
    /// `matches GL "…"` or `matches RE "…"`.
    pub(super) fn name_pattern(&mut self, root: Root) {
        let (string, dialect) = (self.table.simple(Con::String), self.item.dialect(self.db));
        root.generator.into_iter().for_each(|variable| self.bind(variable, string));
        self.note(Part::Expr(root.expr), string);
        match root.role {
            Role::Glob => self.validate(root.expr, "glob", |it| pattern::name_glob(it, dialect)),
            _ => self.regex(root.expr),
        }
    }

    /// `RE "…"` or `REd ("…", default)`, if `ty` is theirs.
    pub(super) fn regex_constructor(&mut self, ty: Ty, argument: ExprId) {
        if self.table.con(ty) == Some(Con::PadsRegex) {
            match &self.body.exprs[argument] {
                Expr::Tuple(parts) => parts.iter().take(1).for_each(|&first| self.regex(first)),
                _ => self.regex(argument),
            }
        }
    }

    /// `Str.regexp "…"`, if `function` is that.
    pub(super) fn regex_call(&mut self, function: ExprId, arguments: &[ExprId]) {
        if let (Expr::Qualified(name), [first, ..]) = (&self.body.exprs[function], arguments)
            && name == "Str.regexp"
        {
            self.validate(*first, "`Str` regular expression", pattern::str_regex);
        }
    }

    fn regex(&mut self, id: ExprId) {
        let dialect = self.item.dialect(self.db);
        let noun = if self.is_ocaml { "`Str` regular expression" } else { "regular expression" };
        self.validate(id, noun, |it| pattern::regex(it, dialect));
    }

    fn validate<T>(&mut self, id: ExprId, noun: &str, read: impl Fn(&[u8]) -> Result<T, String>) {
        let Some(Err(reason)) = self.body.string(id).map(|bytes| read(bytes)) else { return };
        // OCaml runs these, though iforest cannot.
        if !(self.is_ocaml && reason == BACK_REFERENCE) {
            let message = format!("this is not a valid {noun}: {reason}");
            self.problems.push(Problem::new(Code::BadPattern, self.site(Part::Expr(id)), message));
        }
    }
}
