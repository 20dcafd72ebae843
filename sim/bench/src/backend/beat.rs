//! A beat on a core's output, and how the output tap records it.

use super::{Form, Tap, When};
use crate::circuit::Ports;

/// A row of the output tap: a stamp, the data, and a byte each for `tkeep`, `tlast`, `tready` and `error`.
pub(crate) type OutputRow = [u64; 3];

/// The last word of a row whose beat is taken at once and has nothing but bytes, less its `tkeep`.
const PLAIN: u64 = 1 << 16;

/// It records every cycle with `m_axis_tvalid` set.
pub(crate) fn output_tap(ports: Ports) -> Tap {
    let fields = vec![ports.m_data, ports.m_keep, ports.m_last, ports.m_ready, ports.error];
    Tap { when: When::Set(ports.m_valid), fields, form: Form::Beat }
}

/// What the core shows on its output.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Beat {
    pub data: u64,
    pub keep: u64,
    pub last: u64,
    pub error: u64,
}

impl Beat {
    /// The ports, in the order of [`Self::fields`].
    pub const PORTS: [&str; 4] = ["m_axis_tdata", "m_axis_tkeep", "m_axis_tlast", "error"];

    /// The beat of a row, and whether the sink took it.
    pub fn of(&[_, data, rest]: &OutputRow) -> (Self, bool) {
        (Self { data, keep: rest & 0xff, last: rest >> 8 & 1, error: rest >> 24 }, rest & PLAIN != 0)
    }

    /// The data of a row whose beat is taken at once, and holds `N` bytes and nothing else.
    pub fn plain<const N: usize>(&[_, data, rest]: &OutputRow) -> Option<[u8; N]> {
        (rest == PLAIN | ((1 << N) - 1)).then_some(std::array::from_fn(|lane| data.to_le_bytes()[lane]))
    }

    pub fn fields(self) -> [u64; 4] {
        [self.data, self.keep, self.last, self.error]
    }

    pub fn bytes(self) -> impl Iterator<Item = u8> {
        (0..8).filter(move |lane| self.keep >> lane & 1 == 1).map(move |lane| (self.data >> (8 * lane)) as u8)
    }
}
