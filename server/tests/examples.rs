//! The dataset examples accept their data, and name each planted fault in its owner's words.

mod common;

use std::fs;

use common::{Project, repository};
use expect_test::{Expect, expect};

#[derive(Debug)]
enum Change {
    Replace(&'static str, &'static str, &'static str),
    Write(&'static str, &'static str),
    Move(&'static str, &'static str),
    Remove(&'static str),
}
use Change::{Move, Remove, Replace, Write};

/// The example's folder, its spec, and the data.
type Example = (&'static str, &'static str, &'static str);
const BIDS: Example = ("bids", "dataset", "study");
const GTFS: Example = ("gtfs", "feed", "feed");
const OCI: Example = ("oci", "image", "image");
const ZARR: Example = ("zarr", "group", "survey.zarr");
const OLD_ZARR: Example = ("zarr", "group", "older.zarr");
const YOLO: Example = ("yolo", "dataset", "orchard");

/// The errors and warnings in a changed copy of the data, a line each.
fn findings((folder, spec, data): Example, changes: &[Change]) -> String {
    let (project, example) = (Project::new(&[]), repository().join("examples").join(folder));
    for entry in ignore::WalkBuilder::new(example.join(data)).standard_filters(false).build() {
        let path = entry.unwrap().into_path();
        if path.is_file() {
            let name = path.strip_prefix(&example).unwrap();
            project.write(name.to_str().unwrap(), fs::read(&path).unwrap());
        }
    }
    let inside = |name: &str| format!("{data}/{name}");
    let on_disk = |name: &str| project.root.join(inside(name));
    for change in changes {
        match *change {
            Replace(name, old, new) => {
                let text = project.read(&inside(name));
                assert!(text.contains(old), "{change:?}");
                project.write(&inside(name), text.replacen(old, new, 1));
            }
            Write(name, text) => project.write(&inside(name), text),
            Move(from, to) => fs::rename(on_disk(from), on_disk(to)).unwrap(),
            Remove(name) => fs::remove_file(on_disk(name)).unwrap(),
        }
    }
    let source = example.join(format!("{folder}.forest"));
    let run = project.run(&["validate", source.to_str().unwrap(), spec, data]);
    let heads = run.stdout.lines().filter(|l| l.starts_with("error") || l.starts_with("warning"));
    let found: String = heads.map(|line| format!("{line}\n")).collect();
    assert_eq!(run.status, i32::from(found.contains("error[")), "{}", run.all());
    found
}

/// Plants each fault alone.
fn check(example: Example, faults: &[Change], expected: Expect) {
    let found = faults.iter().map(|fault| {
        let found = findings(example, std::slice::from_ref(fault));
        assert_ne!(found, "", "{fault:?} went unseen");
        found
    });
    expected.assert_eq(&found.collect::<Vec<_>>().join("\n"));
}

#[test]
fn the_data_is_valid_with_and_without_a_skin() {
    let others = [
        ("bids", "overview", "study"),
        ("gtfs", "overview", "feed"),
        ("gtfs", "zipped", "feed.zip"),
        ("oci", "metadata", "image"),
        ("zarr", "hierarchy", "survey.zarr"),
        ("yolo", "gallery", "orchard"),
    ];
    for (folder, spec, data) in [BIDS, GTFS, OCI, ZARR, OLD_ZARR, YOLO].into_iter().chain(others) {
        let source = format!("{folder}.forest");
        let run = common::run_in(
            &repository().join("examples").join(folder),
            &["validate", "--deny-warnings", &source, spec, data],
        );
        assert_eq!(run.status, 0, "{}", run.all());
    }
}

#[test]
fn what_tools_and_desktops_really_write_is_valid() {
    const POSE: &str = "1 .5 .5 .1 .1 .4 .4 2\n";
    let cases: [(Example, &[Change]); 7] = [
        (BIDS, &[Write("sub-01/ses-1/anat/desktop.ini", ""), Write("participants.json", "{}")]),
        (OCI, &[Write("blobs/sha256/Thumbs.db", "")]),
        (ZARR, &[Write("lake/depth/c/0/desktop.ini", "")]),
        (
            YOLO,
            &[
                Write("labels/val/row-2.txt", "1.0 0.5 0.5 1e-1 .1"),
                Write("labels/val/classes.txt", ""),
            ],
        ),
        (YOLO, &[Replace("data.yaml", "names:", "nc: 2\nnotes:")]),
        (YOLO, &[Replace("data.yaml", "images/val", "images\\val")]),
        (
            YOLO,
            &[
                Replace("data.yaml", "names:", "kpt_shape: [1, 3]\nnames:"),
                Write("labels/train/row-1.txt", POSE),
                Write("labels/val/row-2.txt", POSE),
            ],
        ),
    ];
    for (example, changes) in cases {
        assert_eq!(findings(example, changes), "", "{changes:?}");
    }
}

#[test]
fn a_feed_one_folder_down_is_told_so_first() {
    let found = findings(GTFS, &[Write("export/stops.txt", ""), Remove("stops.txt")]);
    assert!(found.starts_with("error[predicate]: feed/export: the feed's files are in"), "{found}");
}

const BOLD: &str = "sub-01/ses-1/func/sub-01_ses-1_task-tap_bold.nii.gz";
const EVENTS: &str = "sub-01/ses-1/func/sub-01_ses-1_task-tap_events.tsv";
const T1W: &str = "sub-01/ses-1/anat/sub-01_ses-1_T1w.nii.gz";

#[test]
fn bids_faults() {
    let faults = [
        Replace("dataset_description.json", "BIDSVersion", "BidsVersion"),
        Replace("participants.tsv", "sub-02", "sub-03"),
        Replace("participants.tsv", "participant_id", "subject"),
        Move(T1W, "sub-01/ses-1/anat/sub-02_ses-1_T1w.nii.gz"),
        Move(T1W, "sub-01/ses-1/anat/sub-01_ses-2_T1w.nii.gz"),
        Move(T1W, "sub-01/ses-1/anat/sub-01_ses-1_T1.nii.gz"),
        Move(T1W, BOLD),
        Move("sub-01/ses-1/anat", "sub-01/ses-1/anatomy"),
        Write("notes.txt", "to do"),
        Write("sub-01/ses-1/func/notes.txt", "to do"),
        Replace(EVENTS, "4.0", "soon"),
        Replace(EVENTS, "2.0", "-2.0"),
        Replace(EVENTS, "duration", "length"),
        Replace("task-tap_bold.json", "RepetitionTime", "TR"),
        Replace("sub-02/sub-02_task-tap_bold.json", "1.5", "2.5"),
        Write(BOLD, "<html>Not found</html>"),
        Write(BOLD, ""),
        Write("notes.json", "{}"),
        Write("sub-01/sub-02_task-tap_bold.json", "{}"),
    ];
    check(
        BIDS,
        &faults,
        expect![[r#"
            error[contents]: study/dataset_description.json:3:3: the key `BIDSVersion` is missing; is `BidsVersion` a misspelling?

            warning[predicate]: study/participants.tsv:3:1: column `participant_id`: this participant has no folder (found `sub-03`)
            error[predicate]: study/sub-02: this subject has no row in participants.tsv

            error[contents]: study/participants.tsv:1:1: there is no column `participant_id`; the header has `subject`, `age` and `handedness`

            error[predicate]: study/sub-01/ses-1/anat/sub-02_ses-1_T1w.nii.gz: in this folder, a name must start with sub-01_ses-1_ and name no other subject or session

            error[predicate]: study/sub-01/ses-1/anat/sub-01_ses-2_T1w.nii.gz: in this folder, a name must start with sub-01_ses-1_ and name no other subject or session

            error[predicate]: study/sub-01/ses-1/anat/sub-01_ses-1_T1.nii.gz: BIDS has no suffix _T1 in a folder anat

            error[predicate]: study/sub-01/ses-1/func/sub-01_ses-1_task-tap_bold.nii.gz: a bold image must have four dimensions
            error[predicate]: study/sub-01/ses-1/func/sub-01_ses-1_task-tap_bold.nii.gz: the time between this image's volumes is not its sidecar's RepetitionTime

            error[unexpected]: study/sub-01/ses-1/anatomy: found a directory that does not belong in this directory

            error[unexpected]: study/notes.txt: found a file that does not belong in this directory

            error[predicate]: study/sub-01/ses-1/func/notes.txt: in this folder, a name must start with sub-01_ses-1_ and name no other subject or session

            error[contents]: study/sub-01/ses-1/func/sub-01_ses-1_task-tap_events.tsv:3:1: column `onset`: expected a number or `n/a`, found `soon`

            error[predicate]: study/sub-01/ses-1/func/sub-01_ses-1_task-tap_events.tsv:2:5: column `duration`: must not be negative (found `-2.0`)

            error[contents]: study/sub-01/ses-1/func/sub-01_ses-1_task-tap_events.tsv:1:1: there is no column `duration`; the header has `onset`, `length` and `trial_type`

            error[predicate]: study/sub-01/ses-1/func/sub-01_ses-1_task-tap_bold.nii.gz: no _bold.json beside this run or above it gives its RepetitionTime
            error[predicate]: study/sub-01/ses-2/func/sub-01_ses-2_task-tap_bold.nii.gz: no _bold.json beside this run or above it gives its RepetitionTime

            error[predicate]: study/sub-02/ses-1/func/sub-02_ses-1_task-tap_bold.nii.gz: the time between this image's volumes is not its sidecar's RepetitionTime

            error[wrong-kind]: study/sub-01/ses-1/func/sub-01_ses-1_task-tap_bold.nii.gz: expected a gzip file, found a file that starts with `<html>Not found</html>`

            warning[predicate]: study/sub-01/ses-1/func/sub-01_ses-1_task-tap_bold.nii.gz: this image is empty

            error[unexpected]: study/notes.json: found a file that does not belong in this directory

            error[unexpected]: study/sub-01/sub-02_task-tap_bold.json: found a file that does not belong in this directory
        "#]],
    );
}

#[test]
fn bids_leaves_ignored_entries_alone() {
    let changes = [
        Write(".bidsignore", "# ours\r\n*.log\r\n/figures/\r\n**/anat/*_old.json\r\n"),
        Write("figures/brain.png", ""),
        Write("sub-01/scan.log", ""),
        Write("sub-01/ses-1/func/scan.log", ""),
        Write("sub-01/ses-1/anat/sub-01_old.json", "{"),
        Write("sub-01/figures/brain.png", ""),
    ];
    expect![[r#"
        error[unexpected]: study/sub-01/figures: found a directory that does not belong in this directory
    "#]].assert_eq(&findings(BIDS, &changes));
}

#[test]
fn gtfs_faults() {
    let faults = [
        Remove("agency.txt"),
        Replace("stops.txt", "47.032", "147.032"),
        Replace("stops.txt", "mill,Old", "island,Old"),
        Replace("routes.txt", "route_type", "kind"),
        Replace("routes.txt", "1F6FB2", "#1F6FB2"),
        Replace("trips.txt", "F1,daily,night", "F1,nightly,night"),
        Replace("stop_times.txt", "island,2", "iland,2"),
        Replace("stop_times.txt", "island,2", "island,1"),
        Replace("stop_times.txt", "08:20:00", "08:70:00"),
        Replace("stop_times.txt", "08:25:00", "8:15:00"),
        Replace("calendar.txt", "20271231", "20270231"),
        Remove("stops.txt"),
    ];
    check(
        GTFS,
        &faults,
        expect![[r#"
            error[missing]: feed/agency.txt: expected a file, but it does not exist

            error[predicate]: feed/stops.txt:4:15: column `stop_lat`: must be from -90 to 90 (found `147.032`)

            error[contents]: feed/stops.txt:5:1: column `stop_id`: expected a unique value, found `island` that line 4 has too
            error[predicate]: feed/stop_times.txt:4:27: column `stop_id`: there is no such id in stops.txt (found `mill`)
            error[predicate]: feed/stop_times.txt:5:25: column `stop_id`: there is no such id in stops.txt (found `mill`)

            error[contents]: feed/routes.txt:1:1: there is no column `route_type`; the header has `route_id`, `agency_id`, `route_short_name`, `route_long_name`, `kind` and `route_color`

            error[predicate]: feed/routes.txt:2:31: column `route_color`: must be six hexadecimal digits, without # (found `#1F6FB2`)

            error[predicate]: feed/trips.txt:3:4: column `service_id`: there is no such id in calendar.txt or calendar_dates.txt (found `nightly`)

            error[predicate]: feed/stop_times.txt:3:27: column `stop_id`: there is no such id in stops.txt (found `iland`)

            error[contents]: feed/stop_times.txt:3:34: column `stop_sequence`: expected a unique value among those whose `trip_id` is `morning`, found `1` that line 2 has too

            error[predicate]: feed/stop_times.txt:3:9: column `arrival_time`: must be a time written HH:MM:SS (found `08:70:00`)

            error[predicate]: feed/stop_times.txt:3:18: column `departure_time`: is before the arrival_time (found `8:15:00`)

            error[predicate]: feed/calendar.txt:2:30: column `end_date`: must be a date written YYYYMMDD (found `20270231`)

            error[missing]: feed/stops.txt: expected a file, but it does not exist
        "#]],
    );
}

#[test]
fn oci_faults() {
    const CONFIG: &str =
        "blobs/sha256/77f31a9346a3ff3869f9e49f71a8bcbdfc6ed17dfc50795768f40c8e373cda4c";
    const LAYER: &str =
        "blobs/sha256/873475ab824aa11939a1d34c72ada50b8608ba26ff894518c9c4f92d24a7348f";
    let faults = [
        Replace("oci-layout", "1.0.0", "2.0.0"),
        Replace("index.json", "477", "478"),
        Replace("index.json", "sha256:7", "sha256:"),
        Replace(CONFIG, "linux", "plan9"),
        Remove(LAYER),
        Write(LAYER, "cut"),
    ];
    check(
        OCI,
        &faults,
        expect![[r#"
            error[contents]: image/oci-layout:2:25: .imageLayoutVersion: expected `1.0.0`, found the string `2.0.0`; did you mean `1.0.0`?

            error[predicate]: image/blobs/sha256/79935a3bc0d19389cd489a4a173658a3e8c1df1ebff501d8c06feecb31d2472d: has 477 bytes, but its descriptor says 478

            error[predicate]: image/index.json:6:17: .manifests[0].digest: must be sha256: or sha512: and the hash in small hexadecimal digits (found `sha256:9935a3bc0d19389cd489a4a17…`)

            error[predicate]: image/blobs/sha256/77f31a9346a3ff3869f9e49f71a8bcbdfc6ed17dfc50795768f40c8e373cda4c: the contents do not have the digest that names this blob

            error[predicate]: image/blobs/sha256/873475ab824aa11939a1d34c72ada50b8608ba26ff894518c9c4f92d24a7348f: the index or a manifest points at this blob, but it is not here

            error[predicate]: image/blobs/sha256/873475ab824aa11939a1d34c72ada50b8608ba26ff894518c9c4f92d24a7348f: has 3 bytes, but its descriptor says 110
            error[predicate]: image/blobs/sha256/873475ab824aa11939a1d34c72ada50b8608ba26ff894518c9c4f92d24a7348f: the contents do not have the digest that names this blob
        "#]],
    );
}

#[test]
fn zarr_faults() {
    let faults = [
        Write("lake/depth/c/2/0", ""),
        Remove("lake/zarr.json"),
        Replace("lake/depth/zarr.json", "\"shape\"", "\"shapes\""),
        Replace("lake/depth/zarr.json", "\"y\",", ""),
        Replace("lake/depth/zarr.json", "uint8", "unit8"),
    ];
    check(
        ZARR,
        &faults,
        expect![[r#"
            error[predicate]: survey.zarr/lake/depth/c/2/0: is no chunk of this array, whose chunks go from c/0/0 to c/1/1

            error[predicate]: survey.zarr/lake: is no Zarr group or array: it has no zarr.json, .zgroup or .zarray

            error[contents]: survey.zarr/lake/depth/zarr.json:4:3: the key `shape` is missing; is `shapes` a misspelling?

            error[predicate]: survey.zarr/lake/depth/zarr.json:27:22: .dimension_names: must have as many dimensions as the shape

            warning[predicate]: survey.zarr/lake/depth/zarr.json:8:16: .data_type: is not one of the usual data types, such as int32 or float64 (found `unit8`)
        "#]],
    );
    let faults = [
        Write("depth/0.2", ""),
        Write("depth/0", ""),
        Replace("depth/.zarray", "|u1", "uint8"),
        Replace("depth/.zarray", "fill_value", "fill"),
        Replace("depth/.zarray", "2,\n    2", "2"),
    ];
    check(
        OLD_ZARR,
        &faults,
        expect![[r#"
            error[predicate]: older.zarr/depth/0.2: is no chunk of this array, whose chunks go from 0.0 to 1.1

            error[predicate]: older.zarr/depth/0: is no chunk of this array, whose chunks go from 0.0 to 1.1

            error[predicate]: older.zarr/depth/.zarray:11:12: .dtype: must be a byte order, a kind and a size, such as <f8 (found `uint8`)

            error[contents]: older.zarr/depth/.zarray:1:1: the key `fill_value` is missing

            error[predicate]: older.zarr/depth/.zarray:7:13: .chunks: must have as many dimensions as the shape
        "#]],
    );
}

#[test]
fn yolo_faults() {
    const LABELS: &str = "labels/train/row-1.txt";
    let faults = [
        Remove(LABELS),
        Replace(LABELS, "1 0.2", "2 0.2"),
        Replace(LABELS, "0.7", "70"),
        Replace(LABELS, " 0.25 0.25", " 0.25"),
        Replace(LABELS, "1 0.2", "pear 0.2"),
        Replace("data.yaml", "names:", "nc: 3\nnames:"),
        Replace("data.yaml", "images/val", "images/valid"),
        Replace("data.yaml", "names:", "test: ../test/images\nnames:"),
        Replace("data.yaml", "names:", "classes:"),
        Replace("data.yaml", "names:", "kpt_shape: [1, 3]\nnames:"),
        Write(LABELS, "0,0.5,0.5,0.1,0.1\n"),
        Write(LABELS, "0 0.5 0.5 0.1 0,1\n"),
        Write("labels/train/row-9.txt", ""),
    ];
    check(
        YOLO,
        &faults,
        expect![[r#"
            error[predicate]: orchard/labels/train/row-1.txt: the image row-1.png has no label file; if nothing is in it, add an empty one

            error[predicate]: orchard/labels/train/row-1.txt:2:1: must be a class id from 0 to 1, as data.yaml names them

            error[predicate]: orchard/labels/train/row-1.txt:2:7: must be from 0 to 1: divide pixels by the image's width or height

            error[predicate]: orchard/labels/train/row-1.txt:1:3: a box needs 4 numbers after its class, and an outline 2 for each point

            error[contents]: orchard/labels/train/row-1.txt:2:1: expected an integer, found `pear 0.2 0.7 0.1 0.15`

            error[predicate]: orchard/data.yaml:5:5: .nc: must be 2, the number of names (found `3`)

            error[missing]: orchard/images/valid: expected a directory, but it does not exist

            warning[predicate]: orchard/test/images: data.yaml names this as its test split, but it does not exist

            error[predicate]: orchard/data.yaml:2:1: .nc: without names, this must give the number of classes

            error[predicate]: orchard/labels/train/row-1.txt:1:3: kpt_shape asks for 7 numbers after the class
            error[predicate]: orchard/labels/train/row-1.txt:2:3: kpt_shape asks for 7 numbers after the class
            error[predicate]: orchard/labels/val/row-2.txt:1:3: kpt_shape asks for 7 numbers after the class

            error[contents]: orchard/labels/train/row-1.txt:1:2: expected a space, found `,0.5,0.5,0.1,0.1`

            error[contents]: orchard/labels/train/row-1.txt:1:16: expected a space or a line end, found `,1`

            warning[predicate]: orchard/labels/train/row-9.txt: no image has the name of this label file
        "#]],
    );
}
