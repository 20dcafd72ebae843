//! The two ends of an AXI4-Stream with `D` data bits and `K` keep bits.

use crate::bus::bus;
use rust_hdl::prelude::*;

bus! {
    /// The end that sends.
    #[join = "Sink"]
    pub struct Source<const D: usize, const K: usize> {
        /// The bytes of the beat on offer, in a cycle with `tvalid`; the lowest is the first.
        pub tdata: Signal<Out, Bits<D>>,
        /// One bit for each byte of `tdata` in the same cycle: whether it counts.
        pub tkeep: Signal<Out, Bits<K>>,
        /// The beat on offer in this cycle ends its packet.
        pub tlast: Signal<Out, Bit>,
        /// A beat is offered. It moves at a clock edge that has `tready` too.
        pub tvalid: Signal<Out, Bit>,
        /// The receiver takes a beat in this cycle.
        pub tready: Signal<In, Bit>,
    }
    /// The end that receives.
    pub struct Sink;
}
