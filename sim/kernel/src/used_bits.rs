//! How much of each RAM's words can reach a design's outputs. Synthesis removes the rest.

use crate::graph::{BinaryOp, Op, mask};
use crate::{Design, Error, Net, Netlist, RamSize};

/// The bits of its operands that those `used` bits of a net depend on. A register's operand is its next value.
fn sources(netlist: &Netlist, net: Net, used: u64) -> Vec<(Net, u64)> {
    let graph = &netlist.graph;
    match graph.op(net) {
        Op::Leaf(register) => vec![(netlist.registers[register].next, used)],
        Op::Read { memory, address } => {
            let writes = netlist.memories[memory].write.iter();
            let ports = writes.flat_map(|it| [(it.enable, u64::MAX), (it.address, u64::MAX), (it.row[0], used)]);
            ports.chain([(address, u64::MAX)]).collect()
        }
        Op::Not(a) | Op::Resize(a) => vec![(a, used)],
        Op::Mux(condition, set, clear) => vec![(condition, 1), (set, used), (clear, used)],
        Op::Binary(op, a, b) => match (op, graph.as_constant(b)) {
            (BinaryOp::And, Some(kept)) => vec![(a, used & kept)],
            (BinaryOp::Shl, Some(distance)) => vec![(a, used.unbounded_shr(distance.min(64) as u32))],
            (BinaryOp::Shr, Some(distance)) => vec![(a, used.unbounded_shl(distance.min(64) as u32))],
            (BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, _) => vec![(a, used), (b, used)],
            _ => vec![(a, u64::MAX), (b, u64::MAX)],
        },
        op => op.operands().map(|operand| (operand, u64::MAX)).collect(),
    }
}

impl Design {
    /// Its RAMs by path, without the top bits of their words that no output depends on.
    pub fn ram_sizes(&self) -> Result<Vec<RamSize>, Error> {
        let mut netlist = Netlist::default();
        let instance = netlist.instantiate(self, &|_| None)?;
        let (mut used, mut of_memories) = (vec![0; netlist.graph.len()], vec![0_u64; netlist.memories.len()]);
        let mut pending = Vec::from_iter(instance.outputs(self).map(|net| (net, u64::MAX)));
        while let Some((net, bits)) = pending.pop() {
            let new = bits & mask(netlist.graph.width(net)) & !used[net.index()];
            if new != 0 {
                used[net.index()] |= new;
                pending.extend(sources(&netlist, net, new));
                if let Op::Read { memory, .. } = netlist.graph.op(net) {
                    of_memories[memory] |= new;
                }
            }
        }
        let mut rams = Vec::from_iter(instance.memories.into_iter().map(|(path, memory)| RamSize {
            path,
            words: 1 << netlist.memories[memory.0].address_bits,
            bits: u64::BITS - of_memories[memory.0].leading_zeros(),
        }));
        rams.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(rams)
    }
}
