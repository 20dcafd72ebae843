//! A core with lanes on the bench. Its probes are those of one lane, repeated.

use super::{Build, Coder, timing};
use lzwsim_bench::Direction;
use lzwsim_bench::probes::{Channel, Probes, StepKind, ViewGroup, Waiver};
use lzwsim_golden::lzw::{ClearRule, Dialect};
use lzwsim_golden::timing::Frame;
use lzwsim_golden::{Drain, Settings};
use lzwsim_rtl::{Dealing, SlotBuild};

/// How a core with lanes drains a packet that it refuses.
pub(super) const DRAIN: Drain = Drain::Frame;

impl Build {
    /// The buffers around the lanes, if the core has lanes.
    pub(super) fn frame(&self) -> Frame {
        let Some(SlotBuild { slot_bits, shares_table, is_registered, .. }) = self.slots else {
            return Frame::default();
        };
        let bits_per_byte = match (self.coder, shares_table) {
            (Coder::Huffman, true) => 24,
            (Coder::Huffman, false) => 9,
            _ => self.code_bits as usize + 1,
        };
        let mut frame = match self.direction {
            Direction::Encode => Frame::of_encoder(1 << slot_bits, bits_per_byte),
            Direction::Decode => Frame::of_decoder(1 << slot_bits),
        };
        frame.joins_slots = self.joins_slots();
        if is_registered { frame.registered(self.stride) } else { frame }
    }

    /// The rules that these settings of LZW break.
    pub(super) fn broken_rules(&self, dialect: &Dialect) -> Vec<&'static str> {
        let mut broken = dialect.broken_rules(self.code_bits, self.slots.is_some() && !self.joins_slots());
        let rules = [
            (dialect.has_clear && dialect.groups, "joined slots need CLEAR and groups"),
            (dialect.literal_bits == 8, "joined slots need literals of 8 bits"),
            (
                [ClearRule::Never, ClearRule::Compress].contains(&dialect.clear_rule),
                "joined slots need clear rule 0 or 2",
            ),
        ];
        broken.extend(rules.into_iter().filter(|(holds, _)| !holds && self.joins_slots()).map(|(_, rule)| rule));
        broken
    }

    /// What is wrong with the slot size, if the core has lanes.
    pub(super) fn broken_slot_rule(&self, settings: &Settings) -> Option<&'static str> {
        let (size, most) = (settings.slots.map_or(0, |slots| slots.size), 1 << self.slots?.slot_bits);
        (size == 0 || size > most).then_some("a slot must have from one byte to a whole buffer")
    }

    /// The same settings with slots that are too small and too large, if the core has lanes.
    pub(super) fn odd_slot_sizes(&self, good: &Settings) -> Vec<Settings> {
        let Some(SlotBuild { slot_bits, shares_table, .. }) = self.slots else { return vec![] };
        let too_large = (slot_bits + 1..21).map(|bit| (1 << bit) + 1);
        [0, (1 << slot_bits) + 1].into_iter().chain(too_large).map(|size| good.in_slots(size, shares_table)).collect()
    }

    /// The probes of a plain core, for each lane if there are lanes.
    pub(super) fn on_any_lanes(&self, plain: Probes, slowest_byte: u64) -> Probes {
        let array = if self.direction == Direction::Decode && self.stride > 1 { "stride_cores" } else { "cores" };
        let on_lanes = |build| Probes { lane_array: Some(array), ..on_lanes(&plain, &build, array, slowest_byte) };
        self.lanes().map_or(plain.clone(), on_lanes)
    }
}

