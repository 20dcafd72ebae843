//! An LLRUN encoder's table: the code of each class, in registers, so a look-up takes no clock.

use super::CLASSES;
use rust_hdl::prelude::*;

/// Stores the builder's codes, and shows the code of any class.
#[derive(LogicBlock, Default)]
pub struct CodeTable {
    pub clock: Signal<In, Clock>,
    /// Stores a code at this clock edge.
    pub writes: Signal<In, Bit>,
    /// With `writes`: the class.
    pub new_class: Signal<In, Bits<8>>,
    /// With `writes`: its code, in the low bits.
    pub new_code: Signal<In, Bits<4>>,
    /// With `writes`: the bits in its code.
    pub new_length: Signal<In, Bits<3>>,
    /// The class to look up in this cycle.
    pub class: Signal<In, Bits<3>>,
    /// Its code, in the low bits, in the same cycle.
    pub code: Signal<Out, Bits<4>>,
    /// The bits in its code, in the same cycle.
    pub length: Signal<Out, Bits<3>>,
    /// The code of each class.
    codes: [DFF<Bits<4>>; CLASSES],
    /// The length of each class's code.
    lengths: [DFF<Bits<3>>; CLASSES],
}

impl Logic for CodeTable {
    #[hdl_gen]
    fn update(&mut self) {
        self.code.next = 0.into();
        self.length.next = 0.into();
        for i in 0..CLASSES {
            self.codes[i].clock.next = self.clock.val();
            self.codes[i].d.next = self.codes[i].q.val();
            self.lengths[i].clock.next = self.clock.val();
            self.lengths[i].d.next = self.lengths[i].q.val();
            if self.writes.val() && self.new_class.val() == i.to_bits::<8>() {
                self.codes[i].d.next = self.new_code.val();
                self.lengths[i].d.next = self.new_length.val();
            }
            if self.class.val() == i.to_bits::<3>() {
                self.code.next = self.codes[i].q.val();
                self.length.next = self.lengths[i].q.val();
            }
        }
    }
}
