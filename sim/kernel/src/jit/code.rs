//! One native function that follows a [`Plan`] in a loop. All of the kernel's `unsafe` is here.

use super::check;
use super::invariant;
use super::layout::Layout;
use super::plan::{Guard, Plan};
use super::values::Emitter;
use crate::Error;
use crate::graph::Graph;
use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::{AbiParam, Block, Function, Inst, InstBuilder, Value, types};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

/// Takes the state and a cycle count above 0. Returns the cycles left, with `STOPPED` if `stop` was set.
type Entry = unsafe extern "C" fn(*mut u64, u64) -> u64;
const STOPPED: u64 = 1 << 63;

pub(super) struct Code {
    /// Owns the pages behind `entry`; taken only on drop.
    module: Option<JITModule>,
    entry: Entry,
    state_words: usize,
}

fn codegen_error(error: impl std::fmt::Display) -> Error {
    Error::Codegen(error.to_string())
}

impl Code {
    /// Checks the graph and the plan against the layout, and generates their code.
    pub fn compile(graph: &Graph, layout: &Layout, plan: Plan) -> Result<Self, Error> {
        // One-bit registers are accessed by their first byte, and `Machine` stores words low byte first.
        if !cfg!(all(target_endian = "little", target_pointer_width = "64")) {
            return Err(codegen_error("the host is not a 64-bit little-endian machine"));
        }
        check::program(graph, layout, &plan)?;

        // The graph is already folded and shared. Cranelift's optimiser takes time and gains none.
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        let flags = [("opt_level", "none"), ("enable_verifier", verify)];
        let mut module =
            JITModule::new(JITBuilder::with_flags(&flags, default_libcall_names()).map_err(codegen_error)?);
        let mut context = module.make_context();
        context.func.signature.params = vec![AbiParam::new(types::I64); 2];
        context.func.signature.returns = vec![AbiParam::new(types::I64)];

        let mut scratch = FunctionBuilderContext::new();
        emit_loop(FunctionBuilder::new(&mut context.func, &mut scratch), graph, layout, plan)
            .finalize(module.target_config());

        remove_unused_loads(&mut context.func);

        let function = module.declare_anonymous_function(&context.func.signature).map_err(codegen_error)?;
        module.define_function(function, &mut context).map_err(codegen_error)?;
        module.finalize_definitions().map_err(codegen_error)?;
        #[allow(unsafe_code)]
        // SAFETY: the function was just defined with this signature, in the platform's C convention.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(function)) };
        Ok(Self { module: Some(module), entry, state_words: layout.words() })
    }

    /// Runs up to `cycles` cycles. Returns how many ran, and whether the last set `stop`.
    ///
    /// `state` must be that of the `Machine` whose layout this code was compiled for.
    pub fn run(&self, state: &mut [u64], cycles: u64) -> (u64, bool) {
        assert!(state.len() == self.state_words && cycles > 0);
        let cycles = cycles.min(STOPPED - 1);
        #[allow(unsafe_code)]
        // SAFETY: the code touches only `state`, which is as long as the layout and aligned for every word.
        // - `compile` ran `check::program`: every register and memory that the code names is in the
        //   layout, every row has the layout's length, and every address has its memory's address width.
        // - So an access is in bounds if no value exceeds its width. The only caller, `Machine`, starts
        //   from checked values and masks all that the host stores; `check` has the whole argument.
        // - A row whose write is not enabled may go to the spare row that the layout puts after each memory.
        // - `Layout::of` refuses any size whose offsets would overflow.
        let result = unsafe { (self.entry)(state.as_mut_ptr(), cycles) };
        (cycles - (result & !STOPPED), result & STOPPED != 0)
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            #[allow(unsafe_code)]
            // SAFETY: `entry` is the only pointer into the module, and it goes with `self`.
            unsafe {
                module.free_memory();
            }
        }
    }
}

/// A register is loaded before it is overwritten if some logic may still need it. Cranelift keeps a load that none does.
fn remove_unused_loads(function: &mut Function) {
    let instructions: Vec<Inst> =
        function.layout.blocks().flat_map(|block| function.layout.block_insts(block)).collect();
    let mut is_used = vec![false; function.dfg.num_values()];
    for value in instructions.iter().flat_map(|&instruction| function.dfg.inst_values(instruction)) {
        is_used[value.index()] = true;
    }
    for instruction in instructions {
        if function.dfg.insts[instruction].opcode().can_load()
            && !is_used[function.dfg.first_result(instruction).index()]
        {
            function.layout.remove_inst(instruction);
        }
    }
}

