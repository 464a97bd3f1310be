//! The types of expressions and PADS declarations.

use crate::diagnostics::Problem;
use crate::{Db, Item};

pub(crate) fn check(_: &Db, _: Item, _: &mut Vec<Problem>) {}
