//! Small changes to a design's logic, for testing whatever checks it.

mod describe;
mod observed;

use crate::graph::Op;
use crate::mutation::{Change, Mutation};
use crate::{Design, Error, Netlist, Role};
use std::collections::HashSet;

impl Design {
    /// Every stuck bit, every inverted condition and every constant off by one, as three lists.
    /// Logic that synthesis would drop is left out: constant bits, and bits that reach no output.
    pub fn mutations(&self) -> Result<[Vec<Mutation>; 3], Error> {
        let mut netlist = Netlist::default();
        let instance = netlist.instantiate(self, &|_| None)?;
        let outputs = (self.signals.iter().zip(&instance.nets))
            .filter(|(signal, _)| signal.module == 0 && signal.role == Role::Output)
            .map(|(_, &net)| net);
        let (read, settable) = (observed::bits_read(&netlist, outputs), observed::bits_settable(&netlist));

        let [mut stuck, mut inverted, mut constants] = [vec![], vec![], vec![]];
        let (mut copies, mut conditions) = (HashSet::new(), HashSet::new());
        for &(net, copy, owner) in &instance.origins {
            let live = read[copy.index()] & settable[copy.index()];
            if live == 0 || netlist.graph.as_constant(copy).is_some() || !copies.insert(copy) {
                continue;
            }
            for bit in (0..64).filter(|bit| live >> bit & 1 == 1) {
                stuck.extend([false, true].map(|value| Mutation { net, owner, change: Change::Stuck { bit, value } }));
            }
            let op = self.graph.op(net);
            if let Op::Mux(condition, ..) = op
                && conditions.insert(condition)
            {
                inverted.push(Mutation { net: condition, owner, change: Change::Inverted });
            }
            for (operand, input) in op.operands().enumerate() {
                let Some(old) = self.graph.as_constant(input) else { continue };
                let ones = crate::graph::mask(self.graph.width(input));
                let values = [old.checked_sub(1), (old < ones).then(|| old + 1)].into_iter().flatten();
                constants.extend(values.map(|value| Mutation {
                    net,
                    owner,
                    change: Change::Constant { operand, value },
                }));
            }
        }
        Ok([stuck, inverted, constants])
    }

    /// This design with one of its [`Self::mutations`]. Only a [`Netlist`] shows the change.
    pub fn mutated(&self, mutation: Mutation) -> Self {
        Self { mutation: Some(mutation), ..self.clone() }
    }
}
