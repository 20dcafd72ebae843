//! Reads the signals of a block that rust-hdl itself is simulating.

use rust_hdl::prelude::{Atom, Block, Probe, VerilogLiteral};

/// Stores the present value of each wanted signal. Both slices are indexed like [`crate::Design::signals`].
pub fn peek(block: &dyn Block, wanted: &[bool], values: &mut [u64]) {
    block.accept("", &mut Reader { wanted, values, next: 0 });
}

struct Reader<'a> {
    wanted: &'a [bool],
    values: &'a mut [u64],
    next: usize,
}

impl Probe for Reader<'_> {
    fn visit_atom(&mut self, _name: &str, atom: &dyn Atom) {
        if self.wanted[self.next] {
            let literal = atom.verilog();
            self.values[self.next] = match atom.bits() {
                ..=32 => literal.as_usize() as u64,
                _ => parse_literal(&literal).map_or(0, |(value, _)| value),
            };
        }
        self.next += 1;
    }
}

/// The value and declared width of a literal, which rust-hdl gives out only as text.
pub(crate) fn parse_literal(literal: &VerilogLiteral) -> Option<(u64, u32)> {
    let text = format!("{literal:x}");
    let (width, digits) = text.split_once("'h")?;
    Some((u64::from_str_radix(digits, 16).ok()?, width.parse().ok()?))
}
