//! Messages between standard I/O and the tower-lsp service.
//!
//! tower-lsp's own transport lets handlers overtake each other, stops at the first malformed
//! message, panics when the client is gone, and outlives `exit`. This one does none of those.

use std::io::{self, BufRead, Read, Write};
use std::panic::AssertUnwindSafe;

use futures_util::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use serde_json::Value;
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::server::panic_error;

enum Incoming {
    Call(Request),
    Answer(Response),
    Malformed(Id, Error),
}

/// Serves until `exit` or the end of the input, and returns the exit status.
pub async fn run<S: LanguageServer>(mut service: LspService<S>, socket: ClientSocket) -> i32 {
    let (sender, mut incoming) = mpsc::unbounded_channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(body) = read_frame(&mut input) {
            let _ = sender.send(parse(&body));
        }
    });
    let (mut calls_to_client, mut answers) = socket.split();
    tokio::spawn(async move {
        while let Some(call) = calls_to_client.next().await {
            send(&call);
        }
    });

    let mut is_shut_down = false;
    while let Some(message) = incoming.recv().await {
        match message {
            Incoming::Call(call) if call.method() == "exit" => break,
            Incoming::Call(call) => {
                is_shut_down |= call.method() == "shutdown";
                dispatch(&mut service, call);
            }
            Incoming::Answer(answer) => drop(answers.send(answer).await),
            Incoming::Malformed(id, error) => send(&Response::from_error(id, error)),
        }
    }
    i32::from(!is_shut_down)
}

/// Runs a handler up to its first `await` at once, which is what keeps messages in order.
fn dispatch<S: LanguageServer>(service: &mut LspService<S>, call: Request) {
    let id = call.id().cloned();
    let handling = AssertUnwindSafe(service.call(call)).catch_unwind();
    let mut answering = Box::pin(async move {
        let outcome = handling.await;
        let Some(id) = id else { return };
        send(&match outcome {
            Ok(Ok(Some(response))) => response,
            // tower-lsp leaves an unknown `$/` request unanswered.
            Ok(_) => Response::from_error(id, Error::method_not_found()),
            Err(panic) => Response::from_error(id, panic_error(&*panic)),
        });
    });
    if answering.as_mut().now_or_never().is_none() {
        tokio::spawn(answering);
    }
}

fn send(message: &impl Serialize) {
    let Ok(body) = serde_json::to_string(message) else { return };
    let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let mut output = io::stdout().lock();
    if output.write_all(frame.as_bytes()).and_then(|()| output.flush()).is_err() {
        // The client is gone.
        std::process::exit(1);
    }
}

/// The next message's body; `None` at the end of the input. Text that is no header is skipped.
fn read_frame(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length: Option<u64> = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| line.is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body).ok()?;
            return Some(body);
        }
    }
}

fn parse(body: &[u8]) -> Incoming {
    let mended = || serde_json::from_str(&replace_lone_surrogates(&String::from_utf8_lossy(body)));
    let Ok(mut message): Result<Value, _> = serde_json::from_slice(body).or_else(|_| mended())
    else {
        return Incoming::Malformed(Id::Null, Error::parse_error());
    };
    let id = message
        .get("id")
        .and_then(|id| serde_json::from_value(id.clone()).ok())
        .unwrap_or(Id::Null);
    let parsed = match message.get("method").and_then(Value::as_str).map(str::to_owned) {
        None if message.get("result").or(message.get("error")).is_some() => {
            serde_json::from_value(message).map(Incoming::Answer)
        }
        None => return Incoming::Malformed(id, Error::invalid_request()),
        Some(method) => {
            mend_params(&method, &mut message);
            serde_json::from_value(message).map(Incoming::Call)
        }
    };
    parsed.unwrap_or_else(|_| Incoming::Malformed(id, Error::invalid_request()))
}

/// Rewrites what clients rightly send but tower-lsp and lsp-types misread.
fn mend_params(method: &str, message: &mut Value) {
    let Some(fields) = message.as_object_mut() else { return };
    match method {
        "shutdown" => drop(fields.remove("params")),
        "initialize" => {
            let workspace = message.pointer_mut("/params/capabilities/workspace");
            if let Some(workspace) = workspace.and_then(Value::as_object_mut)
                && let Some(capability) = workspace.remove("diagnostics")
            {
                workspace.insert("diagnostic".into(), capability);
            }
        }
        _ => {}
    }
}

/// An editor's text may hold half a surrogate pair, which Rust's cannot. U+FFFD is as wide.
fn replace_lone_surrogates(json: &str) -> String {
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
