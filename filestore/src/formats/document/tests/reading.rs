//! What is particular to each format.

use expect_test::expect;

use super::{ANY, Subject, check, check_flaws, savings};
use crate::tests::Store;

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let texts = [
        (
            "json",
            "{\n  \"name\": \"Zürich €\",\n  \"note\": \"a\\nb\\n\",\n  \"ports\": [80, 443]\n}\n",
        ),
        ("yaml", "# a relay\nname: Zürich €\nnote: |\n  a\n  b\nports:\n  - 80\n  - 443\n"),
        ("toml", "# a relay\nname = 'Zürich €'\nnote = \"\"\"\na\nb\n\"\"\"\nports = [80, 443]\n"),
        (
            "xml",
            "<?xml version=\"1.0\"?>\n<c name='Zürich €'>\n<note>a\nb\n</note><ports>80</ports>\n<ports>\n443\n</ports></c>\n",
        ),
    ];
    for (format, text) in texts {
        let subject = Subject::new(&format!(
            "main = {format} {{ name : string; note : string; ports : int list }}"
        ));
        let strict = Subject::new(&format!("main = {format} _ with {{ strict = true }}"));
        for (index, save) in savings().into_iter().enumerate() {
            for text in [text, text.trim_end()] {
                assert_eq!(
                    subject.read(save(text)),
                    "{name = \"Zürich €\"; note = \"a\\nb\\n\"; ports = [80; 443]}\n",
                    "{format} {index}"
                );
            }
            assert_eq!(
                strict.flaws(save(text)).is_empty(),
                [0, 2].contains(&index),
                "{format} {index}"
            );
        }
    }
}

