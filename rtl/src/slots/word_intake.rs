//! The input of a core with lanes: lets one packet at a time in, and turns its beats into words.

use super::ports::WordSource;
use crate::parts::{Intake, Parameter, Sink};
use rust_hdl::prelude::*;

/// Holds the input back until the dispatcher is idle and the lanes have cleared their memories.
#[derive(LogicBlock, Default)]
pub struct WordIntake {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The core's input, eight bytes a beat.
    pub up: Sink<64, 8>,
    /// The same as words, a cycle later.
    pub down: WordSource,
    /// The dispatcher can begin a packet. It must fall in the cycle after `opens`.
    pub idle: Signal<In, Bit>,
    /// The first lane's core can take a beat in this cycle. The lanes are alike, so it tells for all.
    pub lane_ready: Signal<In, Bit>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<Out, Bit>,
    /// The plain bytes in a slot.
    pub slot_size: Signal<In, Bits<21>>,
    /// That is at least 1, and at most what the buffers were built for, in the same cycle.
    pub has_legal_size: Signal<Out, Bit>,
    largest_slot: Parameter<Bits<21>>,
    gate: Intake<64, 8>,
    /// The lanes have cleared their memories since reset.
    awake: DFF<Bit>,
}

impl WordIntake {
    pub fn new(slot_bits: u32) -> Self {
        Self { largest_slot: Parameter::of(1 << slot_bits), gate: Intake::compacting(), ..Self::default() }
    }
}

impl Logic for WordIntake {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, awake);
        clock!(self, clock, gate);
        self.gate.reset.next = self.reset.val();
        Sink::<64, 8>::link(&mut self.up, &mut self.gate.up);
        self.awake.d.next = !self.reset.val() && (self.awake.q.val() || self.lane_ready.val());
        self.gate.idle.next = self.awake.q.val() && self.idle.val();
        self.opens.next = self.gate.opens.val();
        self.has_legal_size.next = self.slot_size.val().any() && self.slot_size.val() <= self.largest_slot.val();

        self.down.data.next = self.gate.down.tdata.val();
        self.down.last.next = self.gate.down.tlast.val();
        self.down.valid.next = self.gate.down.tvalid.val();
        self.gate.down.tready.next = self.down.ready.val();
        self.down.bytes.next = 0.into();
        for i in 0..8_usize {
            if self.gate.down.tkeep.val().get_bit(i) {
                self.down.bytes.next = (i + 1).to_bits();
            }
        }
    }
}
