//! Reads a part of a file whose type ends in a list: the head before that list, or some of its items.

use std::sync::Arc;

use analysis::hir::Site;
use bytes::Bytes;

use super::flat::Flat;
use super::list::List;
use super::{MAX_FLAWS, Reader};
use crate::ErrorKind;
use crate::contents::{Contents, Detail, Flaw};
use crate::eval::{Env, Val};
use crate::formats::Context;
use crate::position::Lines;
use crate::print;
use crate::program::pads::{Delimiter, ListEnd, Pads, PadsId, PadsRegex, PadsType};

/// How many line ends one literal or regular expression may pass, for a window to be enough.
pub const SIGHT: usize = 8;
/// How many bytes of items are held as values before they are printed.
const STRIDE: usize = 2 << 10;

/// The list that a file ends in.
pub struct Tail<'a> {
    id: PadsId,
    /// That of the file's type.
    site: Site,
    list: List<'a>,
    terminator: &'a Delimiter,
    flat: Option<Flat<'a>>,
    is_forgiving: bool,
    /// The names in scope there, and the first bytes of the file.
    env: Env,
    start: Arc<[u8]>,
}

/// What a reader knows about being in a window.
pub(super) struct Window {
    /// This list is not read, but each time the names in scope are noted.
    pub tail: Option<PadsId>,
    pub entries: Vec<Env>,
    /// The outermost list stops before the first item that starts a line here or later.
    pub pause: usize,
    /// How far reading has come before it went back.
    pub furthest: usize,
    /// The first bytes of the file, if the window does not start with them.
    pub start: Option<Arc<[u8]>>,
}

/// What a window has given.
#[derive(Default)]
pub struct Part {
    /// The offset of the next item, and how many lines are before it.
    pub end: usize,
    pub lines: usize,
    /// Their lines count from the window's first.
    pub flaws: Vec<Flaw>,
    /// How many errors and warnings are not among them.
    pub unlisted: [usize; 2],
    pub is_unchecked: bool,
}

impl Default for Window {
    fn default() -> Window {
        Window { tail: None, entries: Vec::new(), pause: usize::MAX, furthest: 0, start: None }
    }
}

/// The list that a type ends in, if no expression needs that.
fn last_list<'a>(cx: Context<'a>, root: &PadsType) -> Option<(PadsId, &'a Pads)> {
    let (nodes, mut id) = (&cx.program.pads, root.root);
    // A recursive type may have no last part.
    for _ in 0..nodes.len().min(super::MAX_DEPTH) {
        id = match &nodes[id].kind {
            Pads::Name(target) | Pads::Call { target, .. } => *target,
            Pads::Sequence { parts, .. } => {
                parts.last().filter(|it| it.is_kept && it.variable.is_none())?.pads
            }
            last => return Some((id, last)),
        };
    }
    None
}

fn has_long_literal(kind: &Pads) -> bool {
    let is_long = |delimiter: &Delimiter| matches!(delimiter, Delimiter::Text(text) if memchr::memchr_iter(b'\n', text).count() > SIGHT);
    match kind {
        Pads::Token(it) | Pads::Until(it) => is_long(it),
        Pads::List { separator, end, .. } => {
            is_long(separator) || matches!(end, ListEnd::At(it) if is_long(it))
        }
        _ => false,
    }
}

