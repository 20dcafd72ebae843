//! `--inject`: flips one stored bit, to show the checker at work.

use super::Outcome;
use super::driver::Driver;
use crate::backend::Location;
use crate::circuit::{CLOCK_NAMES, Circuit};
use crate::error::{Error, Result};
use lzwsim_kernel::Role;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Injection {
    /// Any register bit, in any cycle of the run.
    Random,
    /// `address` is given for a RAM.
    At { signal: String, address: Option<u64>, bit: u32, cycle: u64 },
}

/// An injection with its place found.
#[derive(Debug, Clone)]
pub(super) struct Flip {
    /// `None` is the reset input, which is then high for one cycle.
    location: Option<Location>,
    bit: u32,
    /// The first cycle that sees the flipped bit. Cycle 0 is over before it is known to be cycle 0.
    cycle: u64,
    /// As `--inject` takes it.
    text: String,
}

impl Flip {
    /// Makes the flip if its cycle has come. Returns whether the next batch is a reset, and its most cycles.
    pub fn make(&self, driver: &mut Driver, outcome: &mut Outcome) -> Result<(bool, u64)> {
        let wait = driver.origin.and_then(|origin| origin.saturating_add(self.cycle).checked_sub(driver.tick));
        if wait != Some(0) {
            return Ok((false, wait.unwrap_or(u64::MAX)));
        }
        outcome.injected = Some(self.text.clone());
        match &self.location {
            Some(location) => driver.backend.flip(location, self.bit).map(|()| (false, u64::MAX)),
            None => Ok((true, 1)),
        }
    }
}

impl std::str::FromStr for Injection {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let parse = || {
            let (place, cycle) = text.split_once('@')?;
            let (signal, bit) = place.rsplit_once(':')?;
            let (signal, address) = match signal.strip_suffix(']').and_then(|ram| ram.split_once('[')) {
                Some((ram, address)) => (ram, Some(address.parse().ok()?)),
                None => (signal, None),
            };
            Some(Self::At { signal: signal.to_owned(), address, bit: bit.parse().ok()?, cycle: cycle.parse().ok()? })
        };
        let help = "write `random`, REGISTER:BIT@CYCLE (prefix:3@100) or RAM[ADDRESS]:BIT@CYCLE (left[97]:0@100)";
        if text == "random" { Ok(Self::Random) } else { parse().ok_or_else(|| help.to_owned()) }
    }
}

impl std::fmt::Display for Injection {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Random => write!(f, "random"),
            Self::At { signal, address: Some(address), bit, cycle } => write!(f, "{signal}[{address}]:{bit}@{cycle}"),
            Self::At { signal, address: None, bit, cycle } => write!(f, "{signal}:{bit}@{cycle}"),
        }
    }
}

/// The registers of a core, or its RAMs by the signal of their output: (path, signal).
fn stores(circuit: &Circuit, rams: bool) -> impl Iterator<Item = (&str, usize)> {
    circuit.wires.iter().enumerate().filter_map(move |(id, wire)| match wire.path.strip_suffix(".read_data") {
        Some(ram) if rams => Some((ram, id)),
        None if !rams && wire.role == Role::Register => Some((wire.path.as_str(), id)),
        _ => None,
    })
}

/// (path, signal, bit)
fn random_bit<'a>(circuit: &'a Circuit, rams: bool, random: &mut impl Rng) -> (&'a str, usize, u32) {
    let bits: Vec<_> = stores(circuit, rams)
        .flat_map(|(path, id)| (0..circuit.wires[id].width).map(move |bit| (path, id, bit)))
        .collect();
    bits[random.random_range(0..bits.len())]
}

impl Injection {
    /// A random bit in a cycle of a run: of a RAM one time in three, otherwise of a register.
    pub fn anywhere(circuit: &Circuit, top: &str, cycles: u64, random: &mut impl Rng) -> Self {
        let (path, id, bit) = random_bit(circuit, random.random_ratio(1, 3), random);
        let address = circuit.design.ram_words(id).map(|words| random.random_range(0..words));
        Self::At { signal: format!("{top}.{path}"), address, bit, cycle: random.random_range(1..cycles.max(2)) }
    }

    /// Whether a core has the place that this names.
    pub fn applies_to(&self, circuit: &Circuit, top: &str) -> bool {
        self.resolve(circuit, top, 0, || Ok(2)).is_ok()
    }

    pub(super) fn resolve<'a>(
        &self,
        circuit: &'a Circuit,
        top: &str,
        seed: u64,
        cycles: impl FnOnce() -> Result<u64>,
    ) -> Result<Flip> {
        let Self::At { signal, address, bit, cycle } = self else {
            // The stalls draw from the plain seed.
            let mut random = Xoshiro256PlusPlus::seed_from_u64(!seed);
            let (path, id, bit) = random_bit(circuit, false, &mut random);
            let cycle = random.random_range(1..cycles()?.max(2));
            return Ok(Flip {
                location: Some(Location::Register(id)),
                bit,
                cycle,
                text: format!("{path}:{bit}@{cycle}"),
            });
        };
        let ending = format!(".{signal}");
        let is_named = |path: &str| format!(".{top}.{path}").ends_with(&ending);
        if address.is_none() && ["reset", "rst"].into_iter().any(is_named) {
            let pulse = Flip { location: None, bit: 0, cycle: 1.max(*cycle), text: self.to_string() };
            return if *bit == 0 { Ok(pulse) } else { Err(Error::usage("--inject: the reset has only bit 0")) };
        } else if CLOCK_NAMES.into_iter().any(is_named) {
            return Err(Error::usage("--inject: the clock stores no bit; name a register, a RAM or `rst`"));
        }
        let all: Vec<_> = stores(circuit, address.is_some()).collect();
        let has_alias = |id| circuit.aliases.iter().any(|(alias, of)| *of == id && is_named(alias));
        let named: Vec<_> = all.iter().copied().filter(|&(path, id)| is_named(path) || has_alias(id)).collect();
        let [(path, id)] = named[..] else {
            let kind = if address.is_some() { "RAM" } else { "register" };
            let (problem, choices) = if named.is_empty() { ("no", all) } else { ("more than one", named) };
            let shortest = |&(path, id): &(&'a str, usize)| {
                circuit.aliases.iter().find(|(_, of)| *of == id).map_or(path, |(alias, _)| alias)
            };
            let choices = choices.iter().map(shortest).collect::<Vec<_>>().join(", ");
            return Err(Error::usage(format!(
                "--inject: the {top} has {problem} {kind} `{signal}`; choose from {choices}"
            )));
        };
        let width = circuit.wires[id].width;
        if *bit >= width {
            return Err(Error::usage(format!("--inject: {path} has bits 0 to {}", width - 1)));
        }
        let location =
            address.map_or(Location::Register(id), |address| Location::Word { ram: path.to_owned(), address });
        let text = Self::At { signal: path.to_owned(), address: *address, bit: *bit, cycle: *cycle }.to_string();
        Ok(Flip { location: Some(location), bit: *bit, cycle: 1.max(*cycle), text })
    }
}
