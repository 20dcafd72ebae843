//! Times the back ends side by side on the same design and stimulus. docs/figures.md has the method.
//!
//! ```text
//! cargo bench --bench speed -- [FILE...]
//! ```

mod support;

use std::path::Path;
use support::{LZWSIM, run, stimulus};

const ROUNDS: usize = 5;
const NATIVE_HEADER: usize = 44;

/// The inputs, and how many bytes each has: slow runs get only the start of the file.
const WHOLE: &str = "whole";
const TRACED: (&str, usize) = ("traced", 150_000);
const SHORT: (&str, usize) = ("short", 3000);

struct Subject<'a> {
    folder: &'a Path,
    /// `encode` or `decode`.
    command: &'a str,
    engine: &'a str,
}

impl Subject<'_> {
    /// (cycles, seconds)
    fn lzwsim(&self, input: &str, flags: &str) -> (u64, f64) {
        let Self { command, engine, .. } = self;
        let arguments = format!("{command} {input}.{command} --engine {engine} --json - {flags}");
        let report: serde_json::Value = serde_json::from_str(&run(self.folder, LZWSIM, &arguments)).expect("a report");
        (report["cycles"].as_u64().expect("cycles"), report["sim_seconds"].as_f64().expect("seconds"))
    }

    fn build_standalone(&self, name: &str, flags: &str) {
        run(self.folder, LZWSIM, &format!("verilog -o . --engine {}", self.engine));
        let options = "-O3 --x-assign fast --x-initial fast -CFLAGS -flto -CFLAGS -march=native -LDFLAGS -flto \
                       -MAKEFLAGS OPT_FAST=-O3 -MAKEFLAGS OPT_GLOBAL=-O3";
        let (main, core) = (self.folder.join("standalone.cpp"), format!("lzw_{}r.v", self.command));
        run(
            self.folder,
            "verilator",
            &format!(
                "--cc --exe --build -j 2 {options} {flags} --prefix Vcore --Mdir {name} {} {core}",
                main.display()
            ),
        );
    }

    fn standalone(&self, name: &str, input: &str) -> (u64, f64) {
        let skip = if self.command == "decode" { NATIVE_HEADER } else { 0 };
        let program = self.folder.join(name).join("Vcore").display().to_string();
        let line = run(self.folder, &program, &format!("{input}.{} {skip} theirs.vcd", self.command));
        let (cycles, seconds) = line.trim().split_once(' ').expect("two numbers");
        (cycles.parse().expect("cycles"), seconds.parse().expect("seconds"))
    }

    /// Mcycles/s of each row of the table, from its best round.
    fn measure(&self) -> [f64; 8] {
        self.build_standalone("plain", "");
        self.build_standalone("tracing", "--trace");
        let mut best = [0.0_f64; 8];
        for _ in 0..ROUNDS {
            let round = [
                self.standalone("plain", WHOLE),
                self.lzwsim(WHOLE, "--no-check"),
                self.lzwsim(WHOLE, ""),
                self.lzwsim(WHOLE, "--no-check --backend verilator"),
                self.lzwsim(SHORT.0, "--no-check --backend rust-hdl"),
                self.lzwsim(SHORT.0, "--no-check --backend icarus"),
                self.standalone("tracing", TRACED.0),
                self.lzwsim(TRACED.0, "--vcd ours.vcd --trace-limit 100G"),
            ];
            for pair in [[0, 1], [1, 2], [2, 3], [4, 5], [6, 7]] {
                assert_eq!(round[pair[0]].0, round[pair[1]].0, "rows {pair:?} took different cycles");
            }
            best = std::array::from_fn(|row| best[row].max(round[row].0 as f64 / round[row].1 / 1e6));
        }
        best
    }
}

fn main() {
    let (folder, bytes) = (tempfile::tempdir().expect("a temporary folder"), stimulus());
    let folder = folder.path();
    std::fs::write(folder.join("standalone.cpp"), include_str!("standalone.cpp")).expect("room for a file");
    for (name, len) in [(WHOLE, usize::MAX), TRACED, SHORT] {
        std::fs::write(folder.join(format!("{name}.encode")), &bytes[..len.min(bytes.len())]).expect("room for a file");
        run(folder, LZWSIM, &format!("encode {name}.encode -o {name}.decode"));
    }
    let subjects = [
        ("tree encoder", "encode", "tree"),
        ("decoder", "decode", "tree"),
        ("wide encoder", "encode", "wide"),
        ("hash encoder", "encode", "hash"),
    ];
    let columns = subjects.map(|(_, command, engine)| Subject { folder, command, engine }.measure());

    println!(
        "Mcycles/s, and the ratio to the Verilator row above; {} bytes; {}",
        bytes.len(),
        run(folder, "verilator", "--version")
    );
    println!("| |{}", subjects.map(|(title, ..)| format!(" {title} |")).concat());
    println!("|---|{}", "---|".repeat(subjects.len()));
    let rows = [
        ("**Verilator alone**", 0),
        ("`compiled`, unchecked", 0),
        ("`compiled`, every check on", 0),
        ("`verilator`, unchecked", 0),
        ("`rust-hdl`, unchecked", 0),
        ("`icarus`, unchecked", 0),
        ("**Verilator alone, `--trace`**", 6),
        ("`compiled`, checked, all signals to VCD", 6),
    ];
    for (row, (title, yardstick)) in rows.into_iter().enumerate() {
        let cell = |rates: [f64; 8]| match rates[row] / rates[yardstick] {
            ratio if ratio < 0.1 => format!(" {:.3} (1/{:.0}) |", rates[row], 1.0 / ratio),
            ratio => format!(" {:.2} ({ratio:.2}×) |", rates[row]),
        };
        println!("| {title} |{}", columns.map(cell).concat());
    }
}
