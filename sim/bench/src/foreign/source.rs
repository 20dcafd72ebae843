//! Offers one packet to someone else's core, on a bus of any width.

use crate::backend::{Bound, Dut, Simulator};
use crate::run::null_bytes::Thinner;
use rand::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(super) struct Source<'a> {
    data: Option<&'a Bound>,
    /// `tkeep`, `tstrb` and `tlast`.
    strobes: [Option<&'a Bound>; 3],
    has_codes: bool,
    /// The bytes that a beat takes in `beats`.
    beat_bytes: usize,
    thinner: Option<Thinner>,
    junk: Xoshiro256PlusPlus,
    beats: Vec<u8>,
    keeps: Vec<u64>,
    next: usize,
    /// A beat has been offered and not taken.
    pub is_valid: bool,
    /// Symbols of the packet that the core has taken.
    pub offset: u64,
}

impl<'a> Source<'a> {
    pub fn new(dut: &'a Dut, seed: u64, wants_null_bytes: bool) -> Self {
        let (data, has_codes) = (dut.port("s_axis_tdata"), dut.has_codes_on("s_axis"));
        let beat_bytes = if has_codes { 4 } else { data.map_or(1, |data| data.width as usize / 8) };
        let takes_null_bytes =
            wants_null_bytes && dut.has_port("s_axis_tkeep") && dut.has_port("s_axis_tlast") && !has_codes;
        Self {
            data,
            strobes: ["s_axis_tkeep", "s_axis_tstrb", "s_axis_tlast"].map(|role| dut.port(role)),
            has_codes,
            beat_bytes,
            thinner: takes_null_bytes.then(|| Thinner::new(seed, beat_bytes)),
            junk: Xoshiro256PlusPlus::seed_from_u64(seed),
            beats: vec![],
            keeps: vec![],
            next: 0,
            is_valid: false,
            offset: 0,
        }
    }

    /// Drops what is left of the packet.
    pub fn clear(&mut self) {
        (self.beats, self.keeps, self.next, self.is_valid) = (vec![], vec![], 0, false);
    }

    pub fn load(&mut self, symbols: &[u32]) {
        self.clear();
        self.offset = 0;
        let bytes: Vec<u8> = symbols.iter().map(|&symbol| symbol as u8).collect();
        if let Some(thinner) = &mut self.thinner {
            return thinner.spread(&bytes, true, &mut self.beats, &mut self.keeps);
        } else if self.has_codes {
            (self.beats, self.keeps) =
                (symbols.iter().flat_map(|code| code.to_le_bytes()).collect(), vec![u64::MAX; symbols.len()]);
        } else {
            self.keeps = bytes.chunks(self.beat_bytes).map(|beat| u64::MAX >> (64 - beat.len())).collect();
            self.beats = bytes;
        }
        self.keeps.resize(self.keeps.len().max(1), 0);
        self.beats.resize(self.keeps.len() * self.beat_bytes, 0);
    }

    pub fn has_beats(&self) -> bool {
        self.next < self.keeps.len()
    }

    fn set(&self, simulator: &mut Simulator, beat: &[u8], keep: u64, last: bool) {
        match (self.data, beat.first_chunk().filter(|_| self.has_codes)) {
            (Some(data), Some(&code)) => simulator.set(data, u32::from_le_bytes(code).into()),
            (Some(data), None) => simulator.set_bytes(data, beat),
            (None, _) => {}
        }
        for (port, value) in self.strobes.into_iter().zip([keep, keep, last.into()]) {
            port.inspect(|port| simulator.set(port, value));
        }
    }

    /// Gives the next batch at most so many beats.
    pub fn queue(&self, simulator: &mut Simulator, most: usize) {
        for at in (self.next..self.keeps.len()).take(most) {
            self.set(
                simulator,
                &self.beats[at * self.beat_bytes..][..self.beat_bytes],
                self.keeps[at],
                at + 1 == self.keeps.len(),
            );
            simulator.add_beat();
        }
    }

    /// Sets what the bus has in a cycle with no beat.
    pub fn set_junk(&mut self, simulator: &mut Simulator) {
        let (mut junk, strobes) = ([0; 64], self.junk.next_u64());
        self.junk.fill_bytes(&mut junk[..self.beat_bytes]);
        self.set(simulator, &junk[..self.beat_bytes], strobes, strobes.count_ones() % 2 == 1);
    }

    /// The core has taken the beat on offer. Returns the symbols in it.
    pub fn accept(&mut self) -> u64 {
        let symbols = u64::from(self.keeps[self.next].count_ones()).min(if self.has_codes { 1 } else { u64::MAX });
        (self.next, self.is_valid, self.offset) = (self.next + 1, false, self.offset + symbols);
        symbols
    }
}
