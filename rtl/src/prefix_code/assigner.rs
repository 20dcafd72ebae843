//! Turns code lengths into canonical codes: shorter codes first, and in symbol order within a length.
//!
//! It makes three passes: over the symbols to count the codes of each length, over the lengths to
//! find the first code of each, and over the symbols again to give out the codes.

use super::level_table::LevelTable;
use crate::bus::bus;
use crate::parts::{Parameter, Ram};
use rust_hdl::prelude::*;

bus! {
    /// Every symbol in turn, with its code.
    #[join = "Assignee"]
    pub struct Assignments {
        /// The symbol on offer, while `valid`. They come in rising order.
        pub symbol: Signal<Out, Bits<8>>,
        /// The bits in its code, while `valid`; 0 if it has none.
        pub length: Signal<Out, Bits<5>>,
        /// Its code, in the low bits, while `valid` and `length` is not 0.
        pub code: Signal<Out, Bits<24>>,
        /// The table has a single code, of one bit. It holds from the first offer to the last.
        pub is_lone: Signal<Out, Bit>,
        /// The symbol on offer is the last of the alphabet.
        pub last: Signal<Out, Bit>,
        /// A symbol is offered. It moves at a clock edge that has `ready` too.
        pub valid: Signal<Out, Bit>,
        /// The receiver takes a symbol in this cycle.
        pub ready: Signal<In, Bit>,
    }
    /// The end that receives the codes.
    pub struct Assignee;
}

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for a table to begin.
    Idle,
    /// Zeroes the count of each length.
    Clear,
    /// Waits for a symbol's length, and reads the count of that length.
    Take,
    /// Writes that count back, one higher.
    Count,
    /// Reads the count of a length.
    ReadLevel,
    /// Replaces it by the first code and rank of that length.
    SumLevel,
    /// Checks that the lengths make a prefix code.
    Check,
    /// Reads a symbol's length.
    ReadLength,
    /// Reads the next free code of that length.
    ReadCode,
    /// Offers the symbol and its code until they are taken.
    Offer,
}

/// Takes the code length of each symbol, and then gives each symbol its canonical code.
#[derive(LogicBlock, Default)]
pub struct CodeAssigner {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Begins a table at this clock edge, whatever was going on.
    pub start: Signal<In, Bit>,
    /// The next symbol's length can be taken in this cycle.
    pub wants: Signal<Out, Bit>,
    /// A length is offered. It moves at a clock edge that has `wants` too.
    pub gives: Signal<In, Bit>,
    /// The length of each symbol in turn, with `gives`: 24 at most, and 0 for no code.
    pub length: Signal<In, Bits<5>>,
    /// For a decoder: `level`, `bound` and `base` are valid in this cycle. It comes once for each length.
    pub has_level: Signal<Out, Bit>,
    /// A code length, 1 to 24, with `has_level`.
    pub level: Signal<Out, Bits<5>>,
    /// With `has_level`: all codes up to that length, padded to 24 bits, lie below it.
    pub bound: Signal<Out, Bits<25>>,
    /// With `has_level`: a code of that length plus this is its rank.
    pub base: Signal<Out, Bits<8>>,
    /// For one cycle after the last level: the lengths make no prefix code, and no codes follow.
    pub refuses: Signal<Out, Bit>,
    /// The codes, at best one in three cycles.
    pub assigned: Assignments,
    /// The place of the offered code among all codes, while it is offered.
    pub rank: Signal<Out, Bits<8>>,
    last_symbol: Parameter<Bits<8>>,
    /// The bits that a counter can have, with this alphabet.
    counter_bits: Parameter<Bits<9>>,
    /// The code length of each symbol.
    lengths: Ram<Bits<5>, 8>,
    level_table: LevelTable,
    /// The step of the pass.
    state: DFF<State>,
    /// The symbol that is being worked on.
    symbol: DFF<Bits<8>>,
    /// The length that is being worked on.
    held_level: DFF<Bits<5>>,
}

impl CodeAssigner {
    pub fn new(symbols: usize) -> Self {
        Self {
            counter_bits: Parameter::of(super::counter_bits(symbols)),
            last_symbol: Parameter::of(symbols - 1),
            lengths: Ram::new(clog2(symbols)),
            level_table: LevelTable::new(symbols),
            ..Self::default()
        }
    }
}

