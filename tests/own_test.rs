//! Driving the cores from your own Rust test. Add `lzwsim` to `[dev-dependencies]`, and run with `--release`.

use lzwsim::{Bench, Failure};

fn telemetry() -> Vec<u8> {
    (0..2000).flat_map(|sample| format!("t={sample} volts={}\n", 3300 + sample % 7).into_bytes()).collect()
}

#[test]
fn the_hash_engine_keeps_up_with_a_link_that_is_busy_half_the_time() -> Result<(), Failure> {
    let (bench, plain) = (Bench::new(["--engine", "hash", "--stall-out", "0.5"])?, telemetry());
    let packed = bench.encode(&plain)?;
    assert!(packed.output.len() < plain.len() / 2);
    assert!(packed.cycles * 100 < plain.len() as u64 * 102, "{}", packed.json);
    assert_eq!(bench.decode(&packed.output)?.output, plain);
    Ok(())
}

#[test]
fn a_failure_has_the_status_and_the_message_of_the_program() -> Result<(), Failure> {
    let flipped = Bench::new(["--inject", "numbering.free:9@500"])?.encode(&telemetry()).unwrap_err();
    assert_eq!(flipped.status(), 1);
    assert!(flipped.to_string().starts_with("mismatch in cycle 50"), "{flipped}");
    assert_eq!(Bench::new(["--table-bits", "8"]).unwrap_err().status(), 2);
    assert_eq!(Bench::new(["--format", "gif"])?.decode(&[0xff; 9]).unwrap_err().status(), 3);
    Ok(())
}
