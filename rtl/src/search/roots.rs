//! Which roots of a tree have links. What the RAMs hold for the others is left over from an earlier table.
//!
//! Each of LZW's 256 roots has a flag. The flags lie in 16 words of 16, and each word has a register bit
//! that says whether it counts. Emptying the table clears those 16 bits, in one clock.

use crate::parts::Ram;
use rust_hdl::prelude::*;

/// The strings that are in an empty table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Roots {
    /// Each single byte, as in LZW.
    EachByte,
    /// The empty string, as in LZ78.
    One,
}

/// One flag for each of 256 roots: it has had an insert since the table was emptied.
#[derive(LogicBlock, Default)]
pub struct RootFlags {
    pub clock: Signal<In, Clock>,
    /// The table is empty from the next cycle.
    pub clear: Signal<In, Bit>,
    /// A look-up starts.
    pub starts: Signal<In, Bit>,
    /// With `starts`: the root at which it would start.
    pub start_root: Signal<In, Bits<8>>,
    /// The flag of that root, from the next cycle.
    pub is_set: Signal<Out, Bit>,
    /// Set that flag.
    pub sets: Signal<In, Bit>,
    /// One flag for each root: it has had an insert.
    flags: Ram<Bits<16>, 4>,
    /// One bit for each word of `flags`: it has been written since the table was emptied.
    words_in_use: DFF<Bits<16>>,
    /// The root whose word is on the RAM output.
    root: DFF<Bits<8>>,
    /// That word counts.
    word_counts: DFF<Bit>,
    /// That word was written as it was read.
    forwards: DFF<Bit>,
    /// What was written then.
    forwarded: DFF<Bits<16>>,
    /// The flags of `root` and its 15 neighbours.
    word: Signal<Local, Bits<16>>,
}

impl Logic for RootFlags {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, words_in_use, root, word_counts, forwards, forwarded);
        clock!(self, clock, flags);

        // The flag of the root at which this look-up began.
        if self.forwards.q.val() {
            self.word.next = self.forwarded.q.val();
        } else if self.word_counts.q.val() {
            self.word.next = self.flags.read_data.val();
        } else {
            self.word.next = 0.into();
        }
        self.is_set.next = (self.word.val() >> self.root.q.val().get_bits::<4>(0)).get_bit(0);

        // An insert at that root sets it.
        self.flags.write_enable.next = self.sets.val();
        self.flags.write_address.next = self.root.q.val().get_bits::<4>(4);
        self.flags.write_data.next = self.word.val() | (bits::<16>(1) << self.root.q.val().get_bits::<4>(0));
        if self.flags.write_enable.val() {
            self.words_in_use.d.next =
                self.words_in_use.q.val() | (bits::<16>(1) << self.root.q.val().get_bits::<4>(4));
        }

        // Read the flag for the next look-up.
        self.flags.read_enable.next = self.starts.val();
        self.flags.read_address.next = self.start_root.val().get_bits::<4>(4);
        if self.starts.val() {
            self.root.d.next = self.start_root.val();
            self.word_counts.d.next = (self.words_in_use.q.val() >> self.start_root.val().get_bits::<4>(4)).get_bit(0);
            self.forwards.d.next = self.flags.write_enable.val()
                && self.start_root.val().get_bits::<4>(4) == self.root.q.val().get_bits::<4>(4);
            self.forwarded.d.next = self.flags.write_data.val();
        }

        if self.clear.val() {
            self.words_in_use.d.next = 0.into();
        }
    }
}
