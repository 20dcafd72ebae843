//! A register slice for words. One clock of latency, one word a clock.

use super::ports::{WordSink, WordSource};
use crate::parts::RegisterSlice;
use rust_hdl::prelude::*;

/// Cuts every path of a stream of words with a register, so that its two ends may lie far apart.
#[derive(LogicBlock, Default)]
pub struct WordSlice {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The words that come in.
    pub up: WordSink,
    /// The same words.
    pub down: WordSource,
    slice: RegisterSlice<64, 4>,
}

impl Logic for WordSlice {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, slice);
        self.slice.reset.next = self.reset.val();
        self.slice.up.tdata.next = self.up.data.val();
        self.slice.up.tkeep.next = self.up.bytes.val();
        self.slice.up.tlast.next = self.up.last.val();
        self.slice.up.tvalid.next = self.up.valid.val();
        self.up.ready.next = self.slice.up.tready.val();
        self.down.data.next = self.slice.down.tdata.val();
        self.down.bytes.next = self.slice.down.tkeep.val();
        self.down.last.next = self.slice.down.tlast.val();
        self.down.valid.next = self.slice.down.tvalid.val();
        self.slice.down.tready.next = self.down.ready.val();
    }
}
