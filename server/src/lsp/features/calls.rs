//! The call hierarchy.

use analysis::File;
use ide::navigation::{self, Call, Callable};
use lsp_types::*;

use super::structure;
use crate::lsp::snapshot::Snapshot;

pub fn prepare(snapshot: &Snapshot, file: File, at: Position) -> Option<Vec<CallHierarchyItem>> {
    let found = navigation::callables_at(&snapshot.db, file, snapshot.offset(file, at));
    let items: Vec<_> = found.into_iter().filter_map(|it| item(snapshot, it)).collect();
    (!items.is_empty()).then_some(items)
}

pub fn incoming(
    snapshot: &Snapshot,
    file: File,
    callee: CallHierarchyItem,
) -> Option<Vec<CallHierarchyIncomingCall>> {
    let convert = |Call { other, ranges }| {
        let caller = other.place.name.file;
        let from_ranges = ranges.into_iter().map(|it| snapshot.range(caller, it)).collect();
        Some(CallHierarchyIncomingCall { from: item(snapshot, other)?, from_ranges })
    };
    let calls = navigation::incoming_calls(&snapshot.db, &find(snapshot, file, &callee)?);
    Some(calls.into_iter().filter_map(convert).collect())
}

pub fn outgoing(
    snapshot: &Snapshot,
    file: File,
    caller: CallHierarchyItem,
) -> Option<Vec<CallHierarchyOutgoingCall>> {
    let convert = |Call { other, ranges }| {
        let from_ranges = ranges.into_iter().map(|it| snapshot.range(file, it)).collect();
        Some(CallHierarchyOutgoingCall { to: item(snapshot, other)?, from_ranges })
    };
    let calls = navigation::outgoing_calls(&snapshot.db, &find(snapshot, file, &caller)?);
    Some(calls.into_iter().filter_map(convert).collect())
}

fn item(snapshot: &Snapshot, callable: Callable) -> Option<CallHierarchyItem> {
    let name = callable.place.name;
    Some(CallHierarchyItem {
        kind: structure::kind(snapshot, callable.kind),
        tags: None,
        detail: Some(format!("{} in {}", callable.kind.noun(), name.file.name(&snapshot.db))),
        uri: snapshot.uri(name.file)?,
        range: snapshot.range(name.file, callable.place.whole),
        selection_range: snapshot.range(name.file, name.range),
        data: Some(callable.kind.noun().into()),
        name: callable.name,
    })
}

/// A tree stays open while its files are edited, so an item goes by its name before its place.
fn find(snapshot: &Snapshot, file: File, item: &CallHierarchyItem) -> Option<Callable> {
    let noun = item.data.as_ref().and_then(|data| data.as_str());
    let near = snapshot.offset(file, item.selection_range.start);
    navigation::find_callable(&snapshot.db, file, &item.name, noun, near)
}
