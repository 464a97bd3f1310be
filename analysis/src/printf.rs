//! The formats of `Printf.sprintf`, for the type checker and the evaluator.

/// No width or precision is larger, so that a format alone cannot fill the memory.
const MAX_WIDTH: usize = 1_000;

#[derive(Debug, PartialEq, Eq)]
pub enum Piece<'f> {
    Text(&'f [u8]),
    Argument(Conversion<'f>),
}

/// Such as `%03d`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion<'f> {
    pub flags: &'f [u8],
    pub width: usize,
    pub precision: Option<usize>,
    pub letter: u8,
    /// The type of its argument.
    pub takes: &'static str,
}

/// The error says what is wrong, or what OCaml has and the subset lacks.
pub fn parse(mut format: &[u8]) -> Result<Vec<Piece<'_>>, String> {
    let mut pieces = Vec::new();
    loop {
        pieces.push(Piece::Text(take_while(&mut format, |byte| *byte != b'%')));
        format = match format {
            [] => return Ok(pieces),
            [_, b'%', rest @ ..] => {
                pieces.push(Piece::Text(b"%"));
                rest
            }
            [_, rest @ ..] => {
                let mut rest = rest;
                pieces.push(Piece::Argument(conversion(&mut rest)?));
                rest
            }
        };
    }
}

/// What follows a `%`.
fn conversion<'f>(rest: &mut &'f [u8]) -> Result<Conversion<'f>, String> {
    let flags = take_while(rest, |byte| b"-0+ ".contains(byte));
    let width = number(rest)?;
    let has_precision = rest.first() == Some(&b'.') && rest.split_off_first().is_some();
    let precision = has_precision.then(|| number(rest)).transpose()?;
    let letter = rest.split_off_first().copied().unwrap_or_default();
    let takes = match letter {
        b'd' | b'i' | b'x' | b'X' | b'o' => "int",
        b'f' | b'e' => "float",
        b's' => "string",
        b'c' => "char",
        b'b' | b'B' => "bool",
        _ => return Err("after `%`, expected one of `d i x X o f e s c b B %`".into()),
    };
    Ok(Conversion { flags, width, precision, letter, takes })
}

fn number(rest: &mut &[u8]) -> Result<usize, String> {
    let digits = take_while(rest, u8::is_ascii_digit).iter();
    let number =
        digits.fold(0, |sum, digit| (sum * 10 + usize::from(digit - b'0')).min(MAX_WIDTH + 1));
    if number > MAX_WIDTH {
        Err(format!("a width or precision is over {MAX_WIDTH}"))
    } else {
        Ok(number)
    }
}

fn take_while<'f>(rest: &mut &'f [u8], test: impl Fn(&u8) -> bool) -> &'f [u8] {
    let taken;
    (taken, *rest) = rest.split_at(rest.iter().take_while(|byte| test(byte)).count());
    taken
}

pub fn conversions<'p, 'f>(
    pieces: &'p [Piece<'f>],
) -> impl DoubleEndedIterator<Item = &'p Conversion<'f>> {
    pieces.iter().filter_map(|piece| if let Piece::Argument(it) = piece { Some(it) } else { None })
}
