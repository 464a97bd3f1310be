//! Locks that ignore poison.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// What these locks guard is never left half changed, so poison can be ignored.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
