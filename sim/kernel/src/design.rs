//! A rust-hdl block as data: its modules, its signals, and the logic that drives each signal.

use crate::graph::{Graph, Net};
use crate::mutation::Mutation;
use rust_hdl::prelude::AtomKind;
use rust_hdl::prelude::ast::{VerilogBlock, VerilogBlockOrConditional as Else, VerilogStatement as Source};
use std::sync::Arc;

/// Indexes [`Design::signals`].
pub type SignalId = usize;

/// What a signal is to the user of a design.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// An input of a module or a RAM.
    Input,
    /// An output of a module or a RAM.
    Output,
    /// A named value inside a module.
    Local,
    /// The value that a register holds.
    Register,
    /// The value that a register takes at the next clock edge.
    RegisterInput,
    /// The clock, at any level.
    Clock,
    /// A build-time constant.
    Constant,
}

/// One signal of a design.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Signal {
    /// Instance names joined by dots, such as `sequencer.prefix`. A register goes by its instance's
    /// name, and a field of an interface by both names, as in `s_axis_tdata`.
    pub path: String,
    /// Bits.
    pub width: u32,
    /// Port, register and so on.
    pub role: Role,
    /// The names of the values of an enum; otherwise empty.
    pub variants: Vec<String>,
    pub(crate) module: usize,
    /// The name within the module, as `#[hdl_gen]` spells it: `s_axis$tdata`.
    pub(crate) name: String,
    pub(crate) kind: AtomKind,
    pub(crate) type_name: String,
    /// The value at construction: a constant's for good, a register's at power-on.
    pub(crate) initial: u64,
}

#[derive(Debug, Clone)]
pub(crate) enum Body {
    Logic,
    Register,
    Ram { address_bits: u32 },
}

#[derive(Debug, Clone)]
pub(crate) struct Module {
    pub name: String,
    pub path: String,
    pub body: Body,
    /// The `update` of a module of logic.
    pub statements: Arc<VerilogBlock>,
    pub signals: Vec<SignalId>,
    pub children: Vec<usize>,
}

impl Module {
    pub fn place(&self) -> &str {
        if self.path.is_empty() { "the top module" } else { &self.path }
    }
}

/// A statement of a module's `update`, by its number as [`count`] counts them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Site {
    pub(crate) module: usize,
    pub(crate) statement: usize,
}

/// One assignment, after loops are unrolled. Of those to a signal whose conditions hold, the last decides.
#[derive(Debug, Clone)]
pub(crate) struct Assignment {
    pub signal: SignalId,
    pub site: Site,
    pub value: Net,
    /// The test of each `if` and `match` around it, and the way that it must go.
    pub conditions: Vec<(Net, bool)>,
    /// The signals that its value names, and then those that its conditions do, innermost first.
    pub reads: Vec<SignalId>,
}

/// An elaborated rust-hdl block.
///
/// Besides `#[hdl_gen]` bodies it may hold two primitives. One is rust-hdl's `DFF`. The other is a
/// RAM: a block whose `hdl()` is the custom text `// ram address_bits=N`, with the ports `clock`,
/// `read_enable`, `read_address`, `read_data`, `write_enable`, `write_address` and `write_data`.
#[derive(Debug, Clone, Default)]
pub struct Design {
    pub(crate) modules: Vec<Module>,
    pub(crate) signals: Vec<Signal>,
    /// Its leaves are signals. Each driver reads only signals that its own module can see.
    pub(crate) graph: Graph,
    pub(crate) drivers: Vec<Option<Net>>,
    pub(crate) mutation: Option<Mutation>,
    pub(crate) assignments: Arc<Vec<Assignment>>,
    /// For each net, the statement that first needed it.
    pub(crate) sites: Vec<Site>,
}

impl Design {
    /// Every signal, in the order that rust-hdl visits them.
    pub fn signals(&self) -> &[Signal] {
        &self.signals
    }

    /// The signal with this path.
    pub fn find(&self, path: &str) -> Option<SignalId> {
        self.signals.iter().position(|signal| signal.path == path)
    }

    /// The ports of the top module, without the clock.
    pub fn ports(&self) -> impl Iterator<Item = &Signal> {
        self.signals.iter().filter(|s| s.module == 0 && matches!(s.role, Role::Input | Role::Output))
    }

    /// The words in the RAM that a signal is a port of.
    pub fn ram_words(&self, port: SignalId) -> Option<u64> {
        match self.modules[self.signals[port].module].body {
            Body::Ram { address_bits } => Some(1 << address_bits),
            _ => None,
        }
    }

    pub(crate) fn member(&self, module: usize, name: &str) -> Option<SignalId> {
        self.modules[module].signals.iter().copied().find(|&id| self.signals[id].name == name)
    }

    /// A port that a primitive is known to have.
    pub(crate) fn pin(&self, module: usize, name: &str) -> SignalId {
        self.member(module, name).expect("a primitive's ports are checked when it is met")
    }
}

/// The statements that the source wrote. An `else if` is part of its `if`.
pub(crate) fn count(block: &[Source]) -> usize {
    let inside = |statement: &Source| match statement {
        Source::If(choice) => {
            count(&choice.then)
                + match &choice.otherwise {
                    Else::Block(block) => count(block),
                    Else::Conditional(next) => count(std::slice::from_ref(next)) - 1,
                    Else::None => 0,
                }
        }
        Source::Match(choice) => choice.cases.iter().map(|case| count(&case.block)).sum(),
        Source::Loop(repeat) => count(&repeat.block),
        _ => 0,
    };
    block.len() + block.iter().map(inside).sum::<usize>()
}
