//! A pair of hash tables, of which a key may be in either.

/// Up to four entries, filled from the first. A key is `KEY` words. An empty slot has code 0, which no entry has.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Bucket<const KEY: usize> {
    keys: [[u32; 4]; KEY],
    codes: [u32; 4],
}

pub(super) struct Buckets<const KEY: usize> {
    /// Row after row, each with the bucket of both sides.
    buckets: Vec<Bucket<KEY>>,
    /// The bucket of each entry, so that a short packet does not pay for emptying a large table.
    filled: Vec<u32>,
}

impl<const KEY: usize> Buckets<KEY> {
    pub fn new(rows: u32) -> Self {
        Self { buckets: vec![Bucket { keys: [[0; 4]; KEY], codes: [0; 4] }; 2 * rows as usize], filled: vec![] }
    }

    pub fn clear(&mut self) {
        self.filled.drain(..).for_each(|index| self.buckets[index as usize].codes = [0; 4]);
    }

    #[inline(always)]
    fn at(&self, rows: [u32; 2]) -> [&Bucket<KEY>; 2] {
        [&self.buckets[2 * rows[0] as usize], &self.buckets[2 * rows[1] as usize + 1]]
    }

    /// The code under `key` at these rows, or 0. It looks at every slot, because a branch on each would be mispredicted.
    #[inline(always)]
    pub fn find(&self, rows: [u32; 2], key: [u32; KEY]) -> u32 {
        let mut found = [0; 4];
        for bucket in self.at(rows) {
            for (way, found) in found.iter_mut().enumerate() {
                let differs = (0..KEY).fold(0, |bits, word| bits | bucket.keys[word][way] ^ key[word]);
                *found |= bucket.codes[way] & 0_u32.wrapping_sub((differs == 0).into());
            }
        }
        found.into_iter().fold(0, |code, found| code | found)
    }

    /// The side whose bucket is emptier, or else the first, and the entries in that bucket.
    #[inline(always)]
    pub fn emptier(&self, rows: [u32; 2]) -> (usize, u32) {
        let count = |bucket: &Bucket<KEY>| bucket.codes.iter().map(|&code| u32::from(code != 0)).sum::<u32>();
        let [first, second] = self.at(rows).map(count);
        (usize::from(second < first), first.min(second))
    }

    #[inline(always)]
    pub fn store(&mut self, side: usize, row: u32, way: u32, key: [u32; KEY], code: u32) {
        let index = 2 * row + side as u32;
        let bucket = &mut self.buckets[index as usize];
        (0..KEY).for_each(|word| bucket.keys[word][way as usize] = key[word]);
        bucket.codes[way as usize] = code;
        self.filled.push(index);
    }
}
