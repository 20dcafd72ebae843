//! Small changes to a design's logic, for testing whatever checks it.

mod describe;

use crate::graph::{BinaryOp, Op, mask};
use crate::mutation::{Change, Mutation};
use crate::{Design, Error, Netlist, Site, observed};
use std::collections::HashSet;

/// A mask without the top bit of `bits`, and one without their top byte.
fn narrowings(bits: u64) -> impl Iterator<Item = Change> {
    let tops =
        bits.checked_ilog2().into_iter().flat_map(|top| [top].into_iter().chain((top % 8 > 0).then_some(top / 8 * 8)));
    tops.map(mask).filter(move |kept| bits & kept != 0).map(Change::Narrowed)
}

impl Design {
    /// One list for each kind that the design has. Those of gates are a stuck bit and an inverted condition. Those of people are a
    /// constant off by one, a dropped term, a narrowed slice or comparison, `<` for `<=`, a dropped reset and a halved depth.
    /// Logic that synthesis would drop is left out: constant bits, and bits that reach no output.
    pub fn mutations(&self) -> Result<Vec<Vec<Mutation>>, Error> {
        let mut netlist = Netlist::default();
        let instance = netlist.instantiate(self, &|_| None)?;
        let (read, settable) =
            (observed::bits_read(&netlist, instance.outputs(self)), observed::bits_settable(&netlist));
        let (copy_of, reset) = (instance.copies(), self.find("reset").map(|reset| instance.nets[reset]));

        let [mut stuck, mut inverted, mut constants, mut terms, mut narrowed, mut edges, mut resets, mut depths] =
            [const { vec![] }; 8];
        let (mut copies, mut conditions) = (HashSet::new(), HashSet::new());
        for &(net, copy, owner) in &instance.origins {
            let live = read[copy.index()] & settable[copy.index()];
            if live == 0 || netlist.graph.as_constant(copy).is_some() || !copies.insert(copy) {
                continue;
            }
            let (op, with) = (self.graph.op(net), |change| Mutation { net, owner, change });
            for bit in (0..64).filter(|bit| live >> bit & 1 == 1) {
                stuck.extend([false, true].map(|value| with(Change::Stuck { bit, value })));
            }
            for (operand, input) in op.operands().enumerate() {
                let Some(old) = self.graph.as_constant(input) else { continue };
                let values = [old.checked_sub(1), (old < mask(self.graph.width(input))).then(|| old + 1)];
                constants.extend(values.into_iter().flatten().map(|value| with(Change::Constant { operand, value })));
            }
            match op {
                Op::Mux(condition, ..) => {
                    inverted.extend(conditions.insert(condition).then_some(Mutation {
                        net: condition,
                        owner,
                        change: Change::Inverted,
                    }));
                    resets.extend((Some(copy_of[&condition]) == reset).then(|| with(Change::Only(2))));
                }
                Op::Binary(op @ (BinaryOp::Eq | BinaryOp::Lt), a, b) => {
                    narrowed
                        .extend(narrowings(settable[copy_of[&a].index()] | settable[copy_of[&b].index()]).map(with));
                    edges.extend((op == BinaryOp::Lt).then(|| with(Change::OrEqual)));
                }
                Op::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor | BinaryOp::Add, a, b) => {
                    let is_variable = [a, b].iter().all(|term| netlist.graph.as_constant(copy_of[term]).is_none());
                    terms.extend([0, 1].into_iter().filter(|_| is_variable).map(|term| with(Change::Only(term))));
                }
                Op::Resize(_) => narrowed.extend(narrowings(live).map(with)),
                Op::Leaf(signal)
                    if self.ram_words(signal).is_some_and(|words| words > 2)
                        && self.signals[signal].name == "read_data" =>
                {
                    depths.push(Mutation { net, owner: signal, change: Change::HalfDepth });
                }
                _ => {}
            }
        }
        let kinds = [stuck, inverted, constants, terms, narrowed, edges, resets, depths];
        Ok(kinds.into_iter().filter(|kind| !kind.is_empty()).collect())
    }

    /// The statement that a mutation is in.
    pub fn site(&self, mutation: &Mutation) -> Option<Site> {
        match (mutation.change, self.graph.op(mutation.net)) {
            (Change::HalfDepth, _) => self.main_site(self.pin(self.signals[mutation.owner].module, "write_address")),
            (_, Op::Leaf(signal)) => self.main_site(signal).or(self.main_site(mutation.owner)),
            _ => self.sites.get(mutation.net.index()).copied(),
        }
    }

    /// This design with one of its [`Self::mutations`]. Only a [`Netlist`] shows the change.
    pub fn mutated(&self, mutation: Mutation) -> Self {
        Self { mutation: Some(mutation), ..self.clone() }
    }
}
