//! What validating found, as diagnostics: in the data files, and on the spec nodes that they violate.

use std::path::{Path, PathBuf};

use analysis::diagnostics::Diagnostic;
use analysis::hir::{Part, Site};
use analysis::problem::{Code, Problem};
use analysis::text::{count, grouped};
use analysis::{File, Item};
use filestore::internal::inspect::{Faults, Inspector, Mark};
use filestore::internal::{self, Ending, Stop, Watch, links, printable_path, root_of};
use filestore::{Error, ErrorGroup, Report};
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString, Position, Range,
    Url,
};
use rustc_hash::FxHashMap;

use super::view::shown;
use super::{Finding, Job, Outcome, Task};
use crate::lines::Unit;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::uri;

/// How many errors a warning on the spec spells out.
const SPELT_OUT: usize = 3;

pub struct Checked {
    report: Report,
    pub stop: Option<Stop>,
    files: Vec<FaultyFile>,
    /// For each group, errors first.
    links: Vec<Vec<Fault>>,
}

struct FaultyFile {
    identity: PathBuf,
    /// Never empty.
    faults: Vec<Fault>,
    left_out: usize,
}

/// An error at a place that an editor can open.
pub struct Fault {
    pub file: PathBuf,
    pub range: Range,
    pub message: String,
    is_warning: bool,
    site: Site,
}

/// A data file's diagnostics.
pub struct DataReport {
    pub uri: Url,
    /// The version and the edit that were checked, if it is open.
    pub open: Option<(i32, u64)>,
    pub diagnostics: Vec<lsp_types::Diagnostic>,
}

/// One for each error, unless no file is there for it.
pub fn locate(inspector: &Inspector, errors: &[&Error], unit: Unit) -> Vec<Option<Fault>> {
    let width: fn(char) -> usize = match unit {
        Unit::Byte => char::len_utf8,
        Unit::Utf16 => char::len_utf16,
        Unit::Char => |_| 1,
    };
    let fault = |(mark, error): (Option<Mark>, &&Error)| {
        let Mark { file, span } = mark?;
        let (line, ends) = span.unwrap_or_default();
        let [start, end] = ends.map(|column| Position::new(line as u32, column as u32));
        // What the range cannot show goes into the text.
        let member =
            error.path.strip_prefix(&file).ok().filter(|_| error.path != file).map(printable_path);
        let position = error.position.filter(|_| span.is_none()).map(|it| it.to_string());
        let place = Vec::from_iter(member.into_iter().chain(position)).join(":");
        let message =
            format!("{place}{}{}", if place.is_empty() { "" } else { ": " }, error.message);
        let (is_warning, site) = (error.is_warning, internal::site_of(error));
        Some(Fault { file, range: Range::new(start, end), message, is_warning, site })
    };
    inspector.marks(errors, width).into_iter().zip(errors).map(fault).collect()
}

impl Checked {
    pub(super) fn of(inspector: &Inspector, watch: &mut Watch, unit: Unit) -> (Checked, Ending) {
        let (Faults { report, files }, ending) = inspector.validate(watch);
        let groups = || report.groups.iter().chain(&report.warnings);
        let lists = files.iter().map(|it| &it.first).chain(groups().map(|it| &it.first));
        let mut located = locate(inspector, &Vec::from_iter(lists.flatten()), unit).into_iter();
        let mut next =
            |errors: &[Error]| Vec::from_iter(located.by_ref().take(errors.len()).flatten());
        let files = files.iter().filter_map(|file| {
            let faults = next(&file.first);
            let identity = links::identity(&faults.first()?.file);
            Some(FaultyFile { identity, faults, left_out: file.count - file.first.len() })
        });
        let files = files.collect();
        let links = groups().map(|group| next(&group.first)).collect();
        (Checked { report, stop: ending.stop, files, links }, ending)
    }

    pub fn is_valid(&self) -> bool {
        self.report.is_valid()
    }

    pub fn is_complete(&self) -> bool {
        self.report.is_complete
    }

    /// `3 errors in 817 files`
    pub fn verdict(&self) -> String {
        let report = &self.report;
        let errors = match report.error_count() {
            0 => "no errors".into(),
            errors => count(errors as u64, "error", "errors"),
        };
        let warnings = match report.warning_count() {
            0 => String::new(),
            warnings => format!(" and {}", count(warnings as u64, "warning", "warnings")),
        };
        let rest = match self.stop {
            Some(_) => ", and the rest unchecked",
            None if !report.is_complete => ", partly unchecked",
            None => "",
        };
        format!("{errors}{warnings} in {}{rest}", count(report.files, "file", "files"))
    }

    fn groups(&self) -> impl Iterator<Item = (&ErrorGroup, &Vec<Fault>)> {
        self.report.groups.iter().chain(&self.report.warnings).zip(&self.links)
    }
}

/// The validations that are up to date, in an order that stays.
fn validations(snapshot: &Snapshot) -> Vec<(&Job, &Outcome)> {
    let db = &snapshot.db;
    let is_current = |job: &&Job| {
        job.task == Task::Validate
            && root_of(db, job.spec).is_some_and(|(_, root)| root == job.root)
    };
    let with_outcome = |job| Some((job, &**Job::outcome(job, snapshot)?));
    let mut all: Vec<_> =
        snapshot.measured.keys().filter_map(with_outcome).filter(|it| is_current(&it.0)).collect();
    all.sort_by_key(|(job, _)| (job.spec.file(db).path(db), job.spec.start(db)));
    all
}

