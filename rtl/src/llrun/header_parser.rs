//! Reads the header of an LLRUN stream: the number of octets, the number of values, and the table.

use crate::parts::Cause;
use crate::prefix_code::{CodebookLoader, FieldUser};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for a header. There was none yet, or the last was bad.
    Idle,
    /// Reads the number of octets.
    Octets,
    /// Reads the number of values.
    Values,
    /// Reads the code length of each class, and waits for the codebook to load them.
    Table,
    /// Waits for a header. The last was good.
    Loaded,
}

/// Marks the header's two counts for the payload parser, and loads its table into the codebook.
#[derive(LogicBlock, Default)]
pub struct HeaderParser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Begins a header at this clock edge. It must not come while `running`.
    pub start: Signal<In, Bit>,
    /// The stream, at best one field a clock.
    pub field: FieldUser,
    /// To the codebook, which sets the pace of the table.
    pub book: CodebookLoader,
    /// High from the cycle after `start` until the header has ended or failed.
    pub running: Signal<Out, Bit>,
    /// The field of this cycle is the number of octets.
    pub has_octet_count: Signal<Out, Bit>,
    /// The field of this cycle is the number of values.
    pub has_value_count: Signal<Out, Bit>,
    /// A good header ends in this cycle.
    pub done: Signal<Out, Bit>,
    /// The field that is being read.
    state: DFF<State>,
}

impl Logic for HeaderParser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state);
        self.running.next = self.state.q.val() != State::Idle && self.state.q.val() != State::Loaded;
        self.has_octet_count.next = self.state.q.val() == State::Octets && self.field.has_bits.val();
        self.has_value_count.next = self.state.q.val() == State::Values && self.field.has_bits.val();
        self.done.next = self.state.q.val() == State::Table && self.book.loaded.val();
        self.book.start.next = self.start.val();
        self.book.gives.next = self.state.q.val() == State::Table && self.field.has_bits.val();
        self.book.length.next = bit_cast::<5, 3>(self.field.value.val().get_bits::<3>(0));

        // The fields.
        self.field.needs_bits.next = self.running.val();
        self.field.width.next = 32.into();
        self.field.error.next = Cause::None;
        match self.state.q.val() {
            State::Octets => {
                if self.field.has_bits.val() {
                    self.state.d.next = State::Values;
                }
            }
            State::Values => {
                if self.field.has_bits.val() {
                    self.state.d.next = State::Table;
                }
            }
            State::Table => {
                self.field.needs_bits.next = self.book.wants.val();
                self.field.width.next = 3.into();
                if self.book.refuses.val() {
                    self.field.error.next = Cause::BadSettings;
                } else if self.book.loaded.val() {
                    self.state.d.next = State::Loaded;
                }
            }
            _ => {
                self.field.width.next = 0.into();
                if self.start.val() {
                    self.state.d.next = State::Octets;
                }
            }
        }
        self.field.used.next = self.field.width.val();
        self.field.take.next = self.field.has_bits.val();

        if self.reset.val() || self.field.fails.val() {
            self.state.d.next = State::Idle;
        }
    }
}
