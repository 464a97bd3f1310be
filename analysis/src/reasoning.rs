//! What can be proved about skins and specs without any data.

use crate::diagnostics::Problem;
use crate::{Db, Item};

pub(crate) fn check(_: &Db, _: Item, _: &mut Vec<Problem>) {}
