//! A top module around a core, for AMBA's names of the clock and the reset, and for `tuser`.

use super::{Export, Port};
use lzwsim_bench::{Core, Result};
use lzwsim_kernel::{Design, Printer, wrap_comment};
use lzwsim_rtl::Sideband;

/// AMBA wants both handshakes low in reset, from before its first clock edge. Protocol checkers also dislike an `x`
/// on any output, so what a beat does not use is 0.
fn gates(ports: &[Port]) -> String {
    let outputs = || ports.iter().filter(|port| !port.is_input);
    let wire = |Port { name, width, .. }: &Port| match width {
        1 => format!("    wire raw_{name};\n"),
        _ => format!("    wire [{}:0] raw_{name};\n", width - 1),
    };
    let lane = |lane: u32| {
        let bits = format!("m_axis_tdata[{}:{}]", 8 * lane + 7, 8 * lane);
        format!("    assign {bits} = m_axis_tkeep[{lane}] ? raw_{bits} : 8'd0;\n")
    };
    let gate = |Port { name, width, .. }: &Port| match name.as_str() {
        "s_axis_tready" | "m_axis_tvalid" => format!("    assign {name} = aresetn && raw_{name};\n"),
        "m_axis_tdata" if *width == 8 => format!("    assign {name} = m_axis_tkeep ? raw_{name} : 8'd0;\n"),
        "m_axis_tdata" => (0..width / 8).map(lane).collect(),
        _ => format!("    assign {name} = m_axis_tvalid ? raw_{name} : {width}'d0;\n"),
    };
    let (wires, gates): (String, String) = (outputs().map(wire).collect(), outputs().map(gate).collect());
    format!("{wires}\n    // No beat moves in reset, and no output is ever x.\n{gates}\n")
}

/// Puts it on top of `inner`, which is the export's top module so far.
pub(super) fn wrap(export: &mut Export, inner: &str) -> Result<()> {
    let (module, width) = (export.module.clone(), export.interface.user_bits);
    let is_amba = export.interface.has_amba_names;
    // What drives an output of the top module.
    let raw = |name: &str| format!("{}{name}", if is_amba { "raw_" } else { "" });
    let connection = |Port { name, is_input, .. }: &Port| match name.as_str() {
        "s_axis_tvalid" | "s_axis_tready" if width > 0 => format!(",\n        .{name}(core_{name})"),
        _ => format!(",\n        .{name}({})", if *is_input { name.clone() } else { raw(name) }),
    };
    let connections: String = export.ports.iter().map(connection).collect();
    let [clock, reset] = export.interface.clock_ports();
    let clocking = format!(
        ".clk({}),\n        .rst({}{})",
        clock.name,
        if export.interface.has_amba_names { "!" } else { "" },
        reset.name
    );
    let mut body = String::new();
    if width > 0 {
        let user = |name: &str, is_input, comment: &str| Port {
            name: name.to_owned(),
            width,
            is_input,
            comment: comment.to_owned(),
        };
        export.ports.push(user("s_axis_tuser", true, "Sampled with a packet's first beat."));
        export.ports.push(user("m_axis_tuser", false, "That value, with each beat of the packet's output."));
        let (name, design) = (format!("{module}_sideband"), Design::of(&Sideband::new(export.core.passes()))?);
        let printer = Printer { top: &name, prefix: &name, ties: &[], sources: lzwsim_rtl::SOURCES };
        export.modules.extend(printer.print(&design)?.modules);
        body = include_str!("sideband.v.in")
            .replace("@TOP_BIT@", &(width - 1).to_string())
            .replace("@USER@", &raw("m_axis_tuser"))
            .replace("@READY@", &raw("s_axis_tready"))
            .replace("@CLOCK@", &clock.name)
            .replace("@CLOCKING@", &clocking)
            .replace("@SIDEBAND@", &name);
    }
    let body = if is_amba { gates(&export.ports) + &body } else { body };
    let declare = |port: &Port| {
        let range = if port.width == 1 { String::new() } else { format!("[{}:0] ", port.width - 1) };
        format!(
            "{}    {} wire {range}{}",
            wrap_comment(&port.comment, 4),
            if port.is_input { "input " } else { "output" },
            port.name
        )
    };
    let ports: Vec<String> = [&clock, &reset].into_iter().chain(&export.ports).map(declare).collect();
    let top = format!(
        "// The core, with the ports that the command asked for.\n//\n// Source: sim/src/commands/export/wrapper.rs\n\
         module {module} (\n{}\n);\n{body}    {inner} u_core (\n        {clocking}{connections}\n    );\nendmodule\n",
        ports.join(",\n")
    );
    export.modules.insert(0, top);
    Ok(())
}
