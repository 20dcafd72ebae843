//! The strider, the chain and the ring, each alone and at its limits.

use super::chain::Chain;
use super::ring::Ring;
use super::strider::Strider;
use crate::testing::{Bench, traffic};
use rand::Rng;
use rust_hdl::prelude::*;
use std::collections::HashMap;

const CODE_BITS: usize = 9;
const TABLE_SIZE: u64 = 1 << CODE_BITS;

/// Textbook LZW with a table that freezes: each code but the last.
fn codes_of(bytes: &[u8]) -> Vec<u64> {
    let (mut entries, mut codes, mut prefix) = (HashMap::new(), vec![], u64::from(bytes[0]));
    for &byte in &bytes[1..] {
        if let Some(&code) = entries.get(&(prefix, byte)) {
            prefix = code;
            continue;
        }
        let next_code = 256 + entries.len() as u64;
        entries.extend((next_code < TABLE_SIZE).then_some(((prefix, byte), next_code)));
        codes.push(std::mem::replace(&mut prefix, byte.into()));
    }
    codes
}

#[test]
fn the_strider_finds_the_longest_match_in_steps_of_each_length_and_past_full_buckets() {
    let mut dut =
        Bench::new(Strider::<CODE_BITS>::new(4, &crate::Parameters::default()), |strider| &mut strider.clock, 6000);
    dut.pulse(|strider| &mut strider.reset);
    let (mut lengths, mut retries, mut when_full) = ([0; 4], 0, 0);
    for mut traffic in traffic().step_by(4) {
        let bytes: Vec<u8> = match traffic.run {
            // Bytes that differ only in their top bits crowd into few buckets.
            0 => (0..700).map(|_| traffic.random.random_range(0..4) << 6).collect(),
            4 => (0..500).map(|_| traffic.random.random_range(0..8) << 5).collect(),
            _ => vec![7; 300],
        };
        while dut.clearing.val() {
            dut.tick();
        }
        // The first byte comes as the last of the window's lower half.
        (dut.window.view.next, dut.window.kept.next) = ((u64::from(bytes[0]) << 24).into(), 8.into());
        (dut.window.is_ready.next, dut.primes.next) = (true, true);
        dut.pulse(|strider| &mut strider.clear);
        (dut.primes.next, dut.runs.next) = (false, true);
        let (mut at, mut codes) = (1, vec![]);
        while at < bytes.len() {
            let (ahead, next_code) = (&bytes[at..bytes.len().min(at + 8)], 256 + codes.len() as u64);
            dut.window.view.next = ahead.iter().rfold(0, |view, &byte| view << 8 | u64::from(byte)).into();
            dut.window.kept.next = ((1 << ahead.len().min(4)) - 1).into();
            (dut.window.is_ready.next, dut.has_room.next) = (!traffic.sender.pauses(), !traffic.receiver.pauses());
            (dut.grows.next, dut.next_code.next) = (next_code < TABLE_SIZE, (next_code % TABLE_SIZE).into());
            dut.settle();
            codes.extend(dut.misses.val().then(|| dut.matched.val().to_u64()));
            when_full += usize::from(dut.misses.val() && next_code >= TABLE_SIZE);
            if dut.window.moves.val() {
                let step = dut.window.passed.val().to_u64().ilog2() as usize;
                (at, lengths[step]) = (at + step + 1, lengths[step] + 1);
            } else {
                retries += usize::from(dut.window.is_ready.val() && dut.has_room.val() && at > 8);
            }
            dut.tick();
        }
        assert_eq!(codes, codes_of(&bytes));
        dut.runs.next = false;
        dut.tick();
    }
    assert!(
        lengths.iter().all(|&count| count > 10) && retries > 0 && when_full > 0,
        "{lengths:?} {retries} {when_full}"
    );
}

