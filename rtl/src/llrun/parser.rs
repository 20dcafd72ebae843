//! Reads an LLRUN stream. An octet of zeros takes one clock, and a value four.
//!
//! An octet is held until a value shows that the next has begun. That value's bits of the index
//! come next, and each 0 among them is an octet of zeros.

use crate::parts::{BitReader, Cause, Source};
use crate::prefix_code::{CodebookUser, PrefixActivity};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Field {
    Idle,
    /// The parts of the header.
    Octets,
    Values,
    Table,
    Class,
    /// Waits for the class, and then takes the value's other bits.
    LowBits,
    /// Puts the value into an octet. Once there are no more values, it only sends the last octet.
    Place,
    Index,
    /// The index after the last octet that has a value.
    Tail,
}

#[derive(LogicBlock, Default)]
pub struct Parser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub opens: Signal<In, Bit>,
    pub running: Signal<Out, Bit>,
    pub cause: Signal<Out, Cause>,
    pub reader: BitReader,
    pub book: CodebookUser,
    pub bytes: Source<8, 1>,
    state: DFF<Field>,
    verdict: DFF<Cause>,
    /// What is still to come.
    octets: DFF<Bits<32>>,
    values: DFF<Bits<32>>,
    /// 0 once there are no more values. `previous` starts at 16, so that the first value opens an octet.
    value: DFF<Bits<5>>,
    previous: DFF<Bits<5>>,
    octet: DFF<Bits<8>>,
    /// These two drive no logic: the bench sums the bits of each value.
    class_length: DFF<Bits<6>>,
    value_width: Signal<Local, Bits<6>>,
    class: Signal<Local, Bits<3>>,
    value_bit: Signal<Local, Bits<8>>,
    opens_octet: Signal<Local, Bit>,
    needs_bits: Signal<Local, Bit>,
    has_bits: Signal<Local, Bit>,
    has_value: Signal<Local, Bit>,
    new_value: Signal<Local, Bits<5>>,
    fault: Signal<Local, Cause>,
    activity: Signal<Local, PrefixActivity>,
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, verdict, octets, values, value, previous, octet, class_length);
        self.running.next = self.state.q.val() != Field::Idle;
        self.cause.next = self.verdict.q.val();
        self.class.next = self.book.symbol.val().get_bits::<3>(0);
        self.value_bit.next = bits::<8>(0x80) >> (self.value.q.val() - 1).get_bits::<3>(0);
        self.opens_octet.next =
            self.value.q.val() <= self.previous.q.val() || (self.previous.q.val() <= 8 && self.value.q.val() > 8);
        self.book.window.next = bit_cast::<24, 4>(self.reader.value.val().get_bits::<4>(0)) << 20;
        self.book.given.next = bit_cast::<5, 3>(self.reader.value.val().get_bits::<3>(0));

        // How many bits to look at. All are used, except those after a class's code.
        self.needs_bits.next = true;
        self.reader.width.next = 1.into();
        match self.state.q.val() {
            Field::Index => self.needs_bits.next = self.octets.q.val().any(),
            Field::Tail => self.needs_bits.next = self.octets.q.val().any(),
            Field::Class => {
                self.needs_bits.next = self.values.q.val().any();
                self.reader.width.next = 4.into();
            }
            Field::LowBits => {
                self.needs_bits.next = self.book.has_symbol.val();
                self.reader.width.next = bit_cast::<6, 3>(self.class.val() & 3);
            }
            Field::Table => {
                self.needs_bits.next = self.book.wants.val();
                self.reader.width.next = 3.into();
            }
            Field::Octets => self.reader.width.next = 32.into(),
            Field::Values => self.reader.width.next = 32.into(),
            _ => self.needs_bits.next = false,
        }
        self.reader.used.next = self.reader.width.val();
        if self.state.q.val() == Field::Class {
            self.reader.used.next = bit_cast::<6, 5>(self.book.length.val());
            if !self.book.length.val().any() {
                self.reader.used.next = 1.into();
            }
        }
        self.has_bits.next = self.needs_bits.val() && self.reader.shown.val() && self.reader.enough.val();
        self.value_width.next = self.class_length.q.val() + self.reader.used.val();
        self.new_value.next = (bits::<5>(1) << self.class.val()) | self.reader.value.val().get_bits::<5>(0);

        self.reader.take.next = self.has_bits.val();
        self.book.start.next = self.opens.val();
        self.book.gives.next = false;
        self.book.takes.next = false;
        self.book.moves.next = self.state.q.val() != Field::LowBits || !self.book.has_symbol.val();
        self.bytes.tvalid.next = false;
        self.bytes.tdata.next = 0.into();
        self.bytes.tkeep.next = 1.into();
        self.bytes.tlast.next = false;
        self.has_value.next = false;
        self.fault.next = Cause::None;
        self.activity.next = PrefixActivity::Decode;
        match self.state.q.val() {
            Field::Idle => {
                self.activity.next = PrefixActivity::Framing;
                if self.opens.val() {
                    self.verdict.d.next = Cause::None;
                    self.previous.d.next = 16.into();
                    self.octet.d.next = 0.into();
                    self.state.d.next = Field::Octets;
                }
            }
            Field::Octets => {
                self.activity.next = PrefixActivity::Header;
                if self.has_bits.val() {
                    self.octets.d.next = self.reader.value.val();
                    self.state.d.next = Field::Values;
                }
            }
            Field::Values => {
                self.activity.next = PrefixActivity::Header;
                if self.has_bits.val() {
                    self.values.d.next = self.reader.value.val();
                    self.state.d.next = Field::Table;
                }
            }
            Field::Table => {
                self.activity.next = PrefixActivity::Header;
                self.book.gives.next = self.has_bits.val();
                if self.book.refuses.val() {
                    self.fault.next = Cause::BadHeader;
                } else if self.book.loaded.val() {
                    self.state.d.next = Field::Class;
                }
            }
            Field::Class => {
                if !self.values.q.val().any() {
                    self.value.d.next = 0.into();
                    self.state.d.next = Field::Place;
                } else if self.has_bits.val() && !self.book.length.val().any() {
                    self.fault.next = Cause::UndefinedCode;
                } else if self.has_bits.val() {
                    self.book.takes.next = true;
                    self.class_length.d.next = self.reader.used.val();
                    self.values.d.next = self.values.q.val() - 1;
                    self.state.d.next = Field::LowBits;
                }
            }
            Field::LowBits => {
                if self.has_bits.val() {
                    self.has_value.next = true;
                    self.value.d.next = self.new_value.val();
                    self.state.d.next = Field::Place;
                }
            }
            Field::Place => {
                self.bytes.tvalid.next = self.opens_octet.val() && self.octet.q.val().any();
                self.bytes.tdata.next = self.octet.q.val();
                if self.bytes.tready.val() {
                    self.previous.d.next = self.value.q.val();
                    self.octet.d.next = self.value_bit.val();
                    if !self.value.q.val().any() {
                        self.state.d.next = Field::Tail;
                    } else if self.opens_octet.val() {
                        self.state.d.next = Field::Index;
                    } else {
                        self.octet.d.next = self.octet.q.val() | self.value_bit.val();
                        self.state.d.next = Field::Class;
                    }
                }
            }
            _ => {
                self.reader.take.next = self.has_bits.val() && self.bytes.tready.val();
                self.bytes.tvalid.next = self.has_bits.val() && !self.reader.value.val().get_bit(0);
                if !self.octets.q.val().any() {
                    self.state.d.next = Field::Idle;
                    if self.state.q.val() == Field::Index {
                        self.fault.next = Cause::UndefinedCode;
                    }
                } else if self.reader.take.val() {
                    self.octets.d.next = self.octets.q.val() - 1;
                    if self.reader.value.val().get_bit(0) {
                        self.state.d.next = Field::Class;
                        if self.state.q.val() == Field::Tail {
                            self.fault.next = Cause::UndefinedCode;
                        }
                    }
                }
            }
        }

        if self.needs_bits.val() && self.reader.shown.val() && !self.reader.enough.val() {
            self.fault.next = Cause::TooFewBytes;
        } else if self.needs_bits.val() && !self.reader.shown.val() {
            self.activity.next = PrefixActivity::WaitingOnInput;
        } else if !self.bytes.tready.val() {
            self.activity.next = PrefixActivity::WaitingOnOutput;
        }
        if self.fault.val() != Cause::None {
            self.verdict.d.next = self.fault.val();
            self.state.d.next = Field::Idle;
        }
        if self.reset.val() {
            self.state.d.next = Field::Idle;
        }
    }
}
