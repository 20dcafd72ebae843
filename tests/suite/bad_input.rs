//! Bad files and bad requests get a status and a cause, and nothing is lost.

use crate::support::*;

fn packed() -> (Folder, Vec<u8>) {
    let folder = Folder::with(text(600, 1));
    folder.run("encode in -o packed").exits(0);
    let bytes = folder.read("packed");
    (folder, bytes)
}

#[test]
fn truncated_damaged_and_foreign_files_are_told_apart() {
    let (folder, good) = packed();
    let with = |at: usize, byte: u8| [&good[..at], &[byte], &good[at + 1..]].concat();
    folder.write("out", "precious");
    for (bytes, cause) in [
        (vec![], "empty"),
        (b"plain text".to_vec(), "not a"),
        (good[..20].to_vec(), "truncated: the header"),
        (good[..good.len() - 1].to_vec(), "truncated: the payload"),
        ([&good[..], b"x"].concat(), "follow the end"),
        (with(4, 9), "version 9"),
        (with(9, 0xff), "header is damaged"),
        (with(45, 0xff), "at bit 0 is not defined"),
        (with(44, good[44] ^ 1), "CRC-32"),
    ] {
        folder.write("bad", bytes);
        folder.run("decode bad -o out").exits(3).says("bad").says(cause);
        assert_eq!(folder.read_text("out"), "precious");
    }
    assert_eq!(folder.path("").read_dir().unwrap().count(), 4, "a draft was left behind");
}

#[test]
fn even_a_flipped_padding_bit_is_noticed() {
    let folder = Folder::with("x");
    folder.run("encode in -o packed").exits(0);
    let mut bytes = folder.read("packed");
    *bytes.last_mut().unwrap() ^= 0x80;
    folder.write("packed", bytes);
    folder.run("decode packed").exits(3).says("CRC-32 of the payload");
}

#[test]
fn bad_requests_have_status_two() {
    let folder = Folder::with(EXAMPLE);
    for (arguments, cause) in [
        ("encode missing", "cannot read missing"),
        ("encode .", "directory"),
        ("encode in -o nowhere/out", "cannot write nowhere/out"),
        ("encode in -o ./in", "is also the input"),
        ("encode in -o out --json out", "another output"),
        ("encode in --table-size 511", "512"),
        ("encode in --table-bits 21", "20"),
        ("encode in --stall-in 1", "below 1"),
        ("encode in --clock-mhz 0", "0.001"),
        ("encode in --trace-cycles 5", "--vcd"),
        ("encode in --vcd w.vcd --trace-signals nothing", "no signal matches"),
    ] {
        folder.run(arguments).exits(2).says(cause);
    }
    assert_eq!(folder.read("in"), EXAMPLE);
}
