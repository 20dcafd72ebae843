//! Writes the header of a Huffman stream: the number of bytes, the form, and the table.

use crate::parts::{CodeSource, Parameter};
use crate::prefix_code::Assignee;
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Counts bytes, and waits for the code to be built.
    Idle,
    /// Writes the number of bytes.
    Length,
    /// Writes whether there is a single code.
    Form,
    /// Writes the code length of each byte value, or the one byte that has a code.
    Table,
}

/// Turns the builder's codes into a header. In a lane that writes none, it keeps the same pace and offers nothing.
#[derive(LogicBlock, Default)]
pub struct HeaderWriter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The first pass takes a byte in this cycle. The header of a shared table ignores it, and gives 0 bytes.
    pub counts: Signal<In, Bit>,
    /// Begins the header at this clock edge. The builder must be offering its first code.
    pub start: Signal<In, Bit>,
    /// The builder's codes. One moves only with `assigns`.
    pub assigned: Assignee,
    /// Every lane takes the offered code in this cycle.
    pub assigns: Signal<In, Bit>,
    /// The header's fields, at best one a clock. All its outputs are 0 outside a header.
    pub code: CodeSource,
    /// The last field moves in this cycle.
    pub done: Signal<Out, Bit>,
    shares_table: Parameter<Bit>,
    writes_header: Parameter<Bit>,
    /// The field that is being written.
    state: DFF<State>,
    /// The bytes of the first pass.
    total: DFF<Bits<32>>,
}

impl HeaderWriter {
    pub fn new(shares_table: bool, writes_header: bool) -> Self {
        let (shares_table, writes_header) = (Parameter::new(shares_table), Parameter::new(writes_header));
        Self { shares_table, writes_header, ..Self::default() }
    }
}

impl Logic for HeaderWriter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, total);
        self.assigned.ready.next = self.state.q.val() == State::Table && self.code.ready.val();
        self.done.next = self.state.q.val() == State::Table && self.assigns.val() && self.assigned.last.val();

        // The fields.
        self.code.valid.next = self.writes_header.val();
        self.code.value.next = 0.into();
        self.code.width.next = 0.into();
        self.code.last.next = false;
        match self.state.q.val() {
            State::Idle => {
                self.code.valid.next = false;
                if self.counts.val() && !self.shares_table.val() {
                    self.total.d.next = self.total.q.val() + 1;
                }
                if self.start.val() {
                    self.state.d.next = State::Length;
                }
            }
            State::Length => {
                self.code.value.next = self.total.q.val();
                self.code.width.next = 32.into();
                if self.code.ready.val() {
                    self.total.d.next = 0.into();
                    self.state.d.next = State::Form;
                }
            }
            State::Form => {
                self.code.value.next = bit_cast::<32, 1>(self.assigned.is_lone.val().into());
                self.code.width.next = 1.into();
                if self.code.ready.val() {
                    self.state.d.next = State::Table;
                }
            }
            State::Table => {
                self.code.valid.next = self.assigns.val() && self.writes_header.val();
                if !self.assigned.length.val().any() {
                    self.code.width.next = bit_cast::<6, 1>((!self.assigned.is_lone.val()).into());
                } else if self.assigned.is_lone.val() {
                    self.code.value.next = bit_cast::<32, 8>(self.assigned.symbol.val());
                    self.code.width.next = 8.into();
                } else {
                    self.code.value.next = bit_cast::<32, 5>(self.assigned.length.val()) | 32;
                    self.code.width.next = 6.into();
                }
                if self.done.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }

        if self.reset.val() {
            self.state.d.next = State::Idle;
            self.total.d.next = 0.into();
        }
    }
}
