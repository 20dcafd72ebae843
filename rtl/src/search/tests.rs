//! Each search engine alone, asked as an LZW encoder asks it, against a `HashMap`.

use super::Search;
use crate::testing::{Bench, Traffic, traffic};
use crate::{Engine, Parameters};
use rand::Rng;
use rust_hdl::prelude::*;
use std::collections::HashMap;

const CODE_BITS: usize = 9;
const ROOTS: u64 = 256;
const TABLE_SIZE: u64 = 1 << CODE_BITS;

type Dut = Bench<Search<CODE_BITS, { CODE_BITS + 1 }>>;

/// How often the cases arose that a test must reach.
#[derive(Debug, Default)]
struct Seen {
    hits_when_full: usize,
    misses_when_full: usize,
    held_misses: usize,
    resumptions: usize,
}

/// Looks up `count` symbols from an alphabet of `alphabet`, in a table that must be empty at first.
fn look_up(dut: &mut Dut, traffic: &mut Traffic, alphabet: u64, count: usize, seen: &mut Seen) {
    // An odd factor spreads even a small alphabet over all bits of a symbol.
    let mut symbols = (0..).map(|_| traffic.random.random_range(0..alphabet) * 167 % ROOTS).peekable();
    let mut entries: HashMap<(u64, u64), u64> = HashMap::new();
    let (mut prefix, mut symbol, mut is_busy, mut was_hit, mut started) = (0, 0, false, false, 0);
    while started < count || is_busy {
        let (next_code, next_symbol) = (ROOTS + entries.len() as u64, *symbols.peek().unwrap());
        let (grows, may_miss, port) = (next_code < TABLE_SIZE, !traffic.receiver.pauses(), &mut dut.port);
        (port.busy.next, port.prefix.next, port.symbol.next) = (is_busy, prefix.into(), symbol.into());
        (port.grows.next, port.next_code.next) = (grows, (next_code % TABLE_SIZE).into());
        (port.may_miss.next, port.resumes.next) = (may_miss, !is_busy && was_hit);
        port.start_prefix.next = Bits::from(if is_busy { symbol } else { prefix });
        (port.start.next, port.start_symbol.next) = (false, next_symbol.into());
        dut.settle();

        let (port, expected) = (&dut.port, entries.get(&(prefix, symbol)).copied());
        let (hit, absent, miss) = (port.hit.val(), port.absent.val(), port.miss.val());
        assert!(is_busy || !(hit || absent), "an answer with no question");
        assert!(!miss || (absent && may_miss), "a miss that should have waited");
        assert!(!absent || expected.is_none(), "({prefix}, {symbol}) was lost");
        seen.held_misses += usize::from(absent && !may_miss);
        let may_start = hit || (miss && !port.defers.val()) || (!is_busy && !port.clearing.val());
        let starts = may_start && started < count && !traffic.sender.pauses();
        seen.resumptions += usize::from(starts && !is_busy && was_hit);
        if hit {
            assert_eq!(Some(port.code.val().to_u64()), expected, "({prefix}, {symbol})");
            (prefix, is_busy, was_hit) = (port.code.val().to_u64(), false, true);
            seen.hits_when_full += usize::from(!grows);
        } else if miss {
            entries.extend(grows.then_some(((prefix, symbol), next_code)));
            (prefix, is_busy, was_hit) = (symbol, false, false);
            seen.misses_when_full += usize::from(!grows);
        }
        if starts {
            (symbol, is_busy, started) = (next_symbol, true, started + 1);
            symbols.next();
        }
        dut.port.start.next = starts;
        dut.tick();
    }
    (dut.port.busy.next, dut.port.resumes.next) = (false, false);
}

/// Runs every traffic pattern on one engine, with `clears` clears between one run and the next.
fn check(engine: Engine, clears: impl Fn(usize) -> u64) {
    let mut dut: Dut = Bench::new(
        Search::new(&Parameters { engine, ..Parameters::default() }, super::Roots::EachByte),
        |search| &mut search.clock,
        60_000,
    );
    dut.pulse(|search| &mut search.reset);
    let mut seen = Seen::default();
    for mut traffic in traffic() {
        // Many children to a prefix and a full table; long strings; all roots; one repeated byte.
        let (alphabet, count) = [(24, 600), (3, 300), (ROOTS, 300), (1, 60)][traffic.run % 4];
        look_up(&mut dut, &mut traffic, alphabet, count, &mut seen);
        for _ in 0..clears(traffic.run) {
            while dut.port.clearing.val() {
                dut.tick();
            }
            dut.pulse(|search| &mut search.port.clear);
        }
    }
    let Seen { hits_when_full, misses_when_full, held_misses, resumptions } = seen;
    assert!([hits_when_full, misses_when_full, held_misses, resumptions].iter().all(|&count| count > 50), "{seen:?}");
}

#[test]
fn the_tree_matches_a_map() {
    check(Engine::Tree, |_| 1);
}

#[test]
fn the_wide_tree_matches_a_map() {
    check(Engine::Wide, |_| 1);
}

#[test]
fn the_hash_tables_match_a_map() {
    // After the first run, so many clears that the epoch comes round to that of its entries.
    check(Engine::Hash, |run| if run == 0 { TABLE_SIZE } else { 1 });
}
