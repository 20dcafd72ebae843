//! What a compiled function is to do in each cycle.

use crate::Netlist;
use crate::graph::{Graph, Net, Op};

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
    /// The value of `net` that changes nothing.
    pub idle: Net,
    /// A memory's address, and then its row.
    pub operands: Vec<Net>,
}

#[derive(Debug, Clone)]
pub(super) struct Edge {
    pub updates: Vec<Update>,
    pub stop: Net,
}

/// A tree of tests on the state. Nothing is stored before a leaf is reached.
#[derive(Debug)]
pub(super) enum Plan {
    Clock(Edge),
    Test {
        condition: Net,
        set: Box<Plan>,
        clear: Box<Plan>,
    },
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

    fn can_change(&self, graph: &Graph, net: Net) -> bool {
        match graph.op(net) {
            Op::Leaf(register) => self.writes(Store::Register(register)),
            Op::Read { .. } => true,
            op => op.operands().any(|operand| self.can_change(graph, operand)),
        }
    }

    /// Takes out the opening tests whose answer no path changes, which need making only once before
    /// the loop. Returns them, with the answer that the rest of the plan needs.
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
        Self { updates: registers.chain(writes).filter(|update| update.net != update.idle).collect(), stop }
    }

    pub fn roots(&self) -> impl Iterator<Item = Net> {
        self.updates.iter().flat_map(Update::roots).chain([self.stop])
    }
}

impl Update {
    pub fn roots(&self) -> impl Iterator<Item = Net> {
        std::iter::once(self.net).chain(self.operands.iter().copied())
    }
}
