//! What a compiled function is to do in each cycle.

use crate::Netlist;
use crate::graph::{Graph, Net, Op};

/// A piece of state that a clock edge can write, by its number in the netlist.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Store {
    Register(usize),
    Memory(usize),
}

/// What a clock edge does to one register or memory.
#[derive(Debug, Clone)]
pub(super) struct Update {
    pub store: Store,
    /// A register's next value, or a memory's write enable.
    pub net: Net,
    /// If `net` comes down to this, there is nothing to store: the register's own value, or an enable of 0.
    pub idle: Net,
    /// A memory's address, and then its row.
    pub operands: Vec<Net>,
}

/// All that one clock edge stores, and the net that ends the run after it.
#[derive(Debug, Clone)]
pub(super) struct Edge {
    pub updates: Vec<Update>,
    pub stop: Net,
    /// Conditions that often go either way. This only chooses between branches and conditional moves.
    pub erratic: Vec<Net>,
}

/// One cycle, as a decision tree. The general code's plan is a single `Clock`; the specialised code's
/// tests some conditions first. Only a leaf stores anything, so a cycle can be given up at any test.
#[derive(Debug)]
pub(super) enum Plan {
    /// Carry out the clock edge.
    Clock(Edge),
    /// Go on with `set` or `clear`, by the one-bit `condition`. With `Bail` on one side it is a guard.
    Test { condition: Net, set: Box<Plan>, clear: Box<Plan> },
    /// Return, and leave this cycle to the general code.
    Bail,
}

impl Plan {
    fn writes(&self, store: Store) -> bool {
        match self {
            Self::Clock(edge) => edge.updates.iter().any(|update| update.store == store),
            Self::Test { set, clear, .. } => set.writes(store) || clear.writes(store),
            Self::Bail => false,
        }
    }

    /// Whether running this plan might change the value of `net`. Any memory is assumed to change.
    fn can_change(&self, graph: &Graph, net: Net) -> bool {
        match graph.op(net) {
            Op::Leaf(register) => self.writes(Store::Register(register)),
            Op::Read { .. } => true,
            op => op.operands().any(|operand| self.can_change(graph, operand)),
        }
    }

    /// Moves loop-invariant guards out of the loop. A guard at the root on something that the plan never
    /// writes, such as a setting, need be tested only once for each call.
    ///
    /// Returns those guards, each with the value that it requires, and the plan without them.
    pub fn hoist(self, graph: &Graph) -> (Vec<(Net, bool)>, Self) {
        let (condition, value, rest) = match self {
            Self::Test { condition, set, clear } if matches!(*clear, Self::Bail) => (condition, true, set),
            Self::Test { condition, set, clear } if matches!(*set, Self::Bail) => (condition, false, clear),
            other => return (vec![], other),
        };
        let (mut hoisted, rest) = rest.hoist(graph);
        if rest.can_change(graph, condition) {
            return (hoisted, rest.guarded(condition, value));
        }
        hoisted.push((condition, value));
        (hoisted, rest)
    }

    /// This plan if `condition` has `value`; otherwise the general code.
    pub fn guarded(self, condition: Net, value: bool) -> Self {
        let (set, clear) = if value { (self, Self::Bail) } else { (Self::Bail, self) };
        Self::Test { condition, set: Box::new(set), clear: Box::new(clear) }
    }
}

impl Edge {
    pub fn of(netlist: &mut Netlist, stop: Net) -> Self {
        let never = netlist.graph.constant(0, 1);
        let registers = (netlist.registers.iter().enumerate()).map(|(id, register)| Update {
            store: Store::Register(id),
            net: register.next,
            idle: register.value,
            operands: vec![],
        });
        let writes = netlist.memories.iter().enumerate().filter_map(|(id, memory)| {
            let write = memory.write.as_ref()?;
            let operands = [write.address].into_iter().chain(write.row.iter().copied()).collect();
            Some(Update { store: Store::Memory(id), net: write.enable, idle: never, operands })
        });
        Self {
            updates: registers.chain(writes).filter(|update| update.net != update.idle).collect(),
            stop,
            erratic: vec![],
        }
    }

    /// The same edge with each net replaced by `equal`'s answer, and without the updates that then store nothing.
    pub fn rewritten(&self, mut equal: impl FnMut(Net) -> Net) -> Self {
        let mut updates = vec![];
        for update in &self.updates {
            let (net, idle) = (equal(update.net), equal(update.idle));
            if net != idle {
                let operands = update.operands.iter().map(|&operand| equal(operand)).collect();
                updates.push(Update { store: update.store, net, idle, operands });
            }
        }
        Self { updates, stop: equal(self.stop), erratic: self.erratic.iter().map(|&net| equal(net)).collect() }
    }

    /// The nets that the edge needs the values of.
    pub fn roots(&self) -> impl Iterator<Item = Net> {
        self.updates.iter().flat_map(Update::roots).chain([self.stop])
    }
}

impl Update {
    pub fn roots(&self) -> impl Iterator<Item = Net> {
        std::iter::once(self.net).chain(self.operands.iter().copied())
    }
}
