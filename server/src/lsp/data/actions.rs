//! Code actions that bring a spec in line with its filestore.
//!
//! Inferring reads whole files. A client that can ask for an edit later gets it then; any other
//! gets the actions whose edits are ready in time.

use std::io;
use std::path::{Path, PathBuf};

use analysis::problem::Code;
use analysis::tree::Origin;
use analysis::{Database, File, text};
use filestore::internal::infer::parts;
use filestore::internal::inspect::{Inspector, Strays};
use filestore::internal::printable;
use filestore::internal::source::describe;
use ide::assists::from_data::{self, Targets};
use ide::assists::{Assist, AssistKind};
use lsp_types::*;
use serde_json::json;
use syntax::Edit;
use tower_lsp::jsonrpc::{Error, Result};

use super::filestore_around;
use crate::lsp::features::edits;
use crate::lsp::markup;
use crate::lsp::measure::{self, Filestore};
use crate::lsp::server::{Server, refusal};
use crate::lsp::snapshot::Snapshot;

/// How many of a node's places decide whether an action is offered, unless it has a warning. Editors
/// ask at every move of the cursor.
const PLACES: usize = 500;

#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
enum Action {
    MakeOptional,
    DescribeFile,
    AddEntries,
}

/// An action's `data`, until it is resolved.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Deferred {
    action: Action,
    uri: Url,
    range: Range,
    /// The document's, when the action was offered.
    version: Option<i32>,
}

#[derive(Clone)]
struct Question {
    targets: Targets,
    /// The dialect has formats and parameters.
    is_standalone: bool,
}

#[derive(Clone)]
struct Offer {
    action: Action,
    title: String,
    /// The spec to edit.
    origin: Origin,
    inferred: Option<String>,
}

pub async fn offer(server: &Server, params: &CodeActionParams) -> Option<Vec<CodeActionOrCommand>> {
    let (uri, range, only) =
        (params.text_document.uri.clone(), params.range, params.context.only.clone());
    let (client, edits, version) = {
        let workspace = server.workspace();
        (workspace.client, workspace.edits, workspace.document(&uri).map(|it| it.version))
    };
    let warning = Some(NumberOrString::String(Code::Filestore.name().into()));
    let is_warned = params.context.diagnostics.iter().any(|it| it.code == warning);
    let places = if is_warned { usize::MAX } else { PLACES };
    let asking = server.read_file(uri.clone(), async {}, move |it, file| ask(it, file, range));
    let (filestore, question) = asking.await.ok()??;
    let offers = filestore.glance(move |inspector| {
        let all = [Action::MakeOptional, Action::DescribeFile, Action::AddEntries].into_iter();
        let wanted = all.filter(|it| edits::is_wanted(&only, it.kind()));
        let offers = wanted.filter_map(|action| question.offer(action, inspector, places));
        let ready =
            |offer: Offer| match offer.action == Action::MakeOptional || client.resolves_edits {
                true => Some(offer),
                false => Some(Offer {
                    inferred: Some(question.infer(offer.action, inspector).ok()?),
                    ..offer
                }),
            };
        Vec::from_iter(offers.filter_map(ready))
    });
    let offers = offers.await.filter(|it| !it.is_empty() && server.workspace().edits == edits)?;
    let convert = move |snapshot: &Snapshot| {
        let convert = |offer: &Offer| match offer.inferred.is_some()
            || offer.action == Action::MakeOptional
        {
            true => offer.with_edit(snapshot).ok(),
            false => Some(CodeActionOrCommand::CodeAction(CodeAction {
                title: offer.title.clone(),
                kind: Some(edits::action_kind(offer.action.kind())),
                data: Some(json!(Deferred {
                    action: offer.action,
                    uri: uri.clone(),
                    range,
                    version
                })),
                ..CodeAction::default()
            })),
        };
        offers.iter().filter_map(|it| convert(&it.with_warning(&snapshot.db))).collect()
    };
    server.read(convert).await.ok()
}

/// Answers `codeAction/resolve`.
pub async fn resolve(server: &Server, action: CodeAction) -> Result<CodeAction> {
    let deferred = action.data.clone().and_then(|it| serde_json::from_value(it).ok());
    let Some(Deferred { action: wanted, uri, range, version }) = deferred else {
        return Ok(action);
    };
    let is_current = || server.workspace().document(&uri).map(|it| it.version) == version;
    let gone = || refusal("the spec or its filestore has changed since this was offered".into());
    let asking = server.read_file(uri.clone(), async {}, move |it, file| ask(it, file, range));
    let (filestore, question) = asking.await?.filter(|_| is_current()).ok_or_else(gone)?;
    let inferring = filestore.inspect(measure::budget(measure::MAX_TIME), move |inspector| {
        let offer = question.offer(wanted, inspector, usize::MAX)?;
        Some(question.infer(wanted, inspector).map(|text| Offer { inferred: Some(text), ..offer }))
    });
    let offer = inferring
        .await
        .ok_or_else(Error::internal_error)?
        .filter(|_| is_current())
        .ok_or_else(gone)?;
    let offer = offer.map_err(cannot_infer)?;
    match server
        .read(move |snapshot| offer.with_edit(snapshot))
        .await?
        .map_err(|why| refusal(markup::without_links(&why)))?
    {
        CodeActionOrCommand::CodeAction(whole) => Ok(CodeAction { edit: whole.edit, ..action }),
        CodeActionOrCommand::Command(command) => {
            Ok(CodeAction { command: Some(command), ..action })
        }
    }
}

