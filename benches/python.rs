//! Times the Python package beside the same model in Rust, and beside `imagecodecs`, on TIFF's dialect.
//!
//! ```text
//! pip install ./sim/bindings imagecodecs
//! cargo bench --bench python -- [FILE or FOLDER...]
//! ```

#[allow(dead_code, reason = "this one does not run the program")]
mod support;

use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::lzw::bare::{Decoder, Encoder, Made};
use std::time::Instant;
use support::{inputs, run};

const ROUNDS: usize = 9;

/// The output of the second of two runs, and its seconds.
fn timed(work: impl Fn(&mut Made)) -> (Vec<u8>, f64) {
    work(&mut Made::default());
    let (mut made, started) = (Made::default(), Instant::now());
    work(&mut made);
    (made.bytes, started.elapsed().as_secs_f64())
}

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    std::fs::write(folder.path().join("peer.py"), include_str!("peers/python_codecs.py")).expect("room for a file");
    println!(
        "| MB/s | Rust | the package | its ratio to Rust | `imagecodecs` | its ratio to that |\n{}|",
        "|---".repeat(6)
    );
    for (name, plain) in inputs() {
        std::fs::write(folder.path().join("plain"), &plain).expect("room for a file");
        let round = |_| {
            let (stream, encoding) = timed(|made| {
                let mut encoder = Encoder::new(Dialect::tiff(), true, made);
                encoder.feed(&plain, made);
                encoder.finish(made);
            });
            let (back, decoding) = timed(|made| Decoder::new(Dialect::tiff(), None).feed(&stream, made));
            assert!(back == plain);
            let python = run(folder.path(), "python3", "peer.py plain");
            [encoding, decoding]
                .into_iter()
                .chain(python.split_whitespace().map(|word| word.parse().expect("seconds")))
                .collect()
        };
        let rounds: Vec<Vec<f64>> = (0..ROUNDS).map(round).collect();
        let rate = |column: usize| {
            let mut rates = Vec::from_iter(rounds.iter().map(|round| plain.len() as f64 / round[column] / 1e6));
            rates.sort_by(f64::total_cmp);
            rates[ROUNDS / 2]
        };
        for (side, verb) in ["encode", "decode"].into_iter().enumerate() {
            let [rust, ours, peer] = [0, 2, 4].map(|column| rate(column + side));
            println!(
                "| `{name}`, {verb} | {rust:.0} | {ours:.0} | {:.2}× | {peer:.0} | {:.2}× |",
                ours / rust,
                ours / peer
            );
        }
    }
}
