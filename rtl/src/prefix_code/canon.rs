//! Turns code lengths into canonical codes: shorter codes first, and in symbol order within a length.
//!
//! Codes are handled as fractions of 2^24, so that the first code of a length is simply the sum of
//! all shorter ones, and a table is a whole prefix code exactly if the sum of all is 1.

use crate::parts::{Parameter, Ram};
use rust_hdl::prelude::*;

/// Every symbol in turn, with its code. A length of 0 means that it has none.
#[derive(LogicInterface, Default)]
#[join = "Assignee"]
pub struct Assignments {
    pub symbol: Signal<Out, Bits<8>>,
    pub length: Signal<Out, Bits<5>>,
    pub code: Signal<Out, Bits<24>>,
    /// The table has a single code, of one bit.
    pub is_lone: Signal<Out, Bit>,
    pub last: Signal<Out, Bit>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
pub struct Assignee {
    pub symbol: Signal<In, Bits<8>>,
    pub length: Signal<In, Bits<5>>,
    pub code: Signal<In, Bits<24>>,
    pub is_lone: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
}

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Chore {
    Idle,
    Wipe,
    /// Takes a length, and then counts it.
    Take,
    Count,
    /// Reads the count of a length, and then replaces it by the first code and rank.
    ReadLevel,
    SumLevel,
    Judge,
    /// Reads a symbol's length, then the next code of that length, and offers it.
    ReadLength,
    ReadCode,
    Offer,
}

#[derive(LogicBlock, Default)]
pub struct Canon {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Begins a table, whatever was going on.
    pub start: Signal<In, Bit>,
    /// The length of each symbol in turn, 24 at most.
    pub wants: Signal<Out, Bit>,
    pub gives: Signal<In, Bit>,
    pub length: Signal<In, Bits<5>>,
    /// For a decoder: all codes up to length `level` lie below `bound`, and those of that length
    /// have their value plus `base` as their rank.
    pub has_level: Signal<Out, Bit>,
    pub level: Signal<Out, Bits<5>>,
    pub bound: Signal<Out, Bits<25>>,
    pub base: Signal<Out, Bits<8>>,
    /// The lengths make no prefix code, and no assignments follow.
    pub refuses: Signal<Out, Bit>,
    pub assigned: Assignments,
    /// The place of the offered code among all codes.
    pub rank: Signal<Out, Bits<8>>,
    last_symbol: Parameter<Bits<8>>,
    lengths: Ram<Bits<5>, 8>,
    /// For each length: a count; later the next rank, with the next code above it.
    levels: Ram<Bits<33>, 5>,
    state: DFF<Chore>,
    symbol: DFF<Bits<8>>,
    at: DFF<Bits<5>>,
    sum: DFF<Bits<32>>,
    ranks: DFF<Bits<9>>,
    spare_bits: Signal<Local, Bits<5>>,
    grown_sum: Signal<Local, Bits<32>>,
}

impl Canon {
    pub fn new(symbols: usize) -> Self {
        Self { last_symbol: Parameter::of(symbols - 1), lengths: Ram::new(clog2(symbols)), ..Self::default() }
    }
}

impl Logic for Canon {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, symbol, at, sum, ranks);
        clock!(self, clock, lengths, levels);
        self.spare_bits.next = bits::<5>(24) - self.at.q.val();
        self.grown_sum.next = self.sum.q.val()
            + (bit_cast::<32, 9>(self.levels.read_data.val().get_bits::<9>(0)) << self.spare_bits.val());
        self.wants.next = self.state.q.val() == Chore::Take;
        self.has_level.next = self.state.q.val() == Chore::SumLevel;
        self.level.next = self.at.q.val();
        self.bound.next = self.grown_sum.val().get_bits::<25>(0);
        self.base.next =
            self.ranks.q.val().get_bits::<8>(0) - (self.sum.q.val() >> self.spare_bits.val()).get_bits::<8>(0);
        self.refuses.next = false;
        self.assigned.symbol.next = self.symbol.q.val();
        self.assigned.length.next = self.at.q.val();
        self.assigned.code.next = self.levels.read_data.val().get_bits::<24>(9) >> self.spare_bits.val();
        self.assigned.is_lone.next = self.ranks.q.val() == 1;
        self.assigned.last.next = self.symbol.q.val() == self.last_symbol.val();
        self.assigned.valid.next = self.state.q.val() == Chore::Offer;
        self.rank.next = self.levels.read_data.val().get_bits::<8>(0);

