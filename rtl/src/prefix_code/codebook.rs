//! Decodes a canonical code, one symbol a clock, with two clocks of latency.
//!
//! The next 24 bits are compared with the bound of every length at once, which gives the length
//! within the cycle, and so the place of the next code. The symbol is looked up afterwards.

use super::assigner::CodeAssigner;
use crate::bus::bus;
use crate::parts::Ram;
use rust_hdl::prelude::*;

bus! {
    /// The side that reads a table from a header.
    #[join = "LoadPort"]
    pub struct CodebookLoader {
        /// Begins a table at this clock edge. Each symbol's length must follow in turn.
        pub start: Signal<Out, Bit>,
        /// The next symbol's length can be taken in this cycle.
        pub wants: Signal<In, Bit>,
        /// A length is offered. It moves at a clock edge that has `wants` too.
        pub gives: Signal<Out, Bit>,
        /// With `gives`: the length, 24 at most, or 0 for no code.
        pub length: Signal<Out, Bits<5>>,
        /// For one cycle: the table is complete, and decodes from the next cycle.
        pub loaded: Signal<In, Bit>,
        /// For one cycle, in place of `loaded`: the lengths make no prefix code.
        pub refuses: Signal<In, Bit>,
    }
    /// The codebook's end.
    pub struct LoadPort;
}

bus! {
    /// The side that has codes decoded.
    #[join = "LookupPort"]
    pub struct CodebookUser {
        /// The next 24 bits of the stream in this cycle, the first at the top.
        pub window: Signal<Out, Bits<24>>,
        /// The length of the code at the top of `window`, in the same cycle; 0 if there is none.
        pub length: Signal<In, Bits<5>>,
        /// That code, in the low bits, in the same cycle.
        pub code: Signal<In, Bits<24>>,
        /// The pipeline moves at this clock edge, and drops the symbol that it shows.
        pub moves: Signal<Out, Bit>,
        /// The code enters the pipeline at this clock edge. Only with `moves`.
        pub takes: Signal<Out, Bit>,
        /// A symbol is shown: two moves after its code was taken, and until the next.
        pub has_symbol: Signal<In, Bit>,
        /// The decoded symbol, with `has_symbol`.
        pub symbol: Signal<In, Bits<8>>,
        /// The pipeline holds nothing in this cycle.
        pub is_empty: Signal<In, Bit>,
    }
    /// The codebook's end.
    pub struct LookupPort;
}

/// A decoder's table: it is loaded with code lengths, and then turns codes into symbols.
#[derive(LogicBlock, Default)]
pub struct Codebook {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Takes a table, at best one length in two cycles.
    pub load: LoadPort,
    /// Takes a code in any cycle, and shows its symbol two moves later.
    pub lookup: LookupPort,
    assigner: CodeAssigner,
    /// For each length from 1 up: all codes up to that length, padded to 24 bits, lie below it.
    bounds: Vec<DFF<Bits<25>>>,
    /// For each length: a code plus this is its rank.
    bases: Ram<Bits<8>, 5>,
    /// The symbols, in the order of their codes.
    symbols: Ram<Bits<8>, 8>,
    /// The low bits of the code in the first stage.
    low_bits: DFF<Bits<8>>,
    /// The first stage holds a code, and its base has been read.
    has_base: DFF<Bit>,
    /// The second stage holds a symbol.
    has_symbol: DFF<Bit>,
    is_below: Signal<Local, Bit>,
    was_below: Signal<Local, Bit>,
}

impl Codebook {
    /// No code of so many symbols is longer than `symbols` - 1 bits, so no longer bound is kept.
    pub fn new(symbols: usize) -> Self {
        let bounds = (1..symbols.min(25)).map(|_| DFF::default()).collect();
        Self { assigner: CodeAssigner::new(symbols), bounds, symbols: Ram::new(clog2(symbols)), ..Self::default() }
    }
}

impl Logic for Codebook {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low_bits, has_base, has_symbol);
        clock!(self, clock, assigner, bases, symbols);
        self.assigner.reset.next = self.reset.val();

        // Loading: the assigner fills the tables.
        self.assigner.start.next = self.load.start.val();
        self.assigner.gives.next = self.load.gives.val();
        self.assigner.length.next = self.load.length.val();
        self.assigner.assigned.ready.next = true;
        self.load.wants.next = self.assigner.wants.val();
        self.load.refuses.next = self.assigner.refuses.val();
        self.load.loaded.next = self.assigner.assigned.valid.val() && self.assigner.assigned.last.val();
        self.bases.write_enable.next = self.assigner.has_level.val();
        self.bases.write_address.next = self.assigner.level.val();
        self.bases.write_data.next = self.assigner.base.val();
        self.symbols.write_enable.next =
            self.assigner.assigned.valid.val() && self.assigner.assigned.length.val().any();
        self.symbols.write_address.next = self.assigner.rank.val();
        self.symbols.write_data.next = self.assigner.assigned.symbol.val();

        // The bounds rise with the length, so the comparisons turn true at one place.
        self.lookup.length.next = 0.into();
        self.was_below.next = false;
        for i in 0..self.bounds.len() {
            self.bounds[i].clock.next = self.clock.val();
            self.bounds[i].d.next = self.bounds[i].q.val();
            if self.assigner.has_level.val() && self.assigner.level.val() == (i + 1).to_bits::<5>() {
                self.bounds[i].d.next = self.assigner.bound.val();
            }
            self.is_below.next = bit_cast::<25, 24>(self.lookup.window.val()) < self.bounds[i].q.val();
            if self.is_below.val() && !self.was_below.val() {
                self.lookup.length.next = self.lookup.length.val() | (i + 1).to_bits::<5>();
            }
            self.was_below.next = self.is_below.val();
        }
        self.lookup.code.next = self.lookup.window.val() >> (bits::<5>(24) - self.lookup.length.val());

        // The pipeline: the base of that length, and then the symbol of that rank.
        self.bases.read_enable.next = self.lookup.takes.val();
        self.bases.read_address.next = self.lookup.length.val();
        self.symbols.read_enable.next = self.lookup.moves.val() && self.has_base.q.val();
        self.symbols.read_address.next = self.low_bits.q.val() + self.bases.read_data.val();
        if self.lookup.takes.val() {
            self.low_bits.d.next = self.lookup.code.val().get_bits::<8>(0);
        }
        if self.lookup.moves.val() {
            self.has_base.d.next = self.lookup.takes.val();
            self.has_symbol.d.next = self.has_base.q.val();
        }
        self.lookup.has_symbol.next = self.has_symbol.q.val();
        self.lookup.symbol.next = self.symbols.read_data.val();
        self.lookup.is_empty.next = !self.has_base.q.val() && !self.has_symbol.q.val();

        if self.reset.val() {
            self.has_base.d.next = false;
            self.has_symbol.d.next = false;
        }
    }
}
