//! Gets diagnostics to the client: the open documents' at once, and the rest when typing pauses.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use lsp_types::*;
use rustc_hash::FxHashMap;
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tower_lsp::jsonrpc::Result;

use super::features::diagnostics;
use super::report::{self, Entry, Report, result_id};
use super::server::{Cause, Changes, Server};
use super::snapshot::Snapshot;
use super::{measure, uri};

/// Typing must pause this long before the closed files are checked.
const SETTLE: Duration = Duration::from_millis(80);
/// A client that pulls, but has not asked about the workspace by then, gets its closed files pushed.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Publisher {
    latest: watch::Sender<Arc<Report>>,
    has_pulled_a_document: AtomicBool,
    has_pulled_the_workspace: AtomicBool,
    /// The files that a pull has shown diagnostics for. The client keeps those until it is told.
    pulled: Mutex<FxHashMap<PathBuf, Url>>,
}

impl Publisher {
    pub async fn follow(self: Arc<Self>, server: Arc<Server>, mut changes: Changes) {
        let mut pushed = Pushed { server: &server, entries: FxHashMap::default() };
        let (client, started) = (server.workspace().client, Instant::now());
        loop {
            changes.mark_unchanged();
            // Pushes would only compete with the pulls of a client that makes them unasked.
            let pulls_anyway =
                client.can_pull && self.has_pulled_a_document.load(Ordering::Relaxed);
            if !client.pulls_diagnostics && !pulls_anyway {
                pushed.open_documents(&mut changes).await;
            }
            if timeout(SETTLE, changes.changed()).await.is_ok() {
                continue;
            }
            let revision = server.workspace().revision;
            let report = tokio::select! {
                report = server.read(Report::of) => report,
                _ = changes.changed() => continue,
            };
            let report = Arc::new(report.unwrap_or(Report { revision, ..Report::default() }));
            let previous = self.latest.send_replace(report.clone());
            if *server.workspace().suspects != report.suspects {
                server.change(Cause::Other, |it| it.suspects = Arc::new(report.suspects.clone()));
            }
            let pulls_closed = || self.has_pulled_the_workspace.load(Ordering::Relaxed);
            if !client.pulls_diagnostics {
                pushed.only(report.entries.iter().collect(), &changes).await;
            } else if pulls_closed() {
                pushed.only(FxHashMap::default(), &changes).await;
                if previous.closed() != report.closed() {
                    let client = server.client.clone();
                    tokio::spawn(async move { client.workspace_diagnostic_refresh().await });
                }
            } else {
                tokio::select! {
                    () = sleep(GRACE.saturating_sub(started.elapsed())) => {}
                    _ = changes.changed() => continue,
                }
                pushed.only(report.closed(), &changes).await;
            }
            if changes.changed().await.is_err() {
                return;
            }
        }
    }

    pub async fn pull_document(
        &self,
        server: &Server,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        self.has_pulled_a_document.store(true, Ordering::Relaxed);
        let uri = params.text_document.uri;
        if server.workspace().document(&uri).is_none() {
            server.scans.finished().await;
        }
        let items = server.read({
            let uri = uri.clone();
            move |snapshot| {
                of_source(snapshot, &uri).or_else(|| of_data(snapshot, &uri)).unwrap_or_default()
            }
        });
        let items = items.await?;
        self.note_pulled(&uri, &items);
        let id = result_id(&items);
        Ok(if params.previous_result_id.as_ref() == Some(&id) {
            DocumentDiagnosticReport::Unchanged(RelatedUnchangedDocumentDiagnosticReport {
                related_documents: None,
                unchanged_document_diagnostic_report: UnchangedDocumentDiagnosticReport {
                    result_id: id,
                },
            })
        } else {
            DocumentDiagnosticReport::Full(RelatedFullDocumentDiagnosticReport {
                related_documents: None,
                full_document_diagnostic_report: FullDocumentDiagnosticReport {
                    result_id: Some(id),
                    items,
                },
            })
        }
        .into())
    }

    /// Waits for the background pass rather than start one that would compete with typing.
    pub async fn pull_workspace(
        &self,
        server: &Server,
        params: WorkspaceDiagnosticParams,
    ) -> WorkspaceDiagnosticReport {
        if !self.has_pulled_the_workspace.swap(true, Ordering::Relaxed) {
            // What was pushed so far is withdrawn.
            server.change(Cause::Edit, |_| {});
        }
        server.scans.finished().await;
        let (revision, mut latest) = (server.workspace().revision, self.latest.subscribe());
        let report = latest.wait_for(|it| it.revision >= revision).await.map(|it| it.clone());
        let mut entries = report.unwrap_or_default().entries.clone();
        entries.values().for_each(|entry| self.note_pulled(&entry.uri, &entry.diagnostics));

        let previous = params.previous_result_ids.into_iter();
        let previous: FxHashMap<_, _> = previous.map(|it| (uri::to_path(&it.uri), it)).collect();
        let pulled = self.pulled.lock().unwrap_or_else(PoisonError::into_inner);
        for (key, uri) in previous.iter().map(|(key, it)| (key, &it.uri)).chain(pulled.iter()) {
            let clean = || Entry { uri: uri.clone(), open: None, diagnostics: Vec::new() };
            entries.entry(key.clone()).or_insert_with(clean);
        }
        let mut entries = Vec::from_iter(entries);
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        let item = |(key, entry)| workspace_item(entry, previous.get(&key));
        WorkspaceDiagnosticReport { items: entries.into_iter().map(item).collect() }
    }

