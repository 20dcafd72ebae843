//! The timing diagrams of docs/datasheet.md are drawn from real runs. `LZWSIM_UPDATE=1` draws them again.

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
    let path = project_file("docs/datasheet.md");
    let old = std::fs::read_to_string(&path).unwrap();
    let mut new = old.clone();
    for (name, arguments, core) in [
        ("plain", "encode in --engine hash", "encoder"),
        ("stalled", "encode in --engine hash --stall-in 0.3 --stall-out 0.6", "encoder"),
        ("back-to-back", "decode two.gif", "decoder"),
    ] {
        let fence = format!("```text {name}\n");
        let start = new.find(&fence).unwrap() + fence.len();
        new.replace_range(start..start + new[start..].find("```").unwrap(), &diagram(&folder, arguments, core));
    }
    if std::env::var_os("LZWSIM_UPDATE").is_some() {
        std::fs::write(path, new).unwrap();
    } else {
        assert!(new == old, "run this test with LZWSIM_UPDATE=1");
    }
}
