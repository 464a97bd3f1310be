//! What the client can do, and what the server tells it that it can.

use lsp_types::*;
use serde_json::Value;

use super::features::{completion, edits, explain, moves, signature, tokens};
use crate::lines::Unit;

/// The client's capabilities that change what is sent to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Abilities {
    pub unit: Unit,
    pub pulls_diagnostics: bool,
    pub related_information: bool,
    pub markdown_hover: bool,
    pub markdown_completion: bool,
    pub markdown_signatures: bool,
    pub parameter_offsets: bool,
    pub snippets: bool,
    pub definition_links: bool,
    pub type_definition_links: bool,
    pub nested_symbols: bool,
    /// It knows the kinds of symbol that came after the protocol's first version.
    pub newer_symbol_kinds: bool,
    pub folds_whole_lines: bool,
    pub max_folds: Option<usize>,
    pub versioned_edits: bool,
    pub prepares_rename: bool,
    pub action_literals: bool,
    pub shows_progress: bool,
    pub refreshes_diagnostics: bool,
    pub refreshes_hints: bool,
    pub refreshes_tokens: bool,
    pub watches_files: bool,
    pub wants_did_analyze: bool,
    /// It runs [`explain::COMMAND`] itself.
    pub shows_explanations: bool,
}

impl Abilities {
    pub fn of(params: &InitializeParams) -> Abilities {
        let all = serde_json::to_value(&params.capabilities).unwrap_or_default();
        let given = |pointer| all.pointer(pointer).filter(|value| !value.is_null());
        let has = |pointer| given(pointer) == Some(&Value::Bool(true));
        let lists = |pointer, wanted: &str| {
            given(pointer)
                .and_then(Value::as_array)
                .is_some_and(|list| list.contains(&wanted.into()))
        };
        let refreshes_diagnostics = has("/workspace/diagnostic/refreshSupport");
        // Neovim 0.11 pulls only for the buffer that changed and cannot be asked to pull again, so
        // it would miss an error that an edit in another file causes.
        let misses_other_files = !refreshes_diagnostics
            && params.client_info.as_ref().is_some_and(|it| it.name == "Neovim");
        let pulls_diagnostics = given("/textDocument/diagnostic").is_some() && !misses_other_files;
        Abilities {
            unit: if lists("/general/positionEncodings", "utf-8") {
                Unit::Byte
            } else {
                Unit::Utf16
            },
            pulls_diagnostics,
            related_information: has("/textDocument/publishDiagnostics/relatedInformation")
                || given("/textDocument/publishDiagnostics").is_none(),
            markdown_hover: lists("/textDocument/hover/contentFormat", "markdown"),
            markdown_completion: lists(
                "/textDocument/completion/completionItem/documentationFormat",
                "markdown",
            ),
            markdown_signatures: lists(
                "/textDocument/signatureHelp/signatureInformation/documentationFormat",
                "markdown",
            ),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            definition_links: has("/textDocument/definition/linkSupport"),
            type_definition_links: has("/textDocument/typeDefinition/linkSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            newer_symbol_kinds: given("/textDocument/documentSymbol/symbolKind/valueSet").is_some(),
            folds_whole_lines: has("/textDocument/foldingRange/lineFoldingOnly"),
            max_folds: given("/textDocument/foldingRange/rangeLimit")
                .and_then(Value::as_u64)
                .map(|it| it as usize),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
            action_literals: given("/textDocument/codeAction/codeActionLiteralSupport").is_some(),
            shows_progress: has("/window/workDoneProgress"),
            refreshes_diagnostics,
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            wants_did_analyze: has("/experimental/iforestDidAnalyze"),
            shows_explanations: has("/experimental/iforestExplain"),
        }
    }
}

pub fn of_server(client: Abilities) -> ServerCapabilities {
    let diagnostics = DiagnosticOptions {
        identifier: Some("iforest".into()),
        inter_file_dependencies: true,
        ..DiagnosticOptions::default()
    };
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        ..TextDocumentSyncOptions::default()
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: WorkDoneProgressOptions::default(),
    };
    let actions = CodeActionOptions {
        code_action_kinds: Some(edits::ACTION_KINDS.into()),
        ..CodeActionOptions::default()
    };
    let commands = [
        (edits::APPLY_EDIT, client.action_literals),
        (explain::COMMAND, client.shows_explanations),
    ];
    let commands = ExecuteCommandOptions {
        commands: commands
            .iter()
            .filter(|(_, is_spared)| !is_spared)
            .map(|it| it.0.into())
            .collect(),
        ..ExecuteCommandOptions::default()
    };
    ServerCapabilities {
        position_encoding: Some(match client.unit {
            Unit::Byte => PositionEncodingKind::UTF8,
            _ => PositionEncodingKind::UTF16,
        }),
        text_document_sync: Some(sync.into()),
        diagnostic_provider: client
            .pulls_diagnostics
            .then_some(DiagnosticServerCapabilities::Options(diagnostics)),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: Some(moves::options()),
        }),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        definition_provider: Some(OneOf::Left(true)),
        type_definition_provider: Some(true.into()),
        call_hierarchy_provider: Some(true.into()),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        document_link_provider: Some(DocumentLinkOptions {
            resolve_provider: None,
            work_done_progress_options: WorkDoneProgressOptions::default(),
        }),
        semantic_tokens_provider: Some(tokens::options().into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        signature_help_provider: Some(signature::options()),
        completion_provider: Some(completion::options()),
        rename_provider: Some(if client.prepares_rename {
            OneOf::Right(rename)
        } else {
            OneOf::Left(true)
        }),
        code_action_provider: Some(if client.action_literals {
            actions.into()
        } else {
            true.into()
        }),
        execute_command_provider: (!commands.commands.is_empty()).then_some(commands),
        ..ServerCapabilities::default()
    }
}
