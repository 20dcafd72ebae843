//! The register between an encoder's sequencer and its packer. One clock of latency, one code a clock.

use super::CodeSource;
use rust_hdl::prelude::*;

/// Holds one code, or the mark of a packet's end, until the packer takes it.
#[derive(LogicBlock, Default)]
pub struct CodeRegister<const B: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// It can take a code in this cycle.
    pub has_room: Signal<Out, Bit>,
    /// Takes a code. Only while `has_room`.
    pub loads: Signal<In, Bit>,
    /// With `loads`: the code.
    pub value: Signal<In, Bits<B>>,
    /// With `loads`: its bits.
    pub width: Signal<In, Bits<6>>,
    /// Takes the mark of the packet's end. Only while `has_room`.
    pub flushes: Signal<In, Bit>,
    /// To the packer.
    pub code: CodeSource,
    /// The register is full.
    out_valid: DFF<Bit>,
    /// The code.
    out_code: DFF<Bits<B>>,
    /// Its bits.
    out_width: DFF<Bits<6>>,
    /// It is the mark of the end, which has no bits.
    out_last: DFF<Bit>,
}

impl<const B: usize> Logic for CodeRegister<B> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, out_valid, out_code, out_width, out_last);
        self.has_room.next = !self.out_valid.q.val() || self.code.ready.val();
        self.code.valid.next = self.out_valid.q.val();
        self.code.value.next = bit_cast::<32, B>(self.out_code.q.val());
        self.code.width.next = self.out_width.q.val();
        self.code.last.next = self.out_last.q.val();

        if self.loads.val() {
            self.out_valid.d.next = true;
            self.out_code.d.next = self.value.val();
            self.out_width.d.next = self.width.val();
            self.out_last.d.next = false;
        } else if self.flushes.val() {
            self.out_valid.d.next = true;
            self.out_code.d.next = 0.into();
            self.out_width.d.next = 0.into();
            self.out_last.d.next = true;
        } else if self.code.ready.val() {
            self.out_valid.d.next = false;
        }
        if self.reset.val() {
            self.out_valid.d.next = false;
        }
    }
}
