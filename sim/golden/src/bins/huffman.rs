//! The bins of Huffman coding: the depth of the tree and how often it is built, the number of its leaves, the largest count and the last bit.

use super::{Aim, Bins, Census, Dice, Goal, Reached, last_bit, powers};
use crate::observer::Observer;
use crate::prefix_code::{LONGEST, Step, lengths};

/// For the linear form.
pub struct Huffman;

fn of_depth(bits: u32) -> String {
    format!("a longest code of {bits} bits")
}

fn of_leaves(count: usize) -> String {
    format!("{count} different bytes")
}

fn of_largest(bits: u32) -> String {
    format!("a largest count of {bits} bits")
}

fn of_trees(count: u32) -> String {
    format!("a tree that is built {count} times")
}

/// Counts the trees: one, and another each time that the counts are halved.
struct Trees(u32);

impl Observer<Step<'_>> for Trees {
    fn saw(&mut self, step: Step) {
        self.0 += u32::from(matches!(step, Step::Tree(_)));
    }
}

struct Counts([u32; 256]);

impl Census for Counts {
    fn plain(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.0[usize::from(byte)] += 1);
    }

    fn finish(self: Box<Self>) -> Reached {
        let (leaves, largest) =
            (self.0.iter().filter(|&&count| count > 0).count(), self.0.into_iter().fold(0, u32::max));
        let mut bins = vec![of_leaves(leaves), of_largest(u32::BITS - largest.leading_zeros())];
        if leaves > 1 {
            let mut trees = Trees(0);
            let lengths = lengths(&self.0, &mut trees);
            let codes: u64 =
                self.0.iter().zip(&lengths).map(|(&count, &length)| u64::from(count) * u64::from(length)).sum();
            bins.extend([
                of_trees(trees.0),
                of_depth(lengths.into_iter().fold(0, u32::max)),
                last_bit(33 + 256 + 5 * leaves as u64 + codes),
            ]);
        }
        Reached { bins: bins.into_iter().collect(), longest_string: 0 }
    }
}

fn shuffled(mut bytes: Vec<u8>, dice: Dice) -> Vec<u8> {
    (1..bytes.len()).for_each(|at| bytes.swap(at, dice(at as u32 + 1) as usize));
    bytes
}

impl Huffman {
    /// Random bytes with these counts, in a random order.
    pub fn with_counts(counts: &[usize], dice: Dice) -> Vec<u8> {
        let symbols = shuffled((0..=u8::MAX).collect(), dice);
        shuffled(symbols.into_iter().zip(counts).flat_map(|(byte, &count)| vec![byte; count]).collect(), dice)
    }

    /// The least counts that make a tree so deep: each from the fifth on is the sum of the two before it.
    pub fn deepest(depth: usize) -> Vec<usize> {
        let rest = std::iter::successors(Some((1, 3)), |&(a, b)| Some((b, a + b))).map(|(a, _)| a);
        [1, 1].into_iter().chain(rest).take(depth + 1).collect()
    }
}

impl Bins for Huffman {
    fn census(&self) -> Box<dyn Census> {
        Box::new(Counts([0; 256]))
    }

    fn goals(&self, aim: Aim, _is_decoder: bool) -> Vec<Goal> {
        let counted = |bin, counts: Vec<usize>| Goal::new(bin, move |dice| Self::with_counts(&counts, dice));
        match aim {
            Aim::Codes => {
                let depths = (1..=LONGEST).rev().map(|bits| counted(of_depth(bits), Self::deepest(bits as usize)));
                let leaves = powers(256)
                    .chain([255, 1])
                    .map(|count| counted(of_leaves(count as usize), vec![1; count as usize]));
                let largest = (1..=17).map(|bits| counted(of_largest(bits), vec![1 << (bits - 1), 1, 1]));
                depths.chain(leaves).chain(largest).collect()
            }
            // Each byte of two takes one bit.
            Aim::Ends => {
                (1..=32).map(|len| counted(last_bit(33 + 256 + 10 + 1 + len), vec![len as usize, 1])).collect()
            }
            // Halving leaves a count odd, so these are twice the least odd ones that make a tree too deep.
            Aim::Counts => {
                let odd = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b + 1))).map(|(a, _)| a);
                let counts = [1].into_iter().chain(odd).take(LONGEST as usize + 2).map(|count| 2 * count);
                vec![counted(of_trees(3), counts.collect())]
            }
            _ => vec![],
        }
    }
}
