//! The choices that tell one run from another. A row of [`AXES`] gives a choice its JSON field, its CSV column and
//! its label in a chart. If the choice is a field of [`Request`], the row gives it its flags too.

use super::Engine;
use clap::builder::{EnumValueParser, TypedValueParser, ValueParser};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub(crate) use lzwsim_golden::link::MOST_BYTES as MOST_LINK_BYTES;

/// The choices of hardware. A core takes those that apply to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Request {
    pub engine: Engine,
    pub adaptive_clear: bool,
    pub fifo_depth: u32,
    pub lanes: u32,
    pub stride: u32,
    pub line_rate: bool,
    pub link: bool,
    pub guard: bool,
    pub max_packet: u32,
    /// 0 if the lanes take no whole packets.
    pub lane_buffer: u32,
}

/// What no flag has changed.
impl Default for Request {
    fn default() -> Self {
        Self {
            engine: Engine::Tree,
            adaptive_clear: true,
            fifo_depth: 0,
            lanes: 1,
            stride: 1,
            line_rate: false,
            link: false,
            guard: false,
            max_packet: 2048,
            lane_buffer: 0,
        }
    }
}

/// How the page of a sweep treats an axis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Each value is a design of its own.
    Design,
    /// A design keeps its name and its colour along these two. Only designs in the same traffic are compared.
    Size,
    Traffic,
}

type Parser = fn() -> ValueParser;

/// The flag of a field of [`Request`].
pub(crate) struct Flag {
    pub name: &'static str,
    pub help: &'static str,
    /// The name of its value, and the parser. A flag with no value turns its field from the default.
    pub value: Option<(&'static str, Parser)>,
    /// Its help in a sweep, if it can be swept.
    pub in_grid: Option<&'static str>,
    /// Whether a run's report has its field. That of a synthesis has them all.
    pub is_reported: bool,
    /// Whether it is a choice among our own encoders, which someone else's has no value for.
    pub is_ours: bool,
}

pub(crate) struct Axis {
    pub name: &'static str,
    pub role: Role,
    /// The number that chooses nothing, such as one lane. A design's name leaves it out.
    pub nothing: Option<u64>,
    pub flag: Option<Flag>,
}

const fn axis(name: &'static str, role: Role) -> Axis {
    Axis { name, role, nothing: None, flag: None }
}

const fn hardware(name: &'static str, nothing: Option<u64>, flag: Flag) -> Axis {
    Axis { name, role: Role::Design, nothing, flag: Some(flag) }
}

const FLAG: Flag = Flag { name: "", help: "", value: None, in_grid: None, is_reported: false, is_ours: true };

/// A number of bytes, with an optional K, M or G for powers of 1,024.
pub(crate) fn size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim().to_ascii_uppercase().trim_end_matches("IB").trim_end_matches('B') {
        "" => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        _ => None,
    };
    (digits.parse::<u64>().ok().zip(shift))
        .and_then(|(count, shift)| count.checked_mul(1 << shift))
        .ok_or_else(|| "give a number of bytes, such as 4096, 64K, 500M or 2G".to_owned())
}

fn power_of_two(refusal: &'static str) -> ValueParser {
    let parse = move |text: &str| text.parse().ok().filter(|count| [1, 2, 4, 8].contains(count)).ok_or(refusal);
    parse.map(|count: u32| Value::from(count)).into()
}

const ENGINE: Flag = Flag {
    name: "engine",
    help: "How the encoder searches its string table",
    value: Some(("ENGINE", || EnumValueParser::<Engine>::new().map(|engine| serde_json::json!(engine)).into())),
    in_grid: Some("Search engines"),
    ..FLAG
};
const LANES: Flag = Flag {
    name: "lanes",
    help: "Copies of the core that work on slots or packets side by side: 1, 2, 4 or 8",
    value: Some(("N", || power_of_two("there can be 1, 2, 4 or 8 lanes"))),
    in_grid: Some("Numbers of lanes, with --slot-size, packets or --image"),
    is_reported: true,
    is_ours: false,
};
const FIFO_DEPTH: Flag = Flag {
    name: "fifo-depth",
    help: "Give the encoder an output FIFO of this many four-byte beats, up to 65536",
    value: Some(("BEATS", || clap::value_parser!(u32).range(0..=65_536).map(Value::from).into())),
    in_grid: Some("Depths of the encoder's output FIFO"),
    ..FLAG
};
const STRIDE: Flag = Flag {
    name: "stride",
    help: "The most bytes in a clock, for LZW: 1, 2, 4 or 8. An encoder needs `--engine hash`, and takes 4 at most",
    value: Some(("BYTES", || power_of_two("a stride is 1, 2, 4 or 8 bytes"))),
    in_grid: Some("Strides, for LZW"),
    is_reported: true,
    ..FLAG
};
const LINE_RATE: Flag = Flag {
    name: "line-rate",
    help: "Have LZW's hash encoder drop an entry rather than lose a clock; any decoder still reads its stream",
    in_grid: Some("Line rate, for LZW's hash encoder; `--line-rate=false,true` tries both"),
    is_reported: true,
    ..FLAG
};
const LINK: Flag = Flag {
    name: "link",
    help: "Keep LZW's table from packet to packet, and send each packet as one frame",
    in_grid: Some("A link; `--link=false,true` tries both"),
    is_reported: true,
    ..FLAG
};
const GUARD: Flag = Flag {
    name: "guard",
    help: "Give each frame of a link its length and a CRC, which is four bytes more",
    in_grid: Some("A link's guard; `--guard=false,true` tries both"),
    is_reported: true,
    ..FLAG
};
const MAX_PACKET: Flag = Flag {
    name: "max-packet",
    help: "The most bytes in a packet on a link, up to 65000, which sizes the encoder's buffers",
    value: Some(("BYTES", || {
        let fits = |text: &str| size(text).ok().filter(|bytes| (1..=MOST_LINK_BYTES).contains(bytes));
        (move |text: &str| fits(text).map(Value::from).ok_or("a link's packets have 1 to 65000 bytes at most")).into()
    })),
    in_grid: Some("The most bytes in a link's packet"),
    ..FLAG
};
const LANE_BUFFER: Flag = Flag {
    name: "lane-buffer",
    help: "Deal whole packets to LZW's lanes, with buffers of this size. For GIF, TIFF and PDF, --slot-size says the same",
    value: Some(("BYTES", || {
        let fits = |text: &str| size(text).ok().filter(|&bytes| bytes <= 1 << 20);
        (move |text: &str| fits(text).map(Value::from).ok_or("a lane's buffer has at most 1M bytes")).into()
    })),
    in_grid: Some("Sizes of a lane's buffers, for whole packets [default: the packet size, or 8K]"),
    ..FLAG
};
const NO_MONITOR: Flag = Flag {
    name: "no-adaptive-clear",
    help: "Build the encoder without the ratio monitor, which only .Z, TIFF and PDF use",
    ..FLAG
};

