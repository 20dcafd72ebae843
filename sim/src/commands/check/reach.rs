//! What someone else's ports let a check send, and what they do not.

use lzwsim_bench::Direction;
use lzwsim_bench::backend::Dut;
use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::lzw::unusual::Habit;

/// What a pass of this core does not show.
pub(super) fn left_out(dut: &Dut, dialect: &Dialect) -> Vec<String> {
    let (is_decoder, granule, is_lax) =
        (dut.direction == Direction::Decode, dut.granule("s_axis"), !dut.manners.is_strict);
    let has_null_bytes = dut.has_port("s_axis_tkeep") && !dut.has_codes_on("s_axis");
    let reasons = [
        (is_lax && has_null_bytes, "null bytes (--strict tries them)"),
        (is_lax, "a reset in mid-packet (--strict tries it)"),
        (is_lax && is_decoder, "damaged streams (--strict tries them)"),
        (!is_lax && is_decoder && !takes_damage(dut), "damaged streams, whose end the core could not be told"),
        (dut.manners.may_keep_last_string, "each packet's last string, as nothing tells the core where its input ends"),
        (!has_null_bytes && !dut.has_codes_on("s_axis"), "null bytes, as there is no s_axis_tkeep"),
        (!dut.takes_empty_packets(), "empty packets, which need a tkeep on each side"),
        (granule > 1 && !is_decoder, "the bytes of each input after its last whole beat"),
        (!dut.has_port("m_axis_tready"), "a stalled output, as there is no m_axis_tready"),
    ];
    let reasons = reasons.into_iter().filter(|(is_left_out, _)| *is_left_out).map(|(_, what)| what.to_owned());
    let longest =
        longest_plain(dut).map(|bytes| format!("built-in packets of more than {bytes} bytes, for its length input"));
    let unread = dut.unread_outputs().iter().map(|name| format!("the output `{name}`, which has no role"));
    let habit = Habit::frowned_on(dialect).filter(|_| is_lax && is_decoder);
    let habit = habit.map(|(_, name)| format!("streams with {name} (--strict tries them)"));
    reasons.chain(habit).chain(longest).chain(unread).collect()
}

/// The most plain bytes in a packet whose lengths surely fit the core's inputs for them.
pub(super) fn longest_plain(dut: &Dut) -> Option<u64> {
    let [plain, packed] =
        if dut.direction == Direction::Encode { ["in_length", "out_length"] } else { ["out_length", "in_length"] };
    // A byte may take a wide code, a share of the clears, and a length byte of its own.
    let packed =
        dut.longest(packed).map(|most| (most / if dut.manners.has_gif_blocks { 6 } else { 3 }).saturating_sub(32));
    dut.longest(plain).into_iter().chain(packed).min().filter(|&bytes| bytes < u64::from(u32::MAX))
}

/// A damaged stream has no length of output, and may have no end code.
pub(super) fn takes_damage(dut: &Dut) -> bool {
    let is_told_the_end = dut.has_port("s_axis_tlast") || dut.has_port("in_length") || dut.manners.has_gif_blocks;
    is_told_the_end && !dut.has_port("out_length")
}
