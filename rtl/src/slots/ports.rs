//! The buses between the parts of a frame.

use crate::parts::Cause;
use rust_hdl::prelude::*;

/// Words of up to eight bytes, the low ones. Only a packet's last word may have none.
#[derive(LogicInterface, Default)]
#[join = "WordSink"]
pub struct WordSource {
    pub data: Signal<Out, Bits<64>>,
    pub bytes: Signal<Out, Bits<4>>,
    pub last: Signal<Out, Bit>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
pub struct WordSink {
    pub data: Signal<In, Bits<64>>,
    pub bytes: Signal<In, Bits<4>>,
    pub last: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
}

/// The dispatcher tells the collector what comes next: a lane's packet, or the end.
#[derive(LogicInterface, Default)]
#[join = "OrderSink"]
pub struct OrderSource {
    pub lane: Signal<Out, Bits<3>>,
    /// The slot's plain bytes.
    pub length: Signal<Out, Bits<21>>,
    pub is_end: Signal<Out, Bit>,
    /// Anything that the dispatcher found wrong.
    pub cause: Signal<Out, Cause>,
    /// Only while `has_room`.
    pub push: Signal<Out, Bit>,
    pub has_room: Signal<In, Bit>,
    /// The packet's last beat has left the core.
    pub closed: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
pub struct OrderSink {
    pub lane: Signal<In, Bits<3>>,
    pub length: Signal<In, Bits<21>>,
    pub is_end: Signal<In, Bit>,
    pub cause: Signal<In, Cause>,
    pub push: Signal<In, Bit>,
    pub has_room: Signal<Out, Bit>,
    pub closed: Signal<Out, Bit>,
}
