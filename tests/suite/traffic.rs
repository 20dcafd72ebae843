//! `--packets`: lines, captures, records and files.

use crate::links::records;
use crate::support::*;

fn samples() -> Vec<Vec<u8>> {
    vec![text(61, 1), vec![], noise(1502, 2), text(3, 3), text(64, 1)]
}

/// A number of 2 or 4 bytes, in a capture's byte order.
fn numbers(is_big: bool, fields: &[(usize, usize)]) -> Vec<u8> {
    let field = |&(value, bytes): &(usize, usize)| {
        (0..bytes).map(move |at| (value >> (8 * if is_big { bytes - 1 - at } else { at })) as u8)
    };
    fields.iter().flat_map(field).collect()
}

/// Each frame had 10 bytes more on the wire than were captured.
fn pcap(is_big: bool, magic: usize) -> Vec<u8> {
    let head = numbers(is_big, &[(magic, 4), (2, 2), (4, 2), (0, 4), (0, 4), (65_535, 4), (1, 4)]);
    let record = |it: Vec<u8>| [numbers(is_big, &[(7, 4), (9, 4), (it.len(), 4), (it.len() + 10, 4)]), it].concat();
    [head, samples().into_iter().flat_map(record).collect()].concat()
}

/// A section with enhanced and simple packets by turns, and a block of a kind that nobody knows.
fn pcapng(is_big: bool) -> Vec<u8> {
    let block = |kind: usize, fields: &[(usize, usize)], data: &[u8]| {
        let mut body = [&numbers(is_big, fields), data].concat();
        body.resize(body.len().next_multiple_of(4), 0);
        let len = (body.len() + 12, 4);
        [numbers(is_big, &[(kind, 4), len]), body, numbers(is_big, &[len])].concat()
    };
    let mut file = block(0x0a0d_0d0a, &[(0x1a2b_3c4d, 4), (1, 2), (0, 2)], &[0xff; 8]);
    file.extend([block(1, &[(1, 2), (0, 2), (0, 4)], &[]), block(0x7777, &[], b"anything")].concat());
    for (number, it) in samples().iter().enumerate() {
        let (len, enhanced) = ((it.len(), 4), number % 2 == 0);
        file.extend(if enhanced { block(6, &[(0, 4), (0, 4), (0, 4), len, len], it) } else { block(3, &[len], it) });
    }
    file
}

/// The file comes back whole, and its packets are `expected`.
#[track_caller]
fn has_packets(input: Vec<u8>, flags: &str, expected: &[Vec<u8>]) {
    let folder = Folder::with(input);
    let [encoded, decoded] = folder.round_trip(flags, "");
    folder.run("decode packed --packets u32le -o records").exits(0);
    assert!(folder.read("records") == records(expected), "{flags}");
    assert_eq!(count(&encoded, "bytes_in"), expected.concat().len() as u64);
    assert!(encoded["ratio"] == decoded["ratio"] && count(&decoded["packets"], "count") == expected.len() as u64);
}

#[test]
fn each_kind_of_traffic_keeps_its_bytes_and_its_boundaries() {
    for link in ["", "--link"] {
        for is_big in [false, true] {
            for file in [pcap(is_big, 0xa1b2_c3d4), pcap(is_big, 0xa1b2_3c4d), pcapng(is_big)] {
                has_packets(file, &format!("--packets pcap {link}"), &samples());
            }
        }
        let sections = [pcapng(false), pcapng(true)].concat();
        has_packets(sections, &format!("--packets pcap {link}"), &[samples(), samples()].concat());
        let lines = ["one\r\n", "\n", "two\n", "no end"].map(Vec::from);
        has_packets(lines.concat(), &format!("--packets lines {link}"), &lines);
        has_packets(b"abcde".into(), &format!("--packet-size 2 {link}"), &["ab", "cd", "e"].map(Vec::from));
    }
    for flags in CORES.into_iter().chain(["--format gif", "--format z", "--format tiff", "--slot-size 1K --lanes 2"]) {
        has_packets(records(samples()), &format!("--packets u32le {flags}"), &samples());
    }
}

#[test]
fn the_files_of_a_folder_are_packets_in_name_order() {
    let folder = Folder::new();
    samples().iter().enumerate().rev().for_each(|(number, it)| folder.write(&format!("all/{number}"), it));
    folder.run("encode all --packets files --link -o packed").exits(0);
    folder.run("decode packed --packets u32le -o out").exits(0);
    assert!(folder.read("out") == records(samples()));
}

#[test]
fn traffic_that_is_cut_short_says_where_and_leaves_no_file() {
    let cut = |file: Vec<u8>| file[..file.len() - 9].to_vec();
    for (input, kind, words) in [
        (cut(pcap(true, 0xa1b2_c3d4)), "pcap", "at byte 1654, after 4 whole packets"),
        (cut(pcapng(false)), "pcap", "after 4 whole packets"),
        (text(100, 1), "pcap", "not a pcap or pcapng capture"),
        (cut(records(samples())), "u32le", "record 4, at byte 1582: it has 55 of 64 bytes"),
    ] {
        let folder = Folder::with(input);
        folder.run(&format!("encode in --packets {kind} -o out")).exits(3).says(words);
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn files_of_version_2_still_open_and_any_damage_to_one_is_seen() {
    let (folder, original) = (Folder::new(), std::fs::read(project_file("tests/fixtures/original.txt")).unwrap());
    for name in ["v2-link", "v2-link-guard", "v2-gif-packets", "v2-huffman-packets"] {
        let file = std::fs::read(project_file(&format!("tests/fixtures/{name}.lzs"))).unwrap();
        folder.write("packed", &file);
        folder.run("decode packed -o out").exits(0);
        assert!(file[4] == 2 && folder.read("out") == original, "{name}");
        for at in (4..file.len()).step_by(file.len() / 10) {
            folder.write("packed", [&file[..at], &[file[at] ^ 0x10], &file[at + 1..]].concat());
            folder.run("decode packed -o out").exits(3);
        }
        assert!(folder.read("out") == original);
    }
}
