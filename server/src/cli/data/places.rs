//! Paths and errors as the user should see them.

use std::path::{Path, PathBuf};

use anstyle::{AnsiColor, Style};
use filestore::internal::json::severity;
use filestore::internal::{links, printable_path};
use filestore::store::Refusal;
use filestore::{Error, Location};
use unicode_width::UnicodeWidthStr;

const ERROR: Style = AnsiColor::BrightRed.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();

/// Turns full paths back into the user's spelling of the filestore.
pub struct Places {
    spelling: PathBuf,
    pub root: PathBuf,
}

pub fn from_here(path: &Path) -> PathBuf {
    match std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok()) {
        Some(inside) if inside.as_os_str().is_empty() => ".".into(),
        inside => inside.unwrap_or(path).to_owned(),
    }
}

impl Places {
    pub fn new(spelling: &Path, root: &Path) -> Places {
        Places { spelling: spelling.components().collect(), root: root.to_owned() }
    }

    pub fn path(&self, path: &Path) -> String {
        printable_path(&match path.strip_prefix(&self.root) {
            Ok(inside) if inside.as_os_str().is_empty() => self.spelling.clone(),
            Ok(inside) if self.spelling == Path::new(".") => inside.to_owned(),
            Ok(inside) => self.spelling.join(inside),
            Err(_) => from_here(path),
        })
    }

    /// `store/a.txt:3:1`
    pub fn of(&self, error: &Error) -> String {
        self.path(&error.path) + &error.position.map(|at| format!(":{at}")).unwrap_or_default()
    }

    pub fn source(location: &Location) -> String {
        format!("{}:{}", printable_path(&from_here(&location.file)), location.position)
    }

    /// For paths whose links are resolved.
    pub fn resolved(&self) -> Places {
        Places::new(&self.spelling, &links::real(&self.root))
    }

    /// The refusal, its place in the JSON, and the part of the spec that would be broken.
    pub fn refusal(&self, refusal: &Refusal) -> String {
        let position = refusal.position.map(|at| format!(":{at}")).unwrap_or_default();
        let (kind, place) = (refusal.kind.name(), self.path(&refusal.path) + &position);
        let value = refusal.value_path.iter().map(|it| format!("at .rep{it}"));
        let spec = refusal.spec.iter().map(|it| format!("described at {}", Places::source(it)));
        let notes: String = value.chain(spec).map(|it| format!("\n  {DIM}{it}{DIM:#}")).collect();
        format!("{ERROR}error[{kind}]{ERROR:#}: {BOLD}{place}{BOLD:#}: {}{notes}", refusal.message)
    }

    /// The error, its line if it has one, and the part of the spec that it breaks.
    pub fn error(&self, error: &Error) -> String {
        let (kind, place) = (error.kind.name(), self.of(error));
        let spec = error
            .spec
            .iter()
            .map(|it| format!("\n  {DIM}described at {}{DIM:#}", Places::source(it)));
        let (style, severity) = (if error.is_warning { WARNING } else { ERROR }, severity(error));
        format!("{style}{severity}[{kind}]{style:#}: {BOLD}{place}{BOLD:#}: {}", error.message)
            + &excerpt(error, style).unwrap_or_default()
            + &spec.collect::<String>()
    }
}

/// The line that an error is on, and carets under its place.
fn excerpt(error: &Error, style: Style) -> Option<String> {
    let ([before, marked, after], line) = (error.excerpt()?, error.position?.line.to_string());
    let [margin, indent] = [line.len(), before.width()].map(|width| " ".repeat(width));
    let carets = "^".repeat(marked.width().max(1));
    let text = format!("{before}{marked}{after}");
    (!text.trim().is_empty()).then(|| {
        let text = text.trim_end();
        format!("\n  {DIM}{line} |{DIM:#} {text}\n  {DIM}{margin} |{DIM:#} {indent}{style}{carets}{style:#}")
    })
}
