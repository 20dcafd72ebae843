//! The flags of a sweep's grid: those of `encode`, in which a comma list makes an axis.

use super::bench_flags::chance;
use super::cut_flags::{CutFlags, packet_size};
use super::format_flags::{FormatFlags, WhenFull, slot_size};
use super::hardware_flags::HardwareGrid;
use crate::coders::container::{Delimiter, Format};
use crate::coders::{Axis, Build, Coder, Request, SlotForm, Tables};
use crate::commands::sweep::Setup;
use clap::value_parser;
use lzwsim_bench::Direction;
use lzwsim_bench::report::flag_name;
use lzwsim_bench::run::Stalls;
use serde_json::{Map, json};

#[derive(Debug, Clone, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Grid (each takes a comma list; `encode --help` explains them)")]
pub(super) struct GridFlags {
    /// Coders
    #[arg(long, value_delimiter = ',')]
    coder: Vec<Coder>,
    /// Dialects
    #[arg(long, value_delimiter = ',')]
    format: Vec<Format>,
    /// Tables of 2^N entries
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = value_parser!(u32).range(9..=20))]
    table_bits: Vec<u32>,
    /// Tables of N entries
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = value_parser!(u32).range(512..=1 << 20))]
    table_size: Vec<u32>,
    /// Full-table policies, for the native format
    #[arg(long, value_name = "POLICY", value_delimiter = ',')]
    when_full: Vec<WhenFull>,
    /// Codes of fixed width, for the native format
    #[arg(long)]
    fixed_width: bool,
    /// Code sizes, for GIF
    #[arg(long, value_name = "M", value_delimiter = ',', value_parser = value_parser!(u32).range(1..=11))]
    literal_bits: Vec<u32>,
    /// EarlyChange values, for PDF
    #[arg(long, value_name = "1|0", value_delimiter = ',', value_parser = value_parser!(u8).range(0..=1))]
    early_change: Vec<u8>,
    /// Slot sizes, for Huffman and LZW
    #[arg(long, value_name = "BYTES", value_delimiter = ',', value_parser = slot_size)]
    slot_size: Vec<u32>,
    /// Huffman's forms, with --slot-size
    #[arg(long, value_delimiter = ',', requires = "slot_size")]
    tables: Vec<Tables>,
    /// Packet sizes
    #[arg(long, value_name = "BYTES", value_delimiter = ',', value_parser = packet_size, conflicts_with = "image")]
    packet_size: Vec<u64>,
    /// Kinds of packet; with `files`, each input is a folder of them
    #[arg(long, value_name = "KIND", value_delimiter = ',', conflicts_with_all = ["image", "packet_size"])]
    pub packets: Vec<Delimiter>,
    /// The inputs are pictures, for TIFF and GIF
    #[arg(long)]
    image: bool,
    /// Rows in a strip, for a TIFF picture
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = value_parser!(u32).range(1..), requires = "image")]
    rows_per_strip: Vec<u32>,
    /// Predictors, for a TIFF picture
    #[arg(long, value_name = "1|2", value_delimiter = ',', value_parser = value_parser!(u8).range(1..=2), requires = "image")]
    predictor: Vec<u8>,
    /// Chances of an idle source
    #[arg(long, value_name = "P", value_delimiter = ',', value_parser = chance)]
    stall_in: Vec<f64>,
    /// Chances of a busy sink
    #[arg(long, value_name = "P", value_delimiter = ',', value_parser = chance)]
    stall_out: Vec<f64>,
}

#[derive(Clone, Default)]
struct Choices {
    format: FormatFlags,
    hardware: Request,
    cut: CutFlags,
    stalls: Stalls,
}

/// Each point with each value; with no values, the points as they are.
fn expand<T: Copy>(points: &mut Vec<Choices>, values: &[T], set: impl Fn(&mut Choices, T)) {
    let with = |point: &Choices, value: T| {
        let mut point = point.clone();
        set(&mut point, value);
        point
    };
    if !values.is_empty() {
        *points = points.iter().flat_map(|point| values.iter().map(|&value| with(point, value))).collect();
    }
}

impl HardwareGrid {
    /// Lanes and FIFOs vary faster than the formats do, and all other hardware slower.
    fn expand(&self, points: &mut Vec<Choices>, is_faster: bool) {
        let axes = self.0.iter().filter(|(field, _)| ["lanes", "fifo_depth"].contains(field) == is_faster);
        for (field, values) in axes {
            expand(points, &Vec::from_iter(values), |point, value| {
                point.hardware = point.hardware.with(&json!({ *field: value })).unwrap_or(point.hardware);
            });
        }
    }
}

