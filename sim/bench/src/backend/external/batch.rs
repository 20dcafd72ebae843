//! What goes to an outside simulator, and what comes back.

/// A batch to be run.
pub(super) struct Script {
    /// The inputs that stay as they are through it.
    pub held: Vec<u8>,
    /// The beat that is being put together, and those that are ready.
    pub beat: Vec<u8>,
    pub beats: Vec<u8>,
    /// For each cycle, a stall byte and the junk to drive if no beat is on offer.
    pub cycles: Vec<u8>,
}

impl Script {
    /// The beats and the cycles.
    pub fn counts(&self) -> [u32; 2] {
        [self.beats.len() / self.beat.len(), self.cycles.len() / (self.beat.len() + 1)].map(|count| count as u32)
    }
}

/// The core has failed an assertion, or has asked to end the simulation.
#[derive(Debug, Clone)]
pub struct Stop {
    pub(super) cycle: usize,
    /// The last lines that were printed.
    pub text: String,
    /// The simulator has gone, and the outputs of this cycle mean nothing.
    pub is_final: bool,
}

/// The cycles that a batch ran.
#[derive(Default)]
pub(super) struct Records {
    /// The bytes of all outputs.
    pub width: usize,
    /// The bits of a `Moved`, lowest first.
    pub flags: Vec<u8>,
    pub outputs: Vec<u8>,
    /// The bits of `outputs` that are neither 0 nor 1.
    pub unknown: Vec<u8>,
    pub stops: Vec<Stop>,
}

impl Records {
    /// Takes a digit of flags, a space, and the outputs in binary. Returns false for any other line.
    pub fn add_line(&mut self, line: &[u8]) -> bool {
        let Some(([flags, _], bits)) = line.split_first_chunk().filter(|(_, bits)| bits.len() == 8 * self.width) else {
            return false;
        };
        self.flags.push(flags & 7);
        for digits in bits.rchunks(8) {
            self.outputs.push(digits.iter().fold(0, |bits, &digit| bits << 1 | u8::from(digit == b'1')));
            self.unknown.push(digits.iter().fold(0, |bits, &digit| bits << 1 | u8::from(digit > b'1')));
        }
        true
    }

    /// Adds an idle cycle if there is none, for a stop to be in.
    pub fn fill_one(&mut self) {
        if self.flags.is_empty() {
            (self.flags, self.outputs, self.unknown) = (vec![0], vec![0; self.width], vec![0; self.width]);
        }
    }
}
