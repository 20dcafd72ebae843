//! Says what the encoder's steps come to, for the bench and the waves.

use crate::search::EncoderActivity;
use rust_hdl::prelude::*;

/// Names what a step does. It drives no logic, so synthesis drops it.
#[derive(LogicBlock, Default)]
pub struct StepProbe {
    /// One bit for each byte of the step: it is there to be looked up.
    pub asked: Signal<In, Bits<4>>,
    /// One bit, for the first byte that does not match.
    pub stops: Signal<In, Bits<4>>,
    /// One bit for each table: both of the buckets that it has read are full.
    pub full: Signal<In, Bits<4>>,
    /// The RAM outputs are acted on.
    pub tries: Signal<In, Bit>,
    /// That ends the step.
    pub retires: Signal<In, Bit>,
    /// It ends with a miss.
    pub misses: Signal<In, Bit>,
    /// That miss takes a code.
    pub adds: Signal<In, Bit>,
    /// There is room for a code.
    pub has_room: Signal<In, Bit>,
    /// The table is being emptied.
    pub clearing: Signal<In, Bit>,
    /// What this cycle is spent on.
    pub activity: Signal<Out, EncoderActivity>,
    /// For each table: the step ends, and its answer counts.
    answers: [Signal<Local, Bit>; 4],
    /// The new string is stored.
    inserts: Signal<Local, Bit>,
    /// It takes its code, and is not stored.
    drops: Signal<Local, Bit>,
}

impl Logic for StepProbe {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..4_usize {
            self.answers[i].next = self.retires.val()
                && self.asked.val().get_bit(i)
                && !(self.stops.val() & !(!bits::<4>(0) << i.to_bits::<2>())).any();
        }
        self.drops.next = self.adds.val() && (self.stops.val() & self.full.val()).any();
        self.inserts.next = self.adds.val() && !self.drops.val();
        if self.misses.val() {
            self.activity.next = EncoderActivity::Insert;
        } else if self.clearing.val() {
            self.activity.next = EncoderActivity::TableReset;
        } else if self.tries.val() {
            self.activity.next = EncoderActivity::Search;
        } else if !self.asked.val().any() {
            self.activity.next = EncoderActivity::Framing;
        } else if self.has_room.val() {
            self.activity.next = EncoderActivity::WaitingOnInput;
        } else {
            self.activity.next = EncoderActivity::WaitingOnOutput;
        }
    }
}
