//! A value that is fixed when a block is built.

use rust_hdl::prelude::*;

/// rust-hdl's `Constant` with a default, so that a constructor need name only what it sets.
pub struct Parameter<T: Synth>(Constant<T>);

impl<T: Synth> Parameter<T> {
    pub fn new(value: T) -> Self {
        Self(Constant::new(value))
    }

    pub fn val(&self) -> T {
        self.0.val()
    }
}

impl<const BITS: usize> Parameter<Bits<BITS>> {
    pub fn of(number: usize) -> Self {
        Self::new(number.to_bits())
    }
}

impl<T: Synth> Default for Parameter<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Synth> Logic for Parameter<T> {
    fn update(&mut self) {}
}

impl<T: Synth> Block for Parameter<T> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}
