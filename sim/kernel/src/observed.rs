//! Which bits of a netlist are real wires. Both answers err on the side of "it is".

use crate::Netlist;
use crate::graph::{BinaryOp, Net, Op, fold, mask, up_to};

/// For each net, the bits that can reach one of `outputs`, in any later cycle.
pub(crate) fn bits_read(netlist: &Netlist, outputs: impl Iterator<Item = Net>) -> Vec<u64> {
    let graph = &netlist.graph;
    let mut read = vec![0; graph.len()];
    let mut pending: Vec<(Net, u64)> = outputs.map(|net| (net, u64::MAX)).collect();
    while let Some((net, bits)) = pending.pop() {
        let bits = bits & mask(graph.width(net)) & !read[net.index()];
        if bits == 0 {
            continue;
        }
        read[net.index()] |= bits;
        match graph.op(net) {
            Op::Leaf(register) => pending.push((netlist.registers[register].next, bits)),
            Op::Read { memory, address } => {
                pending.push((address, u64::MAX));
                if let Some(write) = &netlist.memories[memory].write {
                    pending.extend([(write.enable, 1), (write.address, u64::MAX), (write.row[0], bits)]);
                }
            }
            Op::Not(a) | Op::Resize(a) => pending.push((a, bits)),
            Op::Mux(condition, set, clear) => pending.extend([(condition, 1), (set, bits), (clear, bits)]),
            Op::Binary(op, a, b) => pending.extend(match (op, graph.as_constant(b)) {
                (BinaryOp::And, Some(kept)) => [(a, bits & kept), (b, 0)],
                (BinaryOp::Shl, Some(distance)) => [(a, fold(BinaryOp::Shr, bits, distance)), (b, 0)],
                (BinaryOp::Shr, Some(distance)) => [(a, fold(BinaryOp::Shl, bits, distance)), (b, 0)],
                (BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, _) => [(a, bits), (b, bits)],
                (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul, _) => [(a, up_to(bits)), (b, up_to(bits))],
                _ => [(a, u64::MAX), (b, u64::MAX)],
            }),
            op => pending.extend(op.operands().map(|operand| (operand, u64::MAX))),
        }
    }
    read
}

/// For each net, the bits that can ever be 1.
pub(crate) fn bits_settable(netlist: &Netlist) -> Vec<u64> {
    let graph = &netlist.graph;
    let mut ones = vec![0; graph.len()];
    loop {
        let before = ones.clone();
        for net in graph.nets() {
            let of = |net: Net| ones[net.index()];
            let bits = match graph.op(net) {
                Op::Leaf(register) => match &netlist.registers[register] {
                    // The host sets it.
                    register if register.next == net => u64::MAX,
                    register => register.initial | of(register.next),
                },
                Op::Read { memory, .. } => netlist.memories[memory].write.as_ref().map_or(0, |write| of(write.row[0])),
                _ => graph.ones_of(net, of),
            };
            ones[net.index()] |= bits & mask(graph.width(net));
        }
        if ones == before {
            return ones;
        }
    }
}
