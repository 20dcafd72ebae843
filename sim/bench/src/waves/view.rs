//! The `.gtkw` file that opens a trace ready to read.

use super::catalogue::{Catalogue, DUE, Variable};
use crate::circuit::Circuit;
use crate::error::{During, Result};
use crate::files::write_whole;
use crate::probes::{Channel, Probes, Radix, ViewGroup};
use std::ffi::OsString;
use std::ops::Range;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

/// GTKWave's flags for a trace.
const RIGHT_JUSTIFIED: u32 = 0x20;
const HEX: u32 = 0x2;
const DECIMAL: u32 = 0x4;
const BINARY: u32 = 0x8;
const ASCII: u32 = 0x800;
const TRANSLATED: u32 = 0x2000;
const HEADING: u32 = 0x200;
const GROUP_BEGIN: u32 = 0x80_0200;
const GROUP_END: u32 = 0x100_0200;

/// The model's signals are orange.
const MODEL_COLOUR: u32 = 2;
/// The rows and the cycles that fit the window as it opens, on a screen of 1,920 by 1,080.
const ROWS_IN_SIGHT: usize = 41;
const CYCLES_IN_SIGHT: u64 = 36;
/// The digits that fit there, if each number has one to spare.
const DIGITS_IN_SIGHT: u64 = 144;
const LEAD: &str = "Mismatch";

/// A view has no way to escape a quote or a line break, so in a name each becomes `%` and its number.
fn plainly_named(trace: &Path) -> PathBuf {
    let escaped = |&byte: &u8| match byte {
        b'"' | ..b' ' => format!("%{byte:02x}").into_bytes(),
        _ => vec![byte],
    };
    let name = trace.file_name().unwrap_or_default().as_encoded_bytes();
    trace.with_file_name(OsString::from_vec(name.iter().flat_map(escaped).collect()))
}

/// Makes a link to `trace` in a folder beside it, and returns the link's name.
fn link(trace: &Path, folder: &Path) -> Result<&'static str> {
    let name = if trace.extension().is_some_and(|extension| extension == "fst") { "trace.fst" } else { "trace.vcd" };
    let path = folder.join(name);
    std::fs::create_dir_all(folder).on("make", folder)?;
    if path.is_symlink() {
        std::fs::remove_file(&path).on("replace", &path)?;
    }
    std::os::unix::fs::symlink(Path::new("..").join(trace.file_name().unwrap_or_default()), &path).on("make", &path)?;
    Ok(name)
}

/// GTKWave shows only the last part of a path. This gives as many as tell it from the others.
fn label<'a>(path: &'a str, others: &[&str]) -> &'a str {
    let ends = path.rmatch_indices('.').map(|(dot, _)| &path[dot..]);
    let is_model = |path: &str| path.starts_with("model.");
    let is_shared = |end: &&str| {
        others.iter().any(|other| *other != path && is_model(other) == is_model(path) && other.ends_with(end))
    };
    { ends }.find(|end| !is_shared(end)).map_or(path, |end| &end[1..])
}

pub(super) struct View {
    top: String,
    groups: Vec<ViewGroup>,
}

impl View {
    pub fn new(top: &str, circuit: &Circuit, probes: &Probes) -> Result<Self> {
        let of_channel = |channel: &Channel| {
            Vec::from_iter(channel.fields.iter().map(|(label, _)| format!("model.{}.{label}", channel.name)))
        };
        let expected = Vec::from_iter(probes.channels.iter().flat_map(of_channel));
        let shown = probes.view.iter().flat_map(|group| &group.signals).filter(|(path, _)| !expected.contains(path));
        shown.map(|(path, _)| circuit.find(path)).collect::<Result<Vec<_>>>()?;
        // Only plain bytes are characters. Those of someone else's core are as likely to be pixels.
        let is_ours = !probes.view.is_empty();
        let radix = |bytes, plain_in: &str| if bytes == 1 && top == plain_in && is_ours { "'c" } else { "'h" };
        let data_in = format!("s_axis_tdata{}", radix(circuit.input_bytes(), "encoder"));
        let data_out = format!("m_axis_tdata{}", radix(circuit.output_bytes(), "decoder"));
        let expected = format!("model.{data_out}");
        let output =
            ["m_axis_tvalid", "m_axis_tready", &data_out, &expected, "m_axis_tkeep'h", "m_axis_tlast", "done", "error"];
        let sideband = ["m_axis_tstrb'h", "m_axis_tuser'h", "m_axis_tid'h", "m_axis_tdest'h"];
        let output = [&output[..], &sideband].concat();
        let groups = [
            ViewGroup::new("Bench", "", &["clock", "bench.cycle", "model.mismatch"]),
            ViewGroup::new(
                "Input",
                "",
                &["start", "in_length", "out_length", "s_axis_tvalid", "s_axis_tready", &data_in, "s_axis_tlast"],
            ),
        ];
        let groups = [&groups[..], &probes.view, &[ViewGroup::new("Output", "", &output)]].concat();
        Ok(Self { top: top.to_owned(), groups })
    }

