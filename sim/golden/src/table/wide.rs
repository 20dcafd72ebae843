//! A tree with four children to a word, and a four-way digital tree of further words below it.

use super::{Delays, ROOTS, StringTable};
use crate::{Event, Log};

#[derive(Clone, Copy, Default)]
struct Word {
    count: usize,
    /// (symbol, code)
    slots: [(u8, u32); 4],
}

pub(super) struct Wide {
    /// Word 2c lists the children of code c. Word 2c + 1 lists siblings of c.
    words: Vec<Word>,
    /// Whether the words of the next entry have been emptied.
    next_is_blank: bool,
    delays: Delays,
}

impl Wide {
    pub fn new(code_bits: u32) -> Self {
        Self { words: vec![Word::default(); 2 << code_bits], next_is_blank: false, delays: Delays::default() }
    }

    fn set_count(&mut self, address: u32, count: usize, log: &mut Log) {
        self.words[address as usize].count = count;
        log.note(Event::WriteCount(address as u8 % 2), [address / 2, count as u32]);
    }

    fn blank(&mut self, entry: u32, log: &mut Log) {
        self.set_count(2 * entry, 0, log);
        self.set_count(2 * entry + 1, 0, log);
    }
}

impl StringTable for Wide {
    fn clear(&mut self, _log: &mut Log) {
        self.words[..2 * ROOTS as usize].iter_mut().for_each(|word| word.count = 0);
        self.next_is_blank = false;
    }

    fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>, log: &mut Log) -> Option<u32> {
        self.delays.start(prefix, log);
        let to_blank = new_code.filter(|_| !self.next_is_blank);
        if let Some(code) = to_blank {
            self.blank(code, log);
            self.next_is_blank = true;
        }
        let (mut address, mut digits, mut reads) = (2 * prefix, symbol, 0);
        loop {
            reads += 1;
            log.note(Event::Visit, [address]);
            let Word { count, slots } = self.words[address as usize];
            if let Some(&(_, code)) = slots[..count].iter().find(|(other, _)| *other == symbol) {
                return Some(code);
            }
            if count < slots.len() {
                self.delays.miss(address / 2, reads, to_blank.is_some(), log);
                let code = new_code?;
                self.words[address as usize].slots[count] = (symbol, code);
                log.note(Event::WriteSlot(count as u8), [address, code << 8 | u32::from(symbol)]);
                self.set_count(address, count + 1, log);
                self.next_is_blank = false;
                return None;
            }
            (address, digits) = (2 * slots[usize::from(digits % 4)].1 + 1, digits / 4);
        }
    }
}
