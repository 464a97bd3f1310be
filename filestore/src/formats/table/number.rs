//! Numbers as cells hold them.

/// What a well-formed number is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numeral {
    /// `.` or `,`.
    pub mark: Option<u8>,
    pub has_exponent: bool,
    /// Like `1,234`: the mark could as well group thousands.
    pub may_be_grouped: bool,
}

/// Longer numerals may be out of range.
const SAFE_INT_LENGTH: usize = 18;
const SAFE_FLOAT_LENGTH: usize = 300;

#[inline]
pub fn numeral(text: &str) -> Option<Numeral> {
    let digits = |bytes: &[u8]| bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let unsigned = without_sign(text.as_bytes());
    let whole = digits(unsigned);
    let (mark, decimals, rest) = match &unsigned[whole..] {
        [mark @ (b'.' | b','), rest @ ..] => {
            let decimals = digits(rest);
            (Some(*mark), decimals, &rest[decimals..])
        }
        rest => (None, 0, rest),
    };
    let has_exponent = match rest {
        [] => false,
        [b'e' | b'E', power @ ..] if is_digits(without_sign(power)) => true,
        _ => return None,
    };
    let may_be_grouped =
        decimals == 3 && (1..=3).contains(&whole) && unsigned[0] != b'0' && !has_exponent;
    (whole + decimals > 0).then_some(Numeral { mark, has_exponent, may_be_grouped })
}

#[inline]
fn without_sign(bytes: &[u8]) -> &[u8] {
    if let [b'+' | b'-', rest @ ..] = bytes { rest } else { bytes }
}

#[inline]
fn is_digits(bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().all(u8::is_ascii_digit)
}

/// Whether `text` is an `int`, without working out which.
#[inline]
pub fn is_int(text: &str) -> bool {
    is_digits(without_sign(text.as_bytes()))
        && (text.len() <= SAFE_INT_LENGTH || text.parse::<i64>().is_ok())
}

impl Numeral {
    /// Whether it is sure to be in a float's range.
    #[inline]
    pub fn is_float(self, text: &str) -> bool {
        !self.has_exponent && text.len() <= SAFE_FLOAT_LENGTH
            || text.parse().is_ok_and(f64::is_normal)
    }
}

/// Why a cell that a person would call a number is not read as one, with a decimal point.
pub fn cause(text: &str) -> Option<&'static str> {
    let is_grouped = || {
        let is_mark = |char| matches!(char, '.' | ',' | '\'' | '’' | ' ' | '\u{A0}' | '\u{202F}');
        let mut groups = text.trim_start_matches(['+', '-']).split(is_mark);
        groups.clone().all(|group| is_digits(group.as_bytes()))
            && groups.nth(1).is_some_and(|group| group.len() == 3)
    };
    Some(match numeral(text) {
        Some(Numeral { mark: None | Some(b'.'), .. }) => return None,
        Some(Numeral { may_be_grouped: true, .. }) => {
            "the comma may mark decimals or thousands: write a point, or nothing"
        }
        Some(_) => "a decimal comma is read only where `;` separates the cells, without `strict`",
        None if is_grouped() => "write it without thousands separators",
        None if text.starts_with('−') => "its minus sign is not the ASCII `-`",
        None if text.chars().any(|it| it.is_numeric() && !it.is_ascii()) => {
            "its digits are not ASCII"
        }
        None if text.starts_with('#') && text.ends_with(['!', '?']) => {
            "that is a spreadsheet's error"
        }
        None if is_usual_marker(text) && text.parse::<f64>().is_err() => {
            "if that stands for no value, list it in `missing` and make the column an `option`"
        }
        None => return None,
    })
}

/// What people write for a value that they lack.
pub fn is_usual_marker(text: &str) -> bool {
    const MARKERS: [&str; 12] =
        ["n/a", "na", "n.a.", "nan", "null", "none", "nil", "#n/a", "\\n", "-", "?", "."];
    MARKERS.iter().any(|marker| marker.eq_ignore_ascii_case(text))
}
