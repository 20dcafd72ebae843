//! Writes down what someone else's core is sent, with a bench in Verilog-2005 that sends it and needs nothing of ours.

mod readme;

use super::feeder::told;
use super::{Judge, QUIET_CYCLES};
use crate::backend::{Bound, Direction, Dut, Project};
use crate::error::{During, Result};
use crate::files::Output;
use crate::run::Stalls;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What is written, in the order of [`PortableBench::write`].
const FILES: [&str; 6] = ["stimulus.hex", "expected.hex", "packets.hex", "names.hex", "lzwsim_bench.v", "README.md"];
/// A packet's numbers in `packets.hex` before those of its ports; bench.v.in names them.
const FIELDS: usize = 10;
/// Some simulators print no longer string.
const NAME_BYTES: usize = 128;

/// Runs of symbols, each of which is kept once.
#[derive(Default)]
struct Pool {
    symbols: Vec<u32>,
    starts: HashMap<Vec<u32>, usize>,
}

impl Pool {
    /// Its start and its length.
    fn place(&mut self, run: Vec<u32>) -> [usize; 2] {
        let (len, symbols) = (run.len(), &mut self.symbols);
        let add = |run: &Vec<u32>| {
            symbols.extend(run);
            symbols.len() - len
        };
        [*self.starts.entry(run).or_insert_with_key(add), len]
    }

    /// With one more line, since a memory cannot be empty.
    fn text(&self) -> String {
        self.symbols.iter().chain(&[0]).map(|symbol| format!("{symbol:x}\n")).collect()
    }
}

/// GIF's code size and the bytes of its full sub-blocks. A core may choose other lengths, so the bench reads those itself.
fn without_lengths(blocks: &[u32]) -> Vec<u32> {
    let [code_size, blocks @ .., _end] = blocks else { return vec![] };
    [code_size].into_iter().chain(blocks.chunks(256).flat_map(|block| &block[1..])).copied().collect()
}

pub struct PortableBench {
    dut: Arc<Dut>,
    seed: u64,
    stimulus: Pool,
    expected: Pool,
    packets: Vec<Vec<u64>>,
    names: Vec<String>,
}

impl PortableBench {
    pub fn new(dut: Arc<Dut>, seed: u64) -> Self {
        Self { dut, seed, stimulus: Pool::default(), expected: Pool::default(), packets: vec![], names: vec![] }
    }

    /// The files that it would have in a folder.
    pub fn paths(folder: &Path) -> [PathBuf; 6] {
        FILES.map(|name| folder.join(name))
    }

    pub fn packets(&self) -> usize {
        self.packets.len()
    }

    fn writes_blocks(&self) -> bool {
        self.dut.manners.has_gif_blocks && self.dut.direction == Direction::Encode
    }

    /// Adds a run, which begins with a reset.
    pub fn add(&mut self, judge: &dyn Judge, stalls: Stalls) -> Result<()> {
        for packet in 0..judge.lens().len() {
            let (exercise, (least, spare)) = (judge.exercise(packet)?, judge.leeway(packet)?);
            let told = told(&self.dut, judge, packet, &exercise)?.into_iter().map(|(_, value)| value);
            let expected = if self.writes_blocks() { without_lengths(&exercise.expected) } else { exercise.expected };
            let [sent, due] = [self.stimulus.place(exercise.input), self.expected.place(expected)];
            let [gaps, busy] = [stalls.input, stalls.output].map(|chance| (65536.0 * chance) as usize);
            let resets = packet == 0 || self.dut.manners.resets_each_stream;
            let (least, most) = (least.unwrap_or(due[1]), (due[1] + spare).min(i32::MAX as usize));
            let fields: [usize; FIELDS] =
                [sent[0], sent[1], due[0], due[1], least, most, gaps, busy, resets.into(), judge.passes()];
            self.packets.push(fields.into_iter().map(|field| field as u64).chain(told).collect());
            self.names.push(exercise.name);
        }
        Ok(())
    }

    fn names(&self) -> String {
        let line = |name: &String| {
            let end = name.bytes().skip(name.len().saturating_sub(NAME_BYTES));
            end.map(|byte| format!("{byte:02x}")).chain(["\n".to_owned()]).collect::<String>()
        };
        self.names.iter().map(line).collect()
    }

