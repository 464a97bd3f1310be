//! Signature help.

use analysis::File;
use ide::Section;
use ide::signature::{self, Signature};
use lsp_types::*;

use crate::lines::Unit;
use crate::lsp::markup;
use crate::lsp::snapshot::Snapshot;

pub fn options() -> SignatureHelpOptions {
    // In an expression, a space is all that stands before an argument.
    let triggers = [" ", "(", "{", ","].map(String::from);
    SignatureHelpOptions { trigger_characters: Some(triggers.into()), ..Default::default() }
}

pub fn help(snapshot: &Snapshot, file: File, at: Position) -> Option<SignatureHelp> {
    let found = signature::signatures(&snapshot.db, file, snapshot.offset(file, at));
    let active_parameter = Some(found.first()?.active as u32);
    let signatures = found.into_iter().map(|it| information(snapshot, it)).collect();
    Some(SignatureHelp { signatures, active_signature: Some(0), active_parameter })
}

fn information(snapshot: &Snapshot, signature: Signature) -> SignatureInformation {
    let (client, label) = (snapshot.client, signature.label);
    let documentation = |text: String| match client.markdown_signatures {
        true => Documentation::MarkupContent(markup::content(&[Section::Text(text)], true)),
        false => Documentation::String(text),
    };
    let column = |at: usize| match client.unit {
        _ if label.is_ascii() => at as u32,
        Unit::Byte => at as u32,
        _ => label[..at].encode_utf16().count() as u32,
    };
    let parameter = |it: signature::Parameter| ParameterInformation {
        label: match client.parameter_offsets {
            true => ParameterLabel::LabelOffsets([it.range.start, it.range.end].map(column)),
            false => ParameterLabel::Simple(label[it.range].into()),
        },
        documentation: it.documentation.map(documentation),
    };
    SignatureInformation {
        parameters: Some(signature.parameters.into_iter().map(parameter).collect()),
        documentation: signature.documentation.map(documentation),
        active_parameter: None,
        label,
    }
}
