//! A top module around a core, for AMBA's names of the clock and the reset, and for `tuser`.

use super::{Export, Port};
use lzwsim_bench::{Core, Result};
use lzwsim_kernel::{Design, Printer, wrap_comment};
use lzwsim_rtl::Sideband;

/// Puts it on top of `inner`, which is the export's top module so far.
pub(super) fn wrap(export: &mut Export, inner: &str) -> Result<()> {
    let (module, width) = (export.module.clone(), export.interface.user_bits);
    let connection = |Port { name, .. }: &Port| {
        let is_gated = width > 0 && (name == "s_axis_tvalid" || name == "s_axis_tready");
        format!(",\n        .{name}({}{name})", if is_gated { "core_" } else { "" })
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
            .replace("@CLOCK@", &clock.name)
            .replace("@CLOCKING@", &clocking)
            .replace("@SIDEBAND@", &name);
    }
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
