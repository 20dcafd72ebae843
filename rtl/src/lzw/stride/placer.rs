//! Works out where each piece belongs in the output, while its bytes are read. One clock of latency.
//!
//! A *place* counts a packet's output bytes. It wraps at four times the table's entries, which is twice
//! the ring.

use super::chain::PieceSink;
use crate::parts::Parameter;
use rust_hdl::prelude::*;

/// Gives each piece its place in the output, and says how far the output is whole.
#[derive(LogicBlock, Default)]
pub struct Placer<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A packet's first beat is accepted in this cycle.
    pub opens: Signal<In, Bit>,
    /// With `opens`: its output limit, if it has one.
    pub limit: Signal<In, Bits<32>>,
    /// The piece to place.
    pub up: PieceSink<W>,
    /// Its string has reached the output limit.
    pub spent: Signal<In, Bit>,
    /// A piece is placed in this cycle, which is the one after it came.
    pub places: Signal<Out, Bit>,
    /// With `places`: the place after its last byte.
    pub after: Signal<Out, Bits<22>>,
    /// With `places`: its bytes, less one.
    pub span: Signal<Out, Bits<3>>,
    /// With `places`: the output is now whole up to `whole`.
    pub completes: Signal<Out, Bit>,
    /// With `completes`: the place after its string, or the limit if that comes first.
    pub whole: Signal<Out, Bits<22>>,
    /// The place after the latest string.
    pub top: Signal<Out, Bits<22>>,
    /// The stride, less one.
    lane_mask: Parameter<Bits<3>>,
    /// Set in the bits of a place.
    place_mask: Parameter<Bits<22>>,
    /// The place of the latest string.
    string_start: DFF<Bits<22>>,
    /// The place after it.
    string_end: DFF<Bits<22>>,
    /// The place at which the output limit is reached.
    limit_end: DFF<Bits<22>>,
    /// A piece came in the last cycle.
    live: DFF<Bit>,
    /// The place after it.
    piece_end: DFF<Bits<22>>,
    /// Its bytes, less one.
    piece_span: DFF<Bits<3>>,
    /// It is its string's first.
    is_first: DFF<Bit>,
    /// That string has reached the limit.
    is_cut: DFF<Bit>,
    base: Signal<Local, Bits<22>>,
    next_end: Signal<Local, Bits<22>>,
}

impl<const W: usize> Placer<W> {
    pub fn new(stride: usize) -> Self {
        Self { lane_mask: Parameter::of(stride - 1), place_mask: Parameter::of((4 << W) - 1), ..Self::default() }
    }
}

impl<const W: usize> Logic for Placer<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, string_start, string_end, limit_end, live, piece_end, piece_span, is_first, is_cut);
        self.places.next = self.live.q.val();
        self.after.next = self.piece_end.q.val();
        self.span.next = self.piece_span.q.val();
        self.completes.next = self.is_first.q.val();
        self.top.next = self.string_end.q.val();
        self.whole.next = self.string_end.q.val();
        if self.is_cut.q.val() {
            self.whole.next = self.limit_end.q.val();
        }

        self.base.next = self.string_start.q.val();
        if self.up.leads.val() {
            self.base.next = self.string_end.q.val();
        }
        // Taking away the inverse adds one more than the index.
        self.next_end.next = (self.base.val() - !bit_cast::<22, W>(self.up.index.val())) & self.place_mask.val();
        self.string_start.d.next = self.base.val();
        if self.up.leads.val() {
            self.string_end.d.next = self.next_end.val();
        }
        self.live.d.next = self.up.live.val() && !self.reset.val();
        self.piece_end.d.next = self.next_end.val();
        self.piece_span.d.next = self.up.index.val().get_bits::<3>(0) & self.lane_mask.val();
        self.is_first.d.next = self.up.completes.val();
        self.is_cut.d.next = self.spent.val();

        if self.opens.val() {
            self.string_end.d.next = 0.into();
            self.limit_end.d.next = self.limit.val().get_bits::<22>(0) & self.place_mask.val();
        }
    }
}
