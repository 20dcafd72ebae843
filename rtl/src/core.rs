//! The handle that every core has.

use rust_hdl::prelude::*;

/// A top-level block whose inputs can be driven without knowing its type.
pub trait Core: Block {
    /// Sets an input by its port name, such as `s_axis_tdata`. A name that the core lacks is ignored.
    fn drive(&mut self, port: &str, value: u64);
}

/// The body of an `impl Core`, for a block with the usual ports and the listed `cfg_*` inputs.
macro_rules! core_ports {
    ($($port:literal => $($field:ident).+),* $(,)?) => {
        fn drive(&mut self, port: &str, value: u64) {
            use $crate::core::FromWord;
            match port {
                "clock" => self.clock.next = bool::from_word(value).into(),
                "reset" => self.reset.next = FromWord::from_word(value),
                "s_axis_tdata" => self.s_axis.tdata.next = FromWord::from_word(value),
                "s_axis_tkeep" => self.s_axis.tkeep.next = FromWord::from_word(value),
                "s_axis_tlast" => self.s_axis.tlast.next = FromWord::from_word(value),
                "s_axis_tvalid" => self.s_axis.tvalid.next = FromWord::from_word(value),
                "m_axis_tready" => self.m_axis.tready.next = FromWord::from_word(value),
                $($port => self.$($field).+.next = FromWord::from_word(value),)*
                _ => {}
            }
        }
    };
}
pub(crate) use core_ports;

/// A port's type, made from the low bits of a word.
pub(crate) trait FromWord {
    fn from_word(word: u64) -> Self;
}

impl FromWord for bool {
    fn from_word(word: u64) -> Self {
        word & 1 == 1
    }
}

impl<const BITS: usize> FromWord for Bits<BITS> {
    fn from_word(word: u64) -> Self {
        (word & (u64::MAX >> (64 - BITS))).into()
    }
}
