//! The LZW cores of a link on the bench.

use crate::coders::{Build, timing};
use lzwsim_bench::Direction;
use lzwsim_bench::probes::{Corner, Probes, ViewGroup};
use lzwsim_golden::models::{LinkDecoder, LinkEncoder};
use lzwsim_golden::{Log, Model};
use lzwsim_rtl::Link;

/// What a link adds. The blocks inside are those of the plain cores, and are covered there.
const OWN_BLOCKS: &[&str] = &["sender", "receiver", "earlier_"];

pub(super) fn model(core: &Build, Link { has_guard, max_packet }: Link, log: &mut Log) -> Box<dyn Model> {
    match core.direction {
        Direction::Encode => Box::new(LinkEncoder::new(core.layout(), core.code_bits, has_guard, max_packet, log)),
        Direction::Decode => Box::new(LinkDecoder::new(core.code_bits, core.stride, has_guard)),
    }
}

fn sender() -> (ViewGroup, Vec<Corner>) {
    let shown = [
        ".entrance.opens",
        ".continues",
        ".chooser.plain",
        ".chooser.coded",
        ".chooser.credit",
        ".chooser.frame_decides",
        ".framer.state",
        ".framer.header'h",
        ".framer.left",
    ];
    let corners = vec![
        Corner::value(
            "a packet that waits for room in the buffer",
            "sender.entrance.down_tvalid",
            "sender.has_room",
            0,
        ),
        Corner::value(
            "a choice that waits for the last frame",
            "sender.chooser.has_ended",
            "sender.chooser.frame_is_free",
            0,
        ),
        Corner::value("a restart that is asked for", "sender.chooser.restart", "sender.chooser.is_empty", 0),
    ];
    (ViewGroup::new("Link", "sender", &shown), corners)
}

fn receiver() -> (ViewGroup, Vec<Corner>) {
    let shown = [
        ".entrance.opens",
        ".deframer.header'h",
        ".deframer.expected",
        ".deframer.is_in_step",
        ".continues",
        ".admits",
        ".deframer.payload'h",
    ];
    let undoes = "parser.numbering.undoes";
    let differ = |[now, before]: [u64; 2]| now != before;
    let corners = vec![
        Corner::new(
            "a width step that is taken back",
            undoes,
            ["parser.numbering.bits_now", "parser.numbering.earlier_bits"],
            differ,
        ),
        Corner::value("a frame with no byte", "receiver.deframer.closed", "receiver.deframer.is_void", 1),
    ];
    (ViewGroup::new("Link", "receiver", &shown), corners)
}

/// `plain` are those of the core inside. The next packet overlaps each, so only its end has a time.
pub(super) fn probes(core: &Build, link: Link, plain: Probes) -> Probes {
    let (block, (view, corners)) =
        if core.direction == Direction::Encode { ("sender", sender()) } else { ("receiver", receiver()) };
    Probes {
        timing: timing::of_packets(),
        opens_early: Some(format!("{block}.entrance.opens")),
        covered: OWN_BLOCKS,
        view: [vec![view], plain.view].concat(),
        corners,
        progress_bound: plain.progress_bound + u64::from(link.max_packet),
        ..plain
    }
}
