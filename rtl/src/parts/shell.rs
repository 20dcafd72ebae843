//! What every decoder has around its coder: the intake and the unpacker before it, the outlet
//! after it, and the end of a packet. However the coder stops, the rest of the input is drained,
//! the last beat carries the cause, and the next packet finds a clean start.

use super::unpacker::{BitSupply, Unpacker};
use super::{Cause, Intake, Outlet, Sink, Source};
use rust_hdl::prelude::*;

/// Where a decoder is in its packet.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum State {
    /// Waits for a packet's first beat.
    Idle,
    /// The coder is at work.
    Decode,
    /// Throws away the rest of the input, while the last bytes leave.
    Drain,
    /// Sends the last beat, and waits for it to leave.
    Close,
}

/// The frame of every decoder: takes a packet in, supplies its bits to the coder, sends the decoded bytes out, and
/// ends the packet cleanly however the coder stops.
#[derive(LogicBlock, Default)]
pub struct Shell<const D: usize, const K: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The compressed stream. After a packet's last beat, `tready` is low until its output has left.
    pub s_axis: Sink<32, 4>,
    /// The decoded bytes.
    pub m_axis: Source<D, K>,
    /// Why the packet ended early, in each cycle in which `m_axis` offers its last beat; otherwise 0.
    pub error: Signal<Out, Cause>,
    /// The bit order: 1 if the high bit of a code comes first, in the high bit of a byte; 0 for low bit first. It
    /// must hold from the cycle after `opens` to the end of the packet.
    pub msb_first: Signal<In, Bit>,
    /// A packet's first beat is accepted on `s_axis` in this cycle.
    pub opens: Signal<Out, Bit>,
    /// The coder is at work. It must be high from the cycle after `opens`; once it falls, the rest of the input is
    /// dropped.
    pub running: Signal<In, Bit>,
    /// None of the coder's bytes is still on its way to `bytes`, and `cause` is final. It is read in the cycles
    /// after `running` has fallen.
    pub drained: Signal<In, Bit>,
    /// Why the coder stopped. It must hold from `drained` until the last beat has left.
    pub cause: Signal<In, Cause>,
    /// The packet's bits, for the coder. Answers come in the same cycle.
    pub supply: BitSupply,
    /// The coder's output. Only its last beat may be short.
    pub bytes: Sink<D, K>,
    /// Where the decoder is in its packet.
    state: DFF<State>,
    intake: Intake<32, 4>,
    unpacker: Unpacker,
    outlet: Outlet<D, K>,
}

impl<const D: usize, const K: usize> Shell<D, K> {
    /// A lane's buffer gives its core no null bytes, so that core needs no logic for them.
    pub fn new(is_lane: bool) -> Self {
        Self { intake: if is_lane { Intake::default() } else { Intake::compacting() }, ..Self::default() }
    }
}

impl<const D: usize, const K: usize> Logic for Shell<D, K> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state);
        clock!(self, clock, intake, unpacker, outlet);
        self.intake.reset.next = self.reset.val();
        self.unpacker.reset.next = self.reset.val();
        self.outlet.reset.next = self.reset.val();
        Sink::<32, 4>::link(&mut self.s_axis, &mut self.intake.up);
        Source::<32, 4>::join(&mut self.intake.down, &mut self.unpacker.up);
        BitSupply::link(&mut self.supply, &mut self.unpacker.supply);
        Sink::<D, K>::link(&mut self.bytes, &mut self.outlet.up);
        Source::<D, K>::link(&mut self.m_axis, &mut self.outlet.down);
        self.error.next = self.outlet.error.val();
        self.opens.next = self.intake.opens.val();
        self.intake.idle.next = self.state.q.val() == State::Idle;
        self.unpacker.msb_first.next = self.msb_first.val();
        self.unpacker.discard.next = self.state.q.val() == State::Drain;
        self.unpacker.restart.next = self.state.q.val() == State::Close;
        self.outlet.opens.next = self.opens.val();
        self.outlet.close.next = self.state.q.val() == State::Close;
        self.outlet.cause.next = self.cause.val();

        match self.state.q.val() {
            State::Decode => {
                if !self.running.val() {
                    self.state.d.next = State::Drain;
                }
            }
            State::Idle => {
                if self.opens.val() {
                    self.state.d.next = State::Decode;
                }
            }
            State::Drain => {
                if self.unpacker.supply.ended.val() && self.drained.val() {
                    self.state.d.next = State::Close;
                }
            }
            State::Close => {
                if self.outlet.closed.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = State::Idle;
        }
    }
}
