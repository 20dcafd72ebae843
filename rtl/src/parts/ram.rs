//! The one memory primitive.

use rust_hdl::prelude::*;

/// Block RAM with one read port and one write port, both synchronous.
///
/// `read_data` changes one clock after an enabled read and holds until the next. Logic must not use
/// a word that was never written, nor one read in the cycle of its write: a real RAM may give anything.
#[derive(LogicBlock)]
pub struct Ram<T: Synth, const A: usize> {
    /// Both ports act on its rising edge.
    pub clock: Signal<In, Clock>,
    /// Reads the word at `read_address` at this clock edge.
    pub read_enable: Signal<In, Bit>,
    /// The word to read, in a cycle with `read_enable`.
    pub read_address: Signal<In, Bits<A>>,
    /// The word that was read, from the cycle after `read_enable` until the next read.
    pub read_data: Signal<Out, T>,
    /// Stores `write_data` at this clock edge. A read in the next cycle finds it.
    pub write_enable: Signal<In, Bit>,
    /// The word to overwrite, in a cycle with `write_enable`.
    pub write_address: Signal<In, Bits<A>>,
    /// The value to store, in a cycle with `write_enable`.
    pub write_data: Signal<In, T>,
    _words: Vec<T>,
    _address_bits: usize,
}

impl<T: Synth, const A: usize> Ram<T, A> {
    /// A RAM of 2^`address_bits` words, which ignores any higher bits of an address.
    pub fn new(address_bits: usize) -> Self {
        assert!(address_bits <= A);
        Self {
            clock: Default::default(),
            read_enable: Default::default(),
            read_address: Default::default(),
            read_data: Default::default(),
            write_enable: Default::default(),
            write_address: Default::default(),
            write_data: Default::default(),
            _words: vec![],
            _address_bits: address_bits,
        }
    }
}

impl<T: Synth, const A: usize> Default for Ram<T, A> {
    fn default() -> Self {
        Self::new(A)
    }
}

impl<T: Synth, const A: usize> Logic for Ram<T, A> {
    fn update(&mut self) {
        if !self.clock.pos_edge() {
            return;
        }
        // Allocated at the first edge, because a block that is only compiled or exported sees none.
        let depth = 1 << self._address_bits;
        self._words.resize(depth, T::default());
        if self.read_enable.val() {
            self.read_data.next = self._words[self.read_address.val().index() % depth];
        }
        if self.write_enable.val() {
            self._words[self.write_address.val().index() % depth] = self.write_data.val();
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    /// The mark by which the kernel knows a RAM.
    fn hdl(&self) -> Verilog {
        Verilog::Custom(format!("// ram address_bits={}", self._address_bits))
    }
}
