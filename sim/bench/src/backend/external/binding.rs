//! Which port of a Verilog module plays which part on the bench.

use super::Port;
use crate::backend::stepped::OUTPUTS;
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use lzwsim_kernel::SignalId;

/// The roles of the inputs, in the order of the words that a harness takes.
pub(super) const INPUTS: [&str; 6] =
    ["rst", "s_axis_tdata", "s_axis_tkeep", "s_axis_tlast", "s_axis_tvalid", "m_axis_tready"];

/// The names that are tried for the clock and the reset. `!` marks one that is active low.
const USUAL_NAMES: [(&str, &[&str]); 2] =
    [("clk", &["clock", "aclk"]), ("rst", &["reset", "areset", "!aresetn", "!resetn", "!rst_n", "!reset_n", "!rstn"])];

/// What the user says about a module's ports: `ROLE=PORT`, `ROLE=!PORT` or `PORT=NUMBER`.
#[derive(Debug, Clone, Default)]
pub struct PortMap(Vec<(String, String)>);

impl PortMap {
    /// Adds pairs that stand one a line or between commas. `#` starts a comment.
    pub fn extend(&mut self, text: &str) -> Result<()> {
        let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default());
        for pair in lines.flat_map(|line| line.split(',')).map(str::trim).filter(|pair| !pair.is_empty()) {
            let (left, right) = (pair.split_once('=')).ok_or_else(|| {
                Error::usage(format!("port map: `{pair}` is not ROLE=PORT, ROLE=!PORT or PORT=NUMBER"))
            })?;
            self.0.push((left.trim().to_owned(), right.trim().to_owned()));
        }
        Ok(())
    }

    fn get(&self, left: &str) -> Option<&str> {
        self.0.iter().rfind(|(name, _)| name == left).map(|(_, right)| right.as_str())
    }
}

#[derive(Debug, Clone)]
pub(super) struct Bound {
    pub name: String,
    pub width: u32,
    pub is_inverted: bool,
}

#[derive(Debug, Clone)]
pub struct Binding {
    pub(super) clock: Bound,
    pub(super) inputs: Vec<Option<Bound>>,
    pub(super) outputs: Vec<Option<Bound>>,
    /// The `cfg_*` inputs, by role.
    pub(super) settings: Vec<(String, Bound)>,
    pub(super) ties: Vec<(Bound, u64)>,
}

/// A number as C or Verilog writes it: `15`, `0xf`, `4'hf`, `4'b1111`.
fn number(text: &str) -> Option<u64> {
    let text = text.to_ascii_lowercase().replace('_', "");
    let based = text
        .split_once('\'')
        .map(|(_, rest)| rest)
        .or(text.strip_prefix('0'))
        .and_then(|rest| rest.split_at_checked(1));
    match based {
        Some(("x" | "h", digits)) => u64::from_str_radix(digits, 16).ok(),
        Some(("b", digits)) => u64::from_str_radix(digits, 2).ok(),
        Some(("d", digits)) => digits.parse().ok(),
        _ => text.parse().ok(),
    }
}

fn listing<'a>(ports: impl Iterator<Item = &'a Port>) -> String {
    ports.map(|port| port.name.as_str()).collect::<Vec<_>>().join(", ")
}

fn bind(ports: &[Port], map: &PortMap, role: &str, is_input: bool) -> Result<Option<Bound>> {
    let find = |name: &str| {
        let port = ports.iter().find(|port| port.name == name.trim_start_matches('!') && port.is_input == is_input)?;
        Some(Bound { name: port.name.clone(), width: port.width, is_inverted: name.starts_with('!') })
    };
    let usual = USUAL_NAMES.iter().filter(|(known, _)| *known == role).flat_map(|(_, names)| names.iter().copied());
    let bound = match map.get(role) {
        Some(name) => find(name),
        None => std::iter::once(role).chain(usual).find_map(find),
    };
    let is_optional = map.get(role).is_none() && (role.ends_with("tkeep") || role == "error");
    let kind = if is_input { "input" } else { "output" };
    match bound {
        None if !is_optional => Err(Error::usage(format!(
            "the module has no {kind} `{}`; say which one is {role} with `--port {role}=NAME`. Its {kind}s are: {}",
            map.get(role).unwrap_or(role),
            listing(ports.iter().filter(|port| port.is_input == is_input))
        ))),
        Some(Bound { name, width, .. })
            if width > 64 || (role.ends_with("tdata") && !matches!(width, 8 | 16 | 32 | 64)) =>
        {
            Err(Error::usage(format!("{name} has {width} bits; a data bus may have 8, 16, 32 or 64, and no port more")))
        }
        Some(Bound { name, width, is_inverted })
            if width > 1
                && (is_inverted || ["clk", "rst", "last", "valid", "ready"].iter().any(|end| role.ends_with(end))) =>
        {
            Err(Error::usage(format!("{name} has {width} bits, but needs one to serve as {role} in that way")))
        }
        bound => Ok(bound),
    }
}

