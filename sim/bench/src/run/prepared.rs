//! The cores that ran last, ready to run again. Elaborating and compiling one takes as long as a million cycles do.

use crate::backend::Shelf;
use crate::circuit::Circuit;
use crate::error::Result;
use crate::job::{Core, Job};
use std::sync::{Arc, Mutex, PoisonError};

pub struct Prepared {
    pub circuit: Circuit,
    pub(super) shelf: Arc<Shelf>,
}

/// By identity, the last used last.
static RECENT: Mutex<Vec<(String, Arc<Prepared>)>> = Mutex::new(vec![]);

impl Prepared {
    fn new(circuit: Circuit) -> Arc<Self> {
        Arc::new(Self { circuit, shelf: Arc::default() })
    }

    pub fn of_core(core: &impl Core) -> Result<Arc<Self>> {
        let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(identity) = core.identity() else { return core.circuit().map(Self::new) };
        let known = recent().iter().find(|(other, _)| *other == identity).map(|(_, known)| Arc::clone(known));
        let prepared = known.map_or_else(|| core.circuit().map(Self::new), Ok)?;
        let mut recent = recent();
        recent.retain(|(other, _)| *other != identity);
        recent.push((identity, Arc::clone(&prepared)));
        // Each processor core may be taking turns between an encoder and a decoder.
        if recent.len() > 2 * crate::tools::processor_cores() + 2 {
            recent.remove(0);
        }
        Ok(prepared)
    }

    pub(super) fn of<C: Core>(job: &Job<C>) -> Result<Arc<Self>> {
        if job.dut.is_some() { job.circuit().map(Self::new) } else { Self::of_core(&job.core) }
    }
}
