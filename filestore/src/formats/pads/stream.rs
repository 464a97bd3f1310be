//! Reads a long file whose type ends in a list, in bounded memory and on all cores.
//!
//! The file is cut into stretches of whole lines, and each is read as if an item started it, with
//! some more lines in view. Where that turns out to be wrong, or an item needs more than is in
//! view, the stretch is read again from the right place. So the result is that of reading it whole.

use std::io::Read;

use bytes::Bytes;
use memchr::memrchr;

use super::read::{MAX_FLAWS, SIGHT, Tail, WindowPart as Part};
use super::text::{self, MARK};
use crate::ErrorKind;
use crate::contents::{Contents, Detail, Flaw};
use crate::disk::{Input, Trouble, check_size};
use crate::eval::Val;
use crate::formats::{Context, Out, finish_printing};
use crate::pattern::is_ink;
use crate::position::Position;
use crate::program::pads::PadsType;
use crate::{pool, print};

/// About how long a stretch is, and how many bytes after it its last item may take. Unit tests
/// reach them sooner.
const STRETCH: usize = if cfg!(test) { 200 } else { 256 << 10 };
const SLACK: usize = STRETCH / 32;

/// Cuts a stream into stretches.
struct Source<'s> {
    stream: Box<dyn Read + 's>,
    /// What has been read, from the start of the next stretch on.
    ahead: Vec<u8>,
    is_drained: bool,
}

#[derive(Default)]
struct Stretch {
    /// Its own lines, and the others in view.
    bytes: Vec<u8>,
    own: usize,
    /// How much of what is in view reading may pass, without the end of the view mattering.
    safe: usize,
    part: Option<Part>,
    json: Vec<u8>,
}

/// Passes on the flaws of the parts as those of one file.
struct Tally<'t> {
    report: &'t mut dyn FnMut(Flaw),
    lines: usize,
    recorded: [usize; 2],
    last: Option<Position>,
    is_unchecked: bool,
}

/// Without `out`, it only checks.
pub fn read(
    cx: Context,
    root: &PadsType,
    input: &dyn Input,
    report: &mut dyn FnMut(Flaw),
    mut out: Option<Out>,
) -> Result<Contents, Trouble> {
    let detail = if out.is_some() { Detail::Value } else { Detail::Errors };
    let is_short = input.is_size_exact() && input.size() < 2 * STRETCH as u64;
    // OCaml PADS makes the line ends of a whole file alike.
    if is_short || cx.program.expressions.dialect.reads_by_lines() {
        return Ok(finish_printing(text::read(cx, root, &input.all()?, detail).1, report, out));
    }
    let mut source = Source { stream: input.stream()?, ahead: Vec::new(), is_drained: false };
    let Some((tail, head, part)) = source.head(cx, root, detail)? else {
        while !source.is_drained {
            source.read_more()?;
        }
        return Ok(finish_printing(
            text::read(cx, root, &source.ahead.into(), detail).1,
            report,
            out,
        ));
    };
    let mut tally = Tally { report, lines: 0, recorded: [0; 2], last: None, is_unchecked: false };
    tally.add(part);
    // The list comes last in the value, so only closing brackets follow it.
    let mut around = Vec::new();
    print::value(&mut around, &head);
    let (before, after) = around.split_at(memrchr(b'[', &around).unwrap_or(0));
    out.iter_mut().for_each(|out| out(before));
    let mut nowhere = |_: &[u8]| {};
    let mut list = print::List::open(match &mut out {
        Some(out) => out,
        None => &mut nowhere,
    });
    let rest = items(cx, &tail, source, &mut tally, &mut list)?;
    let read = |bytes: &Bytes| tail.rest(cx, bytes, tally.recorded);
    let last = text::read_end(rest.into(), root.is_forgiving, read);
    last.value.as_list().iter().flat_map(|it| it.iter()).for_each(|item| list.push(item));
    list.close();
    out.iter_mut().for_each(|out| out(after.get(2..).unwrap_or_default()));
    Ok(tally.finish(last))
}

