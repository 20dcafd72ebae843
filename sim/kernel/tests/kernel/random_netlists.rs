//! Random netlists, on the kernel and on a plain interpreter that shares no code with it.

use crate::lockstep::Random;
use lzwsim_kernel::BinaryOp::{self, Add, And, Eq, Lt, Mul, Or, Shl, Shr, Sub, Xor};
use lzwsim_kernel::{Machine, MemoryId, Net, Netlist, RegisterId};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

/// Operands are positions in [`Circuit::nodes`].
#[derive(Clone, Copy)]
enum Node {
    Constant(u64),
    Register(usize),
    Read(usize, usize),
    Not(usize),
    Parity(usize),
    Resize(usize),
    Binary(BinaryOp, usize, usize),
    Mux(usize, usize, usize),
}

struct Register {
    id: RegisterId,
    node: usize,
    next: usize,
    value: u64,
}

struct Memory {
    id: MemoryId,
    width: u32,
    /// Enable, address and the words of a row.
    write: (usize, usize, Vec<usize>),
    rows: Vec<Vec<u64>>,
    may_interleave: bool,
}

/// One circuit twice: as a netlist, and as a list of nodes with the interpreter's state.
#[derive(Default)]
struct Circuit {
    netlist: Netlist,
    nodes: Vec<(Node, u32, Net)>,
    registers: Vec<Register>,
    memories: Vec<Memory>,
    stop: usize,
}

fn cut(value: u128, width: u32) -> u64 {
    (value & ((1 << width) - 1)) as u64
}

/// Any width, with a bias to those at which the generated code changes.
fn any_width(random: &mut Random) -> u32 {
    let edges = [1, 1, 1, 2, 6, 7, 8, 9, 16, 17, 32, 33, 63, 64];
    if random.random() { *edges.choose(random).unwrap() } else { random.random_range(1..=64) }
}

/// Any value, with a bias to those that the graph folds.
fn any_value(random: &mut Random, width: u32) -> u64 {
    let values = [0, 1, u64::MAX, random.random_range(0..70), random.random(), random.random()];
    cut((*values.choose(random).unwrap()).into(), width)
}

impl Circuit {
    fn width(&self, node: usize) -> u32 {
        self.nodes[node].1
    }

    fn net(&self, node: usize) -> Net {
        self.nodes[node].2
    }

    fn add(&mut self, node: Node, width: u32) -> usize {
        let (net, netlist) = (|node: usize| self.nodes[node].2, &mut self.netlist);
        let net = match node {
            Node::Constant(value) => netlist.graph.constant(value, width),
            Node::Register(_) => {
                let ((id, net), node) = (netlist.register(width), self.nodes.len());
                self.registers.push(Register { id, node, next: node, value: 0 });
                net
            }
            Node::Read(memory, address) => netlist.read(self.memories[memory].id, net(address)),
            Node::Not(a) => netlist.graph.not(net(a)),
            Node::Parity(a) => netlist.graph.parity(net(a)),
            Node::Resize(a) => netlist.graph.resize(net(a), width),
            Node::Binary(op, a, b) => netlist.graph.binary(op, net(a), net(b)),
            Node::Mux(condition, set, clear) => netlist.graph.mux(net(condition), net(set), net(clear)),
        };
        assert_eq!(netlist.graph.width(net), width);
        self.nodes.push((node, width, net));
        self.nodes.len() - 1
    }

    fn with_constant(&mut self, op: BinaryOp, a: usize, value: u64) -> usize {
        let b = self.add(Node::Constant(cut(value.into(), self.width(a))), self.width(a));
        self.add(Node::Binary(op, a, b), if matches!(op, Eq | Lt) { 1 } else { self.width(a) })
    }

    fn any_node(&self, random: &mut Random) -> usize {
        random.random_range(0..self.nodes.len())
    }

    /// A node of this width: mostly one that exists, so that logic and conditions are shared.
    fn operand(&mut self, random: &mut Random, width: u32) -> usize {
        let fitting: Vec<usize> = (0..self.nodes.len()).filter(|&node| self.width(node) == width).collect();
        match (random.random_range(0..10), fitting.choose(random)) {
            (0, _) => self.add(Node::Constant(any_value(random, width)), width),
            (3.., Some(&node)) => node,
            _ => self.add(Node::Resize(self.any_node(random)), width),
        }
    }

