//! Goes through a string from its end, one piece a clock and with no gap between strings.
//!
//! A string is cut into *pieces* of a stride each, from its start, so only the last may be short. An
//! entry's *link* is the code of its string without that last piece. The links alone are in the loop
//! from RAM to RAM; the bytes are read a clock later.

use super::measurer::StringSink;
use crate::bus::bus;
use crate::parts::{Parameter, Ram};
use rust_hdl::prelude::*;

bus! {
    /// The end that names a piece.
    #[join = "PieceSink"]
    pub struct PieceSource<const W: usize> {
        /// There is a piece in this cycle. All else is valid only then.
        pub live: Signal<Out, Bit>,
        /// The code of the string that ends with it.
        pub node: Signal<Out, Bits<W>>,
        /// The index of its last byte in the string.
        pub index: Signal<Out, Bits<W>>,
        /// It is its string's last piece, which comes first. This is low with no piece.
        pub leads: Signal<Out, Bit>,
        /// It is its string's first piece, which comes last.
        pub completes: Signal<Out, Bit>,
        /// The string's first byte.
        pub first: Signal<Out, Bits<8>>,
        /// `node` is the entry that the string before began.
        pub is_newest: Signal<Out, Bit>,
        /// The string begins a new entry.
        pub grows: Signal<Out, Bit>,
        /// The number of that entry.
        pub entry: Signal<Out, Bits<W>>,
    }
    /// The end that is told of it.
    pub struct PieceSink;
}

/// Follows the links of each string, last piece first.
#[derive(LogicBlock, Default)]
pub struct Chain<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The measured strings.
    pub up: StringSink<W>,
    /// Their pieces, from the cycle after `start`.
    pub down: PieceSource<W>,
    /// The last string has further pieces, so no other may start.
    pub is_busy: Signal<Out, Bit>,
    /// The stride, less one.
    lane_mask: Parameter<Bits<W>>,
    /// For each entry, the code of its string without the last piece.
    links: Ram<Bits<W>, W>,
    /// A piece was looked up in the last cycle.
    live: DFF<Bit>,
    /// The code of the string that ends with it.
    node: DFF<Bits<W>>,
    /// The index of its last byte.
    index: DFF<Bits<W>>,
    /// It is its string's last.
    leads: DFF<Bit>,
    /// It is not its string's first, so the link of `node` comes next.
    walking: DFF<Bit>,
    /// The string's first byte.
    first: DFF<Bits<8>>,
    /// `node` may have been written as it was read.
    is_newest: DFF<Bit>,
    /// `walking`, and not that: the next address is on the RAM output.
    follows: DFF<Bit>,
    /// The link that was written then.
    newest_link: DFF<Bits<W>>,
    /// The string begins a new entry.
    grows: DFF<Bit>,
    /// The number of that entry.
    entry: DFF<Bits<W>>,
    /// The link of `node`.
    link: Signal<Local, Bits<W>>,
    /// The link of the new entry.
    new_link: Signal<Local, Bits<W>>,
    address: Signal<Local, Bits<W>>,
    /// The piece that is looked up now is not its string's first.
    walks_on: Signal<Local, Bit>,
}

impl<const W: usize> Chain<W> {
    pub fn new(stride: usize) -> Self {
        Self { lane_mask: Parameter::of(stride - 1), ..Self::default() }
    }
}

impl<const W: usize> Logic for Chain<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            live,
            node,
            index,
            leads,
            walking,
            first,
            is_newest,
            follows,
            newest_link,
            grows,
            entry
        );
        clock!(self, clock, links);
        self.is_busy.next = self.walking.q.val();
        self.down.live.next = self.live.q.val();
        self.down.node.next = self.node.q.val();
        self.down.index.next = self.index.q.val();
        self.down.leads.next = self.leads.q.val();
        self.down.completes.next = !self.walking.q.val();
        self.down.first.next = self.first.q.val();
        self.down.is_newest.next = self.is_newest.q.val();
        self.down.grows.next = self.grows.q.val();
        self.down.entry.next = self.entry.q.val();

        // The new entry's byte joins the string's last piece, unless that is full.
        self.link.next = self.links.read_data.val();
        if self.is_newest.q.val() {
            self.link.next = self.newest_link.q.val();
        }
        self.new_link.next = self.link.val();
        if self.index.q.val() & self.lane_mask.val() == self.lane_mask.val() {
            self.new_link.next = self.node.q.val();
        }
        self.links.write_enable.next = self.leads.q.val() && self.grows.q.val();
        self.links.write_address.next = self.entry.q.val();
        self.links.write_data.next = self.new_link.val();
        if self.leads.q.val() {
            self.newest_link.d.next = self.new_link.val();
        }

        // Look up the next piece.
        self.leads.d.next = self.up.start.val();
        self.live.d.next = self.up.start.val() || self.walking.q.val();
        if self.walking.q.val() {
            self.address.next = self.newest_link.q.val();
            self.index.d.next = (self.index.q.val() & !self.lane_mask.val()) - 1;
            self.walks_on.next = (self.index.q.val() >> 1 & !self.lane_mask.val()).any();
            self.is_newest.d.next = false;
        } else {
            self.address.next = self.up.code.val();
            self.index.d.next = self.up.last_index.val();
            self.walks_on.next = self.up.start.val() && (self.up.last_index.val() & !self.lane_mask.val()).any();
            self.is_newest.d.next = self.up.is_newest.val();
            self.first.d.next = self.up.first.val();
            self.grows.d.next = self.up.grows.val();
            self.entry.d.next = self.up.entry.val();
        }
        // This choice is made a clock ahead, which leaves one gate in the loop.
        self.walking.d.next = self.walks_on.val();
        self.follows.d.next = self.walks_on.val() && (self.walking.q.val() || !self.up.is_newest.val());
        if self.follows.q.val() {
            self.address.next = self.links.read_data.val();
        }
        self.links.read_enable.next = true;
        self.links.read_address.next = self.address.val();
        self.node.d.next = self.address.val();
        if self.reset.val() {
            self.live.d.next = false;
            self.leads.d.next = false;
            self.walking.d.next = false;
            self.follows.d.next = false;
        }
    }
}
