use analysis::FileKind;
use analysis::fixture::Fixture;
use expect_test::{Expect, expect};
use proptest::prelude::*;
use proptest::sample::select;

use crate::infer::{Request, infer};
use crate::tests::{Store, seeded};

/// Its files are in `data`.
fn folder<N: AsRef<str>, T: AsRef<[u8]>>(files: impl IntoIterator<Item = (N, T)>) -> Store {
    let store = Store::new(&[]);
    std::fs::create_dir(store.root.join("data")).unwrap();
    files.into_iter().for_each(|(name, text)| store.write(format!("data/{}", name.as_ref()), text));
    store
}

/// The spec, which must be formatted, clean and valid.
fn inferred(store: &Store) -> String {
    let folder = &store.root.join("data");
    let text = infer(&Request { folder, name: "root", depth: 32, is_names_only: false }).unwrap();
    let text = text.split_once('\n').unwrap().1;
    assert_eq!(Fixture::new(text).diagnostics(), [], "{text}");
    assert_eq!(syntax::format::format(text, FileKind::Forest), text);
    assert_eq!(errors(store, text), "", "{text}");
    text.to_owned()
}

fn errors(store: &Store, spec: &str) -> String {
    let report = store.cursor(&format!("main = \"data\" :: root\n{spec}")).validate();
    assert!(report.is_complete);
    let errors = report.groups.iter().flat_map(|group| &group.first).map(|it| format!("{it}\n"));
    errors.collect::<String>().replace(&format!("{}/data/", store.root.display()), "")
}

fn check(files: &[(&str, &str)], expect: Expect) {
    expect.assert_eq(&inferred(&folder(files.iter().copied())));
}

