//! What loading found out, apart from the contents.

use std::fmt;
use std::path::PathBuf;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::{Error, Record};

/// The metadata of one node. It has the shape of the node's [`Value`](crate::Value), down to files.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Metadata {
    /// How many errors this node and those below it have.
    pub error_count: usize,
    /// The errors of this node itself. A file has those of its contents.
    pub errors: Vec<Error>,
    /// How many warnings this node and those below it have.
    pub warning_count: usize,
    /// The warnings of this node itself.
    pub warnings: Vec<Error>,
    /// `None` for a cursor, and for an entry that is missing or of the wrong kind.
    pub info: Option<FileInfo>,
    /// How long the node took to load.
    pub load_time: Duration,
    /// Of the bytes of a file that was read, or of the target of a link.
    pub hash: Option<ContentHash>,
    /// The metadata of the nodes below.
    pub children: Children,
}

/// The metadata below a node.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Children {
    /// A file, a link or a cursor.
    #[default]
    None,
    /// An `option`.
    Option(Option<Box<Metadata>>),
    /// A comprehension.
    List(Vec<Metadata>),
    /// A `map [ … ]`, by full path.
    Map(Vec<(PathBuf, Metadata)>),
    /// A directory. The names have no `_md`.
    Fields(Record<Metadata>),
}

impl Metadata {
    /// The errors of this node and of all below it, in the order of the spec.
    pub fn all_errors(&self) -> Vec<&Error> {
        self.gather(|it| (it.error_count, &it.errors))
    }

    /// As [`Self::all_errors`], for the warnings.
    pub fn all_warnings(&self) -> Vec<&Error> {
        self.gather(|it| (it.warning_count, &it.warnings))
    }

    /// `part` gives how many there are at and below a node, and those of the node itself.
    fn gather(&self, part: fn(&Metadata) -> (usize, &[Error])) -> Vec<&Error> {
        let (mut errors, mut pending) = (Vec::new(), vec![self]);
        while let Some(metadata) = pending.pop() {
            errors.extend(part(metadata).1);
            let first = pending.len();
            pending.extend(metadata.children.iter().filter(|child| part(child).0 > 0));
            pending[first..].reverse();
        }
        errors
    }
}

impl Children {
    /// Each child, in order.
    pub fn iter(&self) -> impl Iterator<Item = &Metadata> {
        let children: Box<dyn Iterator<Item = &Metadata>> = match self {
            Children::None => Box::new(std::iter::empty()),
            Children::Option(inner) => Box::new(inner.as_deref().into_iter()),
            Children::List(items) => Box::new(items.iter()),
            Children::Map(entries) => Box::new(entries.iter().map(|entry| &entry.1)),
            Children::Fields(fields) => Box::new(fields.iter().map(|field| field.1)),
        };
        children
    }
}

/// What the system knows about an entry.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileInfo {
    /// The full path.
    pub path: PathBuf,
    /// The user's number; 0 where the system has none.
    pub owner: u32,
    /// The group's number; 0 where the system has none.
    pub group: u32,
    /// In bytes.
    pub size: u64,
    /// The Unix mode, such as `0o644`.
    pub permissions: u32,
    /// What sort of entry it is.
    pub kind: FileKind,
    /// When it was last read.
    pub accessed: SystemTime,
    /// When its contents last changed.
    pub modified: SystemTime,
    /// When its contents or attributes last changed.
    pub changed: SystemTime,
}

/// What sort of entry it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileKind {
    /// A file whose first kilobyte has no control characters but those of layout.
    Text,
    /// Any other file.
    Binary,
    /// A directory.
    Directory,
    /// A symbolic link.
    Link,
    /// A device, a FIFO, a socket, or a file that cannot be read.
    Unknown,
}

impl FileKind {
    /// Its name in expressions.
    pub(crate) fn constructor(self) -> &'static str {
        match self {
            FileKind::Text => "AsciiK",
            FileKind::Binary => "BinaryK",
            FileKind::Directory => "DirectoryK",
            FileKind::Link => "SymK",
            FileKind::Unknown => "UnknownK",
        }
    }
}

/// Tells whether a file has changed since it was loaded. It prints as 32 hexadecimal digits. It is
/// the 128-bit XXH3, so it is no defence against a forger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ContentHash(pub(crate) u128);

impl ContentHash {
    /// The hash of a file that holds these bytes.
    pub fn of(bytes: &[u8]) -> ContentHash {
        ContentHash(xxhash_rust::xxh3::xxh3_128(bytes))
    }
}

/// Of a file whose rest is left unread, only the size and the start are hashed.
impl ContentHash {
    /// Starts come in powers of two, so that [`Self::is_of`] can try each.
    pub(crate) fn start_length(at_least: u64) -> u64 {
        at_least.max(4 << 10).checked_next_power_of_two().unwrap_or(u64::MAX)
    }

    pub(crate) fn of_start(start: &[u8], size: u64) -> ContentHash {
        match start.len() as u64 >= size {
            true => ContentHash::of(start),
            false => ContentHash(xxhash_rust::xxh3::xxh3_128_with_seed(start, size)),
        }
    }

    /// Whether a file of these bytes could have been loaded with this hash.
    pub(crate) fn is_of(self, bytes: &[u8]) -> bool {
        let lengths = std::iter::successors(Some(Self::start_length(0)), |it| it.checked_mul(2));
        let mut starts = lengths.map_while(|length| bytes.get(..usize::try_from(length).ok()?));
        self == Self::of(bytes) || starts.any(|it| self == Self::of_start(it, bytes.len() as u64))
    }
}

impl fmt::Display for ContentHash {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

/// Since the Unix epoch.
pub(crate) fn seconds(time: SystemTime) -> f64 {
    time.duration_since(UNIX_EPOCH)
        .map_or_else(|before| -before.duration().as_secs_f64(), |since| since.as_secs_f64())
}
