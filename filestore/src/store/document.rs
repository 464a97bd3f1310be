//! The JSON that `iforest load` prints, on its way back.

mod metadata;

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::baseline::{Baseline, FAULTS};
use super::json::{self, Ends, Parsed, Parser, Text};
use super::{Manifest, Request};
use crate::decode::decode;
use crate::disk::path_of;
use crate::text::quoted;
use crate::value::compare::describe;
use crate::value::shape::int;
use crate::{Cursor, Value};

/// Of the JSON that `load` prints.
pub const VERSION: u32 = 1;

/// Plans to store a document through `cursor`, whose root need not be the one that was loaded. The
/// error says why the text is no such document.
pub fn manifest(cursor: &Cursor, text: impl Into<Vec<u8>>) -> Result<Manifest, String> {
    planned(request(cursor, text.into())?, Request::manifest)
}

/// As [`manifest`], for one that is applied at once: other stores wait until it is dropped.
pub fn manifest_in_turn(cursor: &Cursor, text: impl Into<Vec<u8>>) -> Result<Manifest, String> {
    planned(request(cursor, text.into())?, Request::manifest_in_turn)
}

fn planned(request: Request, plan: fn(Request) -> Manifest) -> Result<Manifest, String> {
    let text = request.text.clone();
    let manifest = plan(request);
    text.failure().cloned().map_or(Ok(manifest), Err)
}

fn request(cursor: &Cursor, bytes: Vec<u8>) -> Result<Request, String> {
    let mut text = decoded(bytes)?;
    if text.trim_ascii().is_empty() {
        return Err("expected the JSON that `iforest load` prints, found nothing".into());
    }
    // Skimming may stumble long after the mistake.
    let (baseline, rep, ends) =
        read(cursor, &text).map_err(|why| json::first_error(&text).unwrap_or(why))?;
    text.truncate(rep.end);
    text.shrink_to_fit();
    let (text, value) = Text::new(text, rep.start, ends)?;
    Ok(Request { cursor: cursor.clone(), value, text: Arc::new(text), baseline })
}

/// UTF-8 is not copied.
fn decoded(mut bytes: Vec<u8>) -> Result<String, String> {
    let mark = match decode(&bytes).map_err(|it| format!("{}: {}", it.position, it.message))?.text {
        Cow::Borrowed(text) => bytes.len() - text.len(),
        Cow::Owned(text) => return Ok(text),
    };
    bytes.drain(..mark);
    String::from_utf8(bytes).map_err(|error| error.to_string())
}

/// Where the members of a document lie.
struct Members<'t> {
    text: &'t str,
    places: FxHashMap<Cow<'t, str>, Range<usize>>,
}

/// All but `rep`, which is only skimmed.
fn read(cursor: &Cursor, text: &str) -> Parsed<(Baseline, Range<usize>, Ends)> {
    let mut members = Members { text, places: FxHashMap::default() };
    let (mut ends, mut baseline) = (Ends::default(), None);
    let mut member = |parser: &mut Parser, key: &str, members: &Members| match key {
        "rep" => parser.skim(&mut ends),
        "md" if let Ok(empty) = members.baseline(cursor) => {
            metadata::read(parser, baseline.insert(empty))
        }
        _ => parser.check(),
    };
    let mut failure = None;
    let outcome = Parser::new(text, 0).whole(|parser| match parser.peek() {
        Some(b'{') => parser.members(|parser, key| {
            let start = parser.place();
            member(parser, &key, &members).inspect_err(|why| failure = Some(why.clone()))?;
            let twice = format!("this object has {} twice", quoted(key.as_bytes()));
            members.places.insert(key, start..parser.place()).map_or(Ok(()), |_| Err(twice))
        }),
        _ => parser.check(),
    });
    failure.map_or(outcome, Err)?;
    let mut baseline = match baseline {
        Some(baseline) => baseline,
        None => {
            let mut baseline = members.baseline(cursor)?;
            metadata::read(&mut members.parser("md")?, &mut baseline)?;
            baseline
        }
    };
    members.read_errors(&mut baseline)?;
    baseline.is_old = members.place("complete").is_ok() && members.place("warnings").is_err();
    Ok((baseline, members.place("rep")?, ends))
}

impl<'t> Members<'t> {
    fn place(&self, name: &str) -> Parsed<Range<usize>> {
        self.places.get(name).cloned().ok_or_else(|| {
            format!(
                "`.{name}` is missing: pass on all that `iforest load` prints, and change only `.rep`"
            )
        })
    }

    fn parser(&self, name: &str) -> Parsed<Parser<'t>> {
        Ok(Parser::new(self.text, self.place(name)?.start))
    }

    fn value(&self, name: &str) -> Parsed<Value> {
        json::parse(self.text[self.place(name)?].as_bytes())
    }

    /// One that knows no entry yet.
    fn baseline(&self, cursor: &Cursor) -> Parsed<Baseline> {
        let version = self.value("version")?;
        if int(&version).ok() != Some(Value::Int(VERSION.into())) {
            let found = describe(&version);
            return Err(format!(
                "`.version`: expected {VERSION}, found {found}: load again with this iforest"
            ));
        }
        let root = path(Some(&self.value("root")?)).ok_or("`.root`: expected a path")?;
        Ok(Baseline::new(&root, &cursor.root))
    }

    fn read_errors(&self, baseline: &mut Baseline) -> Parsed {
        let mut errors = self.parser("errors")?;
        if errors.peek() != Some(b'[') {
            return Err("`.errors`: expected an array".into());
        }
        errors.items(|parser, index| {
            let error = parser.value()?;
            let both = error.field("kind").and_then(Value::as_str).zip(path(error.field("path")));
            let (kind, path) =
                both.ok_or_else(|| format!("`.errors[{index}]`: expected a `kind` and a `path`"))?;
            if FAULTS.iter().any(|fault| fault.name() == kind) {
                baseline.faulty.insert(baseline.moved(&path));
            }
            Ok(())
        })
    }
}

fn path(value: Option<&Value>) -> Option<PathBuf> {
    Some(path_of(value?.as_bytes()?).into_owned())
}
