//! Tells an encoder that takes several bytes a clock where it stands against the ratio's checkpoint.
//!
//! How many bytes a step takes is known too late in its cycle to be counted there. So they are counted
//! a clock later, and a step is warned if it could reach the checkpoint.

use crate::parts::Parameter;
use rust_hdl::prelude::*;

/// Says whether the checkpoint has been reached, and whether the present step could reach it.
#[derive(LogicBlock, Default)]
pub struct Forecast {
    pub clock: Signal<In, Clock>,
    /// The count of bytes at which the next test is due.
    pub checkpoint: Signal<In, Bits<40>>,
    /// The bytes of the step that ended in the last cycle, if one did.
    pub latest: Signal<In, Bits<4>>,
    /// Input bytes so far, without those.
    pub counted: Signal<In, Bits<40>>,
    /// They have reached the checkpoint.
    pub is_due: Signal<Out, Bit>,
    /// They have, or one more step could.
    pub is_near: Signal<Out, Bit>,
    /// The most bytes in a step.
    stride: Parameter<Bits<4>>,
    /// Bytes to the checkpoint, without `latest`: 0 once it is passed, and 15 at most.
    gap: DFF<Bits<4>>,
    /// The same a clock sooner, and so without `earlier` either; 31 at most.
    old_gap: DFF<Bits<5>>,
    /// What `latest` was in the last cycle.
    earlier: DFF<Bits<4>>,
    difference: Signal<Local, Bits<41>>,
    left: Signal<Local, Bits<6>>,
}

impl Forecast {
    pub fn new(stride: usize) -> Self {
        Self { stride: Parameter::of(stride), ..Self::default() }
    }
}

impl Logic for Forecast {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, gap, old_gap, earlier);
        self.is_due.next = self.gap.q.val() <= self.latest.val();
        self.is_near.next = self.gap.q.val() <= self.latest.val() + self.stride.val();
        self.difference.next = bit_cast::<41, 40>(self.checkpoint.val()) - bit_cast::<41, 40>(self.counted.val());
        if self.difference.val().get_bit(40) {
            self.old_gap.d.next = 0.into();
        } else if self.difference.val().get_bits::<35>(5).any() {
            self.old_gap.d.next = 31.into();
        } else {
            self.old_gap.d.next = self.difference.val().get_bits::<5>(0);
        }
        self.earlier.d.next = self.latest.val();
        self.left.next =
            bit_cast::<6, 5>(self.old_gap.q.val()) - bit_cast::<6, 4>(self.earlier.q.val() + self.latest.val());
        if self.left.val().get_bit(5) {
            self.gap.d.next = 0.into();
        } else if self.left.val().get_bit(4) {
            self.gap.d.next = 15.into();
        } else {
            self.gap.d.next = self.left.val().get_bits::<4>(0);
        }
    }
}