    fn note_pulled(&self, uri: &Url, diagnostics: &[Diagnostic]) {
        if !diagnostics.is_empty() && uri.scheme() == "file" {
            let mut pulled = self.pulled.lock().unwrap_or_else(PoisonError::into_inner);
            pulled.insert(uri::to_path(uri), uri.clone());
        }
    }
}

fn of_data(snapshot: &Snapshot, uri: &Url) -> Option<Vec<Diagnostic>> {
    Some(measure::data_reports(snapshot).remove(&uri::to_path(uri))?.diagnostics)
}

/// A closed file has only what the workspace's report would give it.
fn of_source(snapshot: &Snapshot, uri: &Url) -> Option<Vec<Diagnostic>> {
    let file = snapshot.file(uri)?;
    if snapshot.documents.contains_key(&uri::to_path(uri)) {
        return Some(diagnostics::of_file(snapshot, file));
    }
    // The report names a file by one URI, and could never clear what was shown under another.
    snapshot.uri(file).filter(|own| uri::to_path(own) == uri::to_path(uri))?;
    let (_, least) = report::reported(snapshot).into_iter().find(|it| it.0 == file)?;
    let mut own = diagnostics::own(snapshot, file);
    own.retain(|it| it.severity <= least);
    Some(diagnostics::complete(snapshot, file, own, &snapshot.suspects))
}

fn workspace_item(
    entry: Entry,
    previous: Option<&PreviousResultId>,
) -> WorkspaceDocumentDiagnosticReport {
    let (version, id) = (entry.version().map(i64::from), result_id(&entry.diagnostics));
    let Entry { uri, diagnostics: items, .. } = entry;
    if previous.is_some_and(|it| it.value == id) {
        let report = UnchangedDocumentDiagnosticReport { result_id: id };
        WorkspaceUnchangedDocumentDiagnosticReport {
            uri,
            version,
            unchanged_document_diagnostic_report: report,
        }
        .into()
    } else {
        let report = FullDocumentDiagnosticReport { result_id: Some(id), items };
        WorkspaceFullDocumentDiagnosticReport {
            uri,
            version,
            full_document_diagnostic_report: report,
        }
        .into()
    }
}

/// What the client has from pushes.
struct Pushed<'s> {
    server: &'s Server,
    entries: FxHashMap<PathBuf, Entry>,
}

impl Pushed<'_> {
    /// The document being typed in goes first. Stops at a change.
    async fn open_documents(&mut self, changes: &mut Changes) {
        let mut open = Vec::from_iter(self.server.workspace().documents.as_ref().clone());
        open.sort_by_key(|(_, document)| std::cmp::Reverse(document.edit));
        for (key, document) in open {
            if changes.has_changed().unwrap_or(true) {
                break;
            }
            let version = document.version;
            match self.server.try_read(move |it| Entry::of_document(it, &document)).await {
                Ok(Some(Some(entry))) => self.set(&key, &entry).await,
                Ok(Some(None)) => self.clear(&key, Some(version)).await,
                Ok(None) => return changes.mark_changed(),
                Err(_) => {}
            }
        }
    }

    /// Makes the client have these and no others. Stops at a change.
    async fn only(&mut self, wanted: FxHashMap<&PathBuf, &Entry>, changes: &Changes) {
        let gone = self.entries.keys().filter(|key| !wanted.contains_key(key));
        let mut keys: Vec<PathBuf> = gone.chain(wanted.keys().copied()).cloned().collect();
        keys.sort();
        for key in keys {
            match wanted.get(&key) {
                _ if changes.has_changed().unwrap_or(true) => break,
                Some(entry) => self.set(&key, entry).await,
                None => self.clear(&key, None).await,
            }
        }
    }

    async fn set(&mut self, key: &PathBuf, entry: &Entry) {
        match self.entries.get(key) {
            Some(known) if known == entry => return,
            // A client may or may not take two spellings for one file.
            Some(known) if known.uri != entry.uri => self.clear(key, None).await,
            _ => {}
        }
        self.entries.insert(key.clone(), entry.clone());
        let Entry { uri, diagnostics, .. } = entry.clone();
        self.server.client.publish_diagnostics(uri, diagnostics, entry.version()).await;
    }

    async fn clear(&mut self, key: &PathBuf, version: Option<i32>) {
        if let Some(known) = self.entries.remove(key).filter(|it| !it.diagnostics.is_empty()) {
            self.server.client.publish_diagnostics(known.uri, Vec::new(), version).await;
        }
    }
}
