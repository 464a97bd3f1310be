//! Turns edits into the protocol's, unless applying them would damage a file.

use std::hash::BuildHasher;
use std::path::Path;

use analysis::File;
use filestore::internal::source;
use lsp_types::*;
use rustc_hash::FxBuildHasher;
use syntax::Edit;
use syntax::encoding::Encoding;

use crate::lsp::snapshot::Snapshot;
use crate::lsp::uri;

/// With versions where the client takes them, so that it refuses an edit that has gone stale. If a
/// closed file is no longer what the snapshot has, the request starts again.
pub fn build(snapshot: &Snapshot, edits: &[(File, Edit)]) -> Result<WorkspaceEdit, String> {
    let mut edits: Vec<&(File, Edit)> = edits.iter().collect();
    edits.sort_by_key(|(file, _)| file.path(&snapshot.db));
    let of_file = |edits: &[&(File, Edit)]| {
        let file = edits[0].0;
        let name = file.name(&snapshot.db);
        let uri = snapshot.uri(file).ok_or_else(|| format!("{name} has no URI"))?;
        let version = snapshot.document(file).map(|document| document.version);
        let obstacle = if version.is_some() { of_open } else { of_closed }(snapshot, file);
        let edits = edits.iter().map(|(_, edit)| snapshot.text_edit(file, edit));
        obstacle.map_or(Ok((uri, version, Vec::from_iter(edits))), Err)
    };
    let by_file = edits.chunk_by(|a, b| a.0 == b.0).map(of_file);
    // All are looked at before any is refused, so that one new start sees each change.
    let by_file: Vec<_> = Vec::from_iter(by_file).into_iter().collect::<Result<_, String>>()?;
    if !snapshot.client.versioned_edits {
        return Ok(WorkspaceEdit::new(by_file.into_iter().map(|it| (it.0, it.2)).collect()));
    }
    let documents = by_file.into_iter().map(|(uri, version, edits)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    });
    Ok(WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(documents.collect())),
        ..WorkspaceEdit::default()
    })
}

fn of_open(snapshot: &Snapshot, file: File) -> Option<String> {
    let own = snapshot.document(file)?;
    let mut twins = snapshot.documents.values().filter(|it| it.identity == own.identity);
    if let Some(twin) = twins.find(|it| it.file != file) {
        let [one, other] = [own, twin].map(|it| uri::to_path(&it.uri).display().to_string());
        return Some(format!(
            "{one} is also open as {other}, with another text; save one and close the other"
        ));
    }
    uri::is_detached(&own.identity).then(|| "this document is not the file as it is now".into())
}

fn of_closed(snapshot: &Snapshot, file: File) -> Option<String> {
    let (path, name) = (file.path(&snapshot.db), file.name(&snapshot.db));
    let now = source::read(path).ok().filter(|(text, _)| **file.text(&snapshot.db) == **text);
    let Some((_, encoding)) = now else {
        snapshot.mark_outdated(path);
        return Some(format!("{name} keeps changing on disk"));
    };
    if std::fs::metadata(path).is_ok_and(|it| it.permissions().readonly()) {
        return Some(format!("{name} would have to change, but it is read-only"));
    }
    (encoding == Encoding::Latin1 && snapshot.client.misreads_latin1).then(|| {
        format!(
            "{name} would have to change, but it is not UTF-8, and the editor would lose its \
             accents; open it in its own encoding first"
        )
    })
}

/// Another source that is the same file as `file` by a hard link. No path of the two is the real one,
/// and saving one may or may not change the other.
#[cfg(unix)]
pub fn hard_link_of(snapshot: &Snapshot, file: File) -> Option<File> {
    use std::os::unix::fs::MetadataExt;
    let db = &snapshot.db;
    let inode = |file: File| {
        let metadata = std::fs::symlink_metadata(file.path(db)).ok().filter(|it| it.nlink() > 1)?;
        Some((metadata.dev(), metadata.ino()))
    };
    let own = inode(file)?;
    let mut others =
        db.files().filter(|it| *it != file && *it.status(db) == analysis::Status::Present);
    others.find(|&other| inode(other) == Some(own))
}

#[cfg(not(unix))]
pub fn hard_link_of(_: &Snapshot, _: File) -> Option<File> {
    None
}

/// The texts that an edit was made for, for one that comes back later as a command's argument.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Basis(Vec<(Url, String)>);

impl Basis {
    pub fn of(snapshot: &Snapshot, edits: &[(File, Edit)]) -> Basis {
        let mut files: Vec<File> = edits.iter().map(|(file, _)| *file).collect();
        files.dedup();
        let entry = |file: File| Some((snapshot.uri(file)?, digest(file.text(&snapshot.db))));
        Basis(files.into_iter().filter_map(entry).collect())
    }

    pub fn still_holds(&self, snapshot: &Snapshot) -> bool {
        let on_disk = |path: &Path| source::read_text(path).ok().map(|text| digest(&text));
        self.0.iter().all(|(uri, then)| {
            let now = match snapshot.file(uri).filter(|it| snapshot.document(*it).is_some()) {
                Some(open) => Some(digest(open.text(&snapshot.db))),
                None => on_disk(&uri::to_path(uri)),
            };
            now.as_ref() == Some(then)
        })
    }
}

fn digest(text: &str) -> String {
    format!("{:x}", FxBuildHasher.hash_one(text))
}
