//! The encoder's string table: answers "is (prefix, symbol) an entry, and which?", and adds entries.

mod buckets;
mod epochs;
mod hash;
mod lookup;
mod port;
mod roots;
mod sweeper;
#[cfg(test)]
mod tests;
mod tree;
mod wide;

pub(crate) use buckets::Buckets;
pub(crate) use epochs::Epochs;
pub(crate) use lookup::{EncoderActivity, Lookup};
pub(crate) use port::{SearchClient, SearchPort};

use crate::parts::Optional;
use crate::{Engine, Parameters};
use hash::Hash;
pub use roots::Roots;
use rust_hdl::prelude::*;
use tree::Tree;
use wide::Wide;

/// Holds the one engine that the build asks for.
#[derive(LogicBlock, Default)]
pub struct Search<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// From the look-up loop.
    pub port: SearchPort<W>,
    tree: Optional<Tree<W>>,
    wide: Optional<Wide<W, N>>,
    hash: Optional<Hash<W>>,
}

impl<const W: usize, const N: usize> Search<W, N> {
    pub fn new(build: &Parameters, roots: Roots) -> Self {
        Self {
            tree: Optional::new(build.engine == Engine::Tree, || Tree::new(roots)),
            wide: Optional::new(build.engine == Engine::Wide, || Wide::new(roots)),
            hash: Optional::new(build.engine == Engine::Hash, || Hash::new(build)),
            ..Self::default()
        }
    }
}

impl<const W: usize, const N: usize> Logic for Search<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.tree.count() {
            self.tree[i].clock.next = self.clock.val();
            self.tree[i].reset.next = self.reset.val();
            SearchPort::<W>::link(&mut self.port, &mut self.tree[i].port);
        }
        for i in 0..self.wide.count() {
            self.wide[i].clock.next = self.clock.val();
            self.wide[i].reset.next = self.reset.val();
            SearchPort::<W>::link(&mut self.port, &mut self.wide[i].port);
        }
        for i in 0..self.hash.count() {
            self.hash[i].clock.next = self.clock.val();
            self.hash[i].reset.next = self.reset.val();
            SearchPort::<W>::link(&mut self.port, &mut self.hash[i].port);
        }
    }
}