impl Binding {
    pub(super) fn new(ports: &[Port], map: &PortMap) -> Result<Self> {
        let all = |roles: &[&str], is_input| {
            roles.iter().map(|role| bind(ports, map, role, is_input)).collect::<Result<Vec<_>>>()
        };
        let clock = bind(ports, map, "clk", true)?.ok_or_else(|| Error::usage("the module has no clock"))?;
        let mut binding =
            Self { clock, inputs: all(&INPUTS, true)?, outputs: all(&OUTPUTS, false)?, settings: vec![], ties: vec![] };
        for (left, right) in &map.0 {
            match (number(right), ports.iter().find(|port| port.is_input && port.name == *left)) {
                (Some(value), Some(port)) if value.checked_shr(port.width).unwrap_or(0) == 0 => {
                    binding.ties.push((Bound { name: left.clone(), width: port.width, is_inverted: false }, value));
                }
                (Some(_), _) => {
                    return Err(Error::usage(format!(
                        "port map: the module has no input `{left}` that can hold {right}"
                    )));
                }
                _ if left.starts_with("cfg_") => {
                    binding.settings.extend(bind(ports, map, left, true)?.map(|bound| (left.clone(), bound)))
                }
                _ if left == "clk" || INPUTS.contains(&left.as_str()) || OUTPUTS.contains(&left.as_str()) => {}
                _ => {
                    return Err(Error::usage(format!(
                        "port map: `{left}` is no role; they are clk, {}, {} and cfg_*",
                        INPUTS.join(", "),
                        OUTPUTS.join(", ")
                    )));
                }
            }
        }
        for port in ports.iter().filter(|port| port.is_input) {
            if binding.driven().any(|bound| bound.name == port.name) {
                continue;
            } else if !port.name.starts_with("cfg_") {
                return Err(Error::usage(format!(
                    "nothing drives the input `{0}`; tie it with `--port {0}=0`",
                    port.name
                )));
            }
            binding.settings.extend(bind(ports, map, &port.name, true)?.map(|bound| (port.name.clone(), bound)));
        }
        for side in ["s_axis", "m_axis"] {
            let bytes = binding.width(&format!("{side}_tdata")).unwrap_or(0) / 8;
            if binding.width(&format!("{side}_tkeep")).unwrap_or(1) != bytes {
                return Err(Error::usage(format!(
                    "{side}_tdata has {bytes} bytes, so it needs a {side}_tkeep of {bytes} bits"
                )));
            }
        }
        Ok(binding)
    }

    /// Every input that the harness drives.
    pub(super) fn driven(&self) -> impl Iterator<Item = &Bound> {
        let (settings, ties) = (self.settings.iter().map(|(_, bound)| bound), self.ties.iter().map(|(bound, _)| bound));
        self.inputs.iter().flatten().chain([&self.clock]).chain(settings).chain(ties)
    }

    /// The width of the port in a role, if the module has one.
    pub fn width(&self, role: &str) -> Option<u32> {
        let mut roles = INPUTS.iter().zip(&self.inputs).chain(OUTPUTS.iter().zip(&self.outputs));
        roles.find(|(name, _)| **name == role)?.1.as_ref().map(|bound| bound.width)
    }

    /// The module's ports as the bench names them: (path, width). One that it lacks has one bit.
    pub fn wires(&self) -> Vec<(String, u32)> {
        let name = |role: &str| if role == "rst" { "reset" } else { role }.to_owned();
        let streams = INPUTS.iter().chain(&OUTPUTS).map(|role| (name(role), self.width(role).unwrap_or(1)));
        streams.chain(self.settings.iter().map(|(role, bound)| (role.clone(), bound.width))).collect()
    }

    /// The bench's signal for each of `settings`.
    pub(super) fn settings_of(&self, circuit: &Circuit) -> Result<Vec<SignalId>> {
        self.settings.iter().map(|(role, _)| circuit.find(role)).collect()
    }

    /// What a harness reads for each of [`OUTPUTS`]; `member` spells a port.
    pub(super) fn output_values(&self, member: impl Fn(&str) -> String) -> Vec<String> {
        let value = |(role, bound): (&&str, &Option<Bound>)| match bound {
            Some(bound) => format!("{}{}", if bound.is_inverted { "!" } else { "" }, member(&bound.name)),
            None => u8::from(*role == "m_axis_tkeep").to_string(),
        };
        OUTPUTS.iter().zip(&self.outputs).map(value).collect()
    }
}
