//! Diagnostics, pushed or pulled.

use std::cell::LazyCell;

use analysis::diagnostics::{self, Suspects};
use analysis::problem::{Code, Severity};
use analysis::{File, Status, TextRange};
use lsp_types::*;

use crate::lsp::snapshot::Snapshot;
use crate::lsp::{measure, uri};

pub fn of_file(snapshot: &Snapshot, file: File) -> Vec<Diagnostic> {
    complete(snapshot, file, own(snapshot, file), &snapshot.suspects)
}

/// What is wrong in the file itself.
pub fn own(snapshot: &Snapshot, file: File) -> Vec<diagnostics::Diagnostic> {
    let db = &snapshot.db;
    let mut found = diagnostics::diagnostics(db, file);
    if uri::is_detached(file.path(db)) {
        found.retain(|it| it.code != Code::BadImport);
        return found;
    }
    // Until then a helper's users may be unknown.
    if snapshot.scope.is_walked {
        found.extend(diagnostics::unused(db, file));
    }
    found.extend(measure::warnings(snapshot, file).into_iter().map(|it| it.0));
    found.extend(unreadable(snapshot, file));
    found
}

/// Adds the steps of the file's skins that fail somewhere, and converts all, with links to the data.
pub fn complete(
    snapshot: &Snapshot,
    file: File,
    own: Vec<diagnostics::Diagnostic>,
    suspects: &Suspects,
) -> Vec<Diagnostic> {
    let steps = diagnostics::failing_steps(&snapshot.db, file, &own, suspects);
    let violations = LazyCell::new(|| measure::warnings(snapshot, file));
    let linked = |diagnostic: &diagnostics::Diagnostic| {
        let mut converted = convert(snapshot, file, diagnostic);
        if diagnostic.code == Code::Filestore
            && snapshot.client.related_information
            && let Some((_, faults @ [_, ..])) = violations.iter().find(|it| it.0 == *diagnostic)
        {
            let links = faults.iter().filter_map(|fault| fault.link(snapshot));
            converted.related_information.get_or_insert_default().extend(links);
        }
        converted
    };
    own.iter().chain(&steps).map(linked).collect()
}

/// Silence would say that the file is fine.
fn unreadable(snapshot: &Snapshot, file: File) -> Option<diagnostics::Diagnostic> {
    let Status::Unreadable(reason) = file.status(&snapshot.db) else { return None };
    snapshot.exists_on_disk(file).then(|| diagnostics::Diagnostic {
        code: Code::Syntax,
        severity: Severity::Error,
        range: TextRange::default(),
        site: None,
        message: format!("cannot read this file: {reason}"),
        detail: None,
        related: Vec::new(),
        help: None,
        fixes: Vec::new(),
    })
}

pub fn convert(
    snapshot: &Snapshot,
    file: File,
    diagnostic: &diagnostics::Diagnostic,
) -> Diagnostic {
    let related = diagnostic.related.iter().filter_map(|(place, message)| {
        Some(DiagnosticRelatedInformation {
            location: snapshot.location(*place)?,
            message: message.clone(),
        })
    });
    let has_related = snapshot.client.related_information && !diagnostic.related.is_empty();
    let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!("\nhelp: {help}"));
    Diagnostic {
        range: snapshot.range(file, diagnostic.range),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(diagnostic.code.name().into())),
        source: Some("iforest".into()),
        message: diagnostic.summary() + &help,
        related_information: has_related.then(|| related.collect()),
        tags: matches!(diagnostic.code, Code::DeadBranch | Code::UnusedImport | Code::UnusedHelper)
            .then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}
