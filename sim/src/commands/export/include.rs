//! The include file: names for the values of `error`, and of the `cfg_*` inputs in each format.

use super::Export;
use crate::coders::{is_of_packet, port_value};
use lzwsim_kernel::wrap_comment;

/// In the order of their values.
const ERRORS: [(&str, &str); 4] = [
    ("NONE", "no error"),
    ("UNDEFINED_CODE", "a code that stands for nothing yet"),
    ("TOO_FEW_BYTES", "the stream ended before all the bytes that were promised"),
    ("BAD_SETTINGS", "illegal settings, on the inputs or in a header of the stream"),
];

const LINK_ERRORS: [(&str, &str); 4] = [
    ERRORS[0],
    ("DAMAGED", "the frame has an undefined code, or a wrong CRC"),
    ("SHORT", "the frame is cut short"),
    ("REFUSED", "the frame is out of step, the packet is too long, or the settings are illegal"),
];

/// The name and the meaning of each value of `error`.
pub(super) fn errors(export: &Export) -> [(&'static str, &'static str); 4] {
    if export.core.link.is_some() { LINK_ERRORS } else { ERRORS }
}

pub(super) fn write(prefix: &str, origin: &str, [encoder, decoder]: &[Export; 2]) -> String {
    let prefix = prefix.to_uppercase();
    let mut text = wrap_comment(&format!("Names for {} and {}.\n\n{origin}", encoder.module, decoder.module), 0);
    text +=
        &format!("\n`ifndef {prefix}_VH\n`define {prefix}_VH\n\n// The output `error`, with a packet's last beat.\n");
    for (value, (name, meaning)) in errors(encoder).into_iter().enumerate() {
        text += &format!("`define {prefix}_ERROR_{name} 2'd{value} // {meaning}\n");
    }
    // The decoder has all the encoder's settings.
    let ports = decoder.ports.iter().filter(|port| port.name.starts_with("cfg_") && !is_of_packet(&port.name));
    for (name, title, settings) in decoder.core.coder.family().formats(&encoder.core) {
        let define = |port: &super::Port| {
            let (value, port_name) = (port_value(&settings, &port.name)?, port.name.to_uppercase());
            Some(format!("`define {prefix}_{name}_{} {}'d{value}\n", port_name.trim_start_matches("CFG_"), port.width))
        };
        let defines: String = ports.clone().filter_map(define).collect();
        if !defines.is_empty() {
            text += &format!("\n// The cfg_* inputs for {title}.\n{defines}");
        }
    }
    text + "\n`endif\n"
}
