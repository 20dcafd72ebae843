//! The LLRUN encoder. It takes each packet twice. It is only wiring.
//!
//! ```text
//! s_axis -> intake -> lister -> writer -> egress -> m_axis
//!                                 |  |
//!                            tally -> builder
//! ```

use super::CLASSES;
use super::lister::{ItemSource, Lister};
use super::writer::Writer;
use crate::core::core_ports;
use crate::parts::{Cause, CodeSource, Egress, Intake, Sink, Source};
use crate::prefix_code::{Assignments, Builder, Tally};
use crate::{Build, Core};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub s_axis: Sink<8, 1>,
    pub m_axis: Source<32, 4>,
    pub error: Signal<Out, Cause>,
    intake: Intake<8, 1>,
    lister: Lister,
    writer: Writer,
    tally: Tally,
    builder: Builder,
    egress: Egress,
}

impl Encoder {
    pub fn new(build: &Build) -> Self {
        Self {
            tally: Tally::new(CLASSES),
            builder: Builder::new(CLASSES),
            egress: Egress::new(build.fifo_depth),
            ..Self::default()
        }
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, lister, writer, tally, builder, egress);
        self.intake.reset.next = self.reset.val();
        self.lister.reset.next = self.reset.val();
        self.writer.reset.next = self.reset.val();
        self.tally.reset.next = self.reset.val();
        self.builder.reset.next = self.reset.val();
        self.egress.reset.next = self.reset.val();
        self.intake.idle.next = self.tally.ready.val();
        self.egress.msb_first.next = true;
        self.error.next = Cause::None;

        Sink::<8, 1>::link(&mut self.s_axis, &mut self.intake.up);
        Source::<8, 1>::join(&mut self.intake.down, &mut self.lister.up);
        ItemSource::join(&mut self.lister.item, &mut self.writer.item);
        CodeSource::join(&mut self.writer.code, &mut self.egress.code);
        Source::<32, 4>::link(&mut self.m_axis, &mut self.egress.down);

        self.tally.adds.next = self.writer.adds.val();
        self.tally.symbol.next = bit_cast::<8, 3>(self.lister.item.class.val());
        self.tally.fetches.next = self.builder.fetches.val();
        self.tally.wanted.next = self.builder.wanted.val();
        self.builder.count.next = self.tally.count.val();
        self.builder.start.next = self.writer.counted.val();
        Assignments::join(&mut self.builder.assigned, &mut self.writer.assigned);
    }
}

impl Core for Encoder {
    core_ports!();
}
