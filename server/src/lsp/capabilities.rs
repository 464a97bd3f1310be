//! What the client can do, and what the server tells it that it can.

use lsp_types::*;
use serde_json::{Value, json};

use super::data;
use super::features::{completion, edits, explain, moves, signature, tokens, typing};
use crate::lines::Unit;

/// The client's capabilities that change what is sent to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Abilities {
    pub unit: Unit,
    pub can_pull: bool,
    /// It can also be told to pull again. Any other client would miss late results, so it gets pushes.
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
    pub newer_workspace_symbol_kinds: bool,
    pub folds_whole_lines: bool,
    pub max_folds: Option<usize>,
    pub versioned_edits: bool,
    pub prepares_rename: bool,
    pub action_literals: bool,
    /// It asks for an action's edit when the action is chosen.
    pub resolves_edits: bool,
    pub shows_progress: bool,
    pub refreshes_hints: bool,
    pub refreshes_lenses: bool,
    pub refreshes_tokens: bool,
    pub watches_files: bool,
    pub gives_settings: bool,
    /// It tells of changed settings only when it is asked to.
    pub registers_for_settings: bool,
    /// It opens every file as UTF-8, and would save a Latin-1 one damaged.
    pub misreads_latin1: bool,
    pub wants_did_analyze: bool,
    /// It runs [`explain::COMMAND`] itself.
    pub shows_explanations: bool,
    /// It runs [`data::commands::ALL`] itself.
    pub runs_data_commands: bool,
    pub opens_folders: bool,
}

impl Abilities {
    pub fn of(all: &Value) -> Abilities {
        let given = |pointer| all.pointer(pointer).filter(|value| !value.is_null());
        let has = |pointer| given(pointer) == Some(&Value::Bool(true));
        let lists = |pointer, wanted: &str| {
            given(pointer)
                .and_then(Value::as_array)
                .is_some_and(|list| list.contains(&wanted.into()))
        };
        // The list is in the client's order of preference.
        let prefers_markdown = |pointer| {
            let formats = given(pointer).and_then(Value::as_array).into_iter().flatten();
            formats.filter_map(Value::as_str).find(|it| ["markdown", "plaintext"].contains(it))
                == Some("markdown")
        };
        let knows_structs = |pointer| {
            given(pointer)
                .and_then(Value::as_array)
                .is_some_and(|it| it.contains(&json!(SymbolKind::STRUCT)))
        };
        let can_pull = given("/textDocument/diagnostic").is_some();
        // Clients built on lsp-types use the second spelling.
        let refreshes = has("/workspace/diagnostics/refreshSupport")
            || has("/workspace/diagnostic/refreshSupport");
        Abilities {
            unit: if lists("/general/positionEncodings", "utf-8") {
                Unit::Byte
            } else {
                Unit::Utf16
            },
            can_pull,
            pulls_diagnostics: can_pull && refreshes,
            related_information: has("/textDocument/publishDiagnostics/relatedInformation")
                || has("/textDocument/diagnostic/relatedInformation")
                || given("/textDocument/publishDiagnostics").is_none(),
            markdown_hover: prefers_markdown("/textDocument/hover/contentFormat"),
            markdown_completion: prefers_markdown(
                "/textDocument/completion/completionItem/documentationFormat",
            ),
            markdown_signatures: prefers_markdown(
                "/textDocument/signatureHelp/signatureInformation/documentationFormat",
            ),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            definition_links: has("/textDocument/definition/linkSupport"),
            type_definition_links: has("/textDocument/typeDefinition/linkSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            newer_symbol_kinds: knows_structs("/textDocument/documentSymbol/symbolKind/valueSet"),
            newer_workspace_symbol_kinds: knows_structs("/workspace/symbol/symbolKind/valueSet"),
            folds_whole_lines: has("/textDocument/foldingRange/lineFoldingOnly"),
            max_folds: given("/textDocument/foldingRange/rangeLimit")
                .and_then(Value::as_u64)
                .map(|it| it as usize),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
            action_literals: given("/textDocument/codeAction/codeActionLiteralSupport").is_some(),
            resolves_edits: has("/textDocument/codeAction/dataSupport")
                && given("/textDocument/codeAction/codeActionLiteralSupport").is_some()
                && lists("/textDocument/codeAction/resolveSupport/properties", "edit"),
            shows_progress: has("/window/workDoneProgress"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            gives_settings: has("/workspace/configuration"),
            registers_for_settings: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            misreads_latin1: has("/experimental/iforestMisreadsLatin1"),
            wants_did_analyze: has("/experimental/iforestDidAnalyze"),
            shows_explanations: has("/experimental/iforestExplain"),
            runs_data_commands: has("/experimental/iforestDataCommands"),
            opens_folders: !has("/experimental/iforestOpensOnlyFiles"),
        }
    }
}

/// What a client gives notice of only on request. Without it, polling still finds changed files.
pub fn registrations(client: Abilities) -> Vec<Registration> {
    let globs = ["**/*.{forest,skin,layout,ml}", "**/.gitignore"];
    let watchers = json!({ "watchers": globs.map(|glob| json!({ "globPattern": glob })) });
    let all = [
        (client.watches_files, "workspace/didChangeWatchedFiles", watchers),
        (client.registers_for_settings, "workspace/didChangeConfiguration", json!({})),
    ];
    let registration = |(_, method, options): (bool, &str, Value)| Registration {
        id: method.into(),
        method: method.into(),
        register_options: Some(options),
    };
    all.into_iter().filter(|it| it.0).map(registration).collect()
}

pub fn of_server(client: Abilities) -> ServerCapabilities {
    let diagnostics = DiagnosticOptions {
        identifier: Some("iforest".into()),
        inter_file_dependencies: true,
        workspace_diagnostics: true,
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
        resolve_provider: client.resolves_edits.then_some(true),
        ..CodeActionOptions::default()
    };
    let commands = [
        (edits::APPLY_EDIT, client.action_literals),
        (explain::COMMAND, client.shows_explanations),
    ];
    let commands = ExecuteCommandOptions {
        commands: (commands.into_iter())
            .chain(data::commands::ALL.map(|name| (name, client.runs_data_commands)))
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
        code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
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
        document_on_type_formatting_provider: Some(typing::options()),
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
