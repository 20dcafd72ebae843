//! Keeps a panic in a reader, most likely in a dependency, to the one file that caused it.

use crate::stream::Malformed;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Runs a reader of this `kind` of file. Should it panic, that is an error, and nothing is printed.
///
/// ```
/// let read = lzwsim_formats::contain::<()>("PNG", || panic!("index 9 of 4"));
/// assert_eq!(read.unwrap_err().to_string(), "the PNG reader has failed on this file: index 9 of 4");
/// ```
pub fn contain<T>(kind: &str, read: impl FnOnce() -> Result<T, Malformed>) -> Result<T, Malformed> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_CONTAINED.get() {
                usual(info);
            }
        }));
    });
    let was_contained = IS_CONTAINED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    IS_CONTAINED.set(was_contained);
    result.unwrap_or_else(|cause| {
        let words = cause.downcast_ref::<String>().map(String::as_str).or(cause.downcast_ref().copied());
        Err(Malformed(format!("the {kind} reader has failed on this file: {}", words.unwrap_or("no cause is known"))))
    })
}
