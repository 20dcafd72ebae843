//! A Huffman encoder's table: the code of each byte value. One clock of latency, one byte a clock.

use crate::parts::Ram;
use rust_hdl::prelude::*;

/// Stores the builder's codes, and then offers the code of each byte to the packer.
#[derive(LogicBlock, Default)]
pub struct CodeTable {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Stores a code in this cycle.
    pub writes: Signal<In, Bit>,
    /// With `writes`: the byte value.
    pub new_symbol: Signal<In, Bits<8>>,
    /// With `writes`: its code, in the low bits.
    pub new_code: Signal<In, Bits<24>>,
    /// With `writes`: the bits in its code; 0 if it has none.
    pub new_length: Signal<In, Bits<5>>,
    /// With `writes`: the table has a single code. That takes no bits, since the header says all.
    pub is_lone: Signal<In, Bit>,
    /// Looks up a byte in this cycle. It must not come while a code is offered and not taken.
    pub looks_up: Signal<In, Bit>,
    /// The byte, with `looks_up`.
    pub symbol: Signal<In, Bits<8>>,
    /// A code is offered, from the cycle after `looks_up` until it is taken.
    pub valid: Signal<Out, Bit>,
    /// The code, in the low bits, while `valid`.
    pub code: Signal<Out, Bits<24>>,
    /// The bits in the code, while `valid`.
    pub length: Signal<Out, Bits<5>>,
    /// The packer takes the code in this cycle.
    pub ready: Signal<In, Bit>,
    /// For each byte value: its code, with its length in the low five bits.
    codes: Ram<Bits<29>, 8>,
    /// The RAM shows a code that the packer has yet to take.
    looked_up: DFF<Bit>,
}

impl Logic for CodeTable {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, looked_up);
        clock!(self, clock, codes);
        self.codes.write_enable.next = self.writes.val();
        self.codes.write_address.next = self.new_symbol.val();
        self.codes.write_data.next = 0.into();
        if !self.is_lone.val() && self.new_length.val().any() {
            self.codes.write_data.next =
                (bit_cast::<29, 24>(self.new_code.val()) << 5) | bit_cast::<29, 5>(self.new_length.val());
        }

        self.codes.read_enable.next = self.looks_up.val();
        self.codes.read_address.next = self.symbol.val();
        self.valid.next = self.looked_up.q.val();
        self.code.next = self.codes.read_data.val().get_bits::<24>(5);
        self.length.next = self.codes.read_data.val().get_bits::<5>(0);
        self.looked_up.d.next = self.looks_up.val() || (self.looked_up.q.val() && !self.ready.val());

        if self.reset.val() {
            self.looked_up.d.next = false;
        }
    }
}
