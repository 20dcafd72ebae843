//! The state machine of the LZW encoder. The emitter does what each state stands for.
//!
//! ```text
//! a packet:            Idle -> Open -> (Clear) -> First -> Search -> Final -> Settle -> End -> Flush -> Drain -> Idle
//! a width step:        Search -> Settle -> Search
//! a table reset:       Search -> Settle -> (Clear) -> Restart -> Search
//! a ratio test:        Search -> Settle -> Judge -> Search, or on to Clear if the ratio has fallen
//! an empty packet:     First -> End
//! illegal settings:    Open -> Refuse -> Flush
//! ```
//!
//! Clear is passed only in a dialect that has that code, and at the start only in one that has an end code too.

use rust_hdl::prelude::*;

/// Where the encoder is in its packet.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum State {
    /// Waits for a packet.
    Idle,
    /// Sets the first free code and the first width from the packet's settings.
    Open,
    /// Takes the packet's first byte as the prefix, and empties the table.
    First,
    /// Looks strings up, and emits a code on each miss. Nearly all cycles are spent here.
    Search,
    /// Emits the prefix that is left when the input ends.
    Final,
    /// Deals with what the last code has made due, one thing a clock: a width step, a table reset, a ratio test.
    Settle,
    /// Waits for the ratio monitor to say whether the table should be cleared.
    Judge,
    /// Emits the CLEAR code.
    Clear,
    /// Pads to a group of eight codes if the dialect has groups, and empties the table.
    Restart,
    /// Emits the end code, if the dialect has one.
    End,
    /// Tells the packer to send its last beat.
    Flush,
    /// Waits for the last beat to leave the core.
    Drain,
    /// Throws the packet's input away, because its settings are illegal.
    Refuse,
}

/// Steps the encoder through a packet.
#[derive(LogicBlock, Default)]
pub struct Control {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The present state.
    pub current: Signal<Out, State>,
    /// The state does its work in this cycle. Most wait until there is room for a code.
    pub acts: Signal<Out, Bit>,
    /// The packet's last data code has been emitted.
    pub is_finished: Signal<Out, Bit>,
    /// Settle cannot tell yet whether another byte follows, and passes over beats with none.
    pub awaits_byte: Signal<Out, Bit>,
    /// A packet's first beat is accepted.
    pub opens: Signal<In, Bit>,
    /// With `opens`: the packet's settings are legal.
    pub is_legal: Signal<In, Bit>,
    /// The packet has illegal settings, and its only beat out is to say so.
    pub refuses: Signal<Out, Bit>,
    /// The packet's last beat leaves the core.
    pub closed: Signal<In, Bit>,
    /// There is room for a code.
    pub has_room: Signal<In, Bit>,
    /// The dialect has a CLEAR code.
    pub has_clear: Signal<In, Bit>,
    /// The dialect has an end code, and so opens with CLEAR.
    pub has_end: Signal<In, Bit>,
    /// A ratio test is made only if another byte follows, as in compress.
    pub tests_before_byte: Signal<In, Bit>,
    /// The input offers a byte.
    pub has_symbol: Signal<In, Bit>,
    /// The input offers the packet's last beat.
    pub offers_last: Signal<In, Bit>,
    /// The packet's last beat has been taken.
    pub input_ended: Signal<In, Bit>,
    /// The last look-up of the packet is over.
    pub is_done: Signal<In, Bit>,
    /// A look-up misses in this cycle, and its code makes a width step, a table reset or a ratio test due.
    pub unsettles: Signal<In, Bit>,
    /// Codes have yet to widen.
    pub must_widen: Signal<In, Bit>,
    /// The table is to be cleared.
    pub must_clear: Signal<In, Bit>,
    /// A ratio test is due.
    pub must_judge: Signal<In, Bit>,
    /// The group of eight codes is unfinished.
    pub needs_padding: Signal<In, Bit>,
    /// The ratio test ends in this cycle.
    pub judged: Signal<In, Bit>,
    /// With `judged`: the ratio has fallen.
    pub is_worse: Signal<In, Bit>,
    /// Where the encoder is in its packet.
    state: DFF<State>,
    /// The packet has had a byte.
    started: DFF<Bit>,
    /// The packet's last data code has been emitted.
    finished: DFF<Bit>,
    /// The settings were illegal when the packet opened.
    refused: DFF<Bit>,
}

impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, started, finished, refused);
        self.refuses.next = self.refused.q.val();
        self.current.next = self.state.q.val();
        self.is_finished.next = self.finished.q.val();
        self.awaits_byte.next = false;
        self.acts.next =
            self.has_room.val() || self.state.q.val() == State::Search || self.state.q.val() == State::Drain;

        if self.acts.val() {
            match self.state.q.val() {
                State::Idle => {
                    self.refused.d.next = !self.is_legal.val();
                    if self.opens.val() {
                        self.state.d.next = State::Open;
                    }
                }
                State::Open => {
                    self.started.d.next = false;
                    self.finished.d.next = false;
                    if self.refused.q.val() {
                        self.state.d.next = State::Refuse;
                    } else if self.has_end.val() {
                        self.state.d.next = State::Clear;
                    } else {
                        self.state.d.next = State::First;
                    }
                }
                State::First => {
                    if self.has_symbol.val() {
                        self.started.d.next = true;
                        self.state.d.next = State::Search;
                    } else if self.offers_last.val() {
                        self.state.d.next = State::End;
                    }
                }
                State::Search => {
                    if self.unsettles.val() {
                        self.state.d.next = State::Settle;
                    } else if self.is_done.val() {
                        self.state.d.next = State::Final;
                    }
                }
                State::Final => {
                    self.finished.d.next = true;
                    self.state.d.next = State::Settle;
                }
                State::Settle => {
                    // Stay while the emitter pads and widens. `must_widen` then falls.
                    if self.must_widen.val() {
                        self.state.d.next = State::Settle;
                    } else if self.must_clear.val() && self.has_clear.val() {
                        self.state.d.next = State::Clear;
                    } else if self.must_clear.val() {
                        self.state.d.next = State::Restart;
                    } else if self.finished.q.val() {
                        self.state.d.next = State::End;
                    } else if self.must_judge.val() && (self.has_symbol.val() || !self.tests_before_byte.val()) {
                        self.state.d.next = State::Judge;
                    } else if self.must_judge.val() && !self.input_ended.val() {
                        self.awaits_byte.next = true;
                    } else {
                        self.state.d.next = State::Search;
                    }
                }
                State::Judge => {
                    if self.judged.val() && self.is_worse.val() {
                        self.state.d.next = State::Clear;
                    } else if self.judged.val() {
                        self.state.d.next = State::Search;
                    }
                }
                State::Clear => {
                    if self.started.q.val() {
                        self.state.d.next = State::Restart;
                    } else {
                        self.state.d.next = State::First;
                    }
                }
                State::Restart => {
                    if !self.needs_padding.val() && self.finished.q.val() {
                        self.state.d.next = State::End;
                    } else if !self.needs_padding.val() {
                        self.state.d.next = State::Search;
                    }
                }
                State::Refuse => {
                    if self.offers_last.val() {
                        self.state.d.next = State::Flush;
                    }
                }
                State::End => self.state.d.next = State::Flush,
                State::Flush => self.state.d.next = State::Drain,
                State::Drain => {
                    if self.closed.val() {
                        self.state.d.next = State::Idle;
                    }
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = State::Idle;
        }
    }
}
