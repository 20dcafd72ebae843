//! What a compiled function is to do in each cycle.

use crate::Netlist;
use crate::graph::Net;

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
    /// Go on with `set` or `clear`, by the one-bit `condition`.
    Split { condition: Net, set: Box<Plan>, clear: Box<Plan> },
    /// Go on with `rest` if all the guards hold. If one fails, return and leave this cycle to the general code.
    Guarded { guards: Vec<Guard>, rest: Box<Plan> },
    /// Return in any case.
    Bail,
}

/// A test that nearly every cycle passes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Guard {
    /// The one-bit net that is set when it fails.
    pub fails: Net,
    /// A cheaper net that is seldom set, and always is when `fails` is. While it is clear, `fails` is not computed.
    pub warning: Option<Net>,
}

impl Plan {
    /// This plan and all those below it.
    pub fn steps(&self) -> Vec<&Self> {
        let (mut steps, mut next) = (vec![self], 0);
        while let Some(&step) = steps.get(next) {
            match step {
                Self::Split { set, clear, .. } => steps.extend([&**set, &**clear]),
                Self::Guarded { rest, .. } => steps.push(rest),
                Self::Clock(_) | Self::Bail => {}
            }
            next += 1;
        }
        steps
    }

    /// The clock edges at its leaves.
    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.steps().into_iter().filter_map(|step| if let Self::Clock(edge) = step { Some(edge) } else { None })
    }

    /// The nets that this step itself needs the values of.
    pub fn roots(&self) -> Vec<Net> {
        match self {
            Self::Clock(edge) => edge.roots().collect(),
            Self::Split { condition, .. } => vec![*condition],
            Self::Guarded { guards, .. } => {
                guards.iter().flat_map(|guard| guard.warning.into_iter().chain([guard.fails])).collect()
            }
            Self::Bail => vec![],
        }
    }

    /// `rest` behind these guards, which come before any of its own.
    pub fn guarded(mut guards: Vec<Guard>, mut rest: Self) -> Self {
        if let Self::Guarded { guards: later, rest: last } = rest {
            guards.extend(later);
            rest = *last;
        }
        Self::Guarded { guards, rest: Box::new(rest) }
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