/// Where the code can go at the end of a cycle, or in place of one.
struct Exits {
    /// The cycles left, counting the present one.
    to_run: Value,
    /// The top of the loop. It takes the cycles left.
    cycle: Block,
    /// Returns because `stop` was set. It takes the cycles left.
    stopped: Block,
    /// Returns because no cycles are left.
    done: Block,
    /// Returns because a guard failed, with the present cycle still to run.
    bail: Block,
}

/// Emits the function: what is invariant, whose guards go to `unfit` if one fails; the loop; and its exits.
fn emit_loop<'f>(
    mut builder: FunctionBuilder<'f>,
    graph: &Graph,
    layout: &Layout,
    mut plan: Plan,
) -> FunctionBuilder<'f> {
    let [entry, unfit, cycle, stopped, done, bail] = [(); 6].map(|()| builder.create_block());
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let (state, cycles) = (builder.block_params(entry)[0], builder.block_params(entry)[1]);
    let [to_run, left_at_stop] = [cycle, stopped].map(|block| builder.append_block_param(block, types::I64));

    let mut emitter = Emitter::new(builder, graph, layout, state);
    let prologue = invariant::hoist(graph, &mut plan);
    for guard in prologue.guards {
        emitter.scoped(|this| this.guard(guard, unfit));
    }
    for net in prologue.nets {
        emitter.keep(net);
    }
    emitter.builder.ins().jump(cycle, &[cycles.into()]);
    emitter.builder.switch_to_block(cycle);
    emitter.follow(&plan, &Exits { to_run, cycle, stopped, done, bail });
    let mut builder = emitter.builder;
    for block in [unfit, stopped, done, bail] {
        builder.set_cold_block(block);
        builder.switch_to_block(block);
        let flag = builder.ins().iconst(types::I64, if block == stopped { STOPPED as i64 } else { 0 });
        let result = match block {
            _ if block == stopped => builder.ins().bor(left_at_stop, flag),
            _ if block == unfit => cycles,
            _ if block == bail => to_run,
            _ => flag,
        };
        builder.ins().return_(&[result]);
    }
    builder.seal_all_blocks();
    builder
}

impl Emitter<'_, '_> {
    /// Goes to `failed` if the guard fails, and else on.
    fn guard(&mut self, Guard { fails, warning }: Guard, failed: Block) {
        let passed = self.builder.create_block();
        if let Some(warning) = warning {
            let warned = self.builder.create_block();
            self.builder.set_cold_block(warned);
            self.jump_on(warning, [warned, passed]);
            self.builder.switch_to_block(warned);
            self.scoped(|this| {
                this.assume(warning, true);
                this.jump_on(fails, [failed, passed]);
            });
        } else {
            self.jump_on(fails, [failed, passed]);
        }
        self.builder.switch_to_block(passed);
    }

    fn follow(&mut self, plan: &Plan, exits: &Exits) {
        match plan {
            Plan::Bail => drop(self.builder.ins().jump(exits.bail, &[])),
            Plan::Guarded { guards, rest } => {
                guards.iter().for_each(|&guard| self.guard(guard, exits.bail));
                self.follow(rest, exits);
            }
            Plan::Split { condition, set, clear } => {
                let blocks = [(); 2].map(|()| self.builder.create_block());
                self.jump_on(*condition, blocks);
                for (side, block) in [set, clear].into_iter().zip(blocks) {
                    self.builder.switch_to_block(block);
                    self.scoped(|this| this.follow(side, exits));
                }
            }
            Plan::Clock(edge) => {
                self.erratic = Some(edge.erratic.clone());
                let stop = (self.fact(edge.stop) != Some(false)).then(|| self.keep(edge.stop));
                self.clock(&edge.updates);
                self.erratic = None;
                let one = self.builder.ins().iconst(types::I64, 1);
                let left = self.builder.ins().isub(exits.to_run, one);
                if let Some(stop) = stop {
                    let again = self.builder.create_block();
                    self.builder.ins().brif(stop, exits.stopped, &[left.into()], again, &[]);
                    self.builder.switch_to_block(again);
                }
                self.builder.ins().brif(left, exits.cycle, &[left.into()], exits.done, &[]);
            }
        }
    }
}
