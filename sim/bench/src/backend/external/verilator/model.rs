//! Loads the library that `harness.cpp.in` becomes, and calls it.

#![allow(unsafe_code)]

use super::{Purpose, compile};
use crate::backend::external::binding::Binding;
use crate::backend::external::simulator::{Engine, Frames, Launch};
use crate::backend::external::sources::Sources;
use crate::error::{Error, Result};
use std::ffi::{CStr, CString, c_char, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Bits of what a step returns.
const HAS_STOPPED: u32 = 1;
const HAS_PRINTED: u32 = 2;

type Create = unsafe extern "C" fn(u64, *const c_char, *const c_char, *const c_char, u64, u64) -> *mut c_void;

#[derive(Debug)]
pub(in crate::backend::external) struct Library {
    library: Arc<libloading::Library>,
    runs: AtomicU64,
}

fn load_error(error: libloading::Error) -> Error {
    Error::usage(format!("cannot load the Verilator model: {error}"))
}

impl Library {
    pub fn build(sources: &Sources, binding: &Binding, purpose: Purpose) -> Result<Self> {
        compile(sources, binding, purpose)?;
        // SAFETY: the library is our harness with Verilator's code, whose constructors only set up its own state.
        let library = unsafe { libloading::Library::new(sources.path().join("model.so")) };
        Ok(Self { library: Arc::new(library.map_err(load_error)?), runs: AtomicU64::new(0) })
    }

    /// `binding` is the one that it was built with.
    pub fn instantiate(&self, sources: &Sources, binding: &Binding, launch: &Launch) -> Result<Model> {
        let text = |path: &Path| CString::new(path.as_os_str().as_bytes()).unwrap_or_default();
        let counts = sources.path().join(format!("{}.counts", self.runs.fetch_add(1, Ordering::Relaxed)));
        let (dump, steps) = launch.dump.clone().unwrap_or_default();
        let [folder, counts, dump] = [&sources.data_folder, &counts, &dump].map(|path| text(path));
        let seed = launch.seed.map_or(0, |seed| 1 + seed % (i32::MAX as u64 - 1));
        // SAFETY: harness.cpp.in defines these four functions with these signatures, and copies the strings.
        // The pointers stay valid, because the model keeps the library loaded.
        unsafe {
            let create: Create = *self.library.get(b"harness_create").map_err(load_error)?;
            Ok(Model {
                step: *self.library.get(b"harness_step").map_err(load_error)?,
                printed: *self.library.get(b"harness_printed").map_err(load_error)?,
                destroy: *self.library.get(b"harness_destroy").map_err(load_error)?,
                harness: create(seed, folder.as_ptr(), counts.as_ptr(), dump.as_ptr(), steps.start, steps.end),
                frame_bytes: [true, false].map(|is_input| binding.frame_bytes(is_input)),
                _library: self.library.clone(),
            })
        }
    }
}

pub(in crate::backend::external) struct Model {
    harness: *mut c_void,
    step: unsafe extern "C" fn(*mut c_void, *const u8, *mut u8) -> u32,
    printed: unsafe extern "C" fn(*mut c_void) -> *const c_char,
    destroy: unsafe extern "C" fn(*mut c_void),
    frame_bytes: [usize; 2],
    _library: Arc<libloading::Library>,
}

impl Engine for Model {
    fn step(&mut self, Frames { inputs, outputs, .. }: &mut Frames, printed: &mut String) -> Result<bool> {
        assert_eq!([inputs.len(), outputs.len()], self.frame_bytes, "the frames are those of another binding");
        // SAFETY: `harness` is live until drop. The function copies each port at its offset, within those lengths.
        let status = unsafe { (self.step)(self.harness, inputs.as_ptr(), outputs.as_mut_ptr()) };
        if status & HAS_PRINTED != 0 {
            // SAFETY: it returns a C string that lasts until the next step.
            *printed += &unsafe { CStr::from_ptr((self.printed)(self.harness)) }.to_string_lossy();
        }
        Ok(status & HAS_STOPPED != 0)
    }
}

impl Drop for Model {
    fn drop(&mut self) {
        // SAFETY: `harness` came from `harness_create`, and is not used again.
        unsafe { (self.destroy)(self.harness) }
    }
}
