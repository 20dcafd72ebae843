//! One core through Yosys and nextpnr.

use super::CoreFigures;
use super::part::{NEXUS_PINS, Part, cost, resource_name};
use crate::coders::container::Encoding;
use crate::commands::export::{Export, Port};
use lzwsim_bench::Result;
use lzwsim_bench::error::During;
use lzwsim_bench::tools::{YOSYS, put, text_of, work_folder};
use serde_json::Value;
use std::path::Path;

/// A core has more ports than a small package has pins, and paths through ports are not timed. So
/// a shift register drives every input, and every output is registered and folded into one pin.
/// The core keeps its hierarchy, so that only its own cells are counted.
fn wrapper(export: &Export) -> String {
    let (mut inputs, mut outputs, mut connections) = (1, 0, String::new());
    for Port { name, width, is_input, .. } in &export.ports {
        let (bus, used) = if *is_input { ("inputs", &mut inputs) } else { ("outputs", &mut outputs) };
        connections += &format!(", .{name}({bus}[{used} +: {width}])");
        *used += width;
    }
    format!(
        "module wrapper (input wire clk, input wire serial_in, output wire serial_out);
            reg [{inputs}-1:0] inputs;
            wire [{outputs}-1:0] outputs;
            reg [{outputs}-1:0] sampled, folded;
            assign serial_out = folded[0];
            always @(posedge clk) {{inputs, sampled, folded}} <= {{inputs[{inputs}-2:0], serial_in, outputs, folded >> 1 ^ sampled}};
            (* keep_hierarchy *) {} core ({}{connections});
        endmodule\n",
        export.module,
        export.interface.connect("clk", "inputs[0]"),
    )
}

fn read_json(path: &Path) -> Result<Value> {
    serde_json::from_slice(&std::fs::read(path).on("read", path)?).on("read", path)
}

/// The resources that nextpnr's log shows as used beyond what there is: `DP16KD:  130/  108  120%`.
fn shortages(log: &str) -> Vec<String> {
    let shortage = |line: &str| {
        let (resource, counts) = line.strip_prefix("Info:")?.split_once(':')?;
        let (used, available) = counts.split_once('/')?;
        let (used, available): (u64, u64) =
            (used.trim().parse().ok()?, available.split_whitespace().next()?.parse().ok()?);
        let resource = resource.trim();
        (used > available)
            .then(|| format!("{} ({resource}): it needs {used} and the part has {available}", resource_name(resource)))
    };
    log.lines().filter_map(shortage).collect()
}

/// The two ends of the slowest path between registers.
fn critical_path(report: &Value) -> Option<String> {
    let is_clocked =
        |path: &&Value| ["from", "to"].iter().all(|end| path[end].as_str().is_some_and(|end| end.contains("edge")));
    let steps = report["critical_paths"].as_array()?.iter().find(is_clocked)?["path"].as_array()?;
    let name = |cell: &Value| {
        let cell = cell.as_str()?.trim_start_matches("core.").replace("u_", "");
        ["_TRELLIS", "_LUT4", "_CCU2C", "_SB_", "_FD1P3", "_WIDEFN9", "_CCU2", ".0."]
            .iter()
            .try_fold(cell.as_str(), |name, mark| name.split(mark).next())
            .map(str::to_owned)
    };
    Some(format!("{} -> {}", name(&steps.first()?["to"]["cell"])?, name(&steps.last()?["to"]["cell"])?))
}

/// With `verify`, the netlist is simulated before it is placed.
pub(super) fn run(export: &Export, part: &Part, seed: u32, verify: Option<&Encoding>) -> Result<CoreFigures> {
    let folder = work_folder()?;
    let folder = folder.path();
    put(folder, "core.v", &export.source())?;
    put(folder, "wrapper.v", &wrapper(export))?;
    let script =
        format!("read_verilog core.v wrapper.v; {} -top wrapper; write_json netlist.json", part.synthesis_command());
    YOSYS.run(folder, &["-q", "-p", &script])?;
    let netlist = read_json(&folder.join("netlist.json"))?;
    let cells = netlist["modules"][&export.module]["cells"].as_object().into_iter().flat_map(|cells| cells.values());
    let [luts, flip_flops, block_rams] = (cells.filter_map(|cell| cell["type"].as_str()).map(cost))
        .fold([0; 3], |total, cost| std::array::from_fn(|kind| total[kind] + cost[kind]));
    let mut figures = CoreFigures { luts, flip_flops, block_rams, ..CoreFigures::default() };
    figures.verified_cycles = verify.map(|encoding| super::verify::run(export, encoding, folder)).transpose()?;

    let Some((placer, part_flags)) = &part.placer else { return Ok(figures) };
    put(folder, "pins.pdc", NEXUS_PINS)?;
    let seed = seed.to_string();
    let flags =
        ["--json", "netlist.json", "--report", "report.json", "--freq", "120", "--timing-allow-fail", "--seed", &seed];
    let output = placer.output(folder, &part_flags.iter().map(String::as_str).chain(flags).collect::<Vec<_>>())?;
    figures.ran_out_of = shortages(&text_of(&output));
    if output.status.success() {
        let report = read_json(&folder.join("report.json"))?;
        figures.fmax_mhz = report["fmax"].as_object().and_then(|clocks| clocks.values().next()?["achieved"].as_f64());
        figures.critical_path = critical_path(&report);
    } else if figures.ran_out_of.is_empty() {
        return Err(placer.failure(&output));
    }
    Ok(figures)
}
