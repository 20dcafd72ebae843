//! The linear Huffman encoder: one lane and its builder. It takes each packet twice.

use super::SYMBOLS;
use super::scribe::Scribe;
use crate::core::core_ports;
use crate::parts::{Cause, Sink, Source};
use crate::prefix_code::{Assignments, Builder};
use crate::{Build, Core};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub s_axis: Sink<8, 1>,
    pub m_axis: Source<32, 4>,
    pub error: Signal<Out, Cause>,
    scribe: Scribe,
    builder: Builder,
}

impl Encoder {
    pub fn new(build: &Build) -> Self {
        Self { scribe: Scribe::new(false, true, build.fifo_depth), builder: Builder::new(SYMBOLS), ..Self::default() }
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, scribe, builder);
        self.scribe.reset.next = self.reset.val();
        self.builder.reset.next = self.reset.val();
        self.error.next = Cause::None;
        Sink::<8, 1>::link(&mut self.s_axis, &mut self.scribe.up);
        Source::<32, 4>::link(&mut self.m_axis, &mut self.scribe.down);
        self.builder.start.next = self.scribe.counted.val();
        self.scribe.fetches.next = self.builder.fetches.val();
        self.scribe.wanted.next = self.builder.wanted.val();
        self.builder.count.next = self.scribe.count.val();
        Assignments::join(&mut self.builder.assigned, &mut self.scribe.assigned);
        self.scribe.assigns.next = self.builder.assigned.valid.val() && self.scribe.assigned.ready.val();
    }
}

impl Core for Encoder {
    core_ports!();
}
