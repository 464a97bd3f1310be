//! Zip archives: a directory at the end, and each member compressed on its own.

use std::io::{self, BufReader, Read};

use analysis::hir::Wrapper;
use flate2::bufread::DeflateDecoder;
use rawzip::extra_fields::ExtraFieldId;
use rawzip::time::UtcDateTime;
use rawzip::{CompressionMethod, FileReader, ReaderAt, ZipFileHeaderRecord, ZipLocator};

use super::Archive;
use super::index::{Data, Index, Member};
use crate::disk::codec::{self, BAD_CHECKSUM, Bounded};
use crate::disk::entries::Opened;
use crate::disk::mount::{cut_short, damaged, mistaken, recognise, sample};
use crate::disk::{Entry, Stat, Trouble};

const ARCHIVE: &str = "the zip archive";
const MEMBER: &str = "this member of the zip archive";
/// Room for the longest name, extra field and comment.
const RECORD_BYTES: usize = 4 << 16;
/// Of the header before each member, without its name and extra field.
const HEADER_BYTES: u64 = 30;

/// The upper half of the code page that names have unless they are UTF-8.
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                     └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";

#[derive(Clone)]
pub struct Location {
    header: u64,
    compressed_size: u64,
    method: CompressionMethod,
    checksum: u32,
}

impl Location {
    pub fn check_size(&self, size: u64) -> Result<(), Trouble> {
        codec::check_size(self.compressed_size, size)
    }
}

pub fn index(archive: &Archive, stat: &Stat) -> Result<Index, Trouble> {
    let (disk, path) = (&archive.outer, &archive.mount.path);
    let start = sample(&mut disk.open(path)?)?;
    match disk.open(path)? {
        Opened::File(file) => list(FileReader::from(file), stat.size, &start),
        _ => {
            let bytes = disk.read(path, stat)?;
            let index = list(&bytes[..], bytes.len() as u64, &start)?;
            Ok(Index { held: Some(bytes), ..index })
        }
    }
}

fn list(file: impl ReaderAt, size: u64, start: &[u8]) -> Result<Index, Trouble> {
    let explain = |error: rawzip::Error| match (error.into_kind(), recognise(start)) {
        (rawzip::ErrorKind::IO(error), _) if error.kind() != io::ErrorKind::UnexpectedEof => {
            error.into()
        }
        (rawzip::ErrorKind::MissingEndOfCentralDirectory, Some(Wrapper::Zip)) => cut_short(ARCHIVE),
        (_, Some(Wrapper::Zip)) => damaged(ARCHIVE, "its list of members cannot be read"),
        _ => mistaken(Wrapper::Zip, start),
    };
    // A tar whose last member is a zip ends much as a zip does.
    if recognise(start).is_some_and(|found| found != Wrapper::Zip) {
        return Err(mistaken(Wrapper::Zip, start));
    }
    let mut buffer = vec![0; RECORD_BYTES];
    let archive = ZipLocator::new().locate_in_reader(file, &mut buffer, size);
    let archive = archive.map_err(|(_, error)| explain(error))?;
    let (mut index, mut records) = (Index::new(), archive.entries(&mut buffer));
    let (mut taken, mut count) = (0_u64, 0);
    while let Some(record) = records.next_entry().map_err(explain)? {
        taken = taken.saturating_add(HEADER_BYTES).saturating_add(record.compressed_size_hint());
        if taken > size {
            return Err(damaged(ARCHIVE, "its members overlap, or part of it is missing"));
        }
        let path = name(&record);
        index.add(&path, member(&record, path.ends_with(b"/")))?;
        count += 1;
    }
    match count < archive.entries_hint() {
        true => Err(damaged(ARCHIVE, "its list of members is incomplete")),
        false => Ok(index),
    }
}

