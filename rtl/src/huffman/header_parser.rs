//! Reads the header of a Huffman stream: the number of bytes, the form, and the table.

use crate::parts::Cause;
use crate::prefix_code::{CodebookLoader, FieldUser};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for a header, and has no code: there was no header yet, or the last was bad.
    Idle,
    /// Reads the number of bytes.
    Length,
    /// Reads whether there is a single code.
    Form,
    /// Reads the one byte that has a code.
    LoneSymbol,
    /// Reads the code length of each byte value, and waits for the codebook to load them.
    Table,
    /// Waits for a header, and keeps the code of the last.
    Loaded,
}

/// Checks a header, and loads its table into the codebook.
#[derive(LogicBlock, Default)]
pub struct HeaderParser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Begins a header at this clock edge. It must not come while `running`.
    pub start: Signal<In, Bit>,
    /// With `start`: the header must give `limit` as its number of bytes.
    pub has_limit: Signal<In, Bit>,
    /// That number, from the cycle after `start` up to the one with `has_length`.
    pub limit: Signal<In, Bits<32>>,
    /// The stream, at best one field a clock.
    pub field: FieldUser,
    /// To the codebook, which sets the pace of the table.
    pub book: CodebookLoader,
    /// High from the cycle after `start` until the header has ended or failed.
    pub running: Signal<Out, Bit>,
    /// The field of this cycle is the number of bytes.
    pub has_length: Signal<Out, Bit>,
    /// A good header ends in this cycle.
    pub done: Signal<Out, Bit>,
    /// The last header was good, so a packet without one can use its code. High from the cycle after `done`.
    pub has_code: Signal<Out, Bit>,
    /// While `has_code`: every byte is `lone_symbol`, and takes no bits.
    pub is_lone: Signal<Out, Bit>,
    /// The one byte that has a code, while `is_lone`.
    pub lone_symbol: Signal<Out, Bits<8>>,
    /// The field that is being read.
    state: DFF<State>,
    /// The number of bytes is to be checked.
    is_limited: DFF<Bit>,
    /// The header's form: there is a single code.
    held_form: DFF<Bit>,
    /// The byte of that code.
    held_symbol: DFF<Bits<8>>,
}

impl Logic for HeaderParser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, is_limited, held_form, held_symbol);
        self.running.next = self.state.q.val() != State::Idle && self.state.q.val() != State::Loaded;
        self.has_length.next = self.state.q.val() == State::Length && self.field.has_bits.val();
        self.has_code.next = self.state.q.val() == State::Loaded;
        self.is_lone.next = self.held_form.q.val();
        self.lone_symbol.next = self.held_symbol.q.val();

        // How many bits to look at. All are used, except that a byte value with no code takes one.
        self.field.needs_bits.next = self.running.val();
        match self.state.q.val() {
            State::Length => self.field.width.next = 32.into(),
            State::Form => self.field.width.next = 1.into(),
            State::LoneSymbol => self.field.width.next = 8.into(),
            State::Table => self.field.width.next = 6.into(),
            _ => self.field.width.next = 0.into(),
        }
        self.field.used.next = self.field.width.val();
        self.field.take.next = self.field.has_bits.val();
        self.book.length.next = 0.into();
        if self.state.q.val() == State::Table {
            self.field.needs_bits.next = self.book.wants.val();
            if self.field.value.val().get_bit(5) {
                self.book.length.next = self.field.value.val().get_bits::<5>(0);
            } else {
                self.field.used.next = 1.into();
            }
        }

        // What each field means.
        self.book.start.next = false;
        self.book.gives.next = false;
        self.field.error.next = Cause::None;
        self.done.next = false;
        match self.state.q.val() {
            State::Length => {
                if self.field.has_bits.val() {
                    self.state.d.next = State::Form;
                    if self.is_limited.q.val() && self.field.value.val() != self.limit.val() {
                        self.field.error.next = Cause::BadSettings;
                    }
                }
            }
            State::Form => {
                if self.field.has_bits.val() {
                    self.held_form.d.next = self.field.value.val().get_bit(0);
                    self.book.start.next = !self.field.value.val().get_bit(0);
                    self.state.d.next = State::LoneSymbol;
                    if self.book.start.val() {
                        self.state.d.next = State::Table;
                    }
                }
            }
            State::LoneSymbol => {
                if self.field.has_bits.val() {
                    self.held_symbol.d.next = self.field.value.val().get_bits::<8>(0);
                    self.done.next = true;
                }
            }
            State::Table => {
                self.done.next = self.book.loaded.val();
                if self.book.refuses.val() || (self.field.has_bits.val() && self.book.length.val() > 24) {
                    self.field.error.next = Cause::BadSettings;
                } else {
                    self.book.gives.next = self.field.has_bits.val();
                }
            }
            _ => {
                if self.start.val() {
                    self.is_limited.d.next = self.has_limit.val();
                    self.state.d.next = State::Length;
                }
            }
        }

        if self.done.val() {
            self.state.d.next = State::Loaded;
        }
        if self.reset.val() || self.field.fails.val() {
            self.state.d.next = State::Idle;
        }
    }
}