impl GridFlags {
    /// The grid. A choice that does not apply to a coder or a format makes no further points for it.
    pub fn setups(&self, hardware: &HardwareGrid) -> Vec<Setup> {
        let sizes: Vec<u32> =
            self.table_bits.iter().map(|bits| 1 << bits).chain(self.table_size.iter().copied()).collect();
        let mut points = vec![Choices::default()];
        expand(&mut points, &self.coder, |point, coder| point.format.coder = Some(coder));
        hardware.expand(&mut points, false);
        expand(&mut points, &self.format, |point, format| point.format.format = Some(format));
        expand(&mut points, &sizes, |point, size| point.format.table_size = Some(size));
        expand(&mut points, &self.when_full, |point, policy| point.format.when_full = Some(policy));
        expand(&mut points, &[self.fixed_width], |point, is_fixed| point.format.fixed_width = is_fixed);
        expand(&mut points, &self.literal_bits, |point, bits| point.format.literal_bits = Some(bits));
        expand(&mut points, &self.early_change, |point, early| point.format.early_change = Some(early));
        expand(&mut points, &self.slot_size, |point, size| point.format.slot_size = Some(size));
        expand(&mut points, &self.tables, |point, tables| point.format.tables = Some(tables));
        hardware.expand(&mut points, true);
        expand(&mut points, &self.packet_size, |point, size| point.cut.packet_size = Some(size));
        expand(&mut points, &self.packets, |point, kind| point.cut.packets = Some(kind));
        expand(&mut points, &[self.image], |point, is_picture| point.cut.image = is_picture);
        expand(&mut points, &self.rows_per_strip, |point, rows| point.cut.rows_per_strip = Some(rows));
        expand(&mut points, &self.predictor, |point, predictor| point.cut.predictor = Some(predictor));
        expand(&mut points, &self.stall_in, |point, chance| point.stalls.input = chance);
        expand(&mut points, &self.stall_out, |point, chance| point.stalls.output = chance);
        let mut setups: Vec<Setup> = vec![];
        for setup in points.into_iter().map(Choices::into_setup) {
            if setups.iter().all(|other| other.axes != setup.axes) {
                setups.push(setup);
            }
        }
        setups
    }
}

impl Choices {
    fn into_setup(self) -> Setup {
        let (flags, mut hardware) = (self.format.without_what_does_not_apply(), self.hardware);
        let (coder, format) = (flags.coder.unwrap_or_default(), flags.format.unwrap_or_default());
        let is_native_lzw = coder.facts().has_dialects && format == Format::Native;
        hardware.link &= is_native_lzw && flags.slot_size.is_none();
        let are_joined = format == Format::Z;
        let slots = flags.slots().map(|_| SlotForm { bits: 3, shares_table: false, are_joined });
        hardware = flags.sizing(hardware);
        hardware.lanes = if format == Format::Gif && self.cut.image { 1 } else { hardware.lanes };
        hardware = self.cut.encoding(&flags).map_or(hardware, |encoding| hardware.for_cut(&encoding));
        let [encoder, decoder] =
            [Direction::Encode, Direction::Decode].map(|way| Build::of(coder, way, 9, slots, hardware));
        let has_strips = self.cut.image && format == Format::Tiff;
        let predictor = has_strips.then_some(self.cut.predictor.unwrap_or(1));
        let cut = CutFlags { rows_per_strip: self.cut.rows_per_strip.filter(|_| has_strips), predictor, ..self.cut };
        let axes = json!({
            "coder": coder,
            "engine": coder.facts().has_strings().then_some(hardware.engine),
            "format": format,
            "table_size": coder.facts().has_strings().then(|| flags.entries()),
            "when_full": is_native_lzw.then(|| flag_name(&flags.when_full.unwrap_or(WhenFull::Reset))),
            "fixed_width": is_native_lzw.then_some(flags.fixed_width),
            "literal_bits": (format == Format::Gif && !cut.image).then_some(flags.literal_bits.unwrap_or(8)),
            "early_change": (format == Format::Pdf).then_some(flags.early_change.unwrap_or(1)),
            "slot_size": flags.slots(),
            "tables": flags.slot_size.filter(|_| coder.facts().can_share_table).map(|_| flags.tables.unwrap_or_default()),
            "stall_in": self.stalls.input,
            "stall_out": self.stalls.output,
            "stride": decoder.stride,
            "packet_size": cut.packet_size,
            "cut": cut.packets,
            "image": cut.image.then_some(true),
            "rows_per_strip": cut.rows_per_strip,
            "predictor": cut.predictor,
        });
        let built = encoder.request().fields();
        let value = |name: &str| Some((name.to_owned(), axes.get(name).or(built.get(name))?.clone()));
        let axes: Map<_, _> = Axis::swept().filter_map(|axis| value(axis.name)).collect();
        Setup {
            axes,
            encoding: cut.encoding(&flags).map_err(|error| error.to_string()),
            hardware,
            stalls: self.stalls,
            dut: None,
        }
    }
}
