//! Symbols, folding and selection.

use analysis::{File, FileRange};
use ide::navigation::{self, Fold, FoldKind, SymbolKind as Kind};
use lsp_types::*;

use crate::lsp::snapshot::Snapshot;
use crate::lsp::uri;

/// Symbols and selections nest no deeper, since JSON readers have limits of their own.
const MAX_DEPTH: usize = 40;

pub fn kind(snapshot: &Snapshot, kind: Kind) -> SymbolKind {
    kind_among(kind, snapshot.client.newer_symbol_kinds)
}

fn kind_among(kind: Kind, is_newer: bool) -> SymbolKind {
    match kind {
        Kind::Spec => SymbolKind::CLASS,
        Kind::Skin => SymbolKind::INTERFACE,
        Kind::PadsDatatype | Kind::DataVariants => SymbolKind::ENUM,
        Kind::PadsType | Kind::DataType | Kind::LayoutAlias | Kind::LayoutStruct if is_newer => {
            SymbolKind::STRUCT
        }
        Kind::PadsType | Kind::DataType | Kind::LayoutAlias | Kind::LayoutStruct => {
            SymbolKind::CLASS
        }
        Kind::Helper => SymbolKind::FUNCTION,
        Kind::Field => SymbolKind::FIELD,
        Kind::Constructor => SymbolKind::CONSTRUCTOR,
        Kind::Variable => SymbolKind::VARIABLE,
    }
}

pub fn document_symbols(snapshot: &Snapshot, file: File, (): ()) -> Option<DocumentSymbolResponse> {
    let symbols = navigation::document_symbols(&snapshot.db, file);
    if snapshot.client.nested_symbols {
        return Some(nested(snapshot, file, &symbols, 1).into());
    }
    let mut flat = Vec::new();
    let mut pending: Vec<_> = symbols.iter().rev().map(|symbol| (symbol, None)).collect();
    while let Some((symbol, container)) = pending.pop() {
        let location = FileRange { file, range: symbol.range };
        let (name, kind) = (symbol.name.clone(), symbol.kind);
        flat.extend(information(
            snapshot,
            navigation::WorkspaceSymbol { name, kind, container, location },
        ));
        pending
            .extend(symbol.children.iter().rev().map(|child| (child, Some(symbol.name.clone()))));
    }
    Some(flat.into())
}

#[expect(deprecated, reason = "lsp-types has no constructor that leaves `deprecated` out")]
fn nested(
    snapshot: &Snapshot,
    file: File,
    symbols: &[navigation::DocumentSymbol],
    depth: usize,
) -> Vec<DocumentSymbol> {
    let convert = |symbol: &navigation::DocumentSymbol| DocumentSymbol {
        name: symbol.name.clone(),
        detail: Some(symbol.detail.clone()),
        kind: kind(snapshot, symbol.kind),
        range: snapshot.range(file, symbol.range),
        selection_range: snapshot.range(file, symbol.name_range),
        children: (depth < MAX_DEPTH).then(|| nested(snapshot, file, &symbol.children, depth + 1)),
        tags: None,
        deprecated: None,
    };
    symbols.iter().map(convert).collect()
}

pub fn workspace_symbols(snapshot: &Snapshot, query: &str) -> Vec<SymbolInformation> {
    let (db, foreign) = (&snapshot.db, snapshot.foreign_files());
    let is_ours = |file: File| !foreign.contains(&file) && !uri::is_detached(file.path(db));
    let convert = |symbol: navigation::WorkspaceSymbol| {
        let kind = kind_among(symbol.kind, snapshot.client.newer_workspace_symbol_kinds);
        Some(SymbolInformation { kind, ..information(snapshot, symbol)? })
    };
    let found = navigation::workspace_symbols(db, query).into_iter();
    found.filter(|symbol| is_ours(symbol.location.file)).filter_map(convert).collect()
}

#[expect(deprecated, reason = "lsp-types has no constructor that leaves `deprecated` out")]
fn information(
    snapshot: &Snapshot,
    symbol: navigation::WorkspaceSymbol,
) -> Option<SymbolInformation> {
    Some(SymbolInformation {
        name: symbol.name,
        kind: kind(snapshot, symbol.kind),
        location: snapshot.location(symbol.location)?,
        container_name: symbol.container,
        tags: None,
        deprecated: None,
    })
}

pub fn folds(snapshot: &Snapshot, file: File, (): ()) -> Option<Vec<FoldingRange>> {
    let convert = |Fold { range, kind }| {
        let Range { start, mut end } = snapshot.range(file, range);
        let has_columns = !snapshot.client.folds_whole_lines;
        // A whole-line fold would hide what follows it on its last line.
        let mut rest = file.text(&snapshot.db)[range.end().into()..]
            .chars()
            .take_while(|c| !"\r\n".contains(*c));
        end.line -=
            u32::from(!has_columns && rest.any(char::is_alphanumeric) && end.line > start.line);
        (end.line > start.line).then(|| FoldingRange {
            start_line: start.line,
            start_character: has_columns.then_some(start.character),
            end_line: end.line,
            end_character: has_columns.then_some(end.character),
            kind: match kind {
                FoldKind::Code => None,
                FoldKind::Comment => Some(FoldingRangeKind::Comment),
                FoldKind::Imports => Some(FoldingRangeKind::Imports),
            },
            collapsed_text: None,
        })
    };
    let all = navigation::folding_ranges(&snapshot.db, file).into_iter().filter_map(convert);
    Some(all.take(snapshot.client.max_folds.unwrap_or(usize::MAX)).collect())
}

pub fn selections(
    snapshot: &Snapshot,
    file: File,
    positions: Vec<Position>,
) -> Option<Vec<SelectionRange>> {
    let chain = |position| {
        let offset = snapshot.offset(file, position);
        let ranges = navigation::selection_ranges(&snapshot.db, file, offset);
        let outermost_first = ranges.into_iter().take(MAX_DEPTH).rev();
        let innermost = outermost_first.fold(None, |parent: Option<SelectionRange>, range| {
            Some(SelectionRange {
                range: snapshot.range(file, range),
                parent: parent.map(Box::new),
            })
        });
        // The protocol wants an answer for every position.
        let here = snapshot.position(file, offset);
        innermost.unwrap_or(SelectionRange { range: Range::new(here, here), parent: None })
    };
    Some(positions.into_iter().map(chain).collect())
}
