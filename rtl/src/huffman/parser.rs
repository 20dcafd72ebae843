//! Reads a Huffman stream: the header, and then one code a clock.

use crate::parts::{BitReader, Cause, Source};
use crate::prefix_code::{CodebookUser, PrefixActivity};
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Field {
    Idle,
    /// The parts of the header.
    Length,
    Form,
    LoneSymbol,
    Table,
    Codes,
}

#[derive(LogicBlock, Default)]
pub struct Parser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Samples the three settings.
    pub opens: Signal<In, Bit>,
    pub has_table: Signal<In, Bit>,
    pub has_limit: Signal<In, Bit>,
    pub limit: Signal<In, Bits<32>>,
    pub running: Signal<Out, Bit>,
    pub cause: Signal<Out, Cause>,
    pub reader: BitReader,
    pub book: CodebookUser,
    pub bytes: Source<8, 1>,
    state: DFF<Field>,
    verdict: DFF<Cause>,
    remaining: DFF<Bits<32>>,
    is_limited: DFF<Bit>,
    /// The last header was good. A packet without one uses its code.
    has_code: DFF<Bit>,
    is_lone: DFF<Bit>,
    lone_symbol: DFF<Bits<8>>,
    /// The bits that this cycle needs are there; or they never will be.
    has_bits: Signal<Local, Bit>,
    runs_out: Signal<Local, Bit>,
    needs_bits: Signal<Local, Bit>,
    fault: Signal<Local, Cause>,
    activity: Signal<Local, PrefixActivity>,
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, verdict, remaining, is_limited, has_code, is_lone, lone_symbol);
        self.running.next = self.state.q.val() != Field::Idle;
        self.cause.next = self.verdict.q.val();
        self.book.window.next = self.reader.value.val().get_bits::<24>(0);
        self.book.given.next = 0.into();
        self.book.moves.next = self.bytes.tready.val();
        self.bytes.tvalid.next = self.book.has_symbol.val();
        self.bytes.tdata.next = self.book.symbol.val();
        self.bytes.tkeep.next = 1.into();
        self.bytes.tlast.next = false;

        // How many bits to look at, and how many of them to use.
        self.needs_bits.next = true;
        self.reader.width.next = 24.into();
        self.reader.used.next = 1.into();
        match self.state.q.val() {
            Field::Codes => {
                self.needs_bits.next = self.remaining.q.val().any() && !self.is_lone.q.val() && self.has_code.q.val();
                if self.book.length.val().any() {
                    self.reader.used.next = bit_cast::<6, 5>(self.book.length.val());
                }
            }
            Field::Idle => self.needs_bits.next = false,
            Field::Length => {
                self.reader.width.next = 32.into();
                self.reader.used.next = 32.into();
            }
            Field::Form => self.reader.width.next = 1.into(),
            Field::LoneSymbol => {
                self.reader.width.next = 8.into();
                self.reader.used.next = 8.into();
            }
            Field::Table => {
                self.needs_bits.next = self.book.wants.val();
                self.reader.width.next = 6.into();
                if self.reader.value.val().get_bit(5) {
                    self.reader.used.next = 6.into();
                    self.book.given.next = self.reader.value.val().get_bits::<5>(0);
                }
            }
        }
        self.has_bits.next = self.needs_bits.val() && self.reader.shown.val() && self.reader.enough.val();
        self.runs_out.next = self.needs_bits.val() && self.reader.shown.val() && !self.reader.enough.val();

        self.reader.take.next = self.has_bits.val();
        self.book.start.next = false;
        self.book.gives.next = false;
        self.book.takes.next = false;
        self.fault.next = Cause::None;
        self.activity.next = PrefixActivity::Header;
        match self.state.q.val() {
            Field::Codes => {
                self.activity.next = PrefixActivity::Decode;
                self.reader.take.next = false;
                if !self.has_code.q.val() {
                    self.fault.next = Cause::BadHeader;
                } else if !self.remaining.q.val().any() {
                    self.state.d.next = Field::Idle;
                } else if self.is_lone.q.val() {
                    self.bytes.tvalid.next = true;
                    self.bytes.tdata.next = self.lone_symbol.q.val();
                    if self.bytes.tready.val() {
                        self.remaining.d.next = self.remaining.q.val() - 1;
                    }
                } else if self.has_bits.val() && !self.book.length.val().any() {
                    self.fault.next = Cause::UndefinedCode;
                } else if self.has_bits.val() && self.bytes.tready.val() {
                    self.reader.take.next = true;
                    self.book.takes.next = true;
                    self.remaining.d.next = self.remaining.q.val() - 1;
                }
                if !self.bytes.tready.val() {
                    self.activity.next = PrefixActivity::WaitingOnOutput;
                }
            }
            Field::Idle => {
                self.activity.next = PrefixActivity::WaitingOnInput;
                if self.reader.ended.val() {
                    self.activity.next = PrefixActivity::WaitingOnOutput;
                }
                if self.opens.val() {
                    self.verdict.d.next = Cause::None;
                    self.remaining.d.next = self.limit.val();
                    self.is_limited.d.next = self.has_limit.val();
                    self.state.d.next = Field::Codes;
                    if self.has_table.val() {
                        self.has_code.d.next = false;
                        self.state.d.next = Field::Length;
                    }
                }
            }
            Field::Length => {
                if self.has_bits.val() {
                    self.remaining.d.next = self.reader.value.val();
                    self.state.d.next = Field::Form;
                    if self.is_limited.q.val() && self.reader.value.val() != self.remaining.q.val() {
                        self.fault.next = Cause::BadHeader;
                    }
                }
            }
            Field::Form => {
                if self.has_bits.val() {
                    self.is_lone.d.next = self.reader.value.val().get_bit(0);
                    self.book.start.next = !self.reader.value.val().get_bit(0);
                    self.state.d.next = Field::LoneSymbol;
                    if self.book.start.val() {
                        self.state.d.next = Field::Table;
                    }
                }
            }
            Field::LoneSymbol => {
                if self.has_bits.val() {
                    self.lone_symbol.d.next = self.reader.value.val().get_bits::<8>(0);
                    self.has_code.d.next = true;
                    self.state.d.next = Field::Codes;
                }
            }
            Field::Table => {
                if self.book.refuses.val() || (self.has_bits.val() && self.book.given.val() > 24) {
                    self.fault.next = Cause::BadHeader;
                } else if self.book.loaded.val() {
                    self.has_code.d.next = true;
                    self.state.d.next = Field::Codes;
                } else {
                    self.book.gives.next = self.has_bits.val();
                }
            }
        }

        if self.runs_out.val() {
            self.fault.next = Cause::TooFewBytes;
        } else if self.needs_bits.val() && !self.reader.shown.val() {
            self.activity.next = PrefixActivity::WaitingOnInput;
        }
        if self.fault.val() != Cause::None {
            self.verdict.d.next = self.fault.val();
            self.state.d.next = Field::Idle;
        }
        if self.reset.val() {
            self.state.d.next = Field::Idle;
            self.has_code.d.next = false;
        }
    }
}
