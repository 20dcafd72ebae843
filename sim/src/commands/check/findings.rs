//! What a check, or one shard of it, has found; and the merging of shards.

use super::campaign::Fault;
use super::{Entry, Tally, Verdict};
use crate::coders::unreachable;
use crate::commands::report::SCHEMA;
use crate::commands::shard::Shard;
use lzwsim_bench::run::Coverage;
use lzwsim_bench::{Error, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::time::Duration;

/// What all shards of one check have in common.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Charter {
    /// Of the version, the cases and the settings.
    pub checksum: u32,
    /// How many there are in all shards together.
    pub cases: usize,
    pub faults: usize,
    pub is_built_in: bool,
    pub requires_coverage: bool,
    /// The encoder's and the decoder's.
    pub strides: [u32; 2],
    /// What ran someone else's core.
    #[serde(default)]
    pub simulator: Option<String>,
    /// What a pass does not show.
    pub left_out: Vec<String>,
    /// The kinds of our cores that it says nothing about.
    #[serde(default)]
    pub not_built: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Findings {
    pub shard: Shard,
    pub charter: Charter,
    /// Each with its place among all cases.
    pub cases: Vec<(usize, Entry)>,
    pub coverage: Coverage,
    /// Each with its place in the campaign. `None` if there was none, or a case failed.
    pub faults: Option<Vec<(usize, Fault)>>,
    pub campaign_seconds: f64,
}

/// The cases, and after them coverage and the campaign as two more.
pub(crate) struct Conclusion {
    pub entries: Vec<Entry>,
    pub tally: Option<Tally>,
}

impl Findings {
    /// Reads the `--json` file of a shard.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct File {
            for_merge: Findings,
        }
        let file = serde_json::from_str::<File>(text);
        file.map(|file| file.for_merge)
            .map_err(|cause| Error::usage(format!("{name} is not the --json file of `check --shard`: {cause}")))
    }

    /// Insists that the shards, each with the name of its file, make one whole check.
    pub fn merge(named: Vec<(String, Self)>) -> Result<Self> {
        let is_of = |a: &Self, b: &Self| a.charter == b.charter && a.shard.count == b.shard.count;
        if let Some([(a, _), (b, _)]) = named.array_windows().find(|[(_, a), (_, b)]| !is_of(a, b)) {
            return Err(Error::usage(format!(
                "{a} and {b} come from different checks: all shards need the same inputs, flags and version"
            )));
        }
        let mut shards: Vec<Self> = named.into_iter().map(|(_, findings)| findings).collect();
        shards.sort_by_key(|findings| findings.shard.index);
        // Of two tries of one shard, a failure must not give way to a pass.
        let verdicts = |findings: &Self| {
            json!([Vec::from_iter(findings.cases.iter().map(|(_, entry)| entry.status)), findings.faults])
        };
        let mut twins = shards.windows(2).filter(|pair| pair[0].shard == pair[1].shard);
        if let Some(pair) = twins.find(|pair| verdicts(&pair[0]) != verdicts(&pair[1])) {
            return Err(Error::usage(format!("shard {} is there twice, with different verdicts", pair[0].shard.index)));
        }
        shards.dedup_by_key(|findings| findings.shard.index);
        let count = shards.first().map_or(1, |findings| findings.shard.count);
        let is_there = |index: &usize| shards.iter().any(|findings| findings.shard.index == *index);
        if let Some(index) = (1..=count).find(|index| !is_there(index)) {
            return Err(Error::usage(format!("a shard is missing: these files do not hold {index}/{count}")));
        }
        let mut whole =
            shards.into_iter().reduce(Self::and).ok_or_else(|| Error::usage("there is nothing to merge"))?;
        whole.cases.sort_by_key(|(place, _)| *place);
        whole.faults.iter_mut().for_each(|faults| faults.sort_by_key(|(place, _)| *place));
        let Charter { cases, faults, .. } = whole.charter;
        let has_cases = whole.cases.iter().map(|(place, _)| *place).eq(0..cases);
        if !has_cases || whole.faults.iter().any(|all| !all.iter().map(|(place, _)| *place).eq(0..faults)) {
            return Err(Error::usage(format!(
                "a shard is damaged: the check has {cases} cases and {faults} faults, but these files do not"
            )));
        }
        Ok(Self { shard: Shard::WHOLE, ..whole })
    }

    fn and(mut self, other: Self) -> Self {
        self.cases.extend(other.cases);
        self.coverage.add(&other.coverage);
        self.campaign_seconds += other.campaign_seconds;
        let faults = self.faults.zip(other.faults).map(|(ours, theirs)| ours.into_iter().chain(theirs).collect());
        Self { faults, ..self }
    }

    /// The netlist's empty bins that have a written reason, with it.
    pub fn waived(&self) -> BTreeMap<&String, &'static str> {
        let empty = self.coverage.netlist.iter().filter(|(_, count)| **count == 0);
        empty.filter_map(|(bin, _)| Some((bin, unreachable::reason(bin)?))).collect()
    }

    /// The other points and bins that were not reached.
    pub fn missed(&self) -> Vec<&String> {
        let waived = self.waived();
        self.coverage.missed().into_iter().filter(|&bin| !waived.contains_key(bin)).collect()
    }

    /// Coverage is judged once the cases have passed, and only when all shards are together.
    pub fn entries(&self) -> Vec<Entry> {
        let mut entries: Vec<Entry> = self.cases.iter().map(|(_, entry)| entry.clone()).collect();
        if self.charter.requires_coverage && self.shard == Shard::WHOLE && entries.iter().all(|entry| entry.status == 0)
        {
            entries.push(Entry::of(&Verdict::on_coverage(&self.missed())));
        }
        entries
    }

    pub fn conclusion(&self) -> Conclusion {
        let mut entries = self.entries();
        let faults = self.faults.as_ref().filter(|_| entries.iter().all(|entry| entry.status == 0));
        let tally = faults.map(|faults| Tally::of(&faults.iter().map(|(_, fault)| fault.clone()).collect::<Vec<_>>()));
        let time = Duration::try_from_secs_f64(self.campaign_seconds).unwrap_or_default();
        entries.extend(tally.as_ref().map(|tally| Entry::of(&tally.verdict(time))));
        Conclusion { entries, tally }
    }

    pub fn json(&self, Conclusion { entries, tally }: &Conclusion) -> Value {
        let failed = entries.iter().filter(|entry| entry.status != 0).count();
        let mut report = json!({
            "schema": SCHEMA, "passed": entries.len() - failed, "failed": failed,
            "cases": Vec::from_iter(entries.iter().map(|entry| &entry.json)),
            "coverage": self.coverage, "faults": tally, "left_out": self.charter.left_out,
            "encoder_stride": self.charter.strides[0], "decoder_stride": self.charter.strides[1],
        });
        report["backend"] = json!(self.charter.simulator);
        report["coverage"]["missed"] = json!(self.missed());
        report["coverage"]["waived"] = json!(self.waived());
        report["not_built"] = json!(self.charter.not_built);
        report
    }
}
