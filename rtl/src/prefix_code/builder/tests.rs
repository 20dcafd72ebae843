//! The code builder alone, through its outer ports, against the definition of a canonical Huffman code.

use super::Builder;
use crate::testing::{Bench, Pauses, Traffic, traffic};
use rand::Rng;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

fn bench(symbols: usize) -> Bench<Builder> {
    let mut builder = Bench::new(Builder::new(symbols), |builder| &mut builder.clock, 30_000);
    builder.pulse(|builder| &mut builder.reset);
    builder
}

/// Builds a code, checks that it is canonical, and returns the length of each symbol.
fn build(builder: &mut Bench<Builder>, counts: &[u64], receiver: &mut Pauses) -> Vec<u64> {
    let (mut lengths, mut codes) = (vec![], vec![]);
    builder.pulse(|builder| &mut builder.start);
    while lengths.len() < counts.len() {
        builder.assigned.ready.next = !receiver.pauses();
        builder.settle();
        let assigned = &builder.assigned;
        if assigned.valid.val() && assigned.ready.val() {
            assert_eq!(assigned.symbol.val().index(), lengths.len());
            assert_eq!(assigned.last.val(), lengths.len() + 1 == counts.len());
            assert_eq!(assigned.is_lone.val(), counts.iter().filter(|&&count| count > 0).count() < 2);
            lengths.push(assigned.length.val().to_u64());
            codes.push(assigned.code.val().to_u64());
        }
        // A tally answers one clock after it is asked.
        let answer = if builder.fetches.val() { counts[builder.wanted.val().index()] } else { 0xdead };
        builder.tick();
        builder.count.next = answer.into();
    }

    let mut next_code = 0;
    for length in 1..=24 {
        next_code *= 2;
        for symbol in (0..counts.len()).filter(|&symbol| lengths[symbol] == length) {
            assert_eq!(codes[symbol], next_code, "symbol {symbol} of {counts:?}");
            next_code += 1;
        }
    }
    if lengths.iter().sum::<u64>() != 1 {
        assert_eq!(next_code, 1 << 24, "the lengths {lengths:?} do not use every bit pattern once");
        assert!(counts.iter().zip(&lengths).all(|(&count, &length)| (count > 0) == (1..=24).contains(&length)));
    }
    lengths
}

fn cost(counts: &[u64], lengths: &[u64]) -> u64 {
    counts.iter().zip(lengths).map(|(count, length)| count * length).sum()
}

/// The bits that an optimal prefix code takes: the sum of all merged weights.
fn optimum(counts: &[u64]) -> u64 {
    let mut heap: BinaryHeap<_> = counts.iter().copied().filter(|&count| count > 0).map(Reverse).collect();
    let mut total = 0;
    while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
        total += a + b;
        heap.push(Reverse(a + b));
    }
    total
}

#[test]
fn random_counts_get_an_optimal_code() {
    for Traffic { run, mut random, mut receiver, .. } in traffic() {
        let (symbols, tables) = if run == 1 { (256, 1) } else { ([5, 16][run % 2], 3) };
        let mut builder = bench(symbols);
        for most in [5000, 3, 40].into_iter().take(tables) {
            let mut counts: Vec<u64> = (0..symbols).map(|_| random.random_range(0..=most)).collect();
            (counts[0], counts[symbols - 1]) = (counts[0] + 1, counts[symbols - 1] + 1);
            let lengths = build(&mut builder, &counts, &mut receiver);
            assert_eq!(cost(&counts, &lengths), optimum(&counts), "{counts:?}");
        }
    }
}

#[test]
fn fewer_than_two_symbols_get_one_code_of_one_bit() {
    for Traffic { mut receiver, .. } in traffic().take(2) {
        let mut builder = bench(5);
        assert_eq!(build(&mut builder, &[0, 0, 0, 9, 0], &mut receiver), [0, 0, 0, 1, 0]);
        assert_eq!(build(&mut builder, &[0; 5], &mut receiver), [1, 0, 0, 0, 0]);
    }
}

#[test]
fn fibonacci_counts_are_optimal_up_to_24_bits_and_limited_beyond() {
    let (mut builder, mut receiver) = (bench(32), traffic().next().unwrap().receiver);
    for (symbols, fits) in [(25, true), (26, false), (31, false)] {
        let fibonacci = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b))).map(|(count, _)| count);
        let counts: Vec<u64> = fibonacci.take(symbols).chain(std::iter::repeat(0)).take(32).collect();
        let (found, best) = (cost(&counts, &build(&mut builder, &counts, &mut receiver)), optimum(&counts));
        assert!(if fits { found == best } else { found <= best + best / 1000 }, "{found} bits against {best}");
    }
}
