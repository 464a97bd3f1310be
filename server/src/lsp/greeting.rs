//! The parameters of `initialize`, read so that no unknown or odd value can fail it.

use lsp_types::{InitializeParams, Url};
use serde_json::Value;

use super::scope::Folder;
use super::uri;

pub struct Greeting(Value);

impl Greeting {
    /// The transport has wrapped them in `initializationOptions`, past lsp-types.
    pub fn of(params: InitializeParams) -> Greeting {
        Greeting(params.initialization_options.unwrap_or_default())
    }

    pub fn capabilities(&self) -> &Value {
        &self.0["capabilities"]
    }

    pub fn options(&self) -> &Value {
        &self.0["initializationOptions"]
    }

    pub fn process_id(&self) -> Option<u32> {
        self.0["processId"].as_u64()?.try_into().ok()
    }

    /// The workspace's folders; with none, the root as either older field gives it.
    pub fn folders(&self) -> Vec<Folder> {
        let folder = |uri: &Value| Folder::of(&Url::parse(uri.as_str()?).ok()?);
        let listed = self.0["workspaceFolders"].as_array().into_iter().flatten();
        let listed: Vec<Folder> = listed.filter_map(|it| folder(&it["uri"])).collect();
        let by_path = || Folder::of(&uri::from_path(self.0["rootPath"].as_str()?.as_ref())?);
        let root = || folder(&self.0["rootUri"]).or_else(by_path).into_iter().collect();
        if listed.is_empty() { root() } else { listed }
    }
}
