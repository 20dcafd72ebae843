//! Small cores that were once misjudged, each with its right verdict.

use crate::support::*;
use crate::waves::Trace;

fn cores() -> Folder {
    let folder = Folder::new();
    Folder::execute(
        folder.command("cp").args(["-r", "--no-preserve=mode"]).arg(public_data("../cases/cores/.")).arg("."),
    )
    .exits(0);
    folder
}

const GIF: &str = "--direction encode --format gif";

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn each_broken_core_fails_and_each_correct_one_passes() {
    let folder = cores();
    let whole = |file: &str, flags: &str| folder.run(&format!("check --dut {file}.v --top gif_enc {GIF} {flags}"));
    let check = |file: &str, flags: &str| whole(file, &format!("--case chosen {flags}"));
    whole("gif_enc", "").exits(0);
    check("valid_needs_ready", "").exits(1).says("waiting for tvalid");
    check("valid_in_reset", "").exits(1).says("high in reset");
    check("sva", "").exits(1).says("my assertion fired");
    check("no_acc_reset", "").exits(1);
    check("no_acc_reset", "--backend icarus --dut-timeout 500 --fault-dir x").exits(1).says("x or z");
    let waves = "1-built_in__the_chosen_settings.fault.vcd";
    assert!(folder.read_text(&format!("x/{waves}")).lines().any(|line| line.starts_with("bx") && line.contains("~~")));
    check("clear_at_4096", "--judge valid").exits(0);
    check("bad_width", "").exits(1).says("should be").says("the core sent");
    assert_eq!(Trace::open(&folder.path(waves)).when("model.mismatch", "core.width"), [11]);
}

#[test]
#[ignore = "needs LZWSIM_DATA"]
fn projects_need_no_adapter() {
    let folder = cores().for_short_runs();
    folder.write("in", text(400, 1));
    for backend in ["verilator", "icarus"] {
        folder
            .shell(&format!(
                "cd rom; $LZWSIM check ../in --dut rom_top.v ../gif_enc.v --top rom_top {GIF} --backend {backend}"
            ))
            .exits(0);
    }
    folder
        .run(
            "check in --dut sv/files.f --top lzw_core --port-map sv/ports.txt --fixed-width --when-full freeze --code-bus",
        )
        .exits(0);
    for top in ["no_last", "no_ready", "code16", "wide128", "hls"] {
        folder
            .run(&format!("check in --dut port_shapes.v --top {top} {GIF} --dut-timeout 100"))
            .exits(1)
            .says("the core hangs");
    }
}
