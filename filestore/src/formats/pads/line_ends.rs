//! OCaml PADS ends every line of a file in CRLF if one has it, and then drops a last bare LF.

use bytes::Bytes;
use memchr::memmem;

use crate::value::Misfit;

/// Each line, and its end.
fn lines(text: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    text.split_inclusive(|&byte| byte == b'\n').map(|line| {
        let end = if line.ends_with(b"\r\n") { 2 } else { usize::from(line.ends_with(b"\n")) };
        line.split_at(line.len() - end)
    })
}

/// The text that is parsed, unless that is the file itself.
pub fn unified(file: &[u8]) -> Option<Bytes> {
    memmem::find(file, b"\r\n")?;
    lines(file).find(|(_, end)| *end == b"\n")?;
    let mut text = Vec::from_iter(lines(file).map(|(line, _)| line)).join(&b"\r\n"[..]);
    text.extend(if file.ends_with(b"\r\n") { &b"\r\n"[..] } else { b"" });
    Some(text.into())
}

/// The file that is parsed as `new`, and whose lines end as those of the `old` file do.
pub fn restored(old: &[u8], new: &[u8]) -> Result<Bytes, Misfit> {
    let parts = lines(new).zip(lines(old)).flat_map(|((line, _), (_, end))| [line, end]);
    let file = Vec::from_iter(parts).concat();
    let file = if unified(old).is_some_and(|it| it == new) { old } else { &file };
    match lines(new).count() <= lines(old).count() && unified(file).is_some_and(|it| it == new) {
        true => Ok(Bytes::copy_from_slice(file)),
        false => Err(Misfit::new(
            "the file mixes LF and CRLF, which this change would lose: convert it to one first",
        )),
    }
}
