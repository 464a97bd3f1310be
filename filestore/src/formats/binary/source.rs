//! A file that is read forwards, and no further than it must be.

use std::io::{self, BufRead, BufReader, Read};

use crate::disk::{Input, Trouble};

pub struct Source<'s> {
    stream: BufReader<Box<dyn Read + 's>>,
    /// That of the stream.
    position: u64,
    /// That of a compressed file shows only at its end.
    length: Option<u64>,
}

impl<'s> Source<'s> {
    pub fn new(input: &'s dyn Input) -> Result<Source<'s>, Trouble> {
        let mut stream = BufReader::new(input.stream()?);
        // This shows that the file can be read, even if its length is all that matters.
        stream.fill_buf()?;
        Ok(Source { stream, position: 0, length: input.is_size_exact().then(|| input.size()) })
    }

    /// Fills `buffer` from `offset`, and says whether there was enough. Offsets must not go back.
    pub fn read(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<bool> {
        let mut filled = 0;
        if self.length.is_none_or(|length| offset < length) {
            self.advance(offset)?;
            while filled < buffer.len() && self.position >= offset {
                let length = self.stream.read(&mut buffer[filled..])?;
                (filled, self.position) = (filled + length, self.position + length as u64);
                if length == 0 {
                    self.length = Some(self.position);
                    break;
                }
            }
        }
        Ok(filled == buffer.len())
    }

    /// Whether there are this many bytes. Those before the last of them cannot be read afterwards.
    pub fn reaches(&mut self, length: u64) -> io::Result<bool> {
        if self.length.is_none() {
            self.advance(length.saturating_sub(1))?;
            if self.position < length && self.stream.fill_buf()?.is_empty() {
                self.length = Some(self.position);
            }
        }
        Ok(self.length.is_none_or(|known| length <= known))
    }

    /// Nothing can be read afterwards.
    pub fn length(&mut self) -> io::Result<u64> {
        self.reaches(u64::MAX).map(|_| self.length.unwrap_or(self.position))
    }

    /// The length, if that takes no reading.
    pub fn known_length(&self) -> Option<u64> {
        self.length
    }

    fn advance(&mut self, offset: u64) -> io::Result<()> {
        while self.position < offset {
            let step = (self.stream.fill_buf()?.len() as u64).min(offset - self.position);
            if step == 0 {
                self.length = Some(self.position);
                break;
            }
            self.stream.consume(step as usize);
            self.position += step;
        }
        Ok(())
    }
}
