//! Values that the first release loaded. It glued a byte-order mark or a CR to a PADS value, and
//! ended a list at its first bad item. Such a value is written as that release would write it.

use bytes::Bytes;

use super::files::Codec;
use crate::Value;
use crate::value::compare::likeness;

/// The codec of the first release, if `value` stems from that. `now` is what the file holds, as bytes
/// and as `codec` reads them. `is_old` says that the document has that release's members.
pub fn codec_for<'c>(
    codec: Codec<'c>,
    now: Option<(&Bytes, &Value)>,
    value: &Value,
    is_old: bool,
) -> Option<Codec<'c>> {
    let released = codec.as_released()?;
    let Some((bytes, held)) = now else { return is_old.then_some(released) };
    let may_have_glue = || bytes.first() >= Some(&0x80) || bytes.contains(&b'\r');
    if held == value || !is_old && !may_have_glue() {
        return None;
    }
    let (then, is_valid) = released.read(bytes);
    let is_released = match is_old {
        true => likeness(&then, value) >= likeness(held, value),
        // A list that lacks its bad items may well be meant so.
        false => is_valid && then == *value,
    };
    is_released.then_some(released)
}
