//! Messages between standard I/O and the tower-lsp service.
//!
//! tower-lsp's own transport lets handlers overtake each other, stops at the first malformed
//! message, panics when the client is gone, and outlives `exit`. This one does none of those.

mod mend;

use std::io::{self, BufRead, Read, Write};
use std::panic::AssertUnwindSafe;

use futures_util::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use serde_json::Value;
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::json::{self, Json};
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
        while let Some((body, is_utf8)) = read_frame(&mut input) {
            let _ = sender.send(match parse(&body) {
                Incoming::Call(call) if !is_utf8 => {
                    let message = "the only charset is utf-8".into();
                    let id = call.id().cloned().unwrap_or(Id::Null);
                    Incoming::Malformed(id, Error { message, ..Error::invalid_request() })
                }
                message => message,
            });
        }
    });
    let (mut calls_to_client, mut answers) = socket.split();
    tokio::spawn(async move {
        while let Some(call) = calls_to_client.next().await {
            send(&call);
        }
    });

    let (mut has_begun, mut is_shut_down) = (false, false);
    while let Some(message) = incoming.recv().await {
        match message {
            Incoming::Call(call) if call.method() == "exit" => break,
            Incoming::Call(call) => {
                has_begun |= call.method() == "initialize";
                is_shut_down |= has_begun && call.method() == "shutdown";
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
        let (outcome, prepared) = json::with_answer(handling).await;
        let Some(id) = id else { return };
        send(&match outcome {
            Ok(Ok(Some(response)))
                if response.is_ok()
                    && let Some(result) = prepared =>
            {
                let start =
                    Json::default().then(r#"{"jsonrpc":"2.0","id":"#, &id).raw(r#","result":"#);
                return send_parts(&[start.as_bytes(), result.as_bytes(), b"}"]);
            }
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
    if let Ok(body) = serde_json::to_vec(message) {
        send_parts(&[&body]);
    }
}

fn send_parts(body: &[&[u8]]) {
    let header =
        format!("Content-Length: {}\r\n\r\n", body.iter().map(|it| it.len()).sum::<usize>());
    let frame = [&[header.as_bytes()], body].concat().concat();
    let mut output = io::stdout().lock();
    if output.write_all(&frame).and_then(|()| output.flush()).is_err() {
        // The client is gone.
        std::process::exit(1);
    }
}

/// The next message's body, and whether its header lets it be UTF-8; `None` at the end of the input.
/// Text that is no header is skipped.
fn read_frame(input: &mut impl BufRead) -> Option<(Vec<u8>, bool)> {
    let (mut length, mut is_utf8) = (None::<u64>, true);
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if line.starts_with("content-type:") {
            is_utf8 =
                ["utf-8", "utf8"].iter().any(|it| line.contains(it)) || !line.contains("charset");
        } else if let Some(length) = length.filter(|_| line.is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body).ok()?;
            return Some((body, is_utf8));
        }
    }
}

fn parse(body: &[u8]) -> Incoming {
    let mended = || serde_json::from_str(&mend::lone_surrogates(&String::from_utf8_lossy(body)));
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
            serde_json::from_value(mend::answer(&message)).map(Incoming::Answer)
        }
        None => return Incoming::Malformed(id, Error::invalid_request()),
        Some(method) => {
            mend::params(&method, &mut message);
            serde_json::from_value(message).map(Incoming::Call)
        }
    };
    parsed.unwrap_or_else(|_| Incoming::Malformed(id, Error::invalid_request()))
}
