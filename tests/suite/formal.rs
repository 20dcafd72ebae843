//! The proof of the AXI4-Stream output rules.

use crate::support::*;

fn prove(folder: &Folder, core: &str) -> Ran {
    let bytes = if core == "encoder" { ["1", "4"] } else { ["4", "1"] };
    let module = format!("lzw_{core}");
    Folder::execute(
        folder
            .command("bash")
            .arg(project_file("tests/formal/prove.sh"))
            .args([&format!("{module}.v"), &module])
            .args(bytes),
    )
}

#[test]
fn the_output_rules_hold_for_all_time() {
    let folder = Folder::new();
    folder.run("verilog -o . --table-bits 9").exits(0);
    for core in ["encoder", "decoder"] {
        prove(&folder, core).exits(0).says("Property proved");
    }
}

#[test]
fn the_proof_fails_on_a_core_that_drops_a_stalled_beat() {
    let folder = Folder::new();
    folder.run("verilog -o . --table-bits 9").exits(0);
    folder.edit(
        "lzw_decoder.v",
        "assign down_tvalid = head_valid;",
        "assign down_tvalid = head_valid && !spare_valid;",
    );
    prove(&folder, "decoder").exits(1).says("was asserted in frame");
}
