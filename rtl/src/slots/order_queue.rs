//! Remembers the order in which slots were dealt. Two clocks of latency, one order a clock.

use super::ports::OrderSink;
use crate::parts::Fifo;
use rust_hdl::prelude::*;

/// Holds 32 of the dispatcher's orders, and one more at its head.
#[derive(LogicBlock, Default)]
pub struct OrderQueue {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// From the dispatcher, at best one order a clock.
    pub order: OrderSink,
    /// The packet's last beat leaves the core in this cycle. The dispatcher is told within the cycle.
    pub closed: Signal<In, Bit>,
    /// The oldest order is shown in this cycle.
    pub has_head: Signal<Out, Bit>,
    /// While `has_head`: the lane that has the slot.
    pub lane: Signal<Out, Bits<3>>,
    /// While `has_head`: the slot's plain bytes.
    pub length: Signal<Out, Bits<21>>,
    /// While `has_head`: the error that the dispatcher found, or 0.
    pub cause: Signal<Out, Bits<2>>,
    /// While `has_head`: the order is no slot, but the end of the packet.
    pub is_end: Signal<Out, Bit>,
    /// Drops the oldest order at this clock edge.
    pub pop: Signal<In, Bit>,
    /// From bit 0 up: the length, the lane, the cause, and whether it is the end.
    fifo: Fifo<27, 6>,
}

impl OrderQueue {
    pub fn new() -> Self {
        Self { fifo: Fifo::new(5), ..Self::default() }
    }
}

impl Logic for OrderQueue {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, fifo);
        self.fifo.reset.next = self.reset.val();
        self.order.has_room.next = !self.fifo.stored.val().get_bit(5);
        self.order.closed.next = self.closed.val();
        self.fifo.push.next = self.order.push.val();
        self.fifo.word.next = (bit_cast::<27, 1>(self.order.is_end.val().into()) << 26)
            | (bit_cast::<27, 2>(self.order.cause.val().into()) << 24)
            | (bit_cast::<27, 3>(self.order.lane.val()) << 21)
            | bit_cast::<27, 21>(self.order.length.val());

        self.has_head.next = self.fifo.has_head.val();
        self.length.next = self.fifo.head.val().get_bits::<21>(0);
        self.lane.next = self.fifo.head.val().get_bits::<3>(21);
        self.cause.next = self.fifo.head.val().get_bits::<2>(24);
        self.is_end.next = self.fifo.head.val().get_bit(26);
        self.fifo.pop.next = self.pop.val();
    }
}
