//! Completion.

use analysis::File;
use ide::Section;
use ide::completion::{self, Completion, CompletionKind};
use ide::navigation::SymbolKind as Kind;
use lsp_types::*;

use crate::lsp::json::Json;
use crate::lsp::markup;
use crate::lsp::snapshot::Snapshot;

pub fn options() -> CompletionOptions {
    let triggers = [".", "@", "(", "\"", "/", "$"].map(String::from);
    CompletionOptions { trigger_characters: Some(triggers.into()), ..CompletionOptions::default() }
}

/// A `CompletionList`. It is long and asked for at each key, so it is written straight as JSON.
pub fn complete(snapshot: &Snapshot, file: File, at: Position) -> Json {
    let found = completion::completions(&snapshot.db, file, snapshot.offset(file, at));
    // They all replace the same text.
    let range = found.first().map(|it| snapshot.range(file, it.range)).unwrap_or_default();
    let range = Json::default().then("", &range);
    // Which names other files offer depends on what has been typed.
    let mut json = Json::default().raw(r#"{"isIncomplete":true,"items":["#);
    for (index, completion) in found.into_iter().enumerate() {
        json =
            item(json.raw(if index == 0 { "" } else { "," }), snapshot, file, &range, completion);
    }
    json.raw("]}")
}

fn item(mut json: Json, snapshot: &Snapshot, file: File, range: &Json, it: Completion) -> Json {
    json = json.then(r#"{"label":"#, &it.label).then(r#","kind":"#, &kind(it.kind));
    if let Some(detail) = it.detail {
        json = json.then(r#","detail":"#, &detail);
    }
    if let Some(text) = it.documentation {
        let documentation = match snapshot.client.markdown_completion {
            true => Documentation::MarkupContent(markup::content(&[Section::Text(text)], true)),
            false => Documentation::String(text),
        };
        json = json.then(r#","documentation":"#, &documentation);
    }
    let snippet = it.snippet.filter(|_| snapshot.client.snippets);
    if snippet.is_some() {
        json = json.then(r#","insertTextFormat":"#, &InsertTextFormat::SNIPPET);
    }
    if !it.extra_edits.is_empty() {
        let edits = Vec::from_iter(it.extra_edits.iter().map(|it| snapshot.text_edit(file, it)));
        json = json.then(r#","additionalTextEdits":"#, &edits);
    }
    json = json.then(r#","sortText":"#, &format_args!("{:04}", it.rank));
    json = json.raw(r#","textEdit":{"range":"#).raw(range.as_bytes());
    json.then(r#","newText":"#, &snippet.unwrap_or(it.text)).raw("}}")
}

/// Only kinds from the protocol's first version, which every client knows.
fn kind(kind: CompletionKind) -> CompletionItemKind {
    match kind {
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        CompletionKind::Template => CompletionItemKind::SNIPPET,
        CompletionKind::Module => CompletionItemKind::MODULE,
        CompletionKind::File => CompletionItemKind::FILE,
        CompletionKind::Type => CompletionItemKind::CLASS,
        CompletionKind::Symbol(symbol) => match symbol {
            Kind::Spec
            | Kind::PadsType
            | Kind::DataType
            | Kind::LayoutAlias
            | Kind::LayoutStruct => CompletionItemKind::CLASS,
            Kind::Skin => CompletionItemKind::INTERFACE,
            Kind::PadsDatatype | Kind::DataVariants => CompletionItemKind::ENUM,
            Kind::Helper => CompletionItemKind::FUNCTION,
            Kind::Field => CompletionItemKind::FIELD,
            Kind::Constructor => CompletionItemKind::CONSTRUCTOR,
            Kind::Variable => CompletionItemKind::VARIABLE,
        },
    }
}
