//! The LZW decoder with a stride: packed codes in, several bytes out in a clock. It is only wiring.
//!
//! ```text
//! s_axis -> shell -> parser -> measurer -> chain -> pieces -> ring -> shell -> m_axis
//!                                 |          |                 |
//!                               budget       +----> placer ----+
//! ```

use super::budget::Budget;
use super::chain::{Chain, PieceSource};
use super::measurer::{Measurer, StringSource};
use super::pieces::Pieces;
use super::placer::Placer;
use super::ring::Ring;
use crate::core::core_ports;
use crate::lzw::dialect::{Dialect, HeldDialect, Settings};
use crate::lzw::legality::Legality;
use crate::lzw::link::Receiver;
use crate::lzw::parser::Parser;
use crate::lzw::walker::WalkerClient;
use crate::parts::{BitReader, Cause, Optional, Shell, Sink, Source};
use crate::{Link, Top};
use rust_hdl::prelude::*;

/// The LZW decoder with a stride: packed codes in, several bytes out in a clock.
#[derive(LogicBlock, Default)]
pub struct StrideDecoder<const W: usize, const N: usize, const D: usize, const K: usize> {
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
    pub m_axis: Source<D, K>,
    /// With the last beat out: what was wrong with the packet.
    pub error: Signal<Out, Cause>,
    settings: Settings,
    legality: Legality,
    shell: Shell<D, K>,
    receiver: Optional<Receiver<D, K>>,
    parser: Parser<W, N>,
    measurer: Measurer<W, N>,
    budget: Budget<W>,
    chain: Chain<W>,
    pieces: Pieces<W, D>,
    placer: Placer<W>,
    ring: Ring<D, K>,
    /// The parser has stopped, and all its strings have reached the ring.
    is_over: Signal<Local, Bit>,
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> StrideDecoder<W, N, D, K> {
    pub fn new(link: Option<Link>) -> Self {
        Self {
            legality: Legality::new(W),
            cfg_has_limit: Optional::new(link.is_none(), Signal::default),
            cfg_limit: Optional::new(link.is_none(), Signal::default),
            receiver: link.map(Receiver::new).into(),
            parser: Parser::new(link.is_some()),
            shell: Shell::new(false),
            chain: Chain::new(K),
            pieces: Pieces::new(),
            placer: Placer::new(K),
            ring: Ring::new(W),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> Logic for StrideDecoder<W, N, D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, shell, parser, measurer, budget, chain, pieces, placer, ring);
        self.shell.reset.next = self.reset.val();
        self.parser.reset.next = self.reset.val();
        self.measurer.reset.next = self.reset.val();
        self.chain.reset.next = self.reset.val();
        self.placer.reset.next = self.reset.val();
        self.ring.reset.next = self.reset.val();
        Sink::<32, 4>::link(&mut self.s_axis, &mut self.shell.s_axis);
        Source::<D, K>::link(&mut self.m_axis, &mut self.shell.m_axis);
        self.error.next = self.shell.error.val();

        // The start of a packet.
        Dialect::link(&mut self.cfg, &mut self.settings.cfg);
        Dialect::link(&mut self.cfg, &mut self.legality.cfg);
        self.parser.is_legal.next = self.legality.is_legal.val();
        HeldDialect::join(&mut self.settings.held, &mut self.parser.dialect);
        self.shell.msb_first.next = self.settings.held.msb_first.val();
        self.budget.has_limit.next = false;
        self.budget.limit.next = 0.into();
        self.placer.limit.next = 0.into();
        for i in 0..self.cfg_limit.count() {
            self.budget.has_limit.next = self.cfg_has_limit[i].val();
            self.budget.limit.next = self.cfg_limit[i].val();
            self.placer.limit.next = self.cfg_limit[i].val();
        }
        self.settings.opens.next = self.shell.opens.val();
        self.parser.opens.next = self.shell.opens.val();
        self.budget.opens.next = self.shell.opens.val();
        self.pieces.opens.next = self.shell.opens.val();
        self.placer.opens.next = self.shell.opens.val();
        self.ring.opens.next = self.shell.opens.val();

        // Codes to strings.
        BitReader::join(&mut self.parser.reader, &mut self.shell.supply);
        WalkerClient::<W>::join(&mut self.parser.order, &mut self.measurer.order);
        self.measurer.passes.next = self.parser.passes.val();
        self.measurer.passed_code.next = self.parser.passed_code.val();
        self.measurer.passed_width.next = self.parser.passed_width.val();
        self.measurer.may_start.next = self.ring.has_room.val() && !self.chain.is_busy.val();
        self.measurer.working.next = self.measurer.down.start.val() || self.chain.is_busy.val();
        self.measurer.spent.next = self.budget.spent.val();
        self.measurer.owes.next = self.budget.owes.val();
        self.budget.starts.next = self.measurer.down.start.val();
        self.budget.last_index.next = self.measurer.down.last_index.val();

        // Strings to pieces, and those to beats.
        StringSource::<W>::join(&mut self.measurer.down, &mut self.chain.up);
        PieceSource::<W>::join(&mut self.chain.down, &mut self.pieces.up);
        PieceSource::<W>::join(&mut self.chain.down, &mut self.placer.up);
        self.placer.spent.next = self.budget.spent.val();
        self.ring.places.next = self.placer.places.val();
        self.ring.bytes.next = self.pieces.bytes.val();
        self.ring.span.next = self.placer.span.val();
        self.ring.after.next = self.placer.after.val();
        self.ring.completes.next = self.placer.completes.val();
        self.ring.whole.next = self.placer.whole.val();
        self.ring.top.next = self.placer.top.val();
        Source::<D, K>::join(&mut self.ring.down, &mut self.shell.bytes);

        // The end of a packet.
        self.is_over.next = !self.parser.running.val()
            && self.measurer.is_empty.val()
            && !self.chain.down.live.val()
            && !self.placer.places.val();
        self.ring.flushes.next = self.is_over.val();
        self.budget.found.next = self.parser.cause.val();
        self.shell.running.next = self.parser.running.val();
        self.shell.drained.next = self.is_over.val() && self.ring.is_empty.val();
        self.shell.cause.next = self.budget.cause.val();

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
            Source::<D, K>::join(&mut self.shell.m_axis, &mut self.receiver[i].plain);
            self.receiver[i].cause.next = self.shell.error.val();
            Source::<D, K>::link(&mut self.m_axis, &mut self.receiver[i].down);
            self.error.next = self.receiver[i].error.val();
        }
    }
}

impl<const W: usize, const N: usize, const D: usize, const K: usize> Top for StrideDecoder<W, N, D, K> {
    core_ports!(cfg, cfg_has_limit, cfg_limit);
}
