//! Repeats a witness on each side's own Verilog under Icarus, and joins their waves.

use super::yosys::Module;
use super::{Parting, RESET_CYCLES, Witness};
use crate::backend::instance_of;
use crate::error::{During, Error, Result};
use crate::files::write_whole;
use crate::tools::{IVERILOG, VVP, put, text_of};
use crate::waves::CYCLES_BEFORE_FAULT;
use lzwsim_kernel::gates::Word;
use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

/// The waves' picoseconds in a cycle, and the cycles that the view opens on.
const PERIOD: usize = 10_000;
const IN_SIGHT: usize = 24;
const PATIENCE: Duration = Duration::from_secs(120);

/// The first difference that the simulator saw.
pub struct Replay {
    pub cycle: usize,
    pub port: String,
    /// On each side, in hexadecimal.
    pub values: [String; 2],
}

/// The bench of one side. Unless `sets_state`, its registers and memories start as `x`.
fn bench(module: &Module, witness: &Witness, side: usize, first_shown: usize, sets_state: bool) -> String {
    let (gates, fill) = (&module.gates, u8::from(witness.fill));
    let is_clock = |port: &Word| module.clock.as_ref().is_some_and(|(clock, _)| *clock == port.name);
    let mut text = format!(
        "`timescale 1ps/1ps\nmodule lzwsim_replay;\nreg clock = 0;\nreg [31:0] cycle;\ninteger word;\nreg [63:0] values [0:{}];\n",
        witness.inputs.len() * gates.inputs.len()
    );
    let (mut connections, mut drives, mut prints, mut starts) = (vec![], String::new(), String::new(), String::new());
    for (number, port) in gates.inputs.iter().enumerate() {
        text += &format!("reg [{}:0] i{number};\n", port.bits.len() - 1);
        drives += &format!(
            "i{number} = {{{}{{values[cycle * {} + {number}]}}}};\n",
            port.bits.len().div_ceil(64),
            gates.inputs.len()
        );
        let clock = if module.clock.as_ref().is_some_and(|(_, is_rising)| *is_rising) { "clock" } else { "!clock" };
        connections.push(format!(
            ".\\{} ({})",
            port.name,
            if is_clock(port) { clock.to_owned() } else { format!("i{number}") }
        ));
    }
    for (number, port) in gates.outputs.iter().enumerate() {
        text += &format!("wire [{}:0] o{number};\n", port.bits.len() - 1);
        prints += &format!("$fwrite(word, \"%h \", o{number});\n");
        connections.push(format!(".\\{} (o{number})", port.name));
    }
    let is_plain = |name: &str| sets_state && !name.contains(['$', ' ']);
    for (register, bits) in gates.registers.iter().zip(&witness.starts[side]).filter(|(it, _)| is_plain(&it.name)) {
        starts += &format!(
            "dut.{} = {}'b{};\n",
            register.name,
            bits.len(),
            String::from_iter(bits.iter().rev().map(|&bit| if bit { '1' } else { '0' }))
        );
    }
    for memory in gates.memories.iter().filter(|it| is_plain(&it.name)) {
        let (word, (first, end)) =
            (format!("dut.{}[word]", memory.name), (memory.addresses.start, memory.addresses.end));
        starts += &format!(
            "for (word = {first}; word < {end}; word = word + 1) if (^{word} === 1'bx) {word} = {{{}{{1'b{fill}}}}};\n",
            memory.width
        );
    }
    let (instance, cycles) = (instance_of(&module.sources, &connections.join(", ")), witness.inputs.len());
    text + &format!(
        "{instance}\ninitial begin\n$readmemh(\"lzwsim_inputs\", values, 0, {});\n#1;\n{starts}word = $fopen(\"lzwsim_outputs\");\n\
         for (cycle = 0; cycle < {cycles}; cycle = cycle + 1) begin\n{drives}\
         if (cycle == {first_shown}) begin $dumpfile(\"lzwsim.vcd\"); $dumpvars(0, dut); $dumpvars(0, cycle); end\n\
         #{} clock = 0;\n#{};\n{prints}$fwrite(word, \"\\n\");\n#1 clock = 1;\n#1;\nend\n$fclose(word);\n$finish;\nend\nendmodule\n",
        cycles * gates.inputs.len() - 1,
        PERIOD / 2 - 1,
        PERIOD / 2 - 1,
    )
}

