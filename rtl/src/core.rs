//! The handle that every core has.

use rust_hdl::prelude::*;

/// A top-level block whose inputs can be driven without knowing its type.
pub trait Top: Block {
    /// Sets an input by its port name, such as `s_axis_tdata`. Returns false if the core lacks it.
    fn drive(&mut self, port: &str, value: u64) -> bool;
}

/// The body of an `impl Top`, for a block with the usual ports and these further inputs.
macro_rules! core_ports {
    ($($field:ident),*) => {
        fn drive(&mut self, port: &str, value: u64) -> bool {
            use $crate::core::{FromWord, Input};
            match port {
                "clock" => self.clock.next = bool::from_word(value).into(),
                "reset" => self.reset.next = FromWord::from_word(value),
                "s_axis_tdata" => self.s_axis.tdata.next = FromWord::from_word(value),
                "s_axis_tkeep" => self.s_axis.tkeep.next = FromWord::from_word(value),
                "s_axis_tlast" => self.s_axis.tlast.next = FromWord::from_word(value),
                "s_axis_tvalid" => self.s_axis.tvalid.next = FromWord::from_word(value),
                "m_axis_tready" => self.m_axis.tready.next = FromWord::from_word(value),
                _ => {
                    let inputs: &mut [(&str, &mut dyn Input)] = &mut [$((stringify!($field), &mut self.$field)),*];
                    return $crate::core::drive_any(inputs, port, value);
                }
            }
            true
        }
    };
}
pub(crate) use core_ports;

/// A signal or a bus that a bench can set.
pub(crate) trait Input {
    /// `rest` is what follows its own name in the port's. Returns false if that names no part of it.
    fn drive(&mut self, rest: &str, value: u64) -> bool;
}

impl<T: Synth + FromWord> Input for Signal<In, T> {
    fn drive(&mut self, rest: &str, value: u64) -> bool {
        if rest.is_empty() {
            self.next = T::from_word(value);
        }
        rest.is_empty()
    }
}

pub(crate) fn drive_any(inputs: &mut [(&str, &mut dyn Input)], port: &str, value: u64) -> bool {
    inputs.iter_mut().any(|(name, input)| port.strip_prefix(*name).is_some_and(|rest| input.drive(rest, value)))
}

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
