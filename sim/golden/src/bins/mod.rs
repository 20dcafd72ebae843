//! What can happen in a stream, and how to make it happen.
//!
//! A *bin* is one such thing, by its name: `the newest entry at entry 512`. Each coder has [`Bins`]. They list its
//! [`Goal`]s, each a bin with a way to write a packet for it, and they give a [`Census`], which says what bins a packet
//! has reached. The census reads only the packet's bytes, so it serves any core, and it checks the writers too.

mod huffman;
pub mod link;
mod llrun;
mod lz78;
mod lzw;
mod slots;
mod strings;

pub use huffman::Huffman;
pub use llrun::Llrun;
pub use lz78::Lz78;
pub use lzw::Lzw;
pub use slots::Slotted;

use std::collections::{BTreeSet, HashSet};

/// `dice(n)` gives a number below n.
pub type Dice<'a> = &'a mut dyn FnMut(u32) -> u32;

/// A string of n bytes takes n²/2 bytes to teach a table, so no goal asks for a longer one.
pub const LONGEST_STRING: u32 = 4097;
/// The bytes in a beat of our cores' compressed side.
const BEAT: u64 = 4;
/// A packet is tried in each size up to this: two beats of the widest bus, and one byte.
const SMALL: u64 = 129;
/// And an LZW stream in each length up to this: two of GIF's sub-blocks, or of any buffer of 256 bytes.
const SHORT_STREAM: u64 = 514;
/// The powers of two that a packet's counts must pass.
const COUNT_BITS: [u32; 2] = [20, 16];
/// A goal is given up after so many packets, or once these have so many bytes.
const MOST_TRIES: usize = 400;
const MOST_TRIED_BYTES: usize = 1 << 22;

/// A group of bins whose packets cost about the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Aim {
    /// Each kind of code at each place in the table, and an end there.
    Codes,
    /// Each such end after each kind of code, and in each bit of a byte and each byte of a beat.
    Ends,
    /// Each small size of packet.
    Sizes,
    /// Strings up to the longest.
    Strings,
    /// Large counts of bytes, codes and clears.
    Counts,
}

impl Aim {
    /// All of them.
    pub const ALL: [Self; 5] = [Self::Codes, Self::Ends, Self::Sizes, Self::Strings, Self::Counts];
}

/// A packet that was written for a goal.
#[derive(Debug, Clone)]
pub struct Sample {
    /// Its plain bytes.
    pub plain: Vec<u8>,
    /// Its stream, if that is one which the model's encoder would not write.
    pub stream: Option<Vec<u8>>,
}

impl From<Vec<u8>> for Sample {
    fn from(plain: Vec<u8>) -> Self {
        Self { plain, stream: None }
    }
}

/// A bin that a core can reach.
pub struct Goal {
    /// Its name.
    pub bin: String,
    /// Writes a packet that is likely to reach it.
    pub write: Box<dyn Fn(Dice) -> Sample>,
}

impl Goal {
    fn new<T: Into<Sample>>(bin: String, write: impl Fn(Dice) -> T + 'static) -> Self {
        Self { bin, write: Box::new(move |dice| write(dice).into()) }
    }
}

/// What one packet has reached.
#[derive(Debug, Clone, Default)]
pub struct Reached {
    /// Among them may be some that are nobody's goal.
    pub bins: BTreeSet<String>,
    /// In bytes; 0 for a coder with no strings.
    pub longest_string: u64,
}

/// Reads one packet, in pieces. A coder needs only one of its two sides.
pub trait Census {
    /// Takes the next plain bytes.
    fn plain(&mut self, _bytes: &[u8]) {}
    /// Takes the next compressed bytes. What follows a fault in them is ignored.
    fn stream(&mut self, _bytes: &[u8]) {}
    /// Ends the packet.
    fn finish(self: Box<Self>) -> Reached;
}

/// The bins of one coder with one set of settings.
pub trait Bins {
    /// For the next packet.
    fn census(&self) -> Box<dyn Census>;
    /// Those that take the longest packets come first, since these reach others on their way.
    /// A decoder has an encoder's goals, and then those of streams that an encoder need not write.
    fn goals(&self, aim: Aim, is_decoder: bool) -> Vec<Goal>;
    /// Plain bytes that make so many entries in one table, and extend many of them. Noise extends few, and none of the last.
    fn table(&self, entries: u32, dice: Dice) -> Vec<u8> {
        noise(entries.into(), 256, dice)
    }
}

