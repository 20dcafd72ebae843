//! One lane of a Huffman encoder, without the builder. It is only wiring.
//!
//! ```text
//!                            +-> histogram -> (builder) -> header writer -+
//! up -> intake -> sequencer -+                    |                       +-> egress -> down
//!                            +--------------> code table -----------------+
//! ```

use super::SYMBOLS;
use super::code_table::CodeTable;
use super::header_writer::HeaderWriter;
use super::sequencer::Sequencer;
use crate::parts::{Egress, Intake, Sink, Source};
use crate::prefix_code::{Assignee, Histogram};
use rust_hdl::prelude::*;

/// Counts bytes, takes a code from a builder, writes the header, and encodes. Both passes take a byte a clock.
#[derive(LogicBlock, Default)]
pub struct EncoderLane {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The plain bytes, once for each pass.
    pub up: Sink<8, 1>,
    /// The coded stream, four bytes a beat.
    pub down: Source<32, 4>,
    /// The first pass is over. It stays high until the builder offers its first code.
    pub counted: Signal<Out, Bit>,
    /// The builder fetches a count in this cycle, which also zeroes it.
    pub fetches: Signal<In, Bit>,
    /// The byte value whose count is fetched, with `fetches`.
    pub wanted: Signal<In, Bits<8>>,
    /// That count, in the cycle after `fetches`.
    pub count: Signal<Out, Bits<32>>,
    /// The builder's codes. It may be serving other lanes too, so one moves only with `assigns`.
    pub assigned: Assignee,
    /// Every lane takes the offered code in this cycle.
    pub assigns: Signal<In, Bit>,
    intake: Intake<8, 1>,
    sequencer: Sequencer,
    histogram: Histogram,
    header_writer: HeaderWriter,
    code_table: CodeTable,
    egress: Egress,
    /// A byte's code goes to the packer. It drives no logic.
    emits_code: Signal<Local, Bit>,
}

impl EncoderLane {
    pub fn new(shares_table: bool, writes_header: bool, fifo_depth: usize) -> Self {
        Self {
            sequencer: Sequencer::new(shares_table, writes_header),
            histogram: Histogram::new(SYMBOLS),
            header_writer: HeaderWriter::new(shares_table, writes_header),
            egress: Egress::new(fifo_depth),
            ..Self::default()
        }
    }
}

impl Logic for EncoderLane {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, sequencer, histogram, header_writer, code_table, egress);
        self.intake.reset.next = self.reset.val();
        self.sequencer.reset.next = self.reset.val();
        self.histogram.reset.next = self.reset.val();
        self.header_writer.reset.next = self.reset.val();
        self.code_table.reset.next = self.reset.val();
        self.egress.reset.next = self.reset.val();

        // The input.
        Sink::<8, 1>::link(&mut self.up, &mut self.intake.up);
        Source::<8, 1>::join(&mut self.intake.down, &mut self.sequencer.up);
        self.intake.idle.next = self.histogram.ready.val();

        // The first pass, and its counts for the builder.
        self.histogram.adds.next = self.sequencer.counts.val();
        self.histogram.symbol.next = self.intake.down.tdata.val();
        self.header_writer.counts.next = self.sequencer.counts.val();
        self.counted.next = self.sequencer.counted.val();
        self.histogram.fetches.next = self.fetches.val();
        self.histogram.wanted.next = self.wanted.val();
        self.count.next = self.histogram.count.val();

        // The builder's codes go into the header and the table together.
        self.sequencer.is_built.next = self.assigned.valid.val();
        self.header_writer.start.next = self.sequencer.counted.val() && self.assigned.valid.val();
        self.sequencer.header_done.next = self.header_writer.done.val();
        Assignee::link(&mut self.assigned, &mut self.header_writer.assigned);
        self.header_writer.assigns.next = self.assigns.val();
        self.code_table.writes.next = self.assigns.val();
        self.code_table.new_symbol.next = self.assigned.symbol.val();
        self.code_table.new_code.next = self.assigned.code.val();
        self.code_table.new_length.next = self.assigned.length.val();
        self.code_table.is_lone.next = self.assigned.is_lone.val();

        // The second pass.
        self.code_table.looks_up.next = self.sequencer.looks_up.val();
        self.code_table.symbol.next = self.intake.down.tdata.val();
        self.sequencer.has_code.next = self.code_table.valid.val();
        self.emits_code.next = self.code_table.valid.val() && self.egress.code.ready.val();

        // The packer takes the header, the codes and the end in turn.
        self.egress.msb_first.next = true;
        self.egress.code.valid.next =
            self.header_writer.code.valid.val() || self.code_table.valid.val() || self.sequencer.ends_packet.val();
        self.egress.code.last.next = self.sequencer.ends_packet.val();
        self.egress.code.value.next = self.header_writer.code.value.val();
        self.egress.code.width.next = self.header_writer.code.width.val();
        if self.code_table.valid.val() {
            self.egress.code.value.next = bit_cast::<32, 24>(self.code_table.code.val());
            self.egress.code.width.next = bit_cast::<6, 5>(self.code_table.length.val());
        }
        self.header_writer.code.ready.next = self.egress.code.ready.val();
        self.code_table.ready.next = self.egress.code.ready.val();
        self.sequencer.packer_ready.next = self.egress.code.ready.val();
        Source::<32, 4>::link(&mut self.down, &mut self.egress.down);
    }
}
