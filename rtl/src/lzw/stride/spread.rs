//! The part of a string's two hashes that comes of its symbols. The prefix is added to it later.
//!
//! The first symbol is spread as in the hash engine. The further ones are both folded down and spread
//! up, so that they reach every bit of a bucket's number at every size of table.

use rust_hdl::prelude::*;

/// Mixes up to four symbols into two numbers. It has no registers.
#[derive(LogicBlock, Default)]
pub struct Spread {
    /// The first lowest, with zeros above the last.
    pub symbols: Signal<In, Bits<32>>,
    /// For each table of a pair. The low bits choose a bucket.
    pub mixes: [Signal<Out, Bits<24>>; 2],
    head: Signal<Local, Bits<24>>,
    tail: Signal<Local, Bits<24>>,
}

impl Logic for Spread {
    #[hdl_gen]
    fn update(&mut self) {
        self.head.next = bit_cast::<24, 8>(self.symbols.val().get_bits::<8>(0));
        self.tail.next = self.symbols.val().get_bits::<24>(8);
        self.mixes[0].next =
            ((self.head.val() >> 2) ^ (self.head.val() << 2) ^ (self.head.val() << 7) ^ (self.head.val() << 10))
                ^ ((self.tail.val() << 11) ^ (self.tail.val() << 6) ^ (self.tail.val() >> 1))
                ^ ((self.tail.val() >> 4) ^ (self.tail.val() >> 11) ^ (self.tail.val() >> 17));
        self.mixes[1].next =
            (self.head.val() ^ (self.head.val() << 3) ^ (self.head.val() << 6) ^ (self.head.val() << 11))
                ^ ((self.tail.val() << 9) ^ (self.tail.val() << 5) ^ (self.tail.val() >> 2))
                ^ ((self.tail.val() >> 7) ^ (self.tail.val() >> 10) ^ (self.tail.val() >> 16));
    }
}