    fn add_operator(&mut self, random: &mut Random) {
        let a = self.any_node(random);
        let (width, memory) = (self.width(a), random.random_range(0..self.memories.len()));
        let (node, width) = match random.random_range(0..14) {
            0 => (Node::Not(a), width),
            1 => (Node::Parity(a), 1),
            2 => (Node::Resize(a), any_width(random)),
            3 => (Node::Read(memory, a), self.memories[memory].width),
            4 => (Node::Binary(*[Shl, Shr].choose(random).unwrap(), a, self.any_node(random)), width),
            5 => {
                let distance_width = random.random_range(1..=8);
                (Node::Binary(*[Shl, Shr].choose(random).unwrap(), a, self.operand(random, distance_width)), width)
            }
            6 | 7 => (Node::Binary(*[Eq, Lt].choose(random).unwrap(), a, self.operand(random, width)), 1),
            8 => {
                (Node::Binary(*[And, Or].choose(random).unwrap(), self.operand(random, 1), self.operand(random, 1)), 1)
            }
            9 | 10 => (Node::Mux(self.operand(random, 1), a, self.operand(random, width)), width),
            _ => {
                let op = *[Add, Sub, Mul, And, Or, Xor].choose(random).unwrap();
                (Node::Binary(op, a, self.operand(random, width)), width)
            }
        };
        self.add(node, width);
    }

    /// A tree of muxes whose leaves hold a register or load it, as nested `if`s make.
    fn next_value(&mut self, random: &mut Random, held: usize, conditions: &[usize], depth: u32) -> usize {
        match random.random_range(0..6) {
            2.. if depth > 0 => {
                let [set, clear] = [(); 2].map(|()| self.next_value(random, held, conditions, depth - 1));
                self.add(Node::Mux(*conditions.choose(random).unwrap(), set, clear), self.width(held))
            }
            0 | 2 => held,
            _ => self.operand(random, self.width(held)),
        }
    }

    /// Whether two fields of a word, which may overlap, each equal a value: what a way of a hash bucket asks.
    fn compare_fields(&mut self, random: &mut Random) -> usize {
        let word = self.with_constant(Shr, 0, 40);
        let [first, second] = [(); 2].map(|()| {
            let width = random.random_range(1..3);
            let shifted = self.with_constant(Shr, word, random.random_range(0..5));
            let (field, value) = (self.add(Node::Resize(shifted), width), self.operand(random, width));
            self.add(Node::Binary(Eq, field, value), 1)
        });
        self.add(Node::Binary(And, first, second), 1)
    }

    /// Shifted copies of two words, masked and joined by XOR or OR: what a hash is made of.
    fn hash(&mut self, random: &mut Random) -> usize {
        let (width, words) = (any_width(random), [0, self.any_node(random)]);
        let mut sum = self.add(Node::Constant(any_value(random, width)), width);
        for _ in 0..random.random_range(3..12) {
            let term = self.add(Node::Resize(*words.choose(random).unwrap()), any_width(random).max(8));
            let term = self.with_constant(*[Shl, Shr].choose(random).unwrap(), term, random.random_range(0..20));
            let term = self.with_constant(And, term, if random.random() { u64::MAX } else { random.random() });
            let term = self.add(Node::Resize(term), width);
            sum = self.add(Node::Binary(if random.random_ratio(1, 8) { Or } else { Xor }, sum, term), width);
        }
        sum
    }

    /// Fields of two words, each at its own place in a third: what a beat is gathered from.
    fn join_fields(&mut self, random: &mut Random) -> usize {
        let (width, words) = (any_width(random).max(8), [0, self.any_node(random)]);
        let [first, second] = words.map(|word| {
            let word = self.add(Node::Resize(word), width);
            self.with_constant(*[Shl, Shr].choose(random).unwrap(), word, random.random_range(0..8))
        });
        let fields = [first, second, second].map(|word| self.with_constant(And, word, random.random()));
        fields.into_iter().reduce(|sum, field| self.add(Node::Binary(Or, sum, field), width)).unwrap()
    }

    /// A counter of the cycles that have `condition` set.
    fn add_counter(&mut self, random: &mut Random, condition: usize) {
        let width = any_width(random);
        let count = self.add(Node::Register(self.registers.len()), width);
        let grown = self.with_constant(Add, count, random.random_range(1..3));
        self.registers.last_mut().unwrap().next = self.add(Node::Mux(condition, grown, count), width);
    }

