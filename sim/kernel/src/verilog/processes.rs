//! Shares each module's statements among its `assign`s, its `always @*` blocks and its one clocked block.
//!
//! A simulator runs an `always` block as a whole. If a block both fed a child and read its answer, that
//! would be a loop to Verilator and a race to Icarus. So the invariant is that the blocks of the whole
//! design, each taken as one node, form no circle.
//!
//! 1. Statements that set only registers go to the clocked block, where no circle can pass.
//! 2. Signals that cannot be parted form a *unit*: one reads a value of another that is then overwritten.
//! 3. Units that share an `if` or a `case` are joined, state machines first, unless that closes a circle.
//!    If it would, each block gets its own copy of the conditions.

use super::statement::{Action, Statement};
use crate::Error;
use crate::design::{Design, Role, SignalId};
use std::collections::{BTreeSet, HashSet};

/// One module's logic, in the order of its source.
#[derive(Default)]
pub(super) struct Processes {
    /// One that is a single assignment becomes an `assign`.
    pub combinational: Vec<Vec<Statement>>,
    pub clocked: Vec<Statement>,
}

/// Signals in sets, and the signals that each set reads. A set goes by its first member.
struct Sets {
    first: Vec<SignalId>,
    reads: Vec<BTreeSet<SignalId>>,
    /// (a signal, one that it reads before the source has assigned it, and so must get from outside its block)
    early: Vec<(SignalId, SignalId)>,
}

impl Sets {
    fn join(&mut self, a: SignalId, b: SignalId) {
        let (a, b) = (self.first[a].min(self.first[b]), self.first[a].max(self.first[b]));
        let reads = std::mem::take(&mut self.reads[b]);
        self.reads[a].extend(reads);
        self.first.iter_mut().filter(|first| **first == b).for_each(|first| *first = a);
    }

    /// Whether one set reads the other by way of a third, or too early.
    fn must_part(&self, a: SignalId, b: SignalId) -> bool {
        let pair = [self.first[a], self.first[b]];
        let sources = |set: SignalId| self.reads[set].iter().map(|&signal| self.first[signal]);
        let mut pending: Vec<_> = pair.into_iter().flat_map(sources).filter(|set| !pair.contains(set)).collect();
        let mut seen = HashSet::new();
        while let Some(set) = pending.pop() {
            if pair.contains(&set) {
                return true;
            } else if seen.insert(set) {
                pending.extend(sources(set));
            }
        }
        self.early.iter().any(|&(reader, read)| pair.contains(&self.first[reader]) && pair.contains(&self.first[read]))
    }
}

/// Walks one module's statements in order, and finds its units.
struct Walk<'a> {
    design: &'a Design,
    sets: &'a mut Sets,
    /// (a signal, one of which it reads a value that is then overwritten)
    bonds: Vec<(SignalId, SignalId)>,
}

impl Walk<'_> {
    /// `assigned` has the signals that are sure to have a value by now, and `later` those that may get one after the block.
    fn block(&mut self, block: &[Statement], assigned: &mut HashSet<SignalId>, later: &[SignalId]) {
        let (ahead, mut passed) = ([&block.iter().flat_map(Statement::targets).collect::<Vec<_>>(), later].concat(), 0);
        for statement in block {
            for (target, read) in pairs(&statement.targets(), &statement.operand().reads()) {
                // An input of a child always reads as its final value.
                let is_own = matches!(self.design.signals[read].role, Role::Local | Role::Output);
                match (ahead[passed..].contains(&read), is_own && assigned.contains(&read)) {
                    (true, true) => self.bonds.push((target, read)),
                    (true, false) => self.sets.early.push((target, read)),
                    (false, _) => {}
                }
                let set = self.sets.first[target];
                self.sets.reads[set].insert(read);
            }
            passed += statement.targets().len();
            assigned.extend(statement.target());
            let after = statement.blocks().into_iter().map(|block| {
                let mut inside = assigned.clone();
                self.block(block, &mut inside, &ahead[passed..]);
                inside
            });
            if let Some(on_every_path) = after.reduce(|a, b| &a & &b) {
                *assigned = on_every_path;
            }
        }
    }
}

