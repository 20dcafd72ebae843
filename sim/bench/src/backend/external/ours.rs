//! Steps Verilog that was made from one of our own cores, and so has just the bench's ports.

use super::binding::{Binding, Bound};
use super::simulator::{SINK_INSISTS, Simulator};
use crate::backend::stepped::{OUTPUTS, Pins, Sampled, Stepper};
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use lzwsim_kernel::SignalId;

/// The roles of the inputs that the harness does not drive itself, in the order of [`Pins::words`].
const INPUTS: [&str; 4] = ["rst", "s_axis_tdata", "s_axis_tkeep", "s_axis_tlast"];

pub(super) struct Ours {
    simulator: Simulator,
    inputs: Vec<Bound>,
    outputs: Vec<Bound>,
    settings: Vec<(SignalId, Bound)>,
}

impl Ours {
    pub fn new(simulator: Simulator, binding: &Binding, circuit: &Circuit) -> Result<Self> {
        let port =
            |role: &str| binding.get(role).cloned().ok_or_else(|| Error::usage(format!("the core has no {role}")));
        let settings = binding.settings().map(|bound| Ok((circuit.find(&bound.role)?, bound.clone())));
        Ok(Self {
            simulator,
            inputs: INPUTS.into_iter().map(port).collect::<Result<_>>()?,
            outputs: OUTPUTS.into_iter().map(port).collect::<Result<_>>()?,
            settings: settings.collect::<Result<_>>()?,
        })
    }
}

impl Stepper for Ours {
    fn configure(&mut self, port: SignalId, value: u64) {
        self.settings.iter().filter(|(id, _)| *id == port).for_each(|(_, bound)| self.simulator.set(bound, value));
    }

    fn foresee(
        &mut self,
        beats: &mut dyn Iterator<Item = Pins>,
        idle: &mut dyn Iterator<Item = (u8, Pins)>,
    ) -> Result<()> {
        let Self { simulator, inputs, .. } = self;
        let set = |simulator: &mut Simulator, pins: Pins| {
            inputs.iter().zip(pins.words()).for_each(|(port, value)| simulator.set(port, value));
        };
        simulator.begin();
        for pins in beats {
            set(simulator, pins);
            simulator.add_beat();
        }
        for (stall, pins) in idle {
            set(simulator, pins);
            simulator.add_cycle(stall & !SINK_INSISTS);
        }
        simulator.run()
    }

    fn is_exhausted(&self) -> bool {
        !self.simulator.has_cycles()
    }

    #[inline]
    fn step(&mut self, _pins: &Pins, _values: &mut [u64]) -> Result<Sampled> {
        let Self { simulator, outputs, .. } = self;
        simulator.step();
        if let Some(stop) = simulator.stops().next() {
            return Err(Error::Failed(format!("the Verilog ended the simulation\n{}", stop.text)));
        }
        let values: [u64; 6] = std::array::from_fn(|port| simulator.get(&outputs[port]));
        // Handshakes always count; the rest only in a valid beat, and data only where it is kept.
        let [_, keep, _, valid, ..] = values;
        let is_unknown = |&port: &usize| match OUTPUTS[port] {
            _ if !simulator.is_unknown(&outputs[port]) => false,
            "m_axis_tvalid" | "s_axis_tready" => true,
            "m_axis_tdata" => {
                valid == 1
                    && (0..)
                        .zip(simulator.bytes(&outputs[port]).1)
                        .any(|(lane, &bits)| keep >> lane & 1 == 1 && bits != 0)
            }
            _ => valid == 1,
        };
        Ok(Sampled { outputs: values, unknown: (0..6).rev().find(is_unknown).map(|port| OUTPUTS[port]) })
    }
}
