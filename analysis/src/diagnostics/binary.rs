//! An ill-typed layout, and `binary X` where `X` does not say which bytes to read.

use syntax::outline::ItemKind;

use crate::hir::{Part, Spec};
use crate::layout::{self, Number, Unsized};
use crate::problem::{Code, Problem};
use crate::tree::Described;
use crate::{Db, Item};

pub(super) fn check(db: &Db, item: Item, problems: &mut Vec<Problem>) {
    if item.kind(db) == ItemKind::Layout {
        problems.extend(layout::check(db, item).problems.iter().cloned());
    }
    let body = item.body(db);
    for spec in body.specs.values() {
        let &Spec::Binary(id) = spec else { continue };
        let described = Described { name: body.refs[id].name.clone(), item: item.target(db, id) };
        let Some(Err(reason)) = layout::resolve(db, &described).map(|it| it.size(db)) else {
            continue;
        };
        let name = &described.name;
        let problem = |code, message: String| Problem::new(code, item.site(Part::Ref(id)), message);
        problems.push(match reason {
            Unsized::Unknown | Unsized::Varies => continue,
            Unsized::TooLarge => {
                problem(Code::Limit, format!("`{name}` is larger than any file can be"))
            }
            Unsized::Sort(sort) => problem(
                Code::TypeMismatch,
                format!("`{name}` describes no bytes: it is the sort `{sort:?}`"),
            ),
            Unsized::Primitive(path, primitive) => {
                let what = if path.is_empty() {
                    "it".into()
                } else {
                    format!("its field `{}`", path.join("."))
                };
                let sized = match (primitive.number, primitive.name) {
                    (Number::Float, float) => format!("{float}Le"),
                    (Number::Bool, _) => "U8".into(),
                    _ => "S32Le".into(),
                };
                let message =
                    format!("`{name}` has no size in bytes: {what} is `{}`", primitive.name);
                problem(Code::TypeMismatch, message)
                    .help(format!("use a sized primitive, such as `{sized}`"))
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::fixture::check_diagnostics as check;

    #[test]
    fn each_rule_has_its_own_message() {
        check(
            r#"
//- main.layout
Fine = (U8 : Type) : Type;
T = Type;
K = Kind;
A = U8 : U16Le;
B = Type : Type;
C = U8 : T;
D = Type : Kind;
struct S { a : Type, b : T, c : Fine, d : K }
"#,
            expect![[r#"
                error[type-mismatch]: `Kind` has no type
                  K = Kind;
                      ^^^^
                  help: `Kind` is the type of `Type`, and cannot be written as a term
                error[type-mismatch]: `U8` has the type `Type`, but its annotation is `U16Le`
                  A = U8 : U16Le;
                      ^^
                  help: remove the annotation
                error[type-mismatch]: `Type` has the type `Kind`, but its annotation is `Type`
                  B = Type : Type;
                      ^^^^
                  help: remove the annotation
                error[type-mismatch]: `U8` has the type `Type`, but its annotation is `T`
                  C = U8 : T;
                           ^
                  help: annotations are compared by name, so write `Type` itself
                error[type-mismatch]: `Kind` has no type
                  D = Type : Kind;
                             ^^^^
                  help: `Kind` is the type of `Type`, and cannot be written as a term
                error[type-mismatch]: a field needs a type, but `Type` is a kind
                  struct S { a : Type, b : T, c : Fine, d : K }
                                 ^^^^
                  help: use a primitive such as `U32Le`, or a struct
                error[type-mismatch]: a field needs a type, but `T` is a kind
                  struct S { a : Type, b : T, c : Fine, d : K }
                                           ^
                  help: use a primitive such as `U32Le`, or a struct
            "#]],
        );
    }

    #[test]
    fn binary_needs_sized_primitives() {
        check(
            r#"
//- main.forest
import "a.layout"
a = dir { x is binary Outer; y is binary F32; z is binary T; fine is binary F32Be }
//- a.layout
T = Type;
struct Inner { flag : Bool }
struct Outer { n : U8, inner : Inner }
"#,
            expect![[r#"
                error[type-mismatch]: `Outer` has no size in bytes: its field `inner.flag` is `Bool`
                  a = dir { x is binary Outer; y is binary F32; z is binary T; fine is binary F32Be }
                                        ^^^^^
                  help: use a sized primitive, such as `U8`
                error[type-mismatch]: `F32` has no size in bytes: it is `F32`
                  a = dir { x is binary Outer; y is binary F32; z is binary T; fine is binary F32Be }
                                                           ^^^
                  help: use a sized primitive, such as `F32Le`
                error[type-mismatch]: `T` describes no bytes: it is the sort `Type`
                  a = dir { x is binary Outer; y is binary F32; z is binary T; fine is binary F32Be }
                                                                            ^
            "#]],
        );
    }
}
