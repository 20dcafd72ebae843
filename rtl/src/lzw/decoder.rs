//! The LZW decoder: packed codes in, bytes out. It is only wiring.
//!
//! ```text
//! s_axis -> shell (intake, unpacker) -> parser -> walker -> reverser -> trimmer -> shell (outlet) -> m_axis
//! ```

use super::dialect::{Dialect, HeldDialect, Settings, lzw_ports};
use super::legality::Legality;
use super::parser::Parser;
use super::trimmer::Trimmer;
use super::walker::{Walker, WalkerClient};
use crate::Core;
use crate::parts::{BitReader, Cause, Reverser, Shell, Sink, Source};
use rust_hdl::prelude::*;

/// The LZW decoder: packed codes in, bytes out.
#[derive(LogicBlock, Default)]
pub struct Decoder<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The form of LZW, sampled with a packet's first beat.
    pub cfg: Dialect,
    /// The packet is to give exactly `cfg_limit` bytes: what follows is ignored, and fewer is an error.
    pub cfg_has_limit: Signal<In, Bit>,
    /// That number of bytes. Both are sampled with a packet's first beat.
    pub cfg_limit: Signal<In, Bits<32>>,
    /// The compressed stream; one packet is one stream.
    pub s_axis: Sink<32, 4>,
    /// Plain bytes.
    pub m_axis: Source<8, 1>,
    /// With the last beat out: what was wrong with the packet.
    pub error: Signal<Out, Cause>,
    settings: Settings,
    legality: Legality,
    shell: Shell<8, 1>,
    parser: Parser<W, N>,
    walker: Walker<W>,
    reverser: Reverser<N>,
    trimmer: Trimmer,
}

impl<const W: usize, const N: usize> Decoder<W, N> {
    pub fn new(is_lane: bool) -> Self {
        Self {
            shell: Shell::new(is_lane),
            legality: Legality::new(W, false),
            reverser: Reverser::new(),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize> Logic for Decoder<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, shell, parser, walker, reverser, trimmer);
        self.shell.reset.next = self.reset.val();
        self.parser.reset.next = self.reset.val();
        self.walker.reset.next = self.reset.val();
        self.reverser.reset.next = self.reset.val();
        Sink::<32, 4>::link(&mut self.s_axis, &mut self.shell.s_axis);
        Source::<8, 1>::link(&mut self.m_axis, &mut self.shell.m_axis);
        self.error.next = self.shell.error.val();

        Dialect::link(&mut self.cfg, &mut self.settings.cfg);
        Dialect::link(&mut self.cfg, &mut self.legality.cfg);
        self.parser.is_legal.next = self.legality.is_legal.val();
        HeldDialect::join(&mut self.settings.held, &mut self.parser.dialect);
        self.shell.msb_first.next = self.settings.held.msb_first.val();
        self.walker.has_limit.next = self.cfg_has_limit.val();
        self.walker.limit.next = self.cfg_limit.val();
        self.trimmer.has_limit.next = self.cfg_has_limit.val();
        self.trimmer.limit.next = self.cfg_limit.val();
        self.settings.opens.next = self.shell.opens.val();
        self.parser.opens.next = self.shell.opens.val();
        self.walker.opens.next = self.shell.opens.val();
        self.trimmer.opens.next = self.shell.opens.val();

        BitReader::join(&mut self.parser.reader, &mut self.shell.supply);
        WalkerClient::<W>::join(&mut self.parser.order, &mut self.walker.order);
        self.walker.has_room.next = self.reverser.has_room.val();
        self.reverser.push.next = self.walker.push.val();
        self.reverser.symbol.next = self.walker.symbol.val();
        self.reverser.completes.next = self.walker.completes.val();
        Source::<8, 1>::join(&mut self.reverser.down, &mut self.trimmer.up);
        Source::<8, 1>::join(&mut self.trimmer.down, &mut self.shell.bytes);
        self.shell.running.next = self.parser.running.val();
        self.shell.drained.next = self.walker.is_empty.val() && self.reverser.is_empty.val();
        self.shell.cause.next = self.parser.cause.val();
    }
}

impl<const W: usize, const N: usize> Core for Decoder<W, N> {
    lzw_ports!("cfg_has_limit" => cfg_has_limit, "cfg_limit" => cfg_limit);
}
