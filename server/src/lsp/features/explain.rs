//! The explanations of diagnostic codes.

use analysis::problem::Code;
use ide::explain;
use lsp_types::*;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use crate::lsp::capabilities::Abilities;

/// Its one argument is a code. The editor packages run it themselves, and show a page.
pub const COMMAND: &str = "iforest.explain";

#[derive(serde::Deserialize)]
pub struct Params {
    code: String,
}

/// The answer to `iforest/explain`.
pub fn page(Params { code }: &Params) -> Option<Value> {
    Some(json!({ "markdown": explain::markdown(explain::find(code).ok()?) }))
}

/// What [`COMMAND`] shows in a client that leaves it to the server.
pub fn message(arguments: &[Value]) -> Result<String> {
    let code = arguments.first().and_then(Value::as_str).unwrap_or_default();
    explain::find(code).map(explain::plain).map_err(Error::invalid_params)
}

/// One for each code among the diagnostics that the client shows at the cursor.
pub fn actions(client: Abilities, context: &CodeActionContext) -> Vec<CodeActionOrCommand> {
    if context.only.as_ref().is_some_and(|only| !only.contains(&CodeActionKind::QUICKFIX)) {
        return Vec::new();
    }
    let action = |code: &Code| {
        let name = Some(NumberOrString::String(code.name().into()));
        let ours = context.diagnostics.iter().filter(|it| it.source.as_deref() == Some("iforest"));
        let diagnostics: Vec<Diagnostic> = ours.filter(|it| it.code == name).cloned().collect();
        let title = format!("Explain `{}`", code.name());
        let command = Command::new(title.clone(), COMMAND.into(), Some(vec![code.name().into()]));
        (!diagnostics.is_empty()).then(|| match client.action_literals {
            false => command.into(),
            true => CodeActionOrCommand::CodeAction(CodeAction {
                title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(diagnostics),
                command: Some(command),
                ..CodeAction::default()
            }),
        })
    };
    Code::ALL.iter().filter_map(action).collect()
}
