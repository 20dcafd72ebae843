//! The payload of a native file of packets. docs/formats.md has the layout.
//!
//! *Glue* is what the plain file had between its packets, such as the headers of a capture. It is kept as it is.

use lzwsim_bench::error::During;
use lzwsim_bench::files::{Data, Input, Output, Spool};
use lzwsim_bench::run::PacketOutcomes;
use lzwsim_bench::{Cuts, Error, Result};
use std::io::{BufRead, Read, Seek};

fn write_number(mut number: u64, output: &mut Output) -> Result<()> {
    while number >= 0x80 {
        output.append(&[number as u8 | 0x80])?;
        number >>= 7;
    }
    output.append(&[number as u8])
}

fn read_number(file: &mut impl BufRead) -> Option<u64> {
    let mut number = 0;
    for (shift, byte) in (0..63).step_by(7).zip(file.bytes()) {
        let byte = byte.ok()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

/// `cuts` are those of `plain`, and `streams` what the encoder made of them.
pub(crate) fn write(
    plain: &Data,
    cuts: &Cuts,
    outcomes: &PacketOutcomes,
    streams: &Data,
    output: &mut Output,
) -> Result<()> {
    let mut record = |glue: Data, stream: Option<Data>| {
        write_number(glue.len(), output)?;
        output.copy(&glue)?;
        write_number(stream.as_ref().map_or(0, |stream| stream.len() + 1), output)?;
        stream.map_or(Ok(()), |stream| output.copy(&stream))
    };
    let mut end = 0;
    for (cut, packet) in cuts.iter().zip(outcomes.with_output(streams)) {
        let [_, start, len] = cut?;
        record(plain.slice(end, start - end), Some(packet?.1))?;
        end = start + len;
    }
    record(plain.slice(end, u64::MAX), None)
}

/// The streams in a payload, and the offset and length of the glue before each and after the last.
pub(super) fn read(input: &Input, payload: &Data) -> Result<(Cuts, Spool<2>)> {
    let (mut file, mut cuts, mut glue) = (payload.reader(), Spool::default(), Spool::default());
    loop {
        let broken =
            |count| Error::invalid(&input.name, format!("damaged: the record of packet {count} does not fit the file"));
        // Passes over a length and the bytes that it counts, less `extra`.
        let mut field = |extra: u64| {
            let number = read_number(&mut file).ok_or_else(|| broken(cuts.len()))?;
            let (start, len) = (file.stream_position().during("read a packet")?, number.saturating_sub(extra));
            (len <= payload.len() - start).then_some(()).ok_or_else(|| broken(cuts.len()))?;
            file.seek_relative(len as i64).during("read a packet")?;
            Ok::<_, Error>(([start, len], number))
        };
        glue.push(field(0)?.0)?;
        match field(1)? {
            ([start, _], 0) if start == payload.len() && !cuts.is_empty() => return Ok((cuts.into(), glue)),
            (_, 0) => return Err(broken(cuts.len())),
            ([start, len], _) => cuts.push([0, start, len])?,
        }
    }
}
