//! Cores with the ports that published ones have, checked from flags and a port map alone.

use crate::support::*;

fn folder() -> Folder {
    let folder = Folder::with(text(2000, 1)).and_files_of("tests/fixtures/shapes").and_files_of("examples/cores");
    folder.write("gif_enc.v", std::fs::read(project_file("tests/fixtures/verdicts/registered_reset.v")).unwrap());
    folder.run("verilog -o . --format gif --fixed-dialect").exits(0);
    folder.for_short_runs()
}

const DUT: &str = "--format gif --dut-timeout 3000 --dut shapes.v gif_enc.v gif_decoder.v lzw_decoder.v --top";

#[test]
fn cores_that_are_told_a_length() {
    let folder = folder();
    let encoder = format!("{DUT} counted_encoder --direction encode --port IN_LENGTH=file_size");
    folder.run(&format!("check {encoder}")).exits(0).says("more than 16383 bytes");
    folder.run(&format!("check in {encoder} -G FAULT=1")).exits(1);
    folder.write("long", text(20_000, 1));
    folder
        .run(&format!("check long {encoder}"))
        .exits(2)
        .says("`file_size` has 14 bits, too few for a length of 20000");
    let decoder = format!("{DUT} counted_decoder --port out_length=pixels");
    folder.run(&format!("check in {decoder} --strict")).exits(0).says("left out: damaged streams");
    folder.run(&format!("check in {decoder} -G FAULT=1")).exits(1).says("goes on after");
}

#[test]
fn cores_with_the_code_size_and_sub_blocks() {
    let folder = folder();
    let encoder = format!("{DUT} block_encoder --direction encode --gif-blocks");
    for flags in ["", "--judge valid", "--backend icarus"] {
        folder.run(&format!("check in {encoder} {flags}")).exits(0);
    }
    folder.run(&format!("check in {encoder} -G FAULT=1")).exits(1).says("the code-size byte is wrong");
    folder.run(&format!("check in {encoder} -G FAULT=2")).exits(1);
    let decoder = format!("{DUT} block_decoder --direction decode --gif-blocks");
    folder.run(&format!("check in {decoder} --strict")).exits(0);
    folder.run(&format!("check in {decoder} -G FAULT=1")).exits(1);
}

#[test]
fn cores_with_no_end_marker() {
    let folder = folder();
    let (encoder, decoder) = (format!("{DUT} endless_encoder --direction encode"), format!("{DUT} endless_decoder"));
    folder.run(&format!("check in {encoder}")).exits(2).says("--end-idle");
    folder.run(&format!("check in {encoder} --end-idle 50")).exits(0).says("left out: each packet's last string");
    folder.run(&format!("check in {encoder} --end-idle 50 -G FAULT=1")).exits(1).says("the output ends after 200");
    // A stream with no end is no result.
    folder.run(&format!("encode in -o out {encoder} --end-idle 50")).exits(1);
    folder.run(&format!("check in {decoder} --end-idle 50 -G FAULT=1")).exits(1).says("goes on after");
    // The wait is the bench's, and is not counted.
    let cycles = |idle: u32| {
        folder.report(&format!("check in {decoder} --end-idle {idle}"))["cases"][0]["decoder_cycles_per_byte"].clone()
    };
    assert_eq!(cycles(50), cycles(5000));
}

#[test]
fn status_outputs_are_checked_or_named() {
    let folder = folder();
    let check = |flags: &str| {
        folder.run(&format!("check in {DUT} talkative_encoder --direction encode --port s_axis_tready=!busy {flags}"))
    };
    check("").exits(1).says("reports an error on a good packet");
    let passed = check("--port ignore=error,Ignore=\\phase[now]").exits(0);
    ["error", "done", "overflow", "phase[now]"]
        .iter()
        .for_each(|name| assert!(passed.text.contains(&format!("left out: the output `{name}`"))));
    assert!(!check("--port error=overflow").exits(0).text.contains("`overflow`"));
    check("--port error=overflow -G FAULT=1").exits(1).says("reports an error");
}
