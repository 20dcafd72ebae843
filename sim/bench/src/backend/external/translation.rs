//! VHDL under a Verilog top, which no simulator here can run as it is: GHDL translates it, and we mend what GHDL 2.0 writes.
//!
//! It leaves out each `when others`, keeps names that are keywords of Verilog, and drops the text of assertions.

use super::Sources;
use crate::error::Result;
use crate::tools::GHDL;
use std::collections::{HashMap, HashSet};

/// Each entity that the Verilog names, as it spells it, with its translation.
pub(super) fn of_parts(sources: &Sources, verilog: &[&str]) -> Result<Vec<(String, String)>> {
    let all: Vec<String> = sources.vhdl.iter().flat_map(|(_, text)| words(text)).map(str::to_lowercase).collect();
    let entities = all.windows(3).filter(|three| three[0] == "entity" && three[2] == "is").map(|three| &three[1]);
    let used = entities.filter_map(|entity| {
        verilog.iter().flat_map(|text| words(text)).find(|word| word.eq_ignore_ascii_case(entity))
    });
    let translate = |root: &str| {
        let synthesize = |language| {
            let files = sources.vhdl.iter().map(|(name, _)| name.as_str());
            let flags = ["--synth", "--std=08", "-fsynopsys", "-frelaxed", language];
            sources.output_of(GHDL, &Vec::from_iter(flags.into_iter().chain(files).chain(["-e", root])))
        };
        Ok((root.to_owned(), mend(&synthesize("--out=verilog")?, &synthesize("--out=vhdl")?, root, &sources.vhdl)))
    };
    used.map(translate).collect()
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_in_word(c)).filter(|word| !word.is_empty())
}

/// From GHDL's netlist in VHDL, whose nets have the same names: the value of each choice `when others`, as Verilog.
fn defaults(netlist: &str) -> HashMap<&str, String> {
    fn default(statement: &str) -> Option<(&str, String)> {
        let net = statement.split_once(" select ")?.1.split_once(" <=")?.0;
        let value = statement.strip_suffix(" when others")?.lines().last()?.trim();
        let bits = value.trim_matches(['"', '\'']);
        Some(match value.split_once(" downto 0 => '") {
            Some((top, bit)) => (net, format!("{{{}+1{{1'b{}}}}}", top.strip_prefix('(')?, bit.get(..1)?)),
            None if bits != value => (net, format!("{}'b{bits}", bits.len())),
            None => (net, value.trim_start_matches("wrap_").to_owned()),
        })
    }
    netlist.split(';').filter_map(default).collect()
}

/// The line of VHDL that a comment such as `/* top.vhd:5:3  */` points to, as the text of a Verilog string.
fn source_line(comment: &str, sources: &[(String, String)]) -> Option<String> {
    let mut parts = comment.trim().strip_prefix("/* ")?.split(':');
    let (file, number) = (parts.next()?, parts.next()?.parse::<usize>().ok()?);
    let line = sources.iter().find(|(name, _)| name == file)?.1.lines().nth(number.checked_sub(1)?)?;
    Some(format!("{file}:{number}: {}", line.trim().replace(['"', '\\'], "'").replace('%', "%%")))
}

/// `root` is the entity as the user spells it, and `sources` are (name, text) of the VHDL.
fn mend(verilog: &str, netlist: &str, root: &str, sources: &[(String, String)]) -> String {
    let is_declaration = |line: &&str| {
        matches!(words(line).next(), Some("input" | "output" | "inout" | "wire" | "reg")) && !line.contains('=')
    };
    let declared =
        verilog.lines().filter(is_declaration).flat_map(|line| words(line.split("//").next().unwrap_or(line)).skip(1));
    let keywords: HashSet<&str> =
        declared.filter(|word| word.starts_with(char::is_alphabetic) && !lzwsim_kernel::is_identifier(word)).collect();
    let rename = |line: &str| -> String {
        // The first word of a line is Verilog's own, unless it is what the line assigns.
        let (mut is_first, assigns) = (true, line.contains('=') && words(line).next() != Some("assign"));
        let piece = |piece: &str| {
            let word = piece.trim_end_matches(|c| !is_in_word(c));
            let is_verilogs = !word.is_empty() && std::mem::take(&mut is_first) && !assigns;
            if keywords.contains(word) && !is_verilogs {
                format!("{word}_{}", &piece[word.len()..])
            } else {
                piece.to_owned()
            }
        };
        line.split_inclusive(|c| !is_in_word(c)).map(piece).collect()
    };

    let (defaults, mut text) = (defaults(netlist), String::new());
    let (mut place, mut choice) = ("", None);
    for line in verilog.lines() {
        if let (Some((net, value)), "endcase") = (choice.and_then(|net| defaults.get_key_value(net)), line.trim()) {
            text += &format!("      default: {}\n", rename(&format!("{net} <= {value};")));
        }
        choice = line.split_once(": ").filter(|(label, _)| label.contains("'b")).and_then(|(_, arm)| words(arm).next());
        place = if line.trim().starts_with("/* ") { line } else { place };
        text += &match (line.strip_prefix("module "), line.split_once("$fatal(1, \"").zip(source_line(place, sources)))
        {
            // VHDL ignores case, and Verilog does not.
            (Some(name), _) if name.trim().eq_ignore_ascii_case(root) => format!("module {root}"),
            (_, Some(((indent, _), source))) => format!("{indent}$fatal(1, \"{source}\");"),
            _ => rename(line),
        };
        text.push('\n');
    }
    text
}
