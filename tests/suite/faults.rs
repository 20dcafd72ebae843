//! The checker, shown faults by `--inject`.

use crate::support::*;

#[test]
fn a_flipped_bit_is_reported_in_its_cycle_with_waves_and_a_way_to_repeat_it() {
    let folder = Folder::with(vec![b'a'; 3000]);
    folder.write("out", "precious");
    let ran = folder.run("encode in -o out --json report --inject numbering.free:9@500").exits(1);
    let report: serde_json::Value = serde_json::from_slice(&folder.read("report")).unwrap();
    let mismatch = &report["mismatch"];
    assert_eq!(count(mismatch, "cycle"), 500);
    assert_eq!(count(mismatch, "expected") ^ count(mismatch, "actual"), 1 << 9);
    assert!((400..500).contains(&count(mismatch, "input_offset")));
    let ran = ran.says("mismatch in cycle 500").says("signal     encoder.").says("offset");
    assert_eq!(folder.read_text("out"), "precious");

    let mut trace = crate::waves::Trace::open(&folder.path("out.fault.vcd"));
    assert_eq!(trace.when("model.mismatch", "bench.cycle"), [500]);
    assert_eq!(trace.values("bench.cycle"), (300..516).collect::<Vec<_>>());
    let again = ran.text.lines().find_map(|line| line.trim().strip_prefix("reproduce")).unwrap();
    folder.shell(again).exits(1).says("mismatch in cycle 500");
}

#[test]
fn each_kind_of_check_can_fail() {
    let folder = Folder::with(text(5000, 1));
    folder.run("encode in -o packed").exits(0);
    for (arguments, words) in [
        ("encode in --inject right[32]:1@2000", "stage: visit"),
        ("encode in --inject packer.held:31@2000", "m_axis_tdata"),
        ("encode in --inject slice.head_data:0@2000", "more than one register"),
        ("encode in --stall-out 0.99 --inject egress.slice.head_data:0@2000", "changed during a stall"),
        ("encode in --stall-out 0.99 --inject egress.slice.head_valid:0@2000", "withdrawn"),
        ("encode in --inject in_packet:0@2000", "hangs"),
        ("encode in --inject in_packet:0@2000 --no-check", "hangs"),
        ("decode packed --inject walker.unfinished:3@2000", "stage: write_symbol"),
        ("decode packed --inject unread:0@2000", "stage: code"),
    ] {
        let status = if words.contains("register") { 2 } else { 1 };
        folder.run(arguments).exits(status).says(words);
    }
}

#[test]
fn no_random_flip_passes_with_a_wrong_output() {
    let folder = Folder::with(text(3000, 2));
    folder.run("encode in -o packed --table-bits 9").exits(0);
    for (arguments, right) in [("encode in --table-bits 9", "packed"), ("decode packed", "in")] {
        let mut caught = 0;
        for seed in 0..80 {
            let ran = folder.run(&format!("{arguments} -o - --inject random --seed {seed}"));
            assert!(
                ran.status == 1 || (ran.status == 0 && ran.stdout == folder.read(right)),
                "seed {seed}: {}",
                ran.text
            );
            caught += ran.status;
        }
        assert!(caught > 8, "only {caught} flips had any effect");
    }
}

#[test]
fn an_injection_that_cannot_happen_is_refused() {
    let folder = Folder::with(EXAMPLE);
    folder.run("encode in --inject nothing:0@1").exits(2).says("sequencer.prefix");
    folder.run("encode in --inject prefix:12@1").exits(2).says("bits 0 to 11");
    folder.run("encode in --inject prefix:0@9999").exits(2).says("never came");
    folder.run("encode in --inject left[4096]:0@1").exits(2).says("no such address");
    folder.run("check in --inject nothing:0@1").exits(2).says("neither core");
}
