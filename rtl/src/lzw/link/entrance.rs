//! Takes the next packet's first beats and its settings early, and lets it into the core once the last one is dealt with.

use crate::lzw::dialect::{Dialect, HeldDialect, Settings};
use crate::parts::{Intake, Sink, Source};
use rust_hdl::prelude::*;

/// The input stage of a core on a link.
#[derive(LogicBlock, Default)]
pub struct Entrance<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The input.
    pub up: Sink<D, K>,
    /// A packet's first beat is accepted on `up` in this cycle.
    pub opens: Signal<Out, Bit>,
    /// The settings on the ports.
    pub cfg: Dialect,
    /// Those of the packet on `down`.
    pub held: HeldDialect,
    /// They are of the native format, which is the only one for a link.
    pub is_native: Signal<Out, Bit>,
    /// One packet at a time. If a beat has several bytes, only the last may be short.
    pub down: Source<D, K>,
    /// No beat of that packet has moved yet.
    pub is_first: Signal<Out, Bit>,
    /// The packet has been dealt with, so the next may follow.
    pub releases: Signal<In, Bit>,
    intake: Intake<D, K>,
    settings: Settings,
    /// The core has been ready since the reset.
    is_awake: DFF<Bit>,
    /// A packet has opened, and its last beat has not moved on.
    is_occupied: DFF<Bit>,
    /// A beat has moved on since the last release.
    has_begun: DFF<Bit>,
    /// So has a last beat.
    has_ended: DFF<Bit>,
}

impl<const D: usize, const K: usize> Entrance<D, K> {
    pub fn new() -> Self {
        Self { intake: if K > 1 { Intake::compacting() } else { Intake::default() }, ..Self::default() }
    }
}

impl<const D: usize, const K: usize> Logic for Entrance<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_awake, is_occupied, has_begun, has_ended);
        clock!(self, clock, intake, settings);
        self.intake.reset.next = self.reset.val();
        self.intake.idle.next = self.is_awake.q.val() && !self.is_occupied.q.val();
        self.opens.next = self.intake.opens.val();
        self.settings.opens.next = self.intake.opens.val();
        Sink::<D, K>::link(&mut self.up, &mut self.intake.up);
        Dialect::link(&mut self.cfg, &mut self.settings.cfg);
        HeldDialect::link(&mut self.held, &mut self.settings.held);
        self.is_native.next = self.settings.held.literal_bits.val() == 8
            && !(self.settings.held.has_clear.val() || self.settings.held.groups.val())
            && !(self.settings.held.msb_first.val() || self.settings.held.early_change.val());

        self.is_first.next = !self.has_begun.q.val();
        self.down.tdata.next = self.intake.down.tdata.val();
        self.down.tkeep.next = self.intake.down.tkeep.val();
        self.down.tlast.next = self.intake.down.tlast.val();
        self.down.tvalid.next = self.intake.down.tvalid.val() && !self.has_ended.q.val();
        self.intake.down.tready.next = self.down.tready.val() && !self.has_ended.q.val();
        self.is_awake.d.next = self.is_awake.q.val() || self.down.tready.val();
        if self.intake.opens.val() {
            self.is_occupied.d.next = true;
        }
        if self.down.tvalid.val() && self.down.tready.val() {
            self.has_begun.d.next = true;
            self.has_ended.d.next = self.down.tlast.val();
            self.is_occupied.d.next = !self.down.tlast.val();
        }
        if self.releases.val() || self.reset.val() {
            self.has_begun.d.next = false;
            self.has_ended.d.next = false;
        }
        if self.reset.val() {
            self.is_awake.d.next = false;
            self.is_occupied.d.next = false;
        }
    }
}