/// The lanes are the blocks `array_0`, `array_1` and so on. One takes at most about
/// `slowest_byte` cycles for a byte, and has up to three slots to work on while no beat moves.
pub(super) fn on_lanes(one: &Probes, build: &SlotBuild, array: &str, slowest_byte: u64) -> Probes {
    let frame = [
        ".collector.activity",
        ".dispatcher.down_valid",
        ".dispatcher.lane",
        ".collector.state",
        ".collector.slot_lane",
        ".collector.offset",
    ];
    let mut all = Probes {
        activity: Some("frame.collector.activity".to_owned()),
        view: vec![ViewGroup::new("Dispatcher and collector", "frame", &frame)],
        timing: timing::of_packets(),
        waivers: vec![end_of_pass_waiver(build)],
        progress_bound: 3 * (one.progress_bound + (slowest_byte << build.slot_bits)),
        ..Probes::default()
    };
    if build.dealing == Dealing::Packets {
        let shown = [".gatherer.activity", ".dealer.opens", ".dealer.lane", ".dealer.waiting'h", ".gatherer.lane"];
        all.activity = Some("frame.gatherer.activity".to_owned());
        all.opens_early = Some("frame.dealer.opens".to_owned());
        (all.view, all.waivers) = (vec![ViewGroup::new("Dealer and gatherer", "frame", &shown)], vec![]);
    }
    let mut first_view = vec![];
    for lane in 0..build.lanes {
        let mut probes = one.clone().within(&format!("{array}_{lane}"));
        let rename = |channel: Channel| Channel {
            kind: StepKind { lane: Some(lane), ..channel.kind },
            name: format!("lane_{lane}.{}", channel.name),
            ..channel
        };
        probes.channels = probes.channels.into_iter().map(rename).collect();
        all.lane_activities.extend(probes.activity.take());
        let view = std::mem::take(&mut probes.view);
        if lane == 0 {
            first_view = view;
        }
        all = all.with(probes);
    }
    // The cores and the buffers are covered where they are alone, or have no registers around them.
    if build.is_registered {
        (all.covered, all.corners) = (&["dealer", "gatherer"], vec![]);
    }
    // One line for each lane, and then the first in full.
    all.view.push(ViewGroup::new("Lanes", "", &all.lane_activities.iter().map(String::as_str).collect::<Vec<_>>()));
    for mut group in first_view {
        group.signals.iter_mut().for_each(|(path, _)| *path = path.replace("model.", "model.lane_0."));
        all.view.push(ViewGroup { title: format!("Lane 0: {}", group.title.to_lowercase()), ..group });
    }
    all
}

fn end_of_pass_waiver(build: &SlotBuild) -> Waiver {
    let block = "dispatcher";
    if build.shares_table {
        let reason = "both passes of a packet come with one slot size, so the second is never refused alone";
        Waiver { block, covers: |from, to| (from, to) == ("Discard", "EndPass"), reason }
    } else {
        let reason = "only a shared table takes two passes";
        Waiver {
            block,
            covers: |from, to| from == "EndPass" || to == "EndPass" || (from, to) == ("Discard", "Idle"),
            reason,
        }
    }
}

/// Slots of one byte, of an odd size and of a whole buffer.
pub(super) fn slot_settings(shares_table: bool) -> Vec<Settings> {
    [1, 203, 1024].map(|size| Settings::from(Dialect::native(512, false, false)).in_slots(size, shares_table)).into()
}

/// First records whose lengths lie on each side of their limits, or have a single bit, with a word after them and without.
pub(super) fn odd_records(size: u32) -> Vec<(&'static str, Vec<u8>)> {
    let around =
        |limit: u32| [0, limit - 1, limit, limit + 1].into_iter().chain((0..32).step_by(4).map(|bit| 1 << bit));
    let payloads = around(4 * size + 256).flat_map(|payload| [(0, payload), (1, payload)]);
    let record = |(plain, payload): (u32, u32)| {
        let header = [&[0; 8][..], &plain.to_le_bytes(), &payload.to_le_bytes()].concat();
        [("odd lengths, and more", [&header[..], &[0; 8]].concat()), ("odd lengths", header)]
    };
    around(size).map(|plain| (plain, 8)).chain(payloads).flat_map(record).collect()
}

/// The built-in cases of lanes with registers: whole packets in each family of dialects, records, and one .Z.
pub(crate) fn scenarios() -> Vec<(&'static str, Vec<Settings>)> {
    let packets = [Dialect::native(512, false, false), Dialect::compress(9, true), Dialect::gif(4), Dialect::tiff()];
    let joined =
        [1, 203, 1024].map(|size| Settings::from(Dialect::compress(10, true)).in_slots(size, false).joining(true));
    vec![
        ("packets on lanes", packets.map(Settings::from).into()),
        ("slots", slot_settings(false)),
        (".Z from lanes", joined.into()),
    ]
}
