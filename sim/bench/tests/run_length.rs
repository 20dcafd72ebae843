//! A whole coder that the bench has never heard of: run-length coding, as (count, byte) pairs.

// The macros of rust-hdl expand to code that these lints would have us rewrite.
#![allow(clippy::vec_init_then_push, clippy::from_over_into, clippy::useless_conversion)]

use lzwsim_bench::backend::BackendKind;
use lzwsim_bench::files::Output;
use lzwsim_bench::probes::{Channel, Probes, StepKind, ViewGroup};
use lzwsim_bench::report::Figures;
use lzwsim_bench::run::{Options, Outcome, Outputs, Stalls, run, run_shared};
use lzwsim_bench::waves::WaveOptions;
use lzwsim_bench::{Core, Direction, Error, Hardware, Job, Packet, Reference, Result};
use rust_hdl::prelude::*;

/// Packets must not be empty.
#[derive(LogicBlock, Default)]
struct Encoder {
    clock: Signal<In, Clock>,
    reset: Signal<In, Bit>,
    cfg_longest: Signal<In, Bits<8>>,
    s_axis_tdata: Signal<In, Bits<8>>,
    s_axis_tkeep: Signal<In, Bit>,
    s_axis_tlast: Signal<In, Bit>,
    s_axis_tvalid: Signal<In, Bit>,
    s_axis_tready: Signal<Out, Bit>,
    m_axis_tdata: Signal<Out, Bits<16>>,
    m_axis_tkeep: Signal<Out, Bits<2>>,
    m_axis_tlast: Signal<Out, Bit>,
    m_axis_tvalid: Signal<Out, Bit>,
    m_axis_tready: Signal<In, Bit>,
    error: Signal<Out, Bits<2>>,
    symbol: DFF<Bits<8>>,
    count: DFF<Bits<8>>,
    ended: DFF<Bit>,
    pair: DFF<Bits<16>>,
    has_pair: DFF<Bit>,
    is_last: DFF<Bit>,
    emits: Signal<Local, Bit>,
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, symbol, count, ended, pair, has_pair, is_last);
        self.s_axis_tready.next = !self.has_pair.q.val() && !self.ended.q.val();
        self.m_axis_tdata.next = self.pair.q.val();
        self.m_axis_tkeep.next = 3.into();
        self.m_axis_tlast.next = self.is_last.q.val();
        self.m_axis_tvalid.next = self.has_pair.q.val();
        self.error.next = 0.into();

        self.emits.next = false;
        if self.has_pair.q.val() {
            self.has_pair.d.next = !self.m_axis_tready.val();
        } else if self.ended.q.val() {
            self.emits.next = true;
            self.count.d.next = 0.into();
            self.ended.d.next = false;
        } else if self.s_axis_tvalid.val() {
            self.emits.next = self.count.q.val().any()
                && (self.s_axis_tdata.val() != self.symbol.q.val() || self.count.q.val() == self.cfg_longest.val());
            self.symbol.d.next = self.s_axis_tdata.val();
            self.count.d.next = self.count.q.val() + 1;
            if self.emits.val() {
                self.count.d.next = 1.into();
            }
            self.ended.d.next = self.s_axis_tlast.val();
        }
        if self.emits.val() {
            self.pair.d.next = (bit_cast::<16, 8>(self.symbol.q.val()) << 8) | bit_cast::<16, 8>(self.count.q.val());
            self.has_pair.d.next = true;
            self.is_last.d.next = self.ended.q.val();
        }
        if self.reset.val() {
            self.count.d.next = 0.into();
            self.ended.d.next = false;
            self.has_pair.d.next = false;
        }
    }
}

impl Hardware for Encoder {
    fn block(&self) -> &dyn Block {
        self
    }

    fn block_mut(&mut self) -> &mut dyn Block {
        self
    }

    fn drive(&mut self, port: &str, value: u64) -> bool {
        match port {
            "clock" => self.clock.next = (value == 1).into(),
            "reset" => self.reset.next = value == 1,
            "cfg_longest" => self.cfg_longest.next = value.into(),
            "s_axis_tdata" => self.s_axis_tdata.next = value.into(),
            "s_axis_tlast" => self.s_axis_tlast.next = value == 1,
            "s_axis_tvalid" => self.s_axis_tvalid.next = value == 1,
            "m_axis_tready" => self.m_axis_tready.next = value == 1,
            _ => return false,
        }
        true
    }
}

