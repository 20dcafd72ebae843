//! Icarus Verilog, driven through a pipe: one line in and one line out for each cycle. It is the
//! only back end with four states, so it is the one that finds a missing reset.

use super::binding::Binding;
use super::{Port, Sources};
use crate::backend::stepped::{OUTPUTS, Pins, Sampled, Stepper};
use crate::error::{During, Error, Result};
use crate::tools::{IVERILOG, VVP, put};
use lzwsim_kernel::SignalId;
use std::io::{BufRead, BufReader, Write};
use std::process::Child;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

/// Starts the harness's own lines, among any that the module prints.
const MARK: &str = "@lzwsim";
/// A loop with no delay in it would otherwise never answer.
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) fn ports(sources: &Sources) -> Result<Vec<Port>> {
    IVERILOG.run(sources.path(), &sources.with(&["-g2012", "-s", &sources.top, "-o", "ports.vvp"]))?;
    let path = sources.path().join("ports.vvp");
    let text = String::from_utf8_lossy(&std::fs::read(&path).on("read", &path)?).into_owned();
    // Such as `.port_info 0 /INPUT 1 "clk";`, after the line that opens the scope.
    let port = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [".port_info", _, direction, width, name] => Some(Port {
            name: name.trim_matches(['"', ';']).to_owned(),
            width: width.parse().ok()?,
            is_input: direction == "/INPUT",
        }),
        _ => None,
    };
    let opening = format!(".scope module, \"{0}\" \"{0}\"", sources.top);
    let scope =
        text.lines().skip_while(|line| !line.contains(&opening)).skip(1).take_while(|line| !line.contains(".scope "));
    Ok(scope.filter_map(port).collect())
}

pub(super) fn build(sources: &Sources, binding: &Binding) -> Result<()> {
    let settings = binding.settings.iter().enumerate().map(|(index, (_, bound))| (bound, format!("settings[{index}]")));
    let streams =
        binding.inputs.iter().enumerate().filter_map(|(index, bound)| Some((bound.as_ref()?, format!("in{index}"))));
    let ties = binding.ties.iter().map(|(bound, value)| (bound, format!("64'd{value}")));
    let inputs = streams.chain(settings).chain(ties).chain([(&binding.clock, "clock".to_owned())]);
    let inputs =
        inputs.map(|(bound, value)| (bound, format!(" = {}{value}", if bound.is_inverted { "!" } else { "" })));
    let (mut wires, mut connections) = (String::new(), vec![]);
    for (bound, driver) in inputs.chain(binding.outputs.iter().flatten().map(|bound| (bound, String::new()))) {
        wires += &format!("    wire [{}:0] port_{}{driver};\n", bound.width - 1, bound.name);
        connections.push(format!(".{0}(port_{0})", bound.name));
    }
    let harness = include_str!("harness.v.in")
        .replace("@MARK@", MARK)
        .replace("@SETTINGS@", &binding.settings.len().to_string())
        .replace("@WIRES@", &wires)
        .replace("@TOP@", &sources.top)
        .replace("@CONNECTIONS@", &connections.join(", "))
        .replace("@OUTPUTS@", &binding.output_values(|name| format!("port_{name}")).join(", "));
    put(sources.path(), "harness.v", &harness)?;
    IVERILOG
        .run(sources.path(), &sources.with(&["-g2012", "-s", "lzwsim_harness", "-o", "harness.vvp", "harness.v"]))
        .map(drop)
}

pub(super) struct Icarus {
    process: Child,
    lines: Receiver<String>,
    settings: Vec<SignalId>,
    request: String,
}

impl Icarus {
    pub fn start(sources: &Sources, settings: Vec<SignalId>) -> Result<Self> {
        let mut process = VVP.spawn(sources.path(), &["-n", "harness.vvp"])?;
        let (sender, lines) = channel();
        if let (Some(output), Some(mut errors)) = (process.stdout.take(), process.stderr.take()) {
            let mut lines = BufReader::new(output).split(b'\n').map_while(std::result::Result::ok);
            std::thread::spawn(move || {
                lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
            });
            std::thread::spawn(move || std::io::copy(&mut errors, &mut std::io::sink()));
        }
        Ok(Self { process, lines, settings, request: String::new() })
    }

    fn answer(&mut self) -> Result<String> {
        let mut last_words = String::new();
        loop {
            match self.lines.recv_timeout(PATIENCE) {
                Ok(line) => match line.split_once(MARK) {
                    Some((_, values)) => return Ok(values.to_owned()),
                    None => last_words = format!("{}\n{line}", last_words.lines().last().unwrap_or_default()),
                },
                Err(RecvTimeoutError::Timeout) => {
                    return Err(Error::Failed("the Verilog does not settle under Icarus".to_owned()));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::Failed(format!("the Verilog ended the simulation\n{last_words}")));
                }
            }
        }
    }
}

/// A binary number: its value with `x` and `z` as 0, and which bits those were.
fn four_state(digits: &str) -> (u64, u64) {
    digits.bytes().fold((0, 0), |(value, unknown), digit| {
        (value << 1 | u64::from(digit == b'1'), unknown << 1 | u64::from(digit > b'1'))
    })
}

impl Stepper for Icarus {
    fn configure(&mut self, port: SignalId, value: u64) {
        if let Some(index) = self.settings.iter().position(|&setting| setting == port) {
            self.request += &format!("{:x} {value:x} 0 0 0 0 0\n", index + 1);
        }
    }

    fn step(&mut self, pins: &Pins, _values: &mut [u64]) -> Result<Sampled> {
        let words = pins.words().map(|word| format!("{word:x}"));
        let request = format!("{}0 {}\n", std::mem::take(&mut self.request), words.join(" "));
        if let Some(input) = &mut self.process.stdin {
            // If the simulation has ended, its answer says so better than this error would.
            let _ = input.write_all(request.as_bytes());
        }
        let answer = self.answer()?;
        let fields: [(u64, u64); 6] = (answer.split_whitespace().map(four_state).collect::<Vec<_>>().try_into())
            .map_err(|_| Error::usage(format!("cannot read this line from Icarus: {answer}")))?;
        let [_, (keep, _), _, (valid, _), ..] = fields;
        let kept_bits = (0..8).fold(0, |bits, lane| bits | ((keep >> lane & 1) * (0xff << (8 * lane))));
        // Handshakes always count; the rest only in a valid beat, and data only where it is kept.
        let counts = [valid * kept_bits, valid * u64::MAX, valid, 1, 1, valid * u64::MAX];
        let unknown = (0..6).rev().find(|&port| fields[port].1 & counts[port] != 0).map(|port| OUTPUTS[port]);
        Ok(Sampled { outputs: fields.map(|(value, _)| value), unknown })
    }
}

impl Drop for Icarus {
    fn drop(&mut self) {
        // Either call fails only if the process has gone already.
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
