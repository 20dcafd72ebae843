//! Turns a clock edge back into the branches that the RTL was written with.
//!
//! Lowering leaves each register with a tree of muxes, most of whose leaves say "hold". Updates
//! under the same condition share one branch here, and a hold costs nothing. State is overwritten
//! in place, so the updates are ordered readers first, and what must still be read after its
//! write is loaded early.

use super::layout::Layout;
use super::values::{Emitter, tune};
use crate::Netlist;
use crate::graph::{Net, Op};
use cranelift_codegen::ir::{InstBuilder, types};
use cranelift_frontend::FunctionBuilder;
use std::collections::HashMap;

/// Shared subtrees are repeated in each branch, so code could grow exponentially with nesting.
/// Past this many branches for each update, the remaining muxes are computed as plain values.
const BRANCHES_PER_UPDATE: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Store {
    Register(usize),
    Memory(usize),
}

/// A register and its next value, or a memory and its write enable.
#[derive(Clone, Copy)]
struct Update {
    store: Store,
    net: Net,
}

/// Updates behind one branch, or a single unconditional one.
struct Group {
    condition: Option<Net>,
    updates: Vec<Update>,
    /// The state that the updates have yet to load, and the nets that load it.
    reads: Vec<(Store, Net)>,
}

/// Emits `do { one cycle } while (--cycles && !stop); return cycles`.
pub(super) fn emit_loop<'f>(
    mut builder: FunctionBuilder<'f>,
    netlist: &Netlist,
    layout: &Layout,
    stop: Net,
) -> FunctionBuilder<'f> {
    let [entry, cycle, again, exit] = [(); 4].map(|()| builder.create_block());
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let (state, cycles) = (builder.block_params(entry)[0], builder.block_params(entry)[1]);
    builder.ins().jump(cycle, &[cycles.into()]);
    let to_run = builder.append_block_param(cycle, types::I64);
    builder.switch_to_block(cycle);

    let registers =
        netlist.registers.iter().enumerate().map(|(id, r)| Update { store: Store::Register(id), net: r.next });
    let writes = (netlist.memories.iter().enumerate())
        .filter_map(|(id, memory)| Some(Update { store: Store::Memory(id), net: memory.write.as_ref()?.enable }));
    let updates: Vec<Update> = registers.chain(writes).collect();
    let mut emitter = Emitter::new(builder, netlist, layout, state);
    let stop = emitter.value(stop);
    emitter.apply(&updates, &mut (BRANCHES_PER_UPDATE * updates.len()));

    let mut builder = emitter.builder;
    let one = builder.ins().iconst(types::I64, 1);
    let left = builder.ins().isub(to_run, one);
    builder.ins().brif(stop, exit, &[], again, &[]);
    builder.switch_to_block(again);
    builder.ins().brif(left, cycle, &[left.into()], exit, &[]);
    builder.switch_to_block(exit);
    builder.ins().return_(&[left]);
    builder.seal_all_blocks();
    builder
}

impl Emitter<'_, '_> {
    fn apply(&mut self, updates: &[Update], branches_left: &mut usize) {
        let mut groups = self.group(updates, *branches_left > 0);
        for condition in groups.iter().filter_map(|group| group.condition) {
            self.value(condition);
        }
        let mut readers: HashMap<Store, usize> = HashMap::new();
        for group in &mut groups {
            group.reads = self.reads(&group.updates);
            group.reads.iter().for_each(|(store, _)| *readers.entry(*store).or_default() += 1);
        }
        while let Some(next) = (0..groups.len()).min_by_key(|&index| groups[index].overwritten_reads(&readers)) {
            let group = groups.remove(next);
            group.reads.iter().for_each(|(store, _)| *readers.entry(*store).or_default() -= 1);
            for later in &mut groups {
                for (store, net) in later.reads.extract_if(.., |(store, _)| group.writes(*store)) {
                    self.value(net);
                    *readers.entry(store).or_default() -= 1;
                }
            }
            match group.condition {
                Some(condition) => {
                    *branches_left = branches_left.saturating_sub(1);
                    self.branch(condition, |this, _| {
                        this.apply(&group.updates, branches_left);
                        None
                    });
                }
                None => self.commit(group.updates[0]),
            }
        }
    }

    fn group(&mut self, updates: &[Update], may_branch: bool) -> Vec<Group> {
        let netlist = self.netlist;
        let mut groups: Vec<Group> = vec![];
        for &Update { store, net } in updates {
            let net = self.resolve(net);
            let condition = match (store, netlist.graph.op(net)) {
                (Store::Register(id), _) if net == netlist.registers[id].value => continue,
                (Store::Register(_), Op::Mux(condition, ..)) if may_branch && !self.is_computed(net) => Some(condition),
                (Store::Register(_), _) => None,
                (Store::Memory(_), _) => match self.fact(net) {
                    Some(false) => continue,
                    Some(true) => None,
                    None => Some(net),
                },
            };
            let update = Update { store, net };
            match groups.iter_mut().find(|group| condition.is_some() && group.condition == condition) {
                Some(group) => group.updates.push(update),
                None => groups.push(Group { condition, updates: vec![update], reads: vec![] }),
            }
        }
        for group in &mut groups {
            if let ([Update { store: Store::Register(_), net }], Some(condition)) =
                (&group.updates[..], group.condition)
                && self.missing([*net]).len() - self.missing([condition]).len().min(self.missing([*net]).len())
                    <= tune("ONE", 0)
            {
                group.condition = None;
            }
        }
        groups
    }

    fn reads(&mut self, updates: &[Update]) -> Vec<(Store, Net)> {
        let netlist = self.netlist;
        let mut roots = vec![];
        for update in updates {
            roots.push(update.net);
            if let Store::Memory(id) = update.store
                && let Some(write) = &netlist.memories[id].write
            {
                roots.push(write.address);
                roots.extend(&write.row);
            }
        }
        let load = |net| match netlist.graph.op(net) {
            Op::Leaf(register) => Some((Store::Register(register), net)),
            Op::Read { memory, .. } => Some((Store::Memory(memory), net)),
            _ => None,
        };
        self.missing(roots).into_iter().filter_map(load).collect()
    }

    fn commit(&mut self, update: Update) {
        let netlist = self.netlist;
        match update.store {
            Store::Register(id) => self.store_register(id, update.net),
            Store::Memory(id) => {
                if let Some(write) = &netlist.memories[id].write {
                    self.store_row(id, write.address, &write.row);
                }
            }
        }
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
