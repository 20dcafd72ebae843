//! What every model does.

use crate::{Invalid, Log, Settings};

/// An encoder or a decoder. It takes packets one after another, as a core does.
pub trait Model {
    /// How many times in a row it must be given each packet. Only the last time ends a packet of output.
    fn passes(&self) -> usize {
        1
    }

    /// Begins a packet.
    fn open(&mut self, settings: &Settings, log: &mut Log);

    /// Takes the next bytes of the packet.
    fn feed(&mut self, bytes: &[u8], log: &mut Log);

    /// Writes more of an output that was too long to write at once. Call it after `feed` until it returns false.
    fn resume(&mut self, _log: &mut Log) -> bool {
        false
    }

    /// Ends the packet. A decoder says here why its stream was not valid.
    fn finish(&mut self, log: &mut Log) -> Result<(), Invalid>;
}

/// Runs a model over a whole packet, and returns its output. `log` is the one that it was made with.
pub fn transform(model: &mut dyn Model, mut log: Log, settings: &Settings, input: &[u8]) -> Result<Vec<u8>, Invalid> {
    run_packet(model, &mut log, settings, input)?;
    Ok(log.output)
}

/// The same for a caller that wants more of the log, or the output that comes before a fault.
pub fn run_packet(model: &mut dyn Model, log: &mut Log, settings: &Settings, input: &[u8]) -> Result<(), Invalid> {
    for _ in 0..model.passes() {
        model.open(settings, log);
        for piece in input.chunks(4096) {
            model.feed(piece, log);
            while model.resume(log) {}
            log.forget_events();
        }
        model.finish(log)?;
    }
    Ok(())
}
