//! Whatever a simulator is or does, the verdict is ours.

use crate::interfaces::with_examples;
use crate::support::*;

const DECODER: &str = "check in --format gif --dut gif_decoder.v --top gif_decoder --code-bus --junit j.xml";
const ENCODER: &str =
    "check in --format gif --dut gif_encoder.vhd --top gif_encoder --port-map gif_encoder.ports --junit j.xml";

#[test]
fn each_verilator_passes_a_right_core_and_fails_a_broken_one() {
    let folder = with_examples(text(3000, 1));
    folder.edit("gif_decoder.v", "stack[depth];", "stack[depth] ^ {7'd0, free == `AT};");
    let mut versions = vec![];
    for setup in VERILATORS {
        folder.shell(&format!("{setup} $LZWSIM {DECODER} -D AT=0")).exits(0).says("runs in verilator");
        folder.shell(&format!("{setup} $LZWSIM {DECODER} -D AT=300")).exits(1).says("the core and the model differ");
        versions.push(folder.shell(&format!("{setup} verilator --version")).exits(0).text);
    }
    assert_ne!(versions[0], versions[1]);
}

#[test]
fn a_core_that_ends_its_simulator_gets_our_message_status_and_junit() {
    let folder = with_examples(text(12, 1)).for_short_runs();
    let deeds = "case ($test$plusargs(\"a\") + 2 * $test$plusargs(\"b\") + 4 * $test$plusargs(\"c\"))
        0: $finish; 1: $stop; 2: begin $finish; $finish; end
        `ifdef VERILATOR 3: $c(\"exit(0);\"); 4: $c(\"_Exit(0);\"); 5: $c(\"abort();\"); `endif endcase";
    folder.edit(
        "gif_decoder.v",
        "endmodule",
        &format!("always @(posedge clk) if (!rst && state == SEND && free == 262) {deeds}\nendmodule"),
    );
    let ways = ["", "+a", "+b", "+a +b", "+c"].map(|way| way.replace('+', "--sim-arg +"));
    for (backend, ways) in [("verilator", &ways[..]), ("icarus", &ways[..3])] {
        for way in ways {
            folder.run(&format!("{DECODER} --backend {backend} {way}")).exits(1).says("the core stopped the run");
            assert!(folder.read_text("j.xml").contains("<failure"));
        }
    }
    folder.run(&format!("{DECODER} --sim-arg +a --sim-arg +c")).exits(2).says("no verdict").says("SIGABRT");
    assert!(folder.read_text("j.xml").contains("SIGABRT"));
    folder.edit("gif_encoder.vhd", "when blank =>\n", "when blank =>\nif free = 262 then std.env.finish; end if;\n");
    folder.run(ENCODER).exits(1).says("the core stopped the run");
}

#[test]
fn a_simulator_that_does_not_work_is_blamed_and_not_the_core() {
    let folder = with_examples(text(300, 1));
    let icarus = format!("{DECODER} --backend icarus");
    for (tool, command) in [("verilator", DECODER), ("vvp", &icarus), ("iverilog", &icarus), ("ghdl", ENCODER)] {
        let real = folder.shell(&format!("command -v {tool}")).exits(0).text.trim().to_owned();
        // The later ones give their version as the real tool does. The last swallows what it should report.
        let versions = format!("case $1 in -V | --version) exec {real} $1; esac");
        let mute = format!("{real} \"$@\" 2>&1 | grep --line-buffered -v 'ERROR\\|assertion'");
        let scripts = [
            "exit 0".to_owned(),
            format!("{versions}; exit 0"),
            format!("{versions}; cat > /dev/null"),
            format!("{versions}; kill -9 $$"),
            mute,
        ];
        for script in scripts.iter().take(if tool.contains("il") { 4 } else { 5 }) {
            folder.write(&format!("{tool}/{tool}"), format!("#!/bin/sh\n{script}\n"));
            let line = format!("rm -f j.xml; chmod +x {tool}/{tool}; PATH=$PWD/{tool}:$PATH $LZWSIM {command}");
            folder.shell(&line).exits(2).says("the tool is at fault");
            assert!(folder.read_text("j.xml").contains("<error"), "{tool}: {script}");
        }
    }
}

#[test]
fn a_damaged_cache_is_rebuilt() {
    let folder = with_examples(text(300, 1));
    let check = format!("LZWSIM_CACHE=$PWD/cache $LZWSIM {DECODER}");
    // The parts that all cores share come from the usual cache, which saves their time.
    folder
        .shell(&format!("$LZWSIM {DECODER} && mkdir cache && cp $LZWSIM_CACHE/*.o $LZWSIM_CACHE/*-qualified cache"))
        .exits(0);
    folder.shell(&format!("{check} && truncate -s 9000 cache/*-Vdut && {check}")).exits(0);
}
