//! The LLRUN encoding loop: counts the classes in one pass, and writes the stream in the next.
//!
//! An octet's bits of the index follow its first value: a 0 for each octet of zeros before it, and
//! a 1. So the index needs no pass and no buffer of its own, and a run of zeros costs one clock in 32.

use super::CLASSES;
use super::lister::ItemSink;
use crate::parts::CodeSource;
use crate::prefix_code::{Assignee, TwoPassActivity};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Part {
    Count,
    /// Waits for the builder.
    Build,
    /// The three parts of the header.
    Octets,
    Values,
    Table,
    Encode,
    /// The index up to an octet, or after the last one.
    Index,
    Tail,
    Flush,
}

#[derive(LogicBlock, Default)]
pub struct Writer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub item: ItemSink,
    /// To the tally and the builder.
    pub adds: Signal<Out, Bit>,
    pub counted: Signal<Out, Bit>,
    pub assigned: Assignee,
    pub code: CodeSource,
    /// The code of each class, and its length.
    class_codes: [DFF<Bits<4>>; CLASSES],
    class_lengths: [DFF<Bits<3>>; CLASSES],
    state: DFF<Part>,
    octets: DFF<Bits<32>>,
    values: DFF<Bits<32>>,
    /// Octets of zeros that the index has yet to show.
    zeros: DFF<Bits<32>>,
    input_ended: DFF<Bit>,
    class_code: Signal<Local, Bits<4>>,
    class_length: Signal<Local, Bits<3>>,
    low_width: Signal<Local, Bits<3>>,
    emits_code: Signal<Local, Bit>,
    assigns: Signal<Local, Bit>,
    activity: Signal<Local, TwoPassActivity>,
}

impl Logic for Writer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, octets, values, zeros, input_ended);
        self.counted.next = self.state.q.val() == Part::Build;
        self.adds.next = self.state.q.val() == Part::Count && self.item.valid.val() && self.item.has_value.val();
        self.assigned.ready.next = self.state.q.val() == Part::Table && self.code.ready.val();
        self.assigns.next = self.assigned.ready.val() && self.assigned.valid.val();
        // The value 16 is alone in its class.
        self.low_width.next = self.item.class.val() & 3;
        self.code.value.next = 0.into();
        self.code.width.next = 0.into();
        self.class_code.next = 0.into();
        self.class_length.next = 0.into();
        for i in 0..CLASSES {
            self.class_codes[i].clock.next = self.clock.val();
            self.class_codes[i].d.next = self.class_codes[i].q.val();
            self.class_lengths[i].clock.next = self.clock.val();
            self.class_lengths[i].d.next = self.class_lengths[i].q.val();
            if self.assigns.val() && self.assigned.symbol.val() == i.to_bits::<8>() {
                self.class_codes[i].d.next = self.assigned.code.val().get_bits::<4>(0);
                self.class_lengths[i].d.next = self.assigned.length.val().get_bits::<3>(0);
            }
            if self.item.class.val() == i.to_bits::<3>() {
                self.class_code.next = self.class_codes[i].q.val();
                self.class_length.next = self.class_lengths[i].q.val();
            }
        }

        self.item.ready.next = false;
        self.code.valid.next = true;
        self.code.last.next = self.state.q.val() == Part::Flush;
        self.emits_code.next = false;
        self.activity.next = TwoPassActivity::Header;
        match self.state.q.val() {
            Part::Count => {
                self.code.valid.next = false;
                self.item.ready.next = true;
                self.activity.next = TwoPassActivity::WaitingOnInput;
                if self.item.valid.val() {
                    self.activity.next = TwoPassActivity::Count;
                    self.octets.d.next = self.octets.q.val() + bit_cast::<32, 1>(self.item.opens_octet.val().into());
                    self.values.d.next = self.values.q.val() + bit_cast::<32, 1>(self.item.has_value.val().into());
                    if self.item.last.val() {
                        self.state.d.next = Part::Build;
                    }
                }
            }
            Part::Encode => {
                self.code.value.next = (bit_cast::<32, 4>(self.class_code.val()) << self.low_width.val())
                    | bit_cast::<32, 3>(self.item.low_bits.val());
                self.code.width.next = bit_cast::<6, 3>(self.class_length.val() + self.low_width.val());
                self.item.ready.next = self.code.ready.val();
                self.code.valid.next = self.item.valid.val() && self.item.has_value.val();
                self.activity.next = TwoPassActivity::WaitingOnInput;
                if self.item.valid.val() && self.code.ready.val() {
                    self.activity.next = TwoPassActivity::Encode;
                    self.emits_code.next = self.item.has_value.val();
                    self.input_ended.d.next = self.item.last.val();
                    if self.item.opens_octet.val() && !self.item.has_value.val() {
                        self.zeros.d.next = self.zeros.q.val() + 1;
                    }
                    if self.item.opens_octet.val() && self.item.has_value.val() {
                        self.state.d.next = Part::Index;
                    } else if self.item.last.val() {
                        self.state.d.next = Part::Tail;
                    }
                }
            }
            Part::Build => {
                self.code.valid.next = false;
                self.activity.next = TwoPassActivity::Build;
                if self.assigned.valid.val() {
                    self.state.d.next = Part::Octets;
                }
            }
            Part::Octets => {
                self.code.value.next = self.octets.q.val();
                self.code.width.next = 32.into();
                if self.code.ready.val() {
                    self.octets.d.next = 0.into();
                    self.state.d.next = Part::Values;
                }
            }
            Part::Values => {
                self.code.value.next = self.values.q.val();
                self.code.width.next = 32.into();
                if self.code.ready.val() {
                    self.values.d.next = 0.into();
                    self.state.d.next = Part::Table;
                }
            }
            Part::Table => {
                self.code.valid.next = self.assigned.valid.val();
                self.code.value.next = bit_cast::<32, 5>(self.assigned.length.val());
                self.code.width.next = 3.into();
                if self.assigns.val() && self.assigned.last.val() {
                    self.state.d.next = Part::Encode;
                }
            }
            Part::Flush => {
                self.activity.next = TwoPassActivity::Encode;
                if self.code.ready.val() {
                    self.state.d.next = Part::Count;
                }
            }
            _ => {
                self.activity.next = TwoPassActivity::Encode;
                if (self.zeros.q.val() >> 5).any() {
                    self.code.width.next = 32.into();
                    if self.code.ready.val() {
                        self.zeros.d.next = self.zeros.q.val() - 32;
                    }
                } else {
                    self.code.value.next = bit_cast::<32, 1>((self.state.q.val() == Part::Index).into());
                    self.code.width.next = self.zeros.q.val().get_bits::<6>(0) + self.code.value.val().get_bits::<6>(0);
                    if self.code.ready.val() {
                        self.zeros.d.next = 0.into();
                        self.state.d.next = Part::Encode;
                        if self.input_ended.q.val() {
                            self.state.d.next = Part::Flush;
                        }
                    }
                }
            }
        }
        if !self.code.ready.val() && self.state.q.val() != Part::Count && self.state.q.val() != Part::Build {
            self.activity.next = TwoPassActivity::WaitingOnOutput;
        }

        if self.reset.val() {
            self.state.d.next = Part::Count;
            self.octets.d.next = 0.into();
            self.values.d.next = 0.into();
            self.zeros.d.next = 0.into();
        }
    }
}
