//! The user's settings: the `iforest` section of the editor's configuration.

use serde_json::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub definition_cost_hints: bool,
    pub inner_cost_hints: bool,
    pub field_name_hints: bool,
    pub measure: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            definition_cost_hints: true,
            inner_cost_hints: true,
            field_name_hints: true,
            measure: true,
        }
    }
}

impl Settings {
    /// Takes the section, or an object that holds it. What it leaves out stays as it is.
    pub fn update(&mut self, given: &Value) {
        let section = given.get("iforest").unwrap_or(given);
        for (pointer, setting) in [
            ("/hints/definitionCost", &mut self.definition_cost_hints),
            ("/hints/innerCost", &mut self.inner_cost_hints),
            ("/hints/fieldNames", &mut self.field_name_hints),
            ("/measure/enable", &mut self.measure),
        ] {
            *setting = section.pointer(pointer).and_then(Value::as_bool).unwrap_or(*setting);
        }
    }
}
