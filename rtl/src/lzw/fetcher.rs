//! The decoder's code register: it fetches the next code from the unpacker while the present one leaves.

use crate::parts::BitReader;
use rust_hdl::prelude::*;

/// Holds the code that the parser is to deal with next, and passes over padding.
#[derive(LogicBlock, Default)]
pub struct Fetcher<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// To the unpacker.
    pub reader: BitReader,
    /// The bits of a code.
    pub width: Signal<In, Bits<5>>,
    /// Fetches a code if there is one. Only if none is held, or the held one leaves in this cycle.
    pub wants: Signal<In, Bit>,
    /// Passes over a code of padding if there is one.
    pub wants_padding: Signal<In, Bit>,
    /// The held code leaves in this cycle.
    pub releases: Signal<In, Bit>,
    /// Forgets the held code, and any that is fetched in this cycle.
    pub cancels: Signal<In, Bit>,
    /// A code is held.
    pub has_code: Signal<Out, Bit>,
    /// That code.
    pub value: Signal<Out, Bits<N>>,
    /// A code of padding is passed over in this cycle.
    pub skips: Signal<Out, Bit>,
    /// The packet has no further whole code.
    pub runs_out: Signal<Out, Bit>,
    /// The code that is held.
    code: DFF<Bits<N>>,
    /// There is one.
    holding: DFF<Bit>,
    fetches: Signal<Local, Bit>,
}

impl<const N: usize> Logic for Fetcher<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, code, holding);
        self.has_code.next = self.holding.q.val();
        self.value.next = self.code.q.val();
        self.reader.width.next = bit_cast::<6, 5>(self.width.val());
        self.reader.used.next = self.reader.width.val();
        self.fetches.next = self.wants.val() && self.reader.enough.val();
        self.skips.next = self.wants_padding.val() && self.reader.enough.val();
        self.reader.take.next = self.fetches.val() || self.skips.val();
        self.runs_out.next = self.reader.ended.val() && !self.reader.enough.val();

        if self.fetches.val() {
            self.code.d.next = self.reader.value.val().get_bits::<N>(0);
            self.holding.d.next = true;
        } else if self.releases.val() {
            self.holding.d.next = false;
        }
        if self.cancels.val() || self.reset.val() {
            self.holding.d.next = false;
        }
    }
}
