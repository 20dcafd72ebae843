//! The stimulus that is written for the stream's bins, and the count of those that a bench has reached.

use crate::fault::Result;
use crate::flags::Flags;
use crate::stream::Stream;
use lzwsim_golden::bins::{self, Aim, Bins, Goal, Lzw, Sample, length_goals, of_lengths};
use lzwsim_golden::lzw::bare::Made;
use rand::{Rng, SeedableRng};
use std::collections::{BTreeMap, BTreeSet};

/// (name, plain bytes, stream)
pub(crate) type Packet = (String, Vec<u8>, Vec<u8>);

fn goals(flags: Flags, aim: Aim) -> Vec<Goal> {
    bins::goals(&Lzw(flags.dialect), aim, length_goals(aim, flags.dialect.literal_bits), flags.is_decoder)
}

fn reach(flags: Flags, plain: &[u8], stream: &[u8]) -> BTreeSet<String> {
    let mut census = Lzw(flags.dialect).census();
    census.plain(plain);
    census.stream(stream);
    census.finish().bins.into_iter().chain(of_lengths(plain.len() as u64, stream.len() as u64)).collect()
}

/// The shortest first, so that a broken core fails soon, on a packet that is easy to follow.
pub(crate) fn stimulus(flags: Flags) -> Result<Vec<Packet>> {
    let stream_of = |sample: &Sample| {
        let mut made = Made::default();
        let encode = || Stream::run(flags, false, &sample.plain, &mut made).map(|()| made.bytes);
        sample.stream.clone().map_or_else(encode, Ok)
    };
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(flags.seed);
    let goals = Aim::ALL.into_iter().flat_map(|aim| goals(flags, aim)).collect();
    let reach = |sample: &Sample| stream_of(sample).map(|stream| reach(flags, &sample.plain, &stream));
    let mut samples = bins::construct(goals, flags.max_bytes, &mut |sides| random.random_range(0..sides), reach)?;
    samples.sort_by_key(|(_, sample)| sample.plain.len());
    samples.into_iter().map(|(name, sample)| stream_of(&sample).map(|stream| (name, sample.plain, stream))).collect()
}

/// Each bin, and whether a packet has reached it.
pub(crate) struct Coverage(pub BTreeMap<String, bool>);

impl Coverage {
    pub fn new(flags: Flags) -> Self {
        Self(Aim::ALL.into_iter().flat_map(|aim| goals(flags, aim)).map(|goal| (goal.bin, false)).collect())
    }

    pub fn add(&mut self, flags: Flags, plain: &[u8], stream: &[u8]) {
        for bin in reach(flags, plain, stream) {
            self.0.entry(bin).and_modify(|is_reached| *is_reached = true);
        }
    }

    pub fn report(&self) -> String {
        const MOST_LISTED: usize = 12;
        let missed = Vec::from_iter(self.0.iter().filter(|(_, is_reached)| !**is_reached).map(|(bin, _)| bin));
        let listed = missed.iter().take(MOST_LISTED).map(|bin| format!("\n  missed  {bin}"));
        let more = missed.get(MOST_LISTED).map(|_| format!("\n  and {} more", missed.len() - MOST_LISTED));
        format!("{} of {} bins{}", self.0.len() - missed.len(), self.0.len(), String::from_iter(listed.chain(more)))
    }
}
