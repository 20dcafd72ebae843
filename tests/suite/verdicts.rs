//! Small cores in the ways that people write them, each with its right verdict.

use crate::interfaces::with_examples;
use crate::support::*;
use crate::waves::{Trace, check_view};

/// Adds the cores of the table. Most are kept as a patch of an example, whose first line names that.
pub fn with_verdict_cores(folder: Folder) -> Folder {
    let folder = folder.and_files_of("examples/cores").and_files_of("tests/fixtures/verdicts");
    let apply =
        r#"for edit in *.patch; do patch -o "${edit%.patch}" "$(sed -n '1s/^--- //p' "$edit")" "$edit" || exit; done"#;
    folder.shell(apply).exits(0);
    folder
}

/// Runs each row of the table whose file and flags are wanted.
fn rows(is_wanted: impl Fn(&str, &str) -> bool) -> Folder {
    let (folder, mut count) = (with_verdict_cores(Folder::new()), 0);
    for row in folder.read_text("EXPECTED.tsv").lines().skip(1) {
        let [file, flags, status, why] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        if is_wanted(file, flags) {
            let ran = folder.run(&format!("check {flags} --junit j.xml --fault-dir {file}.d --dut {file}"));
            assert_eq!(ran.status.to_string(), status, "{file}: {why}\n{}", ran.text);
            assert_eq!(folder.read_text("j.xml").contains("<failure"), status == "1", "{file}");
            count += 1;
        }
    }
    assert!(count >= 3);
    folder
}

#[test]
fn vhdl_cores() {
    rows(|file, _| file.ends_with(".vhd"));
}

#[test]
fn verilog_cores() {
    let folder = rows(|file, flags| !file.ends_with(".vhd") && flags.starts_with("in.bin"));
    let mut trace = Trace::open(&folder.path("inner_interface.sv.d/1-in_bin.fault.vcd"));
    assert_eq!(trace.when("model.mismatch", "core.free"), [300]);
}

#[test]
fn faults_that_only_the_built_in_stimulus_shows() {
    rows(|_, flags| !flags.starts_with("in.bin"));
}

const ENCODER: &str = "check in --format gif --dut gif_encoder.vhd --top gif_encoder --port-map gif_encoder.ports";
const DECODER: &str = "check in --format gif --dut gif_decoder.v --top gif_decoder --code-bus";

#[test]
fn vhdl_has_its_unknowns_its_states_in_the_waves_and_its_own_standard() {
    let folder = with_examples(text(300, 1));
    let sound = folder.read("gif_encoder.vhd");
    folder
        .run(&format!("{ENCODER} --line-coverage lines --backend verilator"))
        .exits(0)
        .says("GHDL does not count lines")
        .says("runs in ghdl");
    folder.edit("gif_encoder.vhd", "emit(to_unsigned(257, 12));", "emit((others => 'U'));");
    folder.run(ENCODER).exits(1).says("x or z");
    assert!(check_view(&folder, "1-in.fault.gtkw", "1-in.fault.vcd") > 20);
    assert!(folder.read_text("1-in.fault.vcd").contains("\nsfinished "));

    folder.write("gif_encoder.vhd", sound);
    folder.edit("gif_encoder.vhd", "signal inserts,", "signal force : bit;\nsignal inserts,");
    folder.run(&format!("{ENCODER} --sim-arg --std=08")).exits(2).says("gif_encoder.vhd:");
    // VHDL-93 cannot read an output, and has no `when` in a process.
    folder.write("old.vhd", OLD_VHDL);
    let old = "check in --format gif --dut old.vhd --top OLD --direction decode --port-map gif_encoder.ports";
    folder.run(&format!("{old} -G quits=true")).exits(1).says("ran as VHDL-93").says("old.vhd:").says("enough");
    folder.run(&format!("{old} --sim-arg --std=93")).exits(1).says("the core and the model differ");
}

/// It is no decoder, but has ports of many types.
const OLD_VHDL: &str = r#"library ieee; use ieee.std_logic_1164.all; use ieee.std_logic_arith.all;
package kinds is subtype octet is unsigned(7 downto 0); end;
library ieee; use ieee.std_logic_1164.all; use ieee.std_logic_arith.all; use work.kinds.all;
entity old is
    generic (quits : boolean := false; most : natural := 255);
    port (clk : in bit; rst : boolean; pixel : in octet; pixel_last, pixel_valid : in std_ulogic; pixel_ready : out boolean;
          code : out integer range 0 to most; code_valid : buffer bit; code_ready : in bit_vector(0 to 0); done : out std_logic := '0');
