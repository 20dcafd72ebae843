//! The export as a reviewer reads it, and as an integrator changes it.

use crate::support::*;

/// The text of each module, with the comment before it.
fn modules(folder: &Folder, file: &str) -> Vec<String> {
    let text = folder.read_text(file);
    text.split_inclusive("endmodule").filter(|part| part.ends_with("endmodule")).map(str::to_owned).collect()
}

#[test]
fn each_lzw_module_names_its_source_and_has_one_case_for_its_states() {
    for flags in [
        "",
        "--engine wide --fifo-depth 4",
        "--engine hash --table-bits 20",
        "--slot-size 64 --lanes 2",
        "--engine hash --stride 4",
    ] {
        let folder = Folder::new();
        folder.run(&format!("verilog -o . {flags}")).exits(0);
        for module in ["lzw_encoder.v", "lzw_decoder.v"].into_iter().flat_map(|file| modules(&folder, file)) {
            let is_temporary = |word: &str| word.strip_prefix('t').is_some_and(|rest| rest.parse::<u32>().is_ok());
            assert!(!module.split(|c: char| !c.is_alphanumeric() && c != '_').any(is_temporary), "{module}");
            assert!(module.matches("case (state)").count() <= 1, "{flags}: {module}");
            assert!(!module.contains(" state;  ") || module.contains("case (state)"), "{flags}: {module}");
            match module.lines().find_map(|line| line.strip_prefix("// Source: ")) {
                Some(path) => assert!(project_file(path).is_file(), "{path}"),
                None => assert!(module.contains("Every RAM of this core"), "{module}"),
            }
        }
    }
}

#[test]
fn the_comments_of_blocks_ports_registers_states_and_statements_come_along() {
    let folder = Folder::new();
    folder.run("verilog -o .").exits(0);
    let words =
        |text: &str| text.split_whitespace().filter(|word| !word.starts_with("//")).collect::<Vec<_>>().join(" ");
    let export = words(&(folder.read_text("lzw_encoder.v") + &folder.read_text("lzw_decoder.v")));
    for file in ["lzw/control.rs", "lzw/parser.rs", "lzw/walker.rs", "search/tree.rs", "search/port.rs"] {
        let source = std::fs::read_to_string(project_file("rtl/src").join(file)).unwrap();
        let is_inner = |line: &&str| line.starts_with("    ") && line.trim().starts_with("//");
        let comments: Vec<_> = source.lines().filter(is_inner).map(words).collect();
        // A bus and a constructor have a comment of their own, which has no place in the Verilog.
        let lost: Vec<_> = comments.iter().filter(|comment| !export.contains(*comment)).collect();
        assert!(comments.len() > 8 && lost.len() <= 2, "{file}: {lost:#?}");
    }
}

#[test]
fn the_header_and_the_datasheet_describe_that_very_build() {
    let folder = Folder::new();
    folder.run("verilog -o here --name g --format gif --fixed-dialect --engine hash --amba-names").exits(0);
    let (source, sheet) = (folder.read_text("here/g_encoder.v"), folder.read_text("here/g.md"));
    let header = source.split("`timescale").next().unwrap();
    assert!(header.contains("gif format") && !header.contains("cfg_") && !header.contains("here "), "{header}");
    assert!(header.contains("lzwsim verilog --name g --format gif --fixed-dialect --engine hash --amba-names -o DIR"));
    for words in
        ["| `aresetn` | in | 1 |", "u_tables_0.u_ways_0` | 1,024 | 32 |", "`cfg_has_end` is 1", "an insert, in `hash`"]
    {
        assert!(sheet.contains(words), "`{words}` is not in: {sheet}");
    }
    assert!(["| `cfg_table_size`", "`tree`", "an LZ78", "]("].iter().all(|words| !sheet.contains(words)), "{sheet}");
    for (flags, words) in
        [("--coder huffman --slot-size 1K", "the dispatcher deals"), ("--coder llrun", "each set bit")]
    {
        folder.run(&format!("verilog -o . --name x {flags}")).exits(0);
        assert!(folder.read_text("x.md").contains(words), "{flags}");
    }
}