    /// Conditions that are seldom set, of the kinds whose guards have a short form: a match of two words
    /// with a further condition; and values that a busy narrow word has only while register 1 is set.
    fn rare_conditions(&mut self, random: &mut Random) -> [usize; 4] {
        let [first, second] = [40, 51].map(|distance| {
            let word = self.with_constant(Shr, 0, distance);
            self.add(Node::Resize(word), 11)
        });
        let rare = self.add(Node::Binary(Eq, first, second), 1);
        let noise = self.with_constant(Shr, 0, 30);
        let noise = self.add(Node::Resize(noise), 5);
        let often = self.with_constant(Lt, noise, 20);
        let mask = self.add(Node::Resize(1), 5);
        let mask = self.with_constant(Mul, mask, 28);
        let mask = self.with_constant(Or, mask, 3);
        let word = self.add(Node::Binary(And, noise, mask), 5);
        let [a, b, c] = [(); 3].map(|()| self.with_constant(Eq, word, random.random_range(4..32)));
        [self.add(Node::Binary(And, often, rare), 1), a, b, c]
    }

    /// Register 0 is a random number generator, which keeps the circuit busy. Registers 1 and 2
    /// change only when the host sets them, which gives specialisation steady conditions.
    fn random(random: &mut Random) -> Self {
        let mut this = Self::default();
        for register in 0..random.random_range(5..14) {
            let width = [64, 1, 2].get(register).copied().unwrap_or_else(|| any_width(random));
            this.add(Node::Register(register), width);
        }
        let product = this.with_constant(Mul, 0, 6_364_136_223_846_793_005);
        this.registers[0].next = this.with_constant(Add, product, 1);
        for _ in 0..4 {
            let noise = this.with_constant(Shr, 0, random.random_range(8..40));
            this.add(Node::Resize(noise), any_width(random));
            this.with_constant(Lt, 0, u64::MAX >> random.random_range(1..11));
            this.with_constant(Eq, 2, random.random_range(0..4));
        }
        let is_banked = random.random_ratio(1, 3);
        for _ in 0..random.random_range(1..4) + usize::from(is_banked) {
            let (address_bits, words) =
                if is_banked { (3, 1) } else { (random.random_range(1..5), random.random_range(1..4)) };
            let width = any_width(random);
            let (id, rows) = (this.netlist.memory(address_bits, width, words), vec![vec![0; words]; 1 << address_bits]);
            this.memories.push(Memory { id, width, write: (0, 0, vec![0; words]), rows, may_interleave: is_banked });
        }
        (0..random.random_range(20..90)).for_each(|_| this.add_operator(random));
        let address = this.any_node(random);
        for memory in (0..this.memories.len()).filter(|_| is_banked) {
            this.netlist.interleave(this.memories[memory].id);
            this.add(Node::Read(memory, address), this.memories[memory].width);
        }

        let conditions = [(); 6].map(|()| this.operand(random, 1));
        for register in 3..this.registers.len() {
            this.registers[register].next = this.next_value(random, this.registers[register].node, &conditions, 3);
        }
        for condition in conditions[..2].iter().copied().chain(this.rare_conditions(random)) {
            this.add_counter(random, condition);
        }
        for index in 0..6 {
            let next = match index {
                0..3 => this.compare_fields(random),
                3 => this.join_fields(random),
                _ => this.hash(random),
            };
            this.add(Node::Register(this.registers.len()), this.width(next));
            this.registers.last_mut().unwrap().next = next;
        }
        for register in &this.registers {
            this.netlist.set_next(register.id, this.net(register.next));
        }
        for memory in 0..this.memories.len() {
            let (enable, address) = (*conditions.choose(random).unwrap(), this.any_node(random));
            let row: Vec<usize> = this.memories[memory].rows[0].iter().map(|_| this.any_node(random)).collect();
            let nets: Vec<Net> = row.iter().map(|&word| this.net(word)).collect();
            this.netlist.set_write(this.memories[memory].id, this.net(enable), this.net(address), &nets);
            this.memories[memory].write = (enable, address, row);
        }
        let (rarely, condition) = (this.with_constant(Lt, 0, u64::MAX >> 6), this.operand(random, 1));
        this.stop = this.add(Node::Binary(And, rarely, condition), 1);
        this
    }

