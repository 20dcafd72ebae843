//! The look-up loop of an encoder with a stride: it lengthens a string by several input bytes a clock.
//!
//! The *anchor* is the code matched so far. Table j is asked for the anchor and the next j + 1 bytes,
//! and all are read together. If all hit, the last one's code is the next anchor. If not, the longest
//! match is emitted, the first table that missed gets the new entry, and its last byte is the anchor.
//! A hit counts only if all shorter ones do, since a shorter table may still be probing.
//!
//! An example at stride 4. The anchor is `a`, the table has `ab` and `abc`, and the next bytes are `bcde`.
//! Each mask has a bit for each byte, and so for each table:
//!
//! ```text
//! byte           b    c    d    e
//! table holds    ab   abc  -    -
//! asked          1    1    1    1    the packet has these bytes
//! stops          0    0    1    0    the first table that does not match
//! ```
//!
//! So the code of `abc` is emitted, the third table gets `abcd`, `d` is the next anchor, and the window moves on
//! by three. Had both buckets of the third table been `full`, the string might have been in a later pair.
//! That table `overflows`: it reads its next buckets, and the step is tried again in the next clock.

use super::probe::StepProbe;
use super::table::StrideTable;
use super::window::WindowClient;
use crate::Parameters;
use crate::parts::Parameter;
use crate::search::{EncoderActivity, Epochs};
use rust_hdl::prelude::*;

/// Finds the longest match among the next bytes, in one step a clock.
#[derive(LogicBlock, Default)]
pub struct Strider<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// To the input.
    pub window: WindowClient,
    /// A packet begins.
    pub opens: Signal<In, Bit>,
    /// Takes the packet's first byte as the anchor, once it has come.
    pub primes: Signal<In, Bit>,
    /// Steps may be made.
    pub runs: Signal<In, Bit>,
    /// Throws the input away.
    pub skips: Signal<In, Bit>,
    /// No step is to follow the next miss at once.
    pub pauses: Signal<In, Bit>,
    /// There is room for the code that a miss emits. Without it no step ends.
    pub has_room: Signal<In, Bit>,
    /// A miss adds its string to the table.
    pub grows: Signal<In, Bit>,
    /// The code that the added string gets.
    pub next_code: Signal<In, Bits<W>>,
    /// Empties the table. Only while no step is running.
    pub clear: Signal<In, Bit>,
    /// The table is being emptied.
    pub clearing: Signal<Out, Bit>,
    /// With `primes`, the first byte is taken in this cycle. Otherwise, a byte is left.
    pub has_symbol: Signal<Out, Bit>,
    /// A step ends in this cycle with a string that is not in the table.
    pub misses: Signal<Out, Bit>,
    /// The code of the longest match, unless the whole step matches.
    pub matched: Signal<Out, Bits<W>>,
    /// Bytes were taken in the last cycle.
    pub took: Signal<Out, Bit>,
    /// With `took`: how many, less one.
    pub took_more: Signal<Out, Bits<2>>,
    /// What this cycle is spent on, while it `runs`.
    pub activity: Signal<Out, EncoderActivity>,
    /// A string whose buckets are both full is not stored.
    is_line_rate: Parameter<Bit>,
    /// The bit for a step's last byte.
    last_byte: Parameter<Bits<4>>,
    /// The bits of the view below that byte.
    last_byte_at: Parameter<Bits<5>>,
    tables: Vec<StrideTable<W>>,
    epochs: Epochs<W>,
    probe: StepProbe,
    /// The code of the string matched before this step.
    anchor: DFF<Bits<W>>,
    /// The buckets of this step are on the RAM outputs.
    busy: DFF<Bit>,
    /// Bytes were taken in the last cycle.
    has_taken: DFF<Bit>,
    /// How many, less one.
    taken: DFF<Bits<2>>,
    /// One bit for each byte of the step: it is there to be looked up.
    asked: Signal<Local, Bits<4>>,
    /// One bit for each table: both of the buckets that it has read are full.
    full: Signal<Local, Bits<4>>,
    /// One bit, for the first byte that does not match. None is set if all do.
    stops: Signal<Local, Bits<4>>,
    /// `asked` in a cycle in which the step may end, and otherwise 0.
    tried: Signal<Local, Bits<4>>,
    /// The tried tables in which a miss would not be final, because their buckets are full.
    blocked: Signal<Local, Bits<4>>,
    /// The table that has missed in full buckets, and must read its next pair.
    overflows: Signal<Local, Bits<4>>,
    is_hit: Signal<Local, Bit>,
    /// All bytes so far match.
    runs_on: Signal<Local, Bit>,
    /// The code of the longest string so far, if it matches.
    longest: Signal<Local, Bits<W>>,
    /// The RAM outputs are acted on.
    tries: Signal<Local, Bit>,
    /// That ends the step.
    retires: Signal<Local, Bit>,
    /// The first step after a pause is read.
    resumes: Signal<Local, Bit>,
    /// Bytes are taken.
    takes: Signal<Local, Bit>,
    /// The next anchor, if the match ends before one byte.
    restart: Signal<Local, Bits<W>>,
    next_anchor: Signal<Local, Bits<W>>,
}

impl<const W: usize> Strider<W> {
    pub fn new(stride: usize, build: &Parameters) -> Self {
        let is_line_rate = build.is_line_rate;
        Self {
            epochs: Epochs::new(build.link.is_some()),
            is_line_rate: Parameter::new(is_line_rate),
            last_byte: Parameter::of(1 << (stride - 1)),
            last_byte_at: Parameter::of(8 * (stride - 1)),
            tables: (1..=stride).map(|bytes| StrideTable::new(bytes, stride, !is_line_rate)).collect(),
            ..Self::default()
        }
    }
}

