//! Which port of a Verilog module plays which part on the bench.

use super::Port;
use super::port_map::{PortMap, number};
use super::roles::{IGNORE, ROLES, Role, USUAL_TIES};
use crate::error::{Error, Result};

/// The widest bus of bytes, and of codes.
const WIDEST_BUS: u32 = 512;
pub(super) const WIDEST_CODE: u32 = 32;

const OTHER_ENDINGS: &str =
    ", or end a packet by `--port done=NAME`, `--port out_length=NAME`, --gif-blocks or --end-idle";
const ALWAYS_READY: &str = ", or if it is always ready, give `--port ignore=NAME` for each output that is left";

/// How a harness reaches a port.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// It drives it itself, by a wire of this name.
    Wire(&'static str),
    /// In one of three frames of bytes: an input beat, the inputs that stay the same through a batch, and the outputs.
    Beat,
    Held,
    Output,
}

impl Place {
    pub const OFFERING: Self = Self::Wire("offering");
    pub const READY: Self = Self::Wire("ready");
}

/// A port in a role.
#[derive(Debug, Clone)]
pub struct Bound {
    pub role: String,
    pub name: String,
    pub width: u32,
    pub(super) is_inverted: bool,
    pub(super) is_loose: bool,
    pub(super) place: Place,
    /// Its first byte in its frame.
    pub(super) offset: usize,
    /// The constant on an input that plays no part.
    pub(super) tie: Option<u64>,
}

impl Bound {
    pub(super) fn bytes(&self) -> usize {
        self.width.div_ceil(8) as usize
    }

    pub(super) fn is_input(&self) -> bool {
        self.place != Place::Output
    }
}

#[derive(Debug, Clone, Default)]
pub struct Binding {
    pub ports: Vec<Bound>,
    /// The outputs that have no role.
    pub unread: Vec<String>,
}

/// What is wrong with a module's ports, and lines of a port map that might mend it.
#[derive(Default)]
struct Problems {
    causes: Vec<String>,
    lines: Vec<String>,
}

