//! The bins of a packet in slots: how many it fills, and how much of the last.

use super::{Aim, Bins, Census, Goal, Reached, noise, passed, past};

const SLOT_BITS: u32 = 8;

/// For any coder with lanes.
#[derive(Clone, Copy)]
pub struct Slotted {
    /// The bytes in a slot.
    pub size: u64,
    /// The slots that are worked on at once.
    pub lanes: u64,
}

struct Length(Slotted, u64);

impl Slotted {
    fn bin(self, len: u64) -> String {
        format!("{} whole slots and {} bytes", len / self.size, len % self.size)
    }
}

impl Census for Length {
    fn plain(&mut self, bytes: &[u8]) {
        self.1 += bytes.len() as u64;
    }

    fn finish(self: Box<Self>) -> Reached {
        let bins = passed(self.1 / self.0.size, &[SLOT_BITS], "slots").into_iter().chain([self.0.bin(self.1)]);
        Reached { bins: bins.collect(), longest_string: 0 }
    }
}

impl Bins for Slotted {
    fn census(&self) -> Box<dyn Census> {
        Box::new(Length(*self, 0))
    }

    fn goals(&self, aim: Aim, _is_decoder: bool) -> Vec<Goal> {
        let random = |bin, len| Goal::new(bin, move |dice| noise(len, 200, dice));
        // Large slots make only the shorter of these packets.
        let is_affordable = |&len: &u64| len <= 1 << 21;
        match aim {
            Aim::Codes => {
                let ends = [1, 2, self.lanes, self.lanes + 1, 2 * self.lanes].map(|slots| slots * self.size);
                let lens = ends.into_iter().flat_map(|end| end - 1..=end + 1).filter(is_affordable);
                lens.map(|len| random(self.bin(len), len)).collect()
            }
            Aim::Sizes => {
                let len = Some(((1 << SLOT_BITS) + 3) * self.size).filter(is_affordable);
                len.into_iter().map(|len| random(past(SLOT_BITS, "slots"), len)).collect()
            }
            Aim::Counts => Vec::from_iter((self.size > 1 << 16).then(|| random(self.bin(1 << 16), 1 << 16))),
            _ => vec![],
        }
    }
}
