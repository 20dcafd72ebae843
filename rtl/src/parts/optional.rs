//! A block that a build may leave out: rust-hdl's nearest thing to Verilog's `generate if`.

use crate::core::Input;
use rust_hdl::prelude::*;

/// Wire it inside `for i in 0..self.block.count() { self.block[i]... }`, which runs once or never.
pub struct Optional<B>(Vec<B>);

impl<B> Default for Optional<B> {
    fn default() -> Self {
        Self(vec![])
    }
}

impl<B> From<Option<B>> for Optional<B> {
    fn from(block: Option<B>) -> Self {
        Self(block.into_iter().collect())
    }
}

impl<B> Optional<B> {
    pub fn new(present: bool, build: impl FnOnce() -> B) -> Self {
        present.then(build).into()
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

impl<B> std::ops::Index<usize> for Optional<B> {
    type Output = B;

    fn index(&self, index: usize) -> &B {
        &self.0[index]
    }
}

impl<B> std::ops::IndexMut<usize> for Optional<B> {
    fn index_mut(&mut self, index: usize) -> &mut B {
        &mut self.0[index]
    }
}

impl<B: Input> Input for Optional<B> {
    fn drive(&mut self, rest: &str, value: u64) -> bool {
        self.0.iter_mut().any(|input| input.drive(rest, value))
    }
}

impl<B> Logic for Optional<B> {
    fn update(&mut self) {}
}

impl<B: Block> Block for Optional<B> {
    fn connect_all(&mut self) {
        self.0.connect_all();
    }

    fn update_all(&mut self) {
        self.0.update_all();
    }

    fn has_changed(&self) -> bool {
        self.0.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.iter().for_each(|block| block.accept(name, probe));
    }
}
