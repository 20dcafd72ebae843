//! Nothing is lost, and nothing is left behind, however a run ends.

use crate::support::*;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::Duration;

#[test]
fn a_file_that_a_shell_has_opened_is_not_written_over() {
    let folder = Folder::with(EXAMPLE);
    for command in
        ["encode - -o in < in", "decode - --json ./in < in", "check - --junit in < in", "encode in -o - >> in"]
    {
        folder.shell(&format!("$LZWSIM {command}")).exits(2).says("is also the input");
        assert_eq!(folder.read("in"), EXAMPLE);
    }
    folder.shell("$LZWSIM encode - -o - < in > out && cat out | $LZWSIM decode - -o out && cmp in out").exits(0);
}

fn until(what: &str, holds: impl Fn() -> bool) {
    let has_come = (0..6000).any(|_| holds() || (std::thread::sleep(Duration::from_millis(10)), false).1);
    assert!(has_come, "{what}");
}

fn is_running(process: &str) -> bool {
    std::fs::read_to_string(format!("/proc/{}/stat", process.trim())).is_ok_and(|state| !state.contains(") Z "))
}

/// The tool is a script that starts a program of its own, as Verilator and Yosys do.
#[test]
fn a_signal_leaves_no_draft_no_work_folder_and_no_tool() {
    let synth = "synth --family xc7 --table-bits 9 --json out";
    let simulate = "check in --format gif --dut gif_decoder.v --top gif_decoder --code-bus --backend icarus --json out";
    for (signal, number, tool, command) in [
        ("HUP", 1, "yosys", synth),
        ("TERM", 15, "yosys", synth),
        ("KILL", 9, "yosys", synth),
        ("TERM", 15, "vvp", simulate),
    ] {
        let folder = Folder::with(EXAMPLE).and_files_of("examples/cores");
        let home = folder.path("").display().to_string();
        let script =
            format!("#!/bin/sh\n[ \"$1\" = -V ] && echo 1.0 && exit\nsleep 300 &\necho $! > '{home}/pid'\nwait\n");
        folder.write(&format!("bin/{tool}"), script);
        folder.shell("chmod +x bin/* && mkdir tmp").exits(0);
        let line = format!("PATH=$PWD/bin:$PATH TMPDIR=$PWD/tmp exec env --default-signal $LZWSIM {command}");
        let mut child = folder.command("bash").args(["-c", &line]).stderr(Stdio::null()).spawn().unwrap();
        until("the tool never started", || std::fs::read(folder.path("pid")).is_ok_and(|text| text.ends_with(b"\n")));
        folder.shell(&format!("kill -{signal} {}", child.id())).exits(0);
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        until("the tool's own program runs on", || !is_running(&folder.read_text("pid")));
        // No program can remove its files after SIGKILL.
        let left = folder.shell("ls -A tmp; ls -A | grep -e lzwsim -e ^out").text;
        assert!(left.is_empty() || signal == "KILL", "{signal}: {left}");
    }
}

#[test]
fn under_nohup_a_closed_terminal_changes_nothing() {
    let folder = Folder::new();
    let line = "mkfifo pipe; nohup $LZWSIM encode - -o out < pipe & exec 3> pipe
        until ls .lzwsim-* 2> /dev/null; do sleep 0.01; done; kill -HUP $!; echo text >&3; exec 3>&-; wait $!";
    folder.shell(line).exits(0);
    folder.run("decode out -o -").exits(0).says("text");
}

#[test]
fn names_that_are_not_utf_8_stay_apart_in_a_baseline() {
    let folder = Folder::new();
    folder.write("a", text(900, 1));
    folder.write("b", noise(3000, 1));
    folder
        .shell(r"mkdir all && cp a all/$'\xe9' && cp b all/$'\xe8' && $LZWSIM sweep all --json rows")
        .exits(0)
        .says(r"all/\xe8");
    folder.run("sweep all --baseline rows --tolerance 0").exits(0).says("2 points");
    folder.shell(r"cp b all/$'\xe9' && $LZWSIM sweep all --baseline rows").exits(1).says(r"all/\xe9 (");

    // An earlier release wrote a mark for any such byte.
    folder.shell(r"rm all/$'\xe8' && grep xe9 rows | sed 's/\\\\xe9/\\ufffd/g' > old").exits(0);
    folder.run("sweep all --baseline old").exits(1).says("cycles rose");
}
