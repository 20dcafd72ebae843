//! The buses between the parts of a frame.

use crate::bus::bus;
use crate::parts::Cause;
use rust_hdl::prelude::*;

bus! {
    /// A stream of words of up to eight bytes.
    #[join = "WordSink"]
    pub struct WordSource {
        /// The bytes of the word, while `valid`; the lowest is the first.
        pub data: Signal<Out, Bits<64>>,
        /// How many of them count, while `valid`. Only a packet's last word may have none.
        pub bytes: Signal<Out, Bits<4>>,
        /// The offered word ends its packet.
        pub last: Signal<Out, Bit>,
        /// A word is offered. It moves at a clock edge that has `ready` too.
        pub valid: Signal<Out, Bit>,
        /// The receiver takes a word in this cycle.
        pub ready: Signal<In, Bit>,
    }
    /// The end that receives the words.
    pub struct WordSink;
}

bus! {
    /// The dispatcher tells the collector what comes next: a lane's packet, or the end.
    #[join = "OrderSink"]
    pub struct OrderSource {
        /// With `push`: the lane that has the slot.
        pub lane: Signal<Out, Bits<3>>,
        /// With `push`: the slot's plain bytes. A decoder gives 0.
        pub length: Signal<Out, Bits<21>>,
        /// With `push`: the order is no slot, but the end of the packet.
        pub is_end: Signal<Out, Bit>,
        /// With `push`: anything that the dispatcher found wrong.
        pub cause: Signal<Out, Cause>,
        /// An order is queued at this clock edge. Only while `has_room`.
        pub push: Signal<Out, Bit>,
        /// The queue can take an order in this cycle.
        pub has_room: Signal<In, Bit>,
        /// The packet's last beat leaves the core in this cycle.
        pub closed: Signal<In, Bit>,
    }
    /// The collector's end.
    pub struct OrderSink;
}

bus! {
    /// The collector chooses a lane, and sees the oldest slot in its output buffer within the cycle.
    #[join = "SlotPort"]
    pub struct SlotReader {
        /// A lane is chosen in this cycle. If not, all answers are 0.
        pub selects: Signal<Out, Bit>,
        /// The lane, with `selects`.
        pub lane: Signal<Out, Bits<3>>,
        /// All of the slot is in the buffer. It holds until the slot's last word moves.
        pub is_complete: Signal<In, Bit>,
        /// The bytes that the lane's core made of the slot, while `is_complete`.
        pub size: Signal<In, Bits<24>>,
        /// The error with which that core ended the slot, or 0, while `is_complete`.
        pub cause: Signal<In, Bits<2>>,
        /// The slot's next word, while `valid`. Unused bytes are 0.
        pub data: Signal<In, Bits<64>>,
        /// How many of its bytes count, while `valid`.
        pub bytes: Signal<In, Bits<4>>,
        /// The offered word ends the slot.
        pub last: Signal<In, Bit>,
        /// A word is offered. It moves at a clock edge that has `ready` too.
        pub valid: Signal<In, Bit>,
        /// The collector takes a word in this cycle.
        pub ready: Signal<Out, Bit>,
    }
    /// The buffers' end.
    pub struct SlotPort;
}
