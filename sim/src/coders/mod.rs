//! The coders. Each has one file here that says all about it: its cores, its model, its probes and
//! its stimulus. Stalls, checks, waves, counters and back ends then work for it as they are.

mod axes;
mod build;
pub(crate) mod channel;
pub(crate) mod container;
mod culprit;
mod engines;
mod gif_blocks;
mod huffman;
mod judge;
pub(crate) mod lanes;
mod llrun;
mod lz78;
mod lzw;
pub(crate) mod manual;
pub(crate) mod packet_file;
pub(crate) mod payloads;
pub(crate) mod plain;
mod prefix_code;
mod settings;
mod shell;
mod spec;
mod strings;
mod table;
mod timing;
pub(crate) mod unreachable;

pub(crate) use axes::{Axis, Flag, MOST_LINK_BYTES, Request, Role, size};
pub(crate) use build::{Build, SlotForm};
pub(crate) use engines::Engine;
pub(crate) use judge::{run, write_down};
pub(crate) use settings::{as_ports, can_be_told, from_ports, in_words, is_of_packet, port_value, ports};

use clap::ValueEnum;
use lzwsim_bench::probes::Probes;
use lzwsim_bench::{Direction, Stored};
use lzwsim_formats::native::Form;
use lzwsim_golden::bins::Bins;
use lzwsim_golden::{Layout, Log, Model, Settings};
use lzwsim_rtl::Top;
use payloads::{Payloads, Random};
use table::TableRow;

pub(crate) type Packet = lzwsim_bench::Packet<Settings>;
pub(crate) type Job = lzwsim_bench::Job<Build>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Coder {
    #[default]
    Lzw,
    Lz78,
    /// Two-pass Huffman coding of bytes
    Huffman,
    /// For sparse bit strings
    Llrun,
}

impl Coder {
    pub fn family(self) -> &'static dyn Family {
        match self {
            Self::Lzw => &lzw::Lzw,
            Self::Lz78 => &lz78::Lz78,
            Self::Huffman => &huffman::Huffman,
            Self::Llrun => &llrun::Llrun,
        }
    }

    pub fn facts(self) -> Facts {
        self.family().facts()
    }

    pub fn all() -> impl Iterator<Item = Self> {
        Self::value_variants().iter().copied()
    }

    /// The packets, on the smallest core that takes them all.
    pub fn job(self, direction: Direction, hardware: Request, packets: Vec<Packet>) -> Job {
        Job::new(Build::resolve(self, direction, packets.iter().map(|packet| &packet.settings), hardware), packets)
    }
}

/// What the commands and the file formats need to know of a coder.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Facts {
    /// Its place in the native file.
    pub native: Form,
    /// The symbols of its code, if it has no string table whose size can be chosen.
    pub fixed_table_size: Option<u32>,
    /// Whether it speaks .Z, GIF, TIFF and PDF, and has a choice of what a full table does.
    pub has_dialects: bool,
    /// Whether its cores can take a stride, and its encoder run at line rate.
    pub has_strides: bool,
    /// Whether one table may serve all its slots.
    pub can_share_table: bool,
    /// The most bytes in a packet, which is what the counts in its header can hold.
    pub longest_input: u64,
    pub limit: Limit,
}

/// What `cfg_limit` is to a decoder without lanes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Limit {
    Absent,
    /// It stops after so many bytes.
    CutsOutput,
    /// The stream's own header must give that length.
    ChecksHeader,
}

impl Facts {
    /// Whether it has a string table, and so a table size and a search engine.
    pub fn has_strings(self) -> bool {
        self.fixed_table_size.is_none()
    }

    pub fn has_lanes(self) -> bool {
        self.native.has_slots
    }
}

/// A coder's cores, in every way that they can be built.
pub(crate) trait Family {
    fn facts(&self) -> Facts;

    /// `None` if there is no such core.
    fn hardware(&self, core: &Build, build: &lzwsim_rtl::Parameters) -> Option<Box<dyn Top>>;

    /// How many times in a row the encoder takes each packet.
    fn encoder_passes(&self, _core: &Build) -> usize {
        1
    }

    /// The golden model, just after a reset.
    fn model(&self, core: &Build, log: &mut Log) -> Box<dyn Model>;

    fn probes(&self, core: &Build) -> Probes;

    /// Names that signals had in a release: (that name, how the signal's path ends now).
    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        &[]
    }

    /// The final string table, read from the core's memories.
    fn table(&self, _core: &Build, _settings: &Settings, _stored: &Stored) -> Vec<TableRow> {
        vec![]
    }

    /// A line of `--codes`.
    fn code_line(&self, code: u64) -> String {
        format!("{code}\n")
    }

    /// For an export's datasheet: each rule that this core's settings must keep, besides that for its slots.
    fn legal_settings(&self, _core: &Build) -> Vec<String> {
        vec![]
    }

    /// For the same: the clocks that it may take, if the manual's datasheet does not have them.
    fn own_clocks(&self) -> Option<String> {
        None
    }

    /// For an export's include file: a name, a title and the settings of each format that this encoder can write.
    fn formats(&self, core: &Build) -> Vec<(&'static str, String, Settings)> {
        vec![("NATIVE", "the native format, at the core's full size".to_owned(), core.at_full_size())]
    }

    /// The cases of the built-in stimulus: a name, and the settings that go through one core.
    fn scenarios(&self, usual: Settings) -> Vec<(&'static str, Vec<Settings>)>;

    /// What can happen in a stream without slots, and how to make it happen.
    fn bins(&self, settings: &Settings) -> Box<dyn Bins>;

    /// Plain bytes that are aimed at the bins of this coder's netlist, and at its corner cases.
    fn payloads(&self, settings: &Settings, layout: Layout, random: &mut Random) -> Payloads;

    /// Settings that this core must refuse, each with a legal neighbour where the rule has an edge.
    /// `good` are some that it takes.
    fn odd_settings(&self, core: &Build, good: &Settings, _random: &mut Random) -> Vec<Settings> {
        core.odd_slot_sizes(good)
    }

    /// Settings whose tables are so small that a dozen symbols widen and reset them, with the bits of a symbol.
    fn tiny_settings(&self) -> Vec<(u32, Vec<Settings>)> {
        vec![]
    }

    /// An input for the encoder alone that is long enough for its counters' high bits to matter.
    fn long_input(&self, _usual: Settings, _random: &mut Random) -> Option<Packet> {
        None
    }

    /// Streams that neither the encoder nor random damage is likely to make. Most are bad.
    fn bad_streams(&self, _settings: &Settings) -> Vec<(&'static str, Vec<u8>)> {
        vec![]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Tables {
    /// One code, built from the counts of all slots
    #[default]
    Shared,
    /// Each slot has its own
    PerSlot,
}
