//! Lists the set bits of each octet as values, one a clock. An octet of zeros takes one clock too.
//!
//! Bits are numbered 1 to 8 from the top. An octet whose first number is above the last value is
//! raised by 8, so a decoder can tell where each octet begins.

use crate::bus::bus;
use crate::parts::Sink;
use rust_hdl::prelude::*;

bus! {
    /// One step through the input: a value, an octet of zeros, or nothing but the end.
    #[join = "ItemSink"]
    pub struct ItemSource {
        /// While `valid`: the item is a value, which stands for one set bit.
        pub has_value: Signal<Out, Bit>,
        /// With `has_value`: the number of the value's top bit, 0 to 4.
        pub class: Signal<Out, Bits<3>>,
        /// With `has_value`: the value without its top bit.
        pub low_bits: Signal<Out, Bits<3>>,
        /// While `valid`: the item is the first of an octet.
        pub opens_octet: Signal<Out, Bit>,
        /// While `valid`: the item ends its packet.
        pub last: Signal<Out, Bit>,
        /// An item is offered. It moves at a clock edge that has `ready` too.
        pub valid: Signal<Out, Bit>,
        /// The receiver takes an item in this cycle.
        pub ready: Signal<In, Bit>,
    }
    /// The end that receives the items.
    pub struct ItemSink;
}

/// Finds the set bits of each octet, from the top, and gives a value for each.
#[derive(LogicBlock, Default)]
pub struct BitScanner {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The octets. Each is taken in the cycle in which its last item moves.
    pub up: Sink<8, 1>,
    /// The items, with no clock of latency.
    pub item: ItemSource,
    /// The bits of this octet that have been listed.
    listed: DFF<Bits<8>>,
    /// The value that was listed last. It starts at 16, so that the first octet is not raised.
    previous: DFF<Bits<5>>,
    pending: Signal<Local, Bits<8>>,
    top_bit: Signal<Local, Bits<8>>,
    position: Signal<Local, Bits<5>>,
    is_raised: Signal<Local, Bit>,
    value: Signal<Local, Bits<5>>,
    ends_octet: Signal<Local, Bit>,
    lists: Signal<Local, Bit>,
}

impl Logic for BitScanner {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, listed, previous);

        // The top bit that has not been listed.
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

        // Its value and class.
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

        // The handshake.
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