/// The goals of `bins` and those of [`length_goals`]. The encoder's come first, since its streams serve the decoder too.
pub fn goals(bins: &dyn Bins, aim: Aim, lengths: Vec<Goal>, is_decoder: bool) -> Vec<Goal> {
    let own = if is_decoder { bins.goals(aim, true) } else { vec![] };
    bins.goals(aim, false).into_iter().chain(lengths).chain(own).collect()
}

/// A packet for each goal that those before it leave open, named for that goal. None has more than `most` plain bytes.
/// `reach` gives the bins of a packet.
pub fn construct<E>(
    goals: Vec<Goal>,
    most: usize,
    dice: Dice,
    reach: impl Fn(&Sample) -> Result<BTreeSet<String>, E>,
) -> Result<Vec<(String, Sample)>, E> {
    let (mut samples, mut reached) = (vec![], HashSet::new());
    for goal in goals {
        let (mut tries, mut bytes) = (0, 0);
        while !reached.contains(&goal.bin) && tries < MOST_TRIES && bytes < MOST_TRIED_BYTES {
            let sample = (goal.write)(dice);
            if sample.plain.len() > most {
                break;
            }
            let bins = reach(&sample)?;
            (tries, bytes) = (tries + 1, bytes + sample.plain.len());
            if bins.contains(&goal.bin) {
                reached.extend(bins);
                samples.push((goal.bin.clone(), sample));
            }
        }
    }
    Ok(samples)
}

fn past(bits: u32, what: &str) -> String {
    format!("more than 2^{bits} {what}")
}

/// The bins of a count.
fn passed(count: u64, powers: &[u32], what: &str) -> Vec<String> {
    powers.iter().filter(|&&bits| count > 1 << bits).map(|&bits| past(bits, what)).collect()
}

fn of_size(bytes: u64) -> String {
    format!("a packet of {bytes} bytes")
}

fn of_stream(bytes: u64) -> String {
    format!("a stream of {bytes} bytes")
}

/// The bin of a stream with so many bits.
fn last_bit(bits: u64) -> String {
    format!("an end in bit {} of a beat", (bits + 8 * BEAT - 1) % (8 * BEAT))
}

/// The bins of a stream with so many bits, whose last code is at `place`.
fn last_bit_at(place: &str, bits: u64) -> [String; 2] {
    let last = bits.saturating_sub(1);
    [
        format!("an end {place}, in bit {} of a byte", last % 8),
        format!("an end {place}, in byte {} of a beat", last / 8 % BEAT),
    ]
}

fn noise(len: u64, alphabet: u32, dice: Dice) -> Vec<u8> {
    (0..len).map(|_| dice(alphabet) as u8).collect()
}

/// The bins that every coder has, of a packet with so many plain and compressed bytes.
pub fn of_lengths(plain: u64, stream: u64) -> Vec<String> {
    let counts = [passed(plain, &COUNT_BITS, "plain bytes"), passed(stream, &COUNT_BITS, "compressed bytes")];
    let sizes = [(plain <= SMALL).then(|| of_size(plain)), (stream <= SHORT_STREAM).then(|| of_stream(stream))];
    counts.into_iter().flatten().chain(sizes.into_iter().flatten()).collect()
}

/// Their goals, for plain bytes of `literal_bits`.
pub fn length_goals(aim: Aim, literal_bits: u32) -> Vec<Goal> {
    let bits = literal_bits.min(8);
    let random = move |bin, len| Goal::new(bin, move |dice| noise(len, 1 << bits, dice));
    match aim {
        Aim::Sizes => (0..=SMALL).map(|len| random(of_size(len), len)).collect(),
        Aim::Counts => (COUNT_BITS.into_iter())
            .flat_map(|power| {
                ["compressed bytes", "plain bytes"]
                    .map(|what| random(past(power, what), (9 << power) / u64::from(bits)))
            })
            .collect(),
        _ => vec![],
    }
}

/// Each power of two from 2 on, and one more, up to `most`, falling.
fn powers(most: u32) -> impl Iterator<Item = u32> {
    (1..32).rev().flat_map(|bits| [(1 << bits) + 1, 1 << bits]).filter(move |&len| len <= most)
}
