//! The limits of docs/limits.md, and surroundings that go wrong.

use crate::containers::gif;
use crate::fuzz::{decode_capped, resealed};
use crate::support::*;
use crate::waves::{Trace, check_view};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::Duration;

fn names(folder: &Folder) -> Vec<String> {
    let mut names: Vec<_> = folder
        .path("")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
        .collect();
    names.sort();
    names
}

#[test]
fn a_header_that_asks_for_too_much_is_refused() {
    let good = Folder::with(EXAMPLE).run("encode in -o -").exits(0).stdout;
    for (at, cause) in [(8, "a table of 4294967295"), (12, "slots of 4294967295"), (20, "--max-output")] {
        let mut bytes = good.clone();
        bytes[at..at + 4].fill(0xff);
        decode_capped(&Folder::with(resealed(bytes))).exits(3).says(cause);
    }
    let folder = Folder::with(gif(8, &[(65_535, 65_535, &[0, 1])]));
    folder.run("decode in --max-output 1G").exits(3).says("declares 4294836225 bytes");
    decode_capped(&folder).exits(3).says("declares 4294836225 bytes");
}

#[test]
fn a_stream_stops_at_max_output() {
    let folder = Folder::with(vec![0; 1 << 20]);
    folder.run("encode in --format z -o bomb").exits(0);
    for command in ["decode bomb -o out", "check bomb"] {
        folder.run(&format!("{command} --max-output 1048575")).exits(3).says("expands past");
        assert!(!folder.path("out").exists());
    }
    folder.run("decode bomb --max-output 1M").exits(0);
}

#[test]
fn tiff_directories_that_loop_are_refused() {
    let folder = Folder::with(text(64, 1));
    folder.shell("raw2tiff -M -L -c lzw -w 8 -l 8 in good.tif").exits(0);
    let mut bytes = folder.read("good.tif");
    let directory = u32::from_le_bytes(bytes[4..8].try_into().unwrap()) as usize;
    let link = directory + 2 + 12 * usize::from(bytes[directory]);
    bytes.copy_within(4..8, link);
    decode_capped(&Folder::with(bytes)).exits(3).says("loop");
}

#[test]
fn a_write_that_fails_leaves_everything_as_it_was() {
    let folder = Folder::with(noise(300_000, 1));
    folder.write("out", "precious");
    for flag in ["-o", "--codes", "--vcd", "--fst"] {
        folder.run(&format!("encode in {flag} /dev/full")).exits(2).says("No space left");
        folder.shell(&format!("ulimit -f 64; $LZWSIM encode in {flag} out")).exits(2).says("cannot write");
    }
    // Not even root may make a file in /proc.
    folder.run("encode in -o out --json /proc/report").exits(2).says("cannot write /proc/report");
    folder.run("encode in -o out --json /dev/full").exits(2).says("No space left");
    assert_eq!(folder.read_text("out"), "precious");
    assert_eq!(names(&folder), ["in", "out"]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with(noise(300_000, 1));
    for command in
        ["encode in -o -", "encode in --codes -", "check in", "sweep in --json -", "completions bash", "--help"]
    {
        let ran = folder.shell(&format!("$LZWSIM {command} | true")).exits(0);
        assert!(!ran.text.contains("error") && !ran.text.contains("panicked"), "{}", ran.text);
    }
}

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::with(EXAMPLE);
    folder.write("data/w.gtkw", EXAMPLE);
    folder.shell("ln -s in link").exits(0);
    for command in [
        "encode in -o link",
        "encode link --table in",
        "encode data/w.gtkw --vcd data/w.vcd",
        "check data --junit data/w.gtkw",
        "sweep in --csv in",
    ] {
        folder.run(command).exits(2).says("is also the input");
    }
    assert!(folder.read("in") == EXAMPLE && folder.read("data/w.gtkw") == EXAMPLE);
}

