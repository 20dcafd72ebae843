//! Sorts the decoder's cycles by what they are spent on, for the bench and the waves.

use rust_hdl::prelude::*;

/// What a cycle is spent on. It drives no logic: the bench counts it and the waves show it.
#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
pub enum DecoderActivity {
    /// A byte of a string is looked up.
    Expand,
    /// The table is emptied.
    TableReset,
    /// No code has come in.
    WaitingOnInput,
    /// The bytes so far have yet to leave.
    WaitingOnOutput,
    /// A packet's start or end, or a wider code.
    Framing,
}

/// Names what the decoder spends a cycle on. It drives no logic, so synthesis drops it.
#[derive(LogicBlock, Default)]
pub struct ActivityProbe {
    /// The table is being emptied in mid-packet.
    pub restarts: Signal<In, Bit>,
    /// A byte is looked up.
    pub expands: Signal<In, Bit>,
    /// A code is held up by the bytes before it, or the packet is over and they have yet to leave.
    pub awaits_output: Signal<In, Bit>,
    /// There is no code, or no packet.
    pub awaits_input: Signal<In, Bit>,
    /// The first of those that holds in this cycle.
    pub activity: Signal<Out, DecoderActivity>,
}

impl Logic for ActivityProbe {
    #[hdl_gen]
    fn update(&mut self) {
        if self.restarts.val() {
            self.activity.next = DecoderActivity::TableReset;
        } else if self.expands.val() {
            self.activity.next = DecoderActivity::Expand;
        } else if self.awaits_output.val() {
            self.activity.next = DecoderActivity::WaitingOnOutput;
        } else if self.awaits_input.val() {
            self.activity.next = DecoderActivity::WaitingOnInput;
        } else {
            self.activity.next = DecoderActivity::Framing;
        }
    }
}
