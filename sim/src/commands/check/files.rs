//! The check of one file.

use super::runner::{Runner, require_decoded};
use crate::coders::Packet;
use crate::coders::can_be_told;
use crate::coders::container::{Container, Cut, Encoding};
use crate::coders::plain::Plain;
use crate::commands::transcode::with_data;
use lzwsim_bench::files::Input;
use lzwsim_bench::{Direction, Result};
use std::path::Path;

/// A plain file is encoded and decoded again. A compressed one is decoded first, and then each of
/// its streams is treated so: in its own dialect, unless someone else's core cannot be told that.
pub(super) fn check(runner: &mut Runner, path: &Path) -> Result<()> {
    let (input, encoding) = (Input::open(path)?, runner.suite.encoding);
    let as_chosen = |input: Input| -> Result<Packet> {
        encoding.validate(&input, input.data.len())?;
        Ok(Packet::new(input.name, encoding.settings, input.data))
    };
    let plain = match Container::open(&input, true)? {
        Some(container) => {
            let suits_dut = (runner.suite.dut.iter()).all(|dut| {
                container.coder == encoding.coder
                    && container.packets.iter().all(|packet| can_be_told(dut, &encoding.settings, &packet.settings))
            });
            runner.coder = container.coder;
            runner.totals.notes.clone_from(&container.notes);
            let plain = with_data(&container.packets, runner.decode_file(&input, &container, suits_dut)?);
            if !suits_dut {
                runner.coder = encoding.coder;
            }
            let recast = |packet: Packet| as_chosen(Input { name: packet.name, data: packet.data });
            if suits_dut { plain } else { plain.into_iter().map(recast).collect::<Result<_>>()? }
        }
        None => {
            runner.hardware.suits(&encoding.settings)?;
            vec![as_chosen(input)?]
        }
    };
    let cut = |packet: Packet| {
        let encoding = Encoding { coder: runner.coder, settings: packet.settings, ..encoding };
        Plain::of(&Input { name: packet.name, data: packet.data }, &encoding).map(|plain| plain.packets)
    };
    let plain = if encoding.cut == Cut::Whole {
        plain
    } else {
        plain.into_iter().map(cut).collect::<Result<Vec<_>>>()?.concat()
    };
    if let Some(dut) = runner.foreign() {
        return super::foreign::check(runner, &dut, plain);
    }
    let [encoder, decoder] = [Direction::Encode, Direction::Decode].map(|way| runner.core(way, &plain));
    let encoded = with_data(&plain, runner.transform(encoder, plain.clone())?);
    require_decoded(&plain, runner.transform(decoder, encoded)?)
}
