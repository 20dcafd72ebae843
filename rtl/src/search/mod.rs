//! The encoder's string table: answers "is (prefix, symbol) an entry, and which?", and adds entries.

mod port;
mod sweeper;
mod tree;

pub(crate) use port::{Asker, Table};

use crate::Engine;
use crate::parts::Optional;
use rust_hdl::prelude::*;
use tree::Tree;

/// Holds the one engine that the build asks for.
#[derive(LogicBlock)]
pub struct Search<const W: usize, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub port: Table<W>,
    tree: Optional<Tree<W>>,
}

impl<const W: usize, const N: usize> Search<W, N> {
    pub fn new(engine: Engine) -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            port: Default::default(),
            tree: Optional::new(engine == Engine::Tree, Tree::default),
        }
    }
}

impl<const W: usize, const N: usize> Logic for Search<W, N> {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.tree.count() {
            self.tree[i].clock.next = self.clock.val();
            self.tree[i].reset.next = self.reset.val();
            Table::<W>::link(&mut self.port, &mut self.tree[i].port);
        }
    }
}
