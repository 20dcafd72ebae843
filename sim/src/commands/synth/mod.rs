//! Area, clock rate and MB/s of the cores on an FPGA part.

mod block_rams;
mod flow;
mod part;
mod verify;

pub(crate) use part::{Family, Part};

use crate::coders::container::Encoding;
use crate::coders::{Request, Tables};
use crate::commands::export::Export;
use crate::commands::report::{SCHEMA, describe};
use crate::commands::transcode::round_trip;
use lzwsim_bench::files::Input;
use lzwsim_bench::report::{flag_name, folded, grouped};
use lzwsim_bench::run::Options;
use lzwsim_bench::tools::YOSYS;
use lzwsim_bench::{Direction, Result};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::fmt;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct CoreFigures {
    /// The most plain bytes in a clock; null in a file from before there were strides.
    #[serde(default)]
    pub stride: Option<u32>,
    pub luts: u64,
    pub flip_flops: u64,
    pub block_rams: u64,
    /// Placed and routed. Null if the part has no placer, or the core does not fit.
    pub fmax_mhz: Option<f64>,
    pub critical_path: Option<String>,
    pub cycles_per_byte: Option<f64>,
    pub mb_per_second: Option<f64>,
    pub ran_out_of: Vec<String>,
    /// The cycles of built-in stimulus that the netlist passed, if it was tried.
    #[serde(default)]
    pub verified_cycles: Option<u64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Synthesis {
    pub schema: u32,
    pub part: String,
    pub tools: Vec<String>,
    pub coder: String,
    #[serde(default)]
    pub design: String,
    pub table_size: u32,
    /// The encoder's value for each hardware flag. A file from before a flag was recorded lacks it.
    #[serde(flatten)]
    pub hardware: Map<String, Value>,
    pub fixed_dialect: bool,
    /// The format that is built in, with a fixed dialect.
    #[serde(default)]
    pub format: Option<String>,
    /// The largest slot, if there are lanes.
    #[serde(default)]
    pub slot_size: Option<u32>,
    /// The encoder joins its slots into one .Z.
    #[serde(default)]
    pub joins_slots: bool,
    #[serde(default)]
    pub tables: Option<Tables>,
    pub block_ram_kbits: u32,
    pub input: Option<String>,
    pub encoder: Option<CoreFigures>,
    pub decoder: Option<CoreFigures>,
}

/// Cycles a byte of the encoder and the decoder on a file.
fn measure(input: &Input, request: Request, encoding: &Encoding) -> Result<[Option<f64>; 2]> {
    let reports = round_trip(input, encoding, request, &Options::default(), None)?;
    Ok(reports.map(|report| report.figures.cycles_per_byte))
}

pub(crate) fn run(
    exports: &[Export; 2],
    only: Option<Direction>,
    part: &Part,
    seed: u32,
    encoding: &Encoding,
    input: Option<&Input>,
    verifies: bool,
) -> Result<Synthesis> {
    let tools = [YOSYS].into_iter().chain(part.placer.as_ref().map(|(placer, _)| *placer)).map(|tool| tool.version());
    let tools = tools.collect::<Result<_>>()?;
    let request = Request { stride: exports[1].core.stride, ..exports[0].core.request() };
    let rates = input.map_or(Ok([None; 2]), |input| measure(input, request, encoding))?;
    let figures = |(export, cycles_per_byte): (&Export, Option<f64>)| {
        if only.is_some_and(|direction| direction != export.core.direction) {
            return Ok(None);
        }
        let figures = flow::run(export, part, seed, verifies.then_some(encoding))?;
        let mb_per_second = figures.fmax_mhz.zip(cycles_per_byte).map(|(mhz, cycles)| mhz / cycles);
        Ok(Some(CoreFigures { stride: Some(export.core.stride), cycles_per_byte, mb_per_second, ..figures }))
    };
    let mut cores = exports.par_iter().zip(rates).map(figures).collect::<Result<Vec<_>>>()?;
    let core = &exports[0].core;
    Ok(Synthesis {
        schema: SCHEMA,
        part: part.name.clone(),
        tools,
        coder: flag_name(&core.coder),
        design: describe(core, 1 << core.code_bits).replace(" encoder", ""),
        table_size: 1 << core.code_bits,
        hardware: request.fields(),
        fixed_dialect: exports[0].interface.fixed.is_some(),
        format: exports[0].interface.fixed.as_ref().map(|(_, format)| format.clone()),
        slot_size: core.slots.map(|slots| 1 << slots.slot_bits),
        joins_slots: core.joins_slots(),
        tables: core.tables(),
        block_ram_kbits: part.family.block_ram_kbits(),
        input: input.map(|input| input.name.clone()),
        encoder: cores[0].take(),
        decoder: cores[1].take(),
    })
}

impl Synthesis {
    fn cores(&self) -> impl Iterator<Item = (&str, &CoreFigures)> {
        [("encoder", &self.encoder), ("decoder", &self.decoder)]
            .into_iter()
            .filter_map(|(name, core)| Some((name, core.as_ref()?)))
    }

    /// Which resource ran out, if a core does not fit.
    pub fn misfit(&self) -> Option<String> {
        let misfits = self.cores().filter(|(_, core)| !core.ran_out_of.is_empty());
        let lines = misfits.map(|(name, core)| {
            format!("the {name} does not fit the {}: out of {}", self.part, core.ran_out_of.join("; and of "))
        });
        lines.reduce(|a, b| format!("{a}\n{b}")).map(|text| text + "\nTry fewer --table-bits, or a larger --device.")
    }
}

impl fmt::Display for Synthesis {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&folded("", "    ", &format!("{}, on {}", self.design, self.part)))?;
        let note = |text: String| folded("  ", "    ", &text);
        writeln!(
            f,
            "               LUTs  flip-flops  block RAMs ({:>2} kbit)      MHz     MB/s",
            self.block_ram_kbits
        )?;
        for (name, core) in self.cores() {
            let [mhz, rate] = [core.fmax_mhz, core.mb_per_second]
                .map(|value| value.map_or("-".to_owned(), |value| format!("{value:.1}")));
            writeln!(
                f,
                "  {name} {:>9} {:>11} {:>21} {mhz:>8} {rate:>8}",
                core.luts, core.flip_flops, core.block_rams
            )?;
        }
        for (name, core) in self.cores() {
            if self.cores().any(|(_, core)| core.stride > Some(1)) {
                writeln!(f, "  the {name} has stride {}", core.stride.unwrap_or(1))?;
            }
            if let Some(path) = &core.critical_path {
                f.write_str(&note(format!("the {name}'s critical path: {path}")))?;
            }
            if let Some(cycles) = core.verified_cycles.map(grouped) {
                let agreement = format!("agrees with the golden model in {cycles} cycles of built-in stimulus");
                f.write_str(&note(format!("PASS: the {name}'s netlist {agreement}")))?;
            }
        }
        self.tools.iter().try_for_each(|tool| f.write_str(&note(tool.clone())))
    }
}
