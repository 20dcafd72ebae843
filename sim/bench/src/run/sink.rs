//! Takes the output beats that a back end recorded, and turns them back into bytes.

use crate::backend::{Form, Tap, When};
use crate::circuit::Ports;

/// A row of the output tap: a stamp, the data, and a byte each for `tkeep`, `tlast`, `tready` and `error`.
pub(super) type OutputRow = [u64; 3];

/// The last word of a row whose beat is taken at once and has nothing but bytes, less its `tkeep`.
const PLAIN: u64 = 1 << 16;

/// It records every cycle with `m_axis_tvalid` set.
pub(super) fn tap(ports: Ports) -> Tap {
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

/// Appends the bytes of the beats that were taken, and returns the last such row. A beat with
/// neither a byte nor `tlast` is no progress, and does not count.
pub(super) fn collect<'a>(rows: &'a [OutputRow], bytes: &mut Vec<u8>) -> Option<&'a OutputRow> {
    let plain = match rows.first().map(|row| Beat::of(row).0.keep) {
        Some(0x1) => collect_plain::<1>(rows, bytes),
        Some(0xf) => collect_plain::<4>(rows, bytes),
        Some(0xff) => collect_plain::<8>(rows, bytes),
        _ => 0,
    };
    let mut last_taken = rows[..plain].last();
    for row in &rows[plain..] {
        if let (beat, true) = Beat::of(row) {
            match beat.keep {
                0 if beat.last == 0 => continue,
                // The usual beat has its bytes in the lowest lanes.
                keep if keep & (keep + 1) == 0 => {
                    bytes.extend_from_slice(&beat.data.to_le_bytes());
                    bytes.truncate(bytes.len() - 8 + keep.trailing_ones().min(8) as usize);
                }
                _ => bytes.extend(beat.bytes()),
            }
            last_taken = Some(row);
        }
    }
    last_taken
}

/// Appends the bytes of the leading rows that are plain, as nearly all are. Returns how many rows that is.
fn collect_plain<const N: usize>(rows: &[OutputRow], bytes: &mut Vec<u8>) -> usize {
    let start = bytes.len();
    bytes.resize(start + N * rows.len(), 0);
    let places = bytes[start..].as_chunks_mut().0.iter_mut();
    let count = places.zip(rows).map_while(|(place, row)| Beat::plain::<N>(row).map(|data| *place = data)).count();
    bytes.truncate(start + N * count);
    count
}
