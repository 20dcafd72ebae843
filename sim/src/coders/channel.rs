//! What happens to frames between the two ends of a link.

use super::payloads::Random;
use rand::Rng;

/// The chance of each harm for a frame, and when the encoder restarts.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Channel {
    pub drop: f64,
    pub repeat: f64,
    /// One bit is flipped.
    pub damage: f64,
    /// Up to 64 bytes follow it: zeros, or any.
    pub pad: f64,
    /// The packets that the encoder has sent by the time it hears of an error. `None` is a link with no way back.
    pub restart_after: Option<u64>,
    pub restart_every: Option<u64>,
}

/// How many frames met each harm.
#[derive(Debug, Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Harm {
    pub dropped: u64,
    pub repeated: u64,
    pub damaged: u64,
    pub padded: u64,
}

impl Channel {
    pub fn harms(&self) -> bool {
        self.drop + self.repeat + self.damage + self.pad > 0.0
    }

    /// What arrives of a frame.
    pub fn carry(&self, mut frame: Vec<u8>, harm: &mut Harm, random: &mut Random) -> Vec<Vec<u8>> {
        let [drops, repeats, damages, pads] =
            [self.drop, self.repeat, self.damage, self.pad].map(|chance| random.random_bool(chance));
        if drops {
            harm.dropped += 1;
            return vec![];
        }
        if damages && !frame.is_empty() {
            let bit = random.random_range(0..8 * frame.len());
            frame[bit / 8] ^= 1 << (bit % 8);
            harm.damaged += 1;
        }
        if pads {
            let (len, mask) = (random.random_range(1..=64), if random.random() { 0xff } else { 0 });
            frame.extend((0..len).map(|_| random.random::<u8>() & mask));
            harm.padded += 1;
        }
        harm.repeated += u64::from(repeats);
        vec![frame; 1 + usize::from(repeats)]
    }
}
