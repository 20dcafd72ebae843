//! The manual's two walks work as they are written.

use crate::support::*;

/// Runs each `sh` block of a page, and looks in what it prints for each line of the `text` block after it.
/// Each block runs after `set_up`, and its status is given back.
pub fn walk(page: &str, folder: &Folder, set_up: &str) -> Vec<i32> {
    let page = std::fs::read_to_string(project_file(page)).unwrap();
    let (mut printed, mut lines_found, mut statuses) = (String::new(), 0, vec![]);
    for (kind, body) in page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        match kind {
            "sh" => {
                let ran = folder.shell(&format!("{set_up}{}", body.replace("lzwsim ", "$LZWSIM ")));
                statuses.push(ran.status);
                printed = ran.text;
            }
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
    assert!(lines_found >= 10);
    statuses
}

#[test]
fn the_tutorial_prints_what_it_shows() {
    let folder = Folder::new();
    folder.write("waves/example.txt", std::fs::read(project_file("waves/example.txt")).unwrap());
    walk("docs/tutorial.md", &folder, "");
    assert!(folder.path("example.txt.fault.gtkw").exists());
}

#[test]
fn your_own_core_goes_from_red_to_green() {
    walk("docs/your-core.md", &crate::interfaces::with_examples("").with_time_to_shrink("4"), "");
}
