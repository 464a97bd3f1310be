//! Input at and past the limits.

use expect_test::expect;

use super::{ANY, Subject, check_flaws};
use crate::formats::data::tree::MAX_DEPTH;

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting_is_read_and_stored_up_to_its_limit() {
    for (format, open, close) in [("json", "[", "]"), ("yaml", "[", "]"), ("yaml", "- ", "")] {
        let subject = Subject::new(&format!("{ANY}main = {format} any_value"));
        let [old, new] = ["1", "2"].map(|it| nested(open, it, close, MAX_DEPTH));
        assert_eq!(subject.write(Some(old.as_bytes()), &subject.value(&new)), Ok(new.into()));
        for depth in [MAX_DEPTH + 1, 100_000] {
            let flaws = subject.flaws(nested(open, "1", close, depth));
            assert!(flaws.starts_with("limit") && flaws.ends_with("512 levels deep\n"), "{flaws}");
        }
    }
    let xml = [MAX_DEPTH, MAX_DEPTH + 1, 100_000].map(|it| nested("<a>", "", "</a>", it));
    check_flaws(
        "type t = { a : t option }\nmain = xml t",
        &xml.each_ref().map(String::as_str),
        expect![[r#"
        limit 1:1537: this nests more than 512 levels deep
        limit 1:1537: this nests more than 512 levels deep
    "#]],
    );
    let toml = [
        format!("a = {}", nested("[", "", "]", 100_000)),
        format!("{}a = 1", "a.".repeat(100_000)),
    ];
    check_flaws(
        "main = toml _",
        &toml.each_ref().map(String::as_str),
        expect![[r#"
        limit 1:85: this nests more than 80 levels deep
        limit 1:163: this nests more than 80 levels deep
    "#]],
    );
}

#[test]
fn aliases_may_not_multiply() {
    let level = |at: usize| format!("a{}: &a{0} [{}]\n", at + 1, format!("*a{at}, ").repeat(10));
    let wide = format!("a0: &a0 x\n{}", (0..12).map(level).collect::<String>());
    let level =
        |at: usize| format!("a{}: &a{0} {}\n", at + 1, nested("[", &format!("*a{at}"), "]", 200));
    let deep = format!("a0: &a0 x\n{}", (0..4).map(level).collect::<String>());
    check_flaws(
        "main = yaml _",
        &[&wide, &deep],
        expect![[r#"
        limit 7:40: the file's anchors and aliases stand for more than 1,000,768 values
        limit 4:209: this nests more than 512 levels deep
    "#]],
    );
}

#[test]
fn entities_may_not_multiply() {
    let level = |at: usize| format!("<!ENTITY e{} '{}'>", at + 1, format!("&e{at};").repeat(10));
    let nested = format!(
        "<!DOCTYPE a [<!ENTITY e0 'x'>{}]><a>&e9;</a>",
        (0..9).map(level).collect::<String>()
    );
    let repeated = format!(
        "<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>",
        "x".repeat(10_000),
        "&e;".repeat(10_000)
    );
    check_flaws(
        "main = xml _",
        &[&nested, &repeated, "<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>"],
        expect![[r#"
        limit 1:342: the file's entities grow to more than 4,002,148 bytes
        limit 1:11281: the file's entities grow to more than 4,160,144 bytes
        limit 1:29: this entity holds itself, more than 10 levels of entities, or more than 255 in all
    "#]],
    );
}

#[test]
fn variants_that_differ_late_are_not_tried_exponentially_often() {
    let source = |parameter: &str, argument: &str| {
        let t = format!("t{parameter}");
        Subject::new(&format!(
            "type {t} = A of {{ t : {t}; x : int }} | B of {{ t : {t}; x : bool }} | C of {{ t : {t}; y : _ }} | D of int\nmain = json t{argument}"
        ))
    };
    let (plain, with_parameter) = (source("", ""), source("(n)", "(1)"));
    let text = |member: &str, leaf: &str| nested(&format!("{{{member}, \"t\": "), leaf, "}", 40);
    assert_eq!(plain.flaws(text(r#""x": true"#, "0")), "");
    assert_eq!(plain.flaws(text(r#""x": true"#, "null")).lines().count(), 1);
    assert_eq!(with_parameter.flaws(text(r#""y": 1"#, "0")), "");
    assert!(with_parameter.flaws(text(r#""x": true"#, "0")).contains("too many steps"));
}
