//! Generates the stores of a clock edge, in branches like those that the RTL was written with.
//!
//! The invariant: every net is computed from the state as it was before the edge, although the state
//! is overwritten in place.
//!
//! Lowering leaves each register with a tree of muxes, most of whose leaves say "hold". From
//! `a = go ? x : a` and `b = go ? y : b` this makes `if go { a = x; b = y }`, where a hold costs nothing:
//!
//! 1. **Group** the updates by the condition of their outermost mux, or by their write enable.
//! 2. **Order** the groups so that one that reads a register comes before the one that writes it.
//! 3. **Preload** what no order can save, as in a swap: the old value is loaded before the write.
//! 4. **Branch** on each group's condition, and repeat on both sides with the answer known. A small group
//!    with an erratic condition gets conditional moves instead.

use super::plan::{Store, Update};
use super::values::{ERRATIC_LIMIT, Emitter};
use crate::graph::{Net, Op};
use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};

/// Shared subtrees are repeated in each branch, so code could grow exponentially with nesting.
/// Past this many branches for each update, the remaining muxes are computed as plain values.
const BRANCHES_PER_UPDATE: usize = 16;

/// One register with no more operations than this behind it is updated by a conditional move.
const NOT_WORTH_A_BRANCH: usize = 6;

/// Updates behind one branch, or a single unconditional one.
struct Group {
    condition: Option<Net>,
    updates: Vec<Update>,
    /// The state that the updates have yet to load, and the nets that load it.
    reads: Vec<(Store, Net)>,
}

impl Emitter<'_, '_> {
    /// Emits one clock edge.
    pub fn clock(&mut self, updates: &[Update]) {
        self.apply(updates, &mut (BRANCHES_PER_UPDATE * updates.len()));
    }

    /// Emits these updates, by the four steps above.
    fn apply(&mut self, updates: &[Update], branches_left: &mut usize) {
        let mut groups = self.group(updates, *branches_left > 0);
        // Computed conditions come first, so that all groups can share their logic. A flag is cheaper to load again.
        for condition in groups.iter().filter_map(|group| group.condition) {
            if !matches!(self.graph.op(condition), Op::Leaf(_)) {
                self.keep(condition);
            }
        }
        let mut readers: HashMap<Store, usize> = HashMap::default();
        for group in &mut groups {
            group.reads = self.reads(&group.updates);
            group.reads.iter().for_each(|(store, _)| *readers.entry(*store).or_default() += 1);
        }
        while let Some(next) = (0..groups.len()).min_by_key(|&index| groups[index].overwritten_reads(&readers)) {
            let group = groups.remove(next);
            group.reads.iter().for_each(|(store, _)| *readers.entry(*store).or_default() -= 1);
            for later in &mut groups {
                for (store, net) in later.reads.extract_if(.., |(store, _)| group.writes(*store)) {
                    self.keep(net);
                    *readers.entry(store).or_default() -= 1;
                }
            }
            match (group.condition, &group.updates[0]) {
                (Some(condition), _) => {
                    *branches_left = branches_left.saturating_sub(1);
                    self.branch(condition, |this, _| {
                        this.apply(&group.updates, branches_left);
                        None
                    });
                }
                (None, Update { store: Store::Register(id), net, .. }) => self.store_register(*id, *net),
                (None, Update { store: Store::Memory(id), net, operands, .. }) => {
                    self.store_row(*id, *net, operands[0], &operands[1..])
                }
            }
        }
    }

    /// Groups updates by condition, and drops those that the enclosing branches have reduced to a hold.
    fn group(&mut self, updates: &[Update], may_branch: bool) -> Vec<Group> {
        let mut groups: Vec<Group> = vec![];
        for update in updates {
            let net = self.resolve(update.net);
            let condition = match (update.store, self.graph.op(net)) {
                _ if net == update.idle => continue,
                (Store::Register(_), Op::Mux(condition, ..)) if may_branch && !self.is_computed(net) => Some(condition),
                (Store::Register(_), _) => None,
                (Store::Memory(_), _) => match self.fact(net) {
                    Some(false) => continue,
                    Some(true) => None,
                    None => Some(net),
                },
            };
            let update = Update { net, ..update.clone() };
            match groups.iter_mut().find(|group| condition.is_some() && group.condition == condition) {
                Some(group) => group.updates.push(update),
                None => groups.push(Group { condition, updates: vec![update], reads: vec![] }),
            }
        }
        self.drop_needless_branches(groups)
    }

    /// The same updates, of which those that are better without a branch are each alone.
    fn drop_needless_branches(&mut self, mut groups: Vec<Group>) -> Vec<Group> {
        let branchless: Vec<Group> = groups.extract_if(.., |group| self.is_better_without_branch(group)).collect();
        let alone = |update| Group { condition: None, updates: vec![update], reads: vec![] };
        groups.extend(branchless.into_iter().flat_map(|group| group.updates).map(alone));
        for group in &mut groups {
            if let ([Update { store: Store::Register(_), net, .. }], Some(condition)) =
                (&group.updates[..], group.condition)
                && self.missing([*net]).len() <= self.missing([condition]).len() + NOT_WORTH_A_BRANCH
            {
                group.condition = None;
            }
        }
        // A branch spares nothing for a register whose next value is needed in any case.
        let certain = groups.iter().filter(|group| group.condition.is_none());
        let needed: HashSet<Net> =
            self.missing(certain.flat_map(|group| &group.updates).flat_map(Update::roots)).into_iter().collect();
        let is_needed = |update: &mut Update| update.operands.is_empty() && needed.contains(&update.net);
        let branching = groups.iter_mut().filter(|group| group.condition.is_some());
        let freed: Vec<Update> = branching.flat_map(|group| group.updates.extract_if(.., is_needed)).collect();
        groups.retain(|group| !group.updates.is_empty());
        groups.extend(freed.into_iter().map(alone));
        // What is computed inside a branch is lost after it, so where the order is free the branches go last.
        groups.sort_by_key(|group| group.condition.is_some());
        groups
    }

    /// Whether it is cheaper to do all that a group might need than to mispredict its condition.
    fn is_better_without_branch(&mut self, group: &Group) -> bool {
        let Some(condition) = group.condition.filter(|&condition| self.is_erratic(condition)) else {
            return false;
        };
        let roots = || group.updates.iter().flat_map(Update::roots);
        self.missing(roots()).len() + roots().count() <= self.missing([condition]).len() + ERRATIC_LIMIT
    }

    /// The registers and memories that these updates have yet to load, each with the net that loads it.
    fn reads(&mut self, updates: &[Update]) -> Vec<(Store, Net)> {
        let graph = self.graph;
        let load = |net| match graph.op(net) {
            Op::Leaf(register) => Some((Store::Register(register), net)),
            Op::Read { memory, .. } => Some((Store::Memory(memory), net)),
            _ => None,
        };
        self.missing(updates.iter().flat_map(Update::roots)).into_iter().filter_map(load).collect()
    }
}

impl Group {
    fn writes(&self, store: Store) -> bool {
        self.updates.iter().any(|update| update.store == store)
    }

    /// How many of the stores that this group writes are still to be read by other groups.
    fn overwritten_reads(&self, readers: &HashMap<Store, usize>) -> usize {
        let is_needed = |store: Store| {
            let own = self.reads.iter().filter(|(read, _)| *read == store).count();
            readers.get(&store).is_some_and(|&all| all > own)
        };
        self.updates.iter().filter(|update| is_needed(update.store)).count()
    }
}
