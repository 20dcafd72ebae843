//! The model against weezl, an LZW library that we did not write.

use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::models::{LzwDecoder, LzwEncoder};
use lzwsim_golden::{Layout, Log, transform};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use weezl::BitOrder::{Lsb, Msb};
use weezl::{decode, encode};

#[test]
fn each_reads_what_the_other_writes() {
    for seed in 0..300 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let bits = random.random_range(2..=8);
        let (dialect, mut their_encoder, mut their_decoder) = match seed % 3 {
            0 => (Dialect::gif(bits.into()), encode::Encoder::new(Lsb, bits), decode::Decoder::new(Lsb, bits)),
            1 => (Dialect::pdf(false), encode::Encoder::new(Msb, 8), decode::Decoder::new(Msb, 8)),
            _ => (
                Dialect::tiff(),
                encode::Encoder::with_tiff_size_switch(Msb, 8),
                decode::Decoder::with_tiff_size_switch(Msb, 8),
            ),
        };
        let (symbols, len_bits) = (random.random_range(1..=1 << bits), random.random_range(0..17));
        let plain: Vec<u8> =
            (0..random.random_range(0..1 << len_bits)).map(|_| random.random_range(0..symbols) as u8).collect();

        let mut log = Log::default();
        let mut encoder =
            LzwEncoder::new([Layout::Tree, Layout::Wide, Layout::Hash][random.random_range(0..3)], 12, true, &mut log);
        let ours = transform(&mut encoder, log, &dialect.into(), &plain).unwrap();
        assert!(their_decoder.decode(&ours).unwrap() == plain, "seed {seed}: weezl misreads our stream");
        let theirs = their_encoder.encode(&plain).unwrap();
        let decoded = transform(&mut LzwDecoder::default(), Log::default(), &dialect.into(), &theirs);
        assert!(decoded.unwrap() == plain, "seed {seed}: we misread weezl's stream");
        // Until a table fills, an exact encoder has no choices to make. weezl 0.2.1 is exact only up
        // to 16 symbols: it never finds the seventeenth child of a prefix again.
        if plain.len() <= 3000 && symbols <= 16 {
            assert!(ours == theirs, "seed {seed}: the streams differ");
        }
    }
}
