//! What Verilator and Icarus share: finding a module's ports, and the wrapper around it.

use super::binding::{Binding, Bound, Place};
use super::link::MARK;
use super::tokens::{self, Token, split, until_closed};
use super::{Port, Sources};
use crate::error::{Error, Result};

/// Any name, as Verilog must spell it.
pub(super) fn escaped(name: &str) -> String {
    format!("\\{name} ")
}

fn name_of<'a>(token: &Token<'a>) -> &'a str {
    token.text.strip_prefix('\\').unwrap_or(token.text)
}

/// What follows the name of module `top`, up to its `endmodule`.
fn body<'t, 'a>(tokens: &'t [Token<'a>], top: &str) -> Option<&'t [Token<'a>]> {
    let starts = (0..tokens.len()).filter(|&at| matches!(tokens[at].text, "module" | "macromodule"));
    let mut names = starts.map(|at| {
        at + 1 + usize::from(tokens.get(at + 1).is_some_and(|next| matches!(next.text, "automatic" | "static")))
    });
    let name = names.find(|&at| tokens.get(at).is_some_and(|token| name_of(token) == top))?;
    tokens[name + 1..].split(|token| token.text == "endmodule").next()
}

/// The last name outside brackets, before any `=`: that of `wire [7:0] data = 0`.
fn declared_name<'a>(item: &[Token<'a>]) -> Option<&'a str> {
    let mut depth = 0;
    let is_outside = |token: &&Token| {
        depth += token.nesting();
        depth == 0 && token.is_name()
    };
    split(item, "=").next()?.iter().filter(is_outside).last().map(name_of)
}

/// The ports of module `top` in a preprocessed text, without their widths.
pub(super) fn declared_ports(text: &str, top: &str) -> Result<Vec<Port>> {
    let tokens = tokens::verilog(text);
    let body = body(&tokens, top).ok_or_else(|| Error::usage(format!("--top: the sources have no module `{top}`")))?;
    let is_direction = |token: &Token| matches!(token.text, "input" | "output" | "inout");
    // Functions and tasks have arguments with directions too. A port's name is also in the module's header.
    let header = body.split(|token| token.text == ";").find(|part| {
        part.first().is_none_or(|first| first.text != "import") && part.last().is_some_and(|last| last.text == ")")
    });
    let header = header.unwrap_or_default();
    let is_ansi = header.iter().any(is_direction);
    let (mut ports, mut is_in_routine) = (Vec::<Port>::new(), false);
    let declarations = if is_ansi { header } else { body };
    for (at, token) in declarations.iter().enumerate() {
        match token.text {
            // An import of a function has no body.
            "function" | "task" => {
                is_in_routine =
                    !declarations[at.saturating_sub(3)..at].iter().any(|token| token.text.starts_with("\"DPI"))
            }
            "endfunction" | "endtask" => is_in_routine = false,
            _ if is_direction(token) && !is_in_routine => {
                let mut list =
                    until_closed(&declarations[at + 1..]).split(|token| token.text == ";" || is_direction(token));
                for item in split(list.next().unwrap_or_default(), ",") {
                    let Some(name) = declared_name(item) else { continue };
                    let mentions = |tokens: &[Token]| tokens.iter().filter(|token| name_of(token) == name).count();
                    let has_wildcard = body.windows(2).any(|pair| pair[0].text == "." && pair[1].text == "*");
                    let is_loose =
                        mentions(body) == if is_ansi { 1 } else { 2 } && !has_wildcard && split(item, "=").count() == 1;
                    if mentions(header) > 0 && ports.iter().all(|port| port.name != name) {
                        ports.push(Port { name: name.to_owned(), width: 0, is_input: token.text == "input", is_loose });
                    }
                }
            }
            _ => {}
        }
    }
    Ok(ports)
}

/// Gives each port the width that a probe has printed as `MARK PLACE BITS`.
pub(super) fn measured(mut ports: Vec<Port>, printed: &str) -> Result<Vec<Port>> {
    for line in printed.lines().filter_map(|line| Some(line.split_once(MARK)?.1)) {
        if let [Ok(place), Ok(bits)] = line.split_whitespace().map(str::parse::<u32>).collect::<Vec<_>>()[..]
            && let Some(port) = ports.get_mut(place as usize)
        {
            port.width = bits;
        }
    }
    match ports.iter().find(|port| port.width == 0) {
        Some(port) => {
            Err(Error::usage(format!("the simulator gave no width for the port `{}`:\n{printed}", port.name)))
        }
        None => Ok(ports),
    }
}

/// The top module as the instance `dut`, with its parameters.
pub(crate) fn instance(sources: &Sources, connections: &str) -> String {
    let parameter = |(name, value): &(String, String)| {
        format!(
            ".{}({})",
            escaped(name),
            value.strip_prefix("0x").map_or(value.clone(), |digits| format!("'h{digits}"))
        )
    };
    let parameters = Vec::from_iter(sources.parameters.iter().map(parameter)).join(", ");
    let parameters = if parameters.is_empty() { parameters } else { format!("#({parameters})") };
    format!("{} {parameters} dut ({connections});", escaped(&sources.top))
}

