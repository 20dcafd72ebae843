//! A packet's settings, as the values of a core's `cfg_*` inputs.

use lzwsim_bench::backend::Dut;
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::{ClearRule, Dialect};
use std::collections::BTreeMap;

/// What to drive on a `cfg_*` input.
pub(crate) fn port_value(settings: &Settings, port: &str) -> Option<u64> {
    // This runs for each input of each packet, and in this crate an iterator's adapters are not inlined.
    for table in [FORM_PORTS, PACKET_PORTS] {
        for (name, _, get, _) in table {
            if name.len() == port.len() && *name == port {
                return Some(get(settings).into());
            }
        }
    }
    None
}

/// A `cfg_*` input: its name, its bits, how to read it from the settings, and how to put it there.
type Port = (&'static str, u32, fn(&Settings) -> u32, fn(&mut Settings, u32));

macro_rules! of_dialect {
    ($field:ident, 1) => {
        (
            concat!("cfg_", stringify!($field)),
            1,
            |it| it.dialect.$field.into(),
            |it, value| it.dialect.$field = value == 1,
        )
    };
    ($field:ident, $bits:literal) => {
        (concat!("cfg_", stringify!($field)), $bits, |it| it.dialect.$field, |it, value| it.dialect.$field = value)
    };
}

/// Those that say what form a stream has. An export with a fixed dialect ties them.
const FORM_PORTS: &[Port] = &[
    of_dialect!(table_size, 21),
    of_dialect!(literal_bits, 4),
    of_dialect!(first_width, 5),
    of_dialect!(max_width, 5),
    of_dialect!(msb_first, 1),
    of_dialect!(has_clear, 1),
    of_dialect!(has_end, 1),
    of_dialect!(early_change, 1),
    of_dialect!(groups, 1),
    (
        "cfg_clear_rule",
        2,
        |it| it.dialect.clear_rule as u32,
        |it, rule| it.dialect.clear_rule = CLEAR_RULES[rule as usize],
    ),
    ("cfg_has_table", 1, |it| (!it.has_no_table).into(), |it, value| it.has_no_table = value == 0),
    (
        "cfg_slot_size",
        21,
        |it| it.slots.map_or(0, |slots| slots.size),
        |it, size| it.slots.iter_mut().for_each(|slots| slots.size = size),
    ),
];

/// Those that belong to one packet.
const PACKET_PORTS: &[Port] = &[
    ("cfg_restart", 1, |it| it.restarts.into(), |it, value| it.restarts = value == 1),
    ("cfg_has_limit", 1, |it| it.limit.is_some().into(), |it, value| it.limit = (value == 1).then_some(0)),
    ("cfg_limit", 32, |it| it.limit.unwrap_or(0), |it, bytes| it.limit = it.limit.and(Some(bytes))),
];

/// Whether an input belongs to a packet, and not to a dialect.
pub(crate) fn is_of_packet(port: &str) -> bool {
    PACKET_PORTS.iter().any(|&(name, ..)| name == port)
}

pub(crate) fn ports(settings: &Settings) -> impl Iterator<Item = (&'static str, u64)> {
    FORM_PORTS.iter().chain(PACKET_PORTS).map(|&(name, _, get, _)| (name, get(settings).into()))
}

/// The reverse, for a core with these slots or with none. `None` if a value is too wide for its input.
pub(crate) fn from_ports(values: &BTreeMap<String, u64>, slots: Option<super::SlotForm>) -> Option<Settings> {
    let plain = Settings::from(Dialect::gif(8));
    let mut settings = slots.map_or(plain, |form| plain.in_slots(0, form.shares_table).joining(form.are_joined));
    for &(name, bits, _, set) in FORM_PORTS.iter().chain(PACKET_PORTS) {
        // A file from before an input was added has it at 0.
        set(&mut settings, Some(values.get(name).copied().unwrap_or(0)).filter(|value| value >> bits == 0)? as u32);
    }
    Some(settings)
}

/// In the order of `cfg_clear_rule`.
pub(super) const CLEAR_RULES: [ClearRule; 4] =
    [ClearRule::Never, ClearRule::WhenFull, ClearRule::Compress, ClearRule::Libtiff];

/// The form of a string table's stream, in a few words. Those that flags or a file can give all differ.
pub(crate) fn in_words(dialect: &Dialect) -> String {
    let size = format!("{} entries", dialect.table_size);
    let smaller = if dialect.table_size == 4096 { String::new() } else { format!(" with {size}") };
    let only = |holds: bool, words: &'static str| if holds { words } else { "" };
    match (dialect.groups, dialect.has_end, dialect.msb_first) {
        (true, ..) => format!(".Z with {size}{}", only(!dialect.has_clear, " and no CLEAR")),
        (_, true, true) => {
            format!("{}{smaller}", if dialect.early_change { "TIFF" } else { "PDF without early change" })
        }
        (_, true, false) => format!("GIF of {} bits{smaller}", dialect.literal_bits),
        _ => {
            let is_fixed = dialect.first_width > 9;
            [&size, only(dialect.clear_rule == ClearRule::Never, ", frozen"), only(is_fixed, ", of one width")].concat()
        }
    }
}

/// The `cfg_*` inputs that say what form a stream has, with their values.
fn form_ports(settings: &Settings) -> impl Iterator<Item = (&'static str, u64)> {
    ports(settings).take(FORM_PORTS.len())
}

/// For messages: those of the inputs that are not zero, without their prefix.
pub(crate) fn as_ports(settings: &Settings) -> String {
    let ports = form_ports(settings).filter(|&(name, value)| value != 0 && name != "cfg_has_table");
    ports.map(|(name, value)| format!("{}={value}", name.trim_start_matches("cfg_"))).collect::<Vec<_>>().join(" ")
}

/// Whether a core that is known to take `given` has the inputs to be told `wanted`, and the room.
pub(crate) fn can_be_told(dut: &Dut, given: &Settings, wanted: &Settings) -> bool {
    let is_settable = |((port, given), (_, wanted))| given == wanted || dut.has_port(port);
    given.slots == wanted.slots
        && wanted.dialect.code_bits() <= given.dialect.code_bits()
        && form_ports(given).zip(form_ports(wanted)).all(is_settable)
}