fn study() -> Store {
    let mut files = vec![
        ("README".into(), "A study".into()),
        ("people.json".into(), r#"{"age": {"Units": "years"}}"#.into()),
        ("people.tsv".into(), "id\tage\nsub-01\t31\nsub-02\tn/a\nsub-03\t27\nsub-04\t40\n".into()),
    ];
    for id in ["sub-01", "sub-02", "sub-03", "sub-04"] {
        let events = "onset\tkind\tscore\n0.5\tgo\t1\n2\tstop\tn/a\n".to_owned();
        files.push((format!("{id}/anat/{id}_T1w.nii.gz"), String::new()));
        files.push((
            format!("{id}/anat/{id}_T1w.json"),
            r#"{"EchoTime": 0.03, "Coils": [1, 2]}"#.into(),
        ));
        files.extend(
            (1..=3).map(|run| (format!("{id}/func/{id}_run-{run}_events.tsv"), events.clone())),
        );
    }
    folder::<String, String>(files)
}

#[test]
fn like_folders_share_a_spec_that_catches_their_faults() {
    let store = study();
    let spec = inferred(&store);
    expect![[r#"
        root = dir {
          readme is "README" :: text;
          people_json is "people.json" :: json people_2;
          people is "people.tsv" :: tsv people with { missing = ["n/a"] };
          subs is [f :: sub(f) | f <- matches GL "sub-*"]
        } only

        sub(sub_id) = dir {
          anat is "anat" :: anat(sub_id);
          func is "func" :: func(sub_id)
        } only

        func(sub_id) = dir {
          events is [
            $sub_id ^ "_run-" ^ f ^ "_events.tsv"$ :: tsv event with { missing = ["n/a"] }
            | f <- $["1"; "2"; "3"]$
          ]
        } only

        anat(sub_id) = dir {
          t1w is $sub_id ^ "_T1w.json"$ :: json t1w;
          t1w_gz is $sub_id ^ "_T1w.nii.gz"$ :: file
        } only

        type people = { id : string unique; age : int option }

        type people_2 = { age : { units "Units" : string } }

        type t1w = { echo_time "EchoTime" : float; coils "Coils" : int list }

        type event = { onset : float; kind : ("go" | "stop"); score : int option }
    "#]]
    .assert_eq(&spec);
    let path = |name: &str| store.root.join("data").join(name);
    std::fs::remove_file(path("sub-01/anat/sub-01_T1w.nii.gz")).unwrap();
    std::fs::rename(path("sub-02/anat/sub-02_T1w.json"), path("sub-02/anat/sub-03_T1w.json"))
        .unwrap();
    store.write("data/sub-03/anat/sub-03_T1w.json", r#"{"EchoTime": "short"}"#);
    store.write("data/sub-03/func/sub-03_run-2_events.tsv", "onset\tkind\nsoon\tstpo\n");
    store.write("data/people.tsv", "id\tage\nsub-01\t31\nsub-01\t32\n");
    store.write("data/sub_05/notes", "");
    expect![[r#"
        people.tsv:3:1: column `id`: expected a unique value, found `sub-01` that line 2 has too
        sub-01/anat/sub-01_T1w.nii.gz: expected a file, but it does not exist
        sub-02/anat/sub-02_T1w.json: expected a file, but it does not exist
        sub-02/anat/sub-03_T1w.json: found a file that does not belong in this directory; did you mean `sub-02_T1w.json`?
        sub-03/anat/sub-03_T1w.json:1:1: the key `Coils` is missing
        sub-03/anat/sub-03_T1w.json:1:14: .EchoTime: expected a number, found the string `short`
        sub-03/func/sub-03_run-2_events.tsv:2:1: column `onset`: expected a number, found `soon`
        sub-03/func/sub-03_run-2_events.tsv:2:6: column `kind`: expected `go` or `stop`, found `stpo`; did you mean `stop`?
        sub_05: found a directory that does not belong in this directory
    "#]].assert_eq(&errors(&store, &spec));
}

#[test]
fn hidden_and_ignored_entries_are_skipped() {
    let files = [
        (".git/HEAD", ""),
        (".gitignore", "build/\n*.tmp\nold-*\n"),
        ("build/a.json", "{"),
        ("Thumbs.db", ""),
        ("logs/.gitignore", "!*.tmp\n"),
        ("logs/kept.tmp", ""),
        ("a.bin", ""),
        ("b.bin", ""),
        ("c.bin", ""),
        ("old-d.bin", ""),
    ];
    check(
        &files,
        expect![[r#"
        root = dir {
          logs is "logs" :: dir { kept is "kept.tmp" :: file };
          bin_files is [f :: file | f <- matches GL "*.bin", $f <> "old-d.bin"$]
        }
    "#]],
    );
}

#[test]
fn tables_are_learnt_however_they_were_saved() {
    let slips = format!("depth,code\n{}deep,007\n", "1,010\n".repeat(20));
    let files = [
        ("test.csv", "Prices of 2024\n\nITEM;Unit price (€);In stock\ntea;1,5;TRUE\n"),
        ("train.csv", "item,Unit price (€),In stock\r\n\"a, b\",2,\r\n"),
        ("points.csv", "oslo,59.9\nbern,NA\nsion,46\n"),
        ("stops.txt", "stop_id,type\n1,a\n2,b\n3,c\n"),
        ("notes.txt", "Dear all, hello\nBye, all\n"),
        ("pipes.csv", "|a|a|Größe\n"),
        ("slips.csv", &slips),
        ("years.tsv", "land\t2023\t2024\nx\t1\t-\n"),
    ];
    check(
        &files,
        expect![[r#"
        root = dir {
          notes is "notes.txt" :: text;
          pipes is "pipes.csv" :: csv pipe with { separator = "|" };
          points is "points.csv" :: csv point with { missing = ["NA"]; header = false };
          slips is "slips.csv" :: csv slip;
          stops is "stops.txt" :: csv stop;
          test is "test.csv" :: csv test;
          train is "train.csv" :: csv test;
          years is "years.tsv" :: tsv year
        }

        type pipe = { grosse "Größe" : string }

        type point = { column_1 : string; column_2 : float option }

        type slip = {
          (* Numbers, but for 1 of 21, such as `deep`. *)
          depth : string;
          code : string
        }

        type stop = { stop_id : int unique; type_ "type" : string }

        type test = {
          item "ITEM" : string;
          unit_price "Unit price (€)" : float;
          in_stock "In stock" : bool option
        }

        type year = { land_ "land" : string; field_2023 "2023" : int; field_2024 "2024" : string }
    "#]],
    );
}

#[test]
fn documents_get_records_options_maps_and_variants() {
    let files = [
        ("app.yaml", "name: a\nports: [80, 443]\nlimits: {cpu: 0.5, memory: null}\nextra: []\n"),
        (
            "build.toml",
            "[[targets]]\nname = 'a'\npath = 'a.rs'\nrequired-features = ['x']\n[[targets]]\nname = 'b'\npath = 'b.rs'\n",
        ),
        (
            "events.jsonl",
            "{\"at\": 1, \"value\": \"on\"}\n\n{\"at\": 2, \"value\": 2.5, \"by\": null}\n{\"at\": 3, \"value\": null}\n",
        ),
        ("labels.json", r#"{"0": "cat", "1": "dog"}"#),
        (
            "track.xml",
            r#"<track id="7"><name>a</name><point lat="1.5"><ele>3</ele></point><point lat="2"/><tag k="x">y</tag><tag>z</tag></track>"#,
        ),
    ];
    check(
        &files,
        expect![[r##"
        root = dir {
          app is "app.yaml" :: yaml app;
          build is "build.toml" :: toml build;
          events is "events.jsonl" :: jsonl event;
          labels is "labels.json" :: json labels;
          track is "track.xml" :: xml track
        }

        type value =
            Number of float
          | Text of string

        type event = { at : int; value : value option; by : _ option }

        type app = { name : string; ports : int list; limits : { cpu : float; memory : _ }; extra : _ list }

        type target = {
          name : string;
          path : string;
          required_features "required-features" : string list option
        }

        type build = { targets : target list }

        type labels = string map

        type track = {
          id : int;
          name : string;
          point : { lat : float; ele : int option } list;
          tag : { k : string option; text "#text" : string } list
        }
    "##]],
    );
}

#[test]
fn files_are_collected_only_if_they_are_alike() {
    let files = [
        ("alder.json", r#"{"height": 1, "name": "a"}"#),
        ("birch.json", r#"{"height": 2.5, "name": "b", "note": ""}"#),
        ("cedar.json", r#"{"height": 3, "name": "c"}"#),
        ("index.json", r#"["alder"]"#),
        ("rain-2023-11.csv", "day,mm\n1,2\n"),
        ("rain-2023-12.csv", "day,mm\n1,2\n"),
        ("rain-2024-01.csv", "day,mm,note\n1,2.5,x\n"),
    ];
    check(
        &files,
        expect![[r#"
        root = dir {
          index is "index.json" :: json index;
          json_files is [f :: json data | f <- matches GL "*.json", $f <> "index.json"$];
          rains is [f :: csv rain | f <- matches GL "rain-*.csv"]
        } only

        type rain = { day : int; mm : float; note : string option }

        type index = string list

        type data = { height : float; name : string; note : string option }
    "#]],
    );
}

#[test]
fn what_does_not_read_is_left_a_file_with_the_reason() {
    let files = [
        ("broken.json", "{\"a\": 1,}"),
        ("empty.csv", ""),
        ("ragged.csv", "a,b\n1,2\n3\n"),
        ("twice.json", "{\"a\": 1, \"a\": 2}"),
    ];
    check(
        &files,
        expect![[r#"
        root = dir {
          (* Left unchecked because of broken.json:1:8: JSON allows no `,` after the last item. *)
          broken is "broken.json" :: file;
          (* Left unchecked because of empty.csv: it has no row. *)
          empty is "empty.csv" :: file;
          (* Left unchecked because of ragged.csv:3:1: the row has too few or too many cells. *)
          ragged is "ragged.csv" :: file;
          (* Left unchecked because of twice.json:1:10: .a: duplicate key `a`: it is given twice, and programs differ on which counts. *)
          twice is "twice.json" :: file
        }
    "#]],
    );
}

fn path() -> impl Strategy<Value = String> {
    let folders = select(vec![
        "",
        "",
        "s-1/",
        "s-2/",
        "s-3/",
        "s-1/s-1_a/",
        "s-2/s-2_a/",
        "text/",
        "[x]/",
        "a b/",
    ]);
    let stems = select(vec![
        "a", "b1", "b2", "b3", "s-1", "s-2", "s-1_x", "s-2_x", "type", "é$\"", "7", "*", "csv",
    ]);
    let extensions =
        select(vec![".csv", ".tsv", ".json", ".jsonl", ".yaml", ".xml", ".txt", ".bin"]);
    (folders, stems, extensions)
        .prop_map(|(folder, stem, extension)| format!("{folder}{stem}{extension}"))
}

fn contents() -> impl Strategy<Value = &'static str> {
    select(vec![
        "",
        "a,b\n1,x\n",
        "A;b;only\n1,5;n/a;\n",
        "id\tlist\n1\t\n2\t-\n3\t4\n",
        "1,2\n3,4\n",
        "{}",
        "[1, \"a\", null, [{\"a\": []}]]",
        "{\"a\": {\"\": 1}, \"A\": null, \"x_md\": true}",
        "{\"a\": 1e999, \"b\": 1}",
        "<a b='1'><c/><c>2</c>text</a>",
        "<a><b>x</b></a>",
    ])
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_folder_fits_its_spec(files in prop::collection::vec((path(), contents()), 0..24)) {
        inferred(&folder(files));
    }
}

#[test]
fn the_cells_that_short_rows_leave_out_are_options() {
    let rows = "trip,stop,sign,way\nx,1\ny,2\nz,3\nw,4,north,0.5\n";
    check(
        &[("calls.csv", rows)],
        expect![[r#"
        root = dir { calls is "calls.csv" :: csv call }

        type call = { trip : string; stop : int; sign : string option; way : float option }
    "#]],
    );
}

#[test]
fn a_header_may_hold_a_number() {
    let files = [
        ("lean.csv", "state,2020\nAA,1.5\nBB,-2.25\nCC,0.5\n"),
        ("doses.csv", "rat,5,10\n1,3,4\n2,5,6\n3,7,8\n"),
        ("born.csv", "ann,1990\nbo,1985\ncy,2001\ndi,1977\n"),
    ];
    check(
        &files,
        expect![[r#"
        root = dir {
          born is "born.csv" :: csv born with { header = false };
          doses is "doses.csv" :: csv dose;
          lean is "lean.csv" :: csv lean
        }

        type born = { column_1 : string; column_2 : int }

        type dose = { rat : int; field_5 "5" : int; field_10 "10" : int }

        type lean = { state : string; field_2020 "2020" : float }
    "#]],
    );
}

#[test]
fn names_that_people_chose_are_the_keys_of_a_map() {
    let needs = ["a", "b", "c", "d", "e"].map(|name| format!("{name} = {{ version = \"1\" }}\n"));
    let needs = format!("[needs]\n{}f = {{ version = \"2\", lazy = true }}\n", needs.concat());
    let job = |name| (format!("{name}.yml"), format!("jobs:\n  {name}: {{ runs: x }}\n"));
    let files = [job("build"), job("lint"), job("ship"), ("pack.toml".into(), needs)];
    expect![[r#"
        root = dir {
          pack is "pack.toml" :: toml pack;
          yml_files is [f :: yaml data | f <- matches GL "*.yml"]
        } only

        type pack = { needs : { version : string; lazy_ "lazy" : bool option } map }

        type data = { jobs : { runs : string } map }
    "#]]
    .assert_eq(&inferred(&folder(files)));
}
