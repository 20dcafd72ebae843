//! The LZW encoder: bytes in, packed codes out. It is only wiring.
//!
//! ```text
//! s_axis -> intake -> sequencer -> egress -> m_axis
//!                      |     |
//!                  search   ratio (if the build has it)
//! ```

use super::dialect::{Dialect, HeldDialect, Settings, lzw_ports};
use super::legality::Legality;
use super::ratio::{Ratio, RatioClient};
use super::sequencer::Sequencer;
use crate::parts::{Cause, CodeSource, Egress, Intake, Optional, Sink, Source};
use crate::search::{Roots, Search, SearchClient};
use crate::{Build, Core};
use rust_hdl::prelude::*;

/// The LZW encoder: bytes in, packed codes out.
#[derive(LogicBlock, Default)]
pub struct Encoder<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The form of LZW, sampled with a packet's first beat.
    pub cfg: Dialect,
    /// Plain bytes; one packet is one stream.
    pub s_axis: Sink<8, 1>,
    /// The compressed stream.
    pub m_axis: Source<32, 4>,
    /// With the last beat out: 3 if the settings were illegal, and otherwise 0.
    pub error: Signal<Out, Cause>,
    settings: Settings,
    legality: Legality,
    intake: Intake<8, 1>,
    sequencer: Sequencer<W, N>,
    search: Search<W, N>,
    ratio: Optional<Ratio>,
    egress: Egress,
}

impl<const W: usize, const N: usize> Encoder<W, N> {
    pub fn new(build: &Build) -> Self {
        Self {
            sequencer: Sequencer::new(),
            legality: Legality::new(W, false),
            search: Search::new(build.engine, Roots::EachByte),
            ratio: Optional::new(build.adaptive_clear, Ratio::default),
            egress: Egress::new(build.fifo_depth),
            ..Self::default()
        }
    }

    /// With the hash engine, which drops an entry rather than lose a clock.
    pub fn at_line_rate(build: &Build) -> Self {
        Self { search: Search::at_line_rate(), ..Self::new(build) }
    }
}

impl<const W: usize, const N: usize> Logic for Encoder<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, intake, sequencer, search, egress);
        self.intake.reset.next = self.reset.val();
        self.sequencer.reset.next = self.reset.val();
        self.search.reset.next = self.reset.val();
        self.egress.reset.next = self.reset.val();

        Dialect::link(&mut self.cfg, &mut self.settings.cfg);
        Dialect::link(&mut self.cfg, &mut self.legality.cfg);
        self.sequencer.is_legal.next = self.legality.is_legal.val();
        HeldDialect::join(&mut self.settings.held, &mut self.sequencer.dialect);
        self.egress.msb_first.next = self.settings.held.msb_first.val();
        self.intake.idle.next = self.sequencer.idle.val();
        self.settings.opens.next = self.intake.opens.val();
        self.sequencer.opens.next = self.intake.opens.val();

        Sink::<8, 1>::link(&mut self.s_axis, &mut self.intake.up);
        Source::<8, 1>::join(&mut self.intake.down, &mut self.sequencer.up);
        SearchClient::<W>::join(&mut self.sequencer.table, &mut self.search.port);
        CodeSource::join(&mut self.sequencer.code, &mut self.egress.code);
        Source::<32, 4>::link(&mut self.m_axis, &mut self.egress.down);
        self.sequencer.closed.next = self.egress.closed.val();
        self.error.next = Cause::None;
        if self.sequencer.refuses.val() && self.egress.down.tvalid.val() {
            self.error.next = Cause::BadSettings;
        }

        // Without the monitor no check is ever due.
        self.sequencer.ratio.is_due.next = false;
        self.sequencer.ratio.is_near.next = false;
        self.sequencer.ratio.judged.next = false;
        self.sequencer.ratio.is_worse.next = false;
        for i in 0..self.ratio.count() {
            self.ratio[i].clock.next = self.clock.val();
            RatioClient::join(&mut self.sequencer.ratio, &mut self.ratio[i].port);
        }
    }
}

impl<const W: usize, const N: usize> Core for Encoder<W, N> {
    lzw_ports!();
}
