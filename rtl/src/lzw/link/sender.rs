//! The sending end of a link, around an encoder. It is only wiring.
//!
//! ```text
//! up -> entrance -+-> (encoder) -> coded buffer -+-> framer -> egress -> down
//!                 +--------------> plain buffer -+
//! ```
//!
//! A packet goes into both buffers as a draft. The chooser commits one and discards the other, and the frame
//! leaves while the next packet is encoded.

use super::chooser::{Chooser, FrameClient};
use super::crc::Crc;
use super::entrance::Entrance;
use super::framer::Framer;
use crate::Link;
use crate::lzw::dialect::{Dialect, HeldDialect};
use crate::parts::{Cause, CodeSource, Egress, Fifo, Optional, Parameter, Sink, Source};
use rust_hdl::prelude::*;

/// Gives each packet to the encoder, and makes a frame of what comes back.
#[derive(LogicBlock, Default)]
pub struct Sender<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The packets.
    pub up: Sink<D, K>,
    /// The settings, sampled with a packet's first beat.
    pub cfg: Dialect,
    /// The table is to be emptied before this packet. It is sampled with the first beat.
    pub restart: Signal<In, Bit>,
    /// To the encoder.
    pub plain: Source<D, K>,
    /// The settings of that packet.
    pub held: HeldDialect,
    /// They are legal for the encoder.
    pub is_legal: Signal<In, Bit>,
    /// The encoder is to take the packet.
    pub admits: Signal<Out, Bit>,
    /// It is to keep its table and its settings.
    pub continues: Signal<Out, Bit>,
    /// From the encoder.
    pub coded: Sink<32, 4>,
    /// With its last beat: it has refused the packet.
    pub is_refused: Signal<In, Bit>,
    /// The frames.
    pub down: Source<32, 4>,
    /// With the last beat: 3 for a packet that is too long or has illegal settings.
    pub error: Signal<Out, Cause>,
    plain_capacity: Parameter<Bits<17>>,
    coded_capacity: Parameter<Bits<17>>,
    entrance: Entrance<D, K>,
    chooser: Chooser,
    plain_buffer: Fifo<D, 17>,
    coded_buffer: Fifo<32, 17>,
    crc: Optional<Crc<D, K>>,
    framer: Framer,
    egress: Egress,
    /// `restart` of the packet in the entrance.
    restarts: DFF<Bit>,
    has_room: Signal<Local, Bit>,
    /// A beat goes to the encoder, and one comes back.
    gives: Signal<Local, Bit>,
    takes: Signal<Local, Bit>,
}

impl<const D: usize, const K: usize> Sender<D, K> {
    pub fn new(Link { has_guard, max_packet }: Link, fifo_depth: usize) -> Self {
        let bytes = max_packet as usize;
        let [plain_bits, coded_bits] = [bytes.div_ceil(K), (bytes + 64).div_ceil(4)].map(|words| clog2(words).max(1));
        Self {
            plain_capacity: Parameter::of(1 << plain_bits),
            coded_capacity: Parameter::of(1 << coded_bits),
            entrance: Entrance::new(),
            chooser: Chooser::new(bytes),
            plain_buffer: Fifo::of_drafts(plain_bits),
            coded_buffer: Fifo::of_drafts(coded_bits),
            crc: Optional::new(has_guard, Crc::new),
            framer: Framer::new(K, has_guard),
            egress: Egress::new(fifo_depth),
            ..Self::default()
        }
    }
}