/// The outputs in each cycle, and the waves.
fn run(module: &mut Module, witness: &Witness, side: usize, first_shown: usize) -> Result<(String, String)> {
    let folder = module.sources.path().to_owned();
    put(
        &folder,
        "lzwsim_inputs",
        &String::from_iter(witness.inputs.iter().flatten().map(|value| format!("{value:x}\n"))),
    )?;
    let mut compiled = Ok(String::new());
    // Yosys and Icarus do not name every generated block alike.
    for sets_state in [true, false] {
        put(&folder, "lzwsim_replay.v", &bench(module, witness, side, first_shown, sets_state))?;
        let flags = ["-g2012", "-DSYNTHESIS", "-s", "lzwsim_replay", "-o", "lzwsim_replay.vvp", "lzwsim_replay.v"];
        compiled = module.sources.in_either_verilog(|sources| sources.run(IVERILOG, &sources.with(&flags)));
        if compiled.is_ok() {
            break;
        }
    }
    compiled?;
    let output = VVP.finish(VVP.command(&folder)?.args(["-n", "lzwsim_replay.vvp"]), Some(PATIENCE))?;
    let read = |name| {
        std::fs::read_to_string(folder.join(name))
            .map_err(|_| Error::usage(format!("Icarus did not finish the run: {}", text_of(&output))))
    };
    Ok((read("lzwsim_outputs")?, read("lzwsim.vcd")?))
}

/// One file with both sides, as the scopes `old` and `new`. Their codes get a first letter to tell them apart.
fn joined(dumps: [&str; 2]) -> String {
    let (mut header, mut changes) = (String::new(), BTreeMap::<u64, String>::new());
    for ((side, dump), mark) in ["old", "new"].into_iter().zip(dumps).zip(['o', 'n']) {
        let (mut time, mut is_in_header) = (0, true);
        let (unit, rest) = dump.split_once("$scope").unwrap_or_default();
        header += if header.is_empty() { unit } else { "" };
        for line in format!("$scope{rest}").lines() {
            let mut words = Vec::from_iter(line.split_whitespace().map(str::to_owned));
            match (words.first().map_or("", String::as_str), is_in_header) {
                ("$enddefinitions", _) => is_in_header = false,
                ("$var", true) if words.len() > 4 => words[3].insert(0, mark),
                ("$scope", true) if words[2] == "lzwsim_replay" => words[2] = side.to_owned(),
                (first, false) if first.starts_with('#') => time = first[1..].parse().unwrap_or(time),
                (first, false) if first.starts_with(['b', 'r']) && words.len() == 2 => {
                    *changes.entry(time).or_default() += &format!("{first} {mark}{}\n", words[1])
                }
                (first, false) if first.starts_with(['0', '1', 'x', 'z']) => {
                    *changes.entry(time).or_default() += &format!("{}{mark}{}\n", &first[..1], &first[1..])
                }
                _ => {}
            }
            header.extend(is_in_header.then(|| words.join(" ") + "\n"));
        }
        // GTKWave does not open a view where its window would pass the end of the trace.
        changes.entry(time + (IN_SIGHT / 2 * PERIOD) as u64).or_default();
    }
    header
        + "$enddefinitions $end\n"
        + &String::from_iter(changes.iter().map(|(time, lines)| format!("#{time}\n{lines}")))
}

