//! Diagnostics, pushed or pulled.

use analysis::problem::{Code, Severity};
use analysis::{File, diagnostics};
use lsp_types::*;

use crate::lsp::measure;
use crate::lsp::snapshot::Snapshot;

pub fn of_file(snapshot: &Snapshot, file: File) -> Vec<Diagnostic> {
    let mut found = diagnostics::diagnostics(&snapshot.db, file);
    found.extend(diagnostics::unused(&snapshot.db, file));
    found.extend(measure::warnings(snapshot, file));
    found.iter().map(|diagnostic| convert(snapshot, file, diagnostic)).collect()
}

pub fn report(snapshot: &Snapshot, uri: &Url) -> DocumentDiagnosticReportResult {
    let items = snapshot.file(uri).map(|file| of_file(snapshot, file)).unwrap_or_default();
    let report = RelatedFullDocumentDiagnosticReport {
        related_documents: None,
        full_document_diagnostic_report: FullDocumentDiagnosticReport { result_id: None, items },
    };
    DocumentDiagnosticReport::Full(report).into()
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
