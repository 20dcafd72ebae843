//! The decoder's string table. Expands a code by following prefixes, last byte first, one byte a
//! clock and with no gap between strings.
//!
//! An entry's prefix is written when its code arrives, and its symbol when the next string's first
//! byte is reached. So the prefix, which closes the RAM-to-RAM loop, never needs a bypass. The
//! symbol of the two newest entries may: it is then the first byte of the previous string.

use crate::bus::bus;
use crate::parts::Ram;
use rust_hdl::prelude::*;

bus! {
    /// The parser's side.
    #[join = "WalkerPort"]
    pub struct WalkerClient<const W: usize> {
        /// Expands a code. Only while `ready`.
        pub start: Signal<Out, Bit>,
        /// With `start`: the code.
        pub code: Signal<Out, Bits<W>>,
        /// With `start`: the code is also the prefix of a new entry.
        pub grows: Signal<Out, Bit>,
        /// The number of that entry.
        pub next_code: Signal<Out, Bits<W>>,
        /// The number of literals, a power of two.
        pub literals: Signal<Out, Bits<W>>,
        /// The table is emptied.
        pub forget: Signal<Out, Bit>,
        /// The previous string is done, and there is room for the next.
        pub ready: Signal<In, Bit>,
        /// A byte is looked up in this cycle.
        pub working: Signal<In, Bit>,
        /// There is an output limit, and it has been reached.
        pub spent: Signal<In, Bit>,
        /// There is an output limit, and it has not been reached.
        pub owes: Signal<In, Bit>,
    }
    /// The walker's side.
    pub struct WalkerPort;
}

/// Expands each code by following prefixes, last byte first, one byte a clock.
#[derive(LogicBlock, Default)]
pub struct Walker<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// From the parser.
    pub order: WalkerPort<W>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<In, Bit>,
    /// With `opens`: the packet has an output limit.
    pub has_limit: Signal<In, Bit>,
    /// With `opens`: that limit, in bytes.
    pub limit: Signal<In, Bits<32>>,
    /// The reverser can take more bytes.
    pub has_room: Signal<In, Bit>,
    /// A byte goes to the reverser in this cycle.
    pub push: Signal<Out, Bit>,
    /// With `push`: the byte.
    pub symbol: Signal<Out, Bits<8>>,
    /// With `push`: it is its string's first byte, which is pushed last.
    pub completes: Signal<Out, Bit>,
    /// Every byte has been pushed.
    pub is_empty: Signal<Out, Bit>,
    /// For each entry, the code of its string without the last byte.
    prefixes: Ram<Bits<W>, W>,
    /// For each entry, the last byte of its string.
    symbols: Ram<Bits<8>, W>,
    /// The code whose last byte is pushed now, if `live`.
    node: DFF<Bits<W>>,
    /// A byte was looked up in the last cycle.
    live: DFF<Bit>,
    /// `node` is no literal, so its prefix comes next.
    walking: DFF<Bit>,
    /// The symbol of `node` is not in the RAM yet, and is `first`.
    bypass: DFF<Bit>,
    /// The first byte of the previous string.
    first: DFF<Bits<8>>,
    /// The entry that the present string's code began.
    newest: DFF<Bits<W>>,
    /// There is such an entry.
    has_newest: DFF<Bit>,
    /// The entry whose symbol is the present string's first byte.
    unfinished: DFF<Bits<W>>,
    /// There is such an entry.
    has_unfinished: DFF<Bit>,
    /// Set in every bit that no literal has.
    entry_bits: DFF<Bits<W>>,
    /// Bytes until the output limit.
    remaining: DFF<Bits<32>>,
    /// There is a limit, and it has not been reached.
    counting: DFF<Bit>,
    /// The limit has been reached.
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
