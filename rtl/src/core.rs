//! The handle that every core has.

use rust_hdl::prelude::*;

/// The inputs that every core has, as plain values.
#[derive(Debug, Clone, Copy, Default)]
#[allow(missing_docs, reason = "the names are those of the ports")]
pub struct Pins {
    pub clock: bool,
    pub reset: bool,
    pub s_axis_tdata: u64,
    pub s_axis_tkeep: u64,
    pub s_axis_tlast: bool,
    pub s_axis_tvalid: bool,
    pub m_axis_tready: bool,
}

/// A top-level block whose inputs can be driven without knowing its type.
pub trait Core: Block {
    /// Drives the clock, the reset and both streams.
    fn drive(&mut self, pins: &Pins);

    /// Drives a `cfg_*` input by its port name. A name that the core lacks is ignored.
    fn configure(&mut self, port: &str, value: u64);

    /// `m_axis_tdata`, `m_axis_tkeep`, `m_axis_tlast`, `m_axis_tvalid`, `s_axis_tready` and `error`.
    fn outputs(&self) -> [u64; 6];
}

/// The body of an `impl Core`, for a block with the usual ports and the listed `cfg_*` inputs.
macro_rules! core_ports {
    ($($port:literal => $($field:ident).+),* $(,)?) => {
        fn drive(&mut self, pins: &$crate::Pins) {
            self.clock.next = pins.clock.into();
            self.reset.next = pins.reset;
            self.s_axis.tdata.next = pins.s_axis_tdata.into();
            self.s_axis.tkeep.next = pins.s_axis_tkeep.into();
            self.s_axis.tlast.next = pins.s_axis_tlast;
            self.s_axis.tvalid.next = pins.s_axis_tvalid;
            self.m_axis.tready.next = pins.m_axis_tready;
        }

        #[allow(unused_variables, clippy::match_single_binding, clippy::single_match, reason = "some cores have few settings")]
        fn configure(&mut self, port: &str, value: u64) {
            match port {
                $($port => self.$($field).+.next = $crate::core::FromWord::from_word(value),)*
                _ => {}
            }
        }

        fn outputs(&self) -> [u64; 6] {
            [
                self.m_axis.tdata.val().into(),
                self.m_axis.tkeep.val().into(),
                self.m_axis.tlast.val().into(),
                self.m_axis.tvalid.val().into(),
                self.s_axis.tready.val().into(),
                self.error.val() as u64,
            ]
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
