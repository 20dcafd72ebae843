//! The LZW encoder: bytes in, packed codes out. It is only wiring.
//!
//! ```text
//! s_axis -> intake -> sequencer -> egress -> m_axis
//!                      |     |
//!                  search   ratio (if the build has it)
//! ```
//!
//! With a stride of `K` bytes, or `D` bits, a window stands behind the intake, and the sequencer has the tables.
//! On a link, the sender stands between the ports and all of that.

use super::dialect::{Dialect, HeldDialect, Settings};
use super::legality::Legality;
use super::link::Sender;
use super::ratio::{Ratio, RatioClient};
use super::sequencer::Sequencer;
use super::stride::{Window, WindowClient};
use crate::core::core_ports;
use crate::parts::{Cause, CodeSource, Egress, Intake, Optional, Sink, Source};
use crate::search::{Roots, Search, SearchClient};
use crate::{Parameters, Top};
use rust_hdl::prelude::*;

/// The LZW encoder: bytes in, packed codes out.
#[derive(LogicBlock, Default)]
pub struct Encoder<const W: usize, const N: usize, const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The form of LZW, sampled with a packet's first beat.
    pub cfg: Dialect,
    /// The table is to be emptied before this packet. It is sampled with the first beat.
    pub cfg_restart: Optional<Signal<In, Bit>>,
    /// Plain bytes; one packet is one stream.
    pub s_axis: Sink<D, K>,
    /// The compressed stream.
    pub m_axis: Source<32, 4>,
    /// With the last beat out: 3 if the settings were illegal or a link's packet too long, and otherwise 0.
    pub error: Signal<Out, Cause>,
    settings: Settings,
    legality: Legality,
    intake: Intake<D, K>,
    window: Optional<Window<D, K>>,
    sequencer: Sequencer<W, N>,
    search: Optional<Search<W, N>>,
    ratio: Optional<Ratio>,
    egress: Egress,
    sender: Optional<Sender<D, K>>,
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> Encoder<W, N, D, K> {
    pub fn new(build: &Parameters) -> Self {
        let depth = if build.link.is_some() { 0 } else { build.fifo_depth };
        Self {
            legality: Legality::new(W),
            intake: if K > 1 && build.link.is_none() { Intake::compacting() } else { Intake::default() },
            window: Optional::new(K > 1, Window::new),
            sequencer: Sequencer::new(K, build),
            search: Optional::new(K == 1, || Search::new(build, Roots::EachByte)),
            ratio: Optional::new(build.adaptive_clear, || Ratio::with_stride(K)),
            egress: Egress::new(depth),
            cfg_restart: Optional::new(build.link.is_some(), Signal::default),
            sender: build.link.map(|link| Sender::new(link, build.fifo_depth)).into(),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> Logic for Encoder<W, N, D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, intake, sequencer, egress);
        self.intake.reset.next = self.reset.val();
        self.sequencer.reset.next = self.reset.val();
        self.egress.reset.next = self.reset.val();

        Dialect::link(&mut self.cfg, &mut self.settings.cfg);
        Dialect::link(&mut self.cfg, &mut self.legality.cfg);
        self.sequencer.is_legal.next = self.legality.is_legal.val();
        HeldDialect::join(&mut self.settings.held, &mut self.sequencer.dialect);
        self.egress.msb_first.next = self.settings.held.msb_first.val();
        self.intake.idle.next = self.sequencer.idle.val();
        self.settings.opens.next = self.intake.opens.val();
        self.sequencer.opens.next = self.intake.opens.val();
        self.sequencer.continues.next = false;

        Sink::<D, K>::link(&mut self.s_axis, &mut self.intake.up);
        for i in 0..self.search.count() {
            self.sequencer.up[i].tdata.next = self.intake.down.tdata.val().get_bits::<8>(0);
            self.sequencer.up[i].tkeep.next = self.intake.down.tkeep.val().get_bits::<1>(0);
            self.sequencer.up[i].tlast.next = self.intake.down.tlast.val();
            self.sequencer.up[i].tvalid.next = self.intake.down.tvalid.val();
            self.intake.down.tready.next = self.sequencer.up[i].tready.val();
            self.search[i].clock.next = self.clock.val();
            self.search[i].reset.next = self.reset.val();
            SearchClient::<W>::join(&mut self.sequencer.table[i], &mut self.search[i].port);
        }
        for i in 0..self.window.count() {
            self.window[i].clock.next = self.clock.val();
            self.window[i].reset.next = self.reset.val();
            self.window[i].literal_bits.next = self.settings.held.literal_bits.val();
            Source::<D, K>::join(&mut self.intake.down, &mut self.window[i].up);
            WindowClient::join(&mut self.sequencer.window[i], &mut self.window[i].port);
        }
        CodeSource::join(&mut self.sequencer.code, &mut self.egress.code);
        Source::<32, 4>::link(&mut self.m_axis, &mut self.egress.down);
        self.sequencer.closed.next = self.egress.closed.val();
        self.error.next = Cause::None;
        if self.sequencer.refuses.val() && self.egress.down.tvalid.val() {
            self.error.next = Cause::BadSettings;
        }

        for i in 0..self.sender.count() {
            self.sender[i].clock.next = self.clock.val();
            self.sender[i].reset.next = self.reset.val();
            self.sender[i].restart.next = self.cfg_restart[i].val();
            Dialect::link(&mut self.cfg, &mut self.sender[i].cfg);
            HeldDialect::join(&mut self.sender[i].held, &mut self.settings.cfg);
            HeldDialect::join(&mut self.sender[i].held, &mut self.legality.cfg);
            self.sender[i].is_legal.next = self.legality.is_legal.val();
            self.sequencer.is_legal.next = self.sender[i].admits.val();
            self.sequencer.continues.next = self.sender[i].continues.val();
            self.settings.opens.next = self.intake.opens.val() && !self.sender[i].continues.val();
            self.sender[i].is_refused.next = self.sequencer.refuses.val();
            Sink::<D, K>::link(&mut self.s_axis, &mut self.sender[i].up);
            Source::<D, K>::join(&mut self.sender[i].plain, &mut self.intake.up);
            Source::<32, 4>::join(&mut self.egress.down, &mut self.sender[i].coded);
            Source::<32, 4>::link(&mut self.m_axis, &mut self.sender[i].down);
            self.error.next = self.sender[i].error.val();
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

impl<const W: usize, const N: usize, const D: usize, const K: usize> Top for Encoder<W, N, D, K> {
    core_ports!(cfg, cfg_restart);
}
