//! The back half of every encoder: the packer, a FIFO if the build has one, and a register slice.

use super::packer::CodeSink;
use super::{Fifo, Optional, Packer, Parameter, RegisterSlice, Source};
use rust_hdl::prelude::*;

/// Enough address bits, and one more, for the deepest FIFO.
const COUNT_BITS: usize = 17;

/// The output stage of an encoder: packs codes into beats, queues them if the build has a FIFO, and registers the
/// output.
#[derive(LogicBlock, Default)]
pub struct Egress {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The bit order: 1 if the high bit of a code comes first, in the high bit of a byte; 0 for low bit first. It
    /// must hold for the whole packet.
    pub msb_first: Signal<In, Bit>,
    /// The codes to pack, at most one a clock.
    pub code: CodeSink,
    /// The packed stream, straight from registers. A beat appears one clock after the packer sends it at the
    /// earliest, or three with a FIFO.
    pub down: Source<32, 4>,
    /// The packet's last beat is accepted on `down` in this cycle.
    pub closed: Signal<Out, Bit>,
    /// The beats that the FIFO may hold in its RAM.
    depth: Parameter<Bits<COUNT_BITS>>,
    packer: Packer,
    /// A word is a beat: data in the low bits, then keep, then last.
    fifo: Optional<Fifo<37, COUNT_BITS>>,
    slice: RegisterSlice<32, 4>,
}

impl Egress {
    /// The FIFO holds `fifo_depth` beats, up to 65,536; with 0 there is none. It has room for at least
    /// two, since one alone would cost a clock for each beat.
    pub fn new(fifo_depth: usize) -> Self {
        Self {
            depth: Parameter::of(fifo_depth.max(2)),
            fifo: Optional::new(fifo_depth > 0, || Fifo::new(clog2(fifo_depth).max(1))),
            ..Self::default()
        }
    }
}

impl Logic for Egress {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, packer, slice);
        self.packer.reset.next = self.reset.val();
        self.slice.reset.next = self.reset.val();
        self.packer.msb_first.next = self.msb_first.val();
        CodeSink::link(&mut self.code, &mut self.packer.code);
        Source::<32, 4>::join(&mut self.packer.down, &mut self.slice.up);
        Source::<32, 4>::link(&mut self.down, &mut self.slice.down);
        self.closed.next = self.down.tvalid.val() && self.down.tready.val() && self.down.tlast.val();

        for i in 0..self.fifo.count() {
            self.fifo[i].clock.next = self.clock.val();
            self.fifo[i].reset.next = self.reset.val();
            self.packer.down.tready.next = self.fifo[i].stored.val() < self.depth.val();
            self.fifo[i].push.next = self.packer.down.tvalid.val();
            self.fifo[i].word.next = (bit_cast::<37, 1>(self.packer.down.tlast.val().into()) << 36)
                | (bit_cast::<37, 4>(self.packer.down.tkeep.val()) << 32)
                | bit_cast::<37, 32>(self.packer.down.tdata.val());
            self.fifo[i].pop.next = self.slice.up.tready.val();
            self.slice.up.tvalid.next = self.fifo[i].has_head.val();
            self.slice.up.tdata.next = self.fifo[i].head.val().get_bits::<32>(0);
            self.slice.up.tkeep.next = self.fifo[i].head.val().get_bits::<4>(32);
            self.slice.up.tlast.next = self.fifo[i].head.val().get_bit(36);
        }
    }
}
