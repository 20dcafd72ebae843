//! What a data code sets off in the encoder: a wider code, a clear or a ratio test.
//!
//! All three are rare, and are known a code ahead. They are done in clocks of their own, which keeps
//! them out of the look-up loop.

use super::dialect::ClearRule;
use crate::parts::Parameter;
use rust_hdl::prelude::*;

/// Works out what the next data code will set off, and remembers it until it is done.
#[derive(LogicBlock, Default)]
pub struct Pending {
    pub clock: Signal<In, Clock>,
    /// When the dialect empties its table.
    pub rule: Signal<In, ClearRule>,
    /// The dialect has an end code.
    pub has_end: Signal<In, Bit>,
    /// The next data code is the last at this width.
    pub widens: Signal<In, Bit>,
    /// The next data code assigns the last entry.
    pub fills: Signal<In, Bit>,
    /// The last entry has been assigned.
    pub is_full: Signal<In, Bit>,
    /// The input has reached the ratio monitor's checkpoint.
    pub is_due: Signal<In, Bit>,
    /// The next miss sets something off.
    pub settles_next: Signal<Out, Bit>,
    /// A miss emits a data code in this cycle.
    pub misses: Signal<In, Bit>,
    /// The packet's last data code is emitted. It makes no entry, but counts as if it did.
    pub finishes: Signal<In, Bit>,
    /// Codes widen at the end of this cycle.
    pub widened: Signal<In, Bit>,
    /// Codes have yet to widen.
    pub to_widen: Signal<Out, Bit>,
    /// The table is to be cleared.
    pub to_clear: Signal<Out, Bit>,
    /// A ratio test is due.
    pub to_judge: Signal<Out, Bit>,
    /// Each packet ends with CLEAR, so that another can be joined to it.
    ends_with_clear: Parameter<Bit>,
    /// Codes have yet to widen.
    must_widen: DFF<Bit>,
    /// The table is to be cleared.
    must_clear: DFF<Bit>,
    /// A ratio test is due.
    must_judge: DFF<Bit>,
    is_libtiff: Signal<Local, Bit>,
    clears_next: Signal<Local, Bit>,
    judges_next: Signal<Local, Bit>,
}

impl Pending {
    pub fn new(ends_with_clear: bool) -> Self {
        Self { ends_with_clear: Parameter::new(ends_with_clear), ..Self::default() }
    }
}

impl Logic for Pending {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, must_widen, must_clear, must_judge);
        self.to_widen.next = self.must_widen.q.val();
        self.to_clear.next = self.must_clear.q.val();
        self.to_judge.next = self.must_judge.q.val();

        self.is_libtiff.next = self.rule.val() == ClearRule::Libtiff;
        self.clears_next.next = self.fills.val() && (self.is_libtiff.val() || self.rule.val() == ClearRule::WhenFull);
        if self.is_libtiff.val() {
            self.judges_next.next = self.is_due.val() && !self.widens.val();
        } else {
            self.judges_next.next = self.is_due.val() && (self.fills.val() || self.is_full.val());
        }
        self.settles_next.next = self.widens.val() || self.clears_next.val() || self.judges_next.val();

        if self.misses.val() && self.settles_next.val() {
            self.must_widen.d.next = self.widens.val();
            self.must_clear.d.next = self.clears_next.val();
            self.must_judge.d.next = self.judges_next.val();
        } else if self.finishes.val() {
            self.must_widen.d.next = self.widens.val() && (self.has_end.val() || self.ends_with_clear.val());
            self.must_clear.d.next = (self.clears_next.val() && self.is_libtiff.val()) || self.ends_with_clear.val();
            self.must_judge.d.next = false;
        } else if self.widened.val() {
            self.must_widen.d.next = false;
        }
    }
}
