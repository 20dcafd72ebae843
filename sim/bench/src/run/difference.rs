//! What a check found wrong.

use crate::backend::{PortFault, Ran, Stamp};

/// A difference, placed within its batch.
#[derive(Debug, Clone)]
pub(super) struct Difference {
    pub stamp: Stamp,
    pub stage: String,
    pub signal: String,
    pub expected: u64,
    pub actual: u64,
    pub why: String,
    /// The first wrong byte of the packet's output: its offset, and the bits that differ.
    pub wrong_byte: Option<(u64, u8)>,
    /// A late step shows only when it comes. It was due this many cycles before the stamp.
    pub late_by: u64,
}

impl Difference {
    pub fn of(stamp: Stamp, stage: &str, signal: &str, [expected, actual]: [u64; 2], why: impl Into<String>) -> Self {
        let (stage, signal) = (stage.to_owned(), signal.to_owned());
        Self { stamp, stage, signal, expected, actual, why: why.into(), wrong_byte: None, late_by: 0 }
    }

    /// A strobe that should have come by now.
    pub fn missing(stamp: Stamp, stage: &str, signal: &str, why: String) -> Self {
        Self::of(stamp, stage, signal, [1, 0], why)
    }

    pub fn on_port(PortFault { cycle, signal, expected, actual, why }: PortFault, ran: Ran) -> Self {
        Self::of(Stamp::new(cycle, 0, ran.beats.min(cycle)), "ports", signal, [expected, actual], why)
    }
}
