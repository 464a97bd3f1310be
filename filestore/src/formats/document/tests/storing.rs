//! What a store leaves of a file.

use expect_test::{Expect, expect};

use super::{ANY, Subject};
use crate::Value;
use crate::store::json;

/// Stores each value, given in JSON, over `old`.
fn check(source: &str, old: &str, values: &[&str], expect: Expect) {
    let subject = Subject::new(source);
    let store = |value: &&str| {
        let written = subject.write(Some(old.as_bytes()), &json::parse(value.as_bytes()).unwrap());
        written.map_or_else(|why| why, |it| String::from_utf8(it).unwrap())
    };
    expect.assert_eq(&values.iter().map(store).collect::<Vec<_>>().join("~~~\n"));
}

const SERVERS: &str = "type t = { debug : bool option; load : float; servers : { host : string; ports : int list } list }\n";
const EDITS: [&str; 3] = [
    r#"{"debug": true, "load": 2, "servers": [{"host": "b", "ports": [3, 4]}, {"host": "a", "ports": [2]}]}"#,
    r#"{"debug": null, "load": 1.5, "servers": [{"host": "b", "ports": [3]}, {"host": "no", "ports": [5, 6]}, {"host": "d", "ports": []}]}"#,
    r#"{"debug": null, "load": 1.5, "servers": []}"#,
];