fn pairs(targets: &[SignalId], reads: &[SignalId]) -> BTreeSet<(SignalId, SignalId)> {
    targets.iter().flat_map(|&target| reads.iter().map(move |&read| (target, read))).collect()
}

/// Step 1. A statement stays if a later one that stays sets what it sets, or what it reads.
fn take_clocked(design: &Design, body: &mut Vec<Statement>) -> Vec<Statement> {
    let is_next = |signal: &SignalId| design.signals[*signal].role == Role::RegisterInput;
    let is_read: HashSet<SignalId> = body.iter().flat_map(Statement::reads).collect();
    let (mut clocked, mut set_later) = (vec![], HashSet::new());
    for at in (0..body.len()).rev() {
        let (targets, reads) = (body[at].targets(), body[at].reads());
        let is_overwritten = |read: &SignalId| {
            set_later.contains(read) && body[..at].iter().any(|earlier| earlier.targets().contains(read))
        };
        if targets.iter().all(|target| is_next(target) && !set_later.contains(target) && !is_read.contains(target))
            && !reads.iter().any(is_overwritten)
        {
            clocked.insert(0, body.remove(at));
        } else {
            set_later.extend(targets);
        }
    }
    clocked
}

/// The processes of each module, given its statements.
pub(super) fn schedule(design: &Design, mut bodies: Vec<Vec<Statement>>) -> Result<Vec<Processes>, Error> {
    let signals = design.signals.len();
    let mut sets = Sets { first: (0..signals).collect(), reads: vec![BTreeSet::new(); signals], early: vec![] };
    let clocked: Vec<_> = bodies.iter_mut().map(|body| take_clocked(design, body)).collect();
    for body in &bodies {
        let mut walk = Walk { design, sets: &mut sets, bonds: vec![] };
        walk.block(body, &mut HashSet::new(), &[]);
        walk.bonds.into_iter().for_each(|(a, b)| sets.join(a, b));
    }
    if let Some(&(_, read)) = sets.early.iter().find(|&&(reader, read)| sets.first[reader] == sets.first[read]) {
        return Err(Error::unsupported(&design.signals[read].path, "in Verilog, a read before its assignment"));
    }

    let mut choices: Vec<&Statement> =
        bodies.iter().flatten().filter(|statement| statement.target().is_none()).collect();
    choices.sort_by_key(|choice| !choice.all().iter().any(|inner| matches!(inner.action, Action::Case(..))));
    for choice in choices {
        let mut targets = choice.targets();
        targets.sort_by_key(|&target| (design.signals[target].role != Role::RegisterInput, target));
        targets.dedup();
        for (at, &b) in targets.iter().enumerate() {
            for &a in &targets[..at] {
                if sets.first[a] != sets.first[b] && !sets.must_part(a, b) {
                    sets.join(a, b);
                }
            }
        }
    }
    Ok(bodies
        .iter()
        .zip(clocked)
        .map(|(body, clocked)| Processes { combinational: split(body, &sets), clocked })
        .collect())
}

/// One process for each set. It stands where its first choice does, or else its first assignment.
fn split(body: &[Statement], sets: &Sets) -> Vec<Vec<Statement>> {
    let all: BTreeSet<SignalId> = body.iter().flat_map(Statement::targets).map(|target| sets.first[target]).collect();
    let process = |set| {
        let parts = body
            .iter()
            .enumerate()
            .filter_map(|(at, whole)| Some((at, whole.only(&|target| sets.first[target] == set)?)));
        let (places, statements): (Vec<usize>, Vec<Statement>) = parts.unzip();
        (places[statements.iter().position(|statement| statement.target().is_none()).unwrap_or(0)], statements)
    };
    let mut processes: Vec<_> = all.into_iter().map(process).collect();
    processes.sort_by_key(|(place, _)| *place);
    processes.into_iter().map(|(_, statements)| statements).collect()
}
