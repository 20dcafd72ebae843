//! The stream source and the stream sink, as logic. `stepped.rs` has the same two as a plain loop.

use crate::backend::{BATCH_BITS, Batch, JUNK, JUNK_KEEP, Plan, Ran, SINK_BUSY, SINK_WAITS, SOURCE_IDLE, Stamp};
use lzwsim_kernel::BinaryOp::{Add, And, Eq, Mul, Or, Shr};
use lzwsim_kernel::{Graph, Machine, MemoryId, Net, Netlist, RegisterId};

type Register = (RegisterId, Net);

/// The registers and memories through which a batch's stimulus goes in.
pub(super) struct Ends {
    beat_bytes: usize,
    beats: MemoryId,
    keeps: MemoryId,
    stalls: MemoryId,
    stamp: Register,
    offering: Register,
    last_index: Register,
    last_keep: Register,
    last_accept: Register,
    /// A beat was offered to the core and not taken; the same for a beat that the core offered.
    source_waits: Register,
    core_waits: Register,
}

/// The nets that the two ends drive.
pub(super) struct Stimulus {
    pub stamp: Net,
    pub data: Net,
    pub keep: Net,
    pub last: Net,
    pub valid: Net,
    pub sink_ready: Net,
}

fn and_not(graph: &mut Graph, set: Net, clear: Net) -> Net {
    let inverse = graph.not(clear);
    graph.binary(And, set, inverse)
}

impl Ends {
    pub fn build(netlist: &mut Netlist, beat_bytes: u32, plan: &Plan) -> (Self, Stimulus) {
        let [beats, keeps, stalls] = [8 * beat_bytes, 8, 8].map(|width| netlist.memory(BATCH_BITS, width, 1));
        let [stamp, offering, last_index, last_keep, last_accept, source_waits, core_waits] =
            [64, 1, 64, beat_bytes, 64, 1, 1].map(|width| netlist.register(width));
        let index = netlist.graph.with_constant(Shr, stamp.1, Stamp::BEAT_SHIFT);
        let mut data = netlist.read(beats, index);
        let keep = if plan.is_sparse { netlist.read(keeps, index) } else { netlist.graph.constant(u64::MAX, 8) };
        let stall = if plan.stalls { netlist.read(stalls, stamp.1) } else { netlist.graph.constant(0, 8) };

        let graph = &mut netlist.graph;
        let [source_is_active, sink_is_free, sink_is_eager] = [SOURCE_IDLE, SINK_BUSY, SINK_WAITS].map(|bit| {
            let stalled = graph.with_constant(And, stall, bit.into());
            graph.with_constant(Eq, stalled, 0)
        });
        let source_is_willing = graph.binary(Or, source_is_active, source_waits.1);
        let sink_is_willing = graph.binary(Or, sink_is_eager, core_waits.1);
        let valid = graph.binary(And, offering.1, source_is_willing);
        let sink_ready = graph.binary(And, sink_is_free, sink_is_willing);
        let (mut last, keep) = (graph.binary(Eq, index, last_index.1), graph.resize(keep, beat_bytes));
        let mut keep = graph.mux(last, last_keep.1, keep);
        if plan.is_sparse {
            let stall = graph.resize(stall, 64);
            let junk = graph.with_constant(Mul, stall, JUNK);
            for (net, shift) in [(&mut data, 0), (&mut keep, JUNK_KEEP), (&mut last, 63)] {
                let bits = graph.with_constant(Shr, junk, shift);
                let bits = graph.resize(bits, graph.width(*net));
                *net = graph.mux(valid, *net, bits);
            }
        }
        let ends = Self {
            beat_bytes: beat_bytes as usize,
            beats,
            keeps,
            stalls,
            stamp,
            offering,
            last_index,
            last_keep,
            last_accept,
            source_waits,
            core_waits,
        };
        (ends, Stimulus { stamp: stamp.1, data, keep, last, valid, sink_ready })
    }

    /// Takes the core's side of the handshakes. Returns the net that ends a batch.
    pub fn connect(&self, netlist: &mut Netlist, stimulus: &Stimulus, handshake: [Net; 3], plan: &Plan) -> Net {
        let (graph, [s_ready, m_valid, m_last]) = (&mut netlist.graph, handshake);
        let accepted = graph.binary(And, stimulus.valid, s_ready);
        let delivered = graph.binary(And, m_valid, stimulus.sink_ready);
        let source_waits = and_not(graph, stimulus.valid, s_ready);
        let core_waits = and_not(graph, m_valid, stimulus.sink_ready);

        let [with_beat, without] =
            [1, 0].map(|beats| graph.with_constant(Add, self.stamp.1, Stamp::new(1, 0, beats).0));
        let mut next_stamp = graph.mux(accepted, with_beat, without);
        if plan.is_checked {
            let is_null = graph.with_constant(Eq, stimulus.keep, 0);
            let is_dense = if plan.is_sparse {
                let is_whole = graph.with_constant(Eq, stimulus.keep, (1 << self.beat_bytes) - 1);
                let is_tail = and_not(graph, stimulus.last, is_null);
                graph.binary(Or, is_whole, is_tail)
            } else {
                graph.not(is_null)
            };
            let (wants, gets) =
                (graph.binary(And, s_ready, self.offering.1), graph.binary(And, stimulus.valid, is_dense));
            let starves = and_not(graph, wants, gets);
            let is_stalled = graph.binary(Or, starves, core_waits);
            let with_stall = graph.with_constant(Add, next_stamp, Stamp::new(0, 1, 0).0);
            next_stamp = graph.mux(is_stalled, with_stall, next_stamp);
        }
        let next_accept = graph.mux(accepted, self.stamp.1, self.last_accept.1);
        let (input_ends, output_ends) =
            (graph.binary(And, accepted, stimulus.last), graph.binary(And, delivered, m_last));
        let stop = graph.binary(Or, input_ends, output_ends);
        netlist.set_next(self.stamp.0, next_stamp);
        netlist.set_next(self.last_accept.0, next_accept);
        if plan.stalls {
            netlist.set_next(self.source_waits.0, source_waits);
            netlist.set_next(self.core_waits.0, core_waits);
        }
        stop
    }

    pub fn run(&self, machine: &mut Machine, batch: &Batch) -> Ran {
        let beats = (batch.input.len() / self.beat_bytes) as u64;
        machine.load(self.beats, if beats > 0 { batch.input } else { &[0; 8] });
        machine.load(self.keeps, batch.keeps);
        machine.load(self.stalls, batch.stalls);
        machine.set(self.stamp.0, 0);
        machine.set(self.offering.0, (beats > 0).into());
        machine.set(self.last_index.0, batch.last_keep.map_or(u64::MAX, |_| beats - 1));
        machine.set(self.last_keep.0, batch.last_keep.unwrap_or(0));
        machine.set(self.last_accept.0, 0);
        let cycles = machine.run(batch.cycles);
        let [end, last_accept] = [self.stamp, self.last_accept].map(|(register, _)| Stamp(machine.get(register)));
        Ran { cycles, beats: end.beats(), last_accept: last_accept.cycle(), stalls: end.stalls(), fault: None }
    }
}