pub(super) fn cannot_infer(error: io::Error) -> Error {
    refusal(match error.kind() {
        io::ErrorKind::TimedOut => {
            "there is more here than the editor reads; `iforest infer` has no limit".into()
        }
        _ => format!("cannot read it: {}", describe(&error)),
    })
}

fn ask(snapshot: &Snapshot, file: File, range: Range) -> Option<(Filestore, Question)> {
    let (db, range) = (&snapshot.db, snapshot.text_range(file, range));
    let (_, filestore) = filestore_around(snapshot, ide::item_at(db, file, range.start())?)?;
    let targets = from_data::targets(db, file, range)?;
    Some((filestore, Question { targets, is_standalone: file.dialect(db).has_extensions() }))
}

impl Action {
    fn kind(self) -> AssistKind {
        if self == Action::DescribeFile { AssistKind::Rewrite } else { AssistKind::QuickFix }
    }
}

impl Question {
    /// It looks at names only.
    fn offer(&self, action: Action, inspector: &Inspector, places: usize) -> Option<Offer> {
        let name = |path: &Path| printable(path.file_name().unwrap_or_default().as_encoded_bytes());
        let (origin, title) = match action {
            Action::MakeOptional => {
                let (path, missing) = inspector.missing(self.targets.entry, places)?;
                (path, format!("Make this optional: `{}` is missing", name(&missing)))
            }
            Action::DescribeFile => {
                let (origin, _) = self.targets.file.as_ref()?;
                let files = inspector.files(*origin, places);
                let is_promising =
                    !files.is_empty() && files.iter().all(|it| parts::may_have_format(it));
                is_promising
                    .then_some((*origin, "Describe this file by its format and type".into()))?
            }
            Action::AddEntries => {
                let mut names =
                    Vec::from_iter(self.strays(inspector, places).into_iter().flat_map(|it| it.1));
                names.sort();
                names.dedup();
                let more = match names.len().checked_sub(1)? {
                    0 => String::new(),
                    more => format!(" and {} more", text::grouped(more as u64)),
                };
                let first = printable(&names[0]);
                (
                    self.targets.directory?,
                    format!(
                        "Add the entries that this directory does not describe: `{first}`{more}"
                    ),
                )
            }
        };
        Some(Offer { action, title, origin, inferred: None })
    }

    /// OCaml Forest has too little to describe an unknown folder with.
    fn strays(&self, inspector: &Inspector, limit: usize) -> Vec<(PathBuf, Vec<Vec<u8>>)> {
        let all = self.targets.directory.into_iter().flat_map(|it| inspector.strays(it, limit));
        let kept = |Strays { folder, mut names }| {
            names.retain(|name| {
                self.is_standalone || !folder.join(&*String::from_utf8_lossy(name)).is_dir()
            });
            (folder, names)
        };
        all.map(kept).collect()
    }

    fn infer(&self, action: Action, inspector: &Inspector) -> io::Result<String> {
        match (action, &self.targets.file) {
            (Action::DescribeFile, Some((origin, noun))) => {
                parts::files(&inspector.files(*origin, usize::MAX), noun, inspector.control())
            }
            _ => parts::entries(
                &self.strays(inspector, usize::MAX),
                self.is_standalone,
                inspector.control(),
            ),
        }
    }
}

impl Offer {
    /// Its title says so if other code relies on what it changes.
    fn with_warning(&self, db: &Database) -> Offer {
        // What is yet to be inferred changes the spec as these do.
        let stand_in = match self.action {
            Action::AddEntries => "s = dir { added is \"added\" :: file }",
            _ => "s = json { added : int }",
        };
        let edits = self.edits(db, self.inferred.as_deref().unwrap_or(stand_in));
        let breaks =
            edits.is_ok_and(|it| from_data::breaks_code(db, self.origin.item.file(db), &it));
        let warning = if breaks { " (may break code that uses it)" } else { "" };
        Offer { title: format!("{}{warning}", self.title), ..self.clone() }
    }

    /// The error says why there are none.
    fn edits(&self, db: &Database, inferred: &str) -> std::result::Result<Vec<Edit>, String> {
        match self.action {
            Action::MakeOptional => from_data::make_optional(db, self.origin).ok_or_else(cannot),
            Action::DescribeFile => from_data::describe_file(db, self.origin, inferred),
            Action::AddEntries => {
                from_data::add_fields(db, self.origin, inferred).ok_or_else(cannot)
            }
        }
    }

    fn with_edit(&self, snapshot: &Snapshot) -> std::result::Result<CodeActionOrCommand, String> {
        let edits = self.edits(&snapshot.db, self.inferred.as_deref().unwrap_or_default())?;
        let file = self.origin.item.file(&snapshot.db);
        let assist = Assist::new(self.action.kind(), &self.title, file, edits);
        edits::action(snapshot, file, assist).ok_or_else(cannot)
    }
}

fn cannot() -> String {
    "this cannot be written into the spec".into()
}
