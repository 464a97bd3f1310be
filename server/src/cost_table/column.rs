//! One spec's measured cost, under any model.

use std::time::Duration;

use analysis::hir::Name;
use analysis::skin::Step;
use analysis::text::grouped;
use filestore::cost::{self, Bytes, Cost, Files, Names, Time};
use filestore::internal::{self, Control};
use filestore::{Cursor, Report};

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

pub struct Column {
    pub name: String,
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
}

impl Column {
    /// Files and bytes are always measured.
    pub fn measure(name: &str, cursor: &Cursor, model: Model, control: &Control) -> Column {
        let column = match model {
            Model::Files | Model::Bytes => {
                Column::with::<Files>(cursor, control, |_| Duration::ZERO, |_| Names::default())
            }
            Model::Time => Column::with::<Time>(cursor, control, |it| it.0, |_| Names::default()),
            Model::Names => Column::with::<Names>(cursor, control, |_| Duration::ZERO, |it| it),
        };
        Column { name: name.into(), ..column }
    }

    fn with<C: Cost + Clone>(
        cursor: &Cursor,
        control: &Control,
        time: fn(&C) -> Duration,
        names: fn(C) -> Names,
    ) -> Column {
        let found = internal::measure::<((Files, Bytes), C)>(cursor, control);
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
        let names = names(found.total.value.1);
        Column { name: String::new(), total, fields, names, report: found.report }
    }
}
