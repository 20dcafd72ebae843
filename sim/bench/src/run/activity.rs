//! Counts what makes a core draw power: the bits that its RAMs read and write, and the register bits that change.

use crate::backend::{Backend, Plan, Tap, When};
use crate::circuit::Circuit;
use crate::error::Result;
use lzwsim_kernel::Role;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Activity<T = u64> {
    pub ram_bits_read: T,
    pub ram_bits_written: T,
    pub register_bits_toggled: T,
}

impl<T> Activity<T> {
    pub fn counts(self) -> [T; 3] {
        [self.ram_bits_read, self.ram_bits_written, self.register_bits_toggled]
    }

    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Activity<U> {
        let [ram_bits_read, ram_bits_written, register_bits_toggled] = self.counts().map(change);
        Activity { ram_bits_read, ram_bits_written, register_bits_toggled }
    }
}

/// Its tap records both enables of each RAM, and then the value and the next value of each register.
pub(super) struct Meter {
    tap: usize,
    row_len: usize,
    /// The bits in a word of each RAM.
    widths: Vec<u64>,
    pub total: Activity,
}

impl Meter {
    pub fn new(circuit: &Circuit, plan: &mut Plan) -> Result<Self> {
        let (rams, mut fields) = (circuit.rams()?, vec![]);
        for ram in rams {
            for port in ["read_enable", "write_enable"] {
                fields.push(circuit.find(&format!("{}.{port}", ram.path))?);
            }
        }
        let with = |role| (0..circuit.wires.len()).filter(move |&id| circuit.wires[id].role == role);
        fields.extend(with(Role::Register).zip(with(Role::RegisterInput)).flat_map(<[_; 2]>::from));
        let tap = Tap::plain(When::Always, fields);
        let (row_len, widths) = (tap.row_len(), rams.iter().map(|ram| ram.bits.into()).collect());
        plan.taps.push(tap);
        Ok(Self { tap: plan.taps.len() - 1, row_len, widths, total: Activity::default() })
    }

    /// Adds the batch that has just run.
    pub fn add(&mut self, backend: &dyn Backend) {
        for row in backend.rows(self.tap).chunks(self.row_len) {
            let (rams, registers) = row[1..].as_chunks().0.split_at(self.widths.len());
            for ([reads, writes], bits) in rams.iter().zip(&self.widths) {
                self.total.ram_bits_read += reads * bits;
                self.total.ram_bits_written += writes * bits;
            }
            let toggles = registers.iter().map(|[now, next]| u64::from((now ^ next).count_ones()));
            self.total.register_bits_toggled += toggles.sum::<u64>();
        }
    }
}
