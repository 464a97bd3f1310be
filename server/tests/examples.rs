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
    ];
    check(BIDS, &faults, expect![[]]);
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
    expect![[]].assert_eq(&findings(BIDS, &changes));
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
    ];
    check(GTFS, &faults, expect![[]]);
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
    check(OCI, &faults, expect![[]]);
}

#[test]
fn zarr_faults() {
    let faults = [
        Write("lake/depth/c/2/0", ""),
        Remove("lake/zarr.json"),
        Replace("lake/depth/zarr.json", "\"shape\"", "\"shapes\""),
        Replace("lake/depth/zarr.json", "\"y\",", ""),
    ];
    check(ZARR, &faults, expect![[]]);
    let faults = [
        Write("depth/0.2", ""),
        Write("depth/0", ""),
        Replace("depth/.zarray", "|u1", "uint8"),
        Replace("depth/.zarray", "2,\n    2", "2"),
    ];
    check(OLD_ZARR, &faults, expect![[]]);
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
    ];
    check(YOLO, &faults, expect![[]]);
}
