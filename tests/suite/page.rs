//! The page that `sweep --html` writes.

use crate::support::*;
use std::collections::{BTreeMap, BTreeSet};

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).and_then(|(_, rest)| rest.split_once(end)).unwrap_or_else(|| panic!("no {start}")).0
}

/// The cells of the first table.
fn best(folder: &Folder, flags: &str) -> Vec<Vec<String>> {
    folder.run(&format!("sweep in --html page {flags}")).exits(0);
    let page = folder.read_text("page");
    assert_eq!(between(&page, "<h2>", "</h2>"), "The best designs");
    let body = format!("<tbody>{}</tbody>", between(&page, "<tbody>", "</tbody>"));
    let table = roxmltree::Document::parse(&body).unwrap();
    let text = |cell: roxmltree::Node| {
        cell.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect()
    };
    table.descendants().filter(|node| node.has_tag_name("tr")).map(|line| line.children().map(text).collect()).collect()
}

fn write_synthesis(folder: &Folder, engine: &str, luts: u32, mhz: u32) {
    let core = serde_json::json!({ "luts": luts, "flip_flops": 1, "block_rams": 2, "fmax_mhz": mhz, "ran_out_of": [] });
    let synthesis = serde_json::json!({ "schema": 1, "part": "p", "tools": [], "coder": "lzw", "engine": engine,
        "table_size": 4096, "fixed_dialect": false, "block_ram_kbits": 18, "encoder": core });
    folder.write(engine, synthesis.to_string());
}

#[test]
fn it_opens_with_the_designs_that_no_other_beats() {
    let folder = Folder::with(text(40_000, 1));
    let names = |flags: &str| Vec::from_iter(best(&folder, flags).into_iter().map(|line| line[0].clone()));
    let engines = "--engine tree,wide,hash";
    // With no synthesis, area is the estimate of block RAMs. `wide` is both larger and slower than `hash`.
    assert_eq!(names(engines), ["hash", "tree"]);
    assert!(
        best(&folder, engines)[0][2].ends_with('*') && folder.read_text("page").contains("assumed clock of 100 MHz")
    );
    // Each traffic has its own best.
    assert_eq!(names("--engine wide,hash --packet-size 100,1K"), ["hash, packet size 1024", "hash, packet size 100"]);

    // The smallest stays, however slow. So does one whose rivals have no known area.
    [("tree", 900, 70), ("wide", 2000, 60), ("hash", 1500, 60)]
        .into_iter()
        .for_each(|(engine, luts, mhz)| write_synthesis(&folder, engine, luts, mhz));
    let all = format!("{engines} --synth tree --synth wide --synth hash");
    assert_eq!(names(&all), ["hash", "tree"]);
    assert_eq!(names(&format!("{engines} --synth wide")), ["wide", "hash"]);
    let cycles = folder.report("encode in --engine hash")["cycles_per_byte"].as_f64().unwrap();
    assert_eq!(best(&folder, &all)[0][2], format!("{:.1}", 60.0 / cycles));
    // A faster clock outweighs more cycles.
    write_synthesis(&folder, "wide", 1400, 200);
    assert_eq!(names(&all), ["wide", "tree"]);
    // That synthesis is of another core.
    assert!(best(&folder, "--engine hash --stride 2 --synth hash")[0][2].ends_with('*'));
}

#[test]
fn a_synthesis_of_one_slot_size_is_never_shown_for_another() {
    let folder = Folder::with(text(20_000, 1));
    let mut synthesis =
        folder.report("synth --family xc7 --direction encode --table-bits 9 --lanes 2 --slot-size 100 --fixed-dialect");
    synthesis["encoder"]["fmax_mhz"] = 50.into();
    let is_shown = |synthesis: &serde_json::Value, flags: &str| {
        folder.write("synth", synthesis.to_string());
        !best(&folder, &format!("--table-bits 9 {flags} --synth synth"))[0][2].ends_with('*')
    };
    // Both sizes need buffers of 128 bytes.
    assert!(is_shown(&synthesis, "--lanes 2 --slot-size 100") && is_shown(&synthesis, "--lanes 2 --slot-size 128"));
    for other in ["--lanes 2 --slot-size 129", "--lanes 2 --slot-size 64", "--lanes 4 --slot-size 100", ""] {
        assert!(!is_shown(&synthesis, other), "{other}");
    }
    // An earlier release did not record the slots.
    synthesis.as_object_mut().unwrap().retain(|field, _| !["lanes", "slot_size"].contains(&field.as_str()));
    assert!(!is_shown(&synthesis, "--lanes 2 --slot-size 100") && !is_shown(&synthesis, ""));
}

