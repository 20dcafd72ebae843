//! The LZ78 decoder. It is only wiring: the expander and a reverser inside the shell of a decoder.

use super::expander::Expander;
use crate::Top;
use crate::core::core_ports;
use crate::parts::{BitReader, Cause, Reverser, Shell, Sink, Source};
use rust_hdl::prelude::*;

/// The LZ78 decoder: packed codes in, bytes out.
#[derive(LogicBlock, Default)]
pub struct Decoder<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The entries in use, sampled with a packet's first beat.
    pub cfg_table_size: Signal<In, Bits<21>>,
    /// The compressed stream; one packet is one stream.
    pub s_axis: Sink<32, 4>,
    /// Plain bytes.
    pub m_axis: Source<8, 1>,
    /// With the last beat out: what was wrong with the packet.
    pub error: Signal<Out, Cause>,
    shell: Shell<8, 1>,
    expander: Expander<W>,
    reverser: Reverser<N>,
}

impl<const W: usize, const N: usize> Decoder<W, N> {
    pub fn new() -> Self {
        Self { shell: Shell::new(false), reverser: Reverser::new(), ..Self::default() }
    }
}

impl<const W: usize, const N: usize> Logic for Decoder<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, shell, expander, reverser);
        self.shell.reset.next = self.reset.val();
        self.expander.reset.next = self.reset.val();
        self.reverser.reset.next = self.reset.val();
        Sink::<32, 4>::link(&mut self.s_axis, &mut self.shell.s_axis);
        Source::<8, 1>::link(&mut self.m_axis, &mut self.shell.m_axis);
        self.error.next = self.shell.error.val();
        self.shell.msb_first.next = true;
        self.shell.running.next = self.expander.running.val();
        self.shell.drained.next = self.reverser.is_empty.val();
        self.shell.cause.next = self.expander.cause.val();
        self.expander.opens.next = self.shell.opens.val();
        self.expander.table_size.next = self.cfg_table_size.val();

        BitReader::join(&mut self.expander.reader, &mut self.shell.supply);
        self.expander.has_room.next = self.reverser.has_room.val();
        self.reverser.push.next = self.expander.push.val();
        self.reverser.symbol.next = self.expander.symbol.val();
        self.reverser.completes.next = self.expander.completes.val();
        Source::<8, 1>::join(&mut self.reverser.down, &mut self.shell.bytes);
    }
}

impl<const W: usize, const N: usize> Top for Decoder<W, N> {
    core_ports!(cfg_table_size);
}
