//! Before the first use of a simulator's version, a tiny core shows that a right run passes and each kind of wrong one fails.

use super::cache::Cache;
use super::simulator::Launch;
use super::{External, PortMap, Purpose, Sources, toolchain};
use crate::backend::{BackendKind, SINK_BUSY, SOURCE_IDLE};
use crate::error::{Error, Result};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// Each passes bytes on through a register. `cfg_fault` makes it go wrong at the byte 5.
const VERILOG: &str = include_str!("sample.v");
const VHDL: &str = include_str!("sample.vhd");
const BYTES: u64 = 8;

/// How a run of the sample ends. Its place is its value of `cfg_fault`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Seen {
    AllBytes,
    AWrongByte,
    AFailedAssertion,
    AnUnknownBit,
    Nothing,
}

fn run(sample: &External, fault: Seen) -> Result<Seen> {
    let mut simulator = sample.launch(&Launch { seed: Some(1), dump: None })?.within(Duration::from_secs(30));
    let port = |role: &str| sample.binding.get(role).ok_or_else(|| Error::usage(format!("it found no port {role}")));
    let (data, mut sent, mut received) = (port("m_axis_tdata")?, 0, 0);
    simulator.set(port("cfg_fault")?, fault as u64);
    for is_in_reset in [true, false, false] {
        simulator.begin();
        simulator.set(port("rst")?, is_in_reset.into());
        for byte in (sent..BYTES).filter(|_| !is_in_reset) {
            simulator.set(port("s_axis_tdata")?, byte);
            simulator.add_beat();
        }
        [0, SOURCE_IDLE, SINK_BUSY].repeat(4 * BYTES as usize).into_iter().for_each(|stall| simulator.add_cycle(stall));
        simulator.run()?;
        while let Some(moved) = simulator.step().filter(|_| !is_in_reset) {
            sent += u64::from(moved.is_accepted);
            match moved.is_ready && simulator.get(port("m_axis_tvalid")?) == 1 {
                _ if simulator.stops().next().is_some() => {
                    return Ok(if sent == 6 { Seen::AFailedAssertion } else { Seen::Nothing });
                }
                true if simulator.is_unknown(data) => return Ok(Seen::AnUnknownBit),
                true if simulator.get(data) != received => return Ok(Seen::AWrongByte),
                has_moved => received += u64::from(has_moved),
            }
        }
    }
    Ok(if received == BYTES { Seen::AllBytes } else { Seen::Nothing })
}

fn qualify(kind: BackendKind) -> Result<()> {
    let (file, text) = if kind == BackendKind::Ghdl { ("sample.vhd", VHDL) } else { ("sample.v", VERILOG) };
    let mut sources = Sources::of_text(file, text)?;
    sources.patience = Some(Duration::from_secs(if kind == BackendKind::Verilator { 600 } else { 30 }));
    let sample =
        External::build_unqualified(kind, sources, &PortMap::default(), Purpose::Foreign { counts_lines: false })?;
    let trials = [
        (Seen::AllBytes, "a right core did not pass"),
        (Seen::AWrongByte, "a wrong byte did not show"),
        (Seen::AFailedAssertion, "a failed assertion did not show in its cycle"),
        (Seen::AnUnknownBit, "an unknown bit did not show"),
    ];
    // Verilator has two states.
    for (fault, complaint) in trials.into_iter().take(if kind == BackendKind::Verilator { 3 } else { 4 }) {
        if run(&sample, fault)? != fault {
            return Err(Error::usage(complaint));
        }
    }
    Ok(())
}

/// Qualifies the simulator, unless this very installation has passed before.
pub(super) fn require(kind: BackendKind) -> Result<()> {
    static PASSED: Mutex<Vec<BackendKind>> = Mutex::new(vec![]);
    let mut passed = PASSED.lock().unwrap_or_else(PoisonError::into_inner);
    if passed.contains(&kind) {
        return Ok(());
    }
    let identities = toolchain(kind).tools().iter().map(|tool| tool.identity()).collect::<Result<Vec<_>>>()?;
    let cache = Cache::of(identities.iter().map(String::as_str).chain([toolchain(kind).harness(), VERILOG, VHDL]));
    if cache.get("qualified").is_none() {
        let version = toolchain(kind).tools()[0].version()?;
        qualify(kind).map_err(|cause| match cause {
            Error::Interrupted => cause,
            _ => Error::usage(format!(
                "the tool is at fault, not the core: {} ({version}) fails on a small core of lzwsim's own: {cause}",
                format!("{kind:?}").to_lowercase()
            )),
        })?;
        cache.put("qualified", &[]);
    }
    passed.push(kind);
    Ok(())
}
