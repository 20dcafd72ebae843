//! The binary tree of Ruiz and García: children and siblings share one tree, ordered by symbol.

use super::{ROOTS, StringTable};
use crate::{Event, Log};

/// No link can point at code 0, which is always a root.
const EMPTY: u32 = 0;

#[derive(Clone, Copy, Default)]
struct Entry {
    prefix: u32,
    symbol: u8,
    /// Left, then right.
    links: [u32; 2],
}

pub(super) struct Tree {
    entries: Vec<Entry>,
    /// The entry that the last search found, which the hardware need not read again.
    found: Option<u32>,
    /// Whether the links of the next entry have been emptied.
    next_is_blank: bool,
}

impl Tree {
    pub fn new(code_bits: u32) -> Self {
        Self { entries: vec![Entry::default(); 1 << code_bits], found: None, next_is_blank: false }
    }

    fn set_link(&mut self, entry: u32, side: usize, link: u32, log: &mut Log) {
        self.entries[entry as usize].links[side] = link;
        log.note([Event::WriteLeft, Event::WriteRight][side], [entry, link]);
    }

    fn blank(&mut self, entry: u32, log: &mut Log) {
        self.set_link(entry, 0, EMPTY, log);
        self.set_link(entry, 1, EMPTY, log);
    }
}

impl StringTable for Tree {
    fn clear(&mut self, log: &mut Log) {
        for root in 0..ROOTS {
            self.entries[root as usize].symbol = root as u8;
            self.blank(root, log);
        }
        (self.found, self.next_is_blank) = (None, false);
    }

    fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>, log: &mut Log) -> Option<u32> {
        if let (Some(code), false) = (new_code, self.next_is_blank) {
            self.blank(code, log);
            self.next_is_blank = true;
        }
        if self.found.take() != Some(prefix) {
            log.note(Event::Visit, [prefix]);
        }
        let mut node = prefix;
        loop {
            let entry = &self.entries[node as usize];
            let side = usize::from(symbol > entry.symbol);
            let link = entry.links[side];
            if link == EMPTY {
                let code = new_code?;
                self.entries[code as usize] = Entry { prefix, symbol, links: [EMPTY; 2] };
                log.note(Event::WritePrefix, [code, prefix]);
                log.note(Event::WriteSymbol, [code, symbol.into()]);
                self.set_link(node, side, code, log);
                self.next_is_blank = false;
                return None;
            }
            node = link;
            log.note(Event::Visit, [node]);
            let entry = &self.entries[node as usize];
            if (entry.prefix, entry.symbol) == (prefix, symbol) {
                self.found = Some(node);
                return self.found;
            }
        }
    }
}
