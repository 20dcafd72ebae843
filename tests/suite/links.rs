//! `--link`: the frames, their bounds, and loss.

use crate::support::*;
use rand::Rng;
use serde_json::Value;

const LINK: &str = "--packets u32le --link";
const STRIDE_4: &str = "--engine hash --stride 4";

/// Each packet after its length.
pub fn records<P: AsRef<[u8]>>(packets: impl IntoIterator<Item = P>) -> Vec<u8> {
    let record = |packet: P| [&(packet.as_ref().len() as u32).to_le_bytes(), packet.as_ref()].concat();
    packets.into_iter().flat_map(record).collect()
}

/// The frames of a native file, read as docs/formats.md says.
fn frames(file: &[u8]) -> Vec<Vec<u8>> {
    let mut bytes = file[44..].iter().copied();
    let mut field = |less: usize| {
        let (mut number, mut shift) = (0, 0);
        for byte in bytes.by_ref() {
            (number, shift) = (number | usize::from(byte & 0x7f) << shift, shift + 7);
            if byte < 0x80 {
                break;
            }
        }
        Some(Vec::from_iter(bytes.by_ref().take(number.checked_sub(less)?)))
    };
    std::iter::from_fn(|| field(0).and_then(|_glue| field(1))).collect()
}

/// Text, noise, runs and nothing, in pieces of any length up to `most`.
fn mixed(count: u64, most: usize) -> Vec<Vec<u8>> {
    let (random, words) = (&mut random(count), text(40_000, 1));
    let packet = |seed| {
        let (len, at) = (random.random_range(0..=most) >> random.random_range(0..6), random.random_range(0..30_000));
        match random.random_range(0..30) {
            0 => noise(len, seed),
            1 => vec![seed as u8; len],
            _ => words[at..at + len].to_vec(),
        }
    };
    (0..count).map(packet).collect()
}

fn hex(bytes: &[u8], between: &str) -> String {
    Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))).join(between)
}

/// What the receiver that was written from the manual makes of each frame.
fn received(folder: &Folder, frames: &[Vec<u8>], flags: &str) -> Vec<String> {
    folder.write("frames", records(frames));
    let script = project_file("tests/link/receiver.py");
    folder.shell(&format!("python3 {script:?} {flags} < frames")).exits(0).text.lines().map(str::to_owned).collect()
}

#[test]
fn the_manuals_example_has_its_frames() {
    let (folder, manual) = (Folder::with(records(["abab", "abab", ""])), project_file("docs/links.md"));
    for (name, flag) in [("no guard", ""), ("guard", "--guard")] {
        folder.round_trip(&format!("{LINK} {flag}"), "");
        let found = Vec::from_iter(frames(&folder.read("packed")).iter().map(|frame| hex(frame, " "))).join(" / ");
        assert!(std::fs::read_to_string(&manual).unwrap().contains(&format!("\n{name:11}{found}\n")), "{found}");
    }
}

#[test]
fn a_receiver_written_from_the_manual_reads_the_frames_of_every_engine() {
    let packets = mixed(700, 2048);
    let (folder, expected) = (Folder::with(records(&packets)), Vec::from_iter(packets.iter().map(|it| hex(it, ""))));
    for (ours, theirs) in [
        ("", ""),
        ("--guard --engine wide --table-size 512", "--guard --table-size 512"),
        ("--engine hash --table-size 600 --when-full freeze", "--table-size 600 --freeze"),
        ("--engine hash --stride 2 --fixed-width --restart-every 50", "--fixed-width"),
        ("--engine hash --stride 4 --line-rate --guard --table-bits 14", "--guard --table-size 16384"),
    ] {
        folder.round_trip(&format!("{LINK} {ours}"), "--stall-in 0.2 --stall-out 0.3");
        let mut frames = frames(&folder.read("packed"));
        assert!(frames.iter().any(|frame| frame[0] >> 7 == 1), "none is raw");
        assert!(received(&folder, &frames, theirs) == expected, "{ours}");
        // After a loss it refuses frames, up to one that is raw or fresh.
        let lost = (0..).find(|&at| frames[at..at + 3].iter().all(|frame| frame[0] >> 6 == 0)).unwrap();
        frames.remove(lost);
        let recovery = (lost..).find(|&at| frames[at][0] >> 6 != 0).unwrap();
        let found = received(&folder, &frames, theirs);
        assert!(
            found[lost..recovery].iter().all(|it| it == "error 3") && found[recovery..] == expected[recovery + 1..]
        );
    }
}

#[test]
fn noise_grows_by_little_and_no_packet_by_more_than_65_bytes() {
    let folder = Folder::with(noise(300_000, 1));
    for (size, most) in [(64, 1.035), (1500, 1.02)] {
        let report = folder.report(&format!("encode in --link --packet-size {size}"));
        assert!(
            report["ratio"].as_f64().unwrap() <= most && report["packets"]["raw"].as_f64().unwrap() > 0.8,
            "{report}"
        );
    }
    // Each of these meets a full credit, and one of them uses all of it.
    folder.write("in", records((300..420).flat_map(|len| [vec![0; 200], noise(len, 2)])));
    for (flag, most) in [("", 65), ("--guard", 69)] {
        let report = folder.report(&format!("encode in {LINK} --restart-every 1 {flag}"));
        assert_eq!(count(&report["packets"], "worst_growth"), most);
    }
}

