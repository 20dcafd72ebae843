//! A packet's settings, as the values of a core's `cfg_*` inputs.

use lzwsim_bench::backend::Dut;
use lzwsim_golden::Settings;

/// What to drive on a `cfg_*` input.
pub(crate) fn port_value(settings: &Settings, port: &str) -> Option<u64> {
    let limit = [("cfg_has_limit", settings.limit.is_some().into()), ("cfg_limit", settings.limit.unwrap_or(0).into())];
    form_ports(settings).into_iter().chain(limit).find(|(name, _)| *name == port).map(|(_, value)| value)
}

/// The `cfg_*` inputs that say what form a stream has, with their values.
fn form_ports(settings: &Settings) -> [(&'static str, u64); 12] {
    let dialect = &settings.dialect;
    [
        ("cfg_table_size", dialect.table_size.into()),
        ("cfg_literal_bits", dialect.literal_bits.into()),
        ("cfg_first_width", dialect.first_width.into()),
        ("cfg_max_width", dialect.max_width.into()),
        ("cfg_msb_first", dialect.msb_first.into()),
        ("cfg_has_clear", dialect.has_clear.into()),
        ("cfg_has_end", dialect.has_end.into()),
        ("cfg_early_change", dialect.early_change.into()),
        ("cfg_groups", dialect.groups.into()),
        ("cfg_clear_rule", dialect.clear_rule as u64),
        ("cfg_has_table", (!settings.has_no_table).into()),
        ("cfg_slot_size", settings.slots.map_or(0, |slots| slots.size).into()),
    ]
}

/// For messages: those of the inputs that are not zero, without their prefix.
pub(crate) fn as_ports(settings: &Settings) -> String {
    let ports = form_ports(settings).into_iter().filter(|&(name, value)| value != 0 && name != "cfg_has_table");
    ports.map(|(name, value)| format!("{}={value}", name.trim_start_matches("cfg_"))).collect::<Vec<_>>().join(" ")
}

/// Whether a core that is known to take `given` has the inputs to be told `wanted`, and the room.
pub(crate) fn can_be_told(dut: &Dut, given: &Settings, wanted: &Settings) -> bool {
    let is_settable = |((port, given), (_, wanted))| given == wanted || dut.has_port(port);
    given.slots == wanted.slots
        && wanted.dialect.code_bits() <= given.dialect.code_bits()
        && form_ports(given).into_iter().zip(form_ports(wanted)).all(is_settable)
}