/// Reads stretches for as long as there are any, and returns the rest of the file.
fn items(
    cx: Context,
    tail: &Tail,
    mut source: Source,
    tally: &mut Tally,
    list: &mut print::List,
) -> Result<Vec<u8>, Trouble> {
    let mut trouble = Ok(());
    let fill = |stretch: &mut Stretch| {
        let is_cut = source.cut(stretch).map_err(|it| trouble = Err(it));
        is_cut == Ok(true) && !(cx.evaluator.is_stopped)()
    };
    let work = |stretch: &mut Stretch| {
        let bytes = Bytes::from(std::mem::take(&mut stretch.bytes));
        stretch.json.clear();
        stretch.part = tail.items(cx, (&bytes, stretch.safe), stretch.own, &mut stretch.json);
        stretch.bytes = bytes.into();
    };
    // Before the next stretch, what is not read yet; or else how much of it is read already.
    let (mut unread, mut taken, mut next_try) = (Vec::new(), 0, 0);
    let take = |stretch: &mut Stretch| {
        if taken >= stretch.own {
            return taken -= stretch.own;
        }
        if unread.len() < next_try {
            return unread.extend_from_slice(&stretch.bytes[..stretch.own]);
        }
        if taken > 0 || !unread.is_empty() {
            let moved = |offset: usize| offset + unread.len() - taken;
            (stretch.own, stretch.safe) = (moved(stretch.own), moved(stretch.safe));
            stretch.bytes.splice(..taken, unread.drain(..));
            work(stretch);
        }
        match stretch.part.take() {
            Some(part) => {
                (taken, next_try) = (part.end - stretch.own, 0);
                tally.add(part);
                list.push_items(&stretch.json);
            }
            None => {
                unread.extend_from_slice(&stretch.bytes[..stretch.own]);
                (taken, next_try) = (0, 2 * unread.len());
            }
        }
    };
    pool::in_order(fill, work, take);
    trouble?;
    if (cx.evaluator.is_stopped)() {
        return Err(Trouble(ErrorKind::Limit, "reading was stopped".into()));
    }
    unread.extend_from_slice(&source.ahead[taken..]);
    check_size(unread.len()).map(|()| unread)
}

impl Source<'_> {
    /// At least doubles what is ahead.
    fn read_more(&mut self) -> Result<(), Trouble> {
        let more = self.ahead.len().max(STRETCH);
        self.ahead.reserve(more);
        self.is_drained = (&mut self.stream).take(more as u64).read_to_end(&mut self.ahead)? < more;
        check_size(self.ahead.len())
    }

    /// Passes all before the list. `None`, with nothing passed, if the file is to be read whole.
    fn head<'c>(
        &mut self,
        cx: Context<'c>,
        root: &PadsType,
        detail: Detail,
    ) -> Result<Option<(Tail<'c>, Val, Part)>, Trouble> {
        self.read_more()?;
        let mark = if root.is_forgiving && self.ahead.starts_with(MARK) { MARK.len() } else { 0 };
        let bytes = Bytes::copy_from_slice(&self.ahead[mark..]);
        let is_utf16 = matches!(bytes[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
        let Some(safe) = safe_length(&bytes).filter(|_| !self.is_drained && !is_utf16) else {
            return Ok(None);
        };
        let Some((tail, value, part)) = Tail::find(cx, root, (&bytes, safe), detail) else {
            return Ok(None);
        };
        // After an error at its start, a mark may turn out to be part of the text.
        let is_at_start = |it: &Part| it.flaws.iter().any(|flaw| flaw.offset == 0);
        let first = || tail.items(cx, (&bytes, safe), 1, &mut Vec::new());
        if mark > 0
            && (is_at_start(&part) || part.end == 0 && first().is_none_or(|it| is_at_start(&it)))
        {
            return Ok(None);
        }
        self.ahead.drain(..mark + part.end);
        Ok(Some((tail, value, part)))
    }

    /// False if all that is left of the file is ahead.
    fn cut(&mut self, stretch: &mut Stretch) -> Result<bool, Trouble> {
        while !self.is_drained {
            self.read_more()?;
            let Some(safe) = safe_length(&self.ahead) else { continue };
            let Some(end) = memrchr(b'\n', &self.ahead[..safe.saturating_sub(SLACK)]) else {
                continue;
            };
            (stretch.own, stretch.safe) = (end + 1, safe);
            std::mem::swap(&mut stretch.bytes, &mut self.ahead);
            stretch.bytes[stretch.own..].clone_into(&mut self.ahead);
            return Ok(true);
        }
        Ok(false)
    }
}

/// Where to stop so that more lines with ink on them follow than any token can look past.
fn safe_length(bytes: &[u8]) -> Option<usize> {
    let mut end = memrchr(b'\n', bytes)?;
    for _ in 0..SIGHT + 2 {
        end = memrchr(b'\n', &bytes[..bytes[..end].iter().rposition(|&byte| is_ink(byte))?])?;
    }
    Some(end + 1)
}

impl Tally<'_> {
    fn add(&mut self, part: Part) {
        for flaw in part.flaws {
            let recorded = &mut self.recorded[usize::from(flaw.is_warning)];
            *recorded += 1;
            if *recorded <= MAX_FLAWS || flaw.kind == ErrorKind::Limit {
                self.pass(flaw);
            }
        }
        self.recorded = [0, 1].map(|sort| self.recorded[sort] + part.unlisted[sort]);
        self.lines += part.lines;
        self.is_unchecked |= part.is_unchecked;
    }

    fn pass(&mut self, mut flaw: Flaw) {
        // What says how many are not listed stands at the last one that is.
        let in_file = flaw.position.map(|at| Position { line: at.line + self.lines, ..at });
        self.last = in_file.or(self.last);
        flaw.position = self.last;
        (self.report)(flaw);
    }

    fn finish(mut self, last: Contents) -> Contents {
        last.flaws.into_iter().for_each(|flaw| self.pass(flaw));
        Contents {
            value: if matches!(last.value, Val::Unknown) { Val::Unknown } else { Val::Unit },
            is_unchecked: self.is_unchecked || last.is_unchecked,
            ..Contents::default()
        }
    }
}
