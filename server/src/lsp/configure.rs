//! Keeps the settings in step with the client's.

use std::sync::Arc;
use std::time::Duration;

use lsp_types::ConfigurationItem;
use serde_json::Value;

use super::server::{Cause, Server};
use super::settings::{SECTION, section_in};

/// How long measuring waits for the first answer.
const PATIENCE: Duration = Duration::from_secs(2);

pub fn start(server: &Arc<Server>) {
    if !server.workspace().client.gives_settings {
        return;
    }
    server.workspace().configuration.is_awaited = true;
    pull(server);
    let server = server.clone();
    tokio::spawn(async move {
        tokio::time::sleep(PATIENCE).await;
        stop_waiting(&server);
    });
}

/// A notice may hold the settings, or only say that they have changed.
pub fn notice(server: &Arc<Server>, given: &Value) {
    if section_in(given).is_none() && server.workspace().client.gives_settings {
        pull(server);
    } else if !given.is_null() {
        server.change(Cause::Other, |workspace| workspace.configuration.replace(given));
    }
}

fn pull(server: &Arc<Server>) {
    let server = server.clone();
    server.workspace().configuration.generation += 1;
    let asked_at = server.workspace().configuration.generation;
    tokio::spawn(async move {
        let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
        let answer = server.client.configuration(vec![item]).await;
        if server.workspace().configuration.generation != asked_at {
            return;
        }
        match answer.as_deref() {
            Ok([section, ..]) => {
                server.change(Cause::Other, |it| it.configuration.replace(section))
            }
            _ => stop_waiting(&server),
        }
    });
}

fn stop_waiting(server: &Server) {
    if server.workspace().configuration.is_awaited {
        server.change(Cause::Other, |workspace| workspace.configuration.is_awaited = false);
    }
}
