//! A flat circuit of registers, memories and the logic between them.

use crate::Error;
use crate::design::{Body, Design, Role, Signal, SignalId};
use crate::graph::{Graph, Net, Op};
use crate::mutation::Change;
use std::collections::HashMap;

/// The most address bits that a memory may have.
pub(crate) const MAX_ADDRESS_BITS: u32 = 24;

/// A register of a [`Netlist`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RegisterId(pub(crate) usize);

/// A memory of a [`Netlist`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MemoryId(pub(crate) usize);

#[derive(Debug, Clone)]
pub(crate) struct Register {
    pub value: Net,
    pub next: Net,
    pub initial: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct Write {
    pub enable: Net,
    pub address: Net,
    pub row: Vec<Net>,
}

#[derive(Debug, Clone)]
pub(crate) struct Memory {
    pub address_bits: u32,
    pub width: u32,
    pub words_per_row: usize,
    pub write: Option<Write>,
    pub may_interleave: bool,
    pub is_log: bool,
    pub may_trim: bool,
}

/// Designs and whatever is wired around them, ready to compile.
///
/// There are no ports. The host drives a net through a register that nothing else writes, and
/// streams values in and out through memories, so a whole test bench can run inside the native loop.
///
/// Widths and sizes are checked by [`Machine::compile`](crate::Machine::compile). A method panics
/// if it is given a register or a memory whose number this netlist does not have.
#[derive(Debug, Clone, Default)]
pub struct Netlist {
    /// The logic.
    pub graph: Graph,
    pub(crate) registers: Vec<Register>,
    pub(crate) memories: Vec<Memory>,
}

/// Where the parts of a design went in a netlist.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Instance {
    /// The net of each signal.
    pub nets: Vec<Net>,
    /// The register behind each signal that is stored: registers, RAM outputs and loose top-level inputs.
    pub registers: HashMap<SignalId, RegisterId>,
    /// Each RAM, by path.
    pub memories: HashMap<String, MemoryId>,
    /// Each net of the design, operands first, with its copy and a signal that it drives.
    pub(crate) origins: Vec<(Net, Net, SignalId)>,
}

impl Instance {
    /// The nets of the design's output ports.
    pub(crate) fn outputs(&self, design: &Design) -> impl Iterator<Item = Net> {
        let signals = design.signals.iter().zip(&self.nets);
        signals.filter(|(signal, _)| signal.module == 0 && signal.role == Role::Output).map(|(_, &net)| net)
    }

    /// The copy of each net of the design.
    pub(crate) fn copies(&self) -> HashMap<Net, Net> {
        self.origins.iter().map(|&(net, copy, _)| (net, copy)).collect()
    }
}

impl Netlist {
    /// A register that starts at 0 and holds until [`Self::set_next`] says otherwise; and its value.
    pub fn register(&mut self, width: u32) -> (RegisterId, Net) {
        let id = self.registers.len();
        let value = self.graph.intern(Op::Leaf(id), width);
        self.registers.push(Register { value, next: value, initial: 0 });
        (RegisterId(id), value)
    }

    /// Sets what a register takes at each clock edge: a net of the register's own width.
    pub fn set_next(&mut self, register: RegisterId, next: Net) {
        self.registers[register.0].next = next;
    }

    /// A memory of zeros, with 1 to 24 `address_bits`. Any higher bits of an address are ignored.
    pub fn memory(&mut self, address_bits: u32, width: u32, words_per_row: usize) -> MemoryId {
        self.memories.push(Memory {
            address_bits,
            width,
            words_per_row,
            write: None,
            may_interleave: false,
            is_log: false,
            may_trim: false,
        });
        MemoryId(self.memories.len() - 1)
    }

    /// Lets a memory's rows lie among those of others that are read at the same address, which is
    /// faster. [`Machine::words`](crate::Machine::words) and `load` may then panic for it.
    pub fn interleave(&mut self, memory: MemoryId) {
        self.memories[memory.0].may_interleave = true;
    }

    /// Lets a memory's words go without the top bits that its write port never sets, so that more of it fits
    /// the cache. [`Machine::set_word`](crate::Machine::set_word) may then drop those bits, and `words` and `load` do not apply.
    pub fn trim(&mut self, memory: MemoryId) {
        self.memories[memory.0].may_trim = true;
    }

    /// Lets a memory's row be stored even in a cycle whose write is not enabled, which is faster. That
    /// suits a log, whose address moves on after each write, and whose later rows nobody reads.
    pub fn use_as_log(&mut self, memory: MemoryId) {
        self.memories[memory.0].is_log = true;
    }

    /// The first word of a row, as it is before this cycle's write.
    pub fn read(&mut self, memory: MemoryId, address: Net) -> Net {
        let Memory { address_bits, width, .. } = self.memories[memory.0];
        let address = self.graph.resize(address, address_bits);
        self.graph.intern(Op::Read { memory: memory.0, address }, width)
    }

    /// Gives a memory its one write port, which stores a whole row when the one-bit `enable` is set.
    pub fn set_write(&mut self, memory: MemoryId, enable: Net, address: Net, row: &[Net]) {
        let Memory { address_bits, width, .. } = self.memories[memory.0];
        let address = self.graph.resize(address, address_bits);
        let row = row.iter().map(|&word| self.graph.resize(word, width)).collect();
        self.memories[memory.0].write = Some(Write { enable, address, row });
    }

