//! The cores as Verilog, with what a designer needs beside them.

mod datasheet;
mod include;
mod testbench;
mod wrapper;

use crate::coders::{Build, Packet, is_of_packet, port_value};
use crate::commands::report::describe;
use lzwsim_bench::circuit::Circuit;
use lzwsim_bench::report::flag_name;
use lzwsim_bench::{Core, Direction, Result};
use lzwsim_golden::Settings;
use lzwsim_kernel::{Printer, RamSize, Role, wrap_comment};

/// The choices that change a core's ports.
#[derive(Debug, Clone, Default)]
pub(crate) struct Interface {
    /// The settings that are built in, if the dialect is fixed, with the name of their format.
    pub fixed: Option<(Settings, String)>,
    pub has_amba_names: bool,
    /// The bits of `tuser`; 0 leaves it out.
    pub user_bits: u32,
}

/// A port of the top module.
#[derive(Debug, Clone)]
pub(crate) struct Port {
    pub name: String,
    pub width: u32,
    pub is_input: bool,
    comment: String,
}

/// One core as Verilog.
pub(crate) struct Export {
    pub core: Build,
    pub circuit: Circuit,
    pub module: String,
    pub interface: Interface,
    /// Without the clock and the reset.
    pub ports: Vec<Port>,
    /// The text of each module, with the top first.
    modules: Vec<String>,
    rams: Vec<RamSize>,
}

impl Interface {
    /// Whether the top module is a wrapper around the core.
    fn is_wrapped(&self) -> bool {
        self.has_amba_names || self.user_bits > 0
    }

    /// The clock and the reset.
    fn clock_ports(&self) -> [Port; 2] {
        let [clock, reset, level] =
            if self.has_amba_names { ["aclk", "aresetn", "low"] } else { ["clk", "rst", "high"] };
        let port = |name: &str, comment| Port { name: name.to_owned(), width: 1, is_input: true, comment };
        [
            port(clock, "Everything changes on its rising edge.".to_owned()),
            port(reset, format!("Synchronous, and active {level}.")),
        ]
    }

    /// The connections of those two, given a clock and an active-high reset.
    pub fn connect(&self, clock: &str, reset: &str) -> String {
        let [clock_port, reset_port] = self.clock_ports().map(|port| port.name);
        format!(".{clock_port}({clock}), .{reset_port}({}{reset})", if self.has_amba_names { "!" } else { "" })
    }

    /// The value of an input that has become a constant.
    fn tie(&self, port: &str) -> Option<u64> {
        port_value(&self.fixed.as_ref()?.0, port).filter(|_| !is_of_packet(port))
    }
}

impl Export {
    /// The module is `prefix_encoder` or `prefix_decoder`.
    pub fn new(core: Build, prefix: &str, interface: Interface) -> Result<Self> {
        let (circuit, module) = (core.circuit()?, format!("{prefix}_{}", core.name()));
        let is_wrapped = interface.is_wrapped();
        let top = if is_wrapped { format!("{module}_core") } else { module.clone() };
        let ties: Vec<_> = circuit.settings().filter_map(|(_, port)| Some((port, interface.tie(port)?))).collect();
        let verilog =
            Printer { top: &top, prefix: &module, ties: &ties, sources: lzwsim_rtl::SOURCES }.print(&circuit.design)?;
        let port = |signal: &lzwsim_kernel::Signal| {
            let comment =
                verilog.port_comments.iter().find(|(name, _)| *name == signal.path).map(|(_, comment)| comment.clone());
            let (name, width, is_input) = (signal.path.clone(), signal.width, signal.role == Role::Input);
            Port { name, width, is_input, comment: comment.unwrap_or_default() }
        };
        let ports = circuit.design.ports().filter(|port| port.path != "reset" && interface.tie(&port.path).is_none());
        let ports = ports.map(port).collect();
        let mut export = Self { core, circuit, module, interface, ports, modules: verilog.modules, rams: verilog.rams };
        if is_wrapped {
            wrapper::wrap(&mut export, &top)?;
        }
        Ok(export)
    }

    /// What was built, in a sentence or two.
    fn summary(&self) -> String {
        let core = &self.core;
        let parts = [
            Some(describe(core, 1 << core.code_bits)),
            core.slots.map(|build| format!("slots of up to {} bytes", 1 << build.slot_bits)),
            core.link
                .filter(|_| core.direction == Direction::Encode)
                .map(|link| format!("packets of up to {} bytes", link.max_packet)),
            (core.fifo_depth > 0).then(|| format!("an output FIFO of {} beats", core.fifo_depth)),
        ];
        let settings = match &self.interface.fixed {
            Some((_, format)) if core.coder.facts().has_dialects => {
                format!(" It is built for the {format} format alone.")
            }
            _ => String::new(),
        };
        let sampled = self.ports.iter().any(|port| port.name.starts_with("cfg_"));
        let sampled = if sampled { " The cfg_* inputs are sampled with the first beat of each packet." } else { "" };
        format!("{}.{settings}{sampled}", parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }

    /// The whole file, after its header.
    pub fn source(&self) -> String {
        let lint = |switch| format!("/* verilator lint_{switch} DECLFILENAME */ // A core is one file.\n");
        let (top, inner) = (&self.modules[0], self.modules[1..].join("\n"));
        format!(
            "`timescale 1ns / 1ps\n`default_nettype none\n\n{top}\n{}\n{inner}\n{}`resetall\n",
            lint("off"),
            lint("on")
        )
    }
}

/// Where a file came from, for its header.
fn origin(command: &str) -> String {
    let (version, licence) = (env!("CARGO_PKG_VERSION"), env!("CARGO_PKG_LICENSE"));
    format!("Written by lzwsim {version} (licence: {licence}), with the command:\n\n    {command}")
}

/// All the files of an export, by their paths within its folder. `vectors` are plain packets.
pub(crate) fn files(
    prefix: &str,
    command: &str,
    cores: &[Export; 2],
    vectors: Vec<Packet>,
) -> Result<Vec<(String, String)>> {
    let [encoder, decoder] = cores;
    let mut files = vec![
        (format!("{prefix}.core"), fusesoc_core(prefix, encoder, decoder)),
        (format!("{prefix}.md"), datasheet::write(prefix, &origin(command), cores)),
        (format!("{prefix}.vh"), include::write(prefix, &origin(command), cores)),
    ];
    let mut packets = vectors;
    for export in cores {
        let header = format!(
            "{}: {}\n\n{}\n\nIt has one clock, a synchronous reset, and AXI4-Stream on both sides. This file needs no other. \
             {prefix}.md has the protocol rules and the timing, and {prefix}.vh has names for settings and errors. \
             Each module names the Rust source that it was made from; a lasting change belongs there.",
            export.module,
            export.summary(),
            origin(command),
        );
        files.push((format!("{}.v", export.module), format!("{}\n{}", wrap_comment(&header, 0), export.source())));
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
