//! Adds the logic that notices each point.

use super::used::{Fanout, Known, Sink, holds};
use super::{Point, Relation, Test};
use crate::graph::BinaryOp::{Add, And, Eq, Or, Shr, Xor};
use crate::graph::{Graph, Net, mask};
use crate::{Design, Instance, Netlist, RegisterId, observed};

impl Relation {
    fn holds(self, graph: &mut Graph, a: Net, b: Net) -> Net {
        match self {
            Self::Equal => graph.binary(Eq, a, b),
            Self::JustBelow => {
                let next = graph.with_constant(Add, a, 1);
                graph.binary(Eq, next, b)
            }
            Self::Differ(some, none) => {
                let difference = graph.binary(Xor, a, b);
                let [lacks_some, has_none] = [some, none].map(|bits| {
                    let part = graph.with_constant(And, difference, bits);
                    graph.with_constant(Eq, part, 0)
                });
                let has_some = graph.not(lacks_some);
                graph.binary(And, has_some, has_none)
            }
        }
    }
}

impl Netlist {
    fn sinks(&mut self, design: &Design, instance: &Instance) -> Vec<Sink> {
        let (always, read) = (self.graph.constant(1, 1), observed::bits_read(self, instance.outputs(design)));
        let mut sinks =
            Vec::from_iter(instance.outputs(design).map(|net| Sink { net, enable: always, register: None }));
        let mut registers = Vec::from_iter(instance.registers.values().map(|register| register.0));
        registers.sort_unstable();
        for register in registers.into_iter().map(|id| &self.registers[id]).filter(|it| read[it.value.index()] != 0) {
            sinks.push(Sink { net: register.next, enable: always, register: Some(register.value) });
        }
        let is_ours = |id: usize| instance.memories.values().any(|memory| memory.0 == id);
        for write in
            self.memories.iter().enumerate().filter(|(id, _)| is_ours(*id)).flat_map(|(_, memory)| &memory.write)
        {
            let ports = [(write.enable, always), (write.address, write.enable), (write.row[0], write.enable)];
            sinks.extend(ports.map(|(net, enable)| Sink { net, enable, register: None }));
        }
        sinks
    }

    /// One bit: `occurs` was set when the `result` of a comparison was used. A result that is only stored in flags is used when one of those is.
    fn when_used(&mut self, fanout: &Fanout, known: &mut Known, result: Net, occurs: Net) -> Net {
        let (sinks, never) = (fanout.sinks_of(result), self.graph.constant(0, 1));
        if sinks.iter().any(|sink| sink.register.is_none() || self.graph.width(sink.net) > 1) {
            let is_used = fanout.is_used(&mut self.graph, result, &|_| true, known);
            return self.graph.mux(occurs, is_used, never);
        }
        let mut any = never;
        for (next, flag) in sinks.into_iter().filter_map(|sink| Some((sink.net, sink.register?))) {
            let (register, is_stored) = self.register(1);
            let graph = &mut self.graph;
            let is_taken = fanout.is_used(graph, result, &|sink| sink.register == Some(flag), &mut Known::new());
            let is_used = fanout.is_used(graph, flag, &|sink| sink.register != Some(flag), &mut Known::new());
            let (stores, holds) = (graph.mux(occurs, is_taken, never), holds(graph, next, flag));
            let (stored, now) = (graph.mux(holds, is_stored, stores), graph.mux(is_stored, is_used, never));
            any = graph.binary(Or, any, now);
            self.set_next(register, stored);
        }
        any
    }

    /// One bit: `is_set` is, and was not in the cycle before, which had `runs` set.
    fn when_risen(&mut self, is_set: Net, runs: Net) -> Net {
        let (register, was_clear) = self.register(1);
        let is_clear = self.graph.not(is_set);
        let next = self.graph.binary(And, is_clear, runs);
        self.set_next(register, next);
        self.graph.binary(And, is_set, was_clear)
    }

    /// For each of the design's [points](Design::points), a register that is 1 once it has been reached.
    /// What the registers hold at power-on reaches none: no cycle with `reset` set counts, and a bit must be seen to rise.
    pub fn watch(&mut self, design: &Design, instance: &Instance, reset: Net, points: &[Point]) -> Vec<RegisterId> {
        if points.is_empty() {
            return vec![];
        }
        let sinks = self.sinks(design, instance);
        let (fanout, copies, mut known) = (Fanout::of(&self.graph, sinks), instance.copies(), Known::new());
        let runs = self.graph.not(reset);
        let watch = |point: &Point| {
            let graph = &mut self.graph;
            let is_reached = match point.test {
                Test::Operands(net, relation) => {
                    let operands = Vec::from_iter(design.graph.op(net).operands().map(|operand| copies[&operand]));
                    let occurs = relation.holds(graph, operands[0], operands[1]);
                    self.when_used(&fanout, &mut known, copies[&net], occurs)
                }
                Test::LastWord { enable, address, bits } => {
                    let address = graph.resize(instance.nets[address], bits);
                    let is_last = graph.with_constant(Eq, address, mask(bits));
                    graph.binary(And, instance.nets[enable], is_last)
                }
                Test::Flag(net) => self.when_used(&fanout, &mut known, copies[&net], copies[&net]),
                Test::Bit(signal, bit) => {
                    let shifted = graph.with_constant(Shr, instance.nets[signal], bit.into());
                    let is_set = graph.resize(shifted, 1);
                    self.when_risen(is_set, runs)
                }
            };
            let is_reached = self.graph.binary(And, is_reached, runs);
            let (register, was_reached) = self.register(1);
            let next = self.graph.mux(was_reached, was_reached, is_reached);
            self.set_next(register, next);
            register
        };
        points.iter().map(watch).collect()
    }
}