/// The same between signals that have the names of the roles, and are high when active.
pub(super) fn instance_by_roles(sources: &Sources, binding: &Binding) -> String {
    let not = |port: &Bound| if port.is_inverted { "~" } else { "" };
    let (mut wires, mut connections) = (String::new(), vec![]);
    for (index, port) in binding.distinct() {
        let signal = match port.tie {
            Some(value) => format!("{}'d{value}", port.width),
            None if port.is_input() => format!("{}{}", not(port), port.role),
            None => {
                wires += &format!("    wire [{}:0] output{index};\n", port.width - 1);
                format!("output{index}")
            }
        };
        connections.push(format!("\n        .{}({signal})", escaped(&port.name)));
    }
    for port in binding.ports.iter().filter(|port| !port.is_input()) {
        wires += &format!("    assign {} = {}output{};\n", port.role, not(port), binding.index_of(port));
    }
    format!("{wires}    {}", instance(sources, &connections.join(",")))
}

/// The module `lzwsim_ports`. With `grounds`, a loose output is 0 where it would have a random value.
pub(super) fn wrapper(sources: &Sources, binding: &Binding, grounds: bool) -> String {
    let not = |port: &Bound| if port.is_inverted { "~" } else { "" };
    let (mut wires, mut connections) = (String::new(), vec![]);
    for (index, port) in binding.distinct() {
        let source = match port.place {
            Place::Wire(name) => format!(" = {}{name}", not(port)),
            Place::Beat => format!(" = {}beat[{} +: {}]", not(port), 8 * port.offset, port.width),
            Place::Held => format!(" = {}held[{} +: {}]", not(port), 8 * port.offset, port.width),
            Place::Output if grounds && port.is_loose => " = 0".to_owned(),
            Place::Output => String::new(),
        };
        wires += &format!("    wire [{}:0] port{index}{source};\n", port.width - 1);
        if port.is_input() || source.is_empty() {
            connections.push(format!(".{}(port{index})", escaped(&port.name)));
        }
    }
    let value = |port: &Bound| format!("{}port{}", not(port), binding.index_of(port));
    let padded = |port: &Bound| match 8 * port.bytes() as u32 - port.width {
        0 => value(port),
        spare => format!("{spare}'d0, {}", value(port)),
    };
    let outputs = Vec::from_iter(binding.ports.iter().rev().filter(|port| !port.is_input()).map(padded));
    let status = binding.status().map(|(port, otherwise)| port.map_or(format!("1'b{}", u8::from(otherwise)), value));
    let [beat, held, output] = binding.frame_bytes().map(|bytes| 8 * bytes - 1);
    format!(
        "`timescale 1ns / 1ps\n\
         module lzwsim_ports (input wire clock, offering, ready, input wire [{beat}:0] beat, input wire [{held}:0] held,\n    \
         output wire [{output}:0] outputs, output wire accepts, valid, last, done);\n\
         {wires}    assign outputs = {{{}}};\n    assign {{accepts, valid, last, done}} = {{{}}};\n    {}\nendmodule\n",
        outputs.join(", "),
        status.join(", "),
        instance(sources, &connections.join(", "))
    )
}

/// Whether a `FILE:LINE:` in a simulator's message lies in an `initial` block.
pub(super) fn is_from_initial_block(sources: &Sources, message: &str) -> bool {
    let is_initial = |word: &str| {
        let mut parts = word.split(':');
        let (file, line) = (parts.next()?, parts.next()?.parse().ok()?);
        let text = std::fs::read(sources.path().join(file)).ok()?;
        let text: String = String::from_utf8_lossy(&text).split_inclusive('\n').take(line).collect();
        let opens =
            |word: &&str| word.starts_with("always") || ["initial", "property", "task", "function"].contains(word);
        Some(tokens::verilog(&text).iter().map(|token| token.text).rfind(opens)? == "initial")
    };
    message.split_whitespace().any(|word| is_initial(word) == Some(true))
}

/// The modules in these texts that nothing else names.
pub(crate) fn top_modules(texts: &[String]) -> Vec<String> {
    let all = Vec::from_iter(texts.iter().flat_map(|text| tokens::verilog(text)));
    let is_declared = |before: &str| matches!(before, "module" | "macromodule");
    let used = all.windows(2).filter(|pair| !is_declared(pair[0].text) && pair[0].text != ":").map(|pair| pair[1].text);
    let used = std::collections::HashSet::<&str>::from_iter(used);
    let declared = all.windows(2).filter(|pair| is_declared(pair[0].text) && !used.contains(pair[1].text));
    declared.map(|pair| pair[1].text.to_owned()).collect()
}
