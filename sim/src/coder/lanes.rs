//! The probes of a core with lanes are those of one lane, repeated.

use super::{Channel, CoreSpec, Probes, ViewGroup};
use lzwsim_rtl::SlotBuild;

impl CoreSpec {
    /// The probes of a plain core, for each lane if there are lanes.
    pub(super) fn on_any_lanes(&self, plain: Probes, slowest_byte: u64) -> Probes {
        self.slots.map_or(plain.clone(), |build| plain.on_lanes(&build, "cores", slowest_byte))
    }
}

impl Probes {
    /// The lanes are the blocks `array_0`, `array_1` and so on. One takes at most about
    /// `slowest_byte` cycles for a byte, and has up to three slots to work on while no beat moves.
    pub(super) fn on_lanes(self, build: &SlotBuild, array: &str, slowest_byte: u64) -> Self {
        let frame =
            [".collector.activity", ".deals", ".lane", ".collector.state", ".collector.lane", ".collector.place"];
        let mut all = Self {
            activity: Some("frame.collector.activity".to_owned()),
            view: vec![ViewGroup::new("Dispatcher and collector", "frame", &frame)],
            progress_bound: 3 * (self.progress_bound + (slowest_byte << build.slot_bits)),
            ..Self::default()
        };
        let mut first_view = vec![];
        for lane in 0..build.lanes {
            let mut probes = self.clone().within(&format!("{array}_{lane}"));
            let rename = |channel: Channel| Channel {
                lane: Some(lane),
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
        // One line for each lane, and then the first in full.
        all.view.push(ViewGroup::new("Lanes", "", &all.lane_activities.iter().map(String::as_str).collect::<Vec<_>>()));
        for mut group in first_view {
            group.signals.iter_mut().for_each(|(path, _)| *path = path.replace("model.", "model.lane_0."));
            all.view.push(ViewGroup { title: format!("Lane 0: {}", group.title.to_lowercase()), ..group });
        }
        all
    }
}
