//! Reads the JSON that Yosys writes of a flat module. An `x`, and a wire that nothing drives, count as 0.

use crate::error::{Error, Result};
use lzwsim_kernel::gates::{Bit, Gates, Leaf, Memory, Register, Word, Write};
use serde::Deserialize;
use serde_json::Value;
use std::collections::{BTreeMap, HashMap};

/// The attribute of each wire that the source declares as a register.
pub(super) const MARK: &str = "lzwsim_register";
/// Cells that only print or assert.
const IGNORED: [&str; 4] = ["$print", "$check", "$scopeinfo", "$specify"];

/// A net's number, or a constant's digit.
#[derive(Deserialize, Clone, Copy, PartialEq, Eq, Hash)]
#[serde(untagged)]
enum Net {
    Number(u32),
    Constant(char),
}

#[derive(Deserialize)]
struct File {
    modules: HashMap<String, Flat>,
}

#[derive(Deserialize)]
struct Flat {
    ports: BTreeMap<String, Wire>,
    cells: BTreeMap<String, Cell>,
    netnames: BTreeMap<String, Wire>,
}

#[derive(Deserialize)]
struct Wire {
    #[serde(default)]
    direction: String,
    bits: Vec<Net>,
    #[serde(default)]
    attributes: HashMap<String, Value>,
}

#[derive(Deserialize)]
struct Cell {
    #[serde(rename = "type")]
    kind: String,
    parameters: HashMap<String, Value>,
    attributes: HashMap<String, Value>,
    connections: HashMap<String, Vec<Net>>,
}

/// A parameter or an attribute as bits, the lowest first.
fn digits(value: Option<&Value>) -> Vec<Option<bool>> {
    let digit = |digit| [('0', false), ('1', true)].into_iter().find(|(known, _)| *known == digit).map(|(_, bit)| bit);
    value.and_then(Value::as_str).unwrap_or_default().chars().rev().map(digit).collect()
}

/// Each place in `src`, as (the lines and the columns that it spans, its file, its first line). A flat module lists those of the instances around it too.
fn places(attributes: &HashMap<String, Value>) -> impl Iterator<Item = (usize, usize, &str, usize)> {
    attributes.get("src").and_then(Value::as_str).unwrap_or_default().split('|').filter_map(|place| {
        let (file, span) = place.rsplit_once(':')?;
        let &[line, column, last_line, last_column] =
            &Vec::from_iter(span.split(['.', '-']).flat_map(str::parse::<usize>))[..]
        else {
            return None;
        };
        Some((last_line.abs_diff(line), last_column.abs_diff(column), file, line))
    })
}

impl Cell {
    fn pin(&self, name: &str) -> &[Net] {
        self.connections.get(name).map_or(&[], Vec::as_slice)
    }

    fn bits(&self, name: &str) -> Vec<Option<bool>> {
        digits(self.parameters.get(name))
    }

    fn number(&self, name: &str) -> usize {
        self.bits(name).into_iter().take(32).rfold(0, |number, bit| number << 1 | usize::from(bit == Some(true)))
    }
}

