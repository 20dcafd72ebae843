//! Takes the output beats that a back end recorded, and turns them back into bytes.

/// A row of the output tap, which records every cycle with `m_axis_tvalid` set.
pub(super) type OutputRow = [u64; 6];

/// What the core shows on its output.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct Beat {
    pub data: u64,
    pub keep: u64,
    pub last: u64,
    pub error: u64,
}

impl Beat {
    /// The ports, in the order of [`Self::fields`] and of the output tap.
    pub const PORTS: [&str; 4] = ["m_axis_tdata", "m_axis_tkeep", "m_axis_tlast", "error"];

    /// The beat of a row, and whether the sink took it.
    pub fn of(&[_, data, keep, last, error, ready]: &OutputRow) -> (Self, bool) {
        (Self { data, keep, last, error }, ready == 1)
    }

    /// The byte of a row whose beat is taken at once, and holds one byte and nothing else.
    pub fn plain_byte(&[_, data, keep, last, error, ready]: &OutputRow) -> Option<u8> {
        ((keep ^ 1) | last | error | (ready ^ 1) == 0).then_some(data as u8)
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
    let mut last_taken = None;
    for row in rows {
        if let (beat, true) = Beat::of(row) {
            match beat.keep {
                1 => bytes.push(beat.data as u8),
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
