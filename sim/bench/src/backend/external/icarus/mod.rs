//! Icarus Verilog, which has four states.

use super::binding::Binding;
use super::link::{Language, Link, MARK};
use super::simulator::Launch;
use super::verilog::{self, escaped};
use super::{Port, Purpose, Sources, Toolchain};
use crate::error::Result;
use crate::tools::{IVERILOG, Tool, VVP, put};
use std::ffi::OsString;

pub(super) struct Icarus;

fn compile(sources: &Sources, flags: &str) -> Result<String> {
    let flags = ["-g2012", "-Y.sv"].into_iter().chain(sources.build_arguments()).chain(flags.split(' '));
    sources.run(IVERILOG, &sources.with(&flags.collect::<Vec<_>>()))
}

impl Toolchain for Icarus {
    fn tools(&self) -> &'static [Tool] {
        &[IVERILOG, VVP]
    }

    fn harness(&self) -> &'static str {
        include_str!("harness.v")
    }

    fn ports(&self, sources: &mut Sources) -> Result<Vec<Port>> {
        compile(sources, "-E -o preprocessed.v")?;
        let ports =
            verilog::declared_ports(&crate::files::read_text(&sources.path().join("preprocessed.v"))?, &sources.top)?;
        let measure = |(place, port): (usize, &Port)| {
            format!("$display(\"{MARK} {place} %0d\", $bits(lzwsim_probe.dut.{}));\n", escaped(&port.name))
        };
        // The widths are a module of their own, so that they are printed before the core can end the simulation.
        let probe = format!(
            "module a_lzwsim_widths; initial begin\n{}$finish; end endmodule\n\
             module lzwsim_probe; a_lzwsim_widths a (); {} endmodule\n",
            ports.iter().enumerate().map(measure).collect::<String>(),
            verilog::instance(sources, "")
        );
        put(sources.path(), "lzwsim_probe.v", &probe)?;
        sources.in_either_verilog(|sources| compile(sources, "-s lzwsim_probe -o probe.vvp lzwsim_probe.v"))?;
        verilog::measured(ports, &sources.run_to_end(VVP, &["-n", "probe.vvp"])?)
    }

    fn build(&self, sources: &Sources, binding: &Binding, _purpose: Purpose) -> Result<()> {
        put(sources.path(), "lzwsim_ports.v", &verilog::wrapper(sources, binding, false))?;
        put(sources.path(), "harness.v", self.harness())?;
        let sizes = ["BEAT", "HELD", "OUTPUT"].into_iter().zip(binding.frame_bytes());
        let sizes: String = sizes.map(|(name, bytes)| format!("-Plzwsim_harness.{name}_BITS={} ", 8 * bytes)).collect();
        let most = format!("-Plzwsim_harness.MOST={}", crate::backend::MAX_BATCH);
        compile(sources, &format!("{sizes}{most} -s lzwsim_harness -o harness.vvp harness.v lzwsim_ports.v")).map(drop)
    }

    fn start(&self, sources: &Sources, launch: &Launch) -> Result<Link> {
        let mut command = VVP.command(&sources.data_folder)?;
        command.arg("-n").arg(sources.path().join("harness.vvp")).args(sources.run_arguments());
        if let Some((path, steps)) = &launch.dump {
            command.arg(OsString::from_iter(["+lzwsim_dump=".as_ref(), path.as_os_str()]));
            command.arg(format!("+lzwsim_from={}", steps.start));
        }
        // Icarus goes on after `$error` and a failed assertion, and has no other way to tell of them.
        let is_failure = |line: &str| {
            line.split_once("ERROR: ").is_some_and(|(_, rest)| {
                rest.split(':').nth(1).is_some_and(|line_number| line_number.parse::<u32>().is_ok())
            })
        };
        Link::start("Icarus", command, Language::Lines(is_failure))
    }
}
