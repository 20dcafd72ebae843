//! Coverage points that are derived from the logic, and so follow every edit of it.
//!
//! Each comparison must be decided by each of its bytes, and be seen at its edge, in a cycle where its result is used.
//! A queue or a ring knows that it is full by a comparison or by a bit of its level, so that takes it to its limit. Each RAM must write and
//! read its last word, and each counter must set its top bit.

mod used;
mod watch;

use crate::design::{Body, Design, Role, SignalId, Site};
use crate::graph::{BinaryOp, Graph, Net, Op, mask};
use crate::{Error, Netlist, observed};
use std::collections::{HashMap, HashSet};

/// Something that a cycle can do.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The path of the instance.
    pub block: String,
    /// Such as `fill < room, just below`. It has no constants, so it is the same at every size of the block.
    pub what: String,
    /// The statement, if it is about one.
    pub site: Option<Site>,
    test: Test,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Test {
    /// Of the design's net for a comparison.
    Operands(Net, Relation),
    /// A RAM's enable is set, and the low bits of its address all are.
    LastWord {
        enable: SignalId,
        address: SignalId,
        bits: u32,
    },
    Bit(SignalId, u32),
    /// The design's net for one bit of a sum or a difference is set.
    Flag(Net),
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Relation {
    Equal,
    JustBelow,
    /// They differ in some of the first bits, and in none of the second.
    Differ(u64, u64),
}

struct Namer<'a> {
    design: &'a Design,
    /// The named signal that each net drives.
    names: HashMap<Net, SignalId>,
}

impl Namer<'_> {
    /// A signal as the block `module` knows it, with no index.
    fn signal(&self, signal: SignalId, module: usize) -> String {
        let path = &self.design.signals[signal].path;
        let own = path.strip_prefix(&self.design.modules[module].path).unwrap_or(path).trim_start_matches('.');
        let parts = own.split('.').map(|part| part.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_'));
        Vec::from_iter(parts).join(".")
    }

    /// The first signal that an operand is made of.
    fn operand(&self, net: Net, module: usize) -> Option<String> {
        match (self.design.graph.op(net), self.names.get(&net)) {
            (Op::Const(_), _) => None,
            (Op::Leaf(signal), _) | (_, Some(&signal)) => Some(self.signal(signal, module)),
            (Op::Mux(_, set, clear), _) => self.operand(set, module).or(self.operand(clear, module)),
            (op, _) => op.operands().find_map(|operand| self.operand(operand, module)),
        }
    }
}

/// The byte of its signal at which a slice starts.
fn first_byte(graph: &Graph, net: Net) -> u64 {
    match graph.op(net) {
        Op::Const(_) => u64::MAX,
        Op::Resize(inner) => first_byte(graph, inner),
        Op::Binary(BinaryOp::Shr, _, distance) => graph.as_constant(distance).unwrap_or(0) / 8,
        _ => 0,
    }
}

/// What a comparison of these `bits` must be seen to do.
fn relations(op: BinaryOp, bits: u64, has_constant: bool, first_byte: u64) -> Vec<(String, Relation)> {
    let bytes = Vec::from_iter((0..8).filter(|byte| bits >> (8 * byte) & 0xff != 0));
    let by_byte = bytes.iter().map(|byte| {
        let own = 0xff << (8 * byte);
        match op {
            BinaryOp::Eq => (format!("byte {} alone differs", first_byte + byte), Relation::Differ(own, !own)),
            _ => (format!("byte {} decides", first_byte + byte), Relation::Differ(own, !mask(8 * *byte as u32 + 8))),
        }
    });
    let (equal, below) = (("equal".to_owned(), Relation::Equal), ("just below".to_owned(), Relation::JustBelow));
    match op {
        // The transitions cover the states, and a few bits are no place for a fault to hide.
        BinaryOp::Eq if bytes.len() < 2 && (has_constant || bits.count_ones() < 8) => vec![],
        BinaryOp::Eq => by_byte.chain([equal]).collect(),
        _ => by_byte.filter(|_| bytes.len() > 1).chain([equal, below]).collect(),
    }
}

