//! Puts values back together into octets.
//!
//! A value opens a new octet if it is not above the one before it, or if it is raised by 8 and that
//! one was not. Otherwise it is a further bit of the same octet.

use rust_hdl::prelude::*;

/// Holds one value, and the octet that the values before it have begun.
#[derive(LogicBlock, Default)]
pub struct OctetAssembler {
    pub clock: Signal<In, Clock>,
    /// Empties the octet at this clock edge, so that the next value opens one.
    pub restart: Signal<In, Bit>,
    /// Takes a value at this clock edge.
    pub loads: Signal<In, Bit>,
    /// With `loads`: a value of 1 to 16, or 0 to say that there are no more.
    pub new_value: Signal<In, Bits<5>>,
    /// From the cycle after `loads`: the value was 0.
    pub is_end: Signal<Out, Bit>,
    /// From the cycle after `loads` up to the one with `places`: the value is not part of `octet`, which is complete.
    pub opens_octet: Signal<Out, Bit>,
    /// Sets the value's bit at this clock edge, in an empty octet if it opens one.
    pub places: Signal<In, Bit>,
    /// The octet so far, from the cycle after `places`. It is 0 before the first value.
    pub octet: Signal<Out, Bits<8>>,
    /// The value that is to be placed.
    value: DFF<Bits<5>>,
    /// The value that was placed last. It starts at 16, so that the first value opens an octet.
    previous: DFF<Bits<5>>,
    /// The bits that have been placed.
    held: DFF<Bits<8>>,
    value_bit: Signal<Local, Bits<8>>,
}

impl Logic for OctetAssembler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, value, previous, held);
        self.octet.next = self.held.q.val();
        self.is_end.next = !self.value.q.val().any();
        self.opens_octet.next =
            self.value.q.val() <= self.previous.q.val() || (self.previous.q.val() <= 8 && self.value.q.val() > 8);
        self.value_bit.next = bits::<8>(0x80) >> (self.value.q.val() - 1).get_bits::<3>(0);

        if self.loads.val() {
            self.value.d.next = self.new_value.val();
        }
        if self.restart.val() {
            self.previous.d.next = 16.into();
            self.held.d.next = 0.into();
        } else if self.places.val() {
            self.previous.d.next = self.value.q.val();
            self.held.d.next = self.held.q.val() | self.value_bit.val();
            if self.opens_octet.val() {
                self.held.d.next = self.value_bit.val();
            }
        }
    }
}
