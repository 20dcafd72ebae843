//! The check of one file.

use super::packets::Stimulus;
use super::runner::{Runner, require_decoded};
use crate::coders::container::{Container, Cut, Encoding};
use crate::coders::payloads::Random;
use crate::coders::plain::Plain;
use crate::coders::{Job, MOST_LINK_BYTES, Packet, can_be_told};
use crate::commands::transcode::with_data;
use lzwsim_bench::files::Input;
use lzwsim_bench::{Direction, Error, Result};
use lzwsim_golden::bins::Aim;
use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::models::{LzwDecoder, LzwEncoder};
use lzwsim_golden::{Invalid, Layout, Log, Model, transform};
use rand::SeedableRng;
use std::path::Path;

/// How the files of other compressors start.
const MAGIC: [(&[u8], &str); 8] = [
    (b"\x1f\x8b", "a gzip file"),
    (b"PK\x03\x04", "a zip file"),
    (b"BZh", "a bzip2 file"),
    (b"\xfd7zXZ\0", "an xz file"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard file"),
    (b"7z\xbc\xaf", "a 7z file"),
    (b"\x89PNG", "a PNG file"),
    (b"\xff\xd8\xff", "a JPEG file"),
];

/// Whether these bytes are how an encoder starts a stream in this dialect.
fn starts_a_stream(start: &[u8], dialect: Dialect) -> bool {
    let (mut decoder, mut plain, mut log) = (LzwDecoder::default(), Log::default(), Log::default());
    decoder.open(&dialect.into(), &mut plain);
    decoder.feed(start, &mut plain);
    let _ = decoder.finish(&mut plain);
    let mut encoder = LzwEncoder::new(Layout::Tree, dialect.code_bits(), false, &mut log);
    let again = transform(&mut encoder, log, &dialect.into(), &plain.output).unwrap_or_default();
    // The last code may be cut short.
    start.len() >= 8 && again.starts_with(&start[..start.len() - 3])
}

/// What kind of compressed data a file is, if it is no container of LZW and yet not plain.
fn compressed_kind(input: &Input, encoding: &Encoding) -> Result<Option<&'static str>> {
    let start = input.data.slice(0, 32).to_vec()?;
    let magic = MAGIC.into_iter().find(|(magic, _)| start.starts_with(magic)).map(|(_, kind)| kind);
    let chosen = encoding.coder.facts().has_dialects.then_some(encoding.settings.dialect);
    // With no CLEAR to open it, a few bytes are no evidence.
    let chosen = chosen.filter(|dialect| dialect.has_end || start.len() == 32);
    let is_bare =
        chosen.into_iter().chain([Dialect::gif(8), Dialect::tiff()]).any(|dialect| starts_a_stream(&start, dialect));
    Ok(magic.or(is_bare.then_some("a bare LZW stream")))
}

/// A file is held against every goal of its settings.
fn aim_at_all(runner: &mut Runner, packets: &[Packet]) {
    for alike in packets.chunk_by(|a, b| a.settings.dialect == b.settings.dialect) {
        Aim::ALL.into_iter().for_each(|aim| runner.aim_at(alike[0].settings, aim));
    }
}

fn replay(runner: &mut Runner, saved: &super::saved::File) -> Result<()> {
    let (core, packets, options) = saved.unpack(&runner.options);
    if !runner.subjects().contains(&core.direction) {
        return Err(Error::usage(format!("this saved case is for the {}, and the --dut is not one", core.name())));
    } else if runner.foreign().is_some() && packets.iter().any(|packet| core.refuses(&packet.settings)) {
        return Err(Error::usage("this saved case has illegal settings, which are only for our own cores"));
    }
    let job = Job { survives_errors: true, ..runner.job(core, packets) };
    runner.pass(&job, options, None).map(drop)
}

/// A plain file is encoded and decoded again. A compressed one is decoded first, and then each of
/// its streams is treated so: in its own dialect, unless someone else's core cannot be told that.
pub(super) fn check(runner: &mut Runner, path: &Path) -> Result<()> {
    let (input, encoding) = (runner.suite.encoding.open(&[path.to_owned()])?, runner.suite.encoding);
    let as_chosen = |input: Input| -> Result<Packet> {
        encoding.validate(&input, input.data.len())?;
        Ok(Packet::new(input.name, encoding.settings, input.data))
    };
    if let Some(saved) = super::saved::read(&input)? {
        return replay(runner, &saved);
    }
    let plain = match if let Cut::By(_) = encoding.cut { None } else { Container::open(&input, true)? } {
        Some(container) => {
            let suits_dut = (runner.suite.dut.iter()).all(|dut| {
                container.coder == encoding.coder
                    && container.packets.iter().all(|packet| can_be_told(dut, &encoding.settings, &packet.settings))
            });
            (runner.coder, runner.hardware) = (container.coder, container.suit(runner.hardware));
            runner.hardware.max_packet = MOST_LINK_BYTES as u32;
            runner.totals.notes.clone_from(&container.notes);
            aim_at_all(runner, if suits_dut { &container.packets } else { &[] });
            let streams = container.job(runner.hardware).sent().collect::<Result<Vec<_>>>()?;
            let plain = with_data(&streams, runner.decode_file(&input, &container, suits_dut)?);
            if !suits_dut {
                runner.coder = encoding.coder;
            }
            let recast = |packet: Packet| as_chosen(Input::new(packet.name, packet.data));
            if suits_dut { plain } else { plain.into_iter().map(recast).collect::<Result<_>>()? }
        }
        None => {
            runner.hardware.suits(&encoding)?;
            let note = compressed_kind(&input, &encoding)?.map(|kind| {
                format!("this looks like {kind}, but `check` takes it as plain bytes, to be compressed; `decode` sends a bare stream to a decoder as it is")
            });
            runner.totals.notes.extend(note.clone());
            vec![as_chosen(input.clone()).map_err(|error| match note {
                Some(note) => Error::with_status(error.status(), format!("{error}; {note}")),
                None => error,
            })?]
        }
    };
    let cut = |packet: Packet| {
        let encoding = Encoding { coder: runner.coder, settings: packet.settings, ..encoding };
        let Plain { packets, cuts, .. } =
            Plain::of(&Input { parts: input.parts.clone(), ..Input::new(packet.name, packet.data) }, &encoding, false)?;
        Job { cuts, ..runner.job(runner.core(Direction::Encode, &packets), packets) }.sent().collect::<Result<Vec<_>>>()
    };
    let plain = if encoding.cut == Cut::Whole {
        plain
    } else {
        plain.into_iter().map(cut).collect::<Result<Vec<_>>>()?.concat()
    };
    if runner.hardware.link {
        let most = runner.hardware.max_packet.into();
        if let Some(packet) = plain.iter().find(|packet| packet.data.len() > most) {
            return Err(Error::invalid(&packet.name, Invalid::TooLong { most }));
        }
        return super::link::send(runner, &[plain[0].settings], plain, &mut Random::seed_from_u64(runner.options.seed));
    }
    aim_at_all(runner, &plain);
    if let Some(dut) = runner.foreign() {
        return super::foreign::check(runner, &dut, Stimulus { plain, is_varied: true, ..Stimulus::default() });
    }
    let [encoder, decoder] = [Direction::Encode, Direction::Decode].map(|way| runner.core(way, &plain));
    let encoded = with_data(&plain, runner.transform(encoder, plain.clone())?);
    require_decoded(&plain, runner.transform(decoder, encoded)?)
}
