//! The bins of LLRUN: each value at a packet's end, the runs of zeros, the widest fields in each bit of a beat, and the last bit.

use super::{Aim, BEAT, Bins, Census, Goal, Reached, last_bit, noise};
use crate::llrun::{CLASSES, HIGHEST, low_width, values};
use crate::prefix_code::lengths;

const PLACES: [&str; 3] = ["before the first value", "between two values", "after the last value"];
/// The longest run of zeros that is a goal, as a power of two.
const RUN_BITS: u32 = 16;
/// With the 1 that ends it, such a run fills a beat of the index, or just overflows it.
const WIDE_RUNS: [u64; 2] = [8 * BEAT - 1, 8 * BEAT];
/// The census places so many of them in a packet.
const MOST_PLACED: usize = 256;
/// The bits before the first value.
const HEADER: u64 = 64 + 15;

/// It has no settings.
pub struct Llrun;

fn of_zeros(count: u64, place: usize) -> String {
    format!("{count} octets of zeros {}", PLACES[place])
}

fn of_wide(count: u64, start: u64) -> String {
    format!("{count} zeros of the index from bit {} of a beat", start % (8 * BEAT))
}

fn of_last(value: u32) -> String {
    format!("an end after the value {value}")
}

fn is_near_power(count: u64) -> bool {
    (count.max(1) - 1..=count + 1).any(u64::is_power_of_two) && count <= (1 << RUN_BITS) + 1
}

#[derive(Default)]
struct Scan {
    counts: [u32; CLASSES],
    octets: u64,
    zeros: u64,
    previous: Option<u32>,
    runs: std::collections::BTreeSet<(u64, usize)>,
    /// Each wide run, with the bits of the index and the values that come before it.
    wide: Vec<(u64, u64, [u32; CLASSES])>,
}

impl Census for Scan {
    fn plain(&mut self, bytes: &[u8]) {
        for &octet in bytes {
            self.octets += 1;
            if octet == 0 {
                self.zeros += 1;
                continue;
            }
            let zeros = std::mem::take(&mut self.zeros);
            self.runs.extend((zeros > 0 && is_near_power(zeros)).then_some((zeros, self.previous.is_some().into())));
            for (index, value) in values(octet, self.previous.unwrap_or(HIGHEST)).enumerate() {
                self.counts[value.ilog2() as usize] += 1;
                if index == 0 && WIDE_RUNS.contains(&zeros) && self.wide.len() < MOST_PLACED {
                    self.wide.push((zeros, self.octets - 1 - zeros, self.counts));
                }
                self.previous = Some(value);
            }
        }
    }

    fn finish(self: Box<Self>) -> Reached {
        let mut reached = Reached::default();
        if let Some(value) = self.previous {
            let lengths = lengths(&self.counts, &mut ());
            let bits = |index: u64, counts: [u32; CLASSES]| {
                let widths = (0..).zip(&lengths).map(|(class, length)| u64::from(length + low_width(class)));
                HEADER + index + widths.zip(counts).map(|(width, count)| width * u64::from(count)).sum::<u64>()
            };
            reached.bins.extend([of_last(value), of_zeros(self.zeros, 2), last_bit(bits(self.octets, self.counts))]);
            reached.bins.extend(self.wide.iter().map(|&(zeros, index, counts)| of_wide(zeros, bits(index, counts))));
        }
        reached.bins.extend(self.runs.into_iter().map(|(zeros, place)| of_zeros(zeros, place)));
        reached
    }
}

impl Bins for Llrun {
    fn census(&self) -> Box<dyn Census> {
        Box::new(Scan::default())
    }

    fn goals(&self, aim: Aim, _is_decoder: bool) -> Vec<Goal> {
        let run = |count: u64, place: usize| {
            Goal::new(of_zeros(count, place), move |dice| {
                let zeros = vec![0; count as usize];
                [&zeros[..], &[1 + dice(255) as u8], &zeros, &[1 + dice(255) as u8], &zeros].concat()
            })
        };
        match aim {
            Aim::Codes => {
                let counts = (1..=(1 << RUN_BITS) + 1).filter(|&count| is_near_power(count));
                let runs = counts.flat_map(|count| [0, 1, 2].map(|place| run(count, place)));
                // The value 9 would need an octet that starts below its first bit.
                let last = |value: u32| {
                    Goal::new(of_last(value), move |_| {
                        vec![if value > 8 { 0x80 } else { 1 }, 0x80 >> ((value - 1) % 8)]
                    })
                };
                runs.chain((1..=HIGHEST).filter(|&value| value != 9).map(last)).collect()
            }
            Aim::Ends => {
                let end = |bits| Goal::new(last_bit(bits), |dice| noise(1 + u64::from(dice(20)), 256, dice));
                let wide = |count: u64, start| {
                    Goal::new(of_wide(count, start), move |dice| {
                        let before = noise(u64::from(dice(20)), 256, dice);
                        [before, vec![0; count as usize], vec![1 + dice(255) as u8]].concat()
                    })
                };
                let wide = (0..8 * BEAT).flat_map(|start| WIDE_RUNS.map(|count| wide(count, start)));
                wide.chain((0..8 * BEAT).map(end)).collect()
            }
            _ => vec![],
        }
    }
}