#[test]
fn with_a_guard_ten_thousand_harmed_frames_give_no_wrong_packet_and_the_link_recovers() {
    let folder = Folder::with(records(mixed(40_000, 300)));
    let run = |flags: &str| -> Value {
        let harm = "--drop 0.1 --damage 0.1 --pad 0.1";
        folder.report(&format!("encode in {LINK} {STRIDE_4} {harm} {flags}"))["packets"]["losses"].clone()
    };
    let losses = run("--guard");
    let [dropped, damaged, padded] = ["dropped", "damaged", "padded"].map(|field| count(&losses, field));
    assert!(dropped + damaged + padded > 10_000 && count(&losses, "wrong") == 0, "{losses}");
    // A damaged frame costs itself, and a lost one also the next, which tells of it.
    assert!((dropped..=2 * dropped + damaged).contains(&count(&losses, "lost")), "{losses}");
    assert!(count(&run(""), "wrong") > 1000, "the count of wrong packets cannot rise");
}

#[test]
fn a_loss_lasts_until_the_restart_and_padding_loses_nothing() {
    let folder = Folder::with(text(300_000, 1));
    let losses = |flags: &str| {
        folder.report(&format!("encode in --packet-size 100 --link --guard {flags}"))["packets"]["losses"].clone()
    };
    let late = losses("--damage 0.002 --restart-after 7");
    assert!(count(&late, "outages") > 2 && count(&late, "lost") == 8 * count(&late, "outages"), "{late}");
    assert!((2..=20).contains(&count(&losses("--drop 0.002 --restart-every 20"), "longest_outage")));
    assert_eq!(count(&losses("--pad 1"), "lost"), 0);
    folder.run("encode in --packet-size 100 --drop 0.1").exits(2).says("--link");
}

#[test]
fn the_hash_table_never_stops_a_link_when_its_epochs_wrap() {
    let folder = Folder::with(text(20 * 9000, 1));
    let worst = |flags: &str| {
        count(&folder.report(&format!("encode in --packet-size 20 --engine hash {flags}"))["packets"], "worst_latency")
    };
    assert!(worst("") > 1024 && worst("--link --restart-every 1") < 150);
}

#[test]
fn what_a_link_cannot_take_is_named_and_no_file_is_left() {
    let folder = Folder::with(records([text(50, 1), text(101, 2)]));
    folder.run(&format!("encode in {LINK} --max-packet 100 -o out")).exits(3).says("packet 1").says("--max-packet 101");
    assert!(!folder.path("out").exists());
    for (flags, words) in [
        ("--link --format gif", "native format"),
        ("--link --coder huffman", "needs LZW"),
        ("--link --slot-size 1K --lanes 2", "--slot-size"),
        ("--guard", "needs --link"),
        ("--link --max-packet 65001", "65000"),
    ] {
        folder.run(&format!("encode in --packets u32le {flags}")).exits(2).says(words);
    }
}

#[test]
fn a_link_is_exported_traced_swept_and_mutated_like_any_core() {
    for flags in ["--link", "--link --guard --engine hash --stride 4 --table-bits 9 --max-packet 200"] {
        crate::export::lints_and_passes(flags);
    }
    let folder = Folder::with(records(mixed(30, 300)));
    folder.run("verilog --link --guard -o cores").exits(0);
    let sheet = folder.read_text("cores/lzw.md");
    assert!(["cfg_restart", "0x29B1", "its guard | 1 |"].iter().all(|words| sheet.contains(words)), "{sheet}");
    folder.run(&format!("encode in {LINK} --guard -o packed --vcd e.vcd")).exits(0);
    folder.run("decode packed --vcd d.vcd").exits(0);
    for (view, trace, row) in [("e.gtkw", "e.vcd", "credit"), ("d.gtkw", "d.vcd", "is_in_step")] {
        assert!(crate::waves::check_view(&folder, view, trace) > 20 && folder.read_text(view).contains(row));
    }
    let cycles =
        |backend: &str| count(&folder.report(&format!("encode in {LINK} --guard --backend {backend}")), "cycles");
    assert_eq!([cycles("icarus"), cycles("rust-hdl")], [cycles("compiled"); 2]);
    folder.run("sweep in --packets u32le --link=false,true --guard=false,true --json rows").exits(0);
    let rows = Vec::from_iter(folder.read_text("rows").lines().map(|row| serde_json::from_str::<Value>(row).unwrap()));
    let [alone, linked, guarded] = [0, 1, 2].map(|row| count(&rows[row], "bytes_out"));
    assert!(rows.len() == 3 && linked < alone && guarded == linked + 4 * 30);
    let tally = &folder.report("check in --packets u32le --link --faults 16")["faults"];
    assert!(count(&tally["logic"], "detected") > 0 && count(tally, "silent") == 0);
}

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn real_logs_shrink_to_a_third_at_two_bytes_a_clock() {
    for (name, ratio) in [("HDFS", 0.387), ("HPC", 0.298), ("Zookeeper", 0.281)] {
        let folder = Folder::with(std::fs::read(public_data(&format!("messages/{name}_2k.log"))).unwrap());
        let [encoded, decoded] = folder.round_trip("--packets lines --link --max-packet 4K", STRIDE_4);
        assert!((encoded["ratio"].as_f64().unwrap() / ratio - 1.0).abs() < 0.03, "{encoded}");
        assert!([encoded, decoded].iter().all(|it| it["cycles_per_byte"].as_f64().unwrap() <= 0.55), "{name}");
    }
}
