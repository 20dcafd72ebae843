//! The LZ78 decoding loop and its table. A code's own byte is pushed first, and then the bytes of
//! its index, by following prefixes: one byte a clock, with no gap between strings.
//!
//! An entry is complete as soon as its code is read, so unlike LZW's this table needs no bypass.

use super::indices::Indices;
use crate::lzw::DecoderActivity;
use crate::parts::{BitReader, Cause, Ram};
use rust_hdl::prelude::*;

/// Reads codes, and expands each by following prefixes, last byte first, one byte a clock.
#[derive(LogicBlock, Default)]
pub struct Expander<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// With `opens`: the entries in use.
    pub table_size: Signal<In, Bits<21>>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<In, Bit>,
    /// The packet is being decoded. When it is not, the bytes and the verdict are final.
    pub running: Signal<Out, Bit>,
    /// What is wrong with the packet, if anything.
    pub cause: Signal<Out, Cause>,
    /// To the unpacker.
    pub reader: BitReader,
    /// The reverser can take more bytes.
    pub has_room: Signal<In, Bit>,
    /// A byte goes to the reverser in this cycle.
    pub push: Signal<Out, Bit>,
    /// With `push`: the byte.
    pub symbol: Signal<Out, Bits<8>>,
    /// With `push`: it is its string's first byte, which is pushed last.
    pub completes: Signal<Out, Bit>,
    numbering: Indices<W>,
    /// An entry is the code that made it.
    entries: Ram<Bits<28>, W>,
    /// The packet is being decoded.
    active: DFF<Bit>,
    /// What is wrong with it, if anything.
    verdict: DFF<Cause>,
    /// The code that is being expanded.
    code: DFF<Bits<28>>,
    /// Its bits, for the bench.
    code_width: DFF<Bits<6>>,
    /// The entry that `code` makes.
    entry: DFF<Bits<W>>,
    /// The next byte is that of `code`.
    holding: DFF<Bit>,
    /// The next byte is that on the RAM output.
    walking: DFF<Bit>,
    node: Signal<Local, Bits<28>>,
    parent: Signal<Local, Bits<W>>,
    consumes: Signal<Local, Bit>,
    is_undefined: Signal<Local, Bit>,
    resets_table: Signal<Local, Bit>,
    activity: Signal<Local, DecoderActivity>,
}

impl<const W: usize> Logic for Expander<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, active, verdict, code, code_width, entry, holding, walking);
        clock!(self, clock, numbering, entries);
        self.running.next = self.active.q.val();
        self.cause.next = self.verdict.q.val();

        self.node.next = self.code.q.val();
        if self.walking.q.val() {
            self.node.next = self.entries.read_data.val();
        }
        self.parent.next = self.node.val().get_bits::<W>(8);
        self.consumes.next = self.holding.q.val() && self.has_room.val();
        self.is_undefined.next = self.holding.q.val() && self.code.q.val().get_bits::<W>(8) >= self.entry.q.val();
        self.push.next =
            (self.consumes.val() && !self.is_undefined.val()) || (self.walking.q.val() && self.has_room.val());
        self.symbol.next = self.node.val().get_bits::<8>(0);
        self.completes.next = !self.parent.val().any();
        self.entries.read_enable.next = self.push.val() && !self.completes.val();
        self.entries.read_address.next = self.parent.val();
        self.entries.write_enable.next = self.consumes.val() && !self.is_undefined.val();
        self.entries.write_address.next = self.entry.q.val();
        self.entries.write_data.next = self.code.q.val();

        self.reader.width.next = self.numbering.width.val();
        self.reader.used.next = self.numbering.width.val();
        self.reader.take.next = false;
        self.activity.next = DecoderActivity::WaitingOnOutput;
        if self.push.val() {
            self.activity.next = DecoderActivity::Expand;
            self.holding.d.next = false;
            self.walking.d.next = !self.completes.val();
            self.reader.take.next = self.completes.val() && self.reader.enough.val();
        } else if self.consumes.val() {
            self.holding.d.next = false;
            self.active.d.next = false;
            self.verdict.d.next = Cause::UndefinedCode;
        } else if self.active.q.val() && !self.holding.q.val() && !self.walking.q.val() {
            self.activity.next = DecoderActivity::WaitingOnInput;
            self.reader.take.next = self.reader.enough.val();
            self.active.d.next = self.reader.enough.val() || !self.reader.ended.val();
        } else if !self.active.q.val() {
            self.activity.next = DecoderActivity::Framing;
        }
        if self.reader.take.val() {
            self.holding.d.next = true;
            self.code.d.next = self.reader.value.val().get_bits::<28>(0);
            self.code_width.d.next = self.numbering.width.val();
            self.entry.d.next = self.numbering.next_code.val();
        }
        self.numbering.opens.next = self.opens.val();
        self.numbering.table_size.next = self.table_size.val();
        self.numbering.step.next = self.reader.take.val();
        self.resets_table.next = self.reader.take.val() && self.numbering.fills.val();

        if self.opens.val() {
            self.active.d.next = self.numbering.is_legal.val();
            self.verdict.d.next = Cause::None;
            if !self.numbering.is_legal.val() {
                self.verdict.d.next = Cause::BadSettings;
            }
        }
        if self.reset.val() {
            self.active.d.next = false;
            self.holding.d.next = false;
            self.walking.d.next = false;
        }
    }
}