#[test]
fn a_design_has_one_colour_and_one_short_name_throughout() {
    let folder = Folder::with(text(20_000, 1));
    folder.write("other", text(900, 2));
    let command = "sweep in other --engine tree,wide,hash --stride 1,4 --table-bits 9,12 --html page";
    folder.run(command).exits(0);
    let page = folder.read_text("page");
    let mut colours: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for key in page.split("<li><i style=\"background:").skip(1) {
        colours.entry(between(key, "</i>", "<")).or_default().insert(&key[..7]);
    }
    colours.retain(|name, _| ["tree", "wide", "hash"].iter().any(|engine| name.starts_with(engine)));
    let names = ["hash", "hash, stride 4", "tree", "tree, stride 4", "wide", "wide, stride 4"];
    assert!(colours.keys().eq(&names) && colours.values().all(|own| own.len() == 1), "{colours:?}");
    assert_eq!(colours.values().collect::<BTreeSet<_>>().len(), 6);
    for words in
        [command, env!("CARGO_PKG_VERSION"), "<summary>other, 900 bytes", "wide: table size 512, cycles a byte 1."]
    {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn the_page_has_every_chart_and_names_stay_text() {
    let folder = Folder::new();
    folder.write("=1+1<script>alert(1)&.txt", text(40_000, 1));
    let core = r#"{"luts": 900, "flip_flops": 1, "block_rams": 2, "fmax_mhz": 70, "ran_out_of": []}"#;
    let synthesis = r#"{"schema": 1, "part": "p", "tools": [], "coder": "lzw", "engine": "tree", "table_size": 512, "fixed_dialect": false, "block_ram_kbits": 18"#;
    folder.write("synth", format!("{synthesis}, \"encoder\": {core}}}"));
    folder.shell("$LZWSIM sweep =* --table-bits 9,10 --engine tree,wide --html page --csv csv --synth synth").exits(0);
    let page = folder.read_text("page");
    for words in [
        "Ratio against table size",
        "gzip -9",
        "Search depth",
        "cycles against input length",
        "table resets",
        "against block RAMs",
        "against LUTs",
        "Link speed",
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert!(
        page.contains("&lt;script&gt;")
            && !page.contains("<script")
            && !page.contains(" src=")
            && !page.contains("NaN")
    );
    assert!(folder.read_text("csv").contains("\n./=1+1<script>"));
}

#[test]
fn a_design_that_failed_on_a_file_is_marked_and_in_no_chart() {
    let folder = Folder::new();
    folder.write("in/fits", [1, 2, 3, 1, 2, 3]);
    folder.write("in/wider", text(900, 1));
    folder.run("sweep in --format gif --literal-bits 2,8 --html page").exits(3);
    let page = folder.read_text("page");
    assert_eq!(page.matches("without the files that failed").count(), 1);
    for title in ["The best designs", "Where the cycles go"] {
        let section = between(&page, title, "<h2>");
        assert!(section.contains("literal bits 8") && !section.contains("literal bits 2"), "{title}");
    }
}

#[test]
fn a_sweep_says_which_stride_each_core_got() {
    let folder = Folder::with(text(900, 1));
    folder.run("sweep in --stride 4").exits(0).says("encoder stride 1,").says("decoder stride 4");
    let line = &best(&folder, "--engine hash --stride 8")[0];
    assert_eq!([&line[4], &line[9]], ["4", "8"]);
}
