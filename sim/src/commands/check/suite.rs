//! One build of a coder's two cores, with all that its cases have in common.

use super::builds::Kind;
use super::goals::Board;
use super::runner::for_core;
use crate::coders::container::Encoding;
use crate::coders::{Build, Request, unreachable};
use lzwsim_bench::backend::{BackendKind, Dut};
use lzwsim_bench::foreign::PortableBench;
use lzwsim_bench::run::{Coverage, Ledger, Options};
use lzwsim_bench::{Direction, Error, Result};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

/// The usual seconds for cutting failures down, all of a check's together.
pub(crate) const SHRINK_TIME: u32 = 20;

pub(crate) struct Suite {
    pub encoding: Encoding,
    /// Whether the user chose the encoding. If not, the built-in stimulus tries many.
    pub is_encoding_chosen: bool,
    pub hardware: Request,
    pub dut: Option<Arc<Dut>>,
    /// Any waves show the first run of the first case.
    pub options: Options,
    /// Where the waves of a failed case go.
    pub fault_folder: PathBuf,
    /// The faults to plant once the cases have passed.
    pub faults: u64,
    /// The time for a proof or a search on each that survives. With none, they are only listed.
    pub proof_time: Option<Duration>,
    /// The time for cutting all failures down. One that is found later still gets a twentieth of it.
    pub shrink_time: Duration,
    /// The one built-in case that is to run.
    pub case: Option<String>,
    /// Among several builds: what its names start with.
    pub(super) prefix: String,
    pub(super) ledger: Arc<Ledger>,
    pub(super) board: Board,
    /// What the `dut` is to be sent goes here instead.
    pub(super) portable: Option<Mutex<PortableBench>>,
    first_failure: Arc<OnceLock<Instant>>,
}

impl Suite {
    /// For these very settings, with no faults to plant.
    pub fn new(
        encoding: Encoding,
        hardware: Request,
        dut: Option<Arc<Dut>>,
        options: Options,
        fault_folder: PathBuf,
    ) -> Self {
        let (prefix, ledger, board, first_failure) = Default::default();
        Self {
            encoding,
            is_encoding_chosen: true,
            hardware,
            dut,
            options,
            fault_folder,
            faults: 0,
            proof_time: None,
            shrink_time: Duration::from_secs(SHRINK_TIME.into()),
            case: None,
            prefix,
            ledger,
            board,
            portable: None,
            first_failure,
        }
    }

    /// That takes time, and shows only whether a waiver is out of date.
    pub fn watches_waived_bins(&mut self, watches: bool) {
        self.ledger = Ledger::without((!watches).then_some(|bin| unreachable::reason(bin).is_some())).into();
    }

    /// The same for another kind of core.
    pub(super) fn of_kind(&self, kind: Kind) -> Self {
        let encoding = Encoding { coder: kind.coder, ..self.encoding };
        Self {
            is_encoding_chosen: self.is_encoding_chosen,
            shrink_time: self.shrink_time,
            case: self.case.clone(),
            prefix: format!("[{}] ", kind.flags()),
            ledger: self.ledger.fresh().into(),
            first_failure: Arc::clone(&self.first_failure),
            ..Self::new(encoding, kind.hardware, None, self.options.clone(), self.fault_folder.clone())
        }
    }

    /// The same for a bench that is to be written, and may then run in any simulator.
    pub(super) fn for_portable_bench(&self) -> Self {
        let options = Options { waves: None, ..self.options.clone() };
        Self {
            is_encoding_chosen: self.is_encoding_chosen,
            shrink_time: self.shrink_time,
            case: self.case.clone(),
            portable: self.dut.clone().map(|dut| PortableBench::new(dut, options.seed).into()),
            ..Self::new(self.encoding, self.hardware, self.dut.clone(), options, self.fault_folder.clone())
        }
    }

    pub(super) fn kind(&self) -> Kind {
        Kind { coder: self.encoding.coder, hardware: self.hardware }
    }

    /// Whether its simulator would take minutes over the largest packets.
    pub(super) fn is_slow(&self) -> bool {
        match &self.dut {
            Some(_) if self.portable.is_some() => true,
            Some(dut) => dut.manners.is_ours || dut.backend() != BackendKind::Verilator,
            None => self.options.backend != BackendKind::Compiled,
        }
    }

    /// Whether those packets are left out. A case that is asked for by name runs whole.
    pub(super) fn is_cut_short(&self) -> bool {
        self.is_slow() && self.case.is_none()
    }

    /// For a failure that has just been found.
    pub(super) fn shrinking_deadline(&self) -> Instant {
        (*self.first_failure.get_or_init(Instant::now) + self.shrink_time).max(Instant::now() + self.shrink_time / 20)
    }

    /// The bins of the stream and of the netlist, over all its cases so far.
    pub(super) fn bins(&self) -> Coverage {
        let mut coverage = Coverage { stream: self.board.bins(), netlist: self.ledger.bins(), ..Coverage::default() };
        coverage.prefix(&self.prefix);
        coverage
    }

    /// The encoder and the decoder for the chosen settings.
    pub fn cores(&self) -> [Build; 2] {
        let Encoding { coder, settings, .. } = self.encoding;
        [Direction::Encode, Direction::Decode].map(|way| Build::resolve(coder, way, [&settings], self.hardware))
    }

    /// Refuses flags that neither core could take, which would otherwise pass in silence.
    pub fn validate(&self) -> Result<()> {
        self.hardware.is_used(self.encoding.coder, &self.encoding.settings, &[Direction::Encode, Direction::Decode])?;
        Request { lanes: 1, ..self.hardware }.suits(&self.encoding)?;
        let [encoder, decoder] = self.cores().map(|core| for_core(&self.options, &core));
        if self.options.inject.is_some() && encoder?.inject.is_none() && decoder?.inject.is_none() {
            return Err(Error::usage("--inject: neither core has that bit; `encode` and `decode` list the choices"));
        }
        Ok(())
    }
}
