//! Real values in a hover.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use analysis::File;
use analysis::hir::{self, Body};
use analysis::paths::nearby;
use analysis::text::{count, grouped};
use analysis::tree::Origin;
use filestore::internal::inspect::{Evaluated, Inspector, Matches, Quote, Sample};
use filestore::internal::printable_path;
use ide::Section;
use ide::subjects::{Subject, files_described_by, subjects_at};
use lsp_types::{Hover, HoverContents, Position, Range, TextDocumentPositionParams};

use super::filestore_around;
use crate::lsp::markup;
use crate::lsp::measure::Filestore;
use crate::lsp::server::Server;
use crate::lsp::snapshot::Snapshot;

const NAMES: usize = 5;
/// A longer expression is not repeated.
const MAX_QUOTED: usize = 48;

struct Question {
    subjects: Vec<Subject>,
    body: Arc<Body>,
    /// The files that may hold a type's field.
    files: Vec<Origin>,
    /// Paths are shown from the source's folder.
    home: PathBuf,
}

pub struct Values {
    sections: Vec<Section>,
    range: Range,
}

pub async fn values(server: &Server, at: TextDocumentPositionParams) -> Option<Values> {
    let asking = server
        .read_file(at.text_document.uri, async {}, move |it, file| ask(it, file, at.position));
    let (filestore, question, range) = asking.await.ok()??;
    let sections = filestore.glance(move |inspector| question.answer(inspector)).await?;
    (!sections.is_empty()).then_some(Values { sections, range })
}

/// The data comes first: it is short, and an editor shows only the top of a long hover.
pub fn join(server: &Server, values: Option<Values>, hover: Option<Hover>) -> Option<Hover> {
    let Some(Values { sections, range }) = values else { return hover };
    let is_markdown = server.workspace().client.markdown_hover;
    let mut content = markup::content(&sections, is_markdown);
    if let Some(Hover { contents: HoverContents::Markup(rest), .. }) = &hover {
        content.value += &format!("\n\n{}{}", if is_markdown { "---\n\n" } else { "" }, rest.value);
    }
    let range = hover.and_then(|it| it.range).or(Some(range));
    Some(Hover { contents: HoverContents::Markup(content), range })
}

fn ask(snapshot: &Snapshot, file: File, at: Position) -> Option<(Filestore, Question, Range)> {
    let (db, offset) = (&snapshot.db, snapshot.offset(file, at));
    let (spec, filestore) = filestore_around(snapshot, ide::item_at(db, file, offset)?)?;
    let found = subjects_at(db, file, offset)?;
    let is_member = matches!(found.all[0], Subject::Member { .. });
    let question = Question {
        subjects: found.all,
        body: hir::body(db, found.item).clone(),
        files: if is_member { files_described_by(db, spec, found.item) } else { Vec::new() },
        home: file.path(db).parent()?.to_owned(),
    };
    Some((filestore, question, snapshot.range(file, found.range)))
}

impl Question {
    fn answer(&self, inspector: &Inspector) -> Vec<Section> {
        let answers = self.subjects.iter().filter_map(|subject| self.about(subject, inspector));
        let sections = |(heading, text): (String, String)| {
            let data = (!text.is_empty()).then_some(Section::Code { language: "text", text });
            [Some(Section::Text(heading)), data]
        };
        answers.flat_map(sections).flatten().collect()
    }

    /// A heading, and the data under it.
    fn about(&self, subject: &Subject, inspector: &Inspector) -> Option<(String, String)> {
        let sampled = |Sample { path, text, has_others, is_faulty }| {
            let faulty = if is_faulty { ", which has errors" } else { "" };
            let example = if has_others { ", for example" } else { "" };
            (format!("In {}{example}{faulty}:", self.shown(&path)), text)
        };
        let given = |what: &str, Evaluated { text, is_single }| {
            let what = if what.len() > MAX_QUOTED || what.contains('`') {
                "the expression".into()
            } else {
                format!("`{what}`")
            };
            (
                format!("In this filestore, {what} is{}:", if is_single { "" } else { " in turn" }),
                text,
            )
        };
        Some(match *subject {
            Subject::Node(origin) => sampled(inspector.sample(origin)?),
            Subject::Member { ref names, ref name } => {
                sampled(inspector.member(&self.files, names, name)?)
            }
            Subject::Variable { origin, binder, ref name } => {
                given(name, inspector.variable(origin, binder)?)
            }
            Subject::Expr { origin, whole, expr, ref text } => given(
                text,
                inspector.evaluate(&Quote { origin, body: self.body.clone(), whole, expr })?,
            ),
            Subject::Pattern { origin, expr } => {
                self.matched(inspector.matches(origin, expr, NAMES)?)
            }
        })
    }

    fn matched(&self, found: Matches) -> (String, String) {
        let Matches { count: total, folders, folder, first, is_exact } = found;
        let (place, base) = match folders {
            1 => (self.shown(&folder), &folder),
            _ => (count(folders as u64, "folder", "folders"), &self.home),
        };
        let names = first.iter().map(|path| printable_path(&nearby(base, path)));
        let more = (total > first.len())
            .then(|| format!("… {} more", grouped((total - first.len()) as u64)));
        let heading = match (total, is_exact) {
            (0, true) => format!("No name matches in {place}."),
            (_, true) => {
                format!("{} in {place}:", count(total as u64, "name matches", "names match"))
            }
            (_, false) => format!(
                "At least {} in {place}:",
                count(total as u64, "name matches", "names match")
            ),
        };
        (heading, Vec::from_iter(names.chain(more)).join("\n"))
    }

    fn shown(&self, path: &Path) -> String {
        format!("`{}`", printable_path(&nearby(&self.home, path)).replace('`', "'"))
    }
}
