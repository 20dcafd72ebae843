//! Every short input of a small alphabet, through the encoder and back through the decoder.

use super::runner::{Passes, Runner, require_decoded};
use crate::coders::Packet;
use crate::commands::transcode::with_data;
use lzwsim_bench::{Direction, Result};
use lzwsim_golden::Settings;

/// The bits in the longest input.
const BITS: u32 = 16;

pub(crate) struct Exhaustive {
    pub name: String,
    symbol_bits: u32,
    /// The longest inputs take turns with these. The others meet them all.
    settings: Vec<Settings>,
}

impl Exhaustive {
    pub(super) fn new((symbol_bits, settings): (u32, Vec<Settings>)) -> Self {
        let name = format!("built-in: every input of up to {} {symbol_bits}-bit symbols", BITS / symbol_bits);
        Self { name, symbol_bits, settings }
    }

    pub(super) fn check(&self, runner: &mut Runner) -> Result<()> {
        let mut plain = vec![];
        for len in 0..=BITS / self.symbol_bits {
            for number in 0..1_usize << (len * self.symbol_bits) {
                let symbol = |place| (number >> (place * self.symbol_bits)) as u8 % (1 << self.symbol_bits);
                let symbols: Vec<u8> = (0..len).map(symbol).collect();
                let name: String =
                    "the symbols ".chars().chain(symbols.iter().map(|&symbol| char::from(b'0' + symbol))).collect();
                let (count, is_long) = (self.settings.len(), len * self.symbol_bits > BITS - 5);
                let turns = if is_long { number % count..number % count + 1 } else { 0..count };
                plain.extend(turns.map(|turn| Packet::new(name.clone(), self.settings[turn], symbols.clone().into())));
            }
        }
        // Tables this small reach nothing that the other cases miss, so counting would only cost time.
        (runner.passes, runner.options.ledger) = (Passes::Calm, None);
        let encoder = runner.core(Direction::Encode, &plain);
        let encoded = with_data(&plain, runner.transform(encoder, plain.clone())?);
        require_decoded(&plain, runner.transform(runner.core(Direction::Decode, &plain), encoded)?)
    }
}
