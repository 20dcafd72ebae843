//! The parts that a port can play on the bench.

pub(super) struct Role {
    pub name: &'static str,
    pub is_input: bool,
    pub is_needed: bool,
    /// Further names that it usually has. `!` marks one that is active low.
    pub usual: &'static [&'static str],
    /// Parts of a name that only suggest it.
    pub hints: &'static [&'static str],
    /// Whether a port that is guessed for it has more than one bit.
    pub is_bus: bool,
}

const fn strobe(name: &'static str, is_input: bool, is_needed: bool, hints: &'static [&'static str]) -> Role {
    Role { name, is_input, is_needed, usual: &[], hints, is_bus: false }
}

const fn bus(name: &'static str, is_input: bool, is_needed: bool, hints: &'static [&'static str]) -> Role {
    Role { is_bus: true, ..strobe(name, is_input, is_needed, hints) }
}

const DATA: &[&str] = &["data", "code", "byte", "din", "dout", "char", "pixel"];
const RESETS: &[&str] =
    &["reset", "areset", "ap_rst", "!aresetn", "!resetn", "!rst_n", "!reset_n", "!rstn", "!ap_rst_n"];

pub(super) const ROLES: [Role; 22] = [
    Role { usual: &["clock", "aclk", "ap_clk"], ..strobe("clk", true, true, &["clk", "clock", "ck"]) },
    Role { usual: RESETS, ..strobe("rst", true, true, &["rst", "reset"]) },
    strobe("s_axis_tvalid", true, true, &["valid", "vld"]),
    strobe("s_axis_tready", false, true, &["ready", "rdy", "_rd", "ack"]),
    strobe("s_axis_tlast", true, false, &["last", "eop", "eof"]),
    bus("s_axis_tkeep", true, false, &["keep"]),
    bus("s_axis_tstrb", true, false, &[]),
    bus("in_length", true, false, &["len", "size"]),
    bus("out_length", true, false, &[]),
    bus("s_axis_tdata", true, true, DATA),
    strobe("m_axis_tvalid", false, true, &["valid", "vld"]),
    strobe("m_axis_tready", true, false, &["ready", "rdy"]),
    strobe("m_axis_tlast", false, true, &["last", "eop", "eof"]),
    bus("m_axis_tkeep", false, false, &["keep"]),
    bus("m_axis_tdata", false, true, DATA),
    bus("m_axis_tstrb", false, false, &[]),
    bus("m_axis_tuser", false, false, &[]),
    bus("m_axis_tid", false, false, &[]),
    bus("m_axis_tdest", false, false, &[]),
    strobe("error", false, false, &[]),
    Role { usual: &["ap_start"], ..strobe("start", true, false, &["start", "go"]) },
    Role { usual: &["ap_done"], ..strobe("done", false, false, &["done", "finish"]) },
];

/// Names an output that is to have no role, whatever it is called.
pub(super) const IGNORE: &str = "ignore";

/// Inputs that AXI4-Stream or an HLS tool adds, by how their names end, with the values that make them do nothing.
pub(super) const USUAL_TIES: [(&str, u64); 4] = [("_tuser", 0), ("_tid", 0), ("_tdest", 0), ("ap_continue", 1)];

/// If this is a usual name for a reset, the level at which such a one is active.
pub(crate) fn reset_level(port: &str) -> Option<bool> {
    let bare = port.trim_start_matches("i_").trim_end_matches("_i").trim_end_matches("_ni");
    let is_it = |name: &&&str| name.trim_start_matches('!').eq_ignore_ascii_case(bare);
    RESETS.iter().chain(&["rst"]).find(is_it).map(|name| !name.starts_with('!') && !port.ends_with("_ni"))
}
