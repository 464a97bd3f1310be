//! A small LSP client over the binary's standard I/O.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::{BINARY, Project};

/// Only a hung server takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    pub process: Child,
    pub input: Option<ChildStdin>,
    messages: Receiver<(Value, Instant)>,
    /// When the last message had been read, and was not parsed yet.
    pub arrival: Instant,
    root: PathBuf,
    next_id: i64,
    versions: HashMap<String, i64>,
    /// Every request and notification from the server so far.
    pub calls: Vec<Value>,
    pub capabilities: Value,
    /// What it answers when it is asked for its settings.
    pub settings: Value,
}

pub fn at(line: usize, character: usize) -> Value {
    json!({ "line": line, "character": character })
}

/// Where `needle` first stands in `text`, in UTF-16.
pub fn find(text: &str, needle: &str) -> Value {
    let before = &text[..text.find(needle).unwrap()];
    at(before.matches('\n').count(), before.rsplit('\n').next().unwrap().encode_utf16().count())
}

pub fn everything() -> Value {
    json!({ "start": at(0, 0), "end": at(100_000, 0) })
}

impl Client {
    /// Started, but not initialized.
    pub fn spawn(project: &Project) -> Client {
        Client::spawn_program(project, BINARY, &["lsp", "--stdio"])
    }