#[test]
fn the_chain_walks_strings_up_to_the_longest_with_no_gap() {
    for stride in [2, 8] {
        let mut dut = Bench::new(Chain::<CODE_BITS>::new(stride), |chain| &mut chain.clock, 20_000);
        dut.pulse(|chain| &mut chain.reset);
        // A run of byte 0: string n is the entry that string n - 1 began, and has n + 1 bytes. Then old ones again.
        let code = |index: usize| if index == 0 { 0 } else { 255 + index as u64 };
        let strings = (0..=256).map(|index| (index, index > 0, index < 256));
        for (index, is_newest, grows) in strings.chain([0, stride - 1, stride, 256].map(|index| (index, false, false)))
        {
            assert!(!dut.is_busy.val());
            let up = &mut dut.up;
            (up.start.next, up.code.next, up.last_index.next) = (true, code(index).into(), (index as u64).into());
            (up.is_newest.next, up.grows.next) = (is_newest, grows);
            up.entry.next = (code(index + 1) % TABLE_SIZE).into();
            let earlier = (0..index / stride).rev().map(|piece| (piece + 1) * stride - 1);
            for last in [index].into_iter().chain(earlier) {
                dut.tick();
                dut.up.start.next = false;
                let down = &dut.down;
                assert!(
                    down.live.val() && down.leads.val() == (last == index) && down.completes.val() == (last < stride)
                );
                assert_eq!((down.node.val().to_u64(), down.index.val().index()), (code(last), last));
            }
        }
    }
}

#[test]
fn the_ring_holds_the_longest_string_on_top_of_all_that_it_admits() {
    const STRIDE: usize = 4;
    let (place, longest) = (|offset: usize| Bits::from(offset as u64 % (4 * TABLE_SIZE)), TABLE_SIZE as usize);
    let mut most_held = 0;
    for mut traffic in traffic().take(3) {
        let mut dut = Bench::new(Ring::<32, STRIDE>::new(CODE_BITS), |ring| &mut ring.clock, 20_000);
        dut.pulse(|ring| &mut ring.reset);
        // The first string leaves it just short of refusing the next, and the sink waits for both.
        let mut lens = vec![longest - 2 * STRIDE - 1, longest];
        lens.extend((0..150).map(|_| traffic.random.random_range(1..=4 * STRIDE)));
        let (mut sent, mut got, mut pieces) = (vec![], vec![], Vec::<(usize, usize, bool)>::new());
        lens.reverse();
        while !lens.is_empty() || !pieces.is_empty() || got.len() < sent.len() {
            if pieces.is_empty()
                && dut.has_room.val()
                && let Some(len) = lens.pop()
            {
                let start = sent.len();
                sent.extend((0..len).map(|_| traffic.random.random::<u8>()));
                pieces.extend(
                    (start..sent.len()).step_by(STRIDE).map(|at| (at, sent.len().min(at + STRIDE), at == start)),
                );
            }
            (dut.places.next, dut.flushes.next) = (!pieces.is_empty(), pieces.is_empty() && lens.is_empty());
            (dut.top.next, dut.whole.next) = (place(sent.len()), place(sent.len()));
            if let Some((start, end, completes)) = pieces.pop() {
                dut.bytes.next =
                    sent[start..end].iter().fold(0, |word, &byte| word >> 8 | u64::from(byte) << 24).into();
                (dut.span.next, dut.after.next) = (((end - start - 1) as u64).into(), place(end));
                dut.completes.next = completes;
            }
            dut.down.tready.next = dut.cycles() > 300 && !traffic.receiver.pauses();
            dut.settle();
            if dut.down.tvalid.val() && dut.down.tready.val() {
                let kept = dut.down.tkeep.val().to_u64().count_ones() as usize;
                got.extend(&dut.down.tdata.val().to_u64().to_le_bytes()[..kept]);
            }
            most_held = most_held.max(sent.len() - got.len());
            dut.tick();
        }
        assert!(sent == got && dut.is_empty.val());
    }
    assert!(most_held >= 2 * longest - 2 * STRIDE - 1, "{most_held}");
}
