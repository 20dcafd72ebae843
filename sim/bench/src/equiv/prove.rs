//! The order in which proofs and searches are tried.

use super::Sides;
use super::abc::{self, Answer};
use super::drivers::Hints;
use super::miter::{Claim, Miter, Start};
use super::pairing::{Pairing, pair};
use super::search::{Search, Witness};
use crate::error::Result;
use crate::report::grouped;
use lzwsim_kernel::gates::Bit;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use std::time::{Duration, Instant};

/// The most counterexamples of one cycle that are asked for.
const MOST_HINTS: usize = 6;

pub enum Verdict {
    Equivalent,
    Different(Witness),
    Unproved,
}

pub struct Outcome {
    pub verdict: Verdict,
    /// Each step, with what came of it.
    pub tried: Vec<String>,
    /// (side, name) of each register and memory that has no partner, or is not shown to follow it from any state.
    pub unmatched: Vec<(usize, String)>,
}

/// The first 64 bits of a word in one of the 64 runs.
fn word(bits: &[Bit], nodes: &[u64], run: u32) -> u64 {
    bits.iter().take(64).rfold(0, |word, bit| word << 1 | bit.value(nodes) >> run & 1)
}

/// What an induction over one cycle has found.
#[derive(Default)]
struct Step {
    failed: Vec<Claim>,
    /// Whether all other claims hold.
    is_complete: bool,
    hints: Hints,
}

impl Step {
    /// Takes the claims that fail in these values out of the miter, and keeps what makes them fail.
    fn note(&mut self, miter: &mut Miter, nodes: &[u64]) -> bool {
        let failing = miter.failing(nodes);
        for &(claim, fails) in &failing {
            let (run, mut marks) = (fails.value(nodes).trailing_zeros(), vec![]);
            miter.aig.mark([fails], &mut marks);
            let is_read = |bits: &&Vec<Bit>| bits.iter().any(|bit| marks[bit.node()]);
            let inputs = miter.inputs.iter().enumerate().filter(|(_, bits)| is_read(bits));
            self.hints.inputs.push(inputs.map(|(port, bits)| (port, word(bits, nodes, run))).collect());
            let words =
                miter.inputs.iter().chain(miter.states.iter().flatten()).filter(is_read).filter(|bits| bits.len() >= 8);
            self.hints.values.extend(
                words.map(|bits| (word(bits, nodes, run), bits.len().min(64))).filter(|&(value, _)| value != 0),
            );
            self.failed.push(claim);
        }
        miter.claims.retain(|claim| !failing.contains(claim));
        !failing.is_empty()
    }

    fn of(sides: &Sides, pairing: &Pairing, deadline: Instant) -> Result<Self> {
        let mut miter = Miter::new(sides, pairing, &vec![true; pairing.registers.len()], Start::AnyState);
        let (mut step, mut nodes, mut random) = (Self::default(), vec![], Random::seed_from_u64(1));
        for _ in 0..if miter.claims.is_empty() { 0 } else { 16 } {
            miter.aig.evaluate(&mut nodes, |_, _| random.random());
            step.note(&mut miter, &nodes);
        }
        for _ in 0..MOST_HINTS {
            match abc::can_fail(&mut miter, abc::ONE_CYCLE, deadline)? {
                Answer::Never => return Ok(Self { is_complete: true, ..step }),
                Answer::Can(bits) => miter.replay(&bits, |values| nodes = values.to_vec()),
                Answer::Undecided => break,
            }
            if !step.note(&mut miter, &nodes) {
                break;
            }
        }
        Ok(step)
    }

    fn proves(&self) -> bool {
        self.is_complete && self.failed.is_empty()
    }
}

struct Prover<'a> {
    sides: &'a Sides<'a>,
    started: Instant,
    limit: Duration,
    tried: Vec<String>,
    progress: &'a dyn Fn(&str),
}

