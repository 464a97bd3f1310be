//! What a user asks for by name: as the `iforest/…` requests of the editor packages, and as commands
//! for any other client.

use std::path::PathBuf;
use std::time::Duration;

use analysis::ingredients::ingredients;
use analysis::{File, Item};
use lsp_types::*;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

pub use super::compare::compare;
pub use super::new_spec::{FolderParams, new_spec};
use super::{explorer, new_spec, root};
use crate::lsp::features::extensions::{Params, chosen_spec};
use crate::lsp::server::{Server, refusal};
use crate::lsp::snapshot::Snapshot;
use crate::lsp::{markup, measure};

pub const VALIDATE: &str = "iforest.validate";
pub const EXPLORE: &str = "iforest.explore";
pub const COMPARE: &str = "iforest.compareCosts";
pub const INFER: &str = "iforest.inferSpec";
pub const ALL: [&str; 4] = [VALIDATE, EXPLORE, COMPARE, INFER];

#[derive(Clone, serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ValidateParams {
    #[serde(flatten)]
    spec: Params,
    work_done_token: Option<ProgressToken>,
}

/// A spec that has no error, and a filestore.
pub(super) struct Chosen {
    pub item: Item,
    /// The definition that names the folder.
    pub holder: Item,
    pub root: PathBuf,
}

/// Waits for the client's settings, which may turn measuring off.
pub(super) async fn permission(server: &Server) -> Result<()> {
    while server.workspace().configuration.is_awaited {
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    let why =
        "no folder is read in an untrusted workspace, or while `iforest.measure.enable` is off";
    if server.workspace().configuration.settings().measure {
        Ok(())
    } else {
        Err(refusal(why.into()))
    }
}

/// Takes what a request needs of the spec that it means, or refuses with the reason.
pub(super) async fn with_chosen<T: Send + 'static>(
    server: &Server,
    params: Params,
    take: impl Fn(&Snapshot, Chosen) -> Option<T> + Clone + Send + 'static,
) -> Result<T> {
    permission(server).await?;
    server.scans.finished().await;
    let answer = move |snapshot: &Snapshot| {
        let file = snapshot.file(&params.text_document.uri).ok_or("this file is not open")?;
        take(snapshot, choose(snapshot, file, &params)?).ok_or_else(|| "this is no spec".to_owned())
    };
    server.read(answer).await?.map_err(refusal)
}

fn choose(snapshot: &Snapshot, file: File, params: &Params) -> std::result::Result<Chosen, String> {
    let db = &snapshot.db;
    let here = chosen_spec(snapshot, file, params).ok_or_else(|| match &params.name {
        Some(name) => {
            format!("this file has no spec `{}`", filestore::internal::printable(name.as_bytes()))
        }
        None => "there is no spec here".into(),
    })?;
    // In a part of a larger spec, the cursor means the larger one.
    let user = || super::filestore_around(snapshot, here).filter(|_| params.name.is_none());
    let item = if root(snapshot, here).is_some() { here } else { user().map_or(here, |it| it.0) };
    let name = item.name(db);
    let (holder, root) = root(snapshot, item).ok_or_else(|| {
        format!("`{name}` has no filestore: put a `(* filestore: PATH *)` comment above it")
    })?;
    ingredients(db, item)
        .ok_or_else(|| format!("`{name}` has an error, or something that it uses has"))?;
    Ok(Chosen { item, holder, root })
}

/// Has no budget, since its user sees its progress and can cancel it.
pub async fn validate(server: &Server, params: ValidateParams) -> Result<Value> {
    let take =
        |snapshot: &Snapshot, it: Chosen| Some((it.holder.name(&snapshot.db), it.holder, it.root));
    let (name, holder, root) = with_chosen(server, params.spec, take).await?;
    let outcome = measure::validate_in_full(server, holder, root, params.work_done_token).await?;
    let checked = outcome
        .checked()
        .ok_or_else(|| refusal(format!("the filestore of `{name}` does not exist")))?;
    Ok(json!({
        "message": format!("{name}: {}", checked.verdict()),
        "isValid": checked.is_valid(),
        "isComplete": checked.is_complete(),
    }))
}

/// Runs one of [`ALL`] for a client that can only show a message.
pub async fn execute(server: &Server, params: ExecuteCommandParams) -> Result<Value> {
    let (answer, text) = match params.command.as_str() {
        VALIDATE => {
            let work_done_token = params.work_done_progress_params.work_done_token.clone();
            let answer =
                validate(server, ValidateParams { spec: argument(&params)?, work_done_token })
                    .await?;
            (answer.clone(), answer["message"].as_str().map(String::from))
        }
        EXPLORE => {
            let page = explorer::explore(server, argument(&params)?).await?;
            (page.clone(), Some(explorer::as_text(&page)))
        }
        COMPARE => {
            let answer = compare(server, argument(&params)?).await?;
            (answer.clone(), answer["text"].as_str().map(String::from))
        }
        _ => (new_spec::create(server, argument(&params)?).await?, None),
    };
    if let Some(text) = text {
        let kind =
            if answer["isValid"] == false { MessageType::WARNING } else { MessageType::INFO };
        server.client.show_message(kind, markup::without_links(&text)).await;
    }
    Ok(answer)
}

fn argument<T: DeserializeOwned>(params: &ExecuteCommandParams) -> Result<T> {
    let first = params.arguments.first().cloned().unwrap_or_default();
    serde_json::from_value(first)
        .map_err(|why| Error::invalid_params(format!("the argument is wrong: {why}")))
}
