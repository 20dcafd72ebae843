//! Checks what the generated code takes for granted.
//!
//! That code indexes its state with no bounds checks. It stays in bounds because of one invariant:
//! **no net, register or memory word holds a value wider than its declared width**, and an address
//! is a net exactly as wide as its memory's address. The invariant holds by induction:
//!
//! 1. It holds at the start: [`netlist`] checks the initial values, and memories start as zeros.
//! 2. Each operator keeps it, given operands of the right widths: [`program`] checks every net.
//! 3. Each clock edge keeps it, given values as wide as their destinations: [`program`] checks every store.
//! 4. The host keeps it: `Machine` masks whatever it is given to the width of the destination.
//!
//! Nothing here trusts how a netlist was built. An id is only a number, so one from another netlist
//! either names nothing, and is refused, or names a part of this one, and is checked as that part.

use super::layout::Layout;
use super::plan::{Plan, Store, Update};
use crate::graph::{BinaryOp, Graph, Net, Op, mask};
use crate::netlist::MAX_ADDRESS_BITS;
use crate::{Error, Netlist};
use std::fmt::Arguments;

/// Returns an [`Error::Malformed`] with this message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err(Error::Malformed(format!($($message)+)));
        }
    }};
}

/// Checks a netlist's registers and memories, so that a [`Layout`] can be made for them.
pub(super) fn netlist(netlist: &Netlist, stop: Net) -> Result<(), Error> {
    let graph = &netlist.graph;
    has_width(graph, stop, 1, format_args!("`stop`"))?;
    for (id, register) in netlist.registers.iter().enumerate() {
        let (value, initial) = (register.value, register.initial);
        require!(
            value.index() < graph.len() && graph.op(value) == Op::Leaf(id),
            "register {id} is not in the graph; was `Netlist::graph` replaced?"
        );
        let width = graph.width(value);
        require!(initial <= mask(width), "the initial value {initial} of register {id} does not fit in {width} bits");
        has_width(graph, register.next, width, format_args!("the next value of register {id}"))?;
    }
    for (id, memory) in netlist.memories.iter().enumerate() {
        let (width, bits) = (memory.width, memory.address_bits);
        require!((1..=64).contains(&width), "memory {id} has words of {width} bits (the range is 1 to 64)");
        require!(
            (1..=MAX_ADDRESS_BITS).contains(&bits),
            "memory {id} has {bits} address bits (the range is 1 to {MAX_ADDRESS_BITS})"
        );
        require!(memory.words_per_row > 0, "memory {id} has rows of no words");
        if let Some(write) = &memory.write {
            has_width(graph, write.enable, 1, format_args!("the write enable of memory {id}"))?;
        }
    }
    Ok(())
}

/// Checks all that code is generated from: the netlist's own logic, or what specialisation made of it.
pub(super) fn program(graph: &Graph, layout: &Layout, plan: &Plan) -> Result<(), Error> {
    graph.nets().try_for_each(|net| operator(graph, layout, net))?;
    for step in plan.steps() {
        if let Plan::Clock(edge) = step {
            has_width(graph, edge.stop, 1, format_args!("`stop`"))?;
            edge.updates.iter().try_for_each(|update| store(graph, layout, update))?;
        } else {
            step.roots().into_iter().try_for_each(|test| has_width(graph, test, 1, format_args!("a guard")))?;
        }
    }
    Ok(())
}

fn has_width(graph: &Graph, net: Net, needed: u32, what: Arguments) -> Result<(), Error> {
    require!(net.index() < graph.len(), "{what} is a net of another graph");
    let found = graph.width(net);
    require!(found == needed, "{what} has {found} bits and needs {needed}");
    Ok(())
}

fn operator(graph: &Graph, layout: &Layout, net: Net) -> Result<(), Error> {
    let (id, op, width) = (net.index(), graph.op(net), graph.width(net));
    require!((1..=64).contains(&width), "net {id} has {width} bits (the range is 1 to 64)");
    require!(op.operands().all(|operand| operand < net), "net {id} has an operand from another graph");
    let needs = |part: &str, net: Net, needed: u32| has_width(graph, net, needed, format_args!("{part} (net {id})"));
    match op {
        Op::Const(value) => require!(value <= mask(width), "the constant {value} does not fit in {width} bits"),
        Op::Leaf(register) => {
            require!(register < layout.registers.len(), "net {id} reads a register of another netlist");
            needs("the value of a register", net, layout.registers[register])?;
        }
        Op::Read { memory, address } => {
            require!(memory < layout.memories.len(), "net {id} reads a memory of another netlist");
            needs("the address of a read", address, layout.memories[memory].address_bits())?;
            needs("the result of a read", net, layout.memories[memory].width)?;
        }
        Op::Not(a) => needs("the operand of Not", a, width)?,
        Op::Parity(_) => needs("the result of Parity", net, 1)?,
        Op::Resize(_) => {}
        Op::Binary(BinaryOp::Shl | BinaryOp::Shr, a, _) => needs("the left operand of a shift", a, width)?,
        Op::Binary(op, a, b) => {
            has_width(graph, b, graph.width(a), format_args!("the right operand of {op:?} (net {id})"))?;
            let result_width = if matches!(op, BinaryOp::Eq | BinaryOp::Lt) { 1 } else { graph.width(a) };
            needs("the result of an operator", net, result_width)?;
        }
        Op::Mux(condition, set, clear) => {
            needs("the condition of a mux", condition, 1)?;
            needs("the first arm of a mux", set, width)?;
            needs("the second arm of a mux", clear, width)?;
        }
    }
    Ok(())
}

fn store(graph: &Graph, layout: &Layout, update: &Update) -> Result<(), Error> {
    match update.store {
        Store::Register(id) => {
            has_width(graph, update.net, layout.registers[id], format_args!("the next value of register {id}"))
        }
        Store::Memory(id) => {
            let (region, address, row) = (layout.memories[id], update.operands[0], &update.operands[1..]);
            let (found, needed) = (row.len(), region.row_bytes / region.word_bytes);
            require!(found == needed, "the row written to memory {id} has {found} words and needs {needed}");
            has_width(graph, update.net, 1, format_args!("the write enable of memory {id}"))?;
            has_width(graph, address, region.address_bits(), format_args!("the write address of memory {id}"))?;
            let what = format_args!("a word written to memory {id}");
            row.iter().try_for_each(|&word| has_width(graph, word, region.width, what))
        }
    }
}