impl Prover<'_> {
    fn after(&self, share: f64) -> Instant {
        self.started + self.limit.mul_f64(share)
    }

    fn say(&mut self, what: String) {
        (self.progress)(&what);
        self.tried.push(what);
    }

    fn induction(&mut self, pairing: &Pairing, how: &str) -> Result<Step> {
        (self.progress)(&format!(
            "paired {} registers and {} memories {how}",
            pairing.registers.len(),
            pairing.memories.len()
        ));
        let step = Step::of(self.sides, pairing, self.after(0.7))?;
        let result = match (step.failed.len(), step.is_complete) {
            (0, true) => "all agree".to_owned(),
            (0, false) => "the time ran out".to_owned(),
            (count, is_complete) => format!("{}{count} can differ", if is_complete { "" } else { "at least " }),
        };
        let (registers, memories) = (pairing.registers.len(), pairing.memories.len());
        self.say(format!(
            "one cycle from any state, with {registers} registers and {memories} memories paired {how}: {result}"
        ));
        Ok(step)
    }

    /// Only the states that a reset leads to. A merged pair that can differ there is parted, and the proof is tried again.
    fn sequential(&mut self, pairing: &Pairing, step: &mut Step, search: &mut Search) -> Result<Verdict> {
        let (mut merged, mut commands, end) = (vec![true; pairing.registers.len()], abc::REACHABILITY, self.after(0.7));
        let result = loop {
            let mut miter = Miter::new(self.sides, pairing, &merged, Start::PowerOn);
            let share = end.saturating_duration_since(Instant::now()) / if commands == abc::EVERYTHING { 1 } else { 3 };
            let (mut script, mut failing) = (vec![], vec![]);
            let is_undecided = match abc::can_fail(&mut miter, commands, Instant::now() + share)? {
                Answer::Never => break "all agree",
                Answer::Undecided => true,
                Answer::Can(bits) => {
                    miter.replay(&bits, |nodes| {
                        script.push(miter.inputs.iter().map(|bits| word(bits, nodes, 0)).collect());
                        failing = Vec::from_iter(miter.failing(nodes).into_iter().map(|(claim, _)| claim));
                    });
                    step.hints.scripts.push(script);
                    if let Some(witness) =
                        (!self.sides.keeps_protocol).then(|| search.follow(&step.hints)).transpose()?.flatten()
                    {
                        self.say("all states after a reset: the solver found a run".to_owned());
                        return Ok(Verdict::Different(witness));
                    }
                    failing.is_empty()
                }
            };
            let suspects = if is_undecided { &step.failed } else { &failing };
            let parts = |claim: &Claim| matches!(*claim, Claim::Register(pair) if std::mem::take(&mut merged[pair]));
            match (suspects.iter().map(parts).filter(|&is_parted| is_parted).count(), is_undecided) {
                (1.., _) => {}
                (0, false) => break "they can differ if a memory may give any word",
                (0, true) if commands == abc::EVERYTHING => break "the time ran out",
                (0, true) => commands = abc::EVERYTHING,
            }
        };
        self.say(format!("all states after a reset: {result}"));
        Ok(if result == "all agree" { Verdict::Equivalent } else { Verdict::Unproved })
    }

    fn search(&mut self, search: &mut Search, hints: &Hints, deadline: Instant) -> Result<Verdict> {
        let before = search.cycles;
        let witness = search.until(hints, deadline)?;
        let result = if witness.is_some() { "a port differs" } else { "no difference" };
        self.say(format!(
            "{} cycles of runs from reset, steered by the solver's values: {result}",
            grouped(search.cycles - before)
        ));
        Ok(witness.map_or(Verdict::Unproved, Verdict::Different))
    }

    fn unmatched(&self, pairing: &Pairing, step: &Step) -> Vec<(usize, String)> {
        let mut names = vec![];
        for (side, gates) in self.sides.gates.into_iter().enumerate() {
            let registers = gates.registers.iter().map(|it| &it.name).zip(&self.sides.live[side][0]).enumerate();
            let memories = gates.memories.iter().map(|it| &it.name).zip(&self.sides.live[side][1]).enumerate();
            let kinds = [
                (Vec::from_iter(registers), &pairing.registers, Claim::Register as fn(_) -> _),
                (memories.collect(), &pairing.memories, Claim::Memory),
            ];
            for (all, pairs, claim) in kinds {
                for (number, (name, live)) in all {
                    let pair = pairs.iter().position(|pair| pair.of[side] == number);
                    let is_open =
                        pair.map_or(live.contains(&true), |pair| side == 1 && step.failed.contains(&claim(pair)));
                    names.extend(is_open.then(|| (side, name.clone())));
                }
            }
        }
        names
    }
}

/// It takes no more than about `limit`, and tells `progress` of each step.
pub fn prove(sides: &Sides, limit: Duration, seed: u64, progress: &dyn Fn(&str)) -> Result<Outcome> {
    abc::qualify()?;
    let mut prover = Prover { sides, started: Instant::now(), limit, tried: vec![], progress };
    let mut pairing = pair(sides.gates, true);
    let mut step = prover.induction(&pairing, "by name, or else by their logic")?;
    // Two registers may have swapped names.
    if step.failed.len() > 1 && !sides.keeps_protocol {
        let other = pair(sides.gates, false);
        let is_other = other
            .registers
            .iter()
            .any(|pair| pair.is_sure && pairing.registers.iter().all(|known| known.of != pair.of));
        let again = is_other.then(|| prover.induction(&other, "by their logic alone")).transpose()?;
        if let Some(again) = again.filter(|again| again.is_complete && again.failed.len() < step.failed.len()) {
            (pairing, step) = (other, again);
        }
    }
    let (mut search, mut verdict) = (Search::new(sides, &pairing, seed), Verdict::Equivalent);
    // An edit is often wrong, and a search shows that soonest. A mutant that has survived is more often harmless.
    if !step.proves() && sides.keeps_protocol {
        verdict = Verdict::Unproved;
    } else if !step.proves() {
        let first_look = (Instant::now() + (limit / 10).min(Duration::from_secs(6))).min(prover.after(1.0));
        verdict = prover.search(&mut search, &step.hints, first_look)?;
    }
    if let Verdict::Unproved = verdict {
        verdict = prover.sequential(&pairing, &mut step, &mut search)?;
    }
    if let Verdict::Unproved = verdict {
        verdict = prover.search(&mut search, &step.hints, prover.after(1.0))?;
    }
    let unmatched = if let Verdict::Equivalent = verdict { vec![] } else { prover.unmatched(&pairing, &step) };
    Ok(Outcome { verdict, tried: prover.tried, unmatched })
}