impl Logic for CodeAssigner {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, symbol, held_level);
        clock!(self, clock, lengths, level_table);

        // The outputs.
        self.wants.next = self.state.q.val() == State::Take;
        self.has_level.next = self.state.q.val() == State::SumLevel;
        self.level.next = self.held_level.q.val();
        self.bound.next = self.level_table.bound.val();
        self.base.next = self.level_table.base.val();
        self.refuses.next = self.state.q.val() == State::Check && !self.level_table.is_valid.val();
        self.assigned.symbol.next = self.symbol.q.val();
        self.assigned.length.next = self.held_level.q.val();
        self.assigned.code.next = self.level_table.code.val();
        self.assigned.is_lone.next = self.level_table.is_lone.val();
        self.assigned.last.next = self.symbol.q.val() == self.last_symbol.val();
        self.assigned.valid.next = self.state.q.val() == State::Offer;
        self.rank.next = self.level_table.rank.val();

        // The two memories.
        self.lengths.write_enable.next = self.wants.val() && self.gives.val();
        self.lengths.write_address.next = self.symbol.q.val();
        self.lengths.write_data.next = self.length.val();
        self.lengths.read_enable.next = self.state.q.val() == State::ReadLength;
        self.lengths.read_address.next = self.symbol.q.val();
        self.level_table.restart.next = self.start.val();
        self.level_table.reads.next = self.state.q.val() == State::ReadLevel;
        self.level_table.read_level.next = self.held_level.q.val();
        self.level_table.level.next = self.held_level.q.val();
        self.level_table.clears.next = self.state.q.val() == State::Clear;
        self.level_table.counts.next = self.state.q.val() == State::Count;
        self.level_table.sums.next = self.has_level.val();
        self.level_table.advances.next = self.assigned.valid.val() && self.assigned.ready.val();

        // The three passes.
        match self.state.q.val() {
            State::Idle => self.state.d.next = State::Idle,
            State::Clear => {
                self.held_level.d.next = self.held_level.q.val() + 1;
                if self.held_level.q.val() == 24 {
                    self.state.d.next = State::Take;
                }
            }
            State::Take => {
                self.level_table.reads.next = self.gives.val();
                self.level_table.read_level.next = self.length.val();
                self.held_level.d.next = self.length.val();
                if self.gives.val() {
                    self.state.d.next = State::Count;
                }
            }
            State::Count => {
                self.symbol.d.next = (self.symbol.q.val() + 1) & self.counter_bits.val().get_bits::<8>(0);
                self.state.d.next = State::Take;
                if self.assigned.last.val() {
                    self.symbol.d.next = 0.into();
                    self.held_level.d.next = 1.into();
                    self.state.d.next = State::ReadLevel;
                }
            }
            State::ReadLevel => self.state.d.next = State::SumLevel,
            State::SumLevel => {
                self.held_level.d.next = self.held_level.q.val() + 1;
                self.state.d.next = State::ReadLevel;
                if self.held_level.q.val() == 24 {
                    self.state.d.next = State::Check;
                }
            }
            State::Check => {
                self.state.d.next = State::ReadLength;
                if self.refuses.val() {
                    self.state.d.next = State::Idle;
                }
            }
            State::ReadLength => self.state.d.next = State::ReadCode,
            State::ReadCode => {
                self.level_table.reads.next = true;
                self.level_table.read_level.next = self.lengths.read_data.val();
                self.held_level.d.next = self.lengths.read_data.val();
                self.state.d.next = State::Offer;
            }
            State::Offer => {
                if self.assigned.ready.val() {
                    self.symbol.d.next = (self.symbol.q.val() + 1) & self.counter_bits.val().get_bits::<8>(0);
                    self.state.d.next = State::ReadLength;
                    if self.assigned.last.val() {
                        self.state.d.next = State::Idle;
                    }
                }
            }
        }

        if self.start.val() {
            self.state.d.next = State::Clear;
            self.symbol.d.next = 0.into();
            self.held_level.d.next = 0.into();
        }
        if self.reset.val() {
            self.state.d.next = State::Idle;
        }
    }
}
