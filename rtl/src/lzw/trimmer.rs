//! Drops the bytes past a packet's limit. No latency.
//!
//! The walker counts too, but cannot drop them: it meets a string's last bytes first, and must
//! pass through those to reach the ones that are wanted.

use crate::parts::{Sink, Source};
use rust_hdl::prelude::*;

/// Drops the bytes past a packet's limit.
#[derive(LogicBlock, Default)]
pub struct Trimmer {
    pub clock: Signal<In, Clock>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<In, Bit>,
    /// With `opens`: the packet has an output limit.
    pub has_limit: Signal<In, Bit>,
    /// With `opens`: that limit, in bytes.
    pub limit: Signal<In, Bits<32>>,
    /// Whole strings.
    pub up: Sink<8, 1>,
    /// The bytes that are wanted.
    pub down: Source<8, 1>,
    /// The packet has a limit.
    limited: DFF<Bit>,
    /// Bytes until that limit.
    remaining: DFF<Bits<32>>,
    is_spent: Signal<Local, Bit>,
}

impl Logic for Trimmer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, limited, remaining);
        self.is_spent.next = self.limited.q.val() && !self.remaining.q.val().any();
        self.up.tready.next = self.down.tready.val();
        self.down.tvalid.next = self.up.tvalid.val() && !self.is_spent.val();
        self.down.tdata.next = self.up.tdata.val();
        self.down.tkeep.next = self.up.tkeep.val();
        self.down.tlast.next = self.up.tlast.val();
        if self.down.tvalid.val() && self.down.tready.val() {
            self.remaining.d.next = self.remaining.q.val() - 1;
        }
        if self.opens.val() {
            self.limited.d.next = self.has_limit.val();
            self.remaining.d.next = self.limit.val();
        }
    }
}
