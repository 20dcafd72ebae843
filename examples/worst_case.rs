//! Writes input that is slow for one search engine at 12 bits. docs/engines.md has the figures.
//!
//! ```text
//! cargo run --release --example worst_case hash | lzwsim encode - --engine hash
//! ```

use std::collections::HashMap;
use std::io::Write;

/// One prefix after another gets 240 children in falling order, which chains a binary tree and
/// fills every level of a wide one.
fn long_families() -> Vec<u8> {
    (0..8).flat_map(|prefix| (16..=255).rev().flat_map(move |symbol| [prefix, symbol])).collect()
}

/// Follows the encoder's table, and adds only strings that hash near the first buckets of both
/// tables where it can. The full buckets then form one run, which every search must cross.
fn collisions() -> Vec<u8> {
    const NEAR: u32 = 150;
    let distance = |prefix: u32, s: u32| {
        let rows = [prefix ^ s >> 2 ^ s << 2 ^ s << 7 ^ s << 10, prefix >> 2 ^ s ^ s << 3 ^ s << 6 ^ s << 11];
        (rows[0] % 1024).max(rows[1] % 1024)
    };
    let (mut table, mut prefix, mut bytes) = (HashMap::<(u32, u32), u32>::new(), 0, vec![0]);
    while table.len() < 4096 - 256 {
        let (known, new): (Vec<u32>, Vec<u32>) = (0..256).partition(|&symbol| table.contains_key(&(prefix, symbol)));
        let nearest = new.into_iter().min_by_key(|&symbol| distance(prefix, symbol));
        let symbol = match nearest {
            Some(symbol) if distance(prefix, symbol) < NEAR || known.is_empty() => symbol,
            _ => known[bytes.len() % known.len()],
        };
        bytes.push(symbol as u8);
        let next_code = 256 + table.len() as u32;
        prefix = Some(*table.entry((prefix, symbol)).or_insert(next_code))
            .filter(|&code| code != next_code)
            .unwrap_or(symbol);
    }
    bytes
}

/// The input for an engine, by its name on the command line.
pub fn input(engine: &str) -> Option<Vec<u8>> {
    match engine {
        "tree" | "wide" => Some(long_families()),
        "hash" => Some(collisions()),
        _ => None,
    }
}

fn main() -> std::io::Result<()> {
    let bytes = std::env::args().nth(1).and_then(|engine| input(&engine));
    std::io::stdout().write_all(&bytes.ok_or_else(|| std::io::Error::other("name an engine: tree, wide or hash"))?)
}
