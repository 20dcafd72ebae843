//! Counts whole strings against a packet's output limit.

use crate::parts::Cause;
use rust_hdl::prelude::*;

/// Says when a packet has given all the bytes that are wanted of it.
#[derive(LogicBlock, Default)]
pub struct Budget<const W: usize> {
    pub clock: Signal<In, Clock>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<In, Bit>,
    /// With `opens`: the packet has an output limit.
    pub has_limit: Signal<In, Bit>,
    /// With `opens`: that limit, in bytes.
    pub limit: Signal<In, Bits<32>>,
    /// A string starts.
    pub starts: Signal<In, Bit>,
    /// With `starts`: its length less one.
    pub last_index: Signal<In, Bits<W>>,
    /// There is a limit, and the strings of earlier cycles have reached it.
    pub spent: Signal<Out, Bit>,
    /// There is a limit, and they have not.
    pub owes: Signal<Out, Bit>,
    /// What the parser has found wrong. It runs ahead, and so may have passed the limit.
    pub found: Signal<In, Cause>,
    /// What is wrong with the packet, once no code is on its way.
    pub cause: Signal<Out, Cause>,
    /// The packet has a limit.
    limited: DFF<Bit>,
    /// Bytes until that limit, less one. The top bit is the sign.
    remaining: DFF<Bits<33>>,
}

impl<const W: usize> Logic for Budget<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, limited, remaining);
        self.spent.next = self.remaining.q.val().get_bit(32);
        self.owes.next = self.limited.q.val() && !self.spent.val();
        self.cause.next = self.found.val();
        if self.spent.val() && self.found.val() == Cause::UndefinedCode {
            self.cause.next = Cause::None;
        }
        if self.opens.val() {
            self.limited.d.next = self.has_limit.val();
            self.remaining.d.next = (bit_cast::<33, 32>(self.limit.val()) - 1)
                .replace_bit(32, self.has_limit.val() && !self.limit.val().any());
        } else if self.starts.val() && self.limited.q.val() {
            self.remaining.d.next = self.remaining.q.val() + !bit_cast::<33, W>(self.last_index.val());
        }
    }
}
