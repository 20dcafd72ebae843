//! The LZW decoder: packed codes in, bytes out. It is only wiring.
//!
//! ```text
//! s_axis -> intake -> unpacker -> parser -> walker -> reverser -> outlet -> m_axis
//! ```

use super::dialect::{Dialect, HeldDialect, Settings, lzw_ports};
use super::parser::Parser;
use super::walker::{Order, Walker};
use crate::Core;
use crate::parts::{BitReader, Cause, Intake, Outlet, Reverser, Sink, Source, Unpacker};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Decoder<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub cfg: Dialect,
    /// The packet is to give exactly `cfg_limit` bytes: what follows is ignored, and fewer is an error.
    pub cfg_has_limit: Signal<In, Bit>,
    pub cfg_limit: Signal<In, Bits<32>>,
    pub s_axis: Sink<32, 4>,
    pub m_axis: Source<8, 1>,
    pub error: Signal<Out, Cause>,
    settings: Settings,
    intake: Intake<32, 4>,
    unpacker: Unpacker,
    parser: Parser<W, N>,
    walker: Walker<W>,
    reverser: Reverser<N>,
    outlet: Outlet,
}

impl<const W: usize, const N: usize> Decoder<W, N> {
    pub fn new() -> Self {
        Self { reverser: Reverser::new(), ..Self::default() }
    }
}

impl<const W: usize, const N: usize> Logic for Decoder<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, intake, unpacker, parser, walker, reverser, outlet);
        self.intake.reset.next = self.reset.val();
        self.unpacker.reset.next = self.reset.val();
        self.parser.reset.next = self.reset.val();
        self.walker.reset.next = self.reset.val();
        self.reverser.reset.next = self.reset.val();
        self.outlet.reset.next = self.reset.val();

        Dialect::link(&mut self.cfg, &mut self.settings.cfg);
        HeldDialect::join(&mut self.settings.held, &mut self.parser.dialect);
        self.unpacker.msb_first.next = self.settings.held.msb_first.val();
        self.walker.has_limit.next = self.cfg_has_limit.val();
        self.walker.limit.next = self.cfg_limit.val();
        self.outlet.has_limit.next = self.cfg_has_limit.val();
        self.outlet.limit.next = self.cfg_limit.val();
        self.intake.idle.next = self.parser.idle.val();
        self.settings.opens.next = self.intake.opens.val();
        self.parser.opens.next = self.intake.opens.val();
        self.walker.opens.next = self.intake.opens.val();
        self.outlet.opens.next = self.intake.opens.val();

        Sink::<32, 4>::link(&mut self.s_axis, &mut self.intake.up);
        Source::<32, 4>::join(&mut self.intake.down, &mut self.unpacker.up);
        BitReader::join(&mut self.parser.reader, &mut self.unpacker.supply);
        Order::<W>::join(&mut self.parser.order, &mut self.walker.order);
        self.walker.has_room.next = self.reverser.has_room.val();
        self.reverser.push.next = self.walker.push.val();
        self.reverser.symbol.next = self.walker.symbol.val();
        self.reverser.completes.next = self.walker.completes.val();
        Source::<8, 1>::join(&mut self.reverser.down, &mut self.outlet.up);
        Source::<8, 1>::link(&mut self.m_axis, &mut self.outlet.down);

        self.parser.drained.next = self.walker.is_empty.val() && self.reverser.is_empty.val();
        self.outlet.close.next = self.parser.close.val();
        self.outlet.cause.next = self.parser.cause.val();
        self.parser.closed.next = self.outlet.closed.val();
        self.error.next = self.outlet.error.val();
    }
}

impl<const W: usize, const N: usize> Core for Decoder<W, N> {
    lzw_ports!("cfg_has_limit" => cfg_has_limit, "cfg_limit" => cfg_limit);
}