impl Binding {
    pub(super) fn new(ports: &[Port], map: &PortMap) -> Result<Self> {
        let (mut binding, mut problems) = (Self::default(), Problems::default());
        for (left, right) in map.pairs.iter().filter(|(left, right)| left == IGNORE || map.get(left) == Some(right)) {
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
        problems.causes.extend(binding.ports.iter().filter_map(|bound| binding.misfit(bound)));
        if problems.causes.is_empty() {
            let unread = ports.iter().filter(|port| binding.ports.iter().all(|bound| bound.name != port.name));
            binding.unread = unread.map(|port| port.name.clone()).collect();
            return Ok(binding);
        }
        let known = binding.ports.iter().map(|bound| match bound.tie {
            Some(value) => format!("{} = {value}", spelled(&bound.name)),
            None => format!("{} = {}{}", bound.role, if bound.is_inverted { "!" } else { "" }, spelled(&bound.name)),
        });
        let ignored = binding.unread.iter().map(|name| format!("{IGNORE} = {}", spelled(name)));
        let lines: Vec<String> = known.chain(ignored).chain(problems.lines).collect();
        Err(Error::usage(format!(
            "the module's ports do not fit the bench:\n  - {}\nHere is a file for --port-map to start from:\n\n{}",
            problems.causes.join("\n  - "),
            lines.join("\n")
        )))
    }

    fn bind(&mut self, role: &str, port: &Port, is_inverted: bool, tie: Option<u64>) {
        let place = match role {
            _ if !port.is_input => Place::Output,
            "clk" => Place::Wire("clock"),
            "s_axis_tvalid" => Place::OFFERING,
            "m_axis_tready" => Place::READY,
            _ if role.starts_with("s_axis_") => Place::Beat,
            _ => Place::Held,
        };
        let (role, offset, Port { name, width, is_loose, .. }) = (role.to_owned(), self.bytes_in(place), port.clone());
        self.ports.push(Bound { role, name, width, is_inverted, is_loose, place, offset, tie });
    }

    fn has(&self, port: &Port) -> bool {
        self.ports.iter().any(|bound| bound.name == port.name) || self.unread.contains(&port.name)
    }

    /// Does what one pair of the port map says.
    fn follow(&mut self, ports: &[Port], left: &str, right: &str, problems: &mut Problems) -> Result<()> {
        let named = |name: &str, is_input| {
            let is_named = |port: &Port| {
                [name, name.trim_start_matches('\\')].iter().any(|name| port.name.eq_ignore_ascii_case(name))
            };
            let mut fitting = ports.iter().filter(|port| port.is_input == is_input && is_named(port));
            fitting.clone().find(|port| port.name == name).or(fitting.next())
        };
        if let Some(value) = number(right) {
            match named(left, true).filter(|port| value.unbounded_shr(port.width) == 0) {
                Some(port) if self.has(port) => problems.causes.push(format!("the input `{left}` has two roles")),
                Some(port) => self.bind("", port, false, Some(value)),
                None => problems.causes.push(format!("the module has no input `{left}` that can hold {right}")),
            }
            return Ok(());
        }
        let role = ROLES.iter().find(|role| role.name == left).map(|role| role.is_input);
        let Some(is_input) = role.or(left.starts_with("cfg_").then_some(true)).or((left == IGNORE).then_some(false))
        else {
            let roles = ROLES.map(|role| role.name).join(", ");
            return Err(Error::usage(format!("port map: `{left}` is no role; they are {roles}, cfg_* and {IGNORE}")));
        };
        match named(right.trim_start_matches('!'), is_input) {
            Some(port) if left == IGNORE => self.unread.push(port.name.clone()),
            Some(port) if is_input && self.has(port) => {
                problems.causes.push(format!("the input `{right}` has two roles"))
            }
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
                let fits = port.is_input == role.is_input && (port.width > 1) == role.is_bus;
                fits && role.hints.iter().any(|hint| port.name.to_lowercase().contains(hint))
            };
            let guess = free.iter().position(is_hinted).map(|at| free[at]);
            let is_needed = match role.name {
                "m_axis_tlast" => self.get("done").or(self.get("out_length")).is_none() && !map.has_other_ending,
                // A core may always be ready, unless one of its outputs could be saying otherwise.
                "s_axis_tready" => has_spare_strobe,
                _ => role.is_needed,
            };
            if map.get(role.name).is_none() && (is_needed || (guess.is_some() && role.is_input)) {
                let or_done = if role.name == "m_axis_tlast" { OTHER_ENDINGS } else { "" };
                let or_done = if role.name == "s_axis_tready" { ALWAYS_READY } else { or_done };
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
                        spelled(&port.name)
                    ));
                    free.retain(|other| other.name != port.name);
                }
                None if is_needed => problems.lines.push(format!("# {} = ?", role.name)),
                None => {}
            }
        }
        for Port { name, is_input, .. } in free {
            let name = spelled(name);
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
            "tuser" | "tid" | "tdest" => return None,
            _ if role.starts_with("cfg_") || role == "error" || role.ends_with("_length") => {
                (*width <= 64, "at most 64".to_owned())
            }
            "tdata" => (
                *width <= WIDEST_CODE || (width.is_multiple_of(8) && *width <= WIDEST_BUS),
                format!("whole bytes, up to {WIDEST_BUS} bits, or a code of up to {WIDEST_CODE}"),
            ),
            "tstrb" if role.starts_with("m_axis") => return None,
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
        self.ports.iter().find(|bound| bound.role == role)
    }

    fn bytes_in(&self, place: Place) -> usize {
        self.ports.iter().filter(|bound| bound.place == place).map(Bound::bytes).sum()
    }

    /// The sizes of a beat, of the held inputs and of the outputs.
    pub fn frame_bytes(&self) -> [usize; 3] {
        [Place::Beat, Place::Held, Place::Output].map(|place| self.bytes_in(place))
    }

    /// The outputs that a harness itself looks at, each with its value in a core that lacks it.
    pub fn status(&self) -> [(Option<&Bound>, bool); 4] {
        [("s_axis_tready", true), ("m_axis_tvalid", false), ("m_axis_tlast", false), ("done", false)]
            .map(|(role, otherwise)| (self.get(role), otherwise))
    }

    /// The place of a port's first role. An output may have several.
    pub fn index_of(&self, port: &Bound) -> usize {
        self.ports.iter().position(|other| other.name == port.name).unwrap_or_default()
    }

    /// Each port once, with that place.
    pub fn distinct(&self) -> impl Iterator<Item = (usize, &Bound)> {
        self.ports.iter().enumerate().filter(|(index, port)| self.index_of(port) == *index)
    }

    pub fn settings(&self) -> impl Iterator<Item = &Bound> {
        self.ports.iter().filter(|bound| bound.role.starts_with("cfg_"))
    }
}

fn kind(is_input: bool) -> &'static str {
    if is_input { "input" } else { "output" }
}

/// A name as a port map must have it.
fn spelled(name: &str) -> String {
    let is_plain = !name.contains(['=', ',', '#', '!']) && number(name).is_none();
    if is_plain { name.to_owned() } else { format!("\\{name} ") }
}
