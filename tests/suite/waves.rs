//! Waves, read back by wellen and by GTKWave's own converters.

use crate::support::*;
use std::path::Path;
use wellen::simple::Waveform;

pub struct Trace(Waveform);

impl Trace {
    pub fn open(path: &Path) -> Self {
        Self(wellen::simple::read(path).unwrap())
    }

    pub fn names(&self) -> Vec<String> {
        self.0.hierarchy().all_vars().map(|var| self.0.hierarchy()[var].full_name(self.0.hierarchy())).collect()
    }

    /// The signal at each time in the file; `None` is `z`.
    pub fn samples(&mut self, name: &str) -> Vec<Option<u64>> {
        let hierarchy = self.0.hierarchy();
        let id = hierarchy
            .all_vars()
            .map(|var| &hierarchy[var])
            .find(|var| var.full_name(hierarchy) == name)
            .expect(name)
            .signal_ref();
        self.0.load_signals(&[id]);
        let signal = self.0.get_signal(id).unwrap();
        let bits = |index| signal.get_value_at(&signal.get_offset(index)?, 0).to_bit_string();
        (0..self.0.time_table().len() as u32).map(|index| u64::from_str_radix(&bits(index)?, 2).ok()).collect()
    }

    /// The signal in each cycle.
    pub fn values(&mut self, name: &str) -> Vec<u64> {
        let clock = self.names().into_iter().find(|name| name.ends_with(".clock")).unwrap();
        self.when_all(&[&clock], name)
    }

    /// The signal in each cycle that has `strobe` set.
    pub fn when(&mut self, strobe: &str, name: &str) -> Vec<u64> {
        let clock = self.names().into_iter().find(|name| name.ends_with(".clock")).unwrap();
        self.when_all(&[&clock, strobe], name)
    }

    fn when_all(&mut self, strobes: &[&str], name: &str) -> Vec<u64> {
        let strobes: Vec<_> = strobes.iter().map(|strobe| self.samples(strobe)).collect();
        let samples = self.samples(name).into_iter().enumerate();
        samples
            .filter(|(at, _)| strobes.iter().all(|strobe| strobe[*at] == Some(1)))
            .map(|(_, value)| value.unwrap())
            .collect()
    }
}

/// Checks that a view's signals and translate files exist, and returns how many signals it shows.
pub fn check_view(folder: &Folder, view: &str, trace: &str) -> usize {
    let names = Trace::open(&folder.path(trace)).names();
    let mut shown = 0;
    for line in folder.read_text(view).lines() {
        assert!(!line.starts_with("model."), "{line} has no label of its own");
        let line = line.strip_prefix("+{model ").and_then(|rest| rest.split_once("} ")).map_or(line, |(_, path)| path);
        if let Some((_, file)) = line.split_once(' ').filter(|_| line.starts_with('^')) {
            assert!(folder.read_text(file).starts_with("0 "));
        } else if line.starts_with(char::is_alphabetic) {
            assert!(names.iter().any(|name| Some(name.as_str()) == line.split('[').next()), "{line} is not in {trace}");
            shown += 1;
        }
    }
    shown
}

#[test]
fn independent_readers_recover_the_codes() {
    let folder = Folder::with(EXAMPLE);
    folder.run("encode in -o packed --vcd w.vcd --fst w.fst").exits(0);
    folder.shell("vcd2fst w.vcd converted.fst && fst2vcd w.fst > converted.vcd").exits(0);
    for file in ["w.vcd", "w.fst", "converted.fst", "converted.vcd"] {
        let mut trace = Trace::open(&folder.path(file));
        for signal in ["encoder.sequencer.emitted", "model.code.value"] {
            assert_eq!(trace.when("encoder.sequencer.emits_code", signal), EXAMPLE_CODES, "{signal} in {file}");
        }
        assert_eq!(check_view(&folder, "w.gtkw", file), 34);
    }
    folder.run("decode packed --vcd d.vcd").exits(0);
    assert_eq!(
        Trace::open(&folder.path("d.vcd")).when("decoder.parser.consumes", "decoder.parser.code"),
        EXAMPLE_CODES
    );
    assert_eq!(check_view(&folder, "d.gtkw", "d.vcd"), 34);
}

#[test]
fn a_register_is_one_signal_and_time_follows_the_clock_rate() {
    let folder = Folder::with(EXAMPLE);
    folder.run("encode in --vcd w.vcd --clock-mhz 125").exits(0);
    let trace = Trace::open(&folder.path("w.vcd"));
    let names = trace.names();
    assert_eq!(names.iter().filter(|name| name.starts_with("encoder.sequencer.prefix")).count(), 1);
    assert_eq!(trace.0.hierarchy().timescale().unwrap().unit, wellen::TimescaleUnit::PicoSeconds);
    assert_eq!(trace.0.time_table()[..3], [0, 4000, 8000]);
}

