//! The files that `scaffold` makes.

use expect_test::expect;

use super::Subject;
use crate::formats::{Choices, Style, Wish};

const TYPES: &str = r#"
type tree = Node of { kids : tree list } | Leaf of int
type config = {
  name "full-name" : [s : string | $String.length s > 0 && String.sub s 0 1 = "v"$];
  kind : ("rest" | "work");
  low : [n : int | $n > 1023$];
  high : [n : int | $n > low$];
  ratio : [x : float | $x > 0.0 && x < 1.0$] option;
  ids : [l : string unique list | $List.length l >= 2$];
  servers : { host : string; up : bool } list;
  labels : string map;
  tree : tree;
  rest : _
}
"#;

#[test]
fn a_sample_meets_its_conditions() {
    let mut shown = String::new();
    for format in ["json", "jsonl", "yaml", "toml", "xml"] {
        let subject = Subject::new(&format!("{TYPES}main = {format} config"));
        for style in [Style::EMPTY, Style::FILLED] {
            let sample =
                subject.with(|it, cx| it.sample(cx, &Wish::new(style, 1, &Choices::default())));
            let text = String::from_utf8(sample.unwrap()).unwrap();
            assert_eq!(subject.flaws(&text), "", "{text}");
            shown.extend((style == Style::FILLED).then_some(text));
        }
    }
    expect![[r#"
        {
          "full-name": "v",
          "kind": "rest",
          "low": 1024,
          "high": 1025,
          "ratio": 0.5,
          "ids": [
            "xbxc",
            "aa"
          ],
          "servers": [
            {
              "host": "xbxd",
              "up": false
            }
          ],
          "labels": {
            "key": "xbxe"
          },
          "tree": {
            "kids": []
          },
          "rest": null
        }
        {"full-name": "v", "kind": "rest", "low": 1024, "high": 1025, "ratio": 0.5, "ids": ["xbxc", "aa"], "servers": [{"host": "xbxd", "up": false}], "labels": {"key": "xbxe"}, "tree": {"kids": []}, "rest": null}
        full-name: v
        kind: rest
        low: 1024
        high: 1025
        ratio: 0.5
        ids:
          - xbxc
          - aa
        servers:
          - host: xbxd
            up: false
        labels:
          key: xbxe
        tree:
          kids: []
        rest: null
        full-name = "v"
        kind = "rest"
        low = 1024
        high = 1025
        ratio = 0.5
        ids = ["xbxc", "aa"]

        [[servers]]
        host = "xbxd"
        up = false

        [labels]
        key = "xbxe"

        [tree]
        kids = []

        [rest]
        <?xml version="1.0" encoding="UTF-8"?>
        <config>
          <full-name>v</full-name>
          <kind>rest</kind>
          <low>1024</low>
          <high>1025</high>
          <ratio>0.5</ratio>
          <ids>xbxc</ids>
          <ids>aa</ids>
          <servers>
            <host>xbxd</host>
            <up>false</up>
          </servers>
          <labels>
            <key>xbxe</key>
          </labels>
          <tree/>
          <rest/>
        </config>
    "#]].assert_eq(&shown);
}