#[derive(Default)]
struct Runs {
    longest: u8,
    /// (count, byte)
    run: Option<(u8, u8)>,
    output: Vec<u8>,
    steps: Vec<u64>,
}

impl Runs {
    fn emit(&mut self) {
        if let Some((count, byte)) = self.run.take() {
            self.output.extend([count, byte]);
            self.steps.extend([count, byte].map(u64::from));
        }
    }
}

impl Reference<u8> for Runs {
    fn open(&mut self, longest: &u8) {
        self.longest = *longest;
    }

    fn feed(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            if self.run.is_some_and(|(count, symbol)| symbol != byte || count == self.longest) {
                self.emit();
            }
            self.run.get_or_insert((0, byte)).0 += 1;
        }
    }

    fn finish(&mut self) -> u64 {
        self.emit();
        0
    }

    fn take_output(&mut self, output: &mut Vec<u8>) {
        output.append(&mut self.output);
    }

    fn steps(&self, _kind: StepKind) -> &[u64] {
        &self.steps
    }

    fn use_up(&mut self, _kind: StepKind, count: usize) {
        self.steps.drain(..count);
    }
}

struct RunLength;

impl Core for RunLength {
    /// The longest run.
    type Settings = u8;

    fn coder_name(&self) -> String {
        "run-length".to_owned()
    }

    fn direction(&self) -> Direction {
        Direction::Encode
    }

    fn hardware(&self) -> Result<Box<dyn Hardware>> {
        Ok(Box::new(Encoder::default()))
    }

    fn model(&self) -> Box<dyn Reference<u8>> {
        Box::new(Runs::default())
    }

    fn probes(&self) -> Probes {
        Probes {
            channels: vec![Channel::new(0_usize, "run", "", "emits", &[("count", "count"), ("symbol", "symbol")])],
            view: vec![ViewGroup::new("Runs", "", &["emits", "count", "model.run.count", "symbol'c"])],
            progress_bound: 4,
            ..Probes::default()
        }
    }

    fn setting(&self, longest: &u8, port: &str) -> Option<u64> {
        // The model takes 0 for a limit that is never reached, and the core is told 7: a fault to plant.
        (port == "cfg_longest").then_some(if *longest == 0 { 7 } else { (*longest).into() })
    }
}

fn job() -> Job<RunLength> {
    let packet = |name, longest| Packet::new(name, longest, b"aaaaabccc".to_vec().into());
    Job::new(RunLength, vec![packet("long runs", 255), packet("short runs", 3)])
}

fn encode(options: &Options) -> Result<(Vec<u8>, Outcome)> {
    let output = &mut Output::scratch()?;
    let outcome = run(&job(), options, Outputs { bytes: Some(output), codes: None })?;
    Ok((output.contents()?.to_vec()?, outcome))
}

#[test]
fn it_passes_under_stalls_on_both_simulators_of_rust_hdl() -> Result<()> {
    let calm = encode(&Options::default())?.1.cycles;
    let stalls = Stalls { input: 0.5, output: 0.5, ..Stalls::default() };
    let (bytes, compiled) = encode(&Options { stalls, ..Options::default() })?;
    assert_eq!(bytes, b"\x05a\x01b\x03c\x03a\x02a\x01b\x03c");
    assert!(compiled.cycles > calm);
    assert_eq!(
        encode(&Options { stalls, backend: BackendKind::RustHdl, ..Options::default() })?.1.cycles,
        compiled.cycles
    );
    Ok(())
}

#[test]
fn a_planted_fault_is_a_mismatch_in_its_cycle() {
    let Err(Error::Mismatch(mismatch)) = encode(&Options { inject: "count:3@2".parse().ok(), ..Options::default() })
    else {
        panic!("the fault went unnoticed");
    };
    // The sixth byte ends the run of five.
    assert_eq!((mismatch.cycle, &*mismatch.signal, mismatch.expected, mismatch.actual), (Some(5), "count", 5, 13));
}

#[test]
fn a_check_on_a_second_thread_gives_the_same_cycles_and_the_same_first_mismatch() {
    let data = |run_at: usize| {
        (0..300_000).map(move |at| if (run_at..run_at + 9).contains(&at) { 0 } else { 1 + (at % 200) as u8 })
    };
    // The fault shows at the start, in the middle, in the last batch, or never.
    for run_at in [0, 150_000, 299_991, 300_000] {
        let job = Job::new(RunLength, vec![Packet::new("runs", 0, data(run_at).collect::<Vec<_>>().into())]);
        let [in_step, aside] = [false, true].map(|is_alone| {
            let outcome = run_shared(&job, &Options { is_alone, ..Options::default() }, Outputs::default());
            outcome.map(|outcome| outcome.cycles).map_err(|error| error.to_string())
        });
        assert_eq!(in_step, aside);
        assert_eq!(aside.is_err_and(|text| text.starts_with("mismatch in cycle")), run_at < 300_000);
    }
}

