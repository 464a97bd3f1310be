//! Tells a file's format by its name, and learns what it holds.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use analysis::hir::{Format, Wrapper};

use super::shape::Shape;
use super::table;
use crate::control::Halt;
use crate::decode::{Failure, Positions, Stream, TextLines, decode};
use crate::disk::{Trouble, codec};
use crate::formats::data::Finding;
use crate::formats::{json, toml, xml, yaml};

/// A larger document is left as a `file`. Tables and JSON lines are streamed, and have no limit.
const MAX_DOCUMENT_BYTES: u64 = 64 << 20;

#[derive(Clone)]
pub enum Content {
    Opaque,
    Text,
    Data(Box<Data>),
    /// Its name promises a format that it does not have, and this says why, as after `NAME:`.
    Broken(String),
}

#[derive(Clone)]
pub struct Data {
    pub reading: Reading,
    /// Of the document, or of one row or line.
    pub shape: Shape,
}

/// How a file is to be read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reading {
    pub format: Format,
    /// Only one that the format would not find by itself.
    pub separator: Option<u8>,
    pub has_header: bool,
    pub wrapper: Option<Wrapper>,
}

impl Content {
    pub fn data(&self) -> Option<&Data> {
        if let Content::Data(data) = self { Some(data) } else { None }
    }

    fn of(format: Format, shape: Shape) -> Content {
        let reading = Reading { format, separator: None, has_header: true, wrapper: None };
        Content::Data(Box::new(Data { reading, shape }))
    }
}

/// Fails once its reader must stop.
struct Halting<R>(R, Halt);

impl<R: Read> Read for Halting<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.is_due() { Err(io::ErrorKind::TimedOut.into()) } else { self.0.read(buffer) }
    }
}

/// Whether [`file`] may find more than [`Content::Opaque`] under this name.
pub fn is_promising(name: &str) -> bool {
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    match &*extension.to_lowercase() {
        "gz" | "zst" => format_of(stem).is_some(),
        "txt" => true,
        extension => is_prose(stem, extension) || format_of(name).is_some(),
    }
}

fn is_prose(stem: &str, extension: &str) -> bool {
    let is_like_readme = stem.len() > 3 && stem.bytes().all(|it| it.is_ascii_uppercase());
    matches!(extension, "md" | "rst") || extension.is_empty() && is_like_readme
}

pub fn file(path: &Path, halt: &Halt) -> io::Result<Content> {
    let open = || File::open(path).map(|file| Halting(file, halt.clone()));
    let file = open()?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
    let wrapper = match &*extension.to_lowercase() {
        "gz" => Wrapper::Gzip,
        "zst" => Wrapper::Zstd,
        "txt" => {
            return match table::learn(Box::new(file), None)? {
                table @ Content::Data(_) => Ok(table),
                _ => text(open()?),
            };
        }
        extension if is_prose(stem, extension) => return text(file),
        _ => return format_of(&name).map_or(Ok(Content::Opaque), |format| data(file, format)),
    };
    let Some(format) = format_of(stem) else { return Ok(Content::Opaque) };
    let mut content = codec::stream(wrapper, file.0)
        .and_then(|stream| data(Halting(stream, file.1), format))
        .unwrap_or_else(|error| Content::Broken(format!(" {}", Trouble::from(error).1)));
    if let Content::Data(data) = &mut content {
        data.reading.wrapper = Some(wrapper);
    }
    Ok(content)
}

fn format_of(name: &str) -> Option<Format> {
    Some(match &*name.rsplit_once('.')?.1.to_lowercase() {
        "csv" => Format::Csv,
        "tsv" | "tab" => Format::Tsv,
        "jsonl" | "ndjson" => Format::Jsonl,
        "json" | "geojson" | "jsonld" => Format::Json,
        "yaml" | "yml" | "cff" => Format::Yaml,
        "toml" => Format::Toml,
        "xml" | "gpx" | "kml" => Format::Xml,
        _ => return None,
    })
}

fn data(source: impl Read, format: Format) -> io::Result<Content> {
    match format {
        Format::Csv | Format::Tsv => table::learn(Box::new(source), Some(format)),
        Format::Jsonl => lines(source),
        _ => document(source, format),
    }
}

fn text(file: impl Read) -> io::Result<Content> {
    let (mut stream, mut piece) = (Stream::new(file), String::new());
    loop {
        piece.clear();
        match stream.read(&mut piece) {
            Ok(true) => {}
            Ok(false) => return Ok(Content::Text),
            Err(Failure::Io(error)) => return Err(error),
            Err(Failure::Undecodable(_)) => return Ok(Content::Opaque),
        }
    }
}

fn broken(text: &str, line: usize, finding: Finding) -> Content {
    let position = Positions::from_line(text, line).at(finding.span.start);
    Content::Broken(format!("{position}: {}", finding.message))
}

fn lines(file: impl Read) -> io::Result<Content> {
    let (mut lines, mut shape) = (TextLines::new(file), Shape::default());
    loop {
        match lines.next_line() {
            Ok(None) => return Ok(Content::of(Format::Jsonl, shape)),
            Ok(Some((_, text))) if text.trim().is_empty() => {}
            Ok(Some((line, text))) => match json::parse(text) {
                Ok(node) => shape.add(&node, 0),
                Err(finding) => return Ok(broken(text, line, finding)),
            },
            Err(Failure::Io(error)) => return Err(error),
            Err(Failure::Undecodable(it)) => {
                return Ok(Content::Broken(format!("{}: {}", it.position, it.message)));
            }
        }
    }
}

fn document(file: impl Read, format: Format) -> io::Result<Content> {
    let mut bytes = Vec::new();
    if file.take(MAX_DOCUMENT_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_DOCUMENT_BYTES {
        return Ok(Content::Broken(format!(" it has more than {} MiB", MAX_DOCUMENT_BYTES >> 20)));
    }
    let text = match decode(&bytes) {
        Ok(file) => file.text,
        Err(it) => return Ok(Content::Broken(format!("{}: {}", it.position, it.message))),
    };
    let node = match format {
        Format::Yaml => yaml::parse(&text),
        Format::Toml => toml::parse(&text),
        Format::Xml => xml::parse(&text),
        _ => json::parse(&text),
    };
    let mut shape = Shape::default();
    Ok(match node {
        Ok(node) => {
            shape.add(&node, 0);
            Content::of(format, shape)
        }
        Err(finding) => broken(&text, 1, finding),
    })
}