#[derive(Clone, Copy)]
enum Driver<'a> {
    Known(Bit),
    /// It is being worked out.
    Pending,
    Gate(&'a Cell),
    /// A flip-flop with an asynchronous reset: its bit, and what it stores.
    Resettable(&'a Cell, usize, Bit),
    /// (the memory's number, its read port)
    Read(&'a Cell, usize, usize),
}

struct Importer<'a> {
    flat: &'a Flat,
    gates: Gates,
    drivers: HashMap<Net, Driver<'a>>,
    clock: Option<(Net, bool)>,
    in_users_words: &'a (dyn Fn(&str) -> String + Sync),
}

impl<'a> Importer<'a> {
    /// The narrowest place is the declaration.
    fn place(&self, attributes: &HashMap<String, Value>) -> Option<(String, usize)> {
        places(attributes).min().map(|(.., file, line)| ((self.in_users_words)(file), line))
    }

    fn refuse(&self, net: Net, what: &str) -> Error {
        let wire = self.flat.netnames.iter().find(|(name, wire)| !name.starts_with('$') && wire.bits.contains(&net));
        let place =
            wire.and_then(|(_, wire)| self.place(&wire.attributes)).map(|(file, line)| format!("{file}:{line}: "));
        Error::usage(format!(
            "{}`{}` {what}, which `equiv` does not take",
            place.unwrap_or_default(),
            wire.map_or("a signal", |(name, _)| name)
        ))
    }

    fn drive(&mut self, net: Net, driver: Driver<'a>) -> Result<()> {
        self.drivers.insert(net, driver).map_or(Ok(()), |_| Err(self.refuse(net, "has two drivers")))
    }

    fn clocked(&mut self, net: Net, clock: Net, is_rising: bool) -> Result<()> {
        let is_input = self.flat.ports.values().any(|port| port.direction == "input" && port.bits == [clock]);
        let is_the_one = is_input && *self.clock.get_or_insert((clock, is_rising)) == (clock, is_rising);
        if is_the_one { Ok(()) } else { Err(self.refuse(net, "has a second or a derived clock")) }
    }

    fn word(&mut self, nets: &[Net]) -> Result<Vec<Bit>> {
        nets.iter().map(|&net| self.bit(net)).collect()
    }

    fn pin(&mut self, cell: &Cell, name: &str) -> Result<Bit> {
        cell.pin(name).first().map_or(Ok(Bit::ZERO), |&net| self.bit(net))
    }

    /// `value`, unless the flip-flop's asynchronous reset overrides it.
    fn unless_reset(&mut self, cell: &Cell, place: usize, value: Bit) -> Result<Bit> {
        let reset = self.pin(cell, "ARST")?;
        let is_reset = if cell.kind == "$dff" || cell.number("ARST_POLARITY") == 1 { reset } else { !reset };
        Ok(self.gates.aig.mux(is_reset, Bit::of(cell.bits("ARST_VALUE").get(place) == Some(&Some(true))), value))
    }

    fn bit(&mut self, net: Net) -> Result<Bit> {
        let bit = match self.drivers.get(&net).copied() {
            None => return Ok(Bit::of(net == Net::Constant('1'))),
            Some(Driver::Known(bit)) => return Ok(bit),
            Some(Driver::Pending) => return Err(self.refuse(net, "is in a combinational loop")),
            Some(driver) => {
                self.drivers.insert(net, Driver::Pending);
                self.work_out(net, driver)?
            }
        };
        self.drivers.insert(net, Driver::Known(bit));
        Ok(bit)
    }

    fn work_out(&mut self, net: Net, driver: Driver<'a>) -> Result<Bit> {
        match driver {
            Driver::Resettable(cell, place, stored) => self.unless_reset(cell, place, stored),
            Driver::Read(cell, memory, port) => {
                let (bits, width) = (cell.number("ABITS"), cell.number("WIDTH"));
                let address = self.word(&cell.pin("RD_ADDR")[port * bits..][..bits])?;
                let number = self.gates.memories[memory].reads.len();
                self.gates.memories[memory].reads.push(address);
                let word = self.gates.leaves(width, |bit| Leaf::Read(memory, number, bit));
                self.drivers.extend(
                    cell.pin("RD_DATA")[port * width..].iter().zip(word).map(|(&net, bit)| (net, Driver::Known(bit))),
                );
                self.bit(net)
            }
            Driver::Gate(cell) => {
                let (a, b, select) = (self.pin(cell, "A")?, self.pin(cell, "B")?, self.pin(cell, "S")?);
                let aig = &mut self.gates.aig;
                Ok(match cell.kind.as_str() {
                    "$_NOT_" => !a,
                    "$_AND_" => aig.and(a, b),
                    "$_OR_" => aig.or(a, b),
                    "$_XOR_" => aig.xor(a, b),
                    "$_XNOR_" => !aig.xor(a, b),
                    "$_MUX_" => aig.mux(select, b, a),
                    _ => a,
                })
            }
            Driver::Known(_) | Driver::Pending => self.bit(net),
        }
    }

    /// Gathers the flip-flops into the registers that the source declares, in its order. Returns the flip-flop and the bit behind each bit of each.
    fn add_registers(&mut self, mut flops: HashMap<Net, (&'a Cell, usize)>) -> Result<Vec<Vec<(&'a Cell, usize)>>> {
        let firsts = self
            .flat
            .netnames
            .values()
            .flat_map(|wire| wire.bits.iter().copied().zip(digits(wire.attributes.get("init"))));
        let firsts: HashMap<Net, bool> = firsts.filter_map(|(net, value)| Some((net, value?))).collect();
        let mut wires = Vec::from_iter(
            self.flat.netnames.iter().filter(|(_, wire)| wire.bits.iter().any(|net| flops.contains_key(net))),
        );
        wires.sort_by_cached_key(|(name, wire)| {
            let lines = std::collections::BTreeSet::from_iter(places(&wire.attributes).map(|(.., line)| line));
            (!wire.attributes.contains_key(MARK), name.starts_with('$'), lines)
        });
        let mut all = vec![];
        for (name, wire) in wires {
            let own = Vec::from_iter(wire.bits.iter().filter_map(|net| flops.remove_entry(net)));
            if own.is_empty() {
                continue;
            }
            let number = self.gates.registers.len();
            let value = self.gates.leaves(own.len(), |bit| Leaf::State(number, bit));
            for (&(net, (cell, place)), &stored) in own.iter().zip(&value) {
                self.clocked(net, cell.pin("CLK")[0], cell.number("CLK_POLARITY") == 1)?;
                self.drive(net, Driver::Resettable(cell, place, stored))?;
            }
            let initial = own.iter().map(|(net, _)| firsts.get(net).copied()).collect();
            // A simulator can set only a whole register by its name.
            let name = if own.len() == wire.bits.len() { name.clone() } else { format!("{name} (in part)") };
            self.gates.registers.push(Register {
                name,
                place: self.place(&wire.attributes),
                value,
                next: vec![],
                initial,
            });
            all.push(own.into_iter().map(|(_, flop)| flop).collect());
        }
        Ok(all)
    }

    fn add_memory(&mut self, name: &str, cell: &'a Cell) -> Result<()> {
        let (number, width, first) = (self.gates.memories.len(), cell.number("WIDTH"), cell.number("OFFSET") as u64);
        let any_net = cell.pin("RD_DATA").first().copied().unwrap_or(Net::Constant('x'));
        let has = |name, value| cell.bits(name).contains(&Some(value));
        if has("RD_CLK_ENABLE", true)
            || has("WR_CLK_ENABLE", false)
            || has("RD_WIDE_CONTINUATION", true)
            || has("WR_WIDE_CONTINUATION", true)
        {
            return Err(self.refuse(any_net, "comes from a memory with an unusual port"));
        }
        for (&clock, polarity) in cell.pin("WR_CLK").iter().zip(cell.bits("WR_CLK_POLARITY")) {
            self.clocked(any_net, clock, polarity == Some(true))?;
        }
        for (place, &net) in cell.pin("RD_DATA").iter().enumerate() {
            self.drive(net, Driver::Read(cell, number, place / width))?;
        }
        let initial = Some(cell.bits("INIT")).filter(|bits| bits.iter().any(Option::is_some)).unwrap_or_default();
        let (place, addresses) = (self.place(&cell.attributes), first..first + cell.number("SIZE") as u64);
        self.gates.memories.push(Memory {
            name: name.to_owned(),
            place,
            width,
            addresses,
            initial,
            reads: vec![],
            writes: vec![],
        });
        Ok(())
    }

    fn run(mut self) -> Result<(Gates, Option<(String, bool)>)> {
        let (flat, mut flops, mut memories) = (self.flat, HashMap::new(), vec![]);
        for (name, port) in flat.ports.iter().filter(|(_, port)| port.direction != "output") {
            if port.direction != "input" {
                return Err(self.refuse(port.bits[0], "is an inout"));
            }
            let number = self.gates.inputs.len();
            let bits = self.gates.leaves(port.bits.len(), |bit| Leaf::Input(number, bit));
            port.bits.iter().zip(&bits).try_for_each(|(&net, &bit)| self.drive(net, Driver::Known(bit)))?;
            self.gates.inputs.push(Word { name: name.clone(), bits });
        }
        for (name, cell) in &flat.cells {
            match cell.kind.as_str() {
                "$_NOT_" | "$_AND_" | "$_OR_" | "$_XOR_" | "$_XNOR_" | "$_MUX_" | "$_BUF_" => {
                    self.drive(cell.pin("Y")[0], Driver::Gate(cell))?
                }
                "$dff" | "$adff" => {
                    for (place, &net) in cell.pin("Q").iter().enumerate() {
                        flops
                            .insert(net, (cell, place))
                            .map_or(Ok(()), |_| Err(self.refuse(net, "has two drivers")))?;
                    }
                }
                "$mem_v2" => self.add_memory(name, cell).map(|()| memories.push(cell))?,
                kind if IGNORED.contains(&kind) => {}
                kind => {
                    let net = [cell.pin("Q"), cell.pin("Y")]
                        .concat()
                        .into_iter()
                        .chain(cell.connections.values().flatten().copied())
                        .next();
                    let what =
                        if kind.contains("LATCH") { "is a latch".to_owned() } else { format!("is on a cell `{kind}`") };
                    return Err(self.refuse(net.unwrap_or(Net::Constant('x')), &what));
                }
            }
        }
        for (number, flops) in self.add_registers(flops)?.into_iter().enumerate() {
            let next = |(cell, place): (&Cell, usize)| {
                self.bit(cell.pin("D")[place]).and_then(|next| self.unless_reset(cell, place, next))
            };
            self.gates.registers[number].next = flops.into_iter().map(next).collect::<Result<_>>()?;
        }
        for (number, cell) in memories.into_iter().enumerate() {
            for port in 0..cell.number("WR_PORTS") {
                let mut part =
                    |pin: &str, size: &str| self.word(&cell.pin(pin)[port * cell.number(size)..][..cell.number(size)]);
                let write = Write {
                    address: part("WR_ADDR", "ABITS")?,
                    data: part("WR_DATA", "WIDTH")?,
                    enables: part("WR_EN", "WIDTH")?,
                };
                self.gates.memories[number].writes.push(write);
            }
        }
        for (name, port) in flat.ports.iter().filter(|(_, port)| port.direction == "output") {
            let bits = self.word(&port.bits)?;
            self.gates.outputs.push(Word { name: name.clone(), bits });
        }
        let named = |(net, is_rising)| {
            Some((
                flat.ports.iter().find(|(_, port)| port.direction == "input" && port.bits == [net])?.0.clone(),
                is_rising,
            ))
        };
        Ok((self.gates, self.clock.and_then(named)))
    }
}

/// The module `top`, with its ports by name; and its clock, with whether that acts on the rising edge.
pub(super) fn import(
    json: &[u8],
    top: &str,
    in_users_words: &(dyn Fn(&str) -> String + Sync),
) -> Result<(Gates, Option<(String, bool)>)> {
    let at_fault =
        |cause: String| Error::usage(format!("the tool is at fault: Yosys's netlist cannot be read: {cause}"));
    let file: File = serde_json::from_slice(json).map_err(|cause| at_fault(cause.to_string()))?;
    let flat = file.modules.get(top).ok_or_else(|| at_fault(format!("it has no {top}")))?;
    let importer = Importer { flat, gates: Gates::default(), drivers: HashMap::new(), clock: None, in_users_words };
    // The walk goes as deep as the logic does.
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(1 << 29).spawn_scoped(scope, || importer.run());
        thread
            .map_err(|cause| at_fault(cause.to_string()))?
            .join()
            .map_err(|_| at_fault("a cell is malformed".to_owned()))?
    })
}
