//! The round-trip laws, over runs of random edits to files in many styles.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{Subject, savings};
use crate::Value;
use crate::tests::seeded;

/// The files also hold an `owner` for each item, and text that starts with `keep`. A second
/// type, with a field for `OWNER`, sees the owners.
const TYPES: &str = "
type size = Count of int | Ratio of float | Named of { unit : string }
type item = { id : string; size : size option; tags : string list; on : bool option OWNER }
type top = { title : string; limit : int option; items : item list; labels : string map }
";

pub const JSON: [&str; 2] = [
    r#"{
    "keep1": [1.50, {}],
    "title": "é",
    "items": [
        { "id": "a", "owner": "a", "size": 1, "tags": ["x", "y"] },
        {
            "tags": [],
            "owner": "b",
            "id": "b",
            "on": null
        },
        { "id": "c", "owner": "c", "size": { "unit": "m" }, "tags": [ "z" ], "on": true }
    ],
    "labels": {"k": "v"},
    "keep2": null
}
"#,
    r#"{"limit":3,"title":"é","labels":{},"keep1":"keep2","items":[{"id":"a","owner":"a","size":0.50,"tags":["x"]}]}
"#,
];

pub const YAML: [&str; 2] = [
    "# keep1\ntitle: é  # keep2\nitems:  # keep3\n  # about a\n  - id: a\n    owner: a\n    size: 1\n    tags: [x, \"y\"]\n\n  - {id: b, owner: b, tags: [], on: }\n  -\n    tags:\n      - |\n        z\n      - 'w' # last\n    size:\n      unit: m\n    owner: c\n    id: c\n    on: true\n# keep4\nlabels:\n  k: v\n  ? l\n  : >-\n    folded\n    text\nkeep5: |\n  text\n",
    "---\nlimit: 0x3\n# keep1\nlabels: {}\nitems:\n- &first\n  id: a\n  owner: a\n  tags: [\n    x,  # one\n    y,\n  ]\n  size: 0.50\ntitle: !!str \"é\"\n...\n",
];

pub const TOML: [&str; 2] = [
    "# keep1\ntitle = 'é'  # keep2\n\n# about a\n[[items]]\nid = \"a\"\nowner = \"a\"\nsize = 1\ntags = [\n  \"x\", # one\n  \"\"\"y\"\"\",\n]\n\n[[items]]\nowner = \"b\"\ntags = []\nid = \"b\"\nsize.unit = \"m\"\n\n[keep3]\nkeep4 = 2024-01-31\n\n[[items]]\n  id = \"c\"\n  owner = \"c\"\n  tags = [ 'z' ]\n  [items.size]\n  unit = \"m\"\n\n[labels]\nk = \"v\"\n",
    "limit = 0x3\nlabels.k = \"v\"\ntitle = \"é\"\n# keep1\nitems = [{ id = \"a\", size.unit = \"m\", owner = \"a\", tags = [\"x\"] }]\nlabels.l = '''\nw'''\n",
];

pub const XML: [&str; 2] = [
    "<?xml version=\"1.0\"?>\n<!-- keep1 -->\n<top keep2=\"\">\n  <title>é<!-- keep3 --></title>\n  <!-- about a -->\n  <items id=\"a\" owner=\"a\">\n    <size> 1 </size>\n    <tags>x</tags> <!-- one -->\n    <tags><![CDATA[y]]></tags>\n  </items>\n  <items owner='b' id='b' on='0'/>\n  <keep4/>\n  <items id=\"c\"><owner>c</owner><size unit=\"m\"/></items>\n  <labels k=\"v\"><l>w</l></labels>\n</top>\n",
    "<top xmlns:p='keep1' title='é' limit='3'><labels/><p:items><id>a</id><owner>a</owner><p:tags>x</p:tags></p:items><?keep2?></top>\n",
];

pub const JSONL: &str = "{\"id\":\"a\",\"owner\":\"a\",\"size\":1,\"tags\":[\"é\"]}\n\n {\"tags\": [], \"owner\": \"b\", \"id\": \"b\"} \n{\"id\":\"c\",\"owner\":\"c\",\"tags\":[]}\n";

