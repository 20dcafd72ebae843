//! The exported Verilog, in the hands of other tools.

use crate::support::*;

/// Lints both cores of an export, and runs their test benches.
pub fn lints_and_passes(flags: &str) {
    let folder = Folder::new();
    folder.run(&format!("verilog -o . --name x {flags}")).exits(0);
    for core in ["x_encoder", "x_decoder"] {
        let text = folder.read_text(&format!("{core}.v"));
        assert_eq!(text.lines().find(|line| line.chars().count() > 120), None, "{flags}");
        for setup in VERILATORS {
            let lint = folder.shell(&format!("{setup} verilator --lint-only -Wall {core}.v")).exits(0);
            assert!(!lint.text.contains('%'), "{flags}: {}", lint.text);
        }
        // Both files are read, so their modules must not clash.
        folder.shell(&format!("iverilog -g2005 -s {core}_tb tb/{core}_tb.v x_*.v && vvp a.out")).exits(0).says("PASS");
        folder.shell(&format!("yosys -q -p 'read_verilog {core}.v; hierarchy -top {core}; proc; flatten; check -assert; select -assert-none t:*latch*'")).exits(0);
    }
}

#[test]
fn lint_is_silent_and_the_test_benches_pass() {
    for flags in [
        "",
        "--table-bits 9 --no-adaptive-clear",
        "--format gif --literal-bits 5 --fixed-dialect",
        "--format z --fixed-dialect --amba-names --user-bits 70",
        "--coder llrun --user-bits 1 --fifo-depth 4",
    ] {
        lints_and_passes(flags);
    }
}

#[test]
fn with_amba_names_no_beat_moves_in_reset_and_no_output_is_ever_x() {
    let folder = Folder::new();
    for flags in ["--table-bits 9", "--engine hash --stride 4 --table-bits 9 --user-bits 3", "--coder llrun --name lzw"]
    {
        folder.run(&format!("verilog -o . --amba-names {flags}")).exits(0);
        let user = if flags.contains("user") { ", m_axis_tuser" } else { "" };
        let monitor = format!(
            "always #1 if (^{{s_axis_tready, m_axis_tvalid, m_axis_tdata, m_axis_tkeep, m_axis_tlast, error{user}}} === 1'bx \
             || (rst && (s_axis_tready || m_axis_tvalid)) === 1'b1) $fatal(1, \"not AMBA\");\nendmodule"
        );
        for core in ["lzw_encoder", "lzw_decoder"] {
            folder.edit(&format!("tb/{core}_tb.v"), "endmodule", &monitor.replace("#1", "@(negedge clk or cycle) #1"));
            folder.shell(&format!("iverilog -g2005 tb/{core}_tb.v {core}.v && vvp a.out")).exits(0).says("PASS");
        }
    }
}

#[test]
fn the_test_bench_fails_on_a_broken_core() {
    let folder = Folder::new();
    folder.run("verilog -o . --table-bits 9").exits(0);
    folder.edit("lzw_encoder.v", "free + 10'd1", "free + 10'd2");
    folder.shell("iverilog -g2005 tb/lzw_encoder_tb.v lzw_encoder.v && vvp a.out").exits(1).says("FAIL in cycle");
}

#[test]
fn fusesoc_runs_the_core_file() {
    let folder = Folder::new();
    folder.run("verilog -o cores --table-bits 9").exits(0);
    for target in ["sim_encoder", "sim_decoder"] {
        let line = format!("XDG_CACHE_HOME=$PWD fusesoc --cores-root cores run --target {target} lzwsim:cores:lzw");
        let ran = folder.shell(&line).exits(0).says("PASS");
        assert!(!ran.text.to_lowercase().contains("deprecated"), "{}", ran.text);
    }
}

#[test]
fn cocotbext_axi_drives_both_cores() {
    let folder = Folder::new();
    for (index, input) in [EXAMPLE.to_vec(), vec![9], text(1500, 1), noise(300, 2)].iter().enumerate() {
        folder.write(&format!("{index}.plain"), input);
        folder.run(&format!("encode {index}.plain -o {index}.packed --format pdf --early-change 0")).exits(0);
    }
    std::fs::copy(project_file("tests/cocotb/test_axis.py"), folder.path("test_axis.py")).unwrap();
    for flags in ["", "--engine hash --amba-names --user-bits 5"] {
        folder.run(&format!("verilog -o . {flags}")).exits(0);
        folder.shell("python3 test_axis.py").exits(0).says("lzw_encoder passed").says("lzw_decoder passed");
    }
}

#[test]
fn ecp5_meets_its_clock_rates_with_every_table_in_block_ram() {
    let report = Folder::with(text(50_000, 1)).report("synth in");
    // 4,096 entries of 44 bits; and of 20 bits, with 8,192 bytes for reversal and a queue.
    for (core, mhz, block_rams) in [("encoder", 55.0, 11), ("decoder", 90.0, 10)] {
        let figure = |name: &str| report[core][name].as_f64().unwrap();
        assert!(figure("fmax_mhz") >= mhz, "{report}");
        assert_eq!(count(&report[core], "block_rams"), block_rams);
        assert!(figure("flip_flops") < 1000.0 && figure("luts") > 100.0);
        assert!((figure("mb_per_second") * figure("cycles_per_byte") - figure("fmax_mhz")).abs() < 1e-6);
    }
}

#[test]
fn other_parts_and_a_design_that_does_not_fit() {
    let folder = Folder::new();
    let small = folder.report("synth --family ice40 --table-bits 11 --fixed-dialect --direction encode");
    assert!(small["encoder"]["fmax_mhz"].is_number());
    let nexus = &folder.report("synth --family nexus --coder lz78 --table-bits 10 --direction decode")["decoder"];
    assert!(
        nexus["fmax_mhz"].is_number() && ["luts", "flip_flops", "block_rams"].iter().all(|cell| count(nexus, cell) > 0)
    );
    folder
        .run("synth --family ice40 --table-bits 12 --fixed-dialect --direction encode")
        .exits(2)
        .says("out of block RAM");
    let area = folder.report("synth --family xc7 --direction decode --fixed-dialect");
    assert!(count(&area["decoder"], "block_rams") > 0 && area["decoder"]["fmax_mhz"].is_null());
}

#[test]
fn verify_passes_a_sound_netlist_and_fails_a_broken_one() {
    let folder = Folder::new();
    let command = "synth --family ice40 --table-bits 9 --fixed-dialect --direction encode --verify";
    assert!(count(&folder.report(command)["encoder"], "verified_cycles") > 100_000);
    // This Yosys makes the block RAMs read in every cycle, so that they do not hold their word.
    let script = "#!/bin/sh\n\"$REAL\" \"$@\" || exit\n[ ! -f netlist.v ] || sed -i \"s/\\.RCLKE(.*)/.RCLKE(1'h1)/\" netlist.v\n";
    folder.write("bin/yosys", script);
    let line = format!("chmod +x bin/yosys; REAL=$(command -v yosys) PATH=$PWD/bin:$PATH $LZWSIM {command}");
    folder.shell(&line).exits(1).says("the synthesized encoder fails: mismatch in cycle");
    folder.run("synth --verify").exits(2).says("--family ice40");
}
