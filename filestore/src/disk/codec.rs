//! gzip and zstd, as streams.

use std::io::{self, BufRead, BufReader, Read, Write};

use analysis::hir::Wrapper;
use bytes::Bytes;
use flate2::bufread::GzDecoder;
use flate2::{Compression, GzBuilder};
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use super::Trouble;
use super::mount::{cut_short, damaged, mistaken, recognise, sample};
use crate::ErrorKind;
use crate::control::Halt;

/// How many bytes any stream may give. Unit tests reach a lower limit sooner.
const FREE_BYTES: u64 = if cfg!(test) { 8 << 20 } else { 1_000 << 20 };
/// Past that, how many it may give for each of its own.
pub const MAX_RATIO: u64 = 100;

/// What `source` decompresses to. It takes from `source` only as much as it is asked for needs.
pub(super) fn decoder(
    wrapper: Wrapper,
    mut source: impl Read + 'static,
) -> io::Result<Box<dyn Read>> {
    let start = sample(&mut source)?;
    if recognise(&start) != Some(wrapper) {
        return Err(mistaken(wrapper, &start).into());
    }
    let source = BufReader::new(io::Cursor::new(start).chain(source));
    Ok(match wrapper {
        Wrapper::Zstd => Box::new(Zstd { source, frame: FrameDecoder::new(), is_in_frame: false }),
        _ => Box::new(Gzip(Some(GzDecoder::new(source)))),
    })
}

/// What a file decompresses to, within the limit.
pub fn stream(wrapper: Wrapper, file: std::fs::File) -> io::Result<impl Read> {
    let size = file.metadata()?.len();
    Ok(Bounded::new(decoder(wrapper, file)?, size, &Halt::default()))
}

/// All that `bytes` decompress to.
pub fn decode(wrapper: Wrapper, bytes: &Bytes) -> Result<Bytes, Trouble> {
    let stream = decoder(wrapper, io::Cursor::new(bytes.clone()))?;
    super::read_rest(Bounded::new(stream, bytes.len() as u64, &Halt::default()), Vec::new())
}

/// What a gzip or a zstd file holds. `None` for any other, and for one that is damaged.
pub fn decompressed(bytes: &[u8]) -> Option<Vec<u8>> {
    let wrapper = recognise(bytes).filter(|it| !it.is_archive())?;
    Some(decode(wrapper, &Bytes::copy_from_slice(bytes)).ok()?.into())
}

/// Compresses `plain` to take the place of `old`, whose name, comment and level it keeps.
pub fn encode(wrapper: Wrapper, plain: &[u8], old: Option<&[u8]>) -> Result<Vec<u8>, Trouble> {
    if wrapper == Wrapper::Zstd {
        return Ok(compress_to_vec(plain, CompressionLevel::Fastest));
    }
    let mut builder = GzBuilder::new();
    if let Some(header) = old.map(GzDecoder::new).as_ref().and_then(GzDecoder::header) {
        if header.extra().is_some() {
            let why = "its gzip header has an extra field, as those of `bgzip` and `dictzip` do, which would no longer be true";
            return Err(Trouble(ErrorKind::WrongKind, why.into()));
        }
        builder = builder.mtime(header.mtime()).operating_system(header.operating_system());
        builder = header.filename().into_iter().fold(builder, GzBuilder::filename);
        builder = header.comment().into_iter().fold(builder, GzBuilder::comment);
    }
    let level = match old.and_then(|old| old.get(8)) {
        Some(2) => Compression::best(),
        Some(4) => Compression::fast(),
        _ => Compression::default(),
    };
    let mut encoder = builder.write(Vec::new(), level);
    encoder.write_all(plain)?;
    Ok(encoder.finish()?)
}

/// Says what an error of `flate2` means. Those of the source pass.
pub fn explain(what: &str, error: io::Error) -> io::Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => cut_short(what).into(),
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
            let is_checksum = error.to_string().contains("checksum");
            damaged(what, if is_checksum { BAD_CHECKSUM } else { BAD_DATA }).into()
        }
        _ => error,
    }
}

pub const BAD_CHECKSUM: &str = "its checksum does not match";
const BAD_DATA: &str = "it does not decompress";

