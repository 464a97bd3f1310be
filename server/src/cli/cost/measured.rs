//! One spec's measured cost, under any model.

use std::io;
use std::time::Duration;

use analysis::hir::Name;
use analysis::skin::Step;
use analysis::text::grouped;
use filestore::Report;
use filestore::cost::{self, Bytes, Cost, Files, Names, Time};
use filestore::internal::{self, json};
use serde_json::json;

use crate::cli::data::{Store, progress};
use crate::units;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Model {
    /// How many files are read
    Files,
    /// The sizes of the files and links
    Bytes,
    /// The time to read and parse them, summed over all threads
    Time,
    /// Their paths
    Names,
}

#[derive(Clone, Copy, Default)]
pub struct Amount {
    pub files: u64,
    pub bytes: u64,
    pub time: Duration,
    pub is_exact: bool,
}

pub struct Measured {
    pub store: Store,
    pub total: Amount,
    /// By the names of the fields that lead to it, parents first.
    pub fields: Vec<(Vec<Name>, Amount)>,
    pub names: Names,
    pub report: Report,
}

impl Model {
    pub fn noun(self) -> &'static str {
        match self {
            Model::Files | Model::Names => "files",
            Model::Bytes => "bytes",
            Model::Time => "time",
        }
    }
}

impl Amount {
    pub fn number(self, model: Model) -> f64 {
        match model {
            Model::Files | Model::Names => self.files as f64,
            Model::Bytes => self.bytes as f64,
            Model::Time => self.time.as_secs_f64(),
        }
    }

    pub fn text(self, model: Model) -> String {
        let amount = match model {
            Model::Files | Model::Names => grouped(self.files),
            Model::Bytes => units::bytes(self.bytes),
            Model::Time if self.time >= Duration::from_secs(1) => {
                format!("{:.2} s", self.time.as_secs_f64())
            }
            Model::Time => format!("{:.2} ms", self.time.as_secs_f64() * 1e3),
        };
        if self.is_exact { amount } else { format!("≥ {amount}") }
    }

    fn add_to(self, entry: &mut serde_json::Value, model: Model) {
        entry["files"] = self.files.into();
        entry["bytes"] = self.bytes.into();
        entry["exact"] = self.is_exact.into();
        if model == Model::Time {
            entry["seconds"] = self.time.as_secs_f64().into();
        }
    }
}

impl Measured {
    /// Files and bytes are always measured.
    pub fn of(store: Store, model: Model) -> io::Result<Measured> {
        match model {
            Model::Files | Model::Bytes => {
                Measured::with::<Files>(store, |_| Duration::ZERO, |_| Names::default())
            }
            Model::Time => Measured::with::<Time>(store, |time| time.0, |_| Names::default()),
            Model::Names => Measured::with::<Names>(store, |_| Duration::ZERO, |names| names),
        }
    }

    fn with<C: Cost + Clone>(
        store: Store,
        time: fn(&C) -> Duration,
        names: fn(C) -> Names,
    ) -> io::Result<Measured> {
        let found = progress::wait(&format!("Measuring {}", store.name), |control| {
            internal::measure::<((Files, Bytes), C)>(&store.cursor, control)
        })?;
        let amount = |cost: &cost::Measured<((Files, Bytes), C)>| {
            let ((files, bytes), other) = &cost.value;
            Amount { files: files.0, bytes: bytes.0, time: time(other), is_exact: cost.is_exact }
        };
        let name =
            |step: &Step| if let Step::Field(name) = step { Some(name.clone()) } else { None };
        let fields =
            found.fields.iter().filter(|field| matches!(field.path.last(), Some(Step::Field(_))));
        let fields = fields
            .map(|it| (it.path.iter().filter_map(name).collect(), amount(&it.cost)))
            .collect();
        let total = amount(&found.total);
        Ok(Measured {
            store,
            total,
            fields,
            names: names(found.total.value.1),
            report: found.report,
        })
    }

    pub fn add_to(&self, entry: &mut serde_json::Value, model: Model) {
        self.total.add_to(entry, model);
        entry["root"] = json::path(&self.store.places.root);
        entry["num_errors"] = self.report.error_count().into();
        let fields = self.fields.iter().map(|(path, amount)| {
            let mut field = json!({ "field": path.join(".") });
            amount.add_to(&mut field, model);
            field
        });
        entry["fields"] = fields.collect();
        if model == Model::Names {
            let names =
                self.names.0.iter().map(|(path, &times)| vec![json::path(path); times as usize]);
            entry["names"] = names.flatten().collect();
        }
    }
}