#[derive(Clone, Debug)]
enum Edit {
    Title(String),
    Limit(Option<i64>),
    Label(&'static str, Option<String>),
    Size(Index, Option<Value>),
    On(Index, Option<bool>),
    Tags(Index, Vec<String>),
    AddTag(Index, Index, String),
    Add(Index, Option<Value>, Vec<String>),
    Remove(Index),
    Swap(Index, Index),
}

fn text() -> impl Strategy<Value = String> {
    let pieces = [
        "a", "b c", "é", "1", "1.5", "true", "no", "null", "~", " ", "\n", "\r", "\t", "#", ": ",
        "- ", ",", "'", "\"", "\\", "[", "]", "{", "}", "<", "&", "]]>", "*", "|", "---", "'''",
        "=", "?", "\u{85}", "😀",
    ];
    prop::collection::vec(select(pieces.to_vec()), 0..4).prop_map(|it| it.concat())
}

fn edit() -> impl Strategy<Value = Edit> {
    let variant = |name: &str, value: Value| Value::Variant(name.into(), Box::new(value));
    let size = || {
        prop::option::of(prop_oneof![
            any::<i64>().prop_map(move |it| variant("Count", it.into())),
            select(vec![0.25, 2.0, -0.0, 1e300, 1.0 / 3.0, 5e-324])
                .prop_map(move |it| variant("Ratio", it.into())),
            text().prop_map(move |it| variant("Named", Value::record([("unit", it.into())]))),
        ])
    };
    let (at, tags) = (any::<Index>, || prop::collection::vec(text(), 0..3));
    prop_oneof![
        text().prop_map(Edit::Title),
        any::<Option<i64>>().prop_map(Edit::Limit),
        (select(vec!["k", "l", "m", "no"]), prop::option::of(text()))
            .prop_map(|(key, it)| Edit::Label(key, it)),
        (at(), size()).prop_map(|(at, it)| Edit::Size(at, it)),
        (at(), any::<Option<bool>>()).prop_map(|(at, it)| Edit::On(at, it)),
        (at(), tags()).prop_map(|(at, it)| Edit::Tags(at, it)),
        (at(), at(), text()).prop_map(|(item, at, it)| Edit::AddTag(item, at, it)),
        (at(), size(), tags()).prop_map(|(at, size, tags)| Edit::Add(at, size, tags)),
        at().prop_map(Edit::Remove),
        (at(), at()).prop_map(|(a, b)| Edit::Swap(a, b)),
    ]
}

fn items(value: &mut Value) -> &mut Vec<Value> {
    let list = if value.as_list().is_some() { value } else { value.field_mut("items").unwrap() };
    list.as_list_mut().unwrap()
}

/// `serial` names a new item.
fn apply(edit: Edit, value: &mut Value, serial: usize) {
    let strings = |all: Vec<String>| Value::List(all.into_iter().map(Value::from).collect());
    let set = |record: &mut Value, field: &str, new: Value| {
        record.field_mut(field).into_iter().for_each(|it| *it = new.clone())
    };
    let count = items(value).len();
    match edit {
        Edit::Title(text) => set(value, "title", text.into()),
        Edit::Limit(limit) => set(value, "limit", limit.into()),
        Edit::Label(key, text) => {
            let Some(Value::Dictionary(labels)) = value.field_mut("labels") else { return };
            labels.retain(|it| it.0 != key);
            labels.extend(text.map(|it| (key.into(), it.into())));
            labels.sort_by(|a, b| a.0.cmp(&b.0));
        }
        Edit::Add(at, size, tags) => {
            let fields = [
                ("id", format!("new{serial}").into()),
                ("size", size.into()),
                ("tags", strings(tags)),
                ("on", Value::Option(None)),
            ];
            items(value).insert(at.index(count + 1), Value::record(fields));
        }
        _ if count == 0 => {}
        Edit::Size(at, size) => set(at.get_mut(items(value)), "size", size.into()),
        Edit::On(at, on) => set(at.get_mut(items(value)), "on", on.into()),
        Edit::Tags(at, tags) => set(at.get_mut(items(value)), "tags", strings(tags)),
        Edit::AddTag(item, at, tag) => {
            let tags =
                item.get_mut(items(value)).field_mut("tags").and_then(Value::as_list_mut).unwrap();
            tags.insert(at.index(tags.len() + 1), tag.into());
        }
        Edit::Remove(at) => _ = items(value).remove(at.index(count)),
        Edit::Swap(a, b) => items(value).swap(a.index(count), b.index(count)),
    }
}

fn laws(format: &str, top: &str, files: &[&'static str]) {
    let [subject, full] = ["", "; owner : string option"].map(|owner| {
        Subject::new(&format!("{}main = {format} {top}", TYPES.replace("OWNER", owner)))
    });
    let runs = (
        select(files.to_vec()),
        0..savings().len(),
        any::<bool>(),
        prop::collection::vec(edit(), 1..8),
    );
    proptest!(seeded(150), |((file, saving, is_cut, edits) in runs)| {
        // With one line, a cut file would not show its line ends.
        let file = if is_cut && file.trim_end().contains('\n') { file.trim_end() } else { file };
        let mut bytes = savings()[saving](file);
        let mut value = subject.value(&bytes);
        for (serial, edit) in edits.into_iter().enumerate() {
            prop_assert_eq!(subject.write(Some(&bytes), &value), Ok(bytes.clone()), "an unchanged value changes nothing");
            apply(edit, &mut value, serial);
            let old = std::mem::take(&mut bytes);
            bytes = subject.write(Some(&old), &value).unwrap_or_else(|why| panic!("{why}{}", String::from_utf8_lossy(&old)));
            prop_assert_eq!(&subject.value(&bytes), &value, "what is stored loads back");

            let text = crate::decode::decode(&bytes).unwrap().text;
            prop_assert_eq!(text.matches("keep").count(), file.matches("keep").count(), "in {}", text);
            for item in items(&mut full.value(&bytes)) {
                let id = item.field("id").filter(|it| !it.as_str().unwrap().starts_with("new"));
                prop_assert_eq!(item.field("owner"), Some(&id.cloned().into()), "an item keeps its own in {}", text);
            }
            let ends = |text: &str| (text.contains("\r\n"), text.replace("\r\n", "").contains('\n'));
            let before = ends(&crate::decode::decode(&old).unwrap().text);
            prop_assert!(before == ends(&text) || !text.contains(['\n', '\r']) || !old.contains(&b'\n') && !old.contains(&b'\r'), "line ends stay in {:?}", text);
        }
        let new = subject.write(None, &value).unwrap();
        prop_assert_eq!(subject.value(new), value, "a new file loads back");
    });
}

#[test]
fn json_obeys_the_laws() {
    laws("json", "top", &JSON);
}

#[test]
fn json_lines_obey_the_laws() {
    laws("jsonl", "item", &[JSONL]);
}

#[test]
fn yaml_obeys_the_laws() {
    laws("yaml", "top", &YAML);
}

#[test]
fn toml_obeys_the_laws() {
    laws("toml", "top", &TOML);
}

#[test]
fn xml_obeys_the_laws() {
    laws("xml", "top", &XML);
}

#[test]
fn one_changed_scalar_changes_only_its_own_bytes() {
    for (format, files) in [("json", JSON), ("yaml", YAML), ("toml", TOML), ("xml", XML)] {
        let subject = Subject::new(&format!("{}main = {format} top", TYPES.replace("OWNER", "")));
        for (file, save) in files.into_iter().flat_map(|file| savings().map(|save| (file, save))) {
            let mut value = subject.value(save(file));
            value.set("title", "ü2").unwrap();
            assert_eq!(
                subject.write(Some(&save(file)), &value),
                Ok(save(&file.replace('é', "ü2"))),
                "{file}"
            );
        }
    }
}