    pub fn spawn_program(project: &Project, program: &str, args: &[&str]) -> Client {
        let mut command = Command::new(program);
        command.args(args).current_dir(&project.root).stdin(Stdio::piped()).stdout(Stdio::piped());
        if program != BINARY {
            command.stderr(Stdio::null());
        }
        let mut process = command.spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).is_ok_and(|read| read > 0) {
                let length: usize =
                    header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
                let mut body = vec![0; length + 2];
                header.clear();
                let Ok(arrival) = output.read_exact(&mut body).map(|()| Instant::now()) else {
                    return;
                };
                if sender.send((serde_json::from_slice(&body).unwrap(), arrival)).is_err() {
                    return;
                }
            }
        });
        let (input, root) = (process.stdin.take(), project.root.clone());
        let (versions, calls) = (HashMap::new(), Vec::new());
        Client {
            process,
            input,
            messages,
            arrival: Instant::now(),
            root,
            next_id: 0,
            versions,
            calls,
            capabilities: Value::Null,
            settings: Value::Null,
        }
    }

    pub fn start(project: &Project) -> Client {
        Client::with(project, json!({ "capabilities": {} }))
    }

    /// `params` of `initialize`, without the root.
    pub fn with(project: &Project, params: Value) -> Client {
        Client::spawn(project).initialize(params)
    }

    pub fn initialize(self, mut params: Value) -> Client {
        params["rootUri"] = self.uri("").into();
        params["workspaceFolders"] = json!([{ "uri": self.uri(""), "name": "root" }]);
        self.greet(params)
    }

    /// `params` of `initialize`, as they are.
    pub fn greet(mut self, params: Value) -> Client {
        self.capabilities = self.request("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
        self
    }

    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            name.into()
        } else {
            format!("file:///{}/{name}", self.root.to_str().unwrap().trim_start_matches('/'))
        }
    }

    pub fn send_raw(&mut self, body: &str) {
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.input.as_mut().unwrap().write_all(frame.as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_raw(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// Sends a request and returns its id.
    pub fn send(&mut self, method: &str, params: Value) -> i64 {
        self.next_id += 1;
        self.send_raw(
            &json!({ "jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params })
                .to_string(),
        );
        self.next_id
    }

    /// The next message. The server's own requests are answered with the settings, or `null`.
    pub fn receive(&mut self) -> Value {
        let (message, arrival) =
            self.messages.recv_timeout(PATIENCE).expect("the server said nothing more");
        self.arrival = arrival;
        if message.get("method").is_some() {
            if let Some(id) = message.get("id") {
                let asks_settings = message["method"] == "workspace/configuration";
                let result = if asks_settings { json!([self.settings]) } else { Value::Null };
                self.send_raw(&json!({ "jsonrpc": "2.0", "id": id, "result": result }).to_string());
            }
            self.calls.push(message.clone());
        }
        message
    }

    pub fn response(&mut self) -> Value {
        std::iter::repeat_with(|| self.receive())
            .find(|message| message.get("method").is_none())
            .unwrap()
    }

    pub fn exchange(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        let response = self.response();
        assert_eq!(response["id"], id);
        response
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let mut response = self.exchange(method, params.clone());
        assert!(response.get("error").is_none(), "{method} {params}: {response}");
        response["result"].take()
    }

    /// A request about a document. A method without a `/` is one of `textDocument`'s.
    pub fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        let prefix = if method.starts_with("iforest/") { "" } else { "textDocument/" };
        self.request(&format!("{prefix}{method}"), params)
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.open_as(name, if name.ends_with(".py") { "python" } else { "forest" }, text);
    }

    pub fn open_as(&mut self, name: &str, language: &str, text: &str) {
        self.versions.insert(name.into(), 1);
        let document =
            json!({ "uri": self.uri(name), "languageId": language, "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, name: &str, change: Value) {
        let version = self.versions.get_mut(name).unwrap();
        *version += 1;
        let document = json!({ "version": *version, "uri": self.uri(name) });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    pub fn edit(&mut self, name: &str, start: Value, end: Value, text: &str) {
        self.change(name, json!({ "range": { "start": start, "end": end }, "text": text }));
    }

    pub fn close(&mut self, name: &str) {
        self.versions.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    pub fn calls_of(&self, method: &str) -> impl DoubleEndedIterator<Item = &Value> {
        self.calls.iter().filter(move |call| call["method"] == method).map(|call| &call["params"])
    }

    pub fn wait_for_call(&mut self, method: &str) {
        while self.calls_of(method).next().is_none() {
            self.receive();
        }
    }

    /// Waits until the pushed diagnostics of a closed file, or of the current version, have these codes.
    pub fn expect(&mut self, name: &str, codes: &[&str]) -> Vec<Value> {
        loop {
            let mut reports = self.calls_of("textDocument/publishDiagnostics");
            let last = reports.rfind(|report| report["uri"] == self.uri(name));
            let current = last.filter(|report| report["version"] == json!(self.versions.get(name)));
            if let Some(found) = current.map(|report| report["diagnostics"].as_array().unwrap())
                && found.iter().map(|it| it["code"].as_str().unwrap()).eq(codes.iter().copied())
            {
                return found.clone();
            }
            drop(reports);
            self.receive();
        }
    }

    /// Asks until `check` holds, for what the server finds out in the background.
    pub fn eventually(&mut self, mut check: impl FnMut(&mut Client) -> bool) {
        let started = Instant::now();
        while !check(self) {
            assert!(started.elapsed() < PATIENCE, "it never happened");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// The codes of a document's diagnostics, by a pull.
    pub fn pull(&mut self, name: &str) -> Vec<String> {
        let report = self.ask("diagnostic", name, json!({}));
        let items = report["items"].as_array().unwrap().iter();
        items.map(|it| it["code"].as_str().unwrap().to_owned()).collect()
    }

    pub fn has_symbol(&mut self, name: &str) -> bool {
        let found = self.request("workspace/symbol", json!({ "query": name }));
        found.as_array().unwrap().iter().any(|it| it["name"] == name)
    }

    pub fn hints(&mut self, name: &str) -> Vec<String> {
        let hints = self.ask("inlayHint", name, json!({ "range": everything() }));
        hints
            .as_array()
            .unwrap()
            .iter()
            .map(|hint| hint["label"].as_str().unwrap().to_owned())
            .collect()
    }

    pub fn hover(&mut self, name: &str, position: Value) -> String {
        let hover = self.ask("hover", name, json!({ "position": position }));
        hover["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
