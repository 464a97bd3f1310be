//! A validation's errors by file, and where an editor marks them.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Inspector, file_holding};
use crate::cost::Entry;
use crate::decode::{Failure, TextLines};
use crate::disk::{Disk, Input, OnDisk};
use crate::report::Reporter;
use crate::walk::Ending;
use crate::walk::sink::{Saved, Sink};
use crate::watch::Watch;
use crate::{Error, ErrorKind, Report, disk};

/// How many errors each group of the report keeps.
const EXAMPLES: usize = 10;
/// How many files keep their errors, how many each keeps, and how many all keep together.
const MAX_FILES: usize = 200;
const MAX_PER_FILE: usize = 100;
const MAX_IN_ALL: usize = 1_000;

pub struct Faults {
    pub report: Report,
    /// In the order of the spec. The report counts the errors of any others.
    pub files: Vec<FileFaults>,
}

/// The errors and warnings at one path.
#[derive(Clone, Debug)]
pub struct FileFaults {
    pub path: PathBuf,
    pub first: Vec<Error>,
    pub count: usize,
}

/// Where an error is on disk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    /// The entry, or the archive around it.
    pub file: PathBuf,
    /// The line from 0, and on it the start and the end. `None` for the file as a whole, and for
    /// what is compressed.
    pub span: Option<(usize, [usize; 2])>,
}

#[derive(Clone)]
struct Collector {
    reporter: Reporter<'static>,
    files: Vec<FileFaults>,
    indices: FxHashMap<PathBuf, usize>,
}

impl Inspector {
    /// For [`Self::validate`], here and in later inspectors of the same spec and folder.
    pub fn watch(&self) -> Watch {
        Watch::polling(&self.cursor, EXAMPLES)
    }

    /// Does again only what depends on a buffer that differs, or a change that `watch` has found.
    pub fn validate(&self, watch: &mut Watch) -> (Faults, Ending) {
        watch.set_overlay(self.overlay.clone(), &self.unsaved);
        let (all, ending) = watch.run_into(&self.control, &Collector::new());
        let Collector { reporter, mut files, .. } = all;
        let kept = |each: &usize| files.iter().map(|it| it.first.len().min(*each)).sum::<usize>();
        let each = (1..=MAX_PER_FILE).rfind(|each| kept(each) <= MAX_IN_ALL).unwrap_or(1);
        files.iter_mut().for_each(|file| file.first.truncate(each));
        (Faults { report: reporter.finish(ending.is_exact), files }, ending)
    }

    /// One for each error, unless no file is there for it. A character takes `width` columns. Each
    /// file is read once, as far as its last error.
    pub fn marks(&self, errors: &[&Error], width: fn(char) -> usize) -> Vec<Option<Mark>> {
        let mark = |error: &&Error| {
            let file =
                file_holding(&error.path).or(self.is_staged(&error.path).then_some(&error.path))?;
            Some(Mark { file: file.to_owned(), span: None })
        };
        let mut marks: Vec<Option<Mark>> = errors.iter().map(mark).collect();
        let mut by_file = FxHashMap::<&Path, BTreeMap<usize, Vec<usize>>>::default();
        for (index, error) in errors.iter().enumerate() {
            if let Some(at) = error.position
                && marks[index].as_ref().is_some_and(|mark| mark.file == error.path)
            {
                by_file.entry(&error.path).or_default().entry(at.line).or_default().push(index);
            }
        }
        let (budget, program) = (self.control.start(), &self.cursor.program);
        let disk = Disk::new(
            &budget,
            self.overlay.clone(),
            &program.spellings,
            program.expressions.dialect,
        );
        for (path, mut lines) in by_file {
            let Ok(stat) = disk.expect(path, disk::Entry::File) else { continue };
            let input = OnDisk { disk: &disk, path, stat: &stat };
            let (Ok(start), Ok(stream)) = (input.head(4), input.stream()) else { continue };
            if start.starts_with(b"\x1F\x8B") || start.starts_with(b"\x28\xB5\x2F\xFD") {
                continue;
            }
            let mut set = |indices: Vec<usize>, line: usize, text: &str| {
                for index in indices {
                    let span = Some((line.saturating_sub(1), columns(errors[index], text, width)));
                    marks[index].iter_mut().for_each(|mark| mark.span = span);
                }
            };
            each_line(stream, |line, text| {
                lines.remove(&line).into_iter().for_each(|indices| set(indices, line, text));
                !lines.is_empty() && !budget.is_spent()
            });
            lines.into_iter().for_each(|(line, indices)| set(indices, line, ""));
        }
        marks
    }

