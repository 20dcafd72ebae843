//! Runs what Yosys made of a core, with its models of the iCE40's cells, through the built-in stimulus.

use crate::coders::container::Encoding;
use crate::commands::check::{Check, Suite};
use crate::commands::export::Export;
use crate::commands::shard::Shard;
use lzwsim_bench::backend::{BackendKind, Dut, Manners, PortMap, Project};
use lzwsim_bench::error::During;
use lzwsim_bench::run::Options;
use lzwsim_bench::tools::{YOSYS, put};
use lzwsim_bench::{Core, Error, Result};
use std::path::Path;

/// `folder` holds `netlist.json`. Returns the cycles that passed.
pub(super) fn run(export: &Export, encoding: &Encoding, folder: &Path) -> Result<u64> {
    let module = &export.module;
    // Single wires keep the simulator from seeing a loop where one bit of a vector feeds another.
    let script = format!(
        "read_json netlist.json; hierarchy -top {module}; splitnets; opt_clean -purge; write_verilog -noattr netlist.v; \
         write_file cells.v +/ice40/cells_sim.v"
    );
    YOSYS.run(folder, &["-q", "-p", &script])?;
    put(folder, "defines.v", "`define NO_ICE40_DEFAULT_ASSIGNMENTS\n`timescale 1ps / 1ps\n")?;
    let files = ["defines.v", "cells.v", "netlist.v"].map(|name| folder.join(name));
    let (direction, progress_bound) = (Some(export.core.direction), export.core.probes().progress_bound);
    let project = Project { top: module.clone(), files: files.into(), ..Project::default() };
    let dut = Dut::new(
        BackendKind::Verilator,
        &project,
        &PortMap::default(),
        Manners { direction, progress_bound, is_ours: true, ..Manners::default() },
    )?;
    let folder = std::env::current_dir().during("find the current folder")?;
    let suite = Suite::new(*encoding, export.core.request(), Some(dut.into()), Options::default(), folder);
    let verdicts = Check::new(suite, &[], Shard::WHOLE)?.run(|_| {});
    let cycles = verdicts.into_iter().map(|(_, verdict)| verdict.result.map(|totals| totals.subject_cycles));
    cycles.sum::<Result<u64>>().map_err(|error| match error {
        Error::Mismatch(mismatch) => Error::Failed(format!("the synthesized {} fails: {mismatch}", export.core.name())),
        other => other,
    })
}
