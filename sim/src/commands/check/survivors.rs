//! Sorts the changes to the logic that the whole stimulus has let through.

use super::traffic::traffic;
use crate::coders::Build;
use crate::coders::unreachable::reasons;
use lzwsim_bench::Result;
use lzwsim_bench::equiv::{Sides, Traffic, Verdict, prove};
use lzwsim_kernel::Design;
use lzwsim_kernel::gates::Gates;
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// Why a mutant has survived.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", tag = "account")]
pub(crate) enum Account {
    /// It changes nothing at the ports, for any input.
    Proved,
    /// A search has found input on which this port differs, so the stimulus has a hole.
    Killed {
        port: String,
        cycle: usize,
    },
    Waived {
        reason: String,
    },
    Unexplained {
        tried: Vec<String>,
    },
}

/// A sound core, for its mutants to be held against.
pub(super) struct Sound {
    gates: Gates,
    traffic: Vec<Traffic>,
}

/// The gates, with a beat's signals at 0 while there is no beat.
fn at_the_ports(design: &Design) -> Result<Gates> {
    let mut gates = design.gates()?;
    let valid =
        gates.outputs.iter().filter(|port| port.name == "m_axis_tvalid").flat_map(|port| port.bits.clone()).next();
    for port in gates.outputs.iter_mut().filter(|port| port.name != "s_axis_tready") {
        port.bits.iter_mut().for_each(|bit| *bit = valid.map_or(*bit, |valid| gates.aig.and(*bit, valid)));
    }
    Ok(gates)
}

impl Sound {
    pub fn new(core: &Build, design: &Design) -> Result<Self> {
        Ok(Self { gates: at_the_ports(design)?, traffic: traffic(core.coder, core.direction, core.slots.is_some())? })
    }

    pub fn judge(&self, mutant: &Design, limit: Duration) -> Result<Account> {
        let gates = at_the_ports(mutant)?;
        let mut sides = Sides::new([&self.gates, &gates])?;
        (sides.traffic, sides.keeps_protocol) = (&self.traffic, true);
        let outcome = prove(&sides, limit, 1, &|_| {})?;
        Ok(match outcome.verdict {
            Verdict::Equivalent => Account::Proved,
            Verdict::Different(witness) => Account::Killed { cycle: witness.cycle(), port: witness.port },
            Verdict::Unproved => Account::Unexplained { tried: outcome.tried },
        })
    }
}

/// For a mutant by its core, its file and its description.
pub(super) fn waiver(name: &str) -> Option<Account> {
    let found =
        reasons(include_str!("../../coders/survivors.txt")).into_iter().find(|(pattern, _)| pattern.matches(name));
    found.map(|(_, reason)| Account::Waived { reason })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coders::payloads::{Random, noise, stutter};
    use crate::coders::{Coder, Packet, Request};
    use lzwsim_bench::Direction;
    use lzwsim_bench::circuit::Circuit;
    use lzwsim_bench::files::Output;
    use lzwsim_bench::run::{Options, Outputs, Stalls, run_on};
    use lzwsim_golden::lzw::Dialect;
    use rand::{Rng, SeedableRng};
    use rayon::prelude::*;

    /// `LZWSIM_MUTANTS` asks for more.
    #[test]
    fn no_mutant_whose_output_is_wrong_is_proved() {
        let count = std::env::var("LZWSIM_MUTANTS").map_or(12, |count| count.parse().unwrap());
        let bytes =
            [stutter(3000, &mut Random::seed_from_u64(1)), noise(3000, 4, &mut Random::seed_from_u64(2))].concat();
        let job = Coder::Lzw.job(
            Direction::Encode,
            Request::default(),
            vec![Packet::new("", Dialect::compress(9, true).into(), bytes.into()); 2],
        );
        let circuit = job.circuit().unwrap();
        let (sound, kinds) = (Sound::new(&job.core, &circuit.design).unwrap(), circuit.design.mutations().unwrap());
        let options =
            Options { check: false, stalls: Stalls { input: 0.2, output: 0.5, varies: false }, ..Options::default() };
        let written = |circuit: &Circuit| {
            let output = &mut Output::scratch().unwrap();
            let job = lzwsim_bench::Job { max_output: 1 << 16, ..job.clone() };
            run_on(circuit, &job, &options, Outputs { bytes: Some(output), codes: None })
                .ok()
                .map(|_| output.contents().unwrap().to_vec().unwrap())
        };
        let (right, mut random) = (written(&circuit), Random::seed_from_u64(3));
        let mutants = kinds.iter().cycle().map(|kind| kind[random.random_range(0..kind.len())]);
        let is_wrong = |&mutation: &_| written(&circuit.with_design(circuit.design.mutated(mutation))) != right;
        let wrong = Vec::from_iter(mutants.filter(is_wrong).take(count));
        let judge = |&mutation: &_| {
            let account = sound.judge(&circuit.design.mutated(mutation), Duration::from_secs(5)).unwrap();
            assert_ne!(account, Account::Proved, "{}", circuit.design.describe(&mutation));
            account
        };
        let killed = wrong.par_iter().map(judge).filter(|account| matches!(account, Account::Killed { .. })).count();
        println!("{killed} of {count} were shown to differ");
        assert!(killed > 0);
        assert_eq!(sound.judge(&circuit.design, Duration::from_secs(10)).unwrap(), Account::Proved);
    }
}
