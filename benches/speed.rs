//! Times the kernel beside Verilator and CXXRTL, on the same designs and input. docs/figures.md has the method.
//!
//! ```text
//! cargo bench --bench speed -- [FILE or FOLDER...]
//! ```
//!
//! It tries the Verilator on PATH and the one in `$NEWEST_VERILATOR`, which `source tests/tools.sh` sets, and takes the faster.

mod support;

use rayon::prelude::*;
use std::path::{Path, PathBuf};
use support::{LZWSIM, inputs, run};

/// Of the whole runs, and of the traced ones.
const ROUNDS: [usize; 2] = [9, 3];
const NATIVE_HEADER: usize = 44;
/// The most of an input that is sent: in all, and to a traced run.
const MOST_BYTES: [usize; 2] = [4 << 20, 150_000];

/// (title, command, flags, bytes of a beat in and out)
const SUBJECTS: [(&str, &str, &str, [usize; 2]); 7] = [
    ("`tree`", "encode", "--engine tree", [1, 4]),
    ("`wide`", "encode", "--engine wide", [1, 4]),
    ("`hash`", "encode", "--engine hash", [1, 4]),
    ("decoder", "decode", "", [4, 1]),
    ("`hash`, stride 4", "encode", "--engine hash --stride 4", [4, 4]),
    ("decoder, stride 8", "decode", "--stride 8", [4, 8]),
    ("`hash`, 4 lanes", "encode", "--engine hash --lanes 4 --slot-size 16384", [8, 8]),
];

/// (title, the row that it is held against)
const ROWS: [(&str, usize); 8] = [
    ("**Verilator**", 0),
    ("CXXRTL", 0),
    ("unchecked", 0),
    ("the same, by processor time", 0),
    ("every check on", 0),
    ("the same, by processor time", 0),
    ("**Verilator, `--trace`**", 6),
    ("checked, all signals to VCD", 6),
];

struct Subject {
    folder: PathBuf,
    command: &'static str,
    flags: &'static str,
    beat_bytes: [usize; 2],
}

/// Cycles, and the seconds that they took.
type Timed = (u64, f64);

impl Subject {
    fn build(folder: PathBuf, command: &'static str, flags: &'static str, beat_bytes: [usize; 2]) -> Self {
        std::fs::create_dir_all(&folder).expect("room for a folder");
        run(&folder, LZWSIM, &format!("verilog -o . {flags}"));
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/build.sh");
        let slot_size = flags.split_once("--slot-size").map_or("", |(_, size)| size);
        let arguments = format!("lzw_{command}r {} {} {slot_size}", beat_bytes[0], beat_bytes[1]);
        run(&folder, &script.to_string_lossy(), &arguments);
        Self { folder, command, flags, beat_bytes }
    }

    /// Writes the input for lzwsim and for the peers. Returns its size on the bus, and the sum of the beats out.
    fn prepare(&self, plain: &[u8]) -> (usize, u64) {
        std::fs::write(self.folder.join("encode"), plain).expect("room for a file");
        let encoder = if self.command == "encode" { self.flags } else { "--engine hash" };
        run(&self.folder, LZWSIM, &format!("encode encode -o decode {encoder}"));
        let packed = std::fs::read(self.folder.join("decode")).expect("the file just written");
        let [input, output] = if self.command == "encode" {
            [plain, &packed[NATIVE_HEADER..]]
        } else {
            [&packed[NATIVE_HEADER..], plain]
        };
        let word = |beat: &[u8]| beat.iter().rfold(0_u64, |word, &byte| word << 8 | u64::from(byte));
        let text: String = input.chunks(self.beat_bytes[0]).map(|beat| format!("{:x}\n", word(beat))).collect();
        std::fs::write(self.folder.join("input.hex"), text).expect("room for a file");
        (input.len(), output.chunks(self.beat_bytes[1]).map(word).fold(0, u64::wrapping_add))
    }

    fn peer(&self, program: &str, (size, sum): (usize, u64)) -> Timed {
        let line = run(&self.folder, &self.folder.join(program).to_string_lossy(), &format!("+size={size}"));
        let fields: Vec<&str> = line.split_whitespace().collect();
        assert_eq!(fields[2], sum.to_string(), "{program} gave other bytes");
        (fields[0].parse().expect("cycles"), fields[1].parse().expect("seconds"))
    }

    /// The run of each version of Verilator; with one version, the same twice.
    fn verilators(&self, program: &str, input: (usize, u64)) -> [Timed; 2] {
        let (usual, newest) = (self.peer(program, input), format!("{program}-newest"));
        [usual, if self.folder.join(&newest).exists() { self.peer(&newest, input) } else { usual }]
    }

