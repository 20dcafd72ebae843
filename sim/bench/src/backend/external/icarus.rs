//! Icarus Verilog, driven through a pipe, a line for each cycle. It is the only back end with four states.

use super::binding::{Binding, Bound};
use super::simulator::{Engine, Frames, Launch};
use super::{Port, Sources};
use crate::error::{During, Error, Result};
use crate::tools::{IVERILOG, VVP, put};
use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::process::Child;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

/// Starts the harness's own lines, among any that the module prints.
const MARK: &str = "@lzwsim";
/// A loop with no delay in it would otherwise never answer.
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) fn ports(sources: &Sources) -> Result<Vec<Port>> {
    let top = &sources.top;
    let parameters: Vec<String> =
        sources.parameters.iter().map(|(name, value)| format!("-P{top}.{name}={value}")).collect();
    let flags =
        ["-g2012", "-Y.sv", "-s", top, "-o", "ports.vvp"].into_iter().chain(parameters.iter().map(String::as_str));
    sources.run(IVERILOG, &sources.with(&flags.collect::<Vec<_>>()))?;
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
    let wire = |port: &Bound| {
        let driver = match port.is_input {
            true if port.role == "clk" => format!(" = {}clock", if port.is_inverted { "!" } else { "" }),
            true => format!(" = inputs[{} +: {}]", 8 * port.offset, port.width),
            false => String::new(),
        };
        format!("    wire [{}:0] port_{}{driver};\n", port.width - 1, port.name)
    };
    let list = |items: &mut dyn Iterator<Item = String>| items.collect::<Vec<_>>().join(", ");
    let parameters = list(&mut sources.parameters.iter().map(|(name, value)| format!(".{name}({value})")));
    let outputs = binding.0.iter().filter(|port| !port.is_input).rev();
    let harness = include_str!("harness.v.in")
        .replace("@MARK@", MARK)
        .replace("@INPUT_BITS@", &(8 * binding.frame_bytes(true)).to_string())
        .replace("@WIRES@", &binding.0.iter().map(wire).collect::<String>())
        .replace("@TOP@", &sources.top)
        .replace("@PARAMETERS@", &if parameters.is_empty() { parameters } else { format!("#({parameters}) ") })
        .replace("@CONNECTIONS@", &list(&mut binding.0.iter().map(|port| format!(".{0}(port_{0})", port.name))))
        .replace(
            "@OUTPUTS@",
            &list(
                &mut outputs
                    .map(|port| format!("{{{}{{1'b0}}}}, port_{}", 8 * port.bytes() as u32 - port.width, port.name)),
            ),
        );
    put(sources.path(), "harness.v", &harness)?;
    sources
        .run(IVERILOG, &sources.with(&["-g2012", "-Y.sv", "-s", "lzwsim_harness", "-o", "harness.vvp", "harness.v"]))
        .map(drop)
}

pub(super) struct Icarus {
    process: Child,
    lines: Receiver<String>,
    /// It must be let finish, so that its dump is whole.
    is_dumping: bool,
}

impl Icarus {
    pub fn start(sources: &Sources, launch: &Launch) -> Result<Self> {
        let mut arguments: Vec<OsString> = vec!["-n".into(), sources.path().join("harness.vvp").into()];
        if let Some((path, steps)) = &launch.dump {
            let mut dump = OsString::from("+dump=");
            dump.push(path);
            arguments.extend([dump, format!("+from={}", steps.start).into()]);
        }
        let mut process = VVP.spawn(&sources.data_folder, &arguments)?;
        let (sender, lines) = channel();
        if let (Some(output), Some(mut errors)) = (process.stdout.take(), process.stderr.take()) {
            let mut lines = BufReader::new(output).split(b'\n').map_while(std::result::Result::ok);
            std::thread::spawn(move || {
                lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
            });
            std::thread::spawn(move || std::io::copy(&mut errors, &mut std::io::sink()));
        }
        Ok(Self { process, lines, is_dumping: launch.dump.is_some() })
    }

    /// What follows the next mark, or `None` if the simulation has ended.
    fn answer(&mut self, printed: &mut String) -> Result<Option<String>> {
        loop {
            match self.lines.recv_timeout(PATIENCE) {
                Ok(line) => match line.split_once(MARK) {
                    Some((before, answer)) => {
                        *printed += before;
                        return Ok(Some(answer.trim().to_owned()));
                    }
                    None => *printed += &format!("{line}\n"),
                },
                Err(RecvTimeoutError::Timeout) => {
                    return Err(Error::Failed("the Verilog does not settle under Icarus".to_owned()));
                }
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
            }
        }
    }
}

impl Engine for Icarus {
    fn step(&mut self, Frames { inputs, outputs, unknown }: &mut Frames, printed: &mut String) -> Result<bool> {
        let digits = inputs
            .iter()
            .rev()
            .flat_map(|byte| [byte >> 4, byte & 15])
            .map(|digit| b"0123456789abcdef"[usize::from(digit)]);
        if let Some(input) = &mut self.process.stdin {
            // If the simulation has ended, its answer says so better than this error would.
            let _ = input.write_all(&digits.chain([b'\n']).collect::<Vec<u8>>());
        }
        let Some(bits) = self.answer(printed)? else { return Ok(true) };
        for ((byte, unknown), digits) in outputs.iter_mut().zip(unknown).zip(bits.as_bytes().rchunks(8)) {
            *byte = digits.iter().fold(0, |bits, &digit| bits << 1 | u8::from(digit == b'1'));
            *unknown = digits.iter().fold(0, |bits, &digit| bits << 1 | u8::from(digit > b'1'));
        }
        let has_ended = self.answer(printed)?.is_none();
        // Icarus goes on after `$error` and a failed assertion. It prints both as two such lines.
        let mut pairs = printed.lines().zip(printed.lines().skip(1));
        Ok(has_ended
            || pairs.any(|(first, second)| first.starts_with("ERROR: ") && second.trim_start().starts_with("Time: ")))
    }
}

impl Drop for Icarus {
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        while self.is_dumping && self.lines.recv_timeout(Duration::from_secs(10)).is_ok() {}
        // Either call fails only if the process has gone already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
