//! Diagnostics and complaints as a terminal shows them.

use std::io::Write;

use analysis::diagnostics::Diagnostic;
use analysis::problem::Severity;
use analysis::{File, FileRange, TextRange, TextSize};
use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::sources::Sources;
use crate::lines::{Lines, Unit};

/// Text from a disk or a user, with nothing in it that a terminal would obey.
pub(super) fn plain(text: &str) -> String {
    filestore::internal::printable(text.as_bytes())
}

/// Prints a line on standard error.
pub(super) fn note(text: &str) {
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// Prints `error: message` on standard error.
pub(super) fn complain(message: &str) {
    headline(Level::ERROR, message);
}

pub(super) fn warn(message: &str) {
    headline(Level::WARNING, message);
}

fn headline(level: Level, message: &str) {
    note(&Renderer::styled().render(&[Group::with_title(level.primary_title(plain(message)))]));
}

/// Finds and draws places in the sources.
pub(super) struct Drawing<'s> {
    sources: &'s Sources,
    lines: FxHashMap<File, Lines>,
}

/// Places that are drawn in one excerpt.
struct Excerpt {
    file: File,
    first_line: usize,
    last_line: usize,
    marks: Vec<(TextRange, AnnotationKind, Option<String>)>,
}

impl<'s> Drawing<'s> {
    pub fn new(sources: &'s Sources) -> Drawing<'s> {
        Drawing { sources, lines: FxHashMap::default() }
    }

    fn lines(&mut self, file: File) -> &Lines {
        self.lines.entry(file).or_insert_with(|| Lines::new(file.text(&self.sources.db)))
    }

    /// The line and the column in characters, both from 1.
    pub fn position(&mut self, file: File, offset: TextSize) -> (usize, usize) {
        let (line, column) = self.lines(file).position(offset, Unit::Char);
        (line + 1, column + 1)
    }

    pub fn place_json(&mut self, FileRange { file, range }: FileRange) -> Value {
        let [start, end] = [range.start(), range.end()].map(|it| self.position(file, it));
        json!({
            "file": self.sources.display(file),
            "line": start.0, "column": start.1, "end_line": end.0, "end_column": end.1,
        })
    }

    /// A line that GitHub Actions shows beside the source.
    pub fn annotation(&mut self, level: &str, at: FileRange, title: &str, message: &str) -> String {
        let data =
            |text: &str| plain(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"));
        let path = data(&self.sources.display(at.file)).replace(':', "%3A").replace(',', "%2C");
        let (line, column) = self.position(at.file, at.range.start());
        let (end_line, end_column) = self.position(at.file, at.range.end());
        // GitHub takes columns only within one line.
        let columns = (line == end_line).then(|| format!(",col={column},endColumn={end_column}"));
        let (columns, message) = (columns.unwrap_or_default(), data(message));
        format!(
            "::{level} file={path},line={line},endLine={end_line}{columns},title={title}::{message}"
        )
    }

    /// The first line of a place, with a label.
    pub fn excerpt(&mut self, place: FileRange, label: &str) -> Vec<Element<'static>> {
        let mut excerpts = Vec::new();
        self.mark(&mut excerpts, place, Some(plain(label)));
        excerpts.into_iter().flat_map(|it| self.elements(it)).collect()
    }

    pub fn diagnostic(&mut self, file: File, diagnostic: &Diagnostic) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Hint => Level::NOTE.with_name("hint"),
        };
        // The related places' labels say what the detail does.
        let is_drawn = !diagnostic.related.is_empty();
        let title = if is_drawn { diagnostic.message.clone() } else { diagnostic.summary() };
        let mut excerpts = Vec::new();
        self.mark(&mut excerpts, FileRange { file, range: diagnostic.range }, None);
        for (place, label) in &diagnostic.related {
            self.mark(&mut excerpts, *place, Some(plain(label)));
        }
        let snippets: Vec<_> = excerpts.into_iter().flat_map(|it| self.elements(it)).collect();
        let mut report =
            vec![level.primary_title(plain(&title)).id(diagnostic.code.name()).elements(snippets)];
        let help = diagnostic.help.iter().map(|help| Level::HELP.secondary_title(plain(help)));
        report.extend(help.map(Group::with_title));
        Renderer::styled().render(&report)
    }

    /// Adds a place to an excerpt that it is close to, or to a new one. Of a related place only the
    /// first line is drawn.
    fn mark(&mut self, excerpts: &mut Vec<Excerpt>, place: FileRange, label: Option<String>) {
        let FileRange { file, mut range } = place;
        let lines = self.lines(file);
        let first_line = lines.position(range.start(), Unit::Byte).0;
        let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
        if label.is_some() {
            let line_end = lines.offset(first_line, usize::MAX, Unit::Byte).max(range.start());
            range = TextRange::new(range.start(), range.end().min(line_end));
        }
        let last_line = lines.position(range.end(), Unit::Byte).0;
        let is_near = |it: &&mut Excerpt| {
            it.file == file && first_line <= it.last_line + 2 && it.first_line <= last_line + 2
        };
        match excerpts.iter_mut().find(is_near) {
            Some(excerpt) => {
                excerpt.first_line = excerpt.first_line.min(first_line);
                excerpt.last_line = excerpt.last_line.max(last_line);
                excerpt.marks.push((range, kind, label));
            }
            None => excerpts.push(Excerpt {
                file,
                first_line,
                last_line,
                marks: vec![(range, kind, label)],
            }),
        }
    }

    /// Drawing takes time for each character of a line, so on a huge one the places are only named.
    fn elements(&mut self, excerpt: Excerpt) -> Vec<Element<'static>> {
        const LONGEST_LINE: usize = 1_000;
        let lines = self.lines(excerpt.file);
        let start = lines.offset(excerpt.first_line, 0, Unit::Byte);
        let end = lines.offset(excerpt.last_line, usize::MAX, Unit::Byte);
        let text = &excerpt.file.text(&self.sources.db)[TextRange::new(start, end)];
        let path = plain(&self.sources.display(excerpt.file));
        if text.split(['\r', '\n']).any(|line| line.len() > LONGEST_LINE) {
            let name = |(range, _, label): (TextRange, _, Option<String>)| {
                let (line, column) = self.position(excerpt.file, range.start());
                let place = Origin::path(path.clone()).line(line).char_column(column);
                std::iter::once(place.into()).chain(label.map(|it| Level::NOTE.message(it).into()))
            };
            return excerpt.marks.into_iter().flat_map(name).collect();
        }
        // The renderer ends lines only at LF. Each swap keeps the length.
        let text = text.replace("\r\n", " \n").replace('\r', "\n");
        let marks = excerpt.marks.into_iter().map(|(range, kind, label)| {
            let [from, to] =
                [range.start(), range.end()].map(|at| usize::from(at.min(end) - start));
            kind.span(from..to).label(label)
        });
        let snippet = Snippet::source(text).path(path).line_start(excerpt.first_line + 1);
        vec![snippet.annotations(marks).into()]
    }
}
