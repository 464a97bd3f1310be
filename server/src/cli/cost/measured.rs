//! One spec, measured against its filestore.

use std::io;

use filestore::internal::json;
use serde_json::json;

use crate::cli::data::{Store, progress};
use crate::cost_table::{Amount, Column, Model};

pub struct Measured {
    pub store: Store,
    pub column: Column,
}

impl Measured {
    pub fn of(store: Store, model: Model) -> io::Result<Measured> {
        let column = progress::wait(&format!("Measuring {}", store.name), |control| {
            Column::measure(&store.name, &store.cursor, model, control)
        })?;
        Ok(Measured { store, column })
    }

    pub fn add_to(&self, entry: &mut serde_json::Value, model: Model) {
        add_amount(self.column.total, entry, model);
        entry["root"] = json::path(&self.store.places.root);
        entry["num_errors"] = self.column.report.error_count().into();
        let fields = self.column.fields.iter().map(|(path, amount)| {
            let mut field = json!({ "field": path.join(".") });
            add_amount(*amount, &mut field, model);
            field
        });
        entry["fields"] = fields.collect();
        if model == Model::Names {
            let names = self
                .column
                .names
                .0
                .iter()
                .map(|(path, &times)| vec![json::path(path); times as usize]);
            entry["names"] = names.flatten().collect();
        }
    }
}

fn add_amount(amount: Amount, entry: &mut serde_json::Value, model: Model) {
    entry["files"] = amount.files.into();
    entry["bytes"] = amount.bytes.into();
    entry["exact"] = amount.is_exact.into();
    if model == Model::Time {
        entry["seconds"] = amount.time.as_secs_f64().into();
    }
}
