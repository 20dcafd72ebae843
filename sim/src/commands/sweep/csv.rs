//! The rows of a sweep as CSV.

use super::Row;
use super::rows::axes;
use lzwsim_bench::Result;
use lzwsim_bench::error::During;
use serde_json::Value;

const FIGURES: [&str; 13] = [
    "status",
    "bytes_in",
    "bytes_out",
    "payload_bits",
    "ratio",
    "cycles",
    "cycles_per_byte",
    "mb_per_second",
    "decoder/cycles",
    "decoder/cycles_per_byte",
    "decoder/mb_per_second",
    "checked",
    "error",
];

const NEWER_FIGURES: [&str; 6] = [
    "encoder_stride",
    "dropped_entries",
    "packets/grown",
    "packets/median_latency",
    "packets/p99_latency",
    "packets/worst_latency",
];

const LINK_FIGURES: [&str; 3] = ["packets/worst_growth", "packets/per_second", "packets/raw"];

const COSTS: [&str; 10] = [
    "ram_bits",
    "block_rams",
    "decoder/ram_bits",
    "decoder/block_rams",
    "activity_per_byte/ram_bits_read",
    "activity_per_byte/ram_bits_written",
    "activity_per_byte/register_bits_toggled",
    "decoder/activity_per_byte/ram_bits_read",
    "decoder/activity_per_byte/ram_bits_written",
    "decoder/activity_per_byte/register_bits_toggled",
];

pub(crate) fn csv(rows: &[Row]) -> Result<String> {
    // A column that is newer than the figures stands after them.
    let axes = Vec::from_iter(axes());
    let groups = [&axes[..14], &FIGURES, &axes[14..21], &NEWER_FIGURES, &axes[21..], &LINK_FIGURES, &COSTS];
    let columns: Vec<&str> = [&["input"][..], &groups.concat()].concat();
    let mut writer = csv::Writer::from_writer(vec![]);
    writer.write_record(columns.iter().map(|column| column.replace('/', "_"))).during("write CSV")?;
    for row in rows {
        let cell = |column: &&str| match row.json.pointer(&format!("/{column}")) {
            None | Some(Value::Null) => String::new(),
            // A spreadsheet would run such a name as a formula. With `./` before it, it is still the same path.
            Some(Value::String(text))
                if text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !text.starts_with("--") =>
            {
                format!("./{text}")
            }
            Some(Value::String(text)) if text.starts_with("--") => format!("'{text}"),
            Some(Value::String(text)) => text.clone(),
            Some(other) => other.to_string(),
        };
        writer.write_record(columns.iter().map(cell)).during("write CSV")?;
    }
    Ok(String::from_utf8_lossy(&writer.into_inner().map_err(|error| error.into_error()).during("write CSV")?)
        .into_owned())
}
