//! Rewrites what clients send and tower-lsp or lsp-types would refuse.
//!
//! The protocol has a server put up with values that it does not know, and lsp-types fails a whole
//! message for one. So whatever the server does not read is taken out before it is typed.

use lsp_types::Diagnostic;
use serde::Deserialize;
use serde_json::{Value, json};

const MAX_UINTEGER: f64 = i32::MAX as f64;

pub fn params(method: &str, message: &mut Value) {
    let Some(fields) = message.as_object_mut() else { return };
    let mut params = fields.remove("params").unwrap_or_default();
    match method {
        "shutdown" => return,
        // `Greeting` reads it untyped.
        "initialize" if params.is_object() => {
            params = json!({ "capabilities": {}, "initializationOptions": params });
        }
        "initialized" => params = json!({}),
        "workspace/didChangeConfiguration" => params = json!({ "settings": params["settings"] }),
        "workspace/diagnostic" => {
            let ids = params["previousResultIds"].as_array().cloned().unwrap_or_default();
            params = json!({ "previousResultIds": ids });
        }
        "textDocument/codeAction" => {
            // Other servers' diagnostics come along here.
            if let Some(Value::Array(all)) = params.pointer_mut("/context/diagnostics") {
                all.retain(|it| Diagnostic::deserialize(it).is_ok());
            }
        }
        "textDocument/formatting"
        | "textDocument/rangeFormatting"
        | "textDocument/onTypeFormatting"
            if params.is_object() =>
        {
            params["options"] = json!({ "tabSize": 2, "insertSpaces": true });
        }
        _ => {}
    }
    if method.starts_with("textDocument/") || method.starts_with("iforest/") {
        clamp_positions(&mut params);
    }
    if !params.is_null() {
        fields.insert("params".into(), params);
    }
}

/// Clients write "the end" as -1 or as their largest number. An edit that was dropped for it would
/// leave the server with another text than the editor's.
fn clamp_positions(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(clamp_positions),
        Value::Object(fields) => {
            for (name, field) in fields {
                match field.as_f64().filter(|_| name == "line" || name == "character") {
                    Some(at @ 0.0..=MAX_UINTEGER) => *field = (at as u32).into(),
                    Some(_) => *field = i32::MAX.into(),
                    None => clamp_positions(field),
                }
            }
        }
        _ => {}
    }
}

/// An answer with exactly one of `result` and `error`, so that whoever waits for it gets it.
pub fn answer(message: &Value) -> Value {
    let (id, error) = (&message["id"], &message["error"]);
    if error.is_null() {
        return json!({ "jsonrpc": "2.0", "id": id, "result": message["result"] });
    }
    let (code, text) = (error["code"].as_i64(), error["message"].as_str());
    let error = json!({ "code": code.unwrap_or(-32603), "message": text.unwrap_or_default() });
    json!({ "jsonrpc": "2.0", "id": id, "error": error })
}

/// An editor's text may hold half a surrogate pair, which Rust's cannot. U+FFFD is as wide.
pub fn lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (length, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, false),
            (Some(0xD800..=0xDFFF), _) => (6, true),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, false),
        };
        mended += if is_lone { "\\uFFFD" } else { &rest[..length] };
        rest = &rest[length..];
    }
    mended + rest
}
