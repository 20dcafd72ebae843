//! Finds the length and the first byte of each code's string, before it is expanded. Two clocks of
//! latency, one code a clock.
//!
//! With the length known, no later block has to wait for a RAM to learn where a string ends or belongs.
//! Codes that are no strings pass through too, so that each is dealt with only if the output limit has
//! not been reached before it.

use crate::bus::bus;
use crate::lzw::walker::WalkerPort;
use crate::parts::Ram;
use rust_hdl::prelude::*;

bus! {
    /// The end that sends a string to be expanded.
    #[join = "StringSink"]
    pub struct StringSource<const W: usize> {
        /// The expansion starts in this cycle. All else is valid only then.
        pub start: Signal<Out, Bit>,
        /// The string's code.
        pub code: Signal<Out, Bits<W>>,
        /// The index of its last byte, which is its length less one.
        pub last_index: Signal<Out, Bits<W>>,
        /// Its first byte.
        pub first: Signal<Out, Bits<8>>,
        /// It is the entry that the string before it began.
        pub is_newest: Signal<Out, Bit>,
        /// It begins a new entry.
        pub grows: Signal<Out, Bit>,
        /// The number of that entry.
        pub entry: Signal<Out, Bits<W>>,
    }
    /// The end that receives it.
    pub struct StringSink;
}

/// Looks up the length and the first byte of each code's string.
#[derive(LogicBlock, Default)]
pub struct Measurer<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// From the parser.
    pub order: WalkerPort<W>,
    /// The parser deals with a code of any kind in this cycle.
    pub passes: Signal<In, Bit>,
    /// With `passes`: that code.
    pub passed_code: Signal<In, Bits<N>>,
    /// With `passes`: its bits. They are only for the bench.
    pub passed_width: Signal<In, Bits<5>>,
    /// The measured strings.
    pub down: StringSource<W>,
    /// An expansion may start in this cycle.
    pub may_start: Signal<In, Bit>,
    /// A piece of a string is looked up in this cycle.
    pub working: Signal<In, Bit>,
    /// There is an output limit, and it has been reached. Codes are then thrown away.
    pub spent: Signal<In, Bit>,
    /// There is an output limit, and it has not been reached.
    pub owes: Signal<In, Bit>,
    /// No code is inside.
    pub is_empty: Signal<Out, Bit>,
    /// For each entry, its first byte, with the index of its last byte above that.
    measures: Ram<Bits<28>, W>,
    /// Set in every bit that no literal has.
    entry_bits: DFF<Bits<W>>,
    /// There is a code whose entry is on the RAM output.
    read_valid: DFF<Bit>,
    /// That code.
    read_code: DFF<Bits<N>>,
    /// Its bits.
    read_width: DFF<Bits<5>>,
    /// It stands for a string.
    read_is_string: DFF<Bit>,
    /// It begins an entry.
    read_grows: DFF<Bit>,
    /// The number of that entry.
    read_entry: DFF<Bits<W>>,
    /// The code before that one has yet to leave.
    valid: DFF<Bit>,
    /// That code.
    code: DFF<Bits<N>>,
    /// Its bits.
    width: DFF<Bits<5>>,
    /// It stands for a string.
    is_string: DFF<Bit>,
    /// It begins an entry.
    grows: DFF<Bit>,
    /// The number of that entry.
    entry: DFF<Bits<W>>,
    /// The index of its last byte.
    last_index: DFF<Bits<W>>,
    /// Its first byte.
    first: DFF<Bits<8>>,
    /// It is the entry that the code before it began.
    is_newest: DFF<Bit>,
    /// The number of that entry, which may have been written as it was read.
    older_entry: DFF<Bits<W>>,
    /// What was written.
    older_measure: DFF<Bits<28>>,
    /// What is written for the newest entry.
    new_measure: Signal<Local, Bits<28>>,
    /// The measure of `read_code`.
    measure: Signal<Local, Bits<28>>,
    node: Signal<Local, Bits<W>>,
    is_literal: Signal<Local, Bit>,
    /// `code` leaves, or there is none.
    advances: Signal<Local, Bit>,
    /// It leaves, and counts.
    consumes: Signal<Local, Bit>,
}

