//! The ratio monitor alone, against the arithmetic of `compress` and libtiff.

use super::Ratio;
use crate::lzw::dialect::ClearRule;
use crate::testing::{Bench, traffic};
use rand::Rng;

fn opened(rule: ClearRule) -> Bench<Ratio> {
    let mut monitor = Bench::new(Ratio::default(), |monitor| &mut monitor.clock, 80_000);
    monitor.port.rule.next = rule;
    monitor.pulse(|monitor| &mut monitor.port.opens);
    monitor
}

/// Emits a CLEAR of nine bits.
fn clear(monitor: &mut Bench<Ratio>) {
    (monitor.port.emits.next, monitor.port.width.next) = (true, 9.into());
    monitor.pulse(|monitor| &mut monitor.port.clears);
    monitor.port.emits.next = false;
}

/// Asks for a verdict: whether to clear.
fn judge(monitor: &mut Bench<Ratio>) -> bool {
    monitor.port.judge.next = true;
    while !monitor.port.judged.val() {
        monitor.tick();
    }
    let is_worse = monitor.port.is_worse.val();
    monitor.tick();
    monitor.port.judge.next = false;
    is_worse
}

/// Each step is (bits out for each byte in, bytes until a verdict is due, that verdict).
fn follow(monitor: &mut Bench<Ratio>, steps: &[(u64, usize, bool)]) {
    for &(width, bytes, is_worse) in steps {
        (monitor.port.takes_byte.next, monitor.port.emits.next, monitor.port.width.next) = (true, true, width.into());
        let start = monitor.cycles();
        while !monitor.port.is_due.val() {
            monitor.tick();
        }
        (monitor.port.takes_byte.next, monitor.port.emits.next) = (false, false);
        assert_eq!((monitor.cycles() - start, judge(monitor)), (bytes, is_worse));
        if is_worse {
            clear(monitor);
        }
    }
}

#[test]
fn compress_clears_only_when_the_ratio_falls() {
    // 256 * bytes in / bytes out is 511, 511, 361, and after the clear 315, which has nothing to beat.
    let steps = [(4, 10_000, false), (4, 10_000, false), (9, 10_000, true), (9, 10_000, false)];
    follow(&mut opened(ClearRule::Compress), &steps);
}

#[test]
fn libtiff_clears_on_a_tie_and_keeps_its_checkpoint() {
    // 256 * bytes in / bits out is 63 and 63. The clear restarts the counts but not the checkpoint: 28, then 34.
    let mut monitor = opened(ClearRule::Libtiff);
    clear(&mut monitor);
    follow(&mut monitor, &[(4, 10_000, false), (4, 10_000, true), (9, 30_000, false), (3, 10_000, false)]);
}

/// Counting to 2^23 bytes would take minutes, so this test loads the two counters.
#[test]
fn verdicts_follow_exact_division_on_both_sides_of_the_change_of_scale() {
    for mut traffic in traffic() {
        let (rule, unit) = [(ClearRule::Compress, 8), (ClearRule::Libtiff, 1)][traffic.run % 2];
        let (mut monitor, mut best, mut verdicts) = (opened(rule), 0, [0; 2]);
        // Near 100, one ratio often ties with the next. Near 100,000, the two scalings round far apart.
        let target = if traffic.run < 4 { 100 } else { 100_000 };
        for _ in 0..30 {
            let scale = traffic.random.random_range(21..25);
            let bytes_in: u64 = traffic.random.random_range(1 << scale..2 << scale);
            let bits_out = bytes_in * unit * 256_000 / (target * traffic.random.random_range(990..1020));
            (monitor.bytes_in.q.next, monitor.bits_out.q.next) = (bytes_in.into(), bits_out.into());
            let size_out = bits_out / unit;
            let ratio = if bytes_in > 0x7f_ffff { bytes_in / (size_out / 256) } else { 256 * bytes_in / size_out };
            let is_worse = ratio < best || (rule == ClearRule::Libtiff && ratio == best);
            assert_eq!(judge(&mut monitor), is_worse, "{bytes_in} bytes in, {bits_out} bits out, against {best}");
            best = ratio;
            verdicts[usize::from(is_worse)] += 1;
        }
        assert!(verdicts.iter().all(|&count| count > 2), "{verdicts:?}");
    }
}