impl<const D: usize, const K: usize> Logic for Sender<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, restarts);
        clock!(self, clock, entrance, chooser, plain_buffer, coded_buffer, framer, egress);
        self.entrance.reset.next = self.reset.val();
        self.chooser.reset.next = self.reset.val();
        self.plain_buffer.reset.next = self.reset.val();
        self.coded_buffer.reset.next = self.reset.val();
        self.framer.reset.next = self.reset.val();
        self.egress.reset.next = self.reset.val();

        // The start of a packet. Settings count only if the table is empty.
        Sink::<D, K>::link(&mut self.up, &mut self.entrance.up);
        Dialect::link(&mut self.cfg, &mut self.entrance.cfg);
        HeldDialect::link(&mut self.held, &mut self.entrance.held);
        if self.entrance.opens.val() {
            self.restarts.d.next = self.restart.val();
        }
        self.chooser.is_first.next = self.entrance.is_first.val();
        self.chooser.restart.next = self.restarts.q.val();
        self.continues.next = self.chooser.continues.val();
        self.admits.next = self.continues.val() || (self.is_legal.val() && self.entrance.is_native.val());

        // Its bytes go to the encoder and to the plain buffer.
        self.has_room.next = !(self.plain_buffer.stored.val() & self.plain_capacity.val()).any()
            || !self.chooser.stores_plain.val()
            || !self.entrance.down.tkeep.val().get_bit(0);
        self.plain.tdata.next = self.entrance.down.tdata.val();
        self.plain.tkeep.next = self.entrance.down.tkeep.val();
        self.plain.tlast.next = self.entrance.down.tlast.val();
        self.plain.tvalid.next = self.entrance.down.tvalid.val() && self.has_room.val();
        self.entrance.down.tready.next = self.plain.tready.val() && self.has_room.val();
        self.gives.next = self.plain.tvalid.val() && self.plain.tready.val();
        self.chooser.plain_keep.next = 0.into();
        if self.gives.val() {
            self.chooser.plain_keep.next = bit_cast::<4, K>(self.plain.tkeep.val());
        }
        self.plain_buffer.push.next = self.chooser.plain_keep.val().get_bit(0) && self.chooser.stores_plain.val();
        self.plain_buffer.word.next = self.plain.tdata.val();
        for i in 0..self.crc.count() {
            self.crc[i].clock.next = self.clock.val();
            self.crc[i].restarts.next = self.chooser.frame.decides.val() || self.reset.val();
            self.crc[i].takes.next = self.gives.val();
            self.crc[i].data.next = self.plain.tdata.val();
            self.crc[i].keep.next = self.plain.tkeep.val();
            self.framer.packet_crc[i].next = self.crc[i].value.val();
        }

        // Its codes go to the coded buffer.
        self.coded.tready.next =
            !(self.coded_buffer.stored.val() & self.coded_capacity.val()).any() || !self.chooser.stores_coded.val();
        self.takes.next = self.coded.tvalid.val() && self.coded.tready.val();
        self.chooser.coded_keep.next = 0.into();
        if self.takes.val() {
            self.chooser.coded_keep.next = self.coded.tkeep.val();
        }
        self.coded_buffer.push.next = self.chooser.coded_keep.val().get_bit(0) && self.chooser.stores_coded.val();
        self.coded_buffer.word.next = self.coded.tdata.val();
        self.chooser.ends.next = self.takes.val() && self.coded.tlast.val();
        self.chooser.is_refused.next = self.is_refused.val();

        // The choice. A buffer that is not committed is discarded.
        FrameClient::join(&mut self.chooser.frame, &mut self.framer.frame);
        self.entrance.releases.next = self.chooser.frame.decides.val();
        self.plain_buffer.discards[0].next = self.chooser.frame.decides.val();
        self.coded_buffer.discards[0].next = self.chooser.frame.decides.val();
        self.plain_buffer.commits[0].next = false;
        self.coded_buffer.commits[0].next = false;
        if self.chooser.frame.decides.val() && !self.chooser.frame.refuses.val() {
            self.plain_buffer.commits[0].next = self.chooser.frame.header.val().get_bit(7);
            self.coded_buffer.commits[0].next = !self.chooser.frame.header.val().get_bit(7);
        }

        // The frame.
        self.framer.word.next = self.coded_buffer.head.val();
        self.framer.has_word.next = self.coded_buffer.has_head.val();
        if self.framer.is_raw.val() {
            self.framer.word.next = bit_cast::<32, D>(self.plain_buffer.head.val());
            self.framer.has_word.next = self.plain_buffer.has_head.val();
        }
        self.plain_buffer.pop.next = self.framer.pops.val();
        self.coded_buffer.pop.next = self.framer.pops.val();
        CodeSource::join(&mut self.framer.code, &mut self.egress.code);
        self.egress.msb_first.next = false;
        self.framer.closed.next = self.egress.closed.val();
        Source::<32, 4>::link(&mut self.down, &mut self.egress.down);
        self.error.next = Cause::None;
        if self.egress.down.tvalid.val() {
            self.error.next = self.framer.cause.val();
        }
    }
}
