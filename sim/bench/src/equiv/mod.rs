//! Proves two circuits equivalent, or finds a run in which they differ.
//!
//! Their registers and memories are paired (`pairing`), and the two are joined into a `miter`, which ABC tries to prove
//! for one cycle from any state. If that fails, it tries the states that a reset leads to. A failed proof shows nothing,
//! since its state may be out of reach. So it only steers a `search` for a run from power-on, and Icarus then repeats that run.

mod abc;
mod drivers;
mod import;
mod miter;
mod pairing;
mod prove;
mod replay;
mod runs;
mod search;
mod yosys;

pub use drivers::Traffic;
pub use prove::{Outcome, Verdict, prove};
pub use replay::{Replay, replay};
pub use search::{Parting, Witness};
pub use yosys::{Module, tops};

use crate::backend::reset_level;
use crate::error::{Error, Result};
use lzwsim_kernel::gates::{Aig, Bit, Gates, Leaf, Word};

/// Every run starts with so many cycles of reset, in which nothing is compared.
const RESET_CYCLES: u64 = 2;

/// Two circuits with the same ports: the old, and the new.
pub struct Sides<'a> {
    gates: [&'a Gates; 2],
    /// For each side, the bits of its registers and of its memories that can reach an output.
    live: [[Vec<Vec<bool>>; 2]; 2],
    /// The number of the reset input, and its active level.
    reset: Option<(usize, bool)>,
    /// For each side, the value that each bit of each register has after a cycle of reset, or else at power-on, if it has one.
    firsts: [Vec<Vec<Option<bool>>>; 2],
    pub traffic: &'a [Traffic],
    /// A search keeps to the AXI4-Stream rules, and so sends only the traffic.
    pub keeps_protocol: bool,
}

fn firsts(gates: &Gates, reset: Option<(usize, bool)>) -> Vec<Vec<Option<bool>>> {
    let copies = gates.aig.copy_into(&mut Aig::default(), |aig, leaf, _| match reset {
        Some((port, level)) if gates.leaves[leaf] == Leaf::Input(port, 0) => Bit::of(level),
        _ => aig.leaf(),
    });
    let first = |(next, initial): (&Bit, &Option<bool>)| {
        [false, true].into_iter().find(|&value| reset.is_some() && next.copy(&copies) == Bit::of(value)).or(*initial)
    };
    gates.registers.iter().map(|register| register.next.iter().zip(&register.initial).map(first).collect()).collect()
}

impl<'a> Sides<'a> {
    /// Both have their ports in one order.
    pub fn new(gates: [&'a Gates; 2]) -> Result<Self> {
        let list = |gates: &Gates| {
            let port = |way: &str, port: &Word| format!("the {way} `{}` of {} bits", port.name, port.bits.len());
            Vec::from_iter(
                gates
                    .inputs
                    .iter()
                    .map(|it| port("input", it))
                    .chain(gates.outputs.iter().map(|it| port("output", it))),
            )
        };
        let [old, new] = gates.map(list);
        if old != new {
            let only = |side: &str, own: &[String], other: &[String]| {
                String::from_iter(
                    own.iter()
                        .filter(|port| !other.contains(port))
                        .map(|port| format!("\n  only the {side} side has {port}")),
                )
            };
            return Err(Error::usage(format!(
                "the ports differ:{}{}",
                only("old", &old, &new),
                only("new", &new, &old)
            )));
        }
        let level =
            |(number, port): (usize, &Word)| Some((number, reset_level(&port.name).filter(|_| port.bits.len() == 1)?));
        let reset = gates[0].inputs.iter().enumerate().find_map(level);
        let firsts = gates.map(|gates| firsts(gates, reset));
        Ok(Self { gates, firsts, live: gates.map(Gates::live_bits), reset, traffic: &[], keeps_protocol: false })
    }

    /// The name of the input that is taken for the reset.
    pub fn reset(&self) -> Option<&str> {
        self.reset.map(|(port, _)| self.gates[0].inputs[port].name.as_str())
    }

    fn reset_cycles(&self) -> u64 {
        self.reset.map_or(0, |_| RESET_CYCLES)
    }

    fn input(&self, name: &str) -> Option<usize> {
        self.gates[0].inputs.iter().position(|port| port.name == name)
    }

    /// Whether both sides read this bit of a pair of registers.
    fn is_live(&self, pair: [usize; 2], bit: usize) -> bool {
        (0..2).all(|side| self.live[side][0][pair[side]][bit])
    }
}
