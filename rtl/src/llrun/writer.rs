//! The LLRUN encoding loop: counts the classes in one pass, and writes the stream in the next.
//!
//! An octet's bits of the index follow its first value: a 0 for each octet of zeros before it, and
//! a 1. So the index needs no pass and no buffer of its own, and a run of zeros costs one clock in 32.

use super::bit_scanner::ItemSink;
use crate::parts::CodeSource;
use crate::prefix_code::TwoPassActivity;
use rust_hdl::prelude::*;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// The first pass: counts an item a clock.
    Count,
    /// Waits for the builder.
    Build,
    /// Waits for the header writer, while the code table is filled.
    Header,
    /// The second pass: writes a value, or notes an octet of zeros.
    Encode,
    /// Writes the index up to the octet that the last value opened.
    Index,
    /// Writes the index after the last octet that has a value.
    Tail,
    /// Ends the packet.
    Flush,
}

/// Steps the encoder through its two passes, and writes the payload: the values and the index.
#[derive(LogicBlock, Default)]
pub struct Writer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The scanned input, at best one item a clock.
    pub item: ItemSink,
    /// The first pass begins an octet in this cycle.
    pub counts_octet: Signal<Out, Bit>,
    /// The first pass takes a value in this cycle.
    pub counts_value: Signal<Out, Bit>,
    /// The first pass is over. It stays high up to the first cycle with `is_built`.
    pub counted: Signal<Out, Bit>,
    /// The builder offers a code in this cycle.
    pub is_built: Signal<In, Bit>,
    /// The header's last field moves in this cycle.
    pub header_done: Signal<In, Bit>,
    /// The code of the item's class, in the same cycle as the item.
    pub class_code: Signal<In, Bits<4>>,
    /// The bits in that code, in the same cycle.
    pub class_length: Signal<In, Bits<3>>,
    /// The payload's fields, at best one a clock. All its outputs are 0 until the header is done.
    pub code: CodeSource,
    /// The phase of the work.
    state: DFF<State>,
    /// Octets of zeros that the index has yet to show.
    zeros: DFF<Bits<32>>,
    /// The second pass has taken its last item.
    input_ended: DFF<Bit>,
    low_width: Signal<Local, Bits<3>>,
    emits_code: Signal<Local, Bit>,
    activity: Signal<Local, TwoPassActivity>,
}

impl Logic for Writer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, zeros, input_ended);
        self.counts_octet.next =
            self.state.q.val() == State::Count && self.item.valid.val() && self.item.opens_octet.val();
        self.counts_value.next =
            self.state.q.val() == State::Count && self.item.valid.val() && self.item.has_value.val();
        self.counted.next = self.state.q.val() == State::Build;
        // The value 16 is alone in its class.
        self.low_width.next = self.item.class.val() & 3;

        // The phases.
        self.item.ready.next = false;
        self.code.valid.next = false;
        self.code.value.next = 0.into();
        self.code.width.next = 0.into();
        self.code.last.next = self.state.q.val() == State::Flush;
        self.emits_code.next = false;
        self.activity.next = TwoPassActivity::Encode;
        match self.state.q.val() {
            State::Count => {
                self.item.ready.next = true;
                self.activity.next = TwoPassActivity::WaitingOnInput;
                if self.item.valid.val() {
                    self.activity.next = TwoPassActivity::Count;
                    if self.item.last.val() {
                        self.state.d.next = State::Build;
                    }
                }
            }
            State::Encode => {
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
                        self.state.d.next = State::Index;
                    } else if self.item.last.val() {
                        self.state.d.next = State::Tail;
                    }
                }
            }
            State::Build => {
                self.activity.next = TwoPassActivity::Build;
                if self.is_built.val() {
                    self.state.d.next = State::Header;
                }
            }
            State::Header => {
                self.activity.next = TwoPassActivity::Header;
                if self.header_done.val() {
                    self.state.d.next = State::Encode;
                }
            }
            State::Flush => {
                self.code.valid.next = true;
                if self.code.ready.val() {
                    self.state.d.next = State::Count;
                }
            }
            _ => {
                self.code.valid.next = true;
                if (self.zeros.q.val() >> 5).any() {
                    self.code.width.next = 32.into();
                    if self.code.ready.val() {
                        self.zeros.d.next = self.zeros.q.val() - 32;
                    }
                } else {
                    self.code.value.next = bit_cast::<32, 1>((self.state.q.val() == State::Index).into());
                    self.code.width.next = self.zeros.q.val().get_bits::<6>(0) + self.code.value.val().get_bits::<6>(0);
                    if self.code.ready.val() {
                        self.zeros.d.next = 0.into();
                        self.state.d.next = State::Encode;
                        if self.input_ended.q.val() {
                            self.state.d.next = State::Flush;
                        }
                    }
                }
            }
        }
        if !self.code.ready.val() && self.state.q.val() != State::Count && self.state.q.val() != State::Build {
            self.activity.next = TwoPassActivity::WaitingOnOutput;
        }

        if self.reset.val() {
            self.state.d.next = State::Count;
            self.zeros.d.next = 0.into();
        }
    }
}
