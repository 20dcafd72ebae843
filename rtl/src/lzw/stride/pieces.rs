//! The bytes of the decoder's string table: each entry has the last stride of its string. One clock of
//! latency.
//!
//! A new entry is the string before it with one more byte shifted in. That byte is the next string's
//! first, and comes later than the others, so it has a RAM of its own.

use super::chain::PieceSink;
use crate::parts::{Parameter, Ram};
use rust_hdl::prelude::*;

/// Reads the bytes of each piece, and writes those of each new entry.
#[derive(LogicBlock, Default)]
pub struct Pieces<const W: usize, const D: usize> {
    pub clock: Signal<In, Clock>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<In, Bit>,
    /// The piece to read.
    pub up: PieceSink<W>,
    /// Its bytes, in the next cycle, with the last highest. Those below a short string mean nothing.
    pub bytes: Signal<Out, Bits<D>>,
    /// The bits below the last byte.
    stem_bits: Parameter<Bits<6>>,
    /// For each entry, the bytes before its last.
    stems: Ram<Bits<D>, W>,
    /// For each entry, its last byte.
    symbols: Ram<Bits<8>, W>,
    /// The piece on the RAM outputs is its string's last.
    leads: DFF<Bit>,
    /// Its entry may have been written as it was read.
    is_newest: DFF<Bit>,
    /// The stem that was written then.
    newest_stem: DFF<Bits<D>>,
    /// Its last byte is its string's first: it is that entry, or a literal.
    ends_as_it_starts: DFF<Bit>,
    /// That first byte.
    first: DFF<Bits<8>>,
    /// The latest string has begun an entry.
    grows: DFF<Bit>,
    /// The number of that entry.
    entry: DFF<Bits<W>>,
    stem: Signal<Local, Bits<D>>,
    symbol: Signal<Local, Bits<8>>,
}

impl<const W: usize, const D: usize> Pieces<W, D> {
    pub fn new() -> Self {
        Self { stem_bits: Parameter::of(D - 8), ..Self::default() }
    }
}

impl<const W: usize, const D: usize> Logic for Pieces<W, D> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, leads, is_newest, newest_stem, ends_as_it_starts, first, grows, entry);
        clock!(self, clock, stems, symbols);

        // The piece that was read in the last cycle. Without its lowest byte, it is the new entry's stem.
        self.stem.next = self.stems.read_data.val() & (!bits::<D>(0) >> 8);
        if self.is_newest.q.val() {
            self.stem.next = self.newest_stem.q.val();
        }
        self.symbol.next = self.symbols.read_data.val();
        if self.ends_as_it_starts.q.val() {
            self.symbol.next = self.first.q.val();
        }
        self.bytes.next = self.stem.val() | (bit_cast::<D, 8>(self.symbol.val()) << self.stem_bits.val());
        self.stems.write_enable.next = self.leads.q.val() && self.grows.q.val();
        self.stems.write_address.next = self.entry.q.val();
        self.stems.write_data.next = self.bytes.val() >> 8;
        if self.leads.q.val() {
            self.newest_stem.d.next = self.bytes.val() >> 8;
        }

        // Read the next. A string's first byte ends the entry that the one before began.
        self.stems.read_enable.next = self.up.live.val();
        self.stems.read_address.next = self.up.node.val();
        self.symbols.read_enable.next = self.up.live.val();
        self.symbols.read_address.next = self.up.node.val();
        self.symbols.write_enable.next = self.up.leads.val() && self.grows.q.val();
        self.symbols.write_address.next = self.entry.q.val();
        self.symbols.write_data.next = self.up.first.val();
        self.leads.d.next = self.up.leads.val();
        self.is_newest.d.next = self.up.is_newest.val();
        self.ends_as_it_starts.d.next = self.up.is_newest.val() || !self.up.index.val().any();
        self.first.d.next = self.up.first.val();
        if self.up.leads.val() {
            self.grows.d.next = self.up.grows.val();
            self.entry.d.next = self.up.entry.val();
        }
        if self.opens.val() {
            self.grows.d.next = false;
        }
    }
}
