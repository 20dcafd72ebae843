//! Lists the set bits of each octet as values, one a clock. An octet of zeros takes one clock too.
//!
//! Bits are numbered 1 to 8 from the top. An octet whose first number is above the last value is
//! raised by 8, so a decoder can tell where each octet begins.

use crate::parts::Sink;
use rust_hdl::prelude::*;

/// One step through the input: a value, an octet of zeros, or nothing but the end.
#[derive(LogicInterface, Default)]
#[join = "ItemSink"]
pub struct ItemSource {
    pub has_value: Signal<Out, Bit>,
    pub class: Signal<Out, Bits<3>>,
    /// The value without its top bit.
    pub low_bits: Signal<Out, Bits<3>>,
    /// This is the first step of an octet.
    pub opens_octet: Signal<Out, Bit>,
    pub last: Signal<Out, Bit>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
pub struct ItemSink {
    pub has_value: Signal<In, Bit>,
    pub class: Signal<In, Bits<3>>,
    pub low_bits: Signal<In, Bits<3>>,
    pub opens_octet: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
}

#[derive(LogicBlock, Default)]
pub struct Lister {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub up: Sink<8, 1>,
    pub item: ItemSource,
    /// The bits of this octet that have been listed.
    listed: DFF<Bits<8>>,
    /// It starts at 16, so that the first octet is not raised.
    previous: DFF<Bits<5>>,
    pending: Signal<Local, Bits<8>>,
    top_bit: Signal<Local, Bits<8>>,
    position: Signal<Local, Bits<5>>,
    is_raised: Signal<Local, Bit>,
    value: Signal<Local, Bits<5>>,
    ends_octet: Signal<Local, Bit>,
    lists: Signal<Local, Bit>,
}

impl Logic for Lister {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, listed, previous);
        self.pending.next = 0.into();
        if self.up.tkeep.val().any() {
            self.pending.next = self.up.tdata.val() & !self.listed.q.val();
        }
        self.top_bit.next = 0.into();
        self.position.next = 0.into();
        for i in 0..8_usize {
            if self.pending.val().get_bit(i) {
                self.top_bit.next = bits::<8>(1) << i.to_bits::<3>();
                self.position.next = (8 - i).to_bits();
            }
        }
        if self.listed.q.val().any() {
            self.is_raised.next = self.previous.q.val() > 8;
        } else {
            self.is_raised.next = self.position.val() > self.previous.q.val();
        }
        self.value.next = self.position.val();
        if self.is_raised.val() {
            self.value.next = self.position.val() + 8;
        }
        self.item.class.next = 0.into();
        for i in 1..5_usize {
            if self.value.val().get_bit(i) {
                self.item.class.next = i.to_bits();
            }
        }
        self.item.low_bits.next = (self.value.val() ^ (bits::<5>(1) << self.item.class.val())).get_bits::<3>(0);

        self.ends_octet.next = self.pending.val() == self.top_bit.val();
        self.item.valid.next = self.up.tvalid.val();
        self.item.has_value.next = self.pending.val().any();
        self.item.opens_octet.next = self.up.tkeep.val().any() && !self.listed.q.val().any();
        self.item.last.next = self.up.tlast.val() && self.ends_octet.val();
        self.up.tready.next = self.up.tvalid.val() && self.item.ready.val() && self.ends_octet.val();
        self.lists.next = self.up.tvalid.val() && self.item.ready.val() && self.item.has_value.val();
        if self.up.tvalid.val() && self.item.ready.val() {
            self.listed.d.next = self.listed.q.val() | self.top_bit.val();
            if self.ends_octet.val() {
                self.listed.d.next = 0.into();
            }
            if self.item.last.val() {
                self.previous.d.next = 16.into();
            } else if self.item.has_value.val() {
                self.previous.d.next = self.value.val();
            }
        }
        if self.reset.val() {
            self.listed.d.next = 0.into();
            self.previous.d.next = 16.into();
        }
    }
}