    /// Interprets one cycle, and returns whether `stop` was set in it.
    fn step(&mut self, values: &mut Vec<u64>) -> bool {
        values.clear();
        for &(node, width, _) in &self.nodes {
            let value = |node: usize| u128::from(values[node]);
            let result = match node {
                Node::Constant(constant) => constant.into(),
                Node::Register(register) => self.registers[register].value.into(),
                Node::Read(memory, address) => {
                    let rows = &self.memories[memory].rows;
                    rows[values[address] as usize % rows.len()][0].into()
                }
                Node::Not(a) => !value(a),
                Node::Parity(a) => (value(a).count_ones() % 2).into(),
                Node::Resize(a) => value(a),
                Node::Mux(condition, set, clear) => value(if value(condition) == 0 { clear } else { set }),
                Node::Binary(op, a, b) => match (op, value(a), value(b)) {
                    (Add, a, b) => a + b,
                    (Sub, a, b) => (1 << 64) + a - b,
                    (Mul, a, b) => a * b,
                    (And, a, b) => a & b,
                    (Or, a, b) => a | b,
                    (Xor, a, b) => a ^ b,
                    (Shl, a, b) => a << b.min(64),
                    (Shr, a, b) => a >> b.min(64),
                    (Eq, a, b) => (a == b).into(),
                    (Lt, a, b) => (a < b).into(),
                    _ => unreachable!("{op:?} is never generated"),
                },
            };
            values.push(cut(result, width));
        }
        self.registers.iter_mut().for_each(|register| register.value = values[register.next]);
        for Memory { width, write: (enable, address, row), rows, .. } in &mut self.memories {
            if values[*enable] == 1 {
                let at = values[*address] as usize % rows.len();
                rows[at].iter_mut().zip(row).for_each(|(word, node)| *word = cut(values[*node].into(), *width));
            }
        }
        values[self.stop] == 1
    }

    /// Overwrites a random register and a random word, on both sides.
    fn disturb(&mut self, machine: &mut Machine, random: &mut Random) {
        let index = random.random_range(0..self.registers.len());
        let (value, width) = (any_value(random, 64), self.width(self.registers[index].node));
        machine.set(self.registers[index].id, value);
        self.registers[index].value = cut(value.into(), width);

        let index = random.random_range(0..self.memories.len());
        let memory = &mut self.memories[index];
        let (address, value) = (random.random_range(0..memory.rows.len()), any_value(random, 64));
        machine.set_word(memory.id, address, value);
        memory.rows[address][0] = cut(value.into(), memory.width);
    }

    /// Runs both sides for `cycles` cycles or until `stop`, compares all state, and returns the cycles run.
    fn compare(&mut self, machine: &mut Machine, cycles: u64, seed: u64) -> u64 {
        let mut values = vec![];
        let ran = (1..=cycles).find(|_| self.step(&mut values)).unwrap_or(cycles);
        assert_eq!(machine.run(cycles), ran, "seed {seed}: cycles until `stop`");
        for Register { id, value, .. } in &self.registers {
            assert_eq!(machine.get(*id), *value, "seed {seed}: {id:?}");
        }
        for Memory { id, width, rows, may_interleave, .. } in &self.memories {
            for (address, row) in rows.iter().enumerate() {
                assert_eq!(machine.word(*id, address), row[0], "seed {seed}: {id:?}, row {address}");
            }
            if *width > 32 && !may_interleave {
                assert_eq!(machine.words(*id), rows.concat(), "seed {seed}: {id:?}");
            }
        }
        ran
    }
}

fn compiled(seed: u64) -> (Circuit, Machine, Random) {
    let mut random = Random::seed_from_u64(seed);
    let mut circuit = Circuit::random(&mut random);
    let mut machine = Machine::compile(&circuit.netlist, circuit.net(circuit.stop)).unwrap();
    (0..30).for_each(|_| circuit.disturb(&mut machine, &mut random));
    (circuit, machine, random)
}

#[test]
fn general_code_matches_the_interpreter() {
    for seed in 0..1000 {
        let (mut circuit, mut machine, mut random) = compiled(seed);
        for _ in 0..100 {
            circuit.compare(&mut machine, random.random_range(1..4), seed);
            circuit.disturb(&mut machine, &mut random);
        }
        assert_eq!(machine.specialised_cycles(), 0);
    }
}

#[test]
fn specialised_code_matches_the_interpreter() {
    let (mut specialised, mut handed_back) = (0, 0);
    for seed in 0..60 {
        let (mut circuit, mut machine, mut random) = compiled(seed);
        let (mut cycles, is_aside) = (0, seed % 4 == 0);
        if is_aside {
            machine.compile_aside();
        }
        while machine.specialised_cycles() == 0 {
            cycles += circuit.compare(&mut machine, 500, seed);
            assert!(cycles < if is_aside { 100_000_000 } else { 400_000 }, "seed {seed}: no specialised code ran");
        }
        // First in the conditions that were profiled, and then in others, where guards fail.
        for round in 0..1500 {
            if round >= 500 && round % 4 == 0 {
                circuit.disturb(&mut machine, &mut random);
            }
            let before = machine.specialised_cycles();
            let ran = circuit.compare(&mut machine, random.random_range(1..4), seed);
            let fast = machine.specialised_cycles() - before;
            (specialised, handed_back) = (specialised + fast, handed_back + ran - fast);
        }
    }
    assert!(specialised > 50_000 && handed_back > 10_000, "{specialised} specialised, {handed_back} general cycles");
}
