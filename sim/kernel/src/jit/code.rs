//! One native function that follows a [`Plan`] in a loop. All of the kernel's `unsafe` is here.

use super::check;
use super::layout::Layout;
use super::plan::Plan;
use super::values::Emitter;
use crate::Error;
use crate::graph::Graph;
use cranelift_codegen::ir::{AbiParam, Block, InstBuilder, Value, types};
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
        // - A row whose write is not enabled may go to the layout's scrap, and `store_row` asserts that it fits.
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

/// Emits the function: the loop-invariant guards, which go to `unfit` if one fails; the loop; and its exits.
fn emit_loop<'f>(mut builder: FunctionBuilder<'f>, graph: &Graph, layout: &Layout, plan: Plan) -> FunctionBuilder<'f> {
    let [entry, unfit, cycle, stopped, done, bail] = [(); 6].map(|()| builder.create_block());
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let (state, cycles) = (builder.block_params(entry)[0], builder.block_params(entry)[1]);
    let [to_run, left_at_stop] = [cycle, stopped].map(|block| builder.append_block_param(block, types::I64));

    let mut emitter = Emitter::new(builder, graph, layout, state);
    let (hoisted, plan) = plan.hoist(graph);
    for (condition, value) in hoisted {
        let next = emitter.builder.create_block();
        emitter.scoped(|this| this.jump_on(condition, if value { [next, unfit] } else { [unfit, next] }));
        emitter.builder.switch_to_block(next);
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
    fn follow(&mut self, plan: &Plan, exits: &Exits) {
        match plan {
            Plan::Bail => drop(self.builder.ins().jump(exits.bail, &[])),
            Plan::Test { condition, set, clear } => {
                let blocks = [set, clear]
                    .map(|side| if matches!(**side, Plan::Bail) { exits.bail } else { self.builder.create_block() });
                self.jump_on(*condition, blocks);
                for (side, block) in [set, clear].into_iter().zip(blocks).filter(|(_, block)| *block != exits.bail) {
                    self.builder.switch_to_block(block);
                    self.scoped(|this| this.follow(side, exits));
                }
            }
            Plan::Clock(edge) => {
                self.erratic.clone_from(&edge.erratic);
                let stop = (self.fact(edge.stop) != Some(false)).then(|| self.keep(edge.stop));
                self.clock(&edge.updates);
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
