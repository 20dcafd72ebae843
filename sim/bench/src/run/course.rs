//! The course of every run: power-on, the packets with any resets among them, and the quiet after the last.

use super::Options;
use super::reset;
use crate::backend::MAX_BATCH;
use crate::error::{Error, Mismatch, Result};
use std::path::Path;

/// Fits the bench to one kind of ports, with a back end behind them: to those of our cores, or to any that someone else's has.
pub(crate) trait Adapter {
    fn packets(&self) -> usize;
    /// What goes in for a packet.
    fn input_len(&self, packet: usize) -> Result<u64>;
    /// That of the next cycle.
    fn tick(&self) -> u64;
    /// The packets that have left the core.
    fn left(&self) -> usize;
    /// Whether the run is to stop before its last packet.
    fn is_cut_short(&self) -> bool;

    /// Holds the first reset.
    fn power_on(&mut self) -> Result<()>;
    /// Gives a core that has just been reset the packets that are still due. The next reset is aimed at the `doomed` one.
    fn begin(&mut self, doomed: Option<usize>) -> Result<()>;
    /// Clocks and checks up to `most` cycles. It stops after one in which a packet leaves.
    fn advance(&mut self, most: u64) -> Result<()>;
    /// Resets the core and the source. What was in the core is sent again.
    fn hold_reset(&mut self, cycles: u64) -> Result<()>;
    /// Closes the accounts, and sees that nothing follows the last packet.
    fn close(&mut self) -> Result<()>;
}

pub(crate) fn follow(adapter: &mut impl Adapter, options: &Options) -> Result<()> {
    adapter.power_on()?;
    let targets = if options.resets { adapter.packets() } else { 0 };
    let lens = (0..targets).map(|packet| adapter.input_len(packet)).collect::<Result<Vec<_>>>()?;
    for reset in reset::plan(&lens, options.seed) {
        adapter.begin(Some(reset.packet))?;
        run_until(adapter, reset.packet, u64::MAX)?;
        run_until(adapter, reset.packet + 1, adapter.tick() + reset.delay)?;
        if adapter.is_cut_short() {
            break;
        }
        adapter.hold_reset(reset.cycles)?;
    }
    adapter.begin(None)?;
    run_until(adapter, adapter.packets(), u64::MAX)?;
    adapter.close()
}

/// Until so many packets have left, or up to a tick.
fn run_until(adapter: &mut impl Adapter, packets: usize, tick: u64) -> Result<()> {
    while adapter.left() < packets && adapter.tick() < tick && !adapter.is_cut_short() {
        crate::interrupt::check()?;
        adapter.advance(MAX_BATCH.min(tick - adapter.tick()))?;
    }
    Ok(())
}

/// The port to blame, and the words, for a core that has moved no beat for `cycles`.
pub(crate) fn hang(has_input: bool, cycles: u64) -> (&'static str, String) {
    let why = format!("the core hangs: no beat has moved on either side for {cycles} cycles");
    (if has_input { "s_axis_tready" } else { "m_axis_tvalid" }, why)
}

/// A run is deterministic, so after a mismatch `repeat` simply runs it again, and writes a window of waves.
/// That costs the runs that pass nothing.
pub(crate) fn draw_mismatch<T>(
    result: &mut Result<T>,
    options: &Options,
    repeat: impl FnOnce(&mut Mismatch, &Path) -> Result<()>,
) {
    if let (Err(Error::Mismatch(mismatch)), Some(path)) = (result, &options.fault_waves) {
        // If the folder cannot be made, the attempt to write there says so.
        path.parent().map(std::fs::create_dir_all);
        mismatch.waves = Some(repeat(mismatch, path).map(|()| path.clone()).map_err(|error| error.to_string()));
    }
}
