//! Completion.

use analysis::File;
use ide::Section;
use ide::completion::{self, Completion, CompletionKind};
use ide::navigation::SymbolKind as Kind;
use lsp_types::*;

use crate::lsp::markup;
use crate::lsp::snapshot::Snapshot;

pub fn options() -> CompletionOptions {
    let triggers = [".", "@", "(", "\"", "/", "$"].map(String::from);
    CompletionOptions { trigger_characters: Some(triggers.into()), ..CompletionOptions::default() }
}

pub fn complete(snapshot: &Snapshot, file: File, at: Position) -> Option<CompletionResponse> {
    let found = completion::completions(&snapshot.db, file, snapshot.offset(file, at));
    // They all replace the same text.
    let range = found.first().map(|it| snapshot.range(file, it.range)).unwrap_or_default();
    let items = found.into_iter().map(|it| item(snapshot, file, range, it)).collect();
    // Which names other files offer depends on what has been typed.
    Some(CompletionList { is_incomplete: true, items }.into())
}

fn item(snapshot: &Snapshot, file: File, range: Range, completion: Completion) -> CompletionItem {
    let snippet = completion.snippet.filter(|_| snapshot.client.snippets);
    let documentation =
        completion.documentation.map(|text| match snapshot.client.markdown_completion {
            true => Documentation::MarkupContent(markup::content(&[Section::Text(text)], true)),
            false => Documentation::String(text),
        });
    let extra: Vec<TextEdit> =
        completion.extra_edits.iter().map(|it| snapshot.text_edit(file, it)).collect();
    let insert_text_format = snippet.is_some().then_some(InsertTextFormat::SNIPPET);
    let text = snippet.unwrap_or(completion.text);
    CompletionItem {
        label: completion.label,
        kind: Some(kind(completion.kind)),
        detail: completion.detail,
        documentation,
        sort_text: Some(format!("{:04}", completion.rank)),
        insert_text_format,
        text_edit: Some(TextEdit::new(range, text).into()),
        additional_text_edits: (!extra.is_empty()).then_some(extra),
        ..CompletionItem::default()
    }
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
