//! The receiving end of a link, around a decoder.
//!
//! ```text
//! up -> entrance -> deframer -> (decoder) -> seal (with a guard) -> down
//! ```
//!
//! The decoder does all three jobs. It decodes a coded frame. It reads a raw one as codes of eight bits, which are all
//! literals. And it drains one that cannot be trusted, as it does a packet with illegal settings.

use super::deframer::Deframer;
use super::entrance::Entrance;
use super::seal::Seal;
use crate::Link;
use crate::lzw::dialect::{ClearRule, Dialect, HeldDialect};
use crate::parts::{Cause, Optional, Sink, Source};
use rust_hdl::prelude::*;

/// Gives each frame's payload to the decoder, and has the last word on its packet.
#[derive(LogicBlock, Default)]
pub struct Receiver<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The frames.
    pub up: Sink<32, 4>,
    /// The settings, sampled with a frame's first beat.
    pub cfg: Dialect,
    /// To the decoder.
    pub coded: Source<32, 4>,
    /// The settings of that frame.
    pub held: HeldDialect,
    /// They are legal for the decoder.
    pub is_legal: Signal<In, Bit>,
    /// Those that it is to decode the frame with.
    pub dialect: HeldDialect,
    /// It is to take the frame.
    pub admits: Signal<Out, Bit>,
    /// It is to keep its table and its settings.
    pub continues: Signal<Out, Bit>,
    /// From the decoder.
    pub plain: Sink<D, K>,
    /// With its last beat: its error.
    pub cause: Signal<In, Cause>,
    /// The packets.
    pub down: Source<D, K>,
    /// With the last beat: 1 the frame is damaged, 2 it is cut short, 3 it is refused.
    pub error: Signal<Out, Cause>,
    entrance: Entrance<32, 4>,
    deframer: Deframer,
    seal: Optional<Seal<D, K>>,
    /// The decoder's error, while its last beat is in the seal.
    found: Optional<DFF<Cause>>,
    verdict: Signal<Local, Cause>,
    is_broken: Signal<Local, Bit>,
}

impl<const D: usize, const K: usize> Receiver<D, K> {
    pub fn new(Link { has_guard, .. }: Link) -> Self {
        Self {
            entrance: Entrance::new(),
            deframer: Deframer::new(has_guard),
            seal: Optional::new(has_guard, Seal::new),
            found: Optional::new(has_guard, DFF::default),
            ..Self::default()
        }
    }
}

impl<const D: usize, const K: usize> Logic for Receiver<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, entrance, deframer);
        self.entrance.reset.next = self.reset.val();
        self.deframer.reset.next = self.reset.val();
        Sink::<32, 4>::link(&mut self.up, &mut self.entrance.up);
        Dialect::link(&mut self.cfg, &mut self.entrance.cfg);
        HeldDialect::link(&mut self.held, &mut self.entrance.held);

        // The frame's payload goes to the decoder.
        self.deframer.data.next = self.entrance.down.tdata.val();
        self.deframer.keep.next = self.entrance.down.tkeep.val();
        self.deframer.is_first.next = self.entrance.is_first.val();
        self.deframer.moves.next = self.entrance.down.tvalid.val() && self.coded.tready.val();
        self.coded.tdata.next = self.entrance.down.tdata.val();
        self.coded.tkeep.next = self.deframer.payload.val();
        self.coded.tlast.next = self.entrance.down.tlast.val();
        self.coded.tvalid.next = self.entrance.down.tvalid.val();
        self.entrance.down.tready.next = self.coded.tready.val();

        // Its header says how to read it. A frame with no byte reads as one that goes on with the table.
        self.continues.next = !(self.deframer.header.val() >> 6).any();
        self.admits.next = self.is_legal.val() && self.entrance.is_native.val();
        if self.continues.val() {
            self.admits.next = self.deframer.follows.val();
        }
        HeldDialect::link(&mut self.dialect, &mut self.entrance.held);
        if self.deframer.header.val().get_bit(7) {
            self.dialect.first_width.next = 8.into();
            self.dialect.max_width.next = 8.into();
            self.dialect.clear_rule.next = ClearRule::Never;
        }

        // The packet leaves.
        self.down.tdata.next = self.plain.tdata.val();
        self.down.tkeep.next = self.plain.tkeep.val();
        self.down.tlast.next = self.plain.tlast.val();
        self.down.tvalid.next = self.plain.tvalid.val();
        self.plain.tready.next = self.down.tready.val();
        self.verdict.next = self.cause.val();
        self.is_broken.next = false;
        for i in 0..self.seal.count() {
            self.seal[i].clock.next = self.clock.val();
            self.seal[i].reset.next = self.reset.val();
            self.seal[i].header.next = self.deframer.header.val();
            self.seal[i].promised.next = self.deframer.crc.val();
            Sink::<D, K>::link(&mut self.plain, &mut self.seal[i].up);
            Source::<D, K>::link(&mut self.down, &mut self.seal[i].down);
            self.found[i].clock.next = self.clock.val();
            self.found[i].d.next = self.found[i].q.val();
            if self.plain.tvalid.val() {
                self.found[i].d.next = self.cause.val();
            }
            self.verdict.next = self.found[i].q.val();
            self.is_broken.next = self.seal[i].is_broken.val();
        }
        if !(self.down.tvalid.val() && self.down.tlast.val()) {
            self.error.next = Cause::None;
        } else if self.deframer.is_void.val() || (self.verdict.val() == Cause::None && self.deframer.is_short.val()) {
            self.error.next = Cause::TooFewBytes;
        } else if self.verdict.val() == Cause::None && self.is_broken.val() {
            self.error.next = Cause::UndefinedCode;
        } else {
            self.error.next = self.verdict.val();
        }
        self.deframer.closed.next = self.down.tvalid.val() && self.down.tlast.val() && self.down.tready.val();
        self.deframer.error.next = self.error.val();
        self.entrance.releases.next = self.deframer.closed.val();
    }
}
