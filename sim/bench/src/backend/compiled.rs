//! The default back end. The source, the sink, the taps and the counters are wired around the core
//! as more logic, and the kernel compiles the whole into one native loop.

use super::{BATCH_BITS, Backend, Batch, Counters, Location, Plan, Ran, SINK_BUSY, SOURCE_IDLE, Stamp, Sum, Tap};
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use lzwsim_kernel::BinaryOp::{Add, And, Eq, Or, Shl, Shr};
use lzwsim_kernel::{Instance, Machine, MemoryId, Net, Netlist, RegisterId, SignalId};

pub(super) struct Compiled {
    machine: Machine,
    instance: Instance,
    reset: RegisterId,
    source: Source,
    tracing: RegisterId,
    last_accept: RegisterId,
    taps: Vec<Recorder>,
    sums: Vec<RegisterId>,
    histograms: Vec<MemoryId>,
    beat_bytes: usize,
}

/// The registers and memories through which a batch's stimulus goes in.
struct Source {
    stamp: RegisterId,
    beats: MemoryId,
    stalls: MemoryId,
    offering: RegisterId,
    last_index: RegisterId,
    last_keep: RegisterId,
    /// A beat was offered and not taken.
    waiting: RegisterId,
}

/// The nets that a [`Source`] drives.
struct Stimulus {
    stamp: Net,
    data: Net,
    keep: Net,
    last: Net,
    valid: Net,
    sink_ready: Net,
}

struct Recorder {
    rows: MemoryId,
    count: RegisterId,
    row_len: usize,
}

impl Source {
    fn build(netlist: &mut Netlist, beat_bytes: u32, has_stalls: bool) -> (Self, Stimulus) {
        let (beats, stalls) = (netlist.memory(BATCH_BITS, 8 * beat_bytes, 1), netlist.memory(BATCH_BITS, 8, 1));
        let [stamp, offering, last_index, last_keep, waiting] =
            [64, 1, 64, beat_bytes, 1].map(|width| netlist.register(width));
        let index = netlist.graph.with_constant(Shr, stamp.1, Stamp::BEAT_SHIFT);
        let data = netlist.read(beats, index);
        let stall = if has_stalls { netlist.read(stalls, stamp.1) } else { netlist.graph.constant(0, 8) };

        let graph = &mut netlist.graph;
        let [source_active, sink_ready] = [SOURCE_IDLE, SINK_BUSY].map(|bit| {
            let stalled = graph.with_constant(And, stall, bit.into());
            graph.with_constant(Eq, stalled, 0)
        });
        let willing = graph.binary(Or, source_active, waiting.1);
        let last = graph.binary(Eq, index, last_index.1);
        let whole = graph.constant(u64::MAX, beat_bytes);
        let (keep, valid) = (graph.mux(last, last_keep.1, whole), graph.binary(And, offering.1, willing));
        let source = Self {
            stamp: stamp.0,
            beats,
            stalls,
            offering: offering.0,
            last_index: last_index.0,
            last_keep: last_keep.0,
            waiting: waiting.0,
        };
        (source, Stimulus { stamp: stamp.1, data, keep, last, valid, sink_ready })
    }
}

impl Recorder {
    fn build(netlist: &mut Netlist, when: Net, row: &[Net]) -> Self {
        let rows = netlist.memory(BATCH_BITS, 64, row.len());
        let (count, address) = counter(netlist, when, None);
        netlist.set_write(rows, when, address, row);
        Self { rows, count, row_len: row.len() }
    }
}

/// A register that grows by `amount`, or 1, in each cycle that has `when` set.
fn counter(netlist: &mut Netlist, when: Net, amount: Option<Net>) -> (RegisterId, Net) {
    let (register, value) = netlist.register(64);
    let graph = &mut netlist.graph;
    let amount = match amount {
        Some(net) => graph.resize(net, 64),
        None => graph.constant(1, 64),
    };
    let grown = graph.binary(Add, value, amount);
    let next = graph.mux(when, grown, value);
    netlist.set_next(register, next);
    (register, value)
}

fn histogram(netlist: &mut Netlist, fields: &[Net]) -> MemoryId {
    let graph = &mut netlist.graph;
    let value = fields[1..].iter().fold(fields[0], |low, &high| {
        let (shift, width) = (graph.width(low), graph.width(low) + graph.width(high));
        let (low, high) = (graph.resize(low, width), graph.resize(high, width));
        let high = graph.with_constant(Shl, high, shift.into());
        graph.binary(Or, low, high)
    });
    let counts = netlist.memory(netlist.graph.width(value), 64, 1);
    let count = netlist.read(counts, value);
    let (always, grown) = (netlist.graph.constant(1, 1), netlist.graph.with_constant(Add, count, 1));
    netlist.set_write(counts, always, value, &[grown]);
    counts
}

