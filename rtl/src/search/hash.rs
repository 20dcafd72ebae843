//! The string table as two hash tables that are read together: one look-up a clock.
//!
//! A key may be in one bucket of each table, and a new one goes to the emptier of the two. There
//! are twice as many slots as entries, so both are rarely full. If they are, the search moves on
//! to the next bucket of each, a clock at a time, so no entry is ever dropped. Nothing is deleted,
//! so a pair with a free slot ends every search. At line rate the first pair ends it, full or not.
//!
//! A hash is the prefix, or its upper bits, XOR a spread of the symbol. The symbol is known early,
//! which leaves one gate between a hit's code and the next address. The shifts are chosen so that, at
//! every width, the 65,536 strings of two bytes fall evenly on the buckets.

use super::SearchPort;
use super::buckets::Buckets;
use super::epochs::Epochs;
use crate::Parameters;
use crate::parts::Parameter;
use rust_hdl::prelude::*;

/// The string table as two hash tables that are read together: one look-up a clock.
#[derive(LogicBlock, Default)]
pub struct Hash<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// From the look-up loop.
    pub port: SearchPort<W>,
    tables: [Buckets<W>; 2],
    epochs: Epochs<W>,
    /// A string whose buckets are both full is not stored.
    is_line_rate: Parameter<Bit>,
    row_mask: Signal<Local, Bits<W>>,
    symbol: Signal<Local, Bits<W>>,
    spreads: [Signal<Local, Bits<W>>; 2],
    is_match: Signal<Local, Bit>,
    /// Both buckets are full.
    is_full: Signal<Local, Bit>,
    overflows: Signal<Local, Bit>,
    /// A string takes its code and is not stored.
    drops: Signal<Local, Bit>,
    inserts: Signal<Local, Bit>,
    reads: Signal<Local, Bit>,
}

impl<const W: usize> Hash<W> {
    pub fn new(build: &Parameters) -> Self {
        Self {
            tables: [4, 4].map(|ways| Buckets::new(ways, 0)),
            is_line_rate: Parameter::new(build.is_line_rate),
            epochs: Epochs::new(build.link.is_some()),
            ..Self::default()
        }
    }
}

impl<const W: usize> Logic for Hash<W> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, epochs);
        self.epochs.reset.next = self.reset.val();
        self.epochs.clear.next = self.port.clear.val();
        self.row_mask.next = !bits::<W>(0) >> 2;
        self.symbol.next = bit_cast::<W, 8>(self.port.start_symbol.val());
        self.spreads[0].next =
            (self.symbol.val() >> 2) ^ (self.symbol.val() << 2) ^ (self.symbol.val() << 7) ^ (self.symbol.val() << 10);
        self.spreads[1].next =
            self.symbol.val() ^ (self.symbol.val() << 3) ^ (self.symbol.val() << 6) ^ (self.symbol.val() << 11);

        self.is_match.next = self.tables[0].is_match.val() || self.tables[1].is_match.val();
        self.port.code.next = self.tables[0].code.val() | self.tables[1].code.val();
        self.port.hit.next = self.port.busy.val() && self.is_match.val();
        self.is_full.next = self.tables[0].count.val().get_bit(2) && self.tables[1].count.val().get_bit(2);
        self.overflows.next =
            self.port.busy.val() && !self.is_match.val() && self.is_full.val() && !self.is_line_rate.val();
        self.port.absent.next = self.port.busy.val() && !self.is_match.val() && !self.overflows.val();
        self.port.miss.next = self.port.absent.val() && self.port.may_miss.val();
        self.port.defers.next = false;
        self.port.clearing.next = self.epochs.blanks.val();

        self.reads.next = self.port.start.val() || self.overflows.val();
        self.drops.next =
            self.port.miss.val() && self.port.grows.val() && self.is_full.val() && self.is_line_rate.val();
        self.inserts.next = self.port.miss.val() && self.port.grows.val() && !self.drops.val();
        self.tables[0].inserts.next = self.inserts.val() && self.tables[0].count.val() <= self.tables[1].count.val();
        self.tables[1].inserts.next = self.inserts.val() && self.tables[0].count.val() > self.tables[1].count.val();
        for i in 0..2_usize {
            self.tables[i].address_after_miss.next = ((self.port.start_prefix.val() >> (2 * i).to_bits::<2>())
                ^ self.spreads[i].val())
                & self.row_mask.val();
            if self.port.hit.val() {
                self.tables[i].address.next =
                    ((self.port.code.val() >> (2 * i).to_bits::<2>()) ^ self.spreads[i].val()) & self.row_mask.val();
            } else if self.overflows.val() {
                self.tables[i].address.next = (self.tables[i].row.val() + 1) & self.row_mask.val();
            } else {
                self.tables[i].address.next = self.tables[i].address_after_miss.val();
            }
            self.tables[i].clock.next = self.clock.val();
            self.tables[i].epoch.next = self.epochs.current.val();
            self.tables[i].prefix.next = self.port.prefix.val();
            self.tables[i].symbol.next = self.port.symbol.val();
            self.tables[i].tail.next = 0.into();
            self.tables[i].reads.next = self.reads.val();
            self.tables[i].next_code.next = self.port.next_code.val();
            self.tables[i].repeats_key.next = self.port.start_prefix.val() == self.port.prefix.val()
                && self.port.start_symbol.val() == self.port.symbol.val();
            self.tables[i].blanks.next = self.epochs.blanks.val();
            self.tables[i].blank_row.next = self.epochs.blank_row.val();
        }
    }
}
