//! The Huffman decoder. It is only wiring.
//!
//! ```text
//!                                  +-> header parser -> codebook
//! s_axis -> shell -> field reader -+                      |
//!                                  +-----------------> parser -> shell -> m_axis
//! ```

use super::SYMBOLS;
use super::header_parser::HeaderParser;
use super::parser::Parser;
use crate::Top;
use crate::core::core_ports;
use crate::parts::{BitReader, Cause, Shell, Sink, Source};
use crate::prefix_code::{Codebook, CodebookLoader, CodebookUser, FieldReader, FieldUser, PrefixActivity};
use rust_hdl::prelude::*;

/// A Huffman decoder: loads the table of a header, and then decodes a byte a clock.
#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The packet has a header. If not, it is `cfg_limit` codes of the last header's table. Sampled with a packet's
    /// first beat.
    pub cfg_has_table: Signal<In, Bit>,
    /// The header must give `cfg_limit` as its number of bytes. Sampled with a packet's first beat.
    pub cfg_has_limit: Signal<In, Bit>,
    /// The number of plain bytes in the packet. Sampled with a packet's first beat.
    pub cfg_limit: Signal<In, Bits<32>>,
    /// The coded stream, four bytes a beat.
    pub s_axis: Sink<32, 4>,
    /// The plain bytes, one a beat.
    pub m_axis: Source<8, 1>,
    /// Why the packet ended early, with its last output beat; 0 at other times.
    pub error: Signal<Out, Cause>,
    shell: Shell<8, 1>,
    field_reader: FieldReader,
    header_parser: HeaderParser,
    parser: Parser,
    codebook: Codebook,
    activity: Signal<Local, PrefixActivity>,
}

impl Decoder {
    pub fn new(is_lane: bool) -> Self {
        Self { shell: Shell::new(is_lane), codebook: Codebook::new(SYMBOLS), ..Self::default() }
    }
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, shell, field_reader, header_parser, parser, codebook);
        self.shell.reset.next = self.reset.val();
        self.header_parser.reset.next = self.reset.val();
        self.parser.reset.next = self.reset.val();
        self.codebook.reset.next = self.reset.val();

        // The data path.
        Sink::<32, 4>::link(&mut self.s_axis, &mut self.shell.s_axis);
        self.shell.msb_first.next = true;
        BitReader::join(&mut self.field_reader.reader, &mut self.shell.supply);
        FieldUser::join(&mut self.header_parser.field, &mut self.field_reader.header);
        FieldUser::join(&mut self.parser.field, &mut self.field_reader.payload);
        CodebookLoader::join(&mut self.header_parser.book, &mut self.codebook.load);
        CodebookUser::join(&mut self.parser.book, &mut self.codebook.lookup);
        Source::<8, 1>::join(&mut self.parser.bytes, &mut self.shell.bytes);
        Source::<8, 1>::link(&mut self.m_axis, &mut self.shell.m_axis);

        // The header, if there is one, and then the payload.
        self.field_reader.opens.next = self.shell.opens.val();
        self.header_parser.start.next = self.shell.opens.val() && self.cfg_has_table.val();
        self.header_parser.has_limit.next = self.cfg_has_limit.val();
        self.header_parser.limit.next = self.parser.bytes_left.val();
        self.parser.opens.next = self.shell.opens.val();
        self.parser.limit.next = self.cfg_limit.val();
        self.parser.has_length.next = self.header_parser.has_length.val();
        self.parser.start.next = self.header_parser.done.val() || (self.shell.opens.val() && !self.cfg_has_table.val());
        self.parser.has_code.next = self.header_parser.has_code.val();
        self.parser.is_lone.next = self.header_parser.is_lone.val();
        self.parser.lone_symbol.next = self.header_parser.lone_symbol.val();

        // The end of a packet.
        self.shell.running.next = self.header_parser.running.val() || self.parser.running.val();
        self.shell.drained.next = self.codebook.lookup.is_empty.val();
        self.shell.cause.next = self.field_reader.cause.val();
        self.error.next = self.shell.error.val();

        // What the cycle is spent on.
        if self.field_reader.is_starved.val() {
            self.activity.next = PrefixActivity::WaitingOnInput;
        } else if self.parser.running.val() && self.shell.bytes.tready.val() {
            self.activity.next = PrefixActivity::Decode;
        } else if self.header_parser.running.val() {
            self.activity.next = PrefixActivity::Header;
        } else if self.parser.running.val() || self.shell.supply.ended.val() {
            self.activity.next = PrefixActivity::WaitingOnOutput;
        } else {
            self.activity.next = PrefixActivity::WaitingOnInput;
        }
    }
}

impl Top for Decoder {
    core_ports!(cfg_has_table, cfg_has_limit, cfg_limit);
}
