//! All four back ends give the same bytes in the same cycles.

use crate::support::*;

/// Runs both cores on every back end under stalls, and compares.
pub fn all_agree(input: &[u8], format: &str, backends: &[&str]) {
    let folder = Folder::with(input).for_short_runs();
    let run = |backend: &str| {
        let bench = format!("--backend {backend} --stall-in 0.2 --stall-out 0.4 --seed 5 {format}");
        let reports = folder.round_trip("", &bench);
        (reports.map(|report| count(&report, "cycles")), folder.read("packed"))
    };
    let expected = run("compiled");
    for backend in backends {
        assert!(run(backend) == expected, "{backend} differs with {format}");
    }
}

pub const DIALECTS: [&str; 8] = [
    "--table-size 3000",
    "--fixed-width --when-full freeze",
    "--format z --table-bits 12",
    "--format gif",
    "--format gif --literal-bits 10",
    "--format tiff",
    "--format pdf --early-change 0",
    "--format z --table-bits 9",
];

#[test]
fn in_every_dialect_under_stalls() {
    for format in DIALECTS {
        // rust-hdl's own simulator is by far the slowest. So it gets one dialect, and the strides' test another.
        let has_all = format == "--format z --table-bits 9";
        all_agree(&text(600, 1), format, &["icarus", "rust-hdl"][..1 + usize::from(has_all)]);
        // Long enough for table resets and ratio checks.
        all_agree(&[text(60_000, 2), noise(30_000, 3)].concat(), format, &["verilator"]);
    }
}

#[test]
fn icarus_sees_no_x_through_a_ratio_check_and_a_clear() {
    all_agree(
        &[vec![0; 9000], noise(1500, 1), vec![0; 4000], noise(6000, 2)].concat(),
        "--format z --table-bits 9",
        &["icarus"],
    );
    all_agree(b"", "", &["icarus"]);
}

#[test]
fn the_built_in_stimulus_passes_under_verilator() {
    Folder::new().run("check --backend verilator --format tiff --case chosen").exits(0);
}

#[test]
fn a_missing_tool_is_named_with_its_install_command() {
    let folder = Folder::with(EXAMPLE);
    for (arguments, package) in
        [("encode in --backend verilator", "verilator"), ("encode in --backend icarus", "iverilog"), ("synth", "yosys")]
    {
        folder
            .shell(&format!("PATH=/nowhere $LZWSIM {arguments}"))
            .exits(2)
            .says(&format!("apt-get install {package}"));
    }
}

/// Icarus starts each register as `x`, and a longer packet would have flushed that out.
#[test]
fn the_first_packet_after_power_on_may_be_short() {
    for flags in ["--engine hash --stride 2", "--engine hash --stride 4", "--engine hash --stride 8 --link --guard"] {
        (1..=3).for_each(|len| all_agree(&b"abc"[..len], &format!("--table-bits 9 {flags}"), &["icarus"]));
    }
}
