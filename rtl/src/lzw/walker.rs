//! The decoder's string table. Expands a code by following prefixes, last byte first, one byte a
//! clock and with no gap between strings.
//!
//! An entry's prefix is written when its code arrives, and its symbol when the next string's first
//! byte is reached. So the prefix, which closes the RAM-to-RAM loop, never needs a bypass. The
//! symbol of the two newest entries may: it is then the first byte of the previous string.

use crate::parts::Ram;
use rust_hdl::prelude::*;

/// The parser's side.
#[derive(LogicInterface, Default)]
#[join = "Orders"]
pub struct Order<const W: usize> {
    /// Expands `code`. Only while `ready`.
    pub start: Signal<Out, Bit>,
    pub code: Signal<Out, Bits<W>>,
    /// `code` is the prefix of the new entry `next_code`.
    pub grows: Signal<Out, Bit>,
    pub next_code: Signal<Out, Bits<W>>,
    /// The number of literals, a power of two.
    pub literals: Signal<Out, Bits<W>>,
    /// The table is emptied.
    pub forget: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    /// A byte is looked up in this cycle.
    pub working: Signal<In, Bit>,
    /// There is an output limit, and it has or has not been reached.
    pub spent: Signal<In, Bit>,
    pub owes: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
pub struct Orders<const W: usize> {
    pub start: Signal<In, Bit>,
    pub code: Signal<In, Bits<W>>,
    pub grows: Signal<In, Bit>,
    pub next_code: Signal<In, Bits<W>>,
    pub literals: Signal<In, Bits<W>>,
    pub forget: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub working: Signal<Out, Bit>,
    pub spent: Signal<Out, Bit>,
    pub owes: Signal<Out, Bit>,
}

#[derive(LogicBlock, Default)]
pub struct Walker<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub order: Orders<W>,
    /// Samples the limit.
    pub opens: Signal<In, Bit>,
    pub has_limit: Signal<In, Bit>,
    pub limit: Signal<In, Bits<32>>,
    pub has_room: Signal<In, Bit>,
    pub push: Signal<Out, Bit>,
    pub symbol: Signal<Out, Bits<8>>,
    pub completes: Signal<Out, Bit>,
    pub is_empty: Signal<Out, Bit>,
    prefixes: Ram<Bits<W>, W>,
    symbols: Ram<Bits<8>, W>,
    /// The code whose last byte is pushed now, if `live`.
    node: DFF<Bits<W>>,
    live: DFF<Bit>,
    /// `node` is no literal, so its prefix comes next.
    walking: DFF<Bit>,
    bypass: DFF<Bit>,
    /// The first byte of the previous string.
    first: DFF<Bits<8>>,
    /// The entry that the present string's code began.
    newest: DFF<Bits<W>>,
    has_newest: DFF<Bit>,
    /// The entry whose symbol is the present string's first byte.
    unfinished: DFF<Bits<W>>,
    has_unfinished: DFF<Bit>,
    /// Set in every bit that no literal has.
    entry_bits: DFF<Bits<W>>,
    remaining: DFF<Bits<32>>,
    counting: DFF<Bit>,
    reached: DFF<Bit>,
    address: Signal<Local, Bits<W>>,
    /// An entry that was read is used.
    walks: Signal<Local, Bit>,
}

impl<const W: usize> Logic for Walker<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, node, live, walking, bypass, first, newest, has_newest);
        dff_setup!(self, clock, unfinished, has_unfinished, entry_bits, remaining, counting, reached);
        clock!(self, clock, prefixes, symbols);
        self.entry_bits.d.next = !(self.order.literals.val() - 1);
        self.order.ready.next = self.has_room.val() && !self.walking.q.val();
        self.order.spent.next = self.reached.q.val();
        self.order.owes.next = self.counting.q.val();
        self.is_empty.next = !self.live.q.val() && !self.walking.q.val();

        // Push the byte of the node that was looked up in the last cycle.
        self.push.next = self.live.q.val();
        self.completes.next = !self.walking.q.val();
        self.walks.next = self.live.q.val() && self.walking.q.val();
        if !self.walking.q.val() {
            self.symbol.next = self.node.q.val().get_bits::<8>(0);
        } else if self.bypass.q.val() {
            self.symbol.next = self.first.q.val();
        } else {
            self.symbol.next = self.symbols.read_data.val();
        }
        self.symbols.write_enable.next = self.live.q.val() && !self.walking.q.val() && self.has_unfinished.q.val();
        self.symbols.write_address.next = self.unfinished.q.val();
        self.symbols.write_data.next = self.node.q.val().get_bits::<8>(0);
        if self.live.q.val() && !self.walking.q.val() {
            self.first.d.next = self.node.q.val().get_bits::<8>(0);
        }

        // Look up the next node.
        if self.walking.q.val() {
            self.address.next = self.prefixes.read_data.val();
            self.order.working.next = self.has_room.val();
        } else {
            self.address.next = self.order.code.val();
            self.order.working.next = self.order.start.val();
        }
        self.prefixes.read_enable.next = self.has_room.val();
        self.prefixes.read_address.next = self.address.val();
        self.symbols.read_enable.next = self.has_room.val();
        self.symbols.read_address.next = self.address.val();
        self.live.d.next = self.order.working.val();
        if self.order.working.val() {
            self.node.d.next = self.address.val();
            self.walking.d.next = (self.address.val() & self.entry_bits.q.val()).any();
            self.bypass.d.next = false;
            if self.counting.q.val() {
                self.remaining.d.next = self.remaining.q.val() - 1;
                self.counting.d.next = self.remaining.q.val() != 1;
                self.reached.d.next = self.remaining.q.val() == 1;
            }
        }

        self.prefixes.write_enable.next = self.order.start.val() && self.order.grows.val();
        self.prefixes.write_address.next = self.order.next_code.val();
        self.prefixes.write_data.next = self.order.code.val();
        if self.order.start.val() {
            self.bypass.d.next = (self.has_newest.q.val() && self.order.code.val() == self.newest.q.val())
                || (self.has_unfinished.q.val() && self.order.code.val() == self.unfinished.q.val());
            self.unfinished.d.next = self.newest.q.val();
            self.has_unfinished.d.next = self.has_newest.q.val();
            self.newest.d.next = self.order.next_code.val();
            self.has_newest.d.next = self.order.grows.val();
        }
        if self.order.forget.val() {
            self.has_newest.d.next = false;
        }

        if self.opens.val() {
            self.has_unfinished.d.next = false;
            self.remaining.d.next = self.limit.val();
            self.counting.d.next = self.has_limit.val() && self.limit.val().any();
            self.reached.d.next = self.has_limit.val() && !self.limit.val().any();
        }
        if self.reset.val() {
            self.live.d.next = false;
            self.walking.d.next = false;
        }
    }
}
