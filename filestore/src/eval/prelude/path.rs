//! `Filename`. It writes `/` on every system, and on Windows also reads `\` and drive letters.

use bytes::Bytes;
use memchr::{memrchr, memrchr2};

use super::{Definition, found, value};
use crate::eval::Val;

pub fn of_filename(name: &str) -> Option<Definition> {
    Some(match name {
        "concat" => value(2, |m, a| {
            let folder = a[0].as_str()?;
            let separator = if folder.last().is_none_or(is_separator) { "" } else { "/" };
            m.join(&[folder, separator.as_bytes(), a[1].as_str()?])
        }),
        "basename" => value(1, |m, a| Ok(Val::Str(split(m.text(&a[0])?).1))),
        "dirname" => value(1, |m, a| Ok(Val::Str(split(m.text(&a[0])?).0))),
        "extension" => {
            value(1, |m, a| m.text(&a[0]).map(|it| Val::Str(it.slice(stem_length(it)..))))
        }
        "remove_extension" => {
            value(1, |m, a| m.text(&a[0]).map(|it| Val::Str(it.slice(..stem_length(it)))))
        }
        "chop_extension" => value(1, |m, a| {
            let path = m.text(&a[0])?;
            let stem = Some(path.slice(..stem_length(path))).filter(|it| it.len() < path.len());
            found(stem.map(Val::Str), "the name has no extension")
        }),
        "check_suffix" => value(2, |m, a| Ok(Val::Bool(a[0].as_str()?.ends_with(m.text(&a[1])?)))),
        "chop_suffix" => value(2, |m, a| {
            let path = a[0].as_str()?;
            let stem = path.strip_suffix(&m.text(&a[1])?[..]);
            found(
                stem.map(|stem| Val::Str(path.slice_ref(stem))),
                "the name does not end in the suffix",
            )
        }),
        "is_relative" => value(1, |_, a| {
            let path = a[0].as_str()?;
            Ok(Val::Bool(drive_length(path) == 0 && !path.first().is_some_and(is_separator)))
        }),
        _ => return None,
    })
}

fn is_separator(byte: &u8) -> bool {
    *byte == b'/' || cfg!(windows) && *byte == b'\\'
}

fn last_separator(path: &[u8]) -> Option<usize> {
    memrchr2(b'/', std::path::MAIN_SEPARATOR as u8, path)
}

/// Of the `C:` in `C:/data`.
fn drive_length(path: &[u8]) -> usize {
    let has_drive = matches!(path, [letter, b':', next, ..] if letter.is_ascii_alphabetic() && is_separator(next));
    if cfg!(windows) && has_drive { 2 } else { 0 }
}

/// The folder and the last name, as `dirname` and `basename` give them.
fn split(path: &Bytes) -> (Bytes, Bytes) {
    let drive = drive_length(path);
    let without_slashes = |end: usize| {
        path[drive..end].iter().rposition(|it| !is_separator(it)).map(|at| drive + at + 1)
    };
    let Some(end) = without_slashes(path.len()) else {
        let only = if path.is_empty() { ".".into() } else { path.slice(..=drive) };
        return (only.clone(), only);
    };
    match last_separator(&path[..end]) {
        None => (".".into(), path.slice(..end)),
        Some(slash) => {
            (path.slice(..without_slashes(slash).unwrap_or(drive + 1)), path.slice(slash + 1..end))
        }
    }
}

/// Where the extension starts. Dots at the start of a name begin none.
fn stem_length(path: &[u8]) -> usize {
    let name = last_separator(path).map_or(0, |slash| slash + 1);
    let start = name + path[name..].iter().take_while(|&&byte| byte == b'.').count();
    memrchr(b'.', &path[start..]).map_or(path.len(), |dot| start + dot)
}
