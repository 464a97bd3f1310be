//! The JSON that `iforest load` prints.

#[cfg(test)]
mod whole;

use std::io::{self, Write};
use std::path::Path;

use crate::control::Control;
pub use crate::print::severity;
use crate::spool::Spool;
pub use crate::store::document::VERSION;
pub use crate::walk::Findings;
use crate::walk::{self, Plan, Printed};
use crate::{Cursor, Error, UnknownField, print};
#[cfg(test)]
pub use whole::{Document, write};

/// Deeper levels are not indented further, so that the output stays linear in size.
const MAX_INDENT: usize = 40;

/// What was loaded. The errors come first in it, so the rest waits, if need be in a temporary file.
pub struct Output {
    /// All up to the errors.
    head: Vec<u8>,
    printed: Printed,
    spool: Spool,
}

/// Loads `cursor`, with the `forced` fields in full, and holds only the values that expressions need.
/// The output names `root` as its folder.
pub fn load(
    cursor: &Cursor,
    root: &Path,
    forced: &[&str],
    control: &Control,
) -> Result<Output, UnknownField> {
    let (mut plan, spool) = (Plan::default(), Spool::default());
    forced.iter().try_for_each(|path| plan.add(cursor, path))?;
    let plan = Some(&plan).filter(|_| !forced.is_empty());
    let (printed, ending) = walk::print(cursor, plan, control, &spool);
    let mut head = Vec::new();
    print::count(&mut head, r#"{"version":"#, VERSION.into());
    head.extend(br#","spec":"#);
    print::string(&mut head, cursor.program.name.as_bytes());
    head.extend(br#","root":"#);
    print::path(&mut head, root);
    head.extend(br#","forced":"#);
    print::sequence(&mut head, *b"[]", forced.iter().map(|it| it.as_bytes()), print::string);
    head.extend(format!(r#","complete":{}"#, ending.is_exact).bytes());
    Ok(Output { head, printed, spool })
}

impl Output {
    pub fn errors(&self) -> &Findings {
        &self.printed.errors
    }

    pub fn warnings(&self) -> &Findings {
        &self.printed.warnings
    }

    pub fn write(&self, out: &mut dyn Write, is_indented: bool) -> io::Result<()> {
        if is_indented {
            return self.write(&mut Indenter { out, depth: 0, state: State::Between }, false);
        }
        let Printed { rep, md, errors, warnings, .. } = &self.printed;
        out.write_all(&self.head)?;
        for (lead, text) in [
            (r#","errors":["#, &errors.json),
            (r#"],"warnings":["#, &warnings.json),
            (r#"],"rep":"#, rep),
            (r#","md":"#, md),
        ] {
            out.write_all(lead.as_bytes())?;
            self.spool.write(text, out)?;
        }
        out.write_all(b"}\n")
    }
}

/// An error with its places.
pub fn error(error: &Error) -> serde_json::Value {
    parsed(print::error, error)
}

pub fn path(path: &Path) -> serde_json::Value {
    parsed(print::path, path)
}

fn parsed<T>(print: fn(&mut Vec<u8>, T), what: T) -> serde_json::Value {
    let mut text = Vec::new();
    print(&mut text, what);
    serde_json::from_slice(&text).unwrap_or_default()
}

/// Spreads JSON that has no spaces over lines, piece by piece.
struct Indenter<'w> {
    out: &'w mut dyn Write,
    depth: usize,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Between,
    AfterOpening,
    InString,
    AfterBackslash,
}

impl Indenter<'_> {
    fn new_line(&self, text: &mut Vec<u8>) {
        text.push(b'\n');
        text.resize(text.len() + 2 * self.depth.min(MAX_INDENT), b' ');
    }

    fn add(&mut self, byte: u8, text: &mut Vec<u8>) {
        let (before, closes) = (self.state, matches!(byte, b']' | b'}'));
        if let State::InString | State::AfterBackslash = before {
            self.state = match (before, byte) {
                (State::InString, b'"') => State::Between,
                (State::InString, b'\\') => State::AfterBackslash,
                _ => State::InString,
            };
            return text.push(byte);
        }
        self.depth -= usize::from(closes);
        if closes != (before == State::AfterOpening) {
            self.new_line(text);
        }
        text.push(byte);
        self.state = State::Between;
        match byte {
            b'[' | b'{' => (self.depth, self.state) = (self.depth + 1, State::AfterOpening),
            b'"' => self.state = State::InString,
            b':' => text.push(b' '),
            b',' => self.new_line(text),
            _ => {}
        }
    }
}

impl Write for Indenter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (bytes, mut text) = (&bytes[..bytes.len().min(16 << 10)], Vec::new());
        bytes.iter().for_each(|&byte| self.add(byte, &mut text));
        self.out.write_all(&text).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
