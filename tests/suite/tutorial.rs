//! docs/tutorial.md works as it is written.

use crate::support::*;

#[test]
fn each_command_prints_what_the_page_shows() {
    let (page, folder) = (std::fs::read_to_string(project_file("docs/tutorial.md")).unwrap(), Folder::new());
    folder.write("waves/example.txt", std::fs::read(project_file("waves/example.txt")).unwrap());
    let (mut printed, mut lines_found) = (String::new(), 0);
    for (kind, body) in page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        match kind {
            "sh" => printed = folder.shell(&body.replace("lzwsim ", "$LZWSIM ")).text,
            "text" => {
                body.lines().for_each(|line| assert!(printed.contains(line), "`{line}` is not in: {printed}"));
                lines_found += body.lines().count();
            }
            "diff" => {
                let source = std::fs::read_to_string(project_file("rtl/src/lzw/numbering.rs")).unwrap();
                assert!(source.contains(&body.lines().next().unwrap()[1..]));
            }
            _ => {}
        }
    }
    assert!(lines_found >= 10 && folder.path("example.txt.fault.gtkw").exists());
}
