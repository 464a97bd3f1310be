//! What the modules say. `tests/typed` compiles and runs them.

use analysis::fixture::Fixture;
use expect_test::{Expect, expect};

use super::{Language, module};

fn generated(text: &str, language: Language) -> Result<String, String> {
    let Fixture { db, files, .. } = Fixture::new(text);
    module(&db, files[0], files[0].items(&db), language)
}

/// The Rust reps, without their attributes.
fn check(text: &str, expect: Expect) {
    let module = generated(text, Language::Rust).unwrap();
    let is_rep = |item: &&str| {
        let head = item.lines().find(|line| line.starts_with("pub ")).unwrap_or("pub mod");
        let name = head.split([' ', '(']).nth(2).unwrap_or_default();
        !head.starts_with("pub mod") && !name.ends_with("Md") && !name.ends_with("MdFields")
    };
    let lines = module.split("\n\n").filter(is_rep).flat_map(str::lines);
    expect.assert_eq(
        &lines.filter(|it| !it.starts_with('#')).flat_map(|it| [it, "\n"]).collect::<String>(),
    );
}

#[test]
fn a_skin_changes_only_the_types_that_it_touches() {
    check(
        r#"
part = dir { a is "a" :: file }
whole = dir { inner is dir { b is "b" :: text }; one is part; two is part }
lazy = whole @ (one(<>); two(a(<>)))
"#,
        expect![[r#"
            pub struct Part {
                pub a: BString,
            }
            pub struct Whole {
                pub inner: WholeInner,
                pub one: Part,
                pub two: Part,
            }
            pub struct WholeInner {
                pub b: String,
            }
            pub struct Lazy {
                pub inner: WholeInner,
                pub one: Cursor<Part, PartMd>,
                pub two: LazyTwo,
            }
            pub struct LazyTwo {
                pub a: Cursor<BString, Md>,
            }
        "#]],
    );
}

#[test]
fn specs_that_use_each_other_have_one_type_each() {
    check(
        r#"
a = dir { b is "b" :: b option }
b = dir { all is [n :: a | n <- matches GL "*"] }
skinned = "top" :: a @ b(all([<>]) option)
"#,
        expect![[r#"
            pub struct A {
                pub b: Option<B>,
            }
            pub struct B {
                pub all: Vec<A>,
            }
            pub type Skinned = SkinnedItem;
            pub struct SkinnedItem {
                pub b: Option<SkinnedItemB>,
            }
            pub struct SkinnedItemB {
                pub all: Vec<Cursor<SkinnedItem, SkinnedItemMd>>,
            }
        "#]],
    );
}

#[test]
fn what_is_shared_with_an_import_is_named_without_it() {
    check(
        r#"
import "base.forest"
lazy = base @ last(<>)
//- base.forest
base = dir { first is dir { deep is dir { a is any } }; last is "x" :: file }
"#,
        expect![[r#"
            pub struct Lazy {
                pub first: LazyFirst,
                pub last: Cursor<BString, Md>,
            }
            pub struct LazyFirst {
                pub deep: LazyFirstDeep,
            }
            pub struct LazyFirstDeep {
                pub a: (),
            }
        "#]],
    );
}

#[test]
fn errors_leave_unknown_types() {
    check(
        "a = a\nb = dir { x is gone; y is pads lost; z is json t }\ntype t = t\nptype p = p * Pint",
        expect![[r#"
            pub type A = Unknown;
            pub struct B {
                pub x: Unknown,
                pub y: Unknown,
                pub z: T,
            }
            pub type T = Unknown;
            pub type P = Unknown;
        "#]],
    );
}

#[test]
fn a_spec_whose_arguments_cannot_be_given_has_only_types() {
    let source = "a(pair) = $fst pair$ :: file\nb = a($(\"x\", 1)$)";
    let rust = generated(source, Language::Rust).unwrap();
    assert!(rust.contains("/// A program cannot give `pair` a value of type `string * 'a`."));
    assert!(
        rust.contains("pub type A = ") && rust.contains("pub mod b") && !rust.contains("pub mod a")
    );
}

#[test]
fn comments_read_the_same_with_any_line_ends() {
    for end in ["\n", "\r\n", "\r"] {
        let source = format!("(* One.{end}   Two. *){end}a = file");
        assert!(generated(&source, Language::Rust).unwrap().contains("/// One.\n/// Two.\n"));
        assert!(generated(&source, Language::Python).unwrap().contains("\"One.\nTwo.\n\""));
    }
}

#[test]
fn definitions_that_double_do_not_double_the_module() {
    let level = |n| format!("s{} = dir {{ a is s{n}; b is s{n} }}\n", n + 1);
    let source = format!(
        "s0 = any\n{}skin all = <>; map(all)\nlazy = s40 @ all",
        (0..40).map(level).collect::<String>()
    );
    for language in [Language::Rust, Language::Python] {
        assert!(generated(&source, language).unwrap().len() < 200_000);
    }
}

#[test]
fn deep_types_are_cut_into_short_ones() {
    let source = format!("type deep = int{}", " list".repeat(150));
    let rust = generated(&source, Language::Rust).unwrap();
    assert!(rust.lines().all(|line| line.len() <= 100), "{rust}");
}

#[test]
fn too_many_types_are_refused() {
    let source: String = (0..7_000).map(|n| format!("s{n} = dir {{}}\n")).collect();
    let refusal = generated(&source, Language::Python).unwrap_err();
    assert_eq!(refusal, "the module would have more than 20,000 types: name one spec");
}
