//! A comparison, for people, for scripts and for GitHub.

use std::io::{self, Write};
use std::path::Path;

use analysis::FileRange;
use analysis::cost::definition_cost;
use analysis::hir::Site;
use analysis::text::{count, grouped};
use annotate_snippets::{Group, Level, Renderer};
use filestore::internal::compare::{Comparison, MAX_STEPS, MAX_TIME, Reason, Verdict};
use filestore::internal::printable_path;
use serde_json::{Value, json};

use super::Opened;
use crate::cli::draw::{Drawing, plain};

/// How many changes of the rep type a person is shown.
const MAX_REP_CHANGES: usize = 20;
const HEADER_HELP: &str = "this takes a title line or a row that holds column names; if your tables \
                           have none, add `--same-headers`, or rule them out with `strict = true`";

pub(super) struct Report<'r> {
    pub old: &'r Opened<'r>,
    pub new: &'r Opened<'r>,
    pub comparison: &'r Comparison,
    /// Where it has been written.
    pub witness: Option<&'r Path>,
    pub same_headers: bool,
}

impl Opened<'_> {
    fn locate(&self, site: Site) -> FileRange {
        site.locate(&self.sources.db)
    }

    fn cost(&self) -> String {
        definition_cost(&self.sources.db, self.item).unwrap_or_default().render(usize::MAX)
    }

    fn name(&self) -> String {
        let at = self.sources.revision.as_ref().map(|it| format!(" at {it}"));
        format!("`{}`{}", self.spec.name(), at.unwrap_or_default())
    }
}

impl Report<'_> {
    fn drawings(&self) -> [Drawing<'_>; 2] {
        [self.old, self.new].map(|it| Drawing::new(it.sources))
    }

    pub fn human(&self, out: &mut dyn Write) -> io::Result<()> {
        let [mut old, mut new] = self.drawings();
        for reason in &self.comparison.reasons {
            let level =
                if reason.verdict == Verdict::Breaks { Level::ERROR } else { Level::WARNING };
            let title =
                level.with_name(reason.verdict.name()).primary_title(plain(&reason.message));
            let now = new.excerpt(self.new.locate(reason.new), "new");
            let was = old.excerpt(self.old.locate(reason.old), "old");
            let mut groups = vec![title.elements(now).elements(was)];
            let help = reason.is_about_header.then(|| Level::HELP.secondary_title(HEADER_HELP));
            groups.extend(help.map(Group::with_title));
            writeln!(out, "{}\n", Renderer::styled().render(&groups))?;
        }
        self.summary(out)
    }

    pub fn github(&self, out: &mut dyn Write) -> io::Result<()> {
        let [mut old, mut new] = self.drawings();
        for Reason { verdict, message, old: was, new: now, is_about_header, .. } in
            &self.comparison.reasons
        {
            let was = self.old.locate(*was);
            let (file, line) =
                (self.old.sources.display(was.file), old.position(was.file, was.range.start()).0);
            let help =
                if *is_about_header { format!("\nhelp: {HEADER_HELP}") } else { String::new() };
            let level = if *verdict == Verdict::Breaks { "error" } else { "warning" };
            let message = format!("{message}\nold: {file}:{line}{help}");
            writeln!(
                out,
                "{}",
                new.annotation(level, self.new.locate(*now), verdict.name(), &message)
            )?;
        }
        self.summary(out)
    }

    fn summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut lines = vec![self.verdict()];
        lines.extend(self.comparison.is_cut.then(|| {
            let (steps, seconds) = (grouped(MAX_STEPS as u64), MAX_TIME.as_secs());
            format!("The proof was cut short at {steps} steps or {seconds} seconds, so reasons may be missing.")
        }));
        lines.extend(self.witness());
        let changes = &self.comparison.rep_changes;
        lines.push(match changes.is_empty() {
            true => "The rep type is the same.".into(),
            false => "The rep type has changed, which may break programs:".into(),
        });
        lines.extend(changes.iter().take(MAX_REP_CHANGES).map(|it| format!("  {it}")));
        let left = changes.len().saturating_sub(MAX_REP_CHANGES);
        lines.extend((left > 0).then(|| format!("  and {} more", grouped(left as u64))));
        match [self.old, self.new].map(Opened::cost) {
            [old, new] if old == new => lines.push("The cost is the same.".into()),
            [old, new] => {
                lines.extend([format!("The cost was {old}"), format!("  and is now {new}")])
            }
        }
        lines.iter().try_for_each(|line| writeln!(out, "{}", plain(line)))
    }

    fn verdict(&self) -> String {
        let Comparison { verdict, reasons, .. } = self.comparison;
        let (mut old, mut new) = (self.old.name(), self.new.name());
        if old == new {
            (old, new) = (format!("the old {old}"), "the new one".into());
        }
        let shown = reasons.iter().filter(|it| it.verdict == Verdict::Breaks).count() as u64;
        let open = reasons.len() as u64 - shown;
        let undecided = count(open, "part is undecided", "parts are undecided");
        let said = match verdict {
            Verdict::Fits if self.same_headers => {
                format!(
                    "every filestore of {old} fits {new}, if both find the same header in each table"
                )
            }
            Verdict::Fits => format!("every filestore of {old} fits {new}"),
            Verdict::Breaks => {
                let shown =
                    (shown > 0).then(|| format!(", for {}", count(shown, "reason", "reasons")));
                let open = (open > 0).then(|| format!("; {undecided}"));
                let [shown, open] = [shown, open].map(Option::unwrap_or_default);
                format!("not every filestore of {old} fits {new}{shown}{open}")
            }
            Verdict::Unknown if open == 0 => {
                "there is neither a proof nor a counter-example".into()
            }
            Verdict::Unknown => format!("no counter-example was found, but {undecided}"),
        };
        format!("{}: {said}.", verdict.name())
    }

    fn witness(&self) -> Option<String> {
        let error = &self.comparison.witness.as_ref()?.error;
        let Some(folder) = self.witness else {
            return Some("Add `--witness DIR` to get a counter-example.".into());
        };
        let path: std::path::PathBuf = folder.iter().chain(&error.path).collect();
        let (folder, path) = (printable_path(folder), printable_path(&path));
        Some(format!(
            "Wrote a counter-example to {folder}. The new spec says: {path}: {}",
            error.message
        ))
    }

    pub fn json(&self) -> Value {
        let Comparison { verdict, reasons, is_cut, steps, rep_changes, .. } = self.comparison;
        let [mut old, mut new] = self.drawings();
        let reason = |it: &Reason| {
            json!({
                "verdict": it.verdict.name(),
                "message": it.message,
                "path": it.path,
                "old": old.place_json(self.old.locate(it.old)),
                "new": new.place_json(self.new.locate(it.new)),
            })
        };
        let costs = [self.old, self.new].map(Opened::cost);
        json!({
            "verdict": verdict.name(),
            "reasons": Vec::from_iter(reasons.iter().map(reason)),
            "complete": !is_cut,
            "steps": steps,
            "same_headers": self.same_headers,
            "witness": self.witness.map(|it| it.to_string_lossy()),
            "rep": { "changed": !rep_changes.is_empty(), "changes": rep_changes },
            "cost": { "changed": costs[0] != costs[1], "old": costs[0], "new": costs[1] },
        })
    }
}
