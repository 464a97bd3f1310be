//! Text that is put together in any order and written out at the end, in bounded memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use crate::lock::lock;

/// How much stays in memory before a temporary file takes the rest. Unit tests reach it sooner.
const HELD_BYTES: usize = if cfg!(test) { 1 << 10 } else { 16 << 20 };
const PIECE_BYTES: usize = if cfg!(test) { 100 } else { 64 << 10 };
const COPY_BYTES: usize = 256 << 10;

/// Where the long texts of one run are kept.
#[derive(Default)]
pub struct Spool {
    held: AtomicUsize,
    /// With its length. Where there is no such file, or no room in it, memory has to do.
    file: OnceLock<Option<Mutex<(File, u64)>>>,
}

/// Its pieces, and then its `tail`.
#[derive(Clone, Default)]
pub struct Text {
    pieces: Vec<Piece>,
    /// Whoever adds to it calls [`Spool::settle`] now and then.
    pub tail: Vec<u8>,
}

#[derive(Clone)]
enum Piece {
    Held(Vec<u8>),
    Spilled(Range<u64>),
}

impl Spool {
    /// Takes over the tail of `text`, if that has grown long.
    #[inline]
    pub fn settle(&self, text: &mut Text) {
        if text.tail.len() >= PIECE_BYTES {
            self.cut(text);
        }
    }

    pub fn push(&self, text: &mut Text, bytes: &[u8]) {
        if bytes.len() < PIECE_BYTES {
            text.tail.extend_from_slice(bytes);
            return self.settle(text);
        }
        self.cut(text);
        text.add(self.keep(bytes));
    }

    pub fn append(&self, text: &mut Text, later: Text) {
        if !later.pieces.is_empty() {
            self.cut(text);
            later.pieces.into_iter().for_each(|piece| text.add(piece));
        }
        self.push(text, &later.tail);
    }

    pub fn write(&self, text: &Text, out: &mut dyn Write) -> io::Result<()> {
        let mut buffer = Vec::new();
        for piece in &text.pieces {
            match (piece, self.file.get().and_then(Option::as_ref)) {
                (Piece::Held(bytes), _) => out.write_all(bytes)?,
                (Piece::Spilled(range), Some(file)) => {
                    let file = &mut lock(file).0;
                    file.seek(SeekFrom::Start(range.start))?;
                    buffer.resize(COPY_BYTES, 0);
                    for start in range.clone().step_by(COPY_BYTES) {
                        let part =
                            &mut buffer[..(range.end - start).min(COPY_BYTES as u64) as usize];
                        file.read_exact(part)?;
                        out.write_all(part)?;
                    }
                }
                (Piece::Spilled(_), None) => return Err(io::ErrorKind::NotFound.into()),
            }
        }
        out.write_all(&text.tail)
    }

    fn cut(&self, text: &mut Text) {
        if !text.tail.is_empty() {
            text.add(self.keep(&text.tail));
            text.tail.clear();
        }
    }

    fn keep(&self, bytes: &[u8]) -> Piece {
        let is_full = self.held.fetch_add(bytes.len(), Relaxed) >= HELD_BYTES;
        let spilled = is_full.then(|| self.spill(bytes)).flatten();
        spilled.map_or_else(|| Piece::Held(bytes.to_vec()), Piece::Spilled)
    }

    fn spill(&self, bytes: &[u8]) -> Option<Range<u64>> {
        let file = self.file.get_or_init(|| Some(Mutex::new((tempfile::tempfile().ok()?, 0))));
        let (file, length) = &mut *lock(file.as_ref()?);
        let start = *length;
        file.seek(SeekFrom::Start(start)).and_then(|_| file.write_all(bytes)).ok()?;
        *length += bytes.len() as u64;
        Some(start..*length)
    }
}

impl Text {
    fn add(&mut self, piece: Piece) {
        match (self.pieces.last_mut(), piece) {
            (Some(Piece::Spilled(last)), Piece::Spilled(next)) if last.end == next.start => {
                last.end = next.end;
            }
            (_, piece) => self.pieces.push(piece),
        }
    }
}