#[test]
fn json_keeps_its_layout() {
    let old = "{\n\t\"load\" : 1.50,\n\t\"servers\" : [\n\t\t{\n\t\t\t\"host\" : \"a\",\n\t\t\t\"own\" : 1e0,\n\t\t\t\"ports\" : [1, 2]\n\t\t},\n\t\t{\n\t\t\t\"host\" : \"b\",\n\t\t\t\"ports\" : [3]\n\t\t}\n\t]\n}\n";
    check(
        &format!("{SERVERS}main = json t"),
        old,
        &EDITS,
        expect![[r#"
        {
        	"load" : 2.00,
        	"servers" : [
        		{
        			"host" : "b",
        			"ports" : [3, 4]
        		},
        		{
        			"host" : "a",
        			"own" : 1e0,
        			"ports" : [2]
        		}
        	],
        	"debug" : true
        }
        ~~~
        {
        	"load" : 1.50,
        	"servers" : [
        		{
        			"host" : "b",
        			"ports" : [3]
        		},
        		{
        			"host" : "no",
        			"ports" : [5, 6]
        		},
        		{
        			"host" : "d",
        			"ports" : []
        		}
        	]
        }
        ~~~
        {
        	"load" : 1.50,
        	"servers" : []
        }
    "#]],
    );
}

#[test]
fn yaml_keeps_its_layout() {
    let old = "# relays\nload: 1.50  # per core\nservers:  # in order\n# the first\n- host: 'a'\n  own: 1\n  ports: [1, 2]\n\n- host: b  # the second\n  ports:\n  - 3\n\n# the end\n";
    check(
        &format!("{SERVERS}main = yaml t"),
        old,
        &EDITS,
        expect![[r##"
        # relays
        load: 2.00  # per core
        servers:  # in order
        - host: b  # the second
          ports:
          - 3
          - 4

        # the first
        - host: 'a'
          own: 1
          ports: [2]
        debug: true

        # the end
        ~~~
        # relays
        load: 1.50  # per core
        servers:  # in order
        - host: b  # the second
          ports:
          - 3

        - host: "no"
          ports:
          - 5
          - 6

        - host: d
          ports: []

        # the end
        ~~~
        # relays
        load: 1.50  # per core
        servers: []  # in order

        # the end
    "##]],
    );
}

#[test]
fn toml_keeps_its_layout() {
    let old = "# relays\nload = 1.50  # per core\n\n# the first\n[[servers]]\nhost = 'a'\nports = [\n  1, # one\n  2, # two\n]\n[servers.own]\nx = 1\n\n[[servers]]\nhost = \"b\"\nports = [ 0x03 ]\n\n[other]\ny = 2\n";
    check(
        &format!("{SERVERS}main = toml t"),
        old,
        &EDITS,
        expect![[r##"
        # relays
        load = 2.00  # per core
        debug = true

        [[servers]]
        host = "b"
        ports = [ 0x03, 4 ]

        # the first
        [[servers]]
        host = 'a'
        ports = [
          2, # two
        ]
        [servers.own]
        x = 1

        [other]
        y = 2
        ~~~
        # relays
        load = 1.50  # per core

        [[servers]]
        host = "b"
        ports = [ 0x03 ]

        [[servers]]
        host = "no"
        ports = [5, 6]

        [[servers]]
        host = "d"
        ports = []

        [other]
        y = 2
        ~~~
        # relays
        load = 1.50  # per core
        servers = []

        # the first

        [other]
        y = 2
    "##]],
    );
}

#[test]
fn xml_keeps_its_layout() {
    let old = "<t>\n  <load> 1.50 </load>\n  <!-- the first -->\n  <servers host='a' own='1'>\n    <ports>1</ports> <!-- one -->\n    <ports>2</ports>\n  </servers>\n  <servers host='b'><ports>3</ports></servers>\n  <other/>\n</t>\n";
    check(
        &format!("{SERVERS}main = xml t"),
        old,
        &EDITS,
        expect![[r#"
        <t>
          <load> 2.00 </load>
          <servers host='b'><ports>3</ports><ports>4</ports></servers>
          <!-- the first -->
          <servers host='a' own='1'>
            <ports>2</ports>
          </servers>
          <other/>
          <debug>true</debug>
        </t>
        ~~~
        <t>
          <load> 1.50 </load>
          <servers host='b'><ports>3</ports></servers>
          <servers host='no'>
            <ports>5</ports>
            <ports>6</ports>
          </servers>
          <servers host='d'/>
          <other/>
        </t>
        ~~~
        <t>
          <load> 1.50 </load>
          <other/>
        </t>
    "#]],
    );
}

#[test]
fn json_lines_keep_theirs_and_a_broken_line_stays() {
    let old = "{\"id\":\"a\",\"own\":1}\n\n{\"id\":\"b\",\"own\":2}\nbroken\n";
    let values = [
        r#"[{"id": "b"}, {"id": ""}, {"id": "c"}]"#,
        r#"[{"id": "x"}, {"id": "b"}, {"id": ""}]"#,
        r#"[{"id": "a"}, {"id": "b"}, {"id": "c"}]"#,
    ];
    check(
        "main = jsonl { id : string }",
        old,
        &values,
        expect![[r#"

        {"id":"b","own":2}
        broken
        {"id":"c"}
        ~~~
        {"id":"x","own":1}

        {"id":"b","own":2}
        broken
        ~~~
        refused at `[2]`: mend its line first: expected a JSON value, found `broken`
    "#]],
    );
}

#[test]
fn a_string_stays_a_string() {
    let strings = r#"{"s": ["plain", "1.10", "no", "null", "", " a", "a: b", "a #b", "*a", "2024-01-31", "12:30", "a\nb\n", "<&\"'>", "é\t"]}"#;
    check(
        "main = yaml { s : string list }",
        "s:\n  - plain\n",
        &[strings],
        expect![[r#"
        s:
          - plain
          - "1.10"
          - "no"
          - "null"
          - ""
          - " a"
          - "a: b"
          - "a #b"
          - "*a"
          - "2024-01-31"
          - "12:30"
          - |
            a
            b
          - <&"'>
          - "é\t"
    "#]],
    );
    check(
        "main = toml { s : string list }",
        "s = ['plain']\n",
        &[strings],
        expect![[r#"
        s = ['plain', '1.10', 'no', 'null', '', ' a', 'a: b', 'a #b', '*a', '2024-01-31', '12:30', "a\nb\n", "<&\"'>", "é\t"]
    "#]],
    );
    check(
        "main = xml { s : string list }",
        "<r><s>plain</s></r>\n",
        &[strings, r#"{"s": ["\u0001"]}"#],
        expect![[r#"
        <r><s>plain</s><s>1.10</s><s>no</s><s>null</s><s/><s> a</s><s>a: b</s><s>a #b</s><s>*a</s><s>2024-01-31</s><s>12:30</s><s>a
        b
        </s><s>&lt;&amp;"'&gt;</s><s>é	</s></r>
        ~~~
        refused at `.s[0]`: XML cannot hold the character `\u{1}`
    "#]],
    );
    check(
        "main = toml { d : string }",
        "d = 2024-01-31\n",
        &[r#"{"d": "2025-02-01"}"#, r#"{"d": "soon"}"#],
        expect![[r#"
        d = 2025-02-01
        ~~~
        d = "soon"
    "#]],
    );
    check(
        "main = xml (string map)",
        "<r/>\n",
        &[r#"{"a b=\"1\"": ""}"#],
        expect![[r#"
        refused at ``: `a b="1"` cannot be the name of an element or an attribute
    "#]],
    );
}

#[test]
fn what_the_code_page_lacks_is_escaped() {
    let value = Value::record([("a", "é→".into())]);
    let cases: [(&str, &[u8], &[u8]); 4] = [
        ("json", b"{\"a\": \"\xE9\"}", b"{\"a\": \"\xE9\\u2192\"}"),
        ("yaml", b"a: \xE9", b"a: \"\xE9\\u2192\""),
        ("toml", b"a = '\xE9'", b"a = \"\xE9\\u2192\""),
        ("xml", b"<r a='\xE9'/>", b"<r a='\xE9&#8594;'/>"),
    ];
    for (format, old, new) in cases {
        let subject = Subject::new(&format!("main = {format} {{ a : string }}"));
        assert_eq!(subject.write(Some(old), &value), Ok(new.into()), "{format}");
    }
}

#[test]
fn an_alias_stays_while_it_agrees_with_its_anchor() {
    check(
        "main = yaml ({ port : int; tls : bool option } map)",
        "a: &base\n  port: 1\n  tls: true\n  own: x\nb: *base\nc:\n  <<: *base\n",
        &[
            r#"{"a": {"port": 2, "tls": true}, "b": {"port": 2, "tls": true}, "c": {"port": 2, "tls": true}}"#,
            r#"{"a": {"port": 1, "tls": true}, "b": {"port": 3, "tls": true}, "c": {"port": 4, "tls": null}}"#,
            r#"{"a": {"port": 2, "tls": true}, "b": {"port": 2, "tls": true}, "c": {"port": 1, "tls": true}}"#,
            r#"{"b": {"port": 1, "tls": true}, "c": {"port": 1, "tls": true}}"#,
        ],
        expect![[r#"
            a: &base
              port: 2
              tls: true
              own: x
            b: *base
            c:
              <<: *base
            ~~~
            a: &base
              port: 1
              tls: true
              own: x
            b:
              port: 3
              tls: true
              own: x
            c:
              <<: *base
              port: 4
              tls: null
            ~~~
            a: &base
              port: 2
              tls: true
              own: x
            b: *base
            c:
              <<: *base
              port: 1
            ~~~
            refused at ``: the change would break the file: at 1:4, invalid YAML: while parsing node, found unknown anchor
        "#]],
    );
}

#[test]
fn another_variant_keeps_the_keys_that_neither_names() {
    check(
        r#"type t = A of { kind : ("a"); n : int; a : int } | B of { kind : ("b"); n : float } | C of string
           main = yaml { t : t }"#,
        "t:\n  kind: a\n  own: 1\n  a: 2\n  n: !!int 3\n",
        &[r#"{"t": {"B": {"kind": "b", "n": 3}}}"#, r#"{"t": {"C": "x"}}"#],
        expect![[r#"
            t:
              kind: b
              own: 1
              n: 3.0
            ~~~
            t: x
        "#]],
    );
    check(
        &format!("{ANY}main = json any_value"),
        "[1]\n",
        &[r#"{"L": [{"F": 1}]}"#],
        expect![[r#"
        [1.0]
    "#]],
    );
}

#[test]
fn toml_tables_gain_and_lose_keys_wherever_they_stand() {
    check(
        "main = toml { n : int option; t : int map map }",
        "# head\n\n[t.a]\nx = 1 # one\n\n[other]\n\n[t]\nb.x = 2\nc = { x = 3 }\n",
        &[
            r#"{"n": 1, "t": {"a": {"x": 1, "y": 2}, "b": {"x": 2, "a b": 3}, "c": {"x": 3, "y": 4}, "d": {"x": 5}}}"#,
            r#"{"n": null, "t": {"b": {}, "c": {}}}"#,
        ],
        expect![[r##"
            # head

            n = 1

            [t.a]
            x = 1 # one
            y = 2

            [other]

            [t]
            b.x = 2
            b."a b" = 3
            c = { x = 3, y = 4 }
            d = { x = 5 }
            ~~~
            # head

            [other]

            [t]
            c = {}
            b = {}
        "##]],
    );
}

#[test]
fn xml_text_changes_around_its_children() {
    check(
        r##"main = xml { text "#text" : string; b : string option; n : int option; c : string }"##,
        "<p n='01'>one <b>two</b> three<c><![CDATA[<x>]]></c></p>\n",
        &[
            r#"{"text": "new", "b": "two", "n": 2, "c": "<y>"}"#,
            r#"{"text": "one  three", "b": null, "n": null, "c": "]]>"}"#,
        ],
        expect![[r#"
            <p n='02'>new<b>two</b><c><![CDATA[<y>]]></c></p>
            ~~~
            <p>one  three<c>]]&gt;</c></p>
        "#]],
    );
}

#[test]
fn what_would_lose_data_is_refused() {
    let source = "main = json { a : { n : int } list; x : float option }";
    check(
        source,
        r#"{"a": [{"n": 1, "own": 1}, {"n": 1, "own": 2}]}"#,
        &[r#"{"a": [{"n": 1}], "x": null}"#],
        expect![[r#"
        refused at `.a`: items [0] and [1] differ only in what the type leaves out, so it is unclear which to remove; add a field that tells them apart
    "#]],
    );
    check(
        source,
        r#"{"a": {"own": 1}}"#,
        &[r#"{"a": [{"n": 1}], "x": null}"#],
        expect![[r#"
        refused at `.a`: the file has something else here than the type says, which this would overwrite; mend the file first
    "#]],
    );
    check(
        source,
        r#"{"a": [}"#,
        &[r#"{"a": [], "x": 1}"#, r#"{"a": [], "x": null}"#],
        expect![[r#"
        refused at ``: mend the file first: at 1:8, expected a JSON value, found `}`
        ~~~
        {"a": [}"#]],
    );
    check(
        source,
        r#"{"a": []}"#,
        &[
            r#"{"a": [], "x": {"$float": "inf"}}"#,
            r#"{"a": [{"n": {"$int": "9223372036854775808"}}], "x": null}"#,
        ],
        expect![[r#"
        refused at `.x`: JSON has no number for inf
        ~~~
        refused at `.a[0].n`: 9223372036854775808 does not fit in the 64 bits of an `int`
    "#]],
    );
    check(
        "main = toml { a : int option list }",
        "a = [1]\n",
        &[r#"{"a": [null]}"#],
        expect![[r#"
        refused at `.a[0]`: TOML has no `null`: only a field of a record can be `None`
    "#]],
    );
}

#[test]
fn a_key_that_is_a_tag_survives_the_json_of_load() {
    let store = crate::tests::Store::new(&[(
        "a",
        r#"{"a": {"$ref": true}, "b": {"$int": true}, "c": {"$key:": false}}"#,
    )]);
    let cursor = store.cursor("main = \"a\" :: json (bool map map)");
    let (loaded, mut out) = (cursor.load(), Vec::new());
    let document = crate::internal::json::Document {
        spec: "main",
        root: &store.root,
        forced: &[],
        loaded: &loaded,
    };
    crate::internal::json::write(&document, &mut out, false).unwrap();
    assert!(
        str::from_utf8(&out)
            .unwrap()
            .contains(r#"{"a":{"$ref":true},"b":{"$key:$int":true},"c":{"$key:$key:":false}}"#)
    );
    let rep = json::parse(&out).unwrap().field("rep").unwrap().clone();
    let subject = Subject(cursor);
    assert_eq!(subject.with(|format, cx| format.conform(cx.program, &rep)).unwrap(), loaded.value);
}

#[test]
fn a_word_that_the_type_lacks_is_refused_by_name() {
    let subject = super::Subject::new(r#"main = json (("on" | "off") list)"#);
    let new = crate::Value::List(vec!["on".into(), "of".into()]);
    assert_eq!(
        subject.write(Some(b"[]"), &new).unwrap_err(),
        "refused at `[1]`: expected `on` or `off`, found the string `of`\n"
    );
}
