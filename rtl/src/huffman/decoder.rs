//! The Huffman decoder. It is only wiring: the parser and a codebook inside the shell of a decoder.

use super::SYMBOLS;
use super::parser::Parser;
use crate::Core;
use crate::core::core_ports;
use crate::parts::{BitReader, Cause, Shell, Sink, Source};
use crate::prefix_code::{Codebook, CodebookUser};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The packet has a header. If not, it is `cfg_limit` codes of the last header's table.
    pub cfg_has_table: Signal<In, Bit>,
    /// The header must give `cfg_limit` as its length.
    pub cfg_has_limit: Signal<In, Bit>,
    pub cfg_limit: Signal<In, Bits<32>>,
    pub s_axis: Sink<32, 4>,
    pub m_axis: Source<8, 1>,
    pub error: Signal<Out, Cause>,
    shell: Shell,
    parser: Parser,
    codebook: Codebook,
}

impl Decoder {
    pub fn new() -> Self {
        Self { codebook: Codebook::new(SYMBOLS), ..Self::default() }
    }
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, shell, parser, codebook);
        self.shell.reset.next = self.reset.val();
        self.parser.reset.next = self.reset.val();
        self.codebook.reset.next = self.reset.val();
        Sink::<32, 4>::link(&mut self.s_axis, &mut self.shell.s_axis);
        Source::<8, 1>::link(&mut self.m_axis, &mut self.shell.m_axis);
        self.error.next = self.shell.error.val();
        self.shell.msb_first.next = true;
        self.shell.running.next = self.parser.running.val();
        self.shell.drained.next = self.codebook.port.is_empty.val();
        self.shell.cause.next = self.parser.cause.val();
        self.parser.opens.next = self.shell.opens.val();
        self.parser.has_table.next = self.cfg_has_table.val();
        self.parser.has_limit.next = self.cfg_has_limit.val();
        self.parser.limit.next = self.cfg_limit.val();
        BitReader::join(&mut self.parser.reader, &mut self.shell.supply);
        CodebookUser::join(&mut self.parser.book, &mut self.codebook.port);
        Source::<8, 1>::join(&mut self.parser.bytes, &mut self.shell.bytes);
    }
}

impl Core for Decoder {
    core_ports!("cfg_has_table" => cfg_has_table, "cfg_has_limit" => cfg_has_limit, "cfg_limit" => cfg_limit);
}
