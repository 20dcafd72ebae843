//! Runs `lzwsim` and other tools in a temporary folder, and makes data for them.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const EXAMPLE: &[u8] = b"ababcbababaaaaaaaaaaa";
pub const EXAMPLE_CODES: [u64; 11] = [97, 98, 256, 99, 257, 260, 97, 262, 263, 264, 97];
/// Each coder, with each engine that it can have.
pub const CORES: [&str; 8] = [
    "--engine tree",
    "--engine wide",
    "--engine hash",
    "--coder lz78",
    "--coder lz78 --engine wide",
    "--coder lz78 --engine hash",
    "--coder huffman",
    "--coder llrun",
];
/// What puts each Verilator first on PATH: the system's, and the newest from conda-forge, which tests/tools.sh installs.
pub const VERILATORS: [&str; 2] = ["", "test -x \"$NEWEST_VERILATOR/verilator\" && PATH=$NEWEST_VERILATOR:$PATH"];
pub const LZWSIM: &str = env!("CARGO_BIN_EXE_lzwsim");

pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The folder of public files. Tests that need it are `#[ignore]`d; tests/run.sh runs them if it is set.
pub fn public_data(path: &str) -> PathBuf {
    Path::new(&std::env::var_os("LZWSIM_DATA").expect("LZWSIM_DATA must name the folder of public files")).join(path)
}

/// The files of the Canterbury corpus, by name.
pub fn canterbury() -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = public_data("canterbury").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

pub fn random(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    random(seed).random_iter().take(len).collect()
}

/// Words from a skewed vocabulary: it compresses about as prose does.
pub fn text(len: usize, seed: u64) -> Vec<u8> {
    let mut random = random(seed);
    let mut word = |_| (0..random.random_range(2..9)).map(|_| random.random_range(b'a'..=b'z')).chain([b' ']).collect();
    let words: Vec<Vec<u8>> = (0..2000).map(&mut word).collect();
    std::iter::repeat_with(|| &words[(random.random::<f64>().powi(4) * 2000.0) as usize])
        .flatten()
        .copied()
        .take(len)
        .collect()
}

pub struct Ran {
    pub status: i32,
    pub stdout: Vec<u8>,
    /// Standard output and standard error together.
    pub text: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}", self.text);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.text.contains(words), "`{words}` is not in: {}", self.text);
        self
    }
}

/// With the variables that its commands get.
pub struct Folder(tempfile::TempDir, Vec<(&'static str, &'static str)>);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap(), vec![("LZWSIM_SHRINK_TIME", "0")])
    }

    /// For runs under Verilator that are over sooner than its C++ would be optimised.
    pub fn for_short_runs(mut self) -> Self {
        self.1.push(("OPT_FAST", "-O0"));
        self
    }

    /// For a test that looks at what a failure is cut down to.
    pub fn with_time_to_shrink(mut self, seconds: &'static str) -> Self {
        self.1.push(("LZWSIM_SHRINK_TIME", seconds));
        self
    }

    /// A folder that holds one file, named `in`.
    pub fn with(input: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write("in", input);
        folder
    }

    /// Copies the files of one of the project's folders into this one.
    pub fn and_files_of(self, folder: &str) -> Self {
        for entry in project_file(folder).read_dir().unwrap().map(Result::unwrap) {
            self.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn read_text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// Plants a fault: replaces text, which must be there, throughout a file.
    #[track_caller]
    pub fn edit(&self, name: &str, from: &str, to: &str) {
        let text = self.read_text(name);
        assert!(text.contains(from), "`{from}` is not in {name}");
        self.write(name, text.replace(from, to));
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("LZWSIM", LZWSIM).env("LZWSIM_CACHE", env!("CARGO_TARGET_TMPDIR"));
        command.envs(self.1.clone());
        command
    }

    pub fn execute(command: &mut Command) -> Ran {
        let output =
            command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; tests/run.sh installs the tools"));
        let text = String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned();
        Ran { status: output.status.code().unwrap_or(-1), stdout: output.stdout, text }
    }

    /// Runs `lzwsim` with these space-separated arguments.
    pub fn run(&self, arguments: &str) -> Ran {
        Self::execute(self.command(LZWSIM).args(arguments.split_whitespace()))
    }

    /// Runs a line of bash, in which `$LZWSIM` is the program.
    pub fn shell(&self, line: &str) -> Ran {
        Self::execute(self.command("bash").args(["-o", "pipefail", "-c", line]))
    }

    /// Runs `lzwsim`, which must succeed, and returns its JSON.
    #[track_caller]
    pub fn report(&self, arguments: &str) -> Value {
        serde_json::from_slice(&self.run(&format!("{arguments} --json -")).exits(0).stdout).unwrap()
    }

    /// Encodes `in` to `packed` and decodes that again. `format` flags go to the encoder alone.
    #[track_caller]
    pub fn round_trip(&self, format: &str, bench: &str) -> [Value; 2] {
        let encoded = self.report(&format!("encode in -o packed {format} {bench}"));
        let decoded = self.report(&format!("decode packed -o out {bench}"));
        assert!(self.read("out") == self.read("in"), "{format} {bench}: decoding does not give the input back");
        [encoded, decoded]
    }
}

#[track_caller]
pub fn count(report: &Value, field: &str) -> u64 {
    report[field].as_u64().unwrap_or_else(|| panic!("no count `{field}` in {report}"))
}

/// How many cases a test runs: few in CI, unless the variable asks for more.
pub fn cases(variable: &str, usual: u64) -> u64 {
    std::env::var(variable).map_or(usual, |text| text.parse().expect(variable))
}
