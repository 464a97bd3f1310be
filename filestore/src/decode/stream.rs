//! Decodes a file piece by piece, in memory that does not grow with it.

use std::io::Read;

use encoding_rs::WINDOWS_1252;

use super::{Charset, Encoding, Failure, guess};

/// How many bytes are read at once. At least as many are in view when the encoding is decided.
const PIECE: usize = 64 << 10;

pub struct Stream<R> {
    source: R,
    /// What has been read. From `start` on it is still to be decoded.
    raw: Vec<u8>,
    start: usize,
    is_drained: bool,
    stage: Stage,
    encoding: Encoding,
    /// Only the first bad byte is reported. The others become U+FFFD too.
    has_failed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Start,
    /// All has been ASCII so far.
    Undecided,
    Decided,
}

/// Why the text stops where it does.
type Decoding = Result<(), String>;

impl<R: Read> Stream<R> {
    pub fn new(source: R) -> Stream<R> {
        Stream {
            source,
            raw: Vec::new(),
            start: 0,
            is_drained: false,
            stage: Stage::Start,
            encoding: Encoding::default(),
            has_failed: false,
        }
    }

    /// As far as the text so far shows it.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Appends the next piece to `text`, and says whether there was one. When bytes cannot be
    /// decoded, `text` ends just before them.
    pub fn read(&mut self, text: &mut String) -> Result<bool, Failure<String>> {
        if !self.is_drained && self.raw.len() - self.start < PIECE {
            self.raw.drain(..std::mem::take(&mut self.start));
            let more = (&mut self.source).take(PIECE as u64).read_to_end(&mut self.raw);
            self.is_drained = !matches!(more, Ok(PIECE));
            more.map_err(|error| {
                self.raw.clear();
                Failure::Io(error)
            })?;
        }
        if self.stage == Stage::Start {
            (self.encoding, self.start) =
                guess::by_start(&self.raw).map_err(|why| self.give_up(why.into()))?;
            let is_open = self.encoding == Encoding::default();
            self.stage = if is_open { Stage::Undecided } else { Stage::Decided };
        }
        let rest = &self.raw[self.start..];
        if rest.is_empty() {
            return Ok(false);
        }
        if self.stage == Stage::Undecided {
            let ascii = encoding_rs::Encoding::ascii_valid_up_to(rest);
            if ascii == rest.len() || ascii > 0 && !self.is_drained {
                text.push_str(str::from_utf8(&rest[..ascii]).unwrap_or_default());
                self.start += ascii;
                return Ok(true);
            }
            let guessed = guess::by_sample(rest, self.is_drained);
            if guessed.is_err() {
                text.push_str(str::from_utf8(&rest[..ascii]).unwrap_or_default());
            }
            self.encoding.charset = guessed.map_err(|why| self.give_up(why))?;
            self.stage = Stage::Decided;
        }
        let decoded = match self.encoding.charset {
            Charset::Utf8 => self.utf8(text),
            Charset::Utf16Le => self.utf16(text, u16::from_le_bytes),
            Charset::Utf16Be => self.utf16(text, u16::from_be_bytes),
            Charset::Windows1252 | Charset::Declared(_) => self.windows_1252(text),
        };
        self.has_failed |= decoded.is_err();
        decoded.map(|()| true).map_err(Failure::Undecodable)
    }

    /// Nothing that follows would be worth reading.
    fn give_up(&mut self, why: String) -> Failure<String> {
        (self.raw, self.start) = Default::default();
        (self.is_drained, self.stage) = (true, Stage::Decided);
        Failure::Undecodable(why)
    }

    /// Whether all the text has been given out, or given up.
    pub fn is_finished(&self) -> bool {
        self.is_drained && self.start == self.raw.len()
    }

    fn utf8(&mut self, text: &mut String) -> Decoding {
        let rest = &self.raw[self.start..];
        let is_lead = |byte: &u8| *byte >= 0xC0;
        let last = rest.iter().rev().take(3).position(is_lead).filter(|_| !self.is_drained);
        let whole = &rest[..rest.len() - last.map_or(0, |it| it + 1)];
        match str::from_utf8(whole) {
            Ok(valid) => text.push_str(valid),
            Err(_) if self.has_failed => text.push_str(&String::from_utf8_lossy(whole)),
            Err(error) => {
                let (valid, bad) = whole.split_at(error.valid_up_to());
                text.push_str(&String::from_utf8_lossy(valid));
                self.start += valid.len();
                return Err(match error.error_len() {
                    None if self.is_drained => "the file ends in the middle of a character".into(),
                    _ => guess::stray(bad[0]),
                });
            }
        }
        self.start += whole.len();
        Ok(())
    }

    fn utf16(&mut self, text: &mut String, unit: fn([u8; 2]) -> u16) -> Decoding {
        let (mut pairs, odd) = self.raw[self.start..].as_chunks::<2>();
        if let [others @ .., last] = pairs
            && !self.is_drained
            && (0xD800..0xDC00).contains(&unit(*last))
        {
            pairs = others;
        }
        for char in char::decode_utf16(pairs.iter().copied().map(unit)) {
            if char.is_err() && !self.has_failed {
                return Err("the text is UTF-16, but this is half a character".into());
            }
            let char = char.unwrap_or(char::REPLACEMENT_CHARACTER);
            text.push(char);
            self.start += 2 * char.len_utf16();
        }
        if self.is_drained && !odd.is_empty() {
            self.start += 1;
            return Err("the text is UTF-16, but ends in the middle of a character".into());
        }
        Ok(())
    }

    fn windows_1252(&mut self, text: &mut String) -> Decoding {
        let rest = &self.raw[self.start..];
        // What may be the start of some UTF-8 waits for its end.
        let waiting = rest.iter().rev().take(8).take_while(|byte| !byte.is_ascii()).count();
        let whole = &rest[..rest.len() - if self.is_drained { 0 } else { waiting }];
        let objection = guess::against_windows_1252(whole).filter(|_| !self.has_failed);
        let good = &whole[..objection.as_ref().map_or(whole.len(), |it| it.0)];
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(good).0);
        self.start += good.len();
        objection.map_or(Ok(()), |(_, why)| Err(why))
    }
}
