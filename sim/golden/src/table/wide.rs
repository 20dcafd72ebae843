//! A tree with four children to a word, and a four-way digital tree of further words below it.

use super::{Delays, ROOTS, Search};
use crate::{Event, Log};

#[derive(Clone, Copy, Default)]
struct Word {
    count: u32,
    /// code * 256 + symbol, or 0 from `count` on. No entry has code 0.
    slots: [u32; 4],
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

    #[inline(always)]
    fn blank(&mut self, entry: u32, log: &mut Log) {
        self.words[2 * entry as usize..][..2].fill(Word::default());
        log.note(Event::WriteCount(0), [entry, 0]);
        log.note(Event::WriteCount(1), [entry, 0]);
    }

    pub fn clear(&mut self) {
        self.words[..2 * ROOTS as usize].fill(Word::default());
        self.next_is_blank = false;
    }

    #[inline(always)]
    pub fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>, log: &mut Log) -> Search {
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
            let Word { count, slots } = &mut self.words[address as usize];
            // It looks at every slot, because a branch on each would be mispredicted.
            let found = slots.iter().fold(0, |found, &slot| found | if slot as u8 == symbol { slot >> 8 } else { 0 });
            if found != 0 {
                return (Some(found), reads);
            }
            if let Some(free) = slots.get_mut(*count as usize) {
                self.delays.miss(address / 2, reads, to_blank.is_some(), log);
                let Some(code) = new_code else { return (None, reads) };
                *free = code << 8 | u32::from(symbol);
                log.note(Event::WriteSlot(*count as u8), [address, *free]);
                *count += 1;
                log.note(Event::WriteCount(address as u8 % 2), [address / 2, *count]);
                self.next_is_blank = false;
                return (None, reads);
            }
            (address, digits) = (2 * (slots[usize::from(digits % 4)] >> 8) + 1, digits / 4);
        }
    }
}
