//! Slots and lanes.

use crate::support::*;

const FORMS: [&str; 3] = ["--coder huffman --tables shared", "--coder huffman --tables per-slot", "--engine hash"];

#[test]
fn the_file_does_not_depend_on_the_lanes() {
    let folder = Folder::with([text(9000, 1), vec![0; 2500], noise(3001, 2)].concat());
    for form in FORMS {
        for size in [7, 1023, 1 << 20] {
            let files = [(1, 8), (2, 4), (8, 1)].map(|(encoding, decoding)| {
                folder
                    .run(&format!("encode in -o packed {form} --slot-size {size} --lanes {encoding} --stall-out 0.3"))
                    .exits(0);
                folder
                    .shell(&format!("$LZWSIM decode packed -o - --lanes {decoding} --stall-in 0.3 | cmp - in"))
                    .exits(0);
                folder.read("packed")
            });
            assert!(files[0] == files[1] && files[1] == files[2], "{form}, slots of {size}");
        }
    }
}

#[test]
fn clearing_the_lanes_after_power_on_is_counted_apart() {
    let folder = Folder::with(text(300, 1));
    for (form, clearing) in FORMS.into_iter().zip([256, 256, 1024]) {
        let report = folder.report(&format!("encode in {form} --slot-size 100 --lanes 2"));
        assert_eq!(count(&report, "power_on_cycles"), clearing + 1, "{form}");
    }
}

#[test]
fn four_and_eight_lanes_reach_their_speed_ups_on_150_slots() {
    let folder = Folder::with(text(2_500_000, 1));
    for form in FORMS {
        let [one, four, eight] = [1, 4, 8]
            .map(|lanes| folder.round_trip(&format!("{form} --slot-size 16K"), &format!("--lanes {lanes} --no-check")));
        for core in 0..2 {
            let speed_ups =
                [&four, &eight].map(|many| count(&one[core], "cycles") as f64 / count(&many[core], "cycles") as f64);
            println!("{form}, core {core}: {speed_ups:?}");
            assert!(speed_ups[0] >= 3.6 && speed_ups[1] >= 6.5);
            let busy = eight[core]["lane_busy"].as_array().unwrap();
            assert!(
                busy.len() == 8 && busy.iter().all(|share| (0.8..=1.0).contains(&share.as_f64().unwrap())),
                "{busy:?}"
            );
        }
    }
}

#[test]
fn a_bad_slot_is_named_with_its_cause() {
    for form in FORMS {
        let folder = Folder::with(text(3000, 1));
        folder.run(&format!("encode in -o packed {form} --slot-size 1000")).exits(0);
        let good = folder.read("packed");
        // The record of slot 2 starts with its place, 2,000.
        let record = (44..good.len()).step_by(8).find(|&at| good[at..at + 8] == 2000_u64.to_le_bytes()).unwrap();
        for (at, value, cause) in [
            (0, 1500, "overlaps"),
            (0, 2500, "gap"),
            (8, u32::MAX, "impossible size"),
            (12, u32::MAX, "impossible size"),
            (12, 4000, "cut short"),
            (12, 100, "too few bytes"),
        ] {
            let mut bytes = good.clone();
            bytes[record + at..][..4].copy_from_slice(&value.to_le_bytes());
            folder.write("bad", bytes);
            folder.run("decode bad --lanes 4").exits(3).says("bad, slot 2: ").says(cause);
        }
    }
    for command in ["encode in", "check in", "check --table-bits 10", "check --coder lz78"] {
        Folder::with("x").run(&format!("{command} --lanes 4")).exits(2).says("--slot-size");
    }
    Folder::with("x").run("encode in --coder llrun --slot-size 64").exits(2).says("goes only with");
}
