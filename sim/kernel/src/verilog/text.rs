//! Lines of Verilog, indented and kept within a width.

const WIDTH: usize = 120;

/// Where a long line may break, with those that bind least first.
const BREAKS: [&str; 14] =
    [", ", " || ", " && ", " | ", " ^ ", " & ", " == ", " != ", " < ", " > ", " + ", " - ", " << ", " >> "];

/// A comment of any length as `//` lines, with `indent` spaces before each.
pub fn wrap_comment(comment: &str, indent: usize) -> String {
    let room = WIDTH - indent - 3;
    let is_long = |paragraph: &str| paragraph.lines().any(|line| line.chars().count() > room);
    let mut lines: Vec<String> = vec![];
    for paragraph in comment.trim_end().split("\n\n").filter(|paragraph| !paragraph.is_empty()) {
        lines.extend((!lines.is_empty()).then(String::new));
        if !is_long(paragraph) {
            lines.extend(paragraph.lines().map(str::to_owned));
            continue;
        }
        // The items of a list keep their own lines.
        for item in paragraph.replace("\n- ", "\0- ").split('\0') {
            lines.push(String::new());
            for word in item.split_whitespace() {
                match lines.last_mut() {
                    Some(line) if line.is_empty() => *line += word,
                    Some(line) if line.chars().count() + word.chars().count() < room => *line += &format!(" {word}"),
                    _ => lines.push(word.to_owned()),
                }
            }
        }
    }
    lines.iter().map(|line| format!("{:indent$}// {line}", "").trim_end().to_owned() + "\n").collect()
}

/// The best place to break a line within `room`: the last of those that are least deep in brackets and bind least.
fn break_point(line: &str, room: usize) -> Option<usize> {
    let depths = line.char_indices().scan(0, |depth, (at, c)| {
        *depth += i32::from("({[".contains(c)) - i32::from(")}]".contains(c));
        Some((at, *depth))
    });
    let candidates = depths.filter_map(|(at, depth)| {
        let rank = BREAKS.iter().position(|mark| line[at..].starts_with(mark))?;
        Some((depth, rank, std::cmp::Reverse(at + usize::from(rank == 0))))
    });
    candidates.filter(|(.., at)| (room / 4..=room).contains(&at.0)).min().map(|(.., at)| at.0)
}

#[derive(Default)]
pub(super) struct Text {
    pub text: String,
    /// In steps of four spaces.
    pub depth: usize,
}

impl Text {
    pub fn inside_module() -> Self {
        Self { text: String::new(), depth: 1 }
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        let (mut rest, mut indent) = (line.as_ref(), 4 * self.depth);
        while let Some(at) = break_point(rest, WIDTH - indent).filter(|_| indent + rest.len() > WIDTH) {
            self.text += &format!("{:indent$}{}\n", "", &rest[..at]);
            (rest, indent) = (rest[at..].trim_start(), 4 * self.depth + 8);
        }
        self.text += &format!("{:indent$}{rest}\n", "");
    }

    pub fn comment(&mut self, comment: &str) {
        self.text += &wrap_comment(comment, 4 * self.depth);
    }

    /// One empty line, unless there is one already or a block has just begun.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !["\n\n", "begin\n", "(\n"].iter().any(|end| self.text.ends_with(end)) {
            self.text.push('\n');
        }
    }

    /// A line, with its comment beside it if that fits and otherwise above.
    pub fn declare(&mut self, line: &str, comment: &str) {
        let beside = format!("{line:<0$} // {1}", 44_usize.saturating_sub(4 * self.depth), comment.trim_end());
        if !comment.is_empty() && !beside.contains('\n') && 4 * self.depth + beside.chars().count() <= WIDTH {
            self.text += &format!("{:1$}{beside}\n", "", 4 * self.depth);
        } else {
            self.comment(comment);
            self.line(line);
        }
    }
}
