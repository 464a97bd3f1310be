//! A number that is given no columns to stand in.

use crate::hir::{Fixed, Pads, Part};
use crate::problem::{Code, Problem};
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    let all = &item.body(db).pads;
    for pads in all.values() {
        if let Pads::PaddedInt(width) | Pads::PaddedFloat(width) = *pads
            && let Pads::Fixed(Fixed::Int(columns @ ..1)) = all[width]
        {
            let message = format!("no number fits in {columns} columns");
            let problem = Problem::new(Code::TypeMismatch, item.site(Part::Pads(width)), message);
            problems.push(problem.help("a width is at least 1"));
        }
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn a_width_is_positive() {
        check(
            "ptype a = Pint(0) * Pfloat(-2) * Pint(1)",
            expect![[r#"
            error[type-mismatch]: no number fits in 0 columns
              ptype a = Pint(0) * Pfloat(-2) * Pint(1)
                             ^
              help: a width is at least 1
            error[type-mismatch]: no number fits in -2 columns
              ptype a = Pint(0) * Pfloat(-2) * Pint(1)
                                         ^^
              help: a width is at least 1
        "#]],
        );
    }
}