/// A view of the port, the first register, the other outputs and the inputs. The new side's rows are orange.
fn view(modules: [&Module; 2], witness: &Witness, replay: &Replay, waves: &Path, first_shown: usize) -> Vec<u8> {
    let row = |side: usize, name: &str, width: usize| {
        let (scope, range) =
            (["old", "new"][side], if width > 1 { format!("[{}:0]", width - 1) } else { String::new() });
        let (colour, label) = (if side == 1 { "[color] 2\n" } else { "" }, name.rsplit('.').next().unwrap_or(name));
        format!("@{}\n{colour}+{{{scope} {label}}} {scope}.dut.{name}{range}\n", if width > 1 { 22 } else { 28 })
    };
    let (gates, heading) = (&modules[0].gates, |title: &str| format!("@200\n-{title}\n"));
    let outputs = |is_it: bool| {
        let ports = gates.outputs.iter().filter(move |port| (port.name == replay.port) == is_it);
        String::from_iter(ports.flat_map(|port| [0, 1].map(|side| row(side, &port.name, port.bits.len()))))
    };
    let register = witness
        .parting
        .into_iter()
        .filter(|it| !it.is_memory)
        .flat_map(|Parting { pair, .. }| [0, 1].map(|side| (side, &modules[side].gates.registers[pair[side]])));
    let register = String::from_iter(register.map(|(side, register)| row(side, &register.name, register.value.len())));
    let inputs =
        String::from_iter(gates.inputs.iter().map(|port| row(0, &port.name, port.bits.len()).replace("+{old ", "+{")));
    let (start, zoom) = (
        replay.cycle.saturating_sub(IN_SIGHT - 4).max(first_shown) * PERIOD,
        -((IN_SIGHT * PERIOD) as f64 / 7.0).log2(),
    );
    let marker = replay.cycle * PERIOD + PERIOD / 4;
    let rows = [
        heading("The difference"),
        outputs(true),
        register,
        heading("Other outputs"),
        outputs(false),
        heading("Inputs"),
        inputs,
    ]
    .concat();
    let rest = format!(
        "\"\n[timestart] {start}\n[size] 1800 960\n*{zoom:.6} {marker}{}\n[signals_width] 280\n[sst_expanded] 0\n@24\nold.cycle[31:0]\n{rows}",
        " -1".repeat(26)
    );
    let name = |path: &Path| path.file_name().unwrap_or_default().as_encoded_bytes().to_vec();
    [
        b"[dumpfile] \"".to_vec(),
        name(waves),
        b"\"\n[savefile] \"".to_vec(),
        name(&waves.with_extension("gtkw")),
        rest.into(),
    ]
    .concat()
}

/// Writes `waves` and its view. `None` if the simulator sees no difference.
pub fn replay(
    [old, new]: [&mut Module; 2],
    witness: &Witness,
    has_reset: bool,
    waves: &Path,
) -> Result<Option<Replay>> {
    let parted = witness.parting.map_or(witness.cycle(), |it| it.cycle.max(witness.cycle().saturating_sub(5000)));
    let first_shown = parted.saturating_sub(CYCLES_BEFORE_FAULT as usize);
    let [(old_outputs, old_waves), (new_outputs, new_waves)] =
        [run(old, witness, 0, first_shown)?, run(new, witness, 1, first_shown)?];
    let cycles =
        old_outputs.lines().zip(new_outputs.lines()).enumerate().skip(usize::from(has_reset) * RESET_CYCLES as usize);
    let mut values = cycles
        .flat_map(|(cycle, (a, b))| a.split(' ').zip(b.split(' ')).zip(&old.gates.outputs).map(move |it| (cycle, it)));
    let Some((cycle, ((a, b), port))) = values.find(|(_, ((a, b), _))| a != b) else { return Ok(None) };
    let replay = Replay { cycle, port: port.name.clone(), values: [a, b].map(str::to_owned) };
    waves.parent().map_or(Ok(()), |folder| std::fs::create_dir_all(folder).on("make", folder))?;
    write_whole(waves, joined([&old_waves, &new_waves]))?;
    write_whole(&waves.with_extension("gtkw"), view([old, new], witness, &replay, waves, first_shown))?;
    Ok(Some(replay))
}