impl<const W: usize> Logic for Strider<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, anchor, busy, has_taken, taken);
        clock!(self, clock, epochs);
        self.epochs.reset.next = self.reset.val();
        self.epochs.clear.next = self.clear.val();
        self.clearing.next = self.epochs.blanks.val();
        self.took.next = self.has_taken.q.val();
        self.took_more.next = self.taken.q.val();

        // Find the first byte that does not match.
        self.asked.next = 0.into();
        if self.busy.q.val() {
            self.asked.next = self.window.kept.val();
        }
        self.full.next = 0.into();
        self.stops.next = 0.into();
        self.runs_on.next = true;
        self.longest.next = self.anchor.q.val();
        self.matched.next = 0.into();
        self.next_anchor.next = 0.into();
        for i in 0..self.tables.len() {
            self.full.next = self.full.val().replace_bit(i, self.tables[i].is_full.val());
            self.is_hit.next = self.asked.val().get_bit(i) && self.tables[i].is_match.val();
            self.stops.next = self.stops.val().replace_bit(i, self.runs_on.val() && !self.is_hit.val());
            self.runs_on.next = self.runs_on.val() && self.is_hit.val();
            // The byte that misses is the next anchor, and so is a packet's first. Only one stop is set.
            self.restart.next = self.window.view.val().get_bits::<W>(8 * i) & 0xff;
            if self.primes.val() && i.to_bits::<2>() == 0 {
                self.restart.next = (self.window.view.val() >> self.last_byte_at.val()).get_bits::<W>(0) & 0xff;
            } else if !self.asked.val().get_bit(i) {
                self.restart.next = self.longest.val();
            }
            if self.stops.val().get_bit(i) {
                self.matched.next = self.matched.val() | self.longest.val();
                self.next_anchor.next = self.next_anchor.val() | self.restart.val();
            }
            self.longest.next = self.tables[i].code.val();
        }
        if self.runs_on.val() {
            self.next_anchor.next = self.next_anchor.val() | self.longest.val();
        }
        self.tries.next = self.asked.val().get_bit(0) && self.has_room.val() && self.window.is_ready.val();
        self.tried.next = 0.into();
        if self.tries.val() {
            self.tried.next = self.asked.val();
        }
        self.blocked.next = 0.into();
        if !self.is_line_rate.val() {
            self.blocked.next = self.tried.val() & self.full.val();
        }
        self.overflows.next = self.stops.val() & self.blocked.val();
        self.retires.next = self.tries.val() && !self.overflows.val().any();
        self.misses.next = (self.stops.val() & (self.tried.val() & !self.blocked.val())).any();
        self.resumes.next = self.runs.val() && !self.busy.q.val() && !self.epochs.blanks.val();

        // While one table reads its next buckets, the others keep their answers.
        for i in 0..self.tables.len() {
            self.tables[i].clock.next = self.clock.val();
            self.tables[i].epoch.next = self.epochs.current.val();
            self.tables[i].blanks.next = self.epochs.blanks.val();
            self.tables[i].blank_row.next = self.epochs.blank_row.val();
            self.tables[i].anchor.next = self.anchor.q.val();
            self.tables[i].view.next = self.window.view.val();
            self.tables[i].busy.next = self.busy.q.val();
            self.tables[i].stops.next = self.stops.val();
            self.tables[i].runs_on.next = self.runs_on.val();
            self.tables[i].longest.next = self.longest.val();
            self.tables[i].reads.next =
                self.resumes.val() || (self.tries.val() && !self.overflows.val().replace_bit(i, false).any());
            self.tables[i].inserts.next =
                self.stops.val().get_bit(i) && (self.grows.val() && (self.tried.val() & !self.full.val()).get_bit(i));
            self.tables[i].next_code.next = self.next_code.val();
        }

        // Move on. Without a step that is a whole stride, whose last byte may be the packet's first.
        self.has_symbol.next = self.window.kept.val().get_bit(0);
        if self.primes.val() {
            self.has_symbol.next = self.window.is_ready.val() && (self.window.kept.val() & self.last_byte.val()).any();
        }
        self.window.opens.next = self.opens.val();
        self.takes.next = self.retires.val() || (self.primes.val() && self.has_symbol.val());
        self.has_taken.d.next = self.takes.val();
        self.window.moves.next = self.takes.val() || (self.skips.val() && self.window.is_ready.val());
        self.window.passed.next = self.stops.val();
        if self.runs_on.val() || !self.busy.q.val() {
            self.window.passed.next = self.last_byte.val();
        }
        self.taken.d.next = 0.into();
        for i in 0..self.tables.len() {
            if self.window.passed.val().get_bit(i) && self.busy.q.val() {
                self.taken.d.next = i.to_bits();
            }
        }
        if self.takes.val() {
            self.anchor.d.next = self.next_anchor.val();
        }
        self.busy.d.next = (self.resumes.val() || (self.busy.q.val() && self.runs.val()))
            && !(self.misses.val() && self.pauses.val())
            && !self.reset.val();

        self.probe.asked.next = self.asked.val();
        self.probe.stops.next = self.stops.val();
        self.probe.full.next = self.full.val();
        self.probe.retires.next = self.retires.val();
        self.probe.tries.next = self.tries.val();
        self.probe.adds.next = self.misses.val() && self.grows.val();
        self.probe.misses.next = self.misses.val();
        self.probe.has_room.next = self.has_room.val();
        self.probe.clearing.next = self.epochs.blanks.val();
        self.activity.next = self.probe.activity.val();
    }
}