/// How the filestore that a definition names has fared.
pub fn verdict(snapshot: &Snapshot, spec: Item, root: &Path) -> Option<String> {
    match &(Job { task: Task::Validate, spec, root: root.to_owned() }).outcome(snapshot)?.finding {
        Finding::Checked(checked) => Some(checked.verdict()),
        Finding::Costs(_) | Finding::NoFilestore => None,
    }
}

/// A `filestore` warning on each node in `file` that a filestore violates, with links to the data.
/// A violation in another file is also shown on the definition that names the filestore, since that
/// file may be closed.
pub fn warnings(snapshot: &Snapshot, file: File) -> Vec<(Diagnostic, &[Fault])> {
    let db = &snapshot.db;
    let mut warnings = Vec::new();
    for (job, outcome) in validations(snapshot) {
        let name = job.spec.site(Part::Name);
        let Finding::Checked(checked) = &outcome.finding else {
            let message = format!("there is no filestore at {}", shown(snapshot, file, &job.root));
            let warning = || (Problem::new(Code::Filestore, name, message).locate(db), &[][..]);
            warnings.extend((job.spec.file(db) == file).then(warning));
            continue;
        };
        for (group, links) in checked.groups() {
            let Some(site) = group.first.first().map(internal::site_of) else { continue };
            let problem =
                |site| Problem::new(Code::Filestore, site, message(snapshot, file, group));
            if site.item.file(db) == file {
                warnings.push((problem(site).locate(db), links));
            } else if job.spec.file(db) == file {
                warnings.push((problem(name).related(site, "this is violated").locate(db), links));
            }
        }
    }
    warnings.sort_by(|(a, _), (b, _)| {
        (a.range.start(), &a.message).cmp(&(b.range.start(), &b.message))
    });
    warnings.dedup_by(|a, b| a.0 == b.0);
    warnings
}

fn message(snapshot: &Snapshot, file: File, group: &ErrorGroup) -> String {
    let lines = group.first.iter().take(SPELT_OUT).map(|error| {
        let position = error.position.map_or(String::new(), |at| format!(":{at}"));
        format!("{}{position}: {}", shown(snapshot, file, &error.path), error.message)
    });
    let more = group.count.checked_sub(SPELT_OUT).filter(|&more| more > 0);
    Vec::from_iter(lines.chain(more.map(|more| format!("and {} more", grouped(more as u64)))))
        .join("\n")
}

impl Fault {
    pub fn link(&self, snapshot: &Snapshot) -> Option<DiagnosticRelatedInformation> {
        let location = Location::new(snapshot.uri_of_path(&self.file)?, self.range);
        Some(DiagnosticRelatedInformation { location, message: self.message.clone() })
    }

    fn diagnostic(&self, snapshot: &Snapshot) -> lsp_types::Diagnostic {
        let rule = snapshot.location(self.site.locate(&snapshot.db));
        let related = |location| {
            vec![DiagnosticRelatedInformation { location, message: "the spec says so here".into() }]
        };
        let severity =
            if self.is_warning { DiagnosticSeverity::WARNING } else { DiagnosticSeverity::ERROR };
        lsp_types::Diagnostic {
            related_information: rule.filter(|_| snapshot.client.related_information).map(related),
            ..diagnostic(self.range, severity, self.message.clone())
        }
    }
}

fn diagnostic(
    range: Range,
    severity: DiagnosticSeverity,
    message: String,
) -> lsp_types::Diagnostic {
    let code = Some(NumberOrString::String(Code::Filestore.name().into()));
    lsp_types::Diagnostic::new(
        range,
        Some(severity),
        code,
        Some("iforest".into()),
        message,
        None,
        None,
    )
}

/// For each faulty file and each open one that was checked, by the path in its URI.
pub fn data_reports(snapshot: &Snapshot) -> FxHashMap<PathBuf, DataReport> {
    let mut reports = FxHashMap::<PathBuf, DataReport>::default();
    for (_, outcome) in validations(snapshot) {
        let Finding::Checked(checked) = &outcome.finding else { continue };
        let still_open = || {
            outcome
                .open
                .iter()
                .filter(|it| snapshot.data_files.contains_key(&uri::to_path(&it.uri)))
        };
        for file in still_open() {
            let (uri, open) = (file.uri.clone(), Some((file.version, file.edit)));
            let report = DataReport { uri, open, diagnostics: Vec::new() };
            reports.entry(uri::to_path(&file.uri)).or_insert(report).open = open;
        }
        for FaultyFile { identity, faults, left_out } in &checked.files {
            let open = still_open().find(|it| it.identity == *identity).map(|it| it.uri.clone());
            let Some(uri) = open.or_else(|| snapshot.uri_of_path(&faults[0].file)) else {
                continue;
            };
            let clean = DataReport { uri: uri.clone(), open: None, diagnostics: Vec::new() };
            let known = &mut reports.entry(uri::to_path(&uri)).or_insert(clean).diagnostics;
            let more = faults.last().filter(|_| *left_out > 0).map(|last| {
                let message = format!(
                    "and {} more in this file; `iforest validate --all` lists them",
                    grouped(*left_out as u64)
                );
                diagnostic(last.range, DiagnosticSeverity::INFORMATION, message)
            });
            // Two specs may describe one file.
            let earlier = known.len();
            for new in faults.iter().map(|fault| fault.diagnostic(snapshot)).chain(more) {
                if known[..earlier]
                    .iter()
                    .all(|it| (it.range, &it.message) != (new.range, &new.message))
                {
                    known.push(new);
                }
            }
        }
    }
    reports
}
