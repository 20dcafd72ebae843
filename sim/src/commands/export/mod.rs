//! The cores as Verilog, with what a designer needs beside them.

mod testbench;

use crate::coders::{CoreSpec, Packet, port_value};
use crate::commands::report::describe;
use lzwsim_bench::Core;
use lzwsim_bench::Result;
use lzwsim_bench::circuit::Circuit;
use lzwsim_bench::report::flag_name;
use lzwsim_golden::Settings;

/// One core, ready to print.
pub(crate) struct Export {
    pub core: CoreSpec,
    pub circuit: Circuit,
    pub module: String,
    /// The settings that are built in, if the dialect is fixed.
    pub fixed: Option<Settings>,
}

impl Export {
    /// The module is `prefix_encoder` or `prefix_decoder`.
    pub fn new(core: CoreSpec, prefix: &str, fixed: Option<Settings>) -> Result<Self> {
        Ok(Self { circuit: core.circuit()?, module: format!("{prefix}_{}", core.name()), core, fixed })
    }

    /// Whether an input has become a constant. The output limit belongs to a packet, not to a dialect.
    fn is_tied(&self, port: &str) -> bool {
        self.fixed.is_some() && port.starts_with("cfg_") && !port.ends_with("_limit")
    }

    /// The ports that are left, without `clk` and `rst`: (name, width, whether it is an input).
    pub fn ports(&self) -> Vec<(&str, u32, bool)> {
        let ports = self.circuit.design.ports().filter(|port| port.path != "reset" && !self.is_tied(&port.path));
        ports.map(|port| (port.path.as_str(), port.width, port.role == lzwsim_kernel::Role::Input)).collect()
    }

    pub fn source(&self) -> Result<String> {
        let mut ties = vec![];
        for (settings, (_, port)) in
            self.fixed.iter().cycle().zip(self.circuit.settings().filter(|(_, port)| self.is_tied(port)))
        {
            ties.extend(port_value(settings, port).map(|value| (port, value)));
        }
        Ok(format!(
            "// {module}: {description}.\n\
             // Written by lzwsim {version} from rust-hdl source; change that, not this file. Licence: {licence}.\n\
             // One clock, synchronous active-high reset, AXI4-Stream on both sides. The cfg_* inputs are\n\
             // sampled with the first beat of each packet. lzwsim's docs/datasheet.md has the rest.\n\n\
             `timescale 1ns / 1ps\n`default_nettype none\n\n{modules}\n`resetall\n",
            module = self.module,
            description = describe(&self.core, 1 << self.core.code_bits),
            version = env!("CARGO_PKG_VERSION"),
            licence = env!("CARGO_PKG_LICENSE"),
            modules = lzwsim_kernel::verilog(&self.circuit.design, &self.module, &ties),
        ))
    }
}

/// All the files of an export, by their paths within its folder. `vectors` are plain packets.
pub(crate) fn files(prefix: &str, cores: &[Export; 2], vectors: Vec<Packet>) -> Result<Vec<(String, String)>> {
    let [encoder, decoder] = cores;
    let mut files = vec![(format!("{prefix}.core"), fusesoc_core(prefix, encoder, decoder))];
    let mut packets = vectors;
    for export in cores {
        files.push((format!("{}.v", export.module), export.source()?));
        let testbench;
        (testbench, packets) = testbench::write(export, &packets)?;
        files.push((format!("tb/{}_tb.v", export.module), testbench));
    }
    Ok(files)
}

fn fusesoc_core(prefix: &str, encoder: &Export, decoder: &Export) -> String {
    include_str!("fusesoc.core.in")
        .replace("@PREFIX@", prefix)
        .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
        .replace("@CODER@", &flag_name(&encoder.core.coder))
        .replace("@ENCODER@", &encoder.module)
        .replace("@DECODER@", &decoder.module)
}
