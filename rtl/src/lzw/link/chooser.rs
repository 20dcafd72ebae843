//! Decides whether a packet leaves as its codes or as it is.
//!
//! An empty table makes any short packet longer, so "raw whenever it grows" would never learn. Growth is therefore
//! paid from a *credit* of up to 64 bytes, which savings refill, and which is full again after every 4,096 plain bytes.

use crate::bus::bus;
use crate::parts::Parameter;
use rust_hdl::prelude::*;

bus! {
    /// The end that says what a frame is to be.
    #[join = "FramePort"]
    pub struct FrameClient {
        /// The last frame has left.
        pub is_free: Signal<In, Bit>,
        /// The next is decided in this cycle. All else is valid only then.
        pub decides: Signal<Out, Bit>,
        /// There is to be no frame, but an error.
        pub refuses: Signal<Out, Bit>,
        /// Bit 7 says raw, and bit 6 that the table was empty. The rest counts the frames.
        pub header: Signal<Out, Bits<8>>,
        /// The bytes after the header and the guard.
        pub length: Signal<Out, Bits<16>>,
    }
    /// The end that sends the frame.
    pub struct FramePort;
}

/// Counts a packet's plain and coded bytes, keeps the credit, and chooses its frame.
#[derive(LogicBlock, Default)]
pub struct Chooser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// No beat of the packet has gone to the core yet.
    pub is_first: Signal<In, Bit>,
    /// With `is_first`: the table is to be emptied.
    pub restart: Signal<In, Bit>,
    /// The packet goes on with the table of the one before.
    pub continues: Signal<Out, Bit>,
    /// One bit for each plain byte that goes to the core in this cycle. They are the low ones.
    pub plain_keep: Signal<In, Bits<4>>,
    /// The same for each coded byte that comes back.
    pub coded_keep: Signal<In, Bits<4>>,
    /// The core's last beat comes back in this cycle.
    pub ends: Signal<In, Bit>,
    /// After `ends`: the settings were illegal.
    pub is_refused: Signal<In, Bit>,
    /// The next plain beat may be needed for a frame.
    pub stores_plain: Signal<Out, Bit>,
    /// So may the next coded beat.
    pub stores_coded: Signal<Out, Bit>,
    /// To the framer.
    pub frame: FrameClient,
    most_plain: Parameter<Bits<16>>,
    most_coded: Parameter<Bits<16>>,
    /// The packet's bytes. The count stops once there are too many.
    plain: DFF<Bits<16>>,
    /// The same for its codes.
    coded: DFF<Bits<16>>,
    /// The most coded bytes that the credit allows.
    allowance: DFF<Bits<16>>,
    /// The bytes by which a packet may grow.
    credit: DFF<Bits<7>>,
    /// Plain bytes since the credit was last filled.
    since_refill: DFF<Bits<12>>,
    /// Frames so far.
    count: DFF<Bits<6>>,
    /// The next packet starts with an empty table.
    is_empty: DFF<Bit>,
    /// The present one did.
    was_empty: DFF<Bit>,
    /// The core is done with it.
    has_ended: DFF<Bit>,
    /// The core has refused it.
    was_refused: DFF<Bit>,
    /// What would be left of the credit; the top bit is set if that is less than nothing.
    slack: Signal<Local, Bits<17>>,
    total: Signal<Local, Bits<17>>,
    is_raw: Signal<Local, Bit>,
    plain_step: Signal<Local, Bits<16>>,
    coded_step: Signal<Local, Bits<16>>,
}

impl Chooser {
    pub fn new(max_packet: usize) -> Self {
        Self { most_plain: Parameter::of(max_packet), most_coded: Parameter::of(max_packet + 64), ..Self::default() }
    }
}

impl Logic for Chooser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, plain, coded, allowance, credit, since_refill, count);
        dff_setup!(self, clock, is_empty, was_empty, has_ended, was_refused);
        self.continues.next = !self.was_empty.q.val();
        if self.is_first.val() {
            self.continues.next = !self.is_empty.q.val() && !self.restart.val();
        }
        self.was_empty.d.next = !self.continues.val();

        // Count the bytes.
        self.plain_step.next = 0.into();
        self.coded_step.next = 0.into();
        for i in 0..4_usize {
            if self.plain_keep.val().get_bit(i) {
                self.plain_step.next = (i + 1).to_bits();
            }
            if self.coded_keep.val().get_bit(i) {
                self.coded_step.next = (i + 1).to_bits();
            }
        }
        self.stores_plain.next = self.plain.q.val() < self.most_plain.val();
        self.stores_coded.next = self.coded.q.val() < self.most_coded.val();
        if self.plain.q.val() <= self.most_plain.val() {
            self.plain.d.next = self.plain.q.val() + self.plain_step.val();
        }
        if self.coded.q.val() <= self.most_coded.val() {
            self.coded.d.next = self.coded.q.val() + self.coded_step.val();
        }
        self.allowance.d.next = self.plain.q.val() + bit_cast::<16, 7>(self.credit.q.val());
        if self.ends.val() {
            self.has_ended.d.next = true;
            self.was_refused.d.next = self.is_refused.val();
        }

        // Choose.
        self.slack.next = bit_cast::<17, 16>(self.allowance.q.val()) - bit_cast::<17, 16>(self.coded.q.val());
        self.total.next = bit_cast::<17, 12>(self.since_refill.q.val()) + bit_cast::<17, 16>(self.plain.q.val());
        self.is_raw.next = self.slack.val().get_bit(16);
        self.frame.decides.next = self.has_ended.q.val() && self.frame.is_free.val();
        self.frame.refuses.next = self.was_refused.q.val() || self.plain.q.val() > self.most_plain.val();
        self.frame.header.next = bit_cast::<8, 6>(self.count.q.val())
            .replace_bit(6, self.was_empty.q.val())
            .replace_bit(7, self.is_raw.val());
        self.frame.length.next = self.coded.q.val();
        if self.is_raw.val() {
            self.frame.length.next = self.plain.q.val();
        }
        if self.frame.decides.val() && !self.frame.refuses.val() {
            self.count.d.next = self.count.q.val() + 1;
            self.since_refill.d.next = self.total.val().get_bits::<12>(0);
            if (self.total.val() >> 12).any() || (!self.is_raw.val() && (self.slack.val() >> 6).any()) {
                self.credit.d.next = 64.into();
            } else if !self.is_raw.val() {
                self.credit.d.next = self.slack.val().get_bits::<7>(0);
            }
        }
        if self.frame.decides.val() {
            self.is_empty.d.next =
                self.frame.refuses.val() || self.is_raw.val() || (self.was_empty.q.val() && !self.plain.q.val().any());
        }
        if self.frame.decides.val() || self.reset.val() {
            self.plain.d.next = 0.into();
            self.coded.d.next = 0.into();
            self.has_ended.d.next = false;
        }
        if self.reset.val() {
            self.credit.d.next = 64.into();
            self.since_refill.d.next = 0.into();
            self.count.d.next = 0.into();
            self.is_empty.d.next = true;
        }
    }
}