end;
architecture rtl of old is
    signal default : bit;
begin
    pixel_ready <= true;
    process (clk) begin
        if clk = '1' and clk'event then
            code_valid <= to_bit(pixel_valid);
            code <= conv_integer(pixel);
            assert not (quits and code_valid = '1') report "enough" severity error;
        end if;
    end process;
end;"#;

#[test]
fn a_reset_may_be_registered_and_its_length_chosen() {
    let folder = with_examples(text(300, 1));
    folder.edit("gif_decoder.v", "if (rst) state", "if (late[5]) state");
    folder.edit(
        "gif_decoder.v",
        "    reg [2:0] state;",
        "reg [2:0] state; reg [5:0] late; always @(posedge clk) late <= {late[4:0], rst};",
    );
    folder.edit("gif_decoder.v", "endmodule", "always @(posedge clk) if (rst) assert (state == IDLE); endmodule");
    folder.run(&format!("{DECODER} --backend icarus --strict")).exits(0);
    folder.run(&format!("{DECODER} --backend icarus --reset-cycles 4")).exits(1);
}

#[test]
fn the_hint_about_resets_comes_only_if_they_help() {
    let folder = with_examples(text(300, 1));
    // Only the streams with repeated clears fail, and they are not the first.
    folder.edit(
        "gif_decoder.v",
        "code != CLEAR || s_axis_tlast",
        "code != CLEAR || s_axis_tlast || previous === CLEAR",
    );
    let ran = folder.run(&format!("{DECODER} --backend icarus")).exits(1).says("clears");
    assert!(!ran.text.contains("--reset-each-stream"), "{}", ran.text);
}

#[test]
fn lists_take_quotes_and_arguments_reach_the_simulator() {
    let folder = with_examples(text(300, 1));
    folder.edit("gif_decoder.v", "endmodule", "initial if (!$test$plusargs(`WORD)) $fatal(1, \"no word\"); endmodule");
    folder.write("my rtl/the core.v", folder.read("gif_decoder.v"));
    folder.write("list.f", "+incdir+\"my rtl\" +define+WORD=\"go\" // a \"comment\n\"my rtl/the core.v\"\n");
    let check = |flags: &str| {
        folder.run(&format!("check in --format gif --dut list.f --top gif_decoder --code-bus --backend icarus {flags}"))
    };
    check("--sim-arg +go").exits(0);
    check("").exits(1).says("no word");
    check("--sim-arg -gno-such-thing").exits(2).says("no-such-thing");
    folder.write("list.f", "\"my rtl/the core.v\n");
    check("").exits(2).says("a quote is not closed");
}

#[test]
fn a_compressed_file_that_is_taken_as_plain_bytes_draws_a_note() {
    let folder = Folder::with(text(300, 1));
    folder.shell("$LZWSIM encode in --format gif -o bare && gzip -k in").exits(0);
    folder.run("check bare --format gif").exits(0).says("looks like a bare LZW stream");
    folder.run("check in.gz --format gif --literal-bits 7").exits(3).says("looks like a gzip file");
    assert!(!folder.run("check in").exits(0).text.contains("looks like"));
}

#[test]
fn junit_is_valid_and_its_names_unique_whatever_a_core_prints() {
    let folder = with_examples(text(300, 1));
    let print = r#"$write("]]> <&%c%c%c%c%c%c\n", 1, 27, 239, 191, 190, 255);"#;
    folder.edit(
        "gif_decoder.v",
        "endmodule",
        &format!("always @(posedge done) if (!rst) begin {print} $error(\"e\"); end endmodule"),
    );
    folder.run(&format!("{} --backend icarus --junit j.xml", DECODER.replace(" in ", " in in "))).exits(1);
    let text = folder.read_text("j.xml");
    let report = roxmltree::Document::parse(&text).unwrap();
    let cases = report.descendants().filter(|node| node.has_tag_name("testcase"));
    assert_eq!(Vec::from_iter(cases.filter_map(|case| case.attribute("name"))), ["in", "in (2)"]);
}
