//! The LLRUN encoder. It takes each packet twice. It is only wiring.
//!
//! ```text
//!                                   +-> histogram -> builder -> header writer -+
//! s_axis -> intake -> bit scanner --+                   |                      +-> egress -> m_axis
//!                                   +------------> code table -> writer -------+
//! ```

use super::CLASSES;
use super::bit_scanner::{BitScanner, ItemSource};
use super::code_table::CodeTable;
use super::header_writer::HeaderWriter;
use super::writer::Writer;
use crate::core::core_ports;
use crate::parts::{Cause, Egress, Intake, Sink, Source};
use crate::prefix_code::{Assignments, Builder, Histogram};
use crate::{Parameters, Top};
use rust_hdl::prelude::*;

/// An LLRUN encoder: counts the classes in one pass, and writes the stream in the next.
#[derive(LogicBlock, Default)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The plain bytes, one a beat. Each packet must come twice in a row.
    pub s_axis: Sink<8, 1>,
    /// The coded stream, four bytes a beat: one packet for each two that come in.
    pub m_axis: Source<32, 4>,
    /// 0 in every cycle: an encoder refuses no input.
    pub error: Signal<Out, Cause>,
    intake: Intake<8, 1>,
    bit_scanner: BitScanner,
    writer: Writer,
    histogram: Histogram,
    builder: Builder,
    header_writer: HeaderWriter,
    code_table: CodeTable,
    egress: Egress,
}

impl Encoder {
    pub fn new(build: &Parameters) -> Self {
        Self {
            histogram: Histogram::new(CLASSES),
            builder: Builder::new(CLASSES),
            egress: Egress::new(build.fifo_depth),
            ..Self::default()
        }
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, bit_scanner, writer, histogram, builder, header_writer, code_table, egress);
        self.intake.reset.next = self.reset.val();
        self.bit_scanner.reset.next = self.reset.val();
        self.writer.reset.next = self.reset.val();
        self.histogram.reset.next = self.reset.val();
        self.builder.reset.next = self.reset.val();
        self.header_writer.reset.next = self.reset.val();
        self.egress.reset.next = self.reset.val();
        self.error.next = Cause::None;

        // The input.
        Sink::<8, 1>::link(&mut self.s_axis, &mut self.intake.up);
        Source::<8, 1>::join(&mut self.intake.down, &mut self.bit_scanner.up);
        ItemSource::join(&mut self.bit_scanner.item, &mut self.writer.item);
        self.intake.idle.next = self.histogram.ready.val();

        // The first pass, and its counts for the builder.
        self.header_writer.counts_octet.next = self.writer.counts_octet.val();
        self.header_writer.counts_value.next = self.writer.counts_value.val();
        self.histogram.adds.next = self.writer.counts_value.val();
        self.histogram.symbol.next = bit_cast::<8, 3>(self.bit_scanner.item.class.val());
        self.builder.start.next = self.writer.counted.val();
        self.histogram.fetches.next = self.builder.fetches.val();
        self.histogram.wanted.next = self.builder.wanted.val();
        self.builder.count.next = self.histogram.count.val();

        // The builder's codes go into the header and the table together.
        self.writer.is_built.next = self.builder.assigned.valid.val();
        self.header_writer.start.next = self.writer.counted.val() && self.builder.assigned.valid.val();
        self.writer.header_done.next = self.header_writer.done.val();
        Assignments::join(&mut self.builder.assigned, &mut self.header_writer.assigned);
        self.code_table.writes.next = self.header_writer.assigns.val();
        self.code_table.new_class.next = self.builder.assigned.symbol.val();
        self.code_table.new_code.next = self.builder.assigned.code.val().get_bits::<4>(0);
        self.code_table.new_length.next = self.builder.assigned.length.val().get_bits::<3>(0);

        // The second pass.
        self.code_table.class.next = self.bit_scanner.item.class.val();
        self.writer.class_code.next = self.code_table.code.val();
        self.writer.class_length.next = self.code_table.length.val();

        // The packer takes the header and then the payload. The writer that is out of turn gives zeros.
        self.egress.msb_first.next = true;
        self.egress.code.valid.next = self.header_writer.code.valid.val() || self.writer.code.valid.val();
        self.egress.code.value.next = self.header_writer.code.value.val() | self.writer.code.value.val();
        self.egress.code.width.next = self.header_writer.code.width.val() | self.writer.code.width.val();
        self.egress.code.last.next = self.writer.code.last.val();
        self.header_writer.code.ready.next = self.egress.code.ready.val();
        self.writer.code.ready.next = self.egress.code.ready.val();
        Source::<32, 4>::link(&mut self.m_axis, &mut self.egress.down);
    }
}

impl Top for Encoder {
    core_ports!();
}
