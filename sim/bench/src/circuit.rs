//! A core as the bench sees it: a list of named wires.

use crate::error::{Error, Result};
use lzwsim_kernel::{Design, Netlist, RamSize, Role, SignalId};
use rust_hdl::prelude::Block;
use rustc_hash::FxHashMap as HashMap;
use std::sync::OnceLock;

/// The clock, as the RTL and as the datasheet call it.
pub const CLOCK_NAMES: [&str; 2] = ["clock", "clk"];

#[derive(Debug, Clone)]
pub struct Wire {
    pub path: String,
    pub width: u32,
    pub role: Role,
    /// The names of its values, if it is an enum.
    pub variants: Vec<String>,
    /// The first wire that always carries the same value; often itself.
    pub same_as: SignalId,
}

/// The stream ports that every core has.
#[derive(Debug, Clone, Copy)]
pub struct Ports {
    pub reset: SignalId,
    pub s_data: SignalId,
    pub s_keep: SignalId,
    pub s_last: SignalId,
    pub s_valid: SignalId,
    pub s_ready: SignalId,
    pub m_data: SignalId,
    pub m_keep: SignalId,
    pub m_last: SignalId,
    pub m_valid: SignalId,
    pub m_ready: SignalId,
    pub error: SignalId,
}

#[derive(Debug, Clone)]
pub struct Circuit {
    /// Empty for someone else's core, of which only the ports are known.
    pub design: Design,
    pub wires: Vec<Wire>,
    /// Further paths by which wires go: those of the datasheet, and of earlier releases.
    pub aliases: Vec<(String, SignalId)>,
    pub ports: Ports,
    /// (path, text) of the files that the design was written in.
    pub sources: &'static [(&'static str, &'static str)],
    /// The wire of each path. An alias outranks a wire's own.
    by_path: HashMap<String, SignalId>,
    rams: OnceLock<Vec<RamSize>>,
}

impl Circuit {
    /// `aliases` are (another name, how a wire's path ends).
    pub fn of(block: &dyn Block, aliases: &[(&str, &str)]) -> Result<Self> {
        let design = Design::of(block)?;
        let nets = Netlist::default().instantiate(&design, &|_| None)?.nets;
        let mut first = HashMap::default();
        let wires: Vec<Wire> = (design.signals().iter().zip(nets).enumerate())
            .map(|(id, (signal, net))| Wire {
                path: signal.path.clone(),
                width: signal.width,
                role: signal.role,
                variants: signal.variants.clone(),
                same_as: *first.entry(net).or_insert(id),
            })
            .collect();
        Self::new(design, wires, aliases)
    }

    /// A core of which only the ports are known: (path, width).
    pub fn of_ports(ports: Vec<(String, u32)>) -> Result<Self> {
        let wire = |(same_as, (path, width))| Wire { path, width, role: Role::Local, variants: vec![], same_as };
        Self::new(Design::default(), ports.into_iter().enumerate().map(wire).collect(), &[])
    }

    fn new(design: Design, wires: Vec<Wire>, endings: &[(&str, &str)]) -> Result<Self> {
        let mut aliases = vec![("rst".to_owned(), find(&wires, "reset")?)];
        for (id, wire) in wires.iter().enumerate() {
            for (alias, ending) in endings {
                let scope = wire.path.strip_suffix(ending).filter(|scope| scope.is_empty() || scope.ends_with('.'));
                aliases.extend(scope.map(|scope| (format!("{scope}{alias}"), id)));
            }
        }
        let own = wires.iter().enumerate().map(|(id, wire)| (wire.path.clone(), id));
        let by_path = own.rev().chain(aliases.iter().rev().cloned()).collect();
        Ok(Self { ports: Ports::among(&wires)?, design, wires, aliases, sources: &[], by_path, rams: OnceLock::new() })
    }

    /// The same circuit, with a fault in its logic.
    pub fn with_design(&self, design: Design) -> Self {
        Self { design, ..self.clone() }
    }

    /// Its RAMs, as wide as synthesis leaves them.
    pub fn rams(&self) -> Result<&[RamSize]> {
        if let Some(rams) = self.rams.get() {
            return Ok(rams);
        }
        let rams = self.design.ram_sizes()?;
        Ok(self.rams.get_or_init(|| rams))
    }

    /// Every path, aliases last, with its wire.
    pub fn paths(&self) -> impl Iterator<Item = (&str, SignalId)> {
        let own = self.wires.iter().enumerate().map(|(id, wire)| (wire.path.as_str(), id));
        own.chain(self.aliases.iter().map(|(path, id)| (path.as_str(), *id)))
    }

    pub fn find(&self, path: &str) -> Result<SignalId> {
        self.by_path.get(path).copied().ok_or_else(|| unknown(path))
    }

    /// Bytes in an input beat.
    pub fn input_bytes(&self) -> usize {
        self.wires[self.ports.s_data].width as usize / 8
    }

    /// Bytes in an output beat.
    pub fn output_bytes(&self) -> usize {
        self.wires[self.ports.m_data].width as usize / 8
    }

    /// The `cfg_*` inputs.
    pub fn settings(&self) -> impl Iterator<Item = (SignalId, &str)> {
        let is_setting = |path: &str| path.starts_with("cfg_") && !path.contains('.');
        self.wires.iter().map(|wire| wire.path.as_str()).enumerate().filter(move |(_, path)| is_setting(path))
    }
}

fn unknown(path: &str) -> Error {
    Error::usage(format!("the core has no signal `{path}`, which its probes name"))
}

fn find(wires: &[Wire], path: &str) -> Result<SignalId> {
    wires.iter().position(|wire| wire.path == path).ok_or_else(|| unknown(path))
}

impl Ports {
    fn among(wires: &[Wire]) -> Result<Self> {
        Ok(Self {
            reset: find(wires, "reset")?,
            s_data: find(wires, "s_axis_tdata")?,
            s_keep: find(wires, "s_axis_tkeep")?,
            s_last: find(wires, "s_axis_tlast")?,
            s_valid: find(wires, "s_axis_tvalid")?,
            s_ready: find(wires, "s_axis_tready")?,
            m_data: find(wires, "m_axis_tdata")?,
            m_keep: find(wires, "m_axis_tkeep")?,
            m_last: find(wires, "m_axis_tlast")?,
            m_valid: find(wires, "m_axis_tvalid")?,
            m_ready: find(wires, "m_axis_tready")?,
            error: find(wires, "error")?,
        })
    }
}
