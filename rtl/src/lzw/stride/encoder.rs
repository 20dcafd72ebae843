//! The LZW encoder with a stride: several bytes in a clock, packed codes out. It is only wiring.
//!
//! ```text
//! s_axis -> intake -> window -> sequencer (with the tables) -> egress -> m_axis
//!                                   |
//!                                 ratio (if the build has it)
//! ```

use super::sequencer::StrideSequencer;
use super::window::{Window, WindowClient};
use crate::lzw::dialect::{Dialect, HeldDialect, Settings, lzw_ports};
use crate::lzw::legality::Legality;
use crate::lzw::ratio::{Ratio, RatioClient};
use crate::parts::{Cause, CodeSource, Egress, Intake, Optional, Sink, Source};
use crate::{Build, Core};
use rust_hdl::prelude::*;

/// The LZW encoder with a stride: several bytes in a clock, packed codes out.
#[derive(LogicBlock, Default)]
pub struct StrideEncoder<const W: usize, const N: usize, const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The form of LZW, sampled with a packet's first beat.
    pub cfg: Dialect,
    /// Plain bytes; one packet is one stream.
    pub s_axis: Sink<D, K>,
    /// The compressed stream.
    pub m_axis: Source<32, 4>,
    /// With the last beat out: 3 if the settings were illegal, and otherwise 0.
    pub error: Signal<Out, Cause>,
    settings: Settings,
    legality: Legality,
    intake: Intake<D, K>,
    window: Window<D, K>,
    sequencer: StrideSequencer<W, N>,
    ratio: Optional<Ratio>,
    egress: Egress,
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> StrideEncoder<W, N, D, K> {
    pub fn new(build: &Build, is_line_rate: bool) -> Self {
        Self {
            legality: Legality::new(W, false),
            intake: Intake::compacting(),
            window: Window::new(),
            sequencer: StrideSequencer::new(K, is_line_rate),
            ratio: Optional::new(build.adaptive_clear, || Ratio::with_stride(K)),
            egress: Egress::new(build.fifo_depth),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> Logic for StrideEncoder<W, N, D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, intake, window, sequencer, egress);
        self.intake.reset.next = self.reset.val();
        self.window.reset.next = self.reset.val();
        self.sequencer.reset.next = self.reset.val();
        self.egress.reset.next = self.reset.val();

        Dialect::link(&mut self.cfg, &mut self.settings.cfg);
        Dialect::link(&mut self.cfg, &mut self.legality.cfg);
        self.sequencer.is_legal.next = self.legality.is_legal.val();
        HeldDialect::join(&mut self.settings.held, &mut self.sequencer.dialect);
        self.window.literal_bits.next = self.settings.held.literal_bits.val();
        self.egress.msb_first.next = self.settings.held.msb_first.val();
        self.intake.idle.next = self.sequencer.idle.val();
        self.settings.opens.next = self.intake.opens.val();
        self.sequencer.opens.next = self.intake.opens.val();

        Sink::<D, K>::link(&mut self.s_axis, &mut self.intake.up);
        Source::<D, K>::join(&mut self.intake.down, &mut self.window.up);
        WindowClient::join(&mut self.sequencer.window, &mut self.window.port);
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

impl<const W: usize, const N: usize, const D: usize, const K: usize> Core for StrideEncoder<W, N, D, K> {
    lzw_ports!();
}
