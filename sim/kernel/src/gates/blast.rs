//! Takes a design's words apart into gates.

use super::{Aig, Bit, Gates, Leaf, Memory, Register, Word, Write};
use crate::graph::{BinaryOp, Op};
use crate::{Design, Error, Netlist, Role};

/// The sum, and the carry out of it.
fn add(aig: &mut Aig, a: &[Bit], b: &[Bit], mut carry: Bit) -> (Vec<Bit>, Bit) {
    let digit = |(&a, &b)| {
        let differ = aig.xor(a, b);
        let sum = aig.xor(differ, carry);
        carry = aig.mux(differ, carry, a);
        sum
    };
    (a.iter().zip(b).map(digit).collect(), carry)
}

fn moved(bits: &[Bit], op: BinaryOp, distance: usize) -> Vec<Bit> {
    let source = |place: usize| if op == BinaryOp::Shl { place.checked_sub(distance) } else { Some(place + distance) };
    (0..bits.len()).map(|place| source(place).and_then(|place| bits.get(place).copied()).unwrap_or(Bit::ZERO)).collect()
}

fn choose(aig: &mut Aig, condition: Bit, set: &[Bit], clear: &[Bit]) -> Vec<Bit> {
    set.iter().zip(clear).map(|(&set, &clear)| aig.mux(condition, set, clear)).collect()
}

fn binary(aig: &mut Aig, op: BinaryOp, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
    let mut each = |gate: fn(&mut Aig, Bit, Bit) -> Bit| a.iter().zip(b).map(|(&a, &b)| gate(aig, a, b)).collect();
    let inverse = Vec::from_iter(b.iter().map(|&bit| !bit));
    match op {
        BinaryOp::And => each(Aig::and),
        BinaryOp::Or => each(Aig::or),
        BinaryOp::Xor => each(Aig::xor),
        BinaryOp::Add => add(aig, a, b, Bit::ZERO).0,
        BinaryOp::Sub => add(aig, a, &inverse, Bit::ONE).0,
        BinaryOp::Lt => vec![!add(aig, a, &inverse, Bit::ONE).1],
        BinaryOp::Eq => vec![!aig.differ(a, b)],
        BinaryOp::Shl | BinaryOp::Shr => (0..b.len())
            .fold(a.to_vec(), |bits, place| choose(aig, b[place], &moved(&bits, op, 1 << place.min(7)), &bits)),
        BinaryOp::Mul => (0..b.len()).fold(vec![Bit::ZERO; a.len()], |sum, place| {
            let grown = add(aig, &sum, &moved(a, BinaryOp::Shl, place), Bit::ZERO).0;
            choose(aig, b[place], &grown, &sum)
        }),
    }
}

impl Design {
    /// As its Verilog would be: with no first values. Any mutation is in it.
    pub fn gates(&self) -> Result<Gates, Error> {
        let (mut netlist, mut gates) = (Netlist::default(), Gates::default());
        let instance = netlist.instantiate(self, &|_| None)?;
        let (mut stored, mut nexts) = (vec![vec![]; netlist.registers.len()], vec![]);
        for (id, signal) in self.signals.iter().enumerate() {
            let Some(&register) = instance.registers.get(&id) else { continue };
            let (name, width, ports, registers) =
                (signal.path.clone(), signal.width as usize, gates.inputs.len(), gates.registers.len());
            if signal.module == 0 {
                stored[register.0] = gates.leaves(width, |bit| Leaf::Input(ports, bit));
                gates.inputs.push(Word { name, bits: stored[register.0].clone() });
            } else {
                stored[register.0] = gates.leaves(width, |bit| Leaf::State(registers, bit));
                gates.registers.push(Register {
                    name,
                    place: None,
                    value: stored[register.0].clone(),
                    next: vec![],
                    initial: vec![None; width],
                });
                nexts.push(netlist.registers[register.0].next);
            }
        }
        for (id, memory) in netlist.memories.iter().enumerate() {
            let name =
                instance.memories.iter().find(|(_, other)| other.0 == id).map_or("", |(path, _)| path).to_owned();
            let (width, addresses) = (memory.width as usize, 0..1 << memory.address_bits);
            gates.memories.push(Memory {
                name,
                place: None,
                width,
                addresses,
                initial: vec![],
                reads: vec![],
                writes: vec![],
            });
        }

        let mut words: Vec<Vec<Bit>> = vec![];
        for net in netlist.graph.nets() {
            let (width, aig) = (netlist.graph.width(net) as usize, &mut gates.aig);
            words.push(match netlist.graph.op(net) {
                Op::Const(value) => (0..width).map(|bit| Bit::of(value >> bit & 1 == 1)).collect(),
                Op::Leaf(register) => stored[register].clone(),
                Op::Read { memory, address } => {
                    gates.memories[memory].reads.push(words[address.index()].clone());
                    gates.leaves(width, |bit| Leaf::Read(memory, 0, bit))
                }
                Op::Not(a) => words[a.index()].iter().map(|&bit| !bit).collect(),
                Op::Parity(a) => vec![words[a.index()].iter().fold(Bit::ZERO, |odd, &bit| aig.xor(odd, bit))],
                Op::Resize(a) => words[a.index()].iter().copied().chain([Bit::ZERO; 64]).take(width).collect(),
                Op::Binary(op, a, b) => binary(aig, op, &words[a.index()], &words[b.index()]),
                Op::Mux(condition, set, clear) => {
                    choose(aig, words[condition.index()][0], &words[set.index()], &words[clear.index()])
                }
            });
        }
        let word = |net: crate::Net| words[net.index()].clone();
        gates.registers.iter_mut().zip(nexts).for_each(|(register, next)| register.next = word(next));
        for (memory, write) in gates.memories.iter_mut().zip(netlist.memories.iter().flat_map(|memory| &memory.write)) {
            memory.writes.push(Write {
                address: word(write.address),
                data: word(write.row[0]),
                enables: word(write.enable).repeat(memory.width),
            });
        }
        let outputs = self
            .signals
            .iter()
            .zip(&instance.nets)
            .filter(|(signal, _)| signal.module == 0 && signal.role == Role::Output);
        gates.outputs = outputs.map(|(signal, &net)| Word { name: signal.path.clone(), bits: word(net) }).collect();
        Ok(gates)
    }
}
