//! rust-hdl's own `simulate()` in a plain loop: the reference that the kernel is tested against.

use super::stepped::{INPUTS, OUTPUTS, Pins, Sampled, Stepper};
use super::{Hardware, Location, Plan};
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use lzwsim_kernel::{SignalId, peek};
use std::collections::HashMap;

/// Each pass carries a change through one level of the hierarchy.
const MAX_PASSES: usize = 200;

pub(super) struct RustHdl {
    core: Box<dyn Hardware>,
    outputs: [SignalId; 6],
    paths: Vec<String>,
    wanted: Vec<bool>,
    /// rust-hdl shows signals only, so RAM contents are followed from the write ports.
    rams: HashMap<String, Mirror>,
}

struct Mirror {
    /// Enable, address, data.
    port: [SignalId; 3],
    words: HashMap<u64, u64>,
}

impl RustHdl {
    pub fn new(mut core: Box<dyn Hardware>, circuit: &Circuit, plan: &Plan) -> Result<Self> {
        if let Some((_, port)) = circuit.settings().find(|(_, port)| !core.drive(port, 0)) {
            return Err(Error::usage(format!("the core's `drive` does not know its input `{port}`")));
        }
        let mut outputs = [0; 6];
        for (output, port) in outputs.iter_mut().zip(OUTPUTS) {
            *output = circuit.find(port)?;
        }
        let mirror = |ram: &str| {
            let [enable, address, data] =
                ["enable", "address", "data"].map(|pin| circuit.find(&format!("{ram}.write_{pin}")).ok());
            Some((ram.to_owned(), Mirror { port: [enable?, address?, data?], words: HashMap::new() }))
        };
        let rams: HashMap<_, _> = (circuit.wires.iter().filter(|_| plan.reads_state))
            .filter_map(|wire| mirror(wire.path.strip_suffix(".write_enable")?))
            .collect();
        let mut wanted = vec![false; circuit.wires.len()];
        let taps = plan.taps.iter().flat_map(|tap| tap.fields.iter().copied().chain(tap.when.strobe()));
        let sums = plan.sums.iter().flat_map(|sum| sum.amount.into_iter().chain([sum.when]));
        taps.chain(sums)
            .chain(plan.histograms.iter().flatten().copied())
            .chain(rams.values().flat_map(|ram| ram.port))
            .chain(outputs)
            .for_each(|id| wanted[id] = true);
        Ok(Self { core, outputs, paths: circuit.wires.iter().map(|wire| wire.path.clone()).collect(), wanted, rams })
    }

    /// `simulate()`, which takes no trait object.
    fn settle(&mut self, clock: bool) -> Result<()> {
        self.core.drive("clock", clock.into());
        for _ in 0..MAX_PASSES {
            self.core.block_mut().update_all();
            if !self.core.block().has_changed() {
                return Ok(());
            }
        }
        Err(Error::usage(format!("the logic has not settled after {MAX_PASSES} passes")))
    }
}

impl Stepper for RustHdl {
    fn configure(&mut self, port: SignalId, value: u64) {
        self.core.drive(&self.paths[port], value);
    }

    fn step(&mut self, pins: &Pins, values: &mut [u64]) -> Result<Sampled> {
        for (port, value) in INPUTS.into_iter().zip(pins.words()) {
            self.core.drive(port, value);
        }
        self.settle(false)?;
        peek(self.core.block(), &self.wanted, values);
        for Mirror { port: [enable, address, data], words } in self.rams.values_mut() {
            if values[*enable] == 1 {
                words.insert(values[*address], values[*data]);
            }
        }
        self.settle(true)?;
        Ok(Sampled { outputs: self.outputs.map(|output| values[output]), unknown: None })
    }

    fn stored(&self, location: &Location) -> Option<u64> {
        match location {
            Location::Word { ram, address } => Some(self.rams.get(ram)?.words.get(address).copied().unwrap_or(0)),
            Location::Register(signal) => {
                let (mut wanted, mut values) = (vec![false; self.paths.len()], vec![0; self.paths.len()]);
                wanted[*signal] = true;
                peek(self.core.block(), &wanted, &mut values);
                Some(values[*signal])
            }
        }
    }
}
