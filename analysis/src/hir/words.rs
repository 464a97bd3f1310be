//! OCaml Forest decides what an expression uses by searching its text for whole words, so a field,
//! a string or a variable of the expression's own may count as a use.

use super::{BinderId, Body, Clause, Expr, ExprId, Literal};

impl Body {
    pub fn has_word(&self, expr: ExprId, word: &str) -> bool {
        let is_in = |text: &str| {
            text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|it| it == word)
        };
        self.descendants(expr).any(|expr| match &self.exprs[expr] {
            Expr::Local(binder, facet) => {
                word.strip_suffix(facet.suffix()) == Some(&self.binders[*binder].name)
            }
            Expr::Global(id) => is_in(&self.refs[*id].name),
            Expr::Field(_, name) | Expr::Qualified(name) => is_in(name),
            Expr::Literal(Literal::String(bytes)) => is_in(&String::from_utf8_lossy(bytes)),
            Expr::Literal(Literal::Char(byte)) => word.as_bytes() == [*byte],
            _ => false,
        })
    }

    /// Whether the text has `name` or `name_md`, which makes the compiled code load that value.
    pub fn asks_for(&self, expr: ExprId, name: &str) -> bool {
        self.has_word(expr, name) || self.has_word(expr, &format!("{name}_md"))
    }

    /// Whether a guard filters the list of a generator's variable.
    pub fn filters(&self, guard: ExprId, variable: BinderId) -> bool {
        let name = &self.binders[variable].name;
        self.asks_for(guard, name) || self.has_word(guard, &format!("{name}_att"))
    }

    /// The last of the `later` clauses that filters `variable`, if they leave its list reversed.
    pub fn reversing_guard(&self, variable: BinderId, later: &[Clause]) -> Option<ExprId> {
        let guards = later.iter().filter(|it| it.variable().is_none()).map(Clause::expr);
        let guards: Vec<ExprId> = guards.filter(|&it| self.filters(it, variable)).collect();
        guards.last().copied().filter(|_| guards.len() % 2 == 1)
    }
}
