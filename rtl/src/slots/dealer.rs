//! Deals whole packets to the lanes in turn, a word a clock.
//!
//! Each lane has one set of registers for the settings of its next packet. So a packet can open only once the last one
//! for its lane has entered that lane's core.

use super::ports::WordSource;
use super::word_intake::WordIntake;
use crate::parts::{Parameter, RegisterSlice, Sink, Source};
use rust_hdl::prelude::*;

/// Gives packet i to lane i mod N.
#[derive(LogicBlock, Default)]
pub struct Dealer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The core's input, eight bytes a beat.
    pub up: Sink<64, 8>,
    /// The same packets as words, two clocks later at the earliest.
    pub down: WordSource,
    /// The lane that the word of this cycle is for.
    pub lane: Signal<Out, Bits<3>>,
    /// The first lane's core can take a beat in this cycle. The lanes are alike, so it tells for all.
    pub lane_ready: Signal<In, Bit>,
    /// A bit for each lane: its core takes a beat in this cycle.
    pub moves: Signal<In, Bits<8>>,
    /// A bit for each lane: the beat on offer to its core is a packet's last.
    pub lasts: Signal<In, Bits<8>>,
    /// A bit for each lane: its registers are to sample the settings in this cycle.
    pub samples: Signal<Out, Bits<8>>,
    last_lane: Parameter<Bits<3>>,
    slice: RegisterSlice<64, 8>,
    intake: WordIntake,
    /// The lanes have cleared their memories since reset.
    awake: DFF<Bit>,
    /// A packet's first beat has been accepted, and its last has not.
    in_packet: DFF<Bit>,
    /// The lane of the next packet to open.
    next_lane: DFF<Bits<3>>,
    /// The lane of the packet on `down`.
    dealing: DFF<Bits<3>>,
    /// A bit for each lane: a packet has opened for it, and has not yet entered its core.
    waiting: DFF<Bits<8>>,
    /// A bit for each lane: its core has taken a packet's first beat, and not its last.
    feeding: DFF<Bits<8>>,
    still_waiting: Signal<Local, Bits<8>>,
    admits: Signal<Local, Bit>,
    /// A packet's first beat is accepted in this cycle.
    opens: Signal<Local, Bit>,
}

impl Dealer {
    pub fn new(lanes: usize) -> Self {
        Self { last_lane: Parameter::of(lanes - 1), intake: WordIntake::new(0), ..Self::default() }
    }
}

impl Logic for Dealer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, awake, in_packet, next_lane, dealing, waiting, feeding);
        clock!(self, clock, slice, intake);
        self.slice.reset.next = self.reset.val();
        self.intake.reset.next = self.reset.val();

        // The start of a packet.
        self.awake.d.next = self.awake.q.val() || self.lane_ready.val();
        self.admits.next = self.in_packet.q.val()
            || (self.awake.q.val() && !(self.waiting.q.val() >> self.next_lane.q.val()).get_bit(0));
        self.up.tready.next = self.admits.val() && self.slice.up.tready.val();
        self.opens.next = self.up.tvalid.val() && self.up.tready.val() && !self.in_packet.q.val();
        if self.up.tvalid.val() && self.up.tready.val() {
            self.in_packet.d.next = !self.up.tlast.val();
        }
        self.samples.next = !self.waiting.q.val();
        self.still_waiting.next = self.waiting.q.val() & (self.feeding.q.val() | !self.moves.val());
        self.waiting.d.next = self.still_waiting.val();
        self.feeding.d.next = (self.feeding.q.val() & !self.moves.val()) | (self.moves.val() & !self.lasts.val());
        if self.opens.val() {
            self.waiting.d.next = self.still_waiting.val() | (bits::<8>(1) << self.next_lane.q.val());
            self.next_lane.d.next = (self.next_lane.q.val() + 1) & self.last_lane.val();
        }

        // Its bytes.
        self.slice.up.tdata.next = self.up.tdata.val();
        self.slice.up.tkeep.next = self.up.tkeep.val();
        self.slice.up.tlast.next = self.up.tlast.val();
        self.slice.up.tvalid.next = self.up.tvalid.val() && self.admits.val();
        Source::<64, 8>::join(&mut self.slice.down, &mut self.intake.up);
        self.intake.idle.next = true;
        self.intake.lane_ready.next = true;
        self.intake.slot_size.next = 0.into();
        WordSource::link(&mut self.down, &mut self.intake.down);
        self.lane.next = self.dealing.q.val();
        if self.down.valid.val() && self.down.ready.val() && self.down.last.val() {
            self.dealing.d.next = (self.dealing.q.val() + 1) & self.last_lane.val();
        }
        if self.reset.val() {
            self.awake.d.next = false;
            self.in_packet.d.next = false;
            self.next_lane.d.next = 0.into();
            self.dealing.d.next = 0.into();
            self.waiting.d.next = 0.into();
            self.feeding.d.next = 0.into();
        }
    }
}
