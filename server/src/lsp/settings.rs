//! The user's settings: the `iforest` section of the editor's configuration.

use serde_json::Value;

pub const SECTION: &str = "iforest";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub definition_cost_hints: bool,
    pub inner_cost_hints: bool,
    pub field_name_hints: bool,
    pub measure: bool,
}

/// What the client has said about the settings.
#[derive(Default)]
pub struct Configuration {
    initial: Value,
    /// Each replaces the one before, so a setting that is removed goes back to its initial value.
    latest: Value,
    /// How often the client has given the section, or has been asked for it.
    pub generation: u64,
    /// The client has not answered the first request for it yet, and may turn measuring off.
    pub is_awaited: bool,
}

impl Configuration {
    pub fn new(initialization_options: &Value) -> Configuration {
        let initial = section_in(initialization_options).cloned().unwrap_or_default();
        Configuration { initial, ..Configuration::default() }
    }

    pub fn replace(&mut self, given: &Value) {
        self.latest = section_in(given).cloned().unwrap_or_default();
        self.generation += 1;
        self.is_awaited = false;
    }

    pub fn settings(&self) -> Settings {
        let is_on = |group: &str, name: &str| {
            let mut layers = [&self.latest, &self.initial].into_iter();
            layers.find_map(|section| section[group][name].as_bool()).unwrap_or(true)
        };
        Settings {
            definition_cost_hints: is_on("hints", "definitionCost"),
            inner_cost_hints: is_on("hints", "innerCost"),
            field_name_hints: is_on("hints", "fieldNames"),
            measure: is_on("measure", "enable") && !self.is_awaited,
        }
    }
}

/// Clients send the section, or an object that holds it.
pub fn section_in(given: &Value) -> Option<&Value> {
    let is_section = ["hints", "measure"].iter().any(|group| given.get(group).is_some());
    given.get(SECTION).or(is_section.then_some(given))
}
