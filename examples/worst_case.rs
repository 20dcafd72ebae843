//! Writes input that is slow for one search engine at 12 bits. docs/engines.md has the figures.
//!
//! ```text
//! cargo run --release --example worst_case hash | lzwsim encode - --engine hash
//! ```

use lzwsim_golden::{Layout, Restart};
use std::io::Write;

fn main() -> std::io::Result<()> {
    let layout = match std::env::args().nth(1).as_deref() {
        Some("tree") => Layout::Tree,
        Some("wide") => Layout::Wide,
        Some("hash") => Layout::Hash,
        _ => return Err(std::io::Error::other("name an engine: tree, wide or hash")),
    };
    std::io::stdout().write_all(&layout.worst_case(Restart::Symbol, 12))
}
