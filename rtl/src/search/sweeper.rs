//! Keeps a tree from following links that are left over from an earlier table.
//!
//! An entry is blanked just before its turn, in the first cycle of the look-up after the previous
//! insert, when the write port is free. An insert is then one write to each RAM.
//!
//! Roots have no turn, so each has a flag that says whether its links count.

use super::roots::{RootFlags, Roots};
use crate::parts::Optional;
use rust_hdl::prelude::*;

/// Says when to blank the next entry, and which roots have no links yet.
#[derive(LogicBlock, Default)]
pub struct Sweeper {
    pub clock: Signal<In, Clock>,
    /// The table is empty from the next cycle.
    pub clear: Signal<In, Bit>,
    /// A look-up is running, and a miss would add an entry.
    pub wanted: Signal<In, Bit>,
    /// That entry is added in this cycle.
    pub inserts: Signal<In, Bit>,
    /// Blank the next entry now. An insert must wait.
    pub blanks: Signal<Out, Bit>,
    /// A look-up starts.
    pub starts: Signal<In, Bit>,
    /// With `starts`: the root at which it would start.
    pub start_root: Signal<In, Bits<8>>,
    /// The look-up is still at that root.
    pub at_root: Signal<In, Bit>,
    /// It is, and whatever the RAMs hold for that root is left over.
    pub is_bare: Signal<Out, Bit>,
    /// The entry that is added next is not blank yet.
    stale: DFF<Bit>,
    /// Which of 256 roots have links.
    roots: Optional<RootFlags>,
    /// Or, in a table with one root, whether that has.
    lone_root: Optional<DFF<Bit>>,
}

impl Sweeper {
    pub fn new(roots: Roots) -> Self {
        Self {
            roots: Optional::new(roots == Roots::EachByte, RootFlags::default),
            lone_root: Optional::new(roots == Roots::One, DFF::default),
            ..Self::default()
        }
    }
}

impl Logic for Sweeper {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stale);
        self.blanks.next = self.stale.q.val() && self.wanted.val();
        if self.wanted.val() {
            self.stale.d.next = self.inserts.val();
        }

        // An insert at a bare root gives it its first link.
        self.is_bare.next = false;
        for i in 0..self.roots.count() {
            self.roots[i].clock.next = self.clock.val();
            self.roots[i].clear.next = self.clear.val();
            self.roots[i].starts.next = self.starts.val();
            self.roots[i].start_root.next = self.start_root.val();
            self.is_bare.next = self.at_root.val() && !self.roots[i].is_set.val();
            self.roots[i].sets.next = self.inserts.val() && self.is_bare.val();
        }
        for i in 0..self.lone_root.count() {
            self.lone_root[i].clock.next = self.clock.val();
            self.is_bare.next = self.at_root.val() && !self.lone_root[i].q.val();
            self.lone_root[i].d.next = !self.clear.val() && (self.lone_root[i].q.val() || self.inserts.val());
        }

        if self.clear.val() {
            self.stale.d.next = true;
        }
    }
}
