//! A core as the bench sees it: a list of named wires.

use crate::coder::CoreSpec;
use crate::dut::Dut;
use crate::error::{Error, Result};
use lzwsim_kernel::{Design, Netlist, Role, SignalId};
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Debug, Clone)]
pub(crate) struct Wire {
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
pub(crate) struct Ports {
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
pub(crate) struct Circuit {
    /// Empty for someone else's core, of which only the ports are known.
    pub design: Design,
    pub dut: Option<Arc<Dut>>,
    pub wires: Vec<Wire>,
    pub ports: Ports,
}

impl Circuit {
    pub fn of(core: &CoreSpec) -> Result<Self> {
        let design = Design::of(&*core.block()?)?;
        let nets = Netlist::default().instantiate(&design, &|_| None)?.nets;
        let mut first = HashMap::new();
        let wires: Vec<Wire> = (design.signals().iter().zip(nets).enumerate())
            .map(|(id, (signal, net))| Wire {
                path: signal.path.clone(),
                width: signal.width,
                role: signal.role,
                variants: signal.variants.clone(),
                same_as: *first.entry(net).or_insert(id),
            })
            .collect();
        Ok(Self { ports: Ports::among(&wires)?, design, wires, dut: None })
    }

    pub fn of_dut(dut: &Arc<Dut>) -> Result<Self> {
        let wire = |(same_as, (path, width))| Wire { path, width, role: Role::Local, variants: vec![], same_as };
        let wires: Vec<Wire> = dut.external.binding.wires().into_iter().enumerate().map(wire).collect();
        Ok(Self { ports: Ports::among(&wires)?, design: Design::default(), wires, dut: Some(dut.clone()) })
    }

    pub fn find(&self, path: &str) -> Result<SignalId> {
        find(&self.wires, path)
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

fn find(wires: &[Wire], path: &str) -> Result<SignalId> {
    (wires.iter().position(|wire| wire.path == path))
        .ok_or_else(|| Error::usage(format!("the core has no signal `{path}`; its probe list is in sim/src/coder")))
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
