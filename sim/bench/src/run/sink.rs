//! Takes the output beats that a back end recorded, and turns them back into bytes.

use crate::backend::{Beat, OutputRow};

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
