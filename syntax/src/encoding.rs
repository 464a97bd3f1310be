//! Source bytes to text, and back in the same encoding.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16Le,
    Utf16Be,
    Latin1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecodeError {
    /// The bytes are not what their byte-order mark says.
    BrokenUtf8,
    BrokenUtf16,
    /// NUL bytes: a binary file, or UTF-16 without a mark.
    NotText,
}

impl std::fmt::Display for DecodeError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            DecodeError::BrokenUtf8 => "it has a UTF-8 byte-order mark but is not valid UTF-8",
            DecodeError::BrokenUtf16 => "it has a UTF-16 byte-order mark but is not valid UTF-16",
            DecodeError::NotText => {
                "it holds NUL bytes: it is binary, or UTF-16 without a byte-order mark"
            }
        })
    }
}

impl std::error::Error for DecodeError {}

/// UTF-8 or UTF-16 by the byte-order mark, which is dropped; else UTF-8; else Latin-1.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding), DecodeError> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => {
            let text = str::from_utf8(rest).map_err(|_| DecodeError::BrokenUtf8)?;
            Ok((text.to_owned(), Encoding::Utf8WithMark))
        }
        [0xFF, 0xFE, rest @ ..] => Ok((utf16(rest, u16::from_le_bytes)?, Encoding::Utf16Le)),
        [0xFE, 0xFF, rest @ ..] => Ok((utf16(rest, u16::from_be_bytes)?, Encoding::Utf16Be)),
        // A NUL further in may stand in a string or a comment.
        [0, ..] | [_, 0, ..] => Err(DecodeError::NotText),
        _ => Ok(match str::from_utf8(bytes) {
            Ok(text) => (text.to_owned(), Encoding::Utf8),
            Err(_) => (bytes.iter().copied().map(char::from).collect(), Encoding::Latin1),
        }),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (pairs, []) = bytes.as_chunks::<2>() else { return Err(DecodeError::BrokenUtf16) };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .map_err(|_| DecodeError::BrokenUtf16)
}

/// The inverse of [`decode`]. `None` when Latin-1 cannot hold the text.
pub fn encode(text: &str, encoding: Encoding) -> Option<Vec<u8>> {
    let units = || std::iter::once(0xFEFF).chain(text.encode_utf16());
    match encoding {
        Encoding::Utf8 => Some(text.into()),
        Encoding::Utf8WithMark => Some(format!("\u{FEFF}{text}").into()),
        Encoding::Utf16Le => Some(units().flat_map(u16::to_le_bytes).collect()),
        Encoding::Utf16Be => Some(units().flat_map(u16::to_be_bytes).collect()),
        Encoding::Latin1 => text.chars().map(|c| u8::try_from(c).ok()).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::{Encoding::*, *};

    #[test]
    fn every_encoding_round_trips() {
        let text = "(* données *)\r\na = file";
        for encoding in [Utf8, Utf8WithMark, Utf16Le, Utf16Be, Latin1] {
            assert_eq!(decode(&encode(text, encoding).unwrap()), Ok((text.to_owned(), encoding)));
        }
    }

    #[test]
    fn unreadable_bytes_name_their_cause() {
        assert_eq!(decode(b"\xFF\xFEa"), Err(DecodeError::BrokenUtf16));
        assert_eq!(decode(b"\xEF\xBB\xBF\xE9"), Err(DecodeError::BrokenUtf8));
        assert_eq!(decode(b"a\0 \0=\0"), Err(DecodeError::NotText));
    }
}
