//! Globs, regular expressions and formats that are written out, and so can be checked.

use super::{Inference, Role, Root};
use crate::hir::{Expr, ExprId, Part};
use crate::pattern::{self, BACK_REFERENCE};
use crate::printf;
use crate::problem::{Code, Problem};
use crate::types::table::{Con, Ty, UNKNOWN};

impl Inference<'_> {
    /// `matches GL "…"` or `matches RE "…"`.
    pub(super) fn name_pattern(&mut self, root: Root) {
        let (string, dialect) = (self.table.simple(Con::String), self.item.dialect(self.db));
        root.binder.into_iter().for_each(|variable| self.bind(variable, string));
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
            && matches!(&**name, "Str.regexp" | "Str.regexp_case_fold")
        {
            self.validate(*first, "`Str` regular expression", pattern::str_regex);
        }
    }

    /// The type of `function`, if it is `Printf.sprintf`: its format decides what else it takes.
    pub(super) fn sprintf(&mut self, function: ExprId, arguments: &[ExprId]) -> Option<Ty> {
        let Expr::Qualified(name) = &self.body.exprs[function] else { return None };
        let format = *arguments.first().filter(|_| name.ends_with("Printf.sprintf"))?;
        if !self.dialect.has_host() {
            self.validate(format, "format", |it| printf::parse(it).map(drop));
        }
        let string = self.table.simple(Con::String);
        let result = match self.body.string(format).map(|it| printf::parse(it)) {
            Some(Ok(pieces)) => printf::conversions(&pieces).rfold(string, |result, conversion| {
                let argument = self.table.signature(conversion.takes, None);
                self.table.apply(Con::Arrow, [argument, result])
            }),
            // In OCaml a format is no string, and may be more than is read here.
            _ if self.dialect.has_host() => return Some(UNKNOWN),
            _ => UNKNOWN,
        };
        Some(self.table.apply(Con::Arrow, [string, result]))
    }

    fn regex(&mut self, id: ExprId) {
        let dialect = self.item.dialect(self.db);
        let noun = if self.dialect.has_str_regexes() {
            "`Str` regular expression"
        } else {
            "regular expression"
        };
        self.validate(id, noun, |it| pattern::regex(it, dialect));
    }

    fn validate<T>(&mut self, id: ExprId, noun: &str, read: impl Fn(&[u8]) -> Result<T, String>) {
        let Some(Err(reason)) = self.body.string(id).map(|bytes| read(bytes)) else { return };
        // OCaml runs these, though iforest cannot.
        if !(self.dialect.has_str_regexes() && reason == BACK_REFERENCE) {
            let message = format!("this is not a valid {noun}: {reason}");
            self.problems.push(Problem::new(Code::BadPattern, self.site(Part::Expr(id)), message));
        }
    }
}