        self.lengths.write_enable.next = self.wants.val() && self.gives.val();
        self.lengths.write_address.next = self.symbol.q.val();
        self.lengths.write_data.next = self.length.val();
        self.lengths.read_enable.next = self.state.q.val() == Chore::ReadLength;
        self.lengths.read_address.next = self.symbol.q.val();
        self.levels.read_enable.next = false;
        self.levels.read_address.next = self.at.q.val();
        self.levels.write_enable.next = false;
        self.levels.write_address.next = self.at.q.val();
        self.levels.write_data.next = 0.into();

        match self.state.q.val() {
            Chore::Idle => self.state.d.next = Chore::Idle,
            Chore::Wipe => {
                self.levels.write_enable.next = true;
                self.at.d.next = self.at.q.val() + 1;
                if self.at.q.val() == 24 {
                    self.state.d.next = Chore::Take;
                }
            }
            Chore::Take => {
                self.levels.read_enable.next = self.gives.val();
                self.levels.read_address.next = self.length.val();
                self.at.d.next = self.length.val();
                if self.gives.val() {
                    self.state.d.next = Chore::Count;
                }
            }
            Chore::Count => {
                self.levels.write_enable.next = true;
                self.levels.write_data.next = self.levels.read_data.val() + 1;
                self.symbol.d.next = self.symbol.q.val() + 1;
                self.state.d.next = Chore::Take;
                if self.assigned.last.val() {
                    self.symbol.d.next = 0.into();
                    self.at.d.next = 1.into();
                    self.state.d.next = Chore::ReadLevel;
                }
            }
            Chore::ReadLevel => {
                self.levels.read_enable.next = true;
                self.state.d.next = Chore::SumLevel;
            }
            Chore::SumLevel => {
                self.levels.write_enable.next = true;
                self.levels.write_data.next =
                    (bit_cast::<33, 32>(self.sum.q.val()) << 9) | bit_cast::<33, 9>(self.ranks.q.val());
                self.sum.d.next = self.grown_sum.val();
                self.ranks.d.next = self.ranks.q.val() + self.levels.read_data.val().get_bits::<9>(0);
                self.at.d.next = self.at.q.val() + 1;
                self.state.d.next = Chore::ReadLevel;
                if self.at.q.val() == 24 {
                    self.state.d.next = Chore::Judge;
                }
            }
            Chore::Judge => {
                self.state.d.next = Chore::ReadLength;
                if self.sum.q.val() != 0x100_0000 && !(self.assigned.is_lone.val() && self.sum.q.val() == 0x80_0000) {
                    self.refuses.next = true;
                    self.state.d.next = Chore::Idle;
                }
            }
            Chore::ReadLength => self.state.d.next = Chore::ReadCode,
            Chore::ReadCode => {
                self.levels.read_enable.next = true;
                self.levels.read_address.next = self.lengths.read_data.val();
                self.at.d.next = self.lengths.read_data.val();
                self.state.d.next = Chore::Offer;
            }
            Chore::Offer => {
                self.levels.write_data.next =
                    self.levels.read_data.val() + ((bits::<33>(512) << self.spare_bits.val()) | 1);
                if self.assigned.ready.val() {
                    self.levels.write_enable.next = true;
                    self.symbol.d.next = self.symbol.q.val() + 1;
                    self.state.d.next = Chore::ReadLength;
                    if self.assigned.last.val() {
                        self.state.d.next = Chore::Idle;
                    }
                }
            }
        }

        if self.start.val() {
            self.state.d.next = Chore::Wipe;
            self.symbol.d.next = 0.into();
            self.at.d.next = 0.into();
            self.sum.d.next = 0.into();
            self.ranks.d.next = 0.into();
        }
        if self.reset.val() {
            self.state.d.next = Chore::Idle;
        }
    }
}
