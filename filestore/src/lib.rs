//! Load, measure, validate and store filestores described in iForest.

#[doc(hidden)]
pub mod internal;
