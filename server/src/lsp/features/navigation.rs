//! Definitions, references, highlights and links.

use analysis::File;
use ide::navigation::{self, Definitions, Destination, Highlight, Link, LinkKind};
use lsp_types::*;

use crate::lsp::snapshot::Snapshot;

pub fn definition(snapshot: &Snapshot, file: File, at: Position) -> Option<GotoDefinitionResponse> {
    let found = navigation::definition(&snapshot.db, file, snapshot.offset(file, at))?;
    Some(targets(snapshot, file, &found, snapshot.client.definition_links))
}

pub fn type_definition(
    snapshot: &Snapshot,
    file: File,
    at: Position,
) -> Option<GotoDefinitionResponse> {
    let found = navigation::type_definition(&snapshot.db, file, snapshot.offset(file, at))?;
    Some(targets(snapshot, file, &found, snapshot.client.type_definition_links))
}

fn targets(
    snapshot: &Snapshot,
    file: File,
    found: &Definitions,
    as_links: bool,
) -> GotoDefinitionResponse {
    let targets = found.targets.iter();
    if !as_links {
        return targets.filter_map(|it| snapshot.location(it.name)).collect::<Vec<_>>().into();
    }
    let link = |&Destination { name, whole }| {
        Some(LocationLink {
            origin_selection_range: Some(snapshot.range(file, found.origin)),
            target_uri: snapshot.uri(name.file)?,
            target_range: snapshot.range(name.file, whole),
            target_selection_range: snapshot.range(name.file, name.range),
        })
    };
    targets.filter_map(link).collect::<Vec<_>>().into()
}

pub fn references(
    snapshot: &Snapshot,
    file: File,
    (at, context): (Position, ReferenceContext),
) -> Option<Vec<Location>> {
    let offset = snapshot.offset(file, at);
    let found = navigation::references(&snapshot.db, file, offset, context.include_declaration);
    Some(found.into_iter().filter_map(|place| snapshot.location(place)).collect())
}

pub fn highlights(snapshot: &Snapshot, file: File, at: Position) -> Option<Vec<DocumentHighlight>> {
    let convert = |Highlight { range, is_declaration }| DocumentHighlight {
        range: snapshot.range(file, range),
        kind: Some(if is_declaration {
            DocumentHighlightKind::WRITE
        } else {
            DocumentHighlightKind::READ
        }),
    };
    let found = navigation::highlights(&snapshot.db, file, snapshot.offset(file, at));
    Some(found.into_iter().map(convert).collect())
}

pub fn links(snapshot: &Snapshot, file: File, (): ()) -> Option<Vec<DocumentLink>> {
    let convert = |Link { range, path, kind }| {
        let known = snapshot.db.file(&path).and_then(|target| snapshot.uri(target));
        let target = Some(known.or_else(|| snapshot.uri_of_path(&path))?);
        let tooltip = (kind == LinkKind::Filestore).then(|| "Show the filestore".into());
        Some(DocumentLink { range: snapshot.range(file, range), target, tooltip, data: None })
    };
    Some(navigation::links(&snapshot.db, file).into_iter().filter_map(convert).collect())
}