/// A file may be several members in a row, and a tape pads it with zeros.
struct Gzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const WHAT: &str = "the gzip data";
        while let Some(member) = self.0.as_mut().filter(|_| !buffer.is_empty()) {
            let length = member.read(buffer).map_err(|error| explain(WHAT, error))?;
            if length > 0 {
                return Ok(length);
            }
            let Some(mut source) = self.0.take().map(GzDecoder::into_inner) else { break };
            if source.fill_buf()?.starts_with(&[0x1F]) {
                self.0 = Some(GzDecoder::new(source));
            } else if source.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_some() {
                return Err(damaged(WHAT, "other data follows its end").into());
            }
        }
        Ok(0)
    }
}

/// A file may be several frames in a row, some of which hold no data.
struct Zstd<R> {
    source: R,
    frame: FrameDecoder,
    is_in_frame: bool,
}

impl<R: BufRead> Zstd<R> {
    const WHAT: &'static str = "the zstd data";

    fn start_frame(&mut self) -> io::Result<()> {
        match self.frame.reset(&mut self.source) {
            Ok(()) => self.is_in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                let mut skipped = self.source.by_ref().take(length.into());
                if io::copy(&mut skipped, &mut io::sink())? < length.into() {
                    return Err(cut_short(Self::WHAT).into());
                }
            }
            Err(error) => return Err(Self::explain(&error)),
        }
        Ok(())
    }

    fn explain(error: &FrameDecoderError) -> io::Error {
        let first: &dyn std::error::Error = error;
        let mut causes = std::iter::successors(Some(first), |&it| it.source());
        let trouble = match (error, causes.find_map(|it| it.downcast_ref::<io::Error>())) {
            (_, Some(cause)) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                cut_short(Self::WHAT)
            }
            (_, Some(cause)) if let Some(trouble) = Trouble::carried_by(cause) => trouble,
            (FrameDecoderError::WindowSizeTooBig { .. }, _) => Trouble(
                ErrorKind::Limit,
                "it needs a window of more than 128 MiB: compress it without `--long`".into(),
            ),
            (FrameDecoderError::DictNotProvided { .. }, _) => {
                Trouble(ErrorKind::Unreadable, "it needs a zstd dictionary".into())
            }
            _ => damaged(Self::WHAT, BAD_DATA),
        };
        trouble.into()
    }
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if !self.is_in_frame {
                if self.source.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                self.start_frame()?;
            } else if self.frame.can_collect() > 0 {
                return self.frame.read(buffer);
            } else if !self.frame.is_finished() {
                let one_block = BlockDecodingStrategy::UptoBlocks(1);
                let decoded = self.frame.decode_blocks(&mut self.source, one_block);
                decoded.map_err(|error| Self::explain(&error))?;
            } else {
                self.is_in_frame = false;
                let stated = self.frame.get_checksum_from_data();
                if stated.is_some() && stated != self.frame.get_calculated_checksum() {
                    return Err(damaged(Self::WHAT, BAD_CHECKSUM).into());
                }
            }
        }
    }
}

/// Ends a stream that gives far more than its size warrants, or whose run has been stopped.
pub(super) struct Bounded<R> {
    stream: R,
    given: u64,
    limit: u64,
    halt: Halt,
}

impl<R> Bounded<R> {
    pub fn new(stream: R, compressed_size: u64, halt: &Halt) -> Bounded<R> {
        Bounded { stream, given: 0, limit: limit(compressed_size), halt: halt.clone() }
    }
}

fn limit(compressed_size: u64) -> u64 {
    compressed_size.saturating_mul(MAX_RATIO).max(FREE_BYTES)
}

/// Fails if a stream of this size may not give this many bytes.
pub fn check_size(compressed_size: u64, size: u64) -> Result<(), Trouble> {
    if size <= limit(compressed_size) { Ok(()) } else { Err(oversized()) }
}

fn oversized() -> Trouble {
    let why = format!(
        "it decompresses to more than the limit: {} MiB, or {MAX_RATIO} times its size if that is more",
        analysis::text::grouped(FREE_BYTES >> 20)
    );
    Trouble(ErrorKind::Limit, why)
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.halt.is_due() {
            return Err(Trouble(ErrorKind::Limit, "the run was stopped".into()).into());
        }
        let room = buffer.len().min(1 << 20);
        let length = self.stream.read(&mut buffer[..room])?;
        self.given += length as u64;
        if self.given > self.limit { Err(oversized().into()) } else { Ok(length) }
    }
}