    /// Shows a wrong signal, the value that was due and its drivers, before all but the bench's own rows.
    pub fn lead_with<'a>(&mut self, wrong: &'a str, drivers: impl IntoIterator<Item = &'a str>) {
        self.groups.retain(|group| group.title != LEAD);
        let usual =
            |path: &str| self.groups.iter().flat_map(|group| &group.signals).find(|(other, _)| other == path).cloned();
        let radix = |path: &str| {
            usual(path).map_or(if path.ends_with("data") { Radix::Hex } else { Radix::Decimal }, |(_, radix)| radix)
        };
        let mut signals = vec![(wrong.to_owned(), radix(wrong)), (DUE.to_owned(), radix(wrong))];
        for path in drivers {
            signals.extend(signals.iter().all(|(other, _)| other != path).then(|| (path.to_owned(), radix(path))));
        }
        self.groups.insert(1, ViewGroup { title: LEAD.to_owned(), signals });
    }

    /// Writes the view beside `trace`. Standard VCD has no enums, so the names of states go in a
    /// folder of GTKWave's translate files. All paths are relative, so the three can move together.
    pub fn write(
        &self,
        trace: &Path,
        catalogue: &Catalogue,
        period: u64,
        times: &Range<u64>,
        fault: Option<u64>,
    ) -> Result<()> {
        if !trace.is_file() {
            return Ok(());
        }
        let (view_path, plain) = (trace.with_extension("gtkw"), plainly_named(trace));
        let names_folder = plain.with_extension("names");
        // A file's name need not be UTF-8.
        let naming = |before: &str, path: &Path, after: &str| {
            [before.as_bytes(), path.file_name().unwrap_or_default().as_encoded_bytes(), after.as_bytes()].concat()
        };
        let dump_file = if plain == trace {
            naming("[dumpfile] \"", trace, "\"")
        } else {
            naming("[dumpfile] \"", &names_folder, &format!("/{}\"", link(trace, &names_folder)?))
        };
        let digits = (fault.unwrap_or(times.start) / period + CYCLES_IN_SIGHT).ilog10() + 1;
        let in_sight = CYCLES_IN_SIGHT.min(DIGITS_IN_SIGHT / u64::from(digits + 1));
        let start = fault.map_or(0, |fault| fault.saturating_sub(period * (in_sight * 3 / 4))).max(times.start);
        // At zoom z, 200 pixels show 2^-z time units; about 1,400 are free for waves.
        let zoom = -((in_sight * period) as f64 / 7.0).log2();
        let marker = fault.map_or(-1, |fault| (fault + period / 4) as i64);
        let mut lines = vec![dump_file, naming("[savefile] \"", &plain.with_extension("gtkw"), "\"")];
        let window = [
            format!("[timestart] {start}"),
            "[size] 1800 960".to_owned(),
            format!("*{zoom:.6} {marker}{}", " -1".repeat(26)),
            "[signals_width] 280".to_owned(),
            "[sst_expanded] 0".to_owned(),
        ];
        lines.extend(window.map(Vec::from));

        let mut tables: Vec<&[String]> = vec![];
        // A group that can be folded takes one more row, so groups are for a view that would not fit anyway.
        let folds = self.shown(catalogue).map(|(_, signals)| 1 + signals.len()).sum::<usize>() > ROWS_IN_SIGHT;
        let paths = Vec::from_iter(self.shown(catalogue).flat_map(|(_, rows)| rows).map(|(row, _)| row.path.as_str()));
        for (title, signals) in self.shown(catalogue) {
            lines.push(format!("@{:x}\n-{title}", if folds { GROUP_BEGIN } else { HEADING }).into());
            for (variable, radix) in signals {
                let format = match radix {
                    _ if !variable.variants.is_empty() => DECIMAL | TRANSLATED,
                    _ if variable.width == 1 => BINARY,
                    Radix::Decimal => DECIMAL,
                    Radix::Hex => HEX,
                    Radix::Characters => ASCII,
                };
                lines.push(format!("@{:x}", format | RIGHT_JUSTIFIED).into());
                if !variable.variants.is_empty() {
                    tables.push(&variable.variants);
                    let file = format!("{}.txt", variable.path);
                    let table: String =
                        variable.variants.iter().enumerate().map(|(i, name)| format!("{i} {name}\n")).collect();
                    std::fs::create_dir_all(&names_folder).on("make", &names_folder)?;
                    write_whole(&names_folder.join(&file), table)?;
                    lines.push(naming(&format!("^{} ", tables.len()), &names_folder, &format!("/{file}")));
                }
                let name = label(&variable.path, &paths);
                let mut label = if name.contains('.') { format!("+{{{name}}} ") } else { String::new() };
                if variable.path.starts_with("model.") {
                    lines.push(format!("[color] {MODEL_COLOUR}").into());
                    label = format!("+{{model {}}} ", name.trim_start_matches("model."));
                }
                lines.push((label + &variable.with_range(&variable.path, "")).into());
            }
            lines.extend(folds.then(|| format!("@{GROUP_END:x}\n-{title}").into()));
        }
        write_whole(&view_path, [lines.join(&b'\n'), vec![b'\n']].concat())
    }

    /// The groups, without the signals that the trace leaves out.
    fn shown<'a>(&'a self, catalogue: &'a Catalogue) -> impl Iterator<Item = (&'a str, Vec<(&'a Variable, Radix)>)> {
        let find = move |(path, radix): &(String, Radix)| {
            let is_named =
                |variable: &&Variable| variable.path == *path || variable.path == format!("{}.{path}", self.top);
            catalogue.variables.iter().find(is_named).map(|variable| (variable, *radix))
        };
        let groups = self
            .groups
            .iter()
            .map(move |group| (group.title.as_str(), group.signals.iter().filter_map(find).collect::<Vec<_>>()));
        groups.filter(|(_, signals)| !signals.is_empty())
    }
}
