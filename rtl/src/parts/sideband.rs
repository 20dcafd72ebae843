//! Times a value that travels beside a packet, such as AXI4-Stream's `tuser`.
//!
//! One register holds that value, so the next packet is kept out until the last one has left.

use super::Parameter;
use rust_hdl::prelude::*;

/// Stands on a core's input handshake, and says when to sample `tuser`.
#[derive(LogicBlock, Default)]
pub struct Sideband {
    /// Everything changes on its rising edge.
    pub clock: Signal<In, Clock>,
    /// Synchronous, and active high.
    pub reset: Signal<In, Bit>,
    /// The source offers a beat.
    pub up_tvalid: Signal<In, Bit>,
    /// That beat ends its packet.
    pub up_tlast: Signal<In, Bit>,
    /// The core takes it.
    pub up_tready: Signal<Out, Bit>,
    /// The core's `s_axis_tvalid`.
    pub down_tvalid: Signal<Out, Bit>,
    /// The core's `s_axis_tready`.
    pub down_tready: Signal<In, Bit>,
    /// A packet's last beat leaves the core in this cycle.
    pub closed: Signal<In, Bit>,
    /// A packet's first beat is accepted in this cycle.
    pub samples: Signal<Out, Bit>,
    /// The core takes each packet twice.
    has_two_passes: Parameter<Bit>,
    /// A packet has begun to enter, and has not left.
    in_core: DFF<Bit>,
    /// It has come in once. That matters only with two passes.
    is_counted: DFF<Bit>,
    /// All of it is in.
    is_shut: DFF<Bit>,
    /// A beat enters the core in this cycle.
    accepts: Signal<Local, Bit>,
}

impl Sideband {
    /// For a core that takes each packet once or twice.
    pub fn new(passes: usize) -> Self {
        Self { has_two_passes: Parameter::new(passes == 2), ..Self::default() }
    }
}

impl Logic for Sideband {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_core, is_counted, is_shut);
        self.down_tvalid.next = self.up_tvalid.val() && !self.is_shut.q.val();
        self.up_tready.next = self.down_tready.val() && !self.is_shut.q.val();
        self.accepts.next = self.up_tvalid.val() && self.up_tready.val();
        self.samples.next = self.accepts.val() && !self.in_core.q.val();
        if self.accepts.val() {
            self.in_core.d.next = true;
            if self.up_tlast.val() {
                self.is_counted.d.next = true;
                self.is_shut.d.next = self.is_counted.q.val() || !self.has_two_passes.val();
            }
        }
        if self.closed.val() || self.reset.val() {
            self.in_core.d.next = false;
            self.is_counted.d.next = false;
            self.is_shut.d.next = false;
        }
    }
}