/// Such a bit stands in for a comparison: a queue of 2^n words is full when bit n of its level is set.
fn is_bit_of_a_sum(graph: &Graph, net: Net) -> bool {
    let (Op::Resize(shifted), 1) = (graph.op(net), graph.width(net)) else { return false };
    let Op::Binary(BinaryOp::Shr, value, distance) = graph.op(shifted) else { return false };
    graph.as_constant(distance).is_some() && matches!(graph.op(value), Op::Binary(BinaryOp::Add | BinaryOp::Sub, ..))
}

/// Whether some choice of conditions adds to the register's own value, or takes from it.
fn counts(graph: &Graph, next: Net, value: Net) -> bool {
    let (mut pending, mut seen) = (vec![next], HashSet::new());
    while let Some(net) = pending.pop() {
        match graph.op(net) {
            Op::Binary(BinaryOp::Add | BinaryOp::Sub, a, b) if a == value || b == value => return true,
            Op::Mux(_, a, b) | Op::Binary(BinaryOp::And | BinaryOp::Add | BinaryOp::Sub, a, b) if seen.insert(net) => {
                pending.extend([a, b])
            }
            _ => {}
        }
    }
    false
}

impl Design {
    /// Logic that synthesis would drop has none: bits that are constant, and bits that reach no output.
    pub fn points(&self) -> Result<Vec<Point>, Error> {
        let mut netlist = Netlist::default();
        let instance = netlist.instantiate(self, &|_| None)?;
        let (read, settable) =
            (observed::bits_read(&netlist, instance.outputs(self)), observed::bits_settable(&netlist));
        let copies = instance.copies();
        let named = (0..self.signals.len()).filter(|&id| matches!(self.signals[id].role, Role::Local | Role::Output));
        let namer = Namer { design: self, names: named.rev().filter_map(|id| Some((self.drivers[id]?, id))).collect() };

        let (mut points, mut seen) = (vec![], HashSet::new());
        for &(net, copy, _) in &instance.origins {
            let site = self.sites[net.index()];
            if read[copy.index()] != 0
                && is_bit_of_a_sum(&netlist.graph, copy)
                && self.graph.op(net).operands().count() == 1
                && seen.insert(copy)
            {
                let what = format!("a bit of {} is set", namer.operand(net, site.module).unwrap_or_default());
                points.push(Point {
                    block: self.modules[site.module].path.clone(),
                    what,
                    site: Some(site),
                    test: Test::Flag(net),
                });
            }
            let Op::Binary(op @ (BinaryOp::Eq | BinaryOp::Lt), a, b) = self.graph.op(net) else { continue };
            if read[copy.index()] == 0 || !matches!(netlist.graph.op(copy), Op::Binary(..)) || !seen.insert(copy) {
                continue;
            }
            let [left, right] = [a, b].map(|net| namer.operand(net, site.module).unwrap_or("a constant".to_owned()));
            let has_constant = [a, b].iter().any(|net| netlist.graph.as_constant(copies[net]).is_some());
            let bits = settable[copies[&a].index()] | settable[copies[&b].index()];
            let first_byte = first_byte(&self.graph, a).min(first_byte(&self.graph, b));
            points.extend(relations(op, bits, has_constant, first_byte).into_iter().map(|(how, relation)| Point {
                block: self.modules[site.module].path.clone(),
                what: format!("{left} {} {right}, {how}", if op == BinaryOp::Eq { "==" } else { "<" }),
                site: Some(site),
                test: Test::Operands(net, relation),
            }));
        }
        for (id, module) in self.modules.iter().enumerate() {
            let mut add = |what: &str, test| {
                points.push(Point { block: module.path.clone(), what: what.to_owned(), site: None, test })
            };
            let net = |name| instance.nets[self.pin(id, name)];
            match module.body {
                Body::Ram { address_bits: bits } if read[net("read_data").index()] != 0 => {
                    for (what, enable, address) in [
                        ("its last word is written", "write_enable", "write_address"),
                        ("its last word is read", "read_enable", "read_address"),
                    ] {
                        add(
                            what,
                            Test::LastWord { enable: self.pin(id, enable), address: self.pin(id, address), bits },
                        );
                    }
                }
                Body::Register if counts(&netlist.graph, net("d"), net("q")) => {
                    let top = (read[net("q").index()] & settable[net("q").index()]).checked_ilog2();
                    top.into_iter().for_each(|bit| add("its top bit is set", Test::Bit(self.pin(id, "q"), bit)));
                }
                _ => {}
            }
        }
        Ok(points)
    }
}