    /// By the clock on the wall, and by processor time.
    fn lzwsim(&self, more: &str) -> [Timed; 2] {
        let Self { command, flags, .. } = self;
        let report = run(&self.folder, LZWSIM, &format!("{command} {command} {flags} --json - {more}"));
        let report: serde_json::Value = serde_json::from_str(&report).expect("a report");
        ["sim_seconds", "sim_cpu_seconds"]
            .map(|time| (report["cycles"].as_u64().expect("cycles"), report[time].as_f64().expect("seconds")))
    }
}

/// For each subject, the median Mcycles/s of each run that `round` makes. The first two are the Verilators, of which the
/// faster is kept. The subjects take turns, so that a busy minute on the host does not fall on one of them alone.
fn medians(subjects: usize, rounds: usize, round: impl Fn(usize) -> Vec<Timed>) -> Vec<Vec<f64>> {
    let mut results = vec![vec![]; subjects];
    for subject in (0..rounds).flat_map(|_| 0..subjects) {
        results[subject].push(round(subject));
    }
    let rates = |rounds: &Vec<Vec<Timed>>| {
        assert!(rounds.concat().iter().all(|run| run.0 == rounds[0][0].0), "the cycles differ: {rounds:?}");
        let median = |row: usize| {
            let mut rates = Vec::from_iter(rounds.iter().map(|round| round[row].0 as f64 / round[row].1 / 1e6));
            rates.sort_by(f64::total_cmp);
            rates[rates.len() / 2]
        };
        [median(0).max(median(1))].into_iter().chain((2..rounds[0].len()).map(median)).collect()
    };
    results.iter().map(rates).collect()
}

/// The columns of the table.
fn measure(subjects: &[Subject], plain: &[u8]) -> Vec<Vec<f64>> {
    let prepare =
        |most: usize| Vec::from_iter(subjects.iter().map(|subject| subject.prepare(&plain[..plain.len().min(most)])));
    let inputs = prepare(MOST_BYTES[0]);
    // CXXRTL is slow to load, and far behind, so one round serves.
    let once = |(subject, &input): (&Subject, _)| {
        subject.folder.join("cxxrtl").exists().then(|| subject.peer("cxxrtl", input))
    };
    let cxxrtl = Vec::from_iter(subjects.iter().zip(&inputs).map(once));
    let whole = medians(subjects.len(), ROUNDS[0], |index| {
        let subject = &subjects[index];
        let peers = subject.verilators("verilator", inputs[index]);
        let cxxrtl = cxxrtl[index].unwrap_or((peers[0].0, f64::NAN));
        [&peers[..], &[cxxrtl], &subject.lzwsim("--no-check"), &subject.lzwsim("")].concat()
    });
    let inputs = prepare(MOST_BYTES[1]);
    let traced = medians(subjects.len(), ROUNDS[1], |index| {
        let subject = &subjects[index];
        let peers = subject.verilators("tracing", inputs[index]);
        [&peers[..], &subject.lzwsim("--vcd ours.vcd --trace-limit 100G")[..1]].concat()
    });
    whole.into_iter().zip(traced).map(|(whole, traced)| [whole, traced].concat()).collect()
}

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let build = |(index, &(_, command, flags, beats)): (usize, &(_, _, _, _))| {
        Subject::build(folder.path().join(index.to_string()), command, flags, beats)
    };
    let subjects: Vec<Subject> = SUBJECTS.par_iter().enumerate().map(build).collect();
    let versions = std::fs::read_to_string(subjects[0].folder.join("versions")).expect("the versions that built it");
    println!("Mcycles/s, and the ratio to the Verilator row above. That is the faster of:\n{versions}");
    for (name, bytes) in inputs() {
        let columns = measure(&subjects, &bytes);
        println!("\n| {name}, {} bytes |{}", bytes.len(), SUBJECTS.map(|(title, ..)| format!(" {title} |")).concat());
        println!("|---|{}", "---|".repeat(SUBJECTS.len()));
        for (row, (title, yardstick)) in ROWS.into_iter().enumerate() {
            let cell = |rates: &Vec<f64>| match rates[row] {
                rate if rate.is_nan() => " |".to_owned(),
                rate => format!(" {rate:.1} ({:.2}×) |", rate / rates[yardstick]),
            };
            println!("| {title} |{}", columns.iter().map(cell).collect::<String>());
        }
    }
}