#[test]
fn the_include_file_sets_a_core_to_each_format() {
    let folder = Folder::with(text(3000, 1));
    folder.run("verilog -o .").exits(0);
    let names = folder.read_text("lzw.vh");
    assert!(names.contains("`define LZW_ERROR_BAD_SETTINGS 2'd3"));
    for (name, flags) in
        [("NATIVE", ""), ("Z", "--format z --table-bits 12"), ("TIFF", "--format tiff"), ("GIF", "--format gif")]
    {
        let prefix = format!("`define LZW_{name}_");
        let ports = names.lines().filter_map(|line| line.strip_prefix(&prefix)?.split(' ').next());
        let ties: String = ports.map(|port| format!(", .cfg_{}(`LZW_{name}_{port})", port.to_lowercase())).collect();
        let streams = "clk, rst, s_axis_tdata, s_axis_tkeep, s_axis_tlast, s_axis_tvalid, s_axis_tready, \
                       m_axis_tdata, m_axis_tkeep, m_axis_tlast, m_axis_tvalid, m_axis_tready";
        let connections: String = streams.split(", ").map(|port| format!(", .{port}({port})")).collect();
        let top = format!(
            "`include \"lzw.vh\"
            module top (input clk, rst, s_axis_tkeep, s_axis_tlast, s_axis_tvalid, m_axis_tready, input [7:0] s_axis_tdata,
                output s_axis_tready, m_axis_tlast, m_axis_tvalid, output [31:0] m_axis_tdata, output [3:0] m_axis_tkeep);
                lzw_encoder core (.error(){connections}{ties});
            endmodule"
        );
        folder.write("top.v", top);
        folder.run(&format!("check in {flags} --backend icarus --top top --dut top.v lzw_encoder.v")).exits(0);
    }
}

/// It keeps to the rules in the header of the RAM module, and to nothing more.
const GARBAGE_RAM: &str = "
    reg [WIDTH-1:0] words [0:(1 << ADDRESS_BITS) - 1];
    integer at;
    initial begin
        read_data = {2{$random}};
        for (at = 0; at < 1 << ADDRESS_BITS; at = at + 1) words[at] = {$random, $random};
    end
    always @(posedge clk) begin
        if (write_enable) words[write_address] <= write_data;
        if (read_enable) read_data <= words[read_address];
        if (read_enable && write_enable && read_address == write_address) read_data <= {$random, $random};
    end
endmodule
";

#[test]
fn the_cores_pass_with_a_ram_that_gives_garbage_wherever_it_may() {
    let folder = Folder::new().for_short_runs();
    let with_ram = |core: &str, body: &str, flags: &str| {
        let text = folder.read_text(&format!("x_{core}.v"));
        folder.write("swapped.v", text[..text.rfind("    (* no_rw_check").unwrap()].to_owned() + body);
        folder.run(&format!("check {flags} --case chosen --top x_{core} --direction {} --dut swapped.v", &core[..6]))
    };
    for (flags, cores) in [
        ("--engine tree", &["encoder", "decoder"][..]),
        ("--engine wide --fifo-depth 4", &["encoder"]),
        ("--engine hash", &["encoder"]),
        ("--engine hash --stride 4", &["encoder", "decoder"]),
    ] {
        let flags = format!("{flags} --table-bits 9");
        folder.run(&format!("verilog -o . --name x {flags}")).exits(0);
        cores.iter().for_each(|core| drop(with_ram(core, GARBAGE_RAM, &flags).exits(0)));
    }
    // A RAM that breaks a rule does fail.
    folder.run("verilog -o . --name x --table-bits 9").exits(0);
    let forgetful = GARBAGE_RAM.replace("if (read_enable) read_data", "read_data");
    with_ram("decoder", &forgetful, "--table-bits 9").exits(1);
}
