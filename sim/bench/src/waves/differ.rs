//! Finds the columns that changed from one cycle to the next.

use super::catalogue::{CYCLE, Catalogue, FIRST_SIGNAL, INPUT_OFFSET, MISMATCH};
use super::{Change, Expectation};

pub(super) struct Differ {
    /// Those of the last cycle compared. In the first, every column changes.
    pub changes: Vec<Change>,
    /// Cycles compared so far.
    count: u64,
    signals: Vec<u64>,
    /// The bench's and the model's columns: the value, and the count at which the model last gave one.
    others: Vec<(Option<u64>, u64)>,
    /// The model's columns that have a value.
    expected: Vec<usize>,
}

/// One bit for each of eight pairs that differ. The first are then copied over the second.
#[inline(always)]
fn update(now: &[u64; 8], before: &mut [u64; 8]) -> u64 {
    let bit = |i: usize| u64::from(now[i] != before[i]) << i;
    let bits = (bit(0) | bit(1) | bit(2) | bit(3)) | (bit(4) | bit(5) | bit(6) | bit(7));
    *before = *now;
    bits
}

impl Differ {
    pub fn new(catalogue: &Catalogue) -> Self {
        let expected = (FIRST_SIGNAL + catalogue.signals.len()..catalogue.columns).collect();
        Self { changes: vec![], count: 0, signals: vec![], others: vec![(None, 0); catalogue.columns], expected }
    }

    /// `bench` is the cycle, the input offset and the mark of a mismatch.
    pub fn compare(&mut self, signals: &[u64], bench: [Option<u64>; 3], model: &[Expectation]) {
        self.count += 1;
        self.changes.clear();
        if self.count == 1 {
            self.signals = signals.iter().map(|value| !value).collect();
        }
        // Most signals stay as they were, so they are compared many at a time, with no branches.
        for (block, (now, before)) in signals.chunks(64).zip(self.signals.chunks_mut(64)).enumerate() {
            let (now_eights, before_eights) = (now.as_chunks::<8>().0, before.as_chunks_mut::<8>().0);
            let mut differ = 0;
            for eight in 0..now_eights.len() {
                differ |= update(&now_eights[eight], &mut before_eights[eight]) << (8 * eight);
            }
            while differ != 0 {
                let index = differ.trailing_zeros() as usize;
                self.changes.push((FIRST_SIGNAL + 64 * block + index, Some(now[index])));
                differ &= differ - 1;
            }
        }
        self.note(CYCLE, bench[0]);
        self.note(INPUT_OFFSET, bench[1]);
        self.note(MISMATCH, bench[2]);

        let first_model_column = FIRST_SIGNAL + signals.len();
        for expectation in model {
            self.note(first_model_column + expectation.column, Some(expectation.value));
        }
        for &column in &self.expected {
            if self.others[column].1 != self.count {
                self.others[column].0 = None;
                self.changes.push((column, None));
            }
        }
        self.expected.clear();
        self.expected.extend(model.iter().map(|expectation| first_model_column + expectation.column));
    }

    /// Lists a column if it has changed. That is too irregular to branch on.
    #[inline(always)]
    fn note(&mut self, column: usize, value: Option<u64>) {
        let ((before, _), len) = (std::mem::replace(&mut self.others[column], (value, self.count)), self.changes.len());
        let differs = (before.is_some() != value.is_some()) | (before.unwrap_or(0) != value.unwrap_or(0));
        self.changes.push((column, value));
        self.changes.truncate(len + usize::from(differs | (self.count == 1)));
    }
}