#[test]
fn json_lines_are_read_one_by_one() {
    let text =
        "{\"id\": \"é\"}\n\n{\"id\": 1}\n{\"id\": \n{\"id\": \"é\"}\n{\"id\": \"a\"} {}\n{\n";
    let subject = Subject::new("main = jsonl { id : string unique }");
    let strict = Subject::new("main = jsonl _ with { strict = true }");
    expect![[r#"
        [{id = "é"}; {id = ""}; {id = ""}; {id = "é"}; {id = ""}; {id = ""}]
        contents 3:8: .id: expected a string, found the number `1`; in quotes it would be a string
        contents 4:7: the JSON ends where a value belongs: was it cut short?
        contents 5:8: .id: expected a unique value, found `é` that line 1 has too
        contents 6:13: expected the end of the JSON, found a second value on this line
        contents 7:2: expected a whole value on this line; `json` reads one that spans lines
    "#]]
    .assert_eq(&subject.read(text));
    for (index, save) in savings().into_iter().enumerate() {
        assert_eq!(subject.read(save(text)), subject.read(text));
        assert_eq!(strict.flaws(save("\"é\"\n1\n")).is_empty(), [0, 2].contains(&index));
    }
}

#[test]
fn broken_json_is_explained() {
    check_flaws(
        "main = json _",
        &[
            " \n",
            "{\"a\": [1,\n",
            "[1, 2,\n]",
            "{\n  // note\n}",
            "{'a': 1}",
            "{“a”: 1}",
            "{a: 1}",
            "[NaN]",
            "[True]",
            "[nul]",
            "[007]",
            "[1.]",
            "[\"C:\\Users\"]",
            "[\"a\nb\"]",
            "[\"\\ud800\"]",
            "{}\n{}",
            "[1 2]",
            "[1,\u{A0}2]",
            "<html>",
        ],
        expect![[r#"
            contents 2:1: expected JSON, but the file is empty
            contents 1:10: the JSON ends where a value belongs: was it cut short?
            contents 1:6: JSON allows no `,` after the last item
            contents 2:3: expected a key in double quotes, found `/`; JSON has no comments
            contents 1:2: expected a key in double quotes, found `'`; JSON's strings have double quotes
            contents 1:2: expected a key in double quotes, found `“`; that is a curly quote, and JSON needs `"`
            contents 1:2: expected a key in double quotes, found `a`
            contents 1:2: expected a JSON value, found `NaN`; JSON has no such number, and `null` is usual for it
            contents 1:2: expected a JSON value, found `True`; JSON has `true`, `false` and `null`
            contents 1:2: expected a JSON value, found `nul`
            contents 1:2: expected a number as JSON writes them, found `007`
            contents 1:2: expected a number as JSON writes them, found `1.`
            contents 1:6: JSON has no such escape; a backslash is written `\\`
            contents 1:4: the string has no closing `"` on its line; a line end is written `\n`
            contents 1:9: this `\u` escape is only half a character
            contents 2:1: expected the end of the JSON, found a second value; `jsonl` reads one on each line
            contents 1:4: expected `,` or `]`, found `2`
            contents 1:4: expected a JSON value, found ` `; that is a no-break space
            contents 1:1: expected a JSON value, found `<`; is this HTML or XML?
        "#]],
    );
}

#[test]
fn yaml_has_the_core_schema() {
    check(
        &format!("{ANY}main = yaml any_value"),
        &[
            "[no, ~, True, 010, 0x1F, 0o17, 1_000, 1e3, -.inf, '1', !!str 1, !!float 1, !Ref x, 2024-01-31]",
            "0: a\ntrue: b\n? c\n",
            "a: &x {p: 1, q: 2}\nb:\n  <<: [*x, {r: 3, p: 9}]\n  q: 4\nc: *x\n",
            "# nothing\n",
            "---\n1\n---\n",
        ],
        expect![[r#"
            L [S "no"; N None; B true; I 10; I 31; I 15; S "1_000"; F 1000.0; F -inf; S "1"; S "1"; F 1.0; S "x"; S "2024-01-31"]
            M {"0" -> S "a"; "c" -> N None; "true" -> S "b"}
            M {"a" -> M {"p" -> I 1; "q" -> I 2}; "b" -> M {"p" -> I 1; "q" -> I 4; "r" -> I 3}; "c" -> M {"p" -> I 1; "q" -> I 2}}
            N None
            I 1
        "#]],
    );
}

#[test]
fn broken_yaml_is_explained() {
    check_flaws(
        "main = yaml { a : string; b : bool option }",
        &[
            "a: 1.10\nb: yes\n",
            "a: x\na: y\n",
            "a: x\n---\na: y\n",
            "a: *x\n",
            "a: &x [*x]\n",
            "c:\n\t- 1\n",
            "a:\n",
            "",
            "a: !!int x\n",
            "<<: 1\n",
            "a: b: c\n",
        ],
        expect![[r#"
            contents 1:4: .a: expected a string, found the number `1.10`; in quotes it would be a string
            contents 2:4: .b: expected `true` or `false`, found the string `yes`; since YAML 1.2 that is a string
            contents 2:1: duplicate key `a`: YAML allows each once
            contents 3:1: expected one YAML document, found a second after `---`
            contents 1:4: invalid YAML: while parsing node, found unknown anchor
            contents 1:8: this alias lies inside what it stands for
            contents 2:2: invalid YAML: tabs disallowed within this context (block indentation)
            contents 1:3: .a: expected a string, found nothing
            contents 1:1: expected a mapping, found nothing
            contents 1:10: `x` is no `!!int`
            contents 1:5: `<<` takes a mapping, or a list of them
            contents 1:5: invalid YAML: mapping values are not allowed in this context
        "#]],
    );
}

#[test]
fn toml_tables_are_objects_however_they_are_written() {
    check(
        "main = toml { t : { n : int; day : string option } list; u : int map map }",
        &[
            "u.a.b = 0x10\nt = [{ n = 1_000, day = 2024-01-31 }]\n",
            "[[t]]\nn = 1\n[u.a]\nb = 1\n[[t]]\nm = 2\n",
            "t = []\nt = []\n",
            "t = [{ n = 9223372036854775808 }]\n",
            "t = [] # a\ru = {}\n",
        ],
        expect![[r#"
            {t = [{n = 1000; day = Some "2024-01-31"}]; u = {"a" -> {"b" -> 16}}}
            {t = [{n = 1; day = None}; {n = 0; day = None}]; u = {"a" -> {"b" -> 1}}}
            contents 5:1: .t[1]: the key `n` is missing
            {t = []; u = {}}
            contents 2:1: invalid TOML: duplicate key (at `t`)
            {t = []; u = {}}
            contents 1:12: invalid TOML: integer number overflowed (at `9223372036854775808`)
            {t = []; u = {}}
            contents 2:1: invalid TOML: carriage return must be followed by newline, expected newline
        "#]],
    );
}

#[test]
fn an_xml_key_is_an_attribute_or_a_child() {
    check(
        r##"main = xml { id : int; title : string; price : { unit : string; amount "#text" : float } option;
                         tag : string list; on : bool option; note : string option }"##,
        &[
            "<b xmlns:dc='u' id='1'><dc:title>A &amp; <![CDATA[<B>]]><!-- c --></dc:title><price unit='€'> 1.5 </price><on>1</on></b>",
            "<!DOCTYPE b [<!ENTITY t 'T'>]><b title='&t;' tag='x'><id>2</id><tag>y</tag><on/><note/></b>",
            "<b xmlns:xsi='u' id='3' title=''><note xsi:nil='true'/></b>",
            "<b id='x'>\n<title>A</title>\n<title>B</title>\n<price>1</price><note><i/></note></b>",
        ],
        expect![[r#"
            {id = 1; title = "A & <B>"; price = Some {unit = "€"; amount = 1.5}; tag = []; on = Some true; note = None}
            {id = 2; title = "T"; price = None; tag = ["x"; "y"]; on = None; note = Some ""}
            {id = 3; title = ""; price = None; tag = []; on = None; note = None}
            {id = 0; title = "A"; price = Some {unit = ""; amount = 1.0}; tag = []; on = None; note = None}
            contents 1:8: .id: expected an integer, found `x`
            contents 3:1: .title: expected one value, found 2 of this name; a `list` takes them all
            contents 4:1: .price: the attribute or element `unit` is missing
            contents 4:17: .note: expected a string, found an element with children
        "#]],
    );
    check(
        "main = xml { a : string map; b : { c : int } only }",
        &["<r><a k='1'> <l>2</l> </a><b c='1' d='2'>text</b></r>"],
        expect![[r#"
            {a = {"k" -> "1"; "l" -> "2"}; b = {c = 1}}
            contents 1:36: .b: unexpected attribute or element `d`; the type allows only `c`
            contents 1:42: .b: unexpected text; the type allows only `c`
        "#]],
    );
    check(
        "main = xml (int list)",
        &["<r n='9'><a>1</a><b>2</b></r>"],
        expect![[r#"
        [1; 2]
    "#]],
    );
}

#[test]
fn broken_xml_is_explained() {
    check_flaws(
        "main = xml _",
        &[
            "",
            "<a>\n<b></a>",
            "<a>\n<b/>",
            "<a>x & y</a>",
            "<a>&nbsp;</a>",
            "\n<?xml version='1.0'?><a/>",
            "<a b='1' b='2'/>",
            "<a b=“1”/>",
            "<p:a/>",
            "<a/><b/>",
        ],
        expect![[r#"
            contents 1:1: expected XML, but the file is empty
            contents 2:4: expected `</b>`, found `</a>`
            contents 2:5: the XML ends before all is closed: was it cut short?
            contents 1:6: this `&` starts no entity; on its own it is written `&amp;`
            contents 1:4: the entity `&nbsp;` is not defined in this file, and no other is read
            contents 2:1: nothing may stand before `<?xml`, not even a blank line
            contents 1:10: duplicate attribute `b`
            contents 1:6: invalid XML: expected a quote, found `“`; that is a curly quote
            contents 1:2: no `xmlns` declares the prefix `p`
            contents 1:5: invalid XML: there is one root element, and only comments stand outside it
        "#]],
    );
}

#[test]
fn xml_is_in_the_encoding_that_it_declares() {
    let subject = Subject::new("main = xml string");
    assert_eq!(subject.read(b"<?xml version='1.0' encoding='ISO-8859-15'?><a>\xA4</a>"), "\"€\"\n");
}

#[test]
fn an_external_entity_is_not_read() {
    let store = Store::new(&[
        ("other", "text"),
        ("a.xml", "<!DOCTYPE a [<!ENTITY e SYSTEM 'other'>]>\n<a>&e;</a>"),
    ]);
    store.check("main = \"a.xml\" :: xml string", expect![[r#"
        ""
        contents: /a.xml:2:4: the entity `&e;` is not defined in this file, and no other is read @1:19
    "#]]);
}

#[test]
fn an_error_carries_its_line_and_a_missing_file_its_default() {
    let store = Store::new(&[("a.yaml", "a:\n  - b: x # y\n")]);
    let source = "type t = { a : { b : int } list }\nmain = dir { a is \"a.yaml\" :: yaml t; b is \"b\" :: json t }";
    let loaded = store.cursor(source).load();
    assert_eq!(loaded.metadata.all_errors()[0].excerpt(), Some(["  - b: ", "x", " # y"]));
    expect![[r#"
        {a = {a = [{b = 0}]}; b = {a = []}}
        contents: /a.yaml:2:8: .a[0].b: expected an integer, found the string `x` @1:22
        missing: /b: expected a file, but it does not exist @2:51
    "#]]
    .assert_eq(&store.show(&loaded));
}

#[test]
fn what_other_programs_leave_in_a_file_is_named() {
    let texts = [
        "\n```\na = 1\n```\n",
        "a: 1\n<<<<<<< HEAD\nb: 1\n=======\nb: 2\n>>>>>>> other\n",
        "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
    ];
    for format in ["json", "yaml", "toml", "xml"] {
        check_flaws(
            &format!("main = {format} {{ a : int }}"),
            &texts,
            expect![[r#"
            contents 2:1: the file is wrapped in a Markdown code fence: remove those lines
            contents 2:1: the file has a merge conflict that is not resolved
            contents 1:1: expected text, found a Git LFS pointer: fetch the file with `git lfs pull`
        "#]],
        );
    }
    check_flaws(
        "main = yaml { a : int }",
        &["a:\u{A0}1\nb: 2\n", "a: 12.0"],
        expect![[r#"
        contents 2:2: invalid YAML: mapping values are not allowed in this context; an earlier key has a no-break space after its `:`
        contents 1:4: .a: expected an integer, found the number `12.0`; an `int` has no point or exponent
    "#]],
    );
}
