//! The value of one file, or of its start.

use bytes::Bytes;

use crate::contents::{Contents, Detail};
use crate::decode::TextLines;
use crate::disk::{Entry, Input, OnDisk, Trouble};
use crate::eval::Val;
use crate::formats;
use crate::program::{Description, Kind};
use crate::walk::scout::{Scout, Spot};

/// How much of a file is read for one line about it, for its first rows, and for browsing it.
pub const GLANCE: u64 = 64 << 10;
pub const PREVIEW: u64 = 1 << 20;
pub const WHOLE: u64 = 8 << 20;

pub struct Read {
    pub value: Val,
    /// The file goes on.
    pub is_cut: bool,
    /// Then the value may hold defaults that the file does not.
    pub has_errors: bool,
}

impl Read {
    fn plain(bytes: Bytes, is_cut: bool) -> Read {
        Read { value: Val::Str(bytes), is_cut, has_errors: false }
    }
}

/// The start of a file, whatever describes it. Text is decoded.
pub fn as_written(scout: Scout, spot: &Spot) -> Option<Read> {
    let read = file(scout, spot, None, PREVIEW).ok()??;
    let Val::Str(bytes) = &read.value else { return None };
    let (mut lines, mut text) = (TextLines::new(&bytes[..]), String::new());
    loop {
        match lines.next_line() {
            Ok(Some((_, line))) => text.extend([line, "\n"]),
            Ok(None) if !text.contains('\0') => return Some(Read::plain(text.into(), read.is_cut)),
            _ => return Some(read),
        }
    }
}

/// For a file or a link; the error says why there is no value. `None` for any other node.
pub fn read(scout: Scout, spot: &Spot, limit: u64) -> Option<Result<Read, String>> {
    let read = match scout.kind(spot) {
        Kind::File => file(scout, spot, None, limit),
        Kind::Contents(description) => file(scout, spot, Some(description), limit),
        Kind::Link => {
            let (disk, path) = (scout.disk(&spot.place), &spot.place.path);
            let target = disk.expect(path, Entry::Link).and_then(|_| disk.read_link(path));
            target.map(|it| Some(Read::plain(it, false)))
        }
        _ => return None,
    };
    Some(read.map_err(|Trouble(_, why)| why).and_then(|it| it.ok_or("a large document".into())))
}

/// `None` for a document past the limit, since its start alone is none.
fn file(
    scout: Scout,
    spot: &Spot,
    description: Option<&Description>,
    limit: u64,
) -> Result<Option<Read>, Trouble> {
    use Description::{Binary, Json, Toml, Xml, Yaml};
    let (disk, path) = (&*scout.disk(&spot.place), &*spot.place.path);
    scout.budget().spend();
    let stat = &disk.expect(path, Entry::File)?;
    let is_document = matches!(description, Some(Json(_) | Yaml(_) | Toml(_) | Xml(_)));
    let limit = if is_document && limit > GLANCE { WHOLE } else { limit };
    let mut bytes = OnDisk { disk, path, stat }.head(limit + 1)?;
    let is_cut = bytes.len() as u64 > limit;
    let Some(description) = description else {
        return Ok(Some(Read::plain(bytes, is_cut)));
    };
    match description {
        _ if !is_cut => {}
        _ if is_document => return Ok(None),
        Binary(_) => {}
        _ => bytes = whole_lines(bytes),
    }
    let place = scout.prepared(&scout.program().nodes[spot.node].inputs, &spot.place);
    let Contents { mut value, flaws, .. } =
        formats::of(description).parse(scout.context(&place), &bytes, Detail::Value);
    // Errors near a cut may come from it.
    let has_errors =
        flaws.iter().any(|it| !it.is_warning && (!is_cut || it.offset < bytes.len() / 2));
    // The last item may have lost its end.
    if let (Val::List(items), true) = (&value, is_cut) {
        value = Val::list(items.iter().take(items.iter().count().saturating_sub(1)).cloned());
    }
    Ok(Some(Read { value, is_cut, has_errors }))
}

fn whole_lines(bytes: Bytes) -> Bytes {
    let is_utf16_le = bytes.starts_with(b"\xFF\xFE");
    let last = memchr::memrchr2(b'\n', b'\r', &bytes[..bytes.len() - 1]);
    last.map_or_else(|| bytes.clone(), |at| bytes.slice(..at + 1 + usize::from(is_utf16_le)))
}