/// The same coder, whose steps have this many fields, with one of the model's numbers changed by an XOR.
struct Misnoted {
    fields: usize,
    fault: (usize, u64),
}

struct MisnotedRuns {
    runs: Runs,
    fields: usize,
    fault: (usize, u64),
    noted: usize,
    steps: Vec<u64>,
}

impl MisnotedRuns {
    fn note(&mut self) {
        for step in std::mem::take(&mut self.runs.steps).chunks(2) {
            for number in step.iter().cycle().take(self.fields) {
                self.steps.push(if self.noted == self.fault.0 { number ^ self.fault.1 } else { *number });
                self.noted += 1;
            }
        }
    }
}

impl Reference<u8> for MisnotedRuns {
    fn open(&mut self, longest: &u8) {
        self.runs.open(longest);
    }

    fn feed(&mut self, bytes: &[u8]) {
        self.runs.feed(bytes);
        self.note();
    }

    fn finish(&mut self) -> u64 {
        let error = self.runs.finish();
        self.note();
        error
    }

    fn take_output(&mut self, output: &mut Vec<u8>) {
        self.runs.take_output(output);
    }

    fn steps(&self, _kind: StepKind) -> &[u64] {
        &self.steps
    }

    fn use_up(&mut self, _kind: StepKind, count: usize) {
        self.steps.drain(..count);
    }
}

impl Core for Misnoted {
    type Settings = u8;

    fn coder_name(&self) -> String {
        RunLength.coder_name()
    }

    fn direction(&self) -> Direction {
        Direction::Encode
    }

    fn hardware(&self) -> Result<Box<dyn Hardware>> {
        RunLength.hardware()
    }

    fn model(&self) -> Box<dyn Reference<u8>> {
        let Self { fields, fault } = *self;
        Box::new(MisnotedRuns { runs: Runs::default(), fields, fault, noted: 0, steps: vec![] })
    }

    fn probes(&self) -> Probes {
        let fields = Vec::from_iter([("count", "count"), ("symbol", "symbol")].into_iter().cycle().take(self.fields));
        Probes { channels: vec![Channel::new(0_usize, "run", "", "emits", &fields)], ..RunLength.probes() }
    }

    fn setting(&self, longest: &u8, port: &str) -> Option<u64> {
        RunLength.setting(longest, port)
    }
}

#[test]
fn a_check_on_a_second_thread_sees_each_field_of_a_step_that_leaves_the_output_right() {
    let data = Vec::from_iter((0..5000).map(|at| (at % 200) as u8));
    for fields in 1..=7 {
        // No fault, then one in each field of a step; a bit that no signal has is a fault too.
        let faults = (0..fields).flat_map(|field| [1, 1 << 32].map(|bit| (3000 * fields + field, bit)));
        for fault in [(0, 0)].into_iter().chain(faults) {
            let job = Job::new(Misnoted { fields, fault }, vec![Packet::new("runs", 255, data.clone().into())]);
            let [in_step, aside] = [false, true].map(|is_alone| {
                let outcome = run_shared(&job, &Options { is_alone, ..Options::default() }, Outputs::default());
                outcome.map(|outcome| outcome.cycles).map_err(|error| error.to_string())
            });
            assert_eq!(in_step, aside);
            assert_eq!(aside.is_err_and(|text| text.starts_with("mismatch in cycle")), fault.1 != 0);
        }
    }
}

#[test]
fn it_gets_waves_and_a_report() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let vcd = folder.path().join("runs.vcd");
    let options =
        Options { waves: Some(WaveOptions { vcd: Some(vcd.clone()), ..WaveOptions::default() }), ..Options::default() };
    let (bytes, outcome) = encode(&options)?;
    assert!(std::fs::read_to_string(&vcd).unwrap().contains(" has_pair $end"));
    assert!(std::fs::read_to_string(vcd.with_extension("gtkw")).unwrap().contains("model.run.count[7:0]"));
    let report = Figures::new(&job(), &options, outcome, "runs", [18, bytes.len() as u64]).to_string();
    assert!(report.contains("PASS") && report.contains("18 -> 14 bytes, ratio 0.778"), "{report}");
    Ok(())
}