    fn bench(&self) -> String {
        let (dut, manners) = (&self.dut, &self.dut.manners);
        let (has, bits) =
            (|role| u64::from(dut.has_port(role)), |role| u64::from(dut.port(role).map_or(1, |it| it.width)));
        let lanes = |role| if dut.has_codes_on(role) { 1 } else { bits(role) / 8 };
        let told =
            Vec::from_iter(dut.settings().chain(["in_length", "out_length"].iter().filter_map(|it| dut.port(it))));
        let symbol_bits = bits("s_axis_tdata") / lanes("s_axis_tdata");
        let constants: [(&str, u64); 29] = [
            ("PACKETS", self.packets.len() as u64),
            ("FIELDS", (FIELDS + told.len()) as u64),
            ("STIMULUS_LINES", self.stimulus.symbols.len() as u64 + 1),
            ("EXPECTED_LINES", self.expected.symbols.len() as u64 + 1),
            ("IN_LANES", lanes("s_axis_tdata")),
            ("IN_SYMBOL", symbol_bits),
            ("IN_KEEP", bits("s_axis_tkeep").max(bits("s_axis_tstrb"))),
            ("OUT_LANES", lanes("m_axis_tdata")),
            ("OUT_SYMBOL", bits("m_axis_tdata") / lanes("m_axis_tdata")),
            ("OUT_KEEP", if dut.has_port("m_axis_tkeep") { bits("m_axis_tkeep") } else { lanes("m_axis_tdata") }),
            ("WRITES_CODES", dut.has_codes_on("m_axis").into()),
            ("WRITES_BLOCKS", self.writes_blocks().into()),
            ("ERROR_BITS", bits("error")),
            ("STRB_BITS", bits("m_axis_tstrb")),
            ("USER_BITS", bits("m_axis_tuser")),
            ("ID_BITS", bits("m_axis_tid")),
            ("DEST_BITS", bits("m_axis_tdest")),
            ("CAN_STALL", has("m_axis_tready")),
            ("HAS_START", has("start")),
            ("HOLDS_START", dut.holds_start().into()),
            ("HAS_MARKER", has("m_axis_tlast") | has("done")),
            ("END_IDLE", manners.end_idle.unwrap_or(0).min(i32::MAX as u64)),
            ("ONE_AT_A_TIME", dut.takes_one_at_a_time().into()),
            ("RESET_CYCLES", manners.reset_cycles),
            ("RESET_LATENCY", dut.reset_latency()),
            ("WAKING_CYCLES", dut.waking_cycles()),
            ("QUIET_CYCLES", QUIET_CYCLES),
            ("USUAL_TIMEOUT", manners.progress_bound.min(1 << 30)),
            ("USUAL_SEED", self.seed % (1 << 31)),
        ];
        let constants = constants.map(|(name, value)| format!("    localparam {name} = {value};"));
        let declare = |port: &&Bound| format!("    reg [{}:0] {} = 0;\n", port.width - 1, port.role);
        let tell = |(index, port): (usize, &&Bound)| {
            format!("\n            {} = field(packet, {});", port.role, FIELDS + index)
        };
        let idle = [("s_axis_tready", "1'b1"), ("m_axis_tkeep", "{OUT_KEEP{1'b1}}")].into_iter().chain(
            ["m_axis_tlast", "m_axis_tstrb", "m_axis_tuser", "m_axis_tid", "m_axis_tdest", "error", "done"]
                .map(|role| (role, "0")),
        );
        let idle =
            idle.filter(|(role, _)| !dut.has_port(role)).map(|(role, value)| format!("    assign {role} = {value};\n"));
        let core = String::from_iter(told.iter().map(declare).chain(idle).chain([dut.instance_by_roles()]));
        include_str!("bench.v.in")
            .replace("@CONSTANTS@", &constants.join("\n"))
            .replace("@TELL@", &String::from_iter(told.iter().enumerate().map(tell)))
            .replace("@CORE@", &core)
    }

    /// No file is replaced until all have been written.
    pub fn write(&self, folder: &Path, project: &Project) -> Result<()> {
        std::fs::create_dir_all(folder).on("make the folder", folder)?;
        let line = |fields: &Vec<u64>| Vec::from_iter(fields.iter().map(|field| format!("{field:x}"))).join(" ") + "\n";
        let (packets, readme) = (self.packets.iter().map(line).collect(), readme::of(project, folder)?);
        let texts = [self.stimulus.text(), self.expected.text(), packets, self.names(), self.bench(), readme];
        let draft = |(path, text): (PathBuf, String)| {
            let mut output = Output::create(&path)?;
            output.append(text.as_bytes()).map(|()| output)
        };
        let drafts = Self::paths(folder).into_iter().zip(texts).map(draft).collect::<Result<Vec<_>>>()?;
        drafts.into_iter().try_for_each(Output::commit)
    }
}
