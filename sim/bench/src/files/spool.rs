//! A list that may be too long for the memory.

use crate::error::{During, Result};
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

/// The records that are written to the file at a time.
const PAGE: usize = 4096;

/// Records of `N` numbers. All but the last few thousand lie in a temporary file.
#[derive(Debug, Clone, Default)]
pub struct Spool<const N: usize> {
    file: Option<Arc<File>>,
    stored: usize,
    tail: Vec<[u64; N]>,
}

impl<const N: usize> Spool<N> {
    pub fn len(&self) -> usize {
        self.stored + self.tail.len()
    }

    pub fn is_empty(&self) -> bool {
        self.tail.is_empty()
    }

    pub fn last(&self) -> Option<[u64; N]> {
        self.tail.last().copied()
    }

    pub fn push(&mut self, record: [u64; N]) -> Result<()> {
        if self.tail.len() == PAGE {
            let file = self.file.take().map_or_else(|| tempfile::tempfile().map(Arc::new), Ok);
            let file = self.file.insert(file.during("make a temporary file")?);
            let bytes = Vec::from_iter(self.tail.drain(..).flatten().flat_map(u64::to_le_bytes));
            file.write_all_at(&bytes, (8 * N * self.stored) as u64).during("write a temporary file")?;
            self.stored += PAGE;
        }
        self.tail.push(record);
        Ok(())
    }

    /// `count` records of the file, from `first` on.
    fn read(&self, first: usize, count: usize) -> Result<Vec<[u64; N]>> {
        let mut bytes = vec![0; 8 * N * count];
        if let Some(file) = &self.file {
            file.read_exact_at(&mut bytes, (8 * N * first) as u64).during("read a temporary file")?;
        }
        let numbers = Vec::from_iter(bytes.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)));
        Ok(numbers.as_chunks().0.to_vec())
    }

    pub fn get(&self, index: usize) -> Result<Option<[u64; N]>> {
        match index.checked_sub(self.stored) {
            Some(index) => Ok(self.tail.get(index).copied()),
            None => Ok(self.read(index, 1)?.pop()),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Result<[u64; N]>> {
        let page = |first| {
            self.read(first, PAGE).map_or_else(|error| vec![Err(error)], |page| page.into_iter().map(Ok).collect())
        };
        (0..self.stored).step_by(PAGE).flat_map(page).chain(self.tail.iter().copied().map(Ok))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_back_what_it_was_given_on_both_sides_of_a_page() {
        let (mut spool, record) = (Spool::default(), |index: usize| [index as u64, !(index as u64)]);
        (0..2 * PAGE + 1).for_each(|index| spool.push(record(index)).unwrap());
        assert!(spool.iter().map(Result::unwrap).eq((0..=2 * PAGE).map(record)) && spool.tail.len() == 1);
        for index in [0, PAGE - 1, PAGE, 2 * PAGE - 1, 2 * PAGE, 2 * PAGE + 1] {
            assert_eq!(spool.get(index).unwrap(), (index < spool.len()).then(|| record(index)));
        }
    }
}
