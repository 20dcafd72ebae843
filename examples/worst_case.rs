//! Writes input that is slow for one search engine at 12 bits. docs/engines.md has the figures.
//!
//! ```text
//! cargo run --release --example worst_case hash | lzwsim encode - --engine hash
//! cargo run --release --example worst_case hash 4 | lzwsim encode - --engine hash --stride 4
//! ```

use lzwsim_golden::{Layout, Restart};
use std::io::Write;

fn main() -> std::io::Result<()> {
    let layout = match std::env::args().nth(1).as_deref() {
        Some("tree") => Layout::Tree,
        Some("wide") => Layout::Wide,
        Some("hash") => match std::env::args().nth(2).as_deref() {
            None | Some("1") => Layout::Hash,
            Some("2") => Layout::Strided { stride: 2, is_line_rate: false },
            Some("4") => Layout::Strided { stride: 4, is_line_rate: false },
            _ => return Err(std::io::Error::other("the stride of `hash` is 1, 2 or 4")),
        },
        _ => return Err(std::io::Error::other("name an engine: tree, wide or hash")),
    };
    std::io::stdout().write_all(&layout.worst_case(Restart::Symbol, 12))
}
