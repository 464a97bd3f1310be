//! Decimal marks. Where a table has both, `1.234` may be a thousand times what it seems.

use super::number::Numeral;
use crate::contents::Flaw;

#[derive(Default)]
pub struct Marks {
    /// The first that was met.
    pub first: Option<u8>,
    pub is_mixed: bool,
    /// The error for the first number that would be ambiguous if the other mark turned up.
    doubt: Option<Flaw>,
}

impl Marks {
    /// Gives the errors that this number shows: that of an earlier one, and its own.
    pub fn note(
        &mut self,
        numeral: Numeral,
        flaw: impl FnOnce() -> Option<Flaw>,
    ) -> [Option<Flaw>; 2] {
        let Some(mark) = numeral.mark else { return [None, None] };
        self.is_mixed |= *self.first.get_or_insert(mark) != mark;
        if self.is_mixed {
            return [self.doubt.take(), numeral.may_be_grouped.then(flaw).flatten()];
        }
        if numeral.may_be_grouped && self.doubt.is_none() {
            self.doubt = flaw();
        }
        [None, None]
    }
}
