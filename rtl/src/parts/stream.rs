//! The two ends of an AXI4-Stream with `D` data bits and `K` keep bits.

use rust_hdl::prelude::*;

#[derive(LogicInterface, Default)]
#[join = "Sink"]
pub struct Source<const D: usize, const K: usize> {
    pub tdata: Signal<Out, Bits<D>>,
    pub tkeep: Signal<Out, Bits<K>>,
    pub tlast: Signal<Out, Bit>,
    pub tvalid: Signal<Out, Bit>,
    pub tready: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
pub struct Sink<const D: usize, const K: usize> {
    pub tdata: Signal<In, Bits<D>>,
    pub tkeep: Signal<In, Bits<K>>,
    pub tlast: Signal<In, Bit>,
    pub tvalid: Signal<In, Bit>,
    pub tready: Signal<Out, Bit>,
}