#[test]
fn windows_triggers_and_filters_choose_what_is_kept() {
    let folder = Folder::with(text(9000, 1));
    let trace = |flags: &str| {
        folder.run(&format!("encode in --table-bits 9 --vcd w.vcd {flags}")).exits(0);
        check_view(&folder, "w.gtkw", "w.vcd");
        Trace::open(&folder.path("w.vcd"))
    };
    assert_eq!(trace("--trace-start 5000 --trace-cycles 3").values("bench.cycle"), [5000, 5001, 5002]);
    assert_eq!(trace("--trace-start offset=7000 --trace-cycles 1").values("bench.input_offset"), [7000]);
    assert_eq!(
        trace("--trace-start table-reset --trace-cycles 2").values("encoder.sequencer.numbering.free"),
        [512, 256]
    );
    assert_eq!(trace("--trace-start sequencer.prefix=300 --trace-cycles 1").values("encoder.sequencer.prefix"), [300]);
    assert_eq!(trace("--engine hash --trace-start power-on --trace-cycles 3").values("encoder.s_axis_tready"), [0; 3]);
    let names = trace("--trace-cycles 9 --trace-signals packer,s_axis_t*").names();
    assert!(
        names.contains(&"encoder.egress.packer.fill".to_owned()) && names.contains(&"encoder.s_axis_tdata".to_owned())
    );
    assert!(!names.iter().any(|name| name.contains("sequencer")));
    folder.run("encode in --vcd w.vcd --fst w.fst --trace-start 999999").exits(0).says("the trace is empty");
}

#[test]
fn a_trace_stops_at_its_limit_and_the_run_goes_on() {
    let folder = Folder::with(text(30_000, 2));
    for format in ["vcd", "fst"] {
        folder
            .run(&format!("encode in -o packed --{format} w.{format} --trace-limit 100K"))
            .exits(0)
            .says("--trace-limit");
        assert!((80 << 10..=100 << 10).contains(&folder.read(&format!("w.{format}")).len()));
        assert!(Trace::open(&folder.path(&format!("w.{format}"))).values("bench.cycle").len() > 50);
        folder.shell("$LZWSIM decode packed -o - | cmp - in").exits(0);
    }
}

/// waves/update.sh rewrites the folder after a change to the RTL.
#[test]
fn the_example_waves_are_current() {
    let folder = Folder::new();
    let waves = project_file("waves");
    let mut copy = folder.command("bash");
    copy.args(["-c", r#"cp "$0"/{update.sh,example.txt} . && bash update.sh && diff -rq . "$0""#]).arg(waves);
    Folder::execute(&mut copy).exits(0);
}

#[test]
fn released_signal_paths_still_work() {
    let folder = Folder::with(EXAMPLE);
    folder.run("encode in -o packed").exits(0);
    let list = std::fs::read_to_string(project_file("tests/fixtures/released-signals.txt")).unwrap();
    for (core, command) in [("encoder", "encode in"), ("decoder", "decode packed")] {
        let signals = list.lines().filter_map(|line| line.strip_prefix(core)?.trim().split_once(' '));
        let paths: Vec<&str> = signals.clone().map(|(_, path)| path).collect();
        folder.run(&format!("{command} --vcd w.vcd --trace-signals {}", paths.join(","))).exits(0);
        let names = Trace::open(&folder.path("w.vcd")).names();
        let lost: Vec<_> = paths.iter().filter(|path| !names.iter().any(|name| name == *path)).collect();
        assert!(paths.len() > 100 && lost.is_empty(), "{lost:?}");
        for (_, path) in signals.filter(|(kind, _)| *kind == "reg") {
            let flags = format!("--inject {path}:0@3 --vcd w.vcd --trace-start {path}=0");
            let ran = folder.run(&format!("{command} {flags}"));
            assert!(ran.status < 2, "{}", ran.text);
        }
    }
    folder.run("encode in --vcd w.vcd --trace-start sequencer.state=Final").exits(0);
    assert_eq!(Trace::open(&folder.path("w.vcd")).values("encoder.sequencer.emitted")[0], 97);
}

#[test]
fn the_datasheets_names_for_clock_and_reset_work() {
    let folder = Folder::with(text(300, 1));
    for start in ["clk=1", "rst=0"] {
        folder.run(&format!("encode in --vcd w.vcd --trace-signals clk,rst --trace-start {start}")).exits(0);
        let mut trace = Trace::open(&folder.path("w.vcd"));
        assert!(trace.values("encoder.clk")[0] == 1 && trace.values("encoder.rst")[0] == 0);
    }
    folder.run("encode in --inject rst:0@100").exits(1).says("injected   rst:0@100");
    assert_eq!(Trace::open(&folder.path("in.fault.vcd")).when("encoder.rst", "bench.cycle"), [100]);
    folder.run("encode in --inject clk:0@100").exits(2).says("the clock stores no bit");
}

#[test]
fn a_quote_or_a_line_break_in_a_name_stays_out_of_the_view() {
    let folder = Folder::with(EXAMPLE);
    for _ in 0..2 {
        Folder::execute(folder.command(LZWSIM).args(["encode", "in", "--vcd", "a\"b\n[size] 1 1.vcd"])).exits(0);
    }
    let view = folder.read_text("a\"b\n[size] 1 1.gtkw");
    let quoted: Vec<Vec<&str>> = view.lines().map(|line| line.split('"').collect()).collect();
    assert!(quoted[..2].iter().all(|parts| parts.len() == 3) && quoted[2..].iter().all(|parts| parts.len() == 1));
    assert_eq!(check_view(&folder, "a\"b\n[size] 1 1.gtkw", quoted[0][1]), 34);
    let heights = view.lines().filter_map(|line| line.strip_prefix("[size] ")?.split_once(' ')?.1.parse::<u32>().ok());
    assert!(matches!(heights.collect::<Vec<_>>()[..], [600..=1000]));
}