impl<'a> Tail<'a> {
    /// Reads all before the list, and gives its value with the list empty. `None` if the file
    /// cannot be read in windows, or this one is too small: only its first `safe` bytes may be used.
    pub fn find(
        cx: Context<'a>,
        root: &PadsType,
        (bytes, safe): (&Bytes, usize),
        detail: Detail,
    ) -> Option<(Tail<'a>, Val, Part)> {
        let (id, Pads::List { item, separator, end: ListEnd::At(terminator) }) =
            last_list(cx, root)?
        else {
            return None;
        };
        let mut reader = Reader::new(cx, bytes, root.is_forgiving);
        reader.window.tail = Some(id);
        reader.call(root.root, &root.arguments, detail).ok()?;
        let [env] = <[Env; 1]>::try_from(std::mem::take(&mut reader.window.entries)).ok()?;
        reader.env = env.clone();
        let is_counted = reader.size_of(terminator).ok()?.is_some();
        if is_counted || cx.program.pads.iter().any(|node| has_long_literal(&node.kind)) {
            return None;
        }
        let list = List { site: cx.program.pads[id].site, item: *item, separator, detail };
        let (is_forgiving, start) = (root.is_forgiving, bytes[..bytes.len().min(4)].into());
        let is_plain = is_forgiving && matches!(terminator, Delimiter::Eof);
        let flat =
            is_plain.then(|| Flat::of(cx, *item, separator, detail > Detail::Errors)).flatten();
        let value = reader.values.pop().unwrap_or_default();
        Some((
            Tail {
                id,
                site: cx.program.pads[root.root].site,
                list,
                terminator,
                flat,
                is_forgiving,
                env,
                start,
            },
            value,
            reader.part(safe)?,
        ))
    }

    fn reader<'r>(&'r self, cx: Context<'r>, bytes: &'r Bytes) -> Reader<'r> {
        let mut reader = Reader::new(cx, bytes, self.is_forgiving);
        reader.env = self.env.clone();
        reader.window.start = Some(self.start.clone());
        reader
    }

    /// Reads the items that start in the first `own` bytes, and adds each to `json` after a comma.
    /// `None` if that takes more than the `safe` ones, or the list ends.
    pub fn items(
        &self,
        cx: Context,
        (bytes, safe): (&Bytes, usize),
        own: usize,
        json: &mut Vec<u8>,
    ) -> Option<Part> {
        let mut reader = self.reader(cx, bytes);
        reader.stops = vec![self.list.separator, self.terminator];
        while reader.at < own || !reader.starts_line(reader.at) {
            let (rest, printed) = (&bytes[reader.at..], json.len());
            if let Some(length) =
                self.flat.as_ref().and_then(|it| it.read(rest, reader.has_crlf, json))
            {
                reader.at += length;
                continue;
            }
            json.truncate(printed);
            reader.window.pause = own.min(reader.at + if self.flat.is_some() { 1 } else { STRIDE });
            reader.terminated(self.list, self.terminator).ok().filter(|&has_ended| !has_ended)?;
            for item in reader.values.drain(..) {
                json.push(b',');
                print::value(json, &item);
            }
        }
        reader.part(safe)
    }

    /// Reads the rest of the file, after so many errors and warnings.
    pub fn rest(&self, cx: Context, bytes: &Bytes, recorded: [usize; 2]) -> Contents {
        let mut reader = self.reader(cx, bytes);
        reader.recorded = recorded;
        let is_read = reader.read(self.id, self.list.detail).is_ok();
        let mut contents = reader.contents(self.site, is_read);
        // The last error that is listed may lie before this window.
        let is_sum = |flaw: &&mut Flaw| flaw.kind == ErrorKind::Limit && flaw.offset == 0;
        let is_full = recorded.iter().any(|&count| count >= MAX_FLAWS);
        contents
            .flaws
            .iter_mut()
            .filter(|it| is_full && is_sum(it))
            .for_each(|it| it.position = None);
        contents
    }
}

impl Reader<'_> {
    #[inline]
    pub(super) fn note_sight(&mut self, regex: &PadsRegex) {
        if regex.pattern.line_ends > SIGHT {
            self.window.furthest = usize::MAX;
        }
    }

    fn part(mut self, safe: usize) -> Option<Part> {
        (self.at.max(self.window.furthest) <= safe && self.starts_line(self.at)).then_some(())?;
        let (mut lines, mut unlisted) = (Lines::new(self.bytes), self.recorded);
        for flaw in &mut self.flaws {
            flaw.position = Some(lines.position(flaw.offset));
            unlisted[usize::from(flaw.is_warning)] -= 1;
        }
        let (end, lines) = (self.at, lines.position(self.at).line - 1);
        Some(Part { end, lines, flaws: self.flaws, unlisted, is_unchecked: self.is_unchecked })
    }
}
