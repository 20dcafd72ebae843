//! Decodes a canonical code, one symbol a clock, with two clocks of latency.
//!
//! The next 24 bits are compared with the bound of every length at once, which gives the length
//! within the cycle, and so the place of the next code. The symbol is looked up afterwards.

use super::canon::Canon;
use crate::parts::Ram;
use rust_hdl::prelude::*;

/// The side that parses the stream.
#[derive(LogicInterface, Default)]
#[join = "CodebookPort"]
pub struct CodebookUser {
    /// Begins a table. Each symbol's length is then given when it is wanted, until it is loaded or refused.
    pub start: Signal<Out, Bit>,
    pub wants: Signal<In, Bit>,
    pub gives: Signal<Out, Bit>,
    pub given: Signal<Out, Bits<5>>,
    pub loaded: Signal<In, Bit>,
    pub refuses: Signal<In, Bit>,
    /// The next 24 bits of the stream, and the code at their top. Its length is 0 if there is none.
    pub window: Signal<Out, Bits<24>>,
    pub length: Signal<In, Bits<5>>,
    pub code: Signal<In, Bits<24>>,
    /// The pipeline moves, and takes that code in.
    pub moves: Signal<Out, Bit>,
    pub takes: Signal<Out, Bit>,
    pub has_symbol: Signal<In, Bit>,
    pub symbol: Signal<In, Bits<8>>,
    pub is_empty: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
pub struct CodebookPort {
    pub start: Signal<In, Bit>,
    pub wants: Signal<Out, Bit>,
    pub gives: Signal<In, Bit>,
    pub given: Signal<In, Bits<5>>,
    pub loaded: Signal<Out, Bit>,
    pub refuses: Signal<Out, Bit>,
    pub window: Signal<In, Bits<24>>,
    pub length: Signal<Out, Bits<5>>,
    pub code: Signal<Out, Bits<24>>,
    pub moves: Signal<In, Bit>,
    pub takes: Signal<In, Bit>,
    pub has_symbol: Signal<Out, Bit>,
    pub symbol: Signal<Out, Bits<8>>,
    pub is_empty: Signal<Out, Bit>,
}

#[derive(LogicBlock, Default)]
pub struct Codebook {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub port: CodebookPort,
    canon: Canon,
    /// One for each length from 1 up.
    bounds: Vec<DFF<Bits<25>>>,
    bases: Ram<Bits<8>, 5>,
    /// By rank.
    symbols: Ram<Bits<8>, 8>,
    low_bits: DFF<Bits<8>>,
    has_base: DFF<Bit>,
    has_symbol: DFF<Bit>,
    is_below: Signal<Local, Bit>,
    was_below: Signal<Local, Bit>,
}

impl Codebook {
    /// No code of so many symbols is longer than `symbols` - 1 bits, so no longer bound is kept.
    pub fn new(symbols: usize) -> Self {
        let bounds = (1..symbols.min(25)).map(|_| DFF::default()).collect();
        Self { canon: Canon::new(symbols), bounds, symbols: Ram::new(clog2(symbols)), ..Self::default() }
    }
}

impl Logic for Codebook {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low_bits, has_base, has_symbol);
        clock!(self, clock, canon, bases, symbols);
        self.canon.reset.next = self.reset.val();
        self.canon.start.next = self.port.start.val();
        self.canon.gives.next = self.port.gives.val();
        self.canon.length.next = self.port.given.val();
        self.canon.assigned.ready.next = true;
        self.port.wants.next = self.canon.wants.val();
        self.port.refuses.next = self.canon.refuses.val();
        self.port.loaded.next = self.canon.assigned.valid.val() && self.canon.assigned.last.val();
        self.bases.write_enable.next = self.canon.has_level.val();
        self.bases.write_address.next = self.canon.level.val();
        self.bases.write_data.next = self.canon.base.val();
        self.symbols.write_enable.next = self.canon.assigned.valid.val() && self.canon.assigned.length.val().any();
        self.symbols.write_address.next = self.canon.rank.val();
        self.symbols.write_data.next = self.canon.assigned.symbol.val();

        // The bounds rise with the length, so the comparisons turn true at one place.
        self.port.length.next = 0.into();
        self.was_below.next = false;
        for i in 0..self.bounds.len() {
            self.bounds[i].clock.next = self.clock.val();
            self.bounds[i].d.next = self.bounds[i].q.val();
            if self.canon.has_level.val() && self.canon.level.val() == (i + 1).to_bits::<5>() {
                self.bounds[i].d.next = self.canon.bound.val();
            }
            self.is_below.next = bit_cast::<25, 24>(self.port.window.val()) < self.bounds[i].q.val();
            if self.is_below.val() && !self.was_below.val() {
                self.port.length.next = self.port.length.val() | (i + 1).to_bits::<5>();
            }
            self.was_below.next = self.is_below.val();
        }
        self.port.code.next = self.port.window.val() >> (bits::<5>(24) - self.port.length.val());

        self.bases.read_enable.next = self.port.takes.val();
        self.bases.read_address.next = self.port.length.val();
        self.symbols.read_enable.next = self.port.moves.val() && self.has_base.q.val();
        self.symbols.read_address.next = self.low_bits.q.val() + self.bases.read_data.val();
        if self.port.takes.val() {
            self.low_bits.d.next = self.port.code.val().get_bits::<8>(0);
        }
        if self.port.moves.val() {
            self.has_base.d.next = self.port.takes.val();
            self.has_symbol.d.next = self.has_base.q.val();
        }
        self.port.has_symbol.next = self.has_symbol.q.val();
        self.port.symbol.next = self.symbols.read_data.val();
        self.port.is_empty.next = !self.has_base.q.val() && !self.has_symbol.q.val();

        if self.reset.val() {
            self.has_base.d.next = false;
            self.has_symbol.d.next = false;
        }
    }
}