/// Starts the program, and presses Ctrl-C once it has a draft of at least `size` bytes.
fn interrupt(folder: &Folder, arguments: &str, size: u64) {
    let mut command = folder.command(LZWSIM);
    let mut child = command.args(arguments.split(' ')).stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    // Standard input stays open, and silent.
    let _input = child.stdin.take();
    let is_draft = |name: &String| {
        name.starts_with(".lzwsim") && folder.path(name).metadata().is_ok_and(|file| file.len() >= size)
    };
    while !names(folder).iter().any(is_draft) {
        assert!(child.try_wait().unwrap().is_none(), "`{arguments}` has ended by itself");
        std::thread::sleep(Duration::from_millis(5));
    }
    folder.shell(&format!("kill -INT {}", child.id())).exits(0);
    assert_eq!(child.wait().unwrap().signal(), Some(2), "{arguments}");
}

#[test]
fn ctrl_c_keeps_the_earlier_output_and_a_trace_that_opens() {
    let folder = Folder::with(text(1_000_000, 1));
    folder.write("out", "precious");
    // These stalls make a run of some 10^11 cycles.
    for command in ["encode in -o out", "check in --junit out", "sweep in --json out"] {
        interrupt(&folder, &format!("{command} --stall-in 0.99999"), 0);
    }
    interrupt(&folder, "encode - -o out", 0);
    assert_eq!(names(&folder), ["in", "out"]);
    interrupt(&folder, "encode in -o out --stall-in 0.99999 --vcd w.vcd --fst w.fst", 200_000);
    assert_eq!(folder.read_text("out"), "precious");
    for trace in ["w.vcd", "w.fst"] {
        assert!(Trace::open(&folder.path(trace)).values("bench.cycle").len() > 100);
        assert!(check_view(&folder, "w.gtkw", trace) > 30);
    }
}

#[test]
fn odd_file_names_work_everywhere() {
    let folder = Folder::new().for_short_runs();
    let name = |ending: &str| OsStr::from_bytes(&[b"a 'b\" $c\xff", ending.as_bytes()].concat()).to_owned();
    let home = folder.path("").join(name(""));
    std::fs::create_dir(&home).unwrap();
    std::fs::write(home.join(name(".txt")), text(300, 1)).unwrap();
    // `@` stands for the name. Temporary files and the cache go in the odd folder too.
    let run = |line: &str| {
        let arguments = line.split(' ').map(|word| word.strip_prefix('@').map_or(word.into(), name));
        Folder::execute(
            folder.command(LZWSIM).current_dir(&home).env("TMPDIR", &home).env("LZWSIM_CACHE", &home).args(arguments),
        )
    };
    for line in [
        "encode @.txt -o @.lzs --vcd @.vcd --json @.json --backend icarus",
        "decode @.lzs -o @.out --fst @.fst --backend verilator",
        "check @.txt --junit @.xml",
        "sweep @.txt --csv @.csv --html @.html --json @.jsonl",
        "sweep @.txt --baseline @.jsonl",
        "verilog -o @.cores",
        "check @.txt --dut @.cores/lzw_encoder.v --top lzw_encoder",
        "check @.txt --dut @.cores/lzw_decoder.v --top lzw_decoder --backend icarus",
        "synth @.txt --family ice40 --table-bits 9 --fixed-dialect --direction decode",
    ] {
        run(line).exits(0);
    }
    assert!(std::fs::read(home.join(name(".out"))).unwrap() == text(300, 1));
    // GTKWave ends a name at a quote, so the view must lead to its trace by a name that has none.
    let view = std::fs::read(home.join(name(".gtkw"))).unwrap();
    let named = view.split(|&byte| byte == b'"').nth(1).map(OsStr::from_bytes).unwrap();
    assert_eq!(home.join(named).canonicalize().unwrap(), home.join(name(".fst")).canonicalize().unwrap());
    let failed = run("encode @.txt --inject numbering.free:9@100").exits(1).text;
    let again = failed.lines().find_map(|line| line.trim().strip_prefix("reproduce")).unwrap();
    Folder::execute(folder.command("sh").current_dir(&home).args(["-c", again])).exits(1).says("mismatch in cycle");
}

#[test]
fn completions_know_the_flags() {
    let folder = Folder::new();
    folder.shell("$LZWSIM completions bash > script && bash -n script && grep -q -- --table-bits script").exits(0);
}