    fn is_staged(&self, path: &Path) -> bool {
        self.overlay.as_ref().is_some_and(|overlay| overlay.file(path).is_some())
    }
}

/// Goes on while `visit` says so.
fn each_line(stream: impl Read, mut visit: impl FnMut(usize, &str) -> bool) {
    let mut lines = TextLines::new(stream);
    loop {
        match lines.next_line() {
            Ok(Some((line, text))) if visit(line, text) => {}
            Ok(_) | Err(Failure::Io(_) | Failure::Undecodable(_)) => return,
        }
    }
}

/// Of the text that an error marks, or else of the word where it starts.
fn columns(error: &Error, line: &str, width: fn(char) -> usize) -> [usize; 2] {
    let column = error.position.map_or(0, |it| it.column.saturating_sub(1));
    let at = line.char_indices().nth(column).map_or(line.len(), |it| it.0);
    let (before, rest) = line.split_at(at);
    let ends_word = |char: char| char.is_whitespace() || ",;|".contains(char);
    let marked = error.excerpt().map(|parts| parts[1]).filter(|it| rest.starts_with(it));
    let marked = marked.unwrap_or_else(|| rest.split(ends_word).next().unwrap_or_default());
    let columns = |text: &str| text.chars().map(width).sum::<usize>();
    let start = columns(before) + (column - before.chars().count());
    [start, start + columns(marked).max(rest.chars().next().map_or(0, width))]
}

impl Collector {
    fn new() -> Collector {
        let (files, indices) = Default::default();
        Collector { reporter: Reporter::new(EXAMPLES, None), files, indices }
    }

    fn file(&mut self, path: &Path) -> Option<&mut FileFaults> {
        if !self.indices.contains_key(path) && self.files.len() < MAX_FILES {
            self.indices.insert(path.to_owned(), self.files.len());
            self.files.push(FileFaults { path: path.to_owned(), first: Vec::new(), count: 0 });
        }
        Some(&mut self.files[*self.indices.get(path)?])
    }
}

impl Sink for Collector {
    fn fork(&self) -> Collector {
        Collector::new()
    }

    fn join(&mut self, fork: Collector) {
        self.reporter.join(fork.reporter);
        for FileFaults { path, first, count } in fork.files {
            if let Some(own) = self.file(&path) {
                own.first.extend(first.into_iter().take(MAX_PER_FILE - own.first.len()));
                own.count += count;
            }
        }
    }

    fn save(&self) -> Option<Saved> {
        Some(Saved { fork: Box::new(self.clone()), is_incomplete: self.reporter.is_incomplete })
    }

    fn restore(&mut self, saved: &Saved) {
        saved.fork.downcast_ref::<Collector>().into_iter().for_each(|it| self.join(it.clone()));
    }

    fn unknown(&mut self) {
        self.reporter.unknown();
    }

    fn entry(&mut self, entry: &Entry) {
        self.reporter.entry(entry);
    }

    fn error(&mut self, error: Error) {
        if error.kind != ErrorKind::Missing
            && let Some(file) = self.file(&error.path)
        {
            file.first.extend((file.first.len() < MAX_PER_FILE).then(|| error.clone()));
            file.count += 1;
        }
        self.reporter.error(error);
    }
}
