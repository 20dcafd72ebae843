//! What a core says about a packet on its `error` output.

use rust_hdl::prelude::*;

/// Why a packet ended early. It is shown with the packet's last beat, and is 0 at other times.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum Cause {
    /// No error.
    None,
    /// A code or index that stands for nothing yet.
    UndefinedCode,
    /// The stream ended before all the bytes that were promised.
    TooFewBytes,
    /// Illegal settings, on the `cfg_*` inputs or, if the coder has one, in the stream's own header.
    BadSettings,
}