    /// Adds a design. `input` gives the net for a top-level input by name; one that it leaves
    /// loose becomes a register for the host to set.
    pub fn instantiate(&mut self, design: &Design, input: &dyn Fn(&str) -> Option<Net>) -> Result<Instance, Error> {
        let mut flat = Flattening {
            netlist: self,
            design,
            instance: Instance::default(),
            nets: vec![None; design.signals.len()],
            copies: HashMap::new(),
            trail: vec![],
        };
        let clock = flat.place_sources(input)?;
        flat.instance.nets = (0..design.signals.len()).map(|id| flat.signal(id)).collect::<Result<_, _>>()?;
        flat.wire_primitives(clock)?;
        Ok(flat.instance)
    }
}

struct Flattening<'a> {
    netlist: &'a mut Netlist,
    design: &'a Design,
    instance: Instance,
    nets: Vec<Option<Net>>,
    copies: HashMap<Net, Net>,
    /// The signals being resolved, outermost first.
    trail: Vec<SignalId>,
}

impl Flattening<'_> {
    fn store(&mut self, id: SignalId) -> Net {
        let signal = &self.design.signals[id];
        let (register, value) = self.netlist.register(signal.width);
        self.netlist.registers[register.0].initial = signal.initial;
        self.instance.registers.insert(id, register);
        value
    }

    /// Gives a net to every signal that logic does not drive, and returns the first clock's.
    fn place_sources(&mut self, input: &dyn Fn(&str) -> Option<Net>) -> Result<Option<Net>, Error> {
        let mut clock = None;
        for (id, signal) in self.design.signals.iter().enumerate() {
            let is_top_input = signal.module == 0 && signal.kind == rust_hdl::prelude::AtomKind::InputParameter;
            self.nets[id] = match (signal.role, &self.design.modules[signal.module].body) {
                (Role::Constant, _) => Some(self.netlist.graph.constant(signal.initial, signal.width)),
                (Role::Register, _) | (Role::Output, Body::Ram { .. }) => Some(self.store(id)),
                _ if is_top_input => Some(match input(&signal.path) {
                    Some(net) => self.checked_input(id, net)?,
                    None => self.store(id),
                }),
                _ => None,
            };
            if is_top_input && signal.role == Role::Clock {
                clock = clock.or(self.nets[id]);
            }
        }
        Ok(clock)
    }

    /// The net that the caller gave for a top-level input, if it fits that input.
    fn checked_input(&self, id: SignalId, net: Net) -> Result<Net, Error> {
        let (Signal { path, width, .. }, graph) = (&self.design.signals[id], &self.netlist.graph);
        let cause = match (net.index() < graph.len()).then(|| graph.width(net)) {
            Some(found) if found == *width => return Ok(net),
            Some(found) => format!("the net for the input {path} has {found} bits and needs {width}"),
            None => format!("the net for the input {path} is a net of another graph"),
        };
        Err(Error::Malformed(cause))
    }

    fn signal(&mut self, id: SignalId) -> Result<Net, Error> {
        if let Some(net) = self.nets[id] {
            return Ok(net);
        }
        let path = |&id: &SignalId| self.design.signals[id].path.clone();
        if let Some(start) = self.trail.iter().position(|&other| other == id) {
            return Err(Error::Loop(self.trail[start..].iter().chain([&id]).map(path).collect()));
        }
        let driver = self.design.drivers[id].ok_or_else(|| Error::Undriven(path(&id)))?;
        self.trail.push(id);
        let net = self.copy(driver)?;
        self.trail.pop();
        self.nets[id] = Some(net);
        Ok(net)
    }

    fn copy(&mut self, net: Net) -> Result<Net, Error> {
        if let Some(&copy) = self.copies.get(&net) {
            return Ok(copy);
        }
        let op = self.design.graph.op(net);
        let mut operands = op.operands().map(|operand| self.copy(operand)).collect::<Result<Vec<_>, _>>()?;
        self.design
            .mutation
            .inspect(|mutation| mutation.apply_to_operands(net, &mut self.netlist.graph, &mut operands));
        let copy = match op {
            Op::Leaf(signal) => self.signal(signal)?,
            op => self.netlist.graph.rebuild(op, self.design.graph.width(net), &operands),
        };
        let copy =
            self.design.mutation.map_or(copy, |mutation| mutation.apply(net, &mut self.netlist.graph, copy, &operands));
        self.instance.origins.extend(self.trail.last().map(|&owner| (net, copy, owner)));
        self.copies.insert(net, copy);
        Ok(copy)
    }

    fn wire_primitives(&mut self, clock: Option<Net>) -> Result<(), Error> {
        let Self { netlist, design, instance, .. } = self;
        for (id, module) in design.modules.iter().enumerate() {
            let net = |name| instance.nets[design.pin(id, name)];
            let register = |name| instance.registers[&design.pin(id, name)];
            match module.body {
                Body::Logic => {}
                _ if Some(net("clock")) != clock => {
                    return Err(Error::unsupported(module.place(), "a second or derived clock"));
                }
                Body::Register => netlist.set_next(register("q"), net("d")),
                Body::Ram { address_bits } => {
                    let memory = netlist.memory(address_bits, netlist.graph.width(net("read_data")), 1);
                    let is_halved = design
                        .mutation
                        .is_some_and(|it| it.change == Change::HalfDepth && it.owner == design.pin(id, "read_data"));
                    let [read_address, write_address] = ["read_address", "write_address"].map(|name| match is_halved {
                        true => netlist.graph.resize(net(name), address_bits - 1),
                        false => net(name),
                    });
                    let word = netlist.read(memory, read_address);
                    let next = netlist.graph.mux(net("read_enable"), word, net("read_data"));
                    netlist.set_next(register("read_data"), next);
                    netlist.set_write(memory, net("write_enable"), write_address, &[net("write_data")]);
                    instance.memories.insert(module.path.clone(), memory);
                }
            }
        }
        Ok(())
    }
}
