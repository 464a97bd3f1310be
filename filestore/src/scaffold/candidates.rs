//! Guesses at what a condition wants.

use analysis::Db;
use analysis::hir::{Expr, ExprId, Literal, Part, Site};

/// Texts that may satisfy a condition: the literals in it, and the numbers beside them.
pub fn candidates(db: &Db, condition: Site) -> Vec<Vec<u8>> {
    const MAX_CANDIDATES: usize = 12;
    let Part::Expr(root) = condition.part else { return Vec::new() };
    let body = condition.item.body(db);
    let of_literal = |expr: ExprId| match &body.exprs[expr] {
        Expr::Literal(Literal::String(text)) => vec![text.to_vec()],
        Expr::Literal(Literal::Char(byte)) => vec![vec![*byte]],
        Expr::Literal(Literal::Int(n)) => {
            [0, 1, -1].map(|by| n.saturating_add(by).to_string().into()).into()
        }
        Expr::Literal(Literal::Float(bits)) => {
            [0.0, 1.0, -1.0, 0.5].map(|by| (f64::from_bits(*bits) + by).to_string().into()).into()
        }
        _ => Vec::new(),
    };
    let literals = body.descendants(root).flat_map(of_literal).take(MAX_CANDIDATES);
    literals.chain([b"1".to_vec(), b"a".to_vec()]).collect()
}
