//! Errors and warnings. Each check has a file of its own, with its messages and its tests.

mod arguments;
mod bad_import;
mod binary;
mod data_type;
mod dead_branch;
mod duplicate_name;
mod failing_steps;
mod impossible_skin;
mod limit;
mod no_effect;
mod ocaml_compat;
mod ocaml_pitfall;
mod options;
mod proofs;
mod skin_mismatch;
mod stuck_list;
mod unguarded_recursion;
mod unknown_name;
mod unsatisfiable;
mod unused;
mod useless_delay;
mod width;

pub use failing_steps::{Suspects, failing_steps};
use syntax::{ErrorKind, Fix, SyntaxError, TextRange, TextSize};
pub use unused::unused;

use crate::hir::{Site, lowered};
use crate::names::resolve;
pub use crate::problem::{Code, Problem, Replacement, Severity};
use crate::{Database, Db, File, FileRange, Item, MAX_FILE_BYTES, Status, parallel};

/// A problem with its places found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub range: TextRange,
    /// `None` for a problem with the text itself, such as a syntax error.
    pub site: Option<Site>,
    /// One line.
    pub message: String,
    /// What the related places say, in a sentence, for where they are not drawn.
    pub detail: Option<String>,
    pub related: Vec<(FileRange, String)>,
    pub help: Option<String>,
    /// Their edits are in this file.
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    /// The message and its detail, on one line.
    pub fn summary(&self) -> String {
        match &self.detail {
            Some(detail) => format!("{}: {detail}", self.message),
            None => self.message.clone(),
        }
    }
}

impl Problem {
    pub fn locate(&self, db: &Db) -> Diagnostic {
        let range = self.site.locate(db).range;
        let fix = |Replacement(text): &Replacement| {
            Fix::replace(format!("Change to `{text}`"), range, text)
        };
        Diagnostic {
            code: self.code,
            severity: self.severity,
            range,
            site: Some(self.site),
            message: self.message.clone(),
            detail: self.detail.clone(),
            related: self
                .related
                .iter()
                .map(|(site, text)| (site.locate(db), text.clone()))
                .collect(),
            help: self.help.clone(),
            fixes: self
                .replacement
                .iter()
                .map(fix)
                .chain(ocaml_compat::add_line(db, self))
                .collect(),
        }
    }
}

/// Everything that is wrong in a file, in the order of its text.
pub fn diagnostics(db: &Database, file: File) -> Vec<Diagnostic> {
    let placement = file.placement(db);
    if *file.status(db) == Status::TooLarge {
        let message = format!("this file is larger than {} MiB", MAX_FILE_BYTES >> 20);
        let error = SyntaxError {
            kind: ErrorKind::TooDeep,
            range: TextRange::default(),
            message,
            fix: None,
        };
        return vec![of_text(&error, 0.into(), None)];
    }
    let is_hosted = file.kind(db).is_hosted();
    if is_hosted && placement.blocks.is_empty() && placement.warnings.is_empty() {
        return Vec::new();
    }
    let mut all: Vec<Diagnostic> =
        placement.errors.iter().map(|it| of_text(it, 0.into(), None)).collect();
    all.extend(placement.warnings.iter().map(|it| of_text(it, 0.into(), Some(Code::OcamlCompat))));
    let unclosed: Vec<_> = placement.blocks.iter().filter(|block| !block.closed).collect();
    let of_item = |db: &Database, &item: &Item| {
        let range = TextRange::at(item.start(db), TextSize::of(&**item.text(db)));
        if unclosed.iter().any(|block| block.content.contains_range(range)) {
            return Vec::new();
        }
        let (errors, code) = in_text(db, item);
        let errors = errors.iter().map(|error| of_text(error, range.start(), code));
        errors.chain(check(db, item).iter().map(|problem| problem.locate(db))).collect()
    };
    all.extend(parallel::gather(db, file.runs(db), |db, first| {
        run_faulty(db, first).iter().flat_map(|item| of_item(db, item)).collect()
    }));
    all.sort_by_key(|diagnostic| diagnostic.range.start());
    all
}

/// Checks many files on all cores, however small each is, so that [`diagnostics`] only recalls.
pub fn prepare(db: &Database, files: &[File]) {
    let runs: Vec<Item> = files.iter().flat_map(|file| file.runs(db)).copied().collect();
    // Names go first: one check may need all of a file's, and the others would wait for it.
    parallel::gather(db, &runs, |db, first| {
        first.run(db).iter().map(|&it| _ = resolve(db, it)).collect()
    });
    parallel::gather(db, &runs, |db, first| vec![_ = run_faulty(db, first)]);
}

/// The items of a run that have something to report.
#[salsa::tracked]
fn run_faulty(db: &dyn salsa::Database, first: Item) -> Vec<Item> {
    let is_faulty = |&item: &Item| {
        item.body(db).broken || !in_text(db, item).0.is_empty() || !check(db, item).is_empty()
    };
    first.run(db).iter().copied().filter(is_faulty).collect()
}

/// What is wrong with an item's text, and the code for it unless that goes by its kind.
fn in_text(db: &Db, item: Item) -> (&[SyntaxError], Option<Code>) {
    if item.body(db).broken {
        (&lowered(db, item).errors, None)
    } else if item.dialect(db).is_compiled_by_ocaml_forest() {
        (ocaml_compat::in_syntax(db, item), Some(Code::OcamlCompat))
    } else {
        (&[], None)
    }
}

/// The problems in one definition. It holds no positions, so moving text does not run it again.
#[salsa::tracked]
pub fn check(db: &dyn salsa::Database, item: Item) -> Vec<Problem> {
    let mut problems = Vec::new();
    if item.body(db).broken || item.header(db).region == syntax::Region::Host {
        return problems;
    }
    let checks = [
        bad_import::check,
        duplicate_name::check,
        unknown_name::check,
        unguarded_recursion::check,
        limit::check,
        arguments::check,
        options::check,
        data_type::check,
        width::check,
        binary::check,
        skin_mismatch::check,
        ocaml_compat::check,
        ocaml_pitfall::check,
        useless_delay::check,
        crate::types::check,
        stuck_list::check,
        proofs::check,
    ];
    checks.into_iter().for_each(|check| check(db, item, &mut problems));
    ocaml_compat::excuse(db, item, &mut problems);
    problems
}

fn of_text(error: &SyntaxError, start: TextSize, code: Option<Code>) -> Diagnostic {
    let code = code.unwrap_or(match error.kind {
        ErrorKind::Malformed => Code::Syntax,
        ErrorKind::TooDeep => Code::Limit,
    });
    let mut fixes: Vec<Fix> = error.fix.iter().cloned().collect();
    fixes.iter_mut().flat_map(|fix| &mut fix.edits).for_each(|edit| edit.range += start);
    Diagnostic {
        code,
        severity: code.severity(),
        range: error.range + start,
        site: None,
        message: error.message.clone(),
        detail: None,
        related: Vec::new(),
        help: None,
        fixes,
    }
}
