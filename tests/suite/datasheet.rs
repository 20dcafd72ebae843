//! The timing diagrams of the manual are drawn from real runs. `LZWSIM_UPDATE=1` draws them again.

use crate::containers::gif;
use crate::support::*;
use crate::waves::Trace;

fn diagram(folder: &Folder, arguments: &str, core: &str) -> String {
    folder.run(&format!("{arguments} --vcd w.vcd")).exits(0);
    let mut trace = Trace::open(&folder.path("w.vcd"));
    let cycles = trace.values("bench.cycle");
    let row = |name: &str, cells: Vec<String>| format!("{name:<14}{}", cells.concat()).trim_end().to_owned() + "\n";
    let mut text = row("cycle", cycles.iter().map(|cycle| format!("{cycle:<3}")).collect());
    for side in ["s_axis", "m_axis"] {
        let valid = trace.values(&format!("{core}.{side}_tvalid"));
        for port in ["tvalid", "tready", "tlast", "tdata"] {
            let cell = |(value, &valid): (u64, &u64)| match (port, value, valid) {
                ("tdata" | "tlast", _, 0) => "   ".to_owned(),
                ("tdata", ..) => format!("{:02x} ", value & 0xff),
                (_, 0, _) => "___".to_owned(),
                _ => "‾‾‾".to_owned(),
            };
            let values = trace.values(&format!("{core}.{side}_{port}"));
            text += &row(&format!("{side}_{port}"), values.into_iter().zip(&valid).map(cell).collect());
        }
    }
    text
}

#[test]
fn timing_diagrams_are_current() {
    let folder = Folder::with("ab");
    let frame = folder.run("encode in -o - --format gif").exits(0).stdout;
    folder.write("two.gif", gif(8, &[(2, 1, &frame), (2, 1, &frame)]));
    folder.write("in", "ababcba");
    let diagrams = [
        ("plain", "encode in --engine hash", "encoder"),
        ("stalled", "encode in --engine hash --stall-in 0.3 --stall-out 0.6", "encoder"),
        ("back-to-back", "decode two.gif", "decoder"),
    ];
    is_current("docs/datasheet.md", &diagrams.map(|(name, arguments, core)| (name, diagram(&folder, arguments, core))));
    is_current("docs/engines.md", &[("stride", steps())]);
}

/// A line for each step of the stride-4 encoder that has four bytes before it.
fn steps() -> String {
    let folder = Folder::with("ab".repeat(12));
    folder.run("encode in --engine hash --stride 4 --vcd w.vcd").exits(0);
    let mut trace = Trace::open(&folder.path("w.vcd"));
    let mut of = |name: &str| trace.when("encoder.sequencer.strider.retires", name);
    let [cycles, bytes] = ["bench.cycle", "encoder.window.front"].map(&mut of);
    let [anchors, stops, emits, codes] = ["strider.anchor", "strider.stops", "emits_code", "emitted"]
        .map(|name| of(&format!("encoder.sequencer.{name}")));
    let line = |step: usize| {
        let (hits, text) = (stops[step].trailing_zeros().min(4) as usize, bytes[step].to_le_bytes());
        let answer = |table: usize| match table.cmp(&hits) {
            std::cmp::Ordering::Less => "hit   ",
            std::cmp::Ordering::Equal => "miss  ",
            std::cmp::Ordering::Greater => "      ",
        };
        let (answers, text): (String, _) = ((0..4).map(answer).collect(), String::from_utf8_lossy(&text[..4]));
        let code = if emits[step] == 1 { codes[step].to_string() } else { "-".to_owned() };
        format!(
            "{:>5}  {:>6}  {text}        {answers} {code:>5}  {:>11}\n",
            cycles[step],
            anchors[step],
            (hits + 1).min(4)
        )
    };
    let head = "cycle  anchor  next bytes  1     2     3     4      emits  bytes taken\n";
    (0..cycles.len() - 1).map(line).fold(head.to_owned(), |text, line| text + &line)
}

/// Each figure must be the text of the page's block of that name.
fn is_current(page: &str, figures: &[(&str, String)]) {
    let old = std::fs::read_to_string(project_file(page)).unwrap();
    let mut new = old.clone();
    for (name, figure) in figures {
        let fence = format!("```text {name}\n");
        let start = new.find(&fence).unwrap() + fence.len();
        new.replace_range(start..start + new[start..].find("```").unwrap(), figure);
    }
    if std::env::var_os("LZWSIM_UPDATE").is_some() {
        std::fs::write(project_file(page), new).unwrap();
    } else {
        assert!(new == old, "run this test with LZWSIM_UPDATE=1");
    }
}