impl<const W: usize, const N: usize> Logic for Measurer<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, entry_bits, read_valid, read_code, read_width, read_is_string, read_grows, read_entry);
        dff_setup!(self, clock, valid, code, width, is_string, grows, entry, last_index, first, is_newest);
        dff_setup!(self, clock, older_entry, older_measure);
        clock!(self, clock, measures);
        self.entry_bits.d.next = !(self.order.literals.val() - 1);
        self.advances.next = !self.valid.q.val() || self.may_start.val() || self.spent.val();
        self.order.ready.next = !self.read_valid.q.val() || self.advances.val();
        self.order.working.next = self.working.val();
        self.order.spent.next = self.spent.val();
        self.order.owes.next = self.owes.val();
        self.is_empty.next = !self.read_valid.q.val() && !self.valid.q.val();

        // Hand on the oldest code, and write the entry that it begins: a byte longer, with the same first byte.
        self.consumes.next = self.valid.q.val() && self.may_start.val() && !self.spent.val();
        self.down.start.next = self.consumes.val() && self.is_string.q.val();
        self.down.code.next = self.code.q.val().get_bits::<W>(0);
        self.down.last_index.next = self.last_index.q.val();
        self.down.first.next = self.first.q.val();
        self.down.is_newest.next = self.is_newest.q.val();
        self.down.grows.next = self.grows.q.val();
        self.down.entry.next = self.entry.q.val();
        self.new_measure.next =
            (bit_cast::<28, W>(self.last_index.q.val() + 1) << 8) | bit_cast::<28, 8>(self.first.q.val());
        self.measures.write_enable.next = self.valid.q.val() && self.grows.q.val();
        self.measures.write_address.next = self.entry.q.val();
        self.measures.write_data.next = self.new_measure.val();

        // Measure the next. The two newest entries may not have been in the RAM when it was read.
        self.node.next = self.read_code.q.val().get_bits::<W>(0);
        self.is_literal.next = !(self.node.val() & self.entry_bits.q.val()).any();
        if self.is_literal.val() {
            self.measure.next = bit_cast::<28, 8>(self.node.val().get_bits::<8>(0));
        } else if self.node.val() == self.entry.q.val() {
            self.measure.next = self.new_measure.val();
        } else if self.node.val() == self.older_entry.q.val() {
            self.measure.next = self.older_measure.q.val();
        } else {
            self.measure.next = (bit_cast::<28, W>(self.measures.read_data.val().get_bits::<W>(8)) << 8)
                | bit_cast::<28, 8>(self.measures.read_data.val().get_bits::<8>(0));
        }
        if self.advances.val() {
            self.valid.d.next = self.read_valid.q.val();
        }
        if self.advances.val() && self.read_valid.q.val() {
            self.code.d.next = self.read_code.q.val();
            self.width.d.next = self.read_width.q.val();
            self.is_string.d.next = self.read_is_string.q.val();
            self.grows.d.next = self.read_grows.q.val() && self.read_is_string.q.val();
            self.entry.d.next = self.read_entry.q.val();
            self.last_index.d.next = self.measure.val().get_bits::<W>(8);
            self.first.d.next = self.measure.val().get_bits::<8>(0);
            self.is_newest.d.next = !self.is_literal.val() && self.node.val() == self.entry.q.val();
            self.older_entry.d.next = self.entry.q.val();
            self.older_measure.d.next = self.new_measure.val();
        }

        // Read the entry of the code that the parser holds.
        self.measures.read_enable.next = self.order.ready.val();
        self.measures.read_address.next = self.order.code.val();
        if self.order.ready.val() {
            self.read_valid.d.next = self.passes.val();
            self.read_code.d.next = self.passed_code.val();
            self.read_width.d.next = self.passed_width.val();
            self.read_is_string.d.next = self.order.start.val();
            self.read_grows.d.next = self.order.grows.val();
            self.read_entry.d.next = self.order.next_code.val();
        }
        if self.reset.val() {
            self.read_valid.d.next = false;
            self.valid.d.next = false;
        }
    }
}
