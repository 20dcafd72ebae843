//! A self-checking Verilog test bench. Its vectors are in the file, so it runs from any folder.

use super::{Export, Port};
use crate::coders::{Packet, port_value};
use crate::commands::link::through;
use lzwsim_bench::Core;
use lzwsim_bench::{Error, Result};

/// (data, keep, last) of each beat of `width` bytes.
fn beats(bytes: &[u8], width: usize) -> impl Iterator<Item = [u64; 3]> {
    let count = bytes.len().div_ceil(width).max(1);
    (0..count).map(move |index| {
        let beat = &bytes[index * width..bytes.len().min((index + 1) * width)];
        [
            beat.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
            (1 << beat.len()) - 1,
            (index + 1 == count).into(),
        ]
    })
}

/// A concatenation of (value, width) as one hexadecimal literal.
fn literal(fields: impl IntoIterator<Item = (u64, u32)>) -> String {
    let bits: Vec<u32> = fields
        .into_iter()
        .flat_map(|(value, width)| (0..width).rev().map(move |bit| (value.unbounded_shr(bit) & 1) as u32))
        .collect();
    let digits = bits
        .rchunks(4)
        .rev()
        .filter_map(|nibble| char::from_digit(nibble.iter().fold(0, |digit, bit| 2 * digit + bit), 16));
    format!("{}'h{}", bits.len(), digits.collect::<String>())
}

/// The test bench, and the packets that the core is to give.
pub(super) fn write(export: &Export, packets: &[Packet]) -> Result<(String, Vec<Packet>)> {
    let (ports, out_bytes) = (&export.ports, export.circuit.output_bytes() as u32);
    let is_handshake = |name: &str| name == "s_axis_tvalid" || name == "m_axis_tready";
    let driven: Vec<_> = ports.iter().filter(|port| port.is_input && !is_handshake(&port.name)).collect();
    let user_bits = export.interface.user_bits;
    let out_widths = [user_bits, export.circuit.wires[export.circuit.ports.error].width, 1, out_bytes, 8 * out_bytes];

    let (mut inputs, mut outputs, mut results) = (vec![], vec![], vec![]);
    let mut model = export.core.golden();
    for (user, packet) in (1..).zip(packets) {
        let bytes = packet.data.to_vec()?;
        for [data, keep, last] in (0..export.core.passes()).flat_map(|_| beats(&bytes, export.circuit.input_bytes())) {
            let value = |&&Port { ref name, width, .. }: &&Port| match &**name {
                "s_axis_tdata" => (data, width),
                "s_axis_tkeep" => (keep, width),
                "s_axis_tlast" => (last, width),
                "s_axis_tuser" => (user, width),
                setting => (port_value(&packet.settings, setting).unwrap_or(0), width),
            };
            inputs.push(literal(driven.iter().map(value)));
        }
        let result = through(&mut model, &packet.settings, &bytes)
            .ok_or_else(|| Error::Failed("the model refuses its own stream".to_owned()))?;
        outputs.extend(
            beats(&result, out_bytes as usize)
                .map(|[data, keep, last]| literal([user, 0, last, keep, data].into_iter().zip(out_widths))),
        );
        results.push(Packet { data: result.into(), ..packet.clone() });
    }

    let table = |name: &str, words: &[String]| {
        words.iter().enumerate().map(|(index, word)| format!("        {name}[{index}] = {word};\n")).collect::<String>()
    };
    let wires = ports
        .iter()
        .filter(|port| !is_handshake(&port.name))
        .map(|Port { name, width, .. }| format!("    wire [{}:0] {name};\n", width - 1));
    let fields = [
        ("@MODULE@", export.module.clone()),
        ("@CLOCKING@", export.interface.connect("clk", "rst")),
        ("@USER@", if user_bits > 0 { "m_axis_tuser, " } else { "" }.to_owned()),
        ("@BEATS_IN@", inputs.len().to_string()),
        ("@BEATS_OUT@", outputs.len().to_string()),
        ("@PATIENCE@", (export.core.probes().progress_bound + 1000).min(i32::MAX as u64).to_string()),
        ("@WIRES@", wires.collect()),
        ("@IN_TOP@", (driven.iter().map(|port| port.width).sum::<u32>() - 1).to_string()),
        ("@OUT_TOP@", (out_widths.iter().sum::<u32>() - 1).to_string()),
        ("@INPUTS@", driven.iter().map(|port| &*port.name).collect::<Vec<_>>().join(",\n            ")),
        ("@CONNECTIONS@", ports.iter().map(|Port { name, .. }| format!(",\n        .{name}({name})")).collect()),
        ("@VECTORS@", table("inputs", &inputs) + &table("outputs", &outputs)),
    ];
    Ok((
        fields.iter().fold(include_str!("testbench.v.in").to_owned(), |text, (key, value)| text.replace(key, value)),
        results,
    ))
}
