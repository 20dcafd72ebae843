//! The proofs of tests/formal: the AXI4-Stream output rules of every core, and the rules of the two queues.

use crate::support::*;

const LZW: &str = "--table-bits 9";
const FIFO: &str = "--table-bits 9 --fifo-depth 4";
const LANES: &str = "--table-bits 9 --lanes 2 --slot-size 64";
const HUFFMAN_LANES: &str = "--coder huffman --lanes 2 --slot-size 64";

/// One exported core.
struct Core {
    folder: Folder,
    module: String,
    /// The bytes of an input beat and of an output beat.
    bytes: [&'static str; 2],
}

impl Core {
    fn export(side: &str, flags: &str, bytes: [&'static str; 2]) -> Self {
        let folder = Folder::new();
        folder.run(&format!("verilog -o . --name dut {flags}")).exits(0);
        Self {
            folder,
            module: format!("dut_{side}"),
            bytes: if flags.contains("--lanes") { ["8", "8"] } else { bytes },
        }
    }

    fn encoder(flags: &str) -> Self {
        Self::export("encoder", flags, ["1", "4"])
    }

    fn decoder(flags: &str) -> Self {
        Self::export("decoder", flags, ["4", "1"])
    }

    /// Plants a fault with Yosys's `connect`, in the block that a path of instance names leads to.
    #[track_caller]
    fn with_fault(self, path: &str, connection: &str) -> Self {
        let module = &self.module;
        let steps: String = path.split('.').map(|instance| format!(" c:{instance} %i %M")).collect();
        let script = format!(
            "read_verilog {module}.v; hierarchy -top {module}; proc; select {module}{steps}; connect {connection}; \
             select -clear; write_verilog -noattr {module}.v"
        );
        Folder::execute(self.folder.command("yosys").args(["-q", "-p", &script])).exits(0);
        self
    }

    fn script(&self, name: &str, arguments: &[&str]) -> Ran {
        let script = project_file("tests/formal").join(name);
        let file = format!("{}.v", self.module);
        Folder::execute(self.folder.command("bash").arg(script).arg(file).arg(&self.module).args(arguments))
    }

    fn prove(&self) -> Ran {
        self.script("prove.sh", &self.bytes)
    }

    fn prove_queue(&self, instance: &str) -> Ran {
        self.script("prove_queue.sh", &[instance])
    }
}

#[track_caller]
fn holds(proof: Ran) {
    proof.exits(0).says("Property proved");
}

#[track_caller]
fn is_refuted(proof: Ran) {
    proof.exits(1).says("was asserted in frame");
}

#[track_caller]
fn both_cores_keep_the_rules(flags: &str) {
    holds(Core::encoder(flags).prove());
    holds(Core::decoder(flags).prove());
}

#[test]
fn the_output_rules_hold_for_every_coder() {
    for flags in [LZW, "--coder lz78 --table-bits 9", "--coder huffman", "--coder llrun"] {
        both_cores_keep_the_rules(flags);
    }
}

#[test]
fn the_output_rules_hold_for_the_other_engines() {
    for engine in ["wide", "hash"] {
        holds(Core::encoder(&format!("{LZW} --engine {engine}")).prove());
    }
}

#[test]
fn the_output_rules_hold_with_a_stride() {
    for (stride, bytes) in [("2", "2"), ("8", "4")] {
        let flags = format!("{LZW} --engine hash --stride {stride}");
        holds(Core::export("encoder", &flags, [bytes, "4"]).prove());
        holds(Core::export("decoder", &flags, ["4", stride]).prove());
    }
}

#[test]
fn the_output_rules_hold_with_a_fifo() {
    holds(Core::encoder(FIFO).prove());
    // A two-pass encoder's FIFO may hold several packets, so its proof grows fast with the depth.
    holds(Core::encoder("--coder huffman --fifo-depth 2").prove());
}

#[test]
fn the_output_rules_hold_with_lzw_lanes() {
    both_cores_keep_the_rules(LANES);
}

#[test]
fn the_output_rules_hold_with_huffman_lanes() {
    for tables in ["shared", "per-slot"] {
        both_cores_keep_the_rules(&format!("{HUFFMAN_LANES} --tables {tables}"));
    }
}

#[test]
fn a_register_slice_passes_every_beat_on() {
    // An encoder with lanes has a slice of each width.
    holds(Core::encoder(LANES).prove_queue("u_slice"));
}

#[test]
fn a_fifo_passes_every_word_on() {
    for flags in [FIFO, LANES] {
        holds(Core::encoder(flags).prove_queue("u_fifo"));
    }
}

#[test]
fn the_proof_fails_on_a_core_that_drops_a_stalled_beat() {
    is_refuted(Core::decoder(LZW).with_fault("u_shell.u_outlet", "-port u_slice down_tready 1'b1").prove());
}

#[test]
fn the_proof_fails_on_a_two_pass_encoder_that_ends_too_many_packets() {
    is_refuted(Core::encoder("--coder huffman").with_fault("u_lane", "-port u_egress code_last 1'b1").prove());
}

#[test]
fn the_proof_fails_on_a_short_beat_that_leaves_a_fifo_without_tlast() {
    is_refuted(Core::encoder(FIFO).with_fault("u_egress", "-port u_slice up_tlast 1'b0").prove());
}

#[test]
fn the_proof_fails_on_lanes_that_take_the_next_packet_too_soon() {
    is_refuted(Core::encoder(LANES).with_fault("u_frame.u_collector", "-port u_orders closed 1'b1").prove());
}

#[test]
fn the_proof_fails_on_a_register_slice_that_loses_tlast() {
    is_refuted(Core::encoder(LZW).with_fault("u_egress.u_slice", "-nomap -set down_tlast 1'b0").prove_queue("u_slice"));
}

#[test]
fn the_proof_fails_on_a_fifo_that_changes_a_word() {
    is_refuted(Core::encoder(FIFO).with_fault("u_egress.u_fifo", "-nomap -set head[0] 1'b0").prove_queue("u_fifo"));
}

#[test]
fn a_proof_that_cannot_run_says_why() {
    let core = Core::decoder(LZW);
    core.script("prove.sh", &["1", "4"]).exits(2).says("does not take 1 bytes a beat and give 4");
    core.prove_queue("u_fifo").exits(2).says("has no block named u_fifo");
}
