//! The arithmetic of a canonical code. A level is all the codes of one length.
//!
//! Codes are handled as fractions of 2^24, so that the first code of a level is simply the sum of
//! all shorter ones, and a table is a whole prefix code exactly if the sum of all is 1.

use crate::parts::{Parameter, Ram};
use rust_hdl::prelude::*;

/// Keeps a word for each code length. Each step reads a word in one cycle and changes it in a later one.
#[derive(LogicBlock, Default)]
pub struct LevelTable {
    pub clock: Signal<In, Clock>,
    /// Zeroes the running sums at this clock edge.
    pub restart: Signal<In, Bit>,
    /// Reads a word, which shows from the next cycle until the next read.
    pub reads: Signal<In, Bit>,
    /// The length whose word is read, with `reads`.
    pub read_level: Signal<In, Bits<5>>,
    /// The length whose word is changed or shown in this cycle.
    pub level: Signal<In, Bits<5>>,
    /// Zeroes the word in this cycle. It need not have been read.
    pub clears: Signal<In, Bit>,
    /// Counts one more code of this length, in this cycle.
    pub counts: Signal<In, Bit>,
    /// Replaces the count by the level's first code and rank, in this cycle. Levels must come in rising order.
    pub sums: Signal<In, Bit>,
    /// Moves the level on to its next code and rank, in this cycle.
    pub advances: Signal<In, Bit>,
    /// With `sums`: all codes up to this length, padded to 24 bits, lie below it.
    pub bound: Signal<Out, Bits<25>>,
    /// With `sums`: a code of this length plus this is its rank.
    pub base: Signal<Out, Bits<8>>,
    /// From the cycle after the last sum: the table has a single code.
    pub is_lone: Signal<Out, Bit>,
    /// From the cycle after the last sum: the lengths make a whole prefix code, or a single code of one bit.
    pub is_valid: Signal<Out, Bit>,
    /// The level's next free code, from the cycle after a summed word is read.
    pub code: Signal<Out, Bits<24>>,
    /// The place of `code` among all codes, in the same cycle.
    pub rank: Signal<Out, Bits<8>>,
    /// The bits that a count or a rank can have, with this alphabet.
    rank_bits: Parameter<Bits<9>>,
    /// The same for a code or a bound of a valid table.
    code_bits: Parameter<Bits<25>>,
    /// For each length: a count; once summed, the next rank with the next code above it.
    levels: Ram<Bits<33>, 5>,
    /// The code space that the summed levels take, out of 2^24.
    sum: DFF<Bits<32>>,
    /// The number of codes in the summed levels.
    ranks: DFF<Bits<9>>,
    spare_bits: Signal<Local, Bits<5>>,
    grown_sum: Signal<Local, Bits<32>>,
    word: Signal<Local, Bits<33>>,
}

impl LevelTable {
    /// No code of so many symbols is longer than `symbols` - 1 bits.
    pub fn new(symbols: usize) -> Self {
        let (rank_bits, spare_bits) = (super::counter_bits(symbols), 25 - symbols.min(25));
        Self {
            rank_bits: Parameter::of(rank_bits),
            code_bits: Parameter::of((1 << 25) - (1 << spare_bits)),
            ..Self::default()
        }
    }
}

impl Logic for LevelTable {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum, ranks);
        clock!(self, clock, levels);
        self.levels.read_enable.next = self.reads.val();
        self.levels.read_address.next = self.read_level.val();

        // What the word that was read means.
        self.spare_bits.next = bits::<5>(24) - self.level.val();
        self.grown_sum.next = self.sum.q.val()
            + (bit_cast::<32, 9>(self.levels.read_data.val().get_bits::<9>(0)) << self.spare_bits.val());
        self.bound.next = self.grown_sum.val().get_bits::<25>(0) & self.code_bits.val();
        self.base.next =
            self.ranks.q.val().get_bits::<8>(0) - (self.sum.q.val() >> self.spare_bits.val()).get_bits::<8>(0);
        self.code.next = self.levels.read_data.val().get_bits::<24>(9) >> self.spare_bits.val();
        self.rank.next = self.levels.read_data.val().get_bits::<8>(0);
        self.is_lone.next = self.ranks.q.val() == 1;
        self.is_valid.next = self.sum.q.val() == 0x100_0000 || (self.is_lone.val() && self.sum.q.val() == 0x80_0000);

        // The word that replaces it.
        self.levels.write_enable.next =
            self.clears.val() || self.counts.val() || self.sums.val() || self.advances.val();
        self.levels.write_address.next = self.level.val();
        if self.clears.val() {
            self.word.next = 0.into();
        } else if self.counts.val() {
            self.word.next = self.levels.read_data.val() + 1;
        } else if self.sums.val() {
            self.word.next = (bit_cast::<33, 32>(self.sum.q.val()) << 9) | bit_cast::<33, 9>(self.ranks.q.val());
        } else {
            self.word.next = self.levels.read_data.val() + ((bits::<33>(512) << self.spare_bits.val()) | 1);
        }
        self.levels.write_data.next = self.word.val()
            & ((bit_cast::<33, 25>(self.code_bits.val()) << 9) | bit_cast::<33, 9>(self.rank_bits.val()));

        // The running sums.
        if self.restart.val() {
            self.sum.d.next = 0.into();
            self.ranks.d.next = 0.into();
        } else if self.sums.val() {
            // Each code takes half the space at most.
            self.sum.d.next = self.grown_sum.val() & ((bit_cast::<32, 9>(self.rank_bits.val()) << 23) | 0x7f_ffff);
            self.ranks.d.next =
                (self.ranks.q.val() + self.levels.read_data.val().get_bits::<9>(0)) & self.rank_bits.val();
        }
    }
}
