//! Which port of a Verilog module plays which part on the bench.

use super::Port;
use super::port_map::{PortMap, number};
use crate::error::{Error, Result};

/// The widest bus of bytes, and of codes.
const WIDEST_BUS: u32 = 512;
pub(super) const WIDEST_CODE: u32 = 32;

struct Role {
    name: &'static str,
    is_input: bool,
    is_needed: bool,
    /// Further names that it usually has. `!` marks one that is active low.
    usual: &'static [&'static str],
    /// Parts of a name that only suggest it.
    hints: &'static [&'static str],
}

const fn role(name: &'static str, is_input: bool, is_needed: bool, hints: &'static [&'static str]) -> Role {
    Role { name, is_input, is_needed, usual: &[], hints }
}

const DATA: &[&str] = &["data", "code", "byte", "din", "dout"];
const RESETS: &[&str] =
    &["reset", "areset", "ap_rst", "!aresetn", "!resetn", "!rst_n", "!reset_n", "!rstn", "!ap_rst_n"];
const ROLES: [Role; 16] = [
    Role { usual: &["clock", "aclk", "ap_clk"], ..role("clk", true, true, &["clk", "clock", "ck"]) },
    Role { usual: RESETS, ..role("rst", true, true, &["rst", "reset"]) },
    role("s_axis_tvalid", true, true, &["valid", "vld"]),
    role("s_axis_tready", false, true, &["ready", "rdy"]),
    role("s_axis_tlast", true, true, &["last", "eop", "eof"]),
    role("s_axis_tkeep", true, false, &["keep"]),
    role("s_axis_tstrb", true, false, &[]),
    role("s_axis_tdata", true, true, DATA),
    role("m_axis_tvalid", false, true, &["valid", "vld"]),
    role("m_axis_tready", true, false, &["ready", "rdy"]),
    role("m_axis_tlast", false, true, &["last", "eop", "eof"]),
    role("m_axis_tkeep", false, false, &["keep"]),
    role("m_axis_tdata", false, true, DATA),
    role("error", false, false, &[]),
    Role { usual: &["ap_start"], ..role("start", true, false, &["start", "go"]) },
    Role { usual: &["ap_done"], ..role("done", false, false, &["done", "finish"]) },
];

/// Inputs that AXI4-Stream or an HLS tool adds, by how their names end, with the values that make them do nothing.
const USUAL_TIES: [(&str, u64); 4] = [("_tuser", 0), ("_tid", 0), ("_tdest", 0), ("ap_continue", 1)];

/// A port, and its place among the bytes that go to a simulator or come from it in each cycle.
#[derive(Debug, Clone)]
pub struct Bound {
    pub role: String,
    pub name: String,
    pub width: u32,
    pub is_input: bool,
    pub is_inverted: bool,
    pub offset: usize,
    /// The constant on an input that plays no part.
    pub tie: Option<u64>,
}

impl Bound {
    /// Each port has whole words of 64 bits.
    pub fn bytes(&self) -> usize {
        self.width.div_ceil(64) as usize * 8
    }
}

#[derive(Debug, Clone, Default)]
pub struct Binding(pub Vec<Bound>);

/// What is wrong with a module's ports, and lines of a port map that might mend it.
#[derive(Default)]
struct Problems {
    causes: Vec<String>,
    lines: Vec<String>,
}

impl Binding {
    pub(super) fn new(ports: &[Port], map: &PortMap) -> Result<Self> {
        let (mut binding, mut problems) = (Self::default(), Problems::default());
        for (left, right) in map.0.iter().filter(|(left, right)| map.get(left) == Some(right)) {
            binding.follow(ports, left, right, &mut problems)?;
        }
        for role in &ROLES {
            // `done` stands in for a `tlast`, and is otherwise only a status.
            let is_settled =
                binding.get(role.name).is_some() || (role.name == "done" && binding.get("m_axis_tlast").is_some());
            if let Some((port, is_inverted)) = binding.usual_port(ports, role).filter(|_| !is_settled) {
                binding.bind(role.name, port, is_inverted, None);
            }
        }
        for port in ports.iter().filter(|port| port.is_input) {
            let name = port.name.to_lowercase();
            match USUAL_TIES.iter().find(|(ending, _)| name.ends_with(ending)) {
                _ if binding.has(port) => {}
                _ if name.starts_with("cfg_") => binding.bind(&name, port, false, None),
                Some(&(_, value)) => binding.bind("", port, false, Some(value)),
                None => {}
            }
        }
        binding.find_missing(ports, map, &mut problems);
        problems.causes.extend(binding.0.iter().filter_map(|bound| binding.misfit(bound)));
        if problems.causes.is_empty() {
            return Ok(binding);
        }
        let known = binding.0.iter().map(|bound| match bound.tie {
            Some(value) => format!("{} = {value}", bound.name),
            None => format!("{} = {}{}", bound.role, if bound.is_inverted { "!" } else { "" }, bound.name),
        });
        let lines: Vec<String> = known.chain(problems.lines).collect();
        Err(Error::usage(format!(
            "the module's ports do not fit the bench:\n  - {}\nHere is a file for --port-map to start from:\n\n{}",
            problems.causes.join("\n  - "),
            lines.join("\n")
        )))
    }

    fn bind(&mut self, role: &str, port: &Port, is_inverted: bool, tie: Option<u64>) {
        let (offset, &Port { width, is_input, .. }) = (self.frame_bytes(port.is_input), port);
        self.0.push(Bound {
            role: role.to_owned(),
            name: port.name.clone(),
            width,
            is_input,
            is_inverted,
            offset,
            tie,
        });
    }

    fn has(&self, port: &Port) -> bool {
        self.0.iter().any(|bound| bound.name == port.name)
    }

    /// Does what one pair of the port map says.
    fn follow(&mut self, ports: &[Port], left: &str, right: &str, problems: &mut Problems) -> Result<()> {
        let named = |name: &str, is_input| {
            let mut fitting =
                ports.iter().filter(|port| port.is_input == is_input && port.name.eq_ignore_ascii_case(name));
            fitting.clone().find(|port| port.name == name).or(fitting.next())
        };
        if let Some(value) = number(right) {
            match named(left, true).filter(|port| value.unbounded_shr(port.width) == 0) {
                Some(port) => self.bind("", port, false, Some(value)),
                None => problems.causes.push(format!("the module has no input `{left}` that can hold {right}")),
            }
            return Ok(());
        }
        let role = ROLES.iter().find(|role| role.name == left);
        let Some(is_input) = role.map(|role| role.is_input).or(left.starts_with("cfg_").then_some(true)) else {
            let roles = ROLES.map(|role| role.name).join(", ");
            return Err(Error::usage(format!("port map: `{left}` is no role; they are {roles} and cfg_*")));
        };
        match named(right.trim_start_matches('!'), is_input) {
            Some(port) => self.bind(left, port, right.starts_with('!'), None),
            None => problems.causes.push(format!("the module has no {} `{right}` to serve as {left}", kind(is_input))),
        }
        Ok(())
    }

    /// A port that has the role's name in any case, or is the only one that ends as it does: `in_r_TDATA`.
    fn usual_port<'p>(&self, ports: &'p [Port], role: &Role) -> Option<(&'p Port, bool)> {
        let free = || ports.iter().filter(|port| port.is_input == role.is_input && !self.has(port));
        let by_name = [role.name].iter().chain(role.usual).find_map(|name| {
            Some((
                free().find(|port| port.name.eq_ignore_ascii_case(name.trim_start_matches('!')))?,
                name.starts_with('!'),
            ))
        });
        let ending = role.name.split_once("_axis").map(|(_, ending)| ending);
        let ends_so: Vec<_> =
            free().filter(|port| ending.is_some_and(|ending| port.name.to_lowercase().ends_with(ending))).collect();
        by_name.or(if let [only] = ends_so[..] { Some((only, false)) } else { None })
    }

    /// Notes the roles that have no port and the inputs that have no driver, each with a guess.
    fn find_missing(&self, ports: &[Port], map: &PortMap, problems: &mut Problems) {
        let mut free: Vec<&Port> = ports.iter().filter(|port| !self.has(port)).collect();
        let has_spare_strobe = free.iter().any(|port| !port.is_input && port.width == 1);
        for role in ROLES.iter().filter(|role| self.get(role.name).is_none()) {
            let is_hinted = |port: &&Port| {
                let fits = port.is_input == role.is_input
                    && (port.width > 1) == (role.hints == DATA || role.hints == ["keep"]);
                fits && role.hints.iter().any(|hint| port.name.to_lowercase().contains(hint))
            };
            let guess = free.iter().position(is_hinted).map(|at| free[at]);
            let is_needed = match role.name {
                "m_axis_tlast" => self.get("done").is_none(),
                // A core may always be ready, unless one of its outputs could be saying otherwise.
                "s_axis_tready" => has_spare_strobe,
                _ => role.is_needed,
            };
            if map.get(role.name).is_none() && (is_needed || (guess.is_some() && role.is_input)) {
                let or_done = if role.name == "m_axis_tlast" { ", or `--port done=NAME`" } else { "" };
                let (name, kind) = (role.name, kind(role.is_input));
                problems.causes.push(format!("no {kind} is {name}; say which with `--port {name}=NAME`{or_done}"));
            }
            match guess {
                Some(port) => {
                    let is_low = role.name == "rst" && port.name.to_lowercase().ends_with('n');
                    problems.lines.push(format!(
                        "{} = {}{}  # a guess",
                        role.name,
                        if is_low { "!" } else { "" },
                        port.name
                    ));
                    free.retain(|other| other.name != port.name);
                }
                None if is_needed => problems.lines.push(format!("# {} = ?", role.name)),
                None => {}
            }
        }
        for Port { name, is_input, .. } in free {
            if *is_input {
                problems.causes.push(format!(
                    "nothing drives the input `{name}`; give it a role, or tie it with `--port {name}=0`"
                ));
            }
            problems.lines.push(if *is_input {
                format!("{name} = 0  # a guess")
            } else {
                format!("# unused output: {name}")
            });
        }
    }

    /// Why a port's width does not suit its role, if it does not.
    fn misfit(&self, Bound { role, name, width, is_inverted, tie, .. }: &Bound) -> Option<String> {
        let data = self.get(&role.replace("tkeep", "tdata").replace("tstrb", "tdata")).map_or(0, |data| data.width);
        let (fits, rule) = match role.rsplit('_').next().unwrap_or_default() {
            _ if tie.is_some() => return None,
            _ if *is_inverted => (*width == 1, "one, to be inverted".to_owned()),
            _ if role.starts_with("cfg_") || role == "error" => (*width <= 64, "at most 64".to_owned()),
            "tdata" => (
                *width <= WIDEST_CODE || (width.is_multiple_of(8) && *width <= WIDEST_BUS),
                format!("whole bytes, up to {WIDEST_BUS} bits, or a code of up to {WIDEST_CODE}"),
            ),
            "tkeep" | "tstrb" => (
                data == 0 || *width == data.div_ceil(8),
                format!("one for each byte of the data: {}", data.div_ceil(8)),
            ),
            _ => (*width == 1, "one".to_owned()),
        };
        (!fits).then(|| format!("{name} has {width} bits, but as {role} it needs {rule}"))
    }

    /// The port in a role, such as `s_axis_tdata` or `cfg_table_size`.
    pub fn get(&self, role: &str) -> Option<&Bound> {
        self.0.iter().find(|bound| bound.role == role)
    }

    /// The bytes that all inputs, or all outputs, take in a cycle.
    pub fn frame_bytes(&self, is_input: bool) -> usize {
        self.0.iter().filter(|bound| bound.is_input == is_input).map(Bound::bytes).sum()
    }

    pub fn settings(&self) -> impl Iterator<Item = &Bound> {
        self.0.iter().filter(|bound| bound.role.starts_with("cfg_"))
    }
}

fn kind(is_input: bool) -> &'static str {
    if is_input { "input" } else { "output" }
}
