//! The LZW decoder: packed codes in, bytes out. It is only wiring.
//!
//! ```text
//! s_axis -> shell (intake, unpacker) -> parser -> walker -> reverser -> trimmer -> shell (outlet) -> m_axis
//! ```

use super::dialect::{Dialect, HeldDialect, Settings};
use super::legality::Legality;
use super::link::Receiver;
use super::parser::Parser;
use super::trimmer::Trimmer;
use super::walker::{Walker, WalkerClient};
use crate::core::core_ports;
use crate::parts::{BitReader, Cause, Optional, Reverser, Shell, Sink, Source};
use crate::{Link, Top};
use rust_hdl::prelude::*;

/// The LZW decoder: packed codes in, bytes out.
#[derive(LogicBlock, Default)]
pub struct Decoder<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The form of LZW, sampled with a packet's first beat.
    pub cfg: Dialect,
    /// The packet is to give exactly `cfg_limit` bytes: what follows is ignored, and fewer is an error.
    pub cfg_has_limit: Optional<Signal<In, Bit>>,
    /// That number of bytes. Both are sampled with a packet's first beat.
    pub cfg_limit: Optional<Signal<In, Bits<32>>>,
    /// The compressed stream; one packet is one stream.
    pub s_axis: Sink<32, 4>,
    /// Plain bytes.
    pub m_axis: Source<8, 1>,
    /// With the last beat out: what was wrong with the packet.
    pub error: Signal<Out, Cause>,
    settings: Settings,
    legality: Legality,
    shell: Shell<8, 1>,
    receiver: Optional<Receiver<8, 1>>,
    parser: Parser<W, N>,
    walker: Walker<W>,
    reverser: Reverser<N>,
    trimmer: Trimmer,
}

impl<const W: usize, const N: usize> Decoder<W, N> {
    pub fn new(is_lane: bool, link: Option<Link>) -> Self {
        Self {
            shell: Shell::new(is_lane),
            legality: Legality::new(W),
            cfg_has_limit: Optional::new(link.is_none(), Signal::default),
            cfg_limit: Optional::new(link.is_none(), Signal::default),
            receiver: link.map(Receiver::new).into(),
            parser: Parser::new(link.is_some()),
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
        self.walker.has_limit.next = false;
        self.walker.limit.next = 0.into();
        self.trimmer.has_limit.next = false;
        self.trimmer.limit.next = 0.into();
        for i in 0..self.cfg_limit.count() {
            self.walker.has_limit.next = self.cfg_has_limit[i].val();
            self.walker.limit.next = self.cfg_limit[i].val();
            self.trimmer.has_limit.next = self.cfg_has_limit[i].val();
            self.trimmer.limit.next = self.cfg_limit[i].val();
        }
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

        // On a link, the receiver stands between the ports and all of that.
        for i in 0..self.receiver.count() {
            self.receiver[i].clock.next = self.clock.val();
            self.receiver[i].reset.next = self.reset.val();
            Dialect::link(&mut self.cfg, &mut self.receiver[i].cfg);
            HeldDialect::join(&mut self.receiver[i].held, &mut self.legality.cfg);
            HeldDialect::join(&mut self.receiver[i].dialect, &mut self.settings.cfg);
            self.receiver[i].is_legal.next = self.legality.is_legal.val();
            self.parser.is_legal.next = self.receiver[i].admits.val();
            self.parser.continues[i].next = self.receiver[i].continues.val();
            self.settings.opens.next = self.shell.opens.val() && !self.receiver[i].continues.val();
            Sink::<32, 4>::link(&mut self.s_axis, &mut self.receiver[i].up);
            Source::<32, 4>::join(&mut self.receiver[i].coded, &mut self.shell.s_axis);
            Source::<8, 1>::join(&mut self.shell.m_axis, &mut self.receiver[i].plain);
            self.receiver[i].cause.next = self.shell.error.val();
            Source::<8, 1>::link(&mut self.m_axis, &mut self.receiver[i].down);
            self.error.next = self.receiver[i].error.val();
        }
    }
}

impl<const W: usize, const N: usize> Top for Decoder<W, N> {
    core_ports!(cfg, cfg_has_limit, cfg_limit);
}
