//! Writes the header of an LLRUN stream: the number of octets, the number of values, and the table.

use crate::parts::CodeSource;
use crate::prefix_code::Assignee;
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Counts octets and values, and waits for the code to be built.
    Idle,
    /// Writes the number of octets.
    Octets,
    /// Writes the number of values.
    Values,
    /// Writes the code length of each class.
    Table,
}

/// Turns the totals of the first pass and the builder's codes into a header.
#[derive(LogicBlock, Default)]
pub struct HeaderWriter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The first pass begins an octet in this cycle.
    pub counts_octet: Signal<In, Bit>,
    /// The first pass takes a value in this cycle.
    pub counts_value: Signal<In, Bit>,
    /// Begins the header at this clock edge.
    pub start: Signal<In, Bit>,
    /// The builder's codes. Each moves in the cycle in which its length is written.
    pub assigned: Assignee,
    /// A class's code moves in this cycle.
    pub assigns: Signal<Out, Bit>,
    /// The header's fields, at best one a clock. All its outputs are 0 outside a header.
    pub code: CodeSource,
    /// The last field moves in this cycle.
    pub done: Signal<Out, Bit>,
    /// The field that is being written.
    state: DFF<State>,
    /// The octets of the first pass.
    octets: DFF<Bits<32>>,
    /// The values of the first pass.
    values: DFF<Bits<32>>,
}

impl Logic for HeaderWriter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, octets, values);
        self.assigned.ready.next = self.state.q.val() == State::Table && self.code.ready.val();
        self.assigns.next = self.assigned.ready.val() && self.assigned.valid.val();
        self.done.next = self.assigns.val() && self.assigned.last.val();

        // The fields.
        self.code.valid.next = true;
        self.code.value.next = 0.into();
        self.code.width.next = 0.into();
        self.code.last.next = false;
        match self.state.q.val() {
            State::Idle => {
                self.code.valid.next = false;
                if self.counts_octet.val() {
                    self.octets.d.next = self.octets.q.val() + 1;
                }
                if self.counts_value.val() {
                    self.values.d.next = self.values.q.val() + 1;
                }
                if self.start.val() {
                    self.state.d.next = State::Octets;
                }
            }
            State::Octets => {
                self.code.value.next = self.octets.q.val();
                self.code.width.next = 32.into();
                if self.code.ready.val() {
                    self.octets.d.next = 0.into();
                    self.state.d.next = State::Values;
                }
            }
            State::Values => {
                self.code.value.next = self.values.q.val();
                self.code.width.next = 32.into();
                if self.code.ready.val() {
                    self.values.d.next = 0.into();
                    self.state.d.next = State::Table;
                }
            }
            State::Table => {
                self.code.valid.next = self.assigned.valid.val();
                self.code.value.next = bit_cast::<32, 5>(self.assigned.length.val());
                self.code.width.next = 3.into();
                if self.done.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }

        if self.reset.val() {
            self.state.d.next = State::Idle;
            self.octets.d.next = 0.into();
            self.values.d.next = 0.into();
        }
    }
}
