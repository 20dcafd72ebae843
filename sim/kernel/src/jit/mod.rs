//! A netlist compiled to one native function that clocks it in a loop.

mod layout;
mod schedule;
mod values;

use crate::graph::mask;
use crate::{Error, MemoryId, Net, Netlist, RegisterId};
use cranelift_codegen::ir::{AbiParam, types};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use layout::Layout;

/// Takes the state and a cycle count above 0; returns how many of those cycles are left.
type Entry = unsafe extern "C" fn(*mut u64, u64) -> u64;

/// Native code for a netlist, with the state that it clocks.
pub struct Machine {
    /// Owns the pages behind `entry`; taken only on drop.
    module: Option<JITModule>,
    entry: Entry,
    state: Vec<u64>,
    layout: Layout,
    register_masks: Vec<u64>,
    word_masks: Vec<u64>,
}

fn codegen_error(error: impl std::fmt::Display) -> Error {
    Error::Codegen(error.to_string())
}

impl Machine {
    /// Compiles a netlist. A run ends early after any cycle in which the one-bit net `stop` is set.
    pub fn compile(netlist: &Netlist, stop: Net) -> Result<Self, Error> {
        let layout = Layout::of(netlist)?;
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        let flags = [("opt_level", "speed"), ("enable_verifier", verify)];
        let mut module =
            JITModule::new(JITBuilder::with_flags(&flags, default_libcall_names()).map_err(codegen_error)?);
        let mut context = module.make_context();
        context.func.signature.params = vec![AbiParam::new(types::I64); 2];
        context.func.signature.returns = vec![AbiParam::new(types::I64)];

        let mut scratch = FunctionBuilderContext::new();
        let builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        schedule::emit_loop(builder, netlist, &layout, stop).finalize(module.target_config());

        let function = module.declare_anonymous_function(&context.func.signature).map_err(codegen_error)?;
        module.define_function(function, &mut context).map_err(codegen_error)?;
        module.finalize_definitions().map_err(codegen_error)?;
        #[allow(unsafe_code)]
        // SAFETY: the function was just defined with this signature, in the platform's C convention.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(function)) };

        let mut state = vec![0; layout.size.div_ceil(8)];
        for (slot, register) in state.iter_mut().zip(&netlist.registers) {
            *slot = register.initial;
        }
        Ok(Self {
            module: Some(module),
            entry,
            state,
            layout,
            register_masks: netlist.registers.iter().map(|r| mask(netlist.graph.width(r.value))).collect(),
            word_masks: netlist.memories.iter().map(|memory| mask(memory.width)).collect(),
        })
    }

    /// Clocks up to `cycles` cycles, and returns how many ran.
    pub fn run(&mut self, cycles: u64) -> u64 {
        if cycles == 0 {
            return 0;
        }
        #[allow(unsafe_code)]
        // SAFETY: the code touches only `state`, at the offsets of `layout`. Every address is a net
        // no wider than its memory's address, and no net exceeds its width, because the host
        // can store nothing wider in a register or a memory.
        let left = unsafe { (self.entry)(self.state.as_mut_ptr(), cycles) };
        cycles - left
    }

    /// The value of a register.
    pub fn get(&self, register: RegisterId) -> u64 {
        self.state[register.0]
    }

    /// Overwrites a register.
    pub fn set(&mut self, register: RegisterId, value: u64) {
        self.state[register.0] = value & self.register_masks[register.0];
    }

    /// All rows of a memory whose words are wider than 32 bits.
    pub fn words(&self, memory: MemoryId) -> &[u64] {
        let bytes = self.layout.memories[memory.0].bytes();
        &self.state[bytes.start / 8..bytes.end / 8]
    }

    /// Fills the start of a memory whose words are 8, 16, 32 or 64 bits wide, from little-endian bytes.
    pub fn load(&mut self, memory: MemoryId, bytes: &[u8]) {
        let region = self.layout.memories[memory.0];
        assert_eq!(self.word_masks[memory.0], mask(8 * region.word_bytes as u32));
        bytemuck::cast_slice_mut(&mut self.state)[region.bytes()][..bytes.len()].copy_from_slice(bytes);
    }

    /// The number of rows in a memory.
    pub fn rows(&self, memory: MemoryId) -> usize {
        self.layout.memories[memory.0].rows
    }

    fn word_bytes(&self, memory: MemoryId, address: usize) -> std::ops::Range<usize> {
        let region = self.layout.memories[memory.0];
        let start = region.offset + address % region.rows * region.row_bytes;
        start..start + region.word_bytes
    }

    /// The first word of a row.
    pub fn word(&self, memory: MemoryId, address: usize) -> u64 {
        let stored: &[u8] = &bytemuck::cast_slice(&self.state)[self.word_bytes(memory, address)];
        stored.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
    }

    /// Overwrites the first word of a row.
    pub fn set_word(&mut self, memory: MemoryId, address: usize, value: u64) {
        let range = self.word_bytes(memory, address);
        let bytes = (value & self.word_masks[memory.0]).to_le_bytes();
        bytemuck::cast_slice_mut(&mut self.state)[range.clone()].copy_from_slice(&bytes[..range.len()]);
    }
}

impl Drop for Machine {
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
