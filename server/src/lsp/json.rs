//! Results that are written straight as JSON. tower-lsp builds a tree of values first, which for a
//! long one takes more time than working it out.

use std::cell::Cell;

use serde::Serialize;

tokio::task_local! {
    static ANSWER: Cell<Option<Json>>;
}

#[derive(Default)]
pub struct Json(Vec<u8>);

impl Json {
    /// Adds text that is JSON's own already.
    pub fn raw(mut self, text: impl AsRef<[u8]>) -> Json {
        self.0.extend_from_slice(text.as_ref());
        self
    }

    /// Adds a [raw](Self::raw) `lead`, and a value.
    pub fn then(self, lead: &str, value: &impl Serialize) -> Json {
        let mut json = self.raw(lead);
        // Only a map with keys that are no strings could fail.
        let _ = serde_json::to_writer(&mut json.0, value);
        json
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Takes the place of the result that the current handler returns.
    pub fn answer(self) {
        let _ = ANSWER.try_with(|answer| answer.set(Some(self)));
    }
}

/// What a handler returns, and what it has given as its [answer](Json::answer).
pub async fn with_answer<T>(handler: impl Future<Output = T>) -> (T, Option<Json>) {
    ANSWER.scope(Cell::default(), async { (handler.await, ANSWER.with(Cell::take)) }).await
}
