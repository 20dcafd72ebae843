//! The stream's bins: writing packets that reach them, and counting those that a run has.

use crate::coders::payloads::{Random, dice};
use crate::coders::{Build, in_words};
use lzwsim_bench::files::Data;
use lzwsim_bench::{Core, Direction, Error, Result};
use lzwsim_golden::bins::{self, Aim, Reached, Sample, length_goals, of_lengths};
use lzwsim_golden::{Settings, transform};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What a packet reaches.
pub(super) fn census(core: &Build, settings: &Settings, plain: &Data, stream: &Data) -> Result<Reached> {
    let mut census = core.bins(settings).census();
    plain.pieces().try_for_each(|piece| piece.map(|piece| census.plain(&piece)))?;
    stream.pieces().try_for_each(|piece| piece.map(|piece| census.stream(&piece)))?;
    let mut reached = census.finish();
    reached.bins.extend(of_lengths(plain.len(), stream.len()));
    Ok(reached)
}

/// The model's stream.
pub(super) fn encoded(encoder: &Build, settings: &Settings, plain: &[u8]) -> Result<Vec<u8>> {
    let (mut model, log) = Build { link: None, ..*encoder }.golden();
    transform(&mut *model, log, settings, plain).map_err(|cause| Error::invalid("a built-in packet", cause))
}

pub(super) fn of(core: &Build, settings: &Settings, aim: Aim, direction: Direction) -> Vec<bins::Goal> {
    // Tiny slots are mostly headers and tables.
    let is_affordable = settings.slots.is_none_or(|slots| slots.size >= 256 || aim != Aim::Counts);
    let lengths = if is_affordable { length_goals(aim, settings.dialect.literal_bits) } else { vec![] };
    bins::goals(&*core.bins(settings), aim, lengths, direction == Direction::Decode)
}

/// The packets for the goals of one aim.
pub(super) fn construct(
    encoder: &Build,
    settings: &Settings,
    (aim, direction): (Aim, Direction),
    most: usize,
    random: &mut Random,
) -> Result<Vec<(String, Sample)>> {
    bins::construct(of(encoder, settings, aim, direction), most, &mut dice(random), |sample| {
        lzwsim_bench::interrupt::check()?;
        let stream = sample.stream.clone().map_or_else(|| encoded(encoder, settings, &sample.plain), Ok)?;
        Ok(census(encoder, settings, &sample.plain.clone().into(), &stream.into())?.bins)
    })
}

/// The bins that one case is to reach with one core and one set of settings.
#[derive(Clone)]
pub(super) struct Targets {
    pub direction: Direction,
    pub settings: Settings,
    /// What their names start with in a report.
    pub prefix: String,
    pub bins: Arc<HashSet<String>>,
}

/// The stream's bins over all cases of one build.
#[derive(Default)]
pub(super) struct Board(Mutex<Sheets>);

#[derive(Default)]
struct Sheets {
    /// 1 for each that has been reached, and 0 for the others.
    bins: BTreeMap<String, u64>,
    /// So that a thousand files of one format list its goals once.
    goals: HashMap<(String, Aim), Arc<HashSet<String>>>,
}

impl Board {
    fn sheets(&self) -> MutexGuard<'_, Sheets> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lists the goals of an aim, as not yet reached.
    pub fn declare(&self, core: &Build, settings: &Settings, aim: Aim) -> Targets {
        let form = core.coder.facts().has_strings().then(|| format!(", {}", in_words(&settings.dialect)));
        let shared = |is_shared| if is_shared { " with one table" } else { "" };
        let slots = settings.slots.map(|slots| format!(", slots of {}{}", slots.size, shared(slots.share_table)));
        let prefix =
            format!("{} {}{}{}: ", core.coder_name(), core.name(), form.unwrap_or_default(), slots.unwrap_or_default());
        let known = self.sheets().goals.get(&(prefix.clone(), aim)).cloned();
        let bins = known.unwrap_or_else(|| {
            let bins =
                Arc::new(HashSet::from_iter(of(core, settings, aim, core.direction).into_iter().map(|goal| goal.bin)));
            self.enter(bins.iter().map(|bin| (format!("{prefix}{bin}"), false)));
            self.sheets().goals.insert((prefix.clone(), aim), Arc::clone(&bins));
            bins
        });
        Targets { direction: core.direction, settings: *settings, prefix, bins }
    }

    /// Each bin comes with whether it has been reached.
    pub fn enter(&self, bins: impl IntoIterator<Item = (String, bool)>) {
        let mut sheets = self.sheets();
        bins.into_iter().for_each(|(bin, is_reached)| *sheets.bins.entry(bin).or_default() |= u64::from(is_reached));
    }

    pub fn bins(&self) -> BTreeMap<String, u64> {
        self.sheets().bins.clone()
    }
}