impl Compiled {
    pub fn new(circuit: &Circuit, plan: &Plan) -> Result<Self> {
        let netlist = &mut Netlist::default();
        let (source, stimulus) = Source::build(netlist, circuit.input_bytes() as u32, plan.stalls);
        let instance = netlist.instantiate(&circuit.design, &|port| match port {
            "s_axis_tdata" => Some(stimulus.data),
            "s_axis_tkeep" => Some(stimulus.keep),
            "s_axis_tlast" => Some(stimulus.last),
            "s_axis_tvalid" => Some(stimulus.valid),
            "m_axis_tready" => Some(stimulus.sink_ready),
            _ => None,
        })?;
        let (net, ports) = (|signal: SignalId| instance.nets[signal], circuit.ports);

        let (last_accept, last_accept_value) = netlist.register(64);
        let graph = &mut netlist.graph;
        let accepted = graph.binary(And, stimulus.valid, net(ports.s_ready));
        let refused = graph.not(net(ports.s_ready));
        let waiting = graph.binary(And, stimulus.valid, refused);
        let [with_beat, without] = [1, 0].map(|beats| graph.with_constant(Add, stimulus.stamp, Stamp::new(1, beats).0));
        let next_stamp = graph.mux(accepted, with_beat, without);
        let next_accept = graph.mux(accepted, stimulus.stamp, last_accept_value);
        let delivered = graph.binary(And, net(ports.m_valid), stimulus.sink_ready);
        let input_ends = graph.binary(And, accepted, stimulus.last);
        let output_ends = graph.binary(And, delivered, net(ports.m_last));
        let stop = graph.binary(Or, input_ends, output_ends);
        netlist.set_next(source.stamp, next_stamp);
        netlist.set_next(last_accept, next_accept);
        if plan.stalls {
            netlist.set_next(source.waiting, waiting);
        }

        let (tracing, is_tracing) = netlist.register(1);
        let record = |Tap { when, fields }: &Tap| {
            let row: Vec<Net> = std::iter::once(stimulus.stamp).chain(fields.iter().copied().map(net)).collect();
            Recorder::build(netlist, when.map_or(is_tracing, net), &row)
        };
        let taps = plan.taps.iter().map(record).collect();
        let sums =
            plan.sums.iter().map(|&Sum { when, amount }| counter(netlist, net(when), amount.map(net)).0).collect();
        let histograms = plan
            .histograms
            .iter()
            .map(|fields| histogram(netlist, &Vec::from_iter(fields.iter().copied().map(net))))
            .collect();
        Ok(Self {
            machine: Machine::compile(netlist, stop)?,
            reset: instance.registers[&ports.reset],
            instance,
            source,
            tracing,
            last_accept,
            taps,
            sums,
            histograms,
            beat_bytes: circuit.input_bytes(),
        })
    }
}

impl Backend for Compiled {
    fn configure(&mut self, port: SignalId, value: u64) {
        self.machine.set(self.instance.registers[&port], value);
    }

    fn run(&mut self, batch: &Batch) -> Result<Ran> {
        let Self { machine, source, .. } = self;
        let beats = (batch.input.len() / self.beat_bytes) as u64;
        machine.load(source.beats, if beats > 0 { batch.input } else { &[0; 8] });
        machine.load(source.stalls, batch.stalls);
        machine.set(source.stamp, 0);
        machine.set(source.offering, (beats > 0).into());
        machine.set(source.last_index, batch.last_keep.map_or(u64::MAX, |_| beats - 1));
        machine.set(source.last_keep, batch.last_keep.unwrap_or(0));
        machine.set(self.reset, batch.reset.into());
        machine.set(self.tracing, batch.tracing.into());
        machine.set(self.last_accept, 0);
        self.taps.iter().for_each(|tap| machine.set(tap.count, 0));
        let cycles = machine.run(batch.cycles);
        let (beats, last_accept) =
            (Stamp(machine.get(source.stamp)).beats(), Stamp(machine.get(self.last_accept)).cycle());
        Ok(Ran { cycles, beats, last_accept, fault: None })
    }

    fn rows(&self, tap: usize) -> &[u64] {
        let tap = &self.taps[tap];
        &self.machine.words(tap.rows)[..self.machine.get(tap.count) as usize * tap.row_len]
    }

    fn counters(&self) -> Counters {
        Counters {
            sums: self.sums.iter().map(|&sum| self.machine.get(sum)).collect(),
            histograms: self.histograms.iter().map(|&counts| self.machine.words(counts).to_vec()).collect(),
        }
    }

    fn stored(&self, location: &Location) -> Option<u64> {
        match location {
            Location::Register(signal) => Some(self.machine.get(*self.instance.registers.get(signal)?)),
            Location::Word { ram, address } => {
                let memory = *self.instance.memories.get(ram)?;
                (*address < self.machine.rows(memory) as u64).then(|| self.machine.word(memory, *address as usize))
            }
        }
    }

    fn flip(&mut self, location: &Location, bit: u32) -> Result<()> {
        let value =
            self.stored(location).ok_or_else(|| Error::usage("--inject: the RAM has no such address"))? ^ 1 << bit;
        match location {
            Location::Register(signal) => self.machine.set(self.instance.registers[signal], value),
            Location::Word { ram, address } => {
                self.machine.set_word(self.instance.memories[ram], *address as usize, value)
            }
        }
        Ok(())
    }
}
