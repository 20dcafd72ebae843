//! The default back end. The source, the sink, the taps and the counters are wired around the core
//! as more logic, and the kernel compiles the whole into one native loop.

mod ends;

use super::{BATCH_BITS, Backend, Batch, Counters, Form, Location, Plan, Ran, Sum, Tap, When};
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use ends::Ends;
use lzwsim_kernel::BinaryOp::{Add, And, Eq, Or, Shl};
use lzwsim_kernel::{Instance, Machine, MemoryId, Net, Netlist, RegisterId, SignalId};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

/// The compiled forms of one circuit that no run is using, the last used last.
#[derive(Default)]
pub(crate) struct Shelf(Mutex<Vec<Compiled>>);

impl Shelf {
    fn idle(&self) -> MutexGuard<'_, Vec<Compiled>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, plan: &Plan) -> Option<Compiled> {
        let mut idle = self.idle();
        let place = idle.iter().rposition(|compiled| compiled.plan == *plan)?;
        Some(idle.remove(place))
    }

    /// It has room for a calm and a rough plan on each processor core.
    fn put(&self, compiled: Compiled) {
        let mut idle = self.idle();
        idle.push(compiled);
        if idle.len() > 2 * crate::tools::processor_cores() {
            idle.remove(0);
        }
    }
}

pub(super) struct Compiled {
    plan: Plan,
    shelf: Weak<Shelf>,
    machine: Machine,
    instance: Instance,
    reset: RegisterId,
    ends: Ends,
    tracing: RegisterId,
    taps: Vec<Recorder>,
    sums: Vec<RegisterId>,
    histograms: Vec<MemoryId>,
    points: Vec<RegisterId>,
}

struct Recorder {
    rows: MemoryId,
    count: RegisterId,
    row_len: usize,
}

impl Recorder {
    /// Recorders with the same `when` share a counter of rows, which is kept in `counters`.
    fn build(netlist: &mut Netlist, counters: &mut HashMap<Net, (RegisterId, Net)>, when: Net, row: &[Net]) -> Self {
        let rows = netlist.memory(BATCH_BITS, 64, row.len());
        let (count, address) = *counters.entry(when).or_insert_with(|| counter(netlist, when, None));
        netlist.use_as_log(rows);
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

fn is_among(netlist: &mut Netlist, nets: [Net; 2], pairs: &[[u64; 2]]) -> Net {
    let graph = &mut netlist.graph;
    let never = graph.constant(0, 1);
    pairs.iter().fold(never, |any, pair| {
        let [first, second] = [0, 1].map(|field| graph.with_constant(Eq, nets[field], pair[field]));
        let both = graph.binary(And, first, second);
        graph.binary(Or, any, both)
    })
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
    /// As at power-on, whether it comes from the shelf or not.
    pub fn new(circuit: &Circuit, plan: &Plan, shelf: Option<&Arc<Shelf>>) -> Result<Self> {
        if let Some(mut compiled) = shelf.and_then(|shelf| shelf.take(plan)) {
            compiled.machine.power_on();
            return Ok(compiled);
        }
        let netlist = &mut Netlist::default();
        let (ends, stimulus) = Ends::build(netlist, circuit.input_bytes() as u32, plan);
        let instance = netlist.instantiate(&circuit.design, &|port| match port {
            "s_axis_tdata" => Some(stimulus.data),
            "s_axis_tkeep" => Some(stimulus.keep),
            "s_axis_tlast" => Some(stimulus.last),
            "s_axis_tvalid" => Some(stimulus.valid),
            "m_axis_tready" => Some(stimulus.sink_ready),
            _ => None,
        })?;
        for &ram in instance.memories.values() {
            netlist.interleave(ram);
            if !plan.flips_state {
                netlist.trim(ram);
            }
        }
        let (net, ports) = (|signal: SignalId| instance.nets[signal], circuit.ports);
        let stop = ends.connect(netlist, &stimulus, [ports.s_ready, ports.m_valid, ports.m_last].map(net), plan);

        let (tracing, is_tracing) = netlist.register(1);
        let mut row_counters = HashMap::new();
        let record = |tap: &Tap| {
            let graph = &mut netlist.graph;
            let mut row = Vec::from_iter((tap.form != Form::Bare).then_some(stimulus.stamp));
            row.resize(tap.row_len(), graph.constant(0, 64));
            for (field, word, shift) in tap.places() {
                let value = graph.resize(net(field), 64);
                let value = graph.with_constant(Shl, value, shift);
                row[word] = graph.binary(Or, row[word], value);
            }
            let when = match &tap.when {
                When::Set(strobe) => net(*strobe),
                When::Among(pairs) => is_among(netlist, [0, 1].map(|field| net(tap.fields[field])), pairs),
                When::Traced => is_tracing,
                When::Always => netlist.graph.constant(1, 1),
            };
            Recorder::build(netlist, &mut row_counters, when, &row)
        };
        let taps = plan.taps.iter().map(record).collect();
        let sums =
            plan.sums.iter().map(|&Sum { when, amount }| counter(netlist, net(when), amount.map(net)).0).collect();
        let histograms = plan
            .histograms
            .iter()
            .map(|fields| histogram(netlist, &Vec::from_iter(fields.iter().copied().map(net))))
            .collect();
        let points = netlist.watch(&circuit.design, &instance, net(ports.reset), &plan.points);
        let mut machine = Machine::compile(netlist, stop)?;
        if plan.is_varied {
            machine.be_patient();
        }
        if plan.has_spare_core {
            machine.compile_aside();
        }
        Ok(Self {
            plan: plan.clone(),
            shelf: shelf.map(Arc::downgrade).unwrap_or_default(),
            machine,
            reset: instance.registers[&ports.reset],
            instance,
            ends,
            tracing,
            taps,
            sums,
            histograms,
            points,
        })
    }
}

impl Backend for Compiled {
    fn configure(&mut self, port: SignalId, value: u64) {
        self.machine.set(self.instance.registers[&port], value);
    }

    fn run(&mut self, batch: &Batch) -> Result<Ran> {
        let machine = &mut self.machine;
        machine.set(self.reset, batch.reset.into());
        machine.set(self.tracing, batch.tracing.into());
        self.taps.iter().for_each(|tap| machine.set(tap.count, 0));
        Ok(self.ends.run(machine, batch))
    }

    fn rows(&self, tap: usize) -> &[u64] {
        let tap = &self.taps[tap];
        &self.machine.words(tap.rows)[..self.machine.get(tap.count) as usize * tap.row_len]
    }

    fn counters(&self) -> Counters {
        Counters {
            sums: self.sums.iter().map(|&sum| self.machine.get(sum)).collect(),
            histograms: self.histograms.iter().map(|&counts| self.machine.words(counts).to_vec()).collect(),
            points: self.points.iter().map(|&point| self.machine.get(point) == 1).collect(),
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

    fn put_away(mut self: Box<Self>) {
        if let Some(shelf) = self.shelf.upgrade() {
            self.machine.power_off();
            shelf.put(*self);
        }
    }

    fn power_on(&mut self, values: &[(SignalId, u64)]) {
        values.iter().for_each(|(register, value)| self.machine.set(self.instance.registers[register], *value));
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
