//! The LZ78 encoder. It is only wiring: `s_axis -> intake -> sequencer (search) -> egress -> m_axis`.

use super::sequencer::Sequencer;
use crate::core::core_ports;
use crate::parts::{Cause, CodeSource, Egress, Intake, Sink, Source};
use crate::search::{Roots, Search, SearchClient};
use crate::{Parameters, Top};
use rust_hdl::prelude::*;

/// The LZ78 encoder: bytes in, packed codes out.
#[derive(LogicBlock, Default)]
pub struct Encoder<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The entries in use, sampled with a packet's first beat.
    pub cfg_table_size: Signal<In, Bits<21>>,
    /// Plain bytes; one packet is one stream.
    pub s_axis: Sink<8, 1>,
    /// The compressed stream.
    pub m_axis: Source<32, 4>,
    /// With the last beat out: 3 if the settings were illegal, and otherwise 0.
    pub error: Signal<Out, Cause>,
    intake: Intake<8, 1>,
    sequencer: Sequencer<W>,
    search: Search<W, N>,
    egress: Egress,
}

impl<const W: usize, const N: usize> Encoder<W, N> {
    pub fn new(build: &Parameters) -> Self {
        Self {
            sequencer: Sequencer::new(),
            search: Search::new(build, Roots::One),
            egress: Egress::new(build.fifo_depth),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize> Logic for Encoder<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, sequencer, search, egress);
        self.intake.reset.next = self.reset.val();
        self.sequencer.reset.next = self.reset.val();
        self.search.reset.next = self.reset.val();
        self.egress.reset.next = self.reset.val();
        self.sequencer.table_size.next = self.cfg_table_size.val();
        self.intake.idle.next = self.sequencer.idle.val();
        self.sequencer.opens.next = self.intake.opens.val();
        self.sequencer.closed.next = self.egress.closed.val();
        self.egress.msb_first.next = true;
        self.error.next = Cause::None;
        if self.sequencer.refuses.val() && self.egress.down.tvalid.val() {
            self.error.next = Cause::BadSettings;
        }

        Sink::<8, 1>::link(&mut self.s_axis, &mut self.intake.up);
        Source::<8, 1>::join(&mut self.intake.down, &mut self.sequencer.up);
        SearchClient::<W>::join(&mut self.sequencer.table, &mut self.search.port);
        CodeSource::join(&mut self.sequencer.code, &mut self.egress.code);
        Source::<32, 4>::link(&mut self.m_axis, &mut self.egress.down);
    }
}

impl<const W: usize, const N: usize> Top for Encoder<W, N> {
    core_ports!(cfg_table_size);
}
