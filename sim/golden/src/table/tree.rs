//! The binary tree of Ruiz and García: children and siblings share one tree, ordered by symbol.

use super::{Delays, ROOTS, Search};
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
    delays: Delays,
}

impl Tree {
    pub fn new(code_bits: u32) -> Self {
        Self {
            entries: vec![Entry::default(); 1 << code_bits],
            found: None,
            next_is_blank: false,
            delays: Delays::default(),
        }
    }

    #[inline(always)]
    fn set_link(&mut self, entry: u32, side: usize, link: u32, log: &mut Log) {
        self.entries[entry as usize].links[side] = link;
        log.note([Event::WriteLeft, Event::WriteRight][side], [entry, link]);
    }

    fn blank(&mut self, entry: u32, log: &mut Log) {
        self.set_link(entry, 0, EMPTY, log);
        self.set_link(entry, 1, EMPTY, log);
    }

    pub fn clear(&mut self) {
        for root in 0..ROOTS {
            self.entries[root as usize] = Entry { symbol: root as u8, ..Entry::default() };
        }
        (self.found, self.next_is_blank) = (None, false);
    }

    #[inline(always)]
    pub fn find_or_add(&mut self, prefix: u32, symbol: u8, new_code: Option<u32>, log: &mut Log) -> Search {
        self.delays.start(prefix, log);
        let to_blank = new_code.filter(|_| !self.next_is_blank);
        if let Some(code) = to_blank {
            self.blank(code, log);
            self.next_is_blank = true;
        }
        let at_root = self.found.take() != Some(prefix);
        if at_root {
            log.note(Event::Visit, [prefix]);
        }
        let (mut node, mut reads) = (prefix, u32::from(at_root));
        loop {
            let entry = &self.entries[node as usize];
            let side = usize::from(symbol > entry.symbol);
            let link = entry.links[side];
            if link == EMPTY {
                let is_bare_root = at_root && node == prefix && entry.links == [EMPTY; 2];
                self.delays.miss(node, reads, to_blank.is_some(), log);
                let Some(code) = new_code else { return (None, reads) };
                if is_bare_root {
                    self.set_link(node, 1 - side, EMPTY, log);
                }
                self.entries[code as usize] = Entry { prefix, symbol, links: [EMPTY; 2] };
                log.note(Event::WritePrefix, [code, prefix]);
                log.note(Event::WriteSymbol, [code, symbol.into()]);
                self.set_link(node, side, code, log);
                self.next_is_blank = false;
                return (None, reads);
            }
            (node, reads) = (link, reads + 1);
            log.note(Event::Visit, [node]);
            let entry = &self.entries[node as usize];
            if (entry.prefix, entry.symbol) == (prefix, symbol) {
                self.found = Some(node);
                return (self.found, reads);
            }
        }
    }
}