/// In the order of a sweep's columns, so a new one goes last.
pub(crate) const AXES: &[Axis] = &[
    axis("coder", Role::Design),
    hardware("engine", None, ENGINE),
    axis("format", Role::Design),
    axis("table_size", Role::Size),
    axis("when_full", Role::Design),
    axis("fixed_width", Role::Design),
    axis("literal_bits", Role::Design),
    axis("early_change", Role::Design),
    axis("slot_size", Role::Size),
    axis("tables", Role::Design),
    hardware("lanes", Some(1), LANES),
    hardware("fifo_depth", Some(0), FIFO_DEPTH),
    axis("stall_in", Role::Traffic),
    axis("stall_out", Role::Traffic),
    axis("dut", Role::Design),
    hardware("stride", Some(1), STRIDE),
    hardware("line_rate", None, LINE_RATE),
    axis("packet_size", Role::Traffic),
    axis("image", Role::Design),
    axis("rows_per_strip", Role::Size),
    Axis { nothing: Some(1), ..axis("predictor", Role::Design) },
    hardware("link", None, LINK),
    hardware("guard", None, GUARD),
    hardware("max_packet", None, MAX_PACKET),
    axis("cut", Role::Traffic),
    Axis { role: Role::Size, ..hardware("lane_buffer", Some(0), LANE_BUFFER) },
    hardware("adaptive_clear", None, NO_MONITOR),
];

impl Axis {
    /// Those that tell one point of a sweep from another.
    pub fn swept() -> impl Iterator<Item = &'static Self> + Clone {
        AXES.iter().filter(|axis| axis.flag.as_ref().is_none_or(|flag| flag.in_grid.is_some()))
    }

    /// Each field of [`Request`], with its flag.
    pub fn flags() -> impl Iterator<Item = (&'static str, &'static Flag)> + Clone {
        AXES.iter().filter_map(|axis| Some((axis.name, axis.flag.as_ref()?)))
    }

    pub fn is_scale(name: &str) -> bool {
        AXES.iter().any(|axis| axis.name == name && axis.role != Role::Design)
    }

    /// Such as `4096 entries`. `None` if the axis does not apply, or is a switch that is off.
    pub fn label(name: &str, value: &Value) -> Option<String> {
        match value {
            Value::Null | Value::Bool(false) => None,
            Value::String(choice) => Some(choice.clone()),
            Value::Bool(true) => Some(name.replace('_', " ")),
            number if name == "table_size" => Some(format!("{number} entries")),
            number => Some(format!("{} {number}", name.replace('_', " "))),
        }
    }
}

impl Request {
    pub fn fields(self) -> Map<String, Value> {
        serde_json::json!(self).as_object().cloned().unwrap_or_default()
    }

    /// With the values of those fields that are its own, and are not null. `None` if one is of the wrong type.
    pub fn with(self, fields: &Value) -> Option<Self> {
        let mut own = self.fields();
        for (name, value) in own.iter_mut().filter(|(name, _)| !fields[name.as_str()].is_null()) {
            value.clone_from(&fields[name]);
        }
        serde_json::from_value(own.into()).ok()
    }

    /// Each flag that changes it from the default: as it is typed, its name, and the request without it.
    pub fn given(self) -> Vec<(String, &'static str, Self)> {
        let (own, usual) = (self.fields(), Self::default().fields());
        let changed = Axis::flags().filter(|(field, _)| own[*field] != usual[*field]);
        let entry = |(field, flag): (&str, &'static Flag)| {
            let value = flag.value.map(|_| format!(" {}", own[field]).replace('"', "")).unwrap_or_default();
            let without = self.with(&serde_json::json!({ field: usual[field] })).unwrap_or(self);
            (format!("--{}{value}", flag.name), flag.name, without)
        };
        changed.map(entry).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_field_of_a_request_has_one_flag() {
        let mut flagged = Vec::from_iter(Axis::flags().map(|(field, _)| field.to_owned()));
        let mut fields = Vec::from_iter(Request::default().fields().into_iter().map(|(field, _)| field));
        flagged.sort();
        fields.sort();
        assert_eq!(flagged, fields);
    }
}
