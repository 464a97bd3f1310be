//! The JSON that `iforest load` prints, on its way back.

use std::mem::replace;
use std::path::{PathBuf, is_separator};

use super::baseline::{Baseline, FAULTS};
use super::{Manifest, Request, json};
use crate::decode::decode;
use crate::disk::path_of;
use crate::value::Step;
use crate::value::compare::describe;
use crate::{ContentHash, Cursor, FileKind, Value};

/// Of the JSON that `load` prints.
pub const VERSION: u32 = 1;

/// Plans to store a document through `cursor`, whose root need not be the one that was loaded. The
/// error says why the text is no such document.
pub fn manifest(cursor: &Cursor, text: impl Into<Vec<u8>>) -> Result<Manifest, String> {
    request(cursor, &text.into()).map(Request::manifest)
}

/// As [`manifest`], for one that is applied at once: other stores wait until it is dropped.
pub fn manifest_in_turn(cursor: &Cursor, text: impl Into<Vec<u8>>) -> Result<Manifest, String> {
    request(cursor, &text.into()).map(Request::manifest_in_turn)
}

fn request(cursor: &Cursor, bytes: &[u8]) -> Result<Request, String> {
    let text = decode(bytes).map_err(|it| format!("{}: {}", it.position, it.message))?.text;
    if text.trim_ascii().is_empty() {
        return Err("expected the JSON that `iforest load` prints, found nothing".into());
    }
    let mut document = json::parse(text.as_bytes())?;
    let member = |name: &str| {
        document.field(name).ok_or_else(|| {
            format!(
                "`.{name}` is missing: pass on all that `iforest load` prints, and change only `.rep`"
            )
        })
    };
    let version = member("version")?;
    if version.as_int() != Some(VERSION.into()) {
        let found = describe(version);
        return Err(format!(
            "`.version`: expected {VERSION}, found {found}: load again with this iforest"
        ));
    }
    let root = path(Some(member("root")?)).ok_or("`.root`: expected a path")?;
    let mut baseline = Baseline::new(&root, &cursor.root);
    baseline.is_old = member("complete").is_ok() && member("warnings").is_err();
    read_metadata(member("md")?, &mut baseline)?;
    let errors = member("errors")?.as_list().ok_or("`.errors`: expected an array")?;
    for (index, error) in errors.iter().enumerate() {
        let (kind, path) = (error.field("kind").and_then(Value::as_str), path(error.field("path")));
        let (kind, path) =
            kind.zip(path).ok_or(format!("`.errors[{index}]`: expected a `kind` and a `path`"))?;
        if FAULTS.iter().any(|fault| fault.name() == kind) {
            baseline.faulty.insert(baseline.moved(&path));
        }
    }
    member("rep")?;
    let value = document.field_mut("rep").map_or(Value::Unknown, |it| replace(it, Value::Unknown));
    Ok(Request { cursor: cursor.clone(), value, baseline })
}

fn path(value: Option<&Value>) -> Option<PathBuf> {
    Some(path_of(value?.as_bytes()?).into_owned())
}

fn read_metadata(root: &Value, baseline: &mut Baseline) -> Result<(), String> {
    let mut pending = vec![(String::new(), root)];
    while let Some((trail, node)) = pending.pop() {
        let damaged = |what: &str| format!("`.md`: {what}: leave it as `iforest load` printed it");
        let (Some(info), Some(data)) = (node.field("info"), node.field("data")) else {
            let is_cut = node.as_str().is_some_and(|it| it.starts_with("@{"));
            return Err(match is_cut {
                true => {
                    "`.md`: PowerShell has cut it short: use `ConvertTo-Json -Depth 100`".into()
                }
                false => damaged("a node lacks `info` or `data`"),
            });
        };
        pending.extend(info.as_str().map(|_| (String::new(), info)));
        if let Some(path) = path(info.field("full_path")) {
            let hash = node.field("hash").map(|hash| {
                let bits = hash.as_str().and_then(|it| u128::from_str_radix(it, 16).ok());
                bits.map(ContentHash).ok_or_else(|| damaged("a `hash` is not hexadecimal"))
            });
            let kind = info.field("kind").and_then(Value::as_str);
            baseline.add(
                &trail,
                &path,
                kind == Some(FileKind::Link.constructor()),
                hash.transpose()?,
            );
        }
        let mut push = |step: Step, child| pending.push((format!("{trail}{step}"), child));
        match data {
            Value::List(items) => {
                baseline.lengths.insert(trail.clone(), items.len());
                items.iter().enumerate().for_each(|(at, it)| push(Step::Index(at), it))
            }
            // The inside of an option. Other keys are paths, or end in `_md`.
            _ if data.field("info").is_some() => pending.push((trail, data)),
            Value::Record(children) => children.iter().for_each(|(key, child)| {
                match key.strip_suffix("_md").filter(|name| !name.contains(is_separator)) {
                    Some(name) => push(Step::Field(name), child),
                    None => push(Step::Key(&baseline.moved(&json::path_key(key))), child),
                }
            }),
            Value::String(_) => pending.push((trail, data)),
            _ => {}
        }
    }
    Ok(())
}