fn name(record: &ZipFileHeaderRecord) -> Vec<u8> {
    let raw = record.file_path().as_bytes();
    let mut extras = record.extra_fields();
    let unicode = extras.find(|it| it.0 == ExtraFieldId::new(0x7075)).and_then(|(_, field)| {
        let (checksum, name) = field.get(1..)?.split_first_chunk()?;
        (u32::from_le_bytes(*checksum) == crc32fast::hash(raw)).then_some(name)
    });
    let letter = |&byte: &u8| match byte.checked_sub(0x80) {
        Some(upper) => CP437.chars().nth(upper.into()),
        None => Some(byte.into()),
    };
    let name = str::from_utf8(unicode.unwrap_or(raw))
        .map_or_else(|_| raw.iter().filter_map(letter).collect(), String::from);
    // Windows PowerShell writes the separator of its own paths.
    name.replace('\\', "/").into_bytes()
}

fn member(record: &ZipFileHeaderRecord, is_directory: bool) -> Member {
    let (mode, method) = (record.mode(), record.compression_method());
    let data = match method {
        _ if record.flags().is_encrypted() => Data::Unreadable("it is encrypted".into()),
        CompressionMethod::STORE | CompressionMethod::DEFLATE | CompressionMethod::ZSTD => {
            Data::Zip(Location {
                header: record.local_header_offset(),
                compressed_size: record.compressed_size_hint(),
                method,
                checksum: record.crc32(),
            })
        }
        _ => Data::Unreadable(format!(
            "it is compressed by method {method}: zip it again with Deflate, the usual one"
        )),
    };
    let entry = if mode.is_symlink() { Entry::Link } else { Entry::File };
    let member = match is_directory {
        true => Member::directory(),
        false => Member::new(entry, record.uncompressed_size_hint(), data),
    };
    // Most zips do not say in which time zone.
    let at = record.last_modified();
    let (hour, minute, second) = (at.hour(), at.minute(), at.second());
    let at = UtcDateTime::from_components(at.year(), at.month(), at.day(), hour, minute, second, 0);
    member.stamped(at.and_then(|at| at.to_unix().try_into().ok()), mode.permissions())
}

pub fn open(archive: &Archive, index: &Index, at: &Location, size: u64) -> io::Result<Opened> {
    let mut file = match &index.held {
        Some(bytes) => Opened::Bytes(bytes.clone()),
        None => archive.outer.open(&archive.mount.path)?,
    };
    file.skip(at.header)?;
    let mut header = [0; HEADER_BYTES as usize];
    if file.read_exact(&mut header).is_err() || !header.starts_with(b"PK\x03\x04") {
        return Err(damaged(MEMBER, "it is not where the list of members says").into());
    }
    let length = |at: usize| u64::from(u16::from_le_bytes([header[at], header[at + 1]]));
    file.skip(length(26) + length(28))?;
    let data = file.take(at.compressed_size);
    let stream: Box<dyn Read> = match at.method {
        _ if at.compressed_size == 0 => Box::new(data),
        CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(BufReader::new(data))),
        CompressionMethod::ZSTD => codec::decoder(Wrapper::Zstd, data)?,
        _ => Box::new(data),
    };
    let checked = Checked { stream, left: size, stated: at.checksum, sum: Default::default() };
    Ok(Opened::Stream(Box::new(Bounded::new(checked, at.compressed_size, &archive.outer.halt))))
}

/// Holds a member to the size and the checksum that the list states.
struct Checked {
    stream: Box<dyn Read>,
    left: u64,
    stated: u32,
    sum: crc32fast::Hasher,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.stream.read(buffer).map_err(|error| codec::explain(MEMBER, error))?;
        let is_end = length == 0 && !buffer.is_empty();
        self.sum.update(&buffer[..length]);
        match self.left.checked_sub(length as u64) {
            Some(0) if self.sum.clone().finalize() != self.stated => {
                return Err(damaged(MEMBER, BAD_CHECKSUM).into());
            }
            Some(left) if left == 0 || !is_end => self.left = left,
            _ => return Err(damaged(MEMBER, "its size is not the one that is stated").into()),
        }
        Ok(length)
    }
}
